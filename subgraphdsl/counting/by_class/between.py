"""Shapes that are one pair of nodes. Their gradients depend on nothing but the two nodes."""

from collections.abc import Sequence
from functools import partial
from threading import Event

import numpy as np
from scipy.sparse import csr_array, hstack

from subgraphdsl.core.arrays import Bools, Floats, Ints
from subgraphdsl.counting.backends.sparse.block import find
from subgraphdsl.counting.by_class.part import LowRankTerms, NodeClasses, Part, PartBlock, Weighted
from subgraphdsl.counting.scores import ScoreTable
from subgraphdsl.counting.totals import Totals, without_residue
from subgraphdsl.counting.types import Shape


def is_pair(shape: Shape) -> bool:
    return shape.n_nodes == 2 and len(shape.pairs) == 1 and not shape.matches


class BetweenClasses(Part):
    """Each shape is a term l(i) r(j). An undirected one is also the term r(i) l(j)."""

    def __init__(
        self,
        shapes: Weighted,
        n_queries: int,
        classes: NodeClasses,
        vectors: Sequence[Bools | Ints],
        directed: bool,
    ) -> None:
        self._classes = classes
        numbers: dict[tuple[int, ...], int] = {(): 0}

        def side(shape: Shape, node: int) -> tuple[int, int]:
            masks = tuple(k for u, k in shape.masks if u == node)
            value = next((value for u, _, value in shape.classes if u == node), classes.anywhere)
            return numbers.setdefault(masks, len(numbers)), value

        terms: dict[tuple[int, ...], int] = {}
        entries = []
        for query, weight, shape in shapes:
            tail, head = (side(shape, node) for node in shape.pairs[0])
            for sides in [tail + head] if directed else [tail + head, head + tail]:
                entries.append((terms.setdefault(sides, len(terms)), query, shape.tau[0], weight))
        term, query, tau, weights = np.array(entries, dtype=float).reshape(-1, 4).T
        places, size = (term.astype(int), query.astype(int)), (len(terms), n_queries)
        self._by_score = [csr_array((weights * (tau == t), places), size) for t in (1, 0)]
        """The terms' weights in the queries, as edges and as non-edges."""
        self._weights = self._by_score[0] - self._by_score[1]
        self._sides = np.array(list(terms), dtype=np.int64).reshape(-1, 4).T
        ones = np.ones(len(classes.of_node))
        self._masks = [np.prod([ones, *(vectors[k] for k in ks)], axis=0) for ks in numbers]

    @property
    def stays_within(self) -> bool:
        """Whether the gradients are 0 at every pair of nodes from two classes."""
        _, left, _, right = self._sides
        return bool(((left == right) & (left != self._classes.anywhere)).all())

    def totals(self, scores: ScoreTable) -> Totals:
        pairs, background = scores.pairs, scores.values[:, 0]
        at_listed = self._terms_at(pairs.keys, 0).T
        n_unlisted = self._count_pairs(pairs.directed) - at_listed.sum(axis=1)
        totals, magnitudes = np.zeros((2, self._weights.shape[1]))
        for weights, values, unlisted in zip(
            self._by_score, scores.values, background, strict=True
        ):
            listed = values[pairs.outcomes]
            totals += weights.T @ (at_listed @ listed + unlisted * n_unlisted)
            magnitudes += abs(weights.T) @ (at_listed @ abs(listed) + abs(unlisted) * n_unlisted)
        return without_residue(totals, magnitudes * (not scores.is_whole))

    def low_rank(self) -> LowRankTerms:
        return LowRankTerms(self._masks, self._sides, self._weights)

    def row_sizes(self) -> float:
        return 0.0

    def block(self, low: int, high: int, stop: Event | None) -> PartBlock:
        return PartBlock([], partial(self._gradients_at, low=low))

    def _gradients_at(self, keys: Ints, low: int) -> tuple[csr_array, csr_array]:
        gradients = self._terms_at(keys, low) @ self._weights
        return gradients, gradients

    def _terms_at(self, keys: Ints, low: int) -> csr_array:
        """A row for each pair, and a column for each term.

        Among the terms with the same masks, and classes at the same ends, a pair has at most one.
        """
        classes, (left_mask, left, right_mask, right) = self._classes, self._sides
        rows, columns = np.divmod(keys + low * len(classes.of_node), len(classes.of_node))
        base = classes.anywhere + 1
        kinds = np.array([left_mask, right_mask, left == base - 1, right == base - 1])
        distinct, kind_of = np.unique(kinds, axis=1, return_inverse=True)
        found = [np.zeros((2, 0), dtype=np.int64)]
        for kind, (row_mask, column_mask, any_row, any_column) in enumerate(distinct.T):
            terms = np.flatnonzero(kind_of.ravel() == kind)
            codes = left[terms] * base + right[terms]
            order = np.argsort(codes)
            tails = np.where(any_row, classes.anywhere, classes.of_node[rows])
            heads = np.where(any_column, classes.anywhere, classes.of_node[columns])
            at, has = find(codes[order], tails * base + heads)
            has &= self._masks[row_mask][rows] * self._masks[column_mask][columns] > 0
            found.append(np.array([np.flatnonzero(has), terms[order][at[has]]]))
        pair, term = np.hstack(found)
        return csr_array((np.ones(len(pair)), (pair, term)), shape=(len(keys), len(left)))

    def _count_pairs(self, directed: bool) -> Floats:
        """The sum of each term over the pairs. Two that mirror each other share their sum."""
        sides = hstack([self._classes.spread(mask) for mask in self._masks], format="csc")
        left, right = self._sides[::2] * (self._classes.anywhere + 1) + self._sides[1::2]
        sizes, common = sides.sum(axis=0), (sides.T @ sides).tocsr()
        ordered = sizes[left] * sizes[right] - (common[left, right] if len(left) else 0)
        return np.asarray(ordered if directed else ordered / 2)
