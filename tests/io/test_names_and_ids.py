"""What the names of an edge list's columns decide, and ids that have lost digits."""

import io
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest

from subgraphdsl import read_networks
from tests.io.cases import as_text, edges, mentions, read, refused

ARCS = [("a", "b"), ("a", "c"), ("b", "c")]
LONG = [720575940600000001 + 1237 * k**3 for k in range(12)]


@pytest.mark.parametrize(
    "names",
    [
        ("pre", "post"),
        ("bodyId_pre", "bodyId_post"),
        ("Presynaptic neuron", "Postsynaptic neuron"),
        ("From Account", "To Account"),
        ("mentor", "mentee"),
        ("citing_paper", "cited_paper"),
        ("actor", "recipient"),
    ],
)
@pytest.mark.parametrize("step", [1, -1])
def test_names_decide_the_direction(names, step):
    text = as_text(row[::step] for row in [names, *ARCS])
    for data in (io.StringIO(text), pd.read_csv(io.StringIO(text))):
        assert edges(read_networks(data, directed=True)) == "a>b a>c b>c"


def test_named_ends_that_are_not_side_by_side():
    text = "post_id,post_type,pre_id,pre_type\n12,motor,11,inter\n13,motor,12,motor\n"
    assert edges(read(text, directed=True)) == "11>12 12>13"
    text = "region,n_sites,bodyId_post,bodyId_pre\nR1,3,12,11\nR2,4,13,12\n"
    assert edges(read(text, directed=True)) == "11>12 12>13"


def test_pre_and_post_may_be_two_measurements():
    networks = read("student,partner,pre,post\na,b,1,0\nb,c,1,1\n")
    assert [edges(networks, r) for r in (0, 1)] == ["a-b b-c", "b-c"]


def test_names_do_not_swap_the_sides_of_a_bipartite_network():
    networks = read("receptor,ligand\nr1,l1\nr1,l2\n", bipartite=True, header=True)
    assert networks.labels == ("r1", "l1", "l2")


@pytest.mark.parametrize(
    "header",
    ["#Official Symbol A\tOfficial Symbol B\tSystem", "# post\tpre\tRegion", "% p1 p2 how"],
)
def test_a_commented_header(header):
    networks = read(f"{header}\na\tb\tx\nb\tc\ty\n", nodes=3, directed=True)
    assert edges(networks) == ("b>a c>b" if "post" in header else "a>b b>c")
    assert not networks.doubts
    assert mentions(networks.notes, "was read as the header")


@pytest.mark.parametrize(
    "text",
    [
        "# protein interaction network\na b 1\nb c 1\nc d 0\n",
        "# caller,callee,answered\na,b,1\nb,c,1\nc,d,0\n",
        "# first wave, all pupils, cleaned\na,b,1\nb,c,1\nc,d,0\n",
        "# gene names, node ids, and more\nstudent,partner,w\na,b,1\nb,c,1\nc,d,0\n",
    ],
)
def test_a_remark_is_no_header(text):
    assert edges(read(text)) == "a-b b-c"


@pytest.mark.parametrize("first", ["TP53,ATM", "dnaA,recA", "Ann,Bob"])
def test_a_first_row_that_is_unlike_the_nodes_is_not_dropped_in_silence(first):
    text = f"{first}\nG1,G2\nG2,G3\nG3,G4\n"
    assert mentions(read(text).doubts, "could be an edge")
    assert [read(text, header=choice).n_nodes for choice in (True, False)] == [4, 6]


def test_a_survey_that_is_square_by_accident():
    text = "pupil,grade,alter1,alter2,alter3\n1,7,2,3,\n2,7,1,,\n3,8,4,,\n4,8,,,\n"
    assert edges(read(text, directed=True)) == "1>2 1>3 2>1 3>4"


@pytest.mark.parametrize("nobody", ["NA", 999])
def test_a_survey_of_two_names_is_no_list_with_row_numbers(nobody):
    text = f"id,Q3_1,Q3_2\n1,2,3\n2,{nobody},{nobody}\n3,4,{nobody}\n4,1,2\n"
    assert edges(read(text, directed=True)) == "1>2 1>3 3>4 4>1 4>2"


def test_rows_labelled_by_several_columns():
    body = "Bats,Myotis,a,2,0\nBats,Myotis,b,0,5\n"
    options = {"bipartite": True, "threshold": 0}
    right = "Bats Myotis a-flea Bats Myotis b-tick"
    assert edges(read(f"Order,Genus,Species,flea,tick\n{body}", **options)) == right
    assert edges(read(f",,,flea,tick\n{body}", **options)) == right
    assert len(read("order,species,day1,day2\nx,p,1,0\ny,q,1,1\n", bipartite=True)) == 2
    text = f"kind,first,second,flea,tick\n{body}"
    with refused("row_labels="):
        read(text, **options)
    assert edges(read(text, row_labels=["kind", "first", "second"], **options)) == right


def chain(ids):
    return as_text([["from", "to"], *pairwise(ids)])


@pytest.mark.parametrize("form", ["{:.5E}", "{:.14e}", "{:.18e}", "{:.1f}"])
def test_ids_written_as_floating_point(form):
    with refused("rounded to floating point"):
        read(chain([form.format(x) for x in LONG]))


def test_ids_held_as_floating_point():
    for ids, kind in [(LONG, float), ([2**24 + 2, 5, 2**24 + 4], np.float32)]:
        frame = pd.DataFrame({"from": ids[:-1], "to": ids[1:]})
        assert set(read_networks(frame).labels) == set(ids)
        with refused("'to' has ids such as .* rounded"):
            read_networks(frame.astype({"to": kind}))


@pytest.mark.parametrize("rounded", [lambda x: x // 1000 * 1000, lambda x: int(float(x))])
def test_rounded_ids_that_are_written_in_full(rounded):
    assert mentions(read(chain(list(map(rounded, LONG)))).doubts, "rounded to floating point")


@pytest.mark.parametrize("ids", [LONG, ["99999", "1e+05", "100001"], ["2310009E13", "a", "b"]])
def test_ids_that_are_whole(ids):
    networks = read(chain(ids))
    assert networks.n_nodes == len(ids)
    assert not mentions(networks.doubts, "rounded")
