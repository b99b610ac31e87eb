"""A formula's statistics beside its motifs: their joint covariance, and the notes on them."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from subgraphdsl.core.arrays import Bools, Floats
from subgraphdsl.core.notes import Note, listing
from subgraphdsl.estimation.copies import Copies
from subgraphdsl.estimation.densities import Densities, rates_by_name, scores_of
from subgraphdsl.estimation.simex.extrapolation import N_WORLDS, Extrapolation, extrapolate
from subgraphdsl.estimation.simex.measure import StatisticSet
from subgraphdsl.estimation.specification import Specification
from subgraphdsl.language import Formula, Statistic
from subgraphdsl.networks import known_pairs
from subgraphdsl.noise import Diagnostic, NoiseFit

_MOST_ERROR = 0.15
"""Of the cleaned network. In simulations, intervals hold at 0.1 and often miss at 0.2."""
_MOST_FAILED = 0.1
_ROUNDING = 1e-10


def estimates_alone(
    given: Specification, copies: Copies, noise: NoiseFit
) -> dict[Statistic, float]:
    """The formula's statistics with no variance, as a refit needs them. Gaps leave it none."""
    if not (statistics := given.formula.statistics) or known_pairs(given.networks) is not None:
        return {}
    found = extrapolate(StatisticSet(statistics, copies.options), given, noise, errors=False)
    return dict(zip(statistics, found.values.tolist(), strict=True))


def extrapolation_of(given: Specification, copies: Copies, noise: NoiseFit) -> Extrapolation | None:
    if not given.formula.statistics:
        return None
    here = replace(copies, options=replace(copies.options, executor=None))
    others = partial(_motifs_and_rates, here, noise.rates.names)
    return extrapolate(
        StatisticSet(given.formula.statistics, copies.options), given, noise, others=others
    )


def _motifs_and_rates(copies: Copies, names: Sequence[str], noise: NoiseFit) -> Floats:
    totals = copies.totals([scores_of(copies, noise)])[0]
    rates = rates_by_name(noise.rates)
    return np.array([*totals, *(rates.get(name, 0.0) for name in names)])


def joined(densities: Densities, formula: Formula, found: Extrapolation | None) -> Densities:
    """With the statistics as further inputs. The covariance of the others stays as it was.

    Each variable is written as a combination of independent unit ones, so the whole is a valid
    covariance. The statistics' correlations, also with the others, are those in the worlds.
    """
    if found is None:
        return densities
    n, values = len(densities.covariance), found.values
    defined = np.isfinite(found.variance)
    own = np.where(defined, found.monte_carlo, 0.0)
    of_statistics, cross = own.T @ own, np.zeros((len(values), n))
    if found.worlds and defined.any():
        spread = np.sqrt(np.where(defined, found.sampling_variance, 0.0))
        loadings = _unit_columns(np.where(defined, found.deviations.mean(axis=0), 0.0)) * spread
        of_statistics += loadings.T @ loadings
        others = np.array([world.others for world in found.worlds])
        others = _unit_columns(others - others[0] - (others - others[0]).mean(axis=0))
        # The orthonormal columns nearest to the others' own, given the covariance that they have.
        left, sizes, right = np.linalg.svd(others, full_matrices=False)
        nearest = (left * (sizes > _ROUNDING)) @ right
        cross = loadings.T @ nearest @ root(densities.covariance)
    return replace(
        densities,
        inputs=replace(
            densities.inputs,
            statistics=dict(
                zip(formula.statistics, np.where(defined, values, np.nan), strict=True)
            ),
        ),
        covariance=np.block([[densities.covariance, cross.T], [cross, of_statistics]]),
        on_statistics=_notes_on_formula(formula, found),
    )


def _unit_columns(matrix: Floats) -> Floats:
    lengths = np.linalg.norm(matrix, axis=0)
    return matrix / np.where(lengths > 0, lengths, 1.0)


def root(covariance: Floats) -> Floats:
    """L with L'L = covariance: the symmetric root of the correlations, times the errors."""
    std_err = np.sqrt(np.maximum(covariance.diagonal(), 0.0))
    divisor = np.where(std_err > 0, std_err, np.inf)
    sizes, axes = np.linalg.eigh(covariance / divisor / divisor[:, None])
    return (axes * np.sqrt(np.maximum(sizes, 0.0))) @ axes.T * std_err


def _notes_on_formula(formula: Formula, found: Extrapolation) -> tuple[Note, ...]:
    if found.worlds is None:
        return ()

    def labels(chosen: Bools) -> list[str]:
        wanted = {each for each, yes in zip(formula.statistics, chosen, strict=True) if yes}
        return [term.label for term in formula.terms if wanted.intersection(term.statistics)]

    everything = [term.label for term in formula.terms if term.statistics]
    found_notes = list(notes_on(found, everything, labels(is_unsettled(found, found.variance))))
    if flat := labels(found.variance == 0):
        text = (
            f"No simulated error changed {listing(flat)}, so its standard error may be 0. Its true "
            "value is not certain."
        )
        found_notes.append(Note(text, doubt=False))
    return tuple(found_notes)


def notes_on_rejection(formula: Formula, tests: Iterable[Diagnostic]) -> Iterator[Note]:
    """No choice of method answers this one, as the robust method does for motifs."""
    labels = [term.label for term in formula.terms if term.statistics]
    if labels and any(test.rejected for test in tests):
        yield Note(
            f"The data reject the noise model on which the extrapolation of {listing(labels)} "
            "rests. Neither the robust method nor the jackknife removes that bias, so take such "
            "terms as rough.",
            gist="Extrapolated statistics are rough, since the data reject the noise model.",
            terms=tuple(labels),
        )


def is_unsettled(found: Extrapolation, variance: Floats) -> Bools:
    """Whether a further step of the extrapolation would pass the standard error.

    The steps lead from the cleaned value to the linear estimate, and from that to the quadratic
    one. The next is taken to shrink as the last did, and to be no larger.
    """
    first, second = abs(found.linear - found.cleaned), abs(found.values - found.linear)
    return np.asarray(second**2 > np.maximum(first, second) * np.sqrt(variance))


def notes_on(
    found: Extrapolation, labels: Sequence[str], unsettled: Sequence[str]
) -> Iterator[Note]:
    verb = "are" if len(labels) > 1 else "is"
    yield Note(
        f"{listing(labels)} {verb} extrapolated from simulated errors, which leans wholly on the "
        "noise model, whatever the method. Where real errors are not scattered at random, that "
        "may do no better than a majority vote.",
        doubt=False,
        gist=f"{listing(labels)} {verb} extrapolated from simulated errors.",
        terms=tuple(labels),
    )
    if found.error_share > _MOST_ERROR:
        yield Note(
            f"Even in the likeliest network, about {found.error_share:.0%} of the edges are false "
            "or missing. With so much noise, extrapolation removes only part of the bias of "
            f"{listing(labels)}, and intervals often miss. More replicates would help, and motifs "
            "do not have this fault.",
            gist="The noise is too heavy for the extrapolated terms.",
            terms=tuple(labels),
        )
    elif unsettled:
        yield Note(
            f"The extrapolation of {listing(unsettled)} has not settled: a straight line and a "
            "curve give different answers, so a bias may remain that the interval does not cover. "
            "More replicates would help.",
            gist=f"The extrapolation of {listing(unsettled)} has not settled.",
            terms=tuple(unsettled),
        )
    if found.worlds is not None and len(found.worlds) < (1 - _MOST_FAILED) * N_WORLDS:
        yield Note(
            f"The error rates could be fitted to only {len(found.worlds)} of {N_WORLDS} simulated "
            f"sets of replicates, so the standard errors of {listing(labels)} are too small, or "
            "missing. More replicates would help.",
            gist="The standard errors of the extrapolated terms are unreliable.",
            terms=tuple(labels),
        )
