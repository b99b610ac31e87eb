"""The nodes in the order of their estimates."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from subgraphdsl.core.errors import SubgraphDSLError
from subgraphdsl.report import digits
from subgraphdsl.report.contents.by_node import NodeValues
from subgraphdsl.report.plots import marks, style
from subgraphdsl.report.plots.frame import Frame
from subgraphdsl.report.values import TermFacts

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_NAMED = 40
_MOST_AS_SHAPES = 2000
"""With more nodes the marks are pixels, also in a PDF, which would otherwise be huge."""
_PANEL_HEIGHT = 1.9


def plot_nodes(
    values: NodeValues, terms: str | Iterable[str] | None, top: int | None, **options: Any
) -> Figure:
    frame, largest = Frame.of(options), values.largest(top)
    known = [TermFacts(term, None, False, values.nicknames.get(term)) for term in largest]
    _, naming = marks.choose(terms, known, frame.labels)
    names = naming.in_full
    if frame.ax is not None and len(names) > 1:
        raise SubgraphDSLError("One ax holds one term. Choose it with terms=, or leave out ax.")

    width, _ = frame.size(style.WIDTH)
    figure = frame.figure(style.WIDTH, 0.6 + _PANEL_HEIGHT * len(names))
    axes = figure.subplots(len(names), squeeze=False)[:, 0] if frame.ax is None else [frame.ax]
    for ax, (label, name) in zip(axes, names.items(), strict=True):
        _panel(ax, largest[label])
        ax.set_ylabel(style.wrap(name, 26), **style.LABEL)

    corrected = "Corrected" + f" ({digits.percent(values.level)} CI)" * values.has_errors
    keys = [(marks.key(marks.ESTIMATE), corrected), (marks.key(marks.UNCORRECTED), "Uncorrected")]
    above = {"loc": "lower right", "bbox_to_anchor": (1, 1), "borderaxespad": 0}
    style.legend(axes[0], keys, 2, **above)
    axes[-1].set_xlabel("Nodes, from the largest estimate", **style.AXIS)
    if frame.title:
        room = style.characters(width - 1, style.TITLE["size"])
        axes[0].set_title(style.wrap(frame.title, room), loc="left", pad=20, **style.TITLE)
    if frame.caution and (cautions := marks.cautions(values.facts, in_doubt=values.has_doubts)):
        note = style.wrap(" ".join(cautions), style.characters(width - 0.6, style.SMALL))
        look = {"ha": "center", "va": "top"}
        under = axes[-1].xaxis.label
        axes[-1].annotate(note, (0.5, 0), (0, -6), under, "offset points", **look, **style.FOOTNOTE)
    return figure


def _panel(ax: Axes, rows: pd.DataFrame) -> None:
    rank, size = np.arange(1, len(rows) + 1), float(np.clip(30 / np.sqrt(len(rows)), 1.5, 4.5))
    as_pixels: dict[str, Any] = {"rasterized": len(rows) > _MOST_AS_SHAPES}
    pale: dict[str, Any] = {"color": style.CORRECTED, "alpha": 0.35, "lw": size / 3}
    ax.vlines(rank, rows["lower"], rows["upper"], gid="interval", **pale, **as_pixels)
    observed: dict[str, Any] = marks.UNCORRECTED | {"ms": size, "mew": size / 5} | as_pixels
    ax.plot(rank, rows["observed"], gid="observed", **observed)
    corrected: dict[str, Any] = marks.ESTIMATE | {"ms": size, "ls": "none"} | as_pixels
    ax.plot(rank, rows["estimate"], gid="estimate", **corrected)
    style.tidy(ax, ax.xaxis, ax.yaxis)
    if len(rows) <= _MOST_NAMED:
        nodes = [marks.shorten(str(node), 16) for node in rows["node"]]
        turned = 90 * (max(map(len, nodes)) * len(nodes) > 80)
        ax.set_xticks(rank, nodes, rotation=turned, **style.LITERAL)
