"""GraphML, as networkx, igraph, graph-tool, Gephi, Cytoscape, yEd and Neo4j write it."""

from collections.abc import Iterator
from typing import Any
from xml.etree.ElementTree import Element

from subgraphdsl.core.errors import DataError
from subgraphdsl.io.formats.common import truth
from subgraphdsl.io.formats.markup import (
    ListedEdge,
    ListedNode,
    Listing,
    miscounts,
    note_arrows,
    note_skipped,
    parse_xml,
    read_listings,
    typed_value,
    unread_elements,
)
from subgraphdsl.io.messages import show
from subgraphdsl.io.network import Network
from subgraphdsl.io.options import Options

START = rb"(?is)\s*(<[?!].*?)?<(\w+:)?graphml\b"
_EDGE_DEFAULTS = {"directed": True, "undirected": False}
_KNOWN = {
    "graphml": {"desc", "key", "data", "graph"},
    "graph": {"desc", "key", "data", "node", "edge"},
    "node": {"desc", "data", "port"},
    "edge": {"desc", "data"},
}


def read_graphml(data: bytes, name: str, options: Options) -> list[Network]:
    root = parse_xml(data, name, "graphml")
    graphs = root.findall("graph")
    if len(graphs) < sum(1 for _ in root.iter("graph")):
        raise DataError(f"{name} holds nested graphs. Ungroup its nodes, and save one flat graph.")
    if root.find("graph/hyperedge") is not None:
        raise DataError(f"{name} holds hyperedges. Save edges that have two ends each.")
    of_node, of_edge = _KeyTable(root, "node"), _KeyTable(root, "edge")
    listings = [
        Listing(
            [ListedNode(node.get("id"), of_node.values(node)) for node in graph.findall("node")],
            [_edge(edge, of_edge) for edge in graph.findall("edge")],
            _EDGE_DEFAULTS.get(graph.get("edgedefault", "").strip().lower()),
        )
        for graph in graphs
    ]
    note_skipped(list(_skipped(root)), name)
    if all(listing.directed for listing in listings):
        drawn = root.findall("graph/edge/data//Arrows")
        heads = [(each.get("source") != "none", each.get("target") != "none") for each in drawn]
        note_arrows(heads, name, options)
    return read_listings(listings, name, options)


def _skipped(root: Element) -> Iterator[str]:
    yield from unread_elements(root, _KNOWN)
    for graph in root.findall("graph"):
        for tag in ("node", "edge"):
            yield from miscounts(graph.get(f"parse.{tag}s"), len(graph.findall(tag)), f"{tag}s")
        for edge in graph.findall("edge[@directed]"):
            if truth(edge.get("directed")) is None:
                yield f"an edge's direction {show(edge.get('directed'))}"


class _KeyTable:
    """The attributes that a file declares for its nodes, or for its edges."""

    def __init__(self, root: Element, domain: str) -> None:
        self.declared: dict[str, tuple[str, str | None]] = {}
        self.defaults: dict[str, Any] = {}
        # A key that is declared for something else still names data that use it.
        for key in sorted(root.findall("key"), key=lambda key: key.get("for") == domain):
            attribute, kind = key.get("attr.name", key.get("id", "")), key.get("attr.type")
            self.declared[key.get("id", "")] = attribute, kind
            default = typed_value(key.findtext("default"), kind)
            if default is not None and key.get("for", "all") in (domain, "all"):
                self.defaults[attribute] = default

    def values(self, element: Element) -> dict[str, Any]:
        found = dict(self.defaults)
        for data in element.findall("data"):
            key = data.get("key", "")
            attribute, kind = self.declared.get(key, (key, None))  # Neo4j leaves some undeclared
            if len(data) == 0:
                found[attribute] = typed_value(data.text, kind)
            elif label := data.findtext(".//NodeLabel", "").strip():  # in yEd's drawing of it
                found["label"] = label
        return {attribute: value for attribute, value in found.items() if value is not None}


def _edge(edge: Element, keys: _KeyTable) -> ListedEdge:
    directed = truth(edge.get("directed"))
    return ListedEdge(edge.get("source"), edge.get("target"), directed, keys.values(edge))
