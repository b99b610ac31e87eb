"""`missing=` and `aggregate=`, against pandas and against the same data without codes."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from subgraphdsl import read_networks
from tests.io.cases import A, as_text, content, edges, matrix_rows, mentions, read, refused


def sightings():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(rng.integers(7, size=(150, 2)), columns=["from", "to"])
    frame = frame.assign(day=rng.integers(2, size=150), count=rng.integers(4, size=150))
    return frame[frame["from"] != frame["to"]]


@pytest.mark.parametrize("directed", [True, False])
@pytest.mark.parametrize(("how", "weight"), [("sum", "count"), ("max", "count"), ("sum", "none")])
def test_a_pairs_rows_are_combined_within_each_replicate(how, weight, directed):
    frame = sightings()
    ends = frame[["from", "to"]].to_numpy()
    i, j = (ends if directed else np.sort(ends)).T
    totals = (
        frame["count"]
        .groupby([frame["day"].to_numpy(), i, j])
        .agg("size" if weight == "none" else how)
    )
    right = np.zeros((2, 7, 7), dtype=int)
    right[tuple(np.transpose(totals.index[totals > 2].tolist()))] = 1
    right = right if directed else right + right.swapaxes(1, 2)
    kind = nx.MultiDiGraph if directed else nx.MultiGraph
    graph = nx.from_pandas_edgelist(frame, "from", "to", ["day", "count"], kind)
    options = {"replicate": "day", "weight": weight, "aggregate": how, "threshold": 2}
    for data in (frame, graph):
        networks = read_networks(data, directed=directed, nodes=range(7), **options)
        assert np.array_equal([x.toarray() for x in networks], right)


def test_sightings_and_tries_are_added_up():
    text = "from,to,seen,n\na,b,1,2\nb,a,2,2\nb,c,0,1\nb,c,1,4\na,c,0,3\na,c,,5\n"
    trials = read(text, weight="seen", trials="n", aggregate="sum").trials
    assert trials.seen.tolist() == [3, 1]
    assert trials.tries.tolist() == [[0, 4, 3], [4, 0, 5], [3, 5, 0]]


def test_rows_that_pass_only_together():
    text = "from,to,w\na,b,0.1\na,b,0.2\nb,c,0.2\nb,c,0.2\n"
    assert mentions(read(text, threshold=0.3).doubts, "1 pair would pass")
    assert edges(read(text, threshold=0.3, aggregate="sum")) == "b-c"


def test_a_sum_does_not_hide_codes():
    text = "from,to,w\na,b,3\na,b,{0}\nb,c,1\nb,c,{0}\n"
    for code in (99, -9):
        networks = read(text.format(code), threshold=2, aggregate="sum")
        assert mentions(networks.doubts, f"missing={code}")
        assert edges(read(text.format(code), threshold=2, aggregate="sum", missing=code)) == "a-b"
    with refused("is -1.*--missing"):
        read(text.format(-1), trials=5, aggregate="sum")


def test_aggregate_is_for_lists():
    with refused("needs one pair on each row"):
        read("id,friend1,friend2\na,b,c\nb,a,\n", aggregate="sum", threshold=1)
    with refused("aggregate.* is for an edge list"):
        read_networks(A, aggregate="sum")


@pytest.mark.parametrize("code", [9, -1, 99, "refused"])
def test_a_code_in_a_matrix_is_an_unmeasured_pair(code):
    cells, known = A.astype(object), ~np.eye(9, dtype=bool)
    cells[0, 4] = cells[4, 0] = code
    known[0, 4] = known[4, 0] = False
    text = as_text(matrix_rows(cells))
    with refused("--missing") as caught:
        read(text)
    assert "threshold=0" not in str(caught.value)
    results = [read(text, missing=code), read(text, missing=[str(code)], threshold=0)]
    if code != "refused":
        forms = cells.astype(int), sparse.csr_array(cells.astype(int))
        results += [read_networks(form, missing=code) for form in forms]
    for networks in results:
        assert np.array_equal(networks[0].toarray(), A * known)
        assert np.array_equal(networks.measured[0].matrix(), known)


def test_a_code_among_weights_may_be_a_node_too():
    networks = read("from,to,weight\n1,2,9\n2,9,1\n9,1,0\n", missing=9)
    assert (networks.labels, edges(networks), networks.measured[0].size) == ((1, 2, 9), "2-9", 2)


@pytest.mark.parametrize("codes", [[77, 88], ["DK", "refused"]])
def test_codes_in_a_survey_are_nobody(codes):
    text = "id,friend1,friend2\n1,{0},2\n2,{1},{1}\n3,1,{0}\n"
    networks = read(text.format(*codes), missing=codes, directed=True)
    assert content(networks) == content(read(text.format("", ""), directed=True))
    typeset = read(text.format("\u22129", -9), missing=-9, directed=True)
    assert content(typeset) == content(networks)
    with refused("lists that as nobody"):
        read(text.format(*codes), missing=[3])
