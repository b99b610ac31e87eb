"""Terms in one panel, on an axis that they share: a census, enrichments, or a distribution."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from subgraphdsl.report.names import Naming, sentence_case
from subgraphdsl.report.plots import marks, style
from subgraphdsl.report.plots.frame import Frame
from subgraphdsl.report.plots.motif import SIDES_KEY, draw_motif
from subgraphdsl.report.plots.motif_layout import stated_sides
from subgraphdsl.report.values import TermFacts

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_WIDTH, _ROW, _AROUND = 6.0, 0.39, 0.85  # inches
_ROOM_FOR_FIGURES = 5.0  # inches of width
_NAMES, _FIGURES = 1.4, 1.6  # inches that they are likely to take from the panel
_WIDE_RATIOS = 5
_MOST_TICKS = 16


class Layer(NamedTuple):
    """One mark for each term."""

    name: str
    look: dict[str, Any]
    values: pd.DataFrame
    """By label: `estimate`, `lower` and `upper`, or else a column for each mark to draw."""
    lane: float = 0
    """Its place within a row, from -0.5 to 0.5."""
    gid: str = "estimate"


def is_shared(naming: Naming, shared: bool | None) -> bool:
    """As the user chose, and otherwise if the rows are there to be compared with each other."""
    if shared is not None:
        return shared
    is_relative = naming.quantity is not None and naming.quantity.null is not None
    return naming.is_census or naming.is_distribution or is_relative


def plot_shared(
    frame: Frame,
    terms: Sequence[TermFacts],
    naming: Naming,
    layers: Sequence[Layer],
    figures: Mapping[str, str],
    cautions: list[str],
) -> Figure:
    """`figures` are texts to stand at the right of each row, if there is room."""
    n, vertical = len(terms), naming.is_distribution
    width, height = frame.size(_WIDTH)
    motifs = [term.motif for term in terms if term.motif]
    footnotes = [SIDES_KEY] * any(map(stated_sides, motifs))
    footnotes += cautions if frame.caution else []
    around = _AROUND + 0.3 * bool(frame.title) + 0.16 * len(footnotes) + 0.3 * (width < 4.5)
    ax = frame.axes(_WIDTH, around + (2.2 if vertical else _ROW * max(n, 2)))
    keys = [_draw(ax, each, list(naming.names), vertical) for each in layers]
    tables = [each.values.loc[list(naming.names)] for each in layers]
    values = np.concatenate([table.to_numpy().ravel() for table in tables])
    points = [
        x["estimate"] if each.gid == "estimate" else x
        for each, x in zip(layers, tables, strict=True)
    ]
    if vertical:
        _label_columns(ax, naming, values)
    else:
        rows = _ROW * n if height is None else height - around * (frame.ax is None)
        _label_rows(ax, terms, naming, min(rows / n, _ROW))
        _set_scale(ax, naming, values, np.concatenate(list(map(np.ravel, points))), width)
        if width >= _ROOM_FOR_FIGURES:
            _write_figures(ax, [figures[label] for label in naming.names])
    # The caller's axes are the panel alone.
    _surround(ax, keys, frame.title, footnotes, width + _NAMES * (frame.ax is not None))
    return style.figure_of(ax)


def _draw(ax: Axes, layer: Layer, labels: list[str], vertical: bool) -> tuple[Artist, str]:
    values = layer.values.loc[labels]
    places = np.arange(len(labels)) + layer.lane
    if layer.gid == "estimate":
        for place, (estimate, lower, upper) in zip(places, values.to_numpy(), strict=True):
            marks.interval(ax, place, estimate, lower, upper, vertical, **layer.look)
        return marks.key(marks.ESTIMATE | layer.look), layer.name
    points = values.to_numpy().ravel(), places.repeat(values.shape[1])
    ax.plot(*points[:: -1 if vertical else 1], gid=layer.gid, clip_on=False, **layer.look)
    return marks.key(layer.look), layer.name


def _label_columns(ax: Axes, naming: Naming, values: NDArray) -> None:
    names = list(naming.names.values())
    style.tidy(ax, ax.yaxis, ticks=5)
    step = math.ceil(len(names) / _MOST_TICKS)
    ax.set_xticks(range(0, len(names), step), names[::step], **style.LITERAL)
    ax.set(xlim=(-0.6, len(names) - 0.4), ylim=style.limits([0, *values], 0.04))
    ax.set_xlabel(naming.heading, **style.LABEL)
    ax.set_ylabel(sentence_case(naming.quantity.name if naming.quantity else ""), **style.LABEL)


def _label_rows(ax: Axes, terms: Sequence[TermFacts], naming: Naming, row_height: float) -> None:
    """Each row's name, and then its drawing, stand left of the panel."""
    style.tidy(ax, ax.xaxis, ticks=5)
    ax.spines["left"].set_visible(False)
    ax.set_ylim(len(terms) - 0.5, -0.5)
    names = [style.wrap(name, 22, max_lines=3) for name in naming.names.values()]
    ax.set_yticks(range(len(terms)), names, **style.LITERAL)
    motifs = [term.motif for term in terms if term.motif]
    has_arrows = naming.is_census and any(motif.directed for motif in motifs)
    icon = row_height * (1 if has_arrows else 0.8)
    pad = 72 * (icon + 0.16) if motifs else 4
    ax.tick_params("y", length=0, pad=pad, labelsize=style.FONT - 0.5, labelcolor=style.INK)
    transforms, inches = style.matplotlib("transforms"), style.figure_of(ax).dpi_scale_trans
    for row, term in enumerate(terms):
        if row % 2 == 0:
            ax.axhspan(row - 0.5, row + 0.5, color=style.PANEL, lw=0, zorder=0)
        if term.motif:
            at_row = inches + transforms.ScaledTranslation(0, row, ax.get_yaxis_transform())
            drawing = ax.inset_axes((-icon - 0.08, -icon / 2, icon, icon), transform=at_row)
            drawing.set_in_layout(False)  # the names' padding keeps its room, at far less cost
            draw_motif(term.motif, drawing, among=motifs, non_edges=not has_arrows)


def _set_scale(ax: Axes, naming: Naming, values: NDArray, points: NDArray, width: float) -> None:
    """Logarithmic if a linear scale would crowd the smaller `points` together.

    `values` are those points and the ends of the intervals.
    """
    quantity = naming.quantity
    null = quantity.null if quantity else None
    values = np.append(values[np.isfinite(values)], [] if null is None else [null])
    positive, scale = np.append(points[points > 0], [null] if null else []), ""
    is_wide = style.spans_magnitudes(positive)
    if null == 1 and values.min() > 0:
        is_wide = positive.max() > _WIDE_RATIOS * positive.min()
    if is_wide and null != 0:
        inches = width - _NAMES - _FIGURES * (width >= _ROOM_FOR_FIGURES)
        style.log_scale(ax, values, inches, positive.min())
        scale = " (log scale)" if ax.get_xscale() == "log" else " (log scale, linear near 0)"
    else:
        ax.set_xlim(style.limits([*values, *([0] if null is None else [])], 0.04))
    if null is not None:
        marks.reference_line(ax, null)
    ax.set_axisbelow(True)
    ax.grid(axis="x", color=style.RULE, lw=0.3)
    ax.set_xlabel((quantity.axis if quantity else "Estimate") + scale, **style.AXIS)


def _write_figures(ax: Axes, figures: Sequence[str]) -> None:
    look: dict[str, Any] = style.AXIS | {"va": "center", "annotation_clip": False}
    for row, text in enumerate(figures):
        ax.annotate(text, (1, row), (8, 0), ax.get_yaxis_transform(), "offset points", **look)


def _surround(
    ax: Axes, keys: list[tuple[Artist, str]], title: str | None, footnotes: list[str], width: float
) -> None:
    """The key and the title stand above the panel, and the footnotes under its axis."""
    is_wide = width >= _ROOM_FOR_FIGURES
    room = width - _NAMES
    # A key that is wider than a narrow panel may reach over the names.
    place = {"loc": "lower left", "bbox_to_anchor": (0, 1.015)}
    if not is_wide:
        place = {"loc": "lower right", "bbox_to_anchor": (1, 1.015)}
    _, lines = style.fitted_legend(ax, keys, room if is_wide else width - 0.3, **place)
    if title:
        wrapped = style.wrap(title, style.characters(room, style.TITLE["size"]))
        ax.set_title(wrapped, loc="left", pad=8 + 13 * lines, **style.TITLE)
    if footnotes:
        text = "\n".join(style.wrap(x, style.characters(room, style.SMALL - 1)) for x in footnotes)
        under_the_axis = (ax.transAxes, ax.xaxis.label)
        ax.annotate(
            text, (0, 0), (0, -6), under_the_axis, "offset points", va="top", **style.FOOTNOTE
        )
