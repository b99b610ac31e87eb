"""Random errors at the fitted rates: in a cleaned network, and in whole sets of replicates."""

from dataclasses import replace

import numpy as np

from subgraphdsl.core.arrays import Bools, Floats, Ints
from subgraphdsl.networks import Replicates
from subgraphdsl.networks.keys import ends
from subgraphdsl.networks.random_pairs import random_pairs
from subgraphdsl.noise import NoiseProcess


def corrupted(
    process: NoiseProcess, networks: Replicates, rng: np.random.Generator
) -> tuple[Ints, Ints, Ints]:
    """The cleaned network with its own errors made again: by A, by B, and by A and then B.

    A and B are independent. Each says of every pair what becomes of it as an edge, and as none.
    """
    false, missed = process.cleaning_errors.T
    added_a, added_b = (_chosen(process, networks, false, rng) for _ in "AB")
    pairs = np.unique(np.concatenate([process.cleaned, added_a, added_b]))
    is_edge, adds_a, adds_b = (_among(pairs, x) for x in (process.cleaned, added_a, added_b))
    keeps_a, keeps_b = rng.random((2, len(pairs))) >= missed[process.stratum_of(pairs)]
    by_a, by_b = np.where(is_edge, keeps_a, adds_a), np.where(is_edge, keeps_b, adds_b)
    return pairs[by_a], pairs[by_b], pairs[np.where(by_a, keeps_b, adds_b)]


def simulated(process: NoiseProcess, networks: Replicates, rng: np.random.Generator) -> Replicates:
    """Replicates that are measured as these were, if the cleaned network were the true one."""
    edges, strata = process.cleaned, process.stratum_of(process.cleaned)
    tries = process.n_tries if networks.trials else np.ones(len(process.n_pairs), dtype=int)
    drawn = []
    for r in range(len(networks)):
        alpha, beta = process.rates[:, r].T
        false = _chosen(process, networks, 1 - (1 - alpha) ** tries, rng)
        false = false[~_among(false, edges)]
        where = process.stratum_of(false)
        seen = [
            rng.binomial(tries[strata], 1 - beta[strata]),
            _at_least_once(tries[where], alpha[where], rng),
        ]
        keys, times = np.concatenate([edges, false]), np.concatenate(seen)
        if networks.measured is not None:
            times *= networks.measured[r].joins(*ends(keys, networks.n_nodes))
        order = np.argsort(keys, kind="stable")
        order = order[times[order] > 0]
        drawn.append(keys[order].astype(np.int64))
    trials = networks.trials and replace(networks.trials, seen=times[order])
    return replace(networks, edge_keys=tuple(drawn), trials=trials)


def _chosen(
    process: NoiseProcess, networks: Replicates, by_stratum: Floats, rng: np.random.Generator
) -> Ints:
    """Each possible pair, with the probability of its stratum."""
    highest = float(by_stratum.max())
    keys = random_pairs(networks, highest, rng)
    return np.sort(keys[highest * rng.random(len(keys)) < by_stratum[process.stratum_of(keys)]])


def _at_least_once(tries: Ints, rate: Floats, rng: np.random.Generator) -> Ints:
    """Binomial counts, given that they are not 0: draw the first success, and then the others."""
    if (tries == 1).all():
        return tries
    ever = -np.expm1(tries * np.log1p(-rate))
    first = np.floor(np.log1p(-ever * rng.random(len(tries))) / np.log1p(-rate)).astype(int) + 1
    return 1 + rng.binomial(np.maximum(tries - first, 0), rate)


def _among(keys: Ints, rising: Ints) -> Bools:
    return np.searchsorted(rising, keys) < np.searchsorted(rising, keys, side="right")
