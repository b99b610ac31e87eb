"""The advice of `check` on real replicates whose true network is known."""

import os
from functools import cache
from itertools import combinations
from pathlib import Path

import numpy as np
import pandas as pd

from subgraphdsl import IdentifiabilityError, NoisyNetworkModel
from tests.benchmarks.evidence.tables import documented, holds, show
from tests.truth import KnownTruth


def fits(known, alpha, n_others=10):
    """Default fits of a set's usual replicates, and of other choices of three.

    A choice that leaves the rates undetermined gives None.
    """

    def fit(chosen):
        networks = known.read(known.replicates[list(chosen)])
        try:
            return NoisyNetworkModel(known.formula, networks, alpha=alpha).fit()
        except IdentifiabilityError:
            return None

    others = [
        each for each in combinations(range(len(known.replicates)), 3) if each != known.chosen
    ]
    return list(map(fit, [known.chosen, *np.random.default_rng(0).permutation(others)[:n_others]]))


def n_impossible(results, known):
    """How many estimates and limits are negative, or exceed those of the complete network."""
    table = results.to_frame().drop(columns="std_err")
    too_large = table.gt(_in_complete_network(known) * (1 + 1e-9), axis="index")
    return int(((table < 0) | too_large).to_numpy().sum())


@cache
def _in_complete_network(known):
    return known.values_in(np.ones_like(known.matrix) if known.possible is None else known.possible)


def against(truth, results):
    """For each term that has an estimate, whether its interval covers."""
    table = results.to_frame()
    return truth.between(table["lower"], table["upper"])[table["estimate"].notna()]


def figures(sets, alpha):
    """The cells of one column of the table in the docs. Each is a list of numbers."""
    by_default, by_advice, n_checks, impossible = [], [], 0, np.zeros(2, dtype=int)
    for known in sets:
        truth, found = known.values_in(known.matrix), fits(known, alpha)
        for results in filter(None, found):
            advised = results.check().results
            n_checks += 1
            impossible += n_impossible(results, known), n_impossible(advised, known)
            if results is found[0]:
                by_default.append(against(truth, results))
                by_advice.append(against(truth, advised))
    default, advised = pd.concat(by_default), pd.concat(by_advice)
    return {
        "Sets": [len(by_default)],
        "Default intervals that cover": [default.sum(), len(default)],
        "Advised intervals that cover": [advised.sum(), len(advised)],
        "Fits, with the other choices of replicates": [n_checks],
        "Impossible values in those fits": [impossible[0]],
        "Impossible values that were advised": [impossible[1]],
    }


def known_truths(runs, executor):
    folder = os.environ.get("SUBGRAPHDSL_REFERENCE")
    if not folder:
        print("Skipped: set SUBGRAPHDSL_REFERENCE to the folder with truth/")
        return []
    sets = [KnownTruth(path) for path in sorted(Path(folder, "truth").glob("*.npz"))]
    columns = {"alpha estimated": figures(sets, None), "alpha = 0": figures(sets, 0)}
    cells = pd.DataFrame(columns).map(lambda numbers: " of ".join(f"{x:.3g}" for x in numbers))
    show("The advice against known truths", cells.reset_index().to_numpy(), ["", *columns])
    return [
        holds(f"{row}, {column}", numbers, documented(row, column, page="real-data"), 0.005)
        for column, found in columns.items()
        for row, numbers in found.items()
    ]


SECTIONS = [known_truths]
