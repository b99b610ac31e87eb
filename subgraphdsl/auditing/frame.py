"""The sampling frame: all the pairs that an audit can draw, by level and by importance.

A pair's *importance* is the standard deviation that it gives the terms, if it is an edge with its
guessed probability p: its gradient times sqrt(p (1 - p)). Sampling in proportion to it gives the
least variance, which is Neyman's allocation.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from subgraphdsl.auditing.guesses import (
    level_shares,
    lowest_seen,
    spread_over,
    unseen_probabilities,
)
from subgraphdsl.auditing.influence import PairInfluence
from subgraphdsl.auditing.pools import ListedPool, Pool
from subgraphdsl.auditing.unseen import UnseenPool
from subgraphdsl.core.arrays import Floats, Ints
from subgraphdsl.estimation.copies import Copies
from subgraphdsl.networks.keys import find
from subgraphdsl.networks.unlisted import possible_keys
from subgraphdsl.noise.audit.levels import Levels

MOST_LISTED = 3_000_000
"""With more possible pairs than this, the unseen ones are not listed."""
_EXAMPLES_PER_CLASS = 100


@dataclass(frozen=True, eq=False)
class LevelFrame:
    """One level's pool, with pairs that stand for it: all of them, or some from each class."""

    level: int
    pool: Pool
    keys: Ints
    classes: Ints
    probability: Floats
    influence: Floats
    """As `PairInfluence.squared`."""

    @property
    def weights(self) -> Floats:
        """How many of the pool's pairs each of `keys` stands for."""
        return (self.pool.sizes / np.bincount(self.classes))[self.classes]

    @property
    def importance(self) -> Floats:
        return _importance(self.probability, self.influence)


@dataclass(frozen=True, eq=False)
class SamplingFrame:
    levels: Levels
    among_seen: bool
    influence: PairInfluence
    parts: tuple[LevelFrame, ...]

    @property
    def size(self) -> int:
        return sum(int(part.pool.sizes.sum()) for part in self.parts)

    @classmethod
    def of(cls, copies: Copies, levels: Levels, among_seen: bool) -> Self:
        shares = level_shares(levels, among_seen)
        keys, level, probability = levels.keys, levels.of_seen, shares[levels.of_seen]
        unseen: UnseenPool | None = None
        examples = keys[:0]
        if not among_seen:
            if copies.networks.n_pairs <= MOST_LISTED:
                keys = np.concatenate(list(possible_keys(copies.networks)))
            else:
                if levels.sizes[0]:
                    unseen = UnseenPool(levels, lowest_seen(levels))
                    examples = _examples(unseen)
                keys = np.sort(np.concatenate([keys, levels.unmeasured, examples]), kind="stable")
            level = levels.at(keys)
            probability = shares[level]
            if unseen is None:
                guessed = unseen_probabilities(levels, shares, keys, level, copies.options)
                probability[level == 0] = guessed

        influence = PairInfluence.of(copies, levels, shares)
        squared = influence.squared(keys)
        parts = []
        for each in np.flatnonzero(np.bincount(level)).tolist():
            here = level == each
            if each == 0 and unseen is not None:
                classes = unseen.classes_of(examples)
                guessed = spread_over(shares[0], unseen.likeness, unseen.sizes)[classes]
                at = find(keys, examples)[0]
                parts.append(LevelFrame(0, unseen, examples, classes, guessed, squared[at]))
            else:
                p, g = probability[here], squared[here]
                pool = ListedPool.by_importance(keys[here], _importance(p, g))
                parts.append(LevelFrame(each, pool, pool.keys, pool.classes, p, g))
        return cls(levels, among_seen, influence, tuple(parts))


def _importance(probability: Floats, influence: Floats) -> Floats:
    return np.sqrt(probability * (1 - probability) * influence)


def _examples(pool: Pool) -> Ints:
    """Evenly spaced pairs from each class."""
    found = [
        pool.members(range(k, k + 1), evenly_spaced(size, _EXAMPLES_PER_CLASS))
        for k, size in enumerate(pool.sizes.tolist())
    ]
    return np.sort(np.concatenate(found))


def evenly_spaced(size: int, most: int) -> Ints:
    """Up to `most` distinct positions below `size`."""
    count = min(size, most)
    return (2 * np.arange(count) + 1) * size // (2 * count)
