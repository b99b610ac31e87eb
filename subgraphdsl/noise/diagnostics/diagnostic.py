"""Tests of the noise model, from every replicate, whichever estimator is used."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc, pdtrc

from subgraphdsl.core.arrays import Floats, Ints

SIGNIFICANCE = 0.05
_THIN = 5.0
_GLARING = 1e-5


@dataclass(frozen=True)
class Diagnostic:
    """A statistic that is chi-squared if the model holds."""

    name: str
    statistic: float
    df: int
    n_tests: float = 1
    """The statistic is the largest of this many."""

    @property
    def p_value(self) -> float:
        """1 - (1 - p)^n_tests: Sidak's bound, which holds for normals however they correlate."""
        single = float(chdtrc(self.df, self.statistic))
        if self.n_tests == 1 or single == 1:
            return single
        return float(-np.expm1(self.n_tests * np.log1p(-single)))

    @property
    def rejected(self) -> bool:
        return self.p_value < SIGNIFICANCE


def equal_rates(counts: Ints, n_edges: Sequence[int]) -> Diagnostic | None:
    """Cochran's Q, from the histogram of outcomes 0..R and each replicate's number of edges."""
    n = len(n_edges)
    disagreement = sum(count * s * (n - s) for s, count in enumerate(counts.tolist()))
    if n < 2 or not disagreement:
        return None
    spread = n * sum(edges * edges for edges in n_edges) - sum(n_edges) ** 2
    return Diagnostic("equal_rates", (n - 1) * spread / disagreement, n - 1)


def mixture_fit(counts: Ints, expected: Floats, n_fitted: int) -> Diagnostic | None:
    """Pearson's chi-squared of a histogram, to which `n_fitted` parameters were fitted."""
    starts = cell_starts(counts, expected)
    df = len(starts) - 1 - n_fitted
    if df < 1:
        return None
    observed = np.add.reduceat(counts, starts)
    expected = np.maximum(np.add.reduceat(expected, starts), 1e-250)
    return Diagnostic("mixture_fit", float(((observed - expected) ** 2 / expected).sum()), df)


def cell_starts(observed: Ints, expected: Floats) -> list[int]:
    """Pool neighbouring outcomes until each cell expects enough pairs.

    An outcome with far more pairs than chance could give is full enough as it is. Pooling it
    away would hide the worst misfits, such as a stated rate that is a thousand times too small.
    """
    glaring = (observed > 0) & (pdtrc(np.maximum(observed - 1, 0), expected) < _GLARING)
    ends, filled = [], 0.0
    for outcome, size in enumerate(np.where(glaring, _THIN, expected).tolist()):
        filled += size
        if filled >= _THIN:
            ends.append(outcome + 1)
            filled = 0.0
    return [0, *ends[:-1]]
