"""The corrected density of each of a formula's motifs, and their covariance with the rates."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import NamedTuple, cast

import numpy as np

from subgraphdsl.core.arguments import option
from subgraphdsl.core.arrays import Floats
from subgraphdsl.core.notes import Note
from subgraphdsl.counting import RandomSubsets, Scores, placement_sums
from subgraphdsl.estimation import covariance
from subgraphdsl.estimation.copies import ROUNDING, Copies, Inputs
from subgraphdsl.language import Evaluation, Formula
from subgraphdsl.noise import NamedRates, NoiseFit, OutcomeTable

_NO_BOOTSTRAP = Note(
    "The bootstrap did not give a valid covariance matrix, so the analytic one, which is its "
    f"limit, is reported. A larger {option('n_boot')} may cure this.",
    gist="The bootstrap failed, so the standard errors are analytic.",
)
_CLIPPED = Note(
    "The usual covariance had a negative variance, for a term or a combination of terms, as "
    "happens when a motif is all but absent or the noise is heavy. It was computed again with its "
    "weights clipped to [0, 1], so the standard errors are conservative.",
    gist="The standard errors are conservative, since a motif is rare or the noise heavy.",
)


@dataclass(frozen=True)
class Shifts:
    """To first order, how far the densities would move if the pairs were scored another way."""

    values: Floats
    usual: covariance.Parts
    """Their covariance."""
    clipped: covariance.Parts
    """The same with clipped weights."""
    unevenness: Floats
    """The direct part of the clipped one, with each gradient less its mean over the pairs."""


@dataclass(frozen=True)
class Densities:
    inputs: Inputs
    covariance: Floats
    """Of the densities, the rates and the statistics."""
    notes: tuple[Note, ...] = ()
    """On the covariance."""
    extrapolation: tuple[Note, ...] = ()
    """On the copies that were left out, or lost in rounding."""
    shifts: Shifts | None = None
    refits: tuple[Inputs, ...] = ()
    """Those without each replicate, if the covariance is the jackknife's."""
    allotment: Floats | None = None
    """The noise fit's `allotment_covariance`, carried to the densities."""
    lone: Floats | None = None
    """The part of the jackknife's covariance of the densities that comes from the noise model,
    for the pairs that one replicate alone measured."""
    _evaluated: list[tuple[Formula, Evaluation]] = field(default_factory=list, init=False)
    gradient: Floats | None = None
    """The sum of G over the pairs with each outcome, if the covariance is an audit's."""
    on_statistics: tuple[Note, ...] = ()
    """On the terms that are no motif."""

    @property
    def n_motifs(self) -> int:
        return len(self.inputs.density)

    @property
    def of_motifs(self) -> Floats:
        """The covariance of the densities alone."""
        return self.covariance[: self.n_motifs, : self.n_motifs]

    @property
    def rate_errors(self) -> Floats:
        return np.sqrt(self.covariance.diagonal()[self.n_motifs :][: len(self.inputs.rates)])

    def take(self, motifs: list[int]) -> "Densities":
        rows = [*motifs, *range(self.n_motifs, len(self.covariance))]
        return replace(
            self,
            inputs=self.inputs.take(motifs),
            covariance=self.covariance[np.ix_(rows, rows)],
            shifts=None,
            gradient=None if self.gradient is None else self.gradient[:, motifs],
            refits=tuple(refit.take(motifs) for refit in self.refits),
            allotment=None if self.allotment is None else self.allotment[np.ix_(motifs, motifs)],
            lone=None if self.lone is None else self.lone[np.ix_(motifs, motifs)],
        )

    def evaluate(self, formula: Formula) -> tuple[Evaluation, Floats]:
        """The formula's rows, and the covariance of the inputs that their Jacobian is by."""
        names = [*self.inputs.rates, *self.inputs.statistics]
        place = {name: self.n_motifs + k for k, name in enumerate(names)}
        # A rate that varies is no input to any row, and gets the row of zeros added here.
        others = (place.get(name, -1) for name in (*formula.rates, *formula.statistics))
        rows = [*range(self.n_motifs), *others]
        padded = np.zeros(np.add(self.covariance.shape, 1))
        padded[:-1, :-1] = self.covariance
        if not self._evaluated or self._evaluated[0][0] is not formula:  # a fit asks several times
            self._evaluated[:] = [(formula, self.inputs.evaluate(formula))]
        return self._evaluated[0][1], padded[np.ix_(rows, rows)]

    def term_gradient(self, found: Evaluation) -> Floats:
        """The same as `gradient`, for a formula's rows. It is 0 for a row that is undefined."""
        assert self.gradient is not None
        slopes = found.jacobian[:, : self.n_motifs]
        return self.gradient @ np.where(np.isfinite(slopes), slopes, 0.0).T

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


class _Weighting(NamedTuple):
    """One covariance that may be wanted: of a table's score, with some weights for the states."""

    table: OutcomeTable
    state_weights: Floats
    gram_weights: Floats

    @classmethod
    def of(cls, table: OutcomeTable, *, clipped: bool, states_from: OutcomeTable) -> "_Weighting":
        b = covariance.state_weights(states_from, clipped=clipped)
        return cls(table, b, covariance.gram_weights(table, b))


def estimate_densities(copies: Copies, noise: NoiseFit) -> Densities:
    """With the first covariance that is valid: the bootstrap's if asked for, then the analytic."""
    options, rates, contrast = copies.options, noise.rates, noise.contrast()
    scheme = subsets = None
    if options.cov_type == "bootstrap":
        scheme = noise.resampling()
        subsets = RandomSubsets(scheme.probability, options.n_boot, cast(int, options.seed))

    # One pass over the pairs serves every covariance that may be wanted.
    requests = {
        (of, weights): _Weighting.of(table, clipped=weights == "clipped", states_from=noise.table)
        for of, table in (("score", noise.table), ("contrast", contrast))
        for weights in ("usual", "clipped")
        if table is not None
    }
    sums = placement_sums(
        copies.asked.queries,
        scores_of(copies, noise),
        gram_weights=np.array([request.gram_weights for request in requests.values()]),
        subsets=subsets,
        gradient=not noise.exact,
        **copies.engine_options,
    )
    known = copies.possible if noise.audit else copies.known(copies.unknown(copies.networks))
    inputs = copies.inputs(sums.total, known, rates_by_name(rates))
    per_placement = np.divide(1, known, out=np.zeros(len(known)), where=known > 0)
    gradient = sums.gradient * per_placement
    grams = dict(zip(requests, sums.gram * np.outer(per_placement, per_placement), strict=True))

    def analytic(of: str, weights: str) -> covariance.Parts:
        table, b, _ = requests[of, weights]
        return covariance.analytic(table, rates, gradient, grams[of, weights], b)

    def candidates() -> Iterator[tuple[Floats, list[Note]]]:
        if (sampled := noise.sampling_covariance(gradient)) is not None:
            yield sampled, []
            return
        parts, notes = analytic("score", "usual"), []
        if scheme:
            yield covariance.bootstrap(scheme, sums.subsets * per_placement, parts), []
            notes = [_NO_BOOTSTRAP]
        yield parts.total, notes
        # This one is a sum of true covariances, so only rounding can take a variance below 0.
        total = analytic("score", "clipped").total
        yield covariance.zeroed(total, total.diagonal() < 0), [*notes, _CLIPPED]

    shifts = None
    if contrast is not None:
        u = requests["contrast", "clipped"].gram_weights
        of_mean = np.outer(u @ gradient, u @ gradient) / max(float(u @ contrast.counts), 1e-300)
        shifts = Shifts(
            values=contrast.score @ gradient,
            usual=analytic("contrast", "usual"),
            clipped=analytic("contrast", "clipped"),
            unevenness=grams["contrast", "clipped"] - of_mean,
        )
    if (allotment := noise.allotment_covariance()) is not None:
        allotment = covariance.delta_method(gradient.T @ noise.table.d_score, allotment)
    extrapolation = (*copies.extrapolation(known), *copies.rounding(sums))
    per_pair = np.full(len(rates.names), 1 / copies.networks.n_pairs)
    grain = ROUNDING * np.append(per_placement, per_pair)
    for matrix, notes in candidates():
        matrix = covariance.zeroed(matrix, np.abs(matrix.diagonal()) < grain**2)
        densities = Densities(
            inputs,
            matrix,
            tuple(notes),
            extrapolation,
            shifts,
            allotment=allotment,
            gradient=gradient if noise.audit else None,
        )
        if densities.is_valid_for(copies.formula):
            break
    return densities
