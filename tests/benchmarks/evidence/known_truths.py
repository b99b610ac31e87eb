"""The advice of `check` on real replicates whose true network is known."""

import os
from itertools import combinations
from pathlib import Path

import numpy as np

from subgraphdsl import IdentifiabilityError, NoisyNetworkModel, read_networks
from tests.benchmarks.evidence.tables import meets, show, true_values

FORMULAS = {
    "undirected": "count(edge) + count(triangle) + transitivity",
    "directed": "count(edge) + count(edges(i->j, j->k, i->k)) + transitivity",
    "bipartite": "count(edge) + count(cycle(4)) + bipartite_clustering",
}
MATCHINGS = "products", "restaurants"
"""These have next to no motif but the edge."""


def checks(path, alpha, n_others=10):
    """The truth, and a check of the set's usual replicates and of other choices of three.

    A choice that leaves the rates undetermined gives None.
    """
    data = np.load(path)
    kind, replicates = str(data["kind"]), data["replicates"]
    formula = "count(edge)" if path.stem in MATCHINGS else FORMULAS[kind]
    reading = {} if kind == "undirected" else {kind: True}
    if "possible" in data:
        reading["possible"] = data["possible"].astype(bool)

    def check(chosen):
        matrices = [np.where(replicates[r] < 0, np.nan, replicates[r]) for r in chosen]
        gaps = {"measured": "filled"} if np.isnan(matrices).any() else {}
        try:
            networks = read_networks(matrices, **reading, **gaps)
            return NoisyNetworkModel(formula, networks, alpha=alpha).fit().check()
        except IdentifiabilityError:
            return None

    usual = tuple(data["use"].tolist())
    others = [each for each in combinations(range(len(replicates)), 3) if each != usual]
    others = np.random.default_rng(0).permutation(others)[:n_others]
    truth = true_values(formula, read_networks(data["truth"].astype(int), **reading))
    return truth, [check(chosen) for chosen in (usual, *others)]


def n_impossible(check):
    """The advised estimates and limits that are negative, or are shares over 1."""
    table = check.results.to_frame().drop(columns="std_err")
    shares = table[~table.index.str.startswith("count")]
    return int((table < 0).to_numpy().sum() + (shares > 1).to_numpy().sum())


def known_truths(runs, executor):
    folder = os.environ.get("SUBGRAPHDSL_REFERENCE")
    if not folder:
        print("Skipped: set SUBGRAPHDSL_REFERENCE to the folder with truth/")
        return []
    rows, verdicts = [], []
    for name, alpha in (("estimated", None), ("0", 0)):
        made, covered = [], []
        for path in sorted(Path(folder, "truth").glob("*.npz")):
            truth, found = checks(path, alpha)
            made += filter(None, found)
            if found[0]:
                table = found[0].results.to_frame()
                holds = truth.between(table["lower"], table["upper"])
                covered += holds.astype(float).where(table["estimate"].notna()).tolist()
        impossible = sum(map(n_impossible, made))
        n_advised = np.isfinite(covered).sum()
        terms = len(covered), len(covered) - n_advised, f"{np.nansum(covered):.0f} of {n_advised}"
        rows.append([name, *terms, len(made), impossible])
        verdicts.append(meets(f"impossible values, alpha {name}", impossible, 0, 0))
    headers = ["alpha", "Terms", "Withheld", "Covered", "Checks", "Impossible values"]
    show("The advice against known truths", rows, headers)
    return verdicts


SECTIONS = [known_truths]
