"""What the reader of an audited fit must know: what was sampled, and whether it is enough."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import compress

import numpy as np

from subgraphdsl.core.arguments import option
from subgraphdsl.core.arrays import Bools, Floats
from subgraphdsl.core.kinds import Kind
from subgraphdsl.core.notes import Note, listing
from subgraphdsl.networks import Replicates
from subgraphdsl.networks.audited_pairs import AuditedPairs
from subgraphdsl.noise.audit.sample import VerifiedSample, known_edges_text, looks_like_known_edges
from subgraphdsl.noise.audit.variance import expansion
from subgraphdsl.noise.interface import SampledTerms

_ROUGH_EDGES = 0.4
"""The most that the relative error of the number of edges may be, times a motif's edges (or 2).

Past this, a few lucky finds carry the estimate. A term's own standard error does not show that:
it is smallest just when there were no such finds, and its interval misses."""
_ROUGH_TERM = 0.5
"""The most that a term's own relative error may be, if the term cannot be negative."""
_FEWEST_PAIRS = 10
"""A standard error that rests on fewer verified pairs than this is itself a guess."""
_MARGIN = 1.25
"""Just enough pairs would leave half of the extended audits too thin again."""
_MANY_MORE = 2000
_MUCH_ALLOWANCE = 0.25
_GROWTHS = 1.1 ** np.arange(1, 300)


def as_audited(networks: Replicates) -> Replicates:
    """Without the remarks that bear only on a model of the noise."""
    kept = tuple(note for note in networks.remarks if note.kind is not Kind.ABSENT_NODES)
    return networks if len(kept) == len(networks.remarks) else replace(networks, remarks=kept)


def sample_notes(audit: AuditedPairs, sample: VerifiedSample) -> Iterator[Note]:
    is_own = audit.strata is None
    if looks_like_known_edges(audit):
        gist = "The verified pairs look like known edges, not a random sample."
        yield Note(known_edges_text(audit), gist=gist)
    elif is_own:
        yield Note(
            f"{audit.name} has no strata, so it is taken as a random sample of the pairs that were "
            "seen equally often. If the pairs were chosen in any other way, the estimates are "
            "biased.",
            doubt=False,
        )
    if sample.among_seen:
        yield Note(
            "Only pairs that were seen were audited. So the estimates describe the true edges "
            "among those seen, and leave out any that every replicate missed.",
            doubt=is_own,  # a plan is among the seen pairs only if the user asked for that
            gist="The estimates leave out any edge that every replicate missed.",
        )
    if n_blank := len(audit.keys) - len(sample.keys):
        yield Note(
            f"{n_blank:,} of the {len(audit.keys):,} pairs in {audit.name} have no verdict, and "
            "were left out. That is sound if you stopped early, but not if you skipped the pairs "
            "that were hard to judge.",
            doubt=False,
        )


def precision_notes(sample: VerifiedSample, n_edges: float, terms: SampledTerms) -> Iterator[Note]:
    """The terms' gradients are those at the verified pairs."""
    if sample.is_census:
        return
    labels, gradient = terms.labels, terms.gradient
    moments, of_edges = sample.moments(gradient), sample.moments(np.ones((len(gradient), 1)))
    most_own = np.where(terms.is_size, _ROUGH_TERM * np.abs(terms.values), np.inf)
    most_of_edges = _ROUGH_EDGES * n_edges / np.maximum(terms.motif_edges, 2)
    bearing = _pairs_bearing(sample, gradient)

    def grown(growth: float) -> Floats:
        return np.minimum(growth * sample.verified, sample.sizes)

    def too_thin(growth: float) -> Bools:
        own = np.sqrt(moments.variance(grown(growth)).sum(axis=0))
        edges_are_rough = np.sqrt(of_edges.variance(grown(growth)).sum()) > most_of_edges
        is_rough = edges_are_rough | (own > most_own) | (growth * bearing < _FEWEST_PAIRS)
        return is_rough & (own > 0)

    if (thin := too_thin(1.0)).any():
        growth = next((each for each in _GROWTHS if not too_thin(each).any()), math.inf)
        more = _rounded_up(grown(_MARGIN * growth).sum() - len(sample.keys))
        unseen = not sample.among_seen and more > _MANY_MORE
        yield _thin_note(tuple(compress(labels, thin)), more, unseen=unseen)

    variance = sample.covariance(gradient).diagonal()
    allowance = moments.allowance(sample.verified)[sample.all_agree].sum(axis=0)
    shares = np.divide(allowance, variance, out=np.zeros(len(variance)), where=variance > 0)
    named = zip(labels, shares, strict=True)
    if much := [f"{share:.0%} for {label}" for label, share in named if share > _MUCH_ALLOWANCE]:
        yield Note(
            "In some strata all the verdicts agree, and the errors allow for exceptions that the "
            f"audit may have missed. That allowance is much of the variance: {listing(much)}. If "
            "there are truly none, the intervals are longer than they need be.",
            doubt=False,
        )


def _pairs_bearing(sample: VerifiedSample, gradient: Floats) -> Floats:
    """For each term, the effective number of verified pairs whose verdict could move it."""
    is_sampled = expansion(sample.sizes, sample.verified) > 0
    pull = np.abs(gradient) * (sample.weights * is_sampled[sample.stratum])[:, None]
    squares = (pull**2).sum(axis=0)
    return np.divide(pull.sum(axis=0) ** 2, squares, out=np.zeros(len(squares)), where=squares > 0)


def _thin_note(terms: tuple[str, ...], more: int, *, unseen: bool) -> Note:
    what = listing(terms)
    instead = f", or audit the seen pairs alone with {option('among', 'seen')}" if unseen else ""
    return Note(
        f"The audit is too thin for {what}: a few verdicts weigh heavily, and the intervals may "
        f"miss. About {more:,} more pairs would help. Add them with plan_audit and "
        f"{option('extend=')}{instead}.",
        gist=f"Too few pairs were verified to trust {what}.",
        cure=f"About {more:,} more pairs would help.",
        terms=terms,
    )


def _rounded_up(number: float) -> int:
    """To two digits, and at least to tens."""
    unit = 10 ** max(math.floor(math.log10(max(number, 1))) - 1, 1)
    return int(math.ceil(number / unit) * unit)
