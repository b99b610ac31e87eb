"""Each stratum's score and moments, joined into one table."""

from collections.abc import Callable

import numpy as np

from subgraphdsl.core.arrays import Floats
from subgraphdsl.core.progress import progress
from subgraphdsl.noise.interface import InfluenceCovariance, OutcomeTable
from subgraphdsl.noise.mixture.model import Mixture
from subgraphdsl.noise.scores.parameters import STATES
from subgraphdsl.noise.scores.score import Contrast, Score
from subgraphdsl.noise.scores.support import Support


def tabulate(
    mixture: Mixture,
    spread: InfluenceCovariance,
    score_of: Callable[[Support], Score | Contrast],
    along_delta: Floats | None = None,
) -> OutcomeTable:
    """The rows of the reports. If any pair is unmeasured or impossible, a row for each follows.

    With `along_delta`, `spread` is of the freed functions of `own_densities`.
    """
    strata, reports = mixture.strata, mixture.reports
    n_unscored = strata.n_pairs[len(strata) :]
    if not n_unscored.any():
        n_unscored = n_unscored[:0]
    counts, n_free = np.concatenate([reports.counts, n_unscored]), mixture.jacobian.shape[1]
    score, d_score = np.zeros(len(counts)), np.zeros((len(counts), n_free))
    variance = np.zeros((len(strata) + 1, len(STATES)))
    with_influence = np.zeros((len(strata) + 1, len(STATES), n_free))

    with progress(len(strata), "Scoring the pairs") as advance:
        for index, group in enumerate(strata.group.tolist()):
            own, support = mixture.own_parameters[index], mixture.support(index)
            function = score_of(support)
            # The errors have mean 0 in each state, so these means are Var(w) and Cov(w, F).
            errors = function.errors()
            variance[index] = (support.probabilities * errors**2).sum(axis=1)
            with_functions = (support.probabilities * errors) @ support.outcomes.estimating
            if along_delta is not None:
                with_functions -= np.outer(with_functions[:, -1], along_delta[index, own])
            with_influence[index] = with_functions @ spread.loadings[group, own]
            for rows, outcomes, places in mixture.occurring(index):
                scores, slopes = function.at(outcomes)
                score[rows] = scores[places]
                d_score[rows] = slopes[places] @ mixture.chain[group, own]
            advance(1)

    non_edge = None
    if strata.n_pairs[strata.unmeasured]:
        non_edge = 1 - score
        non_edge[len(reports.counts)] = 0.0
    stratum = np.append(reports.stratum, np.full(len(n_unscored), len(strata)))
    return OutcomeTable(counts, stratum, score, d_score, variance, with_influence, spread, non_edge)
