"""A table as a matrix, with labels on either side, both or neither."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from subgraphdsl.core.arguments import option
from subgraphdsl.core.errors import DataError
from subgraphdsl.io.messages import needs_option, show, some
from subgraphdsl.io.network import Network, node_name
from subgraphdsl.io.nodes.labels import as_index, match_columns, node_index, r_name
from subgraphdsl.io.notes import inform
from subgraphdsl.io.options import Options
from subgraphdsl.io.sources.matrices import DIAGONAL_NOTE, cell_name, dense_network
from subgraphdsl.io.sources.rectangles import IF_TWO_MODES
from subgraphdsl.io.tables.cells import (
    is_automatic,
    is_counter,
    narrowest_float,
    numbers,
    objects,
    text,
)
from subgraphdsl.io.tables.table import RawTable


@dataclass(frozen=True)
class Margins:
    """Whether the top row, and whether the first column, holds labels."""

    top: bool
    left: bool


def cell_values(
    table: RawTable, margins: Margins, codes: Sequence = ()
) -> tuple[NDArray, NDArray[np.bool_]]:
    """The cells inside the margins as numbers, and which of them are text."""
    columns = table.columns(margins.top)[margins.left :]
    shape = (table.height + (not margins.top), len(columns))
    # A threshold is compared at the values' own precision.
    values = np.empty(shape, narrowest_float({c.cells.dtype for c in columns}), order="F")
    is_text = np.empty(shape, bool, order="F")
    while columns:
        column = columns.pop()  # with its cache
        values[:, len(columns)], is_text[:, len(columns)] = column.values_without(codes)
    return values, is_text


def labels_first(table: RawTable, positions: list[int], options: Options) -> RawTable:
    """With the labels of the rows, from the columns at these positions, in one first column.

    In a square matrix the first of them names the nodes, if its cells differ. Else all are joined.
    """
    if positions == [0]:
        return table.shifted() if table.is_short and table.header is not False else table
    others = [k for k in range(table.width) if k not in positions]
    n_top = int(table.header is not False) if options.bipartite else table.height + 1 - len(others)
    n_top = max(n_top, 0)
    levels = [table.column_texts(k)[n_top:] for k in positions]
    labels = levels[0]
    if len(set(labels)) < len(labels) or options.bipartite:
        labels = [" ".join(parts) for parts in zip(*levels, strict=True)]
    top, body = [table.top[k] for k in others], [table.body[k][max(n_top - 1, 0) :] for k in others]
    if n_top == 0:
        return replace(
            table, top=[labels[0], *top], body=[objects(labels[1:]), *body], respell=None
        )
    if n_top > 1:
        if levels[0] not in ([table.row_texts(i)[k] for k in others] for i in range(n_top)):
            raise needs_option(
                f"{table.name} is not square beside the columns of {option('row_labels=')}. "
                f"Check that option. {IF_TWO_MODES}"
            )
        top = labels
    return replace(table, top=["", *top], body=[objects(labels), *body], header=True, respell=None)


def read_matrix(table: RawTable, options: Options) -> Network:
    """From a table with any labels of rows in its first column."""
    name, margins = table.name, Margins(bool(table.header), bool(options.label_columns))
    values, is_text = cell_values(table, margins, options.codes)
    rows = columns = order = None
    header = table.top[margins.left :]
    if margins.left:
        rows = node_index(chain(*table.columns(margins.top)[0].spellings()), name)
    if margins.top and options.bipartite:
        columns = node_index(header, f"{name}, header")
    elif margins.top and rows is not None:
        rows, order = square_labels(rows, header, name)
    elif margins.top and not _is_numbering(header):
        rows = node_index(header, name)
    if order is not None:
        values, is_text = values[:, order], is_text[:, order]
    if not options.bipartite and is_text.diagonal().any():
        inform(DIAGONAL_NOTE, name)
        np.fill_diagonal(is_text, False)
    if is_text.any():
        i, j = map(int, np.argwhere(is_text)[0])
        if options.bipartite:
            place = f"{name}: the cell in row {node_name(rows, i)}, column {node_name(columns, j)}"
        else:
            place = cell_name(name, rows, i, j)
        column = table.columns(margins.top)[margins.left + (j if order is None else order[j])]
        raise needs_option(
            f"{place} is {show(column.cell(i))}, not a number. Correct it or, if the rows are "
            f"edges, give {option('layout', 'edges')}. If it marks a pair that was not measured, "
            f"give {option('missing=')}."
        )
    if not values.size:
        raise DataError(f"{name} has labels, but no cells. Check that it is whole.")
    return dense_network(values, name, options, rows, columns)


def _is_numbering(header: list) -> bool:
    """Whether these are a program's names for unnamed columns: V1, V2, ..."""
    names = [text(cell) for cell in header]
    stem = names[0][:-1]
    counted = names == [f"{stem}{k + 1}" for k in range(len(names))]
    return counted and stem in ("V", "Var", "Column")


def square_labels(rows: pd.Index, header: list, where: str) -> tuple[pd.Index, NDArray | None]:
    order = match_columns(rows, header)
    if order is not None:
        return rows, None if is_counter(order, (0,)) else order
    columns = node_index(header, f"{where}, header")
    mangled = as_index([r_name(str(label)) for label in rows])
    shared = columns.isin(rows) | columns.isin(mangled)
    numbered = [side.dtype.kind == "i" and is_counter(side.to_numpy()) for side in (rows, columns)]
    if not shared.any() or all(numbered):
        if numbered[0] and not _is_numbering(header):
            inform("its rows are only numbered, so they follow the columns.", where)
            return columns, None
        automatic = all(is_automatic(str(name)) for name in columns)
        counted = is_counter(numbers(objects([str(c).lstrip("VXarColumn") for c in columns]))[0])
        if numbered[1] or (automatic and counted):
            inform("its columns are only numbered, so they follow the rows.", where)
            return rows, None
    lone_rows = rows[~(rows.isin(columns) | mangled.isin(columns))]
    raise needs_option(
        f"{where}: the rows and columns of a matrix must have the same labels, but only the "
        f"rows have {some(lone_rows) or 'repeats'}, and only the columns have "
        f"{some(columns[~shared]) or 'repeats'}. Spell them alike or, if the rows are edges, "
        f"give {option('layout', 'edges')}.{'' if shared.any() else ' ' + IF_TWO_MODES}"
    )
