"""The last pass as operations: the bridges at the listed pairs, and the sums over the tiers.

`sparse.tiers` has the formula. Here each tier is X = W F, for a few *features* F, and the kernel
adds up the features' products with each other, with those of the longer tiers, and with the basis
of the low-rank part L. The weights W are applied afterwards, once. Three things save work:

- An undirected gradient is symmetric, so only j >= i is visited, and j = i counts half.
- The terms of one graph always occur in the same proportions, so they make one feature. If that
  still leaves many more features than gradients, the gradients themselves are the features.
- The longest tier has far the most places. If its terms are plain chains of matrices, their
  products with L follow from products of matrices and vectors, with no visit to those places.
  If it is a single chain, as in an undirected census, its places need not even be listed.
"""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from subgraphdsl.core.arrays import Floats
from subgraphdsl.counting.backends.compiled.chains import chain_moments, is_chain
from subgraphdsl.counting.backends.compiled.lowering import (
    Lowering,
    Region,
    multiply,
    n_steps,
    on,
)
from subgraphdsl.counting.backends.compiled.operations import (
    ASKED,
    ROOT,
    Addend,
    Gram,
    Moments,
    Scatter,
    Spread,
    Store,
    Sum,
    Support,
    Union,
    Values,
    Walk,
)
from subgraphdsl.counting.backends.sparse.low_rank import LowRank
from subgraphdsl.counting.backends.sparse.storage import SparseStorage
from subgraphdsl.counting.planning.plan import Plan

Results = dict[Gram | Moments, Floats]

_WORTH_MIXING = 3  # times as many features as gradients


@dataclass(frozen=True)
class Tier:
    groups: tuple[tuple[int, ...], ...]
    """The numbers of its terms, in groups whose weights are proportional."""
    mixed: bool
    """Whether its features are the gradients. Otherwise they are the groups."""
    gram: Gram
    moments: Moments | None
    """None if they are found in closed form."""

    def weights(self, term_weights: Floats) -> Floats:
        """W, with a row for each gradient and a column for each feature."""
        if self.mixed:
            return np.eye(len(term_weights))
        return term_weights[:, [group[0] for group in self.groups]]


class LastPass:
    def __init__(self, plan: Plan, lowering: Lowering, directed: bool, n_gradients: int) -> None:
        self._terms = plan.terms
        self._lowering = lowering
        self._n_gradients = n_gradients
        self._upper = not directed
        self._directions, self._sizes = _proportions(plan)
        self._ratios = np.ones(len(plan.terms))
        self._scattered: dict[Values, Values] = {}

        unlinked = [t for t, term in enumerate(plan.terms) if term.bridges and not term.link]
        whole = {
            bridge: lowering.rows(bridge, Region(self._upper))
            for t in unlinked
            for bridge in plan.terms[t].bridges
        }
        by_length: dict[int, dict[int, Values]] = defaultdict(dict)
        for t in unlinked:
            factors = [whole[bridge] for bridge in plan.terms[t].bridges]
            support = min((factor.support for factor in factors), key=n_steps)
            by_length[n_steps(support)][t] = multiply(support, factors, plan.terms[t].right)
        self.tiers: list[Tier] = []
        for length in sorted(by_length, reverse=True):
            self.tiers.append(self._tier(by_length[length]))

        self.bridges: list[Store] = []
        for bridge in plan.bridges:
            values = whole.get(bridge) or lowering.rows(bridge, Region(self._upper, ASKED))
            self.bridges.append(Store(on(ASKED, self._scattered.get(values, values))))

    @property
    def sums(self) -> list[Gram | Moments]:
        """The outputs that add up over the blocks."""
        return [output for tier in self.tiers for output in (tier.gram, tier.moments) if output]

    def lengths(self, n_basis: int) -> list[int]:
        """How many numbers each of `sums` has."""
        return [
            len(output.own) * (len(output.own) + len(output.others))
            if isinstance(output, Gram)
            else len(output.own) * n_basis**2
            for output in self.sums
        ]

    def constants(self, term_weights: Floats) -> Floats:
        """What `Addend.constant` refers to: each term's part in its group, then its weights."""
        return np.concatenate([self._ratios, term_weights.ravel()])

    def _tier(self, values: dict[int, Values]) -> Tier:
        """`values` are those of its terms, but for their factors of i."""
        walks = tuple(
            dict.fromkeys(self._lowering.widened(v.support, self._upper) for v in values.values())
        )
        support = walks[0] if len(walks) == 1 else Union(walks)
        by_direction = defaultdict(list)
        for t in values:
            by_direction[self._directions[t]].append(t)
        groups = tuple(map(tuple, by_direction.values()))
        features = [self._feature(support, group, values) for group in groups]

        mixed = len(groups) > _WORTH_MIXING * self._n_gradients
        if mixed:
            features = [self._gradient(m, groups, features) for m in range(self._n_gradients)]
        longer = tuple(on(support, feature) for tier in self.tiers for feature in tier.gram.own)
        closed = not longer and all(is_chain(self._terms[t].bridges) for t in values)
        match features:
            case [Spread(Walk(within=None) as walk, Values() as source, matrix)] if closed:
                scatter = Scatter(source.support, source, walk.pattern, walk.upper, matrix)
                self._scattered[features[0]] = scatter
                return Tier(groups, mixed, Gram(scatter.support, (scatter,), ()), None)
        moments = None if closed else Moments(support, tuple(features))
        return Tier(groups, mixed, Gram(support, tuple(features), longer), moments)

    def _feature(
        self, support: Support, group: tuple[int, ...], values: dict[int, Values]
    ) -> Values:
        addends = []
        for t in group:
            self._ratios[t] = self._sizes[t] / self._sizes[group[0]]
            left = self._terms[t].left
            addends.append(Addend(values[t], t, multiply(ROOT, [], left) if left else None))
        if len(addends) == 1 and addends[0].at_root is None:
            return on(support, addends[0].source)
        return Sum(support, tuple(addends))

    def _gradient(
        self, m: int, groups: tuple[tuple[int, ...], ...], features: list[Values]
    ) -> Values:
        first_constant = (1 + m) * len(self._terms)
        addends = (
            Addend(feature, first_constant + group[0], None)
            for group, feature in zip(groups, features, strict=True)
        )
        return Sum(features[0].support, tuple(addends))

    def gram(
        self, results: Results, term_weights: Floats, low_rank: LowRank, storage: SparseStorage
    ) -> Floats:
        """Over all pairs, the sum of G G' - L L'. `results` are those of all the rows."""
        n = len(term_weights)
        total = np.zeros((n, n))
        longer_weights = np.zeros((n, 0))
        for tier in self.tiers:
            weights = tier.weights(term_weights)
            n_features = weights.shape[1]
            products = results[tier.gram].reshape(n_features, -1)
            own, with_longer = np.hsplit(products, [n_features])
            x_by_x = weights @ (own + np.triu(own, 1).T) @ weights.T

            if tier.moments:
                moments = results[tier.moments].reshape(len(low_rank.basis), n_features, -1)
                x_moments = (weights @ moments).swapaxes(0, 1).reshape(n, -1)
            else:
                terms = [t for group in tier.groups for t in group]
                moments = np.array(
                    [chain_moments(self._terms[t], low_rank, storage) for t in terms]
                )
                x_moments = storage.ordered_share * term_weights[:, terms] @ moments
            x_by_y = x_moments @ low_rank.weights.reshape(n, -1).T
            x_by_y += weights @ with_longer @ longer_weights.T

            total += x_by_x + x_by_y + x_by_y.T
            longer_weights = np.hstack([longer_weights, weights])
        return total


def _proportions(plan: Plan) -> tuple[list[object], list[float]]:
    """Each term's slopes, as a direction and a size: its weights are linear in them."""
    slopes = plan.slopes.tocsc()
    slopes.eliminate_zeros()
    directions: list[object] = []
    sizes = []
    for start, end in zip(slopes.indptr, slopes.indptr[1:], strict=False):
        size = slopes.data[start] if end > start else 1.0
        directions.append((*slopes.indices[start:end], *slopes.data[start:end] / size))
        sizes.append(size)
    return directions, sizes
