"""The diagnostic `mixture_fit`: are pairs seen as consistently as the model expects?"""

from dataclasses import dataclass

import numpy as np
from scipy.special import pdtrc

from subgraphdsl.core.arrays import Bools, Floats, Ints
from subgraphdsl.noise.diagnostics.diagnostic import Diagnostic

_THIN = 5.0
_GLARING = 1e-5
_LEAST_LEFT = 0.25  # of a residual's variance, after the fit; with less it is not tested


@dataclass(frozen=True)
class Histogram:
    """How many pairs were seen 0, 1, ... times, of those in one group and measured as often."""

    observed: Ints
    expected: Floats
    by_delta: Floats
    """The derivative of `expected` by the group's delta."""
    slopes: Floats
    """Its derivatives by the free parameters: (times seen, free)."""

    def pooled(self) -> "Histogram":
        """With neighbouring cells joined until each expects enough pairs."""
        starts = _cell_starts(self.observed, self.expected)
        observed, expected, by_delta, slopes = (
            np.add.reduceat(values, starts)
            for values in (self.observed, self.expected, self.by_delta, self.slopes)
        )
        return Histogram(observed, np.maximum(expected, 1e-250), by_delta, slopes)


def pearson(histogram: Histogram, n_fitted: int) -> Diagnostic | None:
    """Pearson's chi-squared of a histogram, to which alone `n_fitted` parameters were fitted."""
    cells = histogram.pooled()
    if (df := len(cells.observed) - 1 - n_fitted) < 1:
        return None
    statistic = ((cells.observed - cells.expected) ** 2 / cells.expected).sum()
    return Diagnostic("mixture_fit", float(statistic), df)


def mixture_fit(
    histograms: list[Histogram], covariance: Floats, inside: Bools
) -> Diagnostic | None:
    """Pearson's chi-squared of the histograms, allowing for what the fit absorbs.

    The residuals (observed - expected) / sqrt(expected) have the covariance I - A V A'. Here A has
    their slopes by the parameters that are `inside` their range, and V is the `covariance` of
    those. The statistic is the sum of their squares in its metric. Each histogram's total and
    delta are first taken out: that nodes with many edges happen to be absent together is no fault
    of the noise model.
    """
    residuals, slopes, df = [], [], 0
    for cells in map(Histogram.pooled, histograms):
        root = np.sqrt(cells.expected)
        removed = np.linalg.qr(np.column_stack([root, cells.by_delta / root]))[0]
        columns = np.column_stack([cells.observed - cells.expected, cells.slopes[:, inside]])
        columns /= root[:, None]
        columns -= removed @ (removed.T @ columns)
        residuals.append(columns[:, 0])
        slopes.append(columns[:, 1:])
        df += len(root) - removed.shape[1]

    residual = np.concatenate(residuals)
    spread = np.linalg.cholesky(covariance)
    axes, absorbed, _ = np.linalg.svd(np.vstack(slopes) @ spread, full_matrices=False)
    along, left = residual @ axes, 1 - absorbed**2
    tested = left >= _LEAST_LEFT
    df -= int((~tested).sum())
    if df < 1:
        return None
    rest = residual - axes @ along
    statistic = rest @ rest + (along[tested] ** 2 / left[tested]).sum()
    return Diagnostic("mixture_fit", float(statistic), df)


def _cell_starts(observed: Ints, expected: Floats) -> list[int]:
    """Where each pooled cell starts.

    An outcome with far more pairs than the model could give is full enough as it is. Pooling it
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
