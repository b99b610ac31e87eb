"""The likelihood of all the reports, and its derivatives.

Were the true states known, each parameter t would have its *hits* and *misses*: errors and right
reports for a rate, edges and non-edges for a delta. With their expected numbers in their place,

    gradient by logit t  =  hits (1 - t) - misses t
    information          =  diagonal of (hits + misses) t (1 - t)  -  sum over pairs of p0 p1 d d'

where d is a pair's gradient as an edge less its gradient as a non-edge (Louis's formula). The
first part alone gives the EM step, and the whole gives Newton's.

Exchanging the two true states gives the same likelihood, with alpha + beta over 1. This is *label
switching*, and only the labels under which a true edge is the more often seen are wanted.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from scipy.special import expit, log_expit, xlog1py, xlogy

from subgraphdsl.core.arrays import Bools, Floats
from subgraphdsl.noise.mixture.design import RateDesign
from subgraphdsl.noise.scores.parameters import ALPHA, BETA, EDGE, NON_EDGE
from subgraphdsl.noise.strata.reports import Reports
from subgraphdsl.noise.strata.strata import Strata, rows_by_code

NO_PAIRS = 1e-10
"""An expected number of pairs, or of errors, that stands for none."""
_LEAST_SIGNAL = 9.0
_SIGNAL_BY_PARAMETER = 1.5  # allowed for each further class or group, which adds a free parameter


@dataclass(frozen=True)
class GroupCounts:
    """One group's outcomes."""

    tallies: Floats
    """For each: how many of each class saw the pair, how many measured and did not, and a 1."""
    counts: Floats

    @classmethod
    def split(cls, strata: Strata, reports: Reports) -> list[Self]:
        group, found = strata.group[reports.stratum], []
        for rows in rows_by_code(group):
            seen, sizes = reports.seen[rows], strata.sizes[reports.stratum[rows]]
            tallies = np.column_stack([seen, sizes - seen, np.ones(len(rows))])
            found.append(cls(tallies, reports.counts[rows].astype(float)))
        return found

    @property
    def n_tries(self) -> int:
        """How often the pairs of its largest stratum were measured."""
        return int(self.tallies[0, :-1].sum())

    @property
    def seen(self) -> Floats:
        return self.tallies[:, : self.tallies.shape[1] // 2]

    @property
    def unseen(self) -> Floats:
        return self.tallies[:, self.tallies.shape[1] // 2 : -1]


@dataclass(frozen=True)
class Point:
    """Values of the parameters, and what they make of the data."""

    logits: Floats
    llf_by_group: Floats
    """Log-likelihoods, with no binomial coefficients."""
    posterior: list[Floats]
    """For each group, the probability of each true state: (true states, outcomes)."""

    @cached_property
    def llf(self) -> float:
        return float(self.llf_by_group.sum())


@dataclass(frozen=True)
class Likelihood:
    design: RateDesign
    groups: Sequence[GroupCounts]

    @cached_property
    def is_one_histogram(self) -> bool:
        """Whether all pairs have one alpha, one beta and one number of measurements."""
        if self.design.cells.size > 3:
            return False
        measured = self.groups[0].tallies.sum(axis=1)
        return bool((measured == measured[0]).all())

    @cached_property
    def sightings(self) -> tuple[Floats, Floats]:
        """How many reports show a pair, and how many do not: (groups, classes) each."""
        totals = np.array([group.counts @ group.tallies for group in self.groups])
        return totals[:, : self.design.n_classes], totals[:, self.design.n_classes : -1]

    def at(self, logits: Floats) -> Point:
        """With one histogram, switched labels are out of bounds, and get a likelihood of 0."""
        # The log of the joint probability is linear in the tallies. Each coefficient is the log
        # of a parameter, or of 1 less it.
        parameters, signs = self.design.by_tally
        coefficients = log_expit(logits[parameters] * signs)
        llf, posterior = np.empty(len(self.groups)), []
        for index, group in enumerate(self.groups):
            log_joint = coefficients[index] @ group.tallies.T
            log_m = np.logaddexp(log_joint[NON_EDGE], log_joint[EDGE])
            llf[index] = log_m @ group.counts
            posterior.append(np.exp(log_joint - log_m))
        if self.is_one_histogram and logits[ALPHA] + logits[BETA] >= 0:
            llf[:] = -np.inf
        return Point(logits, llf, posterior)

    def expected_by_cell(self, posterior: Sequence[Floats]) -> tuple[Floats, Floats]:
        """The hits and the misses: (groups, parameters of a stratum)."""
        n = self.design.n_classes
        sums = np.array(
            [(p * g.counts) @ g.tallies for g, p in zip(self.groups, posterior, strict=True)]
        )
        non_edges, edges = sums[:, NON_EDGE], sums[:, EDGE]
        hits = np.concatenate([non_edges[:, :n], edges[:, n:]], axis=1)
        misses = np.concatenate([non_edges[:, n:-1], edges[:, :n], non_edges[:, -1:]], axis=1)
        return hits, misses

    def expected(self, posterior: Sequence[Floats]) -> tuple[Floats, Floats]:
        """The hits and the misses of each parameter."""
        hits, misses = self.expected_by_cell(posterior)
        return self.design.total(hits), self.design.total(misses)

    def missing_information(self, point: Point, loadings: Floats) -> Floats:
        """The sum over pairs of p0 p1 d d', by the parameters that `loadings` maps to logits."""
        n, t = self.design.n_classes, expit(point.logits)
        by_logits = np.zeros((len(t), len(t)))
        for group, p, cells in zip(self.groups, point.posterior, self.design.cells, strict=True):
            doubt = p[NON_EDGE] * p[EDGE] * group.counts
            matters = doubt > NO_PAIRS**2  # with many replicates, most outcomes leave no doubt
            d = group.tallies[matters]
            sizes = d[:, :n] + d[:, n:-1]
            d[:, :n] = sizes * t[cells[:n]] - d[:, :n]
            d[:, n:-1] -= sizes * t[cells[n:-1]]
            np.add.at(by_logits, (cells[:, None], cells), (d.T * doubt[matters]) @ d)
        return loadings.T @ by_logits @ loadings

    def labels_switched(self, point: Point) -> Bools:
        """For each group, whether its edges are on average no more often seen than the rest."""
        rates, n = expit(point.logits)[self.design.cells], self.design.n_classes
        seen, unseen = self.sightings
        return ((seen + unseen) * (1 - rates[:, :n] - rates[:, n:-1])).sum(axis=1) <= 0

    def signal(self, point: Point) -> Floats:
        """For each group, twice the log-likelihood ratio against replicates that are unrelated."""
        return 2 * (point.llf_by_group - self._llf_if_unrelated)

    @cached_property
    def _llf_if_unrelated(self) -> Floats:
        seen, unseen = self.sightings
        if self.design.n_kinds_of_replicate == 1:  # then they are seen at one rate, too
            seen, unseen = seen.sum(axis=1, keepdims=True), unseen.sum(axis=1, keepdims=True)
        total = np.maximum(seen + unseen, 1)
        return (xlogy(seen, seen / total) + xlog1py(unseen, -seen / total)).sum(axis=1)

    def least_signal(self, n_groups: float | Floats = 1) -> float | Floats:
        """The signal that shows a network in this many groups together."""
        n_more = self.design.n_kinds_of_replicate - 1 + n_groups - 1
        return _LEAST_SIGNAL + _SIGNAL_BY_PARAMETER * n_more
