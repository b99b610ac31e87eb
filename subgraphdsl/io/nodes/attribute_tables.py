"""A table of node attributes, from a file, a graph or a table in memory."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from subgraphdsl.core.arguments import option
from subgraphdsl.core.arrays import Bools
from subgraphdsl.core.errors import DataError
from subgraphdsl.io.checks.spellings import note_thousands
from subgraphdsl.io.formats.columnar import as_frame, is_columnar, load_columnar
from subgraphdsl.io.formats.pajek_project import split_sections, vertex_values
from subgraphdsl.io.formats.registry import read_file
from subgraphdsl.io.guesses.names import NODE, UNTITLED
from subgraphdsl.io.messages import needs_option, show, some
from subgraphdsl.io.network import Network
from subgraphdsl.io.nodes.alignment import labels_in
from subgraphdsl.io.nodes.labels import as_index, canonical
from subgraphdsl.io.notes import collecting, warn
from subgraphdsl.io.options import Options, as_two, is_file
from subgraphdsl.io.sources.decoding import to_utf8
from subgraphdsl.io.sources.files import load, suffix
from subgraphdsl.io.sources.graphs import is_igraph, is_networkx, read_igraph, read_networkx
from subgraphdsl.io.sources.option_tables import load_side_file, side_table, typed
from subgraphdsl.io.tables.cells import fold, is_counter, objects, text
from subgraphdsl.networks.replicates import COLUMN, ROW, SIDE

_ATTRIBUTES = option("attributes=")
_GRAPH_FILES = (".graphml", ".gml", ".gexf", ".net", ".paj")


@dataclass(frozen=True, eq=False)
class NodeTable:
    name: str
    height: int
    labels: pd.Index | None  # None if its rows follow the nodes
    columns: dict[str, NDArray]
    is_row: Bools | None  # if it says on which side each node is


def read_node_tables(networks: Sequence[Network], options: Options) -> list[NodeTable]:
    """One table; or, if bipartite, perhaps one for the rows and one for the columns."""
    if options.attributes is None:
        return []
    known = labels_in(networks)
    if options.bipartite and (two := as_two(options.attributes)):
        return [
            _node_table(value, side, networks, known, options)
            for value, side in zip(two, (ROW, COLUMN), strict=True)
            if _is_given(value)
        ]
    return [_node_table(options.attributes, None, networks, known, options)]


def read_attributes(value: Any, *, bipartite: bool | None = None) -> pd.DataFrame:
    """Attributes with no network to match them to. The column of labels is one of them."""
    options, nobody = Options(bipartite=bipartite), as_index([])
    parts = [(value, None)]
    if bipartite and (two := as_two(value)):
        parts = list(zip(two, (ROW, COLUMN), strict=True))  # type: ignore[arg-type]
    frames = []
    for part, side in parts:
        if side is not None and not _is_given(part):
            continue
        table = _node_table(part, side, [], nobody, options)
        frames.append(pd.DataFrame(table.columns))
        if table.is_row is not None:
            frames[-1][SIDE] = np.where(table.is_row, ROW, COLUMN)
    return pd.concat(frames, ignore_index=True)


def _is_given(table: Any) -> bool:
    """A side without attributes is None in a pair, and is left blank in a flag."""
    return table is not None and not (isinstance(table, str) and not table)


def _node_table(
    value: Any, side: str | None, networks: Sequence[Network], known: pd.Index, options: Options
) -> NodeTable:
    is_bare = all(network.labels is None for network in networks)
    if (frame := _as_frame(value, networks, options)) is not None:
        value = frame
    is_path = isinstance(value, str | os.PathLike)
    name, titles, cells = _in_file(value, known, options) if is_path else _in_memory(value)
    key = _label_column(titles, cells, known, is_bare, name)
    labels = None if key is None else as_index([canonical(cell) for cell in cells[key]])
    columns: dict[str, NDArray] = {}
    for k, (title, column) in enumerate(zip(titles, cells, strict=True)):
        if k == key:
            continue
        if fold(title) in UNTITLED:
            if k and any(map(text, column)):  # the first may be a saved row index
                note = f"column {k} (from 0) has no name, and was ignored. Check its header."
                warn(note, name)
            continue
        if title in columns:
            raise DataError(f"{name} has two columns called {show(title)}. Rename one.")
        columns[title] = typed(column, parse=is_path)
        if is_path and columns[title].dtype.kind == "f":
            note_thousands(title, list(map(text, dict.fromkeys(column.tolist()))), name)
    is_row = None if side is None else np.full(len(cells[0]), side == ROW)
    if options.bipartite and SIDE in columns:
        sides = columns.pop(SIDE)
        if not set(sides.tolist()) <= {ROW, COLUMN}:
            raise DataError(
                f'{name}: in a bipartite network, the attribute {SIDE!r} is "{ROW}" or "{COLUMN}" '
                f"for each node, not {some(pd.unique(sides))}. Correct or rename that column."
            )
        is_row = sides == ROW
    if not columns and is_row is None:
        raise DataError(f"{name} has no named column of attributes. Give it a header.")
    return NodeTable(name, len(cells[0]), labels, columns, is_row)


def _as_frame(value: Any, networks: Sequence[Network], options: Options) -> pd.DataFrame | None:
    """From a graph, a Pajek partition or vector, or a table of any library; else None."""
    for_nodes = Options(weight="none", replicate="none", encoding=options.encoding)
    if is_networkx(value) or is_igraph(value):
        read, name = (read_networkx if is_networkx(value) else read_igraph), "The attributes' graph"
        with collecting():  # notes on its edges do not matter
            return _of_graph(read(value, name, for_nodes)[0], name)
    if not isinstance(value, str | os.PathLike):
        return as_frame(value)
    path = Path(os.path.expanduser(value))
    name, extension = path.name, suffix(path.name)
    if not is_file(value):
        return None
    if extension in (".clu", ".vec"):
        return _of_vertices(to_utf8(load(path, name), name, options)[0], name, networks)
    if extension in _GRAPH_FILES:
        with collecting():
            return _of_graph(read_file(load(path, name), name, name, for_nodes)[0], name)
    data = load(path, name) if path.is_file() else b""  # a pipe can be read only once
    return load_columnar(data, name) if is_columnar(data) or extension == ".parquet" else None


def _of_graph(graph: Network, name: str) -> pd.DataFrame:
    if graph.attributes is None:
        raise DataError(f"{name} has no attributes of its nodes. Give a table of them.")
    return _by_label(graph.attributes, graph)


def _of_vertices(data: bytes, name: str, networks: Sequence[Network]) -> pd.DataFrame:
    """A partition or a vector is named after its file, and follows the order of the vertices."""
    sections = [each for each in split_sections(data.decode(), name) if each.kind == "vertices"]
    if len(sections) != 1:
        raise DataError(f"{name} must have one *Vertices line, and then a value on each line.")
    values = vertex_values(sections[0], name)
    frame = pd.DataFrame({name.partition(".")[0]: objects(values)})
    if not networks:
        return frame
    first = networks[0]
    in_one_order = all(each.own_labels().equals(first.own_labels()) for each in networks)
    if first.kind == "edges" or len(values) != first.n_nodes or not in_one_order:
        raise DataError(
            f"{name} has no labels, so each network must list the same {len(values):,} nodes in "
            "the same order. Give a table with a column of labels instead."
        )
    return _by_label(frame, first)


def _by_label(frame: pd.DataFrame, network: Network) -> pd.DataFrame:
    """The labels are the index, and so are no attribute."""
    return frame if network.labels is None else frame.set_axis(network.labels.rename("node"))


def _in_file(path: Any, known: pd.Index, options: Options) -> tuple[str, list[str], list[NDArray]]:
    table = side_table(*load_side_file(path, "The table of attributes"), options)
    if table.width > 1 and not table.names[-1] and all(table.names[:-1]):
        table = table.shifted()  # R gives its row names no title
    cells = [table.spelled(k) for k in range(table.width)]
    first = canonical(table.names[0])
    if first in known and first not in set(map(canonical, cells[0])):
        raise DataError(
            f"{table.name} starts with the node {show(first)}, so its attributes have no names. "
            "Add a header, such as: node,class."
        )
    return table.name, table.names, cells


def _in_memory(value: Any) -> tuple[str, list[str], list[NDArray]]:
    """An index comes first, as a column, unless it only counts the rows."""
    if isinstance(value, pd.Series) and value.name is not None:
        value = value.to_frame()
    if isinstance(value, Mapping):
        try:
            value = pd.DataFrame(dict(value))
        except ValueError:
            value = None
    if not isinstance(value, pd.DataFrame):
        raise needs_option(
            f"{_ATTRIBUTES} must be a file, a DataFrame, a named Series, or a dict of attributes "
            "such as {'class': {'Ann': '4B', 'Bob': '4C'}}."
        )
    titles = [text(title) for title in value.columns]
    columns: list = [column for _, column in value.items()]
    if not value.index.equals(pd.RangeIndex(len(value))) or value.index.name is not None:
        titles.insert(0, "" if value.index.name is None else text(value.index.name))
        columns.insert(0, value.index.to_flat_index())
    return "The table of attributes", titles, [column_cells(column) for column in columns]


def column_cells(column: pd.Series | pd.Index) -> NDArray:
    is_plain = isinstance(column.dtype, np.dtype) and column.dtype.kind in "biuf"
    return column.to_numpy() if is_plain else objects(column.tolist())


def _label_column(
    titles: list[str], cells: list[NDArray], known: pd.Index, is_bare: bool, name: str
) -> int | None:
    """The column that names most nodes; None if the rows must be taken in order."""
    is_numbered = known.dtype.kind == "i" and is_counter(np.sort(known.to_numpy()), (0,))
    merits = {}
    for k, (title, column) in enumerate(zip(titles, cells, strict=True)):
        if not all(map(pd.api.types.is_hashable, column)):
            continue
        labels = as_index([canonical(cell) for cell in column])
        is_named = fold(title) in NODE
        n_found = int(known.isin(labels).sum())
        if is_bare:  # its labels are positions, which other numbers equal by chance
            fits = n_found == len(known) and (is_named or not title)
        else:
            is_distinct = labels.is_unique and 2 * n_found > min(len(labels), len(known))
            fits = n_found > 0 and (is_named or is_distinct or (k == 0 and not is_numbered))
        if fits:
            only_counts = labels.dtype.kind == "i" and is_counter(labels.to_numpy())
            merits[k] = (bool(title) or not only_counts, n_found, is_named, -k)
    if merits:
        return max(merits, key=merits.__getitem__)
    if is_bare or is_numbered:
        return None
    raise needs_option(
        f"{name} has no column, and no index, with the labels of the nodes ({some(known)}). Add "
        f"one, spelled as in the networks, so that {_ATTRIBUTES} can be matched to them."
    )
