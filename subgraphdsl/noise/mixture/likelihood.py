"""The likelihood of all the reports, and the climb to its nearest peak.

Were the true states known, each chance t would have its *hits* and *misses*: errors and right
reports for a rate, edges and non-edges for a delta. With their expected numbers in their place,

    gradient by logit t  =  hits (1 - t) - misses t
    information          =  diagonal of (hits + misses) t (1 - t)  -  sum over pairs of p0 p1 d d'

where d is a pair's gradient as an edge less its gradient as a non-edge (Louis's formula). The
first part alone gives the EM step, and the whole gives Newton's.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import expit, log_expit

from subgraphdsl.core.arrays import Floats, Ints
from subgraphdsl.noise.mixture.design import Design
from subgraphdsl.noise.scores.parameters import EDGE, NON_EDGE
from subgraphdsl.noise.strata.reports import Reports
from subgraphdsl.noise.strata.strata import Strata

_MAX_STEPS = 300
_EM_STEPS = 2  # at least
_EM_FAST, _EM_ENOUGH = 0.5, 0.01  # the ratio of two gains in log-likelihood, and a gain
_SHORTER_STEPS = (1 / 2, 1 / 8, 1 / 64)
_ROUNDING = 1e-14  # of a log-likelihood, relative to its size
_CONVERGED = 1e-12  # the gain that the last step promised; taking it squares the error
_FLAT = 1e-10  # the least curvature, as a share of that with the true states known
_NO_PAIRS = 1e-10  # an expected number of pairs, or of errors, that stands for none
_LEAST_SHRINK = 1e-3  # one step leaves a chance at least this share of its distance from 0 or 1


@dataclass(frozen=True)
class GroupCounts:
    """One group's outcomes."""

    rows: Ints
    """Their rows of the `Reports`."""
    tallies: Floats
    """For each: how many of each class saw the pair, how many measured and did not, and a 1."""
    counts: Floats

    @classmethod
    def split(cls, strata: Strata, reports: Reports) -> list[Self]:
        group, found = strata.group[reports.stratum], []
        order = np.argsort(group, kind="stable")
        for rows in np.split(order, np.cumsum(np.bincount(group))[:-1]):
            seen, sizes = reports.seen[rows], strata.sizes[reports.stratum[rows]]
            tallies = np.column_stack([seen, sizes - seen, np.ones(len(rows))])
            found.append(cls(rows, tallies, reports.counts[rows].astype(float)))
        return found

    @property
    def seen(self) -> Floats:
        return self.tallies[:, : self.tallies.shape[1] // 2]

    @property
    def unseen(self) -> Floats:
        return self.tallies[:, self.tallies.shape[1] // 2 : -1]


@dataclass(frozen=True)
class Point:
    """Values of the chances, and what they make of the data."""

    logits: Floats
    heights: Floats
    """Each group's log-likelihood."""
    posterior: list[Floats]
    """For each group, the chance of each true state: (true states, outcomes)."""

    @property
    def height(self) -> float:
        return float(self.heights.sum())


@dataclass(frozen=True)
class Peak:
    point: Point
    hits: Floats
    misses: Floats
    promise: float
    """The gain that a further step promised: all but 0, unless the climb was cut short."""

    @property
    def exposure(self) -> Floats:
        """The expected number of reports, or of pairs, that each chance governs."""
        return self.hits + self.misses


@dataclass(frozen=True)
class JointLikelihood:
    design: Design
    groups: Sequence[GroupCounts]

    def at(self, logits: Floats) -> Point:
        cells, n = self.design.cells, self.design.cells.shape[1] // 2
        log_t, log_rest = log_expit(logits)[cells], log_expit(-logits)[cells]
        # The log of the joint chance is linear in the tallies, with these coefficients.
        as_non_edge = np.concatenate([log_t[:, :n], log_rest[:, :n], log_rest[:, -1:]], axis=1)
        as_edge = np.concatenate([log_rest[:, n:-1], log_t[:, n:]], axis=1)
        coefficients = np.stack([as_non_edge, as_edge], axis=1)
        heights, posterior = [], []
        for group, by_state in zip(self.groups, coefficients, strict=True):
            log_joint = by_state @ group.tallies.T
            log_m = np.logaddexp(log_joint[NON_EDGE], log_joint[EDGE])
            heights.append(log_m @ group.counts)
            posterior.append(np.exp(log_joint - log_m))
        return Point(logits, np.array(heights), posterior)

    def expected_by_cell(self, posterior: Sequence[Floats]) -> tuple[Floats, Floats]:
        """The hits and the misses: (groups, parameters of a stratum)."""
        n = self.design.cells.shape[1] // 2
        sums = np.array(
            [(p * g.counts) @ g.tallies for g, p in zip(self.groups, posterior, strict=True)]
        )
        non_edges, edges = sums[:, NON_EDGE], sums[:, EDGE]
        hits = np.concatenate([non_edges[:, :n], edges[:, n:]], axis=1)
        misses = np.concatenate([non_edges[:, n:-1], edges[:, :n], non_edges[:, -1:]], axis=1)
        return hits, misses

    def expected(self, posterior: Sequence[Floats]) -> tuple[Floats, Floats]:
        """The hits and the misses of each chance."""
        hits, misses = self.expected_by_cell(posterior)
        return self.design.total(hits), self.design.total(misses)

    def start(self, posterior: Sequence[Floats]) -> Point:
        """The chances that these true states suggest, kept off 0 and 1."""
        hits, misses = self.expected(posterior)
        hits, misses = hits + 0.25, misses + 0.75
        weights = hits * misses / (hits + misses)
        return self.at(self.design.nearest(np.log(hits / misses), weights))

    def climb(self, point: Point, known: Sequence[Peak] = ()) -> Peak | None:
        """The peak above this point, or None if the way leads to a `known` one."""
        promise, gains = np.inf, [np.inf]
        for _ in range(_MAX_STEPS):
            if any(_is_below(point, peak) for peak in known):
                return None
            slope = _Slope(self, point)
            # EM is cheap, and cannot leap to another peak. Take it first, and while it is fast.
            if len(gains) <= _EM_STEPS or _EM_ENOUGH < gains[-1] < gains[-2] * _EM_FAST:
                after = max(point, slope.moved(slope.em_step()), key=_height)
                gains.append(after.height - point.height)
                point = after
                continue
            newton = slope.newton_step()
            promise, full = float(slope.gradient @ newton), slope.moved(newton)
            # Near the top, rounding hides the gain, but the full step is still right.
            rounding = _ROUNDING * abs(point.height) + _CONVERGED
            if full.height - point.height >= promise / 4 - rounding:
                point = full
            else:
                steps = [slope.em_step(), *(length * newton for length in _SHORTER_STEPS)]
                best = max([full, *map(slope.moved, steps)], key=_height)
                if best.height <= point.height + rounding:
                    break
                point = best
            if promise < _CONVERGED:
                break
        return Peak(point, *self.expected(point.posterior), promise)

    def missing_information(self, point: Point, loadings: Floats) -> Floats:
        """The sum over pairs of p0 p1 d d', by the parameters that `loadings` maps to logits."""
        n, t = self.design.cells.shape[1] // 2, expit(point.logits)
        by_logits = np.zeros((len(t), len(t)))
        for group, p, cells in zip(self.groups, point.posterior, self.design.cells, strict=True):
            doubt = p[NON_EDGE] * p[EDGE] * group.counts
            matters = doubt > _NO_PAIRS**2  # with many replicates, most outcomes leave no doubt
            d = group.tallies[matters]
            sizes = d[:, :n] + d[:, n:-1]
            d[:, :n] = sizes * t[cells[:n]] - d[:, :n]
            d[:, n:-1] -= sizes * t[cells[n:-1]]
            np.add.at(by_logits, (cells[:, None], cells), (d.T * doubt[matters]) @ d)
        return loadings.T @ by_logits @ loadings


class _Slope:
    """The likelihood around a point, by the logits of the basis chances that are free to move."""

    def __init__(self, likelihood: JointLikelihood, point: Point) -> None:
        self._likelihood, self._point = likelihood, point
        hits, misses = likelihood.expected(point.posterior)
        t, rest, exposure = expit(point.logits), expit(-point.logits), hits + misses
        weights = exposure * t * rest
        basis, loadings = likelihood.design.basis(weights)
        gradient = (hits * rest - misses * t) @ loadings

        # A chance stays if it is at a bound and is pushed outwards, or if no pair depends on it.
        at_bound = (np.minimum(t, rest) * np.maximum(exposure, 1))[basis] < _NO_PAIRS
        outwards = gradient * point.logits[basis] >= 0
        moves = ~(at_bound & outwards) & (exposure[basis] > _NO_PAIRS) & (weights[basis] > 0)
        self._t, self._rest = t[basis[moves]], rest[basis[moves]]
        self._loadings, self.gradient = loadings[:, moves], gradient[moves]
        self._complete = (self._loadings.T * weights) @ self._loadings
        self._scale = 1 / np.sqrt(self._complete.diagonal())

    def em_step(self) -> Floats:
        return self._uphill(self._complete)

    def newton_step(self) -> Floats:
        missing = self._likelihood.missing_information(self._point, self._loadings)
        # Away from the nearer bound, use the curvature by the chance itself, which has this term
        # more. Towards it, that by the logit, whose step ends at the bound and not past it.
        away = np.maximum(self.gradient * (self._rest - self._t), 0)
        return self._uphill(self._complete - missing + np.diag(away))

    def moved(self, step: Floats) -> Point:
        """The step is taken in the chances themselves, t + t (1 - t) step, so it can reach 0."""
        of_t = np.maximum(1 + self._rest * step, _LEAST_SHRINK)
        of_rest = np.maximum(1 - self._t * step, _LEAST_SHRINK)
        return self._likelihood.at(self._point.logits + self._loadings @ np.log(of_t / of_rest))

    def _uphill(self, information: Floats) -> Floats:
        """information^-1 gradient, with each eigenvalue replaced by its size."""
        sizes, axes = np.linalg.eigh(information * self._scale * self._scale[:, None])
        along = (self.gradient * self._scale) @ axes / np.maximum(np.abs(sizes), _FLAT)
        return axes @ along * self._scale


def _height(point: Point) -> float:
    return point.height


def _is_below(point: Point, peak: Peak) -> bool:
    """Whether it is lower, and each chance is within one binomial standard error of the peak's."""
    t, top = expit(point.logits), expit(peak.point.logits)
    variance = np.maximum(t, top) * np.maximum(1 - np.minimum(t, top), _NO_PAIRS)
    distance = ((peak.exposure + 1) * (t - top) ** 2 / (variance + _NO_PAIRS**2)).max()
    return bool(distance < 1 and point.height <= peak.point.height + _CONVERGED**0.5)
