"""Sums over all of a stratum's outcomes: exact if they are few, and else over a weighted sample.

The outcomes are built up one class of replicates at a time. Past `MAX_EXACT` of them, the list is
thinned after each class. An outcome that matters enough is always kept. Of the others, one is kept
in each stretch along the order of their likelihood ratios, and stands for its neighbours. The
seeds are fixed, and the classes are taken in the order of their rates, so every call agrees.
"""

from dataclasses import dataclass
from functools import cached_property
from math import prod
from typing import Self

import numpy as np
import scipy  # it loads scipy.optimize on first use, and most fits never need that
from scipy.special import expit, logit

from subgraphdsl.core.arrays import Floats, Ints
from subgraphdsl.noise.scores.parameters import EDGE, NON_EDGE, STATES, log_choose
from subgraphdsl.noise.scores.stratum import Outcomes, Stratum

MAX_EXACT = 2**16
"""The number of outcomes of 16 replicates that all differ."""
_MOST_ROUNDS = 10  # of calibration


@dataclass(frozen=True)
class Support:
    """Outcomes, with weights that turn a sum over them into the mean under each true state."""

    outcomes: Outcomes
    probabilities: Floats
    """f_c, or in a sample the total f_c that the outcome stands for: (true states, outcomes)."""

    @cached_property
    def mixture(self) -> Floats:
        """m."""
        return self.outcomes.stratum.prior @ self.probabilities

    @classmethod
    def complete(cls, stratum: Stratum) -> Self:
        """All the outcomes. With one class, they are 0, 1, ..., n in order."""
        sizes = stratum.sizes.tolist()
        seen = np.indices([n + 1 for n in sizes]).reshape(len(sizes), -1)
        log_ways = sum(log_choose(n)[y] for n, y in zip(sizes, seen, strict=True))
        outcomes = Outcomes(stratum, seen.T)
        probabilities = np.exp(outcomes.log_probability + log_ways)
        return cls(outcomes, probabilities / probabilities.sum(axis=1, keepdims=True))

    @classmethod
    def sampled(cls, stratum: Stratum, sample_size: int) -> Self:
        seen, log_ways = _thinned(stratum, sample_size)
        outcomes = Outcomes(stratum, seen)
        return cls(outcomes, _calibrated(outcomes, np.exp(outcomes.log_probability + log_ways)))


def is_exact(sizes: Ints) -> bool:
    """Whether a stratum with these numbers of replicates has few enough outcomes to list."""
    return len(sizes) == 1 or prod(n + 1 for n in sizes.tolist()) <= MAX_EXACT


def _calibrated(outcomes: Outcomes, probabilities: Floats) -> Floats:
    """Scaled by 1 + B gamma, as a survey's weights are, so that the known sums come out exactly.

    Those are sum of f_c = 1, and sum of f_c u_k = 0. The sample follows the likelihood ratio, so
    its sums of m p_0 p_1 and m p_0 p_1^2 are all but exact already. The score's mean and variance
    rest on those two, and they are kept as they are.
    """
    prior = outcomes.stratum.prior
    known = np.zeros((len(STATES), 1 + len(outcomes.stratum.sizes)))
    known[:, 0] = prior
    in_doubt = outcomes.posterior.prod(axis=0)
    of_ratio = np.column_stack([in_doubt, in_doubt * outcomes.posterior[EDGE]])
    basis = np.column_stack([outcomes.basis(np.ones(known.shape, dtype=bool)), of_ratio])
    targets = np.append(known, prior @ probabilities @ of_ratio)

    # No weight may be negative. If any is cut off at 0, the others make up for it in another round.
    for _ in range(_MOST_ROUNDS):
        weighted = basis.T * (prior @ probabilities)
        gram, shortfall = weighted @ basis, targets - weighted.sum(axis=1)
        size = np.sqrt(gram.diagonal())
        size[size == 0] = 1.0
        gamma = np.linalg.lstsq(gram / np.outer(size, size), shortfall / size)[0] / size
        factors = 1 + basis @ gamma
        probabilities = probabilities * np.maximum(factors, 0)
        if (factors >= 0).all():
            break
    return probabilities


def _thinned(stratum: Stratum, sample_size: int) -> tuple[Ints, Floats]:
    """About that many outcomes, and the log of how many sequences of reports each stands for."""
    # The choice rests on rounded rates, so that the fit's last digits do not change it.
    log_odds = np.round(logit(stratum.rates), 3) * [[1], [-1]]  # of being seen, in each state
    evidence = log_odds[EDGE] - log_odds[NON_EDGE]  # what a sighting adds to the log ratio
    proposals = _proposals(stratum, log_odds)
    order = np.lexsort((*stratum.rates, stratum.sizes, *log_odds, -evidence))

    log_ratio, log_ways = np.zeros(1), np.zeros(1)
    shares = np.full((len(proposals), 1), 1 / len(proposals))  # each one's share of the row
    steps = []
    for step, k in enumerate(order.tolist()):
        n = int(stratum.sizes[k])
        y, q = np.arange(n + 1), proposals[:, k, None]
        of_y = np.exp(log_choose(n) + y * np.log(q) + (n - y) * np.log1p(-q))
        shares = (of_y[:, :, None] * shares[:, None, :]).reshape(len(proposals), -1)
        extended = np.add.outer(y * evidence[k], log_ratio).ravel()

        inclusion = np.minimum(sample_size * shares.sum(axis=0), 1)
        kept, stands_for = _spread_sample(inclusion, np.argsort(extended, kind="stable"), step)

        reports, parents = np.divmod(kept, len(log_ratio))
        log_ways = log_ways[parents] + log_choose(n)[reports] + np.log(stands_for)
        log_ratio, shares = extended[kept], shares[:, kept] * stands_for
        steps.append((k, reports, parents))

    seen = np.empty((len(order), len(log_ratio)), dtype=np.int16)
    rows = np.arange(len(log_ratio))
    for k, reports, parents in reversed(steps):
        seen[k], rows = reports[rows], parents[rows]
    return seen.T, log_ways


def _spread_sample(probabilities: Floats, order: Ints, step: int) -> tuple[Ints, Floats]:
    """Rows kept with these probabilities, evenly along `order`, and how many each stands for.

    Those under 1 are laid end to end, and one point is placed in each unit of their length.
    Its place in the unit is random. A replicate that tells nothing makes rows alternate between
    seen and unseen, and equal steps would then keep one kind alone.
    """
    unsure = order[probabilities[order] < 1]
    ends = np.cumsum(probabilities[unsure])
    units = np.arange(np.ceil(probabilities[unsure].sum()))
    points = units + np.random.default_rng(step).random(len(units))
    times_kept = np.ones(len(probabilities))
    times_kept[unsure] = np.diff(np.searchsorted(points, ends), prepend=0)
    kept = order[times_kept[order] > 0]
    return kept, times_kept[kept] / probabilities[kept]


def _proposals(stratum: Stratum, log_odds: Floats) -> Floats:
    """Probabilities of being seen that bring up the outcomes that matter: (proposals, classes).

    They are those of a non-edge and of an edge, with errors common enough to show, and between
    them those of a pair whose state stays in doubt, where the score's error lies.
    """
    sizes, rare = stratum.sizes, 1 / stratum.sizes.sum()
    log_unseen = -np.logaddexp(0, log_odds)
    unseen_log_odds = round(logit(stratum.delta), 3) + sizes @ np.diff(log_unseen, axis=0)[0]

    def between(share: float) -> Floats:
        return expit((1 - share) * log_odds[NON_EDGE] + share * log_odds[EDGE])

    def mean_log_odds(share: float) -> float:
        """Of an edge, given reports that are drawn with the probabilities `between`."""
        return unseen_log_odds + (sizes * between(share)) @ (log_odds[EDGE] - log_odds[NON_EDGE])

    doubtful = 0.5
    if mean_log_odds(0) < 0 < mean_log_odds(1):
        doubtful = round(scipy.optimize.brentq(mean_log_odds, 0, 1), 3)
    probabilities = [between(0), between(doubtful), between(doubtful), between(1)]
    return np.clip(probabilities, rare, 1 - rare)
