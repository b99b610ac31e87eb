"""How the estimates depend on the method and on each replicate, and how well the model fits."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import scipy

from subgraphdsl.noise import method_named
from subgraphdsl.report import digits
from subgraphdsl.report.plots import marks, style
from subgraphdsl.report.plots.frame import Frame
from subgraphdsl.report.plots.page import MARGIN, Page
from subgraphdsl.report.plots.rows import set_scale, term_rows
from subgraphdsl.report.values import CHECK_LEVEL, CheckValues

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_FAR = 4
"""In standard errors. Under the noise model, refits lie one or two from their mean."""
_HISTOGRAM = 1.5  # inches
_METHODS: dict[str, dict[str, Any]] = {
    "pooled": {"color": style.SERIES[0]},
    "robust": {"color": style.SERIES[1], "marker": "s", "ms": 4.5},
}
_LANES = {"pooled": 0.82, "robust": 0.52, "refits": 0.2}
_MODEL: dict[str, Any] = {"lw": 3.5, "alpha": 0.45, "solid_capstyle": "butt"}
_JACKKNIFE: dict[str, Any] = {"lw": 0.9, "marker": "|", "ms": 5, "mew": 0.9}
_REFIT: dict[str, Any] = {"marker": "o", "ms": 4, "mfc": "none", "mew": 0.8, "ls": "none"}
_REFIT["color"] = style.MUTED
_OBSERVED: dict[str, Any] = {"color": "#a9c7e3"}
_EXPECTED: dict[str, Any] = {"color": style.INK, "marker": "o", "ms": 3.5, "lw": 0.8}


def plot_check(
    check: CheckValues, terms: str | Iterable[str] | None = None, **options: Any
) -> Figure:
    """A row for each term, with each estimate of it, above the times that pairs were seen."""
    frame = Frame.of(options)
    chosen, naming = marks.choose(terms, check.terms, frame.labels)
    labels = list(naming.names)
    has = check.table.loc[labels].notna().any()
    percent = digits.percent(CHECK_LEVEL)
    estimates = {
        "pooled": (marks.ESTIMATE | _METHODS["pooled"] | {"ls": "none"}, "Pooled"),
        "robust": (marks.ESTIMATE | _METHODS["robust"] | {"ls": "none"}, "Robust"),
        "one_fewer": (_REFIT, "Without one replicate"),
    }
    intervals = {
        "std_err": (_MODEL | {"color": style.MUTED}, "If the noise model holds"),
        "jackknife_std_err": (_JACKKNIFE | {"color": style.MUTED, "marker": ""}, "Jackknife"),
    }
    page = Page(frame)
    for heading, entries in (("Estimates:", estimates), (f"{percent} intervals:", intervals)):
        keys = [(marks.key(look), name) for column, (look, name) in entries.items() if has[column]]
        if keys:
            page.legend(keys, heading=heading)
    figures = [("", _most_influential(check, label)) for label in labels]
    has_histogram = len(check.histogram) > 1
    reserved = (_HISTOGRAM + 0.8) * has_histogram
    rows = term_rows(page, chosen, naming, figures, extra_height=0.12, reserved=reserved)
    for label, (ax,) in rows.items():
        _draw_term(ax, check, label)
    if has_histogram:
        _draw_histogram(page, check.binned_histogram)
    return page.finish()


def _most_influential(check: CheckValues, label: str) -> str:
    """The replicate whose refit lies farthest from the mean, if noise alone cannot explain it."""
    refits = check.leave_one_out.loc[label]
    distance = (refits - refits.mean()).abs().reset_index(drop=True)
    beyond_noise = distance.max() > _FAR * check.table.loc[label, "std_err"]
    if distance.count() < 3 or not beyond_noise:  # two refits are equally far from their mean
        return ""
    return f"most unlike the rest:\n{marks.shorten(str(refits.index[distance.idxmax()]))}"


def _draw_term(ax: Axes, check: CheckValues, label: str) -> None:
    """The intervals stand around the estimate of the method that they were computed for."""
    row, refits = check.table.loc[label], check.leave_one_out.loc[label].to_numpy()
    method = method_named(check.facts.method).checked_as.name
    tail, sides = (1 + CHECK_LEVEL) / 2, np.array([-1, 1])
    model = row[method] + sides * scipy.special.ndtri(tail) * row["std_err"]
    t = scipy.special.stdtrit(np.isfinite(refits).sum() - 1, tail)
    jackknife = row[method] + sides * t * row["jackknife_std_err"]
    advised = check.advised.loc[label, ["lower", "upper"]].to_numpy()

    set_scale(ax, [row["pooled"], row["robust"], *model, *jackknife, *advised, *refits])
    if check.method != method:
        line = _JACKKNIFE if check.cov_type == "jackknife" else _MODEL
        height = [_LANES[check.method]] * 2
        ax.plot(advised, height, color=_METHODS[check.method]["color"], gid="advised", **line)
    colour, lane = _METHODS[method]["color"], [_LANES[method]] * 2
    ax.plot(model, lane, color=colour, gid="model", **_MODEL)
    ax.plot(jackknife, lane, color=colour, gid="jackknife", **_JACKKNIFE)
    for name, look in _METHODS.items():
        ax.plot(row[name], _LANES[name], clip_on=False, gid=name, **marks.ESTIMATE | look)
    ax.plot(refits, [_LANES["refits"]] * len(refits), clip_on=False, gid="refits", **_REFIT)


def _draw_histogram(page: Page, histogram: pd.DataFrame) -> None:
    """The pairs that were never seen far outnumber the rest, so they are given in words."""
    ticker = style.matplotlib("ticker")
    never, seen = histogram.iloc[0], histogram.iloc[1:]
    middles, widths = (seen["least"] + seen["most"]) / 2, seen["most"] - seen["least"] + 1
    seen, margin = seen[["observed", "expected"]], 0.1 * widths.iloc[0]
    page.advance(0.12)
    bar = style.matplotlib("patches").Patch(**_OBSERVED)
    keys = [(bar, "Observed"), (marks.key(_EXPECTED), "Expected by the noise model")]
    page.legend(keys, heading="Pairs, by how often they were seen:")
    left, height = 0.95, _HISTOGRAM
    top = page.advance(height + (0.45 if page.inches > 5.5 else 0.6)) + 0.05
    ax = page.axes(left, top, page.inches - MARGIN - left, height, label="histogram")
    ax.bar(middles, seen["observed"], width=0.7 * widths, gid="observed", **_OBSERVED)
    ax.plot(middles, seen["expected"], gid="expected", clip_on=False, **_EXPECTED)
    style.tidy(ax, ax.yaxis)
    ax.set_xlim(0.5 - margin, widths.sum() + 0.5 + margin)
    ax.set_ylim(0, 1.05 * max(1, seen.max(axis=None)))
    ax.set_ylabel("Pairs", **style.AXIS)
    if style.spans_magnitudes(seen["observed"][seen["observed"] > 0]):
        ax.set_yscale("symlog", linthresh=1, linscale=0.3)  # a log scale that has room for 0
        ax.set_ylim(top=2 * ax.get_ylim()[1])
        ax.yaxis.set_major_formatter(lambda value, _: f"{value:,.0f}")
        ax.set_ylabel("Pairs (log scale)")
    ax.xaxis.set_major_locator(
        ticker.MaxNLocator(
            21 if widths.max() == 1 else 6, integer=True, steps=[1, 2, 5, 10], min_n_ticks=1
        )
    )
    unseen = f"never: {never['observed']:,.0f} observed, {never['expected']:,.0f} expected"
    width = style.characters(page.inches - left, style.AXIS["size"])
    ax.set_xlabel(style.wrap(f"Times seen ({unseen})", width), **style.AXIS)
