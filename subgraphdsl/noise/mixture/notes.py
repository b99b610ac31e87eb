"""What the reader must know about rates at the edge of their range, and about thin groups."""

from collections.abc import Iterator

import numpy as np

from subgraphdsl.core.arrays import Bools, Floats
from subgraphdsl.core.notes import Note, listing
from subgraphdsl.noise.diagnostics.messages import at_zero_note, lopsided_note
from subgraphdsl.noise.mixture.design import Design, label
from subgraphdsl.noise.mixture.identifiability import names
from subgraphdsl.noise.scores.parameters import DELTA
from subgraphdsl.noise.scores.support import is_exact
from subgraphdsl.noise.strata.strata import Strata

_FEW = 5  # edges or non-edges, in a thin group
_BLIND = 1e-6  # of 1 - alpha - beta


def rate_notes(design: Design, values: Floats, held: Bools) -> Iterator[Note]:
    """`values` has the chances as they are reported."""
    estimated = np.isnan(design.stated) & (design.kinds != DELTA) & ~held
    if (at_zero := np.flatnonzero(estimated & (values == 0))).size:
        yield at_zero_note([design.name(chance) for chance in at_zero.tolist()])
    if held.any():
        yield Note(
            f"The data say next to nothing of {names(design, np.flatnonzero(held))}: that group of "
            "pairs is too thin, with few edges or few non-edges. The average of the other groups "
            "is used in its place, and its uncertainty is in no interval. A formula with fewer "
            "levels would avoid this."
        )
    alphas, betas = np.split(design.cells[:, :-1], 2, axis=1)
    blind = (values[alphas] + values[betas] > 1 - _BLIND) & design.in_use[:, : alphas.shape[1]]
    if pairs := dict.fromkeys(zip(alphas[blind].tolist(), betas[blind].tolist(), strict=True)):
        sums = [f"{design.name(alpha)} + {design.name(beta)}" for alpha, beta in pairs]
        yield Note(
            f"{listing(sums, '; ')} is 1 or more: there a true edge is seen no more often than a "
            "non-edge. Check that this replicate measures the same network, with its nodes "
            "matched, or leave it out with networks.drop(name)."
        )


def group_notes(design: Design, strata: Strata, values: Floats) -> Iterator[Note]:
    deltas = design.cells[:, -1]
    rarer = np.minimum(values[deltas], 1 - values[deltas]) * strata.group_pairs
    if len(deltas) == 1:
        if rarer[0] < 1 and not np.isnan(design.stated[design.kinds != DELTA]).any():
            yield lopsided_note(values[deltas[0]])
    elif (rarer < _FEW).any():
        groups = [label("", design.levels[chance]) for chance in deltas[rarer < _FEW].tolist()]
        yield Note(
            f"A group of pairs is thin, with fewer than {_FEW} edges or fewer than {_FEW} "
            f"non-edges: {listing(groups, '; ')}. Its own rates, and a count within it, are rough.",
            doubt=False,
        )


def sampling_notes(strata: Strata) -> Iterator[Note]:
    if not all(is_exact(sizes[sizes > 0]) for sizes in strata.sizes):
        yield Note(
            "So many replicates have their own rates that the sums over all outcomes are taken on "
            "a fixed sample of them. The rates are exact, and the terms very nearly so. With "
            "dozens of replicates on a small network the standard errors come out too large: "
            "with 100, by about a quarter for a term, and up to double for a rate.",
            doubt=False,
        )
