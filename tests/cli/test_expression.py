"""`--expression`, from files of simulated expression to a report."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy import stats

FILES = ["e1.csv", "e2.csv", "e3.csv"]
NO_NOISE = ["--alpha", "0", "--beta", "0"]


@pytest.fixture
def tables(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rng = np.random.default_rng(0)
    modules = np.repeat(rng.normal(size=(30, 5)), 6, axis=1)
    made = [pd.DataFrame(modules + 0.5 * rng.normal(size=(30, 30))) for _ in FILES]
    for name, table in zip(FILES, made, strict=True):
        table.add_prefix("g").to_csv(name)
        table.add_prefix("g").T.to_csv(name.replace(".csv", ".tsv"), sep="\t")
    return made


def significant(table, fwer):
    z = np.arctanh(table.corr().to_numpy() - np.eye(30)) * np.sqrt(len(table) - 3)
    return 2 * stats.norm.sf(np.abs(z)) < fwer / 435


@pytest.mark.parametrize(
    ("flags", "fwer", "first"),
    [
        ("e1.csv", 0.05, 0),
        ("e1.csv --fwer 0.00001", 0.00001, 0),
        ("e1.tsv --genes rows", 0.05, 0),
        ("e1.csv --exclude g0", 0.05, 1),
    ],
)
def test_the_edges_are_the_significant_correlations(run, tables, flags, fwer, first):
    outcome = run(
        "fit", "count(edge)", *flags.split(), "--expression", *NO_NOISE, "--format", "json"
    )
    (term,) = json.loads(outcome.out)["terms"]
    assert term["estimate"] == pytest.approx(significant(tables[0], fwer)[first:, first:].sum() / 2)


@pytest.mark.parametrize(
    "command",
    [
        "inspect e?.csv",
        "check edge e?.csv",
        "compare edge e1.csv --versus e2.csv --alpha 0 --beta 0.1",
        "sensitivity edge e1.csv --alpha 0 --beta 0.1,0.2",
        "study edge e1.csv --alpha 0.01 --beta 0.1 --runs 2",
    ],
)
def test_every_command_takes_expression(run, tables, command):
    assert run(*command.split(), "--expression").status == 0
    assert run(*command.split()).status != 0  # they are no networks as they stand


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--fwer 0.01", "--fwer needs --expression"),
        ("--expression --threshold 0.5", "is for files of networks"),
        ("e1.csv --expression", "given twice"),
        ("--expression --fwer 5", "between 0 and 1"),
    ],
)
def test_flags_that_do_not_fit(run, tables, flags, message):
    outcome = run("fit", "edge", *FILES, *flags.split())
    assert outcome.status != 0 and message in outcome.err
