"""What is to be fitted: a formula, the replicates, and what is stated of the error rates."""

from dataclasses import dataclass, replace

from subgraphdsl.core.errors import DataError, FormulaError, IdentifiabilityError
from subgraphdsl.core.kinds import Kind
from subgraphdsl.core.notes import Note
from subgraphdsl.estimation.options import FitOptions
from subgraphdsl.estimation.schema import require_motifs_alone
from subgraphdsl.language import Formula
from subgraphdsl.networks import Replicates
from subgraphdsl.networks.audited_pairs import AuditedPairs
from subgraphdsl.noise import (
    RATES,
    Method,
    NoiseFit,
    RateSpec,
    choose_method,
    enough_replicates,
    fit_noise,
)


@dataclass(frozen=True)
class Specification:
    formula: Formula
    networks: Replicates
    stated: RateSpec
    notes: tuple[Note, ...] = ()
    audit: AuditedPairs | None = None

    def __post_init__(self) -> None:
        if self.audit is None:
            enough_replicates(self.networks, self.stated)
        else:
            require_motifs_alone(self.formula)
        for name, given in zip(RATES, self.stated.given, strict=True):
            if name in self.formula.rates_used and isinstance(given, str | tuple):
                raise FormulaError(
                    f"{name} varies in this model, so it cannot be a term. Take it out of the "
                    "formula: results.error_rates has a row for each of its values."
                )
        check_motif_sizes(self.formula, self.networks)

    def method(self, options: FitOptions) -> Method:
        audited, is_analytic = self.audit is not None, options.cov_type == "analytic"
        return choose_method(options.method, audited=audited, is_analytic=is_analytic)

    def fit_noise(self, method: str, options: FitOptions) -> NoiseFit:
        jackknifed = options.cov_type == "jackknife"
        networks, limits = self.networks, options.limits
        try:
            return fit_noise(
                networks, self.stated, method, limits, jackknifed=jackknifed, audit=self.audit
            )
        except IdentifiabilityError as error:
            causes = [note.text for note in networks.remarks if note.kind is Kind.EMPTIED]
            error.args = (" ".join([*causes, str(error)]),)
            raise

    def without(self, replicate: int) -> "Specification":
        others = [r for r in range(len(self.networks)) if r != replicate]
        return replace(self, networks=self.networks[others], stated=self.stated.without(replicate))


def check_motif_sizes(formula: Formula, networks: Replicates) -> None:
    for motif, name in zip(formula.motifs, formula.motif_names, strict=True):
        if motif.n_nodes > networks.n_nodes:
            raise DataError(
                f"{name} needs {motif.n_nodes} nodes, but the network has only "
                f"{networks.n_nodes}. Drop that term, or check the data."
            )
