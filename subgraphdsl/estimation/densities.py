"""The corrected density of each of a formula's motifs, and their covariance with the rates."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import cast

import numpy as np

from subgraphdsl.core.arrays import Floats
from subgraphdsl.core.notes import Note
from subgraphdsl.counting import RandomSubsets, Scores, placement_sums
from subgraphdsl.estimation import covariance
from subgraphdsl.estimation.copies import ROUNDING, Copies, Inputs
from subgraphdsl.language import Evaluation, Formula
from subgraphdsl.noise import NamedRates, NoiseFit

_NO_BOOTSTRAP = Note(
    "The bootstrap did not give a valid covariance matrix, so the analytic one, which is its "
    "limit, is reported. More draws (n_boot, --n-boot) may cure this."
)
_CLIPPED = Note(
    "The usual covariance had a negative variance, for a term or a combination of terms, as "
    "happens when a motif is all but absent or the noise is heavy. It was computed again with its "
    "weights clipped to [0, 1], so the standard errors are conservative."
)


@dataclass(frozen=True)
class Shifts:
    """To first order, how far the densities would move if the pairs were scored another way."""

    values: Floats
    candidates: tuple[covariance.Parts, covariance.Parts]
    """Their covariance, and the same with clipped weights."""
    unevenness: Floats
    """The direct part of the clipped one, with each gradient less its mean over the pairs."""


@dataclass(frozen=True)
class Densities:
    inputs: Inputs
    covariance: Floats
    """Of the densities followed by the rates."""
    notes: tuple[Note, ...] = ()
    """On the covariance."""
    extrapolation: tuple[Note, ...] = ()
    """On the copies that were left out."""
    shifts: Shifts | None = None
    refits: tuple[Inputs, ...] = ()
    """Those without each replicate, if the covariance is the jackknife's."""
    allotment: Floats | None = None
    """The noise fit's `allotment_covariance`, carried to the densities."""

    @property
    def n_motifs(self) -> int:
        return len(self.inputs.density)

    @property
    def of_motifs(self) -> Floats:
        """The covariance of the densities alone."""
        return self.covariance[: self.n_motifs, : self.n_motifs]

    @property
    def rate_errors(self) -> Floats:
        return np.sqrt(self.covariance.diagonal()[self.n_motifs :])

    def take(self, motifs: list[int]) -> "Densities":
        rows = [*motifs, *range(self.n_motifs, len(self.covariance))]
        return replace(
            self,
            inputs=self.inputs.take(motifs),
            covariance=self.covariance[np.ix_(rows, rows)],
            shifts=None,
            refits=tuple(refit.take(motifs) for refit in self.refits),
            allotment=None if self.allotment is None else self.allotment[np.ix_(motifs, motifs)],
        )

    def evaluate(self, formula: Formula) -> tuple[Evaluation, Floats]:
        """The formula's rows, and the covariance of the inputs that their Jacobian is by."""
        place = {name: self.n_motifs + k for k, name in enumerate(self.inputs.rates)}
        # A rate that varies is no input to any row, and gets the row of zeros added here.
        rows = [*range(self.n_motifs), *(place.get(name, -1) for name in formula.rates)]
        return self.inputs.evaluate(formula), np.pad(self.covariance, (0, 1))[np.ix_(rows, rows)]

    def is_valid_for(self, formula: Formula) -> bool:
        """Whether the motifs and the formula's rows both have a possible covariance matrix."""
        found, of_inputs = self.evaluate(formula)
        jacobian = found.jacobian[np.isfinite(found.jacobian).all(axis=1)]
        of_terms = covariance.delta_method(jacobian, of_inputs)
        return covariance.is_valid(self.of_motifs) and covariance.is_valid(of_terms)


def scores_of(copies: Copies, noise: NoiseFit) -> Scores:
    return Scores(copies.pairs(noise.keys, noise.outcomes), noise.table.score, noise.table.non_edge)


def rates_by_name(rates: NamedRates) -> dict[str, float]:
    return dict(zip(rates.names, rates.values.tolist(), strict=True))


def estimate_densities(copies: Copies, noise: NoiseFit) -> Densities:
    """With the first covariance that is valid: the bootstrap's if asked for, then the analytic."""
    options, rates, contrast = copies.options, noise.rates, noise.contrast()
    scheme = subsets = None
    if options.cov_type == "bootstrap":
        scheme = noise.resampling()
        subsets = RandomSubsets(scheme.chance, options.n_boot, cast(int, options.seed))

    # One pass over the pairs serves every covariance that may be wanted.
    b = {
        clipped: covariance.state_weights(noise.table, clipped=clipped) for clipped in (False, True)
    }
    tables = [noise.table] if contrast is None else [noise.table, contrast]
    wanted = [(table, weights) for table in tables for weights in b.values()]
    gram_weights = np.array([covariance.gram_weights(*each) for each in wanted])
    sums = placement_sums(
        copies.asked.queries,
        scores_of(copies, noise),
        gram_weights=gram_weights,
        subsets=subsets,
        gradient=not noise.exact,
        **copies.engine_options,
    )
    known = copies.known(copies.unknown(copies.networks))
    inputs = copies.inputs(sums.total, known, rates_by_name(rates))
    per_placement = np.divide(1, known, out=np.zeros(len(known)), where=known > 0)
    gradient = sums.gradient * per_placement
    grams = sums.gram * np.outer(per_placement, per_placement)

    def analytic(k: int) -> covariance.Parts:
        table, weights = wanted[k]
        return covariance.analytic(table, rates, gradient, grams[k], weights)

    def candidates() -> Iterator[tuple[Floats, list[Note]]]:
        if (sampled := noise.sampling_covariance(gradient)) is not None:
            yield sampled, []
            return
        parts, notes = analytic(0), []
        if scheme:
            yield covariance.bootstrap(scheme, sums.subsets * per_placement, parts), []
            notes = [_NO_BOOTSTRAP]
        yield parts.total, notes
        # This one is a sum of true covariances, so only rounding can take a variance below 0.
        total = analytic(1).total
        yield covariance.zeroed(total, total.diagonal() < 0), [*notes, _CLIPPED]

    shifts = None
    if contrast is not None:
        u = gram_weights[3]
        of_mean = np.outer(u @ gradient, u @ gradient) / max(u @ contrast.counts, 1e-300)
        shifts = Shifts(contrast.score @ gradient, (analytic(2), analytic(3)), grams[3] - of_mean)
    if (allotment := noise.allotment_covariance()) is not None:
        allotment = covariance.delta_method(gradient.T @ noise.table.d_score, allotment)
    extrapolation = tuple(copies.extrapolation(known))
    per_pair = np.full(len(rates.names), 1 / copies.networks.n_pairs)
    grain = ROUNDING * np.append(per_placement, per_pair)
    for matrix, notes in candidates():
        matrix = covariance.zeroed(matrix, np.abs(matrix.diagonal()) < grain**2)
        densities = Densities(
            inputs, matrix, tuple(notes), extrapolation, shifts, allotment=allotment
        )
        if densities.is_valid_for(copies.formula):
            break
    return densities
