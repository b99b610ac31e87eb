"""The part of the gradients that is a product of a factor of i and a factor of j."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from subgraphdsl.core.arrays import Floats
from subgraphdsl.counting.backends.gradient import Gradients, Tally
from subgraphdsl.counting.backends.sparse.storage import SparseStorage
from subgraphdsl.counting.backends.thin_product import thin_product
from subgraphdsl.counting.planning.instructions import GradientTerm, Weight

_ROUNDING = 64 * np.finfo(float).eps


def is_low_rank(term: GradientTerm) -> bool:
    return not term.link and not term.bridges


def sides_of(terms: Iterable[GradientTerm]) -> list[tuple[Weight, ...]]:
    """The distinct factors, of i or of j, in the terms of low rank."""
    return list(dict.fromkeys(s for t in terms if is_low_rank(t) for s in (t.left, t.right)))


@dataclass(frozen=True)
class LowRank:
    """L. For gradient m it is the matrix B' W_m B, where B is `basis` and W_m is `weights[m]`."""

    basis: Floats
    """A row for each product of vectors, a column for each node. The first row is all ones."""
    weights: Floats

    @staticmethod
    def of(storage: SparseStorage, gradients: Gradients) -> "LowRank":
        terms = {t: term for t, term in enumerate(gradients.terms) if is_low_rank(term)}
        sides = sides_of(gradients.terms)
        weights = np.zeros((len(gradients.weights), len(sides), len(sides)))
        for t, term in terms.items():
            weights[:, sides.index(term.left), sides.index(term.right)] = gradients.weights[:, t]
        basis = [storage.weight(side) if side else np.ones(storage.n_nodes) for side in sides]
        return LowRank(np.array(basis), weights)

    def moments(self, block: csr_array, low: int) -> Floats:
        """`basis @ matrix @ basis.T`, for a matrix that is zero outside a block of rows."""
        # One vector at a time, since several would not fit in the cache together.
        sums = [block.sum(axis=1), *(block @ vector for vector in self.basis[1:])]
        return thin_product(self.basis[:, low : low + block.shape[0]], np.column_stack(sums))

    def complete(self, tally: Tally, directed: bool) -> None:
        """Add L's own Gram matrix to the tally of all the blocks.

        With K = B B', the sum of L_m L_n over all (i, j) is the trace of K W_m K W_n'.
        """
        inner = np.array([(self.basis * vector).sum(axis=1) for vector in self.basis])

        def gram(weights: Floats, inner: Floats) -> Floats:
            ordered = np.tensordot(inner @ weights @ inner, weights, axes=([1, 2], [1, 2]))
            return ordered if directed else ordered / 2

        unlisted = tally.gram[0]
        unlisted += gram(self.weights, inner)
        # A gradient that is zero at every unlisted pair leaves a residue, of either sign.
        scale = tally.cancelled + np.diag(gram(abs(self.weights), abs(inner)))
        residue = np.diag(unlisted) <= _ROUNDING * scale
        unlisted[residue] = unlisted[:, residue] = 0.0
