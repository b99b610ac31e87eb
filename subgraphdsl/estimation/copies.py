"""Which copies of a motif are possible, and which of those are known.

One rule covers conditions on nodes, impossible pairs and unmeasured pairs:

- The *possible* copies meet the motif's conditions, and demand no impossible edge.
- The *known* ones are those whose specified pairs were all measured, or are impossible.
- The density is the mean over the known copies, and the count is that times the possible ones.

Everything here is counted in placements. A copy is as many placements as the motif has symmetries.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from subgraphdsl.core.arrays import Floats, Ints
from subgraphdsl.core.errors import DataError
from subgraphdsl.core.kinds import Kind
from subgraphdsl.core.notes import Note, listing
from subgraphdsl.counting import MotifSums, PairOutcomes, Scores, is_rough, placement_totals
from subgraphdsl.estimation.options import FitOptions
from subgraphdsl.estimation.queries import MotifQueries, queries_for
from subgraphdsl.language import Evaluation, Formula, Statistic
from subgraphdsl.networks import Replicates, known_pairs
from subgraphdsl.networks.unlisted import impossible_keys, outside

ROUNDING = 1e-9
"""Far less than one placement, or than one part in this, is rounding error."""
_FEW_UNKNOWN = 0.01
"""The share of a motif's possible copies that may be unknown without putting it in doubt."""
_HIDDEN_BY_NOISE = 0.1  # of a standard error
_NO_KEYS = np.empty(0, dtype=np.int64)


@dataclass(frozen=True)
class Inputs:
    """All that a formula's rows are functions of."""

    density: Floats
    copies: Floats
    """Each motif's number of possible copies."""
    rates: Mapping[str, float]
    n_nodes: int
    statistics: Mapping[Statistic, float] = field(default_factory=dict)

    def evaluate(self, formula: Formula) -> Evaluation:
        return formula.evaluate(
            self.density,
            rates=self.rates,
            n_nodes=self.n_nodes,
            copies=self.copies,
            statistics=self.statistics,
        )

    def take(self, motifs: list[int]) -> Self:
        return replace(self, density=self.density[motifs], copies=self.copies[motifs])


@dataclass(frozen=True)
class Copies:
    """A formula's motifs among the nodes and the possible pairs of some networks."""

    formula: Formula
    networks: Replicates
    options: FitOptions
    asked: MotifQueries
    impossible: Ints
    """The keys of the impossible pairs, but for those that the sides already rule out."""
    possible: Floats
    """The number of possible placements of each motif."""

    @classmethod
    def of(cls, formula: Formula, networks: Replicates, options: FitOptions) -> Self:
        asked = queries_for(formula.motifs, formula.motif_names, networks)
        impossible = impossible_keys(networks)
        everywhere = [float(math.perm(networks.n_nodes, m.n_nodes)) for m in formula.motifs]
        copies = cls(formula, networks, options, asked, impossible, np.array(everywhere))
        if networks.possible is not None or any(motif.conditions for motif in formula.motifs):
            copies = replace(copies, possible=copies._placements(_NO_KEYS))
        copies.require_some()
        return copies

    @property
    def engine_options(self) -> dict[str, Any]:
        names = self.formula.motif_names
        return {"vectors": self.asked.vectors, "names": names, **self.options.counting}

    def pairs(self, keys: Ints, outcomes: Ints) -> PairOutcomes:
        return PairOutcomes(self.networks.n_nodes, self.networks.directed, keys, outcomes)

    def totals(self, scores: Sequence[Scores], if_rough: float | None = None) -> Floats:
        """Each motif's sum over its placements, for each set of scores: (scores, motifs)."""
        return placement_totals(
            self.asked.queries, scores, if_rough=if_rough, **self.engine_options
        )

    def unknown(self, networks: Replicates) -> Ints:
        """The keys of the possible pairs that none of these replicates measured."""
        return outside(known_pairs(networks), networks)

    def known(self, unknown: Ints) -> Floats:
        """The number of known placements of each motif, if these pairs were not measured."""
        return self._placements(unknown) if len(unknown) else self.possible

    def inputs(self, totals: Floats, known: Floats, rates: Mapping[str, float]) -> Inputs:
        """A motif with no known copy has no density."""
        totals = np.where(np.abs(totals) < ROUNDING, 0.0, totals)
        density = np.divide(totals, known, out=np.full(len(known), np.nan), where=known > 0)
        symmetries = [motif.n_automorphisms for motif in self.formula.motifs]
        return Inputs(density, self.possible / symmetries, rates, self.networks.n_nodes)

    def extrapolation(self, known: Floats) -> Iterator[Note]:
        """The note that some possible copies were left out of the densities."""
        left_out: dict[str, float] = {}
        for name, n_known, n_possible in zip(
            self.formula.motif_names, known, self.possible, strict=True
        ):
            if n_known < n_possible:
                left_out[name] = max(left_out.get(name, 0.0), 1 - n_known / n_possible)
        if left_out:
            shares = [f"{_percent(share)} for {name}" for name, share in left_out.items()]
            yield Note(
                "Some possible copies have a pair that no replicate measured: "
                f"{listing(shares, '; ')}. The estimates take them to be like the other copies, "
                "and the intervals do not cover that guess.",
                doubt=max(left_out.values()) > _FEW_UNKNOWN,
                gist="Counts are extrapolated to pairs that no replicate measured.",
            )

    def rounding(self, sums: MotifSums) -> Iterator[Note]:
        """The warning that rounding may have changed some counts, by more than noise hides."""
        noise = np.sqrt(abs(sums.gram.diagonal(axis1=1, axis2=2)).max(axis=0))
        rough = is_rough(sums.total, sums.rounding) & (sums.rounding > _HIDDEN_BY_NOISE * noise)
        motifs, names = self.formula.motifs, self.formula.motif_names
        sizes = [
            f"{2 * sums.rounding[m] / motifs[m].n_automorphisms:.2g} copies for {names[m]}"
            for m in np.flatnonzero(rough)
        ]
        if sizes:
            yield Note(
                "Some counts are small differences of huge sums, as happens around a hub, so "
                f"rounding may have changed them: by up to {listing(sizes, '; ')}. The intervals "
                "do not cover that, and a count of 0 may not be 0. Choose a smaller motif, or "
                "leave out the nodes of highest degree.",
                gist="Rounding in the arithmetic may have changed some counts.",
            )

    def _placements(self, unknown: Ints) -> Floats:
        """Count every placement as 1, unless it needs an impossible edge or an unknown pair."""
        pairs = self.pairs(*merged(self.impossible, unknown))
        # The outcomes are: an ordinary pair, an impossible one, an unknown one.
        scores = Scores(pairs, edge=np.array([1.0, 0.0, 0.0]), non_edge=np.array([1.0, 1.0, 0.0]))
        return np.maximum(np.rint(self.totals([scores])[0]), 0.0)

    def require_some(self) -> None:
        """A motif that the user wrote must have a possible copy."""
        for m in np.flatnonzero(self.possible == 0).tolist():
            if self.formula.required[m]:
                raise self._no_copy(m)

    def _no_copy(self, m: int) -> DataError:
        motif, networks = self.formula.motifs[m], self.networks
        demands = ["meet its conditions"] * bool(motif.conditions)
        demands += ["have each of its edges between the two sides"] * networks.bipartite
        demands += ["have each of its edges at a possible pair"] * bool(len(self.impossible))
        return DataError(
            f"{self.formula.motif_names[m]} has no possible copy: no {motif.n_nodes} distinct "
            f"nodes {' and '.join(demands)}. Drop that term, or check what it demands.",
            kind=Kind.NO_COPY,
        )


def merged(first: Ints, second: Ints, outcomes: Ints | None = None) -> tuple[Ints, Ints]:
    """Two sorted lists of distinct pairs as one, with an outcome for each pair.

    The first list's pairs have outcome 1. The second's have 2, or 2 more than their `outcomes`.
    """
    of_second = np.full(len(second), 2, dtype=np.uint8) if outcomes is None else outcomes + 2
    if not len(first):
        return second, of_second
    places = np.searchsorted(second, first)
    return np.insert(second, places, first), np.insert(of_second, places, 1)


def _percent(share: float) -> str:
    return f"{100 * share:.2g}%" if share < 0.99 else f"{100 * share:.6g}%"
