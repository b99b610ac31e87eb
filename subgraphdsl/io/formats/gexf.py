"""Gephi's GEXF, versions 1.1 to 1.3."""

from typing import Any
from xml.etree.ElementTree import Element

from subgraphdsl.core.errors import DataError
from subgraphdsl.io.formats.common import by_key, note_times
from subgraphdsl.io.formats.markup import (
    ListedEdge,
    ListedNode,
    Listing,
    parse_xml,
    read_listings,
    typed_value,
)
from subgraphdsl.io.network import Network
from subgraphdsl.io.options import Options

START = rb"(?is)\s*(<[?!].*?)?<(\w+:)?gexf\b"
_IS_ARC = {"directed": True, "undirected": False, "mutual": False}
_TIMES = ("start", "end", "startopen", "endopen", "timestamp", "timestamps", "intervals")


def read_gexf(data: bytes, name: str, options: Options) -> list[Network]:
    root = parse_xml(data, name, "gexf")
    if root.find(".//node/nodes") is not None:
        raise DataError(f"{name} holds nested nodes. Ungroup them, and save one flat graph.")
    listings = [_listing(graph, name, options) for graph in root.findall("graph")]
    return read_listings(listings, name, options)


def _listing(graph: Element, name: str, options: Options) -> Listing:
    nodes, edges = graph.findall("nodes/node"), graph.findall("edges/edge")
    if len({_times(element) for element in [*nodes, *edges]} - {()}) > 1:
        note_times(name, options)
    of_node, of_edge = _AttributeTable(graph, "node"), _AttributeTable(graph, "edge")
    listed_edges = []
    for edge in edges:
        attributes = of_edge.values(edge)
        if (weight := typed_value(edge.get("weight"), "double")) is not None:
            attributes["weight"] = weight
        is_arc = _IS_ARC.get(edge.get("type", "").lower())
        listed_edges.append(ListedEdge(edge.get("source"), edge.get("target"), is_arc, attributes))
    # Gephi leaves out a weight of 1, which is the format's default.
    if any("weight" in edge.attributes for edge in listed_edges):
        for listed in listed_edges:
            listed.attributes.setdefault("weight", 1)
    return Listing(
        [ListedNode(node.get("id"), of_node.values(node)) for node in nodes],
        listed_edges,
        _IS_ARC.get(graph.get("defaultedgetype", "undirected").lower()),
    )


def _times(element: Element) -> tuple:
    spans = [element, *element.findall("spells/spell"), *element.findall("slices/slice")]
    return tuple((key, span.get(key)) for span in spans for key in _TIMES if key in span.attrib)


class _AttributeTable:
    """The attributes that a graph declares for its nodes, or for its edges."""

    def __init__(self, graph: Element, domain: str) -> None:
        self.declared: dict[str, tuple[str, str | None]] = {}
        self.defaults: dict[str, Any] = {}
        for attribute in graph.findall(f"attributes[@class='{domain}']/attribute"):
            key, kind = attribute.get("id", ""), attribute.get("type")
            title = "weight" if key == "weight" else attribute.get("title", key)
            self.declared[key] = title, kind
            if (default := typed_value(attribute.findtext("default"), kind)) is not None:
                self.defaults[title] = default

    def values(self, element: Element) -> dict[str, Any]:
        stated = []
        for each in element.findall("attvalues/attvalue"):
            key = each.get("for", each.get("id", ""))
            title, kind = self.declared.get(key, (key, None))
            if (value := typed_value(each.get("value"), kind)) is not None:
                stated.append((title, value))
        label = {"label": element.get("label")} if "label" in element.attrib else {}
        return self.defaults | label | by_key(stated)
