"""The estimator of Chang, Kolaczyk and Yao. An outcome's bit r says if replicate r saw the pair."""

from fractions import Fraction

import numpy as np

from subgraphdsl.core.arrays import Floats, Ints
from subgraphdsl.core.errors import IdentifiabilityError, SubgraphDSLError
from subgraphdsl.noise.interface import InfluenceCovariance, NamedRates, OutcomeTable
from subgraphdsl.noise.scores.parameters import STATES
from subgraphdsl.noise.stated import Rates

_OUTCOMES = np.arange(8)
_TIMES_SEEN = np.bitwise_count(_OUTCOMES).astype(np.intp)
_FIRST = _OUTCOMES & 1
_STATISTICS = np.column_stack([_FIRST, _FIRST ^ (_OUTCOMES >> 1 & 1), _TIMES_SEEN == 1])
_DIVISORS = (1, 2, 3)


def power_means(counts: Ints) -> list[Fraction]:
    """The paper's estimates of the mean of q, q^2 and q^3, where q is P(a pair is seen)."""
    n_pairs = int(counts.sum())
    totals = (counts @ _STATISTICS[: len(counts)]).tolist()
    u1, u2, u3 = (Fraction(t, d * n_pairs) for t, d in zip(totals, _DIVISORS, strict=True))
    return [u1, u1 - u2, u1 - 2 * u2 + u3]


def outcome_table(parameters: Floats, stated: Rates, rows: Ints, counts: Ints) -> OutcomeTable:
    """The table of the outcomes in `rows`, which have `counts` pairs each."""
    alpha, beta, delta = parameters
    n_used, free = stated.replicates_needed, stated.free
    seen, first = _TIMES_SEEN[: 2**n_used], _FIRST[: 2**n_used]
    non_edge, d_non_edge = _sequence_probability(alpha, seen, n_used - seen)
    edge, d_edge = _sequence_probability(beta, n_used - seen, seen)
    signal = 1 - alpha - beta
    score = np.where(first, 1 - alpha, -alpha) / signal
    shortfall = np.where(first, beta, beta - 1) / signal  # score - 1, without the cancellation
    d_score = np.column_stack([shortfall, score, np.zeros(len(seen))])[:, free] / signal

    influence = np.zeros(d_score.shape)  # without errors the replicates show the truth
    if alpha + beta > 0:
        d_mixture = np.column_stack([(1 - delta) * d_non_edge, delta * d_edge, edge - non_edge])
        statistics = (_STATISTICS / _DIVISORS)[: len(seen), :n_used]
        influence = _influence(statistics, d_mixture[:, free]) / counts.sum()

    # The covariance of (score, influence) given each true state, in the one stratum.
    by_state = np.array([non_edge, edge])
    means = np.column_stack([STATES, by_state @ influence])
    centred = np.column_stack([score, influence]) - means[:, None, :]
    spread = ((centred * by_state[:, :, None]).transpose(0, 2, 1) @ centred)[None]
    return OutcomeTable(
        counts=counts,
        stratum=np.zeros(len(rows), dtype=np.intp),
        score=score[rows],
        d_score=d_score[rows],
        score_variance=spread[:, :, 0, 0],
        score_influence=spread[:, :, 0, 1:],
        influence_covariance=InfluenceCovariance(
            spread[:, :, 1:, 1:], np.zeros(1, dtype=np.intp), np.eye(n_used)[None]
        ),
    )


def _influence(statistics: Floats, d_mixture: Floats) -> Floats:
    """J^-1 F(o) for each outcome o, where J is the sum over o of F(o) dm(o)'."""
    slope = statistics.T @ d_mixture
    # In a sparse network the parameters, and so the rows, differ by many powers of ten.
    scale = np.sqrt(np.abs(slope).max(axis=1, keepdims=True))
    return np.linalg.solve(slope / scale, statistics.T / scale).T


def _sequence_probability(rate: float, wrong: Ints, right: Ints) -> tuple[Floats, Floats]:
    """The probability of a given sequence of wrong and right reports, and its derivative."""
    errs, holds = rate**wrong, (1 - rate) ** right
    d_errs = wrong * rate ** np.maximum(wrong - 1, 0)
    return errs * holds, holds * (d_errs - errs * right / (1 - rate))


def bootstrap_probabilities(rates: NamedRates) -> Floats:
    """For each outcome, the probability that the paper's bootstrap network has the pair."""
    alpha, beta = rates.values
    variances = np.array([alpha * (1 - beta), beta * (1 - alpha)])
    if variances.max() > 0.25:
        # With an estimated rate it is the data that fail, and other data might not.
        raise (SubgraphDSLError if rates.known.all() else IdentifiabilityError)(
            f"The bootstrap does not exist at alpha = {alpha:.3g} and beta = {beta:.3g}: it needs "
            "alpha * (1 - beta) and beta * (1 - alpha) to be at most 1/4. Use the default, "
            'cov_type="analytic", which is its exact limit and has no such condition.'
        )
    flipped = 2 * variances / (1 + np.sqrt(1 - 4 * variances))
    return np.where(_FIRST, 1 - flipped[1], flipped[0])
