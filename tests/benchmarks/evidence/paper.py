"""Each method on the 16 settings of Chang, Kolaczyk and Yao, beside their published figures."""

from statistics import geometric_mean

import numpy as np

from examples.paper_tables import FORMULA, PUBLISHED, SETTING, reproduce
from subgraphdsl import NoisyNetworkModel, simulate
from tests.benchmarks.evidence.tables import meets, show, span

TERMS = ["edge", "two_stars", "triangles", "transitivity"]
PAPER = PUBLISHED.set_index([*SETTING, "term"])


def show_settings(title, cells, terms):
    wide = cells.unstack("term")[terms].droplevel(["two_stars", "triangles"])
    rows = [[*setting, *row] for setting, row in wide.iterrows()]
    show(title, rows, ["nodes", "edges", "beta", *terms])


def against_the_paper(method, runs, executor):
    table = reproduce(method, runs, executor=executor)
    errors = (table["mae"] / PAPER["mae"]).rename("error")
    lengths = (table["length"] / PAPER["length"]).dropna()
    coverage = table["coverage"][lengths.index]
    show_settings(
        f"{method}: mean absolute error over the published one",
        errors.map("{:.2f}".format),
        ["alpha", "beta", *TERMS],
    )
    show_settings(
        f"{method}: interval length over the published one (and coverage)",
        lengths.map("{:.2f} ".format) + coverage.map("({:.3f})".format),
        TERMS,
    )
    failed = table["failed"].groupby(SETTING).max()
    print(f"Failed runs: {failed.sum()} of {runs * len(failed)}", failed[failed > 0].to_dict())
    for name, least in ("All settings", 0), ("100 nodes or more", 100):
        ratio, covered = lengths.loc[least:], coverage.loc[least:]
        print(
            f"{name}: length {geometric_mean(ratio):.3f} ({span(ratio, '.2f')}), "
            f"coverage {covered.mean():.3f} ({span(covered)})"
        )
    return errors, lengths, coverage


def show_tail(runs):
    """Why the means are far from the paper's in its hardest setting. These are the same runs."""
    setting = nodes, edges, two_stars, triangles, beta = 30, 43, 100, 15, 0.2
    network = simulate.graph_with_counts(
        nodes, edges=edges, two_stars=two_stars, triangles=triangles, seed=0
    )
    fits = []
    for seed in np.random.default_rng(1).integers(2**63, size=runs):
        replicates = simulate.noisy_replicates(network, 0.05, beta, seed=seed)
        fit = NoisyNetworkModel(FORMULA, replicates).fit(method="moments")
        estimate, lower, upper = fit.to_frame().loc["triangles", ["estimate", "lower", "upper"]]
        fits.append([abs(estimate - triangles), upper - lower, fit.params["beta"]])
    values, usual = np.array(fits)[:, :2], np.array(fits)[:, 2] < 0.3
    rows = {
        "published mean": PAPER.loc[(*setting, "triangles"), ["mae", "length"]],
        "mean": values.mean(axis=0),
        "median": np.median(values, axis=0),
        "largest": values.max(axis=0),
        f"mean of the {usual.mean():.0%} that estimate beta under 0.3": values[usual].mean(axis=0),
    }
    rows = [[name, *(f"{value:,.1f}" for value in row)] for name, row in rows.items()]
    show("moments: 15 triangles among 30 nodes, beta 0.2", rows, ["", "error", "length"])


def moments(runs, executor):
    errors, lengths, _ = against_the_paper("moments", runs, executor)
    show_tail(runs)
    return [
        meets("length over published, 100 nodes or more", lengths.loc[100:], 0.9, 1.1),
        meets("error over published, 100 nodes or more", errors.loc[100:], 0.8, 1.2),
    ]


def pooled(runs, executor):
    _, lengths, coverage = against_the_paper("pooled", runs, executor)
    return [
        meets(f"length over published, {len(lengths)} cells", lengths, 0, 0.999),
        meets("its geometric mean", geometric_mean(lengths), 0, 0.45),
        meets("mean coverage", coverage.mean(), 0.94, 0.96),
        meets("coverage of each cell", coverage, 0.89, 1),
    ]


def robust(runs, executor):
    _, lengths, coverage = against_the_paper("robust", runs, executor)
    return [
        meets(
            "length over published, 100 nodes or more", geometric_mean(lengths.loc[100:]), 0, 0.5
        ),
        meets("mean coverage, 100 nodes or more", coverage.loc[100:].mean(), 0.94, 1),
    ]


SECTIONS = [moments, pooled, robust]
