"""Nodes that are unlike the rest, and `exclude`, which leaves them out."""

from itertools import product

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from subgraphdsl import read_networks
from tests.benchmarks.evidence.odd_nodes import KINDS, alarms, is_alarmed
from tests.io.cases import (
    NAMES,
    STACK,
    A,
    as_text,
    content,
    edge_rows,
    edges,
    expected,
    mentions,
    read,
    refused,
)

RNG = np.random.default_rng(0)
VISITS = pd.DataFrame(
    RNG.integers(1, 10, (12, 6))
    * ((RNG.random((12, 6)) < 0.5) | np.eye(12, 6, dtype=bool) | np.eye(12, 6, -6, dtype=bool)),
    [f"Planta {letter}" for letter in "abcdefghijkl"],
    ["Apis", "Bombus", "Eristalis", "Osmia", "Pieris", "Xylocopa"],
)
MARGINS = {
    "Num. of hosts sampled": (0, RNG.integers(1, 12, 12), "named like a quantity"),
    "Frequency of occurrences": (6, RNG.random(12).round(2) + 0.01, "named like a quantity"),
    "Blüten": (0, RNG.integers(40, 400, 12), "far above"),
    "Insgesamt": (3, VISITS.sum(axis=1), "sums"),
    "Apidae": (3, VISITS.iloc[:, :3].sum(axis=1), "sums"),
    "Others": (2, VISITS.iloc[:, 2:5].sum(axis=1), "sums"),
}


def melted(frame):
    rows = frame.stack().rename_axis(["source", "target"]).rename("weight").reset_index()
    return rows[rows.weight > 0]


def in_form(frame, form):
    return {"matrix": frame, "transposed": frame.T, "list": melted(frame)}[form]


@pytest.mark.parametrize(
    ("label", "form"),
    [
        *product(MARGINS, ["matrix", "transposed"]),
        *product(list(MARGINS)[:4], ["list"]),  # which has no neighbours for a subtotal to be of
    ],
)
def test_a_margin_is_named_and_its_cure_works(label, form):
    place, values, reason = MARGINS[label]
    frame = VISITS.copy()
    frame.insert(place, label, values)
    data, options = in_form(frame, form), {"bipartite": True, "threshold": 0, "nodes": "union"}
    (alarm,) = alarms(read_networks(data, **options))
    assert reason in alarm and f'exclude="{label}"' in alarm
    cured = read_networks(data, exclude=label, **options)
    assert content(cured) == content(read_networks(in_form(VISITS, form), **options))
    assert not cured.doubts
    confirmed = read_networks(data, exclude="none", **options)
    assert label in confirmed.labels and not confirmed.doubts


def test_the_cure_quotes_a_label_that_holds_a_quote():
    frame = VISITS.assign(**{'Abundance"': 30 + np.arange(12)})
    (alarm,) = alarms(read_networks(frame, bipartite=True, threshold=0))
    assert """exclude='Abundance"' (""" in alarm


def test_two_margins_do_not_hide_each_other():
    frame = VISITS.assign(Stunden=RNG.integers(100, 200, 12), Blüten=RNG.integers(90, 900, 12))
    assert len(alarms(read_networks(frame, bipartite=True, threshold=0))) == 2
    frame = VISITS.assign(Alle=VISITS.sum(axis=1), Hours=RNG.integers(1, 5, 12))
    assert len(alarms(read_networks(frame, bipartite=True, threshold=0))) == 2


def test_totals_amid_a_square_matrix():
    weights = np.triu(RNG.integers(0, 4, (12, 12)), 1)
    weights = np.insert(weights + weights.T, 4, (weights + weights.T).sum(axis=0), axis=0)
    weights = np.insert(weights, 4, weights.sum(axis=1), axis=1)
    weights[4, 4] = 0
    assert mentions(read_networks(weights, threshold=0).doubts, "exclude=4")
    assert read_networks(weights, threshold=0, exclude=4).n_nodes == 12


def test_a_row_of_codes_is_pointed_to_missing():
    matrix = A.copy()
    matrix[2] = 9
    assert mentions(read_networks(matrix, directed=True, threshold=0).doubts, "If 9 means not")


def test_an_excluded_margin_needs_no_threshold():
    seen = (VISITS > 0).astype(int)
    frame = seen.assign(Total=seen.sum(axis=1))
    with refused('exclude="Total"'):
        read_networks(frame, bipartite=True)
    cured = read_networks(frame, bipartite=True, exclude="Total")
    assert content(cured) == content(read_networks(seen, bipartite=True))


def ring(ids, strays):
    return as_text(
        [("from", "to"), *zip(ids, np.roll(ids, 1), strict=True), *zip(ids, strays, strict=False)]
    )


@pytest.mark.parametrize(
    ("ids", "strays"),
    [
        (range(1, 8), [999]),
        (range(1, 8), [-9, -7]),
        (range(1, 91), [99]),
        (range(1, 31), [-1, 97, 98, 99]),
        ([100 * k + j for k in range(1, 7) for j in range(1, 21)], [999]),
        ([100 * k + j for k in range(1, 7) for j in range(1, 21)], [0]),
        (range(1001, 1031), [99, 9999]),
        (range(1, 41), [1012]),
        (np.arange(20) ** 3 * 1000 + 1_000_000, [888]),
    ],
)
def test_ids_far_from_the_rest(ids, strays):
    text = ring(list(ids), strays)
    (alarm,) = alarms(read(text, nodes="union"))
    assert f"node: {', '.join(map(str, strays))}." in alarm and "missing=" in alarm
    cured = read(text, nodes="union", exclude=strays)
    assert cured.labels == tuple(ids) and not alarms(cured)
    assert not alarms(read(text, nodes="union", exclude="none"))
    assert not alarms(read(text, nodes=[*ids, *strays]))


@pytest.mark.parametrize(
    "ids",
    [
        range(1, 100),
        range(1000),
        range(-6, 7),
        [*range(1, 21), *range(101, 121)],
        [*range(101, 123), 201, 202],
        [0, 2, 3, 4, 5, 6],
    ],
)
def test_ids_that_only_look_like_codes(ids):
    assert not alarms(read(ring(list(ids), []), nodes="union"))


@pytest.mark.parametrize(
    "cell",
    [
        "Bob, Cy",
        "Bob;Cy;Zed",
        "Bob and Cy",
        "Bob/Cy",
        "['Bob', 'Cy']",
        'c("Bob", "Cy")',
        "1 2",
        "1|2",
    ],
)
def test_a_label_that_lists_other_nodes(cell):
    rows = [("Ann", "Bob"), ("Cy", "Ann"), ("1", "2"), ("Ann", cell)]
    (alarm,) = alarms(read_networks(pd.DataFrame(rows, columns=["from", "to"]), nodes="union"))
    assert repr(cell) in alarm


def test_names_that_are_no_lists():
    rows = [("Mary", "Ann"), ("Mary Ann", "Lee, Kim"), ("Lee", "R&D"), ("AC/DC", "Ann")]
    assert not alarms(read_networks(pd.DataFrame(rows, columns=["from", "to"]), nodes="union"))


def test_ordinary_networks_seldom_get_a_warning():
    rng = np.random.default_rng(0)
    kinds = [(family, kind) for family in KINDS for kind in KINDS[family]]
    assert np.mean([is_alarmed(*each, rng) for each in kinds * 25]) <= 0.02


def labelled(matrix):
    return pd.DataFrame(matrix, NAMES, NAMES)


FORMS = {
    "arrays": (np.array, range(9)),
    "sparse": (sparse.csr_array, range(9)),
    "frames": (labelled, NAMES),
    "lists": (lambda matrix: pd.DataFrame(edge_rows(matrix), columns=["from", "to"]), NAMES),
    "graphs": (lambda matrix: nx.from_pandas_adjacency(labelled(matrix)), NAMES),
    "replicates": (lambda matrix: read_networks(labelled(matrix)), NAMES),
}


@pytest.mark.parametrize("form", FORMS)
def test_excluding_is_deleting_the_rows_and_columns(form):
    make, labels = FORMS[form]
    kept = [0, 2, 3, 4, 5, 6, 7]
    result = read_networks(list(map(make, STACK)), exclude=[labels[1], str(labels[8])])
    assert content(result) == expected(STACK[:, kept][:, :, kept], [labels[k] for k in kept])
    assert mentions(result.notes, "Excluded 2 nodes")


def test_a_node_that_only_one_replicate_has_can_be_excluded():
    result = read_networks([labelled(STACK[0]), labelled(STACK[1]).iloc[:8, :8]], exclude="Ivy")
    assert content(result) == expected(STACK[:2, :8, :8], NAMES[:8])
    with refused("lacks 'Hal'"):
        read_networks([labelled(A), labelled(A).drop(index="Hal", columns="Hal")], exclude="Ivy")


def test_excluding_beside_other_options():
    text = "from,to\n1,2\n2,3\n3,4\n4,999\n"
    assert read(text, nodes=6, exclude=999).labels == range(6)
    result = read(text, nodes=6, exclude=[2, 999])
    assert (result.n_nodes, edges(result), 2 in result.labels) == (6, "3-4", False)
    assert read(text, nodes=[1, 2, 3, 4, 5], exclude=[5, 999]).labels == (1, 2, 3, 4)
    ages = {"age": dict(zip(NAMES, range(9), strict=True))}
    result = read_networks(
        labelled(A), exclude="Bob", attributes=ages, measured=[NAMES], possible=labelled(A) > 0
    )
    assert result.attributes["age"].tolist() == [0, *range(2, 9)]
    assert result.n_pairs == A.sum() // 2 - A[1].sum()
    dl = "dl n=5 format=edgelist1 labels embedded data:\na b\nb c\n"
    assert read(dl, exclude="c").n_nodes == 4


def test_an_excluded_label_is_not_taken_for_a_position():
    result = read_networks(A, nodes=range(1, 10), exclude=1)
    assert content(result) == expected([A[1:, 1:]], range(2, 10))


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (labelled(A), {"exclude": ["Ann", "bob"]}, "names 'bob', but no node"),
        (A, {"exclude": 9}, "names 9, but no node"),
        (A, {"exclude": True}, "must be a node's label"),
        (A[:4], {"exclude": 2, "bipartite": True}, "both a row and a column"),
    ],
)
def test_what_cannot_be_excluded(data, options, message):
    with refused(message):
        read_networks(data, **options)
