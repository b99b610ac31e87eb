"""Simulated audits: where the noise model is wrong, and on real networks with a known truth."""

import os
from functools import cache, partial
from pathlib import Path

import numpy as np
import pandas as pd

from subgraphdsl import NoisyNetworkModel, SubgraphDSLError, plan_audit, read_networks, simulate
from subgraphdsl.io.audits import audit_frame
from tests.benchmarks.evidence import violations
from tests.benchmarks.evidence.networks import ten_clusters
from tests.benchmarks.evidence.tables import (
    documented,
    error_and_cover,
    errors_hold,
    holds,
    meets,
    repeat,
    show,
    true_values,
)
from tests.truth import KnownTruth

TERMS = ["Edges", "Triangles", "Clustering"]


def audited_violations(runs, executor):
    """The audit's column in the tables of violations."""
    rows, verdicts = [], []
    for seed, (violation, n) in enumerate(violations.VIOLATIONS, 600):
        found = np.array(repeat(partial(_audit_under, violation, n), runs // 2, seed, executor))
        row = violation.__name__.replace("_", " "), str(n)
        rows.append([*row, *("{:+z.1%} ({:.2f})".format(*each) for each in found.mean(axis=0).T)])
        for term, table in enumerate(violations.TABLES):
            bias, coverage = documented(row, "Audit", table=table)
            verdicts += errors_hold(f"{row[0]}, {table}", found[:, :, term], bias, coverage, 5e-4)
    show("An audit of 1,000 pairs", rows, ["Violation", "Replicates", *violations.TABLES])
    return verdicts


@cache
def _clustered():
    network = read_networks(ten_clusters()[0])
    return network, true_values(violations.FORMULA, network)


def _audit_under(violation, n, rng):
    (network, truth), formula = _clustered(), violations.FORMULA
    replicates = simulate.noisy_replicates(
        network, *violation(*ten_clusters(), n, rng), n, seed=rng
    )
    audit = plan_audit(formula, replicates, 1000, seed=rng).to_frame()
    audit["edge"] = ten_clusters()[0][audit["source"], audit["target"]]
    return error_and_cover(NoisyNetworkModel(formula, replicates, audit=audit).fit(), truth)


@cache
def _known(path):
    known = KnownTruth(path)
    return known, known.values_in(known.matrix)


def _size(path, size):
    return min(size, _known(path)[0].networks.n_pairs // 4)


@cache
def _design(path, size):
    """It depends on no seed, so one serves every run."""
    known = _known(path)[0]
    return plan_audit(known.formula, known.networks, _size(path, size))._design


@cache
def _without_replicates(path):
    known = _known(path)[0]
    return known.read([np.zeros_like(known.matrix)])


def _scored(path, estimates, results=None):
    """An estimate that is undefined or withheld is as wrong as can be, and covers nothing."""
    truth = _known(path)[1]
    table = pd.DataFrame({"error": (estimates / truth - 1).abs().fillna(np.inf)})
    if results is not None:
        table["covered"] = truth.between(*results.conf_int().T.to_numpy()).astype(float)
        table["warned"] = bool(results.doubts)
    return table.assign(set=path.stem, term=TERMS[: len(truth)])


def _audit(size, path, rng):
    known = _known(path)[0]
    drawn = _design(path, size).draw(_size(path, size), rng)
    audit = known.filled(audit_frame(drawn, known.networks))
    results = NoisyNetworkModel(known.formula, known.networks, audit=audit).fit()
    warned = len(results.doubts) > len(known.networks.doubts)
    return _scored(path, results.params, results).assign(warned=warned)


def _plain_sample(path, rng):
    """With a replicate that saw nothing, the audit's estimator is that of a plain sample."""
    known, networks = _known(path)[0], _without_replicates(path)
    i, j = known.pairs[:, rng.choice(known.pairs.shape[1], _size(path, 300), replace=False)]
    sample = pd.DataFrame({"source": known.rows[i], "target": known.columns[j]})
    results = NoisyNetworkModel(known.formula, networks, audit=known.filled(sample)).fit()
    return _scored(path, results.params, results)


def _uncorrected(choose, path, _):
    known = _known(path)[0]
    return _scored(path, known.values_in(choose(known.reports)))


def _vote(reports):
    return 2 * (reports == 1).sum(axis=0) > (reports >= 0).sum(axis=0)


def _modelled(fit, path, _):
    known, truth = _known(path)
    try:
        results = fit(NoisyNetworkModel(known.formula, known.networks))
    except SubgraphDSLError:
        results = None
    if results is None:
        return _scored(path, truth * np.nan).assign(covered=0.0)
    return _scored(path, results.params, results)


def _advised(model):
    return model.fit().check().results


ESTIMATORS = {
    "the first replicate": (partial(_uncorrected, lambda reports: reports[0]), 0),
    "the majority vote": (partial(_uncorrected, _vote), 0),
    "`pooled`": (partial(_modelled, lambda model: model.fit()), 0),
    "`robust`": (partial(_modelled, lambda model: model.fit(method="robust")), 0),
    "what `check` advises": (partial(_modelled, _advised), 0),
    "a plain random sample of 300 pairs": (_plain_sample, 0.1),
    "an audit of 300 pairs": (partial(_audit, 300), 0.2),
    "an audit of 1,000 pairs": (partial(_audit, 1000), 0.2),
}
"""Each with its share of the runs. Those that draw nothing need one."""


def real_sets(runs, executor):
    folder = Path(os.environ.get("SUBGRAPHDSL_REFERENCE", ""), "truth")
    if not (paths := sorted(folder.glob("*.npz"))):
        print("Skipped: SUBGRAPHDSL_REFERENCE does not name a folder with truth/.")
        return []
    with_three = [path for path in paths if len(_known(path)[0].networks) >= 3]
    rows, verdicts = {}, []
    for name, (run, share) in ESTIMATORS.items():
        is_audit, n_runs = name.startswith("an audit"), max(round(share * runs), 1)
        found = pd.concat(
            table
            for seed, path in enumerate(paths if is_audit else with_three, 700)
            for table in repeat(partial(run, path), n_runs, seed, executor if share else None)
        )
        rows[name] = _summed_up(found[found["set"].isin([path.stem for path in with_three])])
        if is_audit:
            rows[f"{name}, on all eleven sets"] = _summed_up(found)
            verdicts.append(_each_set(name, found))
    cells = [
        [name, *("" if np.isnan(x) else f"{x:.0%}" for x in row)] for name, row in rows.items()
    ]
    show("Median absolute error, and coverage", cells, ["Estimator", *TERMS, "Covered"])
    for name, row in rows.items():
        for column, value in row.dropna().items():
            # A median over so few sets moves by about a twentieth of itself with the seeds.
            slack = 0.02 if column == "Covered" else 0.005 + 0.15 * value
            verdicts.append(holds(f"{name}: {column}", value, documented(name, column), slack))
    return verdicts


def _summed_up(found):
    """The median over the sets of each set's median error, and the mean of their coverages."""
    by_set = found.groupby(["term", "set"])
    errors = by_set["error"].median().groupby("term").median()[TERMS]
    covered = by_set["covered"].mean().mean() if "covered" in found else np.nan
    return pd.concat([errors, pd.Series({"Covered": covered})])


def _each_set(name, found):
    by_set = found.groupby(["set", "term"])
    unwarned = found[~found["warned"]].groupby(["set", "term"])["covered"].agg(["mean", "size"])
    table = by_set.agg({"error": "median", "covered": "mean", "warned": "mean"})
    table["covered if not warned"] = unwarned["mean"]
    show(name, table.round(3).reset_index().to_numpy(), ["set", "term", *table])
    often = unwarned["mean"][unwarned["size"] >= 30]
    return meets(f"{name}: coverage of the fits with no warning", often, 0.85, 1)


SECTIONS = [audited_violations, real_sets]
