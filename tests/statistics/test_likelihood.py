"""The maximum of the likelihood, the profile intervals, and the pooled estimator's table."""

import numpy as np
import pytest
from scipy import stats

from subgraphdsl.noise import RATES, Rates
from subgraphdsl.noise.mixture.intervals import profile_interval
from subgraphdsl.noise.outcomes import seen_in, times_seen
from tests.statistics.histograms import (
    KINDS,
    distance_to_the_top,
    log_likelihood,
    random_case,
    rival_maximum,
)
from tests.statistics.one_stratum import fit_histogram, score_table

UNKNOWN = Rates(None, None)


def expected_counts(n_pairs, n, alpha, beta, delta):
    chances = stats.binom.pmf(np.arange(n + 1), n, [[alpha], [1 - beta]]).T @ [1 - delta, delta]
    return np.rint(n_pairs * chances).astype(np.int64)


@pytest.mark.parametrize("kind", KINDS)
def test_another_optimiser_finds_nothing_higher(kind):
    rng = np.random.default_rng(KINDS.index(kind))
    ties = 0
    for _ in range(20):
        counts, stated = random_case(rng, kind)
        best = fit_histogram(counts, stated).values
        assert min(best) >= 0 and best[0] + best[1] < 1
        ours, (_, theirs) = log_likelihood(counts, *best), rival_maximum(counts, stated)
        assert ours >= theirs - 1e-6 - 1e-13 * abs(theirs), (counts, stated)
        ties += ours <= theirs + 1e-3
    assert ties >= 15  # the rival is good enough to be a check


@pytest.mark.parametrize("kind", KINDS)
def test_the_maximum_is_found_to_ten_digits(kind):
    rng, checked = np.random.default_rng(10 + KINDS.index(kind)), 0
    while checked < 12:
        counts, stated = random_case(rng, kind)
        fitted = fit_histogram(counts, stated)
        best = fitted.values
        if fitted.likelihood.signal(fitted.maximum.point)[0] >= 9 and np.count_nonzero(counts) < 40:
            inside = stated.free & ~fitted.at_bound
            assert distance_to_the_top(counts, best, inside).max(initial=0) < 1e-10, counts
            checked += 1


@pytest.mark.parametrize("n", [3, 4, 10, 1000])
def test_a_million_nodes_give_back_their_rates(n):
    truth = (1e-6, 0.2, 2e-5)
    best = fit_histogram(expected_counts(5e11, n, *truth), UNKNOWN).values
    np.testing.assert_allclose(best, truth, rtol=1e-5)  # the counts were rounded


def test_the_higher_of_two_peaks_is_chosen():
    """Pairs are seen rarely, half the time or nearly always; the middle can join either side."""
    pmf = stats.binom.pmf(np.arange(21), 20, [[0.03], [0.5], [0.97]])
    for sizes, density in [((6000, 1000, 2000), 1 / 3), ((2000, 1000, 6000), 2 / 3)]:
        counts = np.rint(pmf.T @ sizes).astype(int)
        best = fit_histogram(counts, UNKNOWN).values
        assert best[2] == pytest.approx(density, abs=0.04)
        np.testing.assert_allclose(best, rival_maximum(counts, UNKNOWN, 15)[0], rtol=1e-4)


@pytest.mark.parametrize(
    ("counts", "stated"),
    [
        ([300, 60, 35, 40], UNKNOWN),
        ([300, 60, 35, 40], Rates(0.05, None)),
        ([400, 0, 9, 26], UNKNOWN),
        ([400, 0, 0, 35], UNKNOWN),
        ([300, 70, 20, 0, 45], Rates(None, 0.01)),
        (expected_counts(5e11, 3, 1e-6, 0.2, 2e-5), UNKNOWN),
    ],
)
def test_profile_intervals_end_where_the_deviance_is_z_squared(counts, stated):
    counts, z = np.array(counts), 1.96
    fitted = fit_histogram(counts, stated)
    best = fitted.values
    for name in stated.unknown:
        lower, upper = profile_interval(fitted, RATES.index(name), z)
        assert 0 <= lower <= best[RATES.index(name)] < upper < 1
        for end in (lower, upper):
            height = rival_maximum(counts, stated._replace(**{name: end}))[1]
            deviance = 2 * (log_likelihood(counts, *best) - height)
            assert deviance == pytest.approx(z**2, abs=1e-3) if end else deviance <= z**2


@pytest.mark.parametrize("n", [1, 2, 3, 7, 1000])
@pytest.mark.parametrize(
    "parameters", [(0.05, 0.2, 0.1), (0.45, 0.5, 0.7), (1e-6, 0.3, 2e-5), (0, 0.2, 0.1)]
)
def test_the_pooled_score_is_unbiased_with_the_least_variance(n, parameters):
    alpha, beta, delta = parameters
    score = score_table(np.array(parameters), n).score
    chances = stats.binom.pmf(np.arange(n + 1), n, [[alpha], [1 - beta]])
    np.testing.assert_allclose(chances @ score, [0, 1], rtol=1e-11, atol=1e-13)
    # Lagrange's condition for the least mean square: m w is a combination of f0 and f1.
    weighted = ([1 - delta, delta] @ chances) * score
    residual = weighted - chances.T @ np.linalg.lstsq(chances.T, weighted)[0]
    assert np.abs(residual).max() < 1e-10 * np.abs(weighted).max()


@pytest.mark.parametrize("n", [1, 3, 8, 200])
def test_the_pooled_tables_derivatives_match_differences(n):
    parameters, h = np.array([0.3, 0.55, 0.2]), 1e-6
    table = score_table(parameters, n)
    for k, step in enumerate(h * np.eye(3)):
        up, down = (score_table(parameters + sign * step, n) for sign in (1, -1))
        mixtures = [[1 - t.parameters[2], t.parameters[2]] @ t.probability for t in (up, down)]
        for found, gap in [
            (table.d_score, up.score - down.score),
            (table.d_mixture, mixtures[0] - mixtures[1]),
        ]:
            np.testing.assert_allclose(found[:, k], gap / (2 * h), rtol=1e-5, atol=1e-7)


@pytest.mark.parametrize(("n", "size"), [(1, 900), (2, 90_000), (3, 900), (3, 90_000), (300, 900)])
def test_merging_keys_agrees_with_counting_them(n, size):
    rng = np.random.default_rng(n)
    universe = np.sort(rng.choice(25 * 10**14, size, replace=False))
    shown = rng.random((n, size)) < np.linspace(0, 1, size)
    shown[1:2] &= n > 2  # one of two is empty
    replicates, anywhere = [universe[row] for row in shown], shown.any(axis=0)
    expected = {times_seen: shown.sum(axis=0)}
    if n <= 3:
        expected[seen_in] = 2 ** np.arange(n) @ shown
    for merge, outcomes in expected.items():
        keys, found = merge(replicates)
        np.testing.assert_array_equal(keys, universe[anywhere])
        np.testing.assert_array_equal(found, outcomes[anywhere])
