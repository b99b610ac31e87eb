"""The small multigraphs that stand for sums over nodes.

A graph means: give each of its nodes any node of the network, multiply one factor for each link,
and add up. Undirected links are stored both ways.

A link's label says what its factor is. The low digits, in base 32, are the powers of the two base
matrices. Each higher bit is a factor of 0 or 1 that compares the link's two ends: by their rank in
an order of the network's nodes, by their neighbours, or by their codes, which is a match. Every
such matrix is taken to have a zero diagonal, which a sum over distinct nodes never reads.

A loop (u, u) is no link, but u's mask. Its label has a bit for each *cell* of the network's nodes
that the mask admits, so two masks meet in the `&` of their labels.
"""

from collections.abc import Collection, Iterable, Mapping
from functools import lru_cache
from typing import NamedTuple

from subgraphdsl.core.canonical import canonical_form

EDGE = 1
NON_EDGE = 32  # above any power of EDGE that merging eight nodes can give
BASES = (EDGE, NON_EDGE)
RISING = NON_EDGE * NON_EDGE  # the head ranks above the tail
FALLING = 2 * RISING
CLOSED = 2 * FALLING  # the ends have a common neighbour
_FIRST_MATCH = 2 * CLOSED
ANYWHERE = -1
"""The mask that admits every cell. It is never written as a loop."""

Arcs = Mapping[tuple[int, int], int]


def powers(label: int) -> tuple[int, int]:
    """How often each of `BASES` occurs in a label."""
    return label % NON_EDGE, label % RISING // NON_EDGE


def powers_only(label: int) -> int:
    return label % RISING


def match_label(tail: int, head: int) -> int:
    """The label that compares an arc's tail in one vector of codes with its head in another."""
    diagonal = tail + head  # the pairs of numbers are counted off along their diagonals
    return _FIRST_MATCH << (diagonal * (diagonal + 1) // 2 + head)


def matches_of(label: int) -> list[tuple[int, int]]:
    """The arguments of each `match_label` in a label."""
    found = []
    diagonal = 0
    while match_label(diagonal, 0) <= label:
        pairs = ((diagonal - head, head) for head in range(diagonal + 1))
        found += [pair for pair in pairs if label & match_label(*pair)]
        diagonal += 1
    return found


def parallel(first: int, second: int) -> int:
    """The label of two links between the same nodes: powers add, and a match counts once."""
    exponents = second % RISING
    return (first + exponents) | (second - exponents)


class Graph(NamedTuple):
    """A graph in canonical numbering. If it has roots, they are its first nodes, in order."""

    n_nodes: int
    arcs: tuple[tuple[tuple[int, int], int], ...]


def canonical(arcs: Arcs, roots: tuple[int, ...] = ()) -> Graph:
    """The graph on the roots and the ends of `arcs`."""
    number = {node: i for i, node in enumerate(roots)}
    for node in sorted({end for arc in arcs for end in arc}):
        number.setdefault(node, len(number))
    renumbered = frozenset(((number[u], number[v]), label) for (u, v), label in arcs.items())
    return _canonical(len(number), len(roots), renumbered)


@lru_cache(maxsize=1 << 15)
def _canonical(n_nodes: int, n_roots: int, arcs: frozenset[tuple[tuple[int, int], int]]) -> Graph:
    links = {(u, v): label for (u, v), label in arcs if u != v}
    masks = {u: label for (u, v), label in arcs if u == v}
    kinds = [(min(node, n_roots), masks.get(node, ANYWHERE)) for node in range(n_nodes)]
    colours = list(map(sorted(kinds).index, kinds))
    place = {node: i for i, node in enumerate(canonical_form(n_nodes, links, colours).order)}
    return Graph(n_nodes, tuple(sorted(((place[u], place[v]), label) for (u, v), label in arcs)))


def touching(arcs: Arcs, nodes: Collection[int]) -> dict[tuple[int, int], int]:
    """The arcs with an end among `nodes`."""
    return {(u, v): label for (u, v), label in arcs.items() if u in nodes or v in nodes}


def ends(arcs: Arcs) -> set[int]:
    return {end for arc in arcs for end in arc}


def components(arcs: Arcs, nodes: Iterable[int]) -> list[set[int]]:
    """The connected parts of the graph on `nodes` alone, whichever way the arcs point."""
    part = {node: {node} for node in sorted(nodes)}
    for u, v in arcs:
        if u in part and v in part and part[u] is not part[v]:
            merged = part[u] | part[v]
            part.update(dict.fromkeys(merged, merged))
    return [members for node, members in part.items() if node == min(members)]
