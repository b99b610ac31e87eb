"""Real replicates that differ as wholes: `compare` on two halves of one inbred strain of mice."""

import os
from itertools import combinations
from pathlib import Path

import numpy as np

from subgraphdsl import NoisyNetworkModel, compare, read_networks
from tests.benchmarks.evidence.networks import COUNTS
from tests.benchmarks.evidence.tables import documented, holds, show

HALVES = [(0, *others) for others in combinations(range(1, 8), 3)]
"""Every way to split eight mice in two, by the half that holds the first."""


def rejections(folder, halves=HALVES, **options):
    """For each term, the share of splits in which the halves differ at 5%."""
    networks = read_networks(Path(folder, "data", "mouse_b6.npz"))

    def p_values(half):
        sides = list(half), [r for r in range(8) if r not in half]
        fits = [NoisyNetworkModel(COUNTS, networks[side]).fit(**options) for side in sides]
        return compare(*fits).to_frame()["p_value"].to_numpy()

    found = np.array([p_values(half) for half in halves])
    assert np.isfinite(found).all()
    return (found < 0.05).mean(axis=0)


def mice(runs, executor):
    folder = os.environ.get("SUBGRAPHDSL_REFERENCE")
    if not folder:
        print("Skipped: set SUBGRAPHDSL_REFERENCE to the folder with data/mouse_b6.npz.")
        return []
    found = {
        (method, cov_type): rejections(folder, method=method, cov_type=cov_type)
        for method in ("pooled", "robust")
        for cov_type in ("analytic", "jackknife")
    }
    rows = [[*key, *(f"{x:.3f}" for x in (*each, each.mean()))] for key, each in found.items()]
    headers = ["method", "cov_type", *COUNTS.split(" + "), "all"]
    show(f"Rejections in {len(HALVES)} splits", rows, headers)
    # Nothing here is random, so the only slack is for rounding.
    return [
        holds(f"{how}, {errors}", each.mean(), documented(f"`{how}`", errors.capitalize()), 0.005)
        for (how, errors), each in found.items()
    ]


SECTIONS = [mice]
