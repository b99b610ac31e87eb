"""Confidence intervals, one at a time or all at once, within each term's possible range."""

import math
from dataclasses import dataclass

import numpy as np
import scipy  # it loads scipy.optimize on first use, and most fits never need that
from scipy.special import ndtr, ndtri, stdtr, stdtrit

from subgraphdsl.core.arrays import Bools, Floats
from subgraphdsl.estimation.covariance import principal_axes

_DRAWS = 2**14  # they fix the critical value to about 0.005
_ENTRIES = 2**23  # of all the draws, to bound memory with hundreds of terms
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Ranges:
    """The values that each row's truth can take. An end that is not known is infinite."""

    low: Floats
    high: Floats

    def below(self, values: Floats) -> Bools:
        return values < self.low - _ROUNDING * np.abs(self.low)

    def above(self, values: Floats) -> Bools:
        return values > self.high + _ROUNDING * np.abs(self.high)

    def table(self, estimate: Floats, std_err: Floats, z: float, log_scale: bool) -> Floats:
        """An `interval_table` whose limits are possible values.

        Cutting loses no coverage, since the truth is in the range. An estimate outside it keeps
        its whole interval, which shows how far out it is. With `log_scale`, a positive estimate
        that cannot be negative has an interval that is symmetric in its logarithm. That would
        explode as the estimate nears 0, so one below its standard error is first shifted up to it.
        """
        table = interval_table(estimate, std_err, z)
        if log_scale:
            rows = (self.low >= 0) & (estimate > 0)
            shifted = np.maximum(estimate, std_err)[rows]
            growth = np.expm1(np.outer(std_err[rows] / shifted, [-z, z]))
            table[rows, 2:] = estimate[rows, None] + shifted[:, None] * growth
        inside = ~(self.below(estimate) | self.above(estimate))
        least, most = np.minimum(self.low, estimate), np.maximum(self.high, estimate)
        table[inside, 2:] = np.clip(table[:, 2:], least[:, None], most[:, None])[inside]
        return table


def critical_value(level: float, df: float = math.inf) -> float:
    """Student's, on `df` degrees of freedom. With infinitely many it is the normal one."""
    tail = (1 - level) / 2
    return float(-ndtri(tail) if math.isinf(df) else -stdtrit(df, tail))


def two_sided_p(statistic: float, df: float = math.inf) -> float:
    return float(2 * (ndtr(-abs(statistic)) if math.isinf(df) else stdtr(df, -abs(statistic))))


def interval_table(estimate: Floats, std_err: Floats, z: float | Floats) -> Floats:
    """The columns estimate, standard error, lower and upper."""
    return np.column_stack([estimate, std_err, estimate - z * std_err, estimate + z * std_err])


def simultaneous_critical_value(covariance: Floats, level: float) -> float:
    """The `level` quantile of the largest |z| among estimates with this covariance.

    The probability that any of k intervals misses is the sum of their own, times the mean of
    1 / (the number that miss) given that one chosen at random does. Simulating that mean is about
    equally accurate at any level and correlations. The seed is fixed, so every call agrees.
    """
    variances, axes = principal_axes(covariance)
    k, single = len(axes), critical_value(level)
    if len(variances) < 2:
        return single
    rng = np.random.default_rng(0)
    n_draws = min(_DRAWS, _ENTRIES // k)
    root = axes * np.sqrt(variances) @ axes.T  # the symmetric one, which the axes' signs leave be
    chosen = np.arange(n_draws) % k
    slopes = (root @ root)[:, chosen]
    others = root @ rng.standard_normal((k, n_draws))
    others -= slopes * others[chosen, np.arange(n_draws)]
    depth = (np.arange(n_draws) + 0.5) / n_draws

    def excess(z: float) -> float:
        tail = ndtr(-z)
        n_missed = (np.abs(others - slopes * ndtri(tail * depth)) > z).sum(axis=0)
        return float(np.log(2 * k * tail * np.mean(1 / n_missed) / (1 - level)))

    sidak = float(-ndtri(-np.expm1(np.log(level) / k) / 2))  # enough for any correlations
    if excess(sidak) >= 0:
        return sidak
    return (
        single if excess(single) <= 0 else scipy.optimize.brentq(excess, single, sidak, xtol=1e-4)
    )
