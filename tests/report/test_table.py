"""A paper's table holds the fit's numbers, under true names, and fits a journal's page."""

import io
import json
import re
import shutil
import subprocess

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from subgraphdsl import SubgraphDSLError, compare, read_networks, table
from subgraphdsl.report.document import printable
from tests.plots.looking import number
from tests.report import cases
from tests.report.test_formats import page, typeset


def cells(made, kind="html"):
    return {row[0]: row[1:] for row in page(made, kind).rows}


def names(formula, network=None, **options):
    network = nx.wheel_graph(7) if network is None else network
    return (
        table(cases.fit(formula, network, alpha=0, beta=0), **options).to_frame()["name"].tolist()
    )


@pytest.mark.parametrize("kind", ["html", "markdown"])
def test_side_by_side_each_network_has_its_own_numbers(kind):
    fits = {"One": cases.ordinary(), "Two": cases.ordinary(1)}
    made = table(fits, level=0.9, simultaneous=True)
    shown = cells(made, kind)
    for term, name in made.to_frame()[["term", "name"]].to_numpy():
        for fit, (estimate, interval) in zip(
            fits.values(), np.reshape(shown[name], (2, 2)), strict=True
        ):
            row = fit.to_frame(level=0.9, simultaneous=True).loc[term]
            printed = list(map(number, [estimate, *interval.split(" to ")]))
            assert printed == pytest.approx(
                [row.estimate, row.lower, row.upper], abs=row.std_err / 20
            )


def test_standard_errors_observed_values_and_digits():
    fit = cases.ordinary()
    options = {"terms": ["count( cycle(3) )", "edge"], "uncertainty": "std_err", "observed": True}
    shown = cells(table(fit, digits={"edge": 5}, labels=["T", "E"], **options))
    assert list(shown) == ["Statistic", "T", "E"]
    assert shown["Statistic"] == ["Observed", "Estimate", "SE"]
    expected = fit.observed.loc["edge"].mean(), fit.params["edge"], fit.bse["edge"]
    assert shown["E"] == [f"{value:.5f}" for value in expected]
    assert cells(table(fit, digits=0, **options))["Edge density"] == ["0", "0", "0"]


def test_a_term_that_one_fit_lacks_is_blank_there():
    shown = cells(table({"a": cases.jackknifed(), "b": cases.ordinary()}, uncertainty="std_err"))
    assert shown["2-edge path density"][:2] == ["", ""] and all(shown["Edge density"])


def test_a_comparison_adds_its_differences_and_their_p_values():
    comparison = compare(cases.ordinary(), cases.ordinary(1), level=0.9, names=("X", "Y"))
    frame, found = (
        table(comparison).to_frame().set_index(["network", "term"]),
        comparison.to_frame(),
    )
    assert frame.loc["Y", "upper"].tolist() == comparison.b.conf_int(level=0.9).upper.tolist()
    assert frame.loc["Difference", "estimate"].tolist() == found.difference.tolist()
    assert cells(table(comparison))["Transitivity"][-1] == f"{found.p_holm['transitivity']:.3f}"
    assert json.loads(comparison.summary().as_json())["b"]["name"] == "Y"


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("edge + count(triangle) + mean_degree", ["Edge density", "Triangle count", "Mean degree"]),
        ("census(4)", ["3-star", "3-edge path", "Paw", "4-cycle", "Diamond", "4-clique"]),
        ("count(induced(cycle(4))) + paw", ["Induced 4-cycle count", "Induced paw density"]),
        ("count(diamond) + count(cycle(4))", ["Induced diamond", "4-cycle"]),
        ("count(triangle) / expected(triangle) + edge", ["Triangle enrichment", "Edge density"]),
        ("`my 5% count` = count(edge) + x_1 = edge", ["my 5% count", "x_1"]),
        # None of these is what a rule would call it.
        ("paw = edge + count(paw)", ["paw", "count(paw)"]),
        ("triangle + cycle(3)", ["triangle", "cycle(3)"]),
        ("count(edge) / count(triangle)", ["count(edge) / count(triangle)"]),
        ("count(edge) / expected(triangle)", ["count(edge) / expected(triangle)"]),
        ("induced(path(2)) / induced(cycle(3))", ["induced(path(2)) / induced(cycle(3))"]),
    ],
)
def test_rows_get_a_name_only_if_it_is_true(formula, expected):
    assert names(formula) == expected


def test_conditions_are_never_lost_from_a_name():
    network = read_networks(nx.wheel_graph(6), attributes=pd.DataFrame({"sex": list("FMFMFM")}))
    paw = 'count(induced(edges(i-j-k-i-l | i.sex == "F")))'
    assert names(f'{paw} + by(transitivity, sex == "F") + nodemix(sex, "F", "M")', network) == [
        paw,
        "Transitivity, sex = F",
        "Edges by sex: F–M",
    ]
    assert 'i.sex == "F"' in names(f"{paw} + count(diamond)", network)[0]


def test_plain_counts_are_not_called_corrected():
    text = table(cases.fit("count(triangle)", nx.wheel_graph(7), alpha=0, beta=0)).as_text()
    assert "corrected" not in text and "CI" not in text and re.search(r"count +6\n", text)


def test_each_doubt_is_one_short_footnote_on_its_own_network():
    doubted = cases.fit("edge + transitivity", cases.replicates(48, [0.05, 0.4, 0.1, 0.3]))
    made = table({"sound": cases.ordinary(), "doubted": doubted})
    footnotes = json.loads(made.as_json())["footnotes"]
    assert len(footnotes) == len(doubted.doubts) > 0
    for footnote in footnotes:
        assert footnote["networks"] == ["doubted"] and len(footnote["text"].split()) <= 20
    assert not re.search(r"--\w|\w=|_", made.as_text())
    notes = pd.read_csv(io.StringIO(made.as_csv())).set_index("network")["notes"]
    assert notes["sound"].isna().all() and notes["doubted"].str.contains(footnotes[0]["text"]).all()
    assert table(doubted, notes=False).as_text().endswith("=")


def test_a_footnote_calls_a_term_as_its_row_does():
    fit = cases.fit("edge + log(-edge)", cases.replicates(40, [0.2] * 3))
    text = table({"A": fit, "B": fit}, labels={"log(-edge)": "Odd one"}).as_text()
    assert "Odd one is undefined." in text and "log(" not in text and "NaN" not in text


def test_a_footnote_on_one_term_is_marked_on_its_row_and_goes_with_it():
    fit = cases.fit("edge + log(-edge)", cases.replicates(40, [0.2] * 3))
    made = table(fit, labels=["Even one", "Odd one"])
    assert "Odd one [a]" in made.as_text() and "[a] This statistic is undefined." in made.as_text()
    assert made.as_text().count("[a]") == 2
    assert r"Odd one\textsuperscript{a}" in made.as_latex()
    assert all("Odd one<sup>a</sup>" in text for text in (made.as_html(), made.as_markdown()))
    notes = pd.read_csv(io.StringIO(made.as_csv()))["notes"].fillna("")
    assert notes.tolist() == ["", "This statistic is undefined."]
    assert "undefined" not in table(fit, terms="edge").as_text()


def awkward():
    fits = dict(zip(cases.NAMES[:2], [cases.ordinary(), cases.ordinary(1)], strict=True))
    return table(fits, labels=cases.NAMES[:5], caption=cases.NAMES[2] + cases.NAMES[1])


@pytest.mark.parametrize("kind", ["html", "markdown"])
def test_text_stays_text(kind):
    shown = page(awkward(), kind)
    assert {printable(name) for name in cases.NAMES[:5]} <= {row[0] for row in shown.rows}
    assert any(cases.NAMES[1] in cell for cell in shown.rows[0])
    assert shown.tags.isdisjoint({"b", "script", "a", "em"})


def test_a_spreadsheet_gets_full_precision_and_no_formula():
    rows = pd.read_csv(io.StringIO(awkward().as_csv()), float_precision="round_trip")
    assert rows["estimate"].tolist()[:5] == cases.ordinary().params.tolist()
    assert rows["network"][0] == rows["name"][0] == "'=1+2;'=3+4"


@pytest.mark.parametrize("options", ["10pt", "12pt", "twocolumn", "twocolumn,12pt"])
def test_latex_stays_inside_the_page_in_one_column_and_in_two(tmp_path, options):
    pair = {"School 1": cases.ordinary(), "School 2": cases.ordinary(1)}
    tables = [
        table(pair, terms=["edge", "transitivity"], label="tab:two"),
        table(pair, uncertainty="std_err", observed=True),
        table(compare(*pair.values(), names=pair)),
        table({f"Network {k}": cases.ordinary() for k in range(9)}),
        table(cases.awkward()),
        table(cases.typed()),
        table(cases.census()),
        table(cases.jackknifed().check().results),
        awkward(),
    ]
    log = typeset(tmp_path, tables, rf"\documentclass[{options}]{{article}}")
    assert re.findall(r"Overfull .*|Float too large.*|Missing character.*", log) == []


def test_a_long_table_breaks_across_pages_and_keeps_its_number(tmp_path):
    if not shutil.which("pdftotext"):
        pytest.skip("needs pdftotext")
    network = cases.replicates(40, [0.2])
    fit = cases.fit([f"x{k} = {k} * edge" for k in range(1, 121)], network, alpha=0.02, beta=0.2)
    tables = [table(fit, caption="Long"), table(cases.ordinary(), caption="Next")]
    log = typeset(tmp_path, tables, r"\documentclass[twocolumn,12pt]{article}")
    assert re.findall(r"Overfull .*|Float too large.*", log) == []
    command = ["pdftotext", "-raw", "paper.pdf", "-"]
    printed = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stdout
    assert re.findall(r"x(\d+) ", printed) == [str(k) for k in range(1, 121)]
    assert "Table 1: Continued" in printed and "Table 2: Next" in printed


def test_save_goes_by_the_extension_and_spares_an_audit(tmp_path):
    made = table(cases.ordinary())
    made.save(tmp_path / "t.tex")
    assert (tmp_path / "t.tex").read_text("utf-8") == made.as_latex() + "\n"
    with pytest.raises(SubgraphDSLError, match=r"extension \.docx"):
        made.save(tmp_path / "t.docx")
    (audit := tmp_path / "audit.csv").write_text(verdicts := '"source";"target";"edge"\na;b;1\n')
    with pytest.raises(SubgraphDSLError, match="audit"):
        made.save(audit)
    assert audit.read_text() == verdicts


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"labels": ["one"]}, "a name for each row"),
        ({"labels": {"egde": "Edges"}}, "no term 'egde'"),
        ({"label": "}\\input{x"}, "the key"),
        ({"digits": -1}, "whole number"),
        ({"digits": 99}, "at most"),
        ({"uncertainty": "se"}, '"interval" or "std_err"'),
        ({"level": 0.05}, "level=0.95"),
        ({"fits": [1, 2]}, "a dict of them by name"),
        ({"fits": {}}, "a dict of them by name"),
    ],
)
def test_mistakes(options, message):
    with pytest.raises(SubgraphDSLError, match=message):
        table(**{"fits": cases.ordinary(), **options})
