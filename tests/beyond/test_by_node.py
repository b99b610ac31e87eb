"""Counts at each node, against brute force."""

import io
import json
from collections import Counter
from itertools import combinations, permutations

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from subgraphdsl import (
    DataError,
    FormulaError,
    Motif,
    NoisyNetworkModel,
    SubgraphDSLError,
    plan_audit,
    read_networks,
    simulate,
)
from subgraphdsl.cli import main
from subgraphdsl.counting import PairOutcomes, Scores, Shape
from subgraphdsl.counting.by_node import placement_totals_by_node
from tests.benchmarks.evidence import beyond_motifs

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


def exact(terms, data, **options):
    frame = (
        NoisyNetworkModel("edge", data, alpha=0, beta=0, **options).fit().by_node(terms).to_frame()
    )
    assert (frame.observed == frame.estimate).all()
    assert (frame.std_err == 0).all()
    return {term: rows.estimate.to_numpy() for term, rows in frame.groupby("term", sort=False)}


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


@pytest.mark.parametrize("directed", [False, True])
def test_degrees_clustering_and_functions_equal_networkx(directed):
    graph = nx.relabel_nodes(
        nx.gnp_random_graph(12, 0.3, seed=1, directed=directed), lambda u: 11 - u
    )
    functions = {
        "between": nx.betweenness_centrality,
        "view": lambda g: g.degree,
        "listed": (lambda g: g.degree(), "igraph"),
    }
    expected = {
        "degree": graph.degree,
        "local_clustering": nx.clustering(graph),
        "between": nx.betweenness_centrality(graph),
        "view": graph.degree,
        "listed": graph.degree,
        **({"indegree": graph.in_degree, "outdegree": graph.out_degree} if directed else {}),
    }
    fit = NoisyNetworkModel("edge", graph, alpha=0, beta=0, functions=functions).fit()
    for row in fit.by_node(list(expected)).to_frame().itertuples():
        assert row.estimate == pytest.approx(expected[row.term][row.node])


def test_a_network_with_no_edge():
    found = exact("degree + count(edges(!i-j, !j-k))", np.zeros((4, 4)))
    assert [counts.tolist() for counts in found.values()] == [[0] * 4, [6] * 4]


TRUTH = nx.relabel_nodes(nx.powerlaw_cluster_graph(40, 4, 0.7, seed=1), "={}".format)
NOISY = simulate.noisy_replicates(TRUTH, 0.03, 0.2, n=4, seed=1)


@pytest.fixture(scope="module")
def fit():
    return NoisyNetworkModel("t = triangle + count(t) + count(edge)", NOISY).fit()


@pytest.fixture(scope="module")
def nodes(fit):
    return fit.by_node("degree + `All triangles` = count(t) + local_clustering")


def test_the_nodes_counts_add_up_to_the_networks(fit, nodes):
    totals = nodes.to_frame().groupby("term").estimate.sum()
    assert totals["degree"] == pytest.approx(2 * fit.params["count(edge)"])
    assert totals["All triangles"] == pytest.approx(3 * fit.params["count(t)"])


def test_a_degrees_variance_is_that_of_its_scores():
    """With one replicate and alpha = 0, an edge scores 1 / (1 - beta) if it is seen."""
    seen = simulate.noisy_replicates(TRUTH, 0, 0.2, n=1, seed=1)
    frame = NoisyNetworkModel("edge", seen, alpha=0, beta=0.2).fit().by_node("degree").to_frame()
    assert frame.estimate.tolist() == pytest.approx(frame.observed / 0.8)
    unbiased = frame.estimate * 0.2 / 0.8
    assert (frame.std_err**2).sum() == pytest.approx(unbiased.sum(), rel=0.07)


def test_intervals_cover_most_nodes():
    """A small run of the validation, with bounds that find gross faults only."""
    found = beyond_motifs.measure_nodes(beyond_motifs.three_networks()[1], 3, None)
    assert (found["Coverage"].to_numpy() > [0.88, 0.8, 0.85]).all()
    assert (found["Coverage"] < 0.99).all()


def test_the_jackknife_gives_the_nodes_errors_too():
    options = {"alpha": 0.03, "beta": 0.2}
    fit = NoisyNetworkModel("edge", NOISY, **options).fit(cov_type="jackknife")
    refits = [NoisyNetworkModel("edge", NOISY.drop(name), **options).fit() for name in NOISY.names]
    values = [each.by_node("degree", errors=False).to_frame().estimate for each in refits]
    expected = np.sqrt(3 * np.var(values, axis=0))
    np.testing.assert_allclose(fit.by_node("degree").to_frame().std_err, expected)


def test_the_summary_has_the_largest_and_keeps_labels_as_text(nodes):
    frame = nodes.to_frame()
    hubs = frame[frame.term == "degree"].nlargest(3, "estimate").node.tolist()
    report = nodes.summary(top=3)
    assert [row["node"] for row in json.loads(report.as_json())["nodes"][:3]] == hubs
    assert pd.read_csv(io.StringIO(report.as_csv())).node[0] == f"'{hubs[0]}"
    assert all(hub in repr(nodes) for hub in hubs)
    assert "extrapolated" in report.as_latex()


def test_the_plot_has_a_panel_for_each_term(nodes):
    pyplot = pytest.importorskip("matplotlib.pyplot")
    assert len(nodes.plot().axes) == 3
    (ax,) = nodes.plot("degree", top=5).axes
    (drawn,) = (line.get_ydata() for line in ax.lines if line.get_gid() == "estimate")
    assert list(drawn) == sorted(nodes.to_frame().estimate[:40], reverse=True)[:5]
    with pytest.raises(SubgraphDSLError, match="One ax holds one term"):
        nodes.plot(ax=ax)
    pyplot.close("all")


def test_the_command_writes_them(tmp_path):
    np.save(tmp_path / "stack.npy", [each.toarray() for each in NOISY])
    stack, table = str(tmp_path / "stack.npy"), str(tmp_path / "nodes.csv")
    assert main(["fit", "edge", stack, "--by-node", "orbits(3)", table, "--no-node-errors"]) == 0
    fit = NoisyNetworkModel("edge", stack).fit()
    expected = fit.by_node("orbits(3)", errors=False).to_frame()
    pd.testing.assert_frame_equal(pd.read_csv(table), expected)


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("transitivity", "no term of by_node"),
        ("count(triangle) / degree", "arithmetic"),
        ("degree - degree", "arithmetic"),
        ("indegree", "undirected"),
        ("x = orbits(3)", "makes many"),
        ("x = degree + x = count(star(2))", "earlier term"),
        ("orbits(3, all)", "one number"),
        ("count(trangle)", "Did you mean"),
    ],
)
def test_a_faulty_formula_is_refused(fit, formula, message):
    with pytest.raises(FormulaError, match=message):
        fit.by_node(formula)


def test_pairs_that_were_never_measured_are_refused():
    noisy = simulate.noisy_replicates(nx.complete_graph(9), 0, 0.2, seed=1, measured=[range(8)] * 3)
    with pytest.raises(DataError, match="never measured"):
        NoisyNetworkModel("edge", noisy, alpha=0, beta=0.2).fit().by_node("degree")


def test_an_audit_gives_counts_with_a_doubt_and_no_standard_errors():
    plan = plan_audit("count(edge)", NOISY, 150, seed=1).to_frame()
    plan["edge"] = [TRUTH.has_edge(*pair) for pair in zip(plan.source, plan.target, strict=True)]
    fit = NoisyNetworkModel("count(edge)", NOISY, audit=plan).fit()
    with pytest.raises(SubgraphDSLError, match="errors=False"):
        fit.by_node("degree")
    with pytest.raises(FormulaError, match="cannot give local_clustering"):
        fit.by_node("local_clustering", errors=False)
    nodes = fit.by_node("degree", errors=False)
    assert nodes.to_frame().estimate.sum() == pytest.approx(2 * fit.params.item())
    assert "can be far out" in nodes.doubts[0]


def test_a_row_and_a_column_with_the_same_label_stay_two_nodes():
    visits = pd.DataFrame([[1, 1, 1], [1, 0, 0]], ["a", "b"], ["a", "b", "c"])
    data, functions = read_networks(visits, bipartite=True), {"own": lambda g: dict(g.degree)}
    nodes = (
        NoisyNetworkModel("edge", data, alpha=0, beta=0, functions=functions).fit().by_node("own")
    )
    assert nodes.to_frame().set_index(["side", "node"]).estimate.to_dict() == {
        ("row", "a"): 3,
        ("row", "b"): 1,
        ("column", "a"): 2,
        ("column", "b"): 1,
        ("column", "c"): 1,
    }
    assert "a (column)" in repr(nodes)


def test_keys_that_might_be_labels_or_positions_are_refused():
    functions = {"own": (lambda matrix: pd.Series(matrix.sum(axis=0)), "matrix")}
    graph = nx.Graph([(2, 0), (2, 1)])
    fit = NoisyNetworkModel("edge", graph, alpha=0, beta=0, functions=functions).fit()
    with pytest.raises(SubgraphDSLError, match="as a list or an array in their order"):
        fit.by_node("own")


def test_explain_spells_out_each_orbit(capsys):
    assert main(["explain", "--by-node", "orbits(3)"]) == 0
    said = " ".join(capsys.readouterr().out.split())
    assert "the node is i, and i-j and i-k are edges, and j-k is not an edge." in said
