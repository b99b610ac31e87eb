"""Terms that stand for many rows: ranges, censuses, `by`, `nodemix` and `nodefactor`."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations_with_replacement, product

from subgraphdsl.core.errors import LimitError
from subgraphdsl.language.expressions.vocabulary import USAGE
from subgraphdsl.language.limits import MAX_CENSUS_NODES, MAX_MOTIF_NODES, MAX_TERMS
from subgraphdsl.language.motifs import censuses
from subgraphdsl.language.motifs.attributes import read_attribute
from subgraphdsl.language.motifs.shapes import SHAPES
from subgraphdsl.language.motifs.written import read_size, too_many_nodes
from subgraphdsl.language.schema import NodeSchema
from subgraphdsl.language.syntax.quoting import write_name, write_value
from subgraphdsl.language.syntax.tree import Node, read, shorten

_TALLIES = ("degree", "indegree", "outdegree", "esp")
"""Their ranges are not sizes of motifs, and can be long."""
_ONE_AT_MOST = (
    "A term has at most one range or census, though it can repeat that one row by row, as in "
    "count(census(4)) / expected(census(4)). Write separate terms."
)


def expanders(term: Node) -> list[Node]:
    """The parts of a term that stand for several rows."""
    found = []
    for call in (node for node in term.walk() if node.kind == "call"):
        ranges = [argument for argument in call.arguments if argument.kind == "range"]
        if (
            ranges
            and call.head in USAGE
            and call.head not in (*SHAPES[False], *SHAPES[True], *_TALLIES)
        ):
            raise ranges[0].error(
                "A range is a size of a shape, as in star(2:4), or a degree: degree(0:10)."
            )
        if len(ranges) > 1:
            raise ranges[1].error("A shape has at most one range or census. Write separate terms.")
        for span in ranges:
            most = MAX_MOTIF_NODES if call.head in SHAPES[False] | SHAPES[True] else math.inf
            if read_size(span.parts[0]) <= read_size(span.parts[2]) > most:
                raise too_many_nodes(span)
        found += ranges
        kinds = [argument.kind for argument in call.arguments]
        every_value = call.head == "by" and len(kinds) == 2 and kinds[1] != "selection"
        every_level = call.head in ("nodemix", "nodefactor") and len(kinds) == 1
        if call.head == "census" or every_value or every_level:
            found.append(call)
    return found


def expand(term: Node, directed: bool, nodes: NodeSchema) -> Iterator[Node]:
    """The term once for each row. Parts that are alike move together, and the others cross."""
    places: dict[tuple[str, str], list[Node]] = {}
    choices: dict[tuple[str, str], list[Node]] = {}
    for node in expanders(term):
        if node.head in ("by", "nodemix", "nodefactor"):
            key = node.head, read_attribute(node.arguments[-1], nodes)
        else:
            key = "sizes", node.text
            if key not in places and any(kind == "sizes" for kind, _ in places):
                raise node.error(_ONE_AT_MOST)
        if key not in choices:
            choices[key] = _choices(node, directed, nodes)
        places.setdefault(key, []).append(node.arguments[1] if node.head == "by" else node)
    for row in product(*choices.values()):
        chosen = zip(places.values(), row, strict=True)
        yield term.substitute({place: choice for alike, choice in chosen for place in alike})


def _choices(node: Node, directed: bool, nodes: NodeSchema) -> list[Node]:
    if node.kind == "range":
        return _sizes(node)
    if node.head == "census":
        return _census(node, directed, nodes)

    attribute = read_attribute(node.arguments[-1], nodes)
    levels = nodes.levels(attribute)
    n = n_rows = len(levels)
    if node.head == "nodemix":
        n_rows = n * n if directed else n * (n + 1) // 2
    if n_rows > MAX_TERMS:
        raise node.error(
            f"{shorten(attribute)!r} has {n:,} values, which makes {n_rows:,} rows, and a formula "
            f"has at most {MAX_TERMS:,} terms. Group the values, or ask for single rows, as in "
            """by(edge, age >= 12) or nodemix(class, "a", "b").""",
            LimitError,
        )
    name, values = write_name(attribute), [write_value(level) for level in levels]
    if node.head == "by":
        return [read(f"{name} == {value}", "selection") for value in values]
    if node.head == "nodefactor":
        return [read(f"nodefactor({name}, {value})", "sum") for value in values]
    pairs = product(values, repeat=2) if directed else combinations_with_replacement(values, 2)
    return [read(f"nodemix({name}, {first}, {second})", "sum") for first, second in pairs]


def _sizes(span: Node) -> list[Node]:
    first, last = read_size(span.parts[0]), read_size(span.parts[2])
    if first > last:
        raise span.error("A range goes from the smaller size to the larger, as in 2:4.")
    if last - first >= MAX_TERMS:
        raise span.error(
            f"A formula has at most {MAX_TERMS:,} terms. Shorten the range.", LimitError
        )
    return [read(str(size), "sum") for size in range(first, last + 1)]


def _census(call: Node, directed: bool, nodes: NodeSchema) -> list[Node]:
    arguments = [argument.text for argument in call.arguments]
    if not arguments or arguments[1:] not in ([], ["all"]):
        raise call.error("Write census(k) for the connected graphs, or census(k, all).")
    size = read_size(call.arguments[0])
    if size < 2:
        raise call.error("A census needs at least 2 nodes, as in census(3).")
    kind = "directed" if directed else "undirected"
    if nodes.bipartite:
        kind = "bipartite"
    if size > MAX_CENSUS_NODES[kind]:
        raise call.error(
            f"A census has at most {MAX_CENSUS_NODES[kind]} nodes if the network is {kind}. Write "
            "the larger motifs that you need with induced(edges(...)).",
            LimitError,
        )
    rows = (read(term, "sum") for term in censuses.census(size, kind, len(arguments) == 1))
    return [replace(row, kind="census_row", parts=(row,)) for row in rows]
