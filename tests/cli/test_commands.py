"""Each analysis from the command line gives what the library gives."""

import inspect
import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from subgraphdsl import NoisyNetworkModel, compare, read_networks, sensitivity, simulate
from tests.report import cases

FORMULA = "edge + transitivity"
FORMATS = ["text", "markdown", "latex", "html", "csv", "json"]


@pytest.fixture
def stack(files):
    """Eight replicates in one file. Those of the second half have more edges."""
    copies = cases.replicates(40, [0.4] * 4) + cases.replicates(40, [0.1] * 4, seed=1)
    np.save("stack.npy", copies)
    return read_networks("stack.npy")


def shown(summary, kind="json"):
    return getattr(summary, f"as_{kind}")().rstrip("\n") + "\n"


def printed(outcome):
    assert outcome.status == 0, outcome.err
    return outcome.out


@pytest.mark.parametrize(
    ("command", "function"), [("sensitivity", sensitivity), ("study", simulate.study)]
)
def test_there_is_a_flag_for_each_option(run, command, function):
    flags = re.findall(r"--[a-z-]+", run(command, "--help").out)
    for parameter in inspect.signature(function).parameters.values():
        if parameter.kind is parameter.KEYWORD_ONLY and parameter.name != "functions":
            assert "--" + parameter.name.replace("_", "-") in flags


@pytest.mark.parametrize("kind", FORMATS)
def test_check_in_each_format(run, stack, kind):
    check = NoisyNetworkModel(FORMULA, stack).fit(method="robust").check()
    outcome = run("check", FORMULA, "stack.npy", "--method=robust", "--format", kind)
    assert outcome == (0, shown(check.summary(), kind), "")
    assert check.cov_type == "jackknife"  # so the fit had a rejection, of which check does not warn


def test_check_still_warns_of_other_doubts(run, stack):
    assert "log(-edge) is undefined" in run("check", "edge + log(-edge)", "stack.npy").err


def test_each_test_flag_is_a_test_of_its_own(run, stack):
    results = NoisyNetworkModel(FORMULA, stack[1:7]).fit(cov_type="jackknife")
    hypotheses = ["triangle = edge^3", "edge = 0.1, transitivity = 0.2"]
    expected = results.summary(tests=[results.wald_test(each) for each in hypotheses])
    flags = [f"--test={each}" for each in hypotheses] + ["--cov-type=jackknife", "--format=json"]
    outcome = run("fit", FORMULA, "stack.npy", *flags, "--drop", 1, "replicate 8")
    assert printed(outcome) == shown(expected)
    assert [test["df"] for test in json.loads(outcome.out)["tests"]] == [1, 2]


def test_compare_two_sets_of_files(run, files, stack):
    fits = (NoisyNetworkModel(FORMULA, data, alpha=0.02).fit() for data in (files, stack))
    flags = ["--alpha=0.02", "--level=0.9", "--format=json"]
    outcome = run("compare", FORMULA, *files, "--versus", "stack.npy", *flags)
    assert printed(outcome) == shown(compare(*fits, level=0.9).summary())
    assert "warning: B: " in outcome.err and "warning: A: " not in outcome.err


def test_compare_two_parts_of_one_file(run, stack):
    fits = (
        NoisyNetworkModel(FORMULA, part).fit(cov_type="jackknife")
        for part in (stack[:4], stack[4:])
    )
    outcome = run("compare", FORMULA, "stack.npy", "--split", 5, 6, 7, 8, "--cov-type=jackknife")
    assert printed(outcome) == shown(compare(*fits).summary(), "text")


def test_sensitivity_to_rates_and_to_thresholds(run, files):
    grid = sensitivity(FORMULA, files[0], alpha=[0, 0.02], beta=0.2, level=0.9)
    flags = ["--alpha=0,0.02", "--beta=0.2", "--level=0.9", "--format=json"]
    assert printed(run("sensitivity", FORMULA, files[0], *flags)) == shown(grid.summary())

    np.save("weights.npy", np.moveaxis(cases.weights(), 0, 2))
    grid = sensitivity(FORMULA, cases.weights(), threshold=[20, 80], method="robust")
    flags = ["--threshold=20,80", "--method=robust", "--axis=2", "--format=json"]
    assert printed(run("sensitivity", FORMULA, "weights.npy", *flags)) == shown(grid.summary())


def test_study(run, files):
    design = {"alpha": 0.02, "beta": [0.1, 0.3], "n_replicates": 2, "runs": 5, "seed": 0}
    design |= {"known": ["alpha", "beta"], "absent": 0.05}
    table = simulate.study("edge + log(-edge)", files[0], **design)
    flags = "--alpha 0.02 --beta 0.1,0.3 --n-replicates 2 --runs 5 --seed 0 --known alpha beta"
    outcome = run(
        "study", "edge + log(-edge)", files[0], *flags.split(), "--absent=0.05", "--format=json"
    )
    report = json.loads(printed(outcome))
    assert report["terms"][0] == {"term": "edge", **table.loc["edge"]}
    assert all((report["design"] | report)[name] == value for name, value in design.items())
    assert report["notes"] and all(f"warning: {note}" in outcome.err for note in report["notes"])


@pytest.mark.parametrize(
    "line",
    [
        "fit edge ?.csv --beta ~replicate --plot-rates",
        "check edge ?.csv --plot",
        "compare edge ?.csv --versus stack.npy --plot",
        "sensitivity edge a.csv --alpha 0,0.02 --beta 0.1 --plot",
        "study edge a.csv --alpha 0.02 --beta 0.1 --runs 2 --plot",
    ],
)
def test_each_command_writes_its_plot_and_its_report(run, stack, line):
    pytest.importorskip("matplotlib")
    assert printed(run(*line.split(), "plot.svg", "-o", "report.tex")) == ""
    assert "<svg" in Path("plot.svg").read_text(encoding="utf-8")
    assert r"\toprule" in Path("report.tex").read_text()


@pytest.fixture
def side_files(files):
    """In a folder of their own: an attribute, a covariate, and pairs that are all possible."""
    Path("side").mkdir()
    labels = [f"n{i}" for i in range(40)]
    pd.DataFrame({"label": labels, "class": list("abcd") * 10}).to_csv(
        "side/nodes.csv", index=False
    )
    gaps = np.abs(np.subtract.outer(range(40), range(40)))
    pd.DataFrame(gaps, labels, labels).to_csv("side/gap.csv")
    pd.DataFrame((gaps > 0) * 1, labels, labels).to_csv("side/all.csv")


@pytest.mark.parametrize(
    ("flags", "options"),
    [
        (["--beta", "0.1,0.2,0.3"], {"beta": [0.1, 0.2, 0.3]}),
        (["--alpha", "~ same(class)"], {"alpha": "~ same(class)"}),
        (
            [
                "--beta",
                "lab + cut(gap, 2)",
                "--covariate",
                "lab=x,y,x",
                "--covariate=gap=side/gap.csv",
            ],
            {
                "beta": "lab + cut(gap, 2)",
                "covariates": {"lab": list("xyx"), "gap": "side/gap.csv"},
            },
        ),
    ],
)
def test_rates_as_lists_and_formulas_with_terms_on_attributes(
    run, files, side_files, flags, options
):
    formula = 'nodematch(class) + by(edge, class) + edges(i-j | i.class == "a")'
    networks = read_networks(files, attributes="side/nodes.csv")
    expected = NoisyNetworkModel(formula, networks, **options).fit().summary()
    flags = [*flags, "--attributes=side/nodes.csv", "--format=json"]
    assert printed(run("fit", formula, *files, *flags)) == shown(expected)


def test_a_formula_for_two_sides_waits_for_the_data(run, files):
    Path("two.net").write_text("*Vertices 6 2\n*Matrix\n1 1 1 0\n0 1 1 1\n")
    flags = ["--alpha=0", "--beta=0", "--format=json"]
    report = json.loads(printed(run("fit", "count(census(6))", "two.net", *flags)))
    assert report["bipartite"] and sum(term["estimate"] for term in report["terms"]) == 1


def test_the_header_tells_of_sides_tries_and_unmeasured_pairs(run, files):
    counts = np.random.default_rng(0).binomial(
        6, np.where(np.eye(9, 12) + np.eye(9, 12, 2), 0.8, 0.05)
    )
    frame = pd.DataFrame(counts, list("abcdefghi"), list("ABCDEFGHIJKL")).astype("Int64")
    frame.iloc[0, 3:] = pd.NA
    frame.to_csv("visits.csv")
    flags = ["--bipartite", "--trials=6", "--measured=filled", "--layout=matrix"]
    text = " ".join(printed(run("fit", "edge", "visits.csv", *flags)).split())
    for fact in [
        "Pairs: 108",
        "Unmeasured: 9 pairs",
        "Replicates: counts of tries",
        "Kind: bipartite",
    ]:
        assert fact in text


@pytest.mark.parametrize("target", ["--output", "--edge-probabilities"])
@pytest.mark.parametrize(
    "flags",
    [
        "--attributes side/all.csv",
        "--bipartite --attributes side/nodes.csv,side/all.csv",
        "--bipartite --nodes side/all.csv,side/nodes.csv",
        "--covariate gap=side/all.csv",
        "--measured side",
        "--measured side/a*.csv",
        "--possible side/nodes.csv side/all.csv",
        "--trials side/all.csv",
    ],
)
def test_no_output_replaces_a_side_file(run, files, side_files, flags, target):
    before = Path("side/all.csv").read_bytes()
    status, _, err = run("fit", "edge", *files, *flags.split(), target, "side/all.csv")
    assert status == 2 and "overwrite" in err
    assert Path("side/all.csv").read_bytes() == before


def test_edge_probabilities_keep_their_labels_as_text(run, files):
    spelled = {"=1+2": "'=1+2", "007": "'007", "SEPT2": "'SEPT2", "12": "12", 'a, "é"': 'a, "é"'}
    for name in files:
        frame = pd.read_csv(name, index_col=0)
        labels = [*spelled, *frame.index[len(spelled) :]]
        pd.DataFrame(frame.to_numpy(), labels, labels).to_csv(name)
    expected = NoisyNetworkModel("edge", files).fit().edge_probabilities()
    assert run("fit", "edge", *files, "--edge-probabilities", "p.csv") == run("fit", "edge", *files)
    written = pd.read_csv("p.csv", encoding="utf-8-sig", float_precision="round_trip")
    assert set(spelled.values()) <= {*written.source, *written.target}
    assert (
        written.to_dict()
        == expected.astype({"source": str, "target": str}).replace(spelled).to_dict()
    )


def test_the_school_days_with_absent_pupils_and_rates_by_class(run, reference):
    data = reference / "data"
    flags = ["--replicate=day", "--measured=present", f"--attributes={data / 'days_pupils.csv'}"]
    flags += ["--alpha=~ same(class)", "--beta=~ replicate + same(class)"]
    text = printed(run("fit", "edge + transitivity", data / "days_contacts.csv", *flags))
    assert re.search(r"^Nodes: +327 ", text, re.M)
    assert len(re.findall(r"^beta\[replicate=\d, same\(class\)=\w+\] +0\.", text, re.M)) == 10
