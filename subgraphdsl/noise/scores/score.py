"""The pooled and robust scores: the least variance that a list of constraints allows.

Both are unbiased: the mean of w under f_c is c. The robust one is also *flat*: that mean has no
slope by any replicate's rate. With u_k = d log f_c / dt_k, each constraint has the form

    sum over outcomes of f_c x (w - c) = 0,    for x = 1, and if flat for x = u_1, u_2, ...

By Lagrange's method, the mean of w^2 under m is least for a w in the span of the columns
B = p_c x, where p_c is the posterior probability of state c. We write it as

    w = p_1 + B mu,    where (sum of m B B') mu = sum of m B (c - p_1)

so that mu is a correction, which vanishes as the replicates come to settle every pair.
"""

import numpy as np

from subgraphdsl.core.arguments import option
from subgraphdsl.core.arrays import Bools, Floats
from subgraphdsl.core.errors import IdentifiabilityError
from subgraphdsl.noise.scores.parameters import EDGE, NON_EDGE, STATES
from subgraphdsl.noise.scores.stratum import Outcomes, Stratum
from subgraphdsl.noise.scores.support import Support

_TRACE = 1e-30
_CANCELLED = 1e-12
_SINGULAR, _WELL_CONDITIONED = 1e-14, 0.01  # of the least eigenvalue, at a unit diagonal
_SIGNS = np.array([[1.0], [-1.0]])  # p_1 - c is p_1 for a non-edge, and -p_0 for an edge


class Score:
    """One stratum's score, as a function of the outcome.

    Attributes:
        used: For each true state, which of x = 1, u_1, u_2, ... have a constraint.
        mu: The weight of each: (true states, 1 + classes).
        d_mu: The derivatives of those that are used: (constraints, parameters).
    """

    def __init__(self, support: Support, *, robust: bool) -> None:
        outcomes, stratum = support.outcomes, support.outcomes.stratum
        self.used = used = np.ones((len(STATES), 1 + len(stratum.sizes)), dtype=bool)
        used[:, 1:] = _flat_rates(stratum) if robust else False
        basis = outcomes.basis(used)
        weighted = basis.T * support.mixture
        inverse, least_eigenvalue = _inverse(weighted @ basis)

        # The sum of m B (w - c) is linear in mu. A second step removes the first one's rounding.
        self.mu = np.zeros(used.shape)
        of_column = np.nonzero(used)[0]  # its true state
        errors = outcomes.posterior[::-1] * _SIGNS
        for _ in range(1 + (least_eigenvalue < _WELL_CONDITIONED)):
            self.mu[used] -= inverse @ (weighted * errors[of_column]).sum(axis=1)
            errors = _errors(outcomes, self.mu)

        # The constraints hold at all parameters, so their total derivative is 0. That gives d_mu.
        at_fixed_mu = _slopes_at_fixed_mu(outcomes, self.mu, errors)
        self.d_mu = -inverse @ (_constraint_slopes(support, errors, used) + weighted @ at_fixed_mu)
        self._known = outcomes, errors, at_fixed_mu, basis

    def errors(self) -> Floats:
        """w - c at the outcomes of the support: (true states, outcomes)."""
        return self._known[1]

    def at(self, outcomes: Outcomes) -> tuple[Floats, Floats]:
        """w, and its total derivative by the stratum's parameters: (outcomes, parameters)."""
        known, errors, at_fixed_mu, basis = self._known
        if outcomes is not known:
            errors, basis = _errors(outcomes, self.mu), outcomes.basis(self.used)
            at_fixed_mu = _slopes_at_fixed_mu(outcomes, self.mu, errors)
        score = np.where(errors[NON_EDGE] < 0.5, errors[NON_EDGE], 1 + errors[EDGE])
        # What a tiny rate or rounding leaves here stands for 0, which is cheaper to count with.
        score[np.abs(score) < _TRACE + _CANCELLED * outcomes.posterior[EDGE]] = 0.0
        return score, at_fixed_mu + basis @ self.d_mu


class Contrast:
    """v, the robust score less the pooled one. Its mean is 0 in both true states."""

    def __init__(self, support: Support) -> None:
        self._robust, self._pooled = Score(support, robust=True), Score(support, robust=False)

    def errors(self) -> Floats:
        return self._robust.errors() - self._pooled.errors()

    def at(self, outcomes: Outcomes) -> tuple[Floats, Floats]:
        (robust, d_robust), (pooled, d_pooled) = (
            self._robust.at(outcomes),
            self._pooled.at(outcomes),
        )
        return robust - pooled, d_robust - d_pooled


def _flat_rates(stratum: Stratum) -> Bools:
    """The rates in which the robust score is flat: (true states, classes).

    A rate that is stated as 0 cannot vary, and flatness in it would only throw sightings away. Of
    the others beta comes first, since each state's flatness takes one more measurement.
    """
    flat = np.ones(stratum.rates.shape, bool) if stratum.errorless is None else ~stratum.errorless
    n_measurements = stratum.sizes.sum()
    flat[EDGE] &= n_measurements >= 2
    flat[NON_EDGE] &= n_measurements >= 2 + flat[EDGE].any()
    return flat


def _errors(outcomes: Outcomes, mu: Floats) -> Floats:
    """w - c. Near c it is a sum of small numbers, and keeps its digits."""
    p = outcomes.posterior
    linear = mu[:, :1] + (outcomes.slopes @ mu[:, 1:, None])[:, :, 0]  # x' mu, for each state
    correction = (p * linear).sum(axis=0)
    return correction + p[::-1] * _SIGNS


def _slopes_at_fixed_mu(outcomes: Outcomes, mu: Floats, errors: Floats) -> Floats:
    """dw, where m w = sum over c of prior_c f_c (c + x' mu).

    The weights prior_c mu are held fixed, and f_c x' mu has the derivative f_c times

        u_k (mu_0 + sum over l other than k of mu_l u_l)  +  mu_k curvature_k

    Summing over the others, in place of taking one from the total, keeps a rate near 0 exact.
    """
    u, of_slopes = outcomes.slopes, mu[:, 1:]
    of_rates = u * (mu[:, :1] - errors)[:, :, None]
    if of_slopes.any():
        others = u @ (of_slopes[:, :, None] * (1 - np.eye(u.shape[2])))
        of_rates += u * others + of_slopes[:, None, :] * outcomes.curvature
    return outcomes.by_parameter(of_rates, -errors)


def _constraint_slopes(support: Support, errors: Floats, used: Bools) -> Floats:
    """The sum of prior_c d(f_c x) (w - c), for each constraint: (constraints, parameters)."""
    outcomes, n_classes = support.outcomes, used.shape[1] - 1
    weights = outcomes.stratum.prior[:, None] * support.probabilities * errors
    slopes = np.zeros((*used.shape, 2 * n_classes + 1))
    for state in STATES:
        own = slopes[state, :, state * n_classes : (state + 1) * n_classes]
        u = outcomes.slopes[state]
        own[0] = weights[state] @ u
        if used[state, 1:].any():
            own[1:] = (u.T * weights[state]) @ u
            np.fill_diagonal(own[1:], weights[state] @ outcomes.curvature[state])
    return slopes[used]


def _inverse(gram: Floats) -> tuple[Floats, float]:
    """Also the least eigenvalue. It is scaled first, since a rate near 0 makes its column huge."""
    size = np.sqrt(gram.diagonal())
    scale = size[:, None] * size
    if size.all():
        variances, axes = np.linalg.eigh(gram / scale)
        if variances[0] > _SINGULAR:
            return (axes / variances) @ axes.T / scale, variances[0]
    raise IdentifiabilityError(
        "No unbiased score exists at these error rates: the replicates that measured some pairs "
        "see a true edge hardly more often than a non-edge (alpha + beta is all but 1). Leave out "
        f"such a replicate with networks.drop(name), or use {option('method', 'pooled')}, "
        "which needs only one replicate that tells the two apart."
    )
