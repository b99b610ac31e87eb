"""From a starting point to the nearest maximum of the likelihood, by EM and Newton steps."""

from collections.abc import Sequence
from dataclasses import dataclass
from operator import attrgetter
from typing import Self

import numpy as np
from scipy.special import expit

from subgraphdsl.core.arrays import Floats
from subgraphdsl.noise.mixture.likelihood import NO_PAIRS, Likelihood, Point

_MAX_STEPS = 300
_EM_STEPS = 2  # at least, from a rough start
_EM_FAST, _EM_ENOUGH = 0.5, 0.01  # the ratio of two gains in log-likelihood, and a gain
_SHORTER_STEPS = (1 / 2, 1 / 8, 1 / 64)
_ROUNDING = 1e-14  # of a log-likelihood, relative to its size
_CONVERGED = 1e-12  # the gain that the last step predicted; taking it squares the error
_FLAT = 1e-10  # the least curvature, as a share of that with the true states known
_LEAST_SHRINK = 1e-3  # one step leaves a parameter at least this share of its distance from 0 or 1
_LLF = attrgetter("llf")


@dataclass(frozen=True)
class Maximum:
    point: Point
    exposure: Floats
    """The expected number of reports, or of pairs, that each parameter governs."""
    predicted_gain: float
    """Of a further step: all but 0, unless the optimiser was cut short."""

    @classmethod
    def at(cls, likelihood: Likelihood, point: Point, predicted_gain: float = 0.0) -> Self:
        hits, misses = likelihood.expected(point.posterior)
        return cls(point, hits + misses, predicted_gain)

    def attracts(self, point: Point) -> bool:
        """Whether the point is lower, and within a binomial standard error in each parameter."""
        t, top = expit(point.logits), expit(self.point.logits)
        variance = np.maximum(t, top) * np.maximum(1 - np.minimum(t, top), NO_PAIRS)
        distance = ((self.exposure + 1) * (t - top) ** 2 / (variance + NO_PAIRS**2)).max()
        return bool(distance < 1 and point.llf <= self.point.llf + _CONVERGED**0.5)


def local_maximum(
    likelihood: Likelihood, point: Point, known: Sequence[Maximum] = (), *, is_near: bool = False
) -> Maximum:
    """The maximum that this point leads to. If that is a `known` one, it is not found again.

    A point that `is_near` its maximum needs no EM steps.
    """
    predicted, gains = np.inf, [np.inf]
    for _ in range(_MAX_STEPS):
        for maximum in known:
            if maximum.attracts(point):
                return maximum
        slope = _Slope(likelihood, point)
        # EM is cheap, and cannot leap to another maximum. Take it first, and while it is fast.
        is_early = len(gains) <= _EM_STEPS
        if not is_near and (is_early or _EM_ENOUGH < gains[-1] < gains[-2] * _EM_FAST):
            after = max(point, slope.moved(slope.em_step()), key=_LLF)
            gains.append(after.llf - point.llf)
            point = after
            continue
        newton = slope.newton_step()
        predicted, full = float(slope.gradient @ newton), slope.moved(newton)
        # Near the maximum, rounding hides the gain, but the full step is still right.
        rounding = _ROUNDING * abs(point.llf) + _CONVERGED
        if full.llf - point.llf >= predicted / 4 - rounding:
            point = full
        else:
            steps = [slope.em_step(), *(length * newton for length in _SHORTER_STEPS)]
            best = max([full, *map(slope.moved, steps)], key=_LLF)
            if best.llf <= point.llf + rounding:
                break
            point = best
        if predicted < _CONVERGED:
            break
    return Maximum.at(likelihood, point, predicted)


class _Slope:
    """The likelihood around a point, by the logits of the free parameters that can move."""

    def __init__(self, likelihood: Likelihood, point: Point) -> None:
        self._likelihood, self._point = likelihood, point
        hits, misses = likelihood.expected(point.posterior)
        t, rest, exposure = expit(point.logits), expit(-point.logits), hits + misses
        weights = exposure * t * rest
        basis, loadings = likelihood.design.basis(weights)
        gradient = (hits * rest - misses * t) @ loadings

        # A parameter stays if it is at a bound and is pushed outwards, or if no pair depends on it.
        at_bound = (np.minimum(t, rest) * np.maximum(exposure, 1))[basis] < NO_PAIRS
        outwards = gradient * point.logits[basis] >= 0
        moves = ~(at_bound & outwards) & (exposure[basis] > NO_PAIRS) & (weights[basis] > 0)
        self._t, self._rest = t[basis[moves]], rest[basis[moves]]
        self._loadings, self.gradient = loadings[:, moves], gradient[moves]
        self._complete = (self._loadings.T * weights) @ self._loadings
        self._scale = 1 / np.sqrt(self._complete.diagonal())

    def em_step(self) -> Floats:
        return self._ascent(self._complete)

    def newton_step(self) -> Floats:
        missing = self._likelihood.missing_information(self._point, self._loadings)
        # Away from the nearer bound, use the curvature by the parameter itself, which has this
        # term more. Towards it, that by the logit, whose step ends at the bound and not past it.
        away = np.maximum(self.gradient * (self._rest - self._t), 0)
        return self._ascent(self._complete - missing + np.diag(away))

    def moved(self, step: Floats) -> Point:
        """The step is taken in the parameters themselves, t + t (1 - t) step, so it can reach 0."""
        of_t = np.maximum(1 + self._rest * step, _LEAST_SHRINK)
        of_rest = np.maximum(1 - self._t * step, _LEAST_SHRINK)
        return self._likelihood.at(self._point.logits + self._loadings @ np.log(of_t / of_rest))

    def _ascent(self, information: Floats) -> Floats:
        """information^-1 gradient, with each eigenvalue replaced by its size."""
        sizes, axes = np.linalg.eigh(information * self._scale * self._scale[:, None])
        along = (self.gradient * self._scale) @ axes / np.maximum(np.abs(sizes), _FLAT)
        return axes @ along * self._scale
