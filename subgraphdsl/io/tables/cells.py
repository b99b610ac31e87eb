"""What a cell holds: a number, nothing, or text."""

import math
import re
import unicodedata
from collections.abc import Collection, Sequence
from numbers import Number

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from subgraphdsl.io.nodes.labels import canonical, clean, factorize

_NUMERAL = re.compile(r"[+-]?([0-9]+[.,]?[0-9]*|[.,][0-9]+)([eE][+-]?[0-9]+)?")
_AUTOMATIC = re.compile(r"(v|x|var|col|column|unnamed)([0-9]+)")
SPREADSHEET_ERRORS = (
    *("#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!", "#NUM!", "#NULL!"),
    *("#SPILL!", "#CALC!", "#ERROR!"),
)
_MISSING = ["", "na", "n/a", "#n/a", "#null!", "<na>", "nan", "null", "none", ".", "?", "–", "—"]
# Spreadsheets translate TRUE and FALSE when they write text.
_TRUE = ["true", "t", "yes", "y", "wahr", "vrai", "verdadero", "vero", "waar"]
_FALSE = ["false", "f", "no", "n", "falsch", "faux", "falso", "onwaar"]
_WORDS = {
    **dict.fromkeys([*_MISSING, "-", "--", "---"], math.nan),
    **dict.fromkeys(_TRUE, 1.0),
    **dict.fromkeys(_FALSE, 0.0),
    "inf": math.inf,
    "-inf": -math.inf,
}


def text(cell: object) -> str:
    """A cell as its reader sees it, which is nothing if it is missing."""
    if isinstance(cell, str):
        return clean(cell)
    if cell is None or cell is pd.NA or cell is pd.NaT:
        return ""
    if isinstance(cell, float | np.floating):
        return "" if math.isnan(cell) else str(cell).removesuffix(".0")
    return clean(cell.decode(errors="replace") if isinstance(cell, bytes) else str(cell))


def is_blank(cells: NDArray) -> NDArray[np.bool_]:
    """Quickly, and so without looking for cells of spaces."""
    if cells.dtype.kind == "S":
        return np.ascontiguousarray(cells).view(np.uint8)[:: cells.itemsize] == 0
    return pd.isna(cells) | (cells == "") if cells.dtype == object else pd.isna(cells)


def is_numeral(cell: str) -> bool:
    return _NUMERAL.fullmatch(cell) is not None


def number(cell: object) -> float | None:
    """A cell's value: NaN if it is marked as missing, and None if it is other text."""
    if isinstance(cell, str):  # first, as the commonest
        return _spelled_number(clean(cell))
    if isinstance(cell, np.float32 | np.float16):
        return float(str(cell))  # so that 0.3 is not above a threshold of 0.3
    if isinstance(cell, Number | np.bool_) and not isinstance(cell, complex):
        try:
            return float(cell)  # type: ignore[arg-type]
        except (OverflowError, TypeError, ValueError):
            return None
    return _spelled_number(text(cell))


def _spelled_number(spelling: str) -> float | None:
    spelling = spelling.replace("\u2212", "-")
    if is_numeral(spelling):
        return float(spelling.replace(",", "."))
    return _WORDS.get(spelling.casefold())


def numbers(cells: NDArray) -> tuple[NDArray, NDArray[np.bool_]]:
    """The cells' values, with NaN for the missing ones and for text; and which are text."""
    if cells.dtype.kind in "biuf":
        return cells, np.zeros(len(cells), dtype=bool)
    try:
        codes, spellings = factorize(cells)
    except TypeError:  # lists and the like
        codes, spellings = np.arange(len(cells)), cells.tolist()
    values = [*map(number, spellings), math.nan]  # a missing cell has the code -1
    is_text = np.array([value is None for value in values])
    return np.array(values, dtype=float)[codes], is_text[codes]


def narrowest_float(kinds: Collection[np.dtype]) -> np.dtype:
    """A type for columns of these types together, in which 0.3 stays what it was in each."""
    floats = [kind for kind in kinds if kind.kind == "f"]
    if floats and all(kind.kind in "biuf" for kind in kinds):
        return np.result_type(*floats)
    return np.dtype(float)


def is_binary(values: NDArray) -> bool:
    """Whether every value is 0, 1 or missing."""
    return bool(((values == 0) | (values == 1) | (values != values)).all())


def is_counter(values: NDArray, starts: tuple[int, ...] = (0, 1)) -> bool:
    """Whether the values number the rows."""
    if not len(values) or values[0] not in starts:
        return False
    return bool((values == np.arange(len(values)) + values[0]).all())


def pattern(cell: str) -> str:
    """What labels of one family share: ID_7 is like ID_120, and q is like x."""
    if len(cell) == 1 and cell.isalpha():
        return "A" if cell.isupper() else "a"
    return re.sub(r"[0-9]+", "9", cell)


def objects(cells: list) -> NDArray:
    """An array of just these cells, even if they are tuples."""
    return np.fromiter(cells, dtype=object, count=len(cells))


def filled(row: Sequence[str]) -> list[str]:
    return [cell for cell in row if cell]


def fold(name: str) -> str:
    """Without case, spaces and punctuation."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", name).casefold())


def is_automatic(name: str) -> bool:
    """Whether a program made the name up, as R does with V1 and MATLAB with Var1."""
    return _AUTOMATIC.fullmatch(fold(name)) is not None


def holds(cells: NDArray, label: object) -> NDArray[np.bool_]:
    if cells.dtype.kind == "S":
        return cells == str(label).encode()
    if cells.dtype == object:
        return (cells == label) | (cells == str(label))
    form = canonical(label)
    return cells == form if type(form) is int else np.zeros(len(cells), dtype=bool)
