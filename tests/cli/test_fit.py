"""`subgraphdsl fit` gives what the library gives, and users' mistakes get a short message."""

import inspect
import io
import json
import re
import sys
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from subgraphdsl import NoisyNetworkModel, read_networks
from tests.report.cases import replicates
from tests.statistics.test_check import simulated

FORMULA = "edge + count(triangle) + transitivity"


def strict(text):
    return json.loads(text, parse_constant=lambda word: pytest.fail(f"{word} is not JSON"))


def terms(outcome):
    assert outcome.status == 0, outcome.err
    return pd.DataFrame(strict(outcome.out)["terms"]).set_index("term").to_dict()


@pytest.mark.parametrize("kind", ["text", "markdown", "latex", "html", "csv"])
def test_each_format_is_the_summarys(run, files, kind):
    summary = (
        NoisyNetworkModel(FORMULA, files).fit().summary(level=0.9, cov=False, simultaneous=True)
    )
    flags = ["--format", kind, "--level", 0.9, "--no-cov", "--simultaneous"]
    expected = getattr(summary, f"as_{kind}")().rstrip("\n") + "\n"
    assert run("fit", FORMULA, *files, *flags) == (0, expected, "")


def test_json_holds_the_whole_fit_in_full_precision(run, files):
    results = NoisyNetworkModel(FORMULA, files, alpha=0.02).fit()
    outcome = run("fit", FORMULA, *files, "--alpha", 0.02, "--format", "json")
    report = strict(outcome.out)
    assert list(report["terms"][0]) == ["term", "estimate", "std_err", "lower", "upper"]
    assert terms(outcome) == results.to_frame().to_dict()
    assert report["covariance"] == results.cov_params().to_numpy().tolist()
    assert report["observed"] == results.observed.to_numpy().tolist()
    rates = pd.DataFrame(report["error_rates"]).set_index("rate")
    assert rates.to_dict() == results.error_rates.to_dict()
    tests = pd.DataFrame(report["diagnostics"]).set_index("test")
    assert tests.to_dict() == results.diagnostics.to_dict()
    assert (report["n_nodes"], report["directed"], report["replicates"]) == (40, False, files)


def test_an_undefined_term_is_null_and_its_warning_goes_to_standard_error(run, files):
    status, out, err = run("fit", "edge + log(-edge)", *files, "--format", "json")
    report = strict(out)
    assert status == 0
    assert list(report["terms"][1].values()) == ["log(-edge)", None, None, None, None]
    assert report["covariance"][0][0] > 0 and report["covariance"][1] == [None, None]
    assert (
        "log(-edge) is undefined" in report["doubts"][0] and report["doubts"][0] in report["notes"]
    )
    assert err == f"warning: {report['doubts'][0]}\n"


def test_there_is_a_flag_for_each_option_of_the_library(run):
    flags = re.findall(r"--[a-z-]+", run("fit", "--help").out)
    for function in (read_networks, NoisyNetworkModel, NoisyNetworkModel.fit):
        for parameter in inspect.signature(function).parameters.values():
            if parameter.kind is parameter.KEYWORD_ONLY and parameter.name != "functions":
                assert "--" + parameter.name.replace("_", "-") in flags


def test_the_options_of_fit_are_passed_on(run, files):
    options = {"method": "moments", "cov_type": "bootstrap", "n_boot": 40, "seed": 0}
    expected = NoisyNetworkModel(FORMULA, files, beta=0.2).fit(engine="sparse", **options)
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in options.items()]
    flags += ["--beta=0.2", "--engine=sparse", "--simultaneous", "--format=json"]
    assert (
        terms(run("fit", FORMULA, *files, *flags)) == expected.to_frame(simultaneous=True).to_dict()
    )


def test_a_long_edge_list_on_standard_input(run, files, monkeypatch):
    rows = ["wave;to;from;strength"]
    for wave, matrix in enumerate(replicates(40, [0.2] * 3)):
        rows += [f"{wave};n{j};n{i};{1 + 2 * matrix[i, j]}" for i in range(40) for j in range(i)]
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO("\n".join(rows).encode())))
    flags = "--replicate wave --source from --target 1 --weight strength --threshold 2 --nodes 40"
    flags += " --layout edges --header --no-comments --delimiter ; --encoding ascii --format json"
    expected = NoisyNetworkModel(FORMULA, files).fit().params.to_dict()
    assert terms(run("fit", FORMULA, "-", *flags.split()))["estimate"] == pytest.approx(expected)


def test_a_graph_file_makes_the_formula_directed(run, tmp_path):
    nx.write_graphml(nx.DiGraph([(0, 1), (1, 0), (1, 2)]), tmp_path / "g.graphml")
    flags = ["--alpha", 0, "--beta", 0, "--format", "json"]
    outcome = run("fit", "count(cycle(2))", tmp_path / "g.graphml", *flags)
    assert terms(outcome)["estimate"] == {"count(cycle(2))": 1}


def test_a_dask_cluster_gives_the_same_fit(run, files):
    distributed = pytest.importorskip("dask.distributed")
    options = {"n_workers": 1, "processes": False, "scheduler_kwargs": {"dashboard": False}}
    options |= dict.fromkeys(["dashboard_address", "worker_dashboard_address"], "127.0.0.1:0")
    with distributed.LocalCluster(host="127.0.0.1", protocol="tcp://", **options) as cluster:
        flags = ["--engine", "sparse", "--format", "json"]
        there = terms(run("fit", FORMULA, *files, *flags, "--executor", cluster.scheduler_address))
        assert cluster.scheduler.n_tasks > 0
    assert there["std_err"] == pytest.approx(terms(run("fit", FORMULA, *files, *flags))["std_err"])


def test_the_school_survey(run, reference):
    status, out, err = run("fit", FORMULA, *sorted(reference.glob("data/school1_round?.csv")))
    assert status == 0
    assert re.search(r"^transitivity +0\.363 +0\.439 +0\.013 ", out, re.M)
    assert re.search(r"^equal_rates +38\.98 +3 +<0\.001 +REJECTED", out, re.M)
    assert "subgraphdsl check" in err


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("", "choose a command"),
        ("plot", "invalid choice"),
        ("fit edge", "required: FILE"),
        ("fit a.csv b.csv c.csv", "the formula comes first"),
        ("fit edge + triangle a.csv", "whole formula in single quotes"),
        ("fit trangle missing.csv", "Did you mean 'triangle'?"),
        ("fit star(2:1000000000) a.csv", "at most 8 nodes"),
        ("fit reciprocity ?.csv", "--directed"),
        ("fit triangle ?.csv --directed", "cycle(3)"),
        ("fit edge a.csv missing.csv c.csv", "missing.csv"),
        ("fit edge a.csv", "sensitivity"),
        ("fit edge a.csv --alpha 0.6 --beta 0.6", "alpha + beta"),
        ("fit edge ?.csv --alpha 5%", "--alpha"),
        ("fit edge ?.csv --alpha nan", "--alpha"),
        ("fit edge ?.csv --beta -0.1", "--beta"),
        ("fit edge ?.csv --level 95", "0.95"),
        ("fit edge ?.csv --method mle", "pooled"),
        ("fit edge ?.csv --cov-type bootstrap", "--method moments"),
        ("fit edge ?.csv --seed -1", "whole number"),
        ("fit edge ?.csv --sim", "unrecognized"),
        ("fit edge ?.csv --aplha 0.1", "did you mean --alpha"),
        ("fit clique(4) ?.csv --max-work 10", "--max-work"),
        ("fit clique(4) ?.csv --max-memory 1e-9", "--max-memory"),
        ("fit edge ?.csv --max-memory -1", "positive number"),
        ("fit edge ?.csv --nodes 1000000000000", "limit"),
        ("fit edge ?.csv --output table.xlsx", "--format"),
        ("fit edge ?.csv --output nowhere/table.txt", "does not exist"),
        ("fit edge ?.csv --output . --format text", "is a folder"),
        ("fit edge a.csv b.csv c.csv --output ./b.csv", "overwrite"),
        ("fit edge ?.csv --output b.csv", "overwrite"),
        ("fit edge . --output b.csv", "overwrite"),
        ("fit edge a.csv b.csv --nodes c.csv --output c.csv", "overwrite"),
        ("fit edge ?.csv --plot figure.doc", ".png"),
        ("fit edge ?.csv --plot x.svg --output x.svg --format html", "overwrite"),
        ("fit edge missing.csv --test trangle=0", "Did you mean"),
        ("fit edge missing.csv --beta 0.1,2", "--beta"),
        ("fit edge missing.csv --beta 0.1,,0.2", "--beta"),
        ("fit edge missing.csv --beta ~replicate+", "--beta"),
        ("fit edge ?.csv --covariate lab", "NAME=FILE"),
        ("fit edge ?.csv --covariate lab=a,b,a --covariate lab=x.csv", "twice"),
        ("fit edge --measured present a.csv", "FORMULA FILE... [options]"),
        ("fit edge ?.csv --drop d.csv", "a.csv, b.csv, c.csv"),
        ("fit edge ?.csv --edge-probabilities p.xlsx", ".csv"),
        ("fit edge ?.csv --edge-probabilities p.csv --output p.csv", "overwrite"),
        ("fit edge ?.csv --plot x.png --plot-rates x.png", "overwrite"),
        ("fit edge ?.csv --cov-type jackknife", "replicate"),
        ("compare edge ?.csv", "--versus"),
        ("compare edge ?.csv --versus a.csv", "B: "),
        ("compare edge a.csv --versus b.csv c.csv --output c.csv", "overwrite"),
        ("sensitivity edge a.csv", "nothing to vary"),
        ("sensitivity edge a.csv --threshold 1,x", "--threshold"),
        ("study edge a.csv --alpha 0.1", "--beta"),
        ("explain edges(i-i)", "itself"),
    ],
)
def test_a_mistake_exits_with_2_and_a_short_message_and_writes_nothing(run, files, line, message):
    before = {path: path.read_bytes() for path in Path().iterdir()}
    status, out, err = run(*line.split())
    assert (status, out) == (2, "")
    assert err.startswith("error: ") and message in err and len(err) < 500
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


@pytest.mark.parametrize(
    ("module", "flags", "extra"),
    [("matplotlib", "--plot=x.png", "[plot]"), ("dask.distributed", "--executor=unused", "[dask]")],
)
def test_a_missing_extra_is_named(run, files, monkeypatch, module, flags, extra):
    monkeypatch.setitem(sys.modules, module, None)
    status, _, err = run("fit", "edge", *files, flags)
    assert status == 2 and extra in err


def test_the_axis_and_the_variable_of_an_array_file(run, files):
    stack = np.stack(replicates(40, [0.2] * 3), axis=-1)
    np.savez("stack.npz", other=np.eye(3), survey=stack)
    outcome = run("fit", FORMULA, "stack.npz", "--select", "survey", "--axis", 2, "--format=json")
    assert terms(outcome) == terms(run("fit", FORMULA, *files, "--format=json"))


def test_advised_reports_the_fit_that_the_check_advises(run, tmp_path):
    networks = simulated(5, embedded=0.8, betas=[0.05, 0.35, 0.1, 0.3, 0.2])
    np.save(tmp_path / "five.npy", networks)
    expected = NoisyNetworkModel(FORMULA, networks).fit(method="robust", cov_type="jackknife")
    outcome = run("fit", FORMULA, tmp_path / "five.npy", "--advised", "--format", "json")
    assert terms(outcome) == expected.to_frame().to_dict() and outcome.err == ""
    assert strict(outcome.out)["verdict"][0].startswith("Report the table below")


def test_advised_gives_no_number_that_must_not_be_reported(run, files):
    outcome = run("fit", "edge + count(clique(5))", *files, "--advised", "--format", "json")
    assert [row["estimate"] is None for row in strict(outcome.out)["terms"]] == [False, True]
    assert outcome.err.count("warning: ") == 1 and "count(clique(5))" in outcome.err
    status, out, err = run("fit", "count(clique(5))", *files, "--advised")
    assert (status, out) == (2, "") and "No method gives a number" in err
    assert "Leave out --method" in run("fit", "edge", *files, "--advised", "--method=robust").err
