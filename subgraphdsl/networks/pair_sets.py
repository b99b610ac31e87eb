"""Sets of pairs of nodes: those that are possible, and those that a replicate measured."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from subgraphdsl.core.arrays import Bools, Ints
from subgraphdsl.networks.limits import check_pairwise, check_room


class PairSet(ABC):
    """A set of pairs of distinct nodes, which are ordered only if it is directed."""

    directed: bool

    @property
    @abstractmethod
    def n_nodes(self) -> int: ...

    @property
    @abstractmethod
    def size(self) -> int:
        """The number of pairs."""

    @abstractmethod
    def node_classes(self) -> Ints:
        """A code for each node. The set does not tell apart nodes with the same code."""

    @abstractmethod
    def joins(self, rows: Ints, columns: Ints) -> Bools:
        """Whether it pairs the classes of these nodes, be they two nodes or one."""

    def contains(self, rows: Ints, columns: Ints) -> Bools:
        """Whether it holds each pair of positions. The two arrays broadcast."""
        return self.joins(rows, columns) & np.not_equal(rows, columns)

    def matrix(self) -> Bools:
        """A new n by n array, which is symmetric if undirected, and False on the diagonal."""
        nodes = np.arange(self.n_nodes)
        return self.contains(nodes[:, None], nodes)


@dataclass(frozen=True, eq=False)
class PairBlock(PairSet):
    """The pairs from any of the `sources` to any of the `targets`, which may overlap."""

    sources: Bools
    targets: Bools
    directed: bool

    @property
    def n_nodes(self) -> int:
        return len(self.sources)

    @cached_property
    def size(self) -> int:
        n_both = int((self.sources & self.targets).sum())
        n_ordered = int(self.sources.sum()) * int(self.targets.sum()) - n_both
        if self.directed:
            return n_ordered
        return n_ordered - n_both * (n_both - 1) // 2  # those were counted in both orders

    def node_classes(self) -> Ints:
        return 2 * self.sources.astype(np.intp) + self.targets

    def joins(self, rows: Ints, columns: Ints) -> Bools:
        forward = self.sources[rows] & self.targets[columns]
        if self.directed:
            return forward
        return forward | (self.targets[rows] & self.sources[columns])


@dataclass(frozen=True, eq=False)
class PairMask(PairSet):
    """The pairs marked in a square matrix, which is symmetric if undirected.

    Its rows and columns are the nodes or, where many nodes are alike, their `classes`.
    """

    cells: Bools
    directed: bool
    classes: Ints | None = None

    @property
    def n_nodes(self) -> int:
        return len(self.node_classes())

    @cached_property
    def size(self) -> int:
        members = np.bincount(self.node_classes(), minlength=len(self.cells))
        n_partners = np.array([members[row].sum() for row in self.cells], dtype=np.int64)
        n_ordered = int(members @ (n_partners - self.cells.diagonal()))
        return n_ordered if self.directed else n_ordered // 2

    def node_classes(self) -> Ints:
        return np.arange(len(self.cells)) if self.classes is None else self.classes

    def joins(self, rows: Ints, columns: Ints) -> Bools:
        classes = self.node_classes()
        return self.cells[classes[rows], classes[columns]]


@dataclass(frozen=True, eq=False)
class PairRectangle(PairSet):
    """The pairs marked in a bipartite network's matrix. The nodes are its rows, then columns."""

    cells: Bools
    directed: bool = False

    @property
    def n_nodes(self) -> int:
        return sum(self.cells.shape)

    @cached_property
    def size(self) -> int:
        return int(np.count_nonzero(self.cells))

    def node_classes(self) -> Ints:
        return np.arange(self.n_nodes)

    def joins(self, rows: Ints, columns: Ints) -> Bools:
        n_rows = len(self.cells)
        row, column = np.minimum(rows, columns), np.maximum(rows, columns) - n_rows
        is_across = (row < n_rows) & (column >= 0)
        return is_across & self.cells[np.minimum(row, n_rows - 1), np.maximum(column, 0)]


def count_pairs(n_nodes: int, directed: bool) -> int:
    n_ordered = n_nodes * (n_nodes - 1)
    return n_ordered if directed else n_ordered // 2


def measured_or_impossible(measured: Sequence[PairSet], possible: PairSet | None) -> PairSet | None:
    """The pairs that are in some set of `measured` or not in `possible`; None if all are."""
    sets = [*measured] if possible is None else [*measured, possible]
    n, directed = sets[0].n_nodes, sets[0].directed
    # One node stands for all those that no set tells from it.
    classes = np.zeros(n, dtype=np.intp)
    for each in sets:
        classes = pd.factorize(classes * max(n, 4) + each.node_classes())[0]
    examples = np.unique(classes, return_index=True)[1]
    check_pairwise(len(examples), "The pairs that were not measured")
    check_room(4 * len(examples) ** 2, n, "The pairs that were not measured")
    rows, columns = examples[:, None], examples
    cells = np.zeros((len(examples), len(examples)), dtype=bool)
    if possible is not None:
        cells |= ~possible.joins(rows, columns)
    for each in measured:
        cells |= each.joins(rows, columns)
    known = PairMask(cells, directed, classes)
    return None if known.size == count_pairs(n, directed) else known


def unless_complete(
    measured: Sequence[PairSet] | None, possible: PairSet | None
) -> tuple[PairSet, ...] | None:
    """None if every replicate measured every possible pair."""
    if measured is None:
        return None
    for each in measured:
        n_possible = count_pairs(each.n_nodes, each.directed) if possible is None else possible.size
        if each.size < n_possible:
            return tuple(measured)
        if possible is not None and measured_or_impossible([each], possible) is not None:
            return tuple(measured)
    return None
