"""Nodes compared by order, nodefactor, and attributes that one side alone has."""

import operator
from itertools import combinations, permutations

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from subgraphdsl import FormulaError, Motif, NoisyNetworkModel, read_networks

SIGNS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}


def exact(formula, network):
    return NoisyNetworkModel(formula, network, alpha=0, beta=0).fit().params.to_numpy()


def graded(n_values, directed):
    graph, rng = nx.gnp_random_graph(30, 0.3, seed=1, directed=directed), np.random.default_rng(2)
    grade, age = rng.integers(n_values, size=(2, 30)) / 2 - 1
    nx.set_node_attributes(graph, {i: {"grade": grade[i], "age": age[i]} for i in graph})
    return graph, grade, age


@pytest.mark.parametrize("sign", SIGNS)
@pytest.mark.parametrize("n_values", [2, 5, 40])
def test_an_order_between_nodes_equals_brute_force(sign, n_values):
    graph, grade, age = graded(n_values, directed=True)
    holds = SIGNS[sign]
    paths = [(i, k) for i, j, k in permutations(graph, 3) if j in graph[i] and k in graph[j]]
    formula = [
        f"count(edges(i->j | i.grade {sign} j.grade))",
        f"count(edges(i->j->k | i.grade {sign} k.age))",
    ]
    assert exact(formula, graph).tolist() == [
        sum(holds(grade[i], grade[j]) for i, j in graph.edges),
        sum(holds(grade[i], age[k]) for i, k in paths),
    ]


@pytest.mark.parametrize("n_values", [5, 40])
def test_a_copy_counts_once_if_any_of_its_placements_is_in_order(n_values):
    graph, grade, _ = graded(n_values, directed=False)
    formula = "count(edges(i-j | i.grade < j.grade)) + count(edges(i-j-k | i.grade > j.grade))"
    assert exact(formula, graph).tolist() == [
        sum(grade[i] != grade[j] for i, j in graph.edges),
        sum(
            max(grade[i], grade[k]) > grade[j] for j in graph for i, k in combinations(graph[j], 2)
        ),
    ]


def test_the_expected_arcs_upwards_and_not_upwards_make_the_whole():
    graph, _, _ = graded(5, directed=True)
    parts = [f"expected(edges(i->j | i.grade {sign} j.grade))" for sign in ("<", ">=")]
    assert exact(parts, graph).sum() == pytest.approx(graph.number_of_edges())


def test_an_order_has_one_spelling():
    rising, falling = (Motif.parse(f"edges(i->j | {x})") for x in ("i.x < j.x", "j.x > i.x"))
    assert rising == falling == Motif.parse(str(falling))


@pytest.mark.parametrize("directed", [False, True])
def test_nodefactor_sums_the_degrees_of_each_value(directed):
    graph, grade, _ = graded(3, directed)
    sums = [sum(d for i, d in graph.degree if grade[i] == value) for value in np.unique(grade)]
    assert exact("nodefactor(grade)", graph) == pytest.approx(sums)


@pytest.fixture(scope="module")
def plants():
    visits = pd.DataFrame(np.random.default_rng(3).random((9, 12)) < 0.4).astype(int)
    visits = visits.rename(index="p{}".format, columns="b{}".format)
    table = pd.DataFrame({"family": list("aaabbbbcc"), "height": range(9)}, visits.index)
    return visits.to_numpy(), table, read_networks(visits, bipartite=True, attributes=table)


def test_an_attribute_of_one_side_is_used_on_that_side(plants):
    visits, table, network = plants
    family, shared = table["family"].to_numpy(), np.triu(visits @ visits.T, 1)
    same = family[:, None] == family
    assert exact("nodefactor(family)", network) == pytest.approx(
        [visits[family == f].sum() for f in "abc"]
    )
    assert exact("by(edge, family) + by(edge, height > 5)", network) == pytest.approx(
        [*(visits[family == f].mean() for f in "abc"), visits[6:].mean()]
    )
    for conditions, count in {
        'i-j | i.family != "a"': visits[3:].sum(),
        "i-j-k | i.family == k.family": shared[same].sum(),
        "i-j-k | i.family != k.family": shared[~same].sum(),
        "i-j-k | i.height < k.height": shared.sum(),
    }.items():
        assert exact(f"count(edges({conditions}))", network) == count
    assert exact('expected(edges(i-j | i.family != "a"))', network) == pytest.approx(
        visits[3:].sum()
    )
    assert exact('by(expected(cycle(4)), family == "b")', network) == pytest.approx(
        exact("expected(cycle(4))", read_networks(visits[3:7], bipartite=True))
    )


@pytest.mark.parametrize("term", ["nodematch", "nodemix", "assortativity"])
def test_the_ends_of_an_edge_cannot_share_an_attribute_of_one_side(plants, term):
    with pytest.raises(FormulaError, match="Only the rows have family"):
        exact(f"{term}(family)", plants[2])
