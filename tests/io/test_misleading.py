"""Small invented files that are easy to misread, and the right result of each."""

import json
import re
from pathlib import Path

import pytest

from subgraphdsl import DataError, read_networks
from tests.io.cases import pairs

FOLDER = Path(__file__).with_name("misleading")
CASES = {case["file"]: case for case in json.loads((FOLDER / "expected.json").read_text())}
FACTS = ("n_nodes", "edges", "directed", "arcs", "labels")
# The files that are not read rightly at once, and the options that their messages name.
CURES = {
    "effort_column.csv": {"exclude": "Num. of voles examined"},
    "unnamed_totals.csv": {"exclude": "All visitors"},
    "code_mid_row.csv": {"missing": 999},
    "two_codes.csv": {"missing": [-9, -7]},
    "site_first.csv": {"source": "plant", "target": "pollinator"},
    "ids_restart.csv": {"nested": "school"},
    "rows_by_region.csv": {"aggregate": "sum"},
    "blank_score.txt": {"weight": "none"},
    "row_per_scan.csv": {"aggregate": "sum"},
}
TO_EDIT = ("names_in_one_cell.csv", "negative_flag.txt")


def outcome(case, **more):
    """Whether the file is read rightly, and the warnings or the error."""
    try:
        result = read_networks(FOLDER / case["file"], **case["options"], **more)
    except DataError as error:
        return False, str(error)
    found = {
        "n_nodes": result.n_nodes,
        "edges": [matrix.nnz // (1 if result.directed else 2) for matrix in result],
        "directed": result.directed,
        "arcs": sorted(map(list, pairs(result[0], result.labels))),
        "labels": list(result.labels),
    }
    right = {key: case[key] for key in FACTS if key in case}
    return bool(right) and right.items() <= found.items(), " ".join(result.doubts)


@pytest.mark.parametrize("case", CASES.values(), ids=CASES)
def test_a_file_is_read_rightly_or_its_fault_is_named(case):
    is_right, said = outcome(case)
    if case["file"] in (*CURES, *TO_EDIT) or "n_nodes" not in case:
        assert re.search(case["mentions"], said), said
    else:
        assert is_right, said


@pytest.mark.parametrize("file", CURES)
def test_the_option_that_is_named_is_the_cure(file):
    said = outcome(CASES[file])[1]
    assert all(f"{option}=" in said for option in CURES[file]), said
    assert outcome(CASES[file], **CURES[file])[0]
