"""Gradient terms that are plain products of matrices, and their sums with the low-rank part.

For such a *chain* T = M1 M2 ... Mn and the basis B, the sum B T B' takes n products of a matrix
with a few vectors. That is far less work than a visit to each place of T.
"""

import numpy as np

from subgraphdsl.core.arrays import Floats
from subgraphdsl.counting.backends.compiled.lowering import is_symmetric
from subgraphdsl.counting.backends.sparse.low_rank import LowRank
from subgraphdsl.counting.backends.sparse.storage import SparseStorage
from subgraphdsl.counting.planning.instructions import (
    Branch,
    GradientTerm,
    Link,
    MatrixProduct,
    Product,
    Rows,
    Stored,
    Weight,
)


def is_chain(bridges: tuple[Rows, ...]) -> bool:
    """Whether the elementwise product of `bridges` is just a matrix product of tables."""
    if len(bridges) != 1:
        return False
    match bridges[0]:
        case MatrixProduct(rows=rows):
            return is_chain((rows,))
        case Product(factors=factors):
            return is_chain(factors)
    return isinstance(bridges[0], Link)


def chain_moments(term: GradientTerm, low_rank: LowRank, storage: SparseStorage) -> Floats:
    """B T B', flattened."""
    factors = [*term.left, *_factors(term.bridges[0]), *term.right]
    half = len(factors) // 2
    matrices = (factor for factor in factors[:half] if not isinstance(factor, Weight))
    if factors == factors[::-1] and all(is_symmetric(m, storage.directed) for m in matrices):
        # T = H' M H, where M is the middle factor if there is one, so H B' serves both sides.
        left = _times(factors[len(factors) - half :], low_rank.basis.T, storage)
        right = _times(factors[half : len(factors) - half], left, storage)
        return np.asarray(left.T @ right).ravel()
    basis = low_rank.basis
    last = basis * storage.weight(term.right) if term.right else basis
    live = np.flatnonzero(last.any(axis=1))  # a mask leaves out most of the basis
    moments = np.zeros((len(basis), len(basis)))
    moments[:, live] = basis @ _times(
        factors[: len(factors) - len(term.right)], np.ascontiguousarray(last[live].T), storage
    )
    return moments.ravel()


def _factors(chain: Rows) -> list[Stored]:
    """From left to right. A vector stands for a diagonal matrix."""
    assert not isinstance(chain, Branch)
    match chain:
        case Link():
            return [chain.matrix]
        case MatrixProduct():
            return [*_factors(chain.rows), chain.matrix]
        case Product():
            return [*_factors(chain.factors[0]), *chain.weights]


def _times(factors: list[Stored], columns: Floats, storage: SparseStorage) -> Floats:
    for factor in reversed(factors):
        table = storage.tables[factor]
        columns = table[:, None] * columns if isinstance(factor, Weight) else table @ columns
    return columns
