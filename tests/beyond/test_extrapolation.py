"""Terms that are extrapolated, in noisy fits."""

import pickle
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial
from itertools import count

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from subgraphdsl import (
    DataError,
    FormulaError,
    LimitError,
    NoisyNetworkModel,
    SubgraphDSLError,
    compare,
    plan_audit,
    read_networks,
    simulate,
)
from subgraphdsl.estimation.options import FitOptions
from subgraphdsl.estimation.simex import running
from subgraphdsl.estimation.simex.noise import corrupted, simulated

TRUTH = nx.relaxed_caveman_graph(8, 8, 0.15, seed=1)
TRUTH.remove_edges_from(nx.selfloop_edges(TRUTH))
nx.set_node_attributes(TRUTH, {node: node // 32 for node in TRUTH}, "class")
NOISY = simulate.noisy_replicates(TRUTH, 0.02, 0.2, seed=1)


def n_edges(matrix):
    return matrix.nnz / 2


EDGES = {"m": (n_edges, "matrix")}


@pytest.fixture(scope="module")
def fit():
    formula = "count(edge) + transitivity + alpha + m + average_clustering + path_length"
    return NoisyNetworkModel(formula, NOISY, functions=EDGES).fit(seed=1)


def test_the_bias_of_the_cleaned_network_is_removed(fit):
    truth = [nx.average_clustering(TRUTH), nx.average_shortest_path_length(TRUTH)]
    assert (abs(fit.params[-2:] - truth) < 3 * fit.bse[-2:]).all()
    vote = nx.from_scipy_sparse_array(sum(NOISY) >= 2)
    assert abs(nx.average_clustering(vote) - truth[0]) > 3 * fit.bse["average_clustering"]
    assert any("extrapolated" in note for note in fit.notes)


def test_the_number_of_edges_comes_out_as_the_motif_does(fit):
    assert abs(fit.params["m"] - fit.params["count(edge)"]) < fit.bse["count(edge)"]
    assert fit.bse["m"] == pytest.approx(fit.bse["count(edge)"], rel=0.4)
    assert fit.cov_params().loc["m", "count(edge)"] > 0.6 * fit.bse["m"] * fit.bse["count(edge)"]


def test_the_motifs_keep_their_numbers_and_the_whole_is_a_covariance(fit):
    alone = NoisyNetworkModel("count(edge) + transitivity + alpha", NOISY).fit()
    assert fit.params[:3].tolist() == alone.params.tolist()
    np.testing.assert_allclose(fit.cov_params().iloc[:3, :3], alone.cov_params(), rtol=1e-12)
    correlation = fit.cov_params() / np.outer(fit.bse, fit.bse)
    assert np.linalg.eigvalsh(correlation).min() > -1e-9


def test_a_term_depends_on_the_seed_but_not_on_the_others_or_the_executor(fit):
    model = NoisyNetworkModel("average_clustering", NOISY)
    with ThreadPoolExecutor(2) as threads:
        same = model.fit(seed=1, executor=threads)
    pd.testing.assert_frame_equal(same.to_frame(), fit.to_frame().loc[["average_clustering"]])
    assert model.fit(seed=2).params.item() != same.params.item()


def test_tests_comparisons_and_pickles(fit):
    z = (fit.params["path_length"] - 3) / fit.bse["path_length"]
    assert pickle.loads(pickle.dumps(fit)).wald_test("path_length = 3").statistic == pytest.approx(
        z**2
    )
    later = NoisyNetworkModel("edge", NOISY, functions=EDGES).fit(seed=1).wald_test("m = 200")
    assert later.statistic == pytest.approx(fit.wald_test("m = 200").statistic)
    exact = NoisyNetworkModel("path_length", TRUTH, alpha=0, beta=0).fit()
    assert compare(fit, exact).to_frame().loc["path_length", "std_err"] == fit.bse["path_length"]


def test_the_uncorrected_values_are_those_of_the_replicates(fit):
    graphs = map(nx.from_scipy_sparse_array, NOISY)
    expected = [nx.average_clustering(graph) for graph in graphs]
    assert fit.observed.loc["average_clustering"].tolist() == pytest.approx(expected)


def test_the_jackknife_refits_them_too():
    noisy = simulate.noisy_replicates(TRUTH, 0.02, 0.2, n=5, seed=2)
    fit = NoisyNetworkModel("count(edge) + m", noisy, functions=EDGES).fit(cov_type="jackknife")
    assert fit.bse["m"] == pytest.approx(fit.bse["count(edge)"], rel=0.5)


def test_a_study_scores_them():
    table = simulate.study("m", TRUTH, alpha=0.02, beta=0.2, functions=EDGES, runs=2, seed=1)
    assert table.loc["m", "truth"] == TRUTH.number_of_edges()
    assert abs(table.loc["m", "bias"]) < 15


def process_of(networks, **rates):
    specification = NoisyNetworkModel("edge", networks, **rates)._specification
    return specification.fit_noise("pooled", FitOptions()).process()


def test_noise_is_added_at_the_rates_of_each_stratum():
    process, rng = process_of(NOISY, alpha="~ same(class)"), np.random.default_rng(1)
    a, b = process.cleaning_errors.T
    n_edges = np.bincount(process.stratum_of(process.cleaned))
    once = n_edges * (1 - b) + (process.n_pairs - n_edges) * a
    twice = once * (1 - b) + (process.n_pairs - once) * a
    draws = [corrupted(process, NOISY, rng) for _ in range(400)]
    counts = np.array([[np.bincount(process.stratum_of(x), minlength=2) for x in d] for d in draws])
    assert (abs(counts.mean(axis=0) - [once, once, twice]) < 4 * counts.std(axis=0) / 20).all()


def test_simulated_replicates_keep_the_gaps_and_each_replicates_rates():
    measured = [range(64), range(64), range(64), range(40)]
    noisy = simulate.noisy_replicates(
        TRUTH, 0.02, [0.1, 0.1, 0.5, 0.1], 4, seed=1, measured=measured
    )
    process = process_of(noisy, beta="~ replicate")
    again = simulated(process, noisy, np.random.default_rng(1))
    assert again[3][40:].nnz == 0
    found = [np.isin(process.cleaned, keys).mean() for keys in again.edge_keys[:3]]
    assert found == pytest.approx([0.9, 0.9, 0.5], abs=0.12)


def test_simulated_counts_of_tries_are_binomial():
    rng, truth = np.random.default_rng(1), nx.to_numpy_array(TRUTH)
    seen = np.triu(rng.binomial(6, np.where(truth, 0.7, 0.1)), 1)
    counts = read_networks(seen + seen.T, trials=6)
    again = simulated(process_of(counts), counts, rng)
    before, after = (np.bincount(each.trials.seen, minlength=7) for each in (counts, again))
    assert (abs(before - after) <= 4 * np.sqrt(before + after)).all()


def test_the_noise_of_one_replicate_is_doubted_and_that_of_three_is_not(fit):
    alone = NoisyNetworkModel("path_length", NOISY[:1], alpha=0.02, beta=0.2).fit()
    assert any("about 20% of the edges are false or missing" in doubt for doubt in alone.doubts)
    assert not any("so much noise" in doubt for doubt in fit.doubts)


def test_pairs_that_were_never_measured_are_refused():
    noisy = simulate.noisy_replicates(TRUTH, 0.02, 0.2, seed=1, measured=[range(60)] * 3)
    with pytest.raises(DataError, match="path_length needs the whole network"):
        NoisyNetworkModel("edge + path_length", noisy).fit()


def test_what_would_take_too_long_is_refused_at_the_start():
    calls = []
    model = NoisyNetworkModel("f", NOISY, functions={"f": lambda graph: calls.append(1) or 0})
    with pytest.raises(LimitError, match=r"costliest term is f.*500 times"):
        model.fit(max_work=1e6)
    assert len(calls) <= 2
    chain = sparse.eye_array(100_000, k=1) + sparse.eye_array(100_000, k=-1)
    with pytest.raises(LimitError, match="path_length"):
        NoisyNetworkModel("path_length", chain, alpha=1e-7, beta=0.1).fit()


def test_counting_the_motifs_in_every_simulation_is_part_of_the_cost(monkeypatch):
    clock = iter([0, 0, 0, 1000])  # the statistic takes no time, and the motifs take long
    monkeypatch.setattr(running.time, "perf_counter", partial(next, clock, 1000))
    monkeypatch.setattr(running.time, "process_time", partial(next, count(0, 1000)))
    with pytest.raises(LimitError, match="motifs, they are counted 50 times"):
        NoisyNetworkModel("triangle + isolates", NOISY).fit()


def test_a_slow_first_call_is_not_held_against_a_function(monkeypatch):
    clock = iter([0, 60])
    monkeypatch.setattr(running.time, "perf_counter", lambda: next(clock, 60))
    assert NoisyNetworkModel("isolates + m", NOISY, functions=EDGES).fit().bse["m"] > 0


def test_a_function_gets_labels_and_attributes_in_each_form():
    graph = nx.DiGraph([("a", "b"), ("c", "b"), ("b", "d")])
    nx.set_node_attributes(graph, {"a": 1, "b": 2, "c": 4, "d": 8}, "age")
    functions = {
        "nx": lambda g: sum(g.nodes[node]["age"] for node in g.predecessors("b")),
        "in igraph": (lambda g: sum(g.vs[g.predecessors("b")]["age"]), "igraph"),
        "efficiency": (lambda matrix: matrix.sum(axis=0).max(), "matrix"),
    }
    model = NoisyNetworkModel(
        "nx + `in igraph` + efficiency^2", graph, alpha=0, beta=0, functions=functions
    )
    assert model.fit().params.to_dict() == {"nx": 5, "in igraph": 5, "efficiency^2": 4}


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda graph: 1 / 0, "'q' raised ZeroDivisionError"),
        (lambda graph: "3", "'q' must return one finite number, and it returned '3'"),
        (lambda graph: None, "returned None"),
        (lambda graph: np.inf, "returned inf"),
        (nx.clustering, "by_node"),
    ],
)
def test_a_faulty_function_is_named(function, message):
    with pytest.raises(SubgraphDSLError, match=message):
        NoisyNetworkModel("q", NOISY, functions={"q": function}).fit()


@pytest.mark.parametrize(
    ("functions", "message"),
    [
        ([len], "maps names"),
        ({"q": 3}, "'q'"),
        ({"q": (len, "numpy")}, "not 'numpy'"),
        ({"edge": len}, "built-in"),
    ],
)
def test_faulty_functions_are_refused_with_the_model(functions, message):
    with pytest.raises(FormulaError, match=message):
        NoisyNetworkModel("edge", NOISY, functions=functions)


def test_a_function_that_no_other_process_can_take_is_named():
    model = NoisyNetworkModel("q", NOISY, functions={"q": lambda graph: 0})
    with ProcessPoolExecutor(1) as processes, pytest.raises(SubgraphDSLError, match="'q' cannot"):
        model.fit(executor=processes)


def test_the_methods_say_that_terms_were_extrapolated(fit):
    assert "Küchenhoff, H." in fit.methods()
    assert "extrapolat" not in NoisyNetworkModel("isolates", TRUTH, alpha=0, beta=0).fit().methods()


def test_an_audit_refuses_them_at_the_start():
    with pytest.raises(FormulaError, match="cannot give path_length"):
        plan_audit("edge + path_length", NOISY, 100)
    with pytest.raises(FormulaError, match="cannot give path_length"):
        simulate.study("path_length", TRUTH, alpha=0.02, beta=0.2, audit=100, runs=1)


def test_a_rejected_noise_model_is_a_doubt_that_no_option_answers():
    noisy = simulate.noisy_replicates(TRUTH, 0.02, [0.05, 0.1, 0.2, 0.5], 4, seed=1)
    check = NoisyNetworkModel("edge + degree(7)", noisy).fit().check()
    assert any("extrapolation of degree(7) rests" in doubt for doubt in check.results.doubts)
    assert "extrapolat" in check.summary().as_text()
