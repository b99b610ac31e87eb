"""Drawings of motifs."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from itertools import combinations
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from subgraphdsl.language import NodeTest, PairTest, Pattern
from subgraphdsl.language.schema import SIDE, SIDES
from subgraphdsl.language.syntax.tree import shorten
from subgraphdsl.report.plots import style
from subgraphdsl.report.plots.frame import Frame
from subgraphdsl.report.plots.motif_layout import in_two_layers, on_polygon, stated_sides

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

SIDES_KEY = "In the drawings, circles are rows and squares are columns."
_HALF_WIDTH = 1.2  # of the drawing, whose nodes lie on the unit circle
_LARGEST_ICON = 1.0  # inches: anything larger has room for a key
_KEY_LINE = 0.24  # its height, in the drawing's units
_KEY_CHARACTERS = 30
_LEAST_HEAD = 4.4  # points

# Okabe and Ito's colours, which stay apart for colour-blind readers.
_COLOURS = ("#e69f00", "#56b4e9", "#009e73", "#cc79a7", "#f0e442", "#0072b2", "#d55e00")
_ALIKE = "#dbe7f3"
_CENTRED: dict[str, Any] = {"ha": "center", "va": "center_baseline", **style.LITERAL}
_FROM_LEFT: dict[str, Any] = _CENTRED | {"ha": "left"}


def draw_motif(
    motif: Pattern, ax: Axes | None = None, among: Iterable[Pattern] = (), non_edges: bool = True
) -> Figure:
    """Draw `motif`: edges solid, required non-edges dashed, and free pairs not at all.

    Nodes that must meet a condition are coloured, and alike in all the motifs `among` which this
    one is shown. Where there is room, a key gives the conditions. Without `non_edges`, those
    are left out, as they would hide the arrows of a small drawing.
    """
    looks = _node_looks(motif, among)
    key = _key(motif, looks, _KEY_CHARACTERS)
    side = 2.4 if key else 1.8
    ax = Frame(ax).axes(side, side * (1 + _KEY_LINE * len(key) / (2 * _HALF_WIDTH)))
    if min(ax.bbox.width, ax.bbox.height) / ax.figure.dpi <= _LARGEST_ICON:
        key = []
    bottom = -_HALF_WIDTH - _KEY_LINE * len(key)
    ax.set(xlim=(-_HALF_WIDTH, _HALF_WIDTH), ylim=(bottom, _HALF_WIDTH), aspect="equal")
    ax.set_axis_off()
    # Strokes are in points, and grow more slowly than the drawing so that icons stay legible.
    square_height = ax.bbox.height * 2 * _HALF_WIDTH / (_HALF_WIDTH - bottom)
    inches = min(ax.bbox.width, square_height) / ax.figure.dpi
    stroke = 1.6 * inches**0.6

    links = {
        pair: tau for pair, tau in zip(motif.pairs, motif.tau, strict=True) if tau or non_edges
    }
    if sides := stated_sides(motif):
        places = in_two_layers(motif, sides)
        links = {(u, v): tau for (u, v), tau in links.items() if sides[u] != sides[v]}
    else:
        places = on_polygon(motif)
    if not motif.conditions:
        _draw_links(ax, links, places, motif.directed, stroke, inches, 4.2 * stroke)
        ax.plot(*places.T, "o", color=style.INK, markersize=4.2 * stroke, mew=0, clip_on=False)
        return style.figure_of(ax)

    size = 6 * stroke  # larger, to show a colour or a name
    if not key and not any(_demands(motif)):
        size = 3.8 * stroke
    _draw_links(ax, links, places, motif.directed, stroke, inches, size)
    _draw_comparisons(ax, motif, places, stroke)
    for place, look in zip(places, looks, strict=True):
        ax.plot(*place, markersize=size, mew=0.4 * stroke, clip_on=False, **look)
    if key:
        _draw_names(ax, motif.names[: motif.n_nodes], places, looks, 0.62 * size)
        _draw_key(ax, key, 3.6 * inches)
    return style.figure_of(ax)


def _draw_names(
    ax: Axes, names: tuple[str, ...], places: NDArray, looks: list[dict[str, Any]], font: float
) -> None:
    """Inside the nodes, or above and below them if any is too long for that."""
    outside = max(map(len, names)) > 2
    for name, (x, y), look in zip(names, places, looks, strict=True):
        ink = style.INK
        if outside:
            y += 0.22 if y >= 0 else -0.22
        elif look["mfc"] == style.INK:
            ink = "white"
        ax.text(x, y, shorten(name, 12), size=font, color=ink, **_CENTRED)


def _draw_key(ax: Axes, key: list[tuple[dict | None, str]], font: float) -> None:
    for row, (mark, line) in enumerate(key):
        height = -_HALF_WIDTH - _KEY_LINE * (row + 0.4)
        if mark:
            ax.plot(-1.1, height, markersize=0.9 * font, mew=0.5, **mark)
        ax.text(-0.97, height, line, size=font, color=style.INK, **_FROM_LEFT)


def _draw_links(
    ax: Axes,
    links: Mapping[tuple[int, int], int],
    places: NDArray,
    directed: bool,
    stroke: float,
    inches: float,
    node_size: float,
) -> None:
    for (u, v), present in links.items():
        back = links.get((v, u))
        if back == present and u > v:
            continue
        start, end = places[u], places[v]
        if back is not None and back != present:
            # An arc and the lack of its reverse run side by side, the arc between the nodes.
            along = (end - start) / np.linalg.norm(end - start)
            side = np.array([along[1], -along[0]])
            outward = side if side @ (start + end) >= 0 else -side
            if not present:
                shift = outward * stroke * 3.4 * 2 * _HALF_WIDTH / (72 * inches)
                start, end = start + shift, end + shift
        heads = ("<|-|>" if back == present else "-|>") if directed else None
        _draw_link(ax, start, end, bool(present), heads, stroke, node_size / 2 + 0.3 * stroke)


def _draw_link(
    ax: Axes,
    start: NDArray,
    end: NDArray,
    present: bool,
    heads: str | None,
    stroke: float,
    gap: float,
) -> None:
    look: dict[str, Any] = {
        "color": style.INK if present else style.ABSENT,
        "zorder": 1.5 if present else 1,
        "clip_on": False,
    }
    shaft: dict[str, Any] = {
        "lw": stroke * (1 if present else 0.7),
        "ls": "-" if present else (0, (2.4, 1.8)),
    }
    if heads is None:
        ax.plot(*np.transpose([start, end]), **shaft, **look)
        return
    # Shaft and heads are apart because a dashed arrow would have a dashed head.
    arrow = style.matplotlib("patches").FancyArrowPatch
    head = max(4.2 * stroke, _LEAST_HEAD) if present else 3.0 * stroke
    tail = gap + head if heads.startswith("<") else gap
    ax.add_patch(
        arrow(start, end, arrowstyle="-", shrinkA=tail, shrinkB=gap + head, **shaft, **look)
    )
    tips = f"{heads}, head_length=1.05, head_width=0.45"
    ends = {"shrinkA": gap, "shrinkB": gap, "mutation_scale": head}
    ax.add_patch(arrow(start, end, arrowstyle=tips, lw=0, **ends, **look))


def _demands(motif: Pattern) -> list[str]:
    """What the conditions ask of each node by itself. A side that the layout shows is left out."""
    shown = SIDE if stated_sides(motif) else None
    tests = [t for t in motif.conditions if isinstance(t, NodeTest) and t.attribute != shown]
    return [", ".join(t.demand for t in tests if t.node == u) for u in range(motif.n_nodes)]


def _node_looks(motif: Pattern, among: Iterable[Pattern]) -> list[dict[str, Any]]:
    """A colour for each demand, or white once those run out, and a square for a column."""
    demands = dict.fromkeys(demand for other in (*among, motif) for demand in _demands(other))
    demands.pop("", None)
    colours = {"": style.INK} | dict(zip(demands, _COLOURS, strict=False))
    sides = stated_sides(motif) or (0,) * motif.n_nodes
    return [
        {"marker": "os"[side], "mfc": colours.get(demand, "white"), "mec": style.INK, "ls": ""}
        for demand, side in zip(_demands(motif), sides, strict=True)
    ]


def _key(motif: Pattern, looks: list[dict[str, Any]], width: int) -> list[tuple[dict | None, str]]:
    """The conditions as lines of text, each after the mark of its node, if it has one."""
    sides = stated_sides(motif)
    entries: list[tuple[dict | None, str]] = []
    for u, demand in enumerate(_demands(motif)):
        if demand:
            entries.append((looks[u], f"{motif.names[u]}: {demand}"))
    for side in sorted(set(sides or ())):
        entries.append(({"marker": "os"[side], "color": style.INK}, SIDES[side]))
    entries += [(None, t.written(motif.names)) for t in motif.conditions if isinstance(t, PairTest)]
    return [
        (None if k else look, line)
        for look, text in entries
        for k, line in enumerate(style.wrap(text, width, max_lines=3).split("\n"))
    ]


def _draw_comparisons(ax: Axes, motif: Pattern, places: NDArray, stroke: float) -> None:
    """A pale patch lies under nodes that must be alike, and a sign between two that must differ."""
    alike: dict[tuple[int, str], list[int]] = {}
    for test in motif.conditions:
        if isinstance(test, PairTest) and test.equal:
            alike.setdefault((test.node, test.attribute), [test.node]).append(test.other)
        elif isinstance(test, PairTest):
            # Off centre, where the diagonals of a polygon would meet.
            x, y = 0.58 * places[test.node] + 0.42 * places[test.other]
            box = {"boxstyle": "circle, pad=0.05", "fc": "white", "lw": 0}
            ax.text(x, y, "≠", size=6 * stroke, color=style.INK, bbox=box, **_CENTRED)
    for group in alike.values():
        corners = places[group]
        around = np.argsort(np.arctan2(*(corners - corners.mean(axis=0)).T))
        look: dict[str, Any] = {"color": _ALIKE, "zorder": 0.5, "clip_on": False}
        ax.fill(*corners[around].T, **look)
        for u, v in combinations(corners, 2):
            ax.plot(*np.transpose([u, v]), lw=10 * stroke, solid_capstyle="round", **look)
