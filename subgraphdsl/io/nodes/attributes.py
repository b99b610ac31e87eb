"""Node attributes: from tables and from graphs, to a row for each node."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from subgraphdsl.core.arguments import option
from subgraphdsl.core.arrays import Bools, Ints
from subgraphdsl.core.errors import DataError
from subgraphdsl.io.checks.spellings import note_levels
from subgraphdsl.io.messages import count, show, some
from subgraphdsl.io.nodes.alignment import Placed
from subgraphdsl.io.nodes.attribute_tables import NodeTable, column_cells
from subgraphdsl.io.nodes.lookup import NodeSet
from subgraphdsl.io.notes import inform
from subgraphdsl.io.options import Options
from subgraphdsl.io.sources.option_tables import typed
from subgraphdsl.io.tables.cells import objects
from subgraphdsl.networks.replicates import COLUMN, ROW, SIDE

_ATTRIBUTES = option("attributes=")


def node_attributes(
    placed: Sequence[Placed], tables: Sequence[NodeTable], options: Options
) -> pd.DataFrame | None:
    """A table's attribute replaces a graph's of the same name."""
    nodes = placed[0].nodes
    columns = _from_graphs(placed)
    given: dict[str, NDArray] = {}
    has_row = np.zeros(nodes.n, dtype=bool)
    for table in tables:
        positions = _positions(table, placed, options)
        has_row[positions[positions >= 0]] = True
        for title, values in table.columns.items():
            column = given.setdefault(title, np.full(nodes.n, None))
            if (node := _fill(column, positions, values)) is not None:
                raise DataError(
                    f"{table.name} has several rows for the node {show(nodes.labels[node])}, "
                    f"which differ in {show(title)}. Keep one row for each node."
                )
    if nodes.is_row is not None:  # a table may well be of one side alone
        for side in (nodes.is_row, ~nodes.is_row):
            has_row[side] |= not has_row[side].any()
    if given and not has_row.all():
        inform(
            f"The attributes are missing for {count(int((~has_row).sum()), 'node')} without a "
            f"row: {some(nodes.index[~has_row])}."
        )
    frame = {title: typed(values, parse=False) for title, values in (columns | given).items()}
    for title, values in frame.items():
        note_levels(title, values)
    if nodes.is_row is not None:
        _note_one_sided(frame, nodes.is_row)
        if frame.pop(SIDE, None) is not None:
            inform(f"The graph's attribute {SIDE!r} was replaced by the two sides.")
        frame = {SIDE: objects([COLUMN, ROW])[nodes.is_row.astype(int)], **frame}
    return pd.DataFrame(frame, index=nodes.index) if frame else None


def _note_one_sided(columns: dict[str, NDArray], is_row: Bools) -> None:
    """Such an attribute is missing on the whole other side, where a formula cannot use it."""
    for side, others in ((ROW, ~is_row), (COLUMN, is_row)):
        titles = [
            title
            for title, values in columns.items()
            if pd.isna(values[others]).all() and not pd.isna(values[~others]).all()
        ]
        if titles:
            inform(f"Only the {side}s have the attributes {some(titles)}.")


def _fill(column: NDArray, positions: Ints, values: NDArray) -> int | None:
    """Write the values that are not missing. Returns a node that gets two different ones."""
    kept = (positions >= 0) & ~pd.isna(values)
    positions, values = positions[kept], values[kept].astype(object)
    is_new = pd.isna(column[positions])
    column[positions[is_new]] = values[is_new]
    differs = column[positions] != values
    return int(positions[differs.argmax()]) if differs.any() else None


def _from_graphs(placed: Sequence[Placed]) -> dict[str, NDArray]:
    columns: dict[str, NDArray] = {}
    unsteady: dict[str, None] = {}
    done = set()
    for each in placed:
        frame = each.network.attributes
        if frame is None or id(frame) in done:
            continue
        done.add(id(frame))
        for title, values in frame.items():
            if str(title) not in columns:
                columns[str(title)] = np.full(each.nodes.n, None)
            cells = typed(column_cells(values), parse=False)
            if _fill(columns[str(title)], each.positions, cells) is not None:
                unsteady[str(title)] = None
    if unsteady:
        inform(
            f"Left out the node attributes that differ between replicates: {some(unsteady)}. To "
            f"use one, give it with {_ATTRIBUTES}."
        )
    return {title: values for title, values in columns.items() if title not in unsteady}


def _positions(table: NodeTable, placed: Sequence[Placed], options: Options) -> Ints:
    """The node of each row of a table, or -1."""
    nodes = placed[0].nodes
    if table.labels is None:
        return _in_order(table, placed[0])
    if nodes.is_row is None:
        positions = nodes.index.get_indexer(table.labels)
    else:
        positions = _on_either_side(table, table.labels, nodes)
    if len(unknown := table.labels[positions < 0]):
        is_open = options.nodes is None and all(each.network.kind == "edges" for each in placed)
        advice = f" If they are isolated nodes, give the table as {option('nodes=')} too."
        inform(
            f"ignored {count(len(unknown), 'row')} for nodes that are not in the networks: "
            f"{some(unknown)}.{advice if is_open and nodes.is_row is None else ''}",
            table.name,
        )
    return positions


def _on_either_side(table: NodeTable, labels: pd.Index, nodes: NodeSet) -> Ints:
    as_row, as_column = (
        np.append(axis, -1)[nodes.index[axis].get_indexer(labels)] for axis in nodes.axes
    )
    if table.is_row is not None:
        return np.where(table.is_row, as_row, as_column)
    if (on_both := (as_row >= 0) & (as_column >= 0)).any():
        raise DataError(
            f"{table.name}: both a row and a column of the networks are called "
            f'{some(labels[on_both][:1])}. Add a column {SIDE!r}, with "{ROW}" or "{COLUMN}" for '
            "each node, or give a pair of tables: (rows, columns)."
        )
    return np.maximum(as_row, as_column)


def _in_order(table: NodeTable, first: Placed) -> Ints:
    nodes, network = first.nodes, first.network
    orders: list[Ints] = [np.arange(nodes.n)]
    if network.labels is None:
        orders.insert(0, first.positions)
    elif nodes.is_row is None and nodes.index.dtype.kind == "i":
        orders = [nodes.index.get_indexer(pd.RangeIndex(max(nodes.n, len(network.own_labels()))))]
    if table.is_row is not None and nodes.is_row is not None:
        if table.is_row.all() or not table.is_row.any():
            orders = [nodes.axes[0 if table.is_row.all() else 1]]
        elif network.labels is None and 2 * table.height == network.n_nodes:
            orders = [first.positions[: table.height]]  # a square matrix of all the nodes
    for order in orders:
        if len(order) == table.height:
            return order
    raise DataError(
        f"{table.name} has {count(table.height, 'row')} for {count(len(orders[0]), 'node')}, and "
        "no column of their labels. Give one row for each node, in order."
    )
