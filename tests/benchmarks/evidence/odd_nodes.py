"""How often a real node is called odd.

Every network is simulated, and all its nodes are real, so each warning is a false alarm.
"""

from functools import partial

import networkx as nx
import numpy as np
import pandas as pd

from subgraphdsl import read_networks
from tests.benchmarks.evidence.tables import documented, holds, repeat, share_slack, show

SIGNS = ("If it is no node", "Far from the other ids", "list several other nodes")
FIRST = ["Ann", "Mary", "Lee", "Jean", "Paul", "Kim", "Wei", "Ali", "Rose", "Sam", "Noor", "Ivo"]


def alarms(networks):
    return [doubt for doubt in networks.doubts if any(sign in doubt for sign in SIGNS)]


def web(counts):
    rows, columns = (
        [f"{side} sp. {k}" for k in range(n)] for side, n in zip("PV", counts.shape, strict=True)
    )
    options = {"bipartite": True, "threshold": 0, "layout": "matrix"}
    return pd.DataFrame(counts, rows, columns), options


def abundances(rng, spread, sizes=(5, 60)):
    """Visits in proportion to both species' lognormal abundances."""
    n, m = rng.integers(*sizes, 2)
    rates = np.outer(rng.lognormal(0, spread, n), rng.lognormal(0, spread, m))
    return rng.poisson(rates / rates.mean() * rng.choice([0.5, 2, 10, 50]))


def generalist(rng):
    """One visitor is on every plant, at up to ten times the others' rate."""
    n, m = rng.integers(5, 40, 2)
    rate = rng.choice([1, 3, 10])
    counts = (rng.random((n, m)) < 0.25) * (1 + rng.poisson(rate, (n, m)))
    counts[:, 0] = 1 + rng.poisson(rate * rng.uniform(1, 10), n)
    return web(counts)


def melted(rng):
    frame, options = web(abundances(rng, 1.5))
    rows = frame.stack().rename_axis(["source", "target"]).rename("weight").reset_index()
    return rows[rows.weight > 0], options | {"layout": "edges", "nodes": "union"}


def hub(rng):
    """Preferential attachment, and a node that is tied to all, with heavy-tailed weights."""
    n = int(rng.integers(8, 80))
    ties = np.triu(nx.to_numpy_array(nx.barabasi_albert_graph(n, 2, seed=rng)))
    ties[0, 1:] = rng.uniform(1, 5)
    weights = np.ceil(ties * rng.lognormal(1, 1, (n, n)))
    return weights + weights.T, {"threshold": 0}


def listed(rng, name_nodes):
    """Edges between nodes of very unequal degrees, so that some are never named."""
    n = int(rng.integers(8, 200))
    labels = name_nodes(n)
    share = rng.pareto(1.5, len(labels)) + 0.2
    ends = rng.choice(len(labels), size=(int(n * rng.uniform(1, 5)), 2), p=share / share.sum())
    rows = pd.DataFrame(np.array(labels, dtype=object)[ends], columns=["source", "target"])
    return rows, {"directed": True, "nodes": "union"}


def names(rng, n):
    return sorted({" ".join(rng.choice(FIRST, rng.integers(2, 4))) for _ in range(n)})


def by_class(n):
    return [100 * (k // 22 + 1) + k % 22 + 1 for k in range(n)]


KINDS = {
    "Webs of 5 to 60 species a side": {
        "abundances with log-sd 1": lambda rng: web(abundances(rng, 1)),
        "abundances with log-sd 2": lambda rng: web(abundances(rng, 2)),
        "with a generalist": generalist,
        "as edge lists": melted,
    },
    "Webs of 3 to 8 species a side": {"tiny": lambda rng: web(abundances(rng, 1.5, (3, 9)))},
    "Weighted, with a hub tied to all": {"hub": hub},
    "Edge lists of ids or names": {
        "ids from 1": lambda rng: listed(rng, lambda n: np.arange(1, n + 1)),
        "ids by class, as 412": lambda rng: listed(rng, by_class),
        "ids under 1,000": lambda rng: listed(rng, lambda n: rng.choice(1000, n, replace=False)),
        "ids of every size": lambda rng: listed(
            rng, lambda n: np.unique(rng.lognormal(9, 2, n).astype(int))
        ),
        "people's names": lambda rng: listed(rng, lambda n: names(rng, n)),
    },
}


def is_alarmed(family, kind, rng):
    data, options = KINDS[family][kind](rng)
    return bool(alarms(read_networks(data, **options)))


def odd_nodes(runs, executor):
    verdicts, rows = [], []
    for family, kinds in KINDS.items():
        shares = [np.mean(repeat(partial(is_alarmed, family, x), runs, 1, executor)) for x in kinds]
        rows += [(family, kind, f"{share:.1%}") for kind, share in zip(kinds, shares, strict=True)]
        figure = documented(family, "With a false warning", "formats")
        verdicts.append(holds(family, shares, figure, share_slack(figure, runs)))
    show("Real nodes that are called odd", rows, ["Networks", "Kind", "With a false warning"])
    return verdicts


SECTIONS = [odd_nodes]
