"""The size past which bipartite networks are refused."""

from subgraphdsl.core.errors import LimitError

MAX_BIPARTITE_NODES = 5_000_000  # each has a label and a side, so they are never a mere range


def check_bipartite_nodes(n: int, where: str) -> None:
    if n > MAX_BIPARTITE_NODES:
        raise LimitError(
            f"{where}: {n:,} nodes are past the limit of {MAX_BIPARTITE_NODES:,} for a bipartite "
            "network. Check the sizes of its sides, or analyse a part of it."
        )
