import tracemalloc

import networkx as nx
import numpy as np
import pytest
from scipy import sparse, stats

from subgraphdsl import DataError, LimitError, SubgraphDSLError
from subgraphdsl.networks import random_pairs
from subgraphdsl.simulate import noisy_replicates


def network(directed, n_nodes=12):
    return nx.to_numpy_array(nx.gnp_random_graph(n_nodes, 0.3, seed=0, directed=directed))


def stack(measured):
    return np.array([each.toarray() for each in measured])


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("block", [7, 1 << 20])
def test_every_pair_errs_at_its_rate_and_independently(directed, block, monkeypatch):
    monkeypatch.setattr(random_pairs, "_BLOCK", block)
    truth, n = network(directed), 1500
    seen = stack(noisy_replicates(truth, 0.1, 0.3, n, seed=0, directed=directed))
    assert not seen[:, range(12), range(12)].any()
    assert np.array_equal(seen, seen.transpose(0, 2, 1)) != directed

    pairs = ~np.eye(12, dtype=bool) if directed else np.triu(np.ones((12, 12), bool), 1)
    chance = np.where(truth, 0.7, 0.1)[pairs]
    errors = (seen[:, pairs] - chance) / np.sqrt(chance * (1 - chance))
    assert 1e-3 < stats.chi2.sf((errors.sum(axis=0) ** 2).sum() / n, pairs.sum()) < 1 - 1e-3
    between_pairs = np.corrcoef(errors.T)[np.triu_indices(pairs.sum(), 1)]
    assert np.abs(between_pairs).max() < 5 / np.sqrt(n)
    assert abs((errors[1:] * errors[:-1]).mean()) < 4 / np.sqrt(errors.size)


@pytest.mark.parametrize("directed", [False, True])
def test_rates_of_0_and_1(directed):
    truth = network(directed)
    same, flipped = (stack(noisy_replicates(truth, r, r, 1, directed=directed))[0] for r in (0, 1))
    assert np.array_equal(same, truth)
    assert np.array_equal(flipped, 1 - truth - np.eye(12))
    assert np.array_equal(stack(noisy_replicates(truth, 1e-300, 0, 1, directed=directed))[0], truth)


def test_the_seed_alone_decides():
    truth = network(False)
    first = stack(noisy_replicates(truth, 0.1, 0.2, 3, seed=1))
    for stored in truth, sparse.coo_array(truth), nx.from_numpy_array(truth):
        assert np.array_equal(stack(noisy_replicates(stored, 0.1, 0.2, 5, seed=1))[:3], first)
    assert not np.array_equal(stack(noisy_replicates(truth, 0.1, 0.2, 3, seed=2)), first)


def test_labels_and_direction_are_kept():
    measured = noisy_replicates(nx.DiGraph([("b", "a"), ("a", "c")]), 0, 0, 2)
    assert measured.directed
    arcs = {(measured.labels[i], measured.labels[j]) for i, j in np.argwhere(stack(measured)[1])}
    assert arcs == {("b", "a"), ("a", "c")}


def test_memory_follows_the_edges():
    p = 300_000
    path = sparse.diags_array([np.ones(p - 1)] * 2, offsets=[1, -1])
    tracemalloc.start()
    measured = noisy_replicates(path, 2 / p, 0.2, 1, seed=0)[0]
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 300 * p
    assert measured.nnz / 2 == pytest.approx(1.8 * p, abs=4 * np.sqrt(1.16 * p))
    with pytest.raises(LimitError, match="Lower alpha"):
        noisy_replicates(path, 0.05, 0.2, 3)


@pytest.mark.parametrize(
    "change",
    [
        {"alpha": 5},
        {"beta": -0.1},
        {"alpha": np.nan},
        {"beta": None},
        {"n": 0},
        {"n": 2.5},
        {"seed": -1},
    ],
)
def test_bad_arguments_are_named(change):
    with pytest.raises(SubgraphDSLError, match=f"^{next(iter(change))} must"):
        noisy_replicates(network(False), **{"alpha": 0.1, "beta": 0.1, "n": 3} | change)


def test_several_networks_are_not_a_truth():
    with pytest.raises(DataError, match="one true network"):
        noisy_replicates([network(False)] * 2, 0.1, 0.1, 3)
