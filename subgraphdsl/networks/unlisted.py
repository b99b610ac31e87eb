"""The keys of the pairs that are possible, and of those that a set of pairs leaves out."""

from collections.abc import Callable, Iterator

import numpy as np

from subgraphdsl.core.arrays import Bools, Ints
from subgraphdsl.networks.limits import check_pairwise
from subgraphdsl.networks.pair_sets import PairBlock, PairSet
from subgraphdsl.networks.replicates import Replicates
from subgraphdsl.networks.sides import row_nodes

_CELLS_AT_ONCE = 2**22
_NO_KEYS = np.empty(0, dtype=np.int64)


def impossible_keys(networks: Replicates) -> Ints:
    """The keys of the impossible pairs, but for those that the sides already rule out."""
    return _NO_KEYS if sides_say_all(networks) else outside(networks.possible, networks)


def outside(pairs: PairSet | None, networks: Replicates) -> Ints:
    """The keys of the pairs that are not in a set, where None is all. Pairs on one side of a
    bipartite network are never listed, since no query looks at them."""
    if pairs is None:
        return _NO_KEYS
    check_pairwise(networks.n_nodes, "Pairs that are impossible or were not measured")
    return np.concatenate(list(_keys_where(networks, lambda i, j: ~pairs.joins(i, j))))


def possible_keys(networks: Replicates) -> Iterator[Ints]:
    """The rising keys of all the possible pairs, a block at a time."""
    possible = networks.possible
    return _keys_where(networks, np.not_equal if possible is None else possible.joins)


def _keys_where(networks: Replicates, holds: Callable[[Ints, Ints], Bools]) -> Iterator[Ints]:
    n = networks.n_nodes
    is_row = row_nodes(networks) if networks.bipartite else None
    nodes, step = np.arange(n), max(_CELLS_AT_ONCE // n, 1)
    # A key starts with the earlier of its nodes, so none starts in the last run of one side.
    last = n if is_row is None else 1 + np.flatnonzero(is_row != is_row[-1]).max(initial=0)
    for first in range(0, last, step):
        rows = nodes[first : first + step, None]
        listed = holds(rows, nodes) & (rows != nodes if networks.directed else rows < nodes)
        if is_row is not None:
            listed &= is_row[rows] != is_row
        yield np.flatnonzero(listed) + first * n


def sides_say_all(networks: Replicates) -> bool:
    """Whether every pair across a bipartite network is possible."""
    if not networks.bipartite:
        return False
    is_row = row_nodes(networks)
    return networks.n_pairs == PairBlock(is_row, ~is_row, directed=False).size
