"""`method="moments"`: the first few replicates, by the equations of Chang, Kolaczyk and Yao."""

from collections.abc import Sequence
from dataclasses import dataclass

from subgraphdsl.core.arrays import Ints
from subgraphdsl.core.errors import IdentifiabilityError
from subgraphdsl.core.notes import Note
from subgraphdsl.noise.equal_rates import EqualRatesFit, Evidence
from subgraphdsl.noise.interface import Resampling
from subgraphdsl.noise.moments import equations as moments
from subgraphdsl.noise.moments.table import Estimator
from subgraphdsl.noise.outcomes import histogram, seen_in
from subgraphdsl.noise.stated import RATES, Rates


@dataclass(frozen=True)
class MomentsFit(EqualRatesFit):
    def resampling(self) -> Resampling:
        alpha, beta = self.rates.values
        chance = moments.bootstrap_chances(self.estimator)[self.rows]
        return Resampling(chance, score_step=1 / (1 - alpha - beta))


def fit_moments(replicates: Sequence[Ints], n_pairs: int, stated: Rates) -> MomentsFit:
    n_given, n_used = len(replicates), stated.replicates_needed
    keys, outcomes = seen_in(replicates[:n_used])
    counts = histogram(outcomes, 2**n_used, n_pairs)
    used = evidence = Evidence.of(replicates[:n_used], n_pairs, stated)
    if n_used < n_given:
        evidence = Evidence.of(replicates, n_pairs, stated)
    used.require_signal()
    estimator, notes = _estimator(counts, stated, n_given)
    return MomentsFit.of(evidence, estimator, keys, outcomes, counts, n_used=n_used, notes=notes)


def _estimator(counts: Ints, stated: Rates, n_replicates: int) -> tuple[Estimator, list[Note]]:
    def no_solution(reason: str) -> IdentifiabilityError:
        return IdentifiabilityError(
            f'method="moments" cannot estimate {" and ".join(stated.unknown)} from these '
            f'replicates: {reason}. Use the default, method="pooled" (--method pooled).'
        )

    means = moments.power_means(counts)
    roots = moments.solve_rates(means, stated)
    if roots is None:
        raise no_solution("its equations have no real solution")
    alpha, beta = (max(0.0, root) for root in roots)
    if alpha + beta >= 1:
        raise no_solution(f"it finds alpha + beta = {alpha + beta:.3g}, which is not under 1")
    if alpha + beta == 0 and counts[1:-1].any():
        raise no_solution("it finds no errors at all, though the replicates disagree")
    parameters = moments.with_density(means[0], alpha, beta)
    if stated.unknown and not 0 < parameters[2] < 1:
        raise no_solution(f"it finds an edge density of {parameters[2]:.3g}, outside (0, 1)")

    notes = [
        Note(f"The estimate of {name} was negative ({root:.2g}), and is set to 0.")
        for name, root in zip(RATES, roots, strict=True)
        if root < 0
    ]
    if stated.replicates_needed < n_replicates:
        notes.append(
            Note(
                f'method="moments" uses only the first {stated.replicates_needed} of the '
                f'{n_replicates} replicates; the others went unused. The default, method="pooled", '
                "uses them all.",
                doubt=False,
            )
        )
    return moments.moments_table(parameters, stated), notes
