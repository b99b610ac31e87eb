"""What following the advice of `check` gives, and how often it raises a false alarm."""

from functools import partial

import numpy as np
import pandas as pd

from subgraphdsl import NoisyNetworkModel, read_networks, simulate
from tests.benchmarks.evidence.networks import ten_clusters
from tests.benchmarks.evidence.tables import meets, repeat, show, span, true_values

FORMULA = "count(edge) + count(triangle) + transitivity"
ALPHA, BETA = 0.02, 0.2
ALARMS = "equal_rates", "mixture_fit", "motif_rates", "lower bounds"
UNEQUAL = "16, alpha from 0.01 to 0.03"
CASES = {
    "2, rates stated": {"n": 2, "stated": {"alpha": ALPHA, "beta": BETA}},
    "3": {"n": 3},
    "4": {"n": 4},
    "8": {"n": 8},
    "16": {"n": 16},
    "4, of which 3 skip a third of the nodes": {"n": 4, "n_skipping": 3},
    UNEQUAL: {"n": 16, "alpha": np.linspace(0.01, 0.03, 16)},
}


def measure(rng, n, alpha=ALPHA, n_skipping=0):
    """Replicates of ten clusters. The last `n_skipping` all lack the same third of the nodes."""
    network, _ = ten_clusters()
    replicates = simulate.noisy_replicates(network, alpha, BETA, n, seed=rng)
    if not n_skipping:
        return replicates
    matrices = np.array([each.toarray() for each in replicates], dtype=float)
    absent = rng.permutation(len(network))[: len(network) // 3]
    matrices[-n_skipping:, absent] = matrices[-n_skipping:, :, absent] = np.nan
    return read_networks(list(matrices), measured="filled")


def follow_advice(truth, rng, stated=None, **design):
    """One run. A term that is withheld counts as not covered."""
    results = NoisyNetworkModel(FORMULA, measure(rng, **design), **(stated or {})).fit()
    check = results.check()
    advised, usual = check.results.conf_int(), results.conf_int()
    rejects = results.diagnostics["p_value"] < 0.05
    return {
        "covered": truth.between(advised.lower, advised.upper).to_numpy(),
        "covered by default": truth.between(usual.lower, usual.upper).to_numpy(),
        "width": ((advised.upper - advised.lower) / (usual.upper - usual.lower)).to_numpy(),
        **{name: rejects.get(name, False) for name in ALARMS[:3]},
        "lower bounds": any("lower bounds" in doubt for doubt in check.results.doubts),
        "robust": check.method == "robust",
        "jackknife": check.cov_type == "jackknife",
        "withheld": not check.reportable,
    }


def advice(runs, executor):
    truth, rows, verdicts = true_values(FORMULA, ten_clusters()[0]), [], []
    shares = [*ALARMS, "robust", "jackknife", "withheld"]
    for offset, (case, design) in enumerate(CASES.items()):
        run = partial(follow_advice, truth, **design)
        found = pd.DataFrame(repeat(run, runs, 800 + offset, executor))
        covered, by_default = (np.mean([*found[x]], 0) for x in ("covered", "covered by default"))
        width = pd.DataFrame([*found["width"]]).median()
        rates = found[shares].mean()
        rows.append([case, span(covered), span(by_default), span(width, ".2f")])
        rows[-1] += [f"{rate:.3f}" for rate in rates]
        verdicts.append(meets(f"coverage, {case}", covered, 0.90 if case == UNEQUAL else 0.93, 1))
        if case != UNEQUAL:
            verdicts.append(meets(f"median width, {case}", width, 0, 1.5))
            verdicts.append(meets(f"false alarms, {case}", rates[list(ALARMS)], 0, 0.07))
    headers = ["replicates", "coverage", "by default", "median width", *shares]
    show("Following the advice", rows, headers)
    return verdicts


SECTIONS = [advice]
