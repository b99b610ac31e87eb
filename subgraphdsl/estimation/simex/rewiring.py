"""Counts of motifs in random networks with the same degrees."""

import itertools
import random
from collections.abc import Iterator, Sequence
from threading import Lock

import numpy as np
from scipy.special import perm

from subgraphdsl.core.arrays import Floats
from subgraphdsl.counting import PairOutcomes, Scores, placement_totals
from subgraphdsl.estimation.options import FitOptions
from subgraphdsl.estimation.queries import queries_for
from subgraphdsl.estimation.simex.network import SingleNetwork, igraph
from subgraphdsl.language import NodeTest, Pattern
from subgraphdsl.language.motifs.shapes import two_colourings
from subgraphdsl.networks.keys import Keys, sorted_keys
from subgraphdsl.networks.sides import row_nodes

SWAPS = (10, 4, 4, 4, 4, 4)
"""The tries for each edge before each rewiring is counted. Each goes on from the one before."""
_GLOBAL_GENERATOR = Lock()


def rewired_counts(
    network: SingleNetwork,
    motifs: Sequence[Pattern],
    names: Sequence[str],
    options: FitOptions,
    rng: np.random.Generator,
) -> Floats:
    """The copies of each motif in a few rewirings: (rewirings, motifs)."""
    asked = queries_for(motifs, names, network.nodes)
    scores = [
        Scores(
            PairOutcomes(network.n_nodes, network.directed, keys, np.ones(len(keys), np.uint8)),
            np.array([0.0, 1.0]),
        )
        for keys in _rewirings(network, rng)
    ]
    totals = placement_totals(
        asked.queries, scores, names=names, vectors=asked.vectors, **options.counting
    )
    return np.rint(totals / [motif.n_automorphisms for motif in motifs])


def _rewirings(network: SingleNetwork, rng: np.random.Generator) -> Iterator[Keys]:
    """A bipartite network is rewired as arcs from rows to columns, which keeps the sides."""
    tails, heads, n = network.tails, network.heads, network.n_nodes
    if network.nodes.bipartite:
        is_row = row_nodes(network.nodes)[tails]
        tails, heads = np.where(is_row, tails, heads), np.where(is_row, heads, tails)
    edges = list(zip(tails.tolist(), heads.tolist(), strict=True))
    graph = igraph().Graph(n, edges, network.directed or network.nodes.bipartite)
    for n_swaps in SWAPS:
        if len(edges) > 1:
            with _GLOBAL_GENERATOR:  # igraph draws from Python's, which is left as it was found
                state = random.getstate()
                random.seed(int(rng.integers(2**63)))
                try:
                    graph.rewire(n_swaps * len(edges))
                finally:
                    random.setstate(state)
        ends = np.fromiter(itertools.chain.from_iterable(graph.get_edgelist()), np.int64)
        yield sorted_keys(ends[::2], ends[1::2], n, ordered=network.directed)


def stand_in(network: SingleNetwork, motif: Pattern) -> float:
    """A quick, smooth number that is roughly in proportion to the motif's rewired count.

    It is the configuration model's count of the motif's edges, times the probability that its
    non-edges would be absent at the network's density. Only its relative changes are used.
    """
    nodes, n_edges = network.nodes, len(network.keys)
    if not n_edges:
        return float(not motif.edges)
    tails, heads = [u for u, _ in motif.edges], [v for _, v in motif.edges]
    ways = []  # for each of the motif's nodes to take its stubs from each of the network's
    for u in range(motif.n_nodes):
        n_out, n_in = tails.count(u), heads.count(u)
        if network.directed:
            stubs = perm(network.out_degrees, n_out) * perm(network.in_degrees, n_in)
        else:
            stubs = perm(network.degrees, n_out + n_in)
        tests = [test for test in motif.conditions if isinstance(test, NodeTest) and test.node == u]
        ways.append(stubs * network.passing(tests) / n_edges ** ((n_out + n_in) / 2))
    side = row_nodes(nodes) if nodes.bipartite else np.zeros(network.n_nodes)
    seatings = two_colourings(motif) if nodes.bipartite else [(0,) * motif.n_nodes]
    total = sum(np.prod([ways[u] @ (side == s) for u, s in enumerate(each)]) for each in seatings)
    return float(total * (1 - n_edges / nodes.n_pairs) ** len(motif.non_edges))
