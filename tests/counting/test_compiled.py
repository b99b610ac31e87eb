"""The compiled back end gives what the others give."""

import signal
import threading
import time
from concurrent.futures import CancelledError, ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import numpy as np
import pandas as pd
import pytest

from subgraphdsl import NoisyNetworkModel, read_networks, simulate
from subgraphdsl.counting import Scores, engine, job, placement_sums, placement_totals
from subgraphdsl.counting.backends import passes
from subgraphdsl.counting.backends.compiled import kernel, machine, tiers
from subgraphdsl.counting.backends.compiled.backend import CompiledBackend
from subgraphdsl.counting.route import make_route
from subgraphdsl.networks import replicates_from_keys
from tests.counting.cases import all_pairs, random_outcomes, shape_of
from tests.counting.test_conditions import check, matches_as, random_queries, random_vectors

pytest.importorskip("numba")


def assert_close(found, expected):
    """To 1e-9 of the largest entry: a covariance near 0 is a difference of large numbers."""
    found, expected = np.asarray(found), np.asarray(expected)
    np.testing.assert_allclose(found, expected, rtol=1e-9, atol=1e-9 * abs(expected).max())


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("seed", range(100, 120))
def test_random_queries_against_brute_force(directed, seed, monkeypatch):
    rng = np.random.default_rng([seed, directed])
    pairs = random_outcomes(rng, 7, directed, rng.uniform(0.2, 0.7))
    edge = rng.uniform(-0.2, 1.2, len(pairs.keys) + 1)
    edge[0] = rng.choice([0, -0.2, -0.1])
    measured = np.r_[True, rng.random(len(pairs.keys)) < 0.7]
    scores = Scores(pairs, edge * measured, (1 - edge) * measured)
    gram_weights = rng.normal(size=(2, len(edge))) if seed % 4 == 0 else None
    monkeypatch.setattr(engine, "_FEW_OUTCOMES", 0)
    monkeypatch.setattr(passes, "cut", lambda sizes, _: [(0, 2), (2, 3), (3, 7)])
    monkeypatch.setattr(machine, "_FIRST_STACK", 1)  # so that every line must wait for room
    monkeypatch.setattr(
        job,
        "choose_route",
        lambda request, *_: make_route(request, request.split, CompiledBackend()),
    )
    with matches_as("masks" if seed % 3 == 0 else "matrices"):
        queries, vectors = random_queries(rng, directed), random_vectors(rng, 7)
        check(queries, scores if seed % 2 else Scores(pairs, edge), vectors, gram_weights)


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("seed", range(12))
def test_larger_motifs_against_the_other_back_ends(directed, seed, monkeypatch):
    """Sparse enough for the tiers to differ, with motifs that need loops within loops."""
    rng = np.random.default_rng([seed, directed])
    n_nodes, n_links = [(4, 6), (5, 5), (5, 8), (6, 6), (5, 10), (6, 10)][seed % 6]
    links = rng.permutation(all_pairs(n_nodes, False))[:n_links]
    links = rng.permuted(links, axis=1) if directed else links
    tau = rng.permutation([0, *[1] * (n_links - 1)]) if seed % 2 else [1] * n_links
    queries = [
        ((1.0, shape_of(dict(zip(map(tuple, links.tolist()), map(int, tau), strict=True)))),)
    ]
    many = n_links > 6
    pairs = random_outcomes(rng, 14 if many else 40, directed, 0.55 if many else 0.1, n_outcomes=4)
    scores = Scores(pairs, np.array([0.0 if many else -0.05, 0.3, 0.8, 1.1]))
    plain = Scores(pairs, np.array([0.0, 0.0, 1.0, 1.0]))
    monkeypatch.setattr(tiers, "_WORTH_MIXING", [0, 1000][seed // 6])

    compiled = placement_sums(queries, scores, names="m", engine="compiled")
    totals = placement_totals(queries, [scores, plain], names="m", engine="compiled")
    for other in ("sparse", "dense"):
        expected = placement_sums(queries, scores, names="m", engine=other)
        for part in ("total", "gradient", "gram"):
            assert_close(getattr(compiled, part), getattr(expected, part))
        assert_close(totals[0], expected.total)
        assert totals[1] == placement_totals(queries, [plain], names="m", engine=other)[0]


def survey(n_nodes, density, directed, seed=0):
    rng = np.random.default_rng(seed)
    popularity = rng.pareto(3, n_nodes) + 0.5
    truth = rng.random((n_nodes, n_nodes)) < density * np.outer(popularity, popularity)
    truth = truth & ~np.eye(n_nodes, dtype=bool) if directed else np.triu(truth, 1)
    truth = truth if directed else truth | truth.T
    replicates = [
        simulate.noisy_replicates(truth, alpha, beta, 1, seed=r, directed=directed)[0]
        for r, (alpha, beta) in enumerate([(0.01, 0.1), (0.03, 0.2), (0.02, 0.3)])
    ]
    attributes = pd.DataFrame(
        {"kind": rng.choice(["a", "b", "c"], n_nodes), "age": rng.integers(10, 20, n_nodes)}
    )
    keys = read_networks(replicates, directed=directed).edge_keys
    return replicates_from_keys(keys, n_nodes, directed=directed, attributes=attributes)


@pytest.mark.parametrize(
    ("formula", "directed"),
    [
        ("edge + path(2) + triangle + transitivity", False),
        ("census(4)", False),
        ("census(5)", False),
        ("by(transitivity, kind) + within(cycle(4), kind) + assortativity(kind)", False),
        ('edges(i-j, j-k, k-l, l-i, !i-k | i.age > 14, j.kind == "a")', False),
        ("census(3)", True),
        ('edges(i->j, j->k, i->k, !k->i | i.kind == "a", k.kind != j.kind)', True),
        ("edges(i->j, j->k, k->l, l->i)", True),
    ],
)
def test_fits_with_rates_by_replicate(formula, directed):
    networks = survey(50, 0.12, directed)
    model = NoisyNetworkModel(formula, networks, alpha="~ replicate", beta="~ replicate")
    compiled = model.fit(engine="compiled")
    for other in ("sparse", "dense"):
        expected = model.fit(engine=other)
        np.testing.assert_allclose(compiled.params, expected.params, rtol=1e-9)
        np.testing.assert_allclose(compiled.bse, expected.bse, rtol=1e-9)
        scale = np.outer(expected.bse, expected.bse)
        assert_close(compiled.cov_params() / scale, expected.cov_params() / scale)
        np.testing.assert_allclose(compiled.observed, expected.observed, rtol=1e-12)


@pytest.mark.parametrize("formula", ["transitivity", "cycle(4)"])
def test_rows_far_shorter_than_the_network(formula):
    """They are added up in hash tables."""
    truth = simulate.graph_with_counts(3000, edges=4000, seed=0)
    model = NoisyNetworkModel(formula, simulate.noisy_replicates(truth, 1e-4, 0.2, seed=0))
    assert_close(model.fit(engine="compiled").bse, model.fit(engine="sparse").bse)


def test_a_census_where_many_pairs_lie_in_no_triangle():
    nx = pytest.importorskip("networkx")
    truth = nx.to_scipy_sparse_array(nx.random_geometric_graph(150, 0.13, seed=0))
    model = NoisyNetworkModel("census(5)", simulate.noisy_replicates(truth, 0.006, 0.2, seed=0))
    found, expected = (model.fit(engine=each) for each in ("compiled", "dense"))
    np.testing.assert_allclose(found.params, expected.params, rtol=1e-8)
    np.testing.assert_allclose(found.bse, expected.bse, rtol=1e-8)


def test_the_bootstrap_falls_back_on_the_sparse_tally():
    model = NoisyNetworkModel("triangle + cycle(4)", survey(50, 0.12, False))
    options = {"method": "moments", "cov_type": "bootstrap", "n_boot": 50, "seed": 0}
    found, expected = (model.fit(engine=each, **options) for each in ("compiled", "sparse"))
    assert_close(found.bse, expected.bse)


def test_stamps_that_run_out_start_again(monkeypatch):
    model = NoisyNetworkModel("census(4)", survey(50, 0.12, False))
    expected, fresh = model.fit(engine="compiled").to_frame(), machine.Machine._new_workspace

    def worn(self):
        space = fresh(self)
        space.registers[:, kernel.STAMP] = 2**32 - 200
        return space

    monkeypatch.setattr(machine.Machine, "_new_workspace", worn)
    assert model.fit(engine="compiled").to_frame().equals(expected)


def test_executors_change_nothing(monkeypatch):
    distributed = pytest.importorskip("distributed")
    monkeypatch.setattr(passes, "_SHORTEST_BLOCK", 1.0)
    model = NoisyNetworkModel("census(4)", survey(150, 0.03, False))
    expected = model.fit(engine="compiled")
    with (
        ThreadPoolExecutor(3) as threads,
        ProcessPoolExecutor(1, get_context("spawn")) as process,
        distributed.Client(
            n_workers=2, processes=False, protocol="tcp", host="127.0.0.1", dashboard_address=None
        ) as client,
    ):
        for executor in (threads, process, client.get_executor()):
            found = model.fit(engine="compiled", executor=executor)
            assert found.to_frame().equals(expected.to_frame())
            assert found.observed.equals(expected.observed)
    assert len(machine.compiled_run().signatures) == 1


@pytest.mark.parametrize("own_executor", [False, True])
def test_an_interrupt_stops_a_block_half_way(own_executor, monkeypatch):
    pytest.importorskip("polars")  # its signal handler makes a wait go on after Ctrl-C
    run, stops, stopped = machine.compiled_run(), [], threading.Event()

    def interrupting(*arguments):
        status = run(*arguments)
        if status == kernel.Status.PAUSED:
            time.sleep(0.2)  # so that the main thread is waiting by now
            signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
            (stops[-1] or stopped).wait(30)
        return status

    def watching(self, low, high, stop, *arguments, block=machine.Machine.run):
        stops.append(stop)
        try:
            return block(self, low, high, stop, *arguments)
        except (CancelledError, KeyboardInterrupt):
            stopped.set()
            raise

    monkeypatch.setattr(machine, "compiled_run", lambda: interrupting)
    monkeypatch.setattr(machine.Machine, "run", watching)
    monkeypatch.setattr(passes, "cut", lambda sizes, _: [(0, len(sizes))])
    truth = simulate.graph_with_counts(3000, edges=60_000, seed=0)
    model = NoisyNetworkModel("cycle(6)", simulate.noisy_replicates(truth, 1e-4, 0.2, seed=0))
    with ThreadPoolExecutor(1) as threads, pytest.raises(KeyboardInterrupt):
        model.fit(engine="compiled", executor=threads if own_executor else None)
    assert stopped.wait(30)
