"""The estimator of Chang, Kolaczyk and Yao. An outcome's bit r says if replicate r saw the pair."""

from collections.abc import Sequence
from fractions import Fraction
from math import sqrt

import numpy as np

from subgraphdsl.core.arrays import Floats, Ints
from subgraphdsl.core.errors import IdentifiabilityError, SubgraphDSLError
from subgraphdsl.noise.moments.table import Estimator
from subgraphdsl.noise.stated import Rates

_OUTCOMES = np.arange(8)
_TIMES_SEEN = np.bitwise_count(_OUTCOMES).astype(np.intp)
_FIRST = _OUTCOMES & 1
_STATISTICS = np.column_stack([_FIRST, _FIRST ^ (_OUTCOMES >> 1 & 1), _TIMES_SEEN == 1])
_DIVISORS = (1, 2, 3)


def power_means(counts: Ints) -> list[Fraction]:
    """The paper's estimates of the mean of q, q^2 and q^3, for a pair's chance q of being seen."""
    n_pairs = int(counts.sum())
    totals = (counts @ _STATISTICS[: len(counts)]).tolist()
    u1, u2, u3 = (Fraction(t, d * n_pairs) for t, d in zip(totals, _DIVISORS, strict=True))
    return [u1, u1 - u2, u1 - 2 * u2 + u3]


def solve_rates(means: Sequence[Fraction], stated: Rates) -> tuple[float, float] | None:
    """The rates that give these power means, in range or not. None if there are no real ones.

    The arithmetic is exact up to one square root, so that tiny rates keep all their digits and a
    rate of exactly 0 is found as such.
    """
    alpha, beta = stated
    if alpha is not None and beta is not None:
        return alpha, beta
    m1, m2 = means[:2]

    def other_chance(known: Fraction) -> Fraction:
        return (m2 - known * m1) / (m1 - known)

    try:
        if alpha is not None:
            return alpha, float(1 - other_chance(Fraction(alpha)))
        if beta is not None:
            return float(other_chance(1 - Fraction(beta))), beta
        total = (means[2] - m1 * m2) / (m2 - m1 * m1)
    except ZeroDivisionError:
        return None
    product = total * m1 - m2
    discriminant = total * total - 4 * product
    if discriminant <= 0:
        return None
    gap = sqrt(discriminant)
    return _smaller_root(total, product, gap), _smaller_root(2 - total, 1 - total + product, gap)


def _smaller_root(total: Fraction, product: Fraction, gap: float) -> float:
    return float(2 * product) / (float(total) + gap) if total > 0 else (float(total) - gap) / 2


def with_density(mean: Fraction, alpha: float, beta: float) -> Floats:
    """The parameters (alpha, beta, delta) under which a pair is seen with this mean chance."""
    return np.array([alpha, beta, float(mean - Fraction(alpha)) / (1 - alpha - beta)])


def moments_table(parameters: Floats, stated: Rates) -> Estimator:
    alpha, beta, delta = parameters
    n_used, free = stated.replicates_needed, stated.free
    seen = _TIMES_SEEN[: 2**n_used]
    non_edge, d_non_edge = _sequence_chance(alpha, seen, n_used - seen)
    edge, d_edge = _sequence_chance(beta, n_used - seen, seen)
    signal = 1 - alpha - beta
    first = _FIRST[: len(seen)]
    score = np.where(first, 1 - alpha, -alpha) / signal
    shortfall = np.where(first, beta, beta - 1) / signal  # score - 1, without the cancellation
    d_mixture = np.column_stack([(1 - delta) * d_non_edge, delta * d_edge, edge - non_edge])
    return Estimator(
        parameters=parameters,
        free=free,
        probability=np.array([non_edge, edge]),
        score=score,
        estimating=(_STATISTICS / _DIVISORS)[: len(seen), :n_used],
        d_mixture=d_mixture[:, free],
        d_score=np.column_stack([shortfall, score, np.zeros(len(seen))])[:, free] / signal,
    )


def _sequence_chance(rate: float, wrong: Ints, right: Ints) -> tuple[Floats, Floats]:
    """The chance of a given sequence of wrong and right reports, and its derivative."""
    errs, holds = rate**wrong, (1 - rate) ** right
    d_errs = wrong * rate ** np.maximum(wrong - 1, 0)
    return errs * holds, holds * (d_errs - errs * right / (1 - rate))


def bootstrap_chances(table: Estimator) -> Floats:
    """For each outcome, the chance that the paper's bootstrap network has the pair."""
    alpha, beta, _ = table.parameters
    variances = np.array([alpha * (1 - beta), beta * (1 - alpha)])
    if variances.max() > 0.25:
        # With an estimated rate it is the data that fail, and other data might not.
        raise (IdentifiabilityError if table.free[:2].any() else SubgraphDSLError)(
            f"The bootstrap does not exist at alpha = {alpha:.3g} and beta = {beta:.3g}: it needs "
            "alpha * (1 - beta) and beta * (1 - alpha) to be at most 1/4. Use the default, "
            'cov_type="analytic", which is its exact limit and has no such condition.'
        )
    flipped = 2 * variances / (1 + np.sqrt(1 - 4 * variances))
    return np.where(_FIRST[: len(table.score)], 1 - flipped[1], flipped[0])
