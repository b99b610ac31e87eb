"""The pooled and robust estimators under equal rates. An outcome is the number of sightings."""

import numpy as np

from subgraphdsl.core.arrays import Floats
from subgraphdsl.noise.moments.table import Estimator
from subgraphdsl.noise.scores.parameters import ALPHA, BETA, DELTA, PARAMETERS, TINY_RATE
from subgraphdsl.noise.scores.score import Score
from subgraphdsl.noise.scores.stratum import Stratum
from subgraphdsl.noise.scores.support import Support
from subgraphdsl.noise.stated import Rates


def pooled_table(
    parameters: Floats, stated: Rates, n_replicates: int, *, robust: bool = False
) -> Estimator:
    """The table of one stratum with one class of replicates, whose parameters are the model's."""
    if parameters[ALPHA] == parameters[BETA] == 0:
        return _noiseless_table(parameters, n_replicates)
    free = stated.free
    # A derivative by a rate of 0 is a limit, which both estimating it and flatness need.
    at = np.where(free | robust, np.maximum(parameters, TINY_RATE), parameters)
    stratum = Stratum(np.array([n_replicates]), at[[ALPHA, BETA], None], at[DELTA])
    support = Support.complete(stratum)
    score, d_score = Score(support, robust=robust).at(support.outcomes)
    estimating = support.outcomes.estimating[:, free]
    return Estimator(
        parameters=parameters,
        free=free,
        probability=support.chances,
        score=score,
        estimating=estimating,
        d_mixture=estimating * support.mixture[:, None],
        d_score=d_score[:, free],
    )


def _noiseless_table(parameters: Floats, n_replicates: int) -> Estimator:
    """Without errors the replicates show the truth, and nothing is left to estimate."""
    score = np.arange(n_replicates + 1) / n_replicates
    nothing = np.zeros((len(score), 0))
    return Estimator(
        parameters=parameters,
        free=np.zeros(len(PARAMETERS), dtype=bool),
        probability=np.array([score == 0, score == 1], dtype=float),
        score=score,
        estimating=nothing,
        d_mixture=nothing,
        d_score=nothing,
    )
