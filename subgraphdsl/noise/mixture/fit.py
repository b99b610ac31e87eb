"""`method="pooled"` and `"robust"`, for any rates and any pattern of measurement."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from subgraphdsl.core.arrays import Floats, Ints
from subgraphdsl.core.errors import IdentifiabilityError
from subgraphdsl.core.limits import Limits
from subgraphdsl.core.notes import Note
from subgraphdsl.networks import Replicates
from subgraphdsl.noise.diagnostics import mixture_fit as checks
from subgraphdsl.noise.diagnostics.messages import robust_notes
from subgraphdsl.noise.equal_rates import SETTLED, noiseless_note
from subgraphdsl.noise.interface import NoiseFit, OutcomeTable, Sightings
from subgraphdsl.noise.mixture import identifiability as evidence
from subgraphdsl.noise.mixture import notes
from subgraphdsl.noise.mixture import table as tables
from subgraphdsl.noise.mixture.design import make_design
from subgraphdsl.noise.mixture.estimates import ALMOST_ONE, FittedChances
from subgraphdsl.noise.mixture.likelihood import GroupCounts, JointLikelihood
from subgraphdsl.noise.mixture.search import highest_peak
from subgraphdsl.noise.scores.parameters import BETA, TINY_RATE
from subgraphdsl.noise.scores.score import Contrast, Score
from subgraphdsl.noise.strata.reports import Reports, check_listing, find_reports, list_pairs
from subgraphdsl.noise.strata.strata import Strata, check_memory, find_strata
from subgraphdsl.noise.varying import RateSpec

_SLOPE_BYTES = 48  # of a score's derivative by one parameter, in all the tables that hold it
_UNFINISHED = 1e-4  # the gain in log-likelihood that is left: a hundredth of a standard error


@dataclass(frozen=True)
class StratifiedFit(NoiseFit):
    model: tables.Model
    method: str
    histograms: list[checks.Histogram]
    n_reports: Floats
    """For each of `rates`, the size of a binomial sample as good as the data with states known.
    It is 0 for a rate that is held, and infinite for one that is stated."""
    of_allotment: Floats

    @property
    def settled(self) -> bool:
        strata = self.model.strata
        by_stratum = self.table.score_variance[: len(strata)].sum(axis=1)
        return bool(strata.n_pairs[: len(strata)] @ by_stratum < SETTLED)

    @property
    def relative_error(self) -> float:
        if self.exact:
            return 0.0
        model, strata = self.model, self.model.strata
        deltas, shares = model.design.cells[:, -1], strata.group_pairs / strata.group_pairs.sum()
        own = model.chances[deltas][strata.group]
        by_state = np.zeros(self.table.score_variance.shape)
        by_state[:-1] = strata.n_pairs[: len(strata), None] * np.column_stack([1 - own, own])
        density, slope = shares @ model.chances[deltas], shares @ model.d_chances[deltas]
        variance = slope @ self.table.influence_covariance.total(by_state) @ slope
        return min(float(np.sqrt(abs(variance)) / min(density, 1 - density)), 1.0)

    def rate_intervals(self, std_err: Floats, z: float) -> Floats:
        """Wilson's: the values t within z standard errors of the estimate, as they are at t.

        The variance at t is t (1 - t) / n, as if the true states were known, plus whatever more
        the fit found. So an estimate of 0 gets an interval of some width.
        """
        found, n = self.rates.values, np.maximum(self.n_reports, TINY_RATE)
        more = np.maximum(np.nan_to_num(std_err) ** 2 - found * (1 - found) / n, 0)
        # (t - found)^2 = z^2 (more + t (1 - t) / n) is a quadratic in t.
        k = z**2 / n
        centre = (found + k / 2) / (1 + k)
        half = np.sqrt(k * found * (1 - found) + k**2 / 4 + (1 + k) * z**2 * more) / (1 + k)
        lower, upper = np.minimum(centre - half, found), np.maximum(centre + half, found)
        return np.clip(np.column_stack([lower, upper]), 0, np.maximum(found, ALMOST_ONE)[:, None])

    def histogram(self) -> tuple[Ints, Floats]:
        size = max(len(each.observed) for each in self.histograms)
        observed, expected = np.zeros(size, dtype=np.int64), np.zeros(size)
        for each in self.histograms:
            observed[: len(each.observed)] += each.observed
            expected[: len(each.expected)] += each.expected
        return observed, expected

    def sightings(self) -> Sightings:
        reports = self.model.reports
        measured = self.model.strata.sizes.sum(axis=1)[reports.stratum]
        rows, posterior = reports.rows, self.model.posterior()
        return Sightings(reports.keys, reports.times_seen[rows], measured[rows], posterior[rows])

    def allotment_covariance(self) -> Floats | None:
        return self.of_allotment if self.of_allotment.any() and not self.exact else None

    def contrast(self) -> OutcomeTable | None:
        if self.method != "pooled" or self.exact or self.model.strata.sizes.sum(axis=1).max() < 2:
            return None
        try:
            return tables.tabulate(self.model, self.table.influence_covariance, Contrast)
        except IdentifiabilityError:  # no robust score exists at these rates
            return None


def fit_stratified(
    networks: Replicates, spec: RateSpec, method: str, limits: Limits
) -> StratifiedFit:
    strata = find_strata(networks, spec, limits)
    check_listing(networks, strata, limits)
    design = make_design(spec, strata)
    reports = find_reports(networks, strata, limits)
    check_memory(
        len(reports.counts) * design.matrix.shape[1] * _SLOPE_BYTES,
        limits,
        f"{len(reports.counts):,} patterns of reports each bear on {design.matrix.shape[1]:,} "
        "parameters",
        "Use a formula with fewer levels.",
    )
    likelihood = JointLikelihood(design, GroupCounts.split(strata, reports))
    estimates = _maximise(spec, strata, reports, likelihood)
    design = estimates.design

    model = tables.Model(strata, reports, design, estimates.inside(strata), estimates.d_chances)
    influence = tables.find_influence(model)
    evidence.require_information(design, estimates.basis, influence.information)
    thin = evidence.in_thin_groups(likelihood)
    excused = thin & ~thin.all()  # a thin group beside others gets a note instead
    evidence.require_precision(design, estimates.basis, influence.information, excused)
    spread = tables.influence_covariance(model, influence)
    table = tables.tabulate(model, spread, partial(Score, robust=method == "robust"))

    at_peak = tables.Model(strata, reports, design, estimates.inside(), estimates.d_chances)
    histograms = checks.find_histograms(at_peak)
    inside = ~estimates.at_bound[estimates.basis]
    tests = (
        checks.equal_rates(networks, strata, reports),
        checks.mixture_fit(at_peak, histograms, influence.information, inside),
    )

    rates, n_reports = estimates.named_rates(spec)
    found = [noiseless_note(bool(spec.unknown))]
    if rates.values.any():
        found = _notes(strata, estimates, method)
    keys, outcomes = list_pairs(networks, strata, reports)
    return StratifiedFit(
        keys=keys,
        outcomes=outcomes,
        table=table,
        rates=rates,
        n_replicates_used=len(networks),
        diagnostics=tuple(test for test in tests if test),
        notes=tuple(found),
        llf=estimates.peak.point.height,
        n_parameters=design.matrix.shape[1],
        model=model,
        method=method,
        histograms=histograms,
        n_reports=n_reports,
        of_allotment=tables.allotment_covariance(model, influence),
    )


def _maximise(
    spec: RateSpec, strata: Strata, reports: Reports, likelihood: JointLikelihood
) -> FittedChances:
    """The highest peak, of as much of the design as the data can bear."""
    design = likelihood.design
    evidence.require_possible(design, likelihood)
    peak, held = highest_peak(likelihood), np.zeros(len(design.kinds), dtype=bool)
    shown = evidence.Evidence(likelihood, peak)
    if spec.unknown and not shown.is_clear:
        evidence.require_structure(strata, reports, design)
        shown.require_signal(spec.unknown)
        likelihood, held = shown.with_thin_rates_held()
        if held.any():
            peak = highest_peak(likelihood)
        evidence.require_upright(likelihood, peak)
    return FittedChances(likelihood.design, peak, held)


def _notes(strata: Strata, estimates: FittedChances, method: str) -> list[Note]:
    found = [
        *notes.rate_notes(estimates.design, estimates.values, estimates.held),
        *notes.group_notes(estimates.design, strata, estimates.values),
        *notes.sampling_notes(strata),
    ]
    if estimates.peak.promise > _UNFINISHED:
        found.append(
            Note(
                "The search for the error rates did not settle, as happens when the data barely "
                "identify them. The estimates are rough. A simpler formula for the rates may help."
            )
        )
    if method == "robust":
        by_times = np.bincount(strata.sizes.sum(axis=1), strata.n_pairs[: len(strata)])
        worst_beta = estimates.values[estimates.design.kinds == BETA].max()
        found += robust_notes(dict(enumerate(by_times.astype(np.int64).tolist())), worst_beta)
    return found
