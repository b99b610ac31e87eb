"""How far a formula's terms would move with each pair's verdict."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from subgraphdsl.core.arrays import Floats, Ints
from subgraphdsl.counting import Scores, placement_gradients
from subgraphdsl.estimation.copies import Copies
from subgraphdsl.noise.audit.fit import listed_pairs
from subgraphdsl.noise.audit.levels import Levels

_EDGE_WEIGHT = 0.05
"""Of the number of edges, beside the formula's 1. It keeps an audit useful for other formulas."""
_MOST_COLUMNS = 8
_ANY_RATES = {"alpha": 0.01, "beta": 0.1}


@dataclass(frozen=True, eq=False)
class PairInfluence:
    """The formula at guessed scores."""

    copies: Copies
    scores: Scores
    n_edges: float
    values: Floats
    slopes: Floats
    """The derivatives of the terms by the motifs' sums: (terms, motifs)."""
    scales: Floats
    """Each term's size, or that of its largest part if its parts cancel."""

    @classmethod
    def of(cls, copies: Copies, levels: Levels, shares: Floats) -> Self:
        pairs = copies.pairs(*listed_pairs(levels, np.empty(0, dtype=np.int64)))
        scores = Scores(pairs, np.append(shares, 0.0))
        totals = copies.totals([scores])[0]
        found = copies.inputs(totals, copies.possible, _ANY_RATES).evaluate(copies.formula)
        slopes = found.jacobian[:, : len(totals)] / np.maximum(copies.possible, 1)
        slopes = np.where(np.isfinite(slopes), slopes, 0.0)
        scales = np.abs(slopes * totals).max(axis=1, initial=0.0)
        return cls(copies, scores, float(shares @ levels.sizes), found.values, slopes, scales)

    def gradients(self, keys: Ints) -> Floats:
        """Each term's, at some rising keys: (keys, terms)."""
        of_motifs = self._gradients(np.eye(self.slopes.shape[1]), keys)
        return of_motifs @ self.slopes.T

    def squared(self, keys: Ints) -> Floats:
        """For each pair, the mean over the terms of its squared gradient, relative to the term."""
        moving = self.scales > 0
        relative = self.slopes[moving] / self.scales[moving, None] / np.sqrt(max(moving.sum(), 1))
        if len(relative) > _MOST_COLUMNS:
            # A few sums with random signs have the same sum of squares on average.
            signs = np.random.RandomState(0).choice([-1, 1], (_MOST_COLUMNS, len(relative)))
            relative = signs @ relative / np.sqrt(_MOST_COLUMNS)
        gradients = self._gradients(relative, keys)
        return np.einsum("kc,kc->k", gradients, gradients) + _EDGE_WEIGHT / self.n_edges**2

    def _gradients(self, mixtures: Floats, keys: Ints) -> Floats:
        """Those of weighted sums of the motifs, with a row of `mixtures` for each."""
        if not mixtures.size:
            return np.zeros((len(keys), len(mixtures)))
        motifs, options = self.copies.asked.queries, self.copies.engine_options
        queries = [
            tuple(
                (float(row[m]) * weight, shape)
                for m in np.flatnonzero(row)
                for weight, shape in motifs[m]
            )
            for row in mixtures
        ]
        options["names"] = [options["names"][np.abs(row).argmax()] for row in mixtures]
        return placement_gradients(queries, self.scores, keys, **options)
