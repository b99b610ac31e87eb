"""Pairs that only one replicate measured, which are seldom exactly as dense as the rest."""

import numpy as np
import pytest
from scipy import stats

from subgraphdsl import IdentifiabilityError, NoisyNetworkModel, read_networks
from tests.statistics.networks import clustered, measure

FORMULA = "count(edge) + count(triangle) + transitivity"


def with_gaps(networks, absent):
    """All but the first replicate skip the `absent` nodes."""
    matrices = np.array(networks, dtype=float)
    matrices[1:, absent] = matrices[1:, :, absent] = np.nan
    return read_networks(list(matrices), measured="filled")


def sparser_in_a_third(rng):
    """The last 30 of 90 nodes have two fifths fewer edges."""
    truth = np.triu(clustered(rng, 90))
    truth[:, 60:] &= rng.random((90, 30)) < 0.6
    return truth | truth.T


def test_motif_rates_does_not_blame_the_noise_for_skipped_pairs_that_are_sparser():
    rng, runs = np.random.default_rng(0), 60
    truth = sparser_in_a_third(rng)
    measured = (with_gaps(measure(rng, truth, 0.03, 0.2, 4), range(60, 90)) for _ in range(runs))
    tests = [NoisyNetworkModel("count(triangle)", each).fit().diagnostics for each in measured]
    n_rejected = sum(each.loc["motif_rates", "p_value"] < 0.05 for each in tests)
    assert n_rejected <= stats.binom.ppf(0.999, runs, 0.05)


def test_motif_rates_still_finds_edges_in_triangles_that_are_easier_to_see():
    rng = np.random.default_rng(0)
    truth = sparser_in_a_third(rng)
    cluster = np.arange(90) % 3
    beta = np.where(cluster[:, None] == cluster, 0.1, 0.45)
    networks = with_gaps(measure(rng, truth, 0.03, beta, 4), range(60, 90))
    tests = NoisyNetworkModel(FORMULA, networks).fit().diagnostics
    assert tests.loc["motif_rates", "p_value"] < 1e-3


def test_a_replicate_that_measured_nothing_is_not_counted():
    rng = np.random.default_rng(0)
    networks = measure(rng, clustered(rng, 40), 0.03, 0.2, 4)
    padded = read_networks([*networks, np.full((40, 40), np.nan)], measured="filled")
    found, expected = (NoisyNetworkModel(FORMULA, each).fit() for each in (padded, networks))
    assert found.n_replicates_used == 4
    assert found.diagnostics["df"].equals(expected.diagnostics["df"])
    with pytest.raises(IdentifiabilityError, match="3 replicates that measured something"):
        NoisyNetworkModel(FORMULA, padded[2:]).fit()
