"""Without noise, the terms with attributes and sides equal networkx's, or brute force."""

from collections import Counter
from itertools import combinations

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest

from subgraphdsl import Motif, NoisyNetworkModel, NoisyNetworkWarning, read_networks
from subgraphdsl.language import NodeSchema, parse_formula
from subgraphdsl.language.motifs.shapes import NICKNAMED

CLASSES = ["a"] * 12 + ["b"] * 9 + ["c"] * 8 + ["alone"]


def school(directed):
    chances = np.where(np.equal.outer(CLASSES, CLASSES), 0.6, 0.15)
    np.fill_diagonal(chances, 0)
    arcs = np.random.default_rng(0).random(chances.shape) < chances
    if directed:
        graph = nx.from_numpy_array(arcs, create_using=nx.DiGraph)
    else:
        graph = nx.from_numpy_array(np.triu(arcs))
    nx.set_node_attributes(graph, dict(enumerate(CLASSES)), "class")
    nx.set_node_attributes(graph, {node: 11 + node % 3 for node in graph}, "age")
    return graph


def fit(formula, graph):
    matrix = nx.to_numpy_array(graph, weight=None)
    attributes = pd.DataFrame([data for _, data in graph.nodes(data=True)])
    networks = read_networks(matrix, directed=graph.is_directed(), attributes=attributes)
    return NoisyNetworkModel(formula, networks, alpha=0, beta=0).fit()


def fit_two_sides(formula, matrix):
    networks = read_networks(matrix, bipartite=True)
    return NoisyNetworkModel(formula, networks, alpha=0, beta=0).fit()


@pytest.mark.parametrize("directed", [False, True])
def test_mixing_equals_networkx(directed):
    graph = school(directed)
    results = fit("assortativity(class) + assortativity(age) + nodematch(class)", graph)
    assert results.params.tolist() == pytest.approx(
        [
            nx.attribute_assortativity_coefficient(graph, "class"),
            nx.attribute_assortativity_coefficient(graph, "age"),
            sum(CLASSES[u] == CLASSES[v] for u, v in graph.edges),
        ],
        rel=1e-10,
    )
    assert sum("3 numbers as categories" in note for note in results.notes) == 1

    values = sorted(set(CLASSES))
    places = {value: k for k, value in enumerate(values)}
    mixing = nx.attribute_mixing_matrix(graph, "class", mapping=places, normalized=False)
    if not directed:  # networkx counts each edge both ways
        mixing[np.diag_indices_from(mixing)] /= 2
    assert fit("nodemix(class)", graph).params.to_dict() == {
        f'nodemix(class, "{u}", "{v}")': mixing[places[u], places[v]]
        for u in values
        for v in values
        if directed or u <= v
    }


@pytest.mark.parametrize(
    ("directed", "terms"),
    [
        (False, "transitivity assortativity mean_degree n_nodes count(paw) expected(paw) edge"),
        (True, "transitivity reciprocity mean_degree count(bifan) expected(feedforward) path(2)"),
    ],
)
def test_by_is_the_term_in_the_network_among_those_nodes(directed, terms):
    graph = school(directed)
    terms = [*terms.split(), "assortativity(age)", "nodematch(age)", "by(edge, age >= 12)"]
    named = [f"x{k} = {term}" for k, term in enumerate(terms)]
    rows = fit([*named, *(f"by(x{k}, class)" for k in range(len(terms)))], graph).params
    for value in "abc":
        alone = graph.subgraph(node for node in graph if CLASSES[node] == value)
        found = [rows[f'by(x{k}, class == "{value}")'] for k in range(len(terms))]
        assert found == pytest.approx(fit(terms, alone).params.tolist(), rel=1e-9)


def test_a_class_of_one_has_counts_of_zero_and_no_density():
    terms = ["count(triangle)", "expected(triangle)", "mean_degree", "n_nodes", "triangle"]
    with pytest.warns(NoisyNetworkWarning, match="undefined.* has no possible copy"):
        results = fit([f'by({term}, class == "alone")' for term in terms], school(False))
    assert results.params.tolist() == pytest.approx([0, 0, 0, 1, np.nan], nan_ok=True)
    assert any("the count is exactly 0" in note for note in results.notes)


def two_sided_graph(matrix):
    graph = nx.Graph((u, len(matrix) + v) for u, v in zip(*np.nonzero(matrix), strict=True))
    for node in range(sum(matrix.shape)):
        graph.add_node(node, side="row" if node < len(matrix) else "column")
    return graph


def test_bipartite_built_ins_equal_networkx():
    matrix = (np.random.default_rng(1).random((9, 14)) < 0.35).astype(int)
    graph = two_sided_graph(matrix)
    expected = {
        "bipartite_clustering": nx.bipartite.robins_alexander_clustering(graph),
        "edge": nx.bipartite.density(graph, range(9)),
        "assortativity": nx.degree_assortativity_coefficient(graph),
        "assortativity(side)": -1,
        "mean_degree": 2 * graph.size() / len(graph),
    }
    found = fit_two_sides(list(expected), matrix).params.to_dict()
    assert found == pytest.approx(expected, rel=1e-10)


def two_sided_class(n_nodes, edges, is_row):
    """The same for two graphs exactly when they match, side for side."""
    graph = igraph.Graph(n_nodes, list(edges))
    graph.vs["is_row"] = is_row
    graph = graph.permute_vertices(graph.canonical_permutation(color=list(map(int, is_row))))
    return tuple(graph.vs["is_row"]), frozenset(graph.get_edgelist())


def class_of(motif):
    graph = nx.compose(nx.empty_graph(motif.n_nodes), nx.Graph(motif.edges))
    colours, is_row = nx.bipartite.color(graph), {}
    for test in motif.conditions:
        for node in nx.node_connected_component(graph, test.node):
            is_row[node] = (colours[node] == colours[test.node]) == test.holds("row")
    return two_sided_class(motif.n_nodes, motif.edges, [is_row[u] for u in range(motif.n_nodes)])


@pytest.mark.parametrize(
    ("k", "which", "n_rows"),
    [(2, "", 1), (3, "", 2), (4, "", 4), (5, "", 10), (6, "", 27), (4, ", all", 17)],
)
def test_the_bipartite_census_equals_brute_force(k, which, n_rows):
    matrix = (np.random.default_rng(2).random((6, 7)) < 0.6).astype(int)
    graph = two_sided_graph(matrix)
    counts = Counter()
    for nodes in combinations(range(13), k):
        edges = [(u, v) for u, v in combinations(range(k), 2) if nodes[v] in graph[nodes[u]]]
        if which or igraph.Graph(k, edges).is_connected():
            counts[two_sided_class(k, edges, [node < 6 for node in nodes])] += 1

    found = fit_two_sides(f"count(census({k}{which}))", matrix).params
    ours = {class_of(Motif.parse(label.removeprefix("count"))): n for label, n in found.items()}
    assert len(ours) == len(found) == n_rows
    assert {key: n for key, n in ours.items() if n} == counts


def test_census_rows_that_one_side_is_too_small_for_are_zero():
    found = fit_two_sides("count(census(4))", np.ones((2, 5), dtype=int)).params
    assert found.tolist() == [20, 0, 0, 10]


@pytest.mark.parametrize(("which", "n_rows"), [("", 199), (", all", 218)])
def test_the_directed_census_has_each_of_igraphs_classes_once(which, n_rows):
    terms = parse_formula(f"census(4{which})", directed=True).terms
    graphs = [igraph.Graph(4, list(term.motif.edges), directed=True) for term in terms]
    assert len({graph.isoclass() for graph in graphs}) == len(terms) == n_rows
    assert which or all(graph.is_connected("weak") for graph in graphs)
    assert [graph.ecount() for graph in graphs] == sorted(graph.ecount() for graph in graphs)
    assert all(len(term.motif.pairs) == 12 for term in terms)


def with_tail(graph, *at):
    return nx.Graph([*graph.edges, *((node, f"tail {k}") for k, node in enumerate(at))])


SHAPES = {
    "claw": nx.star_graph(3),
    "paw": nx.tadpole_graph(3, 1),
    "diamond": nx.diamond_graph(),
    "fork": with_tail(nx.star_graph(3), 1),
    "bull": nx.bull_graph(),
    "cricket": with_tail(nx.cycle_graph(3), 0, 0),
    "tadpole": nx.tadpole_graph(3, 2),
    "banner": nx.tadpole_graph(4, 1),
    "house": nx.house_graph(),
    "bowtie": nx.windmill_graph(2, 3),
    "dart": with_tail(nx.diamond_graph(), 1),
    "kite": with_tail(nx.diamond_graph(), 0),
    "book": nx.complete_multipartite_graph(1, 1, 3),
    "gem": nx.complement(nx.disjoint_union(nx.path_graph(4), nx.empty_graph(1))),
    "lollipop": nx.lollipop_graph(4, 1),
    "wheel": nx.wheel_graph(5),
    "feedforward": nx.DiGraph(["ab", "bc", "ac"]),
    "feedback": nx.DiGraph(["ab", "bc", "ca"]),
    "bifan": nx.DiGraph(["ac", "ad", "bc", "bd"]),
    "biparallel": nx.DiGraph(["ab", "ac", "bd", "cd"]),
}


@pytest.mark.parametrize("name", [*NICKNAMED[False], *NICKNAMED[True]])
def test_a_nickname_is_a_term_and_names_one_census_row(name):
    graph, motif = SHAPES[name], Motif.parse(name)
    assert nx.is_isomorphic(type(graph)(motif.edges), graph)
    census = parse_formula(f"count(census({len(graph)}))", directed=graph.is_directed())
    assert [term.motif.key for term in census.terms if term.nickname == name] == [motif.key]


def test_a_nickname_is_shown_where_the_label_does_not_give_it():
    text = "count(census(4)) / expected(census(4)) + count(paw) + x = diamond + by(census(4), a)"
    found = [term.nickname for term in parse_formula(text, nodes=NodeSchema()).terms]
    census = ["claw", None, "paw", None, "diamond", None]
    assert found == [*census, None, None, *census, *census]


def test_an_enrichment_is_pictured_by_its_motif():
    terms = parse_formula("count(paw) / expected(paw) + log(census(2)) + edge + transitivity").terms
    edge = Motif.parse("edge")
    assert [term.pictured for term in terms] == [Motif.parse("paw"), edge, edge, None]
