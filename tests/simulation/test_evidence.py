"""Small runs of `tests.benchmarks.validation`, which find gross faults only.

Each bound is the target, widened to what 999 in 1,000 such runs would meet.
"""

import numpy as np
import pytest
from scipy import stats

from subgraphdsl import simulate
from tests.benchmarks.evidence import designs, mice, violations


def least_share(chance, runs):
    return stats.binom.ppf(0.001, runs, chance) / runs


def test_robust_withstands_embedded_edges_and_pooled_is_caught_out():
    runs, methods = 40, ["`pooled`", "`robust`"]
    found, _ = violations.under(violations.embedded, 3, runs, seed=0, methods=methods)
    pooled, robust = (
        dict(zip(["bias", "coverage"], found[method].mean(axis=0)[:, 1], strict=True))
        for method in methods
    )
    assert pooled["bias"] > 0.1 and pooled["coverage"] < 0.2
    assert abs(robust["bias"]) < 0.05 and robust["coverage"] >= least_share(0.9, runs)
    assert violations.POWER.rejections(20, seed=0) >= least_share(0.95, 20)


@pytest.mark.parametrize("setting", ["counts", "directed"])
def test_motif_rates_seldom_rejects_the_model_that_holds(setting):
    assert 1 - violations.SIZES[setting].rejections(50, seed=0) >= least_share(0.95, 50)


def test_the_jackknife_finds_few_differences_between_mice(reference):
    halves = mice.HALVES[::7]
    assert mice.rejections(reference, halves).mean() > 0.5
    assert mice.rejections(reference, halves, cov_type="jackknife").mean() <= 0.25


@pytest.mark.parametrize(
    ("cases", "name"),
    [
        (designs.few_replicates, "R = 3"),
        (designs.strata_cases, "rates by group"),
        (designs.strata_cases, "15% of the nodes absent from each of 5 replicates"),
        (designs.query_cases, "typed"),
        (designs.query_cases, "bipartite"),
        (designs.query_cases, "enrichment"),
    ],
)
def test_intervals_are_neither_too_short_nor_too_long(cases, name):
    """At a level of 60%, a few runs can tell both faults."""
    runs, (formula, network, options) = 60, cases()[name]
    table = simulate.study(
        formula, network, **designs.NOISE | options, runs=runs, level=0.6, seed=0
    )
    assert table["coverage"].between(least_share(0.6, runs), 1 - least_share(0.4, runs)).all()
    assert not table["failed"].any()


def test_edge_probabilities_are_calibrated():
    chance, share, n = designs.calibration_of_edges(6, seed=0).to_numpy().T
    assert len(n) >= 8
    # The rates are estimated, so their error is allowed for beside the binomial one.
    assert (np.abs(share - chance) < 4 * np.sqrt(chance * (1 - chance) / n) + 0.02).all()
