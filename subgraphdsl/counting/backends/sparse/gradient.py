"""The last pass in sparse storage, which cannot visit the unlisted pairs one by one.

A term with a link is zero at every unlisted pair. The others add up to U = L + X2 + X3 + ..., where
L has low rank and the tier Xn is zero beyond walks of n pairs. So over the unlisted pairs,

    sum of G G' = sum of L L' over all (i, j)            `LowRank.complete`, in closed form
                + sum of (U U' - L L') over all (i, j)   `tiers_gram`
                - sum of U U' over the listed pairs and the diagonal, the *surplus*.
"""

from threading import Event

import numpy as np
from scipy.sparse import csr_array

from subgraphdsl.core.arrays import Ints
from subgraphdsl.counting.backends.gradient import Gradients, Tally, draw, tally_pairs
from subgraphdsl.counting.backends.sparse.block import SparseBlock
from subgraphdsl.counting.backends.sparse.low_rank import LowRank
from subgraphdsl.counting.backends.sparse.storage import SparseStorage, row_numbers
from subgraphdsl.counting.backends.sparse.tiers import tiers_gram
from subgraphdsl.counting.backends.thin_product import thin_product
from subgraphdsl.networks.keys import find


def sparse_block(
    storage: SparseStorage,
    gradients: Gradients,
    low_rank: LowRank,
    low: int,
    high: int,
    stop: Event | None,
) -> Tally:
    block = SparseBlock(storage, gradients, low, high, stop)
    tally = tally_listed(block)
    tally.gram[0] += storage.ordered_share * tiers_gram(block, low_rank)
    return tally


def tally_listed(block: SparseBlock) -> Tally:
    """All of a block's tally but its tiers: the listed pairs, less the surplus, and the subsets."""
    storage, gradients, low = block.storage, block.gradients, block.low
    n_rows, p = block.shape
    n, n_outcomes = len(gradients.weights), storage.bases.shape[1]
    tally = Tally.zero(gradients, n_outcomes)

    # The listed pairs, with the diagonal slotted in.
    listed = slice(*np.searchsorted(storage.keys, [low * p, (low + n_rows) * p]))
    diagonal = np.arange(n_rows) * (p + 1) + low
    keys = storage.keys[listed] - low * p
    slots = np.searchsorted(keys, diagonal)
    keys = np.insert(keys, slots, diagonal)
    outcomes = np.insert(storage.outcomes[listed], slots, 0)
    reverse = np.insert(storage.reverse[listed], slots, 0)
    on_diagonal = slots + np.arange(n_rows)

    # G in the first n rows, and U in the rest.
    _, places = block.at(keys, (outcomes, reverse))
    unlinked = gradients.weights * [not term.link for term in gradients.terms]
    probe = storage.bases.T.take(outcomes, axis=0)
    weights = np.vstack([gradients.weights, unlinked])
    values, tally.readout = places.combine(gradients.terms, weights, probe)

    groups = outcomes.astype(np.min_scalar_type(n_outcomes))
    groups[on_diagonal] = n_outcomes  # which the tally leaves out
    tally_pairs(tally, values[:n], groups, gradients, low)

    # An undirected pair stands for both (i, j) and (j, i), so the diagonal counts half as much.
    counted = values[n:]
    counted[:, on_diagonal] *= storage.ordered_share**0.5
    surplus = thin_product(counted, counted.T)
    tally.gram[0] -= surplus
    tally.cancelled += np.diag(surplus)
    if gradients.subsets:
        _draw_unlisted(block, keys, tally)
    return tally


def _draw_unlisted(block: SparseBlock, listed: Ints, tally: Tally) -> None:
    """Draw from all the block's places, and keep those that are unlisted pairs."""
    gradients, (n_rows, p) = block.gradients, block.shape
    assert gradients.subsets is not None
    unlinked = [t for t, term in enumerate(gradients.terms) if not term.link]
    for chosen, members in draw(gradients.subsets, 0, n_rows * p, (block.low, 1)):
        drawn = members.indices.astype(np.int64)
        keep = ~find(listed, drawn)[1]
        if not block.storage.directed:
            keep &= drawn % p > block.low + drawn // p
        keys, columns = np.unique(drawn[keep], return_inverse=True)
        weights, values = block.factored(block.at(keys)[1], unlinked)
        entries = np.ones(len(columns)), (row_numbers(members)[keep], columns)
        kept = csr_array(entries, shape=(members.shape[0], len(keys)))
        tally.subsets[chosen] += kept @ values.T @ weights.T
