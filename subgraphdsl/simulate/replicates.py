"""Noisy measurements of a known network."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from subgraphdsl.core.arguments import Seed, generator, option, probability, whole_number
from subgraphdsl.core.arrays import Bools
from subgraphdsl.core.errors import LimitError, SubgraphDSLError
from subgraphdsl.core.limits import within_memory
from subgraphdsl.io import read_measured
from subgraphdsl.io.options import MEASURED_RULES
from subgraphdsl.networks import PairBlock, PairMask, PairSet, Replicates
from subgraphdsl.networks.keys import Keys
from subgraphdsl.networks.limits import MAX_REPLICATES
from subgraphdsl.networks.pair_sets import unless_complete
from subgraphdsl.networks.random_pairs import among, random_pairs
from subgraphdsl.simulate.rates import Probability, TrueRate
from subgraphdsl.simulate.truth import true_network

MAX_EDGES = 5e8


@within_memory("simulating", cure="Lower alpha or n")
def noisy_replicates(
    network: Any,
    alpha: Any,
    beta: Any,
    n: int = 3,
    *,
    seed: Seed = None,
    directed: bool | None = None,
    absent: float = 0.0,
    measured: Any = None,
) -> Replicates:
    """Simulate `n` independent noisy measurements of `network`.

    Unless a rate is a matrix, time and memory are in proportion to the edges, true and false.

    Args:
        network: One network, in any form that `read_networks` takes or returns. The replicates
            keep its labels, attributes and sides, and show no edge at an impossible pair.
        alpha: The probability that a replicate shows a true non-edge as an edge. It is a number,
            or a matrix with one for each pair, or a list with one of those for each replicate. A
            DataFrame is aligned by label.
        beta: The probability that a replicate misses a true edge, in the same forms.
        n: The number of replicates.
        seed: It and the network decide the result, however the network is stored.
        directed: As for `read_networks`. An asymmetric matrix needs True.
        absent: The probability that a node is absent from a replicate, which then measures none
            of its pairs.
        measured: What each replicate measures, as a list that `read_networks` would take: for
            each, a boolean matrix, a list of nodes, or `(sources, targets)`.

    Examples:
        >>> from subgraphdsl import simulate
        >>> truth = simulate.graph_with_counts(60, edges=300, seed=0)
        >>> simulate.noisy_replicates(truth, alpha=0.02, beta=0.2, n=3, seed=0)
        <Replicates: 3 undirected on 60 nodes, with 263, 276, 271 edges>
    """
    n, rng = whole_number("n", n, least=1), generator(seed)
    truth = true_network(network, directed)
    return Measurement.plan(truth, alpha, beta, n, absent, measured).draw(rng)


@dataclass(frozen=True)
class Measurement:
    """How a known network is measured. It is checked once, and can be drawn many times."""

    blank: Replicates
    """The replicates' nodes, names and measured pairs, with no edges yet."""
    edges: Keys
    alpha: TrueRate
    beta: TrueRate
    absent: float

    @classmethod
    def plan(
        cls, truth: Replicates, alpha: Any, beta: Any, n: int, absent: Any, measured: Any
    ) -> "Measurement":
        """From the arguments of `noisy_replicates`."""
        if n > MAX_REPLICATES:
            raise LimitError(f"{n:,} replicates are over the limit of {MAX_REPLICATES:,}. Lower n.")
        rates = TrueRate.read("alpha", alpha, truth, n), TrueRate.read("beta", beta, truth, n)
        if probability("absent", absent) == 1:
            raise SubgraphDSLError(f"{option('absent')} must be under 1, or nothing is measured.")
        blank = replace(
            truth,
            edge_keys=(np.empty(0, np.int64),) * n,
            names=tuple(f"replicate {r + 1}" for r in range(n)),
        )
        if isinstance(measured, str) and measured in MEASURED_RULES:
            raise SubgraphDSLError(
                f'measured="{measured}" finds the gaps in data, and a simulation has to make them. '
                f"Give {option('absent')}, or a list of what each replicate measures."
            )
        if measured is not None:
            blank = replace(blank, measured=read_measured(measured, blank))
        measurement = cls(blank, truth.edge_keys[0], *rates, float(absent))
        measurement._refuse_if_too_large()
        return measurement

    @property
    def replicates_differ(self) -> bool:
        """Whether they may have different distributions."""
        return self.alpha.by_replicate or self.beta.by_replicate or self.blank.measured is not None

    def draw(self, rng: np.random.Generator) -> Replicates:
        keys, covered = [], []
        for r, rates in enumerate(
            zip(self.alpha.probabilities, self.beta.probabilities, strict=True)
        ):
            seen = self._see(*rates, rng)
            pairs = None if self.blank.measured is None else self.blank.measured[r]
            if self.absent:
                pairs = self._between(rng.random(self.blank.n_nodes) >= self.absent, pairs)
            keys.append(among(seen, pairs))
            if pairs is not None:
                covered.append(pairs)
        measured = unless_complete(covered or None, self.blank.possible)
        return replace(self.blank, edge_keys=tuple(keys), measured=measured)

    def _see(self, alpha: Probability, beta: Probability, rng: np.random.Generator) -> Keys:
        """The edges that one replicate would report if it measured every pair."""
        edges = self.edges
        if isinstance(beta, np.ndarray):
            beta = beta.flat[edges]
        seen = edges[rng.random(len(edges)) >= beta]
        false = random_pairs(self.blank, alpha, rng)
        on_an_edge = np.searchsorted(edges, false) < np.searchsorted(edges, false, side="right")
        # A stable sort merges two rising runs in linear time.
        return np.sort(np.concatenate([seen, false[~on_an_edge]]), kind="stable")

    def _between(self, present: Bools, pairs: PairSet | None) -> PairSet:
        """Those of `pairs` with both ends present."""
        directed = self.blank.directed
        if pairs is None:
            return PairBlock(present, present, directed)
        if isinstance(pairs, PairBlock):
            return PairBlock(pairs.sources & present, pairs.targets & present, directed)
        return PairMask(pairs.matrix() & np.outer(present, present), directed)

    def _refuse_if_too_large(self) -> None:
        """A rate for each pair is taken at its mean over the matrix, which is near enough."""
        n, n_edges = len(self.blank), len(self.edges)
        alpha, beta = (
            np.mean([*map(np.mean, rate.probabilities)]) for rate in (self.alpha, self.beta)
        )
        n_false = alpha * (self.blank.n_pairs - n_edges)
        expected = n * (n_false + (1 - beta) * n_edges)
        if expected > MAX_EDGES:
            raise LimitError(
                f"The replicates would hold about {expected:.2g} edges in all, over the limit of "
                f"{MAX_EDGES:.0g}. alpha applies to every non-edge, and {alpha:g} adds about "
                f"{n_false:.2g} false edges to each replicate. Lower alpha or n; in a sparse "
                "network alpha is of the order of 1 / n_nodes."
            )
