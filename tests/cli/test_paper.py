"""The flags for a paper's table, figure and methods give what their options in Python give."""

import re
from pathlib import Path

import numpy as np
import pytest

from subgraphdsl import NoisyNetworkModel, compare, read_networks, simulate, table
from tests.report.test_formats import typeset

FORMULA = "edge + transitivity"


def test_a_table_and_the_methods(run, files):
    status, printed, _ = run(
        *("fit", FORMULA, *files, "--level", "0.9", "--table", "t.tex", "--methods", "m.tex"),
        *("--caption", "5% more", "--label", "tab:x", "--digits", "2", "--labels", "A", "B"),
    )
    fit = NoisyNetworkModel(FORMULA, files).fit()
    made = table(fit, level=0.9, caption="5% more", label="tab:x", digits=2, labels=["A", "B"])
    assert Path("t.tex").read_text("utf-8") == made.as_latex() + "\n"
    assert Path("m.tex").read_text("utf-8") == fit.methods(level=0.9).as_latex() + "\n"
    assert status == 0 and "Error rate" in printed


def test_a_printed_table_takes_the_place_of_the_report(run, files):
    rates = ["--alpha", "0.02", "--beta", "0.2"]
    outcome = run(
        *("compare", FORMULA, files[0], "--versus", files[1], *rates, "--names", "X", "Y"),
        *("--table", "-", "--format", "markdown", "--uncertainty", "std_err", "--no-notes"),
    )
    fits = [NoisyNetworkModel(FORMULA, path, alpha=0.02, beta=0.2).fit() for path in files[:2]]
    made = table(compare(*fits, names=["X", "Y"]), uncertainty="std_err", notes=False)
    assert outcome.out == made.as_markdown() + "\n"


def test_the_methods_of_a_comparison_describe_each_network_and_cite_once(run, files):
    rates = ["--alpha", "0.02", "--beta", "0.2", "--methods", "m.txt"]
    run("compare", FORMULA, files[0], "--versus", *files[1:], *rates, "--names", "X", "Y")
    first, second, *references = Path("m.txt").read_text("utf-8").strip().split("\n\n")
    assert first.startswith("X: ") and "from one measurement" in first
    assert second.startswith("Y: ") and f"from {len(files) - 1} replicates" in second
    assert sum("Kolaczyk" in reference for reference in references) == 1


def test_a_comparison_of_the_advised_fits(run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    truth = simulate.graph_with_counts(40, edges=150, triangles=100, seed=0)
    uneven = simulate.noisy_replicates(truth, 0.02, [0.05, 0.4, 0.1, 0.3] * 2, n=8, seed=0)
    sides = [f"a{k}.csv" for k in range(4)], [f"b{k}.csv" for k in range(4)]
    for path, replicate in zip([*sides[0], *sides[1]], uneven, strict=True):
        np.savetxt(path, replicate.toarray(), "%d", ",")
    outcome = run("compare", FORMULA, *sides[0], "--versus", *sides[1], "--advised", "--table", "-")
    fits = [NoisyNetworkModel(FORMULA, side).fit().check().results for side in sides]
    assert outcome.out == table(compare(*fits)).as_text() + "\n" and "jackknife" in outcome.out


def test_a_figure(run, files):
    pytest.importorskip("matplotlib")
    flags = ["--title", "Mine", "--figsize", "3.5", "2", "--terms", "edge", "--no-caution"]
    assert run("fit", FORMULA, *files, "--plot", "f.svg", *flags, "--labels", "Ties").status == 0
    drawing = Path("f.svg").read_text("utf-8")
    assert 'width="252pt" height="144pt"' in drawing
    assert {"Mine", "Ties"} <= set(re.findall("<!-- (.*) -->", drawing))
    assert "Transitivity" not in drawing


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("-o t.tex --caption x", "--caption has no effect without --table FILE"),
        ("--title x", "without --plot FILE or --plot-rates FILE"),
        ("--table t.docx", "must end in"),
        ("--table t.tex -o t.tex", "would overwrite"),
        ("--table t.tex --label a}b", "the key"),
        ("--table - -o -", "Only one"),
    ],
)
def test_mistakes_are_found_before_any_file_is_read(run, flags, message):
    status, _, error = run("fit", FORMULA, "absent.csv", *flags.split())
    assert status == 2 and message in error and not list(Path().glob("t.*"))


@pytest.mark.parametrize("options", ["onecolumn", "twocolumn"])
def test_the_schools_and_the_worm_each_make_one_small_table(reference, tmp_path, options):
    data, way = reference / "data", {"method": "robust", "cov_type": "jackknife"}
    schools = {
        f"School {k}": NoisyNetworkModel(
            "mean_degree + count(triangle) + transitivity",
            read_networks(str(data / f"school{k}_round*.csv"), threshold=0),
        ).fit(**way)
        for k in (1, 2)
    }
    worm = read_networks(
        data / "worm_synapses.csv", replicate="animal", directed=True, nodes="union"
    )
    tables = [table(schools), table(NoisyNetworkModel("count(census(3))", worm).fit(**way))]
    for made in tables:
        assert made.as_latex().count(r"\begin{table}") == 1
        assert not re.search(r"texttt|not been resolved", made.as_latex())
    log = typeset(tmp_path, tables, rf"\documentclass[{options}]{{article}}")
    assert re.findall(r"Overfull .*|Float too large.*", log) == []
