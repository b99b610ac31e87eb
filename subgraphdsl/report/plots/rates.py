"""The error rates, by replicate and by group of pairs."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from subgraphdsl.core.errors import LimitError
from subgraphdsl.report import digits, names
from subgraphdsl.report.plots import marks, style
from subgraphdsl.report.plots.frame import Frame
from subgraphdsl.report.plots.page import MARGIN, TICKS, Page
from subgraphdsl.report.values import FitValues, RateFacts

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MAX_RATES = 500
_MEANING = {
    "alpha": "α, the probability of seeing a false edge",
    "beta": "β, the probability of missing a true edge",
}
_ROW, _SERIES = 0.1, 0.07  # inches: a row's least height, and what each series adds
_STATED: dict[str, Any] = {"mfc": "white", "mew": 1}


def plot_rates(fit: FitValues, **options: Any) -> Figure:
    """A panel for each error rate, with its interval for each replicate and group of pairs."""
    frame = Frame.of(options)
    headings = _MEANING | names.chosen_names(frame.labels, list(_MEANING))
    if len(fit.error_rates) > MAX_RATES:
        raise LimitError(
            f"One plot holds at most {MAX_RATES} rates, not {len(fit.error_rates):,}. Read them "
            "in results.error_rates or the summary, or give the rates simpler formulas."
        )
    facts = fit.rate_facts
    by_rate = fit.error_rates.groupby([rate.rate for rate in facts.values()], sort=False)
    tables = {
        rate: table.assign(**_places([facts[name] for name in table.index]))
        for rate, table in by_rate
    }
    page = Page(frame, marks.cautions(fit.facts))
    kinds = {
        False: (marks.key(marks.ESTIMATE | {"lw": 1.5}), f"Estimated, with {_kind(fit)}"),
        True: (marks.key(marks.ESTIMATE | _STATED | {"ls": "none"}), "Stated"),
    }
    page.legend([kinds[known] for known in sorted(set(fit.error_rates["known"]))])
    texts = {
        rate: [
            page.text(name, 0, size=style.FONT - 1, ha="right") for name in table["row"].unique()
        ]
        for rate, table in tables.items()
    }
    left = MARGIN + max(map(page.width, texts.values())) + 0.1
    series = {rate: _looks(list(table["series"].unique())) for rate, table in tables.items()}
    steps = {
        rate: max(_ROW + _SERIES * len(looks), *(page.height(x) + 0.05 for x in texts[rate]))
        for rate, looks in series.items()
    }
    around = sum(0.3 + TICKS + 0.2 * (len(looks) > 1) for looks in series.values())
    stretch = page.stretch(sum(step * len(texts[rate]) for rate, step in steps.items()), around)
    for rate, table in tables.items():
        page.advance(0.08)
        page.paragraph(headings[rate], size=style.FONT, weight="bold")
        looks, step = series[rate], steps[rate] * stretch
        if len(looks) > 1:
            page.legend([(marks.key(look), name) for name, look in looks.items()])
        height = step * len(texts[rate])
        top = page.advance(height + TICKS)
        for k, name in enumerate(texts[rate]):
            name.set_position((left - 0.08, top + (k + 0.5) * step))
        width = page.inches - 2 * MARGIN - left
        _draw_panel(page.axes(left, top, width, height, label=rate), table, looks)
    return page.finish()


def _kind(fit: FitValues) -> str:
    return f"{digits.percent(fit.level)} interval"


def _places(rates: list[RateFacts]) -> dict[str, list[str]]:
    """The factor with the most levels gives the rows, and the others the colours, if few enough."""
    levels = [[marks.shorten(f"{f} = {level}", 40) for f, level in rate.levels] for rate in rates]
    sizes = [len(set(factor)) for factor in zip(*levels, strict=True)]
    main = int(np.argmax(sizes)) if sizes else 0
    rows = [", ".join(each[main : main + 1]) for each in levels]
    series = [", ".join(each[:main] + each[main + 1 :]) for each in levels]
    if len(set(series)) > len(style.SERIES):
        return {
            "row": [style.wrap(", ".join(each), 48) for each in levels],
            "series": [""] * len(rows),
        }
    return {"row": rows, "series": series}


def _looks(series: list[str]) -> dict[str, dict[str, Any]]:
    return {
        name: marks.ESTIMATE | {"color": colour, "marker": shape, "ms": 4.2, "lw": 1.5}
        for name, colour, shape in zip(series, style.SERIES, marks.SHAPES, strict=False)
    }


def _draw_panel(ax: Axes, table: pd.DataFrame, looks: dict[str, dict[str, Any]]) -> None:
    rows = list(table["row"].unique())
    style.tidy(ax, ax.xaxis, ticks=max(2, round(1.3 * ax.bbox.width / ax.figure.dpi)))
    ax.spines["left"].set_visible(False)
    ax.set(ylim=(len(rows), 0), yticks=[])
    values = table[["estimate", "lower", "upper"]].to_numpy().ravel()
    if style.spans_magnitudes(values):
        style.log_scale(ax, values)
        ax.annotate(
            "log scale",
            (1, 1),
            (0, 2),
            "axes fraction",
            "offset points",
            ha="right",
            **style.FOOTNOTE,
        )
    else:
        ax.set_xlim(style.limits([0, *values], 0.02))
    for k in range(0, len(rows), 2):
        ax.axhspan(k, k + 1, color=style.PANEL, lw=0, zorder=0)
    ax.grid(axis="x", color=style.RULE, lw=0.3)
    for rate in table.itertuples():
        height = rows.index(rate.row) + (list(looks).index(rate.series) + 1) / (len(looks) + 1)
        look = looks[rate.series] | (_STATED if rate.known else {})
        marks.interval(ax, height, rate.estimate, rate.lower, rate.upper, **look)
