"""The diagnostic `equal_rates`: do replicates that share their rates hold as many edges?"""

import numpy as np

from subgraphdsl.core.arrays import Floats
from subgraphdsl.networks import Replicates
from subgraphdsl.networks.keys import ends
from subgraphdsl.noise.diagnostics.diagnostic import Diagnostic
from subgraphdsl.noise.strata.reports import Reports
from subgraphdsl.noise.strata.strata import Strata

_CHUNK = 2**22  # entries of a temporary array
_ROUNDING = 1e-9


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
        n_edges = np.array([len(networks.edge_keys[r]) for r in members])
        if networks.measured is None:  # the covariance is then the same in every direction
            residual = n_edges - n_edges.mean()
            if (variance := c @ reports.counts) > 0:
                statistic += residual @ residual / variance
                df += len(members) - 1
            continue
        expected, total, shared = _sums_by_replicate(networks, members, reports, y / n, c, c / n)
        variances, axes = np.linalg.eigh(np.diag(total) - shared)
        real = variances > _ROUNDING * max(variances[-1], 1)
        statistic += (((n_edges - expected) @ axes[:, real]) ** 2 / variances[real]).sum()
        df += int(real.sum())
    return Diagnostic("equal_rates", float(statistic), df) if df else None


def _sums_by_replicate(
    networks: Replicates, members: list[int], reports: Reports, *by_row: Floats
) -> tuple[Floats, Floats, Floats]:
    """Sums over the seen pairs: two over those that each replicate measured, one for each two."""
    size, sets = len(members), [(networks.measured or ())[r] for r in members]
    singly, jointly = np.zeros((2, size)), np.zeros((size, size))
    for start in range(0, len(reports.keys), _CHUNK // size):
        chunk = slice(start, start + _CHUNK // size)
        i, j = ends(reports.keys[chunk].astype(np.int64), networks.n_nodes)
        measured = np.array([each.joins(i, j) for each in sets], dtype=float)
        values = np.array([each[reports.rows[chunk]] for each in by_row])
        singly += values[:2] @ measured.T
        jointly += (measured * values[2]) @ measured.T
    return singly[0], singly[1], jointly
