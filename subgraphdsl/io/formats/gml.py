"""GML: pairs of a key and a value, which is a number, a string or a [list] of more pairs."""

import re
from collections.abc import Hashable
from typing import Any

from subgraphdsl.core.errors import DataError
from subgraphdsl.io.formats.common import by_key, truth, typed, unescape
from subgraphdsl.io.formats.markup import ListedEdge, ListedNode, Listing, read_listings
from subgraphdsl.io.messages import show
from subgraphdsl.io.network import Network
from subgraphdsl.io.nodes.labels import canonical
from subgraphdsl.io.options import Options

Pairs = list[tuple[str, Any]]

START = rb"(?i)(\s*(#|Creator|Version)[^\n]*\n)*\s*graph\s*\["
_TOKEN = re.compile(r'"[^"]*"(?![^\s\]#])|#[^\n]*|[\[\]"]|[^\s\[\]"]+')
_KEY = re.compile(r"[^\W\d]\S*")


def read_gml(data: bytes, name: str, options: Options) -> list[Network]:
    graphs = _lists(_parse(data.decode(), name), "graph")
    return read_listings([_listing(graph) for graph in graphs], name, options)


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
    nodes = [ListedNode(_take_id(node, "id"), node) for node in map(_plain, _lists(graph, "node"))]
    edges = [
        ListedEdge(_take_id(edge, "source"), _take_id(edge, "target"), _take_direction(edge), edge)
        for edge in map(_plain, _lists(graph, "edge"))
    ]
    stated = _plain(graph)
    return Listing(nodes, edges, _take_direction(stated) if "directed" in stated else False)


def _take_id(attributes: dict[str, Any], key: str) -> Hashable:
    return canonical(attributes.pop(key)) if key in attributes else None


def _take_direction(attributes: dict[str, Any]) -> bool | None:
    """Gephi states it for each edge too."""
    return truth(str(attributes.pop("directed", "")))
