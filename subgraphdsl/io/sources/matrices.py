"""Adjacency matrices in memory: dense, sparse, or stacked."""

from collections.abc import Iterator
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse

from subgraphdsl.core.arguments import option
from subgraphdsl.core.errors import DataError
from subgraphdsl.io.checks.margins import note_matrix_margins
from subgraphdsl.io.checks.totals import check_totals
from subgraphdsl.io.guesses.axis import axis_of_squares, replicates_axis
from subgraphdsl.io.messages import needs_option
from subgraphdsl.io.network import Network, PairValues, edge_mask, matrix_network, node_name
from subgraphdsl.io.nodes.exclusion import blank_excluded
from subgraphdsl.io.notes import inform
from subgraphdsl.io.options import Options
from subgraphdsl.io.sources.rectangles import IF_TWO_MODES, rectangle_network
from subgraphdsl.networks.keys import Keys, join, sorted_keys
from subgraphdsl.networks.limits import check_cells, check_columns, check_nodes, check_replicates

DIAGONAL_NOTE = "the diagonal held self-loops or other values, which were ignored."
TRIANGLE_NOTE = "only one triangle of the matrix is filled, so it was read as undirected."
_BLOCK_CELLS = 2**16  # the passes over a block of this size stay in the cache
_TILE = 256
_UPPER = ~np.tri(_TILE, dtype=bool)


def dense_network(
    values: NDArray,
    name: str,
    options: Options,
    labels: pd.Index | None = None,
    column_labels: pd.Index | None = None,
    two_mode: bool = False,
) -> Network:
    """`two_mode` says that the input itself declares its rows and columns different nodes."""
    is_rectangle = two_mode or bool(options.bipartite)
    n = _check(values, name, is_rectangle)
    check_columns(values.shape[1], name)
    if is_rectangle:
        check_cells(values.size, name)
    if np.ma.isMaskedArray(values):
        values = np.ma.filled(values.astype(float), np.nan)
    values = np.asarray(values)
    if is_rectangle:
        return rectangle_network(values, name, options, labels, column_labels, two_mode)
    values = blank_excluded(values, labels, labels, options)
    check_totals(values, name, labels)
    note_matrix_margins(values, labels, labels, name, options)
    diagonal = values.diagonal()
    if ((diagonal != 0) & (diagonal == diagonal)).any():
        inform(DIAGONAL_NOTE, name)
    if values.dtype.kind == "f" and n > 1 and not options.directed:
        values = _fill_blank_triangle(values, name)

    flipped = values.flags.f_contiguous and not values.flags.c_contiguous
    stored = values.T if flipped else values

    def place(offset: int, position: int) -> str:
        i, j = divmod(offset + position, n)
        return cell_name(name, labels, *((j, i) if flipped else (i, j)))

    mask = np.empty((n, n), dtype=np.int32 if options.allows_gaps else bool)
    step = max(1, _BLOCK_CELLS // max(n, 1))
    for start in range(0, n, step):
        block = stored[start : start + step]
        if block.diagonal(start).any():
            block = block.copy()
            np.fill_diagonal(block[:, start:], 0)
        mask[start : start + step] = edge_mask(block, options, partial(place, start * n))
    np.fill_diagonal(mask, False)

    if options.allows_gaps:
        seen = mask.T if flipped else mask
        rows, columns = np.nonzero(seen)
        return matrix_network(
            name, n, labels, PairValues(rows, columns, seen[rows, columns]), options
        )
    if not options.directed and _is_symmetric(mask):
        return Network(name, "matrix", n, labels, _upper_keys(mask), mutual=True)
    keys = np.flatnonzero(mask.T if flipped else mask)
    return Network(name, "matrix", n, labels, keys, mutual=False)


def sparse_network(
    matrix: Any,
    name: str,
    options: Options,
    labels: pd.Index | None = None,
    column_labels: pd.Index | None = None,
    two_mode: bool = False,
) -> Network:
    is_rectangle = two_mode or bool(options.bipartite)
    n = _check(matrix, name, is_rectangle)
    if options.threshold is not None and options.threshold < 0:
        raise needs_option(
            f"{name}: a negative {option('threshold=')} would make an edge of every pair that a "
            "sparse matrix leaves out. Use 0 or more, or pass a dense array."
        )
    matrix = sparse.csr_array(matrix)
    if not matrix.has_canonical_format:
        matrix = matrix.copy()
        matrix.sum_duplicates()
    if is_rectangle:
        return rectangle_network(matrix, name, options, labels, column_labels, two_mode)
    note_matrix_margins(matrix, labels, labels, name, options)
    blocks = _sparse_arcs(matrix, name, options, labels)
    if options.allows_gaps:
        cells = PairValues(*map(np.concatenate, zip(*blocks, strict=True)))
        return matrix_network(name, n, labels, cells, options)
    if options.directed:
        keys = np.concatenate([join(i, j, n, ordered=True) for i, j, _ in blocks])
        return Network(name, "matrix", n, labels, keys, mutual=False)
    above, below = [], []
    for rows, columns, _ in blocks:
        upper, lower = np.flatnonzero(rows < columns), np.flatnonzero(rows > columns)
        above.append(join(rows.take(upper), columns.take(upper), n, ordered=True))
        below.append((columns.take(lower).astype(np.int32, copy=False), rows.take(lower)))
    forward = np.concatenate(above)
    columns, rows = map(np.concatenate, zip(*below, strict=True))
    del above, below
    backward = sorted_keys(columns, rows, n, ordered=True)
    if np.array_equal(forward, backward):
        return Network(name, "matrix", n, labels, forward, mutual=True)
    keys = np.sort(np.concatenate([forward, join(rows, columns, n, ordered=True)]))
    return Network(name, "matrix", n, labels, keys, mutual=False)


def _sparse_arcs(
    matrix: sparse.csr_array, name: str, options: Options, labels: pd.Index | None
) -> Iterator[PairValues]:
    """The arcs and the missing cells, by blocks of rows that stay in the cache."""
    n, starts = matrix.shape[0], matrix.indptr
    cuts = np.searchsorted(starts, np.arange(_BLOCK_CELLS, matrix.nnz, _BLOCK_CELLS))
    for first, stop in pairwise([0, *np.unique(cuts).tolist(), n]):
        cells = slice(starts[first], starts[stop])
        rows = np.repeat(np.arange(first, stop, dtype=np.int32), np.diff(starts[first : stop + 1]))
        columns, values = matrix.indices[cells], matrix.data[cells]
        if (loops := rows == columns).any():
            if np.nan_to_num(values[loops]).any():
                inform(DIAGONAL_NOTE, name)
            rows, columns, values = rows[~loops], columns[~loops], values[~loops]
        mask = edge_mask(values, options, partial(_entry_name, name, labels, rows, columns))
        kept = slice(None) if mask.all() else np.flatnonzero(mask)
        yield PairValues(rows[kept], columns[kept], mask[kept])


def _entry_name(name: str, labels: pd.Index | None, rows: NDArray, columns: NDArray, k: int) -> str:
    return cell_name(name, labels, rows[k], columns[k])


def unstack(array: NDArray, name: str, options: Options, *, usual: int | None) -> Iterator[NDArray]:
    """The matrices in a three-dimensional array."""
    axes = [k for k in range(3) if options.bipartite or len(set(np.delete(array.shape, k))) == 1]
    if options.axis is not None:
        axes = [axis for axis in axes if axis == options.axis % 3]
    if not axes:
        along = "" if options.axis is None else f" along axis {options.axis}"
        raise needs_option(
            f"{name}: an array of shape {array.shape} is not a stack of square matrices{along}. "
            f"It must be (replicates, nodes, nodes) or (nodes, nodes, replicates). {IF_TWO_MODES}"
        )
    if options.bipartite:
        axes = [replicates_axis(array.shape, name, options, usual)]
    elif len(axes) > 1 and len(array) > 1:
        axes = [axis_of_squares(array, name, options, usual)]
    check_replicates(array.shape[axes[0]], name)
    return iter(np.moveaxis(array, axes[0], 0))


def _check(matrix: Any, name: str, is_rectangle: bool) -> int:
    shape = matrix.shape
    if len(shape) != 2:
        raise DataError(f"{name}: a matrix must be square or a rectangle, not of shape {shape}.")
    if shape[0] != shape[1] and not is_rectangle:
        if_edges = f"If its rows are edges, give {option('layout', 'edges')}. "
        raise needs_option(
            f"{name}: an adjacency matrix must be square, but this has shape {shape}. "
            f"{'' if sparse.issparse(matrix) else if_edges}{IF_TWO_MODES}"
        )
    if matrix.dtype.kind not in "biuf":
        raise DataError(f"{name}: a matrix must hold real numbers, not {matrix.dtype} values.")
    check_nodes(sum(shape) if is_rectangle else shape[0], name)
    return int(shape[0])


def cell_name(name: str, labels: pd.Index | None, i: int, j: int) -> str:
    counted = " (counting from 0)" if labels is None else ""
    return f"{name}: the cell in row {node_name(labels, i)}, column {node_name(labels, j)}{counted}"


def _fill_blank_triangle(values: NDArray, name: str) -> NDArray:
    for half in (values, values.T):
        if np.isnan(half[1:, 0]).all():
            lower = np.tri(len(half), k=-1, dtype=bool)
            if np.isnan(half[lower]).all() and not np.isnan(half.T[lower]).all():
                inform(TRIANGLE_NOTE, name)
                return np.where(lower, half.T, half)
    return values


def _is_symmetric(mask: NDArray[np.bool_]) -> bool:
    """By tiles, since a whole transposed matrix is read against the grain of the cache."""
    tiles = [slice(start, start + _TILE) for start in range(0, len(mask), _TILE)]
    return all(
        np.array_equal(mask[rows, columns], mask[columns, rows].T)
        for k, rows in enumerate(tiles)
        for columns in tiles[k:]
    )


def _upper_keys(mask: NDArray[np.bool_]) -> Keys:
    """The keys above the diagonal. This spoils the mask."""
    for start in range(0, len(mask), _TILE):
        rows = mask[start : start + _TILE]
        rows[:, :start] = False
        corner = rows[:, start : start + _TILE]
        corner &= _UPPER[: len(corner), : len(corner)]
    return np.flatnonzero(mask)
