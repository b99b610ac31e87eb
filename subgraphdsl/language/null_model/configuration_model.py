"""The configuration model: a motif's expected count given the degrees, and how far to trust it.

Cut each edge into two stubs, and join the stubs at random. With S(k) = sum_i d_i (d_i - 1) ...
(d_i - k + 1), a graph H with e edges and degrees h_v is then expected in about

    placements(H) = product_v S(h_v) / stubs^e

places. If the network is directed, a degree is a pair (out, in), and S takes both falling powers.
If it is directed or bipartite, `stubs` counts the edges; otherwise it counts them twice.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple

MOST_PROBED = 6
"""The highest degree whose S is counted only to judge the model."""
_ROUGHNESS = 0.25
"""How far each summand's own error may be from our estimate of it, as a share."""


class StubSum(NamedTuple):
    """Names one S: the nodes that it sums over, and its degree. S(0) is their number."""

    group: int
    n_out: int
    """The degree itself, if the network is undirected."""
    n_in: int = 0

    @property
    def degree(self) -> int:
        return self.n_out + self.n_in

    def growth(self, inward: bool) -> tuple["StubSum", "StubSum"]:
        """S(h + 1) and S(h). Their ratio is the mean number of spare stubs at a node in place h."""
        group, n_out, n_in = self
        while n_out + n_in >= MOST_PROBED:
            n_out, n_in = (n_out - 1, n_in) if n_out > n_in else (n_out, n_in - 1)
        return StubSum(group, n_out + (not inward), n_in + inward), StubSum(group, n_out, n_in)


class StubGraph(NamedTuple):
    """A graph H with no non-edges, as the S of each node and of each edge's tail and head."""

    nodes: tuple[StubSum, ...]
    edges: tuple[tuple[StubSum, StubSum], ...]


@dataclass(frozen=True)
class ExpectedCount:
    """sum of weight * placements(H) over the summands. Its arguments are `stubs`, then `sums`."""

    summands: tuple[tuple[float, StubGraph], ...]
    sums: tuple[StubSum, ...]
    sides: tuple[int, ...]
    """For each group of nodes, the group that is its whole side, or the whole network."""
    directed: bool

    def value_and_slopes(self, arguments: Sequence[float]) -> tuple[float, tuple[float, ...]]:
        stubs, s = arguments[0], dict(zip(self.sums, arguments[1:], strict=True))
        value, by_stubs, by_sum = 0.0, 0.0, dict.fromkeys(self.sums, 0.0)
        for weight, graph in self.summands:
            if graph.edges and stubs == 0:
                continue
            scales, factors = zip(*_factors(graph, s, stubs), strict=True)
            term = weight * math.prod(factors)
            value += term
            if graph.edges:
                by_stubs -= len(graph.edges) * term / stubs
            for v, node in enumerate(graph.nodes):
                by_sum[node] += weight * scales[v] * math.prod(factors[:v] + factors[v + 1 :])
        return value, (by_stubs, *by_sum.values())

    def error(self, arguments: Sequence[float]) -> float:
        """Roughly how far this is from the mean count over the simple graphs with these degrees.

        The model goes wrong in three ways. It doubles edges: with r_v = S(h_v + 1) / S(h_v) spare
        stubs at node v, the edge u-v is doubled r_u r_v / stubs times. Forbidding that moves other
        edges into its place, so only the excess over an average edge counts, whose ends have
        r = S(2) / S(1):

            doubling = sum over edges of (r_u - r) (r_v - r) / stubs

        It puts two nodes of H on one hub, with probability S(h_u + h_v) / (S(h_u) S(h_v)), where
        S(h_u + h_v) is about S(h_u) r_u^h_v. Each shrinks placements(H) by exp(-itself).
        Summands of opposite sign cancel each other's errors, but not the errors in those.

        And it takes a node's n - 1 possible partners as n, which errs by about 1 / n for each edge,
        unless H is a star. The sign varies, so this joins the others as an independent error.
        """
        stubs, s = arguments[0], dict(zip(self.sums, arguments[1:], strict=True))
        if stubs <= 0:
            return 0.0
        spare = {
            (node, inward): _ratio(s, *node.growth(inward))
            for node in self.sums
            for inward in (False, True)
        }

        def excess(node: StubSum, inward: bool) -> float:
            average = StubSum(self.sides[node.group], int(not inward), int(inward))
            return spare[node, inward] - spare[average, inward]

        def collision(u: StubSum, v: StubSum) -> float:
            if u.group != v.group or min(u.degree, v.degree) < 2 or s[v] <= 0:
                return 0.0
            return min(1.0, spare[u, False] ** v.n_out * spare[u, True] ** v.n_in / s[v])

        n_nodes = sum(size for node, size in s.items() if self._is_whole_side(node))
        doubled = collided = gross = by_edges = 0.0
        for weight, graph in self.summands:
            term = weight * math.prod(factor for _, factor in _factors(graph, s, stubs))
            doubling = sum(excess(u, False) * excess(v, self.directed) for u, v in graph.edges)
            falling = sorted(graph.nodes, key=lambda node: -node.degree)
            collisions = sum(collision(u, v) for u, v in combinations(falling, 2))
            by_doubling = term * math.expm1(min(-doubling / stubs, 10.0))
            by_collision = term * math.expm1(-collisions)
            doubled += by_doubling
            collided += by_collision
            gross += abs(by_doubling) + abs(by_collision)
            if sum(node.degree > 1 for node in graph.nodes) > 1:
                by_edges += term * len(graph.edges)
        by_degrees = abs(doubled) + abs(collided) + _ROUGHNESS * gross
        return math.hypot(by_degrees, by_edges / max(n_nodes, 1))

    def _is_whole_side(self, node: StubSum) -> bool:
        return not node.degree and node.group in self.sides


def _factors(
    graph: StubGraph, s: Mapping[StubSum, float], stubs: float
) -> Iterator[tuple[float, float]]:
    """For each node, its share of 1 / stubs^e, and its factor S times that.

    Sharing out the divisor keeps the product from overflowing. A node with no edge goes on any
    node that the others have left.
    """
    used = [node.group for node in graph.nodes if node.degree]
    for node in graph.nodes:
        if node.degree:
            scale = stubs ** (-node.degree / 2)
            yield scale, s[node] * scale
        else:
            yield 1.0, max(0.0, s[node] - used.count(node.group))
            used.append(node.group)


def _ratio(s: Mapping[StubSum, float], above: StubSum, below: StubSum) -> float:
    """A corrected S can be negative where the true one is near 0."""
    if s.get(above, 0.0) <= 0 or s.get(below, 0.0) <= 0:
        return 0.0
    return s[above] / s[below]
