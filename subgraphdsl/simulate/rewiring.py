"""Random graphs with exact counts of edges, two-stars and triangles."""

import math
import random
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from subgraphdsl.core.arguments import Seed, generator, whole_number
from subgraphdsl.core.errors import LimitError, SubgraphDSLError
from subgraphdsl.core.progress import progress
from subgraphdsl.simulate.feasibility import check_counts, two_stars_of_complement

MAX_NODES = 10_000
MAX_EDGES = 1_000_000

# Each cooling runs through these in turn. They are in two-stars, the unit of the distance.
_TEMPERATURES = (16.0, 8.0, 4.0, 2.0, 1.0, 0.5, 0.25, 0.1)
_FRUITLESS_STEPS = 250_000  # after which no new cooling starts

Distance = Callable[[int, int], float]


def graph_with_counts(
    n_nodes: int,
    *,
    edges: int,
    two_stars: int | None = None,
    triangles: int | None = None,
    seed: Seed = None,
) -> NDArray[np.int64]:
    """The adjacency matrix of a random undirected graph with exactly these counts.

    `two_stars` counts open and closed ones, as `count(path(2))` does, so the transitivity is
    `3 * triangles / two_stars`. A count that is left out is free.

    Edges start at random and are moved one at a time, by simulated annealing, until the counts
    match. The result is not a uniform draw from all such graphs. Counts that no graph has, or that
    the search cannot reach, raise `SubgraphDSLError`.

    Examples:
        >>> from subgraphdsl import simulate
        >>> matrix = simulate.graph_with_counts(30, edges=90, triangles=60, seed=0)
        >>> int(matrix.sum() / 2), int((matrix @ matrix @ matrix).trace() / 6)
        (90, 60)
    """
    n_nodes = whole_number("n_nodes", n_nodes, least=1)
    edges = whole_number("edges", edges, least=0)
    if two_stars is not None:
        two_stars = whole_number("two_stars", two_stars, least=0)
    if triangles is not None:
        triangles = whole_number("triangles", triangles, least=0)
    check_counts(n_nodes, edges, two_stars, triangles)
    if n_nodes > MAX_NODES or edges > MAX_EDGES:
        raise LimitError(
            f"graph_with_counts makes a dense matrix, of at most {MAX_NODES:,} nodes and "
            f"{MAX_EDGES:,} edges. For a larger network use a generator of networkx or igraph: "
            "noisy_replicates and study take their graphs."
        )

    # Few moves are open in a nearly complete graph, so there the non-edges are moved instead.
    absent = math.comb(n_nodes, 2) - edges
    complement = absent < edges
    graph = _CountedGraph(n_nodes, min(edges, absent), generator(seed))

    def counts(stars: int, closed: int) -> tuple[int, int]:
        if not complement:
            return stars, closed
        empty_triples = math.comb(n_nodes, 3) - absent * (n_nodes - 2) + stars - closed
        return two_stars_of_complement(n_nodes, absent, stars), empty_triples

    def distance(stars: int, closed: int) -> float:
        stars, closed = counts(stars, closed)
        return math.hypot(
            0 if two_stars is None else stars - two_stars,
            0 if triangles is None else 3 * (closed - triangles),
        )

    nearest = _anneal(graph, distance)
    if distance(*nearest) > 0:
        stars, closed = counts(*nearest)
        raise SubgraphDSLError(
            f"No graph with these counts was found: they are impossible, or so extreme that few "
            f"graphs have them. The nearest had {stars:,} two-stars and {closed:,} triangles. "
            "Ask for those, leave one count out, or try another seed."
        )
    adjacency = np.zeros((n_nodes, n_nodes), np.int64)
    for node, neighbours in enumerate(graph.neighbours):
        adjacency[node, neighbours] = 1
    if complement:
        adjacency = 1 - adjacency
        np.fill_diagonal(adjacency, 0)
    return adjacency


class _CountedGraph:
    """A graph that keeps its counts up to date as edges are moved."""

    def __init__(self, n_nodes: int, n_edges: int, rng: np.random.Generator) -> None:
        # The standard library draws single numbers several times faster than NumPy.
        self.uniform = random.Random(int(rng.integers(1 << 62))).random
        self.neighbours: list[list[int]] = [[] for _ in range(n_nodes)]
        self.masks = [0] * n_nodes  # the same as bit sets, to count shared neighbours
        self.edges: list[tuple[int, int]] = []
        self.two_stars = self.triangles = 0
        while len(self.edges) < n_edges:
            u, v = self._any_node(), self._any_node()
            if self.can_link(u, v):
                self.edges.append((u, v))
                self._link(u, v)

    def can_link(self, u: int, v: int) -> bool:
        return u != v and not self.masks[u] >> v & 1

    def propose(self) -> tuple[int, int, int]:
        """An edge's index, and the pair to move it to.

        Uniform moves alone would hardly ever grow a hub or close a triangle in a sparse graph.
        """
        index = int(self.uniform() * len(self.edges))
        kind = self.uniform()
        if kind < 0.5:
            u = self.edges[index][kind < 0.25]
        else:
            u = self._any_node() if kind < 0.75 else self._busy_node()
        kind = self.uniform()
        if kind < 0.4 and self.neighbours[u]:
            return index, u, self._neighbour(self._neighbour(u))
        return index, u, self._any_node() if kind < 0.8 else self._busy_node()

    def counts_after(self, index: int, u: int, v: int) -> tuple[int, int]:
        a, b = self.edges[index]
        masks, neighbours = self.masks, self.neighbours
        gained = len(neighbours[u]) + len(neighbours[v])
        lost = len(neighbours[a]) + len(neighbours[b]) - 2
        closed = (masks[u] & masks[v]).bit_count() - (masks[a] & masks[b]).bit_count()
        if u in (a, b) or v in (a, b):
            # The old edge is gone, so it makes no two-star or triangle with the new one.
            x, y = {a, b} ^ {u, v}
            gained -= 1
            closed -= masks[x] >> y & 1
        return self.two_stars + gained - lost, self.triangles + closed

    def move(self, index: int, u: int, v: int) -> None:
        self._unlink(*self.edges[index])
        self._link(u, v)
        self.edges[index] = (u, v)

    def _link(self, u: int, v: int) -> None:
        self.two_stars += len(self.neighbours[u]) + len(self.neighbours[v])
        self.triangles += (self.masks[u] & self.masks[v]).bit_count()
        for a, b in (u, v), (v, u):
            self.neighbours[a].append(b)
            self.masks[a] ^= 1 << b

    def _unlink(self, u: int, v: int) -> None:
        for a, b in (u, v), (v, u):
            self.neighbours[a].remove(b)
            self.masks[a] ^= 1 << b
        self.two_stars -= len(self.neighbours[u]) + len(self.neighbours[v])
        self.triangles -= (self.masks[u] & self.masks[v]).bit_count()

    def _any_node(self) -> int:
        return int(self.uniform() * len(self.masks))

    def _busy_node(self) -> int:
        """A node drawn in proportion to its degree."""
        index, end = divmod(int(self.uniform() * 2 * len(self.edges)), 2)
        return self.edges[index][end]

    def _neighbour(self, node: int) -> int:
        neighbours = self.neighbours[node]
        return neighbours[int(self.uniform() * len(neighbours))]


def _anneal(graph: _CountedGraph, distance: Distance) -> tuple[int, int]:
    """Move edges until the distance is 0 or stops falling. Return the nearest counts met."""
    nearest = graph.two_stars, graph.triangles
    least = current = distance(*nearest)
    patience = min(5_000 + 5 * len(graph.edges), 100_000)
    fruitless = 0
    with progress(least, "Rewiring") as advance:
        while current > 0 and fruitless < _FRUITLESS_STEPS:
            for temperature in _TEMPERATURES:
                idle, record = 0, current
                while current > 0 and idle < patience:
                    current = _step(graph, distance, current, temperature)
                    idle += 1
                    if current < record:
                        idle, record = 0, current
                    if current < least:
                        advance(least - current)
                        least, nearest = current, (graph.two_stars, graph.triangles)
                fruitless += patience
            patience *= 2
    return nearest


def _step(graph: _CountedGraph, distance: Distance, current: float, temperature: float) -> float:
    """Propose a move, accept it by Metropolis's rule, and return the distance after that."""
    index, u, v = graph.propose()
    if not graph.can_link(u, v):
        return current
    proposed = distance(*graph.counts_after(index, u, v))
    if proposed > current - temperature * math.log(1 - graph.uniform()):
        return current
    graph.move(index, u, v)
    return proposed
