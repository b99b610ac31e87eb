"""Attributes, values and conditions as a formula writes them, checked against the data."""

import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from difflib import get_close_matches

from subgraphdsl.core.arguments import option
from subgraphdsl.core.notes import listing
from subgraphdsl.language.motifs.conditions import (
    ORDERINGS,
    Condition,
    NodeTest,
    OrderTest,
    PairTest,
)
from subgraphdsl.language.schema import SIDE, NodeSchema
from subgraphdsl.language.syntax.quoting import Value, unquoted, write_name, write_value
from subgraphdsl.language.syntax.tree import QUOTES, Node, shorten

_BOOLEANS = {"True": True, "TRUE": True, "true": True}
_BOOLEANS |= {"False": False, "FALSE": False, "false": False}
_NUMBER = re.compile(r"-?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")
_MOST_SEARCHED = 5_000
"""Of an attribute's values, for the nearest spelling."""


def read_attribute(word: Node, nodes: NodeSchema) -> str:
    """The name of an attribute that every node has, or every node of one side."""
    if word.kind not in ("name", "token"):
        raise word.error("Expected the name of a node attribute, such as class or `home town`.")
    name = unquoted(word)
    if not nodes.known or nodes.is_side(name):
        return name
    if name not in nodes.by_name:
        name = _same_letters(name, list(nodes.by_name)) or name
    if name not in nodes.by_name:
        raise word.error(f"Unknown attribute {shorten(name)!r}. {_attribute_cure(name, nodes)}")
    side = nodes.only_side(name)
    n_expected = nodes.count([side] if side else []) or 0
    if n_missing := n_expected - int((nodes.by_name[name].places >= 0).sum()):
        kind = f"{side.values[0]}s" if side else "nodes"
        raise word.error(
            f"The attribute {shorten(name)!r} is missing for {n_missing:,} of the "
            f'{n_expected:,} {kind}. Give them a value of its own, such as "unknown", in '
            f"{option('attributes')}, or leave them out with {option('nodes')}."
        )
    return name


def read_shared_attribute(word: Node, nodes: NodeSchema) -> str:
    """The name of an attribute that both ends of an edge have."""
    name = read_attribute(word, nodes)
    if side := nodes.only_side(name):
        x = shorten(write_name(name))
        raise word.error(
            f"Only the {side.values[0]}s have {x}, so the two ends of an edge cannot be compared "
            f"by it. Write nodefactor({x}), by(edge, {x}), or edges(i-j-k | i.{x} == k.{x})."
        )
    return name


def _attribute_cure(name: str, nodes: NodeSchema) -> str:
    if name == SIDE:
        return f"Nodes have sides if the data are read with {option('bipartite', True)}."
    if not nodes.attributes:
        return f"These nodes have none. Read the networks with {option('attributes=')}."
    if nearest := _nearest(name, {known: write_name(known) for known in nodes.by_name}):
        return f"Did you mean {nearest}?"
    return f"The nodes have {listing([shorten(write_name(x), 30) for x in nodes.by_name])}."


def read_value(word: Node, attribute: str, nodes: NodeSchema) -> Value:
    """One of an attribute's values, as the data spell it."""
    value = _literal(word)
    if not nodes.known and not nodes.is_side(attribute):
        return value
    if value is None and nodes.only_side(attribute):
        return None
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
    if word.text == "NA":
        return None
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
        if isinstance(bound, str | None):
            raise right.error(f"{sign.text} takes a number. For text, write ==, != or in.")
        _require_numbers(attribute, sign, nodes)
        return NodeTest(node, attribute, sign.text, (bound,))
    listed = right.parts[1:-1:2] if right.kind == "values" else [right]
    values = tuple(dict.fromkeys(read_value(word, attribute, nodes) for word in listed))
    return NodeTest(node, attribute, sign.text, values)


def _require_numbers(attribute: str, sign: Node, nodes: NodeSchema) -> None:
    if nodes.known and str in _types(attribute, nodes):
        text = next(x for x in nodes.levels(attribute) if isinstance(x, str))
        raise sign.error(
            f"{sign.text} compares numbers, and {shorten(write_name(attribute))} holds text, such "
            f"as {shorten(write_value(text), 30)}. Write ==, != or in."
        )


def read_conditions(
    condition: Node, numbers: Mapping[str, int], nodes: NodeSchema
) -> Iterator[Condition]:
    """What a condition after the bar of `edges(...)` demands. Its nodes have these `numbers`."""
    left, sign, right = condition.parts
    node = _node_of(left, numbers)
    if right.kind != "node_attribute":
        yield read_node_test([left.parts[2], sign, right], node, nodes)
        return

    other = _node_of(right, numbers)
    if other == node:
        raise condition.error("This compares a node with itself. Name two different nodes.")
    first, second = (read_attribute(side.parts[2], nodes) for side in (left, right))
    for end, attribute in ((node, first), (other, second)):
        if sign.text in ORDERINGS:
            _require_numbers(attribute, sign, nodes)
        if side := nodes.only_side(attribute):  # nodes that lack it are neither equal nor unequal
            yield side.at(end)
    if nodes.known and _types(first, nodes).isdisjoint(_types(second, nodes)):
        raise condition.error("This compares text with numbers, which are never equal.")
    if sign.text in ("<", "<="):
        yield OrderTest(node, first, other, second, or_equal=sign.text == "<=")
    elif sign.text in (">", ">="):
        yield OrderTest(other, second, node, first, or_equal=sign.text == ">=")
    else:
        yield PairTest(node, first, other, second, equal=sign.text == "==")


def read_selection(selection: Node, nodes: NodeSchema) -> NodeTest:
    """The nodes that `by` keeps. If only one side has the attribute, the other side stays whole."""
    test = read_node_test(selection.parts, 0, nodes)
    if not nodes.only_side(test.attribute):
        return test
    passing = [value for value in nodes.levels(test.attribute) if test.holds(value)]
    return NodeTest(0, test.attribute, "in", (*passing, None))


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
