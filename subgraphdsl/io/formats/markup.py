"""What GraphML, GML and GEXF share: each lists nodes and edges, with attributes.

networkx's own readers are not used. They refuse a file over an attribute of a type that they do
not know, or over an edge with a direction of its own, and drop all but its first graph.
"""

from collections.abc import Hashable
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element, ParseError, XMLParser

from subgraphdsl.core.arguments import option
from subgraphdsl.core.errors import DataError
from subgraphdsl.core.extras import require
from subgraphdsl.io.formats.common import truth, typed
from subgraphdsl.io.messages import show, some
from subgraphdsl.io.network import Network
from subgraphdsl.io.notes import inform, warn
from subgraphdsl.io.options import Options
from subgraphdsl.io.sources.graphs import read_networkx

_NUMERIC = {"byte", "short", "int", "integer", "long", "float", "double", "bigdecimal"}


class ListedNode(NamedTuple):
    id: Hashable
    attributes: dict[str, Any]


class ListedEdge(NamedTuple):
    source: Hashable
    target: Hashable
    directed: bool | None  # None if it follows the graph
    attributes: dict[str, Any]


class Listing(NamedTuple):
    """One graph, as a file states it."""

    nodes: list[ListedNode]
    edges: list[ListedEdge]
    directed: bool | None  # None if the file does not say


def read_listings(listings: list[Listing], name: str, options: Options) -> list[Network]:
    """Each graph of a file is a replicate."""
    networkx = require("networkx", extra="graphs", purpose=f"Reading {name}")
    if not listings:
        raise DataError(f"{name} holds no graph. Save the network in it again.")
    networks = []
    for r, listing in enumerate(listings):
        part = name if len(listings) == 1 else f"{name}: graph {r + 1}"
        directed, are_arcs = _directions(listing, part, options)
        graph = networkx.MultiDiGraph() if directed else networkx.MultiGraph()
        _add_nodes(graph, listing, part)
        for edge, is_arc in zip(listing.edges, are_arcs, strict=True):
            graph.add_edges_from([(edge.source, edge.target, edge.attributes)])
            if directed and not is_arc:
                graph.add_edges_from([(edge.target, edge.source, edge.attributes)])
        networks += read_networkx(graph, part, options)
    return networks


def _directions(listing: Listing, name: str, options: Options) -> tuple[bool, list[bool]]:
    """Whether the graph is directed, and which of its edges are arcs."""
    default = listing.directed
    if default is None:
        default = bool(options.directed or options.symmetrize)
        is_open = any(edge.directed is None for edge in listing.edges)
        if is_open and options.directed is None and not options.symmetrize:
            warn(
                "it does not say whether its edges are directed, so they were read as undirected. "
                f"Give {option('directed', True)} if they are.",
                name,
            )
    are_arcs = [default if edge.directed is None else edge.directed for edge in listing.edges]
    if any(are_arcs) and not all(are_arcs):
        inform("each undirected edge among its arcs was read as two arcs.", name)
    return (any(are_arcs) if are_arcs else default), are_arcs


def _add_nodes(graph: Any, listing: Listing, name: str) -> None:
    for node in listing.nodes:
        if node.id is None:
            raise DataError(f"{name} has a node without an id. Give each node one.")
        earlier = graph.nodes[node.id] if node.id in graph else {}
        if any(node.attributes.get(key, value) != value for key, value in earlier.items()):
            raise DataError(f"{name} has two nodes with the id {show(node.id)}. Give each its own.")
        graph.add_nodes_from([(node.id, node.attributes)])
    ends = dict.fromkeys(end for edge in listing.edges for end in (edge.source, edge.target))
    if None in ends:
        raise DataError(f"{name} has an edge without a source or a target. Give each edge both.")
    if unlisted := [end for end in ends if end not in graph]:
        text = f"its edges name nodes that it does not list, which were added: {some(unlisted)}."
        warn(text, name)
        graph.add_nodes_from(unlisted)


def parse_xml(data: bytes, name: str, tag: str) -> Element:
    """Without namespaces. The parser never follows a DTD, a schema or a link."""
    if b"<!ENTITY" in data:  # entities can unpack to any size, or name other files
        raise DataError(f"{name} declares XML entities, which are not read. Remove them.")
    parser = XMLParser(encoding="utf-8")  # as the data now are, whatever they declare
    try:
        parser.feed(data.lstrip())
    except ParseError as error:
        raise DataError(f"{name} is not well-formed XML ({error}). Correct it there.") from error
    try:
        root = parser.close()
    except ParseError as error:
        raise DataError(
            f"{name} ends before its XML does, so it is truncated. Save or copy it again."
        ) from error
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    if root.tag != tag:
        raise DataError(
            f"{name} is not GraphML or GEXF. To read the data, save it as one of those, or as an "
            "edge list."
        )
    return root


def typed_value(text: str | None, kind: str | None) -> object:
    """A value of its declared type. One that is not of it, or of an unknown type, stays text."""
    if text is None or not text.strip():
        return None
    if kind == "boolean" and truth(text) is not None:
        return truth(text)
    if kind not in _NUMERIC:
        return text
    if "0x" in text:  # graph-tool writes floats in hexadecimal
        try:
            return float.fromhex(text)
        except (ValueError, OverflowError):
            return text
    return typed(text.strip())
