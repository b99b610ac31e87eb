"""Each hard case gets a defined result and a note, or an error that names the cause."""

import warnings

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from subgraphdsl import (
    DataError,
    IdentifiabilityError,
    NoisyNetworkModel,
    NoisyNetworkWarning,
)
from tests.statistics.networks import clustered, measure, survey, with_outcomes

both_methods = pytest.mark.parametrize("method", ["pooled", "moments"])
TRUTH = clustered(np.random.default_rng(0), 30)
EMPTY = np.zeros((12, 12), dtype=int)
COMPLETE = 1 - np.eye(12, dtype=int)


def fit(formula, networks, method="pooled", **rates):
    """The results, after checking that their doubts raised one warning, and nothing else did."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        results = NoisyNetworkModel(formula, networks, **rates).fit(method=method)
    assert bool(caught) == bool(results.doubts)
    assert all(w.category is NoisyNetworkWarning and w.filename == __file__ for w in caught)
    assert set(results.doubts) <= set(results.notes)
    return results


def says(notes, words):
    return any(words in note for note in notes)


def plain_counts(network):
    a = network.astype(int)
    return [a.sum() // 2, np.trace(a @ a @ a) // 6]


@both_methods
@pytest.mark.parametrize("n_copies", [1, 4])
def test_stated_rates_of_0_give_exact_counts(method, n_copies):
    results = fit("count(edge) + count(triangle)", [TRUTH] * n_copies, method, alpha=0, beta=0)
    assert results.params.tolist() == plain_counts(TRUTH)
    assert not results.cov_params().any(axis=None)
    assert says(results.notes, "plain counts") and not results.doubts


@both_methods
def test_replicates_cannot_disagree_without_errors(method):
    with pytest.raises(DataError, match="disagree on 3 of the pairs"):
        fit("edge", with_outcomes(9, {"111": 5, "110": 3}), method, alpha=0, beta=0)


@both_methods
@pytest.mark.parametrize("rates", [{}, {"alpha": 0}, {"beta": 0}])
def test_identical_replicates_look_like_copies(method, rates):
    results = fit("count(edge) + count(triangle) + alpha + beta", [TRUTH] * 3, method, **rates)
    assert results.params.tolist() == [*plain_counts(TRUTH), 0, 0]
    assert not results.bse.any()
    assert says(results.doubts, "look like copies")


def test_a_profile_interval_never_shrinks_to_a_point():
    n_edges = TRUTH.sum() // 2
    rates = fit("edge", [TRUTH] * 3).error_rates
    # With no error in n reports, the likelihood of a rate t is (1 - t)^n.
    reports = 3 * np.array([435 - n_edges, n_edges])
    assert rates["lower"].tolist() == [0, 0]
    np.testing.assert_allclose(rates["upper"], 1 - np.exp(-(1.959964**2) / 2 / reports), rtol=1e-3)


@pytest.mark.parametrize(
    ("rate", "patterns"),
    [
        ("alpha", {"111": 40, "110": 12, "101": 12, "011": 12, "100": 1}),
        ("beta", {"111": 40, "100": 25, "010": 25, "001": 25}),
    ],
)
def test_a_rate_at_0_keeps_its_standard_error(rate, patterns):
    networks = with_outcomes(30, patterns)
    pooled, moments = (fit("edge + " + rate, networks, method) for method in ("pooled", "moments"))
    assert says(pooled.notes, f"{rate} is estimated at 0")
    assert says(moments.doubts, f"estimate of {rate} was negative")
    for results in (pooled, moments):
        assert results.params[rate] == 0 and (results.bse > 1e-4).all()
        assert results.conf_int().loc[rate, "lower"] == 0 < results.conf_int().loc[rate, "upper"]
    assert 0 == pooled.error_rates.loc[rate, "lower"] < pooled.error_rates.loc[rate, "upper"]
    assert moments.error_rates.loc[rate, "upper"] == moments.conf_int().loc[rate, "upper"]


@both_methods
@pytest.mark.parametrize("rates", [{}, {"alpha": 0.05}, {"beta": 0.1}])
@pytest.mark.parametrize(
    ("networks", "cause"),
    [
        ([EMPTY] * 3, "are empty"),
        ([COMPLETE] * 3, "are complete"),
        (survey(0, alpha=0.3, beta=0.7), "agree no more than unrelated networks"),
    ],
)
def test_without_signal_a_rate_is_not_identified(method, rates, networks, cause):
    with pytest.raises(IdentifiabilityError, match=f"{cause}.*sensitivity"):
        fit("edge", networks, method, **rates)


def test_the_signal_must_reach_9():
    """For three copies of one edge among N pairs, it is 4 (N log N - (N - 1) log(N - 1))."""
    assert fit("count(edge)", with_outcomes(4, {"111": 1})).params.iloc[0] == 1  # 10.8
    with pytest.raises(IdentifiabilityError, match=r"statistic is 7\.6, and 9 is needed"):
        fit("edge", with_outcomes(3, {"111": 1}))


@pytest.mark.parametrize("n_replicates", [2, 4])
def test_a_stated_rate_that_hides_the_signal_is_blamed(n_replicates):
    with pytest.raises(IdentifiabilityError, match="the stated alpha fits the replicates so badly"):
        fit("edge", survey(0, n_replicates=n_replicates), alpha=0.6)


@pytest.mark.parametrize(
    ("patterns", "alpha", "cause"),
    [
        ({"001": 60, "011": 20}, None, "no real solution"),
        ({"110": 60}, 0.1, "which is not under 1"),
        ({"011": 100}, None, "edge density of"),
        ({"110": 60}, None, "no errors at all"),
    ],
)
def test_moments_refuses_equations_without_a_sensible_solution(patterns, alpha, cause):
    networks = with_outcomes(40, patterns)
    with pytest.raises(IdentifiabilityError, match=f'{cause}.*method="pooled"'):
        fit("edge", networks, "moments", alpha=alpha)


@both_methods
def test_a_vague_rate_gets_a_note(method):
    networks = with_outcomes(14, {"11": 5, "10": 2, "01": 2})
    results = fit("edge", networks, method, alpha=0.01)
    assert results.error_rates.loc["beta", "std_err"] > 0.1
    assert says(results.doubts, "beta is poorly determined")


@both_methods
@pytest.mark.parametrize("n_replicates", [1, 3])
@pytest.mark.parametrize(("network", "side"), [(EMPTY, "below 0"), (COMPLETE, "above 1")])
def test_with_known_rates_any_network_fits_and_is_not_clipped(method, n_replicates, network, side):
    results = fit("edge", [network] * n_replicates, method, alpha=0.05, beta=0.2)
    estimate = results.params["edge"]
    if n_replicates == 1 or method == "moments":
        assert estimate == pytest.approx((network[0, 1] - 0.05) / 0.75)
    assert not 0 <= estimate <= 1 and results.bse["edge"] > 0
    assert says(results.doubts, f"edge is {side}")


def test_a_term_that_is_undefined_is_nan_in_its_own_row_alone():
    networks = survey(0)
    formula = "edge + log(-edge) + sqrt(-triangle) + edge / (0 * edge) + triangle"
    results, plain = fit(formula, networks), fit("edge + triangle", networks)
    assert results.to_frame().isna().all(axis=1).tolist() == [False, True, True, True, False]
    kept = ["edge", "triangle"]
    np.testing.assert_allclose(results.cov_params().loc[kept, kept], plain.cov_params())
    assert sum("is undefined" in doubt for doubt in results.doubts) == 3
    np.testing.assert_allclose(
        results.conf_int(simultaneous=True).loc[kept], plain.conf_int(simultaneous=True)
    )


def test_a_variance_that_overflows_is_nan_with_a_note():
    results = fit("edge + 1e200 * edge", survey(0))
    assert results.bse.isna().tolist() == [False, True]
    assert says(results.doubts, "has no standard error")


def test_a_denominator_near_0_gets_a_note():
    edge = fit("edge", survey(0)).to_frame().loc["edge"]
    for distance, noted in [(1.9, True), (2.1, False)]:
        shift = edge["estimate"] - distance * edge["std_err"]
        results = fit(f"ratio = 1 / (edge - {shift})", survey(0))
        assert says(results.doubts, "within two standard errors of 0") == noted


def test_an_identity_has_a_standard_error_of_exactly_0():
    results = fit("one = I(induced(path(2)) + triangle) / path(2)", survey(0))
    assert results.params["one"] == pytest.approx(1) and results.bse["one"] == 0
    assert says(results.notes, "cancel") and not says(results.doubts, "one")


@pytest.mark.parametrize("engine", ["dense", "sparse"])
def test_a_standard_error_of_0_for_an_unseen_motif_is_a_doubt(engine):
    star = EMPTY.copy()
    star[0, 1:] = star[1:, 0] = 1
    results = NoisyNetworkModel("edge + triangle", star, alpha=0, beta=0.3).fit(engine=engine)
    assert results.params["triangle"] == results.bse["triangle"] == 0
    assert says(results.doubts, "A motif in triangle has a standard error of 0 only")


def test_a_thousand_replicates_settle_every_pair():
    networks = measure(np.random.default_rng(0), TRUTH, 0.1, 0.3, 1000)
    results = fit("count(edge) + count(triangle) + alpha + beta", networks)
    np.testing.assert_allclose(results.params[:2], plain_counts(TRUTH), rtol=1e-12)
    assert not results.bse[:2].any() and says(results.notes, "settle the state of every pair")
    # Each rate is then a plain proportion.
    reports = 1000 * np.array([435 - TRUTH.sum() // 2, TRUTH.sum() // 2])
    rates = results.params[2:].to_numpy()
    np.testing.assert_allclose(results.bse[2:], np.sqrt(rates * (1 - rates) / reports), rtol=1e-9)


def test_moments_says_which_replicates_went_unused():
    networks = survey(0, n_replicates=4)
    results = fit("triangle", networks, "moments", alpha=0.05)
    assert results.n_replicates_used == 2 and says(results.notes, "first 2 of the 4")
    assert results.to_frame().equals(
        fit("triangle", networks[:2], "moments", alpha=0.05).to_frame()
    )


def test_the_readers_notes_pass_into_the_results():
    networks = survey(0)
    networks[0][3, 3] = 1
    results = fit("edge", [*networks, 0 * networks[0]])
    read = results.model.networks
    assert says(read.notes, "diagonal") and says(read.doubts, "no edges")
    assert set(read.notes) <= set(results.notes)
    assert set(read.notes) & set(results.doubts) == set(read.doubts)


RATE = st.sampled_from([0, 1e-3, 0.1, 0.45])
STATED = st.sampled_from([None, None, 0, 1e-300, 1e-9, 0.1, 0.49])


@settings(max_examples=250)
@example(12, 3, 0.3, (0.1, 0.1), (None, None), "pooled", 0)
@example(12, 4, 0.3, (0.1, 0.1), (None, None), "moments", 0)
@example(12, 3, 0.3, (0.1, 0.1), (0.1, None), "moments", 0)
@example(12, 15, 0.3, (0, 0.1), (None, 0.1), "pooled", 0)
@given(
    st.sampled_from([3, 5, 12]),
    st.sampled_from([1, 2, 3, 4, 15, 150]),
    st.sampled_from([0, 0.05, 0.3, 0.95, 1]),
    st.tuples(RATE, RATE),
    st.tuples(STATED, STATED),
    st.sampled_from(["pooled", "moments"]),
    st.integers(0, 99),
)
def test_no_data_give_a_silent_nan_or_a_foreign_error(p, n, density, rates, stated, method, seed):
    rng = np.random.default_rng(seed)
    networks = measure(rng, clustered(rng, p, density, density), *rates, n)
    formula = "edge + count(triangle) + induced(path(2)) + alpha + beta + transitivity"
    try:
        results = fit(formula, networks, method, alpha=stated[0], beta=stated[1])
    except IdentifiabilityError:
        assert None in stated
        is_clear = p == 12 and n >= 3 and density == 0.3 and max(rates) <= 0.1
        is_honest = all(said in (None, rate) for said, rate in zip(stated, rates, strict=True))
        assert not (is_clear and is_honest)
        return
    except DataError:
        # Only replicates that disagree can contradict stated rates, and only rates of no noise.
        assert None not in stated and max(stated) < 1e-100
        assert np.ptp(networks, axis=0).any()
        return
    frame = results.to_frame()
    assert np.isfinite(frame[:-1]).all(axis=None)
    assert np.isfinite(frame.iloc[-1]).all() or says(results.doubts, "transitivity")
    assert np.isfinite(results.diagnostics).all(axis=None)
