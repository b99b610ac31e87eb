"""The pooled and robust scores of one stratum, and the sums over its outcomes."""

from itertools import product

import numpy as np
import pytest
from scipy import stats

from subgraphdsl import NoisyNetworkModel
from subgraphdsl.noise.scores.score import Score
from subgraphdsl.noise.scores.stratum import Outcomes, Stratum
from subgraphdsl.noise.scores.support import Support
from tests.statistics.networks import clustered, measure, survey
from tests.statistics.one_stratum import score_table


def scores(sizes, alpha, beta, delta, robust=True):
    support = Support.complete(Stratum(np.array(sizes), np.array([alpha, beta]), delta))
    return support.outcomes.seen, *Score(support, robust=robust).at(support.outcomes)


@pytest.mark.parametrize("alpha", [[0.1, 0.02, 0.3], [1e-6, 2e-6, 1e-7], [1e-60, 0.1, 1e-60]])
@pytest.mark.parametrize("beta", [[0.2, 0.5, 0.05], [1e-60, 0.3, 1e-6]])
def test_few_replicates_give_the_closed_forms(alpha, beta):
    """The majority vote of three unbiased scores, either of two, and one by itself."""
    votes = {
        3: lambda a, b, c: a * b + a * c + b * c - 2 * a * b * c,
        2: lambda a, b: a + b - a * b,
        1: lambda a: a,
    }
    for n, vote in votes.items():
        a, b = np.array(alpha[:n]), np.array(beta[:n])
        seen, score, _ = scores([1] * n, a, b, 1e-4)
        expected = vote(*((seen - a) / (1 - a - b)).T)
        can_occur = (seen @ (a < 1e-50) == 0) | ((1 - seen) @ (b < 1e-50) == 0)
        np.testing.assert_allclose(score[can_occur], expected[can_occur], 1e-9, 1e-14)


@pytest.mark.parametrize("n", [3, 4, 7, 40, 600])
@pytest.mark.parametrize(
    "parameters",
    [(0.05, 0.2, 0.1), (0.3, 0.55, 0.7), (1e-6, 0.3, 2e-5), (0, 0.2, 0.1), (0.1, 0, 0.3)],
)
def test_the_robust_score_is_unbiased_and_flat(n, parameters):
    alpha, beta, _ = parameters
    score = score_table(np.array(parameters), n, robust=True).score
    q = [[alpha], [1 - beta]]
    means = stats.binom.pmf(np.arange(n + 1), n, q) @ score
    slopes = stats.binom.pmf(np.arange(n), n - 1, q) @ np.diff(score)  # by one replicate's chance
    np.testing.assert_allclose([*means, *slopes], [0, 1, 0, 0], atol=1e-11)


@pytest.mark.parametrize("robust", [False, True])
@pytest.mark.parametrize(
    ("sizes", "alpha"),
    [([200], 0.3), *product([[3], [1, 1], [1, 1, 1, 1], [2, 3, 1]], [0.1, 1e-60])],
)
def test_the_derivatives_match_differences(sizes, alpha, robust):
    """The differences are one-sided, for the sake of a rate of 0, and of second order."""
    k = len(sizes)
    theta = np.array([alpha, *[0.1] * (k - 1), *np.linspace(0.55, 0.4, k), 0.2])

    def at(x):
        return scores(sizes, x[:k], x[k:-1], x[-1], robust)

    _, score, slopes = at(theta)
    for step, found in zip(1e-6 * np.eye(len(theta)), slopes.T, strict=True):
        gap = 4 * at(theta + step)[1] - at(theta + 2 * step)[1] - 3 * score
        np.testing.assert_allclose(found, gap / 2e-6, rtol=1e-5, atol=1e-6)


@pytest.mark.parametrize(("alpha", "beta", "delta"), [(0.2, 0.55, 0.3), (1e-6, 0.8, 2e-5)])
def test_a_sample_of_the_outcomes_gives_nearly_the_exact_score(alpha, beta, delta):
    """Under heavy noise, where it matters. The bias is judged against the score's own error."""
    rng = np.random.default_rng(0)
    rates = np.array([alpha * rng.uniform(0.5, 1.5, 17), beta * rng.uniform(0.85, 1.15, 17)])
    rates[0, 0] = 1e-60
    stratum = Stratum(np.ones(17, dtype=int), rates, delta)
    exact, sample = Support.complete(stratum), Support.sampled(stratum, 2**13)
    assert len(sample.mixture) <= 2**13
    for robust in (False, True):
        score = Score(sample, robust=robust)
        errors = score.at(exact.outcomes)[0] - [[0], [1]]
        bias, variance = ((exact.probabilities * errors**power).sum(axis=1) for power in (1, 2))
        assert (np.abs(bias) < 0.003 * np.sqrt(variance)).all()
        assert abs(stratum.prior @ bias) < 1e-12  # so the number of edges has no bias at all
        np.testing.assert_allclose(
            (sample.probabilities * score.errors() ** 2).sum(axis=1), variance, 0.05
        )


@pytest.mark.parametrize("n_useless", [1, 2, 40])
def test_a_sample_of_sixty_replicates_withstands_those_that_tell_nothing(n_useless):
    """Replicates that share their rates can be summed exactly, as classes, for comparison."""
    sizes = np.array([n_useless, 10, 50 - n_useless])
    rates = np.array([[0.2, 0.15, 0.25], [0.8, 0.55, 0.63]])
    exact = Support.complete(Stratum(sizes, rates, 0.17))
    apart = Stratum(np.ones(60, dtype=int), np.repeat(rates, sizes, axis=1), 0.17)
    sample = Support.sampled(apart, 2**13)

    # One sequence of reports for each outcome of the classes: the first so many replicates saw it.
    place = np.concatenate([np.arange(n) for n in sizes])
    sequences = place < np.repeat(exact.outcomes.seen, sizes, axis=1)
    found = Score(sample, robust=False).at(Outcomes(apart, sequences.astype(int)))[0]
    wanted = Score(exact, robust=False).at(exact.outcomes)[0]
    np.testing.assert_allclose(found, wanted, atol=5e-4)

    # Every rate has information of its own.
    functions = sample.outcomes.estimating
    information = (functions.T * sample.mixture) @ functions
    size = np.sqrt(information.diagonal())
    assert np.linalg.eigvalsh(information / np.outer(size, size)).min() > 0.1


def test_a_robust_fit_says_when_its_replicates_are_too_few_to_be_flat():
    for n, words in [(1, "measured once"), (2, "measured twice")]:
        model = NoisyNetworkModel("edge + triangle", survey(0)[:n], alpha=0.05, beta=0.15)
        robust, pooled = model.fit(method="robust"), model.fit()
        assert any(words in note for note in robust.notes)
        assert np.allclose(robust.to_frame(), pooled.to_frame(), rtol=1e-10, atol=0) == (n == 1)


@pytest.mark.parametrize("n", [2, 3, 6])
def test_with_alpha_stated_as_0_the_robust_score_is_flat_in_beta_and_0_for_unseen_pairs(n):
    """Against the least-variance score by linear algebra, among the pairs that were seen."""
    truth = clustered(rng := np.random.default_rng(n), 40)
    networks = measure(rng, truth, 0, 0.4, n)
    results = NoisyNetworkModel("count(triangle)", networks, alpha=0, beta=0.4).fit(method="robust")

    times, q = np.arange(1, n + 1), 0.6
    on_edges = stats.binom.pmf(times, n, q)
    slope = times / q - (n - times) / (1 - q)
    basis = np.array([np.ones(n), slope])
    score = np.append(0, np.linalg.solve(basis * on_edges @ basis.T, [1, 0]) @ basis)
    scores = score[sum(networks)]
    assert results.params.iloc[0] == pytest.approx(np.trace(scores @ scores @ scores) / 6)
    assert not any("measured twice" in note for note in results.notes)


def test_with_alpha_stated_as_0_robust_finds_no_fewer_edges_than_were_seen(reference):
    with np.load(reference / "truth" / "school.npz") as data:
        networks = list(data["replicates"][data["use"]])
    results = NoisyNetworkModel("count(edge)", networks, alpha=0).fit(method="robust")
    assert results.params.iloc[0] > np.any(networks, axis=0).sum() / 2
