"""Motifs as one of their nodes sees them."""

from functools import cache, cached_property

from subgraphdsl.core.canonical import CanonicalForm, canonical_form
from subgraphdsl.language.motifs.conditions import NodeTest
from subgraphdsl.language.motifs.pattern import NODE_NAMES, Pair, Pattern
from subgraphdsl.language.motifs.shapes import two_colourings
from subgraphdsl.language.schema import SIDE, SIDES


class Role(Pattern):
    """The part that node 0 plays in a pattern. Its symmetries are those that leave that node."""

    @classmethod
    def of(cls, motif: Pattern) -> "Role":
        return cls(
            motif.pairs, motif.tau, motif.directed, names=motif.names, conditions=motif.conditions
        )

    @cached_property
    def _form(self) -> CanonicalForm:
        return canonical_form(self.n_nodes, dict(self._arcs), [0] + [1] * (self.n_nodes - 1))

    def _symmetries(self) -> tuple[tuple[int, ...], ...]:
        return tuple(each for each in super()._symmetries() if each[0] == 0)


@cache
def orbits(graph: Pattern, bipartite: bool) -> tuple[str, ...]:
    """A term for each part in a connected induced graph, by rising degree. `i` plays the part."""
    degree = [sum(node in edge for edge in graph.edges) for node in range(graph.n_nodes)]
    found: dict[tuple, str] = {}
    for node in sorted(range(graph.n_nodes), key=degree.__getitem__):
        colours = [int(other != node) for other in range(graph.n_nodes)]
        arcs = {*graph.edges, *(edge[::-1] for edge in graph.edges if not graph.directed)}
        key = canonical_form(graph.n_nodes, dict.fromkeys(arcs, 1), colours).key
        side = f' | i.{SIDE} == "{_side(graph, node)}"' if bipartite else ""
        found.setdefault((key, side), f"induced(edges({_links_from(graph, node)}{side}))")
    return tuple(found.values())


def _side(graph: Pattern, node: int) -> str:
    """A row of a bipartite census states the side of one node, which settles the others."""
    (test,) = (each for each in graph.conditions if isinstance(each, NodeTest))
    (sides,) = (each for each in two_colourings(graph) if test.holds(SIDES[each[test.node]]))
    return SIDES[sides[node]]


def _links_from(graph: Pattern, first: int) -> str:
    """The edges, as they are met in a search from one node."""
    order, links = [first], []
    for place, u in enumerate(order):  # which grows until it has every node
        for v in range(graph.n_nodes):
            if v not in order[: place + 1] and (link := _link(graph, (u, v))):
                order += [v] * (v not in order)
                links.append(NODE_NAMES[place] + link + NODE_NAMES[order.index(v)])
    return ", ".join(links)


def _link(graph: Pattern, pair: Pair) -> str:
    forward, backward = pair in graph.edges, pair[::-1] in graph.edges
    if not (forward or backward):
        return ""
    return "<" * backward + "-" + ">" * forward if graph.directed else "-"
