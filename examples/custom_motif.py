"""
How many replicates?
====================

Define a motif, check that its intervals cover, and choose how many replicates to collect.
Run it with::

    python examples/custom_motif.py [RUNS]
"""

import sys

import pandas as pd

from subgraphdsl import Motif, simulate

# Two nodes that are not joined, yet share two neighbours. The neighbours may or may not be joined.
RIVALS = "edges(a-x, a-y, b-x, b-y, !a-b)"


def main(runs=500, replicates=(3, 4, 5, 6, 8), precision=0.05):
    motif = Motif.parse(RIVALS)
    print(f"{motif}: {motif.n_nodes} nodes, {motif.n_automorphisms} symmetries\n")

    # A simulated stand-in for the network to be studied. Take the rates from a pilot study.
    network = simulate.graph_with_counts(80, edges=480, triangles=600, seed=0)
    formula = f"rivals = count({RIVALS})"
    studies = {
        n: simulate.study(formula, network, alpha=0.02, beta=0.2, n_replicates=n, runs=runs, seed=0)
        for n in replicates
    }
    table = pd.concat(studies, names=["replicates"]).droplevel("term")
    table["margin"] = table["length"] / 2 / table["truth"]
    print(table.round(3).to_string())

    # Coverage is itself an estimate, so allow it two standard errors.
    covers = table["coverage"] >= 0.95 - 2 * (0.95 * 0.05 / runs) ** 0.5
    good = table[covers & (table["margin"] <= precision) & (table["failed"] == 0)]
    choice = good.index.min() if len(good) else f"more than {max(replicates)}"
    print(f"\nFor the count to within {precision:.0%}, collect {choice} replicates.")
    return table


if __name__ == "__main__":
    import matplotlib.pyplot as plt

    margins = 100 * main(*map(int, sys.argv[1:]))["margin"]
    _, (left, right) = plt.subplots(1, 2, figsize=(7, 3), width_ratios=(1, 2), layout="constrained")
    Motif.parse(RIVALS).draw(left)
    margins.plot(ax=right, marker="o", xlabel="Replicates", ylabel="Margin of error (%)", ylim=0)
    plt.show()
