"""Equal rates in closed form, from the moments of a pair's probability q of being seen."""

from collections.abc import Sequence
from fractions import Fraction
from math import comb, sqrt

import numpy as np

from subgraphdsl.core.arrays import Floats, Ints
from subgraphdsl.noise.scores.parameters import DELTA
from subgraphdsl.noise.stated import Rates


def match_moments(seen: Ints, counts: Floats, n_tries: int, stated: Rates) -> Floats | None:
    """The parameters that give a histogram's means of q, q^2 and q^3, if any in range do.

    For a pair that is seen s times in n, choose(s, k) / choose(n, k) has the mean q^k.
    """
    if n_tries < stated.replicates_needed:
        return None
    cells = list(zip(seen.tolist(), counts.astype(np.int64).tolist(), strict=True))
    n_pairs = sum(count for _, count in cells)
    means = [
        Fraction(sum(count * comb(s, k) for s, count in cells), n_pairs * comb(n_tries, k))
        for k in range(1, min(n_tries, 3) + 1)
    ]
    rates = solve_rates(means, stated)
    if rates is None or min(rates) < 0 or sum(rates) >= 1:
        return None
    parameters = with_density(means[0], *rates)
    return parameters if 0 < parameters[DELTA] < 1 else None


def solve_rates(means: Sequence[Fraction], stated: Rates) -> tuple[float, float] | None:
    """The rates that give these power means, in range or not. None if there are no real ones.

    The arithmetic is exact up to one square root, so that tiny rates keep all their digits and a
    rate of exactly 0 is found as such.
    """
    alpha, beta = stated
    if alpha is not None and beta is not None:
        return alpha, beta
    m1, m2 = means[:2]

    def other_probability(known: Fraction) -> Fraction:
        return (m2 - known * m1) / (m1 - known)

    try:
        if alpha is not None:
            return alpha, float(1 - other_probability(Fraction(alpha)))
        if beta is not None:
            return float(other_probability(1 - Fraction(beta))), beta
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
    """The parameters (alpha, beta, delta) under which a pair is seen with this mean probability."""
    return np.array([alpha, beta, float(mean - Fraction(alpha)) / (1 - alpha - beta)])
