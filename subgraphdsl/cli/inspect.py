"""`subgraphdsl inspect`: how the files are read, and what they hold."""

from argparse import Namespace

from subgraphdsl.cli.expression import network_data
from subgraphdsl.cli.inputs import options
from subgraphdsl.io import read_networks


def run(flags: Namespace) -> None:
    print(
        read_networks(network_data(flags.files, flags), **options(flags, read_networks)).summary()
    )
