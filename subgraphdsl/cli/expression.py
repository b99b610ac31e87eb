"""`--expression`: the files hold gene expression, whose coexpression networks are analysed."""

from argparse import Namespace

from subgraphdsl.cli.inputs import options
from subgraphdsl.coexpression import coexpression_networks
from subgraphdsl.core.arguments import option
from subgraphdsl.core.errors import SubgraphDSLError
from subgraphdsl.io import read_networks
from subgraphdsl.io.options import Options
from subgraphdsl.io.sources.files import expand
from subgraphdsl.networks import Replicates

_STILL_APPLY = ("nodes", "exclude", "attributes", "possible", "measured")  # to the networks made


def network_data(files: list[str], flags: Namespace) -> list[str] | Replicates:
    """What `read_networks` is to read: the files, or the networks that are made from them."""
    making = {key: x for key in ("fwer", "genes") if (x := getattr(flags, key, None)) is not None}
    if not getattr(flags, "expression", False):
        if making:
            raise SubgraphDSLError(f"--{next(iter(making))} needs --expression. Add that flag.")
        return files
    reading = options(flags, read_networks)
    if unfit := [name for name in reading if name not in _STILL_APPLY]:
        raise SubgraphDSLError(
            f"{option(unfit[0] + '=')} is for files of networks. With --expression, the files are "
            "CSV or TSV, and an edge is a correlation that is significant at --fwer. Leave it out."
        )
    paths = [path for each in files for path in expand(each, Options(**reading))]
    if len({path.resolve() for path in paths}) < len(paths):
        raise SubgraphDSLError(
            "The same file is given twice. Replicates must be independent measurements, so give "
            "each one once."
        )
    return coexpression_networks(paths, **making)
