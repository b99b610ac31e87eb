"""The probabilities of a pair's outcomes, within one stratum.

Replicates that share their rates form a *class*, and an outcome is the number y_k of each class's
n_k replicates that saw the pair. In true state c, e_k of those reports are errors (y_k for a
non-edge, n_k - y_k for an edge), each made with probability t_k (alpha_k or beta_k). So

    f_c = product over k of choose(n_k, y_k) t_k^e_k (1 - t_k)^(n_k - e_k)
    m   = (1 - delta) f_0 + delta f_1

A stratum's own parameters are each class's alpha, then each class's beta, then delta.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import expit

from subgraphdsl.core.arrays import Bools, Floats, Ints
from subgraphdsl.noise.scores.parameters import EDGE, NON_EDGE, TINY_RATE, log_or_floor


@dataclass(frozen=True)
class Stratum:
    """Pairs whose outcomes share one distribution, given their true state."""

    sizes: Ints
    """n: how many replicates of each class measured these pairs."""
    rates: Floats
    """t: alpha, then beta, for each class: (true states, classes)."""
    delta: float
    errorless: Bools | None = None
    """Which rates are stated to be 0, and so are 0 for every pair: (true states, classes)."""

    @cached_property
    def prior(self) -> Floats:
        """The probability of each true state."""
        return np.array([1 - self.delta, self.delta])


class Outcomes:
    """Some outcomes of a stratum, and the model's quantities at each.

    Attributes:
        seen: y: (outcomes, classes).
        log_probability: log f_c, without its binomial coefficients: (true states, outcomes).
        posterior: p_c, of each true state given the outcome: (true states, outcomes).
        slopes: u = d log f_c / dt_k: (true states, outcomes, classes).
    """

    def __init__(self, stratum: Stratum, seen: Ints) -> None:
        self.stratum, self.seen = stratum, seen
        self._wrong = np.array([seen, stratum.sizes - seen], dtype=float)
        self._right = self._wrong[::-1]
        rates = stratum.rates[:, :, None]
        log_probability = self._wrong @ log_or_floor(rates) + self._right @ np.log1p(-rates)
        self.log_probability = log_probability[:, :, 0]
        log_joint = self.log_probability + np.log(stratum.prior)[:, None]
        self.posterior = expit(log_joint - log_joint[::-1])
        self._t = np.maximum(stratum.rates, TINY_RATE)[:, None, :]
        self.slopes = self._wrong / self._t - self._right / (1 - self._t)

    @cached_property
    def curvature(self) -> Floats:
        """(d2 f_c / dt_k^2) / f_c, in a form that is exact for one error however small t is."""
        wrong, right, t = self._wrong, self._right, self._t
        up, down = wrong / t, right / (1 - t)
        return up * ((wrong - 1) / t - 2 * down) + down * (right - 1) / (1 - t)

    @cached_property
    def estimating(self) -> Floats:
        """F = d log m, by the stratum's parameters: (outcomes, parameters)."""
        return self.by_parameter(self.slopes, np.ones(self.posterior.shape))

    def basis(self, used: Bools) -> Floats:
        """The columns p_c x, for those of x = 1, u_1, u_2, ... that each true state has `used`."""
        if not used[:, 1:].any():
            return self.posterior.T
        columns = np.empty((len(self.seen), *used.shape))
        columns[:, :, 0] = self.posterior.T
        columns[:, :, 1:] = (self.posterior[:, :, None] * self.slopes).transpose(1, 0, 2)
        return columns[:, used]

    def by_parameter(self, of_rates: Floats, of_prior: Floats) -> Floats:
        """The derivative of a sum over the states of prior_c f_c g_c, divided by m.

        `of_rates` is (d(f_c g_c) / dt_k) / f_c, and `of_prior` is g_c.
        """
        by_rate = self.posterior[:, :, None] * of_rates
        by_prior = self.posterior * of_prior / self.stratum.prior[:, None]
        by_delta = by_prior[EDGE] - by_prior[NON_EDGE]
        return np.concatenate([by_rate[NON_EDGE], by_rate[EDGE], by_delta[:, None]], axis=1)
