"""Tests of the fitted model, which allow for groups and for unmeasured pairs."""

from dataclasses import dataclass

import numpy as np

from subgraphdsl.core.arrays import Bools, Floats, Ints
from subgraphdsl.networks import Replicates
from subgraphdsl.networks.keys import ends
from subgraphdsl.noise.diagnostics.diagnostic import Diagnostic, cell_starts
from subgraphdsl.noise.mixture.table import Model, inverse
from subgraphdsl.noise.scores.parameters import EDGE, NON_EDGE
from subgraphdsl.noise.strata.reports import Reports
from subgraphdsl.noise.strata.strata import Strata, joint_codes

_CHUNK = 2**22  # entries of a temporary array
_ROUNDING = 1e-9
_LEAST_CHANCE = 1e-15  # the rounding error of a Fourier transform
_LEAST_LEFT = 0.25  # of a residual's variance, after the fit; with less it is not tested


@dataclass(frozen=True)
class Histogram:
    """How many pairs were seen 0, 1, ... times, of those in one group and measured as often."""

    group: int
    observed: Ints
    expected: Floats
    slopes: Floats
    """The derivatives of `expected` by the group's parameters: (times seen, parameters)."""


def find_histograms(model: Model) -> list[Histogram]:
    strata, reports = model.strata, model.reports
    times = strata.sizes.sum(axis=1)
    columns = [(strata.group, strata.n_groups), (times, int(times.max()) + 1)]
    family, examples = joint_codes(columns, len(strata))
    starts = np.cumsum([0, *(times[examples] + 1)])
    cells = starts[family[reports.stratum]] + reports.times_seen
    observed = np.bincount(cells, reports.counts, starts[-1]).astype(np.int64)
    found = []
    for index, counts in enumerate(np.split(observed, starts[1:-1])):
        members, group = family == index, int(strata.group[examples[index]])
        parameters = model.chances[model.design.cells[group]]
        n_pairs = strata.n_pairs[: len(strata)][members]
        found.append(
            Histogram(group, counts, *_expected(parameters, strata.sizes[members], n_pairs))
        )
    return found


def _expected(parameters: Floats, sizes: Ints, n_pairs: Ints) -> tuple[Floats, Floats]:
    """The expected histogram of some strata of one group, and its derivatives.

    The times seen are a sum of binomials, whose generating function is the product over classes of
    (1 - q + q z)^n. Its values at the roots of unity are the Fourier transform of their chances.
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
    return np.maximum(expected, _LEAST_CHANCE * n_pairs.sum()), np.transpose(slopes)


def mixture_fit(
    model: Model, histograms: list[Histogram], information: Floats, inside: Bools
) -> Diagnostic | None:
    """Pearson's chi-squared of the histograms, allowing for what the fit absorbs.

    The residuals (observed - expected) / sqrt(expected) have the covariance I - A J^-1 A', where A
    has their slopes by the parameters that are `inside` their range. The statistic is the sum of
    their squares in its metric. Each histogram's total and delta are first taken out: that nodes
    with many edges happen to be absent together is no fault of the noise model.
    """
    residuals, slopes, df = [], [], 0
    for each in histograms:
        starts = cell_starts(each.observed, each.expected)
        observed, expected, own = (
            np.add.reduceat(values, starts)
            for values in (each.observed, each.expected, each.slopes)
        )
        root = np.sqrt(expected)
        removed = np.linalg.qr(np.column_stack([root, own[:, -1] / root]))[0]
        columns = np.column_stack([observed - expected, own @ model.chain[each.group][:, inside]])
        columns /= root[:, None]
        columns -= removed @ (removed.T @ columns)
        residuals.append(columns[:, 0])
        slopes.append(columns[:, 1:])
        df += len(starts) - removed.shape[1]

    residual = np.concatenate(residuals)
    spread = np.linalg.cholesky(inverse(information[np.ix_(inside, inside)]))
    axes, absorbed, _ = np.linalg.svd(np.vstack(slopes) @ spread, full_matrices=False)
    along, left = residual @ axes, 1 - absorbed**2
    tested = left >= _LEAST_LEFT
    df -= int((~tested).sum())
    if df < 1:
        return None
    rest = residual - axes @ along
    statistic = rest @ rest + (along[tested] ** 2 / left[tested]).sum()
    return Diagnostic("mixture_fit", float(statistic), df)


def equal_rates(networks: Replicates, strata: Strata, reports: Reports) -> Diagnostic | None:
    """Cochran's Q, among the replicates that the model gives the same rates.

    If y of the n such replicates that measured a pair saw it, each is as likely to be among them.
    Their reports then have the mean y / n, and the covariance c (I - 11' / n) with
    c = y (n - y) / (n (n - 1)). Q is the residual numbers of edges, in the metric of its sum.
    """
    statistic, df = 0.0, 0
    for k in np.flatnonzero(np.bincount(strata.classes) > 1).tolist():
        members = np.flatnonzero(strata.classes == k).tolist()
        y, n = reports.seen[:, k], np.maximum(strata.sizes[reports.stratum, k], 1)
        c = y * (n - y) / (n * np.maximum(n - 1, 1))
        expected, total, shared = _sums_by_replicate(networks, members, reports, y / n, c, c / n)
        residual = [len(networks.edge_keys[r]) for r in members] - expected
        variances, axes = np.linalg.eigh(np.diag(total) - shared)
        real = variances > _ROUNDING * max(variances[-1], 1)
        statistic += ((residual @ axes[:, real]) ** 2 / variances[real]).sum()
        df += int(real.sum())
    return Diagnostic("equal_rates", float(statistic), df) if df else None


def _sums_by_replicate(
    networks: Replicates, members: list[int], reports: Reports, *by_row: Floats
) -> tuple[Floats, Floats, Floats]:
    """Sums over the seen pairs: two over those that each replicate measured, one for each two."""
    size = len(members)
    if networks.measured is None:
        first, second, third = (float(values @ reports.counts) for values in by_row)
        return np.full(size, first), np.full(size, second), np.full((size, size), third)
    singly, jointly = np.zeros((2, size)), np.zeros((size, size))
    for start in range(0, len(reports.keys), _CHUNK // size):
        chunk = slice(start, start + _CHUNK // size)
        i, j = ends(reports.keys[chunk].astype(np.int64), networks.n_nodes)
        measured = np.array([networks.measured[r].joins(i, j) for r in members], dtype=float)
        values = np.array([each[reports.rows[chunk]] for each in by_row])
        singly += values[:2] @ measured.T
        jointly += (measured * values[2]) @ measured.T
    return singly[0], singly[1], jointly
