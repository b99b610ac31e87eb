"""`subgraphdsl sensitivity`: the estimates at each assumed rate or threshold."""

from argparse import Namespace

from subgraphdsl.cli.cluster import executor_at
from subgraphdsl.cli.destinations import Destinations
from subgraphdsl.cli.expression import network_data
from subgraphdsl.cli.inputs import check_early, options
from subgraphdsl.inference import sensitivity
from subgraphdsl.io import read_networks


def run(flags: Namespace) -> None:
    check_early(flags)
    destinations = Destinations(flags)
    with executor_at(flags.executor) as executor:
        chosen = options(flags, read_networks) | options(flags, sensitivity, executor=executor)
        grid = sensitivity(flags.formula, network_data(flags.files, flags), **chosen)
    destinations.add_plot(grid.plot)
    destinations.write(grid.summary())
