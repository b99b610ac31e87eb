"""Dense storage: p-by-p NumPy arrays."""

from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np

from subgraphdsl.core.arrays import Floats, Ints
from subgraphdsl.counting.algebra.graphs import RISING, powers_only
from subgraphdsl.counting.backends.storage import Array, Multiplier, Storage
from subgraphdsl.counting.cells import NodeData
from subgraphdsl.counting.planning.instructions import Base, Footprint, Link, Product, Rows
from subgraphdsl.counting.types import PairOutcomes

_WORTH_NARROWING = 0.6
_FEW_ROWS = 8  # a dense product with so few is quicker than a call to SciPy
_ROW_PER_OUTCOME = 2  # the least length of a row, for each outcome, at which counting them pays


class DenseStorage(Storage):
    def __init__(self, pairs: PairOutcomes, bases: Floats, nodes: NodeData) -> None:
        # One more outcome, at which every base is 0, marks the entries that are not pairs.
        super().__init__(pairs, np.column_stack([bases, np.zeros(len(bases))]), nodes)
        p = pairs.n_nodes
        self.no_pair = bases.shape[1]
        outcomes = np.zeros((p, p), dtype=np.min_scalar_type(self.no_pair))
        outcomes.ravel()[pairs.keys] = pairs.outcomes
        self.outcomes = outcomes if pairs.directed else outcomes + outcomes.T
        np.fill_diagonal(self.outcomes, self.no_pair)
        # Small enough for the cache, but a matrix product needs many rows to run at full speed.
        self.block_entries = max(2.0**22, 0.75 * p * p)
        self.branch_entries = max(2.0**18, 1000.0 * p)

    def base(self, base: Base) -> Array:
        nodes = np.arange(self.n_nodes)
        return self.base_values(
            base, self.outcomes, self.outcomes.T, lambda: (nodes[:, None], nodes)
        )

    def row_sums(self, base: Base) -> Floats | None:
        """From how often each row has each outcome, if that is all that the base depends on."""
        is_plain = not base.backward and base.forward == powers_only(base.forward)
        if not is_plain or self.no_pair * _ROW_PER_OUTCOME > self.n_nodes:
            return None
        return self._outcomes_by_row @ self.by_outcome(base.forward)

    @cached_property
    def _outcomes_by_row(self) -> Ints:
        return np.array([np.bincount(row, minlength=self.no_pair + 1) for row in self.outcomes])

    def first_column(self, rows: Rows, first_row: int) -> int:
        """The nodes keep their own order, so a rising link is 0 to the left of the diagonal."""
        for factor in rows.factors if isinstance(rows, Product) else ():
            match factor:
                case Link(slot=0, matrix=Base(forward=label)) if label & RISING:
                    return first_row
        return 0

    def entries_held(self, held: Footprint, contexts: Sequence[Ints]) -> Floats:
        return np.full(len(contexts[0]), float(held.total() * self.n_nodes))

    def link(self, matrix: Array, nodes: Ints, start: int) -> Array:
        return matrix[nodes, start:]

    def multiplier(self, rows: Array) -> Multiplier:
        # Contexts that share a node are zero outside its neighbourhood.
        used = rows.any(axis=0).nonzero()[0]
        inner: Ints | slice = slice(used[0], used[-1] + 1) if len(used) else slice(0, 0)
        if len(used) and len(used) < _WORTH_NARROWING * (used[-1] - used[0]):
            inner = used
        narrow = rows[:, inner]
        return lambda matrix, start: narrow @ matrix[inner, start:]

    def multiply(self, factors: list[Array], weight: Floats | None) -> Array:
        first, second, *others = factors if weight is None else [*factors, weight]
        result = first * second
        for other in others:
            result *= other
        return result

    def nonzero(self, rows: Array) -> tuple[Ints, Ints, Floats]:
        parents, nodes = np.nonzero(rows)
        return parents, nodes, rows[parents, nodes]

    def summing(self, rows: Ints, weights: Floats) -> Array:
        if rows[-1] >= _FEW_ROWS:
            return super().summing(rows, weights)
        return (rows == np.arange(rows[-1] + 1)[:, None]) * weights

    def add_up(self, parts: Iterable[tuple[int, Array]], shape: tuple[int, int]) -> Array:
        total = np.zeros(shape)
        for first, band in parts:
            total[first : first + len(band)] += band
        return total

    def stack(self, blocks: list[Array]) -> Array:
        return np.concatenate(blocks)
