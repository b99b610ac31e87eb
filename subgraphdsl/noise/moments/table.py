"""An estimator under equal rates, as a small table."""

from dataclasses import dataclass, replace

import numpy as np

from subgraphdsl.core.arrays import Bools, Floats, Ints
from subgraphdsl.noise.interface import InfluenceCovariance, OutcomeTable


@dataclass(frozen=True)
class Estimator:
    """One row for each outcome that a pair can have. Derivatives are by the free parameters."""

    parameters: Floats
    """alpha, beta and the edge density delta."""
    free: Bools
    probability: Floats
    """The chance of each outcome for a true non-edge and for a true edge: (2, outcomes)."""
    score: Floats
    """An unbiased estimate of a pair's true state: (outcomes,)."""
    estimating: Floats
    """The functions whose means the free parameters match: (outcomes, free)."""
    d_mixture: Floats
    """The derivative of each outcome's chance for a pair taken at random: (outcomes, free)."""
    d_score: Floats
    """The total derivative of the score: (outcomes, free)."""
    score_means: tuple[float, float] = (0.0, 1.0)
    """The score's mean for a true non-edge and for a true edge."""

    def minus(self, other: "Estimator") -> "Estimator":
        """With the difference of the two scores for its score."""
        score, d_score = self.score - other.score, self.d_score - other.d_score
        return replace(self, score=score, d_score=d_score, score_means=(0.0, 0.0))

    def outcome_table(self, rows: Ints, counts: Ints) -> OutcomeTable:
        """The table of these rows, which have `counts` pairs each, and all the pairs among them."""
        spread = self.spread(int(counts.sum()))[None]  # one stratum
        identity = np.eye(self.d_score.shape[1])[None]
        return OutcomeTable(
            counts=counts,
            stratum=np.zeros(len(rows), dtype=np.intp),
            score=self.score[rows],
            d_score=self.d_score[rows],
            score_variance=spread[:, :, 0, 0],
            score_influence=spread[:, :, 0, 1:],
            influence_covariance=InfluenceCovariance(
                spread[:, :, 1:, 1:], np.zeros(1, dtype=np.intp), identity
            ),
        )

    def influence(self, n_pairs: int) -> Floats:
        """How one pair with each outcome moves the free parameters: (outcomes, free).

        phi(o) = J^-1 F(o) / N, where J = sum over o of F(o) dm(o)'.
        """
        slope = self.estimating.T @ self.d_mixture
        # In a sparse network the parameters, and so the rows, differ by many powers of ten.
        scale = np.sqrt(np.abs(slope).max(axis=1, keepdims=True, initial=0.0))
        return np.linalg.solve(slope / scale, self.estimating.T / scale).T / n_pairs

    def spread(self, n_pairs: int) -> Floats:
        """The covariance of (score, influence) given each true state: (2, 1 + free, 1 + free)."""
        influence = self.influence(n_pairs)
        means = np.column_stack([self.score_means, self.probability @ influence])
        centred = np.column_stack([self.score, influence]) - means[:, None, :]
        return (centred * self.probability[:, :, None]).transpose(0, 2, 1) @ centred
