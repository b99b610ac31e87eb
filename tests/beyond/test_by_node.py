"""Counts at each node, against brute force."""

from collections import Counter
from itertools import combinations, permutations

import networkx as nx
import numpy as np
import pytest

from subgraphdsl import Motif, NoisyNetworkModel, read_networks
from subgraphdsl.counting import PairOutcomes, Scores, Shape
from subgraphdsl.counting.by_node import placement_totals_by_node
from subgraphdsl.estimation.by_node import estimate_by_node
from subgraphdsl.language.node_terms import parse_node_terms

ENGINES = ["dense", "sparse", "compiled"]


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("directed", [False, True])
def test_sums_with_a_node_held_equal_brute_force(engine, directed):
    n, rng = 7, np.random.default_rng(1)
    outcome = rng.integers(4, size=(n, n)) * ~np.eye(n, dtype=bool)
    outcome = outcome if directed else np.triu(outcome)
    keys = np.flatnonzero(outcome)
    scores = Scores(PairOutcomes(n, directed, keys, outcome.flat[keys]), rng.normal(size=4))
    worth = scores.edge[outcome if directed else outcome + outcome.T]
    vectors = [rng.random(n) < 0.6, rng.integers(2, size=n)]
    shapes = [
        Shape(2, ((1, 0),), (1,)),
        Shape(3, ((0, 1), (1, 2), (0, 2)), (1, 1, 0), masks=((0, 0),)),
        Shape(3, ((0, 1), (1, 2)), (1, 1), masks=((2, 0),), matches=((0, 1, 2, 1),)),
        Shape(4, ((0, 1), (2, 3)), (0, 1)),
        Shape(4, tuple(combinations(range(4), 2)), (1,) * 6),
    ]
    expected = np.zeros((len(shapes), n))
    for row, shape in zip(expected, shapes, strict=True):
        for at in permutations(range(n), shape.n_nodes):
            factors = [
                abs(tau - 1) + (2 * tau - 1) * worth[at[u], at[v]]
                for (u, v), tau in zip(shape.pairs, shape.tau, strict=True)
            ]
            factors += [vectors[k][at[u]] for u, k in shape.masks]
            factors += [vectors[k][at[u]] == vectors[m][at[v]] for u, k, v, m in shape.matches]
            row[at[0]] += np.prod(factors)
    queries = [((1.0, shape),) for shape in shapes]
    found = placement_totals_by_node(queries, scores, names="abcde", vectors=vectors, engine=engine)
    np.testing.assert_allclose(found, expected, atol=1e-9)


def by_node(terms, data, errors=True, **options):
    fit = NoisyNetworkModel("edge", data, **options).fit()
    parsed = parse_node_terms(terms, fit.model.formula)
    found = estimate_by_node(fit._analysis, parsed, errors)
    return {term.label: row for term, row in zip(parsed, found.values, strict=True)}


def exact(terms, data, **options):
    return by_node(terms, data, alpha=0, beta=0, **options)


def copies_at_nodes(graph, label):
    """By listing each set of edges that a placement makes, with the node that plays i."""
    motif = Motif.parse(label.removeprefix("count(")[:-1], graph.is_directed())
    ends = tuple if graph.is_directed() else frozenset
    copies = {
        (at[0], frozenset(ends((at[u], at[v])) for u, v in motif.edges))
        for at in permutations(graph, motif.n_nodes)
        if all(
            graph.has_edge(at[u], at[v]) == tau
            for (u, v), tau in zip(motif.pairs, motif.tau, strict=True)
        )
        and all(x.holds(graph.nodes[at[x.node]][x.attribute]) for x in motif.conditions)
    }
    times = Counter(node for node, _ in copies)
    return [times[node] for node in graph]


@pytest.mark.parametrize(
    ("size", "kind", "n_orbits"),
    [(4, "undirected", 11), (5, "undirected", 58), (3, "directed", 30), (4, "bipartite", 10)],
)
def test_orbits_equal_brute_force_and_hold_each_copy_once(size, kind, n_orbits):
    graph = nx.gnp_random_graph(8, 0.5, seed=2, directed=kind == "directed")
    data = graph
    if kind == "bipartite":
        graph = nx.bipartite.random_graph(4, 5, 0.6, seed=2)
        nx.set_node_attributes(graph, {u: "row" if u < 4 else "column" for u in graph}, "side")
        data = read_networks(nx.to_numpy_array(graph)[:4, 4:], bipartite=True)
    found = exact(f"orbits({size})", data)
    assert len(found) == n_orbits
    for label, counts in found.items():
        assert counts.tolist() == copies_at_nodes(graph, label), label
    connected = [
        nx.is_connected(graph.subgraph(x).to_undirected()) for x in combinations(graph, size)
    ]
    assert np.sum(list(found.values())) == size * sum(connected)


def test_a_node_plays_the_first_part_and_must_meet_its_conditions():
    graph = nx.gnp_random_graph(8, 0.5, seed=3)
    nx.set_node_attributes(graph, {node: node % 3 for node in graph}, "x")
    terms = [
        "count(star(3))",
        "count(path(2))",
        "count(edges(i-j | i.x == 0))",
        "count(edges(i-j | j.x == 0))",
        "count(edges(i-j-k-i | j.x > 0))",
    ]
    for label, counts in exact(terms, graph).items():
        assert counts.tolist() == copies_at_nodes(graph, label), label
