"""
The paper's simulations
=======================

Tables 1 and 2 of Chang, Kolaczyk and Yao: the published figures beside both estimators'.
Run it with::

    python examples/paper_tables.py [RUNS [MAX_NODES]]
"""

import inspect
import sys
from pathlib import Path

import pandas as pd

from subgraphdsl import simulate

FORMULA = """
    alpha + beta + edge
    + two_stars = count(path(2)) + triangles = count(triangle) + transitivity
"""
SETTING = ["nodes", "edges", "two_stars", "triangles", "beta"]
SCRIPT = Path(inspect.currentframe().f_code.co_filename)  # the gallery runs it with no __file__
PUBLISHED = pd.read_csv(SCRIPT.with_suffix(".csv"), comment="#")


def reproduce(method, runs, max_nodes=200, executor=None):
    """A row for each setting and term. Both methods meet the same simulated data."""
    studies = {}
    for seed, (setting, _) in enumerate(PUBLISHED.groupby(SETTING)):
        nodes, edges, two_stars, triangles, beta = setting
        if nodes <= max_nodes:
            network = simulate.graph_with_counts(
                nodes, edges=edges, two_stars=two_stars, triangles=triangles, seed=0
            )
            options = {"method": method, "runs": runs, "seed": seed, "executor": executor}
            studies[setting] = simulate.study(FORMULA, network, alpha=0.05, beta=beta, **options)
    return pd.concat(studies, names=SETTING)


def main(runs=200, max_nodes=200):
    tables = {method: reproduce(method, runs, max_nodes) for method in ("moments", "pooled")}
    published = PUBLISHED.set_index([*SETTING, "term"]).loc[tables["pooled"].index]
    table = pd.concat({"paper": published, **tables}, axis="columns").swaplevel(axis="columns")
    table = table.droplevel(["two_stars", "triangles"])

    print(f"Table 1: mean absolute errors, and failed fits, in {runs} simulated runs")
    print(table[["mae", "failed"]].to_string(float_format="{:.5g}".format))
    print("\nTable 2: coverage and mean length of 95% intervals")
    intervals = table[["coverage", "length"]].drop(["alpha", "beta"], level="term")
    print(intervals.to_string(float_format="{:.5g}".format))
    return table


def draw(table):
    lengths = table["length"].dropna()
    ratios = lengths[["moments", "pooled"]].div(lengths["paper"], axis="index")
    typical = ratios.groupby("term", sort=False).median()
    ax = typical.plot.bar(rot=0, xlabel="", figsize=(6, 3.5))
    ax.set_ylabel("Interval length / published length (median)")
    ax.axhline(1, color="black", linewidth=0.8)


if __name__ == "__main__":
    import matplotlib.pyplot as plt

    draw(main(*map(int, sys.argv[1:])))
    plt.show()
