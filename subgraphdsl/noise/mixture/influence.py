"""How each pair moves the estimates of the free parameters: its influence phi.

With N_s pairs in stratum s, and F = d log m by the free parameters,

    J = sum over strata of N_s (sum over outcomes of m F F'),     phi = J^-1 F

Each stratum works in its own parameters, and the chain rule carries them to the free ones.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from subgraphdsl.core.arrays import Floats
from subgraphdsl.core.progress import progress
from subgraphdsl.noise.interface import InfluenceCovariance
from subgraphdsl.noise.mixture.model import Mixture
from subgraphdsl.noise.scores.parameters import EDGE, NON_EDGE, STATES


@dataclass(frozen=True)
class Influence:
    """How the pairs move the free parameters."""

    mixture: Mixture
    information: Floats
    """J."""
    of_functions: Floats
    """Var(F), in each stratum's own parameters: (strata, true states, parameters, parameters)."""
    means: Floats
    """The mean of F: (strata, true states, parameters)."""

    @cached_property
    def inverse_information(self) -> Floats:
        return inverse(self.information)

    @cached_property
    def _loadings(self) -> Floats:
        return self.mixture.chain @ self.inverse_information

    def covariance(self) -> InfluenceCovariance:
        """With one more stratum, of no variance, for the unmeasured and impossible pairs."""
        of_functions = np.concatenate([self.of_functions, 0 * self.of_functions[:1]])
        group = np.append(self.mixture.strata.group, 0)
        return InfluenceCovariance(of_functions, group, self._loadings)

    def allotment_covariance(self) -> Floats:
        """How far the parameters would stray if a group's edges fell among its strata at random.

        The strata of a group share its delta, but their true densities are never quite equal. An
        edge that moves from one to another changes the sum of F, by the difference of their steps.
        """
        strata, deltas = self.mixture.strata, self.mixture.values[self.mixture.design.cells[:, -1]]
        steps = self.means[:, EDGE] - self.means[:, NON_EDGE]
        total = np.zeros(self.information.shape)
        for group in np.flatnonzero(np.bincount(strata.group) > 1).tolist():
            members = np.flatnonzero(strata.group == group)
            n_pairs, own = strata.n_pairs[members], steps[members]
            moves = (own - np.average(own, 0, n_pairs)) @ self._loadings[group]
            total += deltas[group] * (1 - deltas[group]) * (moves.T * n_pairs) @ moves
        return total


def find_influence(mixture: Mixture) -> Influence:
    strata, n_own = mixture.strata, mixture.design.cells.shape[1]
    of_functions = np.zeros((len(strata), len(STATES), n_own, n_own))
    means = np.zeros(of_functions.shape[:-1])
    by_group = np.zeros((strata.n_groups, n_own, n_own))
    with progress(len(strata), "Fitting the error rates") as advance:
        for index in range(len(strata)):
            own, support = mixture.own_parameters[index], mixture.support(index)
            functions, probabilities = support.outcomes.estimating, support.probabilities
            mean = probabilities @ functions
            centred = functions - mean[:, None]
            spread = (centred * probabilities[:, :, None]).transpose(0, 2, 1) @ centred
            means[index][:, own], of_functions[index][:, own[:, None], own] = mean, spread
            n_pairs = strata.n_pairs[index] * support.outcomes.stratum.prior
            squares = spread + mean[:, :, None] * mean[:, None]
            by_group[strata.group[index], own[:, None], own] += squares.T @ n_pairs
            advance(1)
    information = np.tensordot(mixture.chain, by_group @ mixture.chain, axes=([0, 1], [0, 1]))
    return Influence(mixture, information, of_functions, means)


def inverse(information: Floats) -> Floats:
    """Scaled to a unit diagonal first, since the parameters can differ by many powers of ten."""
    size = np.sqrt(information.diagonal())
    scale = np.outer(size, size)
    return np.linalg.inv(information / scale) / scale
