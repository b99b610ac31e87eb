"""Intervals for the error rates, which stay in range and have some width at an estimate of 0."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from subgraphdsl.core.arrays import Floats
from subgraphdsl.core.roots import root_between
from subgraphdsl.noise.mixture.design import RateDesign
from subgraphdsl.noise.mixture.estimates import ALMOST_ONE, FittedParameters
from subgraphdsl.noise.mixture.likelihood import Likelihood
from subgraphdsl.noise.mixture.optimiser import local_maximum
from subgraphdsl.noise.mixture.search import global_maximum
from subgraphdsl.noise.scores.parameters import TINY_RATE
from subgraphdsl.noise.stated import RATES

_SAME_MAXIMUM = 1e-6  # a difference in the root of the deviance


def profile_interval(fitted: FittedParameters, rate: int, z: float) -> tuple[float, float]:
    """The values of alpha or beta at which the deviance of one histogram is at most z^2."""
    likelihood, top, estimate = fitted.likelihood, fitted.maximum.point, fitted.values[rate]
    stated, n_pairs = likelihood.design.stated_rates, likelihood.groups[0].counts.sum()
    n_reports = sum(each.sum() for each in likelihood.sightings)

    def fixed_at(value: float) -> Likelihood:
        design = RateDesign.of_equal_rates(stated._replace(**{RATES[rate]: value}))
        return replace(likelihood, design=design)

    def excess(llf: float) -> float:
        return np.sqrt(2 * max(top.llf - llf, 0.0)) - z

    def anywhere(value: float) -> float:
        return excess(global_maximum(fixed_at(value)).point.llf)

    def nearby(value: float) -> float:
        fixed = fixed_at(value)
        start = fixed.at(np.where(np.isnan(fixed.design.stated), top.logits, fixed.design.offset))
        if start.llf == -np.inf:
            return anywhere(value)
        return excess(local_maximum(fixed, start, is_near=True).point.llf)

    def end(function: Callable[[float], float], limit: float) -> float:
        # Walk outwards by growing steps, so that the root is bracketed at its own scale.
        inner, step = estimate, max(estimate / np.sqrt(n_pairs), 1 / n_reports)
        while inner != limit:
            outer = limit if step >= abs(limit - inner) else inner + np.sign(limit - inner) * step
            if function(outer) > 0:
                return root_between(function, inner, outer, 1e-10 * step)
            inner, step = outer, 4 * step
        return limit

    def checked_end(limit: float) -> float:
        """Following the fit's own maximum is quick, and right unless another one overtakes it."""
        found = end(nearby, limit)
        is_right = found == limit or anywhere(found) > -_SAME_MAXIMUM
        return found if is_right else end(anywhere, limit)

    switching_point = 1 - (stated[1 - rate] or 0.0)
    return checked_end(0.0), checked_end(switching_point * ALMOST_ONE)


def wilson_intervals(found: Floats, n_reports: Floats, std_err: Floats, z: float) -> Floats:
    """The values t within z standard errors of each estimate, as the errors are at t.

    The variance at t is t (1 - t) / n, as if the true states were known, plus whatever more the
    fit found.
    """
    n = np.maximum(n_reports, TINY_RATE)
    more = np.maximum(np.nan_to_num(std_err) ** 2 - found * (1 - found) / n, 0)
    # (t - found)^2 = z^2 (more + t (1 - t) / n) is a quadratic in t.
    k = z**2 / n
    centre = (found + k / 2) / (1 + k)
    half = np.sqrt(k * found * (1 - found) + k**2 / 4 + (1 + k) * z**2 * more) / (1 + k)
    lower, upper = np.minimum(centre - half, found), np.maximum(centre + half, found)
    return np.clip(np.column_stack([lower, upper]), 0, np.maximum(found, ALMOST_ONE)[:, None])
