"""Intervals keep to the values that a term can take."""

import numpy as np
import pytest
from scipy import stats

from subgraphdsl import NoisyNetworkModel, simulate
from subgraphdsl.estimation.intervals import Ranges


@pytest.mark.parametrize("cov_type", ["analytic", "jackknife"])
def test_only_the_impossible_part_of_an_interval_is_cut(cov_type):
    """Every arc is returned, so reciprocity is 1, and there is one 4-clique."""
    truth = np.roll(np.eye(30, dtype=bool), 1, axis=1)
    truth[:4, :4] = ~np.eye(4, dtype=bool)
    formula, cut = "reciprocity + count(triad(300)) + I(edge - 0.08)", set()
    for seed in range(8):
        seen = simulate.noisy_replicates(truth | truth.T, 0.03, 0.3, 4, seed=seed, directed=True)
        results = NoisyNetworkModel(formula, seen).fit(cov_type=cov_type)
        z = stats.t.isf(0.025, results.df_resid)
        ranges = [(0, 1), (0, 4060), (-np.inf, np.inf)]
        for row, (low, high) in zip(results.to_frame().itertuples(), ranges, strict=True):
            whole = row.estimate + np.array([-z, z]) * row.std_err
            expected = np.clip(whole, low, high) if low <= row.estimate <= high else whole
            assert [row.lower, row.upper] == pytest.approx(expected)
            cut |= {row.Index} if (expected != whole).any() else set()
    assert cut == {"reciprocity", "count(triad(300))"}


def test_the_log_scale_serves_positive_estimates_that_cannot_be_negative():
    ranges = Ranges(np.array([0, 0, 0, -1.0]), np.array([np.inf, 1, np.inf, 1]))
    table = ranges.table(np.array([10, 0.8, 0, 0.2]), np.array([5, 0.4, 1, 0.2]), 2, log_scale=True)
    expected = [[10 / np.e, 10 * np.e], [0.8 / np.e, 1], [0, 2], [-0.2, 0.6]]
    np.testing.assert_allclose(table[:, 2:], expected)
