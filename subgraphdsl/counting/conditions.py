"""From the caller's queries and vectors to the summands that the algebra takes.

A match can be counted in two ways. As a matrix, [x_i == x_j], it is one more factor on a link, and
sparse if the groups are small. As a sum over the values a of the masks [x_i == a] [x_j == a], it
needs no matrix, but gives a shape for each value.
"""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from itertools import combinations, product

import numpy as np

from subgraphdsl.core.arrays import Bools, Floats, Ints
from subgraphdsl.counting.algebra.expansion import MaskedShape, Matched
from subgraphdsl.counting.algebra.graphs import ANYWHERE
from subgraphdsl.counting.algebra.held import holding
from subgraphdsl.counting.cells import NodeCells, NodeData, count_equal
from subgraphdsl.counting.types import Query, Shape

MOST_VALUES = 1000
"""No shape is written as more masked ones than this."""


@dataclass(frozen=True, eq=False)
class Translation:
    """Query q is `mixing[q]` times the sums of the summands."""

    summands: tuple[MaskedShape, ...]
    mixing: Floats
    nodes: NodeData


class Conditions:
    """The masks and matches of some queries, on the nodes of one network."""

    def __init__(
        self, queries: Sequence[Query], vectors: Sequence[Bools | Ints], n_nodes: int
    ) -> None:
        queries, vectors = _classes_as_masks(queries, vectors)
        self._queries = queries
        self._n_nodes = n_nodes
        shapes = dict.fromkeys(shape for query in queries for _, shape in query)
        self._matched = {shape: _equal_sets(shape) for shape in shapes}
        masked = sorted({k for shape in shapes for _, k in shape.masks})
        compared = sorted({k for sets in self._matched.values() for s in sets for _, k in s})
        if any(np.shape(vectors[k]) != (n_nodes,) for k in (*masked, *compared)):
            raise ValueError("A mask or a match needs a vector with a value for each node.")
        self._masks = {k: np.asarray(vectors[k], dtype=bool) for k in masked}
        self._codes: dict[int, Ints] = {}
        if compared:
            codes = np.unique(np.concatenate([vectors[k] for k in compared]), return_inverse=True)[
                1
            ]
            self._codes = dict(zip(compared, codes.reshape(-1, n_nodes), strict=True))

    def choices(self, n_listed: int) -> list[frozenset[int]]:
        """Sets of vectors whose matches might be written as masks: the best guess, then all.

        Each value costs about a pass over the network, and a matrix one over its matched pairs.
        """
        few = frozenset(
            k
            for k, codes in self._codes.items()
            if len(np.unique(codes)) * (n_listed + self._n_nodes) < count_equal(codes, codes) / 2
        )
        options = [few, frozenset(self._codes)]
        return list(dict.fromkeys(o if self._is_short(o) else frozenset() for o in options))

    def translate(self, as_masks: Collection[int]) -> Translation:
        """The matches that read only the vectors `as_masks` become sums of masks."""
        within_a_node = [
            self._agree(matched)
            for sets in self._matched.values()
            for matched in sets
            if _on_one_node(matched)
        ]
        cutting = [*self._masks.values(), *within_a_node, *(self._codes[k] for k in as_masks)]
        cells = NodeCells.cut_by(cutting, self._n_nodes)
        written = {shape: list(self._summands(shape, cells, as_masks)) for shape in self._matched}

        weights: dict[MaskedShape, Floats] = defaultdict(lambda: np.zeros(len(self._queries)))
        for q, query in enumerate(self._queries):
            for weight, shape in query:
                for summand in written[shape]:
                    weights[summand][q] += weight
        summands = tuple(summand for summand, column in weights.items() if column.any())
        mixing = np.array([weights[s] for s in summands]).reshape(len(summands), len(self._queries))
        compared = frozenset(
            (min(first, second), max(first, second))
            for summand in summands
            for matched in summand.matched
            for (_, first), (_, second) in combinations(matched, 2)
        )
        return Translation(summands, mixing.T, NodeData(cells, [*self._codes.values()], compared))

    def _summands(
        self, shape: Shape, cells: NodeCells, as_masks: Collection[int]
    ) -> Iterator[MaskedShape]:
        """Those that add up to the shape, but for any that has no placement."""
        masks = [(node, cells.mask(self._masks[k][cells.examples])) for node, k in shape.masks]
        number = {k: place for place, k in enumerate(self._codes)}
        as_matrices, alternatives = [], []
        for matched in self._matched[shape]:
            if _on_one_node(matched):
                masks.append((matched[0][0], cells.mask(self._agree(matched)[cells.examples])))
            elif all(k in as_masks for _, k in matched):
                by_cell = [(node, self._codes[k][cells.examples]) for node, k in matched]
                alternatives.append(
                    [
                        [(node, cells.mask(codes == value)) for node, codes in by_cell]
                        for value in self._common_values(matched)
                    ]
                )
            else:
                as_matrices.append(tuple((node, number[k]) for node, k in matched))

        links = sorted(zip(shape.pairs, map(int, shape.tau), strict=True))
        pairs, tau = tuple(pair for pair, _ in links), tuple(tau for _, tau in links)
        for chosen in product(*alternatives):
            allowed = [ANYWHERE] * shape.n_nodes
            for node, mask in [*masks, *(item for items in chosen for item in items)]:
                allowed[node] &= mask
            if self._has_room(allowed, cells):
                masked = MaskedShape(pairs, tau, tuple(allowed), tuple(as_matrices))
                yield holding(masked, len(cells.sizes)) if shape.held else masked

    def _has_room(self, masks: list[int], cells: NodeCells) -> bool:
        """False if some mask has fewer nodes than the shape needs inside it."""
        return len(masks) <= self._n_nodes and all(
            sum(other | mask == mask for other in masks) <= cells.count(mask)
            for mask in set(masks) - {ANYWHERE}
        )

    def _agree(self, matched: Matched) -> Bools:
        codes = np.array([self._codes[k] for _, k in matched])
        return np.asarray((codes == codes[0]).all(axis=0))

    def _common_values(self, matched: Matched) -> Ints:
        vectors = [np.unique(self._codes[k]) for k in {k for _, k in matched}]
        return reduce(np.intersect1d, vectors)

    def _is_short(self, as_masks: Collection[int]) -> bool:
        def n_values(matched: Matched) -> int:
            expanded = not _on_one_node(matched) and all(k in as_masks for _, k in matched)
            return len(self._common_values(matched)) if expanded else 1

        return all(math.prod(map(n_values, sets)) <= MOST_VALUES for sets in self._matched.values())


def _classes_as_masks(
    queries: Sequence[Query], vectors: Sequence[Bools | Ints]
) -> tuple[list[Query], list[Bools | Ints]]:
    places: dict[tuple[int, int], int] = {}

    def masked(shape: Shape) -> Shape:
        masks = [
            (node, places.setdefault((k, value), len(vectors) + len(places)))
            for node, k, value in shape.classes
        ]
        return replace(shape, masks=(*shape.masks, *masks), classes=()) if masks else shape

    rewritten = [tuple((weight, masked(shape)) for weight, shape in query) for query in queries]
    return rewritten, [*vectors, *(vectors[k] == value for k, value in places)]


def _equal_sets(shape: Shape) -> list[Matched]:
    """The (node, vector) that the matches tie together, directly or not."""
    tied: dict[tuple[int, int], set[tuple[int, int]]] = {}
    for u, u_vector, v, v_vector in shape.matches:
        both = (u, u_vector), (v, v_vector)
        merged = set(both).union(*(tied.get(item, ()) for item in both))
        tied.update(dict.fromkeys(merged, merged))
    return sorted({tuple(sorted(items)) for items in tied.values()})


def _on_one_node(matched: Matched) -> bool:
    return len({node for node, _ in matched}) == 1
