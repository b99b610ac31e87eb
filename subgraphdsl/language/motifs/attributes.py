"""Attributes, values and conditions as a formula writes them, checked against the data."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from difflib import get_close_matches

from subgraphdsl.core.notes import listing
from subgraphdsl.language.motifs.conditions import ORDERINGS, Condition, NodeTest, PairTest
from subgraphdsl.language.schema import SIDE, NodeSchema
from subgraphdsl.language.syntax.quoting import Value, unquoted, write_name, write_value
from subgraphdsl.language.syntax.tree import QUOTES, Node, shorten

_BOOLEANS = {"True": True, "TRUE": True, "true": True}
_BOOLEANS |= {"False": False, "FALSE": False, "false": False}
_NUMBER = re.compile(r"-?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")
_MOST_SEARCHED = 5_000
"""Of an attribute's values, for the nearest spelling."""


def read_attribute(word: Node, nodes: NodeSchema) -> str:
    """The name of an attribute that every node has."""
    if word.kind not in ("name", "token"):
        raise word.error("Expected the name of a node attribute, such as class or `home town`.")
    name = unquoted(word)
    if not nodes.known or nodes.is_side(name):
        return name
    if name not in nodes.by_name:
        name = _same_letters(name, list(nodes.by_name)) or name
    if name not in nodes.by_name:
        raise word.error(f"Unknown attribute {shorten(name)!r}. {_attribute_cure(name, nodes)}")
    if n_missing := nodes.by_name[name].n_missing:
        raise word.error(
            f"The attribute {shorten(name)!r} is missing for {n_missing:,} of the "
            f'{nodes.n_nodes:,} nodes. Give them a value of its own, such as "unknown", in '
            "attributes (--attributes), or leave them out with nodes (--nodes)."
        )
    return name


def _attribute_cure(name: str, nodes: NodeSchema) -> str:
    if name == SIDE:
        return "Nodes have sides if the data are read with bipartite=True (--bipartite)."
    if not nodes.attributes:
        return "These nodes have none. Read the networks with attributes= (--attributes)."
    if nearest := _nearest(name, {known: write_name(known) for known in nodes.by_name}):
        return f"Did you mean {nearest}?"
    return f"The nodes have {listing([shorten(write_name(x), 30) for x in nodes.by_name])}."


def read_value(word: Node, attribute: str, nodes: NodeSchema) -> Value:
    """One of an attribute's values, as the data spell it."""
    value = _literal(word)
    if not nodes.known and not nodes.is_side(attribute):
        return value
    levels = nodes.levels(attribute)
    if value in levels:
        return levels[levels.index(value)]
    if isinstance(value, str) and (same := _same_letters(value, levels)):
        return same

    searched = levels[:_MOST_SEARCHED]
    nearest = _nearest(str(value), {str(x): write_value(x) for x in searched})
    cure = f"Its values are {listing([shorten(write_value(x), 30) for x in searched])}."
    if nearest:
        cure = f"Did you mean {nearest}?"
    raise word.error(
        f"No node has the value {shorten(word.text)} of {shorten(write_name(attribute))}. {cure}"
    )


def _literal(word: Node) -> Value:
    if word.text[0] in "\"'":
        return unquoted(word)
    if word.text in _BOOLEANS:
        return _BOOLEANS[word.text]
    if _NUMBER.fullmatch(word.text):
        whole = word.text.lstrip("-").isdigit() and len(word.text) < 100
        return int(word.text) if whole else float(word.text)
    text = shorten(word.text.strip(QUOTES))
    raise word.error(f'A value is a number, True, False, or text in quotes, as in "{text}".')


def read_node_test(words: Sequence[Node], node: int, nodes: NodeSchema) -> NodeTest:
    """From an attribute, a comparison, and a value or a list of them."""
    name, sign, right = words
    attribute = read_attribute(name, nodes)
    if sign.text in ORDERINGS:
        bound = _literal(right)
        if isinstance(bound, str):
            raise right.error(f"{sign.text} takes a number. For text, write ==, != or in.")
        if nodes.known and str in _types(attribute, nodes):
            text = next(x for x in nodes.levels(attribute) if isinstance(x, str))
            raise sign.error(
                f"{sign.text} compares numbers, and {shorten(name.text)} holds text, such as "
                f"{shorten(write_value(text), 30)}. Write ==, != or in."
            )
        return NodeTest(node, attribute, sign.text, (bound,))
    listed = right.parts[1:-1:2] if right.kind == "values" else [right]
    values = tuple(dict.fromkeys(read_value(word, attribute, nodes) for word in listed))
    return NodeTest(node, attribute, sign.text, values)


def read_condition(condition: Node, numbers: Mapping[str, int], nodes: NodeSchema) -> Condition:
    """A condition after the bar of `edges(...)`, whose nodes have these `numbers`."""
    left, sign, right = condition.parts
    node = _node_of(left, numbers)
    if right.kind != "node_attribute":
        return read_node_test([left.parts[2], sign, right], node, nodes)

    other = _node_of(right, numbers)
    if sign.text in ORDERINGS:
        raise sign.error("Two nodes compare by == or != only.")
    if other == node:
        raise condition.error("This compares a node with itself. Name two different nodes.")
    first, second = (read_attribute(side.parts[2], nodes) for side in (left, right))
    if nodes.known and _types(first, nodes).isdisjoint(_types(second, nodes)):
        raise condition.error("This compares text with numbers, which are never equal.")
    return PairTest(node, first, other, second, equal=sign.text == "==")


def _node_of(node_attribute: Node, numbers: Mapping[str, int]) -> int:
    name = node_attribute.parts[0]
    if name.text not in numbers:
        known = ", ".join(shorten(known, 20) for known in numbers)
        raise name.error(f"No link has the node {shorten(name.text)!r}. The nodes are {known}.")
    return numbers[name.text]


def _types(attribute: str, nodes: NodeSchema) -> set[type]:
    return {str if isinstance(x, str) else float for x in nodes.levels(attribute)}


def _same_letters(text: str, known: Sequence[Value]) -> str | None:
    """An accent can be part of its letter or follow it, and the two look alike."""
    composed = unicodedata.normalize("NFC", text)
    texts = (x for x in known if isinstance(x, str))
    return next((x for x in texts if unicodedata.normalize("NFC", x) == composed), None)


def _nearest(text: str, written: Mapping[str, str]) -> str | None:
    """How to write the known text that is nearest to this one, if any is near."""
    spellings = {known[:100].casefold(): form for known, form in written.items()}
    nearest = get_close_matches(text[:100].casefold(), spellings, n=1, cutoff=0.6)
    return shorten(spellings[nearest[0]]) if nearest else None
