"""A fitted model as a process: its cleaned network and that network's error rates."""

import pickle
from itertools import product

import numpy as np
import pytest
from scipy import stats

from subgraphdsl import NoisyNetworkModel, read_networks
from tests.statistics.networks import clustered, measure, survey
from tests.statistics.strata import survey as survey_of_teams


def process_of(networks, method="pooled", **model):
    results = NoisyNetworkModel("edge", networks, **model).fit(method=method)
    return results, pickle.loads(pickle.dumps(results._analysis.noise.process()))


@pytest.mark.parametrize("method", ["pooled", "robust", "moments"])
def test_three_clear_replicates_are_cleaned_by_a_vote(method):
    networks = survey(0, 60, 3)
    results, process = process_of(networks, method)
    alpha, beta = results.error_rates["estimate"]
    votes = np.triu(np.sum(networks, axis=0))
    np.testing.assert_array_equal(process.cleaned, np.flatnonzero(votes >= 2))
    np.testing.assert_allclose(process.cleaning_errors, [stats.binom.sf(1, 3, [alpha, beta])])
    np.testing.assert_allclose(process.rates, [[[alpha, beta]] * 3])


def test_each_stratum_has_the_rates_of_its_group_and_replicates():
    alpha, beta = np.outer([1, 2], [0.05] * 4), np.outer([1, 1], [0.1, 0.4, 0.2, 0.3])
    data = survey_of_teams(np.random.default_rng(0), 50, alpha, beta, absent=0.1)
    results, process = process_of(data.networks(), alpha="~ same(team)", beta="~ replicate")
    pairs, rates = results.edge_probabilities(), results.error_rates["estimate"]
    keys = (pairs["source"] * 50 + pairs["target"]).to_numpy()
    assert set(keys[pairs["probability"] > 0.5]) <= set(process.cleaned)
    stratum, same = process.stratum_of(keys), data.team[keys // 50] == data.team[keys % 50]
    np.testing.assert_array_equal(process.n_tries[stratum], pairs["measured"])
    for k, r in product(range(0, len(keys), 20), range(4)):
        if not np.isnan(data.reports[r].flat[keys[k]]):
            wanted = rates[[f"alpha[same(team)={same[k]}]", f"beta[replicate={r + 1}]"]]
            np.testing.assert_allclose(process.rates[stratum[k], r], wanted)


@pytest.mark.parametrize("kind", ["undirected", "directed", "bipartite"])
def test_in_a_dense_network_unseen_pairs_are_edges_too(kind):
    rng, directed = np.random.default_rng(0), kind != "undirected"
    (seen,) = measure(rng, clustered(rng, 20, 0.9, 0.9, directed), 0.01, 0.5, 1, directed)
    networks = read_networks(seen, **({} if kind == "undirected" else {kind: True}))
    _, process = process_of(networks, alpha=0.01, beta=0.5)
    assert len(np.unique(process.cleaned)) == networks.n_pairs
    assert np.isin(networks.edge_keys[0], process.cleaned).all()
    np.testing.assert_allclose(process.cleaning_errors, [[1, 0]])
