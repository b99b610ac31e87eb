"""In a real kernel, each result displays as a table, and each figure once."""

import os
from pathlib import Path

import pytest

nbclient = pytest.importorskip("nbclient")
nbformat = pytest.importorskip("nbformat")
pytest.importorskip("ipykernel")
pytest.importorskip("matplotlib")

SETUP = """
from subgraphdsl import Motif, NoisyNetworkModel, compare, sensitivity, simulate, table

truth = simulate.graph_with_counts(60, edges=240, triangles=200, seed=0)
replicates = simulate.noisy_replicates(truth, 0.02, 0.2, n=8, seed=0)
formula = "edge + count(triangle) + transitivity"
a, b = (NoisyNetworkModel(formula, part).fit() for part in (replicates[:4], replicates[4:]))
grid = sensitivity("edge", replicates[:1], alpha=0.02, beta=[0.1, 0.2])
"""
TABLES = [
    "a",
    "a.summary()",
    "table({'First half': a, 'Second half': b})",
    "a.check()",
    "a.wald_test('edge = 0.14')",
    "compare(a, b)",
    "grid",
]
FIGURES = {
    "a.plot()": 1,
    "a.plot();": 1,
    "figure = a.plot_rates()": 1,
    "figure": 1,
    "grid.plot()\nMotif.parse('triangle').draw()": 2,
    "import matplotlib.pyplot as plt\na.plot_ellipse('edge', 'transitivity', ax=plt.gca())": 1,
}


def executed():
    sources = [SETUP, *TABLES, *FIGURES, "a.methods()"]
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, sources)))
    # Without MPLBACKEND, the kernel chooses its own way to show figures, as it does for a user.
    environment = {name: value for name, value in os.environ.items() if name != "MPLBACKEND"}
    folder = {"metadata": {"path": str(Path(__file__).parents[2])}}
    client = nbclient.NotebookClient(notebook, kernel_name="python3", resources=folder)
    return client.execute(env=environment)


def test_results_are_tables_and_figures_show_once():
    shown = {
        cell.source: [each.get("data", {}) for each in cell.outputs] for cell in executed().cells
    }
    for source in TABLES:
        (html,) = [data["text/html"] for data in shown[source] if data]
        assert "<table" in html, source
    assert {x: sum("image/png" in data for data in shown[x]) for x in FIGURES} == FIGURES
    assert "<p>Statistics of" in shown["a.methods()"][0]["text/html"]
