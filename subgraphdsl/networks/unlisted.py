"""The keys of the pairs that a set of pairs leaves out."""

import numpy as np

from subgraphdsl.core.arrays import Ints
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
    n = networks.n_nodes
    check_pairwise(n, "Pairs that are impossible or were not measured")
    is_row = row_nodes(networks) if networks.bipartite else None
    columns, step, keys = np.arange(n), max(_CELLS_AT_ONCE // n, 1), []
    for first in range(0, n, step):
        rows = columns[first : first + step, None]
        listed = ~pairs.joins(rows, columns)
        listed &= rows != columns if networks.directed else rows < columns
        if is_row is not None:
            listed &= is_row[rows] != is_row
        keys.append(np.flatnonzero(listed) + first * n)
    return np.concatenate(keys)


def sides_say_all(networks: Replicates) -> bool:
    """Whether every pair across a bipartite network is possible."""
    if not networks.bipartite:
        return False
    is_row = row_nodes(networks)
    return networks.n_pairs == PairBlock(is_row, ~is_row, directed=False).size
