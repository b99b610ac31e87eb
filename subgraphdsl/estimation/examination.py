"""The evidence on whether a fit can be trusted: the same terms, estimated in other ways."""

from dataclasses import dataclass, replace

import numpy as np

from subgraphdsl.core.arrays import Floats, Ints
from subgraphdsl.core.errors import IdentifiabilityError
from subgraphdsl.estimation import covariance
from subgraphdsl.estimation.analysis import Analysis, analyse
from subgraphdsl.estimation.copies import Copies
from subgraphdsl.estimation.intervals import critical_value, interval_table
from subgraphdsl.estimation.jackknife import leave_each_out
from subgraphdsl.estimation.motif_rates import MOTIF_RATES
from subgraphdsl.estimation.terms import Estimates, values_in
from subgraphdsl.language import Formula
from subgraphdsl.noise import DEFAULT_METHOD, ROBUST_METHOD, Diagnostic, method_named


@dataclass(frozen=True)
class Examination:
    """What the replicates are too few for is NaN, and `notes` says so."""

    formula: Formula
    method: str
    """That of the errors and the refits: the fit's own, but "pooled" in place of "moments"."""
    pooled: Estimates
    robust: Estimates | None
    """Both have the covariance that the noise model gives."""
    refits: dict[str, Floats]
    """By method, the rows without each replicate: (replicates, rows). The other method has them
    only if it may be the one to advise."""
    histogram: tuple[Ints, Floats]
    """The observed and the expected numbers of pairs, by times seen."""
    diagnostics: tuple[Diagnostic, ...]
    exact: bool
    notes: tuple[str, ...]

    @property
    def own(self) -> Estimates:
        return self.estimates(self.method)

    def estimates(self, method: str) -> Estimates:
        return self.robust if self.robust and method_named(method).is_robust else self.pooled

    @property
    def leave_one_out(self) -> Floats | None:
        return self.refits.get(self.method)

    def jackknife_std_err(self, method: str) -> Floats:
        if method not in self.refits:
            return np.full(len(self.formula.terms), np.nan)
        return np.sqrt(covariance.jackknife(self.refits[method]).diagonal())

    def table(self, method: str, cov_type: str, level: float) -> Floats:
        """The columns estimate, standard error, lower and upper, as such a fit would give them."""
        estimates = self.estimates(method)
        if cov_type != "jackknife":
            return estimates.table(level)
        z = critical_value(level, len(self.refits[self.method]) - 1)
        return interval_table(estimates.values, self.jackknife_std_err(method), z)

    @property
    def one_fewer(self) -> Floats:
        if self.leave_one_out is None:
            return np.full(len(self.formula.terms), np.nan)
        return self.leave_one_out.mean(axis=0)


def examine(analysis: Analysis) -> Examination:
    given, notes = analysis.specification, []
    options = replace(analysis.options.resumed(), cov_type="analytic")

    def fitted_by(method: str) -> Analysis:
        is_own = method == options.method
        return analysis if is_own else analyse(given, replace(options, method=method))

    checked = method_named(options.method).checked_as
    method = checked.name
    if method != options.method:
        notes.append(
            f'The fit is by method="{options.method}", which cannot leave a replicate out, so the '
            f'errors here are those of method="{method}".'
        )
    pooled, robust = fitted_by(DEFAULT_METHOD.name), None
    if pooled.noise.contrast() is not None or pooled.noise.exact or checked.is_robust:
        robust = fitted_by(ROBUST_METHOD.name).modelled_estimates
    else:
        notes.append(
            "There is no robust estimate: it needs pairs that were measured twice or more."
        )

    def refitted(by: str) -> Floats:
        fits = analysis.densities.refits if by == options.method else ()
        fits = fits or leave_each_out(given, Copies.of(given.formula, given.networks, options), by)
        return values_in(given.formula, fits)

    refits = {}
    try:
        refits[method] = refitted(method)
        is_biased = any(test.name == MOTIF_RATES and test.rejected for test in pooled.diagnostics)
        if is_biased or checked.is_robust:
            other = (checked.sturdier or DEFAULT_METHOD).name
            refits[other] = refitted(other)
    except IdentifiabilityError as error:
        whose = " for the other method" if refits else ""
        notes.append(f"There are no jackknife errors{whose}. {error}")
    return Examination(
        formula=given.formula,
        method=method,
        pooled=pooled.modelled_estimates,
        robust=robust,
        refits=refits,
        histogram=pooled.noise.histogram(),
        diagnostics=pooled.diagnostics,
        exact=pooled.noise.exact,
        notes=tuple(notes),
    )
