"""What the engine keeps of the vectors that masks and matches read."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from subgraphdsl.core.arrays import Bools, Ints
from subgraphdsl.counting.algebra.graphs import ANYWHERE


@dataclass(frozen=True, eq=False)
class NodeCells:
    """The network's nodes, in groups that no mask tells apart.

    A mask is then a set of cells, written as the bits of a number. From those numbers alone a plan
    knows which masks are equal, and which do not meet, as the two sides of a bipartite network.
    """

    of_node: Ints
    sizes: Ints
    examples: Ints
    """A node of each cell."""

    @staticmethod
    def cut_by(vectors: Iterable[Bools | Ints], n_nodes: int) -> "NodeCells":
        """The vectors hold booleans, or codes from 0 up."""
        cell = np.zeros(n_nodes, dtype=np.intp)
        for vector in vectors:
            cell = np.unique(cell * (int(vector.max()) + 1) + vector, return_inverse=True)[1]
        sizes = np.bincount(cell)
        examples = np.zeros(len(sizes), dtype=np.intp)
        examples[cell] = np.arange(n_nodes)
        return NodeCells(cell, sizes, examples)

    def mask(self, admitted: Bools) -> int:
        """The mask with these cells."""
        if admitted.all():
            return ANYWHERE
        return int.from_bytes(np.packbits(admitted, bitorder="little").tobytes(), "little")

    def admitted(self, mask: int) -> Bools:
        """For each cell, whether a mask has it."""
        n_cells = len(self.sizes)
        mask &= (1 << n_cells) - 1
        packed = np.frombuffer(mask.to_bytes(n_cells // 8 + 1, "little"), dtype=np.uint8)
        return np.unpackbits(packed, count=n_cells, bitorder="little").astype(bool)

    def count(self, mask: int) -> int:
        """The number of nodes that a mask admits."""
        return int(self.sizes[self.admitted(mask)].sum())


@dataclass(frozen=True, eq=False)
class NodeData:
    cells: NodeCells
    codes: Sequence[Ints]
    """The vectors that matches compare. Their values run from 0 up."""
    compared: frozenset[tuple[int, int]]
    """Each (k, l), with k <= l, for which a match may compare `codes[k]` with `codes[l]`."""

    def count_matched(self) -> float:
        """A bound on the number of unordered pairs that some match holds at."""
        return sum(
            count_equal(self.codes[first], self.codes[second]) / (1 + (first == second))
            for first, second in self.compared
        )

    def matched(self) -> csr_array:
        """A symmetric matrix that is True wherever some match holds, and maybe on the diagonal."""
        n_nodes = len(self.cells.of_node)
        shape = n_nodes, max(int(codes.max()) for codes in self.codes) + 1
        has_code = [
            csr_array((np.ones(n_nodes, dtype=bool), codes, np.arange(n_nodes + 1)), shape)
            for codes in self.codes
        ]
        found = csr_array((n_nodes, n_nodes), dtype=bool)
        for first, second in self.compared | {pair[::-1] for pair in self.compared}:
            found += has_code[first] @ has_code[second].T
        return found


def count_equal(first: Ints, second: Ints) -> float:
    """The number of (i, j) with `first[i] == second[j]`."""
    return float(np.bincount(first, minlength=int(second.max()) + 1)[second].sum())
