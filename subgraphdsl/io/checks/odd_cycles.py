"""Whether a network is bipartite beyond chance, at little cost if it is not."""

from collections.abc import Sequence

import numpy as np
import scipy

from subgraphdsl.core.arrays import Ints
from subgraphdsl.networks.keys import Keys, distinct, ends, join

_MANY_CYCLES = 10  # independent ones, which are all even by chance once in 2**10 times
_FEW_EDGES = 100


def has_only_even_cycles(keys: Sequence[Keys], n: int) -> bool:
    """Whether the replicates together have many cycles, and none of odd length.

    An odd cycle in any part settles it. Sorted keys start with the edges of the first nodes, which
    soon close one, so the search takes ever longer starts.
    """
    if any(_has_triangle(each[:_FEW_EDGES], n) for each in keys[:1]):
        return False
    size = 2**12
    while True:
        part = np.concatenate([each[: max(size // len(keys), 1)] for each in keys])
        rows, columns = ends(distinct(join(*ends(part, n), n, ordered=False)), n)
        n_nodes = n
        if 16 * len(rows) < n:  # cheaper to renumber the nodes than to visit them all
            named, codes = np.unique(np.concatenate([rows, columns]), return_inverse=True)
            (rows, columns), n_nodes = np.split(codes, 2), len(named)
        # In the double cover, each edge joins the two copies of its ends crosswise. The copies
        # of a node are connected there just if an odd cycle is within its reach.
        crosswise = np.r_[rows, rows + n_nodes], np.r_[columns + n_nodes, columns]
        n_parts, parts = _components(*crosswise, 2 * n_nodes)
        if (parts[:n_nodes] == parts[n_nodes:]).any():
            return False
        if len(part) == sum(map(len, keys)):
            return len(rows) - n_nodes + n_parts // 2 >= _MANY_CYCLES
        size *= 4


def _has_triangle(keys: Keys, n: int) -> bool:
    neighbours: dict[int, set[int]] = {}
    for key in keys.tolist():
        i, j = divmod(key, n)
        of_i, of_j = neighbours.setdefault(i, set()), neighbours.setdefault(j, set())
        if not of_i.isdisjoint(of_j):
            return True
        of_i.add(j)
        of_j.add(i)
    return False


def _components(rows: Ints, columns: Ints, n: int) -> tuple[int, Ints]:
    cells = rows.astype(np.int32), columns.astype(np.int32)
    matrix = scipy.sparse.csr_array((np.ones(len(rows)), cells), shape=(n, n))
    return scipy.sparse.csgraph.connected_components(matrix, directed=False)
