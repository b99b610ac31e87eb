"""A column that could hold nodes, replicates or groups is read, or is named in a warning."""

import numpy as np
import pytest

from tests.benchmarks.unused_columns import KINDS, n_alarmed
from tests.io.cases import (
    NAMES,
    STACK,
    as_text,
    content,
    edge_rows,
    edges,
    expected,
    mentions,
    read,
    refused,
    simulate,
)
from tests.io.test_wide_tables import by_column

IDS = list(range(1, 10))
ARCS = simulate(directed=True)


def tagged(header, labels=NAMES):
    """An edge list with a last column that tells the matrices of STACK apart."""
    rows = ([*row, f"x{r}"] for r, x in enumerate(STACK) for row in edge_rows(x, labels))
    return as_text([header, *rows])


def answers(matrix, i, width=8, among=range(9)):
    named = [IDS[j] for j in among if matrix[i, j]]
    return named + [""] * (width - len(named))


@pytest.mark.parametrize("name", ["day", "animal", "Mouse_ID", "technique"])
def test_a_column_of_replicates_is_offered(name):
    text = tagged(["from", "to", name])
    assert mentions(read(text).doubts, f'replicate="{name}"')
    for choice, stack in [(name, STACK), ("none", [STACK.any(axis=0)])]:
        networks = read(text, replicate=choice, nodes=9)
        assert (content(networks), networks.doubts) == (expected(stack, NAMES), ())


def test_days_are_offered_though_no_pair_repeats_and_are_no_weights():
    networks = read("from,to,day\na,b,0\nb,c,0\nc,d,1\nd,a,1\n", threshold=0)
    assert edges(networks) == "a-b a-d b-c c-d"
    assert mentions(networks.doubts, 'replicate="day"')


@pytest.mark.parametrize("name", ["village", "place"])
def test_ids_that_start_again_in_an_edge_list(name):
    text = tagged(["from", "to", name], IDS)
    assert mentions(read(text).doubts, f'nested="{name}"')
    networks = read(text, nested=name, nodes="union")
    labels = [f"x{r}:{k}" for r in range(3) for k in IDS]
    blocks = np.block([[x * (r == s) for s in range(3)] for r, x in enumerate(STACK)])
    assert (content(networks), networks.doubts) == (expected([blocks], labels), ())
    assert networks.n_pairs == 3 * 36
    assert list(networks.attributes[name]) == [label[:2] for label in networks.labels]


def test_odd_ids_within_groups_are_noticed():
    text = tagged(["from", "to", "village"], IDS) + "1,{},x0\n"
    for odd in ("999", "2e0"):
        assert mentions(read(text.format(odd), nested="village").doubts, odd)


def test_ids_that_start_again_beside_replicates():
    header = ["wave", "room", "pupil", *(f"friend{k}" for k in range(1, 9))]
    rows = [
        [w, room, i + 1, *answers(ARCS[w + r], i)]
        for w in (0, 1)
        for r, room in enumerate("AB")
        for i in range(9)
    ]
    text, options = (
        as_text([header, *rows]),
        {"replicate": "wave", "directed": True, "nodes": "union"},
    )
    (doubt,) = read(text, **options).doubts
    assert 'nested="room"' in doubt
    assert not read(text, nested="none", **options).doubts
    networks = read(text, nested="room", **options)
    assert [x.nnz for x in networks] == [ARCS[:2].sum(), ARCS[1:].sum()]


@pytest.mark.parametrize(("name", "cell"), [("parasite", "p{}"), ("parasite_id", "{}")])
@pytest.mark.parametrize("options", [{"bipartite": True}, {}])
def test_a_third_column_of_nodes(name, cell, options):
    rows = [[f"lake{k % 2}", f"h{k % 3}", cell.format(k % 5 + 1)] for k in range(8)]
    text = as_text([["lake", "host", name], *rows])
    assert mentions(read(text, **options).doubts, f"'{name}' could hold nodes")
    networks = read(text, source="host", target=name, nodes="union", bipartite=True)
    assert (networks.n_nodes, networks.doubts) == (8, ())


@pytest.mark.parametrize(("yes", "no"), [("+", "-"), ("+", "\u2212"), ("Present", "absent")])
def test_replicates_written_as_marks(yes, no):
    header = ["bait", "prey", "screen1", "screen2", "screen3"]
    top, body = by_column(STACK, header).split("\n", 1)
    networks = read(f"{top}\n{body.replace('1', yes).replace('0', no)}", nodes=9)
    assert (content(networks), networks.doubts) == (expected(STACK, NAMES), ())


def test_marks_that_are_no_replicates():
    assert edges(read("from,to,strand1,strand2\na,b,+,-\nb,c,-,-\n")) == "a-b b-c"
    networks = read("from,to,rep1,rep2\na,b,1,-\nb,c,0,-\n", weight="rep1,rep2", measured="filled")
    assert [each.size for each in networks.measured] == [3, 1]


def test_replicates_in_other_words():
    assert mentions(read("from,to,run1,run2\na,b,hit,miss\nb,c,hit,hit\n").doubts, "'run1', 'run2'")
    text = "from,to,Y2H,PCA\na,b,+,-\nb,c,+,+\n"
    assert mentions(read(text).doubts, "'Y2H', 'PCA' look like replicates")
    assert [edges(read(text, weight="Y2H,PCA"), r) for r in (0, 1)] == ["a-b b-c", "b-c"]


@pytest.mark.parametrize("form", ["friend{k}_w{w}", "T{w}.alter{k}", "pal {k} (202{w})"])
def test_waves_side_by_side(form):
    header = ["id", *(form.format(k=k, w=w) for w in (1, 2) for k in range(1, 9))]
    text = as_text(
        [header, *([i + 1, *answers(ARCS[0], i), *answers(ARCS[1], i)] for i in range(9))]
    )
    for target in (None, [header[1:9], header[9:]]):
        networks = read(text, directed=True, nodes=9, target=target)
        assert (content(networks), networks.doubts) == (expected(ARCS[:2], IDS), ())
    pooled = read(text, directed=True, replicate="none")
    assert content(pooled) == expected([ARCS[0] | ARCS[1]], IDS)


@pytest.mark.parametrize("forms", [("mf{}aid", "ff{}aid"), ("Male friend {}", "Female friend {}")])
def test_boys_and_girls_named_apart(forms):
    header = ["aid", "age", *(form.format(k) for form in forms for k in range(1, 6))]
    halves = range(4), range(4, 9)
    rows = [
        [i + 1, 14, *(x for half in halves for x in answers(ARCS[0], i, 5, half))] for i in range(9)
    ]
    assert content(read(as_text([header, *rows]), directed=True)) == expected(ARCS[:1], IDS)


def test_a_second_question_is_not_pooled_with_the_first():
    text = "id,friend1,friend2,rival1,rival2\n1,2,,3,\n2,1,3,,\n3,,,1,2\n"
    networks = read(text, directed=True)
    assert edges(networks) == "1>2 2>1 2>3"
    assert mentions(networks.doubts, "'rival1', 'rival2' were not read")
    assert edges(read(text, directed=True, target=["rival1", "rival2"])) == "1>3 3>1 3>2"
    text = "id,friend1,friend2,bestfriend\n1,2,,3\n2,1,3,\n3,,,1\n"
    assert mentions(read(text, directed=True).doubts, "the nodes under 'bestfriend'")


def test_a_column_that_denies_edges_is_never_offered_as_weights():
    text = "from,to,Excluded\na,b,no\nb,c,{}\n"
    assert edges(read(text.format("no"))) == "a-b b-c"
    with refused("'Excluded' is true in 1 row") as caught:
        read(text.format("yes"))
    assert 'weight="Excluded"' not in str(caught.value)


@pytest.mark.parametrize("letters", ["FFF", "FFM", "NNS"])
def test_letters_are_no_truth_values(letters):
    rows = zip("abc", "bcd", letters, letters, strict=True)
    networks = read(as_text([["from", "to", "kind", "other"], *rows]), nodes=4)
    if len(set(letters)) > 1:
        assert (edges(networks), networks.doubts) == ("a-b b-c c-d", ())
    else:  # alone, F is as likely to be false
        assert mentions(networks.doubts, "was read as a replicate")


def test_ordinary_tables_seldom_get_a_warning():
    assert sum(n_alarmed(kind, 20, seed=0) for kind in KINDS) <= 0.02 * 20 * len(KINDS)
