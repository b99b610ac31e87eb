"""Running a simulation many times, and printing what it found beside the figure in the docs."""

import re
import warnings
from functools import partial
from pathlib import Path

import numpy as np
from scipy import stats
from tabulate import tabulate

from subgraphdsl import NoisyNetworkModel, NoisyNetworkWarning

_DOCS = Path(__file__).parents[3] / "docs"
_NUMBER = re.compile(r"([-+]?\d[\d,]*\.?\d*)(%?)")


def repeat(run, runs, seed, executor=None):
    """`run(rng)` for each of `runs` generators. The seed alone decides them."""
    seeds = np.random.SeedSequence(seed).spawn(runs)
    if executor is None:
        return [_quietly(run, each) for each in seeds]
    return list(executor.map(partial(_quietly, run), seeds, chunksize=25))


def _quietly(run, seed):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", NoisyNetworkWarning)
        return run(np.random.default_rng(seed))


def true_values(formula, network):
    return NoisyNetworkModel(formula, network, alpha=0, beta=0).fit().params


def error_and_cover(results, truth):
    """Each term's relative error, and whether its interval holds the truth."""
    frame = results.to_frame()
    return np.array([frame.estimate / truth - 1, truth.between(frame.lower, frame.upper)], float)


def show(title, rows, headers):
    print(f"\n{title}\n\n{tabulate(rows, headers, tablefmt='github', disable_numparse=True)}\n")


def span(values, form=".3f"):
    least, most = (format(pick(np.asarray(values)), form) for pick in (np.min, np.max))
    return least if least == most else f"{least} to {most}"


def meets(name, values, low, high):
    """Whether the values keep within a bound that the docs state in words."""
    verdict = bool(low <= np.min(np.asarray(values)) and np.max(np.asarray(values)) <= high)
    print(
        f"{'ok     ' if verdict else 'CHANGED'} {name}: {span(values)} (docs: {low:g} to {high:g})"
    )
    return verdict


def documented(row, column, page="validation", table=None):
    """The numbers in one cell of a table in the docs. A percentage comes as a share.

    `row` is the text of the row's first cell, or a tuple of its first few, and `column` is the
    cell's heading. Where two tables have both, `table` is the heading of the first column.
    """
    row, headings, found = [row] if isinstance(row, str) else list(row), None, []
    for line in (_DOCS / f"{page}.md").read_text().splitlines():
        cells = [cell.strip() for cell in line.strip("|").split("|")]
        headings = (headings or cells) if line.startswith("|") else None
        if not headings or table not in (None, headings[0]):
            continue
        if column in headings and cells[: len(row)] == row:
            found.append(cells[headings.index(column)])
    if len(found) != 1:
        raise LookupError(f"docs/{page}.md has {len(found)} cells for {row} and {column!r}")
    return [float(x.replace(",", "")) / (100 if unit else 1) for x, unit in _NUMBER.findall(*found)]


def holds(name, values, figure, slack):
    """Whether the values have the documented number or range, give or take `slack`."""
    values = np.asarray(values, dtype=float)
    gaps = values.min() - np.min(figure), values.max() - np.max(figure)
    verdict = bool((np.abs(gaps) <= slack).all())
    print(f"{'ok     ' if verdict else 'CHANGED'} {name}: {span(values)} (docs: {span(figure)})")
    return verdict


def share_slack(share, runs):
    """Three standard errors of a share such as a coverage, and half of a second decimal place."""
    share = np.clip(np.mean(share), 0.02, 0.98)
    return 3 * np.sqrt(share * (1 - share) / runs) + 0.005


def share_holds(name, shares, figure, runs):
    return holds(name, shares, figure, share_slack(figure, runs))


def errors_hold(name, found, bias, coverage, rounding):
    """For one term's `error_and_cover` in each run, and its documented bias and coverage."""
    errors, covered = np.transpose(found)
    # Three standard errors, or more if the runs are too few to tell the standard error well.
    slack = stats.t.isf(stats.norm.sf(3), len(errors) - 1) * stats.sem(errors) + rounding
    return [
        holds(f"{name}: bias", errors.mean(), bias, slack),
        share_holds(f"{name}: coverage", covered.mean(), coverage, len(errors)),
    ]
