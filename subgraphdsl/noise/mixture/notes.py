"""What the reader must know about the fitted rates: those at 0, thin groups, and the like."""

from collections.abc import Iterator, Mapping

import numpy as np

from subgraphdsl.core.arrays import Bools, Floats
from subgraphdsl.core.notes import Note, listing
from subgraphdsl.noise.methods import Method
from subgraphdsl.noise.mixture.design import RateDesign, label
from subgraphdsl.noise.mixture.estimates import FittedParameters
from subgraphdsl.noise.scores.parameters import BETA, DELTA
from subgraphdsl.noise.scores.support import is_exact
from subgraphdsl.noise.strata.strata import Strata

_FEW = 5  # edges or non-edges, in a thin group
_BLIND = 1e-6  # of 1 - alpha - beta
_HEAVY_NOISE = 0.5
_UNFINISHED = 1e-4  # the gain in log-likelihood that is left: a hundredth of a standard error


def fit_notes(strata: Strata, fitted: FittedParameters, method: Method) -> Iterator[Note]:
    design, values = fitted.design, fitted.values
    is_rate = design.kinds != DELTA
    if not values[is_rate].any():
        yield noiseless_note(bool(np.isnan(design.stated[is_rate]).any()))
        return
    yield from _rate_notes(design, values, fitted.held)
    yield from _group_notes(design, strata, values)
    yield from _sampling_notes(strata)
    if fitted.maximum.predicted_gain > _UNFINISHED:
        yield Note(
            "The search for the error rates did not settle, as happens when the data barely "
            "identify them. The estimates are rough. A simpler formula for the rates may help.",
            gist="The estimates are rough, since the data barely identify the error rates.",
        )
    if method.is_robust:
        by_times = np.bincount(strata.sizes.sum(axis=1), strata.n_pairs[: len(strata)])
        n_pairs = dict(enumerate(by_times.astype(np.int64).tolist()))
        # A rate that is stated as 0 cannot vary, and takes no measurement.
        needed = 1 + len(set(design.kinds[is_rate & (design.stated != 0)].tolist()))
        yield from _robust_notes(n_pairs, needed, values[design.kinds == BETA].max())


def noiseless_note(estimated: bool) -> Note:
    result = "the estimates are plain counts, with standard error 0"
    if not estimated:
        return Note(f"alpha and beta are stated to be 0, so {result}.", doubt=False)
    return Note(
        "The replicates in use are identical, and look like copies of one measurement. Both error "
        f"rates are then 0, so {result}. Check that each replicate was measured on its own.",
        gist="The replicates are identical, so the estimates are plain counts.",
    )


def _rate_notes(design: RateDesign, values: Floats, held: Bools) -> Iterator[Note]:
    estimated = np.isnan(design.stated) & (design.kinds != DELTA) & ~held
    if (at_zero := np.flatnonzero(estimated & (values == 0))).size:
        verb, whose = ("is", "its") if len(at_zero) == 1 else ("are", "their")
        yield Note(
            f"{design.names(at_zero)} {verb} estimated at 0, the edge of {whose} range. The "
            "standard errors hold, and are conservative.",
            doubt=False,
        )
    if held.any():
        yield Note(
            f"The data say next to nothing of {design.names(np.flatnonzero(held))}: that group of "
            "pairs is too thin, with few edges or few non-edges. The average of the other groups "
            "is used in its place, and its uncertainty is in no interval. A formula with fewer "
            "levels would avoid this.",
            gist="A group of pairs was too thin for its own error rate, and got the average.",
        )
    alphas, betas = design.cells[:, : design.n_classes], design.cells[:, design.n_classes : -1]
    blind = (values[alphas] + values[betas] > 1 - _BLIND) & design.in_use[:, : alphas.shape[1]]
    if pairs := dict.fromkeys(zip(alphas[blind].tolist(), betas[blind].tolist(), strict=True)):
        sums = [f"{design.name(alpha)} + {design.name(beta)}" for alpha, beta in pairs]
        yield Note(
            f"{listing(sums, '; ')} is 1 or more: there a true edge is seen no more often than a "
            "non-edge. Check that this replicate measures the same network, with its nodes "
            "matched, or leave it out with networks.drop(name).",
            gist="One replicate sees true edges no more often than non-edges.",
        )


def _group_notes(design: RateDesign, strata: Strata, values: Floats) -> Iterator[Note]:
    deltas = design.cells[:, -1]
    rarer = np.minimum(values[deltas], 1 - values[deltas]) * strata.group_pairs
    if len(deltas) == 1:
        if rarer[0] < 1 and not np.isnan(design.stated[design.kinds != DELTA]).any():
            yield _lopsided_note(values[deltas[0]])
    elif (rarer < _FEW).any():
        groups = [label("", design.levels[delta]) for delta in deltas[rarer < _FEW].tolist()]
        yield Note(
            f"A group of pairs is thin, with fewer than {_FEW} edges or fewer than {_FEW} "
            f"non-edges: {listing(groups, '; ')}. Its own rates, and a count within it, are rough.",
            doubt=False,
        )


def _sampling_notes(strata: Strata) -> Iterator[Note]:
    if not all(is_exact(sizes[sizes > 0]) for sizes in strata.sizes):
        yield Note(
            "So many replicates have their own rates that the sums over all outcomes are taken on "
            "a fixed sample of them. The rates are exact, and the terms very nearly so. With "
            "dozens of replicates on a small network the standard errors come out too large: "
            "with 100, by about a quarter for a term, and up to double for a rate.",
            doubt=False,
        )


def _lopsided_note(delta: float) -> Note:
    """For stated rates at which the likeliest network is empty or complete."""
    kind, rate, why = ("empty", "alpha", "false edges alone explain all that were seen")
    if delta >= 0.5:
        kind, rate, why = ("complete", "beta", "missed edges alone explain all the gaps")
    return Note(
        f"At the stated rates, the data look like noise on an all but {kind} network: {why}. "
        f"Is {rate} too high?",
        gist=f"At the stated rates, the data look like noise on an all but {kind} network.",
    )


def _robust_notes(n_pairs: Mapping[int, int], needed: int, worst_beta: float) -> list[Note]:
    """Where the robust score is not flat, or is erratic. `n_pairs` goes by times measured."""
    total, limits = sum(n_pairs.values()), []
    for times, word, effect in (
        (1, "once", "it is the pooled score"),
        (2, "twice", "it withstands a beta that varies, but not an alpha that does"),
    ):
        if times < needed and (count := n_pairs.get(times, 0)):
            which = "The pairs" if count == total else f"{count:,} of the {total:,} pairs"
            limits.append(f" {which} were measured {word}, and there {effect}.")
    texts = []
    if limits:
        number = "three" if needed == 3 else "two"
        texts.append(f"The robust score needs {number} measurements of a pair.{''.join(limits)}")
    if worst_beta > _HEAVY_NOISE and max(times for times in n_pairs if n_pairs[times]) > 1:
        texts.append(
            f"beta reaches {worst_beta:.2f}. Where most true edges are missed, the robust score is "
            "very variable, and its intervals are wide."
        )
    return [Note(text, doubt=False) for text in texts]
