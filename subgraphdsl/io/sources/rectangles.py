"""Matrices whose rows and columns are different nodes."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from subgraphdsl.core.arguments import option
from subgraphdsl.core.errors import DataError
from subgraphdsl.io.checks.margins import note_matrix_margins
from subgraphdsl.io.checks.totals import check_total_row
from subgraphdsl.io.messages import needs_option
from subgraphdsl.io.network import Network, PairValues, edge_mask, matrix_network, node_name
from subgraphdsl.io.nodes.exclusion import blank_excluded
from subgraphdsl.io.nodes.labels import joined
from subgraphdsl.io.options import Options

IF_TWO_MODES = f"If its rows and columns are different nodes, give {option('bipartite', True)}."
_WIDEST_EDGE_LIST = 3


def rectangle_network(
    matrix: Any,
    name: str,
    options: Options,
    row_labels: pd.Index | None,
    column_labels: pd.Index | None,
    declared: bool,
) -> Network:
    """From an array or a canonical CSR matrix. The nodes are its rows, and then its columns."""
    n_rows, n_columns = matrix.shape
    if column_labels is None and row_labels is not None and len(row_labels) == sum(matrix.shape):
        row_labels, column_labels = row_labels[:n_rows], row_labels[n_rows:]
    for labels, size in ((row_labels, n_rows), (column_labels, n_columns)):
        if labels is not None and len(labels) != size:
            raise DataError(f"{name}: {len(labels):,} labels do not fit its shape, {matrix.shape}.")

    def cell(i: int, j: int) -> str:
        row, column = node_name(row_labels, i), node_name(column_labels, j)
        counted = " (counting from 0)" if row_labels is None or column_labels is None else ""
        return f"{name}: the cell in row {row}, column {column}{counted}"

    if sparse.issparse(matrix):
        listed = matrix.tocoo()
        rows, columns = listed.row, listed.col
        seen = edge_mask(listed.data, options, lambda k: cell(rows[k], columns[k]))
        rows, columns, seen = (each[seen != 0] for each in (rows, columns, seen))
    else:
        if row_labels is None and column_labels is None and not declared:
            _check_not_edges(matrix, name, options)
        matrix = blank_excluded(matrix, row_labels, column_labels, options)
        check_total_row(matrix, name, row_labels, "row")
        check_total_row(matrix.T, name, column_labels, "column")
        seen = edge_mask(matrix, options, lambda k: cell(*divmod(k, n_columns)))
        rows, columns = np.nonzero(seen)
        seen = seen[rows, columns]
    note_matrix_margins(matrix, row_labels, column_labels, name, options)

    n, both = n_rows + n_columns, None
    if row_labels is not None or column_labels is not None:
        first = pd.RangeIndex(n_rows) if row_labels is None else row_labels
        both = joined([first, pd.RangeIndex(n_columns) if column_labels is None else column_labels])
    network = matrix_network(name, n, both, PairValues(rows, columns + n_rows, seen), options)
    return replace(network, mutual=True, is_row=np.arange(n) < n_rows, only_bipartite=True)


def _check_not_edges(values: np.ndarray, name: str, options: Options) -> None:
    if options.layout is None and 2 <= values.shape[1] <= _WIDEST_EDGE_LIST:
        ends = values[:, :2]
        if (ends > 1).any() and (ends % 1 == 0).all():
            raise unclear_layout(name)


def unclear_layout(name: str) -> DataError:
    return needs_option(
        f"{name} has so few columns that it could be a matrix or an edge list. "
        f"Give {option('layout', 'matrix')} or {option('layout', 'edges')}."
    )
