"""How the replicates overlap: which can be compared, and which pairs only one of them measured."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from subgraphdsl.core.arrays import Floats, Ints
from subgraphdsl.counting import Scores
from subgraphdsl.estimation.copies import Copies
from subgraphdsl.estimation.densities import estimate_densities, scores_of
from subgraphdsl.networks import Replicates, known_pairs
from subgraphdsl.networks.unlisted import outside
from subgraphdsl.noise import NoiseFit


@dataclass(frozen=True)
class Overlap:
    """A *lone* pair is a possible one that exactly one of the replicates measured."""

    comparable: list[int]
    """The replicates that measured some pair that another did too."""
    lone: Ints
    """The keys of the lone pairs, if the replicates have gaps."""

    @classmethod
    def of(cls, networks: Replicates) -> Self:
        everyone = range(len(networks))
        if networks.measured is None:
            return cls(list(everyone), np.empty(0, dtype=np.int64))

        def gaps(r: int) -> Ints:
            return outside(known_pairs(networks[[r]]), networks)

        n_gaps = np.zeros(networks.n_nodes**2, dtype=np.min_scalar_type(len(networks)))
        for r in everyone:
            n_gaps[gaps(r)] += 1
        is_lone = (n_gaps > 0) & (n_gaps == len(networks) - 1)
        lone = np.flatnonzero(is_lone)

        def n_shared(missing: Ints) -> int:
            return networks.n_pairs - len(missing) - (len(lone) - int(is_lone[missing].sum()))

        return cls([r for r in everyone if len(networks) > 1 and n_shared(gaps(r))], lone)


def with_pairs_restored(copies: Copies, refit: NoiseFit, full: NoiseFit, lost: Ints) -> Scores:
    """A refit's scores, but with those of the full fit at the pairs that the refit has `lost`."""
    if not len(lost):
        return scores_of(copies, refit)
    keys = np.union1d(refit.keys, lost)
    outcomes = _outcomes_at(refit, keys)
    outcomes[np.searchsorted(keys, lost)] = len(refit.table.score) + _outcomes_at(full, lost)
    tables = refit.table, full.table
    edge = np.concatenate([table.score for table in tables])
    non_edge = np.concatenate([1 - t.score if t.non_edge is None else t.non_edge for t in tables])
    return Scores(copies.pairs(keys, outcomes), edge, non_edge)


def covariance_from(copies: Copies, noise: NoiseFit, lone: Ints) -> Floats:
    """The densities' covariance under the noise model, were only the lone pairs' scores noisy.

    Their scores err both by their own reports and by the estimated rates. No stratum has both
    lone pairs and others.
    """
    table = noise.table
    is_lone = np.zeros(len(table.score_variance), dtype=bool)
    is_lone[table.stratum[_outcomes_at(noise, lone)]] = True
    table = replace(
        table,
        d_score=table.d_score * is_lone[table.stratum, None],
        score_variance=table.score_variance * is_lone[:, None],
        score_influence=table.score_influence * is_lone[:, None, None],
    )
    return estimate_densities(copies, replace(noise, table=table)).of_motifs


def _outcomes_at(noise: NoiseFit, keys: Ints) -> Ints:
    """Each of these pairs' row of the table."""
    _, places, listed = np.intersect1d(keys, noise.keys, assume_unique=True, return_indices=True)
    outcomes = np.zeros(len(keys), dtype=np.intp)
    outcomes[places] = noise.outcomes[listed]
    return outcomes
