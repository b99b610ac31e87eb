"""Who links with whom: the mixing of an attribute's values across edges."""

from dataclasses import replace

from subgraphdsl.core.notes import Note
from subgraphdsl.language.expressions.builder import FormulaBuilder, Quantity
from subgraphdsl.language.expressions.vocabulary import CORRELATION
from subgraphdsl.language.motifs.conditions import NodeTest, PairTest
from subgraphdsl.language.motifs.pattern import Pattern
from subgraphdsl.language.motifs.shapes import shape
from subgraphdsl.language.syntax.quoting import Value


def within(motif: Pattern, attribute: str) -> Pattern:
    """The motif, with all its nodes sharing the attribute."""
    others = range(1, motif.n_nodes)
    return motif.where(PairTest(0, attribute, node, attribute, equal=True) for node in others)


def edge_between(attribute: str, first: Value, second: Value, directed: bool) -> Pattern:
    """An edge from a node with the first value to a node with the second."""
    tests = NodeTest(0, attribute, "==", (first,)), NodeTest(1, attribute, "==", (second,))
    return shape("path", (1,), directed).where(tests)


def edge_ends(builder: FormulaBuilder, attribute: str, value: Value, text: str) -> Quantity:
    """The sum of the degrees of the nodes with this value, in and out if directed."""
    edge = shape("path", (1,), builder.directed)
    tail, head = (NodeTest(end, attribute, "==", (value,)) for end in (0, 1))
    # An undirected edge meets the first test if either end does, and counts again if both do.
    demands = [tail], [head] if builder.directed else [tail, head]
    return builder.total(text, [builder.count(builder.density(edge.where(d))) for d in demands])


def assortativity(builder: FormulaBuilder, attribute: str, text: str) -> Quantity:
    """Newman's coefficient for categories: r = (same - chance) / (1 - chance).

    `same` is the share of arcs whose ends share their value, and chance = sum_v a_v b_v, where
    a_v and b_v are the shares of arcs that leave and that enter the nodes of value v. An edge is
    two arcs. This takes two or three counts for each value, and not one for each pair of values.
    """
    edge = shape("path", (1,), builder.directed)
    levels = builder.nodes.levels(attribute)

    def count(tail: str, head: str, value: Value) -> Quantity:
        tests = NodeTest(0, attribute, tail, (value,)), NodeTest(1, attribute, head, (value,))
        return builder.count(builder.density(edge.where(tests)))

    inside, leaving, entering = [], [], []
    for value in levels:
        arcs = count("==", "==", value)
        if not builder.directed:
            arcs = builder.apply("+", "", arcs, arcs)
        inside.append(arcs)
        leaving.append(builder.apply("+", "", arcs, count("==", "!=", value)))
        entering.append(builder.apply("+", "", arcs, count("!=", "==", value)))

    # These two totals differ only if some pairs were not measured.
    n_leaving, n_entering = (builder.total("count(edge)", side) for side in (leaving, entering))
    products = [builder.apply("*", "", a, b) for a, b in zip(leaving, entering, strict=True)]
    chance = builder.apply("/", "", builder.total("", products), n_leaving)
    chance = builder.apply("/", "", chance, n_entering)
    same = builder.apply("/", "", builder.total("", inside), n_leaving)
    excess = builder.apply("-", "", same, chance)
    room = builder.apply("-", "1 minus the share of matches by chance", builder.number(1.0), chance)

    note = None
    if len(levels) > 2 and not any(isinstance(value, str) for value in levels):
        note = Note(
            f"{text} takes the {len(levels):,} numbers as categories. It asks whether the ends of "
            "an edge are equal, not whether they are close.",
            doubt=False,
        )
    return replace(builder.apply("/", text, excess, room, note=note), span=CORRELATION)
