"""Gephi's GEXF, versions 1.1 to 1.3."""

import math
from collections.abc import Iterator
from typing import Any
from xml.etree.ElementTree import Element

from subgraphdsl.core.arguments import option
from subgraphdsl.io.formats.common import by_key, note_times
from subgraphdsl.io.formats.markup import (
    ListedEdge,
    ListedNode,
    Listing,
    miscounts,
    note_skipped,
    parse_xml,
    read_listings,
    typed_value,
    unread_elements,
)
from subgraphdsl.io.messages import needs_option, show, some
from subgraphdsl.io.network import Network
from subgraphdsl.io.notes import warn
from subgraphdsl.io.options import Options

START = rb"(?is)\s*(<[?!].*?)?<(\w+:)?gexf\b"
_IS_ARC = {"directed": True, "undirected": False, "mutual": False}
_NO_KIND = "unnamed"
_TIMES = ("start", "end", "startopen", "endopen", "timestamp", "timestamps", "intervals")
_DETAILS = {"attvalues", "spells", "slices", "color", "position", "size", "shape", "thickness"}
_KNOWN = {
    "gexf": {"meta", "graph"},
    "graph": {"attributes", "nodes", "edges"},
    "nodes": {"node"},
    "edges": {"edge"},
    "node": _DETAILS | {"nodes", "edges"},
    "edge": _DETAILS,
}


def read_gexf(data: bytes, name: str, options: Options) -> list[Network]:
    root = parse_xml(data, name, "gexf")
    note_skipped(list(_skipped(root)), name)
    listings = [_listing(graph, name, options) for graph in root.findall("graph")]
    return read_listings(listings, name, options)


def _skipped(root: Element) -> Iterator[str]:
    yield from unread_elements(root, _KNOWN)
    for tag in ("node", "edge"):
        for listed in root.findall(f"graph/{tag}s"):
            if len(listed) == len(listed.findall(f".//{tag}")):  # else it may count either level
                yield from miscounts(listed.get("count"), len(listed), f"{tag}s")
    for edge in root.findall(".//edge[@type]"):
        if edge.get("type", "").lower() not in _IS_ARC:
            yield f"an edge's type {show(edge.get('type'))}"


def _listing(graph: Element, name: str, options: Options) -> Listing:
    """A node may hold nodes and edges of its own, or name the node that holds it by `pid`."""
    nodes, edges = graph.findall(".//nodes/node"), graph.findall(".//edges/edge")
    of_node, of_edge = _AttributeTable(graph, "node"), _AttributeTable(graph, "edge")
    spans = {_times(_spans(element)) for element in [*nodes, *edges]}
    # An edge may have no times but those of its weights.
    of_weights = {_times(of_edge.entries(edge, "weight")) for edge in edges}
    if len(spans - {()}) > 1 or len(of_weights - {()}) > 1:
        note_times(name, options)
    holders = {inner: node.get("id") for node in nodes for inner in _listed(node, "node")}
    listed_nodes = [
        ListedNode(node.get("id"), of_node.values(node), node.get("pid", holders.get(node)))
        for node in nodes
    ]
    kinds = list(dict.fromkeys(edge.get("kind") or _NO_KIND for edge in edges))
    listed_edges = [_edge(edge, of_edge, has_kinds=kinds != [_NO_KIND]) for edge in edges]
    _settle_weights([edge.attributes for edge in listed_edges], name, options)
    if len(kinds) > 1 and options.replicate is None:
        warn(
            f"its edges are of several kinds, {some(kinds)}, and were pooled into one network. "
            f'Give {option("replicate", "kind")} for a network of each, or "none" to confirm it.',
            name,
        )
    default = _IS_ARC.get(graph.get("defaultedgetype", "undirected").lower())
    return Listing(listed_nodes, listed_edges, default)


def _edge(edge: Element, table: "_AttributeTable", *, has_kinds: bool) -> ListedEdge:
    attributes = table.values(edge)
    if has_kinds:
        attributes.setdefault("kind", edge.get("kind") or _NO_KIND)
    # The attribute with the reserved title "weight" overrules the edge's own, static one.
    static = typed_value(edge.get("weight"), "double")
    if static is not None and "weight" not in table.stated(edge):
        attributes["weight"] = static
    is_arc = _IS_ARC.get(edge.get("type", "").lower())
    return ListedEdge(edge.get("source"), edge.get("target"), is_arc, attributes)


def _settle_weights(edges: list[dict[str, Any]], name: str, options: Options) -> None:
    """Give each edge's attributes one weight, which is its largest if it changes over time."""
    if any("weight" in edge for edge in edges):
        for edge in edges:
            edge.setdefault("weight", 1)  # the format's default, which Gephi leaves out
    key = options.weight if isinstance(options.weight, str) else "weight"
    changing = [edge for edge in edges if _is_series_of_numbers(edge.get(key))]
    if changing and options.trials is not None:
        raise needs_option(
            f"{name}: its weights change over time, so they are no counts for {option('trials=')}. "
            "Save one count for each edge."
        )
    for edge in changing:
        edge[key] = max((x for x in edge[key] if x == x), default=math.nan)  # NaN is no value
    if changing and not options.declines("replicate"):
        warn(
            "its weights change over time, and each edge's largest was used. Save each time in a "
            f"file of its own, or confirm the pooling with {option('replicate', 'none')}.",
            name,
        )


def _is_series_of_numbers(value: object) -> bool:
    return isinstance(value, tuple) and not any(isinstance(each, str) for each in value)


def _spans(element: Element) -> list[Element]:
    return [element, *_listed(element, "spell"), *_listed(element, "slice")]


def _listed(element: Element, tag: str) -> list[Element]:
    """Such as each <spell> in its <spells>. A path would find them far more slowly."""
    return [each for group in element.findall(f"{tag}s") for each in group.findall(tag)]


def _times(spans: list[Element]) -> tuple:
    return tuple((key, span.get(key)) for span in spans for key in _TIMES if key in span.attrib)


class _AttributeTable:
    """The attributes that a graph declares for its nodes, or for its edges."""

    def __init__(self, graph: Element, domain: str) -> None:
        self.declared: dict[str, tuple[str, str | None]] = {}
        self.defaults: dict[str, Any] = {}
        for group in graph.findall(f"attributes[@class='{domain}']"):
            for attribute in group.findall("attribute"):
                key, kind = attribute.get("id", ""), attribute.get("type")
                title = attribute.get("title", key)
                is_dynamic = domain == "edge" and group.get("mode") == "dynamic"
                if key == "weight" or (is_dynamic and title == "Weight"):
                    title = "weight"
                self.declared[key] = title, kind
                if (default := typed_value(attribute.findtext("default"), kind)) is not None:
                    self.defaults[title] = default

    def _declaration(self, entry: Element) -> tuple[str, str | None]:
        key = entry.get("for", entry.get("id", ""))
        return self.declared.get(key, (key, "double" if key == "weight" else None))

    def entries(self, element: Element, title: str) -> list[Element]:
        found = _listed(element, "attvalue")
        return [entry for entry in found if self._declaration(entry)[0] == title]

    def stated(self, element: Element) -> dict[str, Any]:
        found = []
        for each in _listed(element, "attvalue"):
            title, kind = self._declaration(each)
            if (value := typed_value(each.get("value"), kind)) is not None:
                found.append((title, value))
        return by_key(found)

    def values(self, element: Element) -> dict[str, Any]:
        label = {"label": element.get("label")} if "label" in element.attrib else {}
        return self.defaults | label | self.stated(element)
