"""What the reader of an audited fit must know: what was sampled, and whether it is enough."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from subgraphdsl.core.arguments import option
from subgraphdsl.core.arrays import Bools, Floats
from subgraphdsl.core.notes import Note, listing
from subgraphdsl.networks.audited_pairs import AuditedPairs
from subgraphdsl.noise.audit.sample import VerifiedSample, known_edges_text, looks_like_known_edges
from subgraphdsl.noise.audit.variance import expansion

_ROUGH_EDGES = 0.2
"""If the number of edges has a standard error over this share of it, a few lucky finds among the
unseen pairs carry every estimate, and the intervals miss too often."""
_ROUGH_TERM = 0.4
"""The same for any one term that cannot be negative."""
_FEWEST_PAIRS = 10
"""A standard error that rests on fewer verified pairs than this is itself a guess."""
_MUCH_ALLOWANCE = 0.25
_GROWTHS = 1.1 ** np.arange(1, 300)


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


def precision_notes(
    sample: VerifiedSample,
    n_edges: float,
    labels: Sequence[str],
    values: Floats,
    is_size: Bools,
    gradient: Floats,
) -> Iterator[Note]:
    """`gradient` has a column for each term. `is_size` marks those that cannot be negative."""
    if sample.is_census:
        return
    # The number of edges goes last, as one more term.
    moments = sample.moments(np.column_stack([gradient, np.ones(len(gradient))]))
    most = np.append(
        np.where(is_size, _ROUGH_TERM * np.abs(values), np.inf), _ROUGH_EDGES * n_edges
    )
    bearing = np.append(_pairs_bearing(sample, gradient), np.inf)
    n_verified = len(sample.keys)

    def too_thin(growth: float) -> Bools:
        verified = np.minimum(growth * sample.verified, sample.sizes)
        variance = moments.variance(verified).sum(axis=0)
        return (variance > 0) & ((variance > most**2) | (growth * bearing < _FEWEST_PAIRS))

    variance = np.append(sample.covariance(gradient).diagonal(), 0.0)
    if (thin := too_thin(1.0)).any():
        growth = next((g for g in _GROWTHS if not too_thin(g)[thin].any()), math.inf)
        more = np.minimum(growth * sample.verified, sample.sizes).sum() - n_verified
        what = "these estimates" if thin[-1] else listing(np.array(labels)[thin[:-1]].tolist())
        yield _thin_note(what, _rounded_up(more), unseen=bool(thin[-1]) and not sample.among_seen)

    allowance = moments.allowance(sample.verified)[sample.all_agree].sum(axis=0)
    shares = np.divide(allowance, variance, out=np.zeros(len(variance)), where=variance > 0)
    named = zip(labels, shares, strict=False)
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


def _thin_note(what: str, more: int, *, unseen: bool) -> Note:
    instead = f", or audit the seen pairs alone with {option('among', 'seen')}" if unseen else ""
    return Note(
        f"The audit is too thin for {what}: a few verdicts weigh heavily, and the intervals may "
        f"miss. About {more:,} more pairs would help. Add them with plan_audit and "
        f"{option('extend=')}{instead}.",
        gist=f"Too few pairs were verified to trust {what}; about {more:,} more would help.",
    )


def _rounded_up(number: float) -> int:
    """To two digits, and at least to tens."""
    unit = 10 ** max(math.floor(math.log10(max(number, 1))) - 1, 1)
    return int(math.ceil(number / unit) * unit)
