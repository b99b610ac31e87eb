"""Masks, matches, weighted sums and scores of their own for non-edges, against brute force."""

import math
from contextlib import nullcontext
from dataclasses import replace
from unittest import mock

import numpy as np
import pytest

from subgraphdsl import LimitError
from subgraphdsl.core.limits import Limits
from subgraphdsl.counting import (
    PairOutcomes,
    Scores,
    Shape,
    engine,
    job,
    placement_gradients,
    placement_sums,
    placement_totals,
)
from subgraphdsl.counting.backends import passes
from subgraphdsl.counting.conditions import Conditions
from tests.counting.cases import ROUTES, all_pairs, forced, outcome_matrix, random_outcomes
from tests.oracle import total_and_gradient

TRIANGLE = Shape(3, ((0, 1), (1, 2), (0, 2)), (1, 1, 1))
NO_PAIRS = np.zeros(0, dtype=int)


def random_vectors(rng, n_nodes):
    """Four masks, of which the first two are the sides of a cut, and two vectors of codes."""
    side = rng.permutation(n_nodes) % 2 == 0
    masks = [side, ~side, rng.random(n_nodes) < 0.7, rng.random(n_nodes) < 0.9]
    return [*masks, rng.integers(-1, 1, n_nodes), rng.integers(-1, 2, n_nodes)]


def random_shape(rng, directed):
    n_nodes = int(rng.choice([1, 2, 3, 3, 4, 4, 4, 5]))
    pairs = all_pairs(n_nodes, directed)
    chosen = rng.permutation(len(pairs))[: rng.integers(0, 7)]
    ends = [pairs[i] if directed or rng.random() < 0.5 else pairs[i][::-1] for i in chosen]
    masks = [(node, int(rng.integers(4))) for node in range(n_nodes) if rng.random() < 0.4]
    matches = rng.integers([0, 4, 0, 4], [n_nodes, 6, n_nodes, 6], (rng.choice([0, 0, 1, 2, 3]), 4))
    tau = rng.choice([1, 1, 0], len(ends)).tolist()
    return Shape(
        n_nodes, tuple(ends), tuple(tau), tuple(masks), tuple(map(tuple, matches.tolist()))
    )


def random_queries(rng, directed):
    return [
        tuple((float(rng.normal()), random_shape(rng, directed)) for _ in range(n_shapes))
        for n_shapes in (1, 2)
    ]


def brute_force(queries, scores, vectors):
    """Totals, and the gradients (a row a pair) with the outcomes of their pairs."""
    pairs, outcomes = scores.pairs, outcome_matrix(scores.pairs)
    non_edge = 1 - scores.edge if scores.non_edge is None else scores.non_edge
    matrices = scores.edge[outcomes], non_edge[outcomes]
    found = [total_and_gradient(query, *matrices, vectors, pairs.directed) for query in queries]
    at = tuple(np.array(all_pairs(pairs.n_nodes, pairs.directed)).T)
    return np.array([c for c, _ in found]), np.array([g[at] for _, g in found]).T, outcomes[at]


def check(queries, scores, vectors=(), gram_weights=None):
    total, gradients, outcomes = brute_force(queries, scores, vectors)
    options = {"vectors": vectors, "names": ["m"] * len(queries)}
    sums = placement_sums(queries, scores, gram_weights=gram_weights, **options)
    has_outcome = np.eye(len(scores.edge))[:, outcomes]
    weights = has_outcome if gram_weights is None else gram_weights[:, outcomes]
    gram = np.einsum("we,em,en->wmn", weights, gradients, gradients)
    close = {"rtol": 1e-9, "atol": 1e-9}
    np.testing.assert_allclose(sums.total, total, **close)
    np.testing.assert_allclose(placement_totals(queries, [scores], **options)[0], total, **close)
    p, directed = scores.pairs.n_nodes, scores.pairs.directed
    keys = np.array(all_pairs(p, directed)) @ [p, 1]
    for some in slice(None), slice(4, -4, 3):
        found = placement_gradients(queries, scores, keys[some], **options)
        np.testing.assert_allclose(found, gradients[some], **close)
    np.testing.assert_allclose(sums.gradient, has_outcome @ gradients, **close)
    np.testing.assert_allclose(sums.gram, gram, rtol=1e-9, atol=1e-11 * max(abs(gram).max(), 1))


def matches_as(form):
    chosen = frozenset() if form == "matrices" else None
    choices = Conditions.choices
    return mock.patch.object(
        Conditions, "choices", lambda *given: [choices(*given)[-1] if chosen is None else chosen]
    )


@pytest.mark.parametrize("route", ROUTES)
@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("seed", range(12))
def test_random_queries(route, directed, seed, monkeypatch):
    rng = np.random.default_rng([seed, directed])
    pairs = random_outcomes(rng, 7, directed, 0.55)
    edge = rng.uniform(-0.2, 1.2, len(pairs.keys) + 1)
    edge[0] = rng.choice([0, -0.2, -0.1])
    non_edge = None
    if rng.random() < 0.5:
        measured = np.r_[True, rng.random(len(pairs.keys)) < 0.7]
        edge, non_edge = edge * measured, (1 - edge) * measured
    if rng.random() < 0.3:
        monkeypatch.setattr(passes, "cut", lambda sizes, _: [(0, 2), (2, 3), (3, 7)])
    with forced(route), matches_as("masks" if seed % 3 == 0 else "matrices"):
        check(random_queries(rng, directed), Scores(pairs, edge, non_edge), random_vectors(rng, 7))


def on_kinds(pairs, kinds, non_edges=()):
    tau = tuple(int(pair not in non_edges) for pair in pairs)
    return Shape(len(kinds), tuple(pairs), tau, tuple(enumerate(kinds)))


SQUARE = [(0, 1), (1, 2), (2, 3), (0, 3)]


@pytest.mark.parametrize("route", ROUTES)
@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize(
    "shapes",
    [
        [on_kinds(TRIANGLE.pairs, [0, 1, 2])],
        [on_kinds(TRIANGLE.pairs, [k] * 3) for k in range(3)],
        [on_kinds(SQUARE, [0, 1, 0, 1], [(0, 3)]), on_kinds(TRIANGLE.pairs, [0, 0, 1])],
        [on_kinds([*SQUARE, (0, 2)], [0, 1, 2, 1]), on_kinds(all_pairs(4, False), [0, 0, 1, 2])],
    ],
)
def test_every_node_of_a_known_kind(route, directed, shapes):
    rng = np.random.default_rng(1)
    pairs = random_outcomes(rng, 9, directed, 0.6, n_outcomes=4)
    kinds = [np.arange(9) % 3 == k for k in range(3)]
    with forced(route):
        check([((1, s),) for s in shapes], Scores(pairs, np.array([-0.1, 0.3, 0.8, 1.1])), kinds)


@pytest.mark.parametrize("route", ROUTES)
@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("each_pair", [False, True])
def test_gram_weights(route, directed, each_pair):
    rng = np.random.default_rng(5)
    pairs = random_outcomes(rng, 8, directed, 0.5, n_outcomes=9)
    shapes = [TRIANGLE, replace(TRIANGLE, tau=(1, 0, 1), matches=((0, 4, 1, 5),), masks=((2, 2),))]
    with (
        forced(route),
        mock.patch.object(engine, "_FEW_OUTCOMES", 0) if each_pair else nullcontext(),
    ):
        scores = Scores(pairs, rng.uniform(-0.2, 1.2, 9))
        check([((1, s),) for s in shapes], scores, random_vectors(rng, 8), rng.normal(size=(3, 9)))


@pytest.mark.parametrize("storage", ["dense", "sparse"])
@pytest.mark.parametrize("directed", [False, True])
def test_an_outcome_for_every_pair(storage, directed):
    rng, p = np.random.default_rng(0), 330 if directed else 460
    pairs = random_outcomes(rng, p, directed, 0.99)
    edge = rng.uniform(-0.2, 1.2, len(pairs.keys) + 1)
    weights = rng.random((2, len(edge)))
    assert len(edge) > 100_000
    path = Shape(3, ((0, 1), (1, 2)), (1, 1))
    sums = placement_sums(
        [((1, path),)], Scores(pairs, edge), names="a", gram_weights=weights, engine=storage
    )
    outcomes = outcome_matrix(pairs)
    a = edge[outcomes] * (1 - np.eye(p))
    gradient = a.sum(0)[:, None] + a.sum(1) - 2 * a.T
    is_pair = ~np.eye(p, dtype=bool) if directed else np.tri(p, k=-1, dtype=bool)
    gradient, outcomes = (gradient * (1 if directed else 2))[is_pair], outcomes[is_pair]
    np.testing.assert_allclose(sums.total[0], a.sum(0) @ a.sum(1) - (a * a.T).sum(), rtol=1e-10)
    np.testing.assert_allclose(sums.gradient[:, 0], np.bincount(outcomes, gradient), rtol=1e-9)
    np.testing.assert_allclose(sums.gram[:, 0, 0], weights[:, outcomes] @ gradient**2, rtol=1e-9)


@pytest.mark.parametrize("storage", ["auto", "dense", "sparse"])
@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_whole_scores_give_exact_totals(storage, directed, seed):
    rng = np.random.default_rng([seed, directed, 1])
    queries = [((1, random_shape(rng, directed)),) for _ in range(3)]
    vectors, pairs = random_vectors(rng, 7), random_outcomes(rng, 7, directed, 0.6, n_outcomes=3)
    tables = [
        ([0, 1, 1], None),  # a replicate as it is
        ([0, 1, 0], [1, 0, 0]),  # and with unmeasured pairs
        ([1, 0, 1], [1, 0, 1]),  # the known copies
        ([1, 0, 0], [1, 1, 1]),  # the possible copies
        ([0, 1, 1], [1, 1, 1]),
        ([1, 1, 1], [1, 1, 1]),
        ([-1, 2, 3], [2, 0, 1]),
    ]
    scores = [Scores(pairs, np.array(edge), other and np.array(other)) for edge, other in tables]
    found = placement_totals(queries, scores, vectors=vectors, names="abc", engine=storage)
    np.testing.assert_array_equal(found, [brute_force(queries, s, vectors)[0] for s in scores])


def test_counts_of_placements_need_no_back_end_and_cancel_exactly():
    p = 300_000
    first = np.arange(p) < 100_001
    clique = Shape(6, tuple(all_pairs(6, False)), (1, 0, 1) * 5)
    one_in, one_out = (replace(clique, masks=((0, k),)) for k in (0, 1))
    queries = [
        ((1, replace(clique, masks=((0, 0), (1, 0), (2, 1)))),),
        ((1 / 3, clique), (-1 / 3, one_in), (-1 / 3, one_out)),
        ((1, replace(clique, masks=((0, 2), (1, 2), (2, 2)))),),
    ]
    everything = Scores(PairOutcomes(p, False, NO_PAIRS, NO_PAIRS), np.ones(1), np.ones(1))
    with mock.patch.object(job, "choose_route", side_effect=AssertionError):
        found = placement_totals(
            queries, [everything], vectors=[first, ~first, np.arange(p) < 2], names="abc"
        )
    assert found.tolist() == [[float(100_001 * 100_000 * 199_999 * math.perm(p - 3, 3)), 0, 0]]


def test_no_copy_is_known_if_all_its_pairs_at_one_node_are_unmeasured():
    p = 2000
    unmeasured = PairOutcomes(p, False, np.arange(1, p), np.ones(p - 1, dtype=int))
    path = Shape(5, ((0, 1), (1, 2), (2, 3), (3, 4)), (1, 0, 1, 1))
    known = Scores(unmeasured, np.array([1.0, 0.0]), np.array([1.0, 0.0]))
    queries = [((1, replace(path, masks=((0, 0),))),), ((1, replace(TRIANGLE, masks=((0, 0),))),)]
    found = placement_totals(queries, [known], vectors=[np.arange(p) == 0], names="ab")
    assert found.tolist() == [[0, 0]]


def ring_of_triangles(p):
    """Node i is linked to i + 1 and i + 2."""
    keys = np.sort(np.r_[np.arange(p - 1) * (p + 1) + 1, np.arange(p - 2) * (p + 1) + 2])
    return Scores(PairOutcomes(p, False, keys, np.ones(len(keys), dtype=int)), np.array([0.0, 1.0]))


WITHIN = [((1 / 6, replace(TRIANGLE, matches=((0, 0, 1, 0), (1, 0, 2, 0)))),)]


@pytest.mark.parametrize("group_size", [5, 20_000])
def test_matches_on_a_large_network_need_no_square_array(group_size):
    p = 60_000
    options = {"vectors": [np.arange(p) // group_size], "names": "a", "limits": Limits(0.5)}
    sums = placement_sums(WITHIN, ring_of_triangles(p), **options)
    assert sums.total[0] == p // group_size * (group_size - 2)
    assert sums.gradient[1, 0] == pytest.approx(3 * sums.total[0])


def test_matches_that_fit_neither_form_are_refused_before_any_work():
    p = 200_000
    groups = np.minimum(np.arange(p), 2000)  # many values, and one vast group
    with (
        mock.patch.object(engine, "count", side_effect=AssertionError("work was started")),
        pytest.raises(LimitError, match=r"GB of memory.*costliest term is households"),
    ):
        placement_sums(WITHIN, ring_of_triangles(p), vectors=[groups], names=["households"])
