"""Sparse storage: SciPy arrays that are zero off the listed pairs."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array, vstack

from subgraphdsl.core.arrays import Bools, Floats, Ints
from subgraphdsl.counting.algebra.graphs import ANYWHERE, CLOSED, FALLING, RISING, matches_of
from subgraphdsl.counting.backends.sparse import bit_product
from subgraphdsl.counting.backends.sparse.wide_product import product
from subgraphdsl.counting.backends.storage import Array, Multiplier, Storage
from subgraphdsl.counting.cells import NodeData
from subgraphdsl.counting.planning.cost import SPARSE_ENTRY
from subgraphdsl.counting.planning.instructions import Base, Footprint, MaskedBase
from subgraphdsl.counting.types import PairOutcomes

_WORTH_DROPPING = 0.95
_WORTH_PRUNING = 0.85
_UNEVEN = 1.3  # the mean squared degree over the squared mean degree


def from_keys(keys: Ints, values: np.ndarray, shape: tuple[int, int]) -> csr_array:
    """The matrix with `values` at the rising places `row * n_columns + column`."""
    index = np.int32 if max(len(keys), *shape) < 2**31 else np.int64
    starts = np.searchsorted(keys, np.arange(shape[0] + 1) * shape[1]).astype(index)
    return csr_array((values, (keys % shape[1]).astype(index), starts), shape=shape)


def row_numbers(matrix: csr_array) -> Ints:
    return np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr))


def refill(pattern: csr_array, values: Floats) -> csr_array:
    """A matrix that shares the places of `pattern`, and has other values there."""
    return csr_array((values, pattern.indices, pattern.indptr), shape=pattern.shape)


def _entries(matrix: csr_array, chosen: Bools) -> csr_array:
    kept = np.flatnonzero(chosen)
    starts = np.searchsorted(kept, matrix.indptr).astype(matrix.indptr.dtype)
    return csr_array((matrix.data[kept], matrix.indices[kept], starts), shape=matrix.shape)


def without_zeros(matrix: csr_array) -> csr_array:
    """The matrix itself, unless enough of its stored entries are 0 to be worth dropping."""
    if np.count_nonzero(matrix.data) >= _WORTH_DROPPING * matrix.nnz:
        return matrix
    matrix = matrix.copy()  # its places may be shared
    matrix.eliminate_zeros()
    return matrix


def _is_indicator(matrix: csr_array) -> bool:
    return bool(((matrix.data == 0) | (matrix.data == 1)).all())


def _with_matched(pairs: PairOutcomes, nodes: NodeData, blank: int) -> PairOutcomes:
    """List the pairs that a match holds at too. Those that are new get the outcome `blank`."""
    matched = nodes.matched()
    rows, columns = row_numbers(matched), matched.indices
    is_pair = rows != columns if pairs.directed else rows < columns
    keys = np.sort(np.concatenate([pairs.keys, (rows * pairs.n_nodes + columns)[is_pair]]))
    keys = keys[np.diff(keys, prepend=-1) != 0]
    outcomes = np.full(len(keys), blank)
    outcomes[np.searchsorted(keys, pairs.keys)] = pairs.outcomes
    return replace(pairs, keys=keys, outcomes=outcomes)


class SparseStorage(Storage):
    """`keys` are the pairs at which some base is not 0, with their `outcomes` and `reverse` ones.

    Some have outcome 0: those whose reverse alone is listed, and those that only a match holds at.
    """

    def __init__(self, pairs: PairOutcomes, bases: Floats, nodes: NodeData) -> None:
        super().__init__(pairs, bases, nodes)
        p, blank = pairs.n_nodes, bases.shape[1]  # SciPy would drop an outcome written as 0
        if nodes.compared:
            pairs = _with_matched(pairs, nodes, blank)
        # Both outcomes of a pair ride in one number, so that one transposition finds them.
        self._shift = blank + 1 if pairs.directed else 1
        codes = pairs.outcomes.astype(np.min_scalar_type((blank + 1) * self._shift))
        starts, columns = pairs.by_row
        self._listed = csr_array((codes, columns, starts), shape=(p, p))
        if pairs.directed:
            self.keys = row_numbers(self._pattern) * p + self._pattern.indices
            self.reverse, self.outcomes = np.divmod(self._pattern.data, self._shift)
            degrees = np.diff(self._pattern.indptr)
        else:
            self.keys, self.outcomes, self.reverse = pairs.keys, codes, codes
            degrees = pairs.degrees
        if nodes.compared:
            for outcomes in (self._pattern.data, self.outcomes, self.reverse):
                outcomes[outcomes == blank] = 0
        self.samples_steps = p <= bit_product.MOST_NODES and bool(np.isin(bases[0], (0, 1)).all())
        self._columns: dict[Base, bit_product.Words | None] = {}
        self._is_closed: Bools | None = None
        self._walks = {1: degrees.astype(float)}
        # Each SciPy operation also takes time in proportion to p, so a batch must be far larger.
        self.block_entries = self.branch_entries = max(2.0**22, 8.0 * p)

    @cached_property
    def _pattern(self) -> csr_array:
        """The listed pairs both ways round. It is slow to make, and not every count needs it."""
        listed = self._listed
        return listed + listed.T.tocsr() * listed.dtype.type(self._shift)

    def base(self, base: Base) -> Array:
        if isinstance(base, MaskedBase):
            return self._masked(base)
        if base.forward & (RISING | CLOSED) == RISING and not self.directed and not self._has_hubs:
            # The nodes keep their own order, so these are the pairs as they are listed.
            unordered = Base(base.forward - RISING, 0)
            return without_zeros(refill(self._listed, self._as_listed(unordered)))
        pattern = self._pattern
        outcomes = (self.outcomes, self.reverse) if self.directed else (pattern.data, pattern.data)
        values = self.base_values(base, *outcomes, lambda: (row_numbers(pattern), pattern.indices))
        if base.forward & CLOSED and self._is_closed is not None:
            values *= self._is_closed
        return without_zeros(refill(pattern, values))

    def note_triangles(self, triangles: csr_array) -> None:
        """From the triangles on each stored pair. If most have some, `CLOSED` may as well be 1."""
        pattern = self._pattern
        if np.count_nonzero(triangles.data) < _WORTH_PRUNING * pattern.nnz:
            # In the sum, the pattern's places are kept, and so is their order.
            counts = refill(pattern, np.ones(pattern.nnz)) + triangles.sorted_indices()
            self._is_closed = counts.data > 1

    def _masked(self, base: MaskedBase) -> Array:
        """Cut from the one with all its rows, if that is at hand, or else from the whole base."""
        whole = Base(base.forward, base.backward)
        all_rows = MaskedBase(base.forward, base.backward, ANYWHERE, base.columns)
        cells = self.nodes.cells
        if (matrix := self.tables.get(all_rows)) is None:
            matrix = self.tables[whole] if whole in self.tables else self.base(whole)
            matrix = _entries(matrix, cells.admitted(base.columns)[cells.of_node][matrix.indices])
        if base.rows == ANYWHERE:
            return matrix
        in_rows = cells.admitted(base.rows)[cells.of_node]
        return _entries(matrix, np.repeat(in_rows, np.diff(matrix.indptr)))

    def _as_listed(self, base: Base) -> Floats:
        """An undirected base's values at the listed pairs (i, j), which have i < j."""
        listed = self._listed
        return self.base_values(
            base, self.outcomes, self.outcomes, lambda: (row_numbers(listed), listed.indices)
        )

    def row_sums(self, base: Base) -> Floats | None:
        """The sums of a symmetric base's rows, without making it. None for any other."""
        if self.directed or base.forward & (RISING | FALLING) or matches_of(base.forward):
            return None
        values = self._as_listed(base)
        if (values == 1).all():
            return self._walks[1]
        upper = refill(self._listed, values)
        return np.asarray(upper.sum(axis=1) + upper.sum(axis=0))

    @cached_property
    def _has_hubs(self) -> bool:
        degrees = self._walks[1]
        return bool(np.mean(degrees**2) > _UNEVEN * np.mean(degrees) ** 2)

    @cached_property
    def rank(self) -> Ints:
        """By degree if there are hubs, so that few pairs rise from one."""
        rank = np.arange(self.n_nodes, dtype=self._listed.indices.dtype)
        if self._has_hubs:
            rank[np.argsort(self._walks[1], kind="stable")] = np.arange(self.n_nodes)
        return rank

    def step_within(self, within: Array, rows: Array, base: Base) -> Array | None:
        matrix = self.tables[base]
        walks = np.diff(matrix.indptr)[rows.indices].sum(dtype=np.int64)
        # Packing a row takes about as long as one of its entries.
        sampling = (within.nnz + rows.shape[0]) * bit_product.entry_work(self.n_nodes)
        if sampling >= walks * SPARSE_ENTRY or not _is_indicator(rows):
            return None
        if base not in self._columns:
            usable = _is_indicator(matrix)
            self._columns[base] = bit_product.packed(matrix.T.tocsr()) if usable else None
        if (columns := self._columns[base]) is None:
            return None
        places = row_numbers(within), within.indices
        counts = bit_product.common_bits(bit_product.packed(rows), columns, *places)
        return without_zeros(refill(within, within.data * counts))

    def _reached(self, steps: int) -> Floats:
        """A bound on the nodes that a walk of this length can end at, from each node."""
        if steps not in self._walks:
            links = refill(self._pattern, np.ones(self._pattern.nnz))
            self._walks[steps] = np.minimum(links @ self._reached(steps - 1), self.n_nodes)
        return self._walks[steps]

    def entries_held(self, held: Footprint, contexts: Sequence[Ints]) -> Floats:
        sizes = np.full(len(contexts[0]), float(held.total()))
        for (steps, slot), count in held.items():
            sizes += count * self._reached(steps)[contexts[slot]]
        return sizes

    def link(self, matrix: Array, nodes: Ints, start: int) -> Array:
        return matrix[nodes]

    def multiplier(self, rows: Array) -> Multiplier:
        return lambda matrix, start: product(rows, matrix)

    def multiply(self, factors: list[Array], weight: Floats | None) -> Array:
        result, *others = sorted(factors, key=lambda factor: factor.nnz)
        for other in others:
            same = other is result
            result = refill(result, result.data**2) if same else result.multiply(other)
        if weight is None:
            return result
        return without_zeros(refill(result, result.data * weight[result.indices]))

    def nonzero(self, rows: Array) -> tuple[Ints, Ints, Floats]:
        return row_numbers(rows), rows.indices, rows.data

    def add_up(self, parts: Iterable[tuple[int, Array]], shape: tuple[int, int]) -> Array:
        bands: list[Array] = []
        end = 0
        for first, band in parts:
            if first < end:  # a row whose contexts fell in two batches
                shared = bands.pop()
                bands += [shared[:-1], shared[-1:] + band[:1]]
                first, band = first + 1, band[1:]
            bands += [b for b in (csr_array((first - end, shape[1])), band) if b.shape[0]]
            end = first + band.shape[0]
        return self.stack([*bands, csr_array((shape[0] - end, shape[1]))])

    def stack(self, blocks: list[Array]) -> Array:
        return vstack(blocks, format="csr")
