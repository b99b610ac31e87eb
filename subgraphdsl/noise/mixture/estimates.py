"""The chances at a peak of the likelihood: their values, derivatives and names."""

import numpy as np
from scipy.special import expit

from subgraphdsl.core.arrays import Bools, Floats
from subgraphdsl.noise.interface import NamedRates
from subgraphdsl.noise.mixture.design import Design, Levels, label
from subgraphdsl.noise.mixture.likelihood import Peak
from subgraphdsl.noise.mixture.table import inverse
from subgraphdsl.noise.scores.parameters import TINY_RATE
from subgraphdsl.noise.stated import RATES
from subgraphdsl.noise.strata.strata import Strata
from subgraphdsl.noise.varying import RateSpec

ALMOST_ONE = 1 - 1e-12
_NONE_EXPECTED = 1e-5  # a chance that is expected to come up this seldom is at its bound


class FittedChances:
    """The fit, as the tables and the reader need it.

    Attributes:
        values: As they are reported, with an exact 0 for a chance at that bound.
        basis: The chances that are the free parameters.
        d_chances: The derivatives of all the chances by those: (chances, free).
        at_bound: Whether each chance is at 0 or 1.
        held: Whether each is a thin group's rate, which the data did not set.
    """

    def __init__(self, design: Design, peak: Peak, held: Bools) -> None:
        self.design, self.peak, self.held = design, peak, held
        t, rest = expit(peak.point.logits), expit(-peak.point.logits)
        self.at_bound = np.minimum(t, rest) * np.maximum(peak.exposure, 1) < _NONE_EXPECTED
        found = np.where(self.at_bound & (t < rest), 0.0, np.minimum(t, ALMOST_ONE))
        self.values = np.where(np.isnan(design.stated), found, design.stated)

        self._variance = np.maximum(t * rest, TINY_RATE)  # of one report; also dt / d logit t
        self.basis, self._loadings = design.basis(peak.exposure * self._variance)
        self.d_chances = self._variance[:, None] * self._loadings / self._variance[self.basis]

        # At its bound a chance can have boundless information, which must not leak into others.
        # So it follows one parameter at most: the one at a bound that moves it most.
        tied = np.flatnonzero(self.at_bound)
        slopes = self.d_chances[tied] * self.at_bound[self.basis]
        leader = np.abs(slopes).argmax(axis=1)
        self.d_chances[tied] = slopes * (leader[:, None] == np.arange(len(self.basis)))

    def inside(self, strata: Strata | None = None) -> Floats:
        """With none at 0. Given the `strata`, each group has at least one pair in each state."""
        chances = np.maximum(self.values, TINY_RATE)
        if strata is not None:
            deltas, margin = self.design.cells[:, -1], np.minimum(1 / strata.group_pairs, 0.5)
            chances[deltas] = np.clip(chances[deltas], margin, 1 - margin)
        return chances

    def sample_sizes(self) -> Floats:
        """The n for which t (1 - t) / n would be each one's variance, were the true states known.

        It is the chance's own exposure, or more if it shares effects with others.
        """
        exposure = np.maximum(self.peak.exposure, _NONE_EXPECTED)
        information = (self._loadings.T * (exposure * self._variance)) @ self._loadings
        of_logits = ((self._loadings @ inverse(information)) * self._loadings).sum(axis=1)
        shared = 1 / np.maximum(self._variance * of_logits, TINY_RATE)
        return np.where(self.held, 0.0, np.where(self.at_bound, exposure, shared))

    def named_rates(self, spec: RateSpec) -> tuple[NamedRates, Floats]:
        """A row for each distinct estimated rate and each stated value, and its sample size."""
        parts: list[tuple[str, Levels]] = []
        values, slopes, sizes, of_chances = [], [], [], self.sample_sizes()
        for kind, (name, model) in enumerate(zip(RATES, spec.models, strict=True)):
            if model.stated is None:
                chances = np.flatnonzero(self.design.kinds == kind)
                parts += [(name, self.design.levels[chance]) for chance in chances]
                values.append(self.values[chances])
                slopes.append(self.d_chances[chances])
                sizes.append(of_chances[chances])
                continue
            if len(model.stated) == 1:
                parts.append((name, ()))
            else:
                factor = spec.replicate_factors["replicate"]
                parts += [(name, ((factor.text, factor.levels[code]),)) for code in factor.codes]
            values.append(model.stated)
            slopes.append(np.zeros((len(model.stated), len(self.basis))))
            sizes.append(np.full(len(model.stated), np.inf))
        rates = NamedRates(
            names=tuple(label(*each) for each in parts),
            values=np.concatenate(values),
            known=np.array([name not in spec.unknown for name, _ in parts]),
            jacobian=np.vstack(slopes),
            parts=tuple(parts),
        )
        return rates, np.concatenate(sizes)
