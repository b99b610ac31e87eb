"""Each shape's sum as a polynomial in the plain sums of connected graphs.

    a subgraph's sum = sum over the monomials of mu * the product of their graphs' sums
    a shape's sum    = sum over its terms of n c^x d^y * ways * its subgraph's sum

The first line is `moebius`, and the second `expansion`. A subgraph leaves out the nodes that have
no factor, and *ways* is the number of ways to place those.
"""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from subgraphdsl.core.arrays import Floats, Ints
from subgraphdsl.counting.algebra.expansion import MaskedShape, Split, subgraphs
from subgraphdsl.counting.algebra.graphs import Graph
from subgraphdsl.counting.algebra.moebius import quotients
from subgraphdsl.counting.algebra.shortcuts import without_powers

Numbers = NDArray[Any]
"""Floats, or Python's integers of any size."""


@dataclass(frozen=True, eq=False)
class Polynomial:
    graphs: tuple[Graph, ...]
    monomials: Ints
    """The graphs that each monomial multiplies, padded with -1."""
    moebius: Ints
    """The rows subgraph, monomial and mu. Columns may repeat a place, and then add up."""
    terms: Ints
    """The rows shape, subgraph, x, y, n, the shape's nodes and the subgraph's: a column a term."""
    n_shapes: int
    n_subgraphs: int

    def values(self, sums: Numbers, n_nodes: int, c: float, d: float) -> Numbers:
        """Each shape's sum, from the graphs'. It is exact if all these are Python's integers."""
        return self._add_up(sums, self.moebius[2], self._weights(n_nodes, c, d, sums.dtype))

    def magnitudes(self, sums: Floats, n_nodes: int, c: float, d: float) -> Floats:
        """What `values` would be if nothing cancelled, which sets the size of its rounding."""
        weights = self._weights(n_nodes, c, d, sums.dtype)
        return self._add_up(abs(sums), abs(self.moebius[2]), abs(weights))

    def slopes(self, sums: Floats, n_nodes: int, c: float, d: float, mixing: Floats) -> Floats:
        """The derivative of each row of `mixing @ values` by each graph's sum: (graphs, rows).

        It reads only the sums of graphs that share a monomial with another.
        """
        shape, subgraph = self.terms[:2]
        weights = self._weights(n_nodes, c, d, sums.dtype)
        in_shapes = csr_array((weights, (subgraph, shape)), (self.n_subgraphs, self.n_shapes))
        by_subgraph = in_shapes @ mixing.T

        # By the product rule, a monomial's derivative by one factor is the product of the others.
        subgraph, monomial, mu = self.moebius
        factors = np.append(sums, 1.0)[self.monomials]
        slopes = np.zeros((len(self.graphs) + 1, len(mixing)))  # the last row takes the padding
        for place, graph in enumerate(self.monomials.T):
            others = np.delete(factors, place, axis=1).prod(axis=1)
            np.add.at(
                slopes, graph[monomial], (mu * others[monomial])[:, None] * by_subgraph[subgraph]
            )
        return slopes[:-1]

    def _weights(self, n_nodes: int, c: float, d: float, dtype: np.dtype[Any]) -> Numbers:
        """n c^x d^y * ways, for each term."""
        _, _, x, y, n, needed, placed = self.terms
        sizes = range(int(needed.max()) + 1)
        ways = [[math.perm(max(n_nodes - j, 0), max(k - j, 0)) for j in sizes] for k in sizes]
        exponents = range(int(max(x.max(), y.max())) + 1)
        c_to, d_to = np.array([[base**k for k in exponents] for base in (c, d)], dtype=dtype)
        return np.asarray(n * c_to[x] * d_to[y] * np.array(ways, dtype=dtype)[needed, placed])

    def _add_up(self, sums: Numbers, mu: Ints, weights: Numbers) -> Numbers:
        monomials = np.append(sums, np.ones(1, sums.dtype))[self.monomials].prod(axis=1)
        by_subgraph = np.zeros(self.n_subgraphs, sums.dtype)
        np.add.at(by_subgraph, self.moebius[0], mu * monomials[self.moebius[1]])
        by_shape = np.zeros(self.n_shapes, sums.dtype)
        np.add.at(by_shape, self.terms[0], weights * by_subgraph[self.terms[1]])
        return by_shape


@lru_cache(maxsize=128)
def polynomial(shapes: tuple[MaskedShape, ...], directed: bool, split: Split) -> Polynomial:
    distinct: dict[Graph, int] = {}
    terms = []
    for number, shape in enumerate(shapes):
        found = subgraphs(shape, directed, split)
        subgraph = np.array([distinct.setdefault(graph, len(distinct)) for graph in found.graphs])
        placed = np.array([graph.n_nodes for graph in found.graphs])
        rows = number, subgraph[found.graph], found.x, found.y, found.n, shape.n_nodes
        terms.append(np.array(np.broadcast_arrays(*rows, placed[found.graph])))

    graphs: dict[Graph, int] = {}
    monomials: dict[tuple[int, ...], int] = {}
    moebius = []
    for graph, row in distinct.items():
        for factors, mu in quotients(graph).items():
            simplest = map(without_powers, factors) if Split.INDICATOR in split else factors
            monomial = tuple(graphs.setdefault(factor, len(graphs)) for factor in simplest)
            moebius.append((row, monomials.setdefault(monomial, len(monomials)), mu))
    width = max(map(len, monomials))
    return Polynomial(
        graphs=tuple(graphs),
        monomials=np.array([[*m, *[-1] * (width - len(m))] for m in monomials], dtype=int),
        moebius=np.array(moebius).T,
        terms=np.hstack(terms),
        n_shapes=len(shapes),
        n_subgraphs=len(distinct),
    )
