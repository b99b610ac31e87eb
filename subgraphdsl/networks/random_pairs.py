"""Pairs of nodes chosen at random, in time that follows the number chosen."""

import math

import numpy as np

from subgraphdsl.core.arrays import Floats
from subgraphdsl.networks.keys import Keys, ends, join
from subgraphdsl.networks.pair_sets import PairBlock, PairSet
from subgraphdsl.networks.replicates import Replicates
from subgraphdsl.networks.sides import row_nodes

_BLOCK = 1 << 20


def random_pairs(truth: Replicates, probability: float | Floats, rng: np.random.Generator) -> Keys:
    """Each possible pair, independently, with probability `probability`."""
    highest = float(np.max(probability))
    keys = _from_block(_enclosing_block(truth), highest, rng)
    if isinstance(probability, np.ndarray):
        # Thinning: chosen with probability h and then kept with c / h is chosen with c.
        keys = keys[highest * rng.random(len(keys)) < probability.flat[keys]]
    return among(keys, truth.possible)


def among(keys: Keys, pairs: PairSet | None) -> Keys:
    """Those of the keys that are in `pairs`. None stands for all pairs."""
    if pairs is None:
        return keys
    return keys[pairs.contains(*ends(keys, pairs.n_nodes))]


def _enclosing_block(truth: Replicates) -> PairBlock:
    """A block that holds every possible pair, so that few draws are wasted."""
    if isinstance(truth.possible, PairBlock):
        return truth.possible
    if truth.bipartite:
        is_row = row_nodes(truth)
        return PairBlock(is_row, ~is_row, directed=False)
    everyone = np.ones(truth.n_nodes, dtype=bool)
    return PairBlock(everyone, everyone, truth.directed)


def _from_block(block: PairBlock, probability: float, rng: np.random.Generator) -> Keys:
    """Jump from one chosen cell of sources by targets to the next: the gaps are geometric."""
    sources, targets = np.flatnonzero(block.sources), np.flatnonzero(block.targets)
    n_cells = len(sources) * len(targets)
    expected = probability * n_cells
    size = min(_BLOCK, math.ceil(expected + 4 * math.sqrt(expected)) + 1)
    chosen, last = [np.empty(0, np.int64)], -1
    while expected > 0 and last < n_cells:
        # The cap only shortens jumps that leave the matrix, and keeps their sum inside int64.
        cells = last + np.cumsum(np.minimum(rng.geometric(probability, size), n_cells + 1))
        rows, columns = np.divmod(cells[cells < n_cells], len(targets))
        i, j = sources[rows], targets[columns]
        is_pair = i != j
        if not block.directed:  # of a pair that has two cells, only the one with i < j counts
            is_pair &= (i < j) | ~(block.sources[j] & block.targets[i])
        chosen.append(join(i[is_pair], j[is_pair], block.n_nodes, ordered=block.directed))
        last = int(cells[-1])
    return np.concatenate(chosen)
