"""The one covariance formula, the paper's bootstrap, the jackknife, and the delta method.

The estimates here are the motifs' densities C, followed by the named rates. To first order, the
error of each is a sum of independent parts, one for each pair e:

    G_e (w_e - c_e)  +  D phi_e

Here c_e is the pair's true state, w_e its score, and phi_e its influence on the noise parameters
theta. G_e = dC/dw_e is the gradient, and D = sum over e of G_e (dw_e/dtheta)' is the effect of
theta on C. A rate has G = 0, and its own derivative by theta for D.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from subgraphdsl.core.arrays import Floats
from subgraphdsl.noise import NamedRates, OutcomeTable, Resampling

_LEAST_EIGENVALUE = -1e-6
_ROUNDING = 1e-12
_SPARSE = 0.02  # the share of non-zero slopes below which a sparse product is quicker


@dataclass(frozen=True)
class Parts:
    """The covariance, in the part that the bootstrap can replace and the rest."""

    direct: Floats
    """From the noise in the scores, were the parameters known: the paper's V1."""
    indirect: Floats
    """From the noise in the estimated parameters: the paper's V2 + V3."""

    @property
    def total(self) -> Floats:
        return self.direct + self.indirect


def state_weights(table: OutcomeTable, *, clipped: bool) -> Floats:
    """b: how much a pair with each outcome counts as a non-edge, and as an edge: (outcomes, 2).

    A pair's true state is unknown, so its score weighs the two states. Scores outside [0, 1] keep
    that unbiased, but can make a variance negative. With them `clipped`, the result is a sum of
    true covariances.
    """
    edge = np.clip(table.score, 0, 1) if clipped else table.score
    return np.column_stack([1 - edge, edge])


def gram_weights(table: OutcomeTable, b: Floats) -> Floats:
    """The sum over the two states of b Var(w), for a pair with each outcome."""
    return (b * table.score_variance[table.stratum]).sum(axis=1)


def analytic(
    table: OutcomeTable, rates: NamedRates, gradient: Floats, gram: Floats, b: Floats
) -> Parts:
    """The covariance of the densities and the rates, for the `state_weights` b.

    `gradient` is the sum of G over the pairs with each outcome: (outcomes, motifs). `gram` is the
    sum of G G' over all pairs, each times its `gram_weights`.
    """
    n_motifs, n_rows = len(gram), len(gram) + len(rates.names)
    effect = np.vstack([gradient.T @ table.d_score, rates.jacobian])  # D
    direct, cross = np.zeros((2, n_rows, n_rows))

    # The noise in the scores: the sum over pairs and states of b Var(w) G G'.
    direct[:n_motifs, :n_motifs] = gram

    # Its covariance with the parameters: the sum of b G Cov(w, phi) D'.
    with_influence = np.einsum("oc,ocf->of", b, table.score_influence[table.stratum])
    cross[:n_motifs] = gradient.T @ with_influence @ effect.T

    # The noise in the parameters: D (the sum of b Var(phi)) D'.
    pairs_in_state = np.zeros(table.score_variance.shape)  # by stratum and state
    np.add.at(pairs_in_state, table.stratum, b * table.counts[:, None])
    of_theta = table.influence_covariance.total(pairs_in_state)
    return Parts(direct, cross + cross.T + effect @ of_theta @ effect.T)


def bootstrap(scheme: Resampling, subsets: Floats, parts: Parts) -> Floats:
    """The covariance with its direct part taken from the paper's bootstrap networks.

    `subsets` has a row for each of those networks: the sum of G over its edges.
    """
    draws = (subsets - subsets.mean(axis=0)) * scheme.score_step
    direct = draws.T @ draws / (len(draws) - 1)
    return np.pad(direct, (0, len(parts.indirect) - len(direct))) + parts.indirect


def jackknife(values: Floats) -> Floats:
    """The covariance of the columns, from a row T_r for the fit without each of R replicates.

        Cov = (R - 1) / R * sum over r of (T_r - mean)(T_r - mean)'

    A column with a NaN has a variance of NaN.
    """
    n_refits = len(values)
    with np.errstate(over="ignore", invalid="ignore"):  # the caller reports what is not finite
        deviations = values - values.mean(axis=0)
        result = (n_refits - 1) / n_refits * deviations.T @ deviations
        constant = np.abs(deviations).max(axis=0) <= _ROUNDING * np.abs(values).max(axis=0)
    return zeroed(result, constant)


def times(jacobian: Floats, matrix: Floats) -> Floats:
    """Their product. With a row for each of many classes, most of a Jacobian is 0."""
    if np.count_nonzero(jacobian) < _SPARSE * jacobian.size and np.isfinite(matrix).all():
        return np.asarray(csr_array(jacobian) @ matrix)
    return jacobian @ matrix


def delta_method(jacobian: Floats, covariance: Floats) -> Floats:
    """The covariance of functions with this Jacobian.

    A function that is constant by an identity, such as the sum of a census, gets a variance of
    exactly 0 instead of the rounding error of its large parts.
    """
    with np.errstate(over="ignore", invalid="ignore"):  # the caller reports what is not finite
        result = times(jacobian, times(jacobian, covariance).T)
        gross = (np.abs(jacobian) @ np.sqrt(np.abs(covariance.diagonal()))) ** 2
        return zeroed((result + result.T) / 2, np.abs(result.diagonal()) < _ROUNDING * gross)


def zeroed(covariance: Floats, constant: NDArray[np.bool_]) -> Floats:
    """With no variance or covariance for the rows that are `constant`."""
    return np.where(constant | constant[:, None], 0.0, covariance)


def correlation(covariance: Floats) -> Floats:
    """The correlations among the rows that have a positive variance."""
    varies = (covariance.diagonal() > 0) & np.isfinite(covariance.diagonal())
    std_err = np.sqrt(covariance.diagonal()[varies])
    return covariance[varies][:, varies] / std_err / std_err[:, None]


def principal_axes(covariance: Floats) -> tuple[Floats, Floats]:
    """The eigenvalues of the correlations that are not 0, and their eigenvectors as columns."""
    variances, axes = np.linalg.eigh(correlation(covariance))
    real = variances > _ROUNDING * len(variances)
    return variances[real], axes[:, real]


def is_valid(covariance: Floats) -> bool:
    """Whether this can be a covariance matrix, up to rounding."""
    if (covariance.diagonal() < 0).any():
        return False
    correlations = correlation(covariance)
    try:  # it succeeds if all the eigenvalues are above the least, and is quicker than finding them
        factor = np.linalg.cholesky(correlations - _LEAST_EIGENVALUE * np.eye(len(correlations)))
    except np.linalg.LinAlgError:
        return False
    return bool(np.isfinite(factor).all())
