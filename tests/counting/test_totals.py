"""Totals without gradients, which take shortcuts: ordered twins, and bits for 0/1 scores."""

from dataclasses import replace
from unittest import mock

import networkx as nx
import numpy as np
import pytest

from subgraphdsl.counting import PairOutcomes, Scores, Shape, placement_totals
from subgraphdsl.counting.algebra.expansion import MaskedShape, Split
from subgraphdsl.counting.backends import passes
from subgraphdsl.counting.backends.sparse import bit_product
from subgraphdsl.counting.planning.cost import DENSE_LAYOUT, SPARSE_LAYOUT
from subgraphdsl.counting.planning.plan import make_plan
from tests.counting.cases import ROUTES, all_pairs, forced, random_outcomes
from tests.counting.test_conditions import brute_force, random_vectors


def clique(n_nodes, directed=False):
    pairs = tuple(all_pairs(n_nodes, directed))
    return Shape(n_nodes, pairs, (1,) * len(pairs))


@pytest.mark.parametrize("layout", [DENSE_LAYOUT, SPARSE_LAYOUT])
@pytest.mark.parametrize(("n_nodes", "n_orders"), [(3, 6), (4, 24), (5, 120)])
def test_a_clique_is_summed_in_one_order(layout, n_nodes, n_orders):
    shape = clique(n_nodes)
    summand = MaskedShape(shape.pairs, shape.tau, (-1,) * n_nodes)
    assert make_plan((summand,), False, Split.NON_EDGES, layout, False).repeats == {0: n_orders}


@pytest.mark.parametrize("route", ROUTES)
@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("edge", [[0, 1, 1], [0, 0.4, 1.1]])
def test_shapes_with_twins(route, directed, edge):
    rng = np.random.default_rng(2)
    scores = Scores(random_outcomes(rng, 8, directed, 0.85, n_outcomes=3), np.array(edge))
    four, vectors = clique(4, directed), random_vectors(rng, 8)
    shapes = [
        clique(3, directed),
        clique(5, directed),
        replace(four, masks=((0, 2), (1, 2), (2, 3))),
        replace(four, matches=((0, 4, 1, 4), (1, 4, 2, 4))),
        replace(four, matches=((0, 4, 1, 5),)),
        replace(four, tau=(0, *four.tau[1:])),
    ]
    for shape in shapes:
        with forced(route):
            found = placement_totals([((1, shape),)], [scores], vectors=vectors, names="a")[0]
        expected = brute_force([((1, shape),)], scores, vectors)[0]
        assert expected > 0
        np.testing.assert_allclose(found, expected, rtol=1e-10)


@pytest.mark.parametrize("directed", [False, True])
def test_dense_blocks_that_skip_columns(directed):
    rng = np.random.default_rng(3)
    pairs = random_outcomes(rng, 9, directed, 0.85, n_outcomes=3)
    scores, vectors = Scores(pairs, np.array([-0.1, 0.4, 1.1])), random_vectors(rng, 9)
    star = Shape(3, ((0, 1), (0, 2)), (1, 1))
    queries = [((1, shape),) for shape in (star, clique(3, directed), clique(4, directed))]
    for some in (queries[:2], queries[2:], queries):
        with (
            forced("dense"),
            mock.patch.object(passes, "cut", return_value=[(0, 3), (3, 4), (4, 9)]),
        ):
            found = placement_totals(some, [scores], vectors=vectors, names="abc"[: len(some)])[0]
        expected = [brute_force([query], scores, vectors)[0][0] for query in some]
        np.testing.assert_allclose(found, expected, rtol=1e-10)


@pytest.mark.parametrize("n_nodes", [63, 64, 130])
def test_cliques_counted_with_bits(n_nodes):
    graph = nx.gnp_random_graph(n_nodes, 0.3, seed=0)
    keys = np.sort([u * n_nodes + v for u, v in graph.edges])
    pairs = PairOutcomes(n_nodes, False, keys, np.ones(len(keys), dtype=int))
    queries = [((1 / 6, clique(3)),), ((1 / 24, clique(4)),), ((1 / 120, clique(5)),)]
    with (
        forced("sparse"),
        mock.patch.object(bit_product, "common_bits", wraps=bit_product.common_bits) as bits,
    ):
        found = placement_totals(queries, [Scores(pairs, np.array([0, 1]))], names="abc")
    assert bits.called
    sizes = np.bincount([len(nodes) for nodes in nx.enumerate_all_cliques(graph)])
    assert found[0].tolist() == sizes[3:6].tolist()
