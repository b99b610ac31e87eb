"""A figure that is laid out by hand, since a layout engine takes seconds over many panels."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from subgraphdsl.report.plots import style
from subgraphdsl.report.plots.frame import Frame

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from matplotlib.text import Text

MARGIN, GAP, TICKS, _LINE = 0.1, 0.28, 0.2, 0.2  # inches
_LEADING = 0.08


class Page:
    """A figure, or the place of the caller's axes, that is filled from the top, in inches.

    Unless its height was chosen, it gets that at the end.
    """

    def __init__(self, frame: Frame, cautions: Sequence[str] = ()) -> None:
        self._host = frame.ax
        self.inches, self._chosen_height = frame.size(style.WIDTH)
        self._figure = frame.figure(style.WIDTH, 1, layout="none")
        self._depth = MARGIN
        # From inches below the top left corner to shares of the page, once its height is known.
        self._shares = style.matplotlib("transforms").Affine2D()
        whole = self._figure.transFigure if self._host is None else self._host.transAxes
        self._place = self._shares + whole
        self._boxes: list[tuple[Axes, tuple[float, float, float, float]]] = []
        self._footnotes: list[Text] = []
        self._set_height(self._chosen_height or 1)
        if self._host is not None:
            self._host.set_axis_off()
        if frame.title:
            self.paragraph(frame.title, **style.TITLE)
        if frame.caution and cautions:
            self.footnote(" ".join(cautions))

    def advance(self, height: float) -> float:
        self._depth += height
        return self._depth - height

    def stretch(self, wanted: float, reserved: float = 0) -> float:
        """The factor by which to change parts that want so many inches, to fill a chosen height.

        `reserved` is the height of the other parts that are still to come.
        """
        if self._chosen_height is None:
            return 1
        below = reserved + sum(self.height(note) + _LEADING for note in self._footnotes) + MARGIN
        return max((self._chosen_height - self._depth - below) / wanted, 0.3)

    def text(self, text: str, x: float, **look: Any) -> Text:
        look = {"color": style.INK, "va": "center", **style.LITERAL, **look}
        return self._figure.text(x, 0, text, transform=self._place, **look)

    def paragraph(self, text: str, **look: Any) -> None:
        self._append(self._wrapped(text, **look))

    def footnote(self, text: str) -> None:
        """It will stand at the foot of the page, above those that were given before it."""
        self._footnotes.insert(0, self._wrapped(text, **style.FOOTNOTE))

    def _wrapped(self, text: str, size: float, **look: Any) -> Text:
        lines = style.wrap(
            text, style.characters(self.inches - 2 * MARGIN, size - (size < style.FONT))
        )
        return self.text(lines, MARGIN, size=size, va="top", **look)

    def _append(self, text: Text) -> None:
        text.set_y(self.advance(self.height(text) + _LEADING) + 0.02)

    def legend(self, entries: list[tuple[Artist, str]], heading: str | None = None) -> None:
        left = MARGIN
        if heading:
            text = self.text(heading, left, size=style.FONT - 1)
            text.set_y(self._depth + 0.075)
            left += self.width([text]) + 0.1
            if left > self.inches / 2:
                left, _ = MARGIN, self.advance(_LINE)
        made, lines = style.fitted_legend(
            self._figure, entries, self.inches - MARGIN - left, loc="upper left"
        )
        top = self.advance(_LINE * lines)
        made.set_bbox_to_anchor((left, top + 0.02), transform=self._place)

    def axes(self, left: float, top: float, width: float, height: float, **options: Any) -> Axes:
        if self._host is not None:  # so that it follows the host, if a layout engine moves that
            ax = self._host.inset_axes((left, top, width, height), transform=self._place, **options)
            ax.set_in_layout(False)
            return ax
        box = (left, top, left + width, top + height)
        ax = self._figure.add_axes(self._bounds(box), **options)
        self._boxes.append((ax, box))
        return ax

    def width(self, artists: Sequence[Artist]) -> float:
        widths = (artist.get_window_extent().width for artist in artists)
        return max(widths, default=0) / self._figure.dpi

    def height(self, artist: Artist) -> float:
        return artist.get_window_extent().height / self._figure.dpi

    def finish(self) -> Figure:
        for note in self._footnotes:
            self._append(note)
        self._set_height(self._depth + MARGIN)
        for ax, box in self._boxes:
            ax.set_position(self._bounds(box))
        return self._figure

    def _set_height(self, height: float) -> None:
        if self._chosen_height is None:
            self._figure.set_figheight(height)
        self._shares.clear().scale(1 / self.inches, -1 / height).translate(0, 1)

    def _bounds(self, box: tuple[float, float, float, float]) -> tuple[float, float, float, float]:
        (left, top), (right, bottom) = self._shares.transform(np.reshape(box, (2, 2)))
        return left, bottom, right - left, top - bottom
