"""
Two networks, side by side
==========================

A table and a figure that compare two networks. Run it with::

    python examples/two_networks.py

The true networks are real: who appears with whom in Les Misérables, and Zachary's karate club, as
networkx has them. The noise in their replicates is simulated.
"""

import networkx as nx

from subgraphdsl import NoisyNetworkModel, compare, simulate, table

NETWORKS = {"Novel": nx.les_miserables_graph(), "Karate club": nx.karate_club_graph()}


def fit(formula):
    fits = {}
    for seed, (name, weighted) in enumerate(NETWORKS.items()):
        truth = nx.Graph(list(weighted.edges))
        replicates = simulate.noisy_replicates(truth, alpha=0.01, beta=0.2, n=5, seed=seed)
        fits[name] = NoisyNetworkModel(formula, replicates).fit()
    return fits


def main():
    fits = fit("mean_degree + count(triangle) + transitivity + assortativity")
    print(table(fits, caption="Two real networks, measured with simulated noise."))
    return fits


if __name__ == "__main__":
    import matplotlib.pyplot as plt

    compare(*main().values(), names=NETWORKS).plot()
    compare(*fit("census(4)").values(), names=NETWORKS).plot()
    plt.show()
