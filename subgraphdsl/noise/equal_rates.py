"""What the estimators share when all pairs and replicates have the same two rates."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import expit

from subgraphdsl.core.arrays import Floats, Ints
from subgraphdsl.core.errors import DataError, IdentifiabilityError
from subgraphdsl.core.kinds import Kind
from subgraphdsl.core.notes import Note
from subgraphdsl.noise.diagnostics.diagnostic import Diagnostic, equal_rates, mixture_fit
from subgraphdsl.noise.interface import NamedRates, NoiseFit, Sightings
from subgraphdsl.noise.likelihood import Likelihood
from subgraphdsl.noise.moments.table import Estimator
from subgraphdsl.noise.outcomes import histogram, times_seen
from subgraphdsl.noise.scores.parameters import DELTA, EDGE, NON_EDGE, Mixture, joint_chances
from subgraphdsl.noise.stated import RATES, Rates

_LEAST_SIGNAL = 9.0
SETTLED = 1e-6  # about the expected number of pairs that are called wrongly
_STATE_THE_RATES = (
    "Stating both rates (alpha and beta, or --alpha and --beta) always gives a fit, and "
    "subgraphdsl.sensitivity tries a range of them."
)


@dataclass(frozen=True)
class Evidence:
    """All the replicates, whether the estimator uses them or not, and the mixture that fits."""

    keys: Ints
    """The pairs that were seen."""
    seen: Ints
    """How often each was."""
    n_edges: tuple[int, ...]
    """Of each replicate. Unnamed tries have none."""
    stated: Rates
    likelihood: Likelihood
    best: Floats
    """The parameters with the highest likelihood."""

    @classmethod
    def of(cls, replicates: Sequence[Ints], n_pairs: int, stated: Rates) -> Self:
        """From the sorted keys of each replicate's edges."""
        n_edges = tuple(len(edges) for edges in replicates)
        return cls.of_tries(*times_seen(replicates), len(replicates), n_pairs, stated, n_edges)

    @classmethod
    def of_tries(
        cls,
        keys: Ints,
        seen: Ints,
        n_tries: int,
        n_pairs: int,
        stated: Rates,
        n_edges: tuple[int, ...] = (),
    ) -> Self:
        """From how often each pair was seen."""
        counts = histogram(seen, n_tries + 1, n_pairs)
        if stated == (0, 0):
            _require_agreement(counts)
        likelihood = Likelihood(counts)
        return cls(keys, seen, n_edges, stated, likelihood, likelihood.maximum(stated))

    def expected(self) -> Floats:
        """The number of pairs that the mixture expects to be seen 0, 1, ..., R times."""
        chances = joint_chances(self.best, self.likelihood.n_replicates).sum(axis=0)
        return self.likelihood.n_pairs * chances

    def diagnostics(self) -> tuple[Diagnostic, ...]:
        # A parameter that is held at its bound was not free to improve the fit.
        n_fitted = int((self.stated.free & ~self.likelihood.on_boundary(self.best)).sum())
        counts = self.likelihood.counts
        tests = equal_rates(counts, self.n_edges), mixture_fit(counts, self.expected(), n_fitted)
        return tuple(test for test in tests if test)

    def require_signal(self) -> None:
        """Refuse to estimate a rate from replicates in which no network shows."""
        if self.stated.unknown:
            _require_signal(self.likelihood, self.best, self.stated)


@dataclass(frozen=True)
class EqualRatesFit(NoiseFit):
    """One stratum, with the parameters alpha, beta and delta."""

    evidence: Evidence
    estimator: Estimator
    rows: Ints
    """The row of `estimator` for each row of `table`."""

    @classmethod
    def of(
        cls,
        evidence: Evidence,
        estimator: Estimator,
        keys: Ints,
        outcomes: Ints,
        counts: Ints,
        *,
        n_used: int,
        notes: Sequence[Note],
    ) -> Self:
        """`outcomes` and `counts` go by the rows of `estimator`."""
        occurs = counts > 0
        occurs[0] = True
        rows = np.flatnonzero(occurs)
        stated = evidence.stated
        alpha, beta, _ = estimator.parameters
        d_alpha, d_beta, _ = np.eye(len(estimator.free))[:, estimator.free]
        known = np.array([rate is not None for rate in stated])
        rates = NamedRates(RATES, np.array([alpha, beta]), known, np.array([d_alpha, d_beta]))

        if alpha == beta == 0:
            notes = [*notes, noiseless_note(bool(stated.unknown))]
        return cls(
            keys=keys,
            outcomes=outcomes if occurs.all() else (np.cumsum(occurs) - 1)[outcomes],
            table=estimator.outcome_table(rows, counts[rows]),
            rates=rates,
            n_replicates_used=n_used,
            diagnostics=evidence.diagnostics(),
            notes=tuple(notes),
            llf=float(evidence.likelihood.at(evidence.best)),
            n_parameters=int(stated.free.sum()),
            evidence=evidence,
            estimator=estimator,
            rows=rows,
        )

    def histogram(self) -> tuple[Ints, Floats]:
        return self.evidence.likelihood.counts.copy(), self.evidence.expected()

    def sightings(self) -> Sightings:
        """From all the replicates, at this estimator's rates."""
        seen, n_tries = self.evidence.seen, self.evidence.likelihood.n_replicates
        parameters = self.estimator.parameters.copy()
        if not 0 < parameters[DELTA] < 1:  # the moments' delta can be, if both rates are stated
            margin = 0.5 / self.evidence.likelihood.n_pairs
            parameters[DELTA] = np.clip(parameters[DELTA], margin, 1 - margin)
        log_joint = Mixture.of(np.arange(n_tries + 1), n_tries).log_joint(parameters)
        probability = expit(log_joint[EDGE] - log_joint[NON_EDGE])
        return Sightings(self.evidence.keys, seen, np.full(len(seen), n_tries), probability[seen])

    @property
    def settled(self) -> bool:
        errors = (self.estimator.score - np.array([[0.0], [1.0]])) ** 2
        return self.table.counts.sum() * (self.estimator.probability * errors).sum() < SETTLED

    @property
    def relative_error(self) -> float:
        if self.exact:
            return 0.0
        delta = self.estimator.parameters[DELTA]
        by_state = self.table.counts.sum() * np.array([[1 - delta, delta]])
        variance = self.table.influence_covariance.total(by_state)[-1, -1]  # delta is theta's last
        std_err, room = np.sqrt(abs(variance)), min(delta, 1 - delta)
        return float(std_err / room) if std_err < room else 1.0


def noiseless_note(estimated: bool) -> Note:
    result = "the estimates are plain counts, with standard error 0"
    if not estimated:
        return Note(f"alpha and beta are stated to be 0, so {result}.", doubt=False)
    return Note(
        "The replicates in use are identical, and look like copies of one measurement. Both error "
        f"rates are then 0, so {result}. Check that each replicate was measured on its own."
    )


def _require_agreement(counts: Ints) -> None:
    """Any other rates give every outcome some chance."""
    if disputed := int(counts[1:-1].sum()):
        raise DataError(
            f"The replicates disagree on {disputed:,} of the pairs, which is impossible if alpha "
            "and beta are both 0. Leave the rates out to estimate them, or give a single network "
            "to count it as it is.",
            kind=Kind.IMPOSSIBLE_RATES,
        )


def _require_signal(likelihood: Likelihood, best: Floats, stated: Rates) -> None:
    signal = likelihood.signal(best)
    if signal >= _LEAST_SIGNAL:
        return
    test = (
        f"the likelihood-ratio statistic is {max(signal, 0):.1f}, and {_LEAST_SIGNAL:g} is needed"
    )
    # With two replicates, alpha = 0 fits as well as any rates do.
    loosest = Rates(None if likelihood.n_replicates > 2 else 0.0, None)
    if not np.any(likelihood.counts[1:]):
        cause = "the networks are empty"
    elif not np.any(likelihood.counts[:-1]):
        cause = "the networks are complete"
    elif likelihood.signal(likelihood.maximum(loosest)) >= _LEAST_SIGNAL:
        known = RATES[stated.alpha is None]
        cause = (
            f"the stated {known} fits the replicates so badly that no network shows through "
            f"({test}). Check {known} (--{known}), or leave it out if you have three replicates"
        )
    else:
        cause = (
            f"the replicates agree no more than unrelated networks would ({test}). Check that they "
            "measure one network, with the nodes matched"
        )
    raise IdentifiabilityError(
        f"{' and '.join(stated.unknown)} cannot be estimated: {cause}. {_STATE_THE_RATES}"
    )
