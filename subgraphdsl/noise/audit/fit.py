"""The difference estimator of survey sampling, as a score for every pair.

A pair that was not verified scores m, the share of true edges that the audit finds at its level. A
verified one scores m + (A - m) / pi, for its verdict A and its probability pi of being drawn. Over
the random draw, each score has the pair's true state for its mean.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from subgraphdsl.core.arrays import Floats, Ints
from subgraphdsl.core.notes import Note
from subgraphdsl.networks import Replicates
from subgraphdsl.networks.audited_pairs import AuditedPairs
from subgraphdsl.networks.keys import find
from subgraphdsl.noise.audit.levels import Levels
from subgraphdsl.noise.audit.notes import precision_notes, sample_notes
from subgraphdsl.noise.audit.sample import VerifiedSample
from subgraphdsl.noise.interface import (
    AuditFindings,
    LevelFindings,
    NamedRates,
    NoiseFit,
    OutcomeTable,
    SampledTerms,
    Sightings,
)
from subgraphdsl.noise.stated import RATES


@dataclass(frozen=True, kw_only=True)
class AuditFit(NoiseFit):
    """Its outcomes are the levels, then the impossible pairs, then each verified pair alone."""

    levels: Levels
    sample: VerifiedSample
    rate_gradient: Floats
    """The derivatives of alpha and beta by each verified pair's score."""

    @property
    def exact(self) -> bool:
        return self.sample.is_census

    @property
    def relative_error(self) -> float:
        n_edges = self.n_edges
        room = min(n_edges, self.levels.networks.n_pairs - n_edges)
        variance = self.sample.covariance(np.ones((len(self.sample.keys), 1)))[0, 0]
        return min(float(np.sqrt(variance)) / room, 1.0) if room > 0 else 1.0

    @property
    def n_edges(self) -> float:
        return float(self.table.counts @ self.table.score)

    def rate_intervals(self, std_err: Floats, z: float) -> Floats:
        return np.clip(super().rate_intervals(std_err, z), 0, 1)

    def sightings(self) -> Sightings:
        """A verified pair has its verdict, and any other the share of edges at its level."""
        levels, sample = self.levels, self.sample
        probability = sample.level_means[levels.of_seen]
        at, found = find(levels.keys, sample.keys)
        probability[at[found]] = sample.verdicts[found]
        return Sightings(levels.keys, levels.seen, levels.measured, probability)

    def at_verified_pairs(self, gradient: Floats) -> Floats:
        return gradient[-len(self.sample.keys) :]

    def sampling_covariance(self, gradient: Floats) -> Floats:
        return self.sample.covariance(
            np.hstack([self.at_verified_pairs(gradient), self.rate_gradient])
        )

    def precision_notes(self, terms: SampledTerms) -> list[Note]:
        at_pairs = replace(terms, gradient=self.at_verified_pairs(terms.gradient))
        return list(precision_notes(self.sample, self.n_edges, at_pairs))


def fit_audit(networks: Replicates, audit: AuditedPairs) -> AuditFit:
    levels = Levels.of(networks)
    sample = VerifiedSample.of(audit, levels)
    unverified = levels.sizes - np.bincount(sample.level, minlength=len(levels.sizes))
    # A level that is verified in full has no use for its mean, and 0 keeps the counts whole.
    of_level = np.where(unverified > 0, sample.level_means, 0.0)
    table = OutcomeTable.of_scores(
        counts=np.concatenate([unverified, [len(levels.impossible)], np.ones_like(sample.keys)]),
        score=np.concatenate([of_level, [0.0], sample.scores]),
    )
    keys, outcomes = listed_pairs(levels, sample.keys)
    rates, rate_gradient = _error_rates(levels, sample)
    return AuditFit(
        keys=keys,
        outcomes=outcomes,
        table=table,
        rates=NamedRates(RATES, rates, np.zeros(2, dtype=bool), np.zeros((2, 0))),
        n_replicates_used=len(networks),
        notes=tuple(sample_notes(audit, sample)),
        audit=AuditFindings(
            audit.name, len(sample.sizes), sample.among_seen, tuple(_findings(levels, sample))
        ),
        levels=levels,
        sample=sample,
        rate_gradient=rate_gradient,
    )


def _findings(levels: Levels, sample: VerifiedSample) -> Iterator[LevelFindings]:
    for level in np.flatnonzero(levels.sizes).tolist():
        verdicts = sample.verdicts[sample.level == level]
        yield LevelFindings(
            name=levels.name(level),
            pairs=int(levels.sizes[level]),
            verified=len(verdicts),
            true=int(verdicts.sum()),
            share=float(sample.level_means[level]) if len(verdicts) else np.nan,
        )


def listed_pairs(levels: Levels, singled_out: Ints) -> tuple[Ints, Ints]:
    """The rising keys of all pairs but the unseen, with their outcomes.

    Those are the levels, then one for the impossible pairs, then one for each pair `singled_out`.
    """
    unmeasured, impossible = levels.top + 1, levels.top + 2
    keys, outcomes = levels.keys, levels.of_seen.copy()
    for more, outcome in (
        (levels.unmeasured, np.full(len(levels.unmeasured), unmeasured)),
        (levels.impossible, np.full(len(levels.impossible), impossible)),
        (singled_out, impossible + 1 + np.arange(len(singled_out))),
    ):
        at, found = find(keys, more)
        outcomes[at[found]] = outcome[found]
        if not found.all():
            places = np.searchsorted(keys, more[~found])
            keys = np.insert(keys, places, more[~found])
            outcomes = np.insert(outcomes, places, outcome[~found])
    return keys, outcomes


def _error_rates(levels: Levels, sample: VerifiedSample) -> tuple[Floats, Floats]:
    """The average alpha and beta, and their derivatives by the verified pairs' scores.

    alpha is the share of the measurements of non-edges that showed an edge, and beta the share of
    those of edges that did not. Each pair counts as an edge with weight w, its score.
    """
    by_level = np.column_stack(levels.reports())
    seen = levels.times_seen(sample.keys)
    by_pair = np.column_stack([seen, levels.times_measured(sample.keys) - seen])
    corrections = (sample.weights * sample.residuals) @ by_pair
    of_edges = sample.level_means @ by_level + corrections
    of_non_edges = (1 - sample.level_means) @ by_level - corrections
    errors = np.array([of_non_edges[0], of_edges[1]])
    measurements = np.array([of_non_edges.sum(), of_edges.sum()])
    # With no true edge, or no true non-edge, one of the rates is undefined.
    per_measurement = np.divide(1, measurements, out=np.zeros(2), where=measurements > 0)
    rates = errors * per_measurement
    gradient = (by_pair - np.outer(by_pair.sum(axis=1), rates)) * [-1, 1] * per_measurement
    return np.where(measurements > 0, rates, np.nan), gradient
