"""What goes into the counting engine, and what comes out."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from subgraphdsl.core.arrays import Floats, Ints


@dataclass(frozen=True)
class Shape:
    """A sum over all placements of `n_nodes` nodes on distinct nodes of the network.

    A placement is worth a product, with a factor for each pair, mask and match. Masks and matches
    name their vectors by number. A shape with more nodes than the network has the sum 0.
    """

    n_nodes: int
    pairs: tuple[tuple[int, int], ...]
    tau: tuple[int, ...]
    """For each pair, 1 if its factor is the score of an edge, and 0 if that of a non-edge."""
    masks: tuple[tuple[int, int], ...] = ()
    """(node, k) is the factor `vectors[k][node]`, where that vector is boolean."""
    matches: tuple[tuple[int, int, int, int], ...] = ()
    """(u, k, v, l) is 1 if `vectors[k][u] == vectors[l][v]`, and else 0. Those hold integers."""
    classes: tuple[tuple[int, int, int], ...] = ()
    """(node, k, value) is 1 if `vectors[k][node] == value`, where the values run from 0 up.

    A mask can say the same. But in this form, the shapes of very many classes are counted at once.
    """
    held: bool = False
    """Whether the sum is wanted for each place of node 0."""


Query = tuple[tuple[float, Shape], ...]
"""A weighted sum of shapes."""


@dataclass(frozen=True)
class PairOutcomes:
    """The outcome of every pair of nodes. Pairs that are not listed have outcome 0."""

    n_nodes: int
    directed: bool
    keys: Ints
    """`i * n_nodes + j` for each listed pair, rising; `i < j` if undirected."""
    outcomes: Ints
    """The outcome, 1 or more, of each listed pair."""

    @cached_property
    def by_row(self) -> tuple[Ints, Ints]:
        """Where each row's pairs start, and each pair's column, as in a sparse matrix."""
        p = self.n_nodes
        index = np.int32 if max(len(self.keys), p) < 2**31 else np.int64
        starts: Ints = np.searchsorted(self.keys, np.arange(p + 1) * p).astype(index)
        columns = np.repeat(np.arange(p) * -p, np.diff(starts))  # far quicker than `keys % p`
        columns += self.keys
        return starts, columns.astype(index)

    @cached_property
    def degrees(self) -> Ints:
        """How many listed pairs each node is in."""
        starts, columns = self.by_row
        return np.diff(starts) + np.bincount(columns, minlength=self.n_nodes)


@dataclass(frozen=True)
class Scores:
    """What a pair is worth, by its outcome, where a shape wants an edge and where a non-edge."""

    pairs: PairOutcomes
    edge: Floats
    non_edge: Floats | None = None
    """By default, 1 - edge."""


@dataclass(frozen=True)
class RandomSubsets:
    """Independent random sets of pairs: each holds a pair with `probability[its outcome]`."""

    probability: Floats
    n_subsets: int
    seed: int


@dataclass(frozen=True)
class MotifSums:
    """Each query's total C, and sums over the pairs e of its gradient G_e.

    G_e is the change in C as e's edge score rises by 1 and its non-edge score falls by 1.
    """

    total: Floats
    """Shape (queries,)."""
    rounding: Floats
    """About the most that rounding can have changed each total by."""
    gradient: Floats
    """The sum of G_e over the pairs with each outcome: (outcomes, queries)."""
    gram: Floats
    """The sum of G_e G_e' over the pairs, with each row of weights: (weights, queries, queries)."""
    subsets: Floats
    """The sum of G_e over each random subset: (subsets, queries)."""
