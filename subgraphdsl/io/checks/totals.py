"""Rows and columns of sums, which a threshold would turn into nodes."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from subgraphdsl.core.errors import DataError
from subgraphdsl.io.network import node_name

_TOTALS = ("total", "totals", "grand total", "sum", "all", "degree")
_TOO_MANY_FOR_CHANCE = 7


def check_totals(values: NDArray, name: str, labels: pd.Index | None) -> None:
    """With a threshold, a row and a column of sums would be a node that is linked to all."""
    n = len(values)
    for k, rest in [(n - 1, slice(n - 1)), (0, slice(1, n))] if n > 2 else []:
        is_named = labels is not None and str(labels[k]).casefold() in _TOTALS
        row, column, inner = values[k, rest], values[rest, k], values[rest, rest]
        if not (is_named or n >= _TOO_MANY_FOR_CHANCE) or ((row == 0) | (row == 1)).all():
            continue
        # The first sum alone rules out nearly every matrix, and costs next to nothing.
        lines = (row[0], inner[:, 0], 0), (row, inner, 0), (column, inner, 1)
        if all(np.allclose(sums, np.nansum(cells, axis)) for sums, cells, axis in lines):
            raise DataError(
                f"{name}: row and column {node_name(labels, k)} hold the totals of the others, "
                "so they are not a node. Remove them."
            )


def check_total_row(values: NDArray, name: str, labels: pd.Index | None, side: str) -> None:
    """In a rectangle, either side may have totals without the other."""
    n = len(values)
    for k, rest in [(n - 1, slice(n - 1)), (0, slice(1, n))] if n > 2 else []:
        is_named = labels is not None and str(labels[k]).casefold() in _TOTALS
        is_telling = np.count_nonzero(values[k] > 1) >= _TOO_MANY_FOR_CHANCE
        if (is_named or is_telling) and np.allclose(values[k], np.nansum(values[rest], axis=0)):
            raise DataError(
                f"{name}: {side} {node_name(labels, k)} holds the totals of the others, so it is "
                "not a node. Remove it."
            )
