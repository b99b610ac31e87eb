"""What following the advice of `check` gives, and how often it raises a false alarm."""

from functools import partial

import numpy as np
import pandas as pd

from subgraphdsl import NoisyNetworkModel, read_networks, simulate
from tests.benchmarks.evidence.networks import ten_clusters
from tests.benchmarks.evidence.tables import (
    documented,
    holds,
    repeat,
    share_slack,
    show,
    span,
    true_values,
)

FORMULA = "count(edge) + count(triangle) + transitivity"
ALPHA, BETA = 0.02, 0.2
TESTS = "equal_rates", "mixture_fit", "motif_rates"
CASES = {
    "2, rates stated": {"n": 2, "stated": {"alpha": ALPHA, "beta": BETA}},
    "3": {"n": 3},
    "4": {"n": 4},
    "8": {"n": 8},
    "16": {"n": 16},
    "4, of which 3 skip the same third of the nodes": {"n": 4, "n_skipping": 3},
    "4, of which 3 each skip a random third": {"n": 4, "n_skipping": 3, "alike": False},
    "16, with alpha from 0.01 to 0.03": {"n": 16, "alpha": np.linspace(0.01, 0.03, 16)},
}


def measure(rng, n, alpha=ALPHA, n_skipping=0, alike=True):
    """Replicates of ten clusters. The last `n_skipping` each lack a third of the nodes."""
    network, _ = ten_clusters()
    replicates = simulate.noisy_replicates(network, alpha, BETA, n, seed=rng)
    if not n_skipping:
        return replicates
    matrices = np.array([each.toarray() for each in replicates], dtype=float)
    order = rng.permutation(len(network))
    for matrix in matrices[-n_skipping:]:
        absent = (order if alike else rng.permutation(order))[: len(network) // 3]
        matrix[absent] = matrix[:, absent] = np.nan
    return read_networks(list(matrices), measured="filled")


def follow_advice(truth, rng, stated=None, **design):
    """One run. A term that is withheld counts as not covered."""
    results = NoisyNetworkModel(FORMULA, measure(rng, **design), **(stated or {})).fit()
    check = results.check()
    advised, usual = check.results.conf_int(), results.conf_int()
    rejects = results.diagnostics["p_value"] < 0.05
    return {
        "covered": truth.between(advised.lower, advised.upper).to_numpy(),
        "width": ((advised.upper - advised.lower) / (usual.upper - usual.lower)).to_numpy(),
        **{name: rejects.get(name, False) for name in TESTS},
        "lower bounds": any("lower bounds" in doubt for doubt in check.results.doubts),
        "jackknife": check.cov_type == "jackknife",
    }


def figures(runs):
    """The columns of the table in the docs, from the results of `follow_advice`."""
    found = pd.DataFrame(runs)
    return {
        "Coverage": np.mean([*found["covered"]], axis=0),
        "Width": pd.DataFrame([*found["width"]]).median().to_numpy(),
        "Rejections": [found[list(TESTS)].mean().max()],
        "Lower bounds": [found["lower bounds"].mean()],
        "Jackknife": [found["jackknife"].mean()],
    }


def advice(runs, executor):
    truth, rows, verdicts = true_values(FORMULA, ten_clusters()[0]), [], []
    for offset, (case, design) in enumerate(CASES.items()):
        found = figures(
            repeat(partial(follow_advice, truth, **design), runs, 800 + offset, executor)
        )
        rows.append([case, *map(span, found.values())])
        for column, values in found.items():
            figure = documented(case, column, page="real-data")
            slack = 0.05 if column == "Width" else share_slack(figure, runs)
            verdicts.append(holds(f"{column}, {case}", values, figure, slack))
    show("Following the advice", rows, ["Replicates", *found])
    return verdicts


SECTIONS = [advice]
