"""The queries' totals from the graphs' sums, with care where the terms cancel.

An absent motif must be 0, and not the residue of terms that cancel, lest a ratio divide by it.
"""

from collections.abc import Mapping
from fractions import Fraction
from types import MappingProxyType
from typing import NamedTuple

import numpy as np

from subgraphdsl.core.arrays import Bools, Floats
from subgraphdsl.counting.backends.interface import LARGEST_EXACT
from subgraphdsl.counting.planning.plan import Plan
from subgraphdsl.counting.scores import ScoreTable

_ROUNDING = 16 * np.finfo(float).eps
_LARGEST_DENOMINATOR = 40_320  # the most symmetries that a motif can have
_DIGITS_SHOWN = 6


class Totals(NamedTuple):
    values: Floats
    rounding: Floats
    """About the most that rounding can have changed each by."""


def query_totals(
    plan: Plan,
    sums: Floats,
    scores: ScoreTable,
    mixing: Floats,
    n_nodes: int,
    exact: Mapping[int, int] = MappingProxyType({}),
) -> Totals:
    """`exact` has the sums of some graphs that are too large for a float."""
    polynomial = plan.polynomial
    c, d = scores.background(plan.split).tolist()
    if scores.is_whole and np.isfinite(sums).all():
        # Whole numbers are combined exactly, so only sums that a float has rounded are in doubt.
        whole = np.array([exact.get(g, int(s)) for g, s in enumerate(sums.tolist())], dtype=object)
        by_shape = polynomial.values(whole, n_nodes, int(c), int(d))
        totals = np.array([_exact_sum(weights, by_shape) for weights in mixing])
        is_sure = abs(sums) < LARGEST_EXACT
        is_sure[list(exact)] = True
        if is_sure.all():
            return Totals(totals, np.zeros(len(totals)))
        rounded = polynomial.magnitudes(sums, n_nodes, c, d)
        rounded -= polynomial.magnitudes(sums * is_sure, n_nodes, c, d)
    else:
        totals = mixing @ polynomial.values(sums, n_nodes, c, d)
        rounded = polynomial.magnitudes(sums, n_nodes, c, d)
    return without_residue(totals, abs(mixing) @ rounded)


def without_residue(totals: Floats, magnitudes: Floats) -> Totals:
    """`magnitudes` are what the rounded parts of the totals would be if nothing cancelled."""
    rounding = _ROUNDING * magnitudes
    is_residue = np.isfinite(totals) & (abs(totals) <= rounding)
    return Totals(np.where(is_residue, 0.0, totals), rounding)


def is_rough(totals: Floats, rounding: Floats) -> Bools:
    """Whether rounding may amount to a placement, and reach the digits that reports show."""
    return rounding > np.maximum(0.5, abs(totals) * 10.0**-_DIGITS_SHOWN)


def _exact_sum(weights: Floats, values: np.ndarray) -> float:
    used = np.flatnonzero(weights)
    return float(sum(_fraction(weights[i]) * values[i] for i in used))


def _fraction(weight: float) -> Fraction:
    """A weight such as 1 / 3 is taken as the fraction that it was rounded from."""
    simple = Fraction(weight).limit_denominator(_LARGEST_DENOMINATOR)
    return simple if abs(float(simple) - weight) <= _ROUNDING * abs(weight) else Fraction(weight)
