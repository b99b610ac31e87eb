"""Audited fits, against the formulas written out by brute force and against the reference fits."""

import json
import warnings
from itertools import combinations, permutations, product

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from examples import audit as example
from subgraphdsl import (
    DataError,
    NoisyNetworkModel,
    NoisyNetworkWarning,
    SubgraphDSLError,
    compare,
    plan_audit,
    read_networks,
    simulate,
)
from subgraphdsl.estimation.intervals import Ranges
from tests.audit.cases import KINDS, Case
from tests.truth import KnownTruth


def scores_of(case, audit):
    """The matrix w, and each audited pair's A - m."""
    top = min(case.n_tries, 4)
    level = np.where(case.measured, np.ceil(top * case.seen / np.maximum(case.measured, 1)), -1)
    at, verdicts = case.ends(audit), audit["edge"].to_numpy()
    pi = (audit.groupby("stratum")["edge"].transform("size") / audit["stratum_size"]).to_numpy()
    m = np.maximum(level, 0) / top
    for each in set(level[at]):
        here = level[at] == each
        m[level == each] = (verdicts / pi)[here].sum() / (1 / pi)[here].sum()
    w = m * case.pairs
    w[at] += (verdicts - m[at]) / pi
    return (w if case.directed else w + w.T), verdicts - m[at]


def density(w, case, links, n_nodes):
    places = np.array(list(permutations(range(case.n), n_nodes))).T
    values = [
        w[places[u], places[v]] if tau else 1 - w[places[u], places[v]] for u, v, tau in links
    ]
    possible = [case.possible[places[u], places[v]] for u, v, tau in links if tau]
    return np.prod(values, axis=0)[np.all(possible, axis=0)].mean()


def covariance(functions, w, residuals, case, audit):
    """Each function is linear in a pair's score, or smooth enough for a complex step."""
    gradient = []
    for i, j in zip(*case.ends(audit), strict=True):
        moved = w.astype(complex)
        moved[i, j] += 1e-20j
        moved[j, i] += 0 if case.directed else 1e-20j
        gradient.append([function(moved).imag * 1e20 for function in functions])
    total = 0
    for rows in audit.groupby("stratum").indices.values():
        size, n, g = audit["stratum_size"].iloc[rows[0]], len(rows), np.array(gradient)[rows]
        if n < size:
            allowance = (audit["edge"].iloc[rows].nunique() == 1) * g.T @ g / (2 * n * n)
            total += size * (size - n) / n * (np.cov(g.T * residuals[rows]) + allowance)
    return total


@st.composite
def motifs(draw, kind):
    """A path, so that it is connected and has two sides, with some more edges and non-edges."""
    n_nodes = draw(st.integers(2, 4))
    path = [(u, u + 1) for u in range(n_nodes - 1)]
    pairs = (permutations if kind == "directed" else combinations)(range(n_nodes), 2)
    links = [(u, v, 1) for u, v in path]
    for u, v in sorted(set(pairs) - set(path)):
        is_within_a_side = kind == "bipartite" and (u - v) % 2 == 0
        tau = draw(st.sampled_from([None, 0] if is_within_a_side else [None, 0, 1]))
        links += [] if tau is None else [(u, v, tau)]
    sign = "->" if kind == "directed" else "-"
    text = ", ".join(f"{'' if tau else '!'}{'ijkl'[u]}{sign}{'ijkl'[v]}" for u, v, tau in links)
    return f"edges({text})", links, n_nodes


@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=8)
@given(data=st.data())
def test_random_motifs_agree_with_brute_force(kind, data):
    seed, n_replicates = data.draw(st.integers(0, 999)), data.draw(st.sampled_from([1, 3, 6]))
    case = Case(kind, np.random.default_rng(seed), 11 if kind == "bipartite" else 9, n_replicates)
    text, links, n_nodes = data.draw(motifs(kind))
    audit = case.audit(18, text, seed)
    engine = data.draw(st.sampled_from(["dense", "sparse"]))
    results = NoisyNetworkModel(f"{text} + alpha + beta", case.networks, audit=audit)
    results = results.fit(engine=engine)

    w, residuals = scores_of(case, audit)
    missed = case.measured - case.seen
    functions = [
        lambda w: density(w, case, links, n_nodes),
        lambda w: (case.seen * (1 - w)).sum() / (case.measured * (1 - w)).sum(),
        lambda w: (missed * w).sum() / (case.measured * w).sum(),
    ]
    assert results.params.to_numpy() == pytest.approx([f(w) for f in functions], abs=1e-10)
    expected = covariance(functions, w, residuals, case, audit)
    assert results.cov_params().to_numpy() == pytest.approx(expected, abs=1e-10)
    assert results.error_rates["estimate"].tolist() == pytest.approx(results.params[1:].tolist())


def test_every_engine_agrees_on_terms_with_attributes():
    pytest.importorskip("numba")
    case = Case("undirected", np.random.default_rng(0), 30, density=0.2)
    formula = "by(transitivity, c) + assortativity(c) + count(census(4))"
    model = NoisyNetworkModel(formula, case.networks, audit=case.audit(120, formula))
    dense, *others = (model.fit(engine=engine) for engine in ("dense", "sparse", "compiled"))
    for other in others:
        pd.testing.assert_frame_equal(other.to_frame(), dense.to_frame(), rtol=1e-8)


@pytest.mark.parametrize("kind", KINDS)
def test_an_audit_of_every_pair_gives_the_true_counts_with_no_error(kind):
    case = Case(kind, np.random.default_rng(1), 12)
    audit = case.audit(10_000)
    assert len(audit) == case.pairs.sum()
    graph = nx.from_numpy_array(case.truth, create_using=nx.DiGraph if case.directed else nx.Graph)
    n_cycles = sum(len(cycle) == 4 for cycle in nx.simple_cycles(graph, length_bound=4))
    cycle = "edges(i->j, j->k, k->l, l->i)" if case.directed else "cycle(4)"
    results = NoisyNetworkModel(f"count(edge) + count({cycle})", case.networks, audit=audit).fit()
    assert results.params.tolist() == [graph.number_of_edges(), n_cycles]
    assert results.bse.tolist() == [0, 0]
    assert results.doubts == case.networks.doubts


def test_the_number_of_edges_and_its_variance_are_unbiased_over_every_possible_sample():
    """With one stratum to a level, and verdicts that can never all agree."""
    pairs = pd.DataFrame(combinations(range(5), 2), columns=["source", "target"])
    pairs["edge"], pairs["stratum"], pairs["stratum_size"] = (
        [1, 1, 1, 0, 0] * 2,
        [1] * 5 + [2] * 5,
        5,
    )
    seen = nx.empty_graph(5)
    seen.add_edges_from(pairs[["source", "target"]][:5].to_numpy().tolist())
    fits = [
        NoisyNetworkModel("count(edge)", seen, audit=pairs.drop(list(left_out))).fit().to_frame()
        for left_out in product(range(5), range(5, 10))
    ]
    fits = pd.concat(fits)
    assert fits["estimate"].mean() == pytest.approx(6)
    assert (fits["std_err"] ** 2).mean() == pytest.approx(fits["estimate"].var(ddof=0))


def test_the_reference_fits(reference):
    for case in json.loads((reference / "reference" / "audit_fits.json").read_text()):
        networks = KnownTruth(reference / case["data"]).networks
        results = NoisyNetworkModel(
            case["formula"], networks, audit=reference / case["audit"]
        ).fit()
        assert results.params.tolist() == pytest.approx(case["estimate"], rel=1e-6)
        np.testing.assert_allclose(results.cov_params(), case["covariance"], rtol=1e-6)


@pytest.fixture(scope="module")
def case():
    return Case("undirected", np.random.default_rng(2), 50, density=0.2)


@pytest.fixture(scope="module")
def results(case):
    formula = "count(triangle) + transitivity + excess = I(triangle - edge^3)"
    return NoisyNetworkModel(formula, case.networks, audit=case.audit(500, formula)).fit()


def test_only_terms_that_cannot_be_negative_get_intervals_on_the_log_scale(results):
    frame = results.to_frame()
    estimate, std_err, lower, upper = frame.loc["count(triangle)"]
    assert np.log([lower, upper]) == pytest.approx(
        np.log(estimate) + np.array([-1, 1]) * 1.959964 * std_err / estimate
    )
    estimate, _, lower, upper = frame.loc["excess"]
    assert upper - estimate == pytest.approx(estimate - lower)


def test_an_estimate_near_zero_has_an_interval_of_the_size_of_its_error():
    estimates = np.array([1e-3, 1, 10 - 1e-9, 10 + 1e-9])
    counts = Ranges(np.zeros(4), np.full(4, np.inf))
    lower, upper = counts.table(estimates, np.full(4, 10.0), 1.96, log_scale=True)[:, 2:].T
    assert (lower[:2] == 0).all()
    assert ((estimates + 19.6 < upper) & (upper < 72)).all()
    assert [lower[2], upper[2]] == pytest.approx([lower[3], upper[3]])


def test_nothing_is_said_of_a_noise_model():
    """One replicate is empty and two are the same, which every noise model would reject."""
    truth = simulate.graph_with_counts(50, edges=300, seed=0)
    replicates = [*simulate.noisy_replicates(truth, 0.01, 0.05, 2, seed=0)]
    replicates += [*simulate.noisy_replicates(truth, 0.1, 0.5, 2, seed=1)]
    assert NoisyNetworkModel("edge", replicates).fit().doubts
    audit = plan_audit("edge", replicates, 400, seed=0).to_frame()
    audit["edge"] = truth[audit["source"], audit["target"]]
    with warnings.catch_warnings(action="error", category=NoisyNetworkWarning):
        results = NoisyNetworkModel("edge", replicates, audit=audit).fit()
    assert results.method == "audit"
    assert results.diagnostics.empty
    assert np.isnan(results.aic)


def test_nodes_that_a_replicate_did_not_measure_raise_no_doubt():
    truth = simulate.graph_with_counts(50, edges=500, seed=0)
    noisy = simulate.noisy_replicates(truth, 0, 0.1, 3, seed=0)
    lists = [nx.to_pandas_edgelist(nx.Graph(each))[["source", "target"]] for each in noisy]
    lists[0] = lists[0][lists[0].min(axis=1) >= 10]
    replicates = read_networks(lists, nodes=50)
    assert "were absent" in " ".join(NoisyNetworkModel("edge", replicates).fit().doubts)
    with warnings.catch_warnings(action="error", category=NoisyNetworkWarning):
        audit = plan_audit("edge", replicates, 400, seed=0).to_frame()
        audit["edge"] = truth[audit["source"], audit["target"]]
        assert not NoisyNetworkModel("edge", replicates, audit=audit).fit().doubts


def test_a_paper_says_that_an_audit_is_thin_but_gives_no_advice(case):
    results = NoisyNetworkModel("triangle", case.networks, audit=case.audit(30, "triangle")).fit()
    assert "more pairs would help" in " ".join(results.doubts)
    assert "Too few pairs were verified" in results.methods()
    assert "would help" not in results.methods()


def test_the_summary_counts_the_verdicts_by_times_seen(case, results):
    audit = case.audit(500, results.model.formula)
    expected = audit["edge"].groupby(case.seen[case.ends(audit)]).agg(["size", "sum"])
    summary = results.summary()
    levels = json.loads(summary.as_json())["audit"]["levels"]
    assert [[x["verified"], x["true"]] for x in levels] == expected.to_numpy().tolist()
    assert [x["pairs"] for x in levels] == np.bincount(case.seen[case.pairs]).tolist()
    for form in "text", "markdown", "latex", "html", "csv":
        assert "seen 2 of 3 times" in getattr(summary, f"as_{form}")()


def test_tests_and_comparisons_use_the_audits_covariance(case, results):
    audit = case.audit(500, results.model.formula)
    alone = NoisyNetworkModel("cycle(4)", case.networks, audit=audit).fit()
    z = (alone.params.iloc[0] - 0.001) / alone.bse.iloc[0]
    assert results.wald_test("cycle(4) = 0.001").statistic == pytest.approx(z**2)

    other = Case("undirected", np.random.default_rng(3), 50, density=0.3)
    second = NoisyNetworkModel("transitivity", other.networks, audit=other.audit(400)).fit()
    difference = compare(results, second).to_frame().loc["transitivity"]
    assert difference["std_err"] == pytest.approx(
        np.hypot(results.bse["transitivity"], second.bse["transitivity"])
    )


def test_plots(results):
    pyplot = pytest.importorskip("matplotlib.pyplot")
    pyplot.switch_backend("agg")
    for figure in (
        results.plot(),
        results.plot_rates(),
        results.plot_ellipse("transitivity", "excess"),
    ):
        figure.canvas.draw()
        assert figure.axes
        pyplot.close(figure)


def test_a_verified_pair_has_its_verdict_for_a_probability(case):
    audit = case.audit(200)
    table = NoisyNetworkModel("edge", case.networks, audit=audit).fit().edge_probabilities()
    both = table.merge(audit, on=["source", "target"])
    assert len(both) == (case.seen[case.ends(audit)] > 0).sum()
    assert both["probability"].tolist() == both["edge"].tolist()


def test_among_the_seen_pairs_it_describes_their_true_edges(case):
    audit = case.audit(10_000, among="seen")
    results = NoisyNetworkModel("count(triangle)", case.networks, audit=audit).fit()
    kept = nx.from_numpy_array(case.truth & (case.seen > 0))
    assert results.params.iloc[0] == sum(nx.triangles(kept).values()) / 3
    assert any("true edges among those seen" in note for note in results.notes)
    assert not results.doubts


def test_a_thin_audit_says_how_many_more_pairs_would_help(case):
    """The number is itself an estimate, so it is usually enough, and a third of it seldom is."""
    formula, is_enough = "count(triangle)", {1: [], 3: []}
    for seed in range(20):
        audit = case.audit(30, formula, seed=seed)
        with pytest.warns(NoisyNetworkWarning, match=r"About \S+ more pairs would help") as caught:
            NoisyNetworkModel(formula, case.networks, audit=audit).fit()
        more = int(str(caught[0].message).split("About ")[1].split()[0].replace(",", ""))
        for divisor, found in is_enough.items():
            extended = case.audit(more // divisor, formula, seed=100 + seed, extend=audit)
            found.append(not NoisyNetworkModel(formula, case.networks, audit=extended).fit().doubts)
    assert np.mean(is_enough[1]) > 0.5 > np.mean(is_enough[3])


def test_a_term_that_few_verified_pairs_bear_on_is_in_doubt():
    truth = simulate.graph_with_counts(80, edges=1500, seed=0)
    graph = nx.from_numpy_array(simulate.noisy_replicates(truth, 0.1, 0.1, 1, seed=0)[0].toarray())
    nx.set_node_attributes(graph, {node: "ab"[node < 16] for node in graph}, "c")

    def doubts(planned_for):
        audit = plan_audit(planned_for, graph, 200, seed=0).to_frame()
        audit["edge"] = truth[audit["source"], audit["target"]]
        return NoisyNetworkModel("by(edge, c)", graph, audit=audit).fit().doubts

    assert "too thin" in doubts("edge")[0]
    assert doubts("by(edge, c)") == ()


def test_a_table_without_strata_is_a_random_sample_of_each_level(case):
    i, j = (end[::4] for end in np.nonzero(case.pairs))
    own = case.filled(pd.DataFrame({"source": i, "target": j}))
    sizes = np.bincount(case.seen[case.pairs])
    stated = own.assign(stratum=case.seen[i, j], stratum_size=sizes[case.seen[i, j]])
    fits = [NoisyNetworkModel("triangle", case.networks, audit=x).fit() for x in (own, stated)]
    pd.testing.assert_frame_equal(fits[0].to_frame(), fits[1].to_frame())
    assert any("taken as a random sample" in note for note in fits[0].notes)

    known = case.filled(
        pd.DataFrame(np.argwhere(case.pairs & case.truth), columns=["source", "target"])
    )
    with pytest.warns(NoisyNetworkWarning, match="known edges"):
        NoisyNetworkModel("edge", case.networks, audit=known).fit()
    with pytest.raises(DataError, match="known edges"):
        NoisyNetworkModel("edge", case.networks, audit=known[:3]).fit()
    with pytest.warns(NoisyNetworkWarning, match="among those seen"):
        NoisyNetworkModel("edge", case.networks, audit=own[case.seen[i, j] > 0]).fit()


@pytest.mark.parametrize(
    ("model", "fit", "named"),
    [
        ({"alpha": 0}, {}, "alpha"),
        ({"beta": "~ replicate"}, {}, "beta"),
        ({}, {"method": "robust"}, "robust"),
        ({}, {"cov_type": "jackknife"}, "cov_type"),
    ],
)
def test_a_noise_model_beside_an_audit_is_refused(case, model, fit, named):
    with pytest.raises(SubgraphDSLError, match=f"Leave out .*{named}"):
        NoisyNetworkModel("edge", case.networks, audit=case.audit(50), **model).fit(**fit)


def test_a_check_advises_the_audited_fit_itself(results):
    check = results.check()
    assert (check.reportable, check.method) == (True, "audit")
    pd.testing.assert_frame_equal(check.results.to_frame(), results.to_frame())
    assert "rest on 500 verified pairs" in check.advice[-1]
    assert "sighting" not in str(check) and "subgraphdsl audit" not in str(check)
    assert json.loads(check.summary().as_json())["advice"]["method"] == "audit"
    assert check.plot().axes


def test_an_impossible_estimate_is_put_down_to_sampling_and_withheld():
    small, n_impossible = Case("undirected", np.random.default_rng(0), n=14), 0
    for seed in range(20):
        audit = small.audit(20, seed=seed)
        results = NoisyNetworkModel("edge + count(clique(4))", small.networks, audit=audit).fit()
        if results.params.iloc[1] < 0:
            n_impossible += 1
            (note,) = (doubt for doubt in results.doubts if "possible range" in doubt)
            assert "sampling error" in note and "error rates" not in note
            assert np.isnan(results.check().results.params.iloc[1])
    assert n_impossible


def test_a_study_shows_that_an_audit_corrects_errors_that_every_replicate_repeats():
    truth = simulate.graph_with_counts(50, edges=200, seed=0)
    always = np.triu(np.random.default_rng(0).random(truth.shape) < 0.1, 1)
    design = {"alpha": np.where(always | always.T, 1, 0.01), "beta": 0.2, "runs": 30, "seed": 0}
    modelled = simulate.study("count(edge)", truth, **design).iloc[0]
    audited = simulate.study("count(edge)", truth, audit=200, n_replicates=1, **design).iloc[0]
    assert modelled["coverage"] == 0
    assert audited["coverage"] > 0.8
    assert abs(audited["bias"]) < 0.1 * modelled["bias"]
    with pytest.raises(SubgraphDSLError, match="Leave out alpha"):
        simulate.study("edge", truth, alpha=0.1, beta=0.1, known="alpha", audit=100)


def test_the_example_corrects_what_the_noise_model_cannot(capsys):
    table = example.main()
    covered = table["truth"].between(table["lower"], table["upper"])
    assert not covered["noise model"].any()
    assert covered["simulated audit"].all()
    assert "simulated audit" in capsys.readouterr().out
