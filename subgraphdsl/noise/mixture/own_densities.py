"""The rates as they would be if each stratum had an edge density of its own.

The strata of a group share one delta. But the pairs that some replicates skipped are never quite as
dense as the rest, and that biases the fitted rates a little. `motif_rates` must not take this
bias for a fault of the noise model.

So each stratum's F is freed of its part along F_delta, which leaves it the mean 0 in both true
states, whatever the density is. One Newton step on these functions gives the adjusted rates.
"""

from dataclasses import dataclass

import numpy as np

from subgraphdsl.core.arrays import Bools, Floats
from subgraphdsl.noise.interface import InfluenceCovariance
from subgraphdsl.noise.mixture.model import Mixture
from subgraphdsl.noise.scores.parameters import EDGE, NON_EDGE, STATES

_SINGULAR = 1e-8  # the share of a rate's information that is left
_CLEARLY = 3.3  # standard errors, which chance passes once in a thousand fits
_LEAST_VARIANCE = 0.1  # of a step, over the fit's: a clear step is a standard error long, at least


@dataclass(frozen=True)
class OwnDensities:
    step: Floats
    """From the fitted free parameters to the adjusted ones. It is 0 for a delta."""
    is_clear: bool
    """Whether it is longer than edges that fall among the strata at random would make it."""
    along_delta: Floats
    """c, where the freed functions are F - c F_delta: (strata, parameters of a stratum)."""
    covariance: InfluenceCovariance
    """Of the pairs' influence on the adjusted parameters."""


def own_densities(
    mixture: Mixture, score: Floats, fitted_variance: Floats, is_rate: Bools
) -> OwnDensities | None:
    """None if there is nothing to adjust, or if only the shared delta identifies the rates.

    `score` has one for each row of the reports. The other two go by free parameter.
    """
    strata, reports, design = mixture.strata, mixture.reports, mixture.design
    if len(strata) == strata.n_groups or not is_rate.any():
        return None
    n_pairs = strata.n_pairs[: len(strata)]
    n_edges = np.bincount(reports.stratum, reports.counts * score[: len(reports.counts)])
    n_edges = np.clip(n_edges, 0, n_pairs)
    in_state = np.column_stack([n_pairs - n_edges, n_edges])

    n_own = design.cells.shape[1]
    along_delta = np.zeros((len(strata), n_own))
    spread = np.zeros((len(strata) + 1, len(STATES), n_own, n_own))
    totals, slopes = np.zeros((strata.n_groups, n_own)), np.zeros((strata.n_groups, n_own, n_own))
    for index, group in enumerate(strata.group.tolist()):
        own, support = mixture.own_parameters[index], mixture.support(index)
        functions = support.outcomes.estimating
        means = support.probabilities @ functions
        gap = means[EDGE] - means[NON_EDGE]
        along_delta[index, own] = c = gap / gap[-1] if gap[-1] else 0 * gap
        freed = functions - np.outer(functions[:, -1], c)
        for state, rates in enumerate(np.split(own[:-1], len(STATES))):
            weighted = freed.T * support.probabilities[state]
            spread[index, state, own[:, None], own] = weighted @ freed
            slope = weighted @ support.outcomes.slopes[state]
            slopes[group, own[:, None], rates] += in_state[index, state] * slope
        for rows, outcomes, places in mixture.occurring(index):
            total = reports.counts[rows] @ outcomes.estimating[places]
            totals[group, own] += total - total[-1] * c

    # In units of the fit's standard errors, the slope says what share of its information is left.
    unit = np.sqrt(fitted_variance[is_rate])
    chain = mixture.chain[:, :, is_rate] * unit
    slope = np.tensordot(chain, slopes @ chain, axes=([0, 1], [0, 1]))
    if np.linalg.svd(slope, compute_uv=False)[-1] < _SINGULAR:
        return None
    inverse = np.linalg.inv(slope)
    loadings = np.zeros(mixture.chain.shape)
    loadings[:, :, is_rate] = chain @ inverse.T * unit
    step = np.tensordot(totals, loadings, axes=2)
    step_variance = np.maximum(inverse.diagonal() - 1, _LEAST_VARIANCE) * unit**2  # Hausman's
    return OwnDensities(
        step=step,
        is_clear=bool((step[is_rate] ** 2 > _CLEARLY**2 * step_variance).any()),
        along_delta=along_delta,
        covariance=InfluenceCovariance(spread, np.append(strata.group, 0), loadings),
    )
