"""The jackknife: everything fitted again without each replicate in turn.

It assumes only that the replicates are independent, and has R - 1 degrees of freedom. Its formula
is `covariance.jackknife`.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from subgraphdsl.core.arguments import option
from subgraphdsl.core.arrays import Bools, Floats
from subgraphdsl.core.errors import DataError, IdentifiabilityError, SubgraphDSLError
from subgraphdsl.core.notes import Note, listing
from subgraphdsl.core.progress import progress
from subgraphdsl.estimation.copies import Copies, Inputs
from subgraphdsl.estimation.covariance import jackknife
from subgraphdsl.estimation.densities import Densities, rates_by_name, scores_of
from subgraphdsl.estimation.specification import Specification
from subgraphdsl.estimation.terms import Estimates
from subgraphdsl.estimation.uncorrected import REPLICATES_AT_ONCE
from subgraphdsl.language import Formula
from subgraphdsl.networks import Replicates
from subgraphdsl.noise import DEFAULT_METHOD, NoiseFit, method_named

_STILL_GROWING = 0.02
"""The share of a count that the last replicate added, past which more would add more."""
_OTHERWISE = f"or use the default, {option('cov_type', 'analytic')}"


def require_replicates(given: Specification, method: str) -> None:
    """Refuse the jackknife where there is nothing to leave out."""
    if not method_named(method).uses_all_replicates:
        raise SubgraphDSLError(
            f'method="{method}" uses a fixed number of replicates, so none can be left out for the '
            f"jackknife. Choose {option('method', DEFAULT_METHOD.name)}, {_OTHERWISE}."
        )
    if given.networks.trials is not None:
        raise IdentifiabilityError(
            "The jackknife leaves out one replicate at a time, but counts of tries do not say "
            f"which try saw what. Give each replicate as a network of its own, {_OTHERWISE}.",
        )
    needed = given.stated.replicates_needed + 1
    if len(given.networks) < needed:
        state = f"state {' or '.join(map(option, given.stated.unknown))}, " * (needed > 2)
        raise IdentifiabilityError(
            f"The jackknife needs at least {needed} replicates here, one more than the error "
            f"rates do, and the data have {len(given.networks)}. Give more replicates, "
            f"{state}{_OTHERWISE}."
        )


def leave_each_out(given: Specification, copies: Copies, method: str) -> tuple[Inputs, ...]:
    """The densities and rates without each replicate. No gradient is needed."""
    require_replicates(given, method)
    n_replicates, refits = len(given.networks), []
    with progress(n_replicates, "Leaving out each replicate") as advance:
        for first in range(0, n_replicates, REPLICATES_AT_ONCE):
            batch = range(n_replicates)[first:][:REPLICATES_AT_ONCE]
            reduced, fits = zip(*(_refit(given, r, copies, method) for r in batch), strict=True)
            totals = copies.totals([scores_of(copies, noise) for noise in fits])
            for each, noise, total in zip(reduced, fits, totals, strict=True):
                known = copies.known(copies.unknown(each))
                refits.append(copies.inputs(total, known, rates_by_name(noise.rates)))
            advance(len(batch))
    return tuple(refits)


def _refit(
    given: Specification, left_out: int, copies: Copies, method: str
) -> tuple[Replicates, NoiseFit]:
    try:
        reduced = given.without(left_out)
        return reduced.networks, reduced.fit_noise(method, copies.options)
    except (IdentifiabilityError, DataError) as error:
        raise IdentifiabilityError(
            f"The jackknife needs a fit without each replicate, and the one without "
            f"{given.networks.names[left_out]} fails. Give more replicates, {_OTHERWISE}. "
            f"That fit said: {error}"
        ) from error


def jackknifed(densities: Densities, refits: tuple[Inputs, ...]) -> Densities:
    """The same estimates, with the jackknife's covariance."""
    names = list(densities.inputs.rates)
    values = [
        [*refit.density, *(refit.rates.get(name, np.nan) for name in names)] for refit in refits
    ]
    matrix = np.nan_to_num(jackknife(np.array(values)))
    own = rates_of_one_replicate(densities.inputs, refits)
    rows = densities.n_motifs + np.flatnonzero(own)
    matrix[rows, rows] = densities.covariance[rows, rows]
    notes = []
    if (densities.rate_errors[own] > 0).any():
        text = (
            "A rate that belongs to one replicate has no jackknife error, so those of "
            f"{listing([names[k] for k in np.flatnonzero(own)], '; ')} rest on the noise model."
        )
        notes.append(Note(text, doubt=False))
    return replace(densities, covariance=matrix, notes=tuple(notes), refits=refits)


def still_growing(formula: Formula, modelled: Estimates, one_fewer: Floats) -> list[Note]:
    """A note on the terms that the last replicate raised, by more than the model's errors."""
    values = modelled.values
    # Only amounts grow with the edges that are found. Ratios can move either way.
    is_amount = np.array([term.motif is not None and all(term.motif.tau) for term in formula.terms])
    gain = values - one_fewer
    least = np.maximum(_STILL_GROWING * values, modelled.std_err)
    growing = is_amount & (values > 0) & (gain > least)
    gains = [f"{formula.labels[k]} by {gain[k] / values[k]:.0%}" for k in np.flatnonzero(growing)]
    text = (
        "More replicates would find more edges: with one fewer, the estimates fall "
        f"({listing(gains, '; ')}). Some edges are hardly ever seen, and no method can count "
        "those, so report these terms as lower bounds."
    )
    return [Note(text, doubt=False)] if gains else []


def rates_of_one_replicate(inputs: Inputs, refits: Sequence[Inputs]) -> Bools:
    """Which rates vanish when some replicate is left out."""
    return np.array([any(name not in refit.rates for refit in refits) for name in inputs.rates])
