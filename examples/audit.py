"""
An audit
========

Errors that every replicate repeats, and the audit that corrects them. All of it is simulated.
Run it with::

    python examples/audit.py

Some non-edges look like edges in every replicate, as a sticky protein does in every screen. The
replicates agree on them, so no model of the replicates can find them. A random sample of verified
pairs can. Here the true network stands in for the person who verifies them.
"""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

from subgraphdsl import NoisyNetworkModel, plan_audit, simulate

FORMULA = "count(edge) + count(triangle) + transitivity"


def main(pairs=400):
    truth = simulate.graph_with_counts(120, edges=900, triangles=1200, seed=0)
    sticky = np.triu(np.random.default_rng(0).random(truth.shape) < 0.05, 1)
    alpha = np.where(sticky | sticky.T, 0.95, 0.005)
    replicates = simulate.noisy_replicates(truth, alpha, beta=0.15, n=3, seed=0)

    plan = plan_audit(FORMULA, replicates, pairs, seed=0)
    print(plan.summary())
    audit = plan.to_frame()
    audit["edge"] = truth[audit["source"], audit["target"]]

    fits = {
        "noise model": NoisyNetworkModel(FORMULA, replicates).fit(),
        "simulated audit": NoisyNetworkModel(FORMULA, replicates, audit=audit).fit(),
    }
    table = pd.concat({name: fit.to_frame() for name, fit in fits.items()})
    true_values = NoisyNetworkModel(FORMULA, truth, alpha=0, beta=0).fit().params
    table.insert(0, "truth", np.tile(true_values, len(fits)))
    print(f"\n{fits['simulated audit'].summary(cov=False)}\n\n{table.round(3).to_string()}")
    return table


def draw(table):
    ratios = table[["estimate", "lower", "upper"]].div(table["truth"], axis="index")
    _, ax = plt.subplots(figsize=(6, 3), layout="constrained")
    for k, (name, rows) in enumerate(ratios.groupby(level=0)):
        reach = [rows["estimate"] - rows["lower"], rows["upper"] - rows["estimate"]]
        places = np.arange(len(rows)) + 0.2 * k - 0.1
        ax.errorbar(rows["estimate"], places, xerr=reach, fmt="o", label=name)
    ax.set_yticks(range(len(rows)), rows.index.get_level_values(1))
    ax.axvline(1, color="black", linewidth=0.8)
    ax.set_xlabel("Estimate / truth, with its 95% interval")
    ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2, frameon=False)


if __name__ == "__main__":
    draw(main())
    plt.show()
