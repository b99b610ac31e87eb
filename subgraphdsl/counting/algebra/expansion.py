"""Multiplying out a shape's factors, once the background is split off the scores.

Write an edge's score as c + S and a non-edge's as d + T, where c and d are those of outcome 0. The
base matrices S and T are then zero off the listed pairs. A product of such sums has a term for each
subset of its pairs: those that keep their base, while the others give c or d. For the triangle,

    (c + S_ij) (c + S_jk) (c + S_ki)  ->  c^3 + 3 c^2 [link] + 3 c [path of two links] + [triangle]

where each subgraph in brackets is still summed over distinct nodes.
"""

from dataclasses import dataclass
from enum import Flag, auto
from functools import lru_cache
from itertools import combinations
from typing import NamedTuple

import numpy as np

from subgraphdsl.core.arrays import Ints
from subgraphdsl.counting.algebra.graphs import (
    ANYWHERE,
    EDGE,
    NON_EDGE,
    Graph,
    canonical,
    match_label,
)

Pair = tuple[int, int]
_Factor = tuple[Pair, int]
"""A pair and its label."""
Matched = tuple[tuple[int, int], ...]
"""Some (node, vector of codes), whose codes must all be equal. They are not all on one node."""


class Split(Flag):
    """How the scores are written in base matrices."""

    NONE = 0
    """The bases are the scores themselves, which only dense storage can hold."""
    EDGES = auto()
    """An edge is c + S. Where c is 0 this is left out, and most terms are never made."""
    NON_EDGES = auto()
    """A non-edge is d + T."""
    ONE_BASE = auto()
    """T is -S, as it is when the two scores add up to 1."""
    INDICATOR = auto()
    """S is 0 or 1, and no gradient is wanted."""


@dataclass(frozen=True)
class MaskedShape:
    """A shape as the algebra takes it. Plans are cached by these."""

    pairs: tuple[Pair, ...]
    tau: tuple[int, ...]
    masks: tuple[int, ...]
    """For each node, the cells that it may lie in: see `graphs`."""
    matched: tuple[Matched, ...] = ()
    twin_cells: int = 0
    """If node 0 is held, the number of cells: see `held`."""

    @property
    def n_nodes(self) -> int:
        return len(self.masks)

    def factors(self, split: Split) -> tuple[tuple[_Factor, ...], tuple[_Factor, ...]]:
        """Those that are a base alone, and the *open* ones, which are a constant plus a base."""
        labels = EDGE if Split.ONE_BASE in split else NON_EDGE, EDGE
        is_open = Split.NON_EDGES in split, Split.EDGES in split
        links = list(zip(self.pairs, self.tau, strict=True))
        return (
            tuple((pair, labels[tau]) for pair, tau in links if not is_open[tau]),
            tuple((pair, labels[tau]) for pair, tau in links if is_open[tau]),
        )


class Expansion(NamedTuple):
    """Term t is `n[t] c^x[t] d^y[t]` times the sum of `graphs[graph[t]]` over distinct nodes."""

    graphs: tuple[Graph, ...]
    graph: Ints
    x: Ints
    y: Ints
    n: Ints


class _Skeleton(NamedTuple):
    """All that a shape's subgraphs depend on. The rows of a census have this in common."""

    sure: tuple[_Factor, ...]
    open: tuple[_Factor, ...]
    masks: tuple[int, ...]
    matched: tuple[Matched, ...]
    directed: bool


@lru_cache(maxsize=4096)
def subgraphs(shape: MaskedShape, directed: bool, split: Split) -> Expansion:
    """Multiply out the shape's factors, and collect like terms."""
    skeleton = _Skeleton(*shape.factors(split), shape.masks, shape.matched, directed)
    graphs, graph = _subset_graphs(skeleton)

    # A subset of the open factors is a number, with a bit set for each that keeps its base.
    tau = dict(zip(shape.pairs, shape.tau, strict=True))
    edges = sum(tau[pair] << bit for bit, (pair, _) in enumerate(skeleton.open))
    non_edges = (1 << len(skeleton.open)) - 1 - edges
    dropped = ~np.arange(len(graph))
    x, y = np.bitwise_count(dropped & edges), np.bitwise_count(dropped & non_edges)

    sizes = len(graphs), edges.bit_count() + 1, non_edges.bit_count() + 1
    counts = np.bincount(np.ravel_multi_index((graph, x, y), sizes))
    like = np.flatnonzero(counts)
    which, power_of_c, power_of_d = np.unravel_index(like, sizes)
    n = counts[like]
    if Split.ONE_BASE in split:  # each non-edge that keeps its base gives -S
        n *= (-1) ** (non_edges.bit_count() - power_of_d)
    return Expansion(graphs, which, power_of_c, power_of_d, n)


@lru_cache(maxsize=8)
def _subset_graphs(skeleton: _Skeleton) -> tuple[tuple[Graph, ...], Ints]:
    """The distinct subgraphs, and which of them each subset of the open factors gives."""
    least = _least_alike(skeleton)
    number: dict[Graph, int] = {}
    graph = np.zeros(len(least), dtype=np.int32)
    for subset in np.flatnonzero(least == np.arange(len(least))).tolist():
        kept = (factor for bit, factor in enumerate(skeleton.open) if subset >> bit & 1)
        graph[subset] = number.setdefault(_subgraph(skeleton, (*skeleton.sure, *kept)), len(number))
    return tuple(number), graph[least]


def _subgraph(skeleton: _Skeleton, factors: tuple[_Factor, ...]) -> Graph:
    arcs = dict(factors)
    if not skeleton.directed:
        arcs |= {(v, u): label for (u, v), label in factors}
    for matched in skeleton.matched:
        _add_matches(arcs, matched)
    arcs |= {(node, node): mask for node, mask in enumerate(skeleton.masks) if mask != ANYWHERE}
    return canonical(arcs)


def _add_matches(arcs: dict[Pair, int], matched: Matched) -> None:
    """Put a match on every link, where it costs nothing, and make as few new links as will do."""
    linked = {frozenset(arc) for arc in arcs}
    options = [(a, b) for a, b in combinations(matched, 2) if a[0] != b[0]]
    options.sort(key=lambda option: frozenset((option[0][0], option[1][0])) not in linked)
    known_equal = {item: {item} for item in matched}
    for first, second in options:
        (u, u_codes), (v, v_codes) = first, second
        if frozenset((u, v)) in linked or second not in known_equal[first]:
            arcs[u, v] = arcs.get((u, v), 0) | match_label(u_codes, v_codes)
            arcs[v, u] = arcs.get((v, u), 0) | match_label(v_codes, u_codes)
            merged = known_equal[first] | known_equal[second]
            known_equal.update(dict.fromkeys(merged, merged))


def _least_alike(skeleton: _Skeleton) -> Ints:
    """For each subset, the least that swaps of nodes can turn it into, which has the same graph.

    This spares most of the canonical forms: the 32,768 subsets of a 6-clique need 156.
    """
    images, swapped = [], set()
    for u, v in combinations(range(len(skeleton.masks)), 2):
        # One swap with an earlier node is enough, since swaps are repeated below.
        if v not in swapped and (bits := _swap(skeleton, u, v)) is not None:
            swapped.add(v)
            image = np.zeros(1, dtype=np.int64)
            for bit in bits:
                image = np.concatenate([image, image | 1 << bit])
            images.append(image)
    least = np.arange(1 << len(skeleton.open))
    while True:
        before = least
        for image in images:
            least = np.minimum(least, least[image])
        if np.array_equal(least, before):
            return least


def _swap(skeleton: _Skeleton, u: int, v: int) -> list[int] | None:
    """Where each open factor goes when u and v change places. None if that changes the skeleton."""
    other = {u: v, v: u}
    ends = tuple if skeleton.directed else frozenset

    def moved(factors: tuple[_Factor, ...], to: dict[int, int]) -> list[object]:
        return [(ends(to.get(end, end) for end in pair), label) for pair, label in factors]

    before, after = moved(skeleton.open, {}), moved(skeleton.open, other)
    unchanged = (
        skeleton.masks[u] == skeleton.masks[v]
        and set(before) == set(after)
        and set(moved(skeleton.sure, {})) == set(moved(skeleton.sure, other))
        and all(
            {(other.get(n, n), k) for n, k in items} == set(items) for items in skeleton.matched
        )
    )
    return list(map(before.index, after)) if unchanged else None
