"""The parameters at the maximum of the likelihood: their values, derivatives and names."""

import numpy as np
from scipy.special import expit

from subgraphdsl.core.arrays import Bools, Floats, Ints
from subgraphdsl.noise.interface import NamedRates
from subgraphdsl.noise.mixture.design import Levels, label
from subgraphdsl.noise.mixture.influence import inverse
from subgraphdsl.noise.mixture.likelihood import Likelihood
from subgraphdsl.noise.mixture.optimiser import Maximum
from subgraphdsl.noise.scores.parameters import DELTA, TINY_RATE
from subgraphdsl.noise.stated import RATES
from subgraphdsl.noise.varying import RateSpec

ALMOST_ONE = 1 - 1e-12
_COMPLETE = 1 - 1e-15  # the density of a complete network, kept under 1 for the sake of its log
_NONE_EXPECTED = 1e-5  # a parameter whose event is expected this seldom is at its bound


class FittedParameters:
    """The maximum, as the tables and the reader need it.

    Attributes:
        values: As they are reported, with an exact 0 for a parameter at that bound.
        basis: Which of them are the free parameters.
        jacobian: The derivatives of all of them by those: (parameters, free).
        at_bound: Whether each is at 0 or 1.
        held: Whether each is a thin group's rate, which the data did not set.
    """

    def __init__(self, likelihood: Likelihood, maximum: Maximum, held: Bools | None = None) -> None:
        self.likelihood, self.design, self.maximum = likelihood, likelihood.design, maximum
        t, rest = expit(maximum.point.logits), expit(-maximum.point.logits)
        self.held = np.zeros(len(t), dtype=bool) if held is None else held
        self.at_bound = np.minimum(t, rest) * np.maximum(maximum.exposure, 1) < _NONE_EXPECTED
        highest = np.where(self.design.kinds == DELTA, _COMPLETE, ALMOST_ONE)
        found = np.where(self.at_bound & (t < rest), 0.0, np.minimum(t, highest))
        self.values = np.where(np.isnan(self.design.stated), found, self.design.stated)

        self._variance = np.maximum(t * rest, TINY_RATE)  # of one report; also dt / d logit t
        self.basis, self._loadings = self.design.basis(maximum.exposure * self._variance)
        self.jacobian = self._variance[:, None] * self._loadings / self._variance[self.basis]

        # At its bound a parameter can have boundless information, which must not leak into others.
        # So it follows one free parameter at most: the one at a bound that moves it most.
        if (tied := np.flatnonzero(self.at_bound)).size:
            slopes = self.jacobian[tied] * self.at_bound[self.basis]
            leader = np.abs(slopes).argmax(axis=1)
            self.jacobian[tied] = slopes * (leader[:, None] == np.arange(len(self.basis)))

    def sample_sizes(self) -> Floats:
        """The n for which t (1 - t) / n would be each one's variance, were the true states known.

        It is the parameter's own exposure, or more if it shares effects with others. It is 0 for a
        rate that is held.
        """
        exposure = np.maximum(self.maximum.exposure, _NONE_EXPECTED)
        information = (self._loadings.T * (exposure * self._variance)) @ self._loadings
        of_logits = ((self._loadings @ inverse(information)) * self._loadings).sum(axis=1)
        shared = 1 / np.maximum(self._variance * of_logits, TINY_RATE)
        return np.where(self.held, 0.0, np.where(self.at_bound, exposure, shared))

    def named_rates(self, spec: RateSpec) -> tuple[NamedRates, Ints]:
        """A row for each distinct estimated rate and each stated value, and its parameter."""
        parts: list[tuple[str, Levels]] = []
        parameters: list[int] = []
        for kind, (name, model) in enumerate(zip(RATES, spec.models, strict=True)):
            own = np.flatnonzero(self.design.kinds == kind).tolist()
            if model.stated is None or len(model.stated) == 1:
                parts += [(name, self.design.levels[parameter]) for parameter in own]
                parameters += own
            else:
                factor = spec.replicate_factors["replicate"]
                parts += [(name, ((factor.text, factor.levels[code]),)) for code in factor.codes]
                parameters += (own[0] + np.unique(model.stated, return_inverse=True)[1]).tolist()
        rates = NamedRates(
            names=tuple(label(*each) for each in parts),
            values=self.values[parameters],
            known=~np.isnan(self.design.stated[parameters]),
            jacobian=self.jacobian[parameters],
            parts=tuple(parts),
        )
        return rates, np.array(parameters)
