"""Merging the replicates' sorted edge keys into one outcome for each pair that any of them saw."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from subgraphdsl.core.arrays import Ints

_BLOCK = 1 << 14  # keys from each replicate: few enough to stay in the processor's cache

Merged = tuple[Ints, Ints]


def times_seen(replicates: Sequence[Ints]) -> Merged:
    """The keys that occur, and in how many replicates."""
    return _by_blocks(_times_seen, replicates)


def seen_in(replicates: Sequence[Ints]) -> Merged:
    """The keys that occur, and where: bit r is set if replicate r has the key."""
    return weighted_sum(replicates, [2**r for r in range(len(replicates))])


def weighted_sum(replicates: Sequence[Ints], weights: Sequence[int]) -> Merged:
    """The keys that occur, and the total weight of the replicates that have each.

    There can be up to 64 different weights.
    """
    if all(weight == 1 for weight in weights):
        return times_seen(replicates)
    values, tags = np.unique(weights, return_inverse=True)
    return _by_blocks(partial(_weighted_sum, values, tags.tolist()), replicates)


def histogram(outcomes: Ints, n_outcomes: int, n_pairs: int) -> Ints:
    """How many pairs have each outcome. Those that no replicate saw have outcome 0."""
    counts = np.bincount(outcomes, minlength=n_outcomes)
    counts[0] = n_pairs - len(outcomes)
    return counts


def _by_blocks(merge: Callable[[Sequence[Ints]], Merged], replicates: Sequence[Ints]) -> Merged:
    """Merge one range of keys at a time, so that only the result takes up much memory."""
    cuts = max(replicates, key=len)[_BLOCK::_BLOCK]
    if not len(cuts):
        return merge(replicates)
    blocks = zip(*(np.split(keys, np.searchsorted(keys, cuts)) for keys in replicates), strict=True)
    # Room for the worst case is free, since memory is only claimed when it is written to.
    last_key = max(keys[-1] for keys in replicates if len(keys))
    most = min(sum(map(len, replicates)), last_key + 1)
    keys, outcomes, end = np.empty(most, np.int64), np.empty(most, np.intp), 0
    for found, how in map(merge, blocks):
        start, end = end, end + len(found)
        keys[start:end], outcomes[start:end] = found, how
    keys.resize(end, refcheck=False)
    outcomes.resize(end, refcheck=False)
    return keys, outcomes


def _times_seen(replicates: Sequence[Ints]) -> Merged:
    merged = np.concatenate(replicates)
    merged.sort(kind="stable")  # timsort, which merges the sorted runs without sorting afresh
    bounds = _run_bounds(merged)
    return merged[bounds[:-1]], np.diff(bounds)


def _weighted_sum(values: Ints, tags: list[int], replicates: Sequence[Ints]) -> Merged:
    """Each key carries its weight's tag through the sort, in its low bits.

    A run's sum is a difference of two running totals, and is right even if those overflow.
    """
    bits = (len(values) - 1).bit_length()
    merged = np.concatenate(
        [keys << bits | tag for keys, tag in zip(replicates, tags, strict=True)]
    )
    merged.sort(kind="stable")
    totals = np.zeros(len(merged) + 1, dtype=np.int64)
    np.cumsum(values[merged & (2**bits - 1)], out=totals[1:])
    merged >>= bits
    bounds = _run_bounds(merged)
    return merged[bounds[:-1]], np.diff(totals[bounds])


def _run_bounds(keys: Ints) -> Ints:
    """Where each run of equal keys starts, and where the last one ends."""
    changes = np.ones(len(keys) + 1, dtype=bool)
    np.not_equal(keys[1:], keys[:-1], out=changes[1:-1])
    return np.flatnonzero(changes)
