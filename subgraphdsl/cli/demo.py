"""`subgraphdsl demo`: a fit of simulated data, beside the truth."""

from argparse import Namespace

import numpy as np
from numpy.typing import NDArray

from subgraphdsl.model import NoisyNetworkModel
from subgraphdsl.report import digits
from subgraphdsl.report.document import Row, Table
from subgraphdsl.report.text import table_text, wrap
from subgraphdsl.results import NoisyNetworkResults
from subgraphdsl.simulate import noisy_replicates

FORMULA = "edge + path(2) + count(triangle) + open = edges(i-j, j-k, !k-i) + transitivity"
_N_NODES, _N_GROUPS = 200, 10
_WITHIN, _BETWEEN = 0.5, 0.02
_ALPHA, _BETA = 0.04, 0.15


def run(flags: Namespace) -> None:
    rng = np.random.default_rng(flags.seed)
    network = clustered_network(rng)
    replicates = noisy_replicates(network, _ALPHA, _BETA, 3, seed=rng)
    truth = NoisyNetworkModel(FORMULA, network, alpha=0, beta=0).fit().params.to_dict()
    results = NoisyNetworkModel(FORMULA, replicates).fit()

    story = (
        f"These data are simulated. A true network of {_N_NODES} nodes in {_N_GROUPS} clusters is "
        f"measured three times. Each time, {_ALPHA:.0%} of the non-edges show as edges (alpha) and "
        f"{_BETA:.0%} of the edges are missed (beta). The fit sees only the three noisy "
        "replicates, and is told neither rate."
    )
    blocks = [
        "\n".join(wrap(story)),
        results.summary().as_text(),
        table_text(_beside_the_truth(results, truth)),
        "Now with your own data:\n  subgraphdsl fit 'edge + transitivity' a.csv b.csv c.csv",
    ]
    print("\n\n".join(blocks))


def clustered_network(rng: np.random.Generator) -> NDArray[np.bool_]:
    """A stochastic block model, whose pairs are more often linked within a cluster."""
    cluster = np.arange(_N_NODES) % _N_GROUPS
    probability = np.where(cluster[:, None] == cluster, _WITHIN, _BETWEEN)
    upper = np.triu(rng.random(probability.shape) < probability, 1)
    return upper | upper.T


def _beside_the_truth(results: NoisyNetworkResults, truth: dict[str, float]) -> Table:
    observed = results.observed.mean(axis="columns")
    rows = []
    for term, (estimate, std_err, lower, upper) in results.to_frame().iterrows():
        numbers = [truth[term], observed[term], estimate]
        cells = digits.rounded(numbers, estimate=estimate, std_err=std_err)
        errors = [f"{value / truth[term] - 1:+z.1%}" for value in numbers[1:]]
        covered = "yes" if lower <= truth[term] <= upper else "no"
        rows.append(Row(term, (*cells[:2], errors[0], cells[2], errors[1], covered), {}))
    columns = ("Truth", "Uncorrected", "Error", "Corrected", "Error", "Covered")
    legend = "Covered says if the 95% interval holds the truth, as it should 19 times in 20."
    return Table("truth", "Against the truth", columns, tuple(rows), legend=legend)
