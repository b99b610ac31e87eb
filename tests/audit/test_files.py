"""The audit file: what a spreadsheet may do to it, what is refused, and what is never lost."""

import csv
import json
import shutil
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from subgraphdsl import DataError, NoisyNetworkModel, SubgraphDSLError, plan_audit, read_networks
from subgraphdsl.cli import main
from tests.audit.cases import Case

STORED = Path(__file__).parent / "stored"
AWKWARD = ["007", "SEPT2", "1E5", "=A1", "-x", "a;=b", 'q"t', "a,b", "NA", "TRUE", "Zoë", "'s"]
AWKWARD += ["#1", "1.10", 12, 123456789012345678, "3/4", "two\nlines"]
FORMULA = "count(edge) + transitivity"


@pytest.fixture(scope="module")
def case():
    return Case("undirected", np.random.default_rng(0), len(AWKWARD))


@pytest.fixture(scope="module")
def networks(case):
    return read_networks([pd.DataFrame(x.toarray(), AWKWARD, AWKWARD) for x in case.networks])


@pytest.fixture(scope="module")
def plan(networks):
    return plan_audit(FORMULA, networks, 120, seed=0)


@pytest.fixture(scope="module")
def filled(case, plan):
    frame = plan.to_frame()
    i, j = ([AWKWARD.index(label) for label in frame[end]] for end in ("source", "target"))
    return frame.assign(edge=case.truth[i, j].astype(int))


def fit(networks, audit):
    return NoisyNetworkModel(FORMULA, networks, audit=audit).fit().to_frame()


@pytest.fixture
def rows(plan, filled, tmp_path):
    """The cells of the saved plan, with the verdicts typed in."""
    plan.save(tmp_path / "plan.csv")
    with (tmp_path / "plan.csv").open(encoding="utf-8-sig", newline="") as file:
        header, *rows = csv.reader(file)
    assert header == ["source", "target", "edge", "stratum", "stratum_size"]
    assert {row[2] for row in rows} == {""}
    return [header, *([*r[:2], str(x), *r[3:]] for r, x in zip(rows, filled["edge"], strict=True))]


def saved(rows, folder, encoding="utf-8", **dialect):
    with (folder / "audit.csv").open("w", encoding=encoding, newline="") as file:
        csv.writer(file, **dialect).writerows(rows)
    return folder / "audit.csv"


def in_column(k, change):
    return lambda rows: [rows[0], *([*r[:k], change(r[k]), *r[k + 1 :]] for r in rows[1:])]


EDITS = {
    "none": lambda rows: rows,
    "sorted": lambda rows: [rows[0], *sorted(rows[1:])],
    "columns added and moved": lambda rows: [["by", *row[::-1], "a remark"] for row in rows],
    "capitals": lambda rows: [["Source", "TARGET ", "Edge", "Stratum", "Stratum size"], *rows[1:]],
    "title and blank rows": lambda rows: [["My audit"], [], *rows[:9], [""] * 5, *rows[9:], []],
    "words": in_column(2, {"1": "Yes", "0": " no"}.get),
    "truth values": in_column(2, {"1": "TRUE", "0": "FALSE"}.get),
    "decimals": in_column(2, lambda cell: cell + ",00"),
    "decimal sizes": in_column(4, lambda cell: cell + ".0"),
    "apostrophes taken as marks": in_column(
        0, lambda cell: cell if cell == "'s" else cell.removeprefix("'")
    ),
    "zeros lost": in_column(1, lambda cell: {"'007": "7", "'1.10": "1.1"}.get(cell, cell)),
    "ends swapped": lambda rows: [rows[0], *([r[1], r[0], *r[2:]] for r in rows[1:])],
}


@pytest.mark.parametrize("edit", EDITS)
def test_edits_in_a_spreadsheet_change_nothing(edit, rows, networks, filled, tmp_path):
    found = fit(networks, saved(EDITS[edit](rows), tmp_path))
    pd.testing.assert_frame_equal(found, fit(networks, filled))


@pytest.mark.parametrize(
    ("encoding", "delimiter"), [("utf-8-sig", ";"), ("utf-16", "\t"), ("cp1252", ",")]
)
def test_separators_and_encodings(encoding, delimiter, rows, networks, filled, tmp_path):
    found = fit(networks, saved(rows, tmp_path, encoding, delimiter=delimiter))
    pd.testing.assert_frame_equal(found, fit(networks, filled))


def test_labels_that_a_spreadsheet_would_change_are_marked_as_text(rows):
    cells = {cell for row in rows for cell in row[:2]}
    assert {"'007", "'SEPT2", "'1E5", "'=A1", "'TRUE", "'123456789012345678", "12"} <= cells


def test_a_workbook(plan, networks, filled, tmp_path):
    openpyxl = pytest.importorskip("openpyxl")
    plan.save(tmp_path / "audit.xlsx")
    book = openpyxl.load_workbook(tmp_path / "audit.xlsx")
    for row, verdict in zip(book.active.iter_rows(min_row=2), filled["edge"], strict=True):
        assert [cell.data_type for cell in row[:2]] == ["s", "s"]
        row[2].value = bool(verdict)
    book.create_sheet("remarks", 0).append(["done by", "the lab"])
    book.save(tmp_path / "audit.xlsx")
    pd.testing.assert_frame_equal(fit(networks, tmp_path / "audit.xlsx"), fit(networks, filled))


def test_rows_without_a_verdict_are_left_out_and_counted(rows, networks, filled, tmp_path):
    for row, blank in zip(rows[-20:], ["", "NA"] * 10, strict=True):
        row[2] = blank
    results = NoisyNetworkModel(FORMULA, networks, audit=saved(rows, tmp_path)).fit()
    pd.testing.assert_frame_equal(results.to_frame(), fit(networks, filled[:-20]))
    assert any("20 of the 120 pairs" in note for note in results.notes)


def with_cell(row, column, cell):
    def edit(rows):
        rows[row - 1][column] = cell(rows) if callable(cell) else cell
        return rows

    return edit


FAULTS = {
    r"row 5: '2-Sep' is no node": with_cell(5, 0, "2-Sep"),
    r"row 6: a label is blank": with_cell(6, 1, ""),
    r"row 7: .* paired with itself": with_cell(7, 0, lambda rows: rows[6][1]),
    r"row 122: .* repeated from row 3": lambda rows: [*rows, rows[2]],
    r"row 8: the verdict 'maybe'": with_cell(8, 2, "maybe"),
    r"row 9: the verdict '2'": with_cell(9, 2, "2"),
    r"row 10: the stratum is blank": with_cell(10, 3, ""),
    r"row 12: the strata do not add up.* 'l'": with_cell(12, 3, "l"),
    r"row 11: stratum_size must be a whole": with_cell(11, 4, "many"),
    r"row 121: stratum \d+ has the size 9,999": with_cell(121, 4, "9999"),
    r"more rows than its size": in_column(4, lambda cell: "2"),
    r"do not add up.* 153 possible": lambda rows: [row for row in rows if row[3] != "1"],
    r"stratum '1' .* too few verdicts.* row \d+": lambda rows: [
        [*row[:2], "" if row[3] == "1" else row[2], *row[3:]] for row in rows
    ],
    r"no verdicts yet": in_column(2, lambda cell: ""),
    r"no stratum_size": lambda rows: [row[:4] for row in rows],
    r"needs a header": lambda rows: rows[1:],
    r"two columns called edge": lambda rows: [[*row, row[2]] for row in rows],
    r"no pairs": lambda rows: rows[:1],
}


@pytest.mark.parametrize("message", FAULTS)
def test_a_fault_is_named_with_its_row(message, rows, networks, tmp_path):
    with pytest.raises(DataError, match=message):
        fit(networks, saved(FAULTS[message](rows), tmp_path))


def test_an_impossible_pair_is_named():
    case = Case("possible", np.random.default_rng(0))
    audit = case.audit(20)
    audit.loc[3, ["source", "target"]] = np.argwhere(np.triu(~case.possible, 1))[0]
    with pytest.raises(DataError, match=r"row 4: .* is impossible"):
        NoisyNetworkModel("edge", case.networks, audit=audit)


def test_labels_that_are_tuples(tmp_path):
    grid = nx.grid_2d_graph(3, 3)
    plan = plan_audit("edge", grid, 36)
    plan.save(tmp_path / "audit.csv")
    table, pairs = pd.read_csv(tmp_path / "audit.csv"), plan.to_frame()
    table["edge"] = list(map(grid.has_edge, pairs["source"], pairs["target"]))
    assert NoisyNetworkModel("count(edge)", grid, audit=table).fit().params.iloc[0] == 12


@pytest.mark.parametrize("name", ["audit.csv", "audit.xlsx"])
def test_the_first_stored_audits_still_give_their_fit(name):
    """The files in `stored` must never change. They are a simulated audit of simulated data."""
    networks = read_networks(STORED / "contacts.csv", replicate="round")
    expected = json.loads((STORED / "fit.json").read_text())
    results = NoisyNetworkModel(expected["formula"], networks, audit=STORED / name).fit()
    assert results.params.tolist() == pytest.approx(expected["estimate"], rel=1e-9)
    assert results.bse.tolist() == pytest.approx(expected["std_err"], rel=1e-9)


def test_the_commands_and_that_none_overwrites_an_audit(tmp_path, monkeypatch, capsys):
    shutil.copytree(STORED, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    data = [FORMULA, "contacts.csv", "--replicate", "round"]
    assert main(["audit", *data, "--pairs", "60", "--seed", "1", "-o", "new.csv"]) == 0
    assert "Forecast" in capsys.readouterr().out
    assert main(["audit", *data, "--pairs", "30", "--extend", "new.csv", "-o", "more.xlsx"]) == 0
    assert len(pd.read_excel("more.xlsx")) == 90
    capsys.readouterr()
    assert main(["fit", *data, "--audit", "audit.csv", "--format", "json"]) == 0
    assert json.loads(capsys.readouterr().out)["method"] == "audit"

    for words in (
        ["audit", *data, "-o", "audit.csv"],
        ["audit", *data, "--extend", "new.csv", "-o", "new.csv"],
        ["fit", *data, "--audit", "audit.csv", "-o", "audit.csv"],
        ["fit", *data, "-o", "audit.csv"],
        ["fit", *data, "--format", "csv", "-o", "audit.xlsx"],
        ["fit", *data, "--edge-probabilities", "audit.csv"],
    ):
        assert main(words) == 2
        assert "overwrite" in capsys.readouterr().err
    for name in "audit.csv", "audit.xlsx":
        assert Path(name).read_bytes() == (STORED / name).read_bytes()


def test_a_plan_is_saved_only_to_a_new_csv_or_workbook(plan, tmp_path):
    for path, cause in (tmp_path / "a.txt", r"\.csv or \.xlsx"), (tmp_path / "no/a.csv", "folder"):
        with pytest.raises(SubgraphDSLError, match=cause):
            plan.save(path)
