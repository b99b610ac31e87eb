"""What each kind of shape supplies: its queries' totals, and their gradients as sparse matrices."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from threading import Event
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from subgraphdsl.core.arrays import Bools, Floats, Ints
from subgraphdsl.counting.types import Shape

Weighted = Sequence[tuple[int, float, Shape]]
"""Shapes, each after the number of its query and its weight there."""


@dataclass(frozen=True, eq=False)
class NodeClasses:
    of_node: Ints

    @cached_property
    def sizes(self) -> Ints:
        return np.bincount(self.of_node)

    @property
    def anywhere(self) -> int:
        """The number of one more class, which has every node."""
        return len(self.sizes)

    def are_alike(self, keys: Ints, low: int = 0) -> Bools:
        """Whether each pair lies within a class. The keys count rows from `low`."""
        rows, columns = np.divmod(keys, len(self.of_node))
        return np.asarray(self.of_node[low + rows] == self.of_node[columns])

    def spread(self, vector: Floats) -> csr_array:
        """A column for each class, and for `anywhere`, with the vector at that class's nodes."""
        p = len(vector)
        columns = np.column_stack([self.of_node, np.full(p, self.anywhere)]).ravel()
        entries = np.repeat(vector, 2), columns, 2 * np.arange(p + 1)
        return csr_array(entries, shape=(p, self.anywhere + 1))


class LowRankTerms(NamedTuple):
    """The gradients' part L at (i, j): the sum over t of l_t(i) r_t(j) weights[t].

    Each l and r is one of the vectors, on one class alone.
    """

    vectors: list[Floats]
    sides: Ints
    """Four rows, with a column for each term: the vector and the class of l, and those of r."""
    weights: csr_array


class PartBlock(NamedTuple):
    """A part on a block of rows. Keys count rows from the block's first."""

    keys: list[Ints]
    """Beyond these and the listed pairs, the gradients G equal L."""
    at: Callable[[Ints], tuple[csr_array, csr_array]]
    """G and L at some rising keys, with a row for each key and a column for each query."""


class Part(ABC):
    @abstractmethod
    def low_rank(self) -> LowRankTerms: ...

    @abstractmethod
    def row_sizes(self) -> Floats | float:
        """A bound on the entries that a block holds for each of its rows."""

    @abstractmethod
    def block(self, low: int, high: int, stop: Event | None) -> PartBlock: ...
