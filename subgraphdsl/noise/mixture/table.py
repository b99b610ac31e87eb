"""Each stratum's score and moments, joined into one table.

With N_s pairs in stratum s, and F = d log m by the free parameters,

    J = sum over strata of N_s (sum over outcomes of m F F'),     phi = J^-1 F

Each stratum works in its own parameters, and the chain rule carries them to the free ones.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from subgraphdsl.core.arrays import Floats, Ints
from subgraphdsl.core.progress import progress
from subgraphdsl.noise.interface import InfluenceCovariance, OutcomeTable
from subgraphdsl.noise.mixture.design import Design
from subgraphdsl.noise.scores.parameters import EDGE, NON_EDGE, STATES
from subgraphdsl.noise.scores.score import Contrast, Score
from subgraphdsl.noise.scores.stratum import Outcomes, Stratum
from subgraphdsl.noise.scores.support import MAX_EXACT, Support, is_exact
from subgraphdsl.noise.strata.reports import Reports
from subgraphdsl.noise.strata.strata import Strata

_CHUNK = 2**13  # outcomes that are scored at once, to bound the memory
# Where outcomes are sampled: for each pair that was seen, for each class, and in all the strata.
_SAMPLE_BY_PAIR, _SAMPLE_BY_CLASS, _SAMPLE_IN_ALL = 2, 64, 2**13
_SAMPLES_KEPT = 4


@dataclass(frozen=True)
class Model:
    """The strata, at some values of the chances."""

    strata: Strata
    reports: Reports
    design: Design
    chances: Floats
    """None is 0 or 1."""
    d_chances: Floats
    """Their derivatives by the free parameters: (chances, free)."""
    _samples: dict[int, tuple[Ints, Floats]] = field(default_factory=dict)
    """The sampled outcomes of the first few strata, which are slow to choose."""

    @cached_property
    def chain(self) -> Floats:
        """The derivatives of a stratum's parameters: (groups, parameters, free)."""
        return self.d_chances[self.design.cells]

    def stratum(self, index: int) -> tuple[Stratum, Ints]:
        """With only the classes that measured it, and where its parameters stand among all."""
        sizes = self.strata.sizes[index]
        classes = np.flatnonzero(sizes)
        own = np.concatenate([classes, classes + len(sizes), [2 * len(sizes)]])
        values = self.chances[self.design.cells[self.strata.group[index], own]]
        return Stratum(sizes[classes], values[:-1].reshape(len(STATES), -1), values[-1]), own

    def support(self, index: int) -> Support:
        """It is made anew each time, since those of all the strata can fill the memory."""
        stratum, _ = self.stratum(index)
        if is_exact(stratum.sizes):
            return Support.complete(stratum)
        if index in self._samples:
            seen, chances = self._samples[index]
            return Support(Outcomes(stratum, seen), chances)
        n_seen = int(self.strata.n_pairs[index] - self.reports.counts[index])
        least = max(_SAMPLE_BY_CLASS * len(stratum.sizes), _SAMPLE_IN_ALL // len(self.strata))
        sample = Support.sampled(stratum, min(max(_SAMPLE_BY_PAIR * n_seen, least), MAX_EXACT))
        if len(self._samples) < _SAMPLES_KEPT:
            self._samples[index] = sample.outcomes.seen, sample.chances
        return sample

    @cached_property
    def _rows(self) -> list[Ints]:
        order = np.argsort(self.reports.stratum, kind="stable")
        return np.split(order, np.cumsum(np.bincount(self.reports.stratum))[:-1])

    def occurring(self, index: int) -> Iterator[tuple[Ints, Outcomes]]:
        """The stratum's rows of the reports, a few at a time."""
        stratum, _ = self.stratum(index)
        for start in range(0, len(self._rows[index]), _CHUNK):
            rows = self._rows[index][start : start + _CHUNK]
            yield rows, Outcomes(stratum, self.reports.seen[rows][:, self.strata.sizes[index] > 0])

    def posterior(self) -> Floats:
        """For each row of the reports, the chance of a true edge."""
        chance = np.empty(len(self.reports.counts))
        for index in range(len(self.strata)):
            for rows, outcomes in self.occurring(index):
                chance[rows] = outcomes.posterior[EDGE]
        return chance


@dataclass(frozen=True)
class Influence:
    """How the pairs move the free parameters."""

    information: Floats
    """J."""
    of_functions: Floats
    """Var(F), in each stratum's own parameters: (strata, true states, parameters, parameters)."""
    means: Floats
    """The mean of F: (strata, true states, parameters)."""


def find_influence(model: Model) -> Influence:
    strata, n_own = model.strata, model.design.cells.shape[1]
    of_functions = np.zeros((len(strata), len(STATES), n_own, n_own))
    means = np.zeros(of_functions.shape[:-1])
    by_group = np.zeros((strata.n_groups, n_own, n_own))
    with progress(len(strata), "Fitting the error rates") as advance:
        for index in range(len(strata)):
            (stratum, own), support = model.stratum(index), model.support(index)
            block, functions = np.ix_(own, own), support.outcomes.estimating
            for state, chances in enumerate(support.chances):
                means[index, state, own] = mean = chances @ functions
                centred = functions - mean
                of_functions[index, state][block] = spread = (centred.T * chances) @ centred
                n_pairs = strata.n_pairs[index] * stratum.prior[state]
                by_group[strata.group[index]][block] += n_pairs * (spread + np.outer(mean, mean))
            advance(1)
    information = np.tensordot(model.chain, by_group @ model.chain, axes=([0, 1], [0, 1]))
    return Influence(information, of_functions, means)


def inverse(information: Floats) -> Floats:
    """Scaled to a unit diagonal first, since the chances can differ by many powers of ten."""
    size = np.sqrt(information.diagonal())
    scale = np.outer(size, size)
    return np.linalg.inv(information / scale) / scale


def influence_covariance(model: Model, influence: Influence) -> InfluenceCovariance:
    """With one more stratum, of no variance, for the unmeasured and impossible pairs."""
    of_functions = np.concatenate([influence.of_functions, 0 * influence.of_functions[:1]])
    loadings = model.chain @ inverse(influence.information)
    return InfluenceCovariance(of_functions, np.append(model.strata.group, 0), loadings)


def allotment_covariance(model: Model, influence: Influence) -> Floats:
    """How far the parameters would stray if each group's edges fell among its strata at random.

    The strata of a group share its delta, but their true densities are never quite equal. An edge
    that moves from one to another changes the sum of F, by the difference of their `steps`.
    """
    strata = model.strata
    steps = influence.means[:, EDGE] - influence.means[:, NON_EDGE]
    loadings = model.chain @ inverse(influence.information)
    total = np.zeros(influence.information.shape)
    for group in np.flatnonzero(np.bincount(strata.group) > 1).tolist():
        members = np.flatnonzero(strata.group == group)
        n_pairs, delta = strata.n_pairs[members], model.chances[model.design.cells[group, -1]]
        moves = (steps[members] - np.average(steps[members], 0, n_pairs)) @ loadings[group]
        total += delta * (1 - delta) * (moves.T * n_pairs) @ moves
    return total


def tabulate(
    model: Model, spread: InfluenceCovariance, score_of: Callable[[Support], Score | Contrast]
) -> OutcomeTable:
    """The rows of the reports. If any pair is unmeasured or impossible, a row for each follows."""
    strata, reports = model.strata, model.reports
    n_unscored = strata.n_pairs[len(strata) :]
    if not n_unscored.any():
        n_unscored = n_unscored[:0]
    counts, n_free = np.concatenate([reports.counts, n_unscored]), model.d_chances.shape[1]
    score, d_score = np.zeros(len(counts)), np.zeros((len(counts), n_free))
    variance = np.zeros((len(strata) + 1, len(STATES)))
    with_influence = np.zeros((len(strata) + 1, len(STATES), n_free))

    with progress(len(strata), "Scoring the pairs") as advance:
        for index, group in enumerate(strata.group.tolist()):
            (_, own), support = model.stratum(index), model.support(index)
            function = score_of(support)
            # The errors have mean 0 in each state, so these means are Var(w) and Cov(w, F).
            errors = function.errors()
            variance[index] = (support.chances * errors**2).sum(axis=1)
            with_functions = (support.chances * errors) @ support.outcomes.estimating
            with_influence[index] = with_functions @ spread.loadings[group, own]
            for rows, outcomes in model.occurring(index):
                score[rows], slopes = function.at(outcomes)
                d_score[rows] = slopes @ model.chain[group, own]
            advance(1)

    non_edge = None
    if strata.n_pairs[strata.unmeasured]:
        non_edge = 1 - score
        non_edge[len(reports.counts)] = 0.0
    stratum = np.append(reports.stratum, np.full(len(n_unscored), len(strata)))
    return OutcomeTable(counts, stratum, score, d_score, variance, with_influence, spread, non_edge)
