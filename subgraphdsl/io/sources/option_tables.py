"""The tables that options name, beside the networks: attributes, and values for pairs."""

import math
import os
import re
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from subgraphdsl.core.errors import DataError
from subgraphdsl.io.formats.excel import read_sheets
from subgraphdsl.io.guesses.names import NODE
from subgraphdsl.io.guesses.titles import count_titles
from subgraphdsl.io.messages import show
from subgraphdsl.io.nodes.labels import canonical, factorize
from subgraphdsl.io.notes import inform
from subgraphdsl.io.options import Options, is_file
from subgraphdsl.io.sources.decoding import to_utf8
from subgraphdsl.io.sources.files import load, open_archive
from subgraphdsl.io.sources.tables import read_text
from subgraphdsl.io.tables.cells import SPREADSHEET_ERRORS, fold, is_numeral, objects, text
from subgraphdsl.io.tables.table import RawTable, from_rows, trimmed

# Fewer than for weights: "none" and "-" may be categories.
_MISSING = frozenset(["", "NA", "N/A", "n/a", "NaN", "nan", "<NA>", "NULL", *SPREADSHEET_ERRORS])
_CODE = re.compile(r"[+-]?0[0-9].*|[0-9]+[eE][0-9]+|[0-9]{16,}")  # such as 007, or the class 2E1


def load_side_file(path: str | os.PathLike, what: str) -> tuple[bytes, str]:
    """Its bytes and its name."""
    if not is_file(path):
        raise DataError(f"{what}: there is no file {show(os.fspath(path))}. Check the path.")
    file = Path(os.path.expanduser(path))
    return load(file, file.name), file.name


def side_table(data: bytes, name: str, options: Options) -> RawTable:
    """From text or a workbook. The options that describe the networks' tables do not apply."""
    own = Options(encoding=options.encoding, comments=options.comments)
    table = None
    if data.startswith(b"PK\x03\x04"):
        open_archive(data, name)
        sheets = {title: rows for title, (_, rows) in read_sheets(data, name).items() if rows}
        titles = [title for title in sheets if fold(title) in NODE | {"attributes"}] or [*sheets]
        if titles:
            rows = sheets[titles[0]]
            if len(sheets) > 1:
                inform(f"the sheet {show(titles[0])} was read.", name)
            start = count_titles([list(map(text, row)) for row in rows[:40]], name, own)
            table = trimmed(from_rows(name, rows[start:], None))
    else:
        table = read_text(to_utf8(data, name, own)[0], name, own)
    if table is None:
        raise DataError(f"{name} is empty, or holds only comments. Save it again.")
    return table


def typed(cells: NDArray, *, parse: bool) -> NDArray:
    """Values as truth values, as numbers or as text; NaN or None where they are missing.

    With `parse`, text that spells numbers is read as numbers, unless that would merge two values.
    """
    if cells.dtype.kind in "biuf":
        return cells
    try:
        codes, distinct = factorize(cells)
    except TypeError:  # lists and the like
        codes, distinct = factorize(objects([text(cell) for cell in cells]))
    values = _parsed([text(cell) for cell in distinct]) if parse else list(map(_plain, distinct))
    if (codes < 0).any():
        values.append(None)
    known = [value for value in values if value is not None]
    if any(isinstance(value, str) for value in known):
        return objects([None if value is None else text(value) for value in values])[codes]
    if len(known) == len(values):
        return np.array(values)[codes]
    if all(isinstance(value, bool) for value in known):
        return objects(values)[codes]
    return np.array(values, dtype=float)[codes]


def _plain(cell: object) -> object:
    value = cell.item() if isinstance(cell, np.number | np.bool_) else cell
    if isinstance(value, bool | int | float):
        return None if isinstance(value, float) and math.isnan(value) else value
    return text(value) or None


def _parsed(spellings: list[str]) -> list:
    known = set(spellings) - _MISSING
    values: dict[str, object] = {word: word for word in known}
    if all(word.casefold() in ("true", "false") for word in known):
        values = {word: word.casefold() == "true" for word in known}
    elif all(is_numeral(word) and not _CODE.fullmatch(word) for word in known):
        labels = {word: canonical(word) for word in known}
        as_numbers = {word: pd.to_numeric(str(labels[word]).replace(",", ".")) for word in known}
        if len(set(as_numbers.values())) == len(set(labels.values())):
            values = dict(as_numbers)
    return [values.get(word) for word in spellings]
