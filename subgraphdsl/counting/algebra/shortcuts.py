"""Graphs with the same sum as a given one, which are quicker to add up.

Their gradients differ, so a gradient is taken first, and these apply to its terms.
"""

import math
from collections import defaultdict
from functools import lru_cache
from itertools import combinations

from subgraphdsl.counting.algebra.graphs import (
    CLOSED,
    EDGE,
    FALLING,
    RISING,
    Arcs,
    Graph,
    canonical,
    powers,
)


@lru_cache(maxsize=1 << 14)
def without_powers(graph: Graph) -> Graph:
    """Where the edge base is 0 or 1, it equals its powers."""
    arcs = dict(graph.arcs)
    for (u, v), label in graph.arcs:
        if u != v:
            arcs[u, v] -= EDGE * max(powers(label)[0] - 1, 0)
    return canonical(arcs)


def with_closed_links(arcs: Arcs) -> dict[tuple[int, int], int]:
    """Mark the links that lie in a triangle, since only the network's pairs that do can carry them.

    In most sparse networks, that leaves out a large share of the pairs.
    """
    neighbours = defaultdict(set)
    for u, v in arcs:
        if u != v:
            neighbours[u].add(v)
            neighbours[v].add(u)
    return {
        (u, v): label | CLOSED if u != v and neighbours[u] & neighbours[v] else label
        for (u, v), label in arcs.items()
    }


def ordered(graph: Graph, n_roots: int = 0) -> tuple[Graph, int]:
    """A graph with fewer placements, and what its sum must be multiplied by.

    *Twins* are linked nodes that can change places. The k! orders of k twins give the same sum, so
    one is enough: a triangle's sum is 6 times that over i < j < k. If the network's nodes are
    ranked by degree, such walks never fan out from a hub.
    """
    arcs = dict(graph.arcs)
    classes: list[list[int]] = []
    for node in range(n_roots, graph.n_nodes):
        own = next((twins for twins in classes if _are_twins(arcs, twins[0], node)), None)
        if own is None:
            classes.append([node])
        else:
            own.append(node)
    for twins in classes:
        for u, v in combinations(twins, 2):
            arcs[u, v] |= RISING
            arcs[v, u] |= FALLING
    n_orders = math.prod(math.factorial(len(twins)) for twins in classes)
    return canonical(arcs, tuple(range(n_roots))), n_orders


def _are_twins(arcs: Arcs, u: int, v: int) -> bool:
    other = {u: v, v: u}
    swapped = {(other.get(a, a), other.get(b, b)): label for (a, b), label in arcs.items()}
    return (u, v) in arcs and swapped == arcs
