"""Cutting each level into strata, and finding the strata of an audit that exists already."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from subgraphdsl.auditing.frame import LevelFrame, SamplingFrame
from subgraphdsl.core.arrays import Floats, Ints
from subgraphdsl.core.errors import DataError
from subgraphdsl.networks.audited_pairs import AuditedPairs, AuditStrata
from subgraphdsl.noise.audit.variance import StratumMoments

_STRATA_PER_ROOT = 0.3
"""A level that will get n pairs is cut into this many strata times sqrt(n). More would fit the
importance better, but each stratum whose verdicts all agree lengthens the intervals."""
_MOST_STRATA = 12
_EVENING = 0.8
"""The strata share the importance to this power equally. Under 1, it tempers the guesses."""


@dataclass(frozen=True, eq=False)
class AuditStratum:
    part: LevelFrame
    classes: range

    @cached_property
    def size(self) -> int:
        return int(self.part.pool.sizes[self.classes].sum())

    @cached_property
    def examples(self) -> Ints:
        """The places among `part.keys` of those that are in this stratum."""
        classes = self.part.classes
        return np.flatnonzero((classes >= self.classes.start) & (classes < self.classes.stop))

    def draw(self, count: int, taken: Ints, rng: np.random.Generator) -> Ints:
        """A simple random sample of its pairs but the `taken` ones, in random order."""
        ranks = rng.choice(self.size, count + len(taken), replace=False)
        keys = self.part.pool.members(self.classes, ranks)
        return keys[~np.isin(keys, taken)][:count]


def cut_strata(frame: SamplingFrame, n_pairs: int) -> list[AuditStratum]:
    """For an audit of this many pairs, from the lowest level and importance to the highest."""
    totals = np.array([part.weights @ part.importance for part in frame.parts])
    wanted = np.rint(_STRATA_PER_ROOT * np.sqrt(n_pairs * totals / totals.sum()))
    strata = []
    for part, count in zip(frame.parts, np.clip(wanted, 1, _MOST_STRATA), strict=True):
        so_far = np.cumsum(np.bincount(part.classes, part.weights * part.importance**_EVENING))
        goals = so_far[-1] * np.arange(1, count) / count
        cuts = {1 + int(np.abs(so_far[:-1] - goal).argmin()) for goal in goals if len(so_far) > 1}
        strata += [
            AuditStratum(part, range(*run)) for run in pairwise([0, *sorted(cuts), len(so_far)])
        ]
    return strata


def rebuild_strata(
    frame: SamplingFrame, audit: AuditedPairs, stated: AuditStrata
) -> list[AuditStratum]:
    """The strata that have the stated sizes and hold the audit's pairs, in the stated order.

    A level's strata follow each other by importance, so their sizes say where the cuts were.
    """
    level, found = frame.levels.at(audit.keys), {}
    without_rows = iter(np.setdiff1d(np.arange(len(stated.sizes)), stated.of_pair).tolist())
    for part in frame.parts:
        here = level == part.level
        if not here.any() and audit.strata is None:  # then the strata are the levels
            found[next(without_rows)] = AuditStratum(part, range(len(part.pool.sizes)))
        if not here.any():
            continue
        classes, stratum = part.pool.classes_of(audit.keys[here]), stated.of_pair[here]
        stops = np.cumsum(part.pool.sizes).tolist()
        start = n_before = 0
        for each in dict.fromkeys(stratum[np.argsort(classes)].tolist()):
            n_before += int(stated.sizes[each])
            stop = stops.index(n_before) + 1 if n_before in stops else start
            own = classes[stratum == each]
            if each in found or own.min() < start or own.max() >= stop:
                raise _cannot_rebuild(audit, stated.names[each])
            found[each], start = AuditStratum(part, range(start, stop)), stop
    return [found[each] for each in range(len(stated.sizes))]


def _cannot_rebuild(audit: AuditedPairs, stratum: str) -> DataError:
    return DataError(
        f"{audit.name} cannot be extended, because its stratum {stratum} cannot be rebuilt. Give "
        "the formula, the networks and the options that it was planned with, in the same release "
        "of subgraphdsl. It can still be fitted as it is."
    )


def guessed_moments(
    strata: Sequence[AuditStratum], examples: Sequence[Ints], squares: Sequence[Floats]
) -> StratumMoments:
    """From some of each stratum's `examples`, and their squared gradients: (examples, terms)."""
    share, spread, square = [], [], []
    for stratum, places, squared in zip(strata, examples, squares, strict=True):
        p, weights = stratum.part.probability[places], stratum.part.weights[places]
        weights = weights / weights.sum()
        share.append(weights @ p)
        spread.append((weights * p * (1 - p)) @ squared)
        square.append(weights @ squared)
    sizes = np.array([stratum.size for stratum in strata])
    return StratumMoments(sizes, np.array(share), np.array(spread), np.array(square))
