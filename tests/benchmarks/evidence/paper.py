"""Each method on the 16 settings of Chang, Kolaczyk and Yao, beside their published figures."""

from statistics import geometric_mean

import numpy as np

from examples.paper_tables import PUBLISHED, SETTING, reproduce
from tests.benchmarks.evidence.tables import documented, holds, share_holds, show

TERMS = ["edge", "two_stars", "triangles", "transitivity"]
PAPER = PUBLISHED.set_index([*SETTING, "term"])


def show_settings(title, cells, terms):
    wide = cells.unstack("term")[terms].droplevel(["two_stars", "triangles"])
    rows = [[*setting, *row] for setting, row in wide.iterrows()]
    show(title, rows, ["nodes", "edges", "beta", *terms])


def against_the_paper(method, least, runs, executor):
    """The docs sum up the settings with at `least` so many nodes."""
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
    row = f"`{method}`", f"{least} or more" if least else "all"
    return _verdicts(row, lengths.loc[least:], coverage.loc[least:], runs)


def _verdicts(row, lengths, coverage, runs):
    """A mean length is as uncertain as its longest intervals, so its slack is in proportion."""
    name, verdicts = ", ".join(row), []
    for column, values in ("Length", geometric_mean(lengths)), ("Range of lengths", lengths):
        figure = np.array(documented(row, column))
        slack = 0.005 + figure * 3 / np.sqrt(runs)
        verdicts.append(holds(f"{name}: {column}", values, figure, slack))
    for column, values in ("Coverage", coverage.mean()), ("Range of coverages", coverage):
        verdicts.append(share_holds(f"{name}: {column}", values, documented(row, column), runs))
    return verdicts


def moments(runs, executor):
    return against_the_paper("moments", 100, runs, executor)


def pooled(runs, executor):
    return against_the_paper("pooled", 0, runs, executor)


def robust(runs, executor):
    return against_the_paper("robust", 100, runs, executor)


SECTIONS = [moments, pooled, robust]
