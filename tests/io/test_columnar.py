"""Polars and Arrow, wherever a table or a column is taken."""

import datetime
import io
from decimal import Decimal

import numpy as np
import pandas as pd
import polars
import pyarrow
import pytest
from pyarrow import feather

from subgraphdsl import read_networks
from tests.io.cases import NAMES, A, content, edges, mentions, read, refused

PATH = "from,to\na,b\nb,c\n"


@pytest.fixture(params=["polars", "arrow", "parquet"])
def as_table(request, tmp_path):
    def saved(columns):
        polars.DataFrame(columns).write_parquet(tmp_path / "table.parquet")
        return tmp_path / "table.parquet"

    return {"polars": polars.DataFrame, "arrow": pyarrow.table, "parquet": saved}[request.param]


@pytest.mark.parametrize(
    "as_column", [polars.Series, pyarrow.array, lambda cells: pyarrow.chunked_array([cells])]
)
def test_a_column_of_nodes(as_column):
    for measured in (list("abc"), [True, True, True, False]):
        networks = read(PATH, nodes=as_column(list("abcd")), measured=[as_column(measured)])
        assert networks.labels == tuple("abcd")
        assert networks.measured[0].size == 3


def test_a_table_of_nodes(as_table):
    nodes = as_table({"age": [7, 8, 9, 9], "id": list("abcd")})
    assert read(PATH, nodes=nodes).labels == tuple("abcd")


def test_a_table_of_possible_pairs(as_table):
    frame = pd.DataFrame(A, NAMES, NAMES)
    networks = read_networks(frame, possible=as_table(frame.to_dict("list")))
    assert networks.n_pairs == A.sum() // 2


def test_long_ids_beside_gaps(as_table):
    a, b = 2**53 + 1, 2**53 + 3
    survey = as_table({"pupil": [a, b, 5], "friend1": [b, 5, a], "friend2": [5, None, b]})
    arcs = [f"5>{a}", f"5>{b}", f"{a}>5", f"{a}>{b}", f"{b}>5"]
    assert edges(read_networks(survey, directed=True)).split() == arcs


UNUSED = {
    "list": polars.Series([[1], [2, 3]]),
    "array": polars.Series([[1, 2], [3, 4]], dtype=polars.Array(polars.Int8, 2)),
    "struct": polars.Series([{"x": 1}, {"x": 2}]),
    "object": polars.Series([object(), {1}], dtype=polars.Object),
    "binary": polars.Series([b"\xff", b"\0"]),
    "null": polars.Series([None, None]),
    "enum": polars.Series(["x", None], dtype=polars.Enum(["x"])),
    "wide integer": polars.Series([2**100, 3], dtype=polars.Int128),
    "decimal": polars.Series([Decimal("1.5"), None]),
    "time": polars.Series([datetime.time(8), datetime.time(9)]),
    "nanoseconds": polars.Series([1, 2]).cast(polars.Time),
    "duration": polars.Series([datetime.timedelta(1), None]),
    "zoned": polars.Series([datetime.datetime(2020, 1, 1, tzinfo=datetime.UTC), None]),
    "far date": polars.Series([10**7, 1]).cast(polars.Date),
    "far dates": polars.Series([[10**7], [1]]).cast(polars.List(polars.Date)),
}


@pytest.mark.parametrize("kind", UNUSED)
def test_an_unused_polars_column_does_no_harm(kind):
    table = polars.DataFrame({"from": ["a", "b"], "to": ["b", "c"], "extra": UNUSED[kind]})
    assert edges(read_networks(table)) == "a-b b-c"
    assert edges(read_networks(polars.concat([table] * 4), weight="none")) == "a-b b-c"
    nodes = polars.DataFrame({"id": ["a", "b"], "age": [7, 8], "extra": UNUSED[kind]})
    assert read("from,to\na,b\n", attributes=nodes).attributes["age"].tolist() == [7, 8]


@pytest.mark.parametrize("kind", sorted(UNUSED.keys() - {"object", "wide integer", "far dates"}))
def test_an_unused_column_of_a_file_does_no_harm(kind, tmp_path):
    table = polars.DataFrame({"from": ["a", "b"], "to": ["b", "c"], "extra": UNUSED[kind]})
    table.write_parquet(tmp_path / "a.parquet")
    assert edges(read_networks(tmp_path / "a.parquet")) == "a-b b-c"


@pytest.mark.filterwarnings("ignore:Feather V1")
def test_feather_1(tmp_path):
    feather.write_feather(pd.read_csv(io.StringIO(PATH)), tmp_path / "a.feather", version=1)
    assert edges(read_networks(tmp_path / "a.feather")) == "a-b b-c"


LONG = pd.DataFrame({"from": list("abcab"), "to": list("bcdbd"), "rep": [1, 1, 1, 2, 2]})


def save_parts(folder, names):
    folder.mkdir()
    for name, rows in zip(names, (LONG[:2], LONG[2:2], LONG[2:]), strict=True):
        rows.to_parquet(folder / name, index=False)
    return folder


@pytest.mark.parametrize("form", ["part-0000{}-1a2b.snappy.parquet", "dask", "hive"])
def test_a_folder_of_parts_is_one_table(form, tmp_path):
    if form == "hive":
        LONG.to_parquet(tmp_path / "table", partition_cols=["rep"], index=False)
    elif form == "dask":
        pytest.importorskip("dask.dataframe").from_pandas(LONG, 3).to_parquet(tmp_path / "table")
    else:
        save_parts(tmp_path / "table", map(form.format, range(3)))
    result = read_networks(tmp_path / "table", nodes="union")
    assert (content(result), result.doubts) == (content(read_networks(LONG)), ())


def test_parts_and_replicates_in_folders(tmp_path):
    for day in ("day1", "day2"):
        (save_parts(tmp_path / day, ["x.parquet", "y.parquet", "z.parquet"]) / "_SUCCESS").touch()
    for given in tmp_path, tmp_path / "day*":
        assert read_networks(given, replicate="none").names == ("day1", "day2")
    rounds = save_parts(tmp_path / "rounds", [f"round{k}.parquet" for k in range(3)])
    assert len(result := read_networks(rounds, replicate="none")) == 3
    assert not mentions(result.doubts, "parts of")
    parts = save_parts(tmp_path / "parts", [f"part-{k}.parquet" for k in range(3)])
    assert mentions(read_networks(parts / "*.parquet", replicate="none").doubts, "parts of one")
    LONG[["from", "to"]].to_parquet(parts / "part-3.parquet")
    with refused("unlike the other parts"):
        read_networks(parts)


@pytest.fixture(params=["spss", "stata 114", "stata 118"])
def save_coded(request, tmp_path):
    """Save a table, with labels for the codes in some of its columns."""

    def save(columns, labels=None):
        frame, path = pd.DataFrame(columns), tmp_path / "table"
        if request.param == "spss":
            pytest.importorskip("pyreadstat").write_sav(frame, path, variable_value_labels=labels)
        else:
            version = int(request.param[-3:])
            frame.to_stata(path, write_index=False, value_labels=labels, version=version)
        return path

    return save


def test_a_survey_from_a_statistics_package(save_coded):
    survey = {"id": [1, 2, 3, 4], "friend1": [2, 1, 4, 3], "friend2": [3, np.nan, 1, np.nan]}
    roster = dict(enumerate(NAMES[:4], 1))
    for labels in None, {"friend1": roster, "friend2": roster}, {"friend2": {1: "the teacher"}}:
        result = read_networks(save_coded(survey, labels), directed=True)
        assert edges(result) == "1>2 1>3 2>1 3>1 3>4 4>3"


def test_columns_that_were_encoded_apart(save_coded):
    columns = {"source": [1, 2, 1], "target": [1, 2, 2], "closeness": [2, 2, 1]}
    labels = {"source": {1: "a", 2: "b"}, "target": {1: "b", 2: "c"}}
    path = save_coded(columns, labels | {"closeness": {1: "weak", 2: "strong"}})
    assert edges(read_networks(path, weight="closeness", threshold=1)) == "a-b b-c"


def test_attributes_and_nodes_from_a_statistics_package(save_coded):
    path = save_coded({"id": list("abcd"), "sex": [1, 2, 2, 1]}, {"sex": {1: "boy", 2: "girl"}})
    result = read(PATH, nodes=path, attributes=path)
    assert result.attributes["sex"].tolist() == ["boy", "girl", "girl", "boy"]


def test_a_file_that_was_cut_short(save_coded):
    path = save_coded({"source": list("ab"), "target": list("bc")})
    with refused("cannot be read as (an SPSS|a Stata) file"):
        read(path.read_bytes()[:200])


def test_what_spss_declares_missing_is_nobody(tmp_path):
    survey = pd.DataFrame({"id": [1, 2, 3], "friend1": [2, 3, 1], "friend2": [3, 42, 42]})
    write = pytest.importorskip("pyreadstat").write_sav
    write(survey, tmp_path / "a.zsav", missing_ranges={"friend2": [42]}, compress=True)
    assert edges(read_networks(tmp_path / "a.zsav", directed=True)) == "1>2 1>3 2>3 3>1"
