"""`--expression`: the files hold gene expression, whose coexpression networks are analysed."""

from argparse import Namespace
from typing import Any

from subgraphdsl.cli.inputs import options
from subgraphdsl.coexpression import coexpression_networks
from subgraphdsl.core.errors import SubgraphDSLError
from subgraphdsl.io import read_networks
from subgraphdsl.io.options import Options
from subgraphdsl.io.sources.files import expand
from subgraphdsl.networks import Replicates

_STILL_APPLY = ("nodes", "exclude", "attributes", "possible")  # to the networks that were made


def read_files(files: list[str], flags: Namespace, **replaced: Any) -> Replicates:
    """The networks in the files, or those that are made from them."""
    reading = options(flags, read_networks, **replaced)
    making: dict[str, Any] = {name: getattr(flags, name, None) for name in ("fwer", "genes")}
    making = {name: value for name, value in making.items() if value is not None}
    if not getattr(flags, "expression", False):
        if making:
            raise SubgraphDSLError(f"--{next(iter(making))} needs --expression. Add that flag.")
        return read_networks(files, **reading)
    if unfit := [name for name in reading if name not in _STILL_APPLY]:
        raise SubgraphDSLError(
            f"--{unfit[0].replace('_', '-')} is for files of networks, but with --expression the "
            "edges are significant correlations, at the level --fwer. Leave it out."
        )
    paths = [path for each in files for path in expand(each, Options(**reading))]
    if len({path.resolve() for path in paths}) < len(paths):
        raise SubgraphDSLError(
            "The same file is given twice. Replicates must be independent measurements, so give "
            "each one once."
        )
    return read_networks(coexpression_networks(paths, **making), **reading)
