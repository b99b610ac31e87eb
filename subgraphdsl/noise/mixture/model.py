"""The mixture at some values of its parameters, one stratum at a time."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from subgraphdsl.core.arrays import Floats, Ints
from subgraphdsl.noise.mixture.design import RateDesign
from subgraphdsl.noise.scores.parameters import EDGE, STATES
from subgraphdsl.noise.scores.stratum import Outcomes, Stratum
from subgraphdsl.noise.scores.support import MAX_EXACT, Support, is_exact
from subgraphdsl.noise.strata.reports import Reports
from subgraphdsl.noise.strata.strata import Strata, rows_by_code

_CHUNK = 2**13  # outcomes that are scored at once, to bound the memory
# Where outcomes are sampled: for each pair that was seen, for each class, and in all the strata.
_SAMPLE_BY_PAIR, _SAMPLE_BY_CLASS, _SAMPLE_IN_ALL = 2, 64, 2**13
_SAMPLES_KEPT = 4
_SMALL = 64  # outcomes of a support that is worth keeping


@dataclass(frozen=True)
class Mixture:
    """The strata, at some values of the parameters."""

    strata: Strata
    reports: Reports
    design: RateDesign
    values: Floats
    """Of the design's parameters. None is 0 or 1."""
    jacobian: Floats
    """Their derivatives by the free parameters: (parameters, free)."""
    _small: dict[int, Support] = field(default_factory=dict)
    _samples: dict[int, tuple[Ints, Floats]] = field(default_factory=dict)
    """The sampled outcomes of the first few strata, which are slow to choose."""

    def with_both_states(self) -> "Mixture":
        """With an edge and a non-edge expected in each group. A score needs both to be possible."""
        deltas, margin = self.design.cells[:, -1], np.minimum(1 / self.strata.group_pairs, 0.5)
        values = self.values.copy()
        values[deltas] = np.minimum(np.maximum(values[deltas], margin), 1 - margin)
        if (values == self.values).all():
            return self
        return Mixture(self.strata, self.reports, self.design, values, self.jacobian)

    @cached_property
    def chain(self) -> Floats:
        """The derivatives of a stratum's parameters: (groups, parameters, free)."""
        return self.jacobian[self.design.cells]

    @cached_property
    def own_parameters(self) -> list[Ints]:
        """For each stratum, where those of the classes that measured it stand in its group's."""
        measured = self.strata.sizes > 0
        used = np.concatenate([measured, measured, np.ones((len(measured), 1), bool)], axis=1)
        return [row.nonzero()[0] for row in used]

    def stratum(self, index: int) -> Stratum:
        """With only the classes that measured it."""
        sizes, own = self.strata.sizes[index], self.own_parameters[index]
        parameters = self.design.cells[self.strata.group[index], own]
        rates, delta = parameters[:-1].reshape(len(STATES), -1), self.values[parameters[-1]]
        return Stratum(sizes[sizes > 0], self.values[rates], delta, self.design.stated[rates] == 0)

    def support(self, index: int) -> Support:
        """A large one is made anew each time, since those of all strata can fill the memory."""
        if index in self._small:
            return self._small[index]
        stratum = self.stratum(index)
        if is_exact(stratum.sizes):
            support = Support.complete(stratum)
            if len(support.outcomes.seen) <= _SMALL:
                self._small[index] = support
            return support
        if index in self._samples:
            seen, probabilities = self._samples[index]
            return Support(Outcomes(stratum, seen), probabilities)
        n_seen = int(self.strata.n_pairs[index] - self.reports.counts[index])
        least = max(_SAMPLE_BY_CLASS * len(stratum.sizes), _SAMPLE_IN_ALL // len(self.strata))
        sample = Support.sampled(stratum, min(max(_SAMPLE_BY_PAIR * n_seen, least), MAX_EXACT))
        if len(self._samples) < _SAMPLES_KEPT:
            self._samples[index] = sample.outcomes.seen, sample.probabilities
        return sample

    @cached_property
    def _rows(self) -> list[Ints]:
        return rows_by_code(self.reports.stratum)

    def occurring(self, index: int) -> Iterator[tuple[Ints, Outcomes, Ints | slice]]:
        """The stratum's rows of the reports, a few at a time, and their places in some outcomes."""
        measured = self.strata.sizes[index] > 0
        for start in range(0, len(self._rows[index]), _CHUNK):
            rows = self._rows[index][start : start + _CHUNK]
            seen = self.reports.seen[rows][:, measured]
            if index in self._small:
                outcomes = self._small[index].outcomes
                places = np.ravel_multi_index(seen.T, outcomes.stratum.sizes + 1)
                yield rows, outcomes, np.asarray(places)
            else:
                yield rows, Outcomes(self.stratum(index), seen), slice(None)

    def posterior(self) -> Floats:
        """For each row of the reports, the probability of a true edge."""
        probability = np.empty(len(self.reports.counts))
        for index in range(len(self.strata)):
            for rows, outcomes, places in self.occurring(index):
                probability[rows] = outcomes.posterior[EDGE, places]
        return probability
