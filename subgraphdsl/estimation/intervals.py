"""Confidence intervals, one at a time or all at once."""

import math

import numpy as np
import scipy  # it loads scipy.optimize on first use, and most fits never need that
from scipy.special import ndtr, ndtri, stdtr, stdtrit

from subgraphdsl.core.arrays import Floats
from subgraphdsl.estimation.covariance import principal_axes

_DRAWS = 2**14  # they fix the critical value to about 0.005
_ENTRIES = 2**23  # of all the draws, to bound memory with hundreds of terms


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
