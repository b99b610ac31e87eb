"""What a check's evidence means, and what to report, in words that need no statistics."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from subgraphdsl.core.arrays import Floats
from subgraphdsl.core.notes import listing
from subgraphdsl.estimation.examination import Examination
from subgraphdsl.estimation.jackknife import still_growing
from subgraphdsl.estimation.terms import Estimates
from subgraphdsl.noise import DEFAULT_METHOD, ROBUST_METHOD
from subgraphdsl.report.values import FitFacts

_POOLED, _ROBUST = DEFAULT_METHOD.name, ROBUST_METHOD.name
_TOO_WIDE = 4.0
"""Jackknife errors over the model's. They are about twice as large even when the model holds."""
_ERRATIC = 3.0
"""The robust error over the pooled one with its bias, past which the cure is worse than the ill."""


class Advice(NamedTuple):
    method: str
    cov_type: str
    paragraphs: tuple[str, ...]


def advise(found: Examination, facts: FitFacts) -> Advice:
    if found.exact:
        text = (
            "There is nothing to check: both error rates are 0, so the numbers are plain counts. "
            "If the network was measured with error, give independent replicates of it."
        )
        return Advice(_POOLED, "analytic", (text,))
    verdicts = {test.name: test.rejected for test in found.diagnostics}
    method, on_method = _method(found, verdicts)
    cov_type, on_errors = _errors(found, verdicts, facts)
    paragraphs = (on_method, on_errors, *_limits(found), _call(method, cov_type, facts))
    return Advice(method, cov_type, paragraphs)


def _method(found: Examination, verdicts: dict[str, bool]) -> tuple[str, str]:
    if found.robust is None:
        return _POOLED, (
            "The estimates assume that every edge is equally easy to see. With each pair measured "
            "once, that cannot be checked."
        )
    if "motif_rates" not in verdicts:
        return _POOLED, (
            "The usual (pooled) estimates stand. There is no test here of whether some edges are "
            "easier to see than others, since the robust method would not change these terms."
        )
    if not verdicts["motif_rates"]:
        return _POOLED, (
            "The usual (pooled) estimates stand: the robust ones, which allow for some edges "
            "being easier to see than others, differ from them by no more than chance."
        )
    return _between_methods(found, found.robust)


def _between_methods(found: Examination, robust: Estimates) -> tuple[str, str]:
    """The two methods disagree by more than chance."""
    pooled_error, robust_error = found.pooled.std_err, robust.std_err
    if _ROBUST in found.refits and _POOLED in found.refits:
        pooled_error, robust_error = map(found.jackknife_std_err, (_POOLED, _ROBUST))
    gap = np.nan_to_num(np.abs(robust.values - found.pooled.values))
    # The example is the term that moves by the largest share, among those that move clearly.
    share = np.nan_to_num(_ratio(gap, np.abs(found.pooled.values)))
    row = int(np.lexsort([share, gap > 2 * found.pooled.std_err])[-1])
    finding = (
        "The edges that make up your motifs are easier or harder to see than the others: in "
        "contact networks, for example, ties within a group of friends are the easiest to see. The "
        "usual (pooled) correction takes all edges alike, and gives "
        f"{_figure(found.pooled.values[row])} for {found.formula.labels[row]}. The robust one "
        f"allows for this, and gives {_figure(robust.values[row])}."
    )
    pooled_miss = np.hypot(pooled_error, gap)
    says_nothing = (robust_error > pooled_miss) & (2 * robust_error > np.abs(robust.values))
    says_nothing &= 2 * pooled_error < np.abs(found.pooled.values)
    erratic = np.flatnonzero(says_nothing | (robust_error > _ERRATIC * pooled_miss))
    if len(erratic):
        return _POOLED, (
            f"Neither method is safe here. {finding} But so many edges are missed that the robust "
            f"estimate of {listing([found.formula.labels[row] for row in erratic], '; ')} is too "
            "variable to use. Give the pooled estimates, say that they may be biased, and give the "
            "robust ones beside them to show how far. More replicates would help."
        )
    if (gap <= pooled_error / 2).all():
        finding += " That is little beside the differences between the replicates."
    return _ROBUST, f"Use the robust estimates. {finding}"


def _errors(found: Examination, verdicts: dict[str, bool], facts: FitFacts) -> tuple[str, str]:
    faults = [
        fault
        for name, fault in (
            ("equal_rates", "some replicates hold more edges than others"),
            ("mixture_fit", "some pairs are seen more consistently than others"),
        )
        if verdicts.get(name)
    ]
    errors, (by_times_seen, _) = found.jackknife_std_err(found.method), found.histogram
    # Replicates with no pair in common can be left out, but cannot be compared.
    if np.isnan(errors).all() or len(by_times_seen) <= 2:
        return "analytic", _without_jackknife(faults, verdicts, facts)
    ratios = _ratio(errors, found.own.std_err)
    ratios = ratios[np.isfinite(ratios)]
    if not len(ratios) and not faults:
        return "analytic", (
            "The usual (analytic) errors are 0: the noise model leaves no doubt about these terms. "
            "Say that they rest on it, and on any rates that you stated."
        )
    typical = float(np.median(ratios)) if len(ratios) else np.inf
    if not faults and typical <= _TOO_WIDE:
        return "analytic", (
            "The usual (analytic) error bars stand: the replicates differ from each other by no "
            "more than measurement error explains."
        )
    how = f": {', and '.join(faults)}" if faults else ""
    size = f" Its errors here are typically {typical:.1f} times the usual (analytic) ones."
    return "jackknife", (
        "Use the jackknife's error bars. The replicates differ by more than independent errors "
        f"explain{how}. That is usual when they are different animals, days or labs. The "
        "jackknife leaves out each replicate in turn, and so measures how much they really "
        f"differ.{size if len(ratios) else ''}"
    )


def _without_jackknife(faults: list[str], verdicts: dict[str, bool], facts: FitFacts) -> str:
    cure = "Collect another replicate if you can"
    if facts.trials:
        cure = "Give each try as a network of its own if you can"
    if faults:
        if verdicts.get("equal_rates"):
            cure += ', or give each replicate its own rates, with alpha and beta as "~ replicate"'
        return (
            f"The error bars may be too narrow, since {', and '.join(faults)}. The jackknife would "
            f"allow for that, but these data cannot give it. {cure}. Otherwise, say that the "
            "intervals are a lower bound on the uncertainty."
        )
    return (
        "The error bars are largely unchecked, since these data cannot give a jackknife. They "
        "hold only if the replicates differ by independent errors alone, so say that you assume "
        f"this. {cure}."
    )


def _limits(found: Examination) -> Iterator[str]:
    yield from (note.text for note in still_growing(found.formula, found.own, found.one_fewer))
    yield "No check can find an error that every replicate repeats: it counts as the truth."


def _call(method: str, cov_type: str, facts: FitFacts) -> str:
    chosen = f"the {method} estimates with {cov_type} errors"
    if (method, cov_type) == (facts.method, facts.cov_type):
        return f"Report {chosen}, which is the fit that you have."
    return (
        f'Report {chosen}: fit(method="{method}", cov_type="{cov_type}") in Python, or '
        f"subgraphdsl fit with --method {method} --cov-type {cov_type}."
    )


def _ratio(top: Floats, bottom: Floats) -> Floats:
    return np.divide(top, bottom, out=np.full(len(top), np.nan), where=bottom > 0)


def _figure(value: float) -> str:
    return f"{value:,.0f}" if 100 <= abs(value) < 1e9 else f"{value:#.3g}"
