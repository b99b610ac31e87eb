"""The figures in docs/beyond-motifs.md. A fit takes seconds here, so the runs are fewer."""

import os
import random
from dataclasses import replace
from functools import cache, partial
from pathlib import Path

import igraph
import networkx as nx
import numpy as np
import pandas as pd

from subgraphdsl import NoisyNetworkModel, read_networks, simulate
from tests.benchmarks.evidence.tables import (
    documented,
    holds,
    repeat,
    share_slack,
    show,
    span,
    true_values,
)
from tests.truth import KnownTruth

BETA = 0.2
MAIN = ["average_clustering", "path_length", "efficiency"]
OTHERS = [
    "degree(2:6)",
    "isolates",
    "esp(0:3)",
    "gwesp(0.5)",
    "largest_component",
    "spectral_radius",
    "modularity(class)",
    "count(triangle) / rewired(triangle)",
    "zscore(triangle)",
]
BY_NODE = {
    "degree": "all",
    "count(triangle)": "in 5 triangles or more",
    "local_clustering": "of degree 2 or more",
}
REAL_SETS = ["advice", "ecoli", "enron", "hospital", "mice", "pollinators", "school"]
"""Those with three replicates or more, but for two that are nearly matchings."""

in_docs = partial(documented, page="beyond-motifs")


@cache
def three_networks():
    graphs = [
        nx.powerlaw_cluster_graph(120, 4, 0.6, seed=0),
        nx.watts_strogatz_graph(120, 8, 0.1, seed=0),
        nx.planted_partition_graph(6, 20, 0.4, 0.02, seed=0),
    ]
    return [read_networks(nx.to_numpy_array(graph)) for graph in graphs]


@cache
def uneven_classes():
    """Four classes of 30 nodes, some of which have many edges, and some none."""
    activity, classes = np.linspace(0.05, 1, 120), np.arange(120) % 4
    probability = np.outer(activity, activity) * np.where(classes[:, None] == classes, 0.7, 0.04)
    upper = np.triu(np.random.default_rng(0).random(probability.shape) < probability, 1)
    return read_networks(upper | upper.T, attributes=pd.DataFrame({"class": classes}))


def _fit(formula, truth, n_replicates, rng):
    alpha = len(truth.edge_keys[0]) / truth.n_pairs / 5
    replicates = simulate.noisy_replicates(truth, alpha, BETA, n_replicates, seed=rng)
    stated = {"alpha": alpha, "beta": BETA} if n_replicates == 1 else {}
    return NoisyNetworkModel(formula, replicates, **stated).fit(seed=rng)


def majority_vote(replicates):
    keys, times = np.unique(np.concatenate(replicates.edge_keys), return_counts=True)
    return replace(replicates[:1], edge_keys=(keys[times > len(replicates) / 2],))


def _run(formula, truth, n_replicates, rng):
    """For each row: the vote's value, the estimate, and its limits."""
    results = _fit(formula, truth, n_replicates, rng)
    vote = true_values(formula, majority_vote(results.model.networks))
    return np.array([vote, *(results.to_frame()[x] for x in ("estimate", "lower", "upper"))])


def measure(formula, truth, n_replicates, runs, executor):
    """A row for each term. `slack` is three standard errors of the biases, and their rounding."""
    true = true_values(formula, truth)
    found = repeat(partial(_run, formula, truth, n_replicates), runs, 0, executor)
    vote, estimate, lower, upper = np.transpose(found, (1, 0, 2)) / true.to_numpy()
    columns = {
        "Bias of the vote": vote.mean(axis=0) - 1,
        "Bias": estimate.mean(axis=0) - 1,
        "Coverage": ((lower <= 1) & (upper >= 1)).mean(axis=0),
        "slack": 3 * np.maximum(vote.std(axis=0), estimate.std(axis=0)) / np.sqrt(runs) + 0.005,
    }
    return pd.DataFrame(columns, true.index)


def _compared(title, groups, headers, runs):
    """Show the range of each group of rows, and say whether the docs have it."""
    forms = {"Bias of the vote": "+.1%", "Bias": "+.1%", "Coverage": ".2f"}
    forms = {x: form for x, form in forms.items() if all(x in found for found in groups.values())}
    rows = [[*key, *(span(x[c], form) for c, form in forms.items())] for key, x in groups.items()]
    show(f"{title}, {runs} runs", rows, [*headers, *forms])
    return [
        holds(
            f"{', '.join(key)}: {column}",
            found[column],
            in_docs(key, column),
            share_slack(found[column], runs) if column == "Coverage" else found["slack"].max(),
        )
        for key, found in groups.items()
        for column in forms
    ]


def extrapolated(runs, executor):
    runs, groups = max(runs // 10, 2), {}
    for n in (3, 1):
        found = pd.concat([measure(MAIN, truth, n, runs, executor) for truth in three_networks()])
        groups |= {(f"`{term}`", str(n)): found.loc[term] for term in MAIN}
    return _compared("Three networks", groups, ["Term", "Replicates"], runs)


def other_extrapolated(runs, executor):
    runs, truth = max(runs // 20, 2), uneven_classes()
    found = measure(OTHERS, truth, 3, runs, executor)
    groups = {(f"`{term}`",): found.loc[true_values(term, truth).index] for term in OTHERS}
    return _compared("A network of uneven classes", groups, ["Term"], runs)


def _node_run(truth, true, rng):
    frame = _fit("edge", truth, 3, rng).by_node(list(BY_NODE)).to_frame()
    estimate, lower, upper = (
        frame[x].to_numpy().reshape(true.shape) for x in ("estimate", "lower", "upper")
    )
    return np.array([estimate, (lower <= true) & (true <= upper)])


def measure_nodes(truth, runs, executor):
    """The bias is that of the sum over all nodes, and the coverage is of those in `BY_NODE`."""
    exact = NoisyNetworkModel("edge", truth, alpha=0, beta=0).fit().by_node(list(BY_NODE))
    true = exact.to_frame().estimate.to_numpy().reshape(len(BY_NODE), -1)
    found = repeat(partial(_node_run, truth, true), runs, 0, executor)
    estimates, covered = np.swapaxes(found, 0, 1)
    errors = estimates.sum(axis=2) / true.sum(axis=1) - 1
    chosen = np.array([true[0] >= 0, true[1] >= 5, true[0] >= 2])
    columns = {
        "Bias": errors.mean(axis=0),
        "Coverage": covered.mean(axis=0).mean(axis=1, where=chosen),
        "slack": 3 * errors.std(axis=0) / np.sqrt(runs) + 0.005,
    }
    return pd.DataFrame(columns, list(BY_NODE))


def each_node(runs, executor):
    runs = max(runs // 30, 2)
    found = pd.concat([measure_nodes(truth, runs, executor) for truth in three_networks()])
    groups = {(f"`{term}`", nodes): found.loc[term] for term, nodes in BY_NODE.items()}
    return _compared("Each node", groups, ["Term", "Nodes"], runs)


def _reference():
    if not (folder := os.environ.get("SUBGRAPHDSL_REFERENCE")):
        print("Skipped: set SUBGRAPHDSL_REFERENCE to the folder with data/ and truth/.")
    return folder and Path(folder)


def real_extrapolated(runs, executor):
    if not (folder := _reference()):
        return []
    rows, cells, covered, n_doubted = [], {}, [], 0
    for name in REAL_SETS:
        known = KnownTruth(folder / "truth" / f"{name}.npz")
        terms = MAIN[known.kind == "bipartite" :]
        true = true_values(terms, known.read([known.matrix]))
        seen, measured = (known.reports == 1).sum(axis=0), (known.reports >= 0).sum(axis=0)
        vote = true_values(terms, known.read([2 * seen > measured]))
        results = NoisyNetworkModel(terms, known.networks).fit(executor=executor)
        n_doubted += any("extrapolation" in doubt for doubt in results.doubts)
        found = results.to_frame()
        covered += true.between(found.lower, found.upper).tolist()
        errors = pd.DataFrame([vote / true - 1, found.estimate / true - 1])
        errors = errors.dropna(axis="columns", how="all")  # with no edge, there is no path length
        cells |= {(name, f"`{term}`"): errors[term] for term in errors}
        shown = {term: " / ".join(f"{x:+.0%}" for x in errors[term]) for term in errors}
        rows.append([name, *(shown.get(term, "") for term in MAIN)])
    show("Real sets: the error of the vote / of the estimate", rows, ["Set", *MAIN])
    closer = sum(abs(estimate) < abs(vote) for vote, estimate in cells.values())
    print(f"Of {len(cells)}, {closer} are closer than the vote, and {sum(covered)} are covered.")
    print(f"Of {len(rows)} fits, {n_doubted} warn about the extrapolation.")
    return [holds(", ".join(at), errors, in_docs(*at), 0.03) for at, errors in cells.items()]


def enrichment(runs, executor):
    """In the first mouse as it was measured, against long rewirings and igraph's own count."""
    if not (folder := _reference()):
        return []
    mouse = read_networks(folder / "data" / "mouse_b6.npz")[:1]
    terms = {f"`{x}`": f"count(clique(4)) / {x}(clique(4))" for x in ("expected", "rewired")}
    found = dict(zip(terms, true_values(list(terms.values()), mouse), strict=True))
    graph, counts = igraph.Graph.Adjacency(mouse[0].toarray(), mode="max"), []
    own = len(graph.cliques(4, 4))
    random.seed(0)
    for _ in range(20):
        graph.rewire(100 * graph.ecount())
        counts.append(len(graph.cliques(4, 4)))
    found["igraph's rewiring"] = own / np.mean(counts)
    rows = [[name, f"{value:.3f}"] for name, value in found.items()]
    show("4-cliques in a mouse brain", rows, ["Baseline", "Enrichment"])
    return [holds(name, x, in_docs(name, "Enrichment"), 0.03) for name, x in found.items()]


SECTIONS = [extrapolated, other_extrapolated, each_node, real_extrapolated, enrichment]
