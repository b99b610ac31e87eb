"""Simulation: noisy replicates of a known network, and how well the estimators recover it.

Examples:
    >>> from subgraphdsl import simulate
    >>> truth = simulate.graph_with_counts(40, edges=150, seed=0)
    >>> replicates = simulate.noisy_replicates(truth, alpha=0.02, beta=0.2, n=3, seed=0)
    >>> len(replicates), replicates.n_nodes
    (3, 40)
"""

from subgraphdsl.simulate.replicates import noisy_replicates
from subgraphdsl.simulate.rewiring import graph_with_counts
from subgraphdsl.simulate.studies import study

__all__ = ["graph_with_counts", "noisy_replicates", "study"]
