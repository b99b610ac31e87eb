"""
Coexpression networks
=====================

A coexpression analysis like section 5.2 of Chang, Kolaczyk and Yao, on simulated expression.
Run it with::

    python examples/coexpression.py

The tests behind the edges promise a tiny false-positive rate. Artefacts break that promise, and a
fit that believes it takes every false edge for a true one that was often missed. Estimating alpha
removes most of that bias. Its intervals are still too narrow: correlations that share a gene do
not err independently, as the noise model assumes.
"""

import warnings

import numpy as np
import pandas as pd

from subgraphdsl import NoisyNetworkModel, NoisyNetworkWarning, coexpression_networks

FORMULA = "edge + count(path(2)) + count(triangle)"


def simulated_expression(n_genes, n_conditions=40, seed=0):
    """The true network, which joins the genes of a module, and three replicates of expression."""
    rng = np.random.default_rng(seed)
    n_active = n_genes // 2
    module = np.arange(n_active) // 15

    def profiles(groups):
        values = rng.normal(size=(n_conditions, groups.max() + 1))
        return (values / values.std(axis=0))[:, groups]

    signal, tables = profiles(module), []
    for _ in range(3):
        # The other genes are silent. They show only an artefact of their batch, which changes.
        artefact = profiles(rng.permutation(n_genes - n_active) // 4)
        values = np.hstack([signal, artefact]) + rng.normal(0, 0.68, (n_conditions, n_genes))
        tables.append(pd.DataFrame(values).add_prefix("gene "))
    linked = (module[:, None] == module) & ~np.eye(n_active, dtype=bool)
    return np.pad(linked, (0, n_genes - n_active)), tables


def main(n_genes=150, seed=0):
    true_network, expression = simulated_expression(n_genes, seed=seed)
    networks = coexpression_networks(expression, fwer=0.05)
    with warnings.catch_warnings(action="ignore", category=NoisyNetworkWarning):  # printed below
        nominal = NoisyNetworkModel(FORMULA, networks, alpha=networks.nominal_alpha).fit()
        unknown = NoisyNetworkModel(FORMULA, networks).fit()

    print(f"With alpha at its nominal value:\n\n{nominal.summary(cov=False)}\n")
    print(f"With alpha unknown:\n\n{unknown.summary(cov=False)}\n")
    table = pd.DataFrame(
        {
            "truth": NoisyNetworkModel(FORMULA, true_network, alpha=0, beta=0).fit().params,
            "uncorrected": unknown.observed.mean(axis="columns"),
            "nominal alpha": nominal.params,
            "alpha unknown": unknown.params,
        }
    )
    print(f"The data are simulated, so the truth is known:\n\n{table.round(4)}")
    return table


def draw(table):
    ratios = table.drop(columns="truth").div(table["truth"], axis="index")
    ax = ratios.plot.bar(rot=0, ylabel="Estimate / truth", figsize=(6, 3.5))
    ax.axhline(1, color="black", linewidth=0.8)


if __name__ == "__main__":
    import matplotlib.pyplot as plt

    draw(main())
    plt.show()
