"""`method="pooled"` and `"robust"`: every replicate, by maximum likelihood."""

from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from subgraphdsl.core.arrays import Floats, Ints
from subgraphdsl.core.errors import IdentifiabilityError
from subgraphdsl.core.limits import Limits
from subgraphdsl.noise.diagnostics.mixture_fit import Histogram
from subgraphdsl.noise.interface import NoiseFit, OutcomeTable, Sightings
from subgraphdsl.noise.methods import Method
from subgraphdsl.noise.mixture import identifiability
from subgraphdsl.noise.mixture.estimates import FittedParameters
from subgraphdsl.noise.mixture.influence import find_influence
from subgraphdsl.noise.mixture.intervals import profile_interval, wilson_intervals
from subgraphdsl.noise.mixture.model import Mixture
from subgraphdsl.noise.mixture.notes import fit_notes
from subgraphdsl.noise.mixture.own_densities import OwnDensities, own_densities
from subgraphdsl.noise.mixture.sample import Sample
from subgraphdsl.noise.mixture.table import tabulate
from subgraphdsl.noise.process import NoiseProcess
from subgraphdsl.noise.scores.parameters import DELTA, EDGE, STATES, TINY_RATE
from subgraphdsl.noise.scores.score import Contrast, Score
from subgraphdsl.noise.strata.reports import list_pairs
from subgraphdsl.noise.strata.strata import n_measuring

_SETTLED = 1e-6  # about the expected number of pairs that are called wrongly
_SLOPE_BYTES = 48  # of a score's derivative by one parameter, in all the tables that hold it


@dataclass(frozen=True, kw_only=True)
class MixtureFit(NoiseFit):
    """What follows from the mixture, whichever way its parameters were estimated."""

    mixture: Mixture
    histograms: list[Histogram]

    @property
    def settled(self) -> bool:
        strata = self.mixture.strata
        by_stratum = self.table.score_variance[: len(strata)].sum(axis=1)
        return bool(strata.n_pairs[: len(strata)] @ by_stratum < _SETTLED)

    @property
    def relative_error(self) -> float:
        if self.exact:
            return 0.0
        mixture, strata = self.mixture, self.mixture.strata
        deltas, shares = mixture.design.cells[:, -1], strata.group_pairs / strata.group_pairs.sum()
        own = mixture.values[deltas][strata.group]
        by_state = np.zeros(self.table.score_variance.shape)
        by_state[: len(own)] = strata.n_pairs[: len(own), None] * np.column_stack([1 - own, own])
        density, slope = shares @ mixture.values[deltas], shares @ mixture.jacobian[deltas]
        variance = slope @ self.table.influence_covariance.total(by_state) @ slope
        return min(float(np.sqrt(abs(variance)) / min(density, 1 - density)), 1.0)

    def histogram(self) -> tuple[Ints, Floats]:
        size = max(len(each.observed) for each in self.histograms)
        observed, expected = np.zeros(size, dtype=np.int64), np.zeros(size)
        for each in self.histograms:
            observed[: len(each.observed)] += each.observed
            expected[: len(each.expected)] += each.expected
        return observed, expected

    def sightings(self) -> Sightings:
        reports = self.mixture.reports
        measured = self.mixture.strata.sizes.sum(axis=1)[reports.stratum]
        rows, posterior = reports.rows, self.mixture.posterior()
        return Sightings(reports.keys, reports.times_seen[rows], measured[rows], posterior[rows])

    def process(self) -> NoiseProcess:
        mixture, strata, reports = self.mixture, self.mixture.strata, self.mixture.reports
        is_edge = mixture.posterior() > 0.5
        cleaned = reports.keys[is_edge[reports.rows]]
        # The first rows of the reports are each stratum's unseen pairs, which can be edges too.
        if (unseen_are_edges := is_edge[: len(strata)]).any():
            unseen = np.setdiff1d(strata.keys_in(unseen_are_edges), reports.keys)
            cleaned = np.union1d(cleaned, unseen)

        errors = np.empty((len(strata), len(STATES)))
        for index in range(len(strata)):
            support = mixture.support(index)
            called = support.outcomes.posterior[EDGE] > 0.5
            errors[index] = (support.probabilities * [called, ~called]).sum(axis=1)

        values = np.where(mixture.values > TINY_RATE, mixture.values, 0.0)
        by_class = values[mixture.design.cells[strata.group, :-1]].reshape(len(strata), 2, -1)
        rates = by_class[:, :, strata.classes].transpose(0, 2, 1)
        return NoiseProcess(cleaned, np.where(errors > TINY_RATE**0.5, errors, 0.0), rates, strata)


@dataclass(frozen=True, kw_only=True)
class LikelihoodFit(MixtureFit):
    method: Method
    fitted: FittedParameters
    parameter_of_rate: Ints
    has_equal_rates: bool
    variances: Floats
    """Of the free parameters, by the inverse of the information."""
    of_allotment: Floats

    def rate_intervals(self, std_err: Floats, z: float) -> Floats:
        """From the profile likelihood with equal rates, and otherwise Wilson's."""
        values, known = self.rates.values, self.rates.known
        if not self.has_equal_rates:
            n_reports = np.where(known, np.inf, self.fitted.sample_sizes()[self.parameter_of_rate])
            return wilson_intervals(values, n_reports, std_err, z)
        limits = np.column_stack([values, values])
        for rate in np.flatnonzero(~known).tolist():
            limits[rate] = profile_interval(self.fitted, rate, z)
        return limits

    @cached_property
    def _own_densities(self) -> OwnDensities | None:
        is_rate = self.fitted.design.kinds[self.fitted.basis] != DELTA
        return own_densities(self.mixture, self.table.score, self.variances, is_rate)

    def allotment_covariance(self) -> Floats | None:
        """Where the strata clearly differ in density, with the square of the error that is seen."""
        if self.exact or not self.of_allotment.any():
            return None
        if self._own_densities and self._own_densities.is_clear:
            return self.of_allotment + np.outer(self._own_densities.step, self._own_densities.step)
        return self.of_allotment

    def contrast(self) -> OutcomeTable | None:
        if self.method.is_robust or self.exact or self.mixture.strata.sizes.sum(axis=1).max() < 2:
            return None
        try:
            if (own := self._own_densities) is None:
                return tabulate(self.mixture, self.table.influence_covariance, Contrast)
            table = tabulate(self.mixture, own.covariance, Contrast, own.along_delta)
        except IdentifiabilityError:  # no robust score exists at these rates
            return None
        return replace(table, score=table.score + table.d_score @ own.step)


def fit_by_likelihood(sample: Sample, method: Method, limits: Limits) -> LikelihoodFit:
    n_outcomes, n_free = len(sample.reports.counts), sample.likelihood.design.n_free
    limits.check_memory(
        n_outcomes * n_free * _SLOPE_BYTES,
        f"{n_outcomes:,} patterns of reports each bear on {n_free:,} parameters",
        "Use a formula with fewer levels.",
    )
    fitted = identifiability.identified_maximum(sample)
    at_maximum = sample.mixture(fitted.design, fitted.values, fitted.jacobian)
    mixture = at_maximum.with_both_states()
    influence = find_influence(mixture)
    if not sample.has_equal_rates:
        identifiability.require_determined(sample.likelihood, fitted, influence.information)
    table = tabulate(mixture, influence.covariance(), partial(Score, robust=method.is_robust))
    histograms, tests = sample.diagnose(at_maximum, fitted, influence.information)
    rates, parameter_of_rate = fitted.named_rates(sample.spec)
    keys, outcomes = list_pairs(sample.networks, sample.strata, sample.reports)
    return LikelihoodFit(
        keys=keys,
        outcomes=outcomes,
        table=table,
        rates=rates,
        n_replicates_used=n_measuring(sample.networks),
        diagnostics=tests,
        notes=tuple(fit_notes(sample.strata, fitted, method)),
        llf=fitted.maximum.point.llf,
        n_parameters=fitted.design.n_free,
        mixture=mixture,
        histograms=histograms,
        method=method,
        fitted=fitted,
        parameter_of_rate=parameter_of_rate,
        has_equal_rates=sample.has_equal_rates,
        variances=influence.inverse_information.diagonal(),
        of_allotment=influence.allotment_covariance(),
    )
