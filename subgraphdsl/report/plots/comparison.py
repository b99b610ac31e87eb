"""Two networks side by side, and their differences."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np

from subgraphdsl.report import digits
from subgraphdsl.report.plots import marks, style
from subgraphdsl.report.plots.frame import Frame
from subgraphdsl.report.plots.page import Page
from subgraphdsl.report.plots.rows import set_scale, term_rows
from subgraphdsl.report.plots.shared import Layer, is_shared, plot_shared
from subgraphdsl.report.values import ComparisonValues

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_NETWORKS: list[dict[str, Any]] = [
    {"color": style.SERIES[0], "lw": 1.8},
    {"color": style.SERIES[1], "lw": 1.8, "marker": "s", "ms": 4.5},
]
_DIFFERENCE: dict[str, Any] = {"color": style.INK, "lw": 1.8, "marker": "D", "ms": 4.2}
_INTERVAL = ["estimate", "lower", "upper"]


def plot_comparison(
    comparison: ComparisonValues,
    terms: str | Iterable[str] | None = None,
    *,
    shared: bool | None = None,
    **options: Any,
) -> Figure:
    """A row for each term: its interval in each network, and the interval of the difference.

    On a shared axis, the difference has only its p-value.
    """
    frame, differences = Frame.of(options), comparison.differences
    common = [term for term in comparison.terms if term.label in differences.index]
    chosen, naming = marks.choose(terms, common, frame.labels)
    names = [marks.shorten(name) for name in comparison.estimates]
    tables = [table[_INTERVAL] for table in comparison.estimates.values()]
    tests = {label: _p_value(differences.loc[label, "p_holm"]) for label in naming.names}
    percent = digits.percent(comparison.level)
    in_doubt = any(note.doubt for note in comparison.remarks)
    cautions = marks.cautions(*comparison.facts.values(), in_doubt=in_doubt)

    if is_shared(naming, shared):
        keys = [f"{name}, with {percent} interval" for name in names]
        layers = list(map(Layer, keys, _NETWORKS, tables, (-0.17, 0.17)))
        return plot_shared(frame, chosen, naming, layers, tests, cautions)

    page = Page(frame, cautions)
    looks = zip([*_NETWORKS, _DIFFERENCE], [*names, " − ".join(names)], strict=True)
    entries = [(marks.key(marks.ESTIMATE | look), name) for look, name in looks]
    page.legend(entries, heading=f"Corrected, with {percent} interval:")
    figures = [(text, "") for text in tests.values()]
    rows = term_rows(page, chosen, naming, figures, ["Each network", "Difference"])
    for label, (both, contrast) in rows.items():
        intervals = [table.loc[label].tolist() for table in tables]
        set_scale(both, np.ravel(intervals))
        for interval, height, look in zip(intervals, (0.72, 0.28), _NETWORKS, strict=True):
            marks.interval(both, height, *interval, **look)
        difference = differences.loc[label, ["difference", "lower", "upper"]].tolist()
        set_scale(contrast, [0, *difference])
        marks.reference_line(contrast, 0)
        marks.interval(contrast, 0.5, *difference, **_DIFFERENCE)
    return page.finish()


def _p_value(value: float) -> str:
    return "no test" if np.isnan(value) else f"Holm {digits.p_statement(value)}"
