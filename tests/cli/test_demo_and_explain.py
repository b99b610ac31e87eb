import re
import subprocess
import sys

import networkx as nx
import numpy as np
import pytest

import subgraphdsl
from subgraphdsl.cli.demo import clustered_network


def test_the_demo_shows_the_truth_beside_both_estimates(run, monkeypatch):
    graph = nx.from_numpy_array(clustered_network(np.random.default_rng(0)))
    truth = {"edge": nx.density(graph), "transitivity": nx.transitivity(graph)}
    for extra in ("matplotlib", "networkx", "igraph", "openpyxl", "dask"):
        monkeypatch.setitem(sys.modules, extra, None)

    status, out, err = run("demo")
    assert (status, err) == (0, "")
    assert out.startswith("These data are simulated.")
    assert max(map(len, out.splitlines())) == 80
    assert re.search(r"Truth +Uncorrected +Error +Corrected +Error", out)
    for term, value in truth.items():
        fitted, compared = (row.split() for row in re.findall(rf"^{term} +(.*)", out, re.M))
        true, uncorrected, _, corrected, error, _ = compared
        assert [uncorrected, corrected] == fitted[:2]
        assert float(true) == pytest.approx(value, abs=5e-5)
        assert float(error.rstrip("%")) == pytest.approx(
            100 * (float(corrected) / value - 1), abs=0.2
        )
        assert (
            abs(float(corrected) - value) < 4 * float(fitted[2]) < abs(float(uncorrected) - value)
        )


def test_the_demo_repeats_unless_the_seed_changes(run):
    assert run("demo") == run("demo") != run("demo", "--seed", 1)


def test_version(run):
    assert run("--version") == (0, f"subgraphdsl {subgraphdsl.__version__}\n", "")


def explained(run, *arguments):
    status, out, err = run("explain", *arguments)
    assert (status, err) == (0, "")
    assert max(map(len, out.splitlines())) <= 80
    return " ".join(out.split())


def test_explain_gives_pairs_tau_and_symmetries_in_words_and_symbols(run):
    text = explained(run, "open = edges(a-b, b-c, !c-a)")
    assert "an undirected network" in text
    assert "open = edges(a-b, b-c, !c-a)" in text
    assert "share of placements in which a-b and b-c are edges, and c-a is not an edge." in text
    assert "pairs (a, b), (b, c), (c, a) tau 1, 1, 0 free pairs none symmetries 2," in text
    assert "|V| = p(p-1)(p-2) density C = mean over V of A[a,b] A[b,c] (1 - A[c,a])" in text


def test_explain_follows_the_kind_of_network(run):
    assert "symmetries 6," in explained(run, "cycle(3)")
    directed = explained(run, "count(cycle(3))", "--directed")
    assert "distinct copies in which i->j, j->k and k->i are arcs" in directed
    assert "free pairs i->k, j->i, k->j symmetries 3," in directed
    assert "a directed network" in explained(run, "edges(i<-j)")


def test_explain_defines_a_derived_term_and_each_motif_in_it_once(run):
    text = explained(run, "transitivity + log(triangle / edge) + path(2) + beta")
    assert "transitivity = cycle(3) / path(2)" in text
    assert re.findall(r"(\S+) \(not a row", text) == ["cycle(3)", "edge"]
    assert "false-negative rate" in text


def test_explain_takes_the_largest_terms(run):
    text = explained(run, "count(census(5, all)) + induced(star(7)) + I(n_nodes - 1)")
    assert text.count("symmetries") == 35


def test_the_demo_ends_with_shared_errors_that_only_the_audit_corrects(run):
    out = run("demo").out
    assert re.findall(r"\((noise model|audit)\) .* (yes|no)$", out, re.M) == 2 * [
        ("noise model", "no"),
        ("audit", "yes"),
    ]


def test_the_help_imports_none_of_the_dependencies():
    code = (
        "import sys; from subgraphdsl.cli import main; main(['fit', '--help']); "
        "sys.exit(bool({'numpy', 'scipy', 'pandas', 'lark', 'tabulate'} & set(sys.modules)))"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True).returncode == 0
