"""`Replicates.summary` and `subgraphdsl inspect` say how the data were read."""

import pickle
import shlex
from contextlib import suppress

import numpy as np
import pytest

from subgraphdsl import DataError, LimitError, read_networks
from subgraphdsl.cli import main
from tests.io import test_misleading, test_wild
from tests.io.cases import STACK, content, read

CALLS = "day;to;from;place\n1;Bob;Ann;x\n1;Cy;Bob;x\n1;Dee;Bob;x\n2;Bob;Ann;x\n2;Cy;Ann;x\n"


def sample_files():
    for module, cases in [
        (test_wild, test_wild.CASES),
        (test_misleading, test_misleading.CASES.values()),
    ]:
        for case in cases:
            options = case["options"] | test_misleading.CURES.get(case["file"], {})
            yield module.FOLDER / case["file"], options


def test_what_it_says():
    text = str(read(CALLS, replicate="day", nodes=5).summary())
    lines = [" ".join(line.split()) for line in text.splitlines()]
    for line in [
        *("day replicate", "to target", "from source", "place not used"),
        'source="from": They have usual names for the ends of an edge.',
        "Nodes: 5, undirected",
        "day 1 3 33% 4 10",
        "day 2 2 50% 3 10",
        "Edges in any replicate: 4. In every one: 1.",
        "Bob (2), Ann (1.5), Cy (1), Dee (0.5)",
    ]:
        assert line in lines


@pytest.mark.parametrize(
    ("text", "is_header", "reason"),
    [
        ("from,to\nAnn,Bob\n", True, "usual names for the two ends"),
        ("Ann,Bob\nBob,Cy\n", False, "comes again as a node"),
        ("#caller,callee\nAnn,Bob\nBob,Cy\n", True, "comment above the table"),
    ],
)
def test_why_a_row_is_a_header(text, is_header, reason):
    (guesses,) = read(text).summary().guesses.values()
    (guess,) = (each for each in guesses if each.option == "header")
    assert guess.value is is_header
    assert reason in guess.reason


def test_the_options_read_every_sample_file_again_with_no_guess():
    n_read = 0
    for path, options in sample_files():
        first = None
        with suppress(DataError, LimitError):
            first = read_networks(path, **options)
        if first is not None:
            again = read_networks(path, **first.summary().options)
            assert (content(again), again.names) == (content(first), first.names), path
            assert not again.summary().guesses, path
            n_read += 1
    assert n_read > 50


def test_the_flags_read_every_sample_file_again_with_no_guess(capsys):
    n_read = 0
    for path, options in sample_files():
        text = ""
        with suppress(DataError, LimitError):
            text = read_networks(path, **options).summary().text
        if "with no guess" in text:
            assert not main(["inspect", str(path), *shlex.split(text.splitlines()[-1])]), path
            printed = capsys.readouterr().out
            networks = text[text.index("Nodes:") :].split("\n\n")[:2]
            assert "\n\n".join(networks) in printed, path
            assert "Guesses" not in printed, path
            n_read += 1
    assert n_read > 25


def test_inputs_that_are_read_differently(tmp_path):
    (tmp_path / "a.csv").write_text("from,to\n1,2\n2,3\n")
    (tmp_path / "b.csv").write_text("3;1\n2;1\n")
    summary = read_networks(tmp_path).summary()
    assert summary.options == {"layout": "edges"}
    assert 'b.csv: delimiter=";", header=False, source=0, target=1' in summary.text


def test_arrays_subsets_and_copies():
    networks = read_networks(STACK)
    n_in_all = np.triu(STACK.all(axis=0)).sum()
    assert f"In every one: {n_in_all}." in networks.summary().text
    assert "replicate 3" not in networks[:2].summary().text
    networks = read(CALLS, replicate="day")
    assert pickle.loads(pickle.dumps(networks)).summary() == networks.summary()
