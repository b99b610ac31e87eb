"""Wald's test of smooth hypotheses on the true network."""

import math
from typing import NamedTuple

import numpy as np

from subgraphdsl.core.arguments import option
from subgraphdsl.core.errors import FormulaError, IdentifiabilityError
from subgraphdsl.core.notes import listing
from subgraphdsl.estimation.analysis import Analysis
from subgraphdsl.estimation.covariance import principal_axes
from subgraphdsl.estimation.terms import Estimates
from subgraphdsl.language import Formula

_MOST_NEGLECTED = 0.1  # past this, correlations as low as 0.99 would count as redundancy
_MARGIN = 3.0  # since more is neglected for larger motifs
_CONTRADICTION = 10.0
_ROUNDING = 1e-5  # in standard errors


class WaldStatistic(NamedTuple):
    value: float
    df: int
    df_denom: float
    """If finite, the statistic is Hotelling's F, and otherwise it is chi-squared."""
    differences: Estimates
    """Each equation's left side less its right side."""
    doubts: list[str]


def wald_statistic(analysis: Analysis, formula: Formula) -> WaldStatistic:
    """T = z' R^-1 z, for the standardised differences z in `formula` and their correlations R.

    With the jackknife's covariance on n degrees of freedom, and q equations, the statistic is
    Hotelling's F = T (n - q + 1) / (n q), on q and n - q + 1 degrees of freedom.
    """
    n = analysis.estimates.df
    if len(formula.terms) > n:
        raise IdentifiabilityError(
            f"With {n + 1} replicates the jackknife can test at most {n} "
            f"{'hypothesis' if n == 1 else 'hypotheses'} at once, not {len(formula.terms)}. Test "
            f"fewer, or use conf_int with {option('simultaneous', True)}."
        )
    differences = analysis.estimate(formula)
    _require_spread(formula, differences)
    z = differences.values / differences.std_err
    variances, axes = principal_axes(differences.covariance)
    along = z @ axes
    # The covariance is first order. What it leaves out of each z is about as large as the relative
    # error of the edge density, and outweighs it in a contrast of nearly redundant equations.
    neglected = min(analysis.noise.relative_error, _MOST_NEGLECTED)
    if math.isfinite(n):  # the jackknife's covariance is not a first-order one
        neglected = 0.0
    discord = np.linalg.norm(z - axes @ along)
    if discord > max(_CONTRADICTION * neglected, _ROUNDING):
        raise FormulaError(
            f"These hypotheses cannot be tested together: {listing(formula.labels)}. Some of them "
            "fix the same quantity, but differently. Drop those that repeat or contradict others, "
            "or use conf_int(simultaneous=True)."
        )
    doubts = [note.text for note in differences.notes]
    if discord > _ROUNDING:
        doubts.append(
            "Some of the hypotheses fix the same quantity, in slightly different ways, and were "
            "counted once. Drop those that repeat or contradict others."
        )
    if (degenerate := variances < neglected**2).any():
        variances = np.where(degenerate, (_MARGIN * neglected) ** 2, variances)
        doubts.append(
            "The hypotheses are nearly redundant, so their first-order covariance is too small in "
            "some contrasts. It was widened there, and the p-value is rough. Test fewer at once, "
            "or use conf_int(simultaneous=True)."
        )
    statistic, q = float((along**2 / variances).sum()), len(variances)
    if math.isfinite(n):
        statistic *= (n - q + 1) / (n * q)
    return WaldStatistic(statistic, q, n - q + 1, differences, doubts)


def _require_spread(formula: Formula, differences: Estimates) -> None:
    for row, std_err in enumerate(differences.std_err):
        label = formula.labels[row]
        if np.isnan(std_err):
            raise IdentifiabilityError(f"There is no test, since {differences.problems[row]}")
        if std_err == 0:
            raise IdentifiabilityError(
                f"There is no test of {label}: the difference between its sides is "
                f"{differences.values[row]:.3g}, with a standard error of 0. That happens with an "
                "identity, a stated rate, replicates without noise, or a motif that was never "
                "seen. Drop this hypothesis."
            )
