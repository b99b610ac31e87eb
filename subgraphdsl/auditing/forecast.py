"""Roughly how precise an audit will be, at its own size and at others."""

import numpy as np
import pandas as pd

from subgraphdsl.auditing.design import AuditDesign
from subgraphdsl.auditing.frame import evenly_spaced
from subgraphdsl.auditing.strata import guessed_moments
from subgraphdsl.core.arrays import Floats
from subgraphdsl.core.errors import DataError
from subgraphdsl.estimation.densities import estimate_densities
from subgraphdsl.noise.audit.fit import fit_audit
from subgraphdsl.noise.audit.variance import StratumMoments

_MULTIPLES = (0.5, 1, 2, 5)
_EXAMPLES_PER_STRATUM = 400


def forecast(design: AuditDesign, n_new: int) -> tuple[pd.DataFrame, bool]:
    """Each term's value, and then its standard error for each total number of pairs.

    Also says whether that rests on the verdicts of an earlier audit, or else on guesses.
    """
    try:
        values, moments = _from_verdicts(design)
        from_verdicts = True
    except DataError:  # some stratum has too few verdicts so far
        values, moments = _from_guesses(design)
        from_verdicts = False
    columns: dict[object, Floats] = {"value": values}
    for multiple in _MULTIPLES:
        counts = design.allocate(max(round(multiple * n_new), design.fewest))
        columns[int(counts.sum())] = np.sqrt(moments.variance(counts).sum(axis=0))
    labels = design.frame.influence.copies.formula.labels
    return pd.DataFrame(columns, pd.Index(labels, name="term")), from_verdicts


def _from_verdicts(design: AuditDesign) -> tuple[Floats, StratumMoments]:
    copies = design.frame.influence.copies
    noise = fit_audit(copies.networks, design.earlier)
    densities = estimate_densities(copies, noise)
    found = densities.inputs.evaluate(copies.formula)
    gradient = noise.at_verified_pairs(densities.term_gradient(found))
    return found.values, noise.sample.moments(gradient)


def _from_guesses(design: AuditDesign) -> tuple[Floats, StratumMoments]:
    influence, strata = design.frame.influence, design.strata
    examples = [s.examples[evenly_spaced(len(s.examples), _EXAMPLES_PER_STRATUM)] for s in strata]
    keys = [stratum.part.keys[places] for stratum, places in zip(strata, examples, strict=True)]
    rising = np.sort(np.concatenate(keys))
    squared = influence.gradients(rising) ** 2
    squares = [squared[np.searchsorted(rising, each)] for each in keys]
    return influence.values, guessed_moments(strata, examples, squares)
