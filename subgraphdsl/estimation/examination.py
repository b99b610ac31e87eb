"""The evidence on whether a fit can be trusted: the same terms, estimated in other ways."""

from dataclasses import dataclass, replace

import numpy as np

from subgraphdsl.core.arrays import Floats
from subgraphdsl.core.errors import IdentifiabilityError
from subgraphdsl.estimation.analysis import Analysis, analyse
from subgraphdsl.estimation.motif_rates import MOTIF_RATES
from subgraphdsl.estimation.overlap import Overlap
from subgraphdsl.estimation.readings import other_readings
from subgraphdsl.estimation.terms import values_in
from subgraphdsl.language import Formula
from subgraphdsl.noise import DEFAULT_METHOD, ROBUST_METHOD

POOLED, ROBUST = DEFAULT_METHOD.name, ROBUST_METHOD.name
ANALYTIC, JACKKNIFE = "analytic", "jackknife"


@dataclass(frozen=True)
class Examination:
    """What the replicates are too few for is missing, and `notes` says so."""

    fits: dict[tuple[str, str], Analysis]
    """By method and covariance. The robust method has a jackknife only if it is the fit's own, or
    may be the one to advise."""
    method: str
    """The fit's own, or the one that stands in for it if it cannot be refitted."""
    readings: dict[str, Floats]
    notes: tuple[str, ...]

    @property
    def usual(self) -> Analysis:
        """The default fit, which has every diagnostic. An audited fit is the only one there is."""
        return self.fits.get((POOLED, ANALYTIC)) or self.fits[self.method, ANALYTIC]

    @property
    def formula(self) -> Formula:
        return self.usual.specification.formula

    @property
    def rejections(self) -> dict[str, bool]:
        """Whether each diagnostic that the data support rejects the noise model."""
        return {test.name: test.rejected for test in self.usual.diagnostics}

    def values(self, method: str) -> Floats:
        fit = self.fits.get((method, ANALYTIC))
        return fit.estimates.values if fit else np.full(len(self.formula.terms), np.nan)

    def std_err(self, method: str, cov_type: str) -> Floats:
        fit = self.fits.get((method, cov_type))
        return fit.estimates.std_err if fit else np.full(len(self.formula.terms), np.nan)

    def leave_one_out(self) -> Floats:
        """By the fit's own method: (replicates, rows). NaN where there was no refit."""
        networks = self.usual.specification.networks
        values = np.full((len(networks), len(self.formula.terms)), np.nan)
        if fit := self.fits.get((self.method, JACKKNIFE)):
            values[Overlap.of(networks).comparable] = values_in(self.formula, fit.densities.refits)
        return values

    def one_fewer(self) -> Floats:
        if fit := self.fits.get((self.method, JACKKNIFE)):
            return values_in(self.formula, fit.densities.refits).mean(axis=0)
        return np.full(len(self.formula.terms), np.nan)


def examine(analysis: Analysis) -> Examination:
    options, notes = analysis.options.resumed(), []
    method = analysis.specification.method(options)
    own, fits = method.checked_as, {(method.name, options.cov_type): analysis}
    if not method.models_noise:
        return Examination(fits, method.name, other_readings(analysis), ())

    def fit(method: str, cov_type: str) -> Analysis:
        if (method, cov_type) not in fits:
            counted = next((each.modelled for (by, _), each in fits.items() if by == method), None)
            chosen = replace(options, method=method, cov_type=cov_type)
            fits[method, cov_type] = analyse(analysis.specification, chosen, counted)
        return fits[method, cov_type]

    if own != method:
        notes.append(
            f'The fit is by method="{options.method}", which cannot leave a replicate out, so the '
            f'errors here are those of method="{own.name}".'
        )
    usual = fit(POOLED, ANALYTIC)
    if own.is_robust or usual.noise.exact or usual.noise.contrast() is not None:
        fit(ROBUST, ANALYTIC)
    else:
        notes.append(
            "There is no robust estimate: it needs pairs that were measured twice or more."
        )
    try:
        fit(POOLED, JACKKNIFE)
        if own.is_robust or any(t.name == MOTIF_RATES and t.rejected for t in usual.diagnostics):
            fit(ROBUST, JACKKNIFE)
    except IdentifiabilityError as error:
        whose = " for the robust method" * ((POOLED, JACKKNIFE) in fits)
        notes.append(f"There are no jackknife errors{whose}. {error}")
    return Examination(fits, own.name, other_readings(usual), tuple(notes))
