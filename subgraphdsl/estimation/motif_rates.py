"""The diagnostic `motif_rates`: do the pairs that matter to a term have the rates of the rest?

The pooled and the robust score are both unbiased if the noise model holds. So with v the robust
score less the pooled one, a term's shift, the sum over pairs of G v, is then 0 but for noise. Its
variance is the usual formula with v for the score. The statistic is the largest squared z, and
its p-value is adjusted for the number of terms, where terms that move together count as fewer.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.special import erf, erfcx

from subgraphdsl.core.arguments import option
from subgraphdsl.core.arrays import Floats
from subgraphdsl.core.notes import Note, listing
from subgraphdsl.estimation.covariance import correlation, delta_method, times
from subgraphdsl.estimation.densities import Densities
from subgraphdsl.language import Formula
from subgraphdsl.noise import ROBUST_METHOD, Diagnostic, rejection_note

MOTIF_RATES = "motif_rates"
_CANCELLED = 1e-10


class Verdict(NamedTuple):
    test: Diagnostic
    rejection: Note | None


def motif_rates(formula: Formula, densities: Densities) -> Verdict | None:
    """None if the fit has no robust score to compare with, or no term can shift."""
    if densities.shifts is None:
        return None
    found, _ = densities.evaluate(formula)
    slopes = np.nan_to_num(found.jacobian[:, : densities.n_motifs], posinf=0, neginf=0)
    shifts, n = densities.shifts, densities.n_motifs
    with np.errstate(over="ignore", invalid="ignore"):  # what is not finite is left out below
        usual = _variances(slopes, shifts.usual.total[:n, :n])
        clipped = _variances(slopes, shifts.clipped.total[:n, :n])
        variance = np.where(usual > 0, usual, clipped)
        shift = slopes @ shifts.values
        gross = (np.abs(slopes) @ np.sqrt(np.abs(shifts.clipped.direct.diagonal()[:n]))) ** 2
        # A term tests nothing if all pairs matter to it alike, as they do to `edge`, or if the
        # fitted rates absorb its shift, as they do for the edges within one of their groups.
        least = np.min([_variances(slopes, shifts.unevenness), variance, clipped, shift**2], axis=0)
        rows = np.flatnonzero((least > _CANCELLED * gross) & np.isfinite(variance))
    if not len(rows):
        return None
    shift = shift[rows]
    squares = shift**2 / variance[rows]
    of_shifts = delta_method(slopes[rows], shifts.clipped.total[:n, :n])
    largest = float(squares.max())
    test = Diagnostic(
        MOTIF_RATES, largest, 1, n_tests=effective_number(correlation(of_shifts), largest)
    )
    if not test.rejected:
        return Verdict(test, None)
    guilty = [k for k in np.argsort(-squares) if replace(test, statistic=squares[k]).rejected]
    moves = [_move(formula.labels[rows[k]], shift[k], found.values[rows[k]]) for k in guilty]
    note = rejection_note(
        test,
        "The edges in motifs are easier or harder to see than the rest",
        f"That biases the estimates. To cure it, use {option('method', ROBUST_METHOD.name)}. "
        f"To first order, it would move {listing(moves, '; ')}.",
    )
    return Verdict(test, note)


def effective_number(correlations: Floats, square: float) -> float:
    """How many independent tests these are worth, when the largest z^2 is `square`.

    Join the tests in a tree. By Hunter's bound, each adds at most the probability that it passes
    c = |z| while its parent does not. By Efron's, that is at most the density at c times
    erf(c L / sqrt(8)) / c, where L is the angle between the two. Here it is relative to one test.
    """
    c = max(np.sqrt(square), 1e-6)
    angles = np.arccos(np.minimum(np.abs(correlations), 1))
    nearest, joined, tree = np.full(len(angles), np.inf), np.zeros(len(angles), dtype=bool), []
    latest = 0
    for _ in range(len(angles) - 1):  # Prim's algorithm: the shortest tree gives the best bound
        joined[latest] = True
        nearest = np.where(joined, np.inf, np.minimum(nearest, angles[latest]))
        latest = int(nearest.argmin())
        tree.append(nearest[latest])
    density_over_tail = np.sqrt(2 / np.pi) / erfcx(c / np.sqrt(2))
    added = density_over_tail * erf(c * np.array(tree) / np.sqrt(8)) / c
    return 1 + float(np.minimum(added, 1).sum())


def _move(label: str, shift: float, value: float) -> str:
    size = (
        f"{100 * shift / abs(value):+.2g}%" if abs(shift) < 0.99 * abs(value) else f"{shift:+.2g}"
    )
    return f"{label} by roughly {size}"


def _variances(slopes: Floats, covariance: Floats) -> Floats:
    return (times(slopes, covariance) * slopes).sum(axis=1)
