"""Node attributes that are given apart from the networks, in something other than a text table."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from subgraphdsl.core.errors import DataError
from subgraphdsl.io.formats.choice import read_file
from subgraphdsl.io.formats.columnar import as_frame, load_columnar
from subgraphdsl.io.formats.pajek_project import vertex_values
from subgraphdsl.io.formats.pajek_sections import split_sections
from subgraphdsl.io.network import Network
from subgraphdsl.io.options import Options, is_file
from subgraphdsl.io.sources.decoding import to_utf8
from subgraphdsl.io.sources.files import load, suffix
from subgraphdsl.io.sources.graphs import is_igraph, is_networkx, read_igraph, read_networkx
from subgraphdsl.io.tables.cells import objects

_GRAPH_FILES = (".graphml", ".gml", ".gexf", ".net", ".paj")


def attribute_frame(
    value: Any, networks: Sequence[Network], options: Options
) -> pd.DataFrame | None:
    """From a graph, a Pajek partition or vector, or a table of any library; else None."""
    for_nodes = Options(weight="none", replicate="none", encoding=options.encoding)
    if is_networkx(value) or is_igraph(value):
        read, name = (read_networkx if is_networkx(value) else read_igraph), "The attributes' graph"
        return _of_graph(read(value, name, for_nodes)[0], name)
    if not isinstance(value, str | os.PathLike):
        return as_frame(value)
    path = Path(os.path.expanduser(value))
    name, extension = path.name, suffix(path.name)
    if not is_file(value):
        return None
    if extension in (".parquet", ".feather", ".arrow"):
        return load_columnar(load(path, name), name)
    if extension in (".clu", ".vec"):
        return _of_vertices(to_utf8(load(path, name), name, options)[0], name, networks)
    if extension in _GRAPH_FILES:
        return _of_graph(read_file(load(path, name), name, name, for_nodes)[0], name)
    return None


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
