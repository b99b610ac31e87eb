"""What every fitted noise model offers. Estimation knows nothing else of the noise.

A pair's *outcome* is what the replicates say about it, and its *score* w is an unbiased estimate of
its true state. A *stratum* is a set of pairs whose outcomes share one distribution, given that
state. The free parameters theta are the model's own affair: only their number shows here.

A model owes only its scores, and a way to their covariance: either the moments in its table, or
`sampling_covariance`. It need have no likelihood, parameters or diagnostics.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from subgraphdsl.core.arguments import option
from subgraphdsl.core.arrays import Bools, Floats, Ints
from subgraphdsl.core.errors import SubgraphDSLError
from subgraphdsl.core.notes import Note
from subgraphdsl.noise.diagnostics.diagnostic import Diagnostic
from subgraphdsl.noise.process import NoiseProcess


@dataclass(frozen=True)
class InfluenceCovariance:
    """Var(phi), by stratum and true state. It is kept as factors, since strata can be many.

    The strata of a group share one linear map, phi' = F' loadings, from a few functions F.
    """

    of_functions: Floats
    """Var(F): (strata, 2, functions, functions)."""
    group: Ints
    """The group of each stratum."""
    loadings: Floats
    """(groups, functions, free)."""

    def total(self, n_pairs: Floats) -> Floats:
        """The sum of Var(phi) over this many pairs in each stratum and state: (free, free)."""
        by_group = np.zeros((len(self.loadings), *self.of_functions.shape[2:]))
        np.add.at(by_group, self.group, np.einsum("sc,scij->sij", n_pairs, self.of_functions))
        return np.tensordot(self.loadings, by_group @ self.loadings, axes=([0, 1], [0, 1]))


@dataclass(frozen=True)
class OutcomeTable:
    """A row for outcome 0, which the unlisted pairs have, and for each other one that occurs.

    phi is a pair's influence on theta. Moments are by stratum, then by true state (0 or 1).
    """

    counts: Ints
    """The number of pairs with each outcome: (outcomes,)."""
    stratum: Ints
    """The stratum of each outcome: (outcomes,)."""
    score: Floats
    """w: (outcomes,)."""
    d_score: Floats
    """dw / dtheta: (outcomes, free)."""
    score_variance: Floats
    """Var(w): (strata, 2)."""
    score_influence: Floats
    """Cov(w, phi): (strata, 2, free)."""
    influence_covariance: InfluenceCovariance
    non_edge: Floats | None = None
    """What each outcome is worth as a non-edge, if not always 1 - w. A pair that no replicate
    measured is worth 0 both ways. It and an impossible pair have no variance."""

    @classmethod
    def of_scores(cls, counts: Ints, score: Floats, non_edge: Floats | None = None) -> Self:
        """With no parameters and no moments, for a model that has a `sampling_covariance`."""
        only = np.zeros(1, dtype=np.intp)
        return cls(
            counts=counts,
            stratum=only.repeat(len(score)),
            score=score,
            d_score=np.zeros((len(score), 0)),
            score_variance=np.zeros((1, 2)),
            score_influence=np.zeros((1, 2, 0)),
            influence_covariance=InfluenceCovariance(
                np.zeros((1, 2, 0, 0)), only, np.zeros((1, 0, 0))
            ),
            non_edge=non_edge,
        )


@dataclass(frozen=True)
class NamedRates:
    """The error rates to report. "alpha" or "beta" is a name only if that rate does not vary."""

    names: tuple[str, ...]
    values: Floats
    known: Bools
    """Whether the user stated each."""
    jacobian: Floats
    """Their derivatives by theta: (rates, free)."""
    parts: tuple[tuple[str, tuple[tuple[str, str], ...]], ...] = (("alpha", ()), ("beta", ()))
    """What each name is made of: "alpha" or "beta", and each factor with its level."""


@dataclass(frozen=True)
class Sightings:
    """The pairs that were seen at least once, in the order of their keys."""

    keys: Ints
    seen: Ints
    measured: Ints
    probability: Floats
    """Of a true edge, given the pair's outcome: delta f1 / m."""


@dataclass(frozen=True)
class LevelFindings:
    """What an audit found among the pairs that were seen equally often."""

    name: str
    pairs: int
    verified: int
    true: int
    share: float
    """The estimated share of true edges among all those pairs."""


@dataclass(frozen=True)
class AuditFindings:
    name: str
    n_strata: int
    among_seen: bool
    """Whether only pairs that were seen could be drawn."""
    levels: tuple[LevelFindings, ...]

    @property
    def n_verified(self) -> int:
        return sum(level.verified for level in self.levels)


@dataclass(frozen=True)
class SampledTerms:
    """What a model must know of some terms, to judge whether its sample is enough for them."""

    labels: Sequence[str]
    values: Floats
    is_size: Bools
    """Whether each cannot be negative."""
    motif_edges: Ints
    """The most edges that any of its motifs has."""
    gradient: Floats
    """As for `NoiseFit.sampling_covariance`, with a column for each term."""


@dataclass(frozen=True)
class Resampling:
    """A bootstrap that redraws each pair on its own."""

    probability: Floats
    """For each outcome, the probability that a redrawn network has the pair."""
    score_step: float
    """How much higher a pair scores if the redrawn network has it."""


@dataclass(frozen=True, kw_only=True)
class NoiseFit(ABC):
    """A noise model at its fitted parameters, and the outcome of every pair."""

    keys: Ints
    """The listed pairs: those with an outcome other than 0."""
    outcomes: Ints
    """Each listed pair's row of the table."""
    table: OutcomeTable
    rates: NamedRates
    n_replicates_used: int
    diagnostics: tuple[Diagnostic, ...] = ()
    notes: tuple[Note, ...] = ()
    llf: float = math.nan
    """The greatest log-probability of all the reports, with no binomial coefficients."""
    n_parameters: int = 0
    """How many rates and densities were estimated."""
    audit: AuditFindings | None = None
    """If the scores come from an audit, which covers the pairs that nobody measured too."""

    @property
    def exact(self) -> bool:
        """Whether there is no noise, so that the scores are the true states."""
        return not self.rates.values.any()

    @property
    def settled(self) -> bool:
        """Whether the data leave next to no doubt about the state of any pair."""
        return self.exact

    @property
    @abstractmethod
    def relative_error(self) -> float:
        """The edge density's standard error, over its distance from 0 or 1. At most 1."""

    def rate_intervals(self, std_err: Floats, z: float) -> Floats:
        """Each rate's lower and upper limit, for the normal critical value `z`: (rates, 2)."""
        return np.clip(self.rates.values[:, None] + np.outer(std_err, [-z, z]), 0, 1)

    def histogram(self) -> tuple[Ints, Floats]:
        """The observed and expected numbers of measured pairs that were seen 0, 1, ... times.

        They are empty for a model that expects nothing of the replicates.
        """
        return np.zeros(0, dtype=np.int64), np.zeros(0)

    @abstractmethod
    def sightings(self) -> Sightings:
        """How likely each pair that was seen is to be an edge."""

    def sampling_covariance(self, gradient: Floats) -> Floats | None:
        """The covariance of the densities followed by the rates, if it is not the table's.

        `gradient` is the sum of G over the pairs with each outcome: (outcomes, motifs). So a model
        that needs a pair's own gradient gives that pair an outcome of its own.
        """
        return None

    def precision_notes(self, terms: SampledTerms) -> list[Note]:
        """What to say of the `sampling_covariance` of some terms."""
        return []

    def contrast(self) -> OutcomeTable | None:
        """The table of v = robust score - pooled score, with the rows of `table`.

        None unless this is a pooled fit for which the two differ. Each call computes it anew.
        """
        return None

    def allotment_covariance(self) -> Floats | None:
        """What the covariance of theta leaves out, by taking the true network as fixed.

        Strata that share an edge density are equally dense only on average, and theta errs by
        their differences. This is that error's covariance, were the edges allotted at random.
        """
        return None

    def process(self) -> NoiseProcess:
        """What it takes to simulate from this fit. Each call computes it anew."""
        raise SubgraphDSLError(
            "This fit has no model of the errors, so no networks can be simulated from it."
        )

    def resampling(self) -> Resampling:
        raise SubgraphDSLError(
            f"The bootstrap is defined for {option('method', 'moments')} only. Choose that, or the "
            f"default {option('cov_type', 'analytic')}, which needs no resampling."
        )
