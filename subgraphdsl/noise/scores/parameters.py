"""The order of the parameters and of the true states in arrays, and logs that survive a 0."""

import numpy as np
from scipy.special import gammaln

from subgraphdsl.core.arrays import Floats

PARAMETERS = ("alpha", "beta", "delta")
ALPHA, BETA, DELTA = range(len(PARAMETERS))
STATES = NON_EDGE, EDGE = 0, 1

# A rate of 0 is evaluated here instead. Derivatives then take their limiting values through the
# ordinary formulas, and their squares still fit in a float.
TINY_RATE = 1e-60
_LOG_ZERO = -1e200  # unlike -inf, it gives 0 when multiplied by 0


def log_or_floor(probabilities: Floats) -> Floats:
    floor = np.full(probabilities.shape, _LOG_ZERO)
    return np.log(probabilities, out=floor, where=probabilities > 0)


def log_choose(n: int) -> Floats:
    """The logs of the binomial coefficients choose(n, 0), ..., choose(n, n)."""
    log_factorials = gammaln(np.arange(1, n + 2))
    return log_factorials[-1] - log_factorials - log_factorials[::-1]
