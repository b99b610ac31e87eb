"""Unmeasured and impossible pairs, and counts out of tries, in every form that states them."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from subgraphdsl import read_networks
from subgraphdsl.io import read_measured
from subgraphdsl.networks import known_pairs
from tests.io.cases import NAMES, as_text, mentions, read, refused, save_workbook, simulate

APART = ~np.eye(9, dtype=bool)
both_kinds = pytest.mark.parametrize("directed", [False, True])


def masks(directed, seed=1):
    cells = np.random.default_rng(seed).random((3, 9, 9)) < 0.8
    return APART & (cells if directed else cells & cells.swapaxes(1, 2))


def frame(matrix, seed=None):
    """With a seed, its rows and its columns are each in an order of their own."""
    table = pd.DataFrame(matrix, NAMES, NAMES)
    if seed is None:
        return table
    return table.sample(frac=1, random_state=seed).sample(frac=1, axis=1, random_state=seed + 9)


def by_name(networks, matrix):
    order = [networks.labels.index(name) for name in NAMES]
    return np.asarray(matrix)[np.ix_(order, order)]


def assert_holds(networks, stack, measured):
    for r, (matrix, mask) in enumerate(zip(stack, measured, strict=True)):
        assert np.array_equal(by_name(networks, networks[r].toarray()), matrix * mask)
        assert np.array_equal(by_name(networks, networks.measured[r].matrix()), mask)


def long_table(stack, directed, keep=lambda value: value != 0):
    rows = [
        (r + 1, NAMES[i], NAMES[j], stack[r, i, j])
        for r, i, j in np.ndindex(stack.shape)
        if (i != j if directed else i < j) and keep(stack[r, i, j])
    ]
    return pd.DataFrame(rows, columns=["replicate", "source", "target", "weight"])


def saved(tables, folder, **options):
    for r, table in enumerate(tables):
        table.to_csv(folder / f"r{r}.csv", **options)
    return str(folder / "r?.csv")


GAPS = {
    "arrays": lambda x, directed, folder: x,
    "transposed": lambda x, directed, folder: [np.asfortranarray(each) for each in x],
    "masked": lambda x, directed, folder: np.ma.masked_array(np.nan_to_num(x), np.isnan(x)),
    "sparse": lambda x, directed, folder: [sparse.csr_array(each) for each in x],
    "frames": lambda x, directed, folder: [frame(each, r) for r, each in enumerate(x)],
    "nullable": lambda x, directed, folder: [frame(each).astype("Int8") for each in x],
    "blank": lambda x, directed, folder: saved(map(frame, x, range(3)), folder),
    "NA": lambda x, directed, folder: saved(map(frame, x), folder, na_rep="NA"),
    "rows": lambda x, directed, folder: long_table(x, directed),
}


@both_kinds
@pytest.mark.parametrize("form", GAPS)
def test_filled(form, directed, tmp_path):
    stack, measured = simulate(directed=directed), masks(directed)
    data = GAPS[form](np.where(measured | ~APART, stack, np.nan), directed, tmp_path)
    with refused("missing.*--measured filled"):
        read_networks(data, directed=directed)
    networks = read_networks(data, directed=directed, measured="filled", nodes=NAMES)
    assert_holds(networks, stack, measured)
    assert_holds(networks[[2, 0]], stack[[2, 0]], measured[[2, 0]])
    assert np.array_equal(by_name(networks, known_pairs(networks).matrix()), measured.any(axis=0))


@pytest.mark.parametrize("other", [0, np.nan])
def test_gaps_in_one_triangle(other):
    stack, measured = simulate(), masks(False)
    cells = np.where(np.triu(APART), np.where(measured, stack, np.nan), other)
    assert_holds(read_networks(cells, measured="filled", nodes=NAMES), stack, measured)


@pytest.mark.parametrize("rule", ["or", "and"])
def test_a_symmetrized_pair_needs_both_directions_measured(rule):
    stack, measured = simulate(directed=True), masks(True)
    cells = np.where(measured, stack, np.nan)
    merged = (np.maximum if rule == "or" else np.minimum)(stack, stack.swapaxes(1, 2))
    truth = merged, measured & measured.swapaxes(1, 2)
    options = {"symmetrize": rule, "nodes": NAMES}
    assert_holds(read_networks(cells, measured="filled", **options), *truth)
    assert_holds(read_networks(stack * measured, measured=list(measured), **options), *truth)
    arcs = read_networks(cells, measured="filled", directed=True)
    assert_holds(read_networks(arcs, **options), *truth)


def test_gaps_must_be_symmetric_too():
    cells = simulate()[0].astype(float)
    cells[tuple(np.argwhere(APART & (cells == 0))[0])] = np.nan
    with refused("has a value for 1 pair in one direction only"):
        read_networks(cells, measured="filled")


def test_codes_for_missing_point_to_measured():
    coded = np.where(masks(False), simulate(), -1)
    with refused("is -1.*--missing") as caught:
        read_networks(coded, measured="filled")
    assert "threshold=0" not in str(caught.value)
    assert mentions(read_networks(coded, threshold=0).doubts, "--missing -1")


PRESENT = np.array([[k not in absent for k in range(9)] for absent in ([0, 1], [8], [])])
AMONG = PRESENT[:, :, None] & PRESENT[:, None, :] & APART


@both_kinds
@pytest.mark.parametrize("form", ["matrices", "graphs", "rows"])
def test_present(form, directed):
    stack = simulate(directed=directed)
    data = [frame(each).loc[kept, kept] for each, kept in zip(stack, PRESENT, strict=True)]
    if form == "graphs":
        data = [nx.from_pandas_adjacency(x, nx.DiGraph if directed else nx.Graph) for x in data]
    if form == "rows":
        data = long_table(stack * AMONG, directed)
        assert mentions(read_networks(data).notes, "--measured present")
    else:
        with refused("different nodes.*--measured present"):
            read_networks(data, directed=directed)
    networks = read_networks(data, directed=directed, measured="present")
    assert_holds(networks, stack, AMONG)
    assert mentions(networks.notes, "isolated node for an absent one") == (form == "rows")
    assert known_pairs(networks) is None
    assert networks[[2]].measured is None


def test_present_is_in_doubt_where_isolated_nodes_are_likely():
    text = "rep,from,to\n1,a,b\n1,c,d\n2,a,b\n2,b,c\n"
    assert mentions(read(text, measured="present").doubts, "only one edge")


def test_reporters():
    stack, measured = simulate(directed=True), PRESENT[:, :, None] & APART
    rows = long_table(stack * measured, True)
    assert_holds(read_networks(rows, directed=True, measured="reporters"), stack, measured)
    with refused("for directed data"):
        read_networks(rows, measured="reporters")


def lines(path, labels):
    path.write_text("".join(f"{label}\n" for label in labels))
    return str(path)


def labels_of(kept):
    return [name for name, is_kept in zip(NAMES, kept, strict=True) if is_kept]


STATED = {
    "arrays": lambda folder: AMONG,
    "lists of rows": lambda folder: AMONG.tolist(),
    "sparse": lambda folder: [sparse.csr_array(each) for each in AMONG],
    "frames": lambda folder: [frame(each, r) for r, each in enumerate(AMONG)],
    "smaller frames": lambda folder: [frame(APART).loc[kept, kept] for kept in PRESENT],
    "a pattern of files": lambda folder: saved(map(frame, AMONG, range(3)), folder),
    "bare files": lambda folder: saved(map(frame, AMONG * 1), folder, header=False, index=False),
    "nodes": lambda folder: [labels_of(kept) for kept in PRESENT],
    "sets, and None": lambda folder: [*(set(labels_of(kept)) for kept in PRESENT[:2]), None],
    "truth values": lambda folder: list(PRESENT),
    "by name": lambda folder: {3 - r: labels_of(kept) for r, kept in enumerate(PRESENT[::-1])},
    "pairs": lambda folder: [(labels_of(kept), labels_of(kept)) for kept in PRESENT],
    "files of nodes": lambda folder: [
        lines(folder / f"{r}.txt", labels_of(kept)) for r, kept in enumerate(PRESENT)
    ],
}


@both_kinds
@pytest.mark.parametrize("form", STATED)
def test_stated_for_each_replicate(form, directed, tmp_path):
    stack, stated = simulate(directed=directed), STATED[form](tmp_path)
    for data in ([frame(each) for each in stack * AMONG], long_table(stack * AMONG, directed)):
        networks = read_networks(data, directed=directed, measured=stated)
        assert_holds(networks, stack, AMONG)
    assert np.array_equal([each.matrix() for each in read_measured(stated, networks)], AMONG)


def test_a_bare_mask_follows_its_own_replicate():
    stack, measured = simulate(), masks(False)
    data = [frame(each) for each in stack * measured]
    data[1], stated = data[1].iloc[::-1, ::-1], [measured[0], measured[1, ::-1, ::-1], measured[2]]
    assert_holds(read_networks(data, measured=stated), stack, measured)


def test_a_roster_adds_the_nodes_that_an_edge_list_omits():
    networks = read("rep,from,to\n1,a,b\n2,a,c\n", measured=[list("abd"), list("abcd")])
    assert (networks.labels, networks.measured[0].size) == (tuple("abcd"), 3)
    assert not networks.doubts


def test_replicates_read_again_keep_everything():
    stack, measured = simulate(), masks(False)
    first = read_networks(
        [frame(each) for each in stack * measured],
        measured=list(measured),
        possible=measured.any(axis=0),
        attributes=pd.Series(range(9), NAMES, name="age"),
    )
    again = read_networks([first[:1], first[1:]], nodes=NAMES[::-1])
    assert_holds(again, stack, measured)
    assert np.array_equal(by_name(again, again.possible.matrix()), measured.any(axis=0))
    assert again.attributes["age"].tolist() == list(range(9))[::-1]


@both_kinds
@pytest.mark.parametrize("form", ["pair", "files", "flag", "matrix", "rectangle", "workbook"])
def test_possible(form, directed, tmp_path):
    sources, targets = NAMES[:4], NAMES[2:]
    cells = np.outer(np.isin(NAMES, sources), np.isin(NAMES, targets))
    cells = APART & (cells if directed else cells | cells.T)
    files = [lines(tmp_path / "s.txt", sources), lines(tmp_path / "t.txt", targets)]
    book = {"a": [["", *NAMES], *([x, *row] for x, row in zip(NAMES, cells.tolist(), strict=True))]}
    possible = {
        "pair": (sources, targets),
        "files": files,
        "flag": [",".join(files)],
        "matrix": cells,
        "rectangle": frame(cells).loc[sources if directed else NAMES],
        "workbook": save_workbook(tmp_path / "p.xlsx", book),
    }[form]
    stack = simulate(directed=directed)
    with refused("edges at pairs that possible.* rules out"):
        read_networks([frame(each) for each in stack], directed=directed, possible=possible)
    data = [frame(np.where(cells, each, np.nan)) for each in stack]
    networks = read_networks(data, directed=directed, possible=possible)
    assert np.array_equal(networks.possible.matrix(), cells)
    assert networks.n_pairs == cells.sum() / (1 if directed else 2)
    assert networks.measured is None


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"measured": "presnt"}, 'must be "filled", "present", "reporters"'),
        ({"measured": True}, "must be"),
        ({"measured": [NAMES]}, "an entry for each of the 3 replicates"),
        ({"measured": APART}, "an entry for each"),
        ({"measured": {1: NAMES}}, "no entry for the replicate 'replicate 2'"),
        ({"measured": [NAMES[1:]] * 3}, "edges at pairs that it did not measure.*'Ann'"),
        ({"measured": [["x", "y"]] * 3}, "none of them is among the nodes"),
        ({"measured": [APART[1:, 1:]] * 3}, r"shape \(8, 8\)"),
        ({"measured": [APART * 2] * 3}, "only True and False"),
        ({"measured": [np.ones(8, bool)] * 3}, "8 truth values for 9 nodes"),
        ({"measured": masks(True)}, "not symmetric"),
        ({"measured": ["absent.txt"] * 3}, "no file 'absent.txt'"),
        ({"measured": [3, 4, 5]}, "must be a boolean matrix"),
        ({"possible": np.eye(9)}, "leaves no pair"),
        ({"trials": 5}, "one table of counts"),
        ({"trials": 5, "threshold": 0}, "only one of them"),
    ],
)
def test_refusals(options, message):
    with refused(message):
        read_networks([frame(each) for each in simulate()], **options)


def test_a_gap_at_a_measured_pair():
    with refused("that pair was measured.*--measured filled"):
        read_networks(np.where(masks(False), simulate(), np.nan), measured="present")


@both_kinds
@pytest.mark.parametrize("form", ["number", "text", "matrix", "file", "column", "gaps"])
def test_trials(form, directed, tmp_path):
    measured = masks(directed)
    if form in ("number", "text"):
        measured = np.array([APART] * 3)
    if form == "gaps":
        measured = measured[[0, 0, 0]]
    seen, tries = (simulate(directed=directed) * measured).sum(axis=0), measured.sum(axis=0)
    frame(tries, 3).to_csv(tmp_path / "tries.csv")
    rows = long_table(seen[None], directed, lambda value: True).drop(columns="replicate")
    rows["n"] = long_table(tries[None], directed, lambda value: True)["weight"]
    data, options = {
        "number": (sparse.csr_array(seen), {"trials": 3}),
        "text": (rows.query("weight > 0").drop(columns="n"), {"trials": "3"}),
        "matrix": (frame(np.where(tries, seen, np.nan), 1), {"trials": frame(tries, 2)}),
        "file": (frame(seen), {"trials": tmp_path / "tries.csv"}),
        "column": (rows.query("n > 0").rename(columns={"weight": "hits"}), {"trials": "n"}),
        "gaps": (np.where(tries, seen, np.nan), {"trials": 3, "measured": "filled"}),
    }[form]
    first = read_networks(data, directed=directed, nodes=NAMES, **options)
    for networks in (first, read_networks(first, nodes=NAMES[::-1])):
        found = np.zeros((9, 9), dtype=int)
        found.flat[networks.edge_keys[0]] = networks.trials.seen
        assert np.array_equal(by_name(networks, found if directed else found + found.T), seen)
        assert np.array_equal(by_name(networks, networks.trials.tries * APART), tries)
        assert (known_pairs(networks) is None) == tries[APART].all()


@pytest.mark.parametrize(
    ("rows", "trials", "message"),
    [
        ("a,b,4\nb,c,1", 3, "'a', 'b' was seen 4 times.*its tries is 3"),
        ("a,b,1.5", 3, "is 1.5, but with trials"),
        ("a,b,-1", 3, "is -1.*--missing"),
        ("a,b,2\nb,a,1", 3, "two counts for the pair 'a', 'b'.*--directed"),
        ("a,b,1\na,b,1", 3, "two counts.*Add up"),
        ("a,b,2\nb,c,", 3, "missing.*--measured filled"),
        ("a,b,2", 0, "whole number from 1"),
        ("a,b,2", 2.5, "whole number from 1"),
        ("a,b,2", "tries", "no column 'tries'"),
    ],
)
def test_bad_counts(rows, trials, message):
    with refused(message):
        read(f"from,to,count\n{rows}\n", trials=trials)


def test_counts_that_do_not_say_enough():
    with refused("no column of the times"):
        read("from,to\na,b\n", trials=3)
    with refused("lists only pairs that were seen"):
        read("from,to,count,n\na,b,2,3\nb,c,1,4\n", trials="n")
    assert mentions(read_networks(simulate()[0], trials=3).doubts, "needs counts")


def test_the_options_files_are_no_replicates(tmp_path):
    saved(map(frame, simulate()), tmp_path)
    frame(APART).to_csv(tmp_path / "possible.csv")
    (tmp_path / "pupils.csv").write_text(
        as_text([["id", "age"], *zip(NAMES, range(9), strict=True)])
    )
    files = {"possible": tmp_path / "possible.csv", "attributes": tmp_path / "pupils.csv"}
    assert len(read_networks(tmp_path, **files)) == 3


def test_school_days(reference):
    contacts = pd.read_csv(path := reference / "data" / "days_contacts.csv")
    networks = read_networks(path, replicate="day", measured="present")
    present = [len({*day["source"], *day["target"]}) for _, day in contacts.groupby("day")]
    assert [each.size for each in networks.measured] == [n * (n - 1) // 2 for n in present]
    assert (networks.n_pairs, networks.doubts) == (53301, ())
