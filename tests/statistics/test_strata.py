"""Rates that vary and pairs that were not measured: against brute force, and their invariances."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from subgraphdsl import NoisyNetworkModel, read_networks
from tests.statistics.strata import LiteralFit, survey, symmetric

ALPHA = np.outer([1, 1.5], [0.10, 0.14, 0.08, 0.12])
BETA = np.outer([1.2, 1], [0.25, 0.15, 0.30, 0.20])
RATES = {
    "~ 1": [],
    "~ replicate": [["replicate"]],
    "~ same(team)": [["same"]],
    "~ replicate + same(team)": [["replicate"], ["same"]],
    "~ replicate * same(team)": [["replicate", "same"]],
}
MOTIFS = {
    False: {
        "count(edge)": (2, [(0, 1)], [], 2),
        "count(triangle)": (3, [(0, 1), (1, 2), (0, 2)], [], 6),
        "count(induced(path(2)))": (3, [(0, 1), (1, 2)], [(0, 2)], 2),
    },
    True: {
        "count(edge)": (2, [(0, 1)], [], 1),
        "count(edges(i<->j))": (2, [(0, 1), (1, 0)], [], 2),
        "count(edges(i->j, j->k, i->k))": (3, [(0, 1), (1, 2), (0, 2)], [], 1),
    },
}
BASIC = "count(edge) + count(triangle) + transitivity"


def assert_same_fit(a, b, rtol=1e-8):
    np.testing.assert_allclose(a.params, b.params, rtol=rtol)
    np.testing.assert_allclose(a.cov_params(), b.cov_params(), rtol=100 * rtol)
    assert a.llf == pytest.approx(b.llf, rel=1e-12)


def assert_follows_the_method(data, alpha, beta, method, possible=None):
    motifs = MOTIFS[data.directed]
    networks = data.networks() if possible is None else data.networks(possible=possible)
    results = NoisyNetworkModel(list(motifs), networks, alpha=alpha, beta=beta).fit(method=method)
    rates = [RATES[rate] if isinstance(rate, str) else rate for rate in (alpha, beta)]
    literal = LiteralFit(data, *rates, robust=method == "robust", possible=possible)
    counts, covariance = literal.counts(motifs.values())

    assert results.llf == pytest.approx(literal.llf(literal.theta), rel=1e-12)
    assert results.aic == pytest.approx(2 * len(literal.theta) - 2 * results.llf)
    np.testing.assert_allclose(results.params, counts, rtol=1e-8)
    np.testing.assert_allclose(results.cov_params(), covariance[:3, :3], rtol=1e-7)
    by_cell = np.reshape(literal.chances(literal.theta)[:2], (2, 2, -1))
    errors = np.sqrt(covariance.diagonal()[3:]).reshape(by_cell.shape)
    for name, row in results.error_rates.iterrows():
        replicate = int(name.split("replicate=")[1][0]) - 1 if "replicate" in name else 0
        cell = int(name.startswith("beta")), int("True" in name), replicate
        assert (row.estimate, row.std_err) == pytest.approx((by_cell[cell], errors[cell]), rel=1e-7)
        assert 0 <= row.lower <= row.estimate <= row.upper < 1

    joint = literal.joint(literal.theta)
    expected = pd.DataFrame(
        {
            "source": literal.rows,
            "target": literal.columns,
            "seen": np.nansum(literal.y, axis=1),
            "measured": (~np.isnan(literal.y)).sum(axis=1),
            "probability": joint[1] / joint.sum(axis=0),
        }
    ).query("seen > 0")
    found = results.edge_probabilities().sort_values(["source", "target"])
    np.testing.assert_allclose(found.to_numpy(float), expected, rtol=1e-7)


@pytest.mark.parametrize("method", ["pooled", "robust"])
@pytest.mark.parametrize(
    ("alpha", "beta", "absent", "directed"),
    [
        ("~ 1", "~ 1", 0, False),
        ("~ 1", "~ 1", 0.25, True),
        ("~ replicate", "~ replicate", 0, True),
        ("~ replicate", "~ replicate", 0.15, False),
        ("~ same(team)", "~ replicate + same(team)", 0.15, True),
        ("~ same(team)", "~ replicate * same(team)", 0, False),
        (ALPHA[0], "~ same(team)", 0.3, False),
        (ALPHA[0], BETA[0], 0.3, True),
    ],
)
def test_the_fit_follows_a_literal_reading_of_the_method(alpha, beta, absent, directed, method):
    rng = np.random.default_rng(0)
    data = survey(rng, 30 if directed else 42, ALPHA, BETA, absent=absent, directed=directed)
    assert_follows_the_method(data, alpha, beta, method)


@pytest.mark.parametrize("directed", [False, True])
def test_impossible_pairs_and_gaps_of_any_shape_follow_it_too(directed):
    rng = np.random.default_rng(1)
    data = survey(rng, 40, ALPHA, BETA, directed=directed)
    possible = symmetric((rng.random((40, 40)) < 0.8).astype(int), directed) == 1
    data.reports *= possible
    data.reports[symmetric((rng.random((4, 40, 40)) < 0.25).astype(int), directed) == 1] = np.nan
    assert_follows_the_method(data, "~ same(team)", "~ replicate", "robust", possible)


@pytest.mark.parametrize("method", ["pooled", "robust"])
@pytest.mark.parametrize(
    ("n", "absent", "directed"), [(4, 0.2, False), (5, 0.2, True), (19, 0, False)]
)
def test_the_order_of_nodes_and_replicates_does_not_matter(n, absent, directed, method):
    rng = np.random.default_rng(n)
    rates = rng.uniform(0.05, 0.15, n), rng.uniform(0.1, 0.3, n) + 0.4 * (n > 16)
    data = survey(rng, 40, *rates, absent=absent, directed=directed, n_teams=3)
    nodes, order = rng.permutation(40), rng.permutation(n)
    reports = data.reports[np.ix_(order, nodes, nodes)]
    a, b = (
        NoisyNetworkModel(
            "count(edge) + count(cycle(3))",
            each.networks(),
            alpha="~ same(team)",
            beta="~ replicate + same(team)",
        ).fit(method=method)
        for each in (data, replace(data, reports=reports, team=data.team[nodes]))
    )
    assert_same_fit(a, b)
    np.testing.assert_allclose(a.diagnostics, b.diagnostics, rtol=1e-6)


@pytest.mark.parametrize("method", ["pooled", "robust", "moments"])
def test_a_formula_with_no_factor_is_the_plain_fit(method):
    networks = survey(np.random.default_rng(0), 30, [0.05] * 4, 0.2).networks()
    plain = NoisyNetworkModel(BASIC + " + alpha", networks).fit(method=method)
    found = NoisyNetworkModel(BASIC + " + alpha", networks, alpha="~ 1", beta="~1").fit(
        method=method
    )
    assert found.to_frame().equals(plain.to_frame())
    assert found.error_rates.equals(plain.error_rates) and found.notes == plain.notes


@pytest.mark.parametrize("method", ["pooled", "robust"])
@pytest.mark.parametrize(("alpha", "beta"), [(0.05, 0.2), (0.0, 0.2), (0.05, 0.0)])
def test_a_factor_with_one_level_gives_the_plain_fit_by_another_road(alpha, beta, method):
    networks = survey(np.random.default_rng(1), 40, [alpha] * 5, beta).networks()
    plain = NoisyNetworkModel(BASIC, networks).fit(method=method)
    model = NoisyNetworkModel(BASIC, networks, beta="~ kind", covariates={"kind": ["a"] * 5})
    found = model.fit(method=method)
    assert_same_fit(found, plain)
    assert list(found.error_rates.index) == ["alpha", "beta[kind=a]"]
    np.testing.assert_allclose(found.error_rates.iloc[:, :2], plain.error_rates.iloc[:, :2], 1e-7)
    np.testing.assert_allclose(found.diagnostics.iloc[0], plain.diagnostics.iloc[0])


def test_ways_to_write_one_model_agree():
    data = survey(np.random.default_rng(2), 40, ALPHA, BETA, absent=0.1)
    covariates = {
        "together": np.where(data.same, "yes", "no"),
        "distance": 10.0 * data.same + symmetric(np.random.default_rng(0).random((40, 40)), False),
        "day": ["d", "c", "b", "a"],
    }

    def fit(beta):
        return NoisyNetworkModel(BASIC, data.networks(), beta=beta, covariates=covariates).fit()

    expected = fit("~ replicate + same(team)")
    assert_same_fit(fit("~ together + day"), expected)
    assert_same_fit(fit("~ day + replicate + together + same(team)"), expected)
    assert_same_fit(fit("~ day:together"), fit("~ replicate * same(team)"))

    distance = covariates["distance"][np.triu_indices(40, 1)]
    bins = np.digitize(covariates["distance"], np.quantile(distance, [1 / 3, 2 / 3]), right=True)
    covariates["third"] = bins
    assert_same_fit(fit("~ cut(distance, 3)"), fit("~ third"))
    covariates["teams"] = data.team[:, None] + data.team
    assert_same_fit(fit("~ mix(team)"), fit("~ teams"))


@pytest.mark.parametrize("absent", [0, 0.2])
def test_counts_of_sightings_hold_all_that_equal_replicates_do(absent):
    data = survey(np.random.default_rng(3), 40, [0.05] * 5, 0.25, absent=absent)
    tries = (~np.isnan(data.reports)).sum(axis=0) if absent else 5
    attributes = pd.DataFrame({"team": data.team})
    counted = read_networks(np.nansum(data.reports, axis=0), trials=tries, attributes=attributes)
    for beta in (None, "~ same(team)"):
        a, b = (
            NoisyNetworkModel(BASIC, each, beta=beta).fit() for each in (counted, data.networks())
        )
        assert_same_fit(a, b)
        assert a.edge_probabilities()["measured"].sum() == b.edge_probabilities()["measured"].sum()


@pytest.mark.parametrize("counted", [False, True])
@pytest.mark.parametrize(("beta", "absent"), [(None, 0), ("~ same(team) + cut(distance, 2)", 0.15)])
def test_two_sides_are_a_network_whose_pairs_within_a_side_are_impossible(beta, absent, counted):
    rng = np.random.default_rng(5)
    data = survey(rng, 50, [0.08] * 5, 0.25, absent=absent)
    is_row = rng.permutation(50) < 20
    across, order = is_row[:, None] != is_row, np.argsort(~is_row, kind="stable")
    data.reports *= across
    distance, grid = symmetric(rng.random((50, 50)), False), np.ix_(is_row, ~is_row)
    formula = "count(edge) + bipartite_clustering + by(count(path(2)), team) + assortativity(team)"
    whole = NoisyNetworkModel(
        formula, data.networks(possible=across), beta=beta, covariates={"distance": distance}
    ).fit()

    cells = np.array([each[grid] for each in data.reports])
    options = {"bipartite": True, "attributes": pd.DataFrame({"team": data.team[order]})}
    if counted:
        tries = (~np.isnan(cells)).sum(axis=0)
        sides = read_networks(np.nansum(cells, axis=0), trials=tries, **options)
    else:
        sides = read_networks(list(cells), measured="filled", **options)
    model = NoisyNetworkModel(formula, sides, beta=beta, covariates={"distance": distance[grid]})
    found = model.fit()
    assert_same_fit(found, whole)
    assert found.bic == pytest.approx(whole.bic)
    np.testing.assert_allclose(
        *(each.edge_probabilities()["probability"] for each in (found, whole)), rtol=1e-7
    )


def test_the_jackknife_refits_the_rates_of_the_replicates_that_remain():
    data = survey(np.random.default_rng(4), 40, ALPHA, BETA, absent=0.1)
    # Two replicates are complete, since a refit by hand would lose a pair that only one measured.
    data.reports[:2] = survey(np.random.default_rng(4), 40, ALPHA, BETA).reports[:2]
    networks, stated = data.networks(), ALPHA[0]
    model = NoisyNetworkModel(BASIC, networks, alpha=stated, beta="~ replicate + same(team)")
    refits = [
        NoisyNetworkModel(BASIC, networks.drop(name), alpha=np.delete(stated, r), beta=model.beta)
        .fit()
        .params
        for r, name in enumerate(networks.names)
    ]
    expected = 3 * np.cov(np.transpose(refits), bias=True)
    np.testing.assert_allclose(model.fit(cov_type="jackknife").cov_params(), expected, rtol=1e-7)
