"""How many pairs were seen 0, 1, ... times, and how many the mixture expects."""

import numpy as np

from subgraphdsl.core.arrays import Floats, Ints
from subgraphdsl.noise.diagnostics.mixture_fit import Histogram
from subgraphdsl.noise.mixture.model import Mixture
from subgraphdsl.noise.scores.parameters import EDGE, NON_EDGE
from subgraphdsl.noise.strata.strata import joint_codes

_LEAST_PROBABILITY = 1e-15  # the rounding error of a Fourier transform


def find_histograms(mixture: Mixture) -> list[Histogram]:
    """One for each group and number of measurements."""
    strata, reports = mixture.strata, mixture.reports
    times = strata.sizes.sum(axis=1)
    columns = [(strata.group, strata.n_groups), (times, int(times.max()) + 1)]
    family, examples = joint_codes(columns, len(strata))
    starts = np.cumsum([0, *(times[examples] + 1)])
    cells = starts[family[reports.stratum]] + reports.times_seen
    observed = np.bincount(cells, reports.counts, starts[-1]).astype(np.int64)
    found = []
    for index, example in enumerate(examples.tolist()):
        members, group = np.flatnonzero(family == index), strata.group[example]
        n_pairs = strata.n_pairs[members]
        if mixture.design.n_classes == 1:  # the outcomes are then the times seen
            support = mixture.support(example)
            expected = n_pairs.sum() * support.mixture
            slopes = expected[:, None] * support.outcomes.estimating
        else:
            parameters = mixture.values[mixture.design.cells[group]]
            expected, slopes = _expected(parameters, strata.sizes[members], n_pairs)
        counts = observed[starts[index] : starts[index + 1]]
        found.append(Histogram(counts, expected, slopes[:, -1], slopes @ mixture.chain[group]))
    return found


def _expected(parameters: Floats, sizes: Ints, n_pairs: Ints) -> tuple[Floats, Floats]:
    """The expected histogram of some strata of one group, and its derivatives.

    The times seen are a sum of binomials, whose generating function is the product over classes of
    (1 - q + q z)^n. Its values at the roots of unity Fourier-transform the probabilities.
    """
    n_times = int(sizes[0].sum()) + 1
    length = n_times | 1  # odd, so that no factor is 0
    z = np.exp(-2j * np.pi * np.arange(length // 2 + 1) / length)
    (alpha, beta), delta = np.split(parameters[:-1], 2), parameters[-1]
    by_state, by_rate = [], []
    for q, sign, prior in zip((alpha, 1 - beta), (1, -1), (1 - delta, delta), strict=True):
        factors = 1 + q[:, None] * (z - 1)
        transforms = n_pairs[:, None] * np.exp(sizes @ np.log(factors))
        by_state.append(transforms.sum(axis=0))
        by_rate.append(sign * prior * (sizes.T @ transforms) * (z - 1) / factors)
    mixed = (1 - delta) * by_state[NON_EDGE] + delta * by_state[EDGE]
    rows = np.vstack([mixed, *by_rate, by_state[EDGE] - by_state[NON_EDGE]])
    expected, *slopes = np.fft.irfft(rows, length)[:, :n_times]
    return np.maximum(expected, _LEAST_PROBABILITY * n_pairs.sum()), np.transpose(slopes)
