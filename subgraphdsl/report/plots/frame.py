"""The options that every figure takes, and the figure that they ask for."""

from __future__ import annotations

import math
from dataclasses import dataclass, fields
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from subgraphdsl.core.arguments import is_number, option
from subgraphdsl.core.errors import SubgraphDSLError
from subgraphdsl.report.names import Labels
from subgraphdsl.report.plots import style

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_SIZES = (2.0, 100.0)  # inches
_LEAST_HEIGHT = 1.0


@dataclass(frozen=True)
class Frame:
    """`NoisyNetworkResults.plot` says what each option means."""

    ax: Any = None
    figsize: Any = None
    labels: Labels = None
    title: str | None = None
    caution: bool = True

    @classmethod
    def of(cls, options: dict[str, Any], several_axes: bool = False) -> Frame:
        """From the keywords that a plot did not take for itself."""
        known = [field.name for field in fields(cls)]
        for name in (name for name in options if name not in known):
            raise SubgraphDSLError(
                f"This plot has no option {name}=. Every plot takes {', '.join(known)}. To change "
                "anything else, use the matplotlib figure that it returns."
            )
        frame = cls(**options)
        if frame.ax is not None:
            if frame.figsize is not None:
                raise SubgraphDSLError("Give ax or figsize, not both: your axes have their size.")
            given = np.ravel(frame.ax) if several_axes else [frame.ax]
            if not all(isinstance(each, style.matplotlib("axes").Axes) for each in given):
                raise SubgraphDSLError(
                    f"ax must be matplotlib Axes, not {type(frame.ax).__name__}."
                )
        check_size(frame.figsize)
        return frame

    def size(self, width: float) -> tuple[float, float | None]:
        """In inches, with this width unless one was chosen. The height is None if it is open."""
        if self.ax is not None:
            box, dpi = self.ax.bbox, self.ax.figure.dpi
            return box.width / dpi, box.height / dpi
        return check_size(self.figsize) or (width, None)

    def figure(self, width: float, height: float, layout: str = "constrained") -> Figure:
        """The caller's figure, or a new one. The sizes are those to use if none was chosen."""
        if self.ax is not None:
            figure = style.figure_of(np.ravel(self.ax)[0])
        else:
            width, chosen = self.size(width)
            # Made through pyplot, so that `plt.show()` shows it. It needs no screen.
            pyplot = style.matplotlib("pyplot")
            figure = pyplot.figure(figsize=(width, chosen or height), layout=layout)
            if layout == "constrained":
                figure.get_layout_engine().set(w_pad=0.08, h_pad=0.06)
        vars(figure)["_repr_mimebundle_"] = partial(_show_only_here, figure)
        return figure

    def axes(self, width: float, height: float) -> Axes:
        figure = self.figure(width, height)
        return figure.add_subplot() if self.ax is None else self.ax


def check_size(figsize: Any) -> tuple[float, float | None] | None:
    if figsize is None:
        return None
    sizes = list(figsize) if isinstance(figsize, list | tuple | np.ndarray) else [figsize]
    least, most = _SIZES
    if not (
        len(sizes) in (1, 2)
        and all(is_number(x) and math.isfinite(x) and _LEAST_HEIGHT <= x <= most for x in sizes)
        and sizes[0] >= least
    ):
        raise SubgraphDSLError(
            f"{option('figsize')} is a width of {least:g} to {most:g} inches, alone or with a "
            f"height of {_LEAST_HEIGHT:g} or more, such as 3.4 or (3.4, 2.5), not {figsize!r}."
        )
    return float(sizes[0]), float(sizes[1]) if sizes[1:] else None


def _show_only_here(figure: Figure, **_: object) -> None:
    """A notebook calls this as it displays a figure that a cell returned.

    It would then display pyplot's open figures too, so this one is closed. Returning None leaves
    the display itself to matplotlib.
    """
    pyplot = style.matplotlib("pyplot")
    if "inline" in pyplot.get_backend():
        pyplot.close(figure)
