"""Excel workbooks: a replicate on each sheet, or one long table."""

import io
import re
import warnings
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from subgraphdsl.core.arguments import option
from subgraphdsl.core.errors import DataError, LimitError
from subgraphdsl.core.extras import require
from subgraphdsl.io.formats.common import selection
from subgraphdsl.io.guesses.titles import count_titles
from subgraphdsl.io.messages import count, needs_option, show, some
from subgraphdsl.io.network import Network
from subgraphdsl.io.notes import add_note, guessed, warn
from subgraphdsl.io.options import Options
from subgraphdsl.io.sources.files import open_archive, parsing
from subgraphdsl.io.sources.tables import read_table
from subgraphdsl.io.tables.cells import SPREADSHEET_ERRORS, filled, text
from subgraphdsl.io.tables.table import RawTable, from_rows, trimmed
from subgraphdsl.networks.limits import check_cells, check_replicates

Sheets = dict[str, tuple[bool, list[list]]]

_MOST_ROWS = 2**20  # Excel's own limit
_FEW_CELLS = 10**7
_MOST_BLANKS = 100  # for each filled cell, in a table of more than a few cells


def read_sheets(data: bytes, name: str) -> Sheets:
    """Each sheet's visibility, and its rows that are not blank."""
    sheets = _load_sheets(data, name)
    for doubt in _formula_doubts(data, name, _visible(sheets)):
        warn(doubt, name)
    return sheets


def _open(data: bytes, name: str, *, values: bool) -> Any:
    openpyxl = require("openpyxl", extra="excel", purpose=f"Reading {name}")
    return openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=values)


def _load_sheets(data: bytes, name: str) -> Sheets:
    open_archive(data, name)  # which checks its unpacked size
    with parsing(name, "an Excel workbook"), warnings.catch_warnings(action="ignore"):
        book = _open(data, name, values=True)
        check_replicates(len(book.worksheets), name)
        return {
            sheet.title: (sheet.sheet_state == "visible", _rows(sheet, name))
            for sheet in book.worksheets
        }


def _visible(sheets: Sheets) -> list[str]:
    return [title for title, (is_visible, _) in sheets.items() if is_visible]


def _formula_doubts(data: bytes, name: str, titles: list[str]) -> list[str]:
    """Programs that write formulas do not calculate them. They save no value, or else 0."""
    with parsing(name, "an Excel workbook"), warnings.catch_warnings(action="ignore"):
        archive = open_archive(data, name)
        members = [member for member in archive.namelist() if "worksheets/" in member]
        if not any(re.search(rb"<(\w+:)?f[ >/]", archive.read(member)) for member in members):
            return []
        written, saved = (_open(data, name, values=values) for values in (False, True))
        is_stale = re.search(rb'fullCalcOnLoad="(1|true)"', archive.read("xl/workbook.xml"))
        doubts = []
        for title in titles:
            cells = list(_formula_cells(written[title], saved[title]))
            # A formula whose value is empty text has the type "str".
            unsaved = [x for x in cells if x.value is None and x.data_type != "str"]
            if is_stale and all(cell.value == 0 for cell in cells):
                unsaved = cells
            if unsaved:
                doubts.append(
                    f"the sheet {show(title)} has {count(len(unsaved), 'formula')} with no saved "
                    f"value, as in {unsaved[0].coordinate}, read as blank or 0. Open the file in a "
                    "spreadsheet program, recalculate it, and save it."
                )
        return doubts


def _formula_cells(written: Any, saved: Any) -> Iterator[Any]:
    """Of a sheet that was opened for its formulas and for its values, the formulas' values."""
    written.reset_dimensions()
    saved.reset_dimensions()
    for formulas, values in zip(written.iter_rows(), saved.iter_rows(), strict=True):
        yield from (x for own, x in zip(formulas, values, strict=True) if own.data_type == "f")


def _rows(sheet: Any, name: str) -> list[list]:
    """A cell that only has a format, however far off, is no part of the table."""
    sheet.reset_dimensions()  # other programs often state them wrongly
    rows, width, n_filled = [], 0, 0
    for number, cells in enumerate(sheet.iter_rows(values_only=True), 1):
        if number > _MOST_ROWS:
            raise LimitError(f"{name} has a row past the limit of {_MOST_ROWS:,} for a sheet.")
        if cells.count(None) == len(cells):
            continue
        used = [k for k, cell in enumerate(cells) if cell is not None and text(cell)]
        if used:
            row = cells[: used[-1] + 1]
            rows.append([str(cell).upper() if isinstance(cell, bool) else cell for cell in row])
            width, n_filled = max(width, len(row)), n_filled + len(used)
            check_cells(len(rows) * width, name)
    if len(rows) * width > max(_FEW_CELLS, _MOST_BLANKS * n_filled):
        raise LimitError(
            f"{name}: the sheet {show(sheet.title)} has a value in column {width:,}, far from the "
            f"rest, which makes a table of {len(rows) * width:,} cells. Clear it."
        )
    return rows


def read_workbook(data: bytes, name: str, options: Options) -> list[Network]:
    sheets = _load_sheets(data, name)
    wanted = selection(sheets, name, options)
    doubts = _formula_doubts(data, name, wanted or _visible(sheets))
    for doubt in doubts:
        warn(doubt, name)
    try:
        return _read_tables(sheets, wanted, name, options)
    except DataError as error:
        if doubts:  # the likely cause, and advice on blank cells would hide it
            raise DataError(
                f"{name} cannot be read, and {doubts[0]} Otherwise: {error}", kind=error.kind
            ) from error
        raise


def _read_tables(
    sheets: Sheets, wanted: list[str] | None, name: str, options: Options
) -> list[Network]:
    titles = wanted
    if titles is None:
        titles = [title for title, (visible, rows) in sheets.items() if visible and _is_table(rows)]
        if skipped := [title for title in sheets if title not in titles]:
            guessed(name, "select", titles, "The other sheets are hidden, or hold no table.")
            note = f"skipped the sheets {some(skipped)}, which are hidden or hold no table."
            add_note(note, name, doubt=any(_is_table(sheets[t][1]) for t in skipped))
    if not titles or not all(_is_table(sheets[title][1]) for title in titles):
        raise needs_option(
            f"{name} is empty, or has no table of two or more columns in "
            f"{some(titles or sheets)}. Check the file, and {option('select=')}."
        )
    networks, forms = [], {}
    for title in titles:
        table = _table(sheets[title][1], name if len(titles) == 1 else f"{name}: {title}", options)
        try:
            found = read_table(table, options)
        except DataError as error:
            if wanted or len(titles) == 1:
                raise
            raise needs_option(
                f"{error} To read only some sheets, give {option('select=')}."
            ) from None
        networks += found
        forms[table.width if found[0].kind == "edges" else None] = title
    if wanted is None and len(forms) > 1:
        raise needs_option(
            f"{name}: the sheets {' and '.join(map(show, list(forms.values())[:2]))} are laid out "
            f"differently, so one may not be a replicate. Choose with {option('select=')}."
        )
    return networks


def _is_table(rows: list[list]) -> bool:
    return any(sum(cell is not None for cell in row) > 1 for row in rows)


def _table(rows: list[list], name: str, options: Options) -> RawTable:
    kept = rows if options.comments is False else [row for row in rows if not _is_comment(row)]
    kept = kept or rows
    start = count_titles([list(map(text, row)) for row in kept[:40]], name, options)
    table = trimmed(from_rows(name, kept[start:], options.header))
    return replace(table, has_sections=any(map(_is_comment, rows[rows.index(kept[0]) :])))


def _is_comment(row: list) -> bool:
    first = next(cell for cell in map(text, row) if cell)
    return (
        first[0] in "#%"
        and first not in SPREADSHEET_ERRORS
        and len(filled(list(map(text, row)))) == 1
    )
