"""The sums over all pairs of the classes' gradients, times those of every query.

Each gradient G equals a matrix L of low rank, except at the listed pairs and at the ends of a few
walks. Only those places are visited. So over the unlisted pairs,

    sum of G G' = sum of L L' over all (i, j), in closed form
                + sum of G G' over the unlisted places - sum of L L' over all the places.
"""

from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import cached_property
from threading import Event

import numpy as np
from scipy.sparse import csr_array, hstack, vstack

from subgraphdsl.core.arrays import Floats, Ints
from subgraphdsl.core.threads import n_threads
from subgraphdsl.counting.backends.blocks import Runner
from subgraphdsl.counting.backends.interface import Resources
from subgraphdsl.counting.backends.sparse.block import find, keys_of
from subgraphdsl.counting.backends.storage import cut
from subgraphdsl.counting.by_class.part import NodeClasses, Part
from subgraphdsl.counting.types import PairOutcomes

_ROUNDING = 64 * np.finfo(float).eps
_BLOCK_ENTRIES = 2.0**22
_ENTRIES_AT_PLACE = 32.0  # its key, its outcome, and a few gradients, each in several arrays


@dataclass(frozen=True, eq=False)
class ClassGram:
    parts: Sequence[Part]
    classes: NodeClasses
    pairs: PairOutcomes
    own: Ints
    """The numbers of the classes' queries."""
    gram_weights: Floats
    stays_within: bool
    """Whether their gradients are 0 between classes."""
    every_pair: bool
    """Whether to visit every pair at which they are not, as some part has no L."""

    def sums(self, resources: Resources, work: float) -> tuple[Floats, list[csr_array]]:
        """The classes' gradients by outcome, and their rows of each weighted Gram matrix."""
        p, in_row = self.pairs.n_nodes, self.pairs.degrees
        if self.every_pair:
            in_row = (
                self.classes.sizes[self.classes.of_node] if self.stays_within else np.full(p, p)
            )
        sizes = _ENTRIES_AT_PLACE * (1 + in_row) + sum(part.row_sizes() for part in self.parts)
        blocks = cut(sizes, sizes.sum() / max(_BLOCK_ENTRIES, 8.0 * p))
        total, scale = self._closed_form()
        runner = Runner(resources.executor, n_threads(), resources.spare_bytes)
        found = runner.map(self._block, blocks, work, resources.n_bytes / 2 + 1)
        with closing(found):  # type: ignore[type-var]
            for (low, high), (sums, cancelled) in zip(blocks, found, strict=True):
                total = [a + b for a, b in zip(total, sums, strict=True)]
                scale += cancelled
                resources.advance(work * sizes[low:high].sum() / sizes.sum())
        by_outcome, unlisted, *listed = total

        # A gradient that is zero at every unlisted pair leaves a residue, of either sign.
        is_real = np.ones(unlisted.shape[1])
        is_real[self.own] = unlisted[np.arange(len(self.own)), self.own] > _ROUNDING * scale
        unlisted = csr_array(unlisted * is_real[self.own, None] * is_real)
        plain = by_outcome.toarray()
        plain[0] *= is_real[self.own]
        weights = self.gram_weights[:, 0]
        return plain, [u * unlisted + gram for u, gram in zip(weights, listed, strict=True)]

    @property
    def _share(self) -> float:
        """The number of pairs for each ordered pair."""
        return 1.0 if self.pairs.directed else 0.5

    def _closed_form(self) -> tuple[list[csr_array], Floats]:
        """What `_block` gives, for L at all (i, j), taken as unlisted."""
        classes, found = self.classes, [part.low_rank() for part in self.parts]
        first_vector = np.cumsum([0, *(len(each.vectors) for each in found)])
        left, right = np.hstack(
            [
                (each.sides[::2] + first) * (classes.anywhere + 1) + each.sides[1::2]
                for each, first in zip(found, first_vector, strict=False)
            ]
        )
        sides = hstack([classes.spread(v) for each in found for v in each.vectors], format="csr")
        weights = csr_array(vstack([each.weights for each in found], format="csr"))
        own = weights[:, self.own]
        used = np.flatnonzero(np.diff(own.indptr))
        inner = (sides.T @ sides).tocsr()
        products = self._share * (inner[left[used]][:, left] * inner[right[used]][:, right])
        gram = csr_array(own[used].T @ (products @ weights))
        scale = (abs(own[used]) * (abs(products) @ abs(own))).sum(axis=0)

        totals = sides.sum(axis=0)
        plain = np.zeros((1, len(self.own))) + self._share * own.T @ (totals[left] * totals[right])
        by_outcome = csr_array(plain)
        by_outcome.resize((self.gram_weights.shape[1], len(self.own)))
        return [by_outcome, gram, *(csr_array(gram.shape) for _ in self.gram_weights)], scale

    def _block(self, low: int, high: int, stop: Event | None) -> tuple[list[csr_array], Floats]:
        """The sums by outcome, the Gram matrix of the unlisted pairs, and those of the listed.

        After them comes the size of what was taken off each diagonal entry.
        """
        pairs, p = self.pairs, self.pairs.n_nodes
        listed = slice(*np.searchsorted(pairs.keys, [low * p, high * p]))
        listed_keys = pairs.keys[listed] - low * p
        blocks = [part.block(low, high, stop) for part in self.parts]
        keys = self._places([listed_keys, *(k for block in blocks for k in block.keys)], low, high)
        at, is_listed = find(listed_keys, keys)
        outcomes = np.zeros(len(keys), dtype=np.intp)
        outcomes[is_listed] = pairs.outcomes[listed][at[is_listed]]
        is_pair = keys // p + low != keys % p
        counted = np.where(is_pair, 1.0, self._share)  # in the closed form

        first, *others = (block.at(keys) for block in blocks)
        whole, low_rank = (sum((part[k] for part in others), first[k]) for k in (0, 1))
        own, own_low_rank = (csr_array(each[:, self.own].T) for each in (whole, low_rank))
        surplus = _scaled(own_low_rank, counted) @ low_rank
        unlisted = _scaled(own, 1.0 * (is_pair & ~is_listed)) @ whole - surplus
        grams = [_scaled(own, u[outcomes] * is_listed) @ whole for u in self.gram_weights]

        def by_outcome(gradients: csr_array, weights: Floats, outcomes: Ints) -> csr_array:
            entries = weights, outcomes, np.arange(len(keys) + 1)
            return (gradients @ csr_array(entries, (len(keys), self.gram_weights.shape[1]))).T

        plain = by_outcome(own, 1.0 * is_pair, outcomes)
        plain -= by_outcome(own_low_rank, counted, np.zeros_like(outcomes))
        return [plain, unlisted, *grams], own_low_rank.power(2) @ counted

    def _places(self, found: list[Ints], low: int, high: int) -> Ints:
        """The rising keys to visit, with the diagonal."""
        p, n_rows = self.pairs.n_nodes, high - low
        if self.every_pair and not self.stays_within:
            keys = np.arange(n_rows * p)
        elif self.every_pair:
            keys = np.sort(keys_of(self._members[self.classes.of_node[low:high]]))
        else:
            keys = np.concatenate([np.arange(n_rows) * (p + 1) + low, *found])
            keys = np.sort(keys[self.classes.are_alike(keys, low)] if self.stays_within else keys)
            keys = keys[np.diff(keys, prepend=-1) != 0]
        return keys if self.pairs.directed else keys[keys // p + low <= keys % p]

    @cached_property
    def _members(self) -> csr_array:
        return csr_array(self.classes.spread(np.ones(self.pairs.n_nodes)).T)


def _scaled(matrix: csr_array, factors: Floats) -> csr_array:
    """Each column times its factor."""
    entries = matrix.data * factors[matrix.indices], matrix.indices, matrix.indptr
    scaled = csr_array(entries, matrix.shape, copy=True)
    scaled.eliminate_zeros()
    return scaled
