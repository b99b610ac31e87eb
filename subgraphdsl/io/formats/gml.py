"""GML: pairs of a key and a value, which is a number, a string or a [list] of more pairs."""

import re
from collections.abc import Hashable, Iterator
from typing import Any

from subgraphdsl.core.errors import DataError
from subgraphdsl.io.formats.common import by_key, truth, typed, unescape
from subgraphdsl.io.formats.markup import (
    ListedEdge,
    ListedNode,
    Listing,
    note_arrows,
    note_skipped,
    read_listings,
)
from subgraphdsl.io.messages import show
from subgraphdsl.io.network import Network
from subgraphdsl.io.nodes.labels import canonical
from subgraphdsl.io.options import Options

Pairs = list[tuple[str, Any]]

START = rb"(?i)(\s*(#|Creator|Version)[^\n]*\n)*\s*graph\s*\["
_TOKEN = re.compile(r'"[^"]*"(?![^\s\]#])|#[^\n]*|[\[\]"]|[^\s\[\]"]+')
_READ = {("", "graph"), ("graph", "node"), ("graph", "edge")}  # a place, and a list in it
_KEY = re.compile(r"[^\W\d]\S*")


def read_gml(data: bytes, name: str, options: Options) -> list[Network]:
    top = _parse(data.decode(), name)
    graphs = _lists(top, "graph")
    note_skipped(list(_skipped(top)), name)
    listings = [_listing(graph) for graph in graphs]
    if ("Creator", "yFiles") in top and all(listing.directed for listing in listings):
        drawn = [edge for graph in graphs for edge in _lists(graph, "edge")]
        heads = [_arrows(_plain(each)) for edge in drawn for each in _lists(edge, "graphics")]
        note_arrows(heads, name, options)
    return read_listings(listings, name, options)


def _parse(text: str, name: str) -> Pairs:
    open_lists: list[Pairs] = [[]]
    key = None
    for match in _TOKEN.finditer(text):
        token = match[0]
        if token.startswith("#"):
            continue
        if key is None and token == "]" and len(open_lists) > 1:
            open_lists.pop()
        elif key is None and _KEY.fullmatch(token):
            key = token
        elif key is None or token in ("]", '"'):
            line = text.count("\n", 0, match.start()) + 1
            raise DataError(
                f"{name} is not GML at line {line:,}, where {show(token)} is out of place. "
                "Correct it: each key needs one value, and a quote inside text is written &quot;."
            )
        elif token == "[":
            inner: Pairs = []
            open_lists[-1].append((key, inner))
            open_lists.append(inner)
            key = None
        else:
            value = unescape(token[1:-1]) if token.startswith('"') else typed(token)
            open_lists[-1].append((key, value))
            key = None
    if len(open_lists) > 1:
        raise DataError(f"{name} ends inside a [list]. Close it, or copy the whole file again.")
    return open_lists[0]


def _lists(pairs: Pairs, wanted: str) -> list[Pairs]:
    return [value for key, value in pairs if key == wanted and isinstance(value, list)]


def _plain(pairs: Pairs) -> dict[str, Any]:
    return by_key(pair for pair in pairs if not isinstance(pair[1], list))


def _listing(graph: Pairs) -> Listing:
    nodes = [_node(node) for node in _lists(graph, "node")]
    if any(node.is_group for node in nodes):  # else gid is an attribute like any other
        nodes = [node._replace(parent=_take_id(node.attributes, "gid")) for node in nodes]
    edges = [
        ListedEdge(_take_id(edge, "source"), _take_id(edge, "target"), _take_direction(edge), edge)
        for edge in map(_plain, _lists(graph, "edge"))
    ]
    stated = _plain(graph)
    return Listing(nodes, edges, _take_direction(stated) if "directed" in stated else False)


def _node(pairs: Pairs) -> ListedNode:
    """yEd may give a label only in the node's drawing, and saves a group as a node."""
    attributes = _plain(pairs)
    for drawing in _lists(pairs, "LabelGraphics"):
        if attributes.get("label", "") == "" and "text" in (drawn := _plain(drawing)):
            attributes["label"] = drawn["text"]
    is_group = bool(truth(str(attributes.pop("isGroup", ""))))
    return ListedNode(_take_id(attributes, "id"), attributes, is_group=is_group)


def _arrows(drawing: dict[str, Any]) -> tuple[bool, bool]:
    arrow = drawing.get("arrow")
    return (
        drawing.get("sourceArrow", "none") != "none" or arrow in ("first", "both"),
        drawing.get("targetArrow", "none") != "none" or arrow in ("last", "both"),
    )


def _skipped(top: Pairs) -> Iterator[str]:
    """Graphs, nodes, edges and weights that are out of place, or are misspelled."""
    pending = [("", top)]
    while pending:
        place, pairs = pending.pop()
        for key, value in pairs:
            is_list = isinstance(value, list)
            if is_list and (place, key) in _READ:
                pending.append((key, value))
            elif is_list and key.lower() in ("graph", "node", "edge", "nodes", "edges", "weight"):
                yield f"'{key} [...]' {f'in {place!r}' if place else 'outside the graph'}"
            elif place == "graph" and key.lower() == "directed" != key:
                yield f"'{key} {value}'"


def _take_id(attributes: dict[str, Any], key: str) -> Hashable:
    return canonical(attributes.pop(key)) if key in attributes else None


def _take_direction(attributes: dict[str, Any]) -> bool | None:
    """Gephi states it for each edge too."""
    return truth(str(attributes.pop("directed", "")))
