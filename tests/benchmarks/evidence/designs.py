"""Coverage where the fitted noise model is right: other motifs, rates, designs and queries."""

from functools import partial

import networkx as nx
import numpy as np
import pandas as pd

from subgraphdsl import NoisyNetworkModel, simulate
from tests.benchmarks.evidence.networks import (
    COUNTS,
    four_classes,
    from_the_paper,
    three_types,
    two_modes,
)
from tests.benchmarks.evidence.tables import documented, meets, repeat, share_holds, show

NOISE = {"alpha": 0.05, "beta": 0.2}
BOTH = "alpha", "beta"


def studies(title, cases, runs, seed, executor, methods=("pooled",)):
    """Print a study of each case by each method, and return them all in one table."""
    tables = {}
    for offset, (case, (formula, network, options)) in enumerate(cases.items()):
        common = NOISE | options | {"runs": runs, "seed": seed + offset, "executor": executor}
        for method in methods:
            tables[case, method] = simulate.study(formula, network, method=method, **common)
    table = pd.concat(tables, names=["case", "method"])
    rows = [
        [
            *names,
            *(f"{x / row.truth:+z.1%}" for x in (row.naive_bias, row.bias)),
            f"{row.coverage:.3f}",
            f"{row.length / row.truth:.2%}",
            f"{row.failed:.0f}",
        ]
        for names, row in table.iterrows()
    ]
    headers = ["uncorrected bias", "bias", "coverage", "length", "failed"]
    show(title, rows, [*table.index.names, *headers])
    return table


def verdicts(table, runs, row=None):
    """The docs have the range of the terms' coverages, in each case's row or in one for all."""
    table = table.rename(lambda case: row or case, level="case")
    by_case = table["coverage"].groupby(["case", "method"], sort=False)
    found = [
        share_holds(f"{case}, {how}", each, documented(case, f"`{how}`"), runs)
        for (case, how), each in by_case
    ]
    return [*found, meets("failed runs", table["failed"], 0, 0)]


def other(runs, executor):
    """Beyond the paper's settings: other motifs, directed networks, replicates and known rates."""
    network = from_the_paper()
    blocks = [[0.4 if i == j else 0.05 for j in range(4)] for i in range(4)]
    arcs = nx.stochastic_block_model([25] * 4, blocks, directed=True, seed=0)
    cases = {
        "4-node motifs with non-edges": (
            "induced(cycle(4)) + edges(a-x, a-y, b-x, b-y, !a-b)",
            network,
            {},
        ),
        "directed motifs": ("edge + reciprocity + transitivity + triad(030T)", arcs, {}),
        "5 replicates": (COUNTS, network, {"n_replicates": 5}),
        "2 replicates, alpha stated": (COUNTS, network, {"n_replicates": 2, "known": "alpha"}),
        "2 replicates, beta stated": (COUNTS, network, {"n_replicates": 2, "known": "beta"}),
        "1 replicate, both stated": (COUNTS, network, {"n_replicates": 1, "known": BOTH}),
    }
    table = studies("Other designs", cases, runs, 100, executor, ("pooled", "moments"))
    return verdicts(table, runs)


def by_replicate(n, alpha, beta, n_nodes=100):
    """Each rate evenly spread over its range, and estimated for each replicate."""
    options = {
        "alpha": np.linspace(*alpha, n),
        "beta": np.random.default_rng(n).permutation(np.linspace(*beta, n)),
        "alpha_formula": "~ replicate",
        "beta_formula": "~ replicate",
        "n_replicates": n,
    }
    return COUNTS, four_classes(n_nodes), options


def few_replicates():
    return {
        "R = 3": by_replicate(3, (0.01, 0.05), (0.1, 0.3)),
        "R = 8": by_replicate(8, (0.03, 0.1), (0.3, 0.5)),
    }


# The noise grows with the number of replicates, or they would leave no pair in doubt. These fits
# are slow, so their network is small.


def replicate_rates(runs, executor):
    many = {"R = 21": by_replicate(21, (0.1, 0.2), (0.45, 0.65), n_nodes=50)}
    table = pd.concat(
        studies("Rates by replicate", cases, runs, seed, executor)
        for cases, seed in ((few_replicates(), 500), (many, 510))
    )
    return verdicts(table, runs, "rates by replicate, with 3, 8 or 21 replicates")


def rates_of_60(runs, executor):
    case = by_replicate(60, (0.15, 0.25), (0.55, 0.7), n_nodes=50)
    cases = {"rates by replicate, with 60 replicates": case}
    return verdicts(studies("Rates by replicate", cases, runs, 511, executor), runs)


def strata_cases():
    network = four_classes()
    group = network.attributes["class"].to_numpy()
    same = group[:, None] == group
    groups = {
        "alpha": np.where(same, 0.15, 0.02),
        "beta": np.where(same, 0.1, 0.3),
        "alpha_formula": "~ same(class)",
        "beta_formula": "~ same(class)",
    }
    return {
        "rates by group": (COUNTS, network, groups),
        "15% of the nodes absent from each of 5 replicates": (
            COUNTS,
            network,
            {"absent": 0.15, "n_replicates": 5},
        ),
    }


def strata(runs, executor):
    methods = "pooled", "robust"
    table = studies("Groups, and absent nodes", strata_cases(), runs, 520, executor, methods)
    return verdicts(table, runs)


def query_cases():
    loop = 'edges(i->j, j->k, i->k | i.type == "sensory", j.type == "inter", k.type == "motor")'
    return {
        "typed": (f"loop = count({loop})", three_types(), {}),
        "bipartite": ("count(cycle(4)) + bipartite_clustering", two_modes(), {}),
        "enrichment": ("count(triangle) / expected(triangle)", four_classes(), {}),
    }


def queries(runs, executor):
    table = studies("Conditions, sides and enrichment", query_cases(), runs, 600, executor)
    return verdicts(table, runs, "motifs of typed nodes, bipartite motifs, and an enrichment")


def calibration_of_edges(runs, seed, executor=None):
    """Pairs binned by their probability of being an edge: its mean, and the share that are."""
    rates = np.linspace(0.02, 0.12, 5), np.linspace(0.5, 0.2, 5)
    pairs = pd.concat(repeat(partial(_judge_pairs, rates), runs, seed, executor))
    bins = pairs.groupby(pd.cut(pairs["probability"], np.linspace(0, 1, 11)), observed=True)
    return bins.mean().assign(pairs=bins.size())


def _judge_pairs(rates, rng):
    network = four_classes()
    replicates = simulate.noisy_replicates(network, *rates, 5, absent=0.1, seed=rng)
    results = NoisyNetworkModel("edge", replicates, alpha="~ replicate", beta="~ replicate").fit()
    pairs = results.edge_probabilities()
    is_edge = network[0].toarray()[pairs["source"].to_numpy(int), pairs["target"].to_numpy(int)]
    return pd.DataFrame({"probability": pairs["probability"], "edges": is_edge})


def probabilities(runs, executor):
    # A run's pairs share its estimated rates, so it is runs and not pairs that make this precise.
    table = calibration_of_edges(runs, 700, executor)
    rows = [
        [name, f"{p:.3f}", f"{edges:.3f}", f"{n:,.0f}"] for name, (p, edges, n) in table.iterrows()
    ]
    show("Edge probabilities", rows, ["bin", "mean probability", "share of edges", "pairs"])
    bound = 0.02 * max(np.sqrt(1000 / runs), 1)
    return [meets("share less probability", table["edges"] - table["probability"], -bound, bound)]


SECTIONS = [other, replicate_rates, rates_of_60, strata, queries, probabilities]
