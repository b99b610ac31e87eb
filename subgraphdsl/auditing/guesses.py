"""How likely each pair is to be an edge, as far as that can be guessed before any verdict."""

import numpy as np
from scipy.special import expit

from subgraphdsl.core.arrays import Bools, Floats, Ints
from subgraphdsl.counting import PairOutcomes, Query, Scores, Shape, placement_gradients
from subgraphdsl.estimation.options import FitOptions
from subgraphdsl.networks.keys import ends
from subgraphdsl.noise.audit.levels import Levels

_SEEN_LEAST, _SEEN_MOST, _SEEN_IN_THE_ONLY_TRY = 0.65, 0.95, 0.8
_MISSED = 0.75
"""The edges that were never seen, for each pair of the lowest level that was."""
_MOST_MISSED = 0.3
_ANYWHERE = 0.05
"""The share of the missed edges that is taken to lie anywhere, whatever the network's shape."""
_MOST_STEPS = 50

_TRIANGLE = Shape(3, ((0, 1), (1, 2), (0, 2)), (1, 1, 1))
_THREE_CYCLE = Shape(3, ((0, 1), (1, 2), (2, 0)), (1, 1, 1))
_FOUR_CYCLE = Shape(4, ((0, 1), (1, 2), (2, 3), (0, 3)), (1, 1, 1, 1))
_MUTUAL = Shape(2, ((0, 1), (1, 0)), (1, 1))


def level_shares(levels: Levels, among_seen: bool) -> Floats:
    """The share of true edges at each level."""
    sizes, top = levels.sizes, levels.top
    shares = np.zeros(top + 2)
    shares[1:-1] = np.linspace(_SEEN_LEAST, _SEEN_MOST, top) if top > 1 else _SEEN_IN_THE_ONLY_TRY
    if not among_seen:
        n_missed = _MISSED * max(sizes[lowest_seen(levels)], 1) / (2 if top == 1 else 1)
        shares[0] = min(n_missed / max(sizes[0], 1), _MOST_MISSED)
        shares[-1] = np.average(shares[:-1], weights=sizes[:-1] + 1)
    return shares


def lowest_seen(levels: Levels) -> int:
    return int(levels.of_seen.min(initial=levels.top))


def spread_over(share: float, likeness: Floats, sizes: Ints | None = None) -> Floats:
    """Probabilities that have this mean, and are nearly in proportion to `likeness`."""
    mean = np.average(likeness, weights=sizes)
    relative = likeness / mean if mean > 0 else np.ones(len(likeness))
    return np.minimum(share * (_ANYWHERE + (1 - _ANYWHERE) * relative), 0.5)


def unseen_probabilities(
    levels: Levels, shares: Floats, keys: Ints, level: Ints, options: FitOptions
) -> Floats:
    """For those of the pairs `keys` that have level 0.

    Missed edges lie where the seldom seen ones do: between busy nodes, and nodes with neighbours
    in common. A logistic regression finds how those features mark the lowest level off from 0.
    """
    is_used = (level == 0) | (level == lowest_seen(levels))
    was_seen = level[is_used] > 0
    if was_seen.all() or not was_seen.any():
        return np.full(int((level == 0).sum()), shares[0])
    features = _features(levels, shares, keys[is_used], shares[level[is_used]] * was_seen, options)
    return spread_over(shares[0], _logistic_fit(features, was_seen)[~was_seen])


def _features(
    levels: Levels, shares: Floats, keys: Ints, own: Floats, options: FitOptions
) -> Floats:
    """A row for each pair. None counts the pair's `own` weight, which would give it away."""
    networks, n = levels.networks, levels.networks.n_nodes
    weights = np.append(0.0, shares[1:-1])
    scores = Scores(PairOutcomes(n, networks.directed, levels.keys, levels.of_seen), weights)
    # A closed walk's gradient at a pair counts the short paths between that pair's ends.
    queries: list[Query] = [((1 / 6, _TRIANGLE),)]
    if networks.bipartite:
        queries = [((1 / 8, _FOUR_CYCLE),)]
    elif networks.directed:
        queries = [((1.0, _TRIANGLE), (1 / 3, _THREE_CYCLE)), ((1 / 2, _MUTUAL),)]
    names = ["the audit's plan"] * len(queries)
    paths = placement_gradients(queries, scores, keys, names=names, **options.counting)

    leaving, arriving = (np.bincount(x, weights[levels.of_seen], n) for x in ends(levels.keys, n))
    if not networks.directed:
        leaving = arriving = leaving + arriving
    i, j = ends(keys, n)
    degrees = np.column_stack([leaving[i], arriving[j]]) - own[:, None]
    if not (networks.directed or networks.bipartite):
        degrees.sort(axis=1)
    return np.log1p(np.maximum(np.hstack([paths, degrees]), 0))


def _logistic_fit(features: Floats, outcome: Bools) -> Floats:
    """The fitted probabilities, by Newton's method. A ridge keeps every slope finite."""
    design = np.column_stack([np.ones(len(features)), features - features.mean(axis=0)])
    ridge = np.append(0.0, np.ones(features.shape[1]))
    coefficients = np.zeros(len(ridge))
    coefficients[0] = np.log(outcome.sum() / (~outcome).sum())
    for _ in range(_MOST_STEPS):
        fitted = expit(design @ coefficients)
        information = (design.T * (fitted * (1 - fitted))) @ design + np.diag(ridge)
        step = np.linalg.solve(information, design.T @ (outcome - fitted) - ridge * coefficients)
        length = np.abs(step).max()
        coefficients += step / max(length, 1.0)  # a long step could overshoot
        if length < 1e-9:
            break
    return expit(design @ coefficients)
