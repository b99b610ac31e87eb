"""`method="pooled"` and `"robust"` under equal rates: every replicate, by maximum likelihood."""

import numpy as np

from subgraphdsl.core.arrays import Floats
from subgraphdsl.core.errors import IdentifiabilityError
from subgraphdsl.core.notes import Note
from subgraphdsl.noise.diagnostics.messages import at_zero_note, lopsided_note, robust_notes
from subgraphdsl.noise.equal_rates import EqualRatesFit, Evidence
from subgraphdsl.noise.interface import OutcomeTable
from subgraphdsl.noise.likelihood import Likelihood
from subgraphdsl.noise.pooled import pooled_table
from subgraphdsl.noise.scores.parameters import ALPHA, BETA, DELTA
from subgraphdsl.noise.stated import RATES, Rates


class LikelihoodFit(EqualRatesFit):
    def rate_intervals(self, std_err: Floats, z: float) -> Floats:
        """From the profile likelihood."""
        limits = np.column_stack([self.rates.values, self.rates.values])
        stated = self.evidence.stated
        for rate in map(RATES.index, stated.unknown):
            limits[rate] = self.evidence.likelihood.profile_interval(stated, rate, z)
        return limits


class RobustFit(LikelihoodFit):
    """The same rates, with the score that is flat in them."""


class PooledFit(LikelihoodFit):
    """The unbiased score of least variance."""

    def contrast(self) -> OutcomeTable | None:
        n_tries = self.evidence.likelihood.n_replicates
        if self.exact or n_tries == 1:
            return None
        try:
            robust = pooled_table(
                self.estimator.parameters, self.evidence.stated, n_tries, robust=True
            )
        except IdentifiabilityError:  # no robust score exists at these rates
            return None
        return robust.minus(self.estimator).outcome_table(self.rows, self.table.counts)


def fit_pooled(evidence: Evidence, method: str) -> LikelihoodFit:
    """`method` is "pooled" or "robust"."""
    evidence.require_signal()
    likelihood, robust = evidence.likelihood, method == "robust"
    parameters, notes = _parameters(likelihood, evidence.best, evidence.stated)
    if robust:
        notes += robust_notes({likelihood.n_replicates: likelihood.n_pairs}, parameters[BETA])
    return (RobustFit if robust else PooledFit).of(
        evidence,
        pooled_table(parameters, evidence.stated, likelihood.n_replicates, robust=robust),
        evidence.keys,
        evidence.seen,
        likelihood.counts,
        n_used=max(len(evidence.n_edges), 1),
        notes=notes,
    )


def _parameters(likelihood: Likelihood, best: Floats, stated: Rates) -> tuple[Floats, list[Note]]:
    """Those of the score. It needs both true states to be possible, whatever the data say."""
    parameters = best.copy()
    if best[ALPHA] == best[BETA] == 0:
        return parameters, []
    notes = [at_zero_note([name]) for name in stated.unknown if best[RATES.index(name)] == 0]
    if not stated.unknown:
        margin = min(1 / likelihood.n_pairs, 0.5)
        parameters[DELTA] = min(max(best[DELTA], margin), 1 - margin)
    if parameters[DELTA] != best[DELTA]:
        notes.append(lopsided_note(best[DELTA]))
    return parameters, notes
