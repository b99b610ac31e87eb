"""How often an ordinary column gets a warning: python -m tests.benchmarks.unused_columns

Every table is one simulated network, whose other columns only describe it, so each warning about
a column or a header is a false alarm.
"""

import argparse
import io

import numpy as np
import pandas as pd
from tabulate import tabulate

from subgraphdsl import read_networks

SIGNS = ("pooled", "could hold nodes", "were not read", "like replicates", "could be an edge")


def pairs(rng, n, m=None):
    """Distinct pairs, among nodes of very unequal degrees. With `m`, across two sides."""
    shares = [rng.pareto(1.5, size) + 0.2 for size in (n, m or n)]
    ends = np.transpose([rng.choice(len(x), 6 * n, p=x / x.sum()) for x in shares])
    return np.unique(ends if m else np.sort(ends[ends[:, 0] != ends[:, 1]]), axis=0).T


def described(rng, frame, first, choices=3):
    """With a few columns that describe each edge, or its first end."""
    n, of_node = len(frame), rng.integers(4, size=first.max() + 1)[first]
    columns = {
        "type": rng.choice(["kin", "work", "other"], n),
        "date": [f"2024-05-{day:02}" for day in rng.integers(1, 29, n)],
        "notes": rng.choice(["", "", "checked", "unsure"], n),
        "class": np.array(["1A", "1B", "2A", "2B"])[of_node],
        "family": np.array(["Apidae", "Muscidae", "Rosaceae", "Poaceae"])[of_node],
        "sex": np.array(["F", "M"])[of_node % 2],
    }
    chosen = rng.choice(list(columns), rng.integers(choices + 1), replace=False)
    return frame.assign(**{name: columns[name] for name in chosen})


def edge_list(rng, header, form):
    first, second = pairs(rng, rng.integers(8, 120))
    ends = {
        name: [form.format(k + 1) for k in end]
        for name, end in zip(header, (first, second), strict=True)
    }
    return described(rng, pd.DataFrame(ends), first), {"directed": bool(rng.integers(2))}


def web(rng):
    first, second = pairs(rng, *rng.integers(8, 50, 2))
    frame = pd.DataFrame(
        {"plant": [f"P{k}" for k in first], "pollinator": [f"V{k}" for k in second]}
    )
    frame = described(rng, frame.assign(visits=1 + rng.poisson(3, len(frame))), first)
    return frame, {"bipartite": True, "threshold": 0}


def survey(rng):
    n, width = rng.integers(8, 80), rng.integers(3, 6)
    rows = []
    for i in range(n):
        named = rng.choice(np.delete(np.arange(n), i) + 1, rng.integers(width + 1), replace=False)
        rows.append([i + 1, rng.integers(11, 15), *named, *[""] * (width - len(named))])
    frame = pd.DataFrame(rows, columns=["id", "age", *(f"friend{k + 1}" for k in range(width))])
    return described(rng, frame, np.arange(n)), {"directed": True}


KINDS = {
    "usual names for the ends": lambda rng: edge_list(rng, ("source", "target"), "{}"),
    "other names for the ends": lambda rng: edge_list(rng, ("student", "partner"), "S{}"),
    "synapses": lambda rng: edge_list(rng, ("pre", "post"), "N{:03}"),
    "webs with generalists": web,
    "surveys": survey,
}


def n_alarmed(kind, runs, seed):
    rng, n = np.random.default_rng(seed), 0
    for _ in range(runs):
        frame, options = KINDS[kind](rng)
        networks = read_networks(io.StringIO(frame.to_csv(index=False)), **options)
        n += any(sign in doubt for doubt in networks.doubts for sign in SIGNS)
    return n


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=400)
    runs = parser.parse_args().runs
    shares = {kind: n_alarmed(kind, runs, seed=1) / runs for kind in KINDS}
    shares["all"] = np.mean(list(shares.values()))
    print(tabulate(shares.items(), ["Tables", "With a false alarm"], floatfmt=".1%"))
