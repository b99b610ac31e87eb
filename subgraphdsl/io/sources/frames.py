"""DataFrames, and rows in memory."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from subgraphdsl.core.arguments import option
from subgraphdsl.core.errors import DataError
from subgraphdsl.io.guesses.frames import (
    index_is_data,
    is_default,
    is_plain_matrix,
    is_plain_rectangle,
    may_start_with_header,
)
from subgraphdsl.io.messages import needs_option
from subgraphdsl.io.network import FILLED, Network
from subgraphdsl.io.nodes.labels import node_index
from subgraphdsl.io.notes import guessed
from subgraphdsl.io.options import Options
from subgraphdsl.io.sources.matrices import dense_network, sparse_network
from subgraphdsl.io.sources.tables import read_table
from subgraphdsl.io.tables.cells import narrowest_float, objects, text
from subgraphdsl.io.tables.matrix import square_labels
from subgraphdsl.io.tables.table import RawTable


def read_frame(frame: pd.DataFrame, name: str, options: Options) -> list[Network]:
    if frame.shape[1] == 0:
        raise DataError(f"{name} is a DataFrame without columns. Pass a matrix or an edge list.")
    if (is_plain_rectangle if options.bipartite else is_plain_matrix)(frame, options):
        if options.layout is None:
            guessed(name, "layout", "matrix", "It holds only numbers, in the shape of a matrix.")
        return [(_rectangle if options.bipartite else _matrix)(frame, name, options)]
    top = list(frame.columns)
    body = [_cells(column) for _, column in frame.items()]
    index = frame.index
    if index_is_data(frame):
        top = [*index.names, *top]
        body = [*(_cells(index.get_level_values(k)) for k in range(index.nlevels)), *body]
    if len(top) == frame.shape[1] and is_default(frame.columns) and len(frame):
        top, body = [cells[0] for cells in body], [cells[1:] for cells in body]
        table = RawTable(name, top, body, options.header)
        if options.header is None and not may_start_with_header(table.names):
            guessed(name, "header", False, "Its columns are only numbered.")
            table = replace(table, header=False)
        return read_table(table, options)
    return read_table(RawTable(name, top, body, header=True), options)


def read_rows(rows: Sequence | NDArray, name: str, options: Options) -> list[Network]:
    """An array or a list with an edge in each row."""
    if isinstance(rows, np.ndarray):
        if rows.dtype.names is None and rows.ndim != 2:
            raise DataError(f"{name}: an array of edges needs two dimensions, not {rows.ndim}.")
        frame = pd.DataFrame(rows.ravel() if rows.dtype.names else rows)
    elif len(set(map(len, rows))) > 1:
        raise DataError(f"{name}: its rows differ in length. Pass a matrix or a list of edges.")
    else:
        frame = pd.DataFrame([list(row) for row in rows], dtype=object)
    return read_frame(frame, name, options)


def _matrix(frame: pd.DataFrame, name: str, options: Options) -> Network:
    rows = node_index(frame.index, name)
    labels, order = square_labels(rows, list(frame.columns), name)
    return _network(frame if order is None else frame.iloc[:, order], name, options, labels, None)


def _rectangle(frame: pd.DataFrame, name: str, options: Options) -> Network:
    rows, columns = (None if is_default(axis) else node_index(axis, name) for axis in frame.axes)
    return _network(frame, name, options, rows, columns)


def _network(
    frame: pd.DataFrame,
    name: str,
    options: Options,
    rows: pd.Index | None,
    columns: pd.Index | None,
) -> Network:
    dtypes = set(frame.dtypes)
    if all(isinstance(dtype, pd.SparseDtype) for dtype in dtypes):
        if all(dtype.fill_value == 0 for dtype in dtypes):
            return sparse_network(frame.sparse.to_coo(), name, options, rows, columns)
        if not options.allows_gaps:
            raise needs_option(
                f"{name}: the cells that this sparse DataFrame leaves out are not 0. If they are "
                f"no edges, pass frame.fillna(0); if they were not measured, give {FILLED}; to "
                f"list edges, give {option('layout', 'edges')}."
            )
    return dense_network(_values(frame), name, options, rows, columns)


def _values(frame: pd.DataFrame) -> NDArray:
    """A threshold is compared at the values' own precision, so single precision stays."""
    kinds = {
        getattr(dtype, "numpy_dtype", getattr(dtype, "subtype", dtype))
        for dtype in set(frame.dtypes)
    }
    if len(kinds) == 1 and all(isinstance(dtype, np.dtype) for dtype in set(frame.dtypes)):
        return frame.to_numpy()
    return frame.to_numpy(dtype=narrowest_float(kinds), na_value=np.nan)


def _cells(column: pd.Series | pd.Index) -> NDArray:
    if isinstance(column.dtype, pd.CategoricalDtype) and column.dtype.categories.dtype.kind == "f":
        column = column.astype(column.dtype.categories.dtype)  # single precision must stay so
    if isinstance(column.dtype, np.dtype) and column.dtype.kind in "biuf":
        return column.to_numpy()
    if column.dtype.kind == "f":  # nullable, and perhaps of single precision
        precision = getattr(column.dtype, "numpy_dtype", getattr(column.dtype, "subtype", float))
        return column.to_numpy(dtype=precision, na_value=np.nan)
    if column.dtype.kind in "iu" and not column.isna().any():
        return np.asarray(column)
    cells = column.to_numpy(dtype=object)
    if (missing := np.asarray(column.isna())).any():
        cells = np.where(missing, None, cells)  # pd.NA cannot be compared
    if pd.api.types.infer_dtype(cells) in ("mixed", "mixed-integer"):
        # True hashes as 1 does, and arrays cannot be compared either.
        return objects([text(x) if isinstance(x, bool | np.ndarray) else x for x in cells])
    return cells
