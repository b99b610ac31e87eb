"""Where the nodes of a motif go in its drawing."""

from functools import lru_cache
from itertools import combinations, permutations, product

import numpy as np
from numpy.typing import NDArray

from subgraphdsl.language import NodeTest, Pattern
from subgraphdsl.language.motifs.shapes import two_colourings
from subgraphdsl.language.schema import SIDE, SIDES


def stated_sides(motif: Pattern) -> tuple[int, ...] | None:
    """Each node's side, 0 for a row, if the conditions settle them all with the edges across."""
    tests = [
        test
        for test in motif.conditions
        if isinstance(test, NodeTest) and test.attribute == SIDE and set(test.values) <= {*SIDES}
    ]
    ways = [
        sides
        for sides in two_colourings(motif)
        if all(test.holds(SIDES[sides[test.node]]) for test in tests)
    ]
    return ways[0] if len(ways) == 1 and not motif.directed else None


def in_two_layers(motif: Pattern, sides: tuple[int, ...]) -> NDArray[np.float64]:
    """Rows above columns, in the order that slants the edges least, so that few cross."""
    layers = [[u for u, side in enumerate(sides) if side == k] for k in (0, 1)]
    gap = min(1.2, 2.0 / max(1, *(len(layer) - 1 for layer in layers)))

    def places(orders: tuple[tuple[int, ...], ...]) -> NDArray[np.float64]:
        found = np.zeros((motif.n_nodes, 2))
        for order, height in zip(orders, (0.7, -0.7), strict=True):
            for seat, node in enumerate(order):
                found[node] = gap * (seat - (len(order) - 1) / 2), height
        return found

    def slant(at: NDArray[np.float64]) -> float:
        return round(sum((at[u, 0] - at[v, 0]) ** 2 for u, v in motif.edges), 6)

    return min(map(places, product(*map(permutations, layers))), key=slant)


@lru_cache(maxsize=256)
def on_polygon(motif: Pattern) -> NDArray[np.float64]:
    """Nodes on a regular polygon, where no link can pass through a node.

    Of all ways to seat them, take the fewest crossings, then the shortest edges, then left-right
    symmetry, then the busiest nodes (and the tails of arcs) on top.
    """
    n = motif.n_nodes
    if n == 2:
        return np.array([[-0.85, 0.0], [0.85, 0.0]])
    arcs = np.zeros((n, n), np.int8)
    for (u, v), present in zip(motif.pairs, motif.tau, strict=True):
        arcs[u, v] = present
    edges = arcs | arcs.T
    rank = edges.sum(axis=1) + motif.directed * (arcs.sum(axis=1) - arcs.sum(axis=0)) / n
    orders = np.array(list(permutations(range(n))))
    seated = edges[orders[:, :, None], orders[:, None, :]]
    crossings = np.zeros(len(orders))
    for a, b, c, d in combinations(range(n), 4):
        crossings += seated[:, a, c] * seated[:, b, d]

    candidates = []
    for turn in (1, 0) if n % 2 == 0 else (0,):  # a side on top, or a corner
        angles = np.pi * (2 * np.arange(n) - turn) / n
        seats = np.column_stack([np.sin(angles), np.cos(angles)])
        mirror = (turn - np.arange(n)) % n
        scores = np.round(
            [
                crossings,
                (seated * np.linalg.norm(seats[:, None] - seats, axis=2)).sum(axis=(1, 2)),
                (seated != seated[:, mirror][:, :, mirror]).sum(axis=(1, 2)),
                -rank[orders] @ seats[:, 1],
            ],
            6,
        )
        best = np.lexsort(scores[::-1])[0]
        candidates.append((scores[:3, best].tolist(), seats[np.argsort(orders[best])]))
    places = min(candidates, key=lambda candidate: candidate[0])[1]
    places = places - (places.max(axis=0) + places.min(axis=0)) / 2
    return places * max(1, 0.82 / np.abs(places).max())  # or a square would look small
