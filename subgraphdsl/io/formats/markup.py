"""What GraphML, GML and GEXF share: each lists nodes and edges, with attributes.

networkx's own readers are not used. They refuse a file over an attribute of a type that they do
not know, or over an edge with a direction of its own, and drop all but its first graph.
"""

from collections.abc import Collection, Hashable, Iterator
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element, ParseError, XMLParser

from subgraphdsl.core.arguments import option
from subgraphdsl.core.errors import DataError
from subgraphdsl.core.extras import require
from subgraphdsl.io.formats.common import truth, typed
from subgraphdsl.io.messages import show, some
from subgraphdsl.io.network import Network
from subgraphdsl.io.nodes.exclusion import confirms_nodes
from subgraphdsl.io.notes import guessed, inform, warn
from subgraphdsl.io.options import Options
from subgraphdsl.io.sources.graphs import read_networkx

_INTEGERS = {"byte", "short", "int", "integer", "long", "biginteger"}
_NUMERIC = _INTEGERS | {"float", "double", "bigdecimal"}


class ListedNode(NamedTuple):
    id: Hashable
    attributes: dict[str, Any]
    parent: Hashable = None  # the id of the node that contains it
    is_group: bool = False  # if the file says so, even of one that contains nothing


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
        _add_nodes(graph, _without_groups(listing, part, options), part)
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
            guessed(name, "directed", False, "The file does not say, and that is the default.")
            warn(
                "it does not say whether its edges are directed, so they were read as undirected. "
                f"Give {option('directed', True)} if they are.",
                name,
            )
    are_arcs = [default if edge.directed is None else edge.directed for edge in listing.edges]
    if any(are_arcs) and not all(are_arcs):
        inform("each undirected edge among its arcs was read as two arcs.", name)
    return (any(are_arcs) if are_arcs else default), are_arcs


def _without_groups(listing: Listing, name: str, options: Options) -> Listing:
    """A node that only contains others is a cluster or a box, and becomes their attribute."""
    parents = {node.parent for node in listing.nodes} - {None}
    groups = {
        node.id: node.attributes.get("label") or node.id
        for node in listing.nodes
        if node.is_group or node.id in parents
    }
    if not groups:
        return listing
    ends = {end for edge in listing.edges for end in (edge.source, edge.target)}
    left_out = {} if confirms_nodes(options) else {k: v for k, v in groups.items() if k not in ends}
    if left_out:
        inform(
            f"{some(left_out.values())} only group other nodes, and were read as their attribute "
            f"'group'. To count them as nodes, give {option('exclude', 'none')}.",
            name,
        )
    if options.exclude is None and (linked := [groups[key] for key in groups if key in ends]):
        warn(
            f"{some(linked)} group other nodes, but have edges, so were read as nodes too. To "
            f'leave them out, give {option("exclude=")}; "none" confirms that they are nodes.',
            name,
        )
    nodes = [
        node._replace(attributes={"group": groups.get(node.parent), **node.attributes})
        for node in listing.nodes
        if node.id not in left_out
    ]
    return listing._replace(nodes=nodes)


def note_skipped(parts: Collection[str], name: str) -> None:
    """For whatever a file holds that could change the network, and that is not read."""
    if parts:
        warn(
            f"skipped {some(list(dict.fromkeys(parts)), quote=False)}, which could change the "
            "network. Check it, or save one flat graph of nodes and edges.",
            name,
        )


def note_arrows(heads: Collection[tuple[bool, bool]], name: str, options: Options) -> None:
    """`heads` says of each arc whether its drawing has an arrow at its source, and at its target.

    yEd saves every line as an arc, in the direction in which it happened to be drawn.
    """
    n_odd = sum(each != (False, True) for each in heads)
    if n_odd and options.directed is None and not options.symmetrize:
        warn(
            f"its edges are saved as arcs, but {n_odd:,} of them are drawn with no arrow, with two "
            f"or backwards. If the network is undirected, give {option('symmetrize', 'or')}; "
            f"{option('directed', True)} confirms the arcs as saved.",
            name,
        )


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


def unread_elements(root: Element, known: dict[str, set[str]]) -> Iterator[str]:
    """`known` has, for each tag that is searched, the children that are read or do no harm."""
    pending = [root]
    while pending:
        parent = pending.pop()
        for child in parent:
            if child.tag not in known[parent.tag]:
                yield f"<{child.tag}> in <{parent.tag}>"
            elif child.tag in known:
                pending.append(child)


def miscounts(stated: str | None, n: int, what: str) -> list[str]:
    """A file may state how many nodes or edges it has."""
    is_wrong = stated is not None and stated.strip().isdecimal() and typed(stated) != n
    return [f"its count of {stated} {what}, where it lists {n}"] if is_wrong else []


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
