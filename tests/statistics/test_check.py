"""`motif_rates` and `check`, on simulated data whose faults are known."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from subgraphdsl import NoisyNetworkModel, read_networks
from subgraphdsl.estimation.motif_rates import effective_number
from tests.statistics.networks import clustered, survey

FORMULA = "count(edge) + count(triangle) + transitivity"


def simulated(n_replicates, *, embedded=0.0, betas=None, hidden=0.0, seed=0):
    """Ten clusters. Edges in triangles can be easier to see, and some can be all but hidden."""
    rng = np.random.default_rng(seed)
    cluster = np.arange(150) % 10
    truth = np.triu(rng.random((150, 150)) < np.where(cluster[:, None] == cluster, 0.5, 0.03), 1)
    whole = (truth | truth.T).astype(float)
    depth = np.sqrt(whole @ whole)
    depth = (depth - depth[truth].mean()) / depth[truth].std()
    is_hidden = rng.random(truth.shape) < hidden
    networks = []
    for beta in betas or [0.2] * n_replicates:
        missed = 1 / (1 + (1 - beta) / beta * np.exp(embedded * depth))
        chance = np.where(truth, np.where(is_hidden, 0.25, 1 - missed), 0.002 if hidden else 0.02)
        seen = np.triu(rng.random(truth.shape) < chance, 1)
        networks.append(seen | seen.T)
    return networks


def fit(networks, formula=FORMULA, **options):
    return NoisyNetworkModel(formula, networks).fit(**options)


def test_motif_rates_names_the_terms_and_the_cure_with_three_replicates():
    results = fit(simulated(3, embedded=0.8))
    assert results.diagnostics.loc["motif_rates", "p_value"] < 1e-3
    (note,) = (doubt for doubt in results.doubts if "motif_rates" in doubt)
    assert "transitivity" in note and "robust" in note and "count(edge)" not in note


def test_motif_rates_is_left_out_where_it_tests_nothing():
    networks = simulated(4, embedded=0.8)
    single = NoisyNetworkModel(FORMULA, networks[:1], alpha=0.02, beta=0.2).fit()
    for results in (
        fit(networks, "edge + mean_degree + beta"),
        fit(networks, method="robust"),
        fit(networks, method="moments"),
        single,
    ):
        assert "motif_rates" not in results.diagnostics.index


def test_its_statistic_is_chi_squared_under_the_model():
    """The same true network, measured afresh 150 times."""
    truth = survey(0, 60, 1)[0].astype(bool)
    rng, statistics = np.random.default_rng(0), []
    for _ in range(150):
        seen = np.triu(rng.random((3, 60, 60)) < np.where(truth, 0.8, 0.03), 1)
        results = fit(seen | seen.transpose(0, 2, 1), "transitivity")
        statistics.append(results.diagnostics.loc["motif_rates", "statistic"])
    assert np.mean(statistics) == pytest.approx(1, abs=3 * (2 / 150) ** 0.5)


@pytest.mark.parametrize("rho", [0, 0.6, 0.95, 1])
def test_the_adjustment_for_five_correlated_terms_is_close_and_on_the_safe_side(rho):
    correlations = rho ** np.abs(np.subtract.outer(range(5), range(5))) * 1.0
    z = np.random.default_rng(0).multivariate_normal(np.zeros(5), correlations, 200_000)
    simulated_chance = (np.abs(z).max(axis=1) > 2.5).mean()
    bound = effective_number(correlations, 2.5**2) * 2 * stats.norm.sf(2.5)
    assert 0.95 * simulated_chance < bound < 1.2 * simulated_chance


@pytest.mark.parametrize("method", ["pooled", "robust"])
def test_the_tables_of_a_check_are_those_of_the_other_fits(method):
    networks = simulated(4, embedded=0.8)
    results = fit(networks, method=method)
    check = results.check()
    table = check.to_frame()
    refits = [fit(networks[:r] + networks[r + 1 :], method=method).params for r in range(4)]
    for found, expected in (
        (table["pooled"], fit(networks).params),
        (table["robust"], fit(networks, method="robust").params),
        (table["std_err"], results.bse),
        (table["jackknife_std_err"], fit(networks, method=method, cov_type="jackknife").bse),
        (table["one_fewer"], np.mean(refits, axis=0)),
        (check.leave_one_out, np.transpose(refits)),
    ):
        np.testing.assert_allclose(found, expected, rtol=1e-8)
    again = fit(networks, method=method, cov_type="jackknife").check().to_frame()
    np.testing.assert_allclose(again, table, rtol=1e-8)
    seen = np.sum(networks, axis=0)[np.triu_indices(150, 1)]
    assert check.histogram["observed"].tolist() == np.bincount(seen).tolist()
    assert check.histogram["expected"].sum() == pytest.approx(len(seen))


@pytest.mark.parametrize(
    ("fault", "method", "cov_type"),
    [
        ({"embedded": 0.8}, "robust", None),
        ({"betas": [0.05, 0.35, 0.1, 0.3, 0.2]}, None, "jackknife"),
    ],
)
def test_the_advice_names_the_cure_of_each_fault(fault, method, cov_type):
    check = fit(simulated(5, **fault)).check()
    assert method in (None, check.method) and cov_type in (None, check.cov_type)
    assert f'fit(method="{check.method}", cov_type="{check.cov_type}")' in check.advice[-1]


@pytest.mark.parametrize("method", ["pooled", "robust"])
@pytest.mark.parametrize("fault", [{}, {"embedded": 0.8}, {"betas": [0.05, 0.2, 0.3, 0.4]}])
def test_the_advised_table_is_that_of_the_advised_fit(method, fault):
    networks = simulated(4, **fault)
    check = fit(networks, method=method).check()
    advised = fit(networks, method=check.method, cov_type=check.cov_type).to_frame()
    shown = pd.DataFrame(json.loads(check.summary().as_json())["advised"]).set_index("term")
    assert np.allclose(shown[advised.columns], advised, rtol=1e-9)


def test_a_jackknife_fit_says_itself_that_counts_are_lower_bounds():
    def says(networks):
        return "lower bounds" in " ".join(fit(networks, cov_type="jackknife").notes)

    assert says(simulated(4, hidden=0.5)) and not says(simulated(4))


def test_under_the_model_the_default_fit_is_mostly_advised():
    checks = [fit(simulated(5, seed=seed)).check() for seed in range(12)]
    assert sum((c.method, c.cov_type) == ("pooled", "analytic") for c in checks) >= 7
    assert not any("lower bounds" in text for c in checks for text in c.advice)


def test_edges_that_are_hardly_ever_seen_are_pointed_out():
    check = fit(simulated(4, hidden=0.5)).check()
    assert any("More replicates would find more edges" in text for text in check.advice)


def test_what_the_replicates_are_too_few_for_is_nan_with_a_note():
    networks = simulated(3)
    check = fit(networks).check()
    assert check.to_frame().isna().all().tolist() == [False, False, False, True, True]
    assert check.leave_one_out.isna().all(axis=None)
    assert any("at least 4 replicates" in note for note in check.notes)
    single = NoisyNetworkModel(FORMULA, networks[:1], alpha=0.02, beta=0.2).fit().check()
    assert single.to_frame()["robust"].isna().all()
    assert any("no robust estimate" in note for note in single.notes)
    exact = NoisyNetworkModel(FORMULA, networks[:1], alpha=0, beta=0).fit().check()
    assert "nothing to check" in str(exact)


def test_the_advice_on_errors_says_only_what_the_replicates_can_show():
    networks = np.array(survey(0, 40, 4), dtype=float)

    def advice(data, **model):
        return NoisyNetworkModel(FORMULA, data, **model).fit().check().advice[1]

    assert "each try as a network" in advice(read_networks(networks.sum(axis=0), trials=4))

    part = np.add.outer(range(40), range(40)) % 4
    apart = np.where(part == np.arange(4)[:, None, None], networks, np.nan)
    apart = read_networks(list(apart), measured="filled")
    assert "largely unchecked" in advice(apart, alpha=0.05, beta=0.15)

    # The first replicate is said to be perfect. It is not, so the model's errors of 0 are wrong.
    perfect = {"alpha": [0, 0.05, 0.05, 0.05], "beta": [0, 0.15, 0.15, 0.15]}
    assert advice(networks, **perfect).startswith("Use the jackknife's")
    networks[0] = clustered(np.random.default_rng(0), 40)
    assert "errors are 0" in advice(networks, **perfect)


@pytest.mark.parametrize("alpha", ["~ same(class)", "~ replicate + same(class)"])
def test_a_robust_estimate_that_is_too_variable_is_not_advised(reference, alpha):
    """Between classes, the school's sensors miss two contacts in three."""
    data = reference / "data"
    days = read_networks(
        data / "days_contacts.csv",
        replicate="day",
        measured="present",
        attributes=data / "days_pupils.csv",
    )
    model = NoisyNetworkModel(FORMULA, days, alpha=alpha, beta="~ replicate + same(class)")
    results = model.fit()
    check, robust = results.check(), model.fit(method="robust", cov_type="jackknife")
    assert robust.conf_int().loc["transitivity", "lower"] <= 0
    assert any("an edge means one that is seen consistently" in note for note in results.notes)
    assert check.method == "pooled" and check.advice[0].startswith("Neither method is safe")
