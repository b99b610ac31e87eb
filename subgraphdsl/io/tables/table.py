"""A rectangle of cells, before anything is decided about its meaning."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from subgraphdsl.io.messages import show, some
from subgraphdsl.io.nodes.labels import encode
from subgraphdsl.io.options import Options
from subgraphdsl.io.tables.cells import holds, is_blank, number, numbers, objects, text

_SAMPLE_CELLS = 3_000
Place = Callable[[int], str]
"""Names a row, for messages."""


@dataclass(frozen=True, eq=False)
class Column:
    """A column of an edge list, or an attribute of a graph's edges."""

    position: int
    name: str  # empty without a header
    cells: NDArray
    first: tuple = ()  # the top row's cell, if that row is data
    respell: Callable[[], NDArray] | None = None

    @property
    def key(self) -> str | int:
        """What an option calls it."""
        return self.name or self.position

    def __str__(self) -> str:
        return f"column {show(self.name)}" if self.name else f"column {self.position} (from 0)"

    def cell(self, row: int) -> str:
        return text(self.first[0] if row < len(self.first) else self.cells[row - len(self.first)])

    def spellings(self) -> list[NDArray]:
        """The cells in two runs, spelled as in the file wherever a number would change a label."""
        return [objects(list(self.first)), self.cells if self.respell is None else self.respell()]

    @cached_property
    def values(self) -> tuple[NDArray, NDArray[np.bool_]]:
        """The cells as numbers, and which of them are text."""
        values, is_text = numbers(self.cells)
        if not self.first:
            return values, is_text
        top, top_is_text = numbers(objects(list(self.first)))
        if values.dtype.kind == "f":
            top = top.astype(values.dtype)  # a threshold is compared at the values' own precision
        return np.concatenate([top, values]), np.concatenate([top_is_text, is_text])

    def values_without(self, codes: Sequence) -> tuple[NDArray, NDArray[np.bool_]]:
        """`values`, in which the words among these codes are missing, and so no text."""
        values, is_text = self.values
        if codes and is_text.any():
            words, is_text = set(map(text, codes)), is_text.copy()
            is_text[is_text] = [self.cell(k) not in words for k in np.flatnonzero(is_text).tolist()]
        return values, is_text

    @cached_property
    def sample(self) -> list[str]:
        """The first cells that are not blank."""
        cells = self.cells
        if not any(map(text, cells[:1000])):
            cells = cells[~is_blank(cells)]
        return [cell for cell in map(text, [*self.first, *cells[:1000]]) if cell]

    @cached_property
    def is_numeric(self) -> bool:
        """Whether it holds numbers or truth values, allowing for a few slips."""
        if self.cells.dtype.kind in "biuf" and len(self.cells):
            return not np.isnan(self.cells).all()
        values = [number(cell) for cell in self.sample]
        n_numbers = sum(value is not None and value == value for value in values)
        return n_numbers > values.count(None)


@dataclass(frozen=True)
class Declared:
    """What an edge list says of itself."""

    directed: bool | None = None
    bipartite: bool = False
    size: int | tuple[int, int] | None = None  # its nodes, or those of each side
    n_rows: int | None = None


@dataclass(frozen=True, eq=False)
class RawTable:
    """The top row is held apart, as text, since it may be a header."""

    name: str
    top: list
    body: list[NDArray]  # by column
    header: bool | None = None  # if the source or the user says
    respell: Callable[[int], NDArray] | None = None  # a column of the body, fit to be labels
    delimiter: str = ""
    has_sections: bool = False  # comments between its rows
    is_open: bool = False  # its last line has no line end
    declared: Declared | None = None
    quotes_row_names: bool = False  # as R does: only the first number of each row is quoted

    @property
    def width(self) -> int:
        return len(self.top)

    @property
    def height(self) -> int:
        """The number of rows under the top one."""
        return len(self.body[0])

    @cached_property
    def names(self) -> list[str]:
        return [text(cell) for cell in self.top]

    @cached_property
    def sample(self) -> list[list[str]]:
        """The first rows under the top one."""
        n = max(4, _SAMPLE_CELLS // self.width)
        return [list(map(text, row)) for row in zip(*(c[:n] for c in self.body), strict=True)]

    @cached_property
    def sample_values(self) -> tuple[NDArray, NDArray[np.bool_]]:
        """The sample as a matrix of numbers, and which of its cells are text."""
        values, is_text = numbers(objects([cell for row in self.sample for cell in row]))
        return values.reshape(-1, self.width), is_text.reshape(-1, self.width)

    def repeats_top(self) -> NDArray[np.bool_]:
        """Which rows are copies of the top one, as where files were joined."""
        same = np.ones(self.height, dtype=bool)
        for cells, name in zip(self.body, self.names, strict=True):
            if name and same.any():
                same &= holds(cells, name)
        return same

    @property
    def is_short(self) -> bool:
        """Whether the top row lacks just its last cell, as when R leaves row names untitled."""
        return self.width > 2 and not self.names[-1] and all(self.names[1:-1])

    def spelled(self, k: int) -> NDArray:
        """A column under the top row, as the file spells it."""
        return self.body[k] if self.respell is None else self.respell(k)

    def column_texts(self, k: int) -> list[str]:
        """A whole column, with its cell in the top row."""
        return [self.names[k], *map(text, self.spelled(k))]

    def row_texts(self, i: int) -> list[str]:
        """The top row is row 0."""
        return self.names if i == 0 else [text(cells[i - 1]) for cells in self.body]

    def with_declared(self, options: Options) -> Options:
        """A list that declares two modes can be read no other way."""
        is_bipartite = self.declared is not None and self.declared.bipartite
        return replace(options, bipartite=True, directed=None) if is_bipartite else options

    def shifted(self) -> "RawTable":
        """With a short header moved over the columns that it names."""
        return replace(self, top=["", *self.top[:-1]])

    def columns(self, header: bool) -> list[Column]:
        return [
            Column(
                k,
                self.names[k] if header else "",
                cells,
                () if header else (self.top[k],),
                None if self.respell is None else partial(self.respell, k),
            )
            for k, cells in enumerate(self.body)
        ]

    @cached_property
    def edge_columns(self) -> list[Column]:
        """Once the header is settled. The guesses and the reader share what these work out."""
        return self.columns(bool(self.header))

    def encoded(self, *columns: Column) -> tuple[list[NDArray], pd.Index]:
        """Each column's cells as positions among the labels of all, and those labels."""
        if columns not in self._encodings:
            self._encodings[columns] = encode(*(column.spellings() for column in columns))
        return self._encodings[columns]

    @cached_property
    def _encodings(self) -> dict[tuple[Column, ...], tuple[list[NDArray], pd.Index]]:
        return {}

    def to_frame(self) -> pd.DataFrame:
        """With the top row as the header, and rows numbered from 1."""
        columns = {
            k: cells if cells.dtype.kind in "biuf" else objects([text(cell) for cell in cells])
            for k, cells in enumerate(self.body)
        }
        frame = pd.DataFrame(columns, index=pd.RangeIndex(1, self.height + 1))
        return frame.set_axis(self.names, axis="columns")

    def place(self, row: int) -> str:
        """Names a row of data by number and content, since skipped lines are not counted."""
        cells = self.row_texts(row + bool(self.header))
        return f"{self.name}: data row {row + 1:,} ({some(cells)})"


def trimmed(table: RawTable) -> RawTable:
    """Without the blank columns on either side."""

    def is_empty(k: int) -> bool:
        cells = table.body[k]
        if table.names[k] or any(map(text, cells[:5])):
            return False
        return not any(map(text, set(cells[~is_blank(cells)].tolist())))

    start, stop = 0, table.width
    while stop > 1 and is_empty(stop - 1):
        stop -= 1
    while table.height and start < stop - 1 and is_empty(start):
        start += 1
    if (start, stop) == (0, table.width):
        return table
    respell = table.respell
    return replace(
        table,
        top=table.top[start:stop],
        body=table.body[start:stop],
        respell=None if respell is None else lambda k: respell(k + start),
    )


def from_rows(name: str, rows: Sequence[Sequence], header: bool | None) -> RawTable:
    """A table of one or more rows, which may differ in length."""
    width = max(map(len, rows))
    top, *rest = ([*row, *[None] * (width - len(row))] for row in rows)
    body = [objects([row[k] for row in rest]) for k in range(width)]
    return RawTable(name, top, body, header)
