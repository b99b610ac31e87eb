"""`method="moments"`: the first few replicates, by the equations of Chang, Kolaczyk and Yao."""

from dataclasses import dataclass

import numpy as np

from subgraphdsl.core.arguments import option
from subgraphdsl.core.arrays import Floats, Ints
from subgraphdsl.core.errors import IdentifiabilityError, SubgraphDSLError
from subgraphdsl.core.limits import Limits
from subgraphdsl.core.notes import Note
from subgraphdsl.networks import Replicates
from subgraphdsl.noise.interface import NamedRates, Resampling
from subgraphdsl.noise.methods import DEFAULT_METHOD, ROBUST_METHOD
from subgraphdsl.noise.mixture.estimates import FittedParameters
from subgraphdsl.noise.mixture.fit import MixtureFit
from subgraphdsl.noise.mixture.identifiability import identified_maximum, require_possible
from subgraphdsl.noise.mixture.moment_matching import solve_rates, with_density
from subgraphdsl.noise.mixture.notes import noiseless_note
from subgraphdsl.noise.mixture.sample import Sample
from subgraphdsl.noise.mixture.search import global_maximum
from subgraphdsl.noise.moments.equations import bootstrap_probabilities, outcome_table, power_means
from subgraphdsl.noise.outcomes import histogram, seen_in
from subgraphdsl.noise.scores.parameters import DELTA
from subgraphdsl.noise.stated import RATES, Rates
from subgraphdsl.noise.varying import RateSpec

_USE_THE_DEFAULT = f"Use the default, {option('method', DEFAULT_METHOD.name)}"


@dataclass(frozen=True, kw_only=True)
class MomentsFit(MixtureFit):
    """Its diagnostics and edge probabilities are from all the replicates, used or not."""

    rows: Ints
    """The outcome that each row of `table` stands for."""

    def resampling(self) -> Resampling:
        alpha, beta = self.rates.values
        probability = bootstrap_probabilities(self.rates)[self.rows]
        return Resampling(probability, score_step=1 / (1 - alpha - beta))


def fit_moments(networks: Replicates, given: RateSpec, limits: Limits) -> MomentsFit:
    stated = _as_in_the_paper(networks, given)
    n_used, sample = stated.replicates_needed, Sample(networks, given, limits)
    if n_used == len(networks):
        fitted = identified_maximum(sample)
    else:
        require_possible(sample.likelihood)
        identified_maximum(Sample(networks[:n_used], given, limits))  # or refuses them
        fitted = FittedParameters(sample.likelihood, global_maximum(sample.likelihood))
    at_maximum = sample.mixture(fitted.design, fitted.values, fitted.jacobian)
    histograms, tests = sample.diagnose(at_maximum, fitted)

    keys, outcomes = seen_in(networks.edge_keys[:n_used])
    counts = histogram(outcomes, 2**n_used, networks.n_pairs)
    parameters, notes = _solve(counts, stated, len(networks))
    occurs = counts > 0
    occurs[0] = True
    rows, jacobian = np.flatnonzero(occurs), np.eye(len(parameters))[:, stated.free]
    inside = parameters.copy()
    if not 0 < inside[DELTA] < 1:  # it can be, if both rates are stated
        inside[DELTA] = np.clip(inside[DELTA], 0.5 / networks.n_pairs, 1 - 0.5 / networks.n_pairs)
    return MomentsFit(
        keys=keys,
        outcomes=outcomes if occurs.all() else (np.cumsum(occurs) - 1)[outcomes],
        table=outcome_table(parameters, stated, rows, counts[rows]),
        rates=NamedRates(RATES, parameters[:DELTA], ~stated.free[:DELTA], jacobian[:DELTA]),
        n_replicates_used=n_used,
        diagnostics=tests,
        notes=tuple(notes),
        llf=fitted.maximum.point.llf,
        n_parameters=fitted.design.n_free,
        mixture=sample.mixture(fitted.design, inside, jacobian),
        histograms=histograms,
        rows=rows,
    )


def _as_in_the_paper(networks: Replicates, stated: RateSpec) -> Rates:
    departures = {
        "rates that vary": stated.equal is None,
        "unmeasured pairs": networks.measured is not None,
        "counts of sightings (trials)": networks.trials is not None,
        "bipartite networks": networks.bipartite,
        "impossible pairs": networks.possible is not None and not networks.bipartite,
    }
    if stated.equal is not None and not any(departures.values()):
        return stated.equal
    raise SubgraphDSLError(
        'method="moments" keeps to the setting of its paper: one alpha and one beta, and every '
        "pair measured in every replicate. It cannot take "
        f"{' or '.join(what for what, found in departures.items() if found)}. "
        f'{_USE_THE_DEFAULT}, or method="{ROBUST_METHOD.name}".'
    )


def _solve(counts: Ints, stated: Rates, n_replicates: int) -> tuple[Floats, list[Note]]:
    """alpha, beta and delta, and the notes on them."""

    def no_solution(reason: str) -> IdentifiabilityError:
        return IdentifiabilityError(
            f'method="moments" cannot estimate {" and ".join(stated.unknown)} from these '
            f"replicates: {reason}. {_USE_THE_DEFAULT}."
        )

    means = power_means(counts)
    roots = solve_rates(means, stated)
    if roots is None:
        raise no_solution("its equations have no real solution")
    alpha, beta = (max(0.0, root) for root in roots)
    if alpha + beta >= 1:
        raise no_solution(f"it finds alpha + beta = {alpha + beta:.3g}, which is not under 1")
    if alpha + beta == 0 and counts[1:-1].any():
        raise no_solution("it finds no errors at all, though the replicates disagree")
    parameters = with_density(means[0], alpha, beta)
    if stated.unknown and not 0 < parameters[DELTA] < 1:
        raise no_solution(f"it finds an edge density of {parameters[DELTA]:.3g}, outside (0, 1)")

    notes = [
        Note(
            f"The estimate of {name} was negative ({root:.2g}), and is set to 0.",
            gist=f"The estimate of {name} was negative, and is set to 0.",
        )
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
    if alpha + beta == 0:
        notes.append(noiseless_note(bool(stated.unknown)))
    return parameters, notes
