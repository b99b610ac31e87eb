"""How the estimates move with the assumed error rates, and with the threshold."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from subgraphdsl.core.errors import SubgraphDSLError
from subgraphdsl.report import digits
from subgraphdsl.report.plots import marks, style
from subgraphdsl.report.plots.frame import Frame
from subgraphdsl.report.values import SensitivityValues

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_SYMBOLS = {"threshold": "threshold", "alpha": "α", "beta": "β"}
_MEANING = _SYMBOLS | {"alpha": "false-positive rate α", "beta": "false-negative rate β"}
_AXES = {name: f"Assumed {_MEANING[name]}" for name in _MEANING} | {"threshold": "Threshold"}


def plot_sensitivity(
    sensitivity: SensitivityValues,
    terms: str | Iterable[str] | None = None,
    *,
    x: str | None = None,
    **options: Any,
) -> Figure:
    """A panel for each term: estimates and intervals against one choice, a curve for the others."""
    frame, table = Frame.of(options, several_axes=True), sensitivity.table
    _, naming = marks.choose(terms, sensitivity.terms, frame.labels)
    x = _horizontal(sensitivity, x)
    others = [name for name in sensitivity.chosen if name != x]
    table = table.sort_values([*others, x])
    estimated = " and ".join(_SYMBOLS[r] for r in ("alpha", "beta") if r not in sensitivity.stated)
    table["curve"] = [
        _curve_name(others, values) or f"{estimated} estimated in each fit"
        for values in table[others].to_numpy()
    ]
    looks = _looks(list(table["curve"].unique()), marked=table[x].nunique() <= 12)

    heading = f"Estimates and {digits.percent(sensitivity.level)} intervals"
    if others:
        heading += ", by " + " and ".join(_MEANING[name] for name in others)
    notes = [heading, *[style.CAUTION] * (frame.caution and bool(sensitivity.doubts))]
    keys = [(marks.key(look), name) for name, look in looks.items()]
    n_panels = len(naming.names)
    if frame.ax is None:
        panels, columns = _own_panels(frame, n_panels, keys, notes, max(len(others), 1))
    else:
        panels, columns = _given_panels(frame, n_panels, keys, notes), n_panels
    inches = panels[0].bbox.width / panels[0].figure.dpi
    for k, (ax, (label, name)) in enumerate(zip(panels, naming.in_full.items(), strict=True)):
        ax.set_label(label)
        ax.set_title(
            style.wrap(name, style.characters(inches + 0.3, style.FONT)), loc="left", **style.LABEL
        )
        _draw_panel(ax, table[table["term"] == label], x, looks)
        if k + columns >= n_panels:
            scale = " (log scale)" * (ax.get_xscale() == "log")
            ax.set_xlabel(_AXES[x] + scale, **style.AXIS)
    return style.figure_of(panels[0])


def _own_panels(
    frame: Frame, n_panels: int, keys: list[tuple[Artist, str]], notes: list[str], n_others: int
) -> tuple[list[Axes], int]:
    """A grid in a new figure, with the key below it, and its number of columns."""
    width, _ = frame.size(4.2 if n_panels == 1 else style.WIDTH)
    columns = max(min(2 if n_panels == 4 else 3, n_panels, int(width / 2.2)), 1)
    rows = math.ceil(n_panels / columns)
    lines = math.ceil(len(keys) / max(int(width / 1.3) // n_others, 1))
    height = rows * (2.6 if n_panels == 1 else 1.9) + 0.7 + 0.2 * lines + 0.3 * bool(frame.title)
    figure = frame.figure(width, height)
    if frame.title:
        room = style.characters(width - 0.3, style.TITLE["size"])
        figure.suptitle(style.wrap(frame.title, room), **style.TITLE)
    _key(figure, keys, notes, width, ncols=math.ceil(len(keys) / lines), loc="outside lower center")
    return [figure.add_subplot(rows, columns, k + 1) for k in range(n_panels)], columns


def _given_panels(
    frame: Frame, n_panels: int, keys: list[tuple[Artist, str]], notes: list[str]
) -> list[Axes]:
    """The caller's axes, with the key and any title in the first."""
    panels = list(np.ravel(frame.ax))
    if len(panels) != n_panels:
        raise SubgraphDSLError(
            f"This plot has a panel for each of {n_panels} terms, so ax must hold that many Axes, "
            f"not {len(panels)}. Give a list of them, or choose the terms."
        )
    first, inches = panels[0], panels[0].bbox.width / frame.figure(0, 0).dpi
    if frame.title:
        first.annotate(
            frame.title, (0, 1), (0, 20), "axes fraction", "offset points", **style.TITLE
        )
    _key(first, keys, notes, inches, loc="best")
    return panels


def _key(
    owner: Figure | Axes,
    keys: list[tuple[Artist, str]],
    notes: list[str],
    inches: float,
    **place: Any,
) -> None:
    title = "\n".join(style.wrap(note, style.characters(inches, style.SMALL)) for note in notes)
    made = style.legend(owner, keys, title=title, title_fontsize=style.SMALL, **place)
    made.get_title().set(multialignment="center", color=style.INK, **style.LITERAL)


def _horizontal(sensitivity: SensitivityValues, x: str | None) -> str:
    chosen, sizes = sensitivity.chosen, sensitivity.table.nunique()
    if x is not None:
        if x not in chosen:
            allowed = " or ".join(f'"{name}"' for name in chosen)
            raise SubgraphDSLError(f"x must be {allowed}, not {x!r}.")
        return x
    if "threshold" in chosen and sizes["threshold"] > 1:
        return "threshold"
    return max(reversed(chosen), key=sizes.get)


def _curve_name(names: list[str], values: Sequence[float]) -> str:
    return ", ".join(f"{_SYMBOLS[name]} = {x:g}" for name, x in zip(names, values, strict=True))


def _looks(curves: list[str], marked: bool) -> dict[str, dict[str, Any]]:
    colours = style.matplotlib("pyplot").get_cmap("viridis")(np.linspace(0.08, 0.72, len(curves)))
    return {
        curve: {
            "color": colour if len(curves) > 1 else style.CORRECTED,
            "marker": marks.SHAPES[k % len(marks.SHAPES)] if marked else "",
            "ms": 3,
            "lw": 1.2,
        }
        for k, (curve, colour) in enumerate(zip(curves, colours, strict=True))
    }


def _draw_panel(ax: Axes, table: pd.DataFrame, x: str, looks: dict[str, dict[str, Any]]) -> None:
    style.tidy(ax, ax.xaxis, ax.yaxis)
    if x == "threshold" and style.spans_magnitudes(table[x]):
        style.log_scale(ax, table[x])
    else:
        ax.set_xlim(style.limits(table[x].unique(), 0.04))
    ax.set_ylim(style.limits(table[["estimate", "lower", "upper"]].to_numpy().ravel(), 0.05))
    if table["estimate"].isna().all():
        ax.set_yticks([])
        ax.text(0.5, 0.5, "undefined", transform=ax.transAxes, ha="center", **style.FOOTNOTE)
    elif missing := table["estimate"].isna().sum():
        note = f"undefined in {missing} of {len(table)} fits"
        ax.text(0.03, 1, note, transform=ax.transAxes, va="top", **style.FOOTNOTE)
    for name, look in looks.items():
        curve = table[table["curve"] == name]
        at, estimate, lower, upper = curve[[x, "estimate", "lower", "upper"]].to_numpy().T
        ax.fill_between(at, lower, upper, color=look["color"], alpha=0.16, lw=0, gid="interval")
        ax.plot(at, estimate, gid="estimate", **look)
        # A band needs two points side by side; one that stands alone gets a bar.
        defined = np.pad(np.isfinite(lower), 1)
        alone = defined[1:-1] & ~defined[:-2] & ~defined[2:]
        ax.plot(at[alone], estimate[alone], ".", color=look["color"])
        ax.vlines(at[alone], lower[alone], upper[alone], color=look["color"], lw=1.2)
