"""Every route through the engine against brute force, in value and gradient."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse

from subgraphdsl.counting import (
    PairOutcomes,
    RandomSubsets,
    Scores,
    placement_sums,
    placement_totals,
)
from subgraphdsl.counting.backends import passes
from subgraphdsl.counting.backends.sparse.wide_product import WIDE, product
from tests.counting.cases import (
    ROUTES,
    all_pairs,
    forced,
    motifs,
    outcome_matrix,
    random_outcomes,
    shape_of,
)
from tests.oracle import density_and_gradient


def brute_force(shapes, pairs, score):
    """Densities, and the gradients (a row a pair) with the outcomes of their pairs."""
    outcomes = outcome_matrix(pairs)
    found = [density_and_gradient(shape, score[outcomes], pairs.directed) for shape in shapes]
    at = tuple(np.array(all_pairs(pairs.n_nodes, pairs.directed)).T)
    return np.array([c for c, _ in found]), np.array([g[at] for _, g in found]).T, outcomes[at]


def densities(shapes, pairs):
    return [((1 / math.perm(pairs.n_nodes, shape.n_nodes), shape),) for shape in shapes]


def check(route, shapes, pairs, score):
    density, gradients, outcomes = brute_force(shapes, pairs, score)
    names = ["m"] * len(shapes)
    with forced(route):
        sums = placement_sums(densities(shapes, pairs), Scores(pairs, score), names=names)
        alone = placement_totals(densities(shapes, pairs), [Scores(pairs, score)], names=names)[0]
    np.testing.assert_allclose(sums.total, density, rtol=1e-9, atol=1e-13)
    np.testing.assert_allclose(alone, density, rtol=1e-9, atol=1e-13)
    for outcome in range(len(score)):
        group = gradients[outcomes == outcome]
        np.testing.assert_allclose(sums.gradient[outcome], group.sum(0), rtol=1e-9, atol=1e-12)
        np.testing.assert_allclose(sums.gram[outcome], group.T @ group, rtol=1e-9, atol=1e-12)


def random_case(seed, n_nodes, directed, zero_background=False, density=0.55):
    rng = np.random.default_rng(seed)
    pairs = random_outcomes(rng, n_nodes, directed, density)
    score = rng.uniform(-0.2, 1.2, len(pairs.keys) + 1)
    score[0] = 0 if zero_background else rng.uniform(-0.3, 0.1)
    return pairs, score


@pytest.mark.parametrize("route", ROUTES)
@pytest.mark.parametrize("directed", [False, True])
@settings(max_examples=20)
@given(data=st.data(), seed=st.integers(0, 10**6), zero_background=st.booleans())
def test_random_motifs(route, directed, data, seed, zero_background):
    max_pairs = 30 if route == "direct" else 6 if directed else 9
    shapes = data.draw(st.lists(motifs(directed, 6, max_pairs), min_size=1, max_size=2))
    check(route, shapes, *random_case(seed, 7, directed, zero_background))


def links(pairs, non_edges=()):
    return shape_of({pair: int(pair not in non_edges) for pair in pairs})


@pytest.mark.parametrize("route", ["cones", "sparse"])
@pytest.mark.parametrize("directed", [False, True])
def test_dense_motifs_where_many_pairs_lie_in_no_triangle(route, directed, monkeypatch):
    """A cluster with a tail. The motifs' gradients have cones, and twins in nested branches."""
    rng, p = np.random.default_rng(0), 9
    cluster = [pair for pair in all_pairs(6, directed) if pair != (0, 1)]
    tail = [(0, 6), (1, 7), (2, 8), (6, 7), (6, 8)]
    tail += [(v, u) for u, v in tail] * directed
    keys = np.sort([u * p + v for u, v in cluster + tail])
    pairs = PairOutcomes(p, directed, keys, np.arange(1, len(keys) + 1))
    score = np.r_[0.0 if directed else -0.1, rng.uniform(-0.2, 1.2, len(keys))]
    shapes = [links(all_pairs(5, False)), links(all_pairs(4, directed))]
    shapes += [links(all_pairs(5, False), non_edges=[(0, 1), (2, 3)])]
    monkeypatch.setattr(passes, "cut", lambda sizes, _: [(0, 4), (4, p)])
    check(route, shapes, pairs, score)


RING = [(i, (i + 1) % 8) for i in range(8)]
CUBE = [(u, u ^ bit) for u in range(8) for bit in (1, 2, 4) if u < u ^ bit]
LARGE = {
    "clique": links(all_pairs(8, False)),
    "cycle": links(RING),
    "cube": links(CUBE),
    "induced cycle": links(all_pairs(8, False), set(all_pairs(8, False)) - {*RING, (0, 7)}),
    "matching": links([(0, 1), (2, 3), (4, 5), (6, 7)], [(6, 7)]),
}


@pytest.mark.parametrize(
    ("route", "name"),
    [("direct", name) for name in LARGE] + [("sparse", "clique"), ("sparse", "cycle")],
)
def test_eight_nodes(route, name):
    check(route, [LARGE[name]], *random_case(1, 8, False, route == "sparse", density=0.97))


@pytest.mark.parametrize("route", ROUTES)
@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("density", [0.0, 0.4, 1.0])
def test_blocks_of_one_row_and_batches_of_few_contexts(route, directed, density, monkeypatch):
    monkeypatch.setattr(passes, "cut", lambda sizes, _: [(i, i + 1) for i in range(len(sizes))])
    monkeypatch.setattr(
        "subgraphdsl.counting.backends.batch.cut",
        lambda sizes, _: [(i, min(i + 3, len(sizes))) for i in range(0, len(sizes), 3)],
    )
    shapes = [links(all_pairs(4, False), [(0, 1)]), links([*RING[:4], (4, 0)])]
    if not directed:
        shapes.append(links(all_pairs(5, False)))
    check(route, shapes, *random_case(2, 8, directed, density=density))


@pytest.mark.parametrize("route", ROUTES)
@pytest.mark.parametrize("directed", [False, True])
def test_random_subsets_have_the_right_mean_and_covariance(route, directed):
    pairs = random_outcomes(np.random.default_rng(3), 12, directed, 0.3, n_outcomes=3)
    score, probability, n = np.array([-0.1, 0.4, 1.1]), np.array([0.1, 0.5, 1.0]), 20_000
    shapes = [
        links([(0, 1)]),
        links([(0, 1), (1, 2), (2, 0)]),
        links([*RING[:3], (3, 0)], [(0, 1)]),
    ]
    _, gradients, outcomes = brute_force(shapes, pairs, score)
    with forced(route):
        subsets = RandomSubsets(probability, n, seed=0)
        drawn = placement_sums(
            densities(shapes, pairs), Scores(pairs, score), names="abc", subsets=subsets
        ).subsets
    covariance = gradients.T * (probability * (1 - probability))[outcomes] @ gradients
    spread = np.sqrt(np.diag(covariance))
    assert (abs(drawn.mean(0) - probability[outcomes] @ gradients) < 4 * spread / n**0.5).all()
    assert (abs(np.cov(drawn.T) - covariance) < 4 * (2 / n) ** 0.5 * np.outer(spread, spread)).all()


@pytest.mark.parametrize("route", ROUTES)
def test_an_absent_motif_is_exactly_zero(route):
    pairs = random_outcomes(np.random.default_rng(0), 30, False, 1.0, n_outcomes=4)
    star = type(pairs)(30, False, pairs.keys[:29], pairs.outcomes[:29])
    with forced(route):
        square = links([*RING[:3], (3, 0)])
        sums = placement_sums(
            [((1, square),)], Scores(star, np.array([0, 0.3, 0.7, 1.1])), names="a"
        )
    assert sums.total[0] == 0
    assert (sums.gram >= 0).all()


@given(seed=st.integers(0, 10**6), density=st.sampled_from([0, 0.002, 0.05, 0.5]))
@settings(max_examples=20)
def test_wide_products_equal_scipys(seed, density):
    rng, p = np.random.default_rng(seed), 2 * WIDE
    rows, narrow = (
        sparse.random_array((n, 90), density=density, random_state=rng) for n in (50, 90)
    )
    columns = rng.choice(p, 90)[narrow.col]
    matrix = sparse.csr_array((narrow.data, (narrow.row, columns)), shape=(90, p))
    found, expected = product(rows.tocsr(), matrix), rows @ matrix
    assert found.nnz == expected.nnz
    assert abs(found - expected).max() < 1e-12


@pytest.mark.parametrize("directed", [False, True])
def test_the_sparse_route_with_wide_products(directed, monkeypatch):
    monkeypatch.setattr("subgraphdsl.counting.backends.sparse.wide_product.WIDE", 10)
    shapes = [links(all_pairs(4, False), [(0, 1)]), links([*RING[:2], (2, 0)])]
    monkeypatch.setattr(passes, "cut", lambda sizes, _: [(i, i + 2) for i in range(0, 14, 2)])
    check("sparse", shapes, *random_case(4, 14, directed, density=0.2 / (1 + directed)))
