"""A matrix with a value for each pair, from an array, a DataFrame or a file."""

import io
import os
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse

from subgraphdsl.core.arrays import Bools, Ints
from subgraphdsl.core.errors import DataError
from subgraphdsl.io.formats.columnar import as_frame, is_columnar, load_columnar
from subgraphdsl.io.messages import show
from subgraphdsl.io.nodes.labels import as_index, canonical, match_columns, node_index
from subgraphdsl.io.nodes.lookup import NodeSet
from subgraphdsl.io.options import Options
from subgraphdsl.io.sources.files import parsing
from subgraphdsl.io.sources.option_tables import load_side_file, side_table, typed
from subgraphdsl.io.tables.cells import is_numeral, number, numbers, objects, text
from subgraphdsl.io.tables.table import RawTable
from subgraphdsl.networks.limits import check_cells


@dataclass(frozen=True, eq=False)
class PairTable:
    what: str  # how messages name it
    cells: NDArray  # numbers, truth values or text; NaN or None where missing
    rows: pd.Index | None = None
    columns: pd.Index | None = None

    def as_numbers(self) -> "PairTable":
        values, is_text = numbers(self.cells.ravel())
        is_text = is_text.reshape(self.cells.shape)
        if self.rows is not None and self.columns is not None:  # marks on the diagonal
            is_text &= self.rows.to_numpy()[:, None] != self.columns.to_numpy()
        if is_text.any():
            raise DataError(f"{self.what} holds {show(self.cells[is_text][0])}, not a number.")
        return PairTable(self.what, values.reshape(self.cells.shape), self.rows, self.columns)

    def places(self, nodes: NodeSet, own: tuple[Ints, Ints] | None = None) -> tuple[Ints, Ints]:
        """For each row and each column of the nodes' grid, the table's own, or -1.

        A table without labels follows the `own` order of a network, if that fits, or the nodes.
        """
        if own is None or tuple(map(len, own)) != self.cells.shape:
            own = nodes.axes
        found = []
        for axis, labels in enumerate((self.rows, self.columns)):
            wanted = nodes.index[nodes.axes[axis]]
            if labels is not None and not _only_counts(labels, wanted):
                found.append(labels.get_indexer(wanted))
            elif self.cells.shape[axis] == len(own[axis]):
                place = np.full(nodes.n + 1, -1)  # the last takes the nodes that were left out
                place[own[axis]] = np.arange(len(own[axis]))
                found.append(place[nodes.axes[axis]])
            else:
                raise DataError(
                    f"{self.what} has the shape {self.cells.shape} and no labels, but the "
                    f"networks' matrices have the shape {nodes.shape}. Give a matrix of that "
                    "shape, or label its rows and columns."
                )
        return found[0], found[1]

    def rosters(self) -> tuple[pd.Index | None, pd.Index | None]:
        """Its labels, unless they may only number the rows or the columns."""
        rows, columns = (None if _is_default(x) else x for x in (self.rows, self.columns))
        return rows, columns

    def grid(self, places: tuple[Ints, Ints], filler: object) -> NDArray:
        """The cells in the order of the nodes, with the filler for nodes that it lacks."""
        rows, columns = places
        grid = self.cells[np.ix_(rows, columns)]
        if (rows < 0).any() or (columns < 0).any():
            grid[rows < 0] = grid[:, columns < 0] = filler
        return grid


def _is_default(labels: pd.Index | None) -> bool:
    return labels is not None and labels.equals(pd.RangeIndex(len(labels)))


def _only_counts(labels: pd.Index, wanted: pd.Index) -> bool:
    """Whether labels 0, 1, ... are pandas' default, and not those of the nodes."""
    if not _is_default(labels):
        return False
    return not (labels.isin(wanted).all() or wanted.isin(labels).all())


def read_pair_table(value: Any, what: str, known: pd.Index, options: Options) -> PairTable:
    """`known` has the labels of the data, which tell a file's labels from its values."""
    if isinstance(value, str | os.PathLike):
        data, name = load_side_file(value, what)
        if is_columnar(data):
            return _from_frame(load_columnar(data, name), f"{what} ({name})", options)
        if not data.startswith(b"\x93NUMPY"):
            return from_table(side_table(data, name, options), f"{what} ({name})", known, options)
        with parsing(name, "a NumPy array"):
            value = np.load(io.BytesIO(data), allow_pickle=False)
    if (frame := as_frame(value)) is not None:
        return _from_frame(frame, what, options)
    if sparse.issparse(value):
        check_cells(int(np.prod(value.shape, dtype=object)), what)
        value = value.toarray()
    if np.ma.isMaskedArray(value):
        value = np.where(np.ma.getmaskarray(value), np.array(None), np.ma.getdata(value))
    cells = value if isinstance(value, np.ndarray) else np.array(value, dtype=object)
    if cells.ndim != 2:
        raise DataError(f"{what} must be a matrix, with a cell for each pair, not {show(value)}.")
    return PairTable(what, _typed(np.asarray(cells), parse=False))


def _typed(cells: NDArray, *, parse: bool) -> NDArray:
    return typed(cells.ravel(), parse=parse).reshape(cells.shape)


def _from_frame(frame: pd.DataFrame, what: str, options: Options) -> PairTable:
    if _is_default(frame.index) and frame.shape[1] > 1:
        is_one_wider = frame.shape[1] == len(frame) + 1 and not options.bipartite
        is_numeric = [dtype.kind in "biuf" for dtype in frame.dtypes]
        if is_one_wider or (not is_numeric[0] and all(is_numeric[1:])):
            frame = frame.set_index(frame.columns[0])  # as from read_csv without index_col
    rows = node_index(frame.index, what)
    is_square = frame.shape[0] == frame.shape[1] and not options.bipartite
    if is_square and _is_default(rows) and not rows.isin(frame.columns).all():
        rows = node_index(frame.columns, what)
    cells = _typed(frame.to_numpy(), parse=False)
    return _labelled(what, cells, rows, list(frame.columns), options)


def _labelled(
    what: str, cells: NDArray, rows: pd.Index | None, header: list | None, options: Options
) -> PairTable:
    columns = None if header is None else node_index(header, what)
    if options.bipartite:
        return PairTable(what, cells, rows, columns)
    if rows is None or header is None:
        labels = columns if rows is None else rows
        if labels is not None and cells.shape[0] != cells.shape[1]:
            raise DataError(f"{what} is not square, so it needs labels on both sides.")
        return PairTable(what, cells, labels, labels)
    if (order := match_columns(rows, header)) is not None:
        return PairTable(what, cells[:, order], rows, rows)
    return PairTable(what, cells, rows, columns)


def from_table(table: RawTable, what: str, known: pd.Index, options: Options) -> PairTable:
    if not table.height and any(number(cell) is None for cell in table.names):
        raise DataError(f"{what} has only a header, and no values under it. Save it again.")
    if table.is_short and _are_labels(table.names[:-1], known):
        table = table.shifted()
    first = [text(cell) for cell in table.spelled(0)]
    has_top, has_left = _are_labels(table.names[1:], known), _are_labels(first, known)
    if all(map(is_numeral, filter(None, [*table.names, *first]))):
        # Numbers are labels only if there is a row or a column to spare for them.
        n_rows, n_columns = table.height + 1, table.width
        if options.bipartite or n_rows == n_columns:
            is_bare = bool(table.names[0]) or n_rows == n_columns == len(known)
            has_top = has_left = has_top and has_left and not is_bare
        else:
            has_top, has_left = has_top and n_rows > n_columns, has_left and n_columns > n_rows
    elif has_top and first and number(first[0]) is not None and canonical(table.names[0]) in known:
        has_left = False  # the corner heads a column of values
    body = table.body[has_left:]
    if all(column.dtype.kind in "biuf" for column in body) and has_top:
        cells = np.column_stack(body)
    else:
        cells = np.column_stack([objects(list(map(text, column))) for column in body])
        if not has_top:
            cells = np.vstack([objects(table.names[has_left:]), cells])
        cells = _typed(cells, parse=True)
    rows = node_index(first if has_top else [table.names[0], *first], what) if has_left else None
    return _labelled(what, cells, rows, table.top[has_left:] if has_top else None, options)


def _are_labels(cells: list[str], known: pd.Index) -> bool:
    """Whether they differ, and are words or name some node."""
    if not cells or "" in cells or len(set(cells)) < len(cells):
        return False
    if all(number(cell) is None for cell in cells) and len(cells) > 2:
        return True
    return bool(as_index([canonical(cell) for cell in cells]).isin(known).any())


def symmetric(grid: NDArray, is_empty: Bools, what: str, nodes: NodeSet) -> NDArray:
    """An undirected network's values, from both triangles or from the only one that has any."""
    if nodes.directed or nodes.is_row is not None:
        return grid
    lower = np.tri(nodes.n, k=-1, dtype=bool)
    for half in (lower, lower.T):
        if is_empty[half].all():
            return np.where(half, grid.T, grid)
    differs = (grid != grid.T) & ~(pd.isna(grid) & pd.isna(grid.T))
    if grid.dtype.kind == "f":
        differs &= ~np.isclose(grid, grid.T, rtol=1e-6, atol=0)
    if differs.any():
        i, j = np.argwhere(differs)[0]
        raise DataError(
            f"{what} is not symmetric, but the networks are undirected: the pair "
            f"{nodes.pair(i, j)} has both {show(grid[i, j])} and {show(grid[j, i])}. Give each "
            "pair one value."
        )
    return np.where(lower, grid.T, grid)
