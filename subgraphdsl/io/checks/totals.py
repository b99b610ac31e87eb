"""Rows and columns of sums, which a threshold would turn into nodes."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from subgraphdsl.core.arguments import option
from subgraphdsl.io.messages import needs_option
from subgraphdsl.io.network import node_name
from subgraphdsl.io.tables.cells import is_binary

_TOTALS = ("total", "totals", "grand total", "sum", "all", "degree")
_BEYOND_COINCIDENCE = 7


def check_totals(values: NDArray, name: str, labels: pd.Index | None) -> None:
    """With a threshold, a row and a column of sums would be a node that is linked to all."""
    for k, rest, is_named in _outer_lines(len(values), labels):
        row, column, inner = values[k, rest], values[rest, k], values[rest, rest]
        if not (is_named or len(values) >= _BEYOND_COINCIDENCE) or is_binary(row):
            continue
        # The first sum alone rules out nearly every matrix, and costs next to nothing.
        lines = (row[0], inner[:, 0], 0), (row, inner, 0), (column, inner, 1)
        if all(np.allclose(sums, np.nansum(cells, axis)) for sums, cells, axis in lines):
            raise needs_option(
                f"{name}: row and column {node_name(labels, k)} hold the totals of the others, "
                f"so they are not a node. Remove them, or give {_excluding(labels, k)}."
            )


def check_total_row(values: NDArray, name: str, labels: pd.Index | None, side: str) -> None:
    """In a rectangle, either side may have totals without the other."""
    for k, rest, is_named in _outer_lines(len(values), labels):
        is_telling = np.count_nonzero(values[k] > 1) >= _BEYOND_COINCIDENCE
        if (is_named or is_telling) and np.allclose(values[k], np.nansum(values[rest], axis=0)):
            raise needs_option(
                f"{name}: {side} {node_name(labels, k)} holds the totals of the others, so it is "
                f"not a node. Remove it, or give {_excluding(labels, k)}."
            )


def _excluding(labels: pd.Index | None, k: int) -> str:
    return option("exclude", k if labels is None else labels[k : k + 1].tolist()[0])


def _outer_lines(n: int, labels: pd.Index | None) -> Iterator[tuple[int, slice, bool]]:
    """The last line and the first, each with the rest, and whether it is called a total."""
    for k, rest in [(n - 1, slice(n - 1)), (0, slice(1, n))] if n > 2 else []:
        yield k, rest, labels is not None and str(labels[k]).casefold() in _TOTALS
