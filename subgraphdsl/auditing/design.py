"""An audit's design: its strata, how many pairs each one gets, and the draw of those pairs."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from subgraphdsl.auditing.frame import SamplingFrame
from subgraphdsl.auditing.strata import AuditStratum, cut_strata, guessed_moments, rebuild_strata
from subgraphdsl.core.arguments import option
from subgraphdsl.core.arrays import Ints
from subgraphdsl.core.errors import DataError, SubgraphDSLError
from subgraphdsl.estimation.copies import Copies
from subgraphdsl.networks.audited_pairs import NO_AUDIT, AuditedPairs, AuditStrata
from subgraphdsl.noise.audit.levels import Levels
from subgraphdsl.noise.audit.sample import strata_of
from subgraphdsl.noise.audit.variance import StratumMoments

_FEWEST, _ENOUGH = 2, 8
"""A stratum's variance needs the first of these. It gets the second if the audit has room."""
_STEPS = 500


@dataclass(frozen=True, eq=False)
class AuditDesign:
    frame: SamplingFrame
    strata: list[AuditStratum]
    earlier: AuditedPairs
    """The audit that is extended, with its strata stated. It has no rows if this is a new one."""

    @classmethod
    def new(cls, copies: Copies, n_pairs: int, among_seen: bool) -> Self:
        levels = Levels.of(copies.networks)
        if among_seen and not len(levels.keys):
            raise DataError(f"No pair was seen, so {option('among', 'seen')} leaves none to audit.")
        frame = SamplingFrame.of(copies, levels, among_seen)
        strata = cut_strata(frame, n_pairs)
        names = tuple(str(number + 1) for number in range(len(strata)))
        stated = AuditStrata(NO_AUDIT.keys, names, np.array([each.size for each in strata]))
        return cls(frame, strata, replace(NO_AUDIT, strata=stated))

    @classmethod
    def extending(cls, copies: Copies, audit: AuditedPairs) -> Self:
        levels = Levels.of(copies.networks)
        stated, among_seen = strata_of(audit, levels)
        frame = SamplingFrame.of(copies, levels, among_seen)
        earlier = replace(audit, strata=stated)
        return cls(frame, rebuild_strata(frame, audit, stated), earlier)

    @property
    def stated(self) -> AuditStrata:
        assert self.earlier.strata is not None
        return self.earlier.strata

    @property
    def drawn(self) -> Ints:
        """How many pairs each stratum has in the earlier audit."""
        return np.bincount(self.stated.of_pair, minlength=len(self.strata))

    @cached_property
    def _moments(self) -> StratumMoments:
        examples = [stratum.examples for stratum in self.strata]
        squares = [stratum.part.influence[stratum.examples, None] for stratum in self.strata]
        return guessed_moments(self.strata, examples, squares)

    @property
    def fewest(self) -> int:
        """The least number of new pairs that gives every stratum a variance."""
        return int(np.maximum(np.minimum(self.stated.sizes, _FEWEST) - self.drawn, 0).sum())

    def allocate(self, n_new: int) -> Ints:
        """Each stratum's pairs in all, if each new one goes where it lowers the variance most.

        The verdicts so far have no say, since a sample that follows them would be biased.
        """
        sizes, drawn = self.stated.sizes, self.drawn
        if n_new < self.fewest:
            raise SubgraphDSLError(
                f"{n_new} pairs are too few: these strata need at least {self.fewest}, and most "
                f"audits need hundreds. Raise {option('pairs')}."
            )
        total = drawn.sum() + n_new
        if total >= sizes.sum():
            return sizes
        counts = np.maximum(drawn, np.minimum(sizes, _FEWEST))
        roomier = np.maximum(counts, np.minimum(sizes, min(total // (2 * len(sizes)), _ENOUGH)))
        counts = roomier if roomier.sum() <= total else counts
        at_once = max(1, n_new // _STEPS)
        while (left := total - counts.sum()) > 0:
            steps = np.minimum(sizes - counts, min(at_once, left))
            gains = (self._moments.variance(counts) - self._moments.variance(counts + steps))[:, 0]
            best = np.where(steps > 0, gains / np.maximum(steps, 1), -np.inf).argmax()
            counts[best] += steps[best]
        return counts

    def draw(self, n_new: int, rng: np.random.Generator) -> AuditedPairs:
        """The earlier audit's rows, and then the new ones."""
        earlier, stated = self.earlier, self.stated
        counts = self.allocate(n_new) - self.drawn
        keys = [
            stratum.draw(count, earlier.keys[stated.of_pair == number], rng)
            for number, (stratum, count) in enumerate(zip(self.strata, counts, strict=True))
        ]
        # Each stratum is spread evenly down the list, so that any first part is a good audit too.
        depth = np.concatenate([(np.arange(count) + rng.random(count)) / count for count in counts])
        order = np.argsort(depth)
        of_pair = np.repeat(np.arange(len(counts)), counts)[order]
        others = earlier.other_columns
        n_rows = len(earlier.keys) + len(order)
        return AuditedPairs(
            keys=np.concatenate([earlier.keys, np.concatenate(keys)[order]]),
            verdicts=np.concatenate([earlier.verdicts, np.full(len(order), np.nan)]),
            strata=AuditStrata(
                np.concatenate([stated.of_pair, of_pair]), stated.names, stated.sizes
            ),
            other_columns=None if others is None else others.reindex(pd.RangeIndex(n_rows)),
        )
