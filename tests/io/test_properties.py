"""Any input gives a result or one of our errors, and no result is a misreading."""

import csv
import io
from contextlib import suppress

import numpy as np
from hypothesis import example, given, settings
from hypothesis import strategies as st

from subgraphdsl import DataError, SubgraphDSLError
from tests.io.cases import content, edge_rows, expected, matrix_rows, read, simulate

PIECES = [
    *["0", "1", "2", "007", "1.5", "1,5", "1e5", "1e999", "-0", "a", "b", "é", "NA", "-", "TRUE"],
    *["from", "to", "weight", "rep", "round", '"a"', "{}", "V1"],
    *[*',,,;;\t  \n\n\n\r"#%|\0', "\ufeff", "\xa0", "\x0c", "sep=", "9" * 400, "{'weight': 1}"],
]
STARTS = ["", "", "", "from,to\n", ",a,b\n", "dl n=2 ", "dl n=2 format=el1 data:\n", "graph ["]
STARTS += ["*Vertices 2\n*Arcs\n", "%%MatrixMarket matrix coordinate real general\n2 2 1\n"]
cells = st.sampled_from(PIECES[:21] + ["", "0", "1"] * 4)
grids = st.builds(
    lambda rows, delimiter: "\n".join(map(delimiter.join, rows)),
    st.integers(1, 5).flatmap(lambda n: st.lists(st.lists(cells, min_size=n, max_size=n))),
    st.sampled_from(",; \t"),
)
soups = st.builds(
    lambda start, pieces: start + "".join(pieces),
    st.sampled_from(STARTS),
    st.lists(st.sampled_from(PIECES), max_size=40),
)
CHOICES = {
    "directed": [True],
    "threshold": [0, 1.5],
    "layout": ["matrix", "edges"],
    "header": [True, False],
    "comments": [True, False],
    "delimiter": [",", "space"],
    "nodes": [5, "intersection", ["a", 1]],
    "weight": [2, "weight", "none"],
    "replicate": [0, "rep"],
}
options = st.lists(
    st.sampled_from([(name, value) for name in CHOICES for value in CHOICES[name]]), max_size=2
).map(dict)


@settings(max_examples=1000)
@given(st.one_of(grids, soups, st.text(), st.binary()), options)
@example('a,b\n"', {})
def test_any_text(text, options):
    with suppress(SubgraphDSLError):
        result = read(text, **options)
        assert len(result.labels) == result.n_nodes
        assert all(matrix.shape[0] == result.n_nodes for matrix in result)


words = st.text(st.sampled_from('abXY19 ,;"-_.é李'), min_size=1, max_size=4).filter(
    lambda word: word == word.strip() and any(map(str.isalpha, word))
)


@settings(max_examples=400)
@given(
    st.lists(words | st.integers(0, 12), min_size=3, max_size=7, unique=True),
    st.integers(0, 99),
    st.sampled_from(["matrix", "bare matrix", "headerless", "header", "weighted"]),
    st.sampled_from(",;\t "),
)
@example(["X", 0, ";X"], 0, "headerless", ",")
def test_a_table_is_read_rightly_or_refused(labels, seed, kind, delimiter):
    matrix = simulate(len(labels), 1, seed)[0]
    rows = {
        "matrix": matrix_rows(matrix, labels),
        "bare matrix": matrix,
        "headerless": edge_rows(matrix, labels),
        "header": [["source", "target"], *edge_rows(matrix, labels)],
        "weighted": [
            [labels[i], labels[j], matrix[i, j]]
            for i, j in zip(*np.triu_indices(len(labels), 1), strict=True)
        ],
    }[kind]
    csv.writer(stream := io.StringIO(), delimiter=delimiter).writerows(rows)
    try:
        result = read(stream.getvalue())
    except DataError:
        # A table may be ambiguous if it is small, or if its labels hold separators.
        assert len(labels) < 5 or not all(str(label).isalnum() for label in labels)
    else:
        assert content(result) == expected([matrix], None if kind == "bare matrix" else labels)
