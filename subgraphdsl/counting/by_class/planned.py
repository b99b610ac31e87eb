"""The gradients of a plan that is running, with weights that differ from class to class."""

from collections.abc import Callable
from functools import partial
from threading import Event

import numpy as np
from scipy.sparse import csr_array, eye_array, kron

from subgraphdsl.core.arrays import Floats, Ints
from subgraphdsl.counting.backends.gradient import Gradients, Places, terms_at_once
from subgraphdsl.counting.backends.passes import BlockExecution
from subgraphdsl.counting.backends.sparse.block import SparseBlock, keys_of
from subgraphdsl.counting.backends.sparse.low_rank import is_low_rank, sides_of
from subgraphdsl.counting.backends.sparse.storage import SparseStorage
from subgraphdsl.counting.backends.sparse.tiers import tiers_of
from subgraphdsl.counting.by_class.part import LowRankTerms, NodeClasses, Part, PartBlock


class PlannedPart(Part):
    """At a pair within class c, the gradients are `(slopes @ terms) @ weights[c]`."""

    def __init__(
        self,
        execution: BlockExecution,
        gradients: Gradients,
        slopes: csr_array,
        weights: csr_array,
        classes: NodeClasses,
        *,
        whole: bool = False,
        every_pair: bool = False,
    ) -> None:
        """`weights` has a band of rows for each class, or just one band for the `whole` network.

        If `every_pair` that matters will be visited, L is left at 0, and any back end will do.
        """
        self._storage, self._gradients = execution.storage, gradients
        self._slopes, self._weights = slopes, weights
        self._classes, self._whole, self._every_pair = classes, whole, every_pair
        self._find_places, self._held = execution.place_finder(gradients)
        terms = () if every_pair else gradients.terms
        self._low_rank = [t for t, term in enumerate(terms) if is_low_rank(term)]

    def low_rank(self) -> LowRankTerms:
        storage, terms = self._storage, [self._gradients.terms[t] for t in self._low_rank]
        sides = sides_of(terms)
        vectors = [storage.weight(side) if side else np.ones(storage.n_nodes) for side in sides]
        anywhere = self._classes.anywhere
        bands = [anywhere] if self._whole else range(anywhere)
        left = np.tile([sides.index(term.left) for term in terms], len(bands))
        right = np.tile([sides.index(term.right) for term in terms], len(bands))
        of_class = np.repeat(bands, len(terms))
        by_term = kron(eye_array(len(bands)), self._slopes[:, self._low_rank].T, format="csr")
        numbers = np.array([left, of_class, right, of_class], dtype=np.int64)
        return LowRankTerms(vectors, numbers, csr_array(by_term @ self._weights))

    def row_sizes(self) -> Floats:
        held = self._held.copy()
        # Each place that the longest bridge reaches has some terms, and the slopes of G and L.
        at_place = min(len(self._gradients.terms), terms_at_once(self._slopes))
        held[max(held, default=(1, 0))] += at_place + 2 * self._slopes.shape[0]
        return self._storage.entries_held(held, [np.arange(self._storage.n_nodes)])

    def block(self, low: int, high: int, stop: Event | None) -> PartBlock:
        storage, p = self._storage, self._storage.n_nodes
        if self._every_pair:
            return PartBlock(
                [], partial(self._at, lambda k: self._find_places(k, low, high, stop), low)
            )
        assert isinstance(storage, SparseStorage)
        block = SparseBlock(storage, self._gradients, low, high, stop)
        tiers = tiers_of(self._gradients.terms)
        shortest = dict.fromkeys(bridge for tier in tiers for bridge in tier.values())
        stored = storage.keys[slice(*np.searchsorted(storage.keys, [low * p, high * p]))] - low * p
        keys = [stored, *(keys_of(block.batch.rows(bridge)) for bridge in shortest)]
        return PartBlock(keys, partial(self._at, block.at_pairs, low))

    def _at(
        self, find_places: Callable[[Ints], Places], low: int, keys: Ints
    ) -> tuple[csr_array, csr_array]:
        classes, terms = self._classes, self._gradients.terms
        inside = classes.are_alike(keys, low) | self._whole
        band = classes.of_node[keys[inside] % len(classes.of_node)] * (not self._whole)
        places, height = find_places(keys[inside]), self._slopes.shape[0]
        starts = height * np.append(0, np.cumsum(inside))
        columns = (band[:, None] * height + np.arange(height)).ravel()

        def weighted(chosen: list[int]) -> csr_array:
            values, _ = places.combine([terms[t] for t in chosen], self._slopes[:, chosen])
            size = len(keys), self._weights.shape[0]
            return csr_array((values.T.ravel(), columns, starts), size) @ self._weights

        return weighted(list(range(len(terms)))), weighted(self._low_rank)
