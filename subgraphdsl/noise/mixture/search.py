"""The global maximum of the likelihood, among those whose labels are not switched."""

from collections.abc import Iterator, Sequence
from operator import attrgetter

import numpy as np
from scipy.special import expit, logit, xlogy

from subgraphdsl.core.arrays import Bools, Floats, Ints
from subgraphdsl.noise.mixture.likelihood import Likelihood, Point
from subgraphdsl.noise.mixture.moment_matching import match_moments
from subgraphdsl.noise.mixture.optimiser import Maximum, local_maximum
from subgraphdsl.noise.scores.parameters import ALPHA, BETA, DELTA, TINY_RATE, log_choose

_MOST_LEADERS = 8
_MOST_THRESHOLDS, _SPREAD_STARTS = 100, 12
_LOGIT_OF_ONE = 60.0
_DECISIVE = 10.0  # the ratio of the signal to the deviance, past which a maximum has no rival


def global_maximum(likelihood: Likelihood) -> Maximum:
    if likelihood.is_one_histogram:
        return _of_one_histogram(likelihood)
    maxima: list[Maximum] = []

    def search_from(posterior: Sequence[Floats]) -> None:
        found = local_maximum(likelihood, _start(likelihood, posterior), maxima)
        if all(found is not each for each in maxima):
            maxima.append(found)

    for is_edge in _splits(likelihood):
        search_from([np.array([~edge, edge], dtype=float) for edge in is_edge])
        if not likelihood.design.has_free_rates:  # the likelihood is then concave
            return maxima[0]

    # A search can end with a group's labels switched. Switch them back, and search again.
    for point in [maximum.point for maximum in maxima]:
        if (switched := likelihood.labels_switched(point)).any():
            steps = np.where(switched, -1, 1)
            search_from([p[::step] for p, step in zip(point.posterior, steps, strict=True)])

    # Groups that share few rates have their own maxima, so join each one's best.
    if len(maxima) > 1 and len(likelihood.groups) > 1:
        points = [maximum.point for maximum in maxima]
        llf = [np.where(likelihood.labels_switched(p), -np.inf, p.llf_by_group) for p in points]
        best = np.argmax(llf, axis=0)
        search_from([points[which].posterior[group] for group, which in enumerate(best)])

    def merit(maximum: Maximum) -> tuple[int, float]:
        shows_states = likelihood.signal(maximum.point) >= likelihood.least_signal()
        switched = shows_states & likelihood.labels_switched(maximum.point)
        return -int(switched.sum()), maximum.point.llf

    return max(maxima, key=merit)


def _start(likelihood: Likelihood, posterior: Sequence[Floats]) -> Point:
    """The parameters that these true states suggest, kept off 0 and 1."""
    hits, misses = likelihood.expected(posterior)
    hits, misses = hits + 0.25, misses + 0.75
    weights = hits * misses / (hits + misses)
    return likelihood.at(likelihood.design.nearest(np.log(hits / misses), weights))


def _splits(likelihood: Likelihood) -> Iterator[list[Bools]]:
    """Guesses at which outcomes are edges: by the share of sightings, or by one class's word."""
    groups = likelihood.groups
    seen = [group.seen.sum(axis=1) for group in groups]
    measured = [group.tallies[:, :-1].sum(axis=1) for group in groups]
    guesses = [
        [(s > 0) & (s >= share * n) for s, n in zip(seen, measured, strict=True)]
        for share in (1 / 2, 1 / 4, 1 / 10, 3 / 4, 0, 1)
    ]
    guesses.append([s >= 2 for s in seen])

    # Replicates that agree among themselves can have a maximum of their own.
    n_classes = likelihood.design.n_classes
    if n_classes > 1:
        by_size = np.argsort(likelihood.sightings[0].sum(axis=0), kind="stable")
        leaders = by_size if n_classes <= _MOST_LEADERS else by_size[[0, n_classes // 2, -1]]
        guesses += [[group.seen[:, k] > group.unseen[:, k] for group in groups] for k in leaders]

    tried = set()
    for guess in guesses:
        if (key := np.concatenate(guess).tobytes()) not in tried:
            tried.add(key)
            yield guess


def _of_one_histogram(likelihood: Likelihood) -> Maximum:
    """One histogram offers better starts, and a way to see that a maximum is the global one."""
    (group,), stated = likelihood.groups, likelihood.design.stated_rates
    seen, n_tries = group.seen[:, 0].astype(np.int64), group.n_tries
    maxima = []
    if (matched := match_moments(seen, group.counts, n_tries, stated)) is not None:
        start = likelihood.at(logit(np.maximum(matched, TINY_RATE)))
        if n_tries == stated.replicates_needed:  # it reproduces the histogram: nothing beats that
            return Maximum.at(likelihood, start)
        maxima.append(local_maximum(likelihood, start, is_near=True))

        # The histogram determines the parameters. So if it lies far nearer to this mixture than
        # to any single binomial, all that fit it as well are close by.
        shares = group.counts / group.counts.sum()
        saturated = xlogy(group.counts, shares).sum() - group.counts @ log_choose(n_tries)[seen]
        deviance, (signal,) = 2 * (saturated - maxima[0].point.llf), likelihood.signal(start)
        if not stated.unknown or signal > _DECISIVE * (deviance + likelihood.least_signal()):
            return maxima[0]
    for start in _threshold_starts(likelihood, seen):
        maxima.append(local_maximum(likelihood, start, maxima))
    return max(maxima, key=attrgetter("point.llf"))


def _threshold_starts(likelihood: Likelihood, seen: Ints) -> list[Point]:
    """Every fit calls the pairs above some soft threshold edges, so start from hard ones.

    Those that beat their neighbours are kept, with an even spread of the others.
    """
    stated, starts = likelihood.design.stated_rates, []
    cuts = np.append(np.sort(seen), np.inf)
    for cut in cuts[np.unique(np.linspace(0, len(cuts) - 1, _MOST_THRESHOLDS).astype(int))]:
        start = _start(likelihood, [np.array([seen < cut, seen >= cut], dtype=float)])
        if start.llf == -np.inf and len(stated.unknown) == 1:
            known, free = (BETA, ALPHA) if stated.alpha is None else (ALPHA, BETA)
            logits = start.logits.copy()
            logits[free] = logit(expit(-logits[known]) / 2)  # half of the room that is left
            start = likelihood.at(logits)
        starts.append(start)
    llf = np.array([-np.inf, *(start.llf for start in starts), -np.inf])
    keep = (llf[1:-1] > llf[:-2]) & (llf[1:-1] >= llf[2:])
    if stated.unknown:  # else the likelihood is concave, and one start is enough
        keep[1 : -1 : 1 + len(starts) // _SPREAD_STARTS] = True
    kept = [start for start, k in zip(starts, keep, strict=True) if k]

    # A network that is empty or complete can be the likeliest, and is slow to reach from inside.
    for start, delta in ((starts[0], _LOGIT_OF_ONE), (starts[-1], -_LOGIT_OF_ONE)):
        kept.append(likelihood.at(np.append(start.logits[:DELTA], delta)))
    return sorted(
        (start for start in kept if start.llf > -np.inf), key=attrgetter("llf"), reverse=True
    )
