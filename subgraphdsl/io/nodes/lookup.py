"""The common nodes, to which tables of attributes and of pairs are matched."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from subgraphdsl.core.arrays import Bools, Ints
from subgraphdsl.io.messages import show
from subgraphdsl.io.nodes.labels import as_index
from subgraphdsl.networks.keys import Keys, ends
from subgraphdsl.networks.limits import check_cells, check_pairwise, check_room
from subgraphdsl.networks.pair_sets import PairBlock, PairMask, PairRectangle, PairSet
from subgraphdsl.networks.replicates import Replicates
from subgraphdsl.networks.sides import row_nodes


@dataclass(frozen=True, eq=False)
class NodeSet:
    """Its *grid* is a table with a cell for each pair: square, or rows by columns if bipartite."""

    labels: Sequence
    directed: bool
    is_row: Bools | None = None

    @classmethod
    def of(cls, networks: Replicates) -> "NodeSet":
        is_row = row_nodes(networks) if networks.bipartite else None
        return cls(networks.labels, networks.directed, is_row)

    @property
    def n(self) -> int:
        return len(self.labels)

    @cached_property
    def index(self) -> pd.Index:
        if isinstance(self.labels, range):
            return pd.RangeIndex.from_range(self.labels)
        return as_index(list(self.labels))

    @cached_property
    def axes(self) -> tuple[Ints, Ints]:
        """The nodes that are the grid's rows, and those that are its columns."""
        if self.is_row is None:
            return np.arange(self.n), np.arange(self.n)
        return np.flatnonzero(self.is_row), np.flatnonzero(~self.is_row)

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.axes[0]), len(self.axes[1])

    def pair(self, i: int, j: int) -> str:
        return f"{show(self.labels[i])}, {show(self.labels[j])}"

    def everything(self) -> PairBlock:
        return self.block(np.ones(self.n, dtype=bool), np.ones(self.n, dtype=bool))

    def block(self, sources: Bools, targets: Bools) -> PairBlock:
        if self.is_row is not None:
            sources, targets = sources & self.is_row, targets & ~self.is_row
        return PairBlock(sources, targets, self.directed)

    def check_grid(self, what: str, bytes_per_pair: int = 4) -> None:
        """The default is what a grid of truth values takes while it is made."""
        if self.is_row is None:
            check_pairwise(self.n, what)
        else:
            check_cells(self.shape[0] * self.shape[1], what)
        check_room(bytes_per_pair * self.shape[0] * self.shape[1], self.n, what)

    def grid_of(self, pairs: PairSet) -> Bools:
        return pairs.contains(self.axes[0][:, None], self.axes[1])

    def put(self, grid: NDArray, keys: Keys, values: object) -> None:
        """Set these pairs' cells in a grid. If bipartite, the rows must be the first nodes."""
        rows, columns = ends(keys, self.n)
        if self.is_row is not None:
            is_across = self.is_row[rows] != self.is_row[columns]
            cells = rows[is_across], columns[is_across] - len(grid)
            grid[cells] = np.broadcast_to(np.asarray(values), len(keys))[is_across]
            return
        grid[rows, columns] = values
        if not self.directed:
            grid[columns, rows] = values

    def pair_set(self, grid: Bools) -> PairSet:
        """The pairs marked in a grid, as a block if they are one. This clears its diagonal."""
        if self.is_row is None:
            np.fill_diagonal(grid, False)
        sources, targets = np.zeros((2, self.n), dtype=bool)
        sources[self.axes[0]], targets[self.axes[1]] = grid.any(axis=1), grid.any(axis=0)
        block = self.block(sources, targets)
        marked: PairSet
        if self.is_row is not None and self.is_row[: len(grid)].all():
            marked = PairRectangle(grid)
        else:
            marked = PairMask(self.square(grid, False, "These pairs"), self.directed)
        return block if block.size == marked.size else marked

    def square(self, grid: NDArray, filler: object, what: str) -> NDArray:
        """A grid as an n by n matrix, with the filler for the pairs within a side."""
        if self.is_row is None:
            return grid
        check_pairwise(self.n, what)
        check_room(grid.itemsize * self.n**2, self.n, what)
        matrix = np.full((self.n, self.n), filler, dtype=grid.dtype)
        matrix[np.ix_(*self.axes)] = grid
        matrix[np.ix_(*self.axes[::-1])] = grid.T
        return matrix
