"""The number of replicates that see a pair: a mixture of two binomials, worked in logs.

Of R replicates, s see the pair. Its true state and s have the joint chances

    non-edge:  choose(R, s) * alpha^s (1 - alpha)^(R - s) * (1 - delta)
    edge:      choose(R, s) * beta^(R - s) (1 - beta)^s   * delta

Both have the form c * product over the parameters t of t^a (1 - t)^b. So one table of the powers a
and b gives the logarithm and its derivatives, by the same formulas for every parameter.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import gammaln

from subgraphdsl.core.arrays import Floats, Ints

PARAMETERS = ("alpha", "beta", "delta")
"""The order of the parameters along an array's axis."""
ALPHA, BETA, DELTA = range(len(PARAMETERS))
STATES = NON_EDGE, EDGE = 0, 1
"""The order of the true states along an array's axis."""

# An estimated rate of 0 is evaluated here instead. Derivatives then take their limiting values
# through the ordinary formulas, and their squares still fit in a float.
TINY_RATE = 1e-60
_LOG_ZERO = -1e200  # unlike -inf, it gives 0 when multiplied by 0


def log_or_floor(chances: Floats) -> Floats:
    return np.log(chances, out=np.full(chances.shape, _LOG_ZERO), where=chances > 0)


def log_choose(n: int) -> Floats:
    """The logs of the binomial coefficients choose(n, 0), ..., choose(n, n)."""
    log_factorials = gammaln(np.arange(1, n + 2))
    return log_factorials[-1] - log_factorials - log_factorials[::-1]


@dataclass(frozen=True)
class Mixture:
    """The powers of each parameter t in the joint chance of each true state and outcome.

    Methods take the parameters with any leading axes, so that many candidates are worked at once.
    """

    hits: Floats
    """The powers a, of t: (parameters, true states, outcomes)."""
    misses: Floats
    """The powers b, of 1 - t."""

    @classmethod
    def of(cls, seen: Ints, n_replicates: int) -> "Mixture":
        unseen = n_replicates - seen
        hits, misses = np.zeros((2, len(PARAMETERS), len(STATES), len(seen)))
        hits[ALPHA, NON_EDGE], misses[ALPHA, NON_EDGE] = seen, unseen
        hits[BETA, EDGE], misses[BETA, EDGE] = unseen, seen
        hits[DELTA, EDGE], misses[DELTA, NON_EDGE] = 1, 1
        return cls(hits, misses)

    def log_joint(self, parameters: Floats) -> Floats:
        """The sum over t of a log t + b log(1 - t): (..., true states, outcomes)."""
        a, b = self.hits.reshape(len(PARAMETERS), -1), self.misses.reshape(len(PARAMETERS), -1)
        flat = log_or_floor(parameters) @ a + np.log1p(-parameters) @ b
        return flat.reshape(*parameters.shape[:-1], len(STATES), -1)

    def d_log_joint(self, parameters: Floats) -> Floats:
        """Its derivatives, a / t - b / (1 - t): (..., parameters, true states, outcomes)."""
        t = np.maximum(parameters, TINY_RATE)[..., None, None]
        return self.hits / t - self.misses / (1 - t)

    def curvature(self, parameters: Floats) -> Floats:
        """The joint chance's second derivative by each parameter, over the joint chance:

            a (a - 1) / t^2  -  2 a b / (t (1 - t))  +  b (b - 1) / (1 - t)^2

        In this form the first part is exactly 0 for a = 1, however small t is.
        """
        t = np.maximum(parameters, TINY_RATE)[..., None, None]
        up, down = self.hits / t, self.misses / (1 - t)
        return up * ((self.hits - 1) / t - 2 * down) + down * (self.misses - 1) / (1 - t)


def joint_chances(parameters: Floats, n_replicates: int) -> Floats:
    """The chance of each true state together with each outcome 0..R: (true states, R + 1)."""
    mixture = Mixture.of(np.arange(n_replicates + 1), n_replicates)
    return np.exp(mixture.log_joint(parameters) + log_choose(n_replicates))
