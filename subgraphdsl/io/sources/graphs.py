"""networkx and igraph graphs. Neither package is imported: a graph brings its own methods.

Graph files come here too, so that an object gives what its file gives.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from subgraphdsl.core.arguments import option
from subgraphdsl.core.errors import DataError
from subgraphdsl.io.checks.margins import note_listed_margins
from subgraphdsl.io.formats.common import unescape
from subgraphdsl.io.guesses.weights import attribute_roles
from subgraphdsl.io.messages import count
from subgraphdsl.io.network import Network, PairValues, listed_network, node_name, whole_numbers
from subgraphdsl.io.nodes.labels import canonical
from subgraphdsl.io.notes import inform, warn
from subgraphdsl.io.options import Options
from subgraphdsl.io.sources.graph_nodes import (
    Columns,
    GraphNodes,
    are_labels,
    declared_sides,
    graph_nodes,
)
from subgraphdsl.io.tables.cells import objects
from subgraphdsl.io.tables.edges import groups
from subgraphdsl.io.tables.table import Column, Place
from subgraphdsl.io.tables.weights import PairRows, summed_tries, weighed
from subgraphdsl.networks.limits import check_nodes

_EDGE_KEYS = ("networkx_key", "_nx_multiedge_key")  # they only number the edges of one pair


def is_networkx(item: object) -> bool:
    return hasattr(item, "is_multigraph") and hasattr(item, "edges")


def is_igraph(item: object) -> bool:
    return hasattr(item, "get_edgelist") and hasattr(item, "vcount")


def read_networkx(graph: Any, name: str, options: Options) -> list[Network]:
    position = {node: k for k, node in enumerate(graph)}
    edges = list(graph.edges(data=True))
    pairs = _pairs([(position[u], position[v]) for u, v, _ in edges])
    # networkx keeps the defaults of GraphML and GEXF apart from the nodes and edges.
    of_nodes = as_columns(list(graph.nodes.values()), graph.graph.get("node_default", {}))
    of_edges = as_columns([data for _, _, data in edges], graph.graph.get("edge_default", {}))
    is_row = declared_sides(of_nodes, pairs, options)
    nodes = graph_nodes(len(graph), list(graph), of_nodes, is_row, name, options)
    return read_graph(nodes, pairs, of_edges, graph.is_directed(), name, options)


def read_igraph(graph: Any, name: str, options: Options) -> list[Network]:
    check_nodes(graph.vcount(), name)
    pairs = _pairs(graph.get_edgelist())
    of_nodes = {key: graph.vs[key] for key in graph.vs.attributes()}
    of_edges = {key: graph.es[key] for key in graph.es.attributes()}
    ids = _take_ids(of_nodes)
    if "weight" in of_edges and _absent_weight_is_one(options) and not options.allows_gaps:
        of_edges["weight"] = _without_nan(of_edges["weight"], name)
    is_row = declared_sides(of_nodes, pairs, options)
    nodes = graph_nodes(graph.vcount(), ids, of_nodes, is_row, name, options)
    return read_graph(nodes, pairs, of_edges, graph.is_directed(), name, options)


def _pairs(ends: list[tuple[int, int]]) -> NDArray:
    return np.array(ends, dtype=np.int64).reshape(-1, 2)


def as_columns(records: Sequence[Mapping], defaults: Mapping) -> dict[str, list]:
    """From the attributes of each node or edge, the values of each attribute."""
    keys = dict.fromkeys([*defaults, *(key for record in records for key in record)])
    return {str(key): [record.get(key, defaults.get(key)) for record in records] for key in keys}


def _take_ids(of_nodes: dict[str, list]) -> list | None:
    """Remove the attribute in which igraph keeps the ids of a networkx graph or of a file."""
    if "_nx_name" in of_nodes:
        return of_nodes.pop("_nx_name")
    ids = of_nodes.get("id", [])
    if not ids or not all(map(pd.api.types.is_scalar, ids)):
        return None
    if not are_labels([canonical(each) for each in ids]):
        return None
    # igraph's readers leave a file's character references, such as &#233;, as they are.
    for key, values in of_nodes.items():
        of_nodes[key] = [unescape(x, named=False) if isinstance(x, str) else x for x in values]
    return of_nodes.pop("id")


def _without_nan(weights: list, name: str) -> list:
    """igraph reads a weight that a file leaves out as NaN, so the two cannot be told apart."""
    is_nan = [isinstance(weight, float) and np.isnan(weight) for weight in weights]
    if any(is_nan):
        warn(
            f"the weight is NaN on {count(sum(is_nan), 'edge')}, which igraph also gives for no "
            "weight, so it counts as 1. If those pairs were not measured, give "
            f"{option('measured', 'filled')}.",
            name,
        )
    return [None if nan else weight for weight, nan in zip(weights, is_nan, strict=True)]


def _absent_weight_is_one(options: Options) -> bool:
    """As networkx takes it. Against a threshold, or as a count, 1 would be arbitrary."""
    return (
        options.threshold is None and options.trials is None and options.weight in (None, "weight")
    )


def read_graph(
    nodes: GraphNodes,
    pairs: NDArray,
    of_edges: Columns,
    directed: bool,
    name: str,
    options: Options,
) -> list[Network]:
    """`pairs` has the positions of an edge's ends in each row. Its attributes are as columns."""
    sources, targets = pairs.T
    labels = nodes.labels

    def place(k: int) -> str:
        return f"{name}: the edge {node_name(labels, sources[k])}, {node_name(labels, targets[k])}"

    columns = [
        Column(k, key, _cells(key, values, name, options))
        for k, (key, values) in enumerate(of_edges.items())
        if key not in _EDGE_KEYS or key in options.columns().values()
    ]
    weight = replicate = tries = None
    if len(sources):
        weight, replicate, of_tries = attribute_roles(columns, name, options)
        tries = None if of_tries is None else _tries(of_tries, place)
    listed = PairRows(sources, targets, replicate, directed)
    tries = None if tries is None else summed_tries(tries, weight, listed, options)
    is_edge = weighed(weight, len(sources), name, place, options, listed)
    networks = []
    for part, rows in groups(replicate, name, place):
        ends = sources[rows], targets[rows]
        if weight is not None:
            note_listed_margins((sources, targets), weight.values[0], rows, labels, part, options)
        edges = None if is_edge is None else is_edge[rows]
        network = listed_network(part, labels, nodes.n, ends, edges, options, directed=directed)
        if tries is not None:
            network = replace(network, tries=PairValues(*ends, tries[rows]))
        networks.append(replace(network, attributes=nodes.attributes, is_row=nodes.is_row))
    return networks


def _tries(column: Column, place: Place) -> NDArray:
    values, is_text = column.values
    if (lacking := is_text | np.isnan(values)).any():
        raise DataError(f"{place(int(lacking.argmax()))} has no number of tries in {column}.")
    return whole_numbers(values, lambda k: f"{place(k)}: {column}", "tries")


def _cells(key: str, values: list, name: str, options: Options) -> NDArray:
    if key == "weight" and _absent_weight_is_one(options) and any(x is None for x in values):
        inform("an edge without a weight has the weight 1.", name)
        values = [1 if value is None else value for value in values]
    return objects([str(value) if isinstance(value, np.ndarray) else value for value in values])
