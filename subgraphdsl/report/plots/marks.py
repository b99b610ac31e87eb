"""Choosing the terms to plot, and the shapes that stand for their values."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from subgraphdsl.core.arguments import option
from subgraphdsl.core.errors import LimitError, SubgraphDSLError
from subgraphdsl.core.notes import printable
from subgraphdsl.report import names
from subgraphdsl.report.plots import style
from subgraphdsl.report.values import FitFacts, TermFacts

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes

MAX_TERMS = 100
SHAPES = "os^Dv"
_AMONG_SEEN = "Edges that no replicate saw are left out."
_ROOM_FOR_NAMES = 5.0  # inches

ESTIMATE: dict[str, Any] = {"marker": "o", "ms": 5, "color": style.CORRECTED, "mew": 0}
UNCORRECTED: dict[str, Any] = {"marker": "o", "ms": 4.2, "mew": 0.9, "mfc": "none", "ls": "none"}
UNCORRECTED["color"] = style.UNCORRECTED
TRUTH: dict[str, Any] = {"marker": "x", "ms": 6.5, "mew": 1.2, "color": style.INK, "ls": "none"}


class Marks(NamedTuple):
    replicates: slice
    look: dict[str, Any]
    name: str


def choose(
    terms: str | Iterable[str] | None, known: Sequence[TermFacts], labels: names.Labels
) -> tuple[list[TermFacts], names.Naming]:
    """The terms to plot, and their names."""
    chosen = names.choose(terms, known)
    if len(chosen) > MAX_TERMS:
        raise LimitError(
            f"One plot holds at most {MAX_TERMS} terms, not {len(chosen)}. Choose some with "
            f"{option('terms=')}."
        )
    return chosen, names.naming(chosen, labels, [term.label for term in known])


def true_values(truth: Mapping[str, float] | None, labels: Sequence[str]) -> dict[str, float]:
    """By label, with NaN for the terms that `truth` leaves out."""
    try:
        given = {} if truth is None else {term: float(value) for term, value in truth.items()}
    except (AttributeError, TypeError, ValueError):
        raise SubgraphDSLError(
            'truth must map terms to numbers, as {"edge": 0.1} or study(...)["truth"] does.'
        ) from None
    return dict.fromkeys(labels, math.nan) | {names.find(t, labels): x for t, x in given.items()}


def replicate_marks(replicates: Sequence[str], inches: float = style.WIDTH) -> list[Marks]:
    """A shape for each replicate, if a figure of this width can name them, or one for them all.

    The names of files mean nothing to the reader of a paper.
    """
    are_files = all(re.search(r"\.[a-z]\w{1,6}$", name) for name in replicates)
    if len(replicates) > len(SHAPES) or are_files or inches < _ROOM_FOR_NAMES:
        look = UNCORRECTED | {"alpha": max(0.25, min(1, 4 / math.sqrt(len(replicates))))}
        return [
            Marks(slice(None), look, f"{len(replicates):,} replicate{'s' * (len(replicates) > 1)}")
        ]
    return [
        Marks(slice(r, r + 1), UNCORRECTED | {"marker": SHAPES[r]}, shorten(name))
        for r, name in enumerate(replicates)
    ]


def interval(
    ax: Axes,
    place: float,
    estimate: float,
    lower: float,
    upper: float,
    vertical: bool = False,
    **look: Any,
) -> None:
    """An interval with its estimate, at `place` on the other axis. `look` changes the mark."""
    look, order = ESTIMATE | look, slice(None, None, -1 if vertical else 1)
    # A projecting end would make the interval look longer than it is.
    line = {"color": look["color"], "lw": look.pop("lw", 2), "solid_capstyle": "butt"}
    ax.plot(*[[lower, upper], [place, place]][order], gid="interval", **line)
    ax.plot(*[estimate, place][order], clip_on=False, gid="estimate", **look)


def reference_line(ax: Axes, x: float) -> None:
    ax.axvline(x, color=style.MUTED, lw=0.7, ls=(0, (3, 2)), gid="reference", zorder=1)


def key(look: dict[str, Any]) -> Artist:
    return style.matplotlib("lines").Line2D([], [], **look)


def shorten(name: str, width: int = 28) -> str:
    """Cut in the middle, since file names tend to differ at their ends."""
    name = " ".join(printable(name).split())
    head = 2 * width // 5
    return name if len(name) <= width else f"{name[:head]}…{name[head + 1 - width :]}"


def cautions(*fits: FitFacts, in_doubt: bool = False) -> list[str]:
    """The lines that a figure of these fits carries, unless the user turns them off."""
    among_seen = any(fit.audit and fit.audit.among_seen for fit in fits)
    in_doubt |= any(fit.doubts for fit in fits)
    return [_AMONG_SEEN] * among_seen + [style.CAUTION] * in_doubt
