"""Queries that are repeated for many classes: against brute force, and against masks."""

from dataclasses import replace
from unittest import mock

import numpy as np
import pandas as pd
import pytest

from subgraphdsl import NoisyNetworkModel, read_networks, simulate
from subgraphdsl.counting import Scores, Shape, job, placement_sums, placement_totals
from subgraphdsl.counting.by_class import gram, sums
from subgraphdsl.counting.conditions import _classes_as_masks
from subgraphdsl.estimation import classes
from tests.counting.cases import random_outcomes
from tests.counting.test_conditions import brute_force, random_queries, random_shape, random_vectors

pytestmark = pytest.mark.filterwarnings("ignore::subgraphdsl.NoisyNetworkWarning")
CLASSES = 6  # the place of their vector


def within(shape, value):
    return replace(shape, classes=tuple((u, CLASSES, value) for u in range(shape.n_nodes)))


def random_pair(rng):
    ends = rng.permutation(2).tolist()
    named = tuple((u, CLASSES, int(rng.integers(3))) for u in ends[: rng.integers(1, 3)])
    masks = tuple((u, int(rng.integers(4))) for u in ends if rng.random() < 0.3)
    return Shape(2, (tuple(ends),), (int(rng.integers(2)),), masks, classes=named)


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("seed", range(16))
def test_random_queries_against_brute_force(directed, seed, monkeypatch):
    rng = np.random.default_rng([seed, directed, 1])
    pairs = random_outcomes(rng, 9, directed, 0.45, n_outcomes=4)
    edge = np.r_[rng.choice([0, -0.2]), rng.uniform(0, 1.2, 3)]
    measured = [1, 1, 1, seed % 3 > 0]
    scores = Scores(pairs, edge * measured, (1 - edge) * measured)
    vectors = [*random_vectors(rng, 9), rng.permutation([0] * 5 + [1] * 3 + [2])]
    templates = [random_shape(rng, directed) for _ in range(2)]
    queries = [((1.0, within(templates[0], c)), (-0.5, within(templates[1], c))) for c in range(3)]
    if seed % 2:
        queries += [((1.0, random_pair(rng)), (2.0, random_pair(rng))) for _ in range(3)]
    if seed % 8 > 1:
        queries[1:1] = random_queries(rng, directed)
    monkeypatch.setattr(sums, "_VISIT", 0 if seed % 8 > 4 else 1e9)
    monkeypatch.setattr(sums, "_PLANNING_A_MASK", 1e13)
    monkeypatch.setattr(gram, "cut", lambda sizes, _: [(0, 2), (2, 3), (3, 9)])

    masked, masks = _classes_as_masks(queries, vectors)
    total, gradients, outcomes = brute_force(masked, scores, masks)
    options = {"vectors": vectors, "names": ["m"] * len(queries)}
    weights = rng.normal(size=(2, 4))
    with mock.patch.object(sums, "ClassGram", wraps=gram.ClassGram) as spy:
        found = placement_sums(queries, scores, gram_weights=weights, **options)
    assert spy.called
    close = {"rtol": 1e-9, "atol": 1e-9}
    np.testing.assert_allclose(found.total, total, **close)
    np.testing.assert_allclose(placement_totals(queries, [scores], **options)[0], total, **close)
    np.testing.assert_allclose(found.gradient, np.eye(4)[:, outcomes] @ gradients, **close)
    expected = np.einsum("we,em,en->wmn", weights[:, outcomes], gradients, gradients)
    np.testing.assert_allclose(found.gram, expected, atol=1e-11 * max(abs(expected).max(), 1))


def networks(n_nodes, n_classes, density, directed=False, **options):
    rng = np.random.default_rng(0)
    nodes = pd.DataFrame({"c": rng.integers(n_classes, size=n_nodes), "d": np.arange(n_nodes) % 3})
    alike = nodes.c.to_numpy()[:, None] == nodes.c.to_numpy()
    truth = rng.random((n_nodes, n_nodes)) < np.where(alike, 0.5, density)
    upper, lower = np.triu(truth, 1), np.tril(truth if directed else truth.T, -1)
    truth = read_networks(upper | lower, attributes=nodes, directed=directed)
    return simulate.noisy_replicates(truth, density / 5, 0.2, 4, seed=1, **options)


@pytest.mark.parametrize(
    ("formula", "data", "options"),
    [
        ("transitivity + by(transitivity, c) + assortativity(c)", {}, {}),
        ("by(edge, c) + by(count(edges(i-j, j-k | i.d == k.d)), c)", {"absent": 0.3}, {}),
        ("nodemix(c) + by(edge, d)", {}, {"cov_type": "jackknife"}),
        ("assortativity(c) + by(reciprocity, c)", {"directed": True}, {"method": "robust"}),
        ("by(edge, c)", {}, {"method": "moments", "cov_type": "bootstrap", "seed": 0}),
    ],
)
def test_many_classes_give_what_masks_give(formula, data, options, monkeypatch):
    model = NoisyNetworkModel(formula, networks(130, 14, 0.05, **data))
    found = model.fit(**options)
    observed = found.observed
    monkeypatch.setattr(classes, "FEW_CLASSES", 100)
    expected = model.fit(**options)
    np.testing.assert_allclose(found.params, expected.params, rtol=1e-9)
    np.testing.assert_allclose(observed, expected.observed, rtol=1e-9)
    np.testing.assert_allclose(found.cov_params(), expected.cov_params(), rtol=1e-7, atol=1e-14)
    assert found.notes == expected.notes


def test_more_classes_plan_no_more_shapes():
    def planned(n_classes):
        model = NoisyNetworkModel(
            "transitivity + by(transitivity, c) + assortativity(c)", networks(400, n_classes, 0.01)
        )
        with mock.patch.object(job, "choose_route", wraps=job.choose_route) as spy:
            model.fit()
        return sum(len(call.args[0].shapes) for call in spy.call_args_list)

    assert planned(15) == planned(60)
