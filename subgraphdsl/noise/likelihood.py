"""The likelihood of a histogram of outcomes 0..R: its global maximum, and profile intervals.

With N_s pairs seen s times, the log-likelihood is the sum over s of N_s log m(s), where

    m(s) = (1 - delta) alpha^s (1 - alpha)^(R - s)  +  delta (1 - beta)^s beta^(R - s)

Swapping the two true states gives the same m, with alpha + beta over 1: the *mirror side*.
"""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from math import comb

import numpy as np
from scipy.special import xlog1py, xlogy

from subgraphdsl.core.arrays import Bools, Floats, Ints
from subgraphdsl.core.roots import root_between
from subgraphdsl.noise.moments.equations import solve_rates, with_density
from subgraphdsl.noise.scores.parameters import (
    ALPHA,
    BETA,
    DELTA,
    EDGE,
    NON_EDGE,
    PARAMETERS,
    STATES,
    TINY_RATE,
    Mixture,
)
from subgraphdsl.noise.stated import RATES, Rates

_OTHER_RATE = {ALPHA: BETA, BETA: ALPHA}
_ALMOST_ONE = 1 - 1e-15
_STEP_LENGTHS = np.array([1, 1 / 2, 1 / 4, 1 / 16, 1 / 128])[:, None]
_SPREAD_STARTS = 12
_MAX_STEPS = 500
_JOINED = 0.1  # a relative distance, over R: the more replicates, the closer two peaks can be
_ROUNDING = 1e-14  # of a log-likelihood, relative to its size
_CONVERGED = 1e-18  # the gain that the last step promised, likewise; taking it squares the error


@dataclass(frozen=True)
class Likelihood:
    """Parameters follow `PARAMETERS`. Log-likelihoods leave out the binomial coefficients."""

    counts: Ints
    """The number of pairs that 0, 1, ..., R replicates saw."""

    @property
    def n_replicates(self) -> int:
        return len(self.counts) - 1

    @cached_property
    def n_pairs(self) -> int:
        return int(self.counts.sum())

    @cached_property
    def _seen(self) -> Ints:
        return np.flatnonzero(self.counts)

    @cached_property
    def _weights(self) -> Floats:
        return self.counts[self._seen].astype(float)

    @cached_property
    def _mixture(self) -> Mixture:
        return Mixture.of(self._seen, self.n_replicates)

    @cached_property
    def _power_means(self) -> list[Fraction]:
        """Unbiased estimates of the mean of q, q^2 and q^3, as far as the replicates allow.

        For a pair that is seen with chance q, choose(s, k) / choose(R, k) has the mean q^k.
        """
        means = []
        for k in range(1, min(self.n_replicates, 3) + 1):
            total = sum(count * comb(s, k) for s, count in enumerate(self.counts.tolist()))
            means.append(Fraction(total, self.n_pairs * comb(self.n_replicates, k)))
        return means

    @cached_property
    def _bounds(self) -> tuple[Floats, Floats]:
        low, high = np.full(len(PARAMETERS), TINY_RATE), np.full(len(PARAMETERS), _ALMOST_ONE)
        sliver = 1e-9 / self.n_pairs  # a density this near 0 or 1 has the likelihood of 0 or 1
        low[DELTA], high[DELTA] = sliver, min(1 - sliver, _ALMOST_ONE)
        return low, high

    def at(self, parameters: Floats) -> Floats:
        """The log-likelihood of each row of parameters; -inf on the mirror side."""
        log_joint = self._mixture.log_joint(parameters)
        log_m = np.logaddexp(log_joint[..., NON_EDGE, :], log_joint[..., EDGE, :])
        right_side = parameters[..., ALPHA] + parameters[..., BETA] < 1
        return np.where(right_side, log_m @ self._weights, -np.inf)

    def signal(self, parameters: Floats) -> float:
        """Twice the log-likelihood ratio against the best single binomial.

        That one has the log-likelihood N R (q log q + (1 - q) log(1 - q)), for the mean report q.
        """
        q = float(self._power_means[0])
        single = self.n_pairs * self.n_replicates * (xlogy(q, q) + xlog1py(1 - q, -q))
        return 2 * float(self.at(parameters) - single)

    def on_boundary(self, parameters: Floats) -> Bools:
        low, high = self._bounds
        return (parameters <= low) | (parameters >= high)

    def maximum(self, stated: Rates) -> Floats:
        """The parameters with the highest likelihood, among those with the stated rates."""
        matched = self._match_moments(stated)
        if matched is not None and self.n_replicates == stated.replicates_needed:
            return matched  # it reproduces the histogram, which nothing can beat
        starts = self._starts(stated)
        if matched is not None:
            starts = np.vstack([self._feasible(matched, stated), starts])
        best = self._climb(starts, stated)
        return np.where(stated.free & (best <= TINY_RATE), 0.0, best)

    def profile_interval(self, stated: Rates, rate: int, z: float) -> tuple[float, float]:
        """The values of one unknown rate at which the deviance is at most z^2."""
        best = self.maximum(stated)
        top = float(self.at(best))

        def excess(value: float) -> float:
            fixed = stated._replace(**{RATES[rate]: value})
            deviance = 2 * max(top - float(self.at(self.maximum(fixed))), 0.0)
            return np.sqrt(deviance) - z

        def end(limit: float) -> float:
            # Walk outwards by growing steps, so that the root is bracketed at its own scale.
            inner = best[rate]
            step = max(inner / np.sqrt(self.n_pairs), 1 / (self.n_pairs * self.n_replicates))
            while inner != limit:
                outer = inner + np.sign(limit - inner) * step
                if step >= abs(limit - inner):
                    outer = limit
                if excess(outer) > 0:
                    return root_between(excess, inner, outer, 1e-10 * step)
                inner, step = outer, 4 * step
            return limit

        mirror = 1 - (stated[_OTHER_RATE[rate]] or 0.0)
        return end(0.0), end(mirror * (1 - 1e-12))

    def _match_moments(self, stated: Rates) -> Floats | None:
        """The parameters that give the observed means of q, q^2 and q^3, if any in range do."""
        rates = solve_rates(self._power_means, stated)
        if rates is None or min(rates) < 0 or sum(rates) >= 1:
            return None
        parameters = with_density(self._power_means[0], *rates)
        return parameters if 0 < parameters[DELTA] < 1 else None

    def _feasible(self, parameters: Floats, stated: Rates) -> Floats:
        """With the free parameters clipped to their bounds, and the others as stated."""
        low, high = self._bounds
        known = (stated.alpha or 0.0, stated.beta or 0.0, 0.0)
        return np.where(stated.free, np.minimum(np.maximum(parameters, low), high), known)

    def _starts(self, stated: Rates) -> Floats:
        """Every fit calls the pairs above some soft threshold edges, so start from hard ones."""

        def split_sums(powers: Floats) -> Floats:
            """The powers summed over all pairs, for each threshold: (thresholds, parameters)."""
            below = np.zeros((len(self._seen) + 1, len(PARAMETERS), len(STATES)))
            np.cumsum((powers * self._weights).transpose(2, 0, 1), axis=0, out=below[1:])
            above = below[-1] - below
            return below[:, :, NON_EDGE] + above[:, :, EDGE]

        # Were the states known, each parameter would be hits / (hits + misses). Keep it off 0.
        hits, misses = split_sums(self._mixture.hits), split_sums(self._mixture.misses)
        starts = self._feasible((hits + 0.25) / (hits + misses + 1), stated)
        if len(stated.unknown) == 1:
            rate = PARAMETERS.index(stated.unknown[0])
            room = 1 - starts[:, _OTHER_RATE[rate]]
            starts[:, rate] = np.where(starts[:, rate] < room, starts[:, rate], room / 2)

        # Keep the thresholds that beat their neighbours, and an even spread of the others.
        values = self.at(starts)
        keep = np.ones(len(starts), dtype=bool)
        keep[1:] &= values[1:] > values[:-1]
        keep[:-1] &= values[:-1] >= values[1:]
        if stated.unknown:  # else the likelihood is concave, and one start is enough
            keep[1 : -1 : 1 + len(starts) // _SPREAD_STARTS] = True
        return starts[keep & np.isfinite(values)]

    def _climb(self, points: Floats, stated: Rates) -> Floats:
        """Climb from every start at once, and return the highest point reached.

        Each move is the best of several lengths of Newton's step and the EM step, which cannot
        go downhill.
        """
        values = self.at(points)
        moving = np.arange(len(points))
        for _ in range(_MAX_STEPS):
            here, height = points[moving], values[moving]
            step, promise, em = self._steps(here, stated)
            newton = here[:, None] + step[:, None] * _STEP_LENGTHS
            trials = self._feasible(np.concatenate([newton, em[:, None]], axis=1), stated)
            heights = self.at(trials)

            # Near the top, rounding hides the gain, but the full step is still right.
            rounding = _ROUNDING * np.abs(height)
            full_step = heights[:, 0] >= heights.max(axis=1) - rounding
            chosen = np.arange(len(moving)), np.where(full_step, 0, heights.argmax(axis=1))
            gain = heights[chosen] - height
            taken = gain >= -rounding
            points[moving[taken]] = trials[chosen][taken]
            values[moving[taken]] = heights[chosen][taken]

            promising = promise > _CONVERGED * np.abs(height)
            moving = moving[taken & promising & (full_step | (gain > rounding))]

            # A climb that has all but joined the highest one would only repeat it.
            leader = values.argmax()
            near = np.minimum(points[leader], 1 - points[leader]) * _JOINED / self.n_replicates
            apart = (np.abs(points[moving] - points[leader]) > near).any(axis=1)
            moving = moving[apart | (moving == leader)]
            if not len(moving):
                break
        return points[values.argmax()]

    def _steps(self, points: Floats, stated: Rates) -> tuple[Floats, Floats, Floats]:
        """Newton's step cut short at the bounds, the gain that it promises, and the EM update."""
        log_joint = self._mixture.log_joint(points)
        log_m = np.logaddexp(log_joint[:, NON_EDGE], log_joint[:, EDGE])
        posterior = np.exp(log_joint - log_m[:, None])
        # The expected number of pairs with each true state and outcome, along one axis.
        shares = (posterior * self._weights).reshape(len(points), 1, -1)
        gradient, information = self._derivatives(points, posterior, shares)

        # EM takes those numbers as known, which makes each parameter hits / (hits + misses).
        hits = shares[:, 0] @ self._mixture.hits.reshape(len(PARAMETERS), -1).T
        misses = shares[:, 0] @ self._mixture.misses.reshape(len(PARAMETERS), -1).T
        em = hits / np.maximum(hits + misses, 1e-300)

        # A parameter stays at its bound if the gradient, or else the step, points out of range.
        low, high = self._bounds
        at_low, at_high = points <= low, points >= high
        free = stated.free & ~np.where(gradient > 0, at_high, at_low)
        step = _uphill(information, gradient, free)
        if (blocked := free & np.where(step > 0, at_high, at_low)).any():
            free &= ~blocked
            step = _uphill(information, gradient, free)
        promise = (gradient * step).sum(axis=1)

        # Go a hair past the first bound in the way, so that clipping lands exactly on it.
        room = np.where(step > 0, high - points, points - low)
        reach = np.divide(np.abs(step), room, out=np.zeros_like(room), where=room > 0)
        overshoot = np.maximum(reach.max(axis=1, keepdims=True) * (1 - 1e-9), 1)
        return step / overshoot, promise, em

    def _derivatives(
        self, points: Floats, posterior: Floats, shares: Floats
    ) -> tuple[Floats, Floats]:
        """The gradient of the log-likelihood, and minus its second derivatives.

        With F = dm / m, they are the sums over the pairs of F, and of F F' - d2m / m.
        """
        slopes = self._mixture.d_log_joint(points)
        by_outcome = (slopes * posterior[:, None]).sum(axis=2)  # F
        gradient = by_outcome @ self._weights
        outer = (by_outcome * self._weights) @ by_outcome.transpose(0, 2, 1)

        # By two different parameters, a product's second derivative is the product of its slopes.
        flat = (len(points), len(PARAMETERS), -1)
        slopes, curvature = slopes.reshape(flat), self._mixture.curvature(points).reshape(flat)
        second = (slopes * shares) @ slopes.transpose(0, 2, 1)
        each = range(len(PARAMETERS))
        second[:, each, each] = (curvature * shares).sum(axis=2)
        return gradient, outer - second


def _uphill(information: Floats, gradient: Floats, free: Bools) -> Floats:
    """Newton's step in the free parameters, turned uphill where the likelihood is not concave.

    It is information^-1 gradient, with each eigenvalue replaced by its size. The matrix is first
    scaled to a unit diagonal, since the parameters can differ by many powers of ten.
    """
    scale = free / np.sqrt(np.abs(information.diagonal(axis1=1, axis2=2)) + 1e-200)
    held = np.eye(len(PARAMETERS)) * ~free[:, None, :]
    sizes, axes = np.linalg.eigh(information * scale[:, None, :] * scale[:, :, None] + held)
    along = ((gradient * scale)[:, None, :] @ axes) / np.maximum(np.abs(sizes), 1e-14)[:, None, :]
    return (axes * along).sum(axis=2) * scale
