"""The methods paragraph says what this fit did, and nothing that it did not."""

import re

import networkx as nx
import numpy as np
import pytest

import subgraphdsl
from subgraphdsl import NoisyNetworkModel, plan_audit, read_networks, table
from tests.report import cases
from tests.report.test_formats import typeset

CITATION = "Chang, J., Kolaczyk, E. D. and Yao, Q. (2022)"


def moments():
    model = NoisyNetworkModel("edge", cases.replicates(60, [0.2] * 4), alpha=0.02)
    return model.fit(method="moments", cov_type="bootstrap", n_boot=50, seed=0)


def with_gaps():
    copies = np.array(cases.replicates(40, [0.2] * 4), float)
    copies[:, 0, 1:6] = copies[:, 1:6, 0] = np.nan
    return cases.fit("count(triangle)", read_networks(copies, measured="filled"))


def audited(pairs=200, **options):
    (truth,), copies = cases.replicates(60, [0], alpha=0), cases.replicates(60, [0.2] * 2)
    audit = plan_audit("edge", copies, pairs, seed=0, **options).to_frame()
    audit["edge"] = truth[audit["source"].astype(int), audit["target"].astype(int)]
    return NoisyNetworkModel("edge", copies, audit=audit).fit()


CASES = {
    "pooled": (
        cases.ordinary,
        ["undirected network of 80 nodes", "3 replicates", "pooled", "not rejected", CITATION],
        ["jackknife", "robust", "known", "bootstrap", "chosen", "was cut"],
    ),
    "jackknife": (
        lambda: cases.jackknifed("robust"),
        ["robust", "jackknife", "t on 5 degrees", "was rejected by"],
        ["pooled", "normal", "first-order"],
    ),
    "moments": (
        moments,
        ["first 2 of 4 replicates", "known, at 0.02", "method of moments", "50 draws", CITATION],
        ["likelihood", "extends"],
    ),
    "directed": (cases.arrows, ["one directed", "negative rate was taken as known, at 0.2."], []),
    "varying": (
        cases.varying,
        ["vary with replicate and whether a pair's nodes have the same"],
        [],
    ),
    "gaps": (with_gaps, ["Of the 780 pairs, 5 were never measured"], []),
    "exact": (
        lambda: cases.fit("edge", nx.wheel_graph(7), alpha=0, beta=0),
        ["free of error"],
        ["corrected", "interval", "Chang", "noise model"],
    ),
    "audit": (
        audited,
        ["sample of 200 of the possible pairs", "log scale"],
        ["independent", "likelihood", "noise model"],
    ),
    "checked audit": (lambda: audited().check().results, ["In an audit"], ["chosen after"]),
    "audit of every pair": (
        lambda: audited(60 * 59 // 2),
        ["corrected", "all 1,770 possible pairs were verified"],
        ["free of error", "random sample", "interval"],
    ),
    "one replicate": (
        lambda: cases.fit("triangle", cases.replicates(40, [0.2]), alpha=0.02, beta=0.2),
        ["one measurement", "leave out any uncertainty in the error rates", "not allow a test"],
        ["likelihood", "allow for"],
    ),
    "identical replicates": (
        lambda: cases.fit("triangle", cases.replicates(40, [0.2]) * 3),
        ["free of error", "identical"],
        ["corrected", "interval"],
    ),
    "extrapolated": (
        lambda: cases.fit("isolates", cases.replicates(30, [0.2] * 3)),
        ["extrapolation", "Küchenhoff", "simulated from the fitted model"],
        ["pooled", "first-order", "Chang"],
    ),
    "advised": (
        lambda: cases.jackknifed("robust").check().results,
        ["chosen after checking", "was rejected by"],
        [],
    ),
    "audit of seen pairs": (lambda: audited(among="seen"), ["that were seen", "leave out"], []),
}


@pytest.mark.parametrize(("fit", "said", "unsaid"), CASES.values(), ids=CASES)
def test_it_is_true_of_each_kind_of_fit(fit, said, unsaid):
    text = fit().methods()
    assert [words for words in said if words not in text] == []
    assert [words for words in unsaid if words in text] == []
    assert f"subgraphdsl {subgraphdsl.__version__}" in text
    assert not re.search(r"--\w|\w=|_|\bnan\b|\(\)", text, re.IGNORECASE)


def test_the_rates_and_the_intervals_are_those_of_the_fit():
    fit = cases.ordinary()
    found = re.findall(r"at ([\d.]+) \(95% CI ([\d.]+) to ([\d.]+)\)", fit.methods())
    rates = fit.error_rates[["estimate", "lower", "upper"]].to_numpy()
    assert np.array(found, float) == pytest.approx(rates, rel=0.01)
    assert "90% confidence intervals are simultaneous" in fit.methods(level=0.9, simultaneous=True)


def test_it_says_if_an_interval_was_cut():
    fit = cases.fit("count(triangle)", nx.cycle_graph(3), alpha=0.01, beta=0.1)
    assert "was cut" not in fit.methods()  # the estimate is itself over the most possible
    fit = cases.fit("count(triangle)", nx.lollipop_graph(3, 3), alpha=0.01, beta=0.1)
    assert fit.conf_int()["lower"].item() == 0 and "was cut" in fit.methods()


def test_the_table_of_an_audit_says_what_it_rests_on():
    text = " ".join(table(audited(among="seen")).as_text().split())
    assert "by an audit" in text and "verified pairs" in text and "leave out" in text
    assert "noise model" not in text


def test_it_compiles_as_latex(tmp_path):
    log = typeset(tmp_path, [cases.typed().methods()], r"\documentclass{article}")
    assert "Missing character" not in log
