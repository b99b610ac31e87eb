"""Node attributes and covariates, matched to the nodes and the replicates."""

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from subgraphdsl import read_networks
from subgraphdsl.io import read_attributes, read_covariate
from tests.io.cases import NAMES, STACK, A, as_text, mentions, read, refused, save_workbook

FRAME = pd.DataFrame(A, NAMES, NAMES)
PUPILS = pd.DataFrame(
    {
        "class": ["2E1", "2E2", "2E1"] * 3,
        "sex": list("FFFFTFFFF"),
        "room": ["01", "1", "02"] * 3,
        "age": range(10, 19),
        "height": np.arange(9) / 4,
        "boarder": [True, False, False] * 3,
    },
    index=NAMES,
)
SHUFFLED = PUPILS.sample(frac=1, random_state=0)


def written(path, text):
    path.write_text(text)
    return path


TABLES = {
    "index": lambda folder: SHUFFLED,
    "last column": lambda folder: SHUFFLED.assign(who=SHUFFLED.index).reset_index(drop=True),
    "nullable": lambda folder: SHUFFLED.convert_dtypes().astype({"sex": "category"}),
    "dict": lambda folder: SHUFFLED.to_dict(),
    "repeated rows": lambda folder: pd.concat([SHUFFLED, PUPILS]),
    "csv": lambda folder: written(folder / "a.csv", SHUFFLED.to_csv()),
    "row numbers": lambda folder: written(folder / "a.csv", SHUFFLED.reset_index().to_csv()),
    "R": lambda folder: written(folder / "a.txt", SHUFFLED.to_csv(sep=" ", index_label=False)),
    "decimal commas": lambda folder: written(
        folder / "a.csv", SHUFFLED.to_csv(sep=";", decimal=",")
    ),
    "workbook": lambda folder: save_workbook(
        folder / "a.xlsx", {"a": [["id", *PUPILS], *SHUFFLED.reset_index().values.tolist()]}
    ),
}


@pytest.mark.parametrize("form", TABLES)
def test_attributes_are_matched_by_label(form, tmp_path):
    found = read_networks(FRAME, attributes=TABLES[form](tmp_path)).attributes
    assert found.to_dict() == PUPILS.to_dict()
    assert [found[name].dtype.kind for name in ("age", "height", "boarder")] == list("ifb")


def test_data_without_labels_take_rows_in_order():
    ranks = [3, 1, 2, 0, 4, 5, 6, 8, 7]
    for table in ({"rank": ranks}, pd.DataFrame({"rank": ranks}, NAMES)):
        assert read_networks(A, attributes=table).attributes["rank"].tolist() == ranks
    table = pd.DataFrame({"id": ranks, "twice": np.multiply(ranks, 2)})
    assert read_networks(A, attributes=table).attributes["twice"].tolist() == list(range(0, 18, 2))


def test_saved_row_numbers_are_not_the_labels(tmp_path):
    table = pd.DataFrame({"pupil": [3, 2, 1], "class": list("cba")})
    path = written(tmp_path / "a.csv", table.to_csv())
    found = read("from,to\n1,2\n2,3\n", attributes=path).attributes
    assert found.to_dict() == {"class": {1: "a", 2: "b", 3: "c"}}


def test_unknown_and_missing_nodes(tmp_path):
    path = written(tmp_path / "a.csv", "id,age,drug\nAnn,NA,none\nBob,7,\nZed,8,x\n")
    networks = read_networks(FRAME, attributes=path)
    assert networks.attributes.notna().sum().tolist() == [1, 1]
    assert networks.attributes.loc["Ann", "drug"] == "none"
    assert mentions(networks.notes, "not in the networks: 'Zed'")
    assert mentions(networks.notes, "missing for 7 nodes")


def test_attributes_of_two_sides():
    text = "from,to\n1,1\n2,1\n2,2\n"
    rows, columns = pd.Series(["a", "b"], [1, 2], name="x"), pd.Series(["d", "c"], [2, 1], name="x")
    table = pd.DataFrame(
        {"id": [1, 2] * 2, "x": list("abcd"), "side": ["row"] * 2 + ["column"] * 2}
    )
    for attributes in ((rows, columns), table):
        found = read(text, bipartite=True, attributes=attributes).attributes
        assert found.to_dict("list") == table[["side", "x"]].to_dict("list")
    with refused("both a row and a column"):
        read(text, bipartite=True, attributes=rows)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (PUPILS.reset_index(drop=True), "no column, and no index, with the labels"),
        (pd.concat([PUPILS, PUPILS[:1].assign(age=3)]), "several rows for the node 'Ann'.*'age'"),
        (pd.concat([PUPILS, PUPILS["age"]], axis=1), "two columns called 'age'"),
        (PUPILS[[]], "no named column"),
        (list("abcdefghi"), "must be a file, a DataFrame"),
        ("absent.csv", "no file 'absent.csv'"),
    ],
)
def test_bad_attributes(table, message):
    with refused(message):
        read_networks(FRAME, attributes=table)


def test_attributes_need_names_and_enough_rows(tmp_path):
    with refused("have no names"):
        read_networks(FRAME, attributes=written(tmp_path / "a.csv", PUPILS.to_csv(header=False)))
    with refused("8 rows for 9 nodes"):
        read_networks(A, attributes={"age": range(8)})


DAYS = read_networks({f"day {r + 1}": pd.DataFrame(STACK[r], NAMES, NAMES) for r in range(3)})
APART = ~np.eye(9, dtype=bool)
DISTANCES = np.abs(np.subtract.outer(np.arange(9) ** 2, np.arange(9) ** 2))
KINDS = np.where(DISTANCES % 2, "odd", "even").astype(object)


def test_a_covariate_of_replicates(tmp_path):
    for value in (
        list("abb"),
        np.array(list("abb")),
        "a,b,b",
        {"day 3": "b", "day 1": "a", "day 2": "b"},
        pd.Series(list("bba"), [3, 2, 1]),
        pd.Series(list("abb")),
        written(tmp_path / "a.csv", "assay\na\nb\nb\n"),
        written(tmp_path / "b.csv", "day,assay\n2,b\n1,a\n3,b\n"),
    ):
        assert read_covariate("assay", value, DAYS).tolist() == list("abb")
    assert read_covariate("dose", "1,2.5,4", DAYS).tolist() == [1, 2.5, 4]


@pytest.mark.parametrize("matrix", [DISTANCES, KINDS], ids=["numbers", "text"])
def test_a_covariate_of_pairs(matrix, tmp_path):
    frame = pd.DataFrame(matrix, NAMES, NAMES)
    mixed = frame.sample(frac=1, random_state=0).sample(frac=1, axis=1, random_state=1)
    for value in (
        matrix,
        matrix.tolist(),
        mixed,
        frame.reset_index(),
        frame.where(APART),
        frame.where(np.triu(APART)),
        written(tmp_path / "a.csv", mixed.to_csv()),
        written(tmp_path / "b.csv", frame.iloc[::-1, ::-1].to_csv(index=False)),
        written(tmp_path / "c.csv", as_text(matrix)),
    ):
        found = read_covariate("x", value, DAYS)
        assert np.array_equal(found[APART], matrix[APART])
        assert not pd.isna(found).any()


def test_numbers_in_a_bare_file_are_not_labels(tmp_path):
    steps = np.abs(np.subtract.outer(range(9), range(9)))
    found = read_covariate("x", written(tmp_path / "a.csv", as_text(steps)), read_networks(STACK))
    assert np.array_equal(found[APART], steps[APART])


def test_covariates_of_directed_and_bipartite_networks():
    cells = np.arange(81).reshape(9, 9)
    arcs = read_networks(np.triu(A), directed=True)
    assert np.array_equal(read_covariate("x", sparse.csr_array(cells), arcs)[APART], cells[APART])
    web = read_networks(FRAME[:4], bipartite=True)
    found = read_covariate("x", pd.DataFrame(cells, NAMES, NAMES).iloc[::-1], web)
    assert np.array_equal(found[:4, 4:], cells[:4])
    assert np.array_equal(found, found.T)


@pytest.mark.parametrize(
    ("value", "message"),
    [
        (list("ab"), "has 2 values.*each of the 3 replicates.*shape \\(9, 9\\)"),
        (3, "must be a list or a matrix"),
        (["a", None, "b"], "no value for day 2"),
        ({"day 1": "a"}, "no entry for the replicate 'day 2'"),
        (DISTANCES[1:], "has the shape \\(8, 9\\)"),
        (pd.DataFrame(DISTANCES, NAMES, NAMES).iloc[1:, 1:], "no row for 'Ann'"),
        (np.where(DISTANCES == 3, np.nan, DISTANCES), "gaps.*'Bob', 'Cy'"),
        (np.arange(81).reshape(9, 9), "not symmetric"),
        ("absent.csv", "no file"),
    ],
)
def test_bad_covariates(value, message):
    with refused(message):
        read_covariate("x", value, DAYS)


def test_attributes_without_a_network(tmp_path):
    path = written(tmp_path / "a.csv", PUPILS.to_csv())
    assert read_attributes(path).to_dict("list") == PUPILS.to_dict("list")
    assert read_attributes(f"{path},{path}", bipartite=True)["side"][8:10].tolist() == [
        "row",
        "column",
    ]


def test_a_column_without_a_name_is_not_lost_silently(tmp_path):
    (path := tmp_path / "pupils.csv").write_text("Details,,Values\nname,class,age\na,x,7\nb,y,8\n")
    assert mentions(read("from,to\na,b\n", attributes=path).doubts, "has no name, and was ignored")


@pytest.mark.parametrize("odd", ["RED", "Red", "red."])
def test_values_that_are_nearly_the_same_get_a_warning(odd):
    teams = {"team": {"a": "red", "b": odd, "c": "blue"}}
    result = read("from,to\na,b\nb,c\n", attributes=teams, nodes="union")
    assert result.attributes["team"].tolist() == ["red", odd, "blue"]
    assert (
        len(result.doubts) == 1 and "'team'" in result.doubts[0] and repr(odd) in result.doubts[0]
    )


def test_an_attribute_of_one_side(tmp_path):
    (path := tmp_path / "plants.csv").write_text("plant,height\nSalvia,40\nThymus,10\n")
    for given in path, (path, None), f"{path},":
        result = read("from,to\nSalvia,Apis\nThymus,Apis\n", bipartite=True, attributes=given)
        assert result.attributes["height"].fillna(-1).tolist() == [40, 10, -1]
        assert mentions(result.notes, "Only the rows have the attributes 'height'")
        assert not mentions(result.notes, "missing")


@pytest.mark.parametrize(
    ("cells", "is_doubt"),
    [("1,200 950", True), ("1.200 9,5", True), ("1,200 9,5", False), ("1.200 9.5", False)],
)
def test_a_mark_that_could_stand_between_thousands(cells, is_doubt, tmp_path):
    (path := tmp_path / "pay.tsv").write_text("id\tpay\na\t{}\nb\t{}\n".format(*cells.split()))
    result = read("from,to\na,b\n", attributes=path, nodes="union")
    assert result.attributes["pay"]["a"] == 1.2
    assert bool(mentions(result.doubts, "between thousands")) == is_doubt
