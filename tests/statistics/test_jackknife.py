"""The jackknife, against refits made by hand and SciPy's distributions."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from subgraphdsl import (
    IdentifiabilityError,
    NoisyNetworkModel,
    SubgraphDSLError,
    compare,
    read_networks,
)
from tests.statistics.networks import survey, with_outcomes

FORMULA = "edge + count(cycle(3)) + transitivity + log(cycle(3) / edge^3) + beta"


def jackknife(networks, formula=FORMULA, method="pooled", **options):
    return NoisyNetworkModel(formula, networks, **options).fit(method=method, cov_type="jackknife")


def refits(networks, formula=FORMULA, method="pooled", **options):
    others = (networks[:r] + networks[r + 1 :] for r in range(len(networks)))
    fits = (NoisyNetworkModel(formula, each, **options).fit(method=method) for each in others)
    return np.array([fit.params for fit in fits])


def by_hand(values):
    return (len(values) - 1) * np.cov(values.T, bias=True)


@pytest.mark.parametrize("method", ["pooled", "robust"])
@pytest.mark.parametrize(
    ("n", "options"),
    [(4, {}), (10, {}), (3, {"alpha": 0.05}), (5, {"directed": True})],
)
def test_the_covariance_is_that_of_refits_made_by_hand(method, n, options):
    networks = list(survey(3, 40, n, directed=options.get("directed", False)))
    results = jackknife(networks, method=method, **options)
    plain = NoisyNetworkModel(FORMULA, networks, **options).fit(method=method)
    np.testing.assert_array_equal(results.params, plain.params)
    expected = by_hand(refits(networks, method=method, **options))
    np.testing.assert_allclose(results.cov_params(), expected, rtol=1e-7, atol=1e-18)
    assert (results.df_resid, plain.df_resid) == (n - 1, np.inf)
    assert results.error_rates.loc["beta", "std_err"] == pytest.approx(results.bse["beta"])
    assert results.diagnostics.equals(plain.diagnostics)


def test_intervals_use_t_and_bonferronis_bound():
    results = jackknife(survey(3, 40, 5))
    for simultaneous, tail in ((False, 0.05), (True, 0.05 / 5)):
        limits = results.conf_int(level=0.9, simultaneous=simultaneous)
        half = stats.t.isf(tail, 4) * results.bse
        np.testing.assert_allclose(limits["upper"], results.params + half)
        np.testing.assert_allclose(limits["lower"], results.params - half)


@pytest.mark.parametrize("model", [{}, {"beta": "~ replicate"}])
def test_a_rate_that_is_0_in_every_refit_keeps_the_width_of_its_interval(model):
    missed_once = {"1" * r + "0" + "1" * (4 - r): 5 + r for r in range(5)}
    networks = with_outcomes(40, {"11111": 100, **missed_once})
    found = jackknife(networks, "edge", **model).error_rates
    modelled = NoisyNetworkModel("edge", networks, **model).fit().error_rates
    assert found.loc["alpha", "std_err"] == 0 < found.loc["alpha", "upper"]
    assert (found["lower"] <= modelled["lower"]).all()
    assert (found["upper"] >= modelled["upper"]).all()


def test_covariates_and_stated_rates_go_with_their_replicates():
    networks, alpha = list(survey(3, 40, 5)), [0.03, 0.05, 0.07, 0.04, 0.06]
    assay, formula = list("abcab"), "edge + transitivity"

    def model(kept):
        return NoisyNetworkModel(
            formula,
            [networks[r] for r in kept],
            alpha=[alpha[r] for r in kept],
            beta="~ assay",
            covariates={"assay": [assay[r] for r in kept]},
        )

    fits = [model(np.delete(range(5), r)).fit() for r in range(5)]
    results = model(range(5)).fit(cov_type="jackknife")
    expected = by_hand(np.array([fit.params for fit in fits]))
    np.testing.assert_allclose(results.cov_params(), expected, rtol=1e-7)
    of_b = np.array([fit.error_rates.loc["beta[assay=b]", "estimate"] for fit in fits])
    assert results.error_rates.loc["beta[assay=b]", "std_err"] ** 2 == pytest.approx(by_hand(of_b))
    assert any("beta[assay=c] rest on the noise model" in note for note in results.notes)


def test_a_joint_test_is_hotellings_with_motifs_that_were_not_fitted():
    networks, n = list(survey(3, 40, 6)), 6
    test = jackknife(networks).wald_test("edge = 0.2, cycle(4) = edge^4")
    formula = "I(edge - 0.2) + I(cycle(4) - edge^4)"
    difference = NoisyNetworkModel(formula, networks).fit().params.to_numpy()
    square = difference @ np.linalg.solve(by_hand(refits(networks, formula)), difference)
    f = square * (n - 2) / (2 * (n - 1))
    assert (test.df, test.df_denom) == (2, 4)
    assert test.statistic == pytest.approx(f, rel=1e-6)
    assert test.pvalue == pytest.approx(stats.f.sf(f, 2, 4), rel=1e-6)
    assert "F = " in repr(test)


def test_one_hypothesis_agrees_with_the_interval():
    results = jackknife(survey(3, 40, 5))
    upper = results.conf_int().loc["transitivity", "upper"]
    assert results.wald_test(f"transitivity = {upper:.15f}").pvalue == pytest.approx(0.05)


def test_a_comparison_follows_welch():
    a, b = jackknife(survey(3, 40, 4)), jackknife(survey(4, 40, 7))
    expected = stats.ttest_ind_from_stats(
        a.params, a.bse * 4**0.5, 4, b.params, b.bse * 7**0.5, 7, equal_var=False
    )
    found = compare(a, b).to_frame()
    np.testing.assert_allclose(found["p_value"], expected.pvalue, rtol=1e-9)
    for term, p_value in found["p_value"].items():
        if p_value < 0.5:  # the interval at that level just reaches 0
            limits = compare(a, b, level=1 - p_value).to_frame().loc[term, ["lower", "upper"]]
            assert limits.abs().min() < 1e-6 * found.loc[term, "std_err"]
    mixed = compare(a, NoisyNetworkModel(FORMULA, survey(4, 40, 7)).fit())
    assert any("that alone can make a difference" in note for note in mixed.notes)


def test_engines_executors_and_pickles_agree():
    model = NoisyNetworkModel(FORMULA, survey(3, 40, 4))
    expected = model.fit(cov_type="jackknife", engine="dense")
    with ThreadPoolExecutor(2) as pool:
        found = model.fit(cov_type="jackknife", engine="sparse", executor=pool)
    copy = pickle.loads(pickle.dumps(found))
    pd.testing.assert_frame_equal(copy.to_frame(), expected.to_frame(), rtol=1e-8)
    statistics = [fit.wald_test("cycle(4) = 0").statistic for fit in (copy, expected)]
    assert statistics[0] == pytest.approx(statistics[1])


def test_what_cannot_be_left_out_is_refused():
    with pytest.raises(IdentifiabilityError, match=r"at least 4 replicates here.*have 3"):
        jackknife(survey(3, 40, 3))
    with pytest.raises(IdentifiabilityError, match="at least 2 replicates here"):
        jackknife(survey(3, 40, 1), alpha=0.05, beta=0.15)
    with pytest.raises(SubgraphDSLError, match="none can be left out"):
        jackknife(survey(3, 40, 5), method="moments")
    with pytest.raises(IdentifiabilityError, match="at most 3 hypotheses at once, not 4"):
        jackknife(survey(3, 40, 4)).wald_test("star(2:5) = 0.01")


def test_a_refit_that_fails_names_its_replicate():
    first, second = survey(3, 40, 2)
    empty = np.zeros_like(first)
    networks = read_networks({"May": first, "June": second, "July": empty})
    with pytest.raises(IdentifiabilityError, match="the one without May fails"):
        jackknife(networks, alpha=0.05)


def test_a_term_that_a_refit_leaves_undefined_has_no_error_and_spoils_no_other():
    networks = list(survey(3, 40, 4))
    edges = refits(networks, "edge")[:, 0]
    cut = np.sort(edges)[:2].mean()
    results = jackknife(networks, f"edge + x = sqrt(edge - {cut:.15f})")
    assert np.isfinite(results.params).all()
    assert results.bse.isna().tolist() == [False, True]
    assert any("x has no standard error: it is undefined when" in d for d in results.doubts)


def with_gaps(networks, skipping, absent):
    """These replicates lack these nodes."""
    matrices = np.array(networks, dtype=float)
    for r in skipping:
        matrices[r, absent] = matrices[r, :, absent] = np.nan
    return read_networks(list(matrices), measured="filled")


def test_pairs_that_one_replicate_measured_stay_in_each_refit_and_add_the_models_variance():
    """With stated rates, the count of edges is a sum over the two kinds of pair."""
    networks, rates = survey(3, 40, 4), {"alpha": 0.05, "beta": 0.15}
    results = jackknife(with_gaps(networks, [1, 2, 3], range(30, 40)), "count(edge)", **rates)
    is_lone = np.triu(np.ones((40, 40), dtype=bool), 1) & (np.arange(40) >= 30)
    score = (np.asarray(networks[0])[is_lone] - 0.05) / 0.8
    of_lone = (score * 0.15 * 0.85 + (1 - score) * 0.05 * 0.95).sum() / 0.8**2
    shared = jackknife([each[:30, :30] for each in networks], "count(edge)", **rates)
    # The two fits weigh the reports by slightly different edge densities.
    assert results.bse.iloc[0] ** 2 - of_lone == pytest.approx(shared.bse.iloc[0] ** 2, rel=0.15)
    assert any("345 of the 780 pairs were measured by one replicate" in n for n in results.notes)
    assert results.wald_test("count(edge) = 0").to_frame()["std_err"].iloc[0] == pytest.approx(
        results.bse.iloc[0]
    )


def test_a_replicate_that_measured_nothing_changes_nothing():
    networks = list(survey(3, 40, 4))
    padded = with_gaps([*networks, networks[0]], [4], range(40))
    found, expected = jackknife(padded), jackknife(networks)
    assert found.df_resid == 3
    pd.testing.assert_frame_equal(found.to_frame(), expected.to_frame(), rtol=1e-6)
    assert found.check().leave_one_out.isna().all().tolist() == [False] * 4 + [True]
    with pytest.raises(IdentifiabilityError, match="have 3 that share a pair with another"):
        jackknife(padded[1:])
