"""An audit's cells, from a DataFrame or from a file as a spreadsheet may have saved it."""

import csv
import io
import os
import re
import warnings
from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import Any

import pandas as pd

from subgraphdsl.core.errors import DataError, SubgraphDSLError
from subgraphdsl.core.extras import require
from subgraphdsl.io.options import Options
from subgraphdsl.io.sources.decoding import to_utf8
from subgraphdsl.io.sources.files import parsing
from subgraphdsl.io.sources.option_tables import load_side_file
from subgraphdsl.networks.audited_pairs import UNNAMED

PAIR_COLUMNS = ("source", "target", "edge")
STRATUM_COLUMNS = ("stratum", "stratum_size")
_SEPARATORS = ",;\t| "
_MOST_TITLE_ROWS = 30
_WORKBOOK = b"PK\x03\x04"
_LARGEST_AUDIT = 2e8  # bytes


def audit_cells(audit: Any) -> tuple[pd.DataFrame, str]:
    """The rows that are not blank, indexed by their numbers, and a name for the audit."""
    header: Sequence
    if isinstance(audit, pd.DataFrame):
        name, first_row = UNNAMED, 1
        header, rows = list(audit.columns), audit.astype(object).to_numpy().tolist()
    elif isinstance(audit, str | os.PathLike):
        data, name = load_side_file(audit, "audit")
        found = [table for table in map(_from_header, _tables(data, name)) if table]
        if len(found) > 1 and data.startswith(_WORKBOOK):
            raise DataError(f"{name} has an audit on more than one sheet. Keep one of them.")
        header, rows, first_row = found[0] if found else ([], [], 0)
    else:
        raise DataError(
            f"audit takes a file's path or a DataFrame, not a {type(audit).__name__}. Save a plan "
            "with .save(path), or take its .to_frame(), and fill in the column edge."
        )
    names = _column_names(header, max(map(len, rows), default=0), name)
    kept = {n: row for n, row in enumerate(rows, first_row) if not all(map(is_empty, row))}
    padded = [[*row, *[None] * (len(names) - len(row))] for row in kept.values()]
    return pd.DataFrame(padded, list(kept), names, dtype=object), name


def is_audit_file(path: Path) -> bool:
    """Whether a file holds an audit, and so may hold days of someone's work."""
    if not path.is_file() or path.stat().st_size > _LARGEST_AUDIT:
        return False
    try:
        return any(map(_from_header, _tables(path.read_bytes(), path.name)))
    except (SubgraphDSLError, OSError):  # a picture, say
        return False


def is_empty(cell: object) -> bool:
    return not cell.strip() if isinstance(cell, str) else pd.isna(cell) is True


def _tables(data: bytes, name: str) -> Iterator[Iterator[Sequence]]:
    """The rows of each sheet, or those of a text under each separator."""
    if data.startswith(_WORKBOOK):
        openpyxl = require("openpyxl", extra="excel", purpose=f"Reading {name}")
        with parsing(name, "an Excel workbook"), warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            for sheet in book.worksheets:
                sheet.reset_dimensions()  # other programs often state them wrongly
            sheets = [list(sheet.iter_rows(values_only=True)) for sheet in book.worksheets]
        yield from map(iter, sheets)
    else:
        text = to_utf8(data, name, Options())[0].decode()
        yield from (_records(text, separator, name) for separator in _SEPARATORS)


def _records(text: str, separator: str, name: str) -> Iterator[Sequence]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    try:
        yield from reader
    except csv.Error as error:
        message = f"{name}, row {reader.line_num}, cannot be read: {error}. Save it again."
        raise DataError(message) from None


def _from_header(rows: Iterator[Sequence]) -> tuple[Sequence, list[Sequence], int] | None:
    """The header, the rows under it, and the number of the first. None if there is no header."""
    for number, row in enumerate(islice(rows, _MOST_TITLE_ROWS), 1):
        if set(PAIR_COLUMNS) <= set(map(_folded, row)):
            return row, list(rows), number + 1
    return None


def _folded(heading: object) -> str:
    return re.sub(r"[\s.]+", "_", str(heading).strip().casefold())


def _column_names(header: Sequence, width: int, name: str) -> list[str]:
    """The format's own columns by their usual names, and the others as the user wrote them."""
    folded = list(map(_folded, header))
    if not set(PAIR_COLUMNS) <= set(folded):
        raise DataError(
            f"{name} needs a header with the columns source, target and edge. Make the file with "
            "plan_audit (subgraphdsl audit), or give its columns those names."
        )
    own = (*PAIR_COLUMNS, *STRATUM_COLUMNS)
    if twice := [column for column in own if folded.count(column) > 1]:
        raise DataError(f"{name} has two columns called {twice[0]}. Rename one of them.")
    names = [
        each if each in own else "" if is_empty(heading) else str(heading)
        for each, heading in zip(folded, header, strict=True)
    ]
    return names + [""] * (width - len(names))
