"""Two kinds of node: rectangles, edge lists and graphs, and the warning where none is stated."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from subgraphdsl import read_networks
from subgraphdsl.io.checks.odd_cycles import has_only_even_cycles
from subgraphdsl.networks import known_pairs
from tests.io.cases import as_text, mentions, read, refused, save_workbook
from tests.io.test_limits import at_most

WEBS = (np.random.default_rng(0).random((3, 7, 11)) < 0.4).astype(int)
WEBS[:, np.arange(11) % 7, np.arange(11)] = 1  # so that an edge list names every node
WEB = WEBS[0]
PLANTS, BEES = [f"plant {c}" for c in "abcdefg"], [f"bee {c}" for c in "abcdefghijk"]
LABELS = {
    "names": (PLANTS, BEES),
    "letters": (list("abcdefg"), list("ABCDEFGHIJK")),
    "the same numbers": (list(range(1, 8)), list(range(1, 12))),
    "codes": ([31, 4, 15, 92, 6, 53, 58], [27, 18, 2, 81, 82, 84, 59, 45, 23, 53, 60]),
}
FRAME = pd.DataFrame(WEB, PLANTS, BEES)
SIDES = pd.Series(["row"] * 7 + ["column"] * 11, PLANTS + BEES, name="side")


def rectangle(networks, matrix, rows=None, columns=None):
    """An n by n matrix, cut down to these rows and columns."""
    sides = networks.attributes["side"].tolist()
    place = {node: k for k, node in enumerate(zip(sides, networks.labels, strict=True))}
    rows = [place["row", x] for x in (range(7) if rows is None else rows)]
    columns = [place["column", x] for x in (range(11) if columns is None else columns)]
    return matrix[np.ix_(rows, columns)]


def assert_web(networks, rows=None, columns=None, webs=WEBS[:1]):
    assert (networks.bipartite, networks.directed) == (True, False)
    assert (networks.n_nodes, networks.n_pairs, len(networks)) == (18, 77, len(webs))
    for matrix, web in zip(networks, webs, strict=True):
        assert np.array_equal(rectangle(networks, matrix.toarray(), rows, columns), web)
        assert matrix.sum() == 2 * web.sum()


@pytest.mark.parametrize(
    "data", [WEB, WEB.tolist(), sparse.coo_array(WEB), pd.DataFrame(WEB), WEBS, list(WEBS)]
)
def test_rectangles_without_labels(data):
    networks = read_networks(data, bipartite=True)
    assert_web(networks, webs=WEBS[: len(networks)])
    with refused("--bipartite"):
        read_networks(data)


def test_the_axis_of_a_stack():
    with refused("--axis 2"):
        read_networks(WEBS.transpose(1, 2, 0), bipartite=True)
    assert_web(read_networks(WEBS.transpose(1, 2, 0), bipartite=True, axis=2), webs=WEBS)


@pytest.mark.parametrize("labels", LABELS)
@pytest.mark.parametrize("weighted", [False, True])
def test_labelled_rectangles(labels, weighted, tmp_path):
    rows, columns = LABELS[labels]
    weights = np.random.default_rng(0).integers(1, 9, WEB.shape) if weighted else 1
    frame = pd.DataFrame(WEB * weights, rows, columns)
    options = {"bipartite": True, "threshold": 0 if weighted else None}
    book = save_workbook(
        tmp_path / "a.xlsx", {"a": [["", *columns], *frame.reset_index().values.tolist()]}
    )
    for data in (frame, frame.astype("Int64"), frame.rename_axis("id").reset_index(), book):
        assert_web(read_networks(data, **options), rows, columns)
    for text in (
        frame.to_csv(),
        frame.rename_axis("species").to_csv(sep="\t"),
        frame.to_csv(index_label=False, sep=";"),
    ):
        assert_web(read(text, **options), rows, columns)


def test_labels_on_one_side():
    assert_web(read(FRAME.to_csv(index=False), bipartite=True), None, BEES)
    assert_web(read(FRAME.to_csv(header=False), bipartite=True), PLANTS, None)
    assert_web(read(as_text(WEB, " "), bipartite=True))


@pytest.mark.parametrize("labels", LABELS)
def test_edge_lists(labels):
    rows, columns = LABELS[labels]
    listed = [[r + 1, rows[i], columns[j]] for r, i, j in np.argwhere(WEBS)]
    text = as_text([["visit", "plant", "bee"], *listed])
    networks = read(text, bipartite=True, replicate="visit", nodes="union")
    assert_web(networks, rows, columns, WEBS)
    assert not networks.doubts
    assert_web(read_networks(networks, nodes=(rows[::-1], columns)), rows, columns, WEBS)
    first = [row[1:] for row in listed if row[0] == 1]
    assert_web(read(as_text(first), bipartite=True), rows, columns)


def test_each_replicate_on_its_own_nodes():
    frames = [FRAME.iloc[1:, ::-1], FRAME.iloc[::-1, 2:]]
    with refused("different nodes"):
        read_networks(frames, bipartite=True)
    networks = read_networks(frames, bipartite=True, measured="present")
    assert [each.size for each in networks.measured] == [6 * 11, 7 * 9]
    assert known_pairs(networks).size == 18 * 17 // 2 - 2
    assert read_networks(frames, bipartite=True, nodes="intersection").n_pairs == 6 * 9


def test_the_number_of_nodes_on_each_side():
    for nodes in ((3, 5), "3,5"):
        assert read("from,to\n1,1\n2,1\n", bipartite=True, nodes=nodes).n_pairs == 15
    with refused("a pair: the rows and the columns"):
        read("from,to\n1,1\n2,1\n", bipartite=True, nodes=8)


def test_gaps_counts_and_possible_pairs():
    mask = np.random.default_rng(1).random(WEB.shape) < 0.7
    gaps = read_networks(np.where(mask, WEB, np.nan), bipartite=True, measured="filled")
    stated = read_networks(WEB * mask, bipartite=True, measured=[mask])
    possible = read_networks(WEB * mask, bipartite=True, possible=mask)
    for pairs in (gaps.measured[0], stated.measured[0], possible.possible):
        assert np.array_equal(rectangle(gaps, pairs.matrix()), mask)
        assert pairs.size == mask.sum()
    counts = read_networks(WEBS.sum(axis=0) * mask, bipartite=True, trials=3 * mask)
    assert np.array_equal(rectangle(counts, counts.trials.tries), 3 * mask)
    assert counts.trials.seen.sum() == (WEBS * mask).sum()


def one_mode():
    graph = nx.Graph()
    graph.add_nodes_from(np.random.default_rng(0).permutation(PLANTS + BEES).tolist())
    graph.add_edges_from((PLANTS[i], BEES[j]) for i, j in np.argwhere(WEB))
    return graph


@pytest.mark.parametrize("form", [nx.Graph, nx.to_pandas_adjacency, nx.to_pandas_edgelist])
def test_the_warning_and_its_advice(form):
    data = form(one_mode())
    assert mentions(read_networks(data).doubts, "none of odd length")
    assert not read_networks(data, bipartite=False, nodes="union").doubts
    assert not read_networks(read_networks(data, nodes="union"), bipartite=False).doubts
    networks = read_networks(data, bipartite=True, attributes=SIDES, nodes="union")
    assert_web(networks, PLANTS, BEES)
    assert not networks.doubts
    if form is nx.Graph:
        with refused("which side"):
            read_networks(data, bipartite=True)
    else:
        assert mentions(read_networks(data, bipartite=True).doubts, "read as two nodes")


def test_sides_for_a_square_array():
    matrix = nx.to_numpy_array(one_mode(), PLANTS + BEES)
    networks = read_networks(matrix, bipartite=True, attributes={"side": SIDES.tolist()})
    assert_web(networks, range(7), range(7, 18))


def test_an_edge_within_a_side():
    graph = one_mode()
    graph.add_edge(*PLANTS[:2])
    with refused("1 edge at pairs that lie within one side"):
        read_networks(graph, bipartite=True, attributes=SIDES)


def test_odd_cycles_against_networkx():
    found = set()
    for seed in range(60):
        graph = nx.bipartite.gnmk_random_graph(20, 20, 30 + seed, seed=seed)
        graph.add_edges_from([(seed % 19, 19)] * (seed % 2))
        n_cycles = len(nx.cycle_basis(graph))
        keys = np.sort([min(edge) * 40 + max(edge) for edge in graph.edges])
        answer = has_only_even_cycles([keys[::2], keys[1::2]], 40)
        assert answer == (nx.is_bipartite(graph) and n_cycles >= 10)
        found.add(answer)
    assert found == {True, False}


def test_one_odd_cycle_at_the_end_of_a_large_network():
    n = 20_000
    keys = np.sort([i * n + i + step for step in (1, 3) for i in range(n - step)])
    assert has_only_even_cycles([keys], n)
    assert not has_only_even_cycles([np.sort([*keys, (n - 3) * n + n - 1])], n)


def test_no_square_array_is_made():
    wide = np.random.default_rng(0).choice([0, 1, np.nan], (10, 40_000), p=[0.9, 0.05, 0.05])
    with at_most(60):
        networks = read_networks([wide, wide[::-1]], bipartite=True, measured="filled")
        assert read_networks(sparse.eye_array(10**5), bipartite=True).n_pairs == 10**10
    assert networks.measured[0].size == (wide >= 0).sum()


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (FRAME, {"directed": True}, "only one of them"),
        (
            FRAME.assign(Total=FRAME.sum(axis=1)),
            {"threshold": 0},
            "column 'Total' holds the totals",
        ),
        (np.argwhere(WEB), {"threshold": 0}, "--layout edges"),
        (FRAME, {"measured": [PLANTS]}, "one side only"),
        (FRAME.rename(index={"plant a": "plant b"}), {}, "duplicate labels"),
        (FRAME, {"attributes": SIDES.replace("row", "left")}, "rename that column"),
    ],
)
def test_refusals(data, options, message):
    with refused(message):
        read_networks(data, bipartite=True, **options)


@pytest.mark.parametrize("width", [3, 4, 5, 7, 11])
@pytest.mark.parametrize("threshold", [None, 0])
def test_a_rectangular_table_offers_the_option(width, threshold):
    frame = FRAME.iloc[:, :width] * (1 if threshold is None else np.arange(2, width + 2))
    with refused("--bipartite"):
        read(frame.to_csv(), threshold=threshold)


def test_a_truncated_square_does_not():
    with refused("not square") as caught:
        read(pd.DataFrame(WEB[:, :7], PLANTS, PLANTS)[:5].to_csv())
    assert "bipartite" not in str(caught.value)


def test_pollinators(reference):
    paths = sorted((reference / "data" / "pollinators").glob("month?.csv"))
    networks = read_networks(paths, bipartite=True, measured="filled")
    for path, matrix, measured in zip(paths, networks, networks.measured, strict=True):
        frame = pd.read_csv(path, index_col=0)
        assert np.array_equal(rectangle(networks, matrix.toarray(), *frame.axes), frame == 1)
        assert np.array_equal(rectangle(networks, measured.matrix(), *frame.axes), frame.notna())
