"""Dense storage, sparse storage and every kind of executor give the same fit."""

import multiprocessing
import tracemalloc
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from unittest import mock

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse

from subgraphdsl import NoisyNetworkModel, SubgraphDSLError
from subgraphdsl.counting.backends import passes
from subgraphdsl.counting.backends.dense import cones
from subgraphdsl.counting.backends.sparse import backend as sparse_backend
from subgraphdsl.simulate import noisy_replicates
from tests.counting.cases import forced, motifs

pytestmark = pytest.mark.filterwarnings("ignore::subgraphdsl.NoisyNetworkWarning")


@pytest.fixture(scope="module")
def executors():
    from distributed import Client, LocalCluster

    with (
        ThreadPoolExecutor(3) as threads,
        ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as processes,
        LocalCluster(
            n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
        ) as cluster,
        Client(cluster) as client,
    ):
        yield {"threads": threads, "processes": processes, "dask": client.get_executor()}


def text(shape, directed):
    link = "->" if directed else "-"
    links = zip(shape.pairs, shape.tau, strict=True)
    return "edges({})".format(", ".join(f"{'!' * (not t)}n{u}{link}n{v}" for (u, v), t in links))


def replicates(seed, n_nodes, directed):
    rng = np.random.default_rng(seed)
    truth = rng.random((n_nodes, n_nodes)) < 0.25
    truth[0] = True  # a hub
    np.fill_diagonal(truth, False)
    if not directed:
        truth = np.triu(truth) | np.triu(truth).T
    return noisy_replicates(truth, 0.04, 0.15, 3, seed=seed, directed=directed)


def assert_same(fit, other):
    np.testing.assert_allclose(other.params, fit.params, rtol=1e-9)
    scale = np.outer(fit.bse, fit.bse)
    assert (abs(other.cov_params() - fit.cov_params()).to_numpy() <= 1e-9 * scale).all()


@pytest.mark.parametrize("kind", ["threads", "processes", "dask"])
@pytest.mark.parametrize("directed", [False, True])
@settings(max_examples=6)
@given(data=st.data(), seed=st.integers(0, 10**6), method=st.sampled_from(["pooled", "moments"]))
def test_random_formulas(executors, kind, directed, data, seed, method):
    shapes = data.draw(st.lists(motifs(directed, 5, 6), min_size=1, max_size=3))
    formula = [*(text(shape, directed) for shape in shapes), "transitivity", "beta"]
    model = NoisyNetworkModel(formula, replicates(seed, 40, directed))
    dense = model.fit(method=method, engine="dense")
    assert_same(dense, model.fit(method=method, engine="sparse"))
    executor = executors[kind]
    for storage in ("dense", "sparse"):
        with (
            mock.patch.object(passes, "_SHORTEST_BLOCK", 1),
            mock.patch.object(passes, "_BLOCKS_TO_SHARE", 3),
            mock.patch.object(executor, "submit", wraps=executor.submit) as submit,
        ):
            assert_same(dense, model.fit(method=method, engine=storage, executor=executor))
        assert submit.call_count > 1


def test_a_census_with_hubs_in_many_blocks():
    truth = nx.to_scipy_sparse_array(nx.powerlaw_cluster_graph(1200, 4, 0.5, seed=0))
    model = NoisyNetworkModel(
        "census(4, all) + assortativity", noisy_replicates(truth, 2e-3, 0.2, seed=0)
    )
    assert_same(model.fit(engine="dense"), model.fit(engine="sparse"))


def test_a_census_of_a_dense_network_is_summed_within_neighbourhoods(executors):
    model = NoisyNetworkModel("census(4)", replicates(0, 250, False))
    with mock.patch.object(cones, "_add_up_cones", wraps=cones._add_up_cones) as adding:
        fit = model.fit()
    assert adding.called
    assert_same(fit, model.fit(executor=executors["processes"]))
    with forced("dense"):
        assert_same(fit, model.fit())


def test_a_large_network_with_a_hub_needs_no_square_array():
    """The hub is next to a third of the nodes, so even the sparse square has 1e8 entries."""
    p = 30_000
    ring = noisy_replicates(sparse.csr_array((p, p)), 6 / p, 0, 1, seed=0)[0]
    spokes = np.arange(1, p, 3)
    hub = sparse.csr_array((np.ones(len(spokes)), (0 * spokes, spokes)), shape=(p, p))
    networks = list(noisy_replicates(ring + hub + hub.T > 0, 1 / p, 0.2, seed=0))
    tracemalloc.start()
    try:
        with mock.patch.object(sparse_backend, "n_threads", lambda: 2):
            fit = NoisyNetworkModel("count(triangle) + edges(i-j, j-k, !k-i)", networks).fit()
            str(fit.summary())
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < p * p / 3  # bytes
    truth = nx.from_scipy_sparse_array(ring + hub + hub.T)
    triangles = sum(nx.triangles(truth).values()) / 3
    assert abs(fit.params.iloc[0] - triangles) < 4 * fit.bse.iloc[0]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"engine": "fast"}, "'auto', 'dense' or 'sparse'"),
        ({"executor": 4}, r"client\.get_executor\(\)"),
        ({"max_work": 0}, r"max_work \(--max-work\) must be a positive number"),
        ({"max_memory": "4GB"}, r"max_memory \(--max-memory\) must be a positive number"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(SubgraphDSLError, match=message):
        NoisyNetworkModel("edge", replicates(0, 30, False)).fit(**options)
