"""The jackknife: everything fitted again without each replicate in turn.

It assumes only that the replicates are independent, and has R - 1 degrees of freedom. Its formula
is `covariance.jackknife`. Every refit must describe the same network, so a pair that one replicate
alone measured keeps its score when that one is left out, and its noise comes from the model.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from subgraphdsl.core.arguments import option
from subgraphdsl.core.arrays import Bools, Floats
from subgraphdsl.core.errors import DataError, IdentifiabilityError, SubgraphDSLError
from subgraphdsl.core.kinds import Kind
from subgraphdsl.core.notes import Note, listing, rough
from subgraphdsl.core.progress import progress
from subgraphdsl.counting import Scores
from subgraphdsl.estimation.copies import Copies, Inputs
from subgraphdsl.estimation.covariance import jackknife
from subgraphdsl.estimation.densities import Densities, rates_by_name
from subgraphdsl.estimation.intervals import critical_value
from subgraphdsl.estimation.motif_rates import MOTIF_RATES, motif_rates
from subgraphdsl.estimation.overlap import Overlap, covariance_from, with_pairs_restored
from subgraphdsl.estimation.simex.terms import estimates_alone
from subgraphdsl.estimation.specification import Specification
from subgraphdsl.estimation.terms import Estimates, estimate_terms, values_in
from subgraphdsl.estimation.uncorrected import REPLICATES_AT_ONCE
from subgraphdsl.language import Formula, Statistic
from subgraphdsl.noise import DEFAULT_METHOD, Diagnostic, NoiseFit, method_named

_STILL_GROWING = 0.02
"""The share of a count that the last replicate added, past which more would add more."""
COLLAPSED = 0.5
"""A jackknife interval's width over the noise model's, under which it is not to be believed."""
_MANY_LONE = 0.1
"""Of the pairs."""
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
    needed, n_usable = (
        given.stated.replicates_needed + 1,
        len(Overlap.of(given.networks).comparable),
    )
    if n_usable < needed:
        which = " that share a pair with another" * (n_usable < len(given.networks))
        state = f"state {' or '.join(map(option, given.stated.unknown))}, " * (needed > 2)
        raise IdentifiabilityError(
            f"The jackknife needs at least {needed} replicates here, one more than the error "
            f"rates do, and the data have {n_usable}{which}. Give more replicates, "
            f"{state}{_OTHERWISE}."
        )


def jackknifed(
    given: Specification, copies: Copies, noise: NoiseFit, modelled: Densities
) -> Densities:
    """The same estimates, with the jackknife's covariance, and the notes on what it shows."""
    overlap = Overlap.of(given.networks)
    refits = tuple(_leave_each_out(given, copies, noise, overlap))
    names = list(modelled.inputs.rates)
    values = [
        [*refit.density, *(refit.rates.get(name, np.nan) for name in names)]
        + [refit.statistics.get(each, np.nan) for each in modelled.inputs.statistics]
        for refit in refits
    ]
    matrix, n = np.nan_to_num(jackknife(np.array(values))), modelled.n_motifs
    own = rates_of_one_replicate(modelled.inputs, refits)
    rows = n + np.flatnonzero(own)
    matrix[rows, rows] = modelled.covariance[rows, rows]
    notes, lone = [], None
    if (modelled.rate_errors[own] > 0).any():
        text = (
            "A rate that belongs to one replicate has no jackknife error, so those of "
            f"{listing([names[k] for k in np.flatnonzero(own)], '; ')} rest on the noise model."
        )
        notes.append(Note(text, doubt=False))
    if len(overlap.lone):
        lone = covariance_from(copies, noise, overlap.lone)
        matrix[:n, :n] += lone
        notes.append(_lone_note(len(overlap.lone), given.networks.n_pairs, noise))
    densities = replace(modelled, covariance=matrix, refits=refits, lone=lone)

    formula = given.formula
    by_model, by_refits = (estimate_terms(formula, each, noise) for each in (modelled, densities))
    verdict = motif_rates(formula, modelled)
    tests = [*noise.diagnostics, *([verdict.test] if verdict else [])]
    growth = growth_notes(formula, by_model, refits, tests)
    notes = [*growth, *_collapse_notes(formula, relative_widths(by_refits, by_model)), *notes]
    return replace(densities, notes=tuple(notes))


def relative_widths(by_refits: Estimates, by_model: Estimates) -> Floats:
    """The width of each row's 95% jackknife interval over the model's, before any is cut."""
    widths = [critical_value(0.95, each.df) * each.std_err for each in (by_refits, by_model)]
    with np.errstate(divide="ignore", invalid="ignore"):
        return widths[0] / widths[1]


def rates_of_one_replicate(inputs: Inputs, refits: Sequence[Inputs]) -> Bools:
    """Which rates vanish when some replicate is left out."""
    return np.array([any(name not in refit.rates for refit in refits) for name in inputs.rates])


def _leave_each_out(
    given: Specification, copies: Copies, noise: NoiseFit, overlap: Overlap
) -> Iterator[Inputs]:
    """The densities and rates without each comparable replicate. No gradient is needed."""
    known = copies.known(copies.unknown(given.networks))

    def refitted(r: int) -> tuple[Scores, dict[str, float], dict[Statistic, float]]:
        try:
            reduced = given.without(r)
            refit = reduced.fit_noise(copies.options.method, copies.options)
        except (IdentifiabilityError, DataError) as error:
            raise IdentifiabilityError(
                f"The jackknife needs a fit without each replicate, and the one without "
                f"{given.networks.names[r]} fails. Give more replicates, {_OTHERWISE}. "
                f"That fit said: {error}"
            ) from error
        lost = np.intersect1d(overlap.lone, copies.unknown(reduced.networks), assume_unique=True)
        scores = with_pairs_restored(copies, refit, noise, lost)
        return scores, rates_by_name(refit.rates), estimates_alone(reduced, copies, refit)

    with progress(len(overlap.comparable), "Leaving out each replicate") as advance:
        for first in range(0, len(overlap.comparable), REPLICATES_AT_ONCE):
            batch = overlap.comparable[first:][:REPLICATES_AT_ONCE]
            scores, rates, statistics = zip(*map(refitted, batch), strict=True)
            for k, total in enumerate(copies.totals(scores)):
                yield replace(copies.inputs(total, known, rates[k]), statistics=statistics[k])
            advance(len(batch))


def _lone_note(n_lone: int, n_pairs: int, noise: NoiseFit) -> Note:
    """It is a doubt if much rests on a model that the data reject."""
    return Note(
        f"{n_lone:,} of the {n_pairs:,} pairs were measured by one replicate alone, so the "
        "jackknife cannot check them. Their part of the standard errors rests on the noise model.",
        doubt=n_lone > _MANY_LONE * n_pairs and any(test.rejected for test in noise.diagnostics),
        gist="For pairs that were measured only once, the intervals rest on the noise model.",
    )


def growth_notes(
    formula: Formula, by_model: Estimates, refits: Sequence[Inputs], tests: Sequence[Diagnostic]
) -> Iterator[Note]:
    """The terms that the last replicate raised, because some edges are much harder to see.

    A refit is noisier than the fit, so a rise alone is often an accident. It counts only if a test
    has found that the edges differ in how easily they are seen.
    """
    if not any(test.name in ("mixture_fit", MOTIF_RATES) and test.rejected for test in tests):
        return
    values = by_model.values
    # Only amounts grow with the edges that are found. Ratios can move either way.
    is_amount = np.array([term.motif is not None and all(term.motif.tau) for term in formula.terms])
    gain = values - values_in(formula, refits).mean(axis=0)
    least = np.maximum(_STILL_GROWING * values, by_model.std_err)
    if len(growing := np.flatnonzero(is_amount & (values > 0) & (gain > least))):
        gains = [
            f"{formula.labels[k]} by {gain[k] / values[k]:.0%}, from {rough(values[k])} to "
            f"{rough(values[k] - gain[k])}"
            for k in growing
        ]
        terms = tuple(formula.labels[k] for k in growing)
        bounds = "are lower bounds" if len(growing) > 1 else "is a lower bound"
        yield Note(
            "More replicates would find more edges: with one fewer, the estimates fall "
            f"({listing(gains, '; ')}). Some edges are hardly ever seen, and no method can count "
            "those, so report these terms as lower bounds.",
            kind=Kind.TOO_LOW,
            gist=f"More replicates would find more edges, so {listing(terms)} {bounds}.",
            terms=terms,
        )


def _collapse_notes(formula: Formula, widths: Floats) -> Iterator[Note]:
    if narrow := [formula.labels[row] for row in np.flatnonzero(widths < COLLAPSED)]:
        yield Note(
            f"The jackknife's intervals for {listing(narrow)} are under half as wide as the noise "
            "model's, and are probably too narrow. That happens when so many replicates agree "
            "that leaving one out changes next to nothing. For these terms, use "
            f"{option('cov_type', 'analytic')}.",
            gist=f"The jackknife's intervals for {listing(narrow)} are probably too narrow.",
            terms=tuple(narrow),
        )
