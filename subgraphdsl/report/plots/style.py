"""The look that the plots share, and their one way in to matplotlib."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from subgraphdsl.core.extras import require
from subgraphdsl.report.digits import typeset

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis
    from matplotlib.figure import Figure
    from matplotlib.legend import Legend

# Blue and vermilion stay apart for colour-blind readers; shapes keep them apart in grey.
CORRECTED = "#0b5fa5"
UNCORRECTED = "#d55e00"
INK = "#222222"
MUTED = "#666666"
RULE = "#b5b5b5"
PANEL = "#f4f5f7"  # ties a row's shapes to the scale below them, not the one above
ABSENT = "#9a9a9a"
SERIES = (CORRECTED, "#009e73", "#cc79a7", "#e69f00", INK)

WIDTH = 7.0  # inches: the text width of a journal page
FONT, SMALL = 9.0, 7.5
_WIDE_RANGE = 30
_CHARACTER = 0.6  # the width of a digit, in font sizes

# Terms and names hold $, ^ and _, which matplotlib would otherwise read as mathematics.
LITERAL: dict[str, Any] = {"parse_math": False, "usetex": False}
LABEL: dict[str, Any] = {"size": FONT, "color": INK, **LITERAL}
AXIS: dict[str, Any] = LABEL | {"size": FONT - 1}
TITLE: dict[str, Any] = LABEL | {"size": FONT + 2, "weight": "bold"}
FOOTNOTE: dict[str, Any] = LABEL | {"size": SMALL, "style": "italic"}

CAUTION = "Caution: some numbers are in doubt. See the fit's notes."


def matplotlib(module: str) -> Any:
    return require(f"matplotlib.{module}", extra="plot", purpose="Plotting")


def figure_of(ax: Axes) -> Figure:
    figure: Any = ax.figure
    return figure.figure  # the whole figure, also from within a subfigure


def tidy(ax: Axes, *axes: Axis, ticks: int = 4) -> None:
    """Keep only `axes`, with a few ticks that are each written in full, with no offset."""
    ticker = matplotlib("ticker")
    ax.grid(False)
    ax.spines[["top", "right"]].set_visible(False)
    ax.spines[:].set(color=RULE, linewidth=0.6)
    ax.tick_params(color=RULE, labelcolor=MUTED, labelsize=SMALL, length=2.5, width=0.6, pad=2)
    for axis in axes:
        axis.set_major_locator(ticker.MaxNLocator(ticks, steps=[1, 2, 5, 10], min_n_ticks=3))
        axis.set_major_formatter(partial(_tick_label, axis))


def spans_magnitudes(values: Iterable[float]) -> bool:
    """Whether a linear scale would crowd the smaller values together, and a log scale can serve."""
    finite = [value for value in values if math.isfinite(value)]
    return bool(finite) and 0 < _WIDE_RANGE * min(finite) < max(finite)


def log_scale(
    ax: Axes, values: Iterable[float], inches: float | None = None, smallest: float = 0
) -> None:
    """Make the horizontal scale logarithmic, with its ticks written in full.

    It is linear around 0 if some values are not positive, or are far under the `smallest` that
    matters. `inches` is the panel's width, if a layout engine has yet to set that.
    """
    ticker, shown = matplotlib("ticker"), np.array([*values])
    least = 10 ** math.floor(math.log10(smallest or shown[shown > 0].min()))
    is_positive = shown.min() > least / 3
    if is_positive:
        ax.set_xscale("log")
    else:
        ax.set_xscale("symlog", linthresh=least, linscale=0.9)
    scale = ax.xaxis.get_transform()
    low, high = limits(scale.transform(shown), 0.04)
    ax.set_xlim(*scale.inverted().transform(np.array([low, high])))
    decades = (high - low) / (1 if is_positive else least)
    room = (inches or ax.bbox.width / ax.figure.dpi) / decades  # for each power of ten
    steps = (1, 2, 5) if room > 1.1 else (1, 3) if room > 0.9 else (1,)
    powers = least * 10.0 ** np.arange(
        -1 if is_positive else 0, decades + 1, math.ceil(0.45 / room)
    )
    ticks = np.outer(powers, steps).ravel()
    ax.xaxis.set_major_locator(ticker.FixedLocator(ticks if is_positive else [*-ticks, 0, *ticks]))
    ax.xaxis.set_major_formatter(_log_tick_label)
    ax.xaxis.set_minor_locator(ticker.NullLocator())


def _log_tick_label(value: float, _position: float) -> str:
    return typeset(f"{value:.7g}" if abs(value) < 1e7 else f"{value:.0e}")


def characters(inches: float, size: float) -> int:
    """About how many fit in a line of this width, at this font size."""
    return max(int(72 * inches / (_CHARACTER * size)), 8)


def _tick_label(axis: Axis, value: float, _position: int | None) -> str:
    """Blank for every other tick, or more, where the labels would run into each other."""
    low, high = sorted(axis.get_view_interval())
    largest = max(abs(low), abs(high))
    power = 0 if 1e-4 <= largest < 1e8 else math.floor(math.log10(largest))
    ticks = [tick for tick in axis.get_majorticklocs() if low <= tick <= high] or [value]
    scaled, slack = np.array(ticks) / 10.0**power, 1e-5 * (high - low) / 10.0**power
    decimals = next((d for d in range(15) if np.abs(scaled.round(d) - scaled).max() < slack), 15)

    def label(tick: float) -> str:
        text = f"{tick / 10.0**power:z.{decimals}f}"
        return typeset(text + f"e{power}" * bool(power)) if float(text) else "0"

    if axis is axis.axes.xaxis and len(ticks) > 2:
        step = ticks[1] - ticks[0]
        room = 72 * axis.axes.bbox.width / axis.axes.figure.dpi * step / (high - low)
        needed = _CHARACTER * SMALL * (1 + max(len(label(tick)) for tick in ticks))
        anchor = 0 if low <= 0 <= high else ticks[0]  # 0 always keeps its label
        if round((value - anchor) / step) % min(math.ceil(needed / room), len(ticks) - 1):
            return ""
    return label(value)


def limits(values: Iterable[float], margin: float = 0.08) -> tuple[float, float]:
    """A range that holds the finite values with room to spare, also if they are all one value."""
    finite = [value for value in values if math.isfinite(value)] or [0.0]
    low, high = min(finite), max(finite)
    size = max(abs(low), abs(high))
    room = margin * (high - low) if high - low > 1e-9 * size else 0.12 * size or 1.2
    return low - room, high + room


def wrap(text: object, width: int, max_lines: int = 8) -> str:
    """Break at spaces and after opening brackets, and within a word only if it fills a line.

    Too long a text loses its middle, since the end of a term can change its meaning.
    """
    lines = [""]
    for word in re.findall(rf"[^\s(]{{1,{width - 1}}}\(?\s*|\(\s*", " ".join(str(text).split())):
        if lines[-1] and len(lines[-1] + word.rstrip()) > width:
            lines.append("")
        lines[-1] += word
    if len(lines) > max_lines:
        lines[max_lines - 2 : -1] = ["…"]
    return "\n".join(line.rstrip() for line in lines)


def legend(
    owner: Figure | Axes, entries: Sequence[tuple[Artist, str]], ncols: int = 1, **options: Any
) -> Legend:
    """A legend that reads row by row, and shows its labels as they are written."""
    entries = [entry for column in range(ncols) for entry in entries[column::ncols]]
    # The labels are set afterwards, as matplotlib drops any that begins with an underscore.
    made = owner.legend(
        [handle for handle, _ in entries],
        ["entry"] * len(entries),
        ncols=ncols,
        frameon=False,
        fontsize=FONT - 1,
        handletextpad=0.5,
        columnspacing=1.4,
        **options,
    )
    for text, (_, label) in zip(made.get_texts(), entries, strict=True):
        text.set(text=label, color=INK, **LITERAL)
    return made


def fitted_legend(
    owner: Figure | Axes, entries: Sequence[tuple[Artist, str]], inches: float, **options: Any
) -> tuple[Legend, int]:
    """A legend in as few lines as fit this width, and their number."""
    figure: Any = owner.figure
    dpi = figure.dpi
    for lines in range(1, len(entries) + 1):
        columns = math.ceil(len(entries) / lines)
        made = legend(owner, entries, columns, borderpad=0, borderaxespad=0, **options)
        if columns == 1 or made.get_window_extent().width / dpi < inches:
            break
        made.remove()
    return made, math.ceil(len(entries) / columns)
