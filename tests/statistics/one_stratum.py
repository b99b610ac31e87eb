"""The likelihood and the scores of one stratum, from a histogram or from its parameters."""

from types import SimpleNamespace

import numpy as np

from subgraphdsl.noise.mixture.design import RateDesign
from subgraphdsl.noise.mixture.estimates import FittedParameters
from subgraphdsl.noise.mixture.likelihood import GroupCounts, Likelihood
from subgraphdsl.noise.mixture.search import global_maximum
from subgraphdsl.noise.scores.parameters import TINY_RATE
from subgraphdsl.noise.scores.score import Score
from subgraphdsl.noise.scores.stratum import Stratum
from subgraphdsl.noise.scores.support import Support


def fit_histogram(counts, stated):
    seen = np.union1d(np.flatnonzero(counts), [0])
    tallies = np.column_stack([seen, len(counts) - 1 - seen, np.ones(len(seen))])
    group = GroupCounts(tallies, counts[seen].astype(float))
    likelihood = Likelihood(RateDesign.of_equal_rates(stated), [group])
    return FittedParameters(likelihood, global_maximum(likelihood))


def score_table(parameters, n, robust=False):
    """The outcomes are 0, 1, ..., n sightings."""
    alpha, beta, delta = np.maximum(parameters, TINY_RATE)
    support = Support.complete(Stratum(np.array([n]), np.array([[alpha], [beta]]), delta))
    score, d_score = Score(support, robust=robust).at(support.outcomes)
    return SimpleNamespace(
        parameters=parameters,
        probability=support.probabilities,
        score=score,
        d_score=d_score,
        d_mixture=support.outcomes.estimating * support.mixture[:, None],
    )
