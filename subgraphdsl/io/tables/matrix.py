"""A table as an adjacency matrix, with labels on either side, both or neither."""

from dataclasses import dataclass
from itertools import chain

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from subgraphdsl.io.messages import count, needs_option, option, show, some
from subgraphdsl.io.network import Network
from subgraphdsl.io.nodes.labels import as_index, canonical, match_columns, node_index, r_name
from subgraphdsl.io.options import Options
from subgraphdsl.io.sources.matrices import DIAGONAL_NOTE, cell_name, dense_network
from subgraphdsl.io.sources.rectangles import IF_TWO_MODES
from subgraphdsl.io.tables.cells import (
    is_binary,
    is_counter,
    narrowest_float,
    number,
    numbers,
    objects,
    text,
)
from subgraphdsl.io.tables.names import is_automatic
from subgraphdsl.io.tables.table import RawTable


@dataclass(frozen=True)
class Margins:
    """Whether the top row, and whether the first column, holds labels."""

    top: bool
    left: bool


def cell_values(table: RawTable, margins: Margins) -> tuple[NDArray, NDArray[np.bool_]]:
    """The cells inside the margins as numbers, and which of them are text."""
    columns = table.columns(margins.top)[margins.left :]
    shape = (table.height + (not margins.top), len(columns))
    # A threshold is compared at the values' own precision.
    values = np.empty(shape, narrowest_float({c.cells.dtype for c in columns}), order="F")
    is_text = np.empty(shape, bool, order="F")
    while columns:
        column = columns.pop()  # with its cache
        values[:, len(columns)], is_text[:, len(columns)] = column.values
    return values, is_text


def find_margins(table: RawTable) -> Margins | None:
    """The margins that leave a square, if there are any."""
    spare = table.height + 1 - table.width
    if spare == 1 and table.header is not False:
        return Margins(top=True, left=False)
    if spare == -1 and not table.header:
        return Margins(top=False, left=True)
    if spare == 0:
        labelled = _has_text_labels(table) if table.header is None else table.header
        return Margins(labelled, labelled)
    return None


def _has_text_labels(table: RawTable) -> bool:
    if any(number(cell) is None for cell in table.names[1:]):
        return True
    # A corner unlike the rest of the diagonal is a title, or the blank above row labels.
    corner = number(table.names[0])
    diagonal = [number(row[k + 1]) for k, row in enumerate(table.sample[: table.width - 1])]
    is_filled = all(value is not None and value == value for value in diagonal)
    if corner is None:
        return None not in diagonal
    is_data = len(table.names) > 3 and is_binary(numbers(objects(table.names[1:]))[0])
    return corner != corner and is_filled and not is_data


def read_matrix(table: RawTable, options: Options) -> Network:
    if table.is_short and table.header is not False and table.height == table.width - 1:
        table = table.shifted()
    margins = find_margins(table)
    if margins is None or _lost_rows(table, margins):
        has_one_mode = shares_labels(table) and len(set(table.names)) == table.width
        raise needs_option(
            f"{table.name} looks like a matrix, but is not square: with any labels, it has "
            f"{count(table.height + 1, 'row')} and {count(table.width, 'column')}. Check that "
            "it is one whole matrix, without totals. If its rows are edges, "
            f"give {option('layout', 'edges')}.{'' if has_one_mode else ' ' + IF_TWO_MODES}"
        )
    values, is_text = cell_values(table, margins)
    is_open = margins == Margins(False, False) and table.header is None
    if is_open and _has_numeric_labels(table, values, options):
        margins, values, is_text = Margins(True, True), values[1:, 1:], is_text[1:, 1:]
    labels, order = _labels(table, margins, options)
    if order is not None:
        values, is_text = values[:, order], is_text[:, order]
    if is_text.diagonal().any():
        options.notes.add(DIAGONAL_NOTE, table.name)
        np.fill_diagonal(is_text, False)
    if is_text.any():
        i, j = map(int, np.argwhere(is_text)[0])
        column = table.columns(margins.top)[margins.left + (j if order is None else order[j])]
        cell = text([*column.first, *column.cells][i])
        raise needs_option(
            f"{cell_name(table.name, labels, i, j)} is {show(cell)}, not a number. "
            f"Correct it or, if the rows are edges, give {option('layout', 'edges')}."
        )
    if not margins.top:
        _check_triangle(table.name, values, options)
    return dense_network(values, table.name, options, labels)


def _lost_rows(table: RawTable, margins: Margins) -> bool:
    """A row or a column too few can leave a square, with data where its labels would be."""
    if margins.top == margins.left:
        return False
    if margins.top and any(number(row[0]) is None for row in table.sample[1:]):
        return True
    side = table.names if margins.top else [table.names[0], *(row[0] for row in table.sample)]
    values, is_text = numbers(objects(side))
    if margins.left and any(number(cell) is None for cell in table.names[2:]):
        return True
    if is_text.any():
        return False
    return len(set(side)) < len(side) or not (values == np.round(values)).all()


def _has_numeric_labels(table: RawTable, values: NDArray, options: Options) -> bool:
    """In a square of numbers, the first row and column could be labels or data."""
    top, left, inner = values[0, 1:], values[1:, 0], values[1:, 1:]
    if len(top) < 3 or is_binary(top) or not (top == np.round(top)).all():
        return False
    if not table.names[0] and np.isnan(inner.diagonal()).all() and is_binary(inner):
        return True
    if len(set(top)) < len(top) or set(top) != set(left):
        return False
    if is_binary(inner) and options.threshold is None:
        options.notes.add("the first row and column were read as labels.", table.name)
        return True
    if is_binary(inner) or len(top) >= 8 or (np.diff(top) > 0).all():
        raise needs_option(
            f"{table.name}: the numbers in its first row and column ({some(table.names[1:])}) "
            f"could be labels or data. Give {option('header', True)} if they are labels, or "
            f"{option('header', False)}."
        )
    return False


def _labels(
    table: RawTable, margins: Margins, options: Options
) -> tuple[pd.Index | None, NDArray | None]:
    """The nodes, and the position of each one's column unless they are in order."""
    where = table.name
    header = table.top[margins.left :]
    if not margins.left:
        if not margins.top or _is_numbering(header):
            return None, None
        return node_index(header, where), None
    rows = node_index(chain(*table.columns(margins.top)[0].spellings()), where)
    return square_labels(rows, header, where, options) if margins.top else (rows, None)


def _is_numbering(header: list) -> bool:
    """Whether these are a program's names for unnamed columns: V1, V2, ..."""
    names = [text(cell) for cell in header]
    stem = names[0][:-1]
    counted = names == [f"{stem}{k + 1}" for k in range(len(names))]
    return counted and stem in ("V", "Var", "Column")


def square_labels(
    rows: pd.Index, header: list, where: str, options: Options
) -> tuple[pd.Index, NDArray | None]:
    order = match_columns(rows, header)
    if order is not None:
        return rows, None if is_counter(order, (0,)) else order
    columns = node_index(header, f"{where}, header")
    mangled = as_index([r_name(str(label)) for label in rows])
    shared = columns.isin(rows) | columns.isin(mangled)
    numbered = [side.dtype.kind == "i" and is_counter(side.to_numpy()) for side in (rows, columns)]
    if not shared.any() or all(numbered):
        if numbered[0] and not _is_numbering(header):
            options.notes.add("its rows are only numbered, so they follow the columns.", where)
            return columns, None
        automatic = all(is_automatic(str(name)) for name in columns)
        counted = is_counter(numbers(objects([str(c).lstrip("VXarColumn") for c in columns]))[0])
        if numbered[1] or (automatic and counted):
            options.notes.add("its columns are only numbered, so they follow the rows.", where)
            return rows, None
    lone_rows = rows[~(rows.isin(columns) | mangled.isin(columns))]
    raise needs_option(
        f"{where}: the rows and columns of a matrix must have the same labels, but only the "
        f"rows have {some(lone_rows) or 'repeats'}, and only the columns have "
        f"{some(columns[~shared]) or 'repeats'}. Spell them alike or, if the rows are edges, "
        f"give {option('layout', 'edges')}.{'' if shared.any() else ' ' + IF_TWO_MODES}"
    )


def _check_triangle(name: str, values: NDArray, options: Options) -> None:
    """A bare triangle without its diagonal looks like a matrix that is one node smaller."""
    n, diagonal = len(values), values.diagonal()
    if n < 2 or np.isnan([values[0, -1], values[-1, 0]]).sum() != 1 or options.layout:
        return
    if np.isnan(values).sum() != n * (n - 1) // 2 or np.isnan(diagonal).any():
        return
    text = (
        "a triangle of values, which may or may not include the diagonal. "
        f"If it does, give {option('layout', 'matrix')}"
    )
    if diagonal.any():
        raise needs_option(f"{name} is {text}; if not, add a diagonal of 0.")
    options.notes.add(f"{text} to confirm it.", name, doubt=True)


def shares_labels(table: RawTable) -> bool:
    """Whether the top row names the nodes that the first column names, or many of them."""
    names = {canonical(name) for name in table.top} - {""}
    labels = [canonical(cell) for cell in table.body[0][: table.width]]
    shared = {label for label in labels if label in names or r_name(str(label)) in names}
    return len(shared) >= max(2, min(len(labels), table.width - 1) * 0.6)
