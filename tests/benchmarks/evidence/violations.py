"""Each method where the noise model is wrong, and how often the diagnostics say so."""

from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.special import expit, logit

from examples import coexpression
from subgraphdsl import NoisyNetworkModel, coexpression_networks, read_networks, simulate
from tests.benchmarks.evidence.networks import COUNTS, blocks, ten_clusters
from tests.benchmarks.evidence.tables import (
    documented,
    error_and_cover,
    errors_hold,
    repeat,
    share_holds,
    show,
    true_values,
)

ALPHA, BETA = 0.02, 0.2
FORMULA = "count(triangle) + transitivity"
TABLES = "Triangles", "Transitivity"
"""In the docs, one for each term."""
METHODS = {
    "`moments`": {"method": "moments"},
    "`pooled`": {"method": "pooled"},
    "`robust`": {"method": "robust"},
    "`robust`, jackknife": {"method": "robust", "cov_type": "jackknife"},
}


def shifted(rate, effect):
    return expit(logit(rate) + effect)


def symmetric(matrix):
    return np.triu(matrix, 1) + np.triu(matrix, 1).T


def standardised(matrix, edges):
    return (matrix - matrix[edges].mean()) / matrix[edges].std()


def from_each_end(rng, n_nodes):
    effect = rng.normal(0, 0.4, n_nodes)
    return effect[:, None] + effect


# Each of these gives alpha and beta for `n` replicates. Random effects are drawn for each run.


def none(edges, cluster, n, rng):
    return ALPHA, BETA


def embedded(edges, cluster, n, rng):
    common_neighbours = edges.astype(float) @ edges
    return ALPHA, shifted(BETA, -0.55 * standardised(np.sqrt(common_neighbours), edges))


def false_within_clusters(edges, cluster, n, rng):
    return shifted(ALPHA, np.log(5) * (cluster[:, None] == cluster)), BETA


def by_hub(edges, cluster, n, rng):
    degree = edges.sum(axis=0)
    return ALPHA, shifted(BETA, -0.55 * standardised(degree[:, None] + degree, edges))


def by_replicate(edges, cluster, n, rng):
    return np.linspace(0.01, 0.03, n), np.linspace(0.05, 0.35, n)


def by_node_and_replicate(edges, cluster, n, rng):
    return [
        [shifted(rate, from_each_end(rng, len(edges))) for _ in range(n)] for rate in (ALPHA, BETA)
    ]


def by_pair(edges, cluster, n, rng):
    return ALPHA, shifted(BETA, symmetric(rng.normal(0, 0.55, edges.shape)))


def by_node(edges, cluster, n, rng):
    return [shifted(rate, from_each_end(rng, len(edges))) for rate in (ALPHA, BETA)]


def hardly_seen(edges, cluster, n, rng):
    return ALPHA, np.where(symmetric(rng.random(edges.shape)) < 0.1, 0.95, BETA)


def repeated(edges, cluster, n, rng):
    return np.where(symmetric(rng.random(edges.shape)) < 0.005, 1, ALPHA), BETA


VIOLATIONS = [
    (none, 3),
    (none, 4),
    (embedded, 3),
    (embedded, 4),
    (false_within_clusters, 4),
    (by_hub, 4),
    (by_replicate, 4),
    (by_node_and_replicate, 4),
    (by_pair, 4),
    (by_node, 4),
    (hardly_seen, 4),
    (repeated, 4),
]


def under(violation, n, runs, seed, executor=None, methods=METHODS):
    """Each method's `error_and_cover` in each run, and how often any diagnostic rejects."""
    methods = [name for name in methods if n > 3 or "jackknife" not in name]
    network = read_networks(ten_clusters()[0])
    truth = true_values(FORMULA, network)
    run = partial(_fit_each_way, network, truth, violation, n, methods)
    found, warned = zip(*repeat(run, runs, seed, executor), strict=True)
    return dict(zip(methods, np.swapaxes(found, 0, 1), strict=True)), np.mean(warned)


def _fit_each_way(network, truth, violation, n, methods, rng):
    replicates = simulate.noisy_replicates(
        network, *violation(*ten_clusters(), n, rng), n, seed=rng
    )
    model = NoisyNetworkModel(FORMULA, replicates)
    fits = {name: model.fit(**METHODS[name]) for name in methods}
    warned = (fits["`pooled`"].diagnostics["p_value"] < 0.05).any()
    return [error_and_cover(fit, truth) for fit in fits.values()], warned


def violations(runs, executor):
    rows, verdicts = {table: [] for table in TABLES}, []
    for seed, (violation, n) in enumerate(VIOLATIONS, 200):
        # The jackknife, which needs a fourth replicate, triples the cost of a run.
        n_runs = runs if n == 3 else runs // 2
        by_method, warned = under(violation, n, n_runs, seed, executor)
        row = violation.__name__.replace("_", " "), str(n)
        name = ", ".join(row)
        verdicts.append(
            share_holds(f"{name}: detected", warned, documented(row, "Detected"), n_runs)
        )
        for term, table in enumerate(TABLES):
            rows[table].append([*row])
            for method, found in by_method.items():
                bias, coverage = documented(row, method, table=table)
                of_term = found[:, :, term]
                verdicts += errors_hold(f"{name}, {table}, {method}", of_term, bias, coverage, 5e-4)
                rows[table][-1].append("{:+z.1%} ({:.2f})".format(*of_term.mean(axis=0)))
    for table in TABLES:
        show("Bias (and coverage)", rows[table], [table, "Replicates", *METHODS])
    return verdicts


@dataclass(frozen=True)
class Trial:
    """A setting in which to count the rejections of `motif_rates`."""

    formula: str
    violation: object = none
    n: int = 3
    directed: bool = False

    def rejections(self, runs, seed, executor=None):
        edges, cluster = blocks(150, 10, 0.5, 0.02, self.directed)
        network = read_networks(edges, directed=self.directed)
        return np.mean(
            repeat(partial(self._rejects, network, edges, cluster), runs, seed, executor)
        )

    def _rejects(self, network, edges, cluster, rng):
        rates = self.violation(edges, cluster, self.n, rng)
        replicates = simulate.noisy_replicates(network, *rates, self.n, seed=rng)
        tests = NoisyNetworkModel(self.formula, replicates).fit().diagnostics
        return tests.loc["motif_rates", "p_value"] < 0.05


SIZES = {
    "counts": Trial(COUNTS),
    "counts, R = 5": Trial(COUNTS, n=5),
    "census(4)": Trial("census(4)"),
    "directed": Trial("edge + reciprocity + transitivity + triad(030T)", directed=True),
    "directed census(3)": Trial("census(3)", directed=True),
}
POWER = Trial(COUNTS, embedded)


def motif_rates(runs, executor):
    sizes = {
        name: trial.rejections(runs, seed, executor)
        for seed, (name, trial) in enumerate(SIZES.items(), 300)
    }
    show("Rejections under the model", sizes.items(), ["terms", "share"])
    found = {
        "`motif_rates`": list(sizes.values()),
        "`motif_rates`, when the model is wrong (embedded)": POWER.rejections(runs, 399, executor),
    }
    return [share_holds(row, x, documented(row, "Rejections"), runs) for row, x in found.items()]


def dependent(runs, executor):
    """Coexpression breaks the noise model: pairs that share a gene do not err independently."""
    found, verdicts = np.array(repeat(_fit_coexpression, runs, 400, executor)), []
    for t, term in enumerate(coexpression.FORMULA.split(" + ")):
        for k, column in enumerate(["Alpha stated", "Alpha estimated"]):
            figures = documented(f"`{term}`", column)
            verdicts += errors_hold(f"{term}, {column}", found[:, k, :, t], *figures, 0.005)
    return verdicts


def _fit_coexpression(rng):
    network, expression = coexpression.simulated_expression(150, seed=rng)
    truth, networks = true_values(coexpression.FORMULA, network), coexpression_networks(expression)
    return [
        error_and_cover(NoisyNetworkModel(coexpression.FORMULA, networks, alpha=alpha).fit(), truth)
        for alpha in (networks.nominal_alpha, None)
    ]


SECTIONS = [violations, motif_rates, dependent]
