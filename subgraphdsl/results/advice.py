"""Which fit a check advises, which terms it withholds, and why, in words that need no statistics.

The errors are chosen first, and then the method, by what is usable with those errors. The choice
is the same whichever fit was checked.
"""

from typing import NamedTuple

import numpy as np

from subgraphdsl.core.notes import Note, listing
from subgraphdsl.estimation.analysis import Analysis
from subgraphdsl.estimation.examination import ANALYTIC, JACKKNIFE, POOLED, ROBUST, Examination
from subgraphdsl.estimation.intervals import critical_value
from subgraphdsl.estimation.jackknife import COLLAPSED, relative_widths
from subgraphdsl.estimation.motif_rates import MOTIF_RATES
from subgraphdsl.noise import method_named
from subgraphdsl.report.values import CHECK_LEVEL

_TOO_WIDE = 4.0
"""Jackknife errors over the model's. They are about twice as large even when the model holds."""
_ERRATIC = 3.0
"""The robust error over the pooled one with its bias, past which the cure is worse than the ill."""
_FEWEST_DF = 2
"""With one degree of freedom, an interval is 13 standard errors either side, and says nothing."""
FAULTS = {
    "equal_rates": "some replicates hold more edges than others",
    "mixture_fit": "some pairs are seen more consistently than others",
}
_NARROW = "The intervals may be too narrow: the data do not fit the noise model."
_BIASED = "The estimates may be biased: some edges are easier to see than others."


class Choice(NamedTuple):
    name: str
    reason: Note
    """It is a doubt if even this choice leaves a fault that the tests found."""


class Advice(NamedTuple):
    method: Choice
    errors: Choice
    withheld: dict[int, str]
    """The rows that must not be reported, each with a phrase that says what is wrong."""


def advise(found: Examination) -> Advice:
    if found.usual.noise.audit:
        method = _plain(found.method, "An audited fit has no model of the noise to test.")
        errors = _plain(ANALYTIC, "Its errors follow from the random draw of the verified pairs.")
    elif found.usual.noise.exact:
        method = _plain(POOLED, "Both error rates are 0, so there is nothing to check.")
        errors = _plain(ANALYTIC, "The numbers are plain counts.")
    else:
        errors = _errors(found)
        method = _method(found, errors.name)
    return Advice(method, errors, _flaws(found, method.name, errors.name))


def has_jackknife(found: Examination) -> bool:
    """Whether the replicates are enough for a jackknife that says something."""
    fit = found.fits.get((POOLED, JACKKNIFE))
    return fit is not None and fit.estimates.df >= _FEWEST_DF


def _plain(name: str, reason: str) -> Choice:
    return Choice(name, Note(reason, doubt=False))


def _errors(found: Examination) -> Choice:
    faults = ", and ".join(text for name, text in FAULTS.items() if found.rejections.get(name))
    if not has_jackknife(found):
        return _without_jackknife(found, faults)
    by_refits, by_model = found.fits[POOLED, JACKKNIFE].estimates, found.usual.estimates
    widths = relative_widths(by_refits, by_model)
    width = float(np.median(widths[~np.isnan(widths)])) if (~np.isnan(widths)).any() else 0.0
    ratio = width * critical_value(CHECK_LEVEL) / critical_value(CHECK_LEVEL, by_refits.df)
    if not (by_model.std_err > 0).any() and not faults:
        return _plain(
            ANALYTIC,
            "The usual (analytic) errors are 0: the noise model leaves no doubt about these terms. "
            "Say that they rest on it, and on any rates that you stated.",
        )
    if not faults and ratio <= _TOO_WIDE:
        return _plain(
            ANALYTIC,
            "Use the usual (analytic) error bars. The replicates were not found to differ by more "
            "than independent errors explain.",
        )
    if width < 1 or ((widths < COLLAPSED).any() and ratio <= _TOO_WIDE):
        text = (
            f"The error bars may be too narrow, since {faults}. The jackknife is no cure here: "
            "some of its intervals are narrower still, as happens when so many replicates agree "
            f"that leaving one out changes next to nothing.{_own_rates(found)}"
        )
        return Choice(ANALYTIC, Note(text, gist=_NARROW))
    size = f" Its errors here are typically {ratio:.1f} times the usual (analytic) ones."
    return _plain(
        JACKKNIFE,
        "Use the jackknife's error bars. The replicates differ by more than independent errors "
        f"explain{faults and ': '}{faults}. That is usual when they are different animals, days or "
        "labs. The jackknife leaves out each replicate in turn, and so measures how much they "
        f"really differ.{size if np.isfinite(ratio) else ''}",
    )


def _without_jackknife(found: Examination, faults: str) -> Choice:
    cure = "Collect another replicate if you can."
    if found.usual.specification.networks.trials is not None:
        cure = "Give each try as a network of its own if you can."
    if faults:
        text = (
            f"The error bars may be too narrow, since {faults}. The jackknife would allow for "
            f"that, but these data are not enough for it. {cure}{_own_rates(found)}"
        )
        return Choice(ANALYTIC, Note(text, gist=_NARROW))
    return _plain(
        ANALYTIC,
        "The error bars are largely unchecked, since these data are not enough for the jackknife. "
        f"They hold only if the replicates differ by independent errors alone. {cure}",
    )


def _own_rates(found: Examination) -> str:
    if not found.rejections.get("equal_rates"):
        return ""
    if not (unknown := found.usual.specification.stated.unknown):
        return " It may help to state the rates of each replicate."
    return f' It may help to give each replicate its own {" and ".join(unknown)}: "~ replicate".'


def _method(found: Examination, cov_type: str) -> Choice:
    usual = "Use the usual (pooled) estimates."
    if (ROBUST, ANALYTIC) not in found.fits:
        return _plain(
            POOLED,
            f"{usual} They assume that every edge is equally easy to see. With each pair measured "
            "once, that cannot be checked.",
        )
    if MOTIF_RATES not in found.rejections:
        return _plain(
            POOLED,
            f"{usual} There is no test here of whether some edges are easier to see than others, "
            "since the robust method would not change these terms.",
        )
    if not found.rejections[MOTIF_RATES]:
        return _plain(
            POOLED,
            f"{usual} The robust ones, which allow for some edges being easier to see than others, "
            "were not found to differ from them.",
        )
    finding = (
        "The edges that make up your motifs are easier or harder to see than the others, as ties "
        "within a group of friends are in a contact network. The usual (pooled) correction takes "
        "all edges alike, and the robust one allows for this."
    )
    if not (failed := _where_robust_fails(found, cov_type)):
        return _plain(ROBUST, f"Use the robust estimates. {finding}")
    text = (
        f"Neither method is safe here. {finding} But the robust estimate of "
        f"{listing([found.formula.labels[row] for row in failed])} is too variable to use. The "
        "pooled estimates may be biased, and those that it contradicts are withheld. More "
        "replicates would help."
    )
    return Choice(POOLED, Note(text, gist=_BIASED))


def _where_robust_fails(found: Examination, cov_type: str) -> list[int]:
    """The rows for whose sake the pooled method is kept, though its test rejects. Often none."""
    if (ROBUST, cov_type) not in found.fits:
        return list(range(len(found.formula.terms)))
    of_pooled, of_robust = (_flaws(found, method, cov_type) for method in (POOLED, ROBUST))
    if len(of_robust) < len(of_pooled):
        return []
    pooled_miss = np.hypot(
        found.std_err(POOLED, cov_type), found.values(ROBUST) - found.values(POOLED)
    )
    erratic = np.flatnonzero(found.std_err(ROBUST, cov_type) > _ERRATIC * pooled_miss).tolist()
    lost = of_robust.keys() - _unusable(found.fits[POOLED, cov_type]).keys()
    return sorted(lost | (set(erratic) - of_pooled.keys()))


def _flaws(found: Examination, method: str, cov_type: str) -> dict[int, str]:
    """A pooled estimate is also of no use if its test rejects, and the robust one is far off."""
    fit, biased = found.fits[method, cov_type], {}
    if not method_named(method).is_robust and found.rejections.get(MOTIF_RATES):
        gap = np.abs(found.values(ROBUST) - found.values(POOLED))
        margins = critical_value(CHECK_LEVEL, fit.estimates.df) * fit.estimates.std_err
        rows = np.flatnonzero(gap > margins).tolist()
        biased = dict.fromkeys(rows, "the usual correction is biased, and the robust one fails")
    return dict(sorted((biased | _unusable(fit)).items()))


def _unusable(fit: Analysis) -> dict[int, str]:
    """A row that may be negative is not withheld for being near 0, since that is a finding."""
    estimates, terms = fit.estimates, fit.specification.formula.terms
    (values, _, lower, _), ranges = estimates.table(CHECK_LEVEL).T, estimates.ranges
    is_rate = np.array([term.uses_rates and not term.needs for term in terms])
    is_settled = fit.noise.exact or fit.noise.settled
    is_certain = (estimates.std_err == 0) & ((ranges.high == 0) | is_settled)
    flaws = {
        "the estimate is so uncertain that its interval reaches 0": (
            (ranges.low >= 0) & (lower <= 0) & ~is_rate & ~is_certain
        ),
        "the denominator is too uncertain to divide by": estimates.unstable,
        "the estimate is outside the possible range": ranges.below(values) | ranges.above(values),
        "there is no estimate with a standard error": np.isnan(values + estimates.std_err),
    }
    return {row: flaw for flaw, has in flaws.items() for row in np.flatnonzero(has).tolist()}
