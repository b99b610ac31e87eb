"""Each term's corrected interval against its uncorrected values."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from subgraphdsl.report import digits
from subgraphdsl.report.plots import marks
from subgraphdsl.report.plots.frame import Frame
from subgraphdsl.report.plots.page import Page
from subgraphdsl.report.plots.rows import set_scale, term_rows
from subgraphdsl.report.plots.shared import Layer, is_shared, plot_shared
from subgraphdsl.report.values import FitValues

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_LANE = 0.17


def plot_fit(
    fit: FitValues,
    terms: str | Iterable[str] | None = None,
    *,
    truth: Mapping[str, float] | None = None,
    shared: bool | None = None,
    **options: Any,
) -> Figure:
    """A row for each term: the motif, the interval and any uncorrected values."""
    frame, table, observed = Frame.of(options), fit.estimates, fit.observed
    chosen, naming = marks.choose(terms, fit.terms, frame.labels)
    true = marks.true_values(truth, list(table.index))
    rows = {term.label: table.loc[term.label].tolist() for term in chosen}
    errors = table.loc[list(rows), "std_err"].tolist()
    errors = digits.evened(errors) if naming.quantity else errors
    figures = {
        label: _figures(estimate, std_err, lower, upper)
        for (label, (estimate, _, lower, upper)), std_err in zip(rows.items(), errors, strict=True)
    }
    kind = f"{'simultaneous ' * fit.simultaneous}{digits.percent(fit.level)} interval"
    corrected = f"Corrected, with {kind}" if fit.corrected else "Taken as free of error"
    cautions = marks.cautions(fit.facts)

    if is_shared(naming, shared):
        counted = bool(observed.notna().any(axis=None))
        intervals = table[["estimate", "lower", "upper"]]
        layers = [Layer(corrected, {"lw": 1.6, "ms": 4.5}, intervals, _LANE * counted)]
        if counted:
            name = f"Uncorrected replicate{'s' * (observed.shape[1] > 1)}"
            look = marks.UNCORRECTED | {"ms": 3.4, "mew": 0.7, "alpha": 0.85}
            layers.append(Layer(name, look, observed, -_LANE, "observed"))
        if truth is not None:
            values = pd.Series(true).to_frame()
            layers.append(Layer("Truth", marks.TRUTH, values, layers[0].lane, "truth"))
        texts = {label: " ".join(parts) for label, parts in figures.items()}
        return plot_shared(frame, chosen, naming, layers, texts, cautions)

    page = Page(frame, cautions)
    keys = [(marks.key(marks.ESTIMATE | {"lw": 2}), corrected)]
    page.legend(keys + [(marks.key(marks.TRUTH), "Truth")] * (truth is not None))
    shapes = (
        marks.replicate_marks(fit.facts.replicates, page.inches) if len(observed.columns) else []
    )
    if shapes:
        page.legend([(marks.key(each.look), each.name) for each in shapes], heading="Uncorrected:")
    for label, (ax,) in term_rows(page, chosen, naming, list(figures.values())).items():
        _draw_row(ax, rows[label], observed.loc[label].to_numpy(), shapes, true[label])
    return page.finish()


def _draw_row(
    ax: Axes, row: list[float], observed: NDArray, shapes: list[marks.Marks], truth: float
) -> None:
    estimate, _, lower, upper = row
    set_scale(ax, [estimate, lower, upper, *observed, truth])
    # Replicates stand at different heights, so that equal values do not hide each other.
    heights, lane = np.linspace(0.84, 0.62, len(observed)), 0.26 if shapes else 0.5
    for which, look, _ in shapes:
        ax.plot(observed[which], heights[which], clip_on=False, gid="observed", **look)
    marks.interval(ax, lane, estimate, lower, upper)
    ax.plot(truth, lane, clip_on=False, gid="truth", **marks.TRUTH)


def _figures(estimate: float, std_err: float, lower: float, upper: float) -> tuple[str, str]:
    """The estimate and its interval as text, with the digits that the summary gives them."""
    if not math.isfinite(estimate):
        return "no estimate", ""
    rounded = digits.rounded([estimate, lower, upper], estimate=estimate, std_err=std_err)
    value, low, high = map(digits.typeset, rounded)
    if std_err > 0:
        return value, f"({low} to {high})"
    return value, "(std err 0)" if std_err == 0 else "(no interval)"
