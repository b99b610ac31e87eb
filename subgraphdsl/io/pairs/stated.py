"""A set of pairs as a user states it: a boolean matrix, a list of nodes, or (sources, targets)."""

import os
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from scipy import sparse

from subgraphdsl.core.arrays import Bools, Ints
from subgraphdsl.core.errors import DataError
from subgraphdsl.io.formats.columnar import as_frame, is_columnar, load_columnar
from subgraphdsl.io.messages import count, show, some
from subgraphdsl.io.nodes.labels import as_index, canonical
from subgraphdsl.io.nodes.lookup import NodeSet
from subgraphdsl.io.nodes.requested import nodes_in_file
from subgraphdsl.io.notes import collecting, warn
from subgraphdsl.io.options import Options, as_two, is_file
from subgraphdsl.io.pairs.value_tables import PairTable, read_pair_table, symmetric
from subgraphdsl.io.sources.option_tables import load_side_file, side_table
from subgraphdsl.io.tables.cells import is_binary, number, numbers, objects
from subgraphdsl.networks.pair_sets import PairSet

Members: TypeAlias = pd.Index | Bools
"""Labels, or a truth value for each node."""


@dataclass(frozen=True, eq=False)
class NodeLists:
    """The pairs from the sources to the targets; or among the sources, if there are no targets."""

    what: str
    sources: Members
    targets: Members | None = None

    def rosters(self) -> tuple[pd.Index | None, pd.Index | None]:
        sources, targets = (
            each if isinstance(each, pd.Index) else None for each in (self.sources, self.targets)
        )
        return sources, targets


Stated = NodeLists | PairTable


def read_stated(value: Any, what: str, known: pd.Index, options: Options) -> Stated:
    """`known` has the labels of the data."""
    if (frame := as_frame(value)) is not None:
        value = frame
    two = as_two(value)
    if two and all(_is_node_list(part, known) for part in two) and not _is_grid(value, known):
        return NodeLists(what, *(_members(part, what, known, options) for part in two))
    if isinstance(value, str | os.PathLike):
        is_matrix = _holds_matrix(value, what, options)
    else:
        is_matrix = (
            getattr(value, "ndim", 0) == 2 or sparse.issparse(value) or _is_grid(value, known)
        )
    if is_matrix:
        return read_pair_table(value, what, known, options).as_numbers()
    return NodeLists(what, _members(value, what, known, options))


def _is_node_list(value: Any, known: pd.Index) -> bool:
    if isinstance(value, str | os.PathLike):
        return is_file(value) and value not in known
    is_label = isinstance(value, tuple) and all(map(np.isscalar, value)) and value in known
    return isinstance(value, Iterable) and not is_label


def _is_grid(value: Any, known: pd.Index) -> bool:
    """Whether it is a matrix written as a list of rows. Two rows are two lists of nodes."""
    if not isinstance(value, list) or not all(isinstance(row, list) for row in value):
        return False
    return len(value) > 2 or len(value) == len(known) == 2


def _holds_matrix(path: str | os.PathLike, what: str, options: Options) -> bool:
    data, name = load_side_file(path, what)
    if data.startswith(b"\x93NUMPY"):
        return True
    if is_columnar(data):
        frame = load_columnar(data, name)
        return frame.shape[1] > 2 and all(dtype.kind in "biuf" for dtype in frame.dtypes.iloc[1:])
    try:
        with collecting():  # this only looks; any notes come when it is read
            table = side_table(data, name, Options(encoding=options.encoding))
    except DataError:
        return False  # such as labels that hold spaces, one on each line
    if table.width < 3 or not table.height:
        return False
    inner = objects([cell for row in table.sample for cell in row[1:]])
    values, is_text = numbers(inner)
    is_numeric = all(number(cell) is not None for cell in table.sample[-1][1:-1])
    return is_numeric and is_text.mean() < 0.3 and (is_binary(values) or table.width > 5)


def _members(value: Any, what: str, known: pd.Index, options: Options) -> Members:
    if isinstance(value, str | os.PathLike):
        return nodes_in_file(value, known, options)
    if isinstance(value, pd.Series) and value.dtype.kind == "b":
        value = value.index[value]
    if not isinstance(value, Iterable) or isinstance(value, bytes):
        raise DataError(
            f"{what} must be a boolean matrix, a list of nodes or (sources, targets), not "
            f"{show(value)}."
        )
    items = value.to_pylist() if hasattr(value, "to_pylist") else list(value)
    if items and all(isinstance(item, bool | np.bool_) for item in items):
        return np.array(items)
    labels = [canonical(item) for item in items]
    if len(labels) > 2 and set(labels) <= {0, 1}:
        raise DataError(f"{what} lists only 0 and 1. Give labels, or True or False for each node.")
    return as_index(list(dict.fromkeys(labels)))


def as_pair_set(
    stated: Stated, nodes: NodeSet, own: tuple[Ints, Ints] | None, options: Options
) -> PairSet:
    """`own` is the order of a network's rows and columns, which values without labels follow."""
    note_strangers(stated, nodes, options)
    if isinstance(stated, NodeLists):
        return _block(stated, nodes, own or nodes.axes)
    nodes.check_grid("Pairs given as a matrix")
    grid = stated.grid(stated.places(nodes, own), 0)
    if nodes.is_row is None:
        np.fill_diagonal(grid, 0)
    if not nodes.directed and nodes.is_row is None:
        if options.symmetrize and np.tril(grid == 1).any() and np.triu(grid == 1).any():
            grid = np.minimum(grid, grid.T)
        grid = symmetric(grid, (grid == 0) | pd.isna(grid), stated.what, nodes)
    if len(wrong := np.argwhere((grid != 0) & (grid != 1))):
        i, j = wrong[0]
        raise DataError(
            f"{stated.what} must hold only True and False, or 1 and 0, but has {show(grid[i, j])} "
            f"for the pair {nodes.pair(nodes.axes[0][i], nodes.axes[1][j])}."
        )
    return nodes.pair_set(grid == 1)


def _block(stated: NodeLists, nodes: NodeSet, own: tuple[Ints, Ints]) -> PairSet:
    if stated.targets is not None:
        sources = _marked(stated.sources, own[0], nodes, stated.what)
        return nodes.block(sources, _marked(stated.targets, own[1], nodes, stated.what))
    order = own[0] if nodes.is_row is None else np.concatenate(own)
    marked = _marked(stated.sources, order, nodes, stated.what)
    if nodes.is_row is not None:
        repeats = isinstance(stated.sources, pd.Index) and not nodes.index[marked].is_unique
        if repeats or (marked.any() and not nodes.block(marked, marked).size):
            fault = "labels that both sides have" if repeats else "the nodes of one side only"
            raise DataError(f"{stated.what} lists {fault}. Give it as a pair, (rows, columns).")
    return nodes.block(marked, marked)


def _marked(members: Members, order: Ints, nodes: NodeSet, what: str) -> Bools:
    if isinstance(members, pd.Index):
        return nodes.index.isin(members)
    if len(members) != len(order):
        raise DataError(
            f"{what} has {len(members):,} truth values for {count(len(order), 'node')}. Give one "
            "for each node, or list the labels."
        )
    marked = np.zeros(nodes.n + 1, dtype=bool)  # the last takes the nodes that were left out
    marked[order] = members
    return marked[:-1]


def note_strangers(stated: Stated, nodes: NodeSet, options: Options) -> None:
    for labels, axis in zip(stated.rosters(), nodes.axes, strict=True):
        if labels is None or not len(labels):
            continue
        is_flat = isinstance(stated, NodeLists) and stated.targets is None
        ours = nodes.index if is_flat else nodes.index[axis]
        strangers = labels[~labels.isin(ours)]
        if len(strangers) == len(labels):
            raise DataError(
                f"{stated.what} names {some(labels)}, and none of them is among the nodes, "
                f"{some(ours)}. Spell them alike."
            )
        if len(strangers) and options.nodes is None:
            text = f"{stated.what} names nodes that the data lack, which were ignored"
            warn(f"{text}: {some(strangers)}.")
