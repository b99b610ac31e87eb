"""Each method where the noise model is wrong, and how often the diagnostics say so."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
from scipy.special import expit, logit

from examples import coexpression
from subgraphdsl import NoisyNetworkModel, coexpression_networks, read_networks, simulate
from tests.benchmarks.evidence.networks import COUNTS, blocks, ten_clusters
from tests.benchmarks.evidence.tables import error_and_cover, meets, repeat, show, true_values

ALPHA, BETA = 0.02, 0.2
FORMULA = "count(triangle) + transitivity"
METHODS = {
    "moments": {"method": "moments"},
    "pooled": {"method": "pooled"},
    "robust": {"method": "robust"},
    "robust, jackknife": {"method": "robust", "cov_type": "jackknife"},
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
    """Each method's bias and coverage, and the share of runs in which any diagnostic rejects."""
    methods = [name for name in methods if n > 3 or "jackknife" not in name]
    network = read_networks(ten_clusters()[0])
    truth = true_values(FORMULA, network)
    run = partial(_fit_each_way, network, truth, violation, n, methods)
    found, warned = zip(*repeat(run, runs, seed, executor), strict=True)
    rows = pd.MultiIndex.from_product([methods, ["bias", "coverage"]])
    return pd.DataFrame(np.vstack(np.mean(found, axis=0)), rows, truth.index), np.mean(warned)


def _fit_each_way(network, truth, violation, n, methods, rng):
    replicates = simulate.noisy_replicates(
        network, *violation(*ten_clusters(), n, rng), n, seed=rng
    )
    model = NoisyNetworkModel(FORMULA, replicates)
    fits = {name: model.fit(**METHODS[name]) for name in methods}
    warned = (fits["pooled"].diagnostics["p_value"] < 0.05).any()
    return [error_and_cover(fit, truth) for fit in fits.values()], warned


def violations(runs, executor):
    rows, tables = [], {}
    for seed, (violation, n) in enumerate(VIOLATIONS, 200):
        # The jackknife, which needs a fourth replicate, triples the cost of a run.
        table, warned = under(violation, n, runs if n == 3 else runs // 2, seed, executor)
        tables[violation, n] = table
        cells = [
            f"{table.loc[(name, 'bias'), term]:+z.1%} ({table.loc[(name, 'coverage'), term]:.3f})"
            if name in table.index
            else ""
            for name in METHODS
            for term in table.columns
        ]
        rows.append([violation.__name__, n, *cells, f"{warned:.3f}"])
    headers = [f"{name}: {term}" for name in METHODS for term in FORMULA.split(" + ")]
    show("Bias (and coverage)", rows, ["violation", "R", *headers, "any p-value under 0.05"])
    robust = tables[embedded, 3].loc["robust", "transitivity"]
    return [
        meets("embedded, R = 3: robust bias of transitivity", robust["bias"], -0.03, 0.03),
        meets("its coverage", robust["coverage"], 0.9, 1),
    ]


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
    verdicts = [
        meets(
            f"rejections under the model, {name}",
            trial.rejections(runs, seed, executor),
            0.03,
            0.07,
        )
        for seed, (name, trial) in enumerate(SIZES.items(), 300)
    ]
    power = POWER.rejections(runs, 399, executor)
    return [*verdicts, meets("rejections with embedded edges easier to see", power, 0.95, 1)]


def dependent(runs, executor):
    """Coexpression breaks the noise model: pairs that share a gene do not err independently."""
    error, covered = np.mean(repeat(_fit_coexpression, runs, 400, executor), axis=0).swapaxes(0, 1)
    rows = [
        [f"`{term}`", *(f"{x:+.0%}" for x in error[:, t]), *(f"{x:.2f}" for x in covered[:, t])]
        for t, term in enumerate(coexpression.FORMULA.split(" + "))
    ]
    headers = [f"{x}, {y}" for x in ("bias", "coverage") for y in ("nominal", "estimated")]
    show("Simulated coexpression, with alpha nominal or estimated", rows, ["term", *headers])
    return []


def _fit_coexpression(rng):
    network, expression = coexpression.simulated_expression(150, seed=rng)
    truth, networks = true_values(coexpression.FORMULA, network), coexpression_networks(expression)
    return [
        error_and_cover(NoisyNetworkModel(coexpression.FORMULA, networks, alpha=alpha).fit(), truth)
        for alpha in (networks.nominal_alpha, None)
    ]


SECTIONS = [violations, motif_rates, dependent]
