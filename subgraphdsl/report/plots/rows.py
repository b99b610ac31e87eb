"""A row for each term: its motif, its label, panels on scales of their own, and some figures."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from subgraphdsl.report.names import Naming
from subgraphdsl.report.plots import style
from subgraphdsl.report.plots.motif import SIDES_KEY, draw_motif
from subgraphdsl.report.plots.motif_layout import stated_sides
from subgraphdsl.report.plots.page import GAP, MARGIN, TICKS, Page
from subgraphdsl.report.values import TermFacts

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_ICON, _BETWEEN = 0.42, 0.55  # inches; two panels' end labels can each stick out
_NARROW = 4.0  # inches, beside one for each panel


def term_rows(
    page: Page,
    terms: Sequence[TermFacts],
    naming: Naming,
    figures: Sequence[tuple[str, str]],
    headings: Sequence[str] = ("",),
    extra_height: float = 0,
    reserved: float = 0,
) -> dict[str, list[Axes]]:
    """Lay out the rows, and return each one's empty panels: one under each of the `headings`.

    A row's `figures` stand at its right end, the second of the two in grey, if the page is wide
    enough. `reserved` is the height of what will follow the rows.
    """
    motifs = {term.label: term.motif for term in terms if term.motif}
    if any(map(stated_sides, motifs.values())):
        page.footnote(SIDES_KEY)
    is_narrow = page.inches < _NARROW + len(headings)
    icon, gap, between = (0.3, 0.14, 0.3) if is_narrow else (_ICON, GAP, _BETWEEN)
    left = MARGIN + (icon + 0.1) * bool(motifs)
    width = 12 if is_narrow else 26
    names = [
        page.text(style.wrap(name, width), left, size=style.FONT - 0.5)
        for name in naming.in_full.values()
    ]
    if is_narrow:
        figures = [("", "")] * len(terms)
    asides = [page.text(text, 0, size=style.FONT - 1, color=style.MUTED) for _, text in figures]
    values = [page.text(text, 0, size=style.FONT - 1, ha="right") for text, _ in figures]
    asides_left = page.inches - MARGIN - page.width(asides)
    values_right = asides_left - 0.08
    start = left + page.width(names) + gap
    room = max(values_right - page.width(values) - gap - start, 0.5 * len(headings))
    step = (room + between) / len(headings)
    starts = start + step * np.arange(len(headings))

    page.advance(0.05)
    if any(headings):
        line = page.advance(0.2) + 0.08
        for heading, x in zip(headings, starts, strict=True):
            page.text(heading, x, size=style.FONT - 1, weight="bold").set_y(line)
    height = (0.62 if len(terms) <= 10 else 0.52) + extra_height
    height = max(height * page.stretch(height * len(terms), reserved), TICKS + 0.1)
    icon, panel = min(icon, height), height - TICKS - 0.02
    panels = {}
    for label, name, value, aside in zip(naming.names, names, values, asides, strict=True):
        depth = max(height, page.height(name) + TICKS * (not is_narrow))
        middle = page.advance(depth) + (depth - TICKS) / 2
        name.set_y(middle)
        value.set_position((values_right, middle))
        aside.set_position((asides_left, middle))
        panels[label] = [
            page.axes(x, middle - panel / 2, step - between, panel, label=label) for x in starts
        ]
        if motif := motifs.get(label):
            drawing = page.axes(MARGIN, middle - icon / 2, icon, icon)
            draw_motif(motif, drawing, among=motifs.values())
    return panels


def set_scale(ax: Axes, values: Iterable[float]) -> None:
    """Fit a row's panel to these values. Heights in it run from 0 to 1."""
    values = list(values)
    ax.set(xlim=style.limits(values, 0.04), ylim=(0, 1), yticks=[], facecolor=style.PANEL)
    ax.spines["left"].set_visible(False)
    inches = ax.bbox.width / ax.figure.dpi
    style.tidy(ax, ax.xaxis, ticks=max(2, int(1.5 * inches)))
    if not np.isfinite(values).any():
        ax.set_xticks([])
