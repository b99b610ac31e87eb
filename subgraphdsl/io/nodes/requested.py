"""The node set that the user asked for."""

import os
import re
from collections.abc import Callable, Iterable, Sized
from numbers import Real
from typing import Any

import pandas as pd

from subgraphdsl.core.arguments import option
from subgraphdsl.core.errors import DataError
from subgraphdsl.io.formats.columnar import as_frame, is_columnar, load_columnar
from subgraphdsl.io.formats.excel import read_sheets
from subgraphdsl.io.guesses.names import NODE, is_column_word
from subgraphdsl.io.messages import needs_option, show
from subgraphdsl.io.nodes.labels import (
    as_index,
    canonical,
    is_left_to_data,
    natural_key,
    node_index,
)
from subgraphdsl.io.notes import inform, warn
from subgraphdsl.io.options import Options, is_file
from subgraphdsl.io.sources.decoding import to_utf8
from subgraphdsl.io.sources.option_tables import load_side_file
from subgraphdsl.io.tables.cells import (
    filled,
    fold,
    is_automatic,
    is_numeral,
    number,
    pattern,
    text,
)
from subgraphdsl.io.tables.records import split
from subgraphdsl.networks.limits import check_nodes

_WHERE = option("nodes=")
Rows = list[list[str]]


def requested_nodes(
    nodes: Any, seen: Callable[[], pd.Index], options: Options
) -> pd.Index | int | str | None:
    """Labels, a number, a rule or None. `seen` gives the labels that the data have."""
    if is_left_to_data(nodes):
        return nodes
    if isinstance(nodes, str | os.PathLike):
        path = os.path.expanduser(nodes)
        if is_file(path):
            return nodes_in_file(path, seen(), options)
        if re.fullmatch("[0-9]{1,30}", path):
            nodes = int(path)
    if isinstance(nodes, Real) and not isinstance(nodes, bool) and not nodes < 2:
        check_nodes(nodes, _WHERE)  # type: ignore[arg-type]
        if float(nodes).is_integer():
            return int(float(nodes))
    if (frame := as_frame(nodes)) is not None:
        return _in_frame(frame, seen(), _WHERE)
    if isinstance(nodes, Iterable) and not isinstance(nodes, str | bytes):
        if isinstance(nodes, Sized):
            check_nodes(len(nodes), _WHERE)
        if isinstance(nodes, set | frozenset):
            nodes = sorted(nodes, key=lambda label: natural_key(str(label)))
        return node_index(nodes, "The list of nodes")
    raise needs_option(
        f'{_WHERE} must be "union", "intersection", a number of nodes from 2, their labels or '
        f"an existing file of labels, not {show(nodes)}."
    )


def _in_frame(frame: pd.DataFrame, seen: pd.Index, name: str) -> pd.Index:
    rows = [list(frame.columns), *frame.to_numpy(dtype=object).tolist()]
    return _best_column([[list(map(text, row)) for row in rows]], seen, name, True)


def nodes_in_file(path: str | os.PathLike, seen: pd.Index, options: Options) -> pd.Index:
    """A label on each line, all on one line, or a table of nodes with its labels in a column."""
    data, name = load_side_file(path, "The list of nodes")
    if is_columnar(data):
        return _in_frame(load_columnar(data, name), seen, name)
    if data.startswith(b"PK\x03\x04"):
        sheets = read_sheets(data, name)
        titles = [title for title in sheets if fold(title) in NODE] or list(sheets)[:1]
        tables = [[list(map(text, row)) for row in sheets[title][1]] for title in titles]
        return _best_column(tables, seen, name)
    lines = [line for line in to_utf8(data, name, options)[0].decode().split("\n") if line.strip()]
    if options.comments is not False:
        lines = [x for x in lines if x.lstrip()[0] not in "#%" or canonical(x) in seen]
    marks = [mark for mark in "\t;," if sum(mark in line for line in lines) > len(lines) / 2]
    tables = [[split(line, mark) for line in lines] for mark in marks]
    tables.append([[text(line).removeprefix('"').removesuffix('"')] for line in lines])
    if sum(" " in line.strip() for line in lines) > len(lines) / 2:
        tables.append([split(line, " ") for line in lines])
    if len(lines) == 1:
        tables = [[[cell] for cell in rows[0]] for rows in tables]
    return _best_column(tables, seen, name)


def _best_column(
    tables: list[Rows], seen: pd.Index, name: str, has_header: bool = False
) -> pd.Index:
    """Of all ways to read the file, the column that names most nodes of the data."""
    columns: list[tuple[list[str], bool]] = []
    for rows in tables:
        rows = [row for row in rows if any(row)]
        while len(rows) > 2 and len(filled(rows[0])) == 1 < len(filled(rows[1])):
            rows = rows[1:]  # a title, or R's short header
        width = max(map(len, rows), default=0)
        if len(rows) > 1 and len(rows[0]) == width - 1:
            rows[0] = ["", *rows[0]]
        found = [[row[k] if k < len(row) else "" for row in rows] for k in range(width)]
        titled = width > 1 and any(map(_is_titled, found))
        named = [cells for cells in found if cells[0]] or found  # not saved row numbers
        columns += [(cells, titled) for cells in named if any(cells)]
    if not columns:
        raise DataError(f"{name} lists no nodes. Write one label on each line.")

    def merit(column: tuple[list[str], bool]) -> tuple[int, bool]:
        cells = column[0]
        labels = as_index(list({canonical(cell) for cell in cells}))
        return int(labels.isin(seen).sum()), fold(cells[0]) in NODE

    cells, titled = max(columns, key=merit)
    cells = filled(cells)
    has_header |= titled and canonical(cells[0]) not in seen
    if has_header or _is_header(cells, seen, name):
        cells = cells[1:]
    return node_index(cells, name)


def _is_titled(cells: list[str]) -> bool:
    """Whether a column has a word above its numbers."""
    return len(cells) > 1 and number(cells[0]) is None and all(map(is_numeral, cells[1:]))


def _is_header(cells: list[str], seen: pd.Index, name: str) -> bool:
    first, rest = cells[0], cells[1:]
    patterns = set(map(pattern, rest))
    if first == "0" and rest and not any(cell.isdecimal() for cell in rest):
        return True  # pandas' name for a Series
    if canonical(first) in seen or not rest or (pattern(first) in patterns and first != "x"):
        return False
    if is_column_word(first) or is_automatic(first) or first == "x":  # x is R's name for a vector
        return True
    if len(patterns) == 1 and len(rest) > 2:
        inform(f"its first line, {show(first)}, was read as a header.", name)
        return True
    if as_index([canonical(cell) for cell in rest]).isin(seen).any():
        warn(
            f"its first line, {show(first)}, was read as an isolated node. If it is a header, "
            "remove it; if not, a header 'node' above it confirms that.",
            name,
        )
    return False
