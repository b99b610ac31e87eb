"""With both rates 0, each term that is no motif has networkx's or igraph's value."""

import math
import random
from collections import Counter

import igraph
import networkx as nx
import numpy as np
import pytest

from subgraphdsl import FormulaError, NoisyNetworkModel, read_networks
from subgraphdsl.estimation.simex import network
from subgraphdsl.language import NodeSchema, parse_formula


def exact(formula, data, **options):
    return NoisyNetworkModel(formula, data, alpha=0, beta=0, **options).fit().params


def with_classes(graph):
    nx.set_node_attributes(graph, {node: "abc"[node % 3] for node in graph}, "class")
    return graph


GRAPHS = {
    "scattered": nx.gnp_random_graph(70, 0.035, seed=1),
    "dense": nx.gnp_random_graph(25, 0.5, seed=2),
    "directed": nx.gnp_random_graph(60, 0.06, seed=3, directed=True),
    "dense directed": nx.gnp_random_graph(20, 0.4, seed=4, directed=True),
    "acyclic": nx.gn_graph(60, seed=5),
    "ring": nx.cycle_graph(50, nx.DiGraph),
}


def by_networkx(graph):
    lengths = [d for _, row in nx.shortest_path_length(graph) for d in row.values() if d]
    onward = {node: set(graph[node]) for node in graph}
    partners = Counter(sum(v in onward[k] for k in onward[u]) for u, v in graph.edges)
    classes = [{node for node in graph if graph.nodes[node]["class"] == c} for c in "abc"]
    acyclic = graph.is_directed() and nx.is_directed_acyclic_graph(graph)
    found = {
        "average_clustering": nx.average_clustering(graph),
        "path_length": np.mean(lengths),
        "efficiency": sum(1 / d for d in lengths) / math.perm(len(graph), 2),
        "isolates": nx.number_of_isolates(graph),
        "largest_component": max(map(len, nx.connected_components(graph.to_undirected()))),
        "spectral_radius": 0 if acyclic else nx.adjacency_spectrum(graph).real.max(),
        "modularity(class)": nx.community.modularity(graph, classes),
        "gwesp(0.7)": sum(
            n * math.exp(0.7) * (1 - (1 - math.exp(-0.7)) ** k) for k, n in partners.items()
        ),
        **{f"esp({k})": partners[k] for k in (0, 1, 2, 5, 40)},
    }
    degrees = {"degree": graph.degree}
    if graph.is_directed():
        degrees = {"indegree": graph.in_degree, "outdegree": graph.out_degree}
    for name, view in degrees.items():
        found |= {f"{name}({k})": sum(d == k for _, d in view) for k in range(13)}
    return found


@pytest.mark.parametrize("name", GRAPHS)
def test_each_term_equals_networkx(name, monkeypatch):
    monkeypatch.setattr(network, "_WALKS_AT_ONCE", 200)
    graph = with_classes(GRAPHS[name])
    expected = by_networkx(graph)
    assert exact(list(expected), graph).to_dict() == pytest.approx(expected)


def test_by_takes_the_term_among_the_nodes_of_each_class():
    graph = with_classes(GRAPHS["dense"])
    parts = [graph.subgraph(range(first, 25, 3)) for first in range(3)]
    assert exact("by(efficiency / average_clustering, class)", graph).tolist() == pytest.approx(
        [nx.global_efficiency(part) / nx.average_clustering(part) for part in parts]
    )


def test_the_degrees_of_one_side():
    visits = np.random.default_rng(1).random((8, 15)) < 0.3
    found = exact('degree(0:11, side == "row")', read_networks(visits, bipartite=True))
    assert found.tolist() == np.bincount(visits.sum(axis=1), minlength=12).tolist()


def test_a_network_with_no_edge_has_no_path_length():
    found = exact("path_length + efficiency + isolates + rewired(triangle)", np.zeros((4, 4)))
    np.testing.assert_array_equal(found, [np.nan, 0, 4, 0])


@pytest.mark.parametrize("directed", [False, True])
def test_rewired_and_zscore_agree_with_igraph(directed):
    graph = nx.powerlaw_cluster_graph(30, 3, 0.8, seed=1)
    graph = nx.DiGraph(list(graph.edges)) if directed else graph
    motif, place = ("feedforward", 7) if directed else ("triangle", 3)
    shuffled, counts = igraph.Graph.from_networkx(graph), []
    own = shuffled.motifs_randesu(3)[place]
    random.seed(1)
    for _ in range(1000):
        shuffled.rewire(10 * shuffled.ecount())
        counts.append(shuffled.motifs_randesu(3)[place])

    state = random.getstate()
    fit = NoisyNetworkModel(f"rewired({motif}) + zscore({motif})", graph, alpha=0, beta=0).fit()
    assert random.getstate() == state
    expected = [np.mean(counts), (own - np.mean(counts)) / np.std(counts)]
    # Both are Monte Carlo estimates, and igraph's rests on more rewirings.
    assert (abs(fit.params - expected) < 4 * fit.bse).all()
    assert (fit.bse / fit.params < [0.02, 0.06]).all()


def test_rewiring_keeps_the_sides_and_their_degrees():
    visits = read_networks(np.random.default_rng(1).random((8, 15)) < 0.3, bipartite=True)
    motifs = ['edges(i-j, i-k | i.side == "row")', "edge", "star(3)"]
    rewired, counted = (exact([f"{f}({m})" for m in motifs], visits) for f in ("rewired", "count"))
    assert rewired.tolist() == counted.tolist()


@pytest.mark.parametrize(
    ("formula", "kind", "message"),
    [
        ("average_clustering", "bipartite", "bipartite_clustering"),
        ("gwesp(0.5)", "bipartite", "rests on triangles"),
        ("degree(2)", "directed", "indegree"),
        ("indegree(2)", "undirected", "Write degree"),
        ("degree", "undirected", "by_node"),
        ("degree(1.5)", "undirected", "whole number"),
        ("gwesp(-1)", "undirected", "decay"),
        ("gwesp(1:2)", "undirected", "A range"),
        ("esp(1, 2)", "undirected", "one argument"),
        ("path_length(2)", "undirected", "no brackets"),
        ("rewired(transitivity)", "undirected", "takes a motif"),
        ("count(path_length)", "undirected", "takes a motif"),
    ],
)
def test_a_term_with_no_meaning_is_refused(formula, kind, message):
    nodes = NodeSchema(bipartite=kind == "bipartite")
    with pytest.raises(FormulaError, match=message):
        parse_formula(formula, directed=kind == "directed", nodes=nodes)


def test_the_new_names_yield_to_those_of_a_formula():
    formula = "efficiency = count(edge) + degree = 2 * efficiency + degree(2) + zscore = degree"
    assert exact(formula, nx.path_graph(5)).tolist() == [4, 8, 3, 8]
