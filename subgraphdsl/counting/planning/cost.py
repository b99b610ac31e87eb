"""What instructions will cost, from a few statistics of the network.

Work is counted in the arithmetic operations of a dense matrix product. Slower kinds of step are
charged the number of those that take as long.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

import numpy as np

from subgraphdsl.counting.algebra.graphs import CLOSED, FALLING, RISING
from subgraphdsl.counting.planning.instructions import (
    ONES,
    Base,
    Branch,
    Instruction,
    Link,
    Mask,
    MaskedBase,
    Matrix,
    MatrixProduct,
    Product,
    Rows,
    Vector,
    Weight,
    branch_groups,
    same_contexts,
)
from subgraphdsl.counting.types import PairOutcomes

DENSE_ENTRY = 40.0  # one entry of an elementwise operation, which waits on memory
SPARSE_ENTRY = 400.0  # one stored entry of a sparse operation, which also finds its place
_WEDGES_SAMPLED = 2000


class Layout(ABC):
    """How a back end holds its rows and tables: all that planning needs to know of it."""

    holds_any_matrix: bool
    """If not, a table must be zero off the listed pairs."""
    has_cones = False
    """Whether a branch may be turned into a `Cone`."""
    context_work: float = SPARSE_ENTRY
    """The work of setting up one context inside a `Branch`."""

    @abstractmethod
    def row_work(self, n_nodes: int, size: float) -> float:
        """The work of one elementwise operation on a row with `size` non-zero entries."""

    @abstractmethod
    def product_work(self, n_nodes: int, size: float, spread: float) -> float:
        """The work of such a row times a matrix with `spread` non-zero entries in each row."""


class DenseLayout(Layout):
    holds_any_matrix = True

    def row_work(self, n_nodes: int, size: float) -> float:
        return DENSE_ENTRY * n_nodes

    def product_work(self, n_nodes: int, size: float, spread: float) -> float:
        return 2.0 * n_nodes * n_nodes + self.row_work(n_nodes, size)


class ConeLayout(DenseLayout):
    has_cones = True


class SparseLayout(Layout):
    holds_any_matrix = False  # even the square of the network can be too large

    def row_work(self, n_nodes: int, size: float) -> float:
        return SPARSE_ENTRY * (1 + size)

    def product_work(self, n_nodes: int, size: float, spread: float) -> float:
        return self.row_work(n_nodes, size) * (1 + spread)


DENSE_LAYOUT = DenseLayout()
CONE_LAYOUT = ConeLayout()
SPARSE_LAYOUT = SparseLayout()


@dataclass(frozen=True)
class Profile:
    """The graph of the listed pairs, in brief."""

    n_nodes: int
    degree: float
    neighbour_degree: float
    """The mean degree at the end of a link, which hubs raise."""
    closure: float
    """The probability that two neighbours of a node are linked."""

    @staticmethod
    def complete(n_nodes: int) -> "Profile":
        return Profile(n_nodes, n_nodes, n_nodes, 1.0)

    @staticmethod
    def of(pairs: PairOutcomes) -> "Profile":
        p, keys = pairs.n_nodes, pairs.keys
        if not len(keys):
            return Profile(p, 0.0, 0.0, 0.0)
        starts, _ = pairs.by_row
        degrees = np.minimum(pairs.degrees, p - 1.0)
        mean = degrees.mean()
        # Wedges from evenly spaced pairs, each with the pair half way round its row.
        first = np.arange(0, len(keys), -(-len(keys) // _WEDGES_SAMPLED))
        row = keys[first] // p
        length = starts[row + 1] - starts[row]
        second = starts[row] + (first - starts[row] + length // 2) % length
        u, v = np.sort([keys[first] % p, keys[second] % p], axis=0)[:, first != second]
        closing = keys[np.minimum(np.searchsorted(keys, u * p + v), len(keys) - 1)] == u * p + v
        closure = max(closing.sum() / max(len(closing), 1), mean / p)
        return Profile(p, float(mean), float(np.mean(degrees**2) / mean), float(closure))

    @property
    def closed_share(self) -> float:
        """About the share of the links that lie in a triangle."""
        common = self.closure * self.neighbour_degree
        return common / (1 + common)

    def with_more(self, n_pairs: float) -> "Profile":
        """The same, with more listed pairs spread evenly over the nodes."""
        extra = 2 * n_pairs / self.n_nodes
        return replace(
            self,
            degree=min(self.degree + extra, self.n_nodes),
            neighbour_degree=min(self.neighbour_degree + extra, self.n_nodes),
        )


TYPICAL = Profile(1000, 30.0, 40.0, 0.2)
"""Stands in for the network while planning, so that a plan can be cached."""


def _is_ordered(rows: Rows) -> bool:
    factors = rows.factors if isinstance(rows, Product) else (rows,)
    bases = [f.matrix for f in factors if isinstance(f, Link) and isinstance(f.matrix, Base)]
    return any(base.forward & (RISING | FALLING) for base in bases)


class CostModel:
    """Sizes and work for one context. A *nested* one lies at the end of a link, as hubs do."""

    def __init__(
        self, profile: Profile, layout: Layout, share: Callable[[Mask], float] = lambda _: 1.0
    ) -> None:
        """`share` gives the fraction of the nodes that a mask admits."""
        self.profile = profile
        self.share = share
        self.layout = layout
        self._sizes: dict[tuple[Rows, bool], float] = {}
        self._own: dict[tuple[Rows, bool], float] = {}
        self._tables: dict[Instruction, float] = {}

    def size(self, rows: Rows, nested: bool = False) -> float:
        """The non-zero entries in one row."""
        if (rows, nested) not in self._sizes:
            self._sizes[rows, nested] = min(self._size(rows, nested), self.profile.n_nodes)
        return self._sizes[rows, nested]

    def _size(self, rows: Rows, nested: bool) -> float:
        profile = self.profile
        match rows:
            case Link():
                return self._spread(rows.matrix, nested)
            case MatrixProduct():
                return self.size(rows.rows, nested) * self._spread(rows.matrix, True)
            case Branch():
                return self.size(rows.weights, nested) * self.size(rows.inner, True)
            case Product():
                # Each link from another slot is a hurdle: the second must close a triangle.
                size = min(self.size(factor, nested) for factor in rows.factors)
                size *= math.prod(self.share(w) for w in rows.weights if isinstance(w, Mask))
                links = len({f.slot for f in rows.factors if isinstance(f, Link)})
                # Once a triangle has closed, we are more likely to be inside a cluster.
                density = profile.degree / profile.n_nodes
                inside = min(1.0, density + max(profile.closure - density, 0.0) ** 0.5)
                return size * profile.closure ** (links > 1) * inside ** max(links - 2, 0)

    def _spread(self, matrix: Instruction, nested: bool) -> float:
        if isinstance(matrix, Matrix):
            return self.size(matrix.rows, nested)
        degree = self.profile.neighbour_degree if nested else self.profile.degree
        assert isinstance(matrix, Base)
        if matrix is ONES and self.layout.holds_any_matrix:
            return self.profile.n_nodes
        if matrix.forward & CLOSED:
            degree *= self.profile.closed_share
        if isinstance(matrix, MaskedBase):
            degree *= self.share(Mask(matrix.rows)) * self.share(Mask(matrix.columns))
        if matrix.forward & RISING:  # hubs rank highest, so have few such links
            return self.profile.degree / 2
        return degree / 2 if matrix.forward & FALLING else degree

    def per_context(self, wanted: Iterable[Rows], nested: bool = False) -> float:
        """The work of some instructions that share what they can, with their tables at hand."""
        return sum(self.work_by_step(tuple(wanted), nested).values())

    def work_by_step(self, wanted: tuple[Rows, ...], nested: bool) -> dict[Rows, float]:
        work = {rows: self._step_work(rows, nested) for rows in same_contexts(wanted)}
        if sum(isinstance(rows, Branch) for rows in work) > 1:
            for group in dict.fromkeys(branch_groups(wanted).values()):
                work |= dict.fromkeys(group, self._branches_work(group, nested) / len(group))
        return work

    def _branches_work(self, group: tuple[Branch, ...], nested: bool) -> float:
        """Branches with the same weights have the same inner contexts, and share what they can."""
        p, inners = self.profile.n_nodes, [branch.inner for branch in group]
        n_contexts = self.size(group[0].weights, nested)
        adding_up = sum(self.layout.row_work(p, self.size(inner, True)) for inner in inners)
        each = self.per_context(inners, True) + adding_up + self.layout.context_work
        return self.layout.row_work(p, n_contexts) + n_contexts * each

    def _step_work(self, rows: Rows, nested: bool) -> float:
        """The work of one instruction, given its inputs."""
        if (rows, nested) not in self._own:
            self._own[rows, nested] = self._work(rows, nested)
        return self._own[rows, nested]

    def _work(self, rows: Rows, nested: bool) -> float:
        p = self.profile.n_nodes

        def passing(over: Rows) -> float:
            return self.layout.row_work(p, self.size(over, nested))

        match rows:
            case Link():
                return passing(rows)
            case MatrixProduct():
                spread = self._spread(rows.matrix, True)
                work = self.layout.product_work(p, self.size(rows.rows, nested), spread)
                if self.layout.holds_any_matrix and _is_ordered(rows.rows):
                    return work / 2  # the zero half of the rows is cut off
                return work
            case Product():
                return sum(map(passing, rows.factors)) + passing(rows) * len(rows.weights)
            case Branch():
                return self._branches_work((rows,), nested)

    def alone(self, item: Rows | Weight) -> float:
        """The work for one node, tables included: what the compiler compares its options by."""
        if isinstance(item, Mask):
            return 0.0
        rows = item.rows if isinstance(item, Vector) else item
        return self.per_context([rows]) + self._table_work(rows)

    def _table_work(self, item: Instruction) -> float:
        if item not in self._tables:
            own = self.per_context([item.rows]) if isinstance(item, Vector | Matrix) else 0.0
            self._tables[item] = own + sum(map(self._table_work, item.inputs))
        return self._tables[item]
