"""`subgraphdsl demo`: fits of simulated data beside the truth, without an audit and with one."""

import warnings
from argparse import Namespace

import numpy as np
from numpy.typing import NDArray

from subgraphdsl.auditing import plan_audit
from subgraphdsl.core.errors import NoisyNetworkWarning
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
_SHARED_FORMULA = "count(edge) + count(triangle)"
_ALWAYS_FALSE, _AUDITED = 0.04, 600


def run(flags: Namespace) -> None:
    rng = np.random.default_rng(flags.seed)
    network = clustered_network(rng)
    replicates = noisy_replicates(network, _ALPHA, _BETA, 3, seed=rng)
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
        table_text(_beside_the_truth(results, _true_values(FORMULA, network))),
        *_shared_errors(network, rng),
        "Now with your own data:\n"
        "  subgraphdsl check 'edge + transitivity' a.csv b.csv c.csv\n"
        "  subgraphdsl audit 'edge + transitivity' a.csv b.csv c.csv -o audit.csv",
    ]
    print("\n\n".join(blocks))


def clustered_network(rng: np.random.Generator) -> NDArray[np.bool_]:
    """A stochastic block model, whose pairs are more often linked within a cluster."""
    cluster = np.arange(_N_NODES) % _N_GROUPS
    probability = np.where(cluster[:, None] == cluster, _WITHIN, _BETWEEN)
    upper = np.triu(rng.random(probability.shape) < probability, 1)
    return upper | upper.T


def _true_values(formula: str, network: NDArray[np.bool_]) -> dict[str, float]:
    return dict(NoisyNetworkModel(formula, network, alpha=0, beta=0).fit().params)


def _shared_errors(network: NDArray[np.bool_], rng: np.random.Generator) -> list[str]:
    """The same network, with false edges that every replicate repeats."""
    always = np.triu(rng.random(network.shape) < _ALWAYS_FALSE, 1)
    replicates = noisy_replicates(network, (always | always.T).astype(float), _BETA, 3, seed=rng)
    audit = plan_audit(_SHARED_FORMULA, replicates, _AUDITED, seed=rng).to_frame()
    audit["edge"] = network[audit["source"], audit["target"]]
    with warnings.catch_warnings(action="ignore", category=NoisyNetworkWarning):
        fits = {
            "noise model": NoisyNetworkModel(_SHARED_FORMULA, replicates).fit(),
            "audit": NoisyNetworkModel(_SHARED_FORMULA, replicates, audit=audit).fit(),
        }
    rows = []
    for term, truth in _true_values(_SHARED_FORMULA, network).items():
        for name, fit in fits.items():
            estimate, _, lower, upper = fit.to_frame().loc[term]
            covered = "yes" if lower <= truth <= upper else "no"
            cells = (f"{x:.0f}" for x in (truth, estimate, lower, upper))
            rows.append(Row(term, (*cells, covered), {}, nickname=name))
    columns = ("Truth", "Estimate", "Lower", "Upper", "Covered")
    story = (
        "Real errors are seldom so kind. Now the false edges are the same ones in every replicate, "
        "so the noise model takes them as true. An audit needs no model: here a random sample of "
        f"{_AUDITED} pairs is verified. It is a simulated audit, filled in from the truth."
    )
    table = Table("shared", "With shared errors", columns, tuple(rows))
    return ["\n".join(wrap(story)), table_text(table)]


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
