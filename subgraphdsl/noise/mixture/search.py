"""The highest peak of the likelihood, among those where a true edge is the more often seen."""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy.special import expit, xlogy

from subgraphdsl.core.arrays import Bools, Floats
from subgraphdsl.noise.mixture.likelihood import JointLikelihood, Peak, Point
from subgraphdsl.noise.scores.parameters import DELTA

LEAST_SIGNAL = 9.0
_SIGNAL_BY_CHANCE = 1.5  # allowed for each further class or group, which adds a free parameter
_MOST_LEADERS = 8


def highest_peak(likelihood: JointLikelihood) -> Peak:
    peaks: list[Peak] = []

    def climb_from(posterior: Sequence[Floats]) -> None:
        if peak := likelihood.climb(likelihood.start(posterior), peaks):
            peaks.append(peak)

    design = likelihood.design
    rates_are_free = design.matrix[design.kinds != DELTA].any()
    for is_edge in _splits(likelihood):
        climb_from([np.array([~edge, edge], dtype=float) for edge in is_edge])
        if not rates_are_free:  # the likelihood is then concave
            return peaks[0]

    # A climb can end with a group's two states swapped. Swap them back, and climb again.
    for point in [peak.point for peak in peaks]:
        if not (upright := is_upright(likelihood, point)).all():
            steps = np.where(upright, 1, -1)
            climb_from([p[::step] for p, step in zip(point.posterior, steps, strict=True)])

    # Groups that share few rates have their own peaks, so join each one's best.
    if len(peaks) > 1 and len(likelihood.groups) > 1:
        heights = [
            np.where(is_upright(likelihood, p.point), p.point.heights, -np.inf) for p in peaks
        ]
        best = np.argmax(heights, axis=0)
        climb_from([peaks[peak].point.posterior[group] for group, peak in enumerate(best)])

    def merit(peak: Peak) -> tuple[int, float]:
        shows_states = signal(likelihood, peak.point) >= least_signal(likelihood)
        swapped = shows_states & ~is_upright(likelihood, peak.point)
        return -int(swapped.sum()), peak.point.height

    return max(peaks, key=merit)


def is_upright(likelihood: JointLikelihood, point: Point) -> Bools:
    """For each group, whether its edges are seen more often than its non-edges, on average."""
    rates = expit(point.logits)[likelihood.design.cells[:, :-1]]
    alpha, beta = np.split(rates, 2, axis=1)
    seen, unseen = sightings(likelihood)
    return ((seen + unseen) * (1 - alpha - beta)).sum(axis=1) > 0


def sightings(likelihood: JointLikelihood) -> tuple[Floats, Floats]:
    """How many reports show a pair, and how many do not: (groups, classes) each."""
    totals = np.array([group.counts @ group.tallies for group in likelihood.groups])
    seen, unseen = np.split(totals[:, :-1], 2, axis=1)
    return seen, unseen


def signal(likelihood: JointLikelihood, point: Point) -> Floats:
    """For each group, twice the log-likelihood ratio against replicates that are unrelated."""
    seen, unseen = sightings(likelihood)
    if likelihood.design.n_kinds_of_replicate == 1:  # then they are seen at one rate, too
        seen, unseen = seen.sum(axis=1, keepdims=True), unseen.sum(axis=1, keepdims=True)
    total = np.maximum(seen + unseen, 1)
    unrelated = (xlogy(seen, seen / total) + xlogy(unseen, unseen / total)).sum(axis=1)
    return 2 * (point.heights - unrelated)


def least_signal(likelihood: JointLikelihood, n_groups: float | Floats = 1) -> float | Floats:
    """The signal that shows a network in this many groups together."""
    n_more = likelihood.design.n_kinds_of_replicate - 1 + n_groups - 1
    return LEAST_SIGNAL + _SIGNAL_BY_CHANCE * n_more


def _splits(likelihood: JointLikelihood) -> Iterator[list[Bools]]:
    """Guesses at which outcomes are edges: by the share of sightings, or by one class's word."""
    groups = likelihood.groups
    seen = [group.seen.sum(axis=1) for group in groups]
    measured = [group.tallies[:, :-1].sum(axis=1) for group in groups]
    guesses = [
        [(s > 0) & (s >= share * n) for s, n in zip(seen, measured, strict=True)]
        for share in (1 / 2, 1 / 4, 1 / 10, 3 / 4, 0, 1)
    ]
    guesses.append([s >= 2 for s in seen])

    # Replicates that agree among themselves can have a peak of their own.
    n_classes = groups[0].seen.shape[1]
    if n_classes > 1:
        by_size = np.argsort(sightings(likelihood)[0].sum(axis=0), kind="stable")
        leaders = by_size if n_classes <= _MOST_LEADERS else by_size[[0, n_classes // 2, -1]]
        guesses += [[group.seen[:, k] > group.unseen[:, k] for group in groups] for k in leaders]

    tried = set()
    for guess in guesses:
        if (key := np.concatenate(guess).tobytes()) not in tried:
            tried.add(key)
            yield guess
