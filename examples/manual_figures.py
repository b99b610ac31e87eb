"""
Each kind of figure
===================

The figures of the manual, from simulated replicates. Run it with::

    python examples/manual_figures.py [FOLDER]

With a folder, it saves the pictures there. Those of the manual are in docs/images.
"""

import sys
from pathlib import Path

import matplotlib.pyplot as plt
import networkx as nx

from subgraphdsl import NoisyNetworkModel, sensitivity, simulate

FORMULA = "edge + count(triangle) + transitivity"
ENRICHMENT = "count(census(4)) / expected(census(4))"


def figures():
    network = simulate.graph_with_counts(150, edges=1100, triangles=1500, seed=0)
    three, six = (
        simulate.noisy_replicates(network, alpha=0.03, beta=0.2, n=n, seed=0) for n in (3, 6)
    )
    results = NoisyNetworkModel(FORMULA, six, beta="~ replicate").fit()
    grid = sensitivity(FORMULA, six[:1], alpha=[0.01, 0.03, 0.05], beta=[0, 0.1, 0.2, 0.3])
    novel = nx.Graph(list(nx.les_miserables_graph().edges))
    readings = simulate.noisy_replicates(novel, alpha=0.01, beta=0.2, n=4, seed=0)
    return {
        "fit": NoisyNetworkModel(FORMULA, three).fit().plot(),
        "census": NoisyNetworkModel("count(census(4))", readings).fit().plot(),
        "enrichment": NoisyNetworkModel(ENRICHMENT, six).fit().plot(caution=False),
        "check": results.check().plot(),
        "ellipse": results.plot_ellipse("edge", "transitivity"),
        "sensitivity": grid.plot(),
    }


def main(folder):
    for name, figure in figures().items():
        figure.savefig(path := Path(folder, f"{name}.png"), dpi=130)
        print(f"Saved {path}")


if __name__ == "__main__":
    if sys.argv[1:]:
        main(sys.argv[1])
    else:
        figures()
        plt.show()
