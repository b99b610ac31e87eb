"""The covariates of rate formulas, in the order of the replicates or of the nodes."""

import os
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse

from subgraphdsl.core.errors import DataError
from subgraphdsl.io.messages import count, show, some
from subgraphdsl.io.nodes.lookup import NodeSet
from subgraphdsl.io.options import Options, is_file
from subgraphdsl.io.pairs.by_replicate import in_order_of
from subgraphdsl.io.pairs.value_tables import read_pair_table, symmetric
from subgraphdsl.io.sources.option_tables import load_side_file, side_table, typed
from subgraphdsl.io.tables.cells import objects, text
from subgraphdsl.networks.replicates import Replicates


def read_covariate(name: str, value: Any, networks: Replicates) -> NDArray:
    """A value for each replicate, as an array of that length, or for each pair, as n by n.

    Args:
        name: The covariate's name, for errors.
        value: For each replicate, a list, a dict or Series by name, or text such as "a,a,b". For
            each pair, an array or a DataFrame. Either may be a file.
        networks: The replicates to match it to.

    Returns:
        Numbers, truth values or text, with no gaps. A matrix is symmetric if the networks are
        undirected. Its cells for no possible pair repeat some value, and mean nothing.
    """
    what = f"The covariate {show(name)}"
    if isinstance(value, str) and "," in value and not is_file(value):
        value = typed(objects(value.split(",")), parse=True)
    elif isinstance(value, str | os.PathLike):
        value = _list_in_file(value, what, networks) or value
    if isinstance(value, pd.Series):
        is_default = value.index.equals(pd.RangeIndex(len(value)))
        value = value.tolist() if is_default else value.to_dict()
    if isinstance(value, Mapping) and not sparse.issparse(value):
        value = in_order_of(networks.names, value, what)
    if _is_matrix(value):
        return read_pair_values(value, what, networks)
    if not isinstance(value, Iterable) or getattr(value, "ndim", 1) != 1:
        raise DataError(f"{what} must be a list or a matrix. {_shapes(networks)}")
    values = typed(objects(list(value)), parse=False)
    if len(values) != len(networks):
        raise DataError(f"{what} has {count(len(values), 'value')}. {_shapes(networks)}")
    if (gaps := pd.isna(values)).any():
        raise DataError(
            f"{what} has no value for {networks.names[int(gaps.argmax())]}. Fill that gap, or "
            "drop the replicate."
        )
    return values


def _shapes(networks: Replicates) -> str:
    return (
        f"Give a value for each of the {count(len(networks), 'replicate')}, or a matrix of shape "
        f"{NodeSet.of(networks).shape} with one for each pair. A value for each node is an "
        "attribute, for read_networks(attributes=)."
    )


def _is_matrix(value: Any) -> bool:
    if isinstance(value, list | tuple):
        return any(isinstance(row, list | tuple | np.ndarray) for row in value)
    return isinstance(value, str | os.PathLike) or getattr(value, "ndim", 0) == 2


def _list_in_file(path: str | os.PathLike, what: str, networks: Replicates) -> list | dict | None:
    """A column of values, with or without a header, and perhaps beside the replicates' names."""
    data, name = load_side_file(path, what)
    if data.startswith(b"\x93NUMPY"):
        return None
    table = side_table(data, name, Options())
    if not table.height and len(networks) > 1:
        raise DataError(f"{what}: {name} has only one row, such as a header. {_shapes(networks)}")
    if table.width > 2 or NodeSet.of(networks).shape[1] <= table.width:
        return None
    columns = [[table.names[k], *map(text, table.spelled(k))] for k in range(table.width)]
    if table.height == len(networks):
        columns = [column[1:] for column in columns]
    values = typed(objects(columns[-1]), parse=True).tolist()
    return values if table.width == 1 else dict(zip(columns[0], values, strict=True))


def read_pair_values(value: Any, what: str, networks: Replicates) -> NDArray:
    """A matrix with a value for each possible pair, as n by n. `what` names it in errors."""
    nodes = NodeSet.of(networks)
    nodes.check_grid("Values for each pair", bytes_per_pair=12)
    # Each side's labels are needed apart, unless the matrix has every node on both.
    is_whole = networks.bipartite and getattr(value, "shape", None) == (nodes.n, nodes.n)
    if is_whole and not isinstance(value, pd.DataFrame):
        value = (value.toarray() if sparse.issparse(value) else value)[np.ix_(*nodes.axes)]
    options = Options(bipartite=networks.bipartite)
    table = read_pair_table(value, what, nodes.index.unique(), options)
    places = table.places(nodes)
    is_needed = nodes.grid_of(networks.possible or nodes.everything())
    for axis, side in enumerate(("row", "column")):
        if (lacking := (places[axis] < 0) & is_needed.any(axis=1 - axis)).any():
            labels = nodes.index[nodes.axes[axis][lacking]]
            raise DataError(
                f"{table.what} has no {side} for {some(labels)}. Label its rows and columns as "
                "the networks' nodes are labelled."
            )
    grid = table.cells[np.ix_(*places)]
    grid = np.where(is_needed, grid, grid[is_needed][0])
    grid = symmetric(grid, pd.isna(grid) | (grid == 0) | ~is_needed, table.what, nodes)
    gaps = ~np.isfinite(grid) if grid.dtype.kind == "f" else pd.isna(grid)
    if len(found := np.argwhere(gaps & is_needed)):
        i, j = found[0]
        raise DataError(
            f"{table.what} has gaps: its value is missing or infinite for the pair "
            f"{nodes.pair(nodes.axes[0][i], nodes.axes[1][j])}. Every possible pair needs one."
        )
    filler = grid[is_needed][0]
    return nodes.square(np.where(is_needed, grid, filler), filler, "Values for each pair")
