"""The sizes past which data are refused, checked before anything that large is allocated."""

from subgraphdsl.core.errors import LimitError
from subgraphdsl.core.limits import check_available

MAX_NODES = 50_000_000
MAX_BIPARTITE_NODES = 5_000_000  # each has a label and a side, so they are never a mere range
MAX_REPLICATES = 10_000
MAX_BYTES = 2 * 2**30  # of one file, unpacked
MAX_COLUMNS = 50_000  # of a table or a dense array
MAX_CELLS = 500_000_000  # of a table in a file, with its short rows padded
MAX_PAIRWISE = 30_000  # nodes, where each pair needs a value of its own


def check_nodes(n: int, where: str) -> None:
    if n > MAX_NODES:
        raise LimitError(
            f"{where}: {n:,} nodes are past the limit of {MAX_NODES:,}. "
            "Check that number, or analyse a part of the network."
        )


def check_bipartite_nodes(n: int, where: str) -> None:
    if n > MAX_BIPARTITE_NODES:
        raise LimitError(
            f"{where}: {n:,} nodes are past the limit of {MAX_BIPARTITE_NODES:,} for a bipartite "
            "network. Check the sizes of its sides, or analyse a part of it."
        )


def check_replicates(n: int, where: str) -> None:
    if n > MAX_REPLICATES:
        raise LimitError(
            f"{where}: {n:,} replicates are past the limit of {MAX_REPLICATES:,}. "
            "Check that each one is a measurement of the whole network."
        )


def check_bytes(n: int, where: str) -> None:
    if n > MAX_BYTES:
        raise LimitError(
            f"{where}: its unpacked size is past the limit of {MAX_BYTES / 2**30:g} GiB for one "
            "file. Save one replicate in each file, as an edge list or a sparse matrix."
        )


def check_cells(n: int, where: str) -> None:
    if n > MAX_CELLS:
        raise LimitError(
            f"{where}: {n:,} cells are past the limit of {MAX_CELLS:,} for one table. "
            "Save one replicate in each file, as an edge list or a sparse matrix."
        )


def check_columns(n: int, where: str) -> None:
    if n > MAX_COLUMNS:
        raise LimitError(
            f"{where}: {n:,} columns are past the limit of {MAX_COLUMNS:,}. "
            "Use a sparse matrix, or an edge list with one edge on each line."
        )


def check_room(n_bytes: int, n_nodes: int, what: str) -> None:
    """A table of every pair may be within the limits, and still not fit in this process."""
    table = f"{what} need a table of every pair among {n_nodes:,} nodes"
    check_available(n_bytes, table, "Analyse a part of the network.")


def check_pairwise(n: int, what: str) -> None:
    if n > MAX_PAIRWISE:
        raise LimitError(
            f"{what} need a table of every pair among {n:,} nodes, which is past the limit of "
            f"{MAX_PAIRWISE:,} nodes. Analyse a part of the network."
        )
