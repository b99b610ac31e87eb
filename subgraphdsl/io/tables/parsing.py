"""The body of a text table, parsed by pandas without any of its guesses about labels.

Python strings cost ten times the parsing, so a column is numbers where it can be, and else bytes
of one width. A large table is parsed in pieces, on threads.
"""

import io
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from subgraphdsl.core.arguments import option
from subgraphdsl.core.errors import DataError
from subgraphdsl.core.threads import each
from subgraphdsl.io.messages import needs_option
from subgraphdsl.networks.limits import check_cells, check_columns

_PIECE = 2**21  # bytes
_MOST_PADDING = 8  # cells for each byte of a file
_SMALL_FILE = 2**15  # bytes
_LONGEST = 64  # bytes of a cell; longer ones are strings


@dataclass(frozen=True, eq=False)
class Body:
    name: str
    data: bytes  # ends with a line end
    start: int
    delimiter: str
    lengths: Mapping[int, int]  # of the longest cell in each column, in the first rows
    text_columns: frozenset[int]
    decimal: str
    exact: bool  # round values as Python does, which a threshold needs

    @cached_property
    def columns(self) -> list[NDArray]:
        """As many as the longest row has cells."""
        try:
            return self._parse(len(self.lengths), self._pieces)
        except (pd.errors.ParserError, OverflowError):
            pass  # a longer row, a quoted line end where two pieces meet, or a huge number
        try:
            whole = [slice(self.start, len(self.data))]
            try:
                return self._parse(self._most_cells(), whole)
            except OverflowError:
                return self._parse(self._most_cells(), whole, object)
        except pd.errors.ParserError as error:
            cause = re.sub(r".*C error: ", "", str(error)).strip()
            if "EOF inside string" in cause:
                cause = "a quotation mark is never closed"
            raise needs_option(
                f"{self.name} cannot be read as a table: {cause}. Check that its quotation marks "
                f"pair up, and the {option('delimiter=')}."
            ) from error

    def respell(self, k: int) -> NDArray:
        """A column as text, unless its numbers are spelled in the only way that they can be."""
        cells = self.columns[k]
        if k in self.text_columns or (cells.dtype.kind == "i" and self._integers_are_plain):
            return cells
        return self._as_text[k]

    @cached_property
    def _as_text(self) -> list[NDArray]:
        everything = frozenset(range(len(self.columns)))
        lengths = {k: self.lengths.get(k, 0) for k in everything}
        return replace(self, lengths=lengths, text_columns=everything).columns

    @cached_property
    def _integers_are_plain(self) -> bool:
        return not any(each(self._has_odd_integer, self._pieces))

    def _has_odd_integer(self, piece: slice) -> bool:
        """Whether a cell is spelled like 007, +7 or -0, which parse as other labels do."""
        block = np.frombuffer(b"\n" + self.data[piece] + b"\n\n", np.uint8)
        before, first, second, third = block[:-3], block[1:-2], block[2:-1], block[3:]
        odd = (first == ord("0")) & (second - np.uint8(ord("0")) < 10)
        if self.data.find(b"+", piece.start, piece.stop) >= 0:
            odd |= first == ord("+")
        if self.data.find(b"-", piece.start, piece.stop) >= 0:
            odd |= (first == ord("-")) & (second == ord("0")) & (third != ord(self.decimal))
        return bool((odd & ((before <= ord('"')) | (before == ord(self.delimiter)))).any())

    @cached_property
    def _pieces(self) -> list[slice]:
        size = _PIECE * (1 + len(self.lengths) // 64)  # pandas' overhead grows with the columns
        pieces: list[slice] = []
        start = self.start
        while start < len(self.data) or not pieces:
            stop = self.data.find(b"\n", start + size) + 1 or len(self.data)
            pieces.append(slice(start, stop))
            start = stop
        return pieces

    def _most_cells(self) -> int:
        """An upper bound, as separators in quotes count too."""
        most = len(self.lengths)
        for piece in self._pieces:
            block = np.frombuffer(b"\n" + self.data[piece], np.uint8)
            if self.delimiter == " ":
                starts = (block[:-1] <= ord(" ")) & (block[1:] > ord(" "))
            else:
                starts = (block[1:] == ord(self.delimiter)) | (block[1:] == ord("\n"))
            totals = np.cumsum(starts)[block[1:] == ord("\n")]
            most = max(most, int(np.diff(totals, prepend=0).max(initial=0)))
        return most

    def _parse(
        self,
        width: int,
        pieces: list[slice],
        dtype: Any = None,
        lengths: Mapping[int, int] | None = None,
    ) -> list[NDArray]:
        lengths = lengths or self.lengths
        check_width(width, self.data, self.name)
        types = dtype or {k: _text_type(lengths[k]) for k in self.text_columns}
        parts = each(lambda piece: self._parse_piece(piece, width, types), pieces)
        columns = [np.concatenate([part[k] for part in parts]) for k in range(width)]
        if cut := [k for k, cells in enumerate(columns) if _may_be_cut(cells)]:
            longer = {**lengths, **{k: 2 * columns[k].itemsize for k in cut}}
            return self._parse(width, pieces, lengths=longer)
        return columns

    def _parse_piece(self, piece: slice, width: int, types: Any) -> list[NDArray]:
        # Under a first row of the full width, pandas pads shorter rows and refuses longer ones.
        ruler = self.delimiter.join("0" * width).encode() + b"\n"
        frame = pd.read_csv(
            io.BytesIO(b"".join([ruler, memoryview(self.data)[piece]])),
            sep=r"\s+" if self.delimiter == " " else self.delimiter,
            header=None,
            dtype=types,
            na_filter=False,
            skipinitialspace=True,
            decimal=self.decimal,
            low_memory=False,  # or a long row may be cut short without a word
            engine="c",
            **({"float_precision": "round_trip"} if self.exact and not _rounds_well() else {}),
        )
        return [_narrow(column.to_numpy()[1:]) for _, column in frame.items()]


def check_width(width: int, data: bytes, name: str) -> None:
    """Every row is padded to the longest, so one long row can make a small file a huge table."""
    check_columns(width, name)
    if width <= _MOST_PADDING:
        return
    n_cells = width * data.count(b"\n")
    check_cells(n_cells, name)
    if n_cells > _MOST_PADDING * max(len(data), _SMALL_FILE):
        raise DataError(
            f"{name} has a row of {width:,} cells, but most of its rows are far shorter, so it is "
            "neither a matrix nor an edge list. Look for lost line ends, and write one edge on "
            "each row."
        )


def _text_type(length: int) -> Any:
    return f"S{length // 8 * 8 + 8}" if length < _LONGEST and _keeps_bytes() else object


def _may_be_cut(cells: NDArray) -> bool:
    return cells.dtype.kind == "S" and bool(
        cells.view(np.uint8)[cells.itemsize - 1 :: cells.itemsize].any()
    )


def _narrow(cells: NDArray) -> NDArray:
    if cells.dtype.kind == "i" and -(2**31) <= cells.min(initial=0) <= cells.max(initial=0) < 2**31:
        return cells.astype(np.int32)
    return cells


@cache
def _keeps_bytes() -> bool:
    """Older pandas cuts cells to the width and then makes objects of them, which hides the cut."""
    return bool(pd.read_csv(io.BytesIO(b"a\nb\n"), dtype="S8")["a"].to_numpy().dtype.kind == "S")


@cache
def _rounds_well() -> bool:
    """Older pandas can miss a long decimal by its last bit, and so put 0.3 above 0.3."""
    values = np.arange(1, 200) / 1000
    text = "\n".join(f"{value:.18e}" for value in values)
    return np.array_equal(pd.read_csv(io.StringIO(text), header=None)[0], values)
