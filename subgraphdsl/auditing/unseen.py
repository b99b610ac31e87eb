"""The unseen pairs of a network in which they are too many to list.

Their classes are by *closeness*: the number of neighbours that a pair's ends share among the seen
pairs, or of paths of three links in a bipartite network. Only each row's counts are kept, and a
row is worked out again when one of its pairs is drawn.
"""

import numpy as np
from scipy.sparse import csr_array

from subgraphdsl.auditing.pools import Pool
from subgraphdsl.core.arrays import Floats, Ints
from subgraphdsl.core.threads import each
from subgraphdsl.networks.keys import ends
from subgraphdsl.networks.sides import row_nodes
from subgraphdsl.noise.audit.levels import Levels

_CLASS_OF_CLOSENESS = np.array([0, 1, 2, 2, 3], dtype=np.int8)
_N_CLASSES = 4
_MANY_WALKS = 5e7
"""Past this, closeness does without the pairs of the lowest level, if there are other levels."""
_MOST_WALKS = 1e9
"""Past this, all the unseen pairs are one class."""
_WALKS_AT_ONCE = 4e6


class UnseenPool(Pool):
    def __init__(self, levels: Levels, lowest: int) -> None:
        """`lowest` is the level whose pairs show where missed edges are likely."""
        networks = self._networks = levels.networks
        n = networks.n_nodes
        self._is_row = row_nodes(networks) if networks.bipartite else None
        self._links, walks = _affordable_links(levels, lowest)
        self._other = _matrix(
            np.concatenate([levels.keys, levels.unmeasured, levels.impossible]), n
        )
        self._lowest = _matrix(levels.keys[levels.of_seen == lowest], n)

        marks = np.arange(0, walks.sum() + _WALKS_AT_ONCE, _WALKS_AT_ONCE)[1:-1]
        blocks = np.split(np.arange(n), np.unique(np.searchsorted(np.cumsum(walks), marks)))
        counted = each(self._count, [rows for rows in blocks if len(rows)])
        counts = np.vstack([by_row for by_row, _ in counted])
        counts[:, 0] = self._pairs_by_row() - np.diff(self._other.indptr) - counts.sum(axis=1)
        self._present = np.flatnonzero(counts.any(axis=0))
        self._counts = counts[:, self._present]
        self._seldom_seen = np.sum([lowest for _, lowest in counted], axis=0)[self._present]

    @property
    def sizes(self) -> Ints:
        return self._counts.sum(axis=0)

    @property
    def likeness(self) -> Floats:
        """For each class, the share of its pairs that were seen at the lowest level."""
        return self._seldom_seen / (self._seldom_seen + self.sizes)

    def members(self, classes: range, ranks: Ints) -> Ints:
        by_row = self._counts[:, classes].sum(axis=1)
        stops = np.cumsum(by_row)
        rows = np.searchsorted(stops, ranks, side="right")
        within = ranks - (stops - by_row)[rows]
        least, most = self._present[classes][[0, -1]]
        closeness, columns = self._closeness(rows), np.empty(len(rows), dtype=np.int64)
        for k, row in enumerate(rows.tolist()):
            of_row = self._row_classes(row, closeness, k)
            columns[k] = np.flatnonzero((of_row >= least) & (of_row <= most))[within[k]]
        return rows * self._networks.n_nodes + columns

    def classes_of(self, keys: Ints) -> Ints:
        rows, columns = ends(keys, self._networks.n_nodes)
        closeness = self._closeness(rows)[np.arange(len(keys)), columns]
        return np.searchsorted(self._present, _classes(closeness))

    def _closeness(self, rows: Ints, first_column: int = 0) -> csr_array:
        walks = self._links[rows]
        if self._is_row is not None:
            walks = walks @ self._links
        return walks @ (self._links[:, first_column:] if first_column else self._links)

    def _count(self, rows: Ints) -> tuple[Ints, Ints]:
        """For some consecutive rows: each one's unseen pairs in each class but 0, and how many
        pairs of the lowest level have each closeness."""
        directed = self._networks.directed
        first = 0 if directed else int(rows[0])
        closeness = self._closeness(rows, first)
        start, stop = rows[0] - first, rows[-1] - first

        def by_row(matrix: csr_array) -> Ints:
            # Nearly all entries are pairs of closeness 1, so only the others are looked at.
            columns = matrix.indices
            others = np.flatnonzero((matrix.data > 1) | ((columns >= start) & (columns <= stop)))
            row = np.searchsorted(matrix.indptr, others, side="right") - 1
            own = row + start
            is_pair = columns[others] != own if directed else columns[others] > own
            cells = row * _N_CLASSES + _classes(matrix.data[others]) * is_pair
            counts = np.bincount(cells, minlength=len(rows) * _N_CLASSES).reshape(len(rows), -1)
            counts[:, 1] += np.diff(matrix.indptr) - counts.sum(axis=1)
            counts[:, 0] = 0
            return counts

        at_others = closeness.multiply(self._other[rows][:, first:])
        lowest = self._lowest[rows][:, first:]
        seldom_seen = by_row(at_others.multiply(lowest)).sum(axis=0)
        seldom_seen[0] = lowest.nnz - seldom_seen.sum()
        return by_row(closeness) - by_row(at_others), seldom_seen

    def _pairs_by_row(self) -> Ints:
        """How many pairs have each node first in their keys."""
        n, is_row = self._networks.n_nodes, self._is_row
        if self._networks.directed:
            return np.full(n, n - 1)
        later = np.arange(n)[::-1]
        if is_row is None:
            return later
        later_rows = is_row.sum() - np.cumsum(is_row)
        return np.where(is_row, later - later_rows, later_rows)

    def _row_classes(self, row: int, closeness: csr_array, k: int) -> Ints:
        """The class of each pair of one row, whose closeness is row k; -1 if it is not unseen."""
        classes = np.zeros(self._networks.n_nodes, dtype=np.int8)
        own = slice(*closeness.indptr[k : k + 2])
        classes[closeness.indices[own]] = _classes(closeness.data[own])
        classes[self._other.indices[slice(*self._other.indptr[row : row + 2])]] = -1
        classes[row if self._networks.directed else slice(row + 1)] = -1
        if self._is_row is not None:
            classes[self._is_row == self._is_row[row]] = -1
        return classes


def _affordable_links(levels: Levels, lowest: int) -> tuple[csr_array, Floats]:
    """The seen pairs that closeness is counted on, and how many of its walks each node starts."""
    networks, n = levels.networks, levels.networks.n_nodes

    def with_walks(keys: Ints) -> tuple[csr_array, Floats]:
        seen = _matrix(keys, n)
        links, walks = (seen + seen.T).astype(bool).astype(np.int32), np.ones(n)
        for _ in range(3 if networks.bipartite else 2):
            walks = links @ walks
        return links, walks

    links, walks = with_walks(levels.keys)
    if walks.sum() > _MANY_WALKS and (is_higher := levels.of_seen > lowest).any():
        links, walks = with_walks(levels.keys[is_higher])
    return (links, walks) if walks.sum() <= _MOST_WALKS else with_walks(levels.keys[:0])


def _classes(closeness: Ints) -> Ints:
    return _CLASS_OF_CLOSENESS.take(closeness, mode="clip")


def _matrix(keys: Ints, n: int) -> csr_array:
    rows, columns = (end.astype(np.int32) for end in ends(keys, n))
    return csr_array((np.ones(len(keys), dtype=np.int32), (rows, columns)), shape=(n, n))
