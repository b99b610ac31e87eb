"""
Why one network is not enough
=============================

Theorem 1 of Chang, Kolaczyk and Yao, on simulated data. Run it with::

    python examples/mirror_image.py

Swap a network's edges and non-edges, and replace the rates (alpha, beta) by (1 - beta, 1 - alpha).
Every pair is then seen as often as before, so no statistic can tell the two worlds apart.
"""

import numpy as np
import pandas as pd

from subgraphdsl import IdentifiabilityError, NoisyNetworkModel, sensitivity, simulate

FORMULA = "edge + triangle"


def uncorrected(networks):
    """The terms in each network, taken as it is."""
    return pd.DataFrame(
        NoisyNetworkModel(FORMULA, network, alpha=0, beta=0).fit().params for network in networks
    )


def main(draws=200):
    alpha, beta = 0.05, 0.15
    network = simulate.graph_with_counts(60, edges=354, triangles=600, seed=0)
    mirror = 1 - network - np.eye(len(network), dtype=int)
    worlds = {"model": (network, alpha, beta), "mirror image": (mirror, 1 - beta, 1 - alpha)}

    rows, seen = {}, {}
    for seed, (name, (truth, *rates)) in enumerate(worlds.items()):
        seen[name] = simulate.noisy_replicates(truth, *rates, draws, seed=seed)
        rows[name, "truth"] = uncorrected([truth]).iloc[0]
        observed = uncorrected(seen[name])
        rows[name, "observed, mean"], rows[name, "observed, sd"] = observed.mean(), observed.std()
    table = pd.DataFrame(rows).T
    print(f"Two simulated worlds, each measured {draws} times:\n\n{table.round(4)}\n")

    one = seen["model"][:1]
    print("Assuming alpha + beta < 1 rules out the mirror image, but leaves many other worlds:\n")
    grid = sensitivity("edge", one, alpha=[0, 0.05, 0.1], beta=[0, 0.15, 0.3]).to_frame()
    print(grid.pivot(index="alpha", columns="beta", values="estimate").round(3))
    try:
        NoisyNetworkModel(FORMULA, one).fit()
    except IdentifiabilityError as error:
        print(f"\nSo one network is refused: {error}\n")

    print("With that assumption, three replicates are enough:\n")
    three = NoisyNetworkModel(f"{FORMULA} + alpha + beta", seen["model"][:3]).fit()
    print(three.to_frame().round(4))
    return table


def draw():
    """Each point of the figure is a world that explains one observed network equally well."""
    network = simulate.graph_with_counts(60, edges=354, triangles=600, seed=0)
    one = simulate.noisy_replicates(network, 0.05, 0.15, n=1, seed=0)
    sensitivity(FORMULA, one, alpha=[0, 0.05, 0.1], beta=[0, 0.1, 0.2, 0.3]).plot()


if __name__ == "__main__":
    import matplotlib.pyplot as plt

    main()
    draw()
    plt.show()
