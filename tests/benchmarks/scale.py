"""Time and memory of large fits, against the NumPy engines and a baseline in the same run.

python -m tests.benchmarks.scale [ROW ...] [--cpu]
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import pairwise

import igraph
import numpy as np

from subgraphdsl import NoisyNetworkModel
from subgraphdsl.simulate import noisy_replicates
from tests.benchmarks.timing import (
    BASIC,
    BETA,
    ENOUGH_SECONDS,
    least_time,
    now,
    peak_gigabytes,
    preferential,
    run_rows,
    uniform,
)

BLOCK_ENTRIES = 2e7


def dense_product(case, replicates):
    first, second = np.random.default_rng(0).random((2, case.n_nodes, case.n_nodes))
    return "dense product", lambda: first @ second


def sparse_square(case, replicates):
    """Of the replicates' union, in blocks that fit in memory."""
    union = (sum(replicates[1:], replicates[0]) > 0).astype(float)
    walks = np.cumsum(union @ np.diff(union.indptr))
    bounds = [*np.searchsorted(walks, np.arange(0, walks[-1], BLOCK_ENTRIES)), len(walks)]
    return "sparse square", lambda: [(union[a:b] @ union).nnz for a, b in pairwise(bounds)]


def igraph_census(case, replicates, size):
    rows, columns = replicates[0].nonzero()
    ends = np.column_stack([rows, columns])[case.directed | (rows < columns)]
    graph = igraph.Graph(case.n_nodes, ends, directed=case.directed)
    return "igraph", lambda: graph.motifs_randesu(size)


FOUR, FIVE = (partial(igraph_census, size=size) for size in (4, 5))


@dataclass(frozen=True)
class Case:
    formula: str
    n_nodes: int
    baseline: Callable | None
    """None where igraph, which lists every copy of a motif, would take too long."""
    degree: int | None = None
    density: float | None = None
    """In place of the degree, for a network whose replicates are given as dense arrays."""
    hubs: bool = False
    directed: bool = False
    on_numpy: bool = True
    """Whether to time the sparse engine that needs no numba."""

    @property
    def name(self):
        parts = [
            "directed " * self.directed + ("basic" if self.formula == BASIC else self.formula),
            f"{self.n_nodes:,} nodes",
            f"density {self.density}" if self.density else f"degree {self.degree}",
            *["hubs"] * self.hubs,
        ]
        return ", ".join(parts)

    def replicates(self):
        draw = preferential if self.hubs else partial(uniform, directed=self.directed)
        truth = draw(self.n_nodes, self.density or self.degree / self.n_nodes)
        alpha = 2 / self.n_nodes if self.degree else 0.02 if self.directed else 0.05
        replicates = noisy_replicates(truth, alpha, BETA, 3, directed=self.directed, seed=1)
        return [each.toarray() if self.density else each for each in replicates]


CASES = [
    Case(BASIC, 4000, dense_product, density=0.1),
    Case("census(4)", 500, FOUR, density=0.15),
    Case("census(5)", 150, FIVE, density=0.15),
    Case("census(4)", 300, FOUR, density=0.1, directed=True),
    Case(BASIC, 100_000, sparse_square, degree=20, hubs=True),
    Case(BASIC, 1_000_000, sparse_square, degree=20),
    Case("census(4)", 20_000, FOUR, degree=20),
    Case("census(4)", 20_000, None, degree=20, hubs=True),
    Case("census(5)", 2000, FIVE, degree=10),
    Case("census(5)", 5000, None, degree=6, hubs=True),
    Case("census(5)", 100_000, None, degree=10, on_numpy=False),
]


def measure(row):
    case = CASES[row]
    replicates = case.replicates()

    def fit(engine="auto"):
        model = NoisyNetworkModel(case.formula, replicates, directed=case.directed)
        return model.fit(engine=engine)

    def fit_and_summary():
        start = now()
        results = fit()
        middle = now()
        str(results.summary())
        return middle - start, now() - middle

    first, _ = fit_and_summary()
    later = [fit_and_summary()]
    while len(later) < 4 and np.sum(later) < ENOUGH_SECONDS:
        later.append(fit_and_summary())
    least, summary = np.min(later, axis=0)
    cells = [case.name, f"{first:.2f}", f"{least:.2f}", f"{summary:.2f}", f"{peak_gigabytes():.1f}"]
    has_rival = case.degree and case.on_numpy
    cells.append(f"{least_time(lambda: fit('sparse')) / least:.1f}" if has_rival else "")
    if not case.baseline:
        return [*cells, ""]
    name, baseline = case.baseline(case, replicates)
    return [*cells, f"{least_time(baseline) / least:.3g} ({name})"]


if __name__ == "__main__":
    headers = ["Case", "First, s", "Fit, s", "Summary, s", "GB", "NumPy", "Baseline"]
    run_rows(__doc__.splitlines()[0], measure, len(CASES), headers)
