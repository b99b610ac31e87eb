"""Estimates for each node: counts from the scores, and other statistics by extrapolation.

A node's count is a sum of products of scores, so it is unbiased as the network's is. Its variance
is the first-order one: the sum over pairs of Var(w) G^2, and the like for the error rates. That is
found without the gradients G, as the mean square of the change when every score is nudged at
random, each in proportion to its standard deviation.
"""

import math
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from subgraphdsl.core.arguments import option
from subgraphdsl.core.arrays import Floats
from subgraphdsl.core.errors import DataError, SubgraphDSLError
from subgraphdsl.core.notes import Note, listing
from subgraphdsl.core.progress import progress
from subgraphdsl.counting import PairOutcomes, Scores
from subgraphdsl.counting.by_node import placement_totals_by_node
from subgraphdsl.estimation import covariance
from subgraphdsl.estimation.analysis import Analysis
from subgraphdsl.estimation.intervals import Ranges
from subgraphdsl.estimation.options import FitOptions
from subgraphdsl.estimation.queries import MotifQueries, queries_for
from subgraphdsl.estimation.schema import refuse_in_audit
from subgraphdsl.estimation.simex.extrapolation import extrapolate, require_measured
from subgraphdsl.estimation.simex.measure import StatisticSet, in_replicates
from subgraphdsl.estimation.simex.running import Stream, generator, refuse_past_limit
from subgraphdsl.estimation.simex.terms import is_unsettled, notes_on, root
from subgraphdsl.estimation.specification import Specification
from subgraphdsl.estimation.uncorrected import as_seen
from subgraphdsl.language.node_terms import NodeTerm
from subgraphdsl.networks import Replicates, known_pairs
from subgraphdsl.networks.random_pairs import random_pairs
from subgraphdsl.noise import NoiseFit

N_NUDGES = 100
_NUDGE = 1e-3
"""In standard deviations: so little that the counts change in proportion."""
_MOST_UNSETTLED = 0.25
_NO_ERRORS = "errors=False (--no-node-errors)"  # `option` would name another flag


@dataclass(frozen=True)
class NodeEstimates:
    """Each array is (terms, nodes)."""

    networks: Replicates
    terms: tuple[NodeTerm, ...]
    has_errors: bool
    observed: Floats
    """The mean uncorrected value, over the replicates that have no gaps."""
    values: Floats
    std_err: Floats
    df: float
    notes: tuple[Note, ...]
    ranges: Ranges
    """Of the flattened arrays."""


def estimate_by_node(
    analysis: Analysis, terms: tuple[NodeTerm, ...], errors: bool
) -> NodeEstimates:
    given, noise, options = analysis.specification, analysis.noise, analysis.options.resumed()
    notes: list[Note] = []
    if noise.audit:
        notes += _audited(terms, noise, errors)
    else:
        require_measured(given.networks, "by_node")
    jackknifed = errors and options.cov_type == "jackknife"
    observed, values, variance = np.full((3, len(terms), given.networks.n_nodes), np.nan)
    refits = list(_refits(given, options)) if jackknifed else []

    if rows := [k for k, term in enumerate(terms) if term.roles]:
        counter = _Counter([terms[k] for k in rows], given.networks, options)
        values[rows] = counter.corrected(noise)
        if jackknifed:
            variance[rows] = _jackknife([counter.corrected(fit) for _, fit in refits])
        elif errors:
            variance[rows] = counter.variance(noise)
        observed[rows] = _mean_of_complete(counter.in_replicates())

    if rows := [k for k, term in enumerate(terms) if term.statistic]:
        measure = StatisticSet(
            tuple(filter(None, (x.statistic for x in terms))), options, by_node=True
        )
        shape = len(rows), given.networks.n_nodes
        found = extrapolate(measure, given, noise, errors=errors and not jackknifed)
        values[rows] = found.values.reshape(shape)
        if jackknifed:
            others = [extrapolate(measure, *refit, errors=False).values for refit in refits]
            variance[rows] = _jackknife(others).reshape(shape)
        elif errors:
            variance[rows] = found.variance.reshape(shape)
        plain = in_replicates(measure, given.networks)
        observed[rows] = _mean_of_complete(plain).reshape(shape)
        if not noise.exact:
            labels = [terms[k].label for k in rows]
            shares = is_unsettled(found, variance[rows].ravel()).reshape(shape).mean(axis=1)
            unsettled = [x for x, s in zip(labels, shares, strict=True) if s > _MOST_UNSETTLED]
            notes += notes_on(found, labels, unsettled)

    if lost := [x.label for x, row in zip(terms, values, strict=True) if np.isnan(row).any()]:
        notes.append(Note(f"{listing(lost)} could not be computed at some nodes."))
    ranges = _ranges(terms, given.networks.n_nodes)
    outside = (ranges.below(values.ravel()) | ranges.above(values.ravel())).reshape(values.shape)
    if n_outside := int(outside.sum()):
        text = (
            f"{n_outside:,} of the estimates are outside their possible range, as a count below 0 "
            "is. They are left as they are, since clipping would bias them."
        )
        # That is usual for a small count, but shows that an extrapolation has gone too far.
        is_extrapolated = [term.statistic is not None for term in terms]
        notes.append(Note(text, doubt=bool(outside[is_extrapolated].any())))
    if errors and not noise.exact:
        text = (
            "Each interval is for one node alone. It is rough where few copies or neighbours are "
            "in doubt, and a standard error of 0 does not make a value certain."
        )
        notes.append(Note(text, doubt=False))
    df = len(refits) - 1 if jackknifed else math.inf
    return NodeEstimates(
        given.networks, terms, errors, observed, values, np.sqrt(variance), df, tuple(notes), ranges
    )


def _audited(terms: Sequence[NodeTerm], noise: NoiseFit, errors: bool) -> Iterator[Note]:
    """An audit's counts are unbiased at each node too, but few of its pairs lie at any one."""
    refuse_in_audit([term.label for term in terms if term.statistic])
    if noise.exact:
        return
    if errors:
        raise SubgraphDSLError(
            "An audit has too few pairs at any one node to give that node a standard error. Fit "
            f"without the audit, or give {_NO_ERRORS} for the estimates alone."
        )
    yield Note(
        "An audit has few pairs at any one node, and each stands for many, so one node's estimate "
        "can be far out. The estimates are unbiased: use their means over large groups of nodes.",
        gist="An audit's estimate for any one node can be far out.",
    )


def _ranges(terms: Sequence[NodeTerm], n_nodes: int) -> Ranges:
    of_name = {"local_clustering": (0, 1), "function": (-math.inf, math.inf)}
    bounds = [of_name[x.statistic.name] if x.statistic else (0, math.inf) for x in terms]
    return Ranges(*np.repeat(np.array(bounds, dtype=float), n_nodes, axis=0).T)


def _refits(given: Specification, options: FitOptions) -> Iterator[tuple[Specification, NoiseFit]]:
    for r, name in enumerate(given.networks.names):
        reduced = given.without(r)
        if known_pairs(reduced.networks) is not None:
            raise DataError(
                f"{name} alone measured some pairs, so the jackknife cannot give each node a "
                f"standard error. Use {option('cov_type', 'analytic')}."
            )
        yield reduced, reduced.fit_noise(options.method, options)


def _jackknife(refits: Sequence[Floats]) -> Floats:
    return (len(refits) - 1) * np.var(refits, axis=0)


def _mean_of_complete(by_replicate: Floats) -> Floats:
    complete = [values for values in by_replicate if not np.isnan(values).all()]
    return np.mean(complete or by_replicate, axis=0)


@dataclass
class _Counter:
    """Counts the copies in which each node plays the roles of some terms: (terms, nodes)."""

    terms: Sequence[NodeTerm]
    networks: Replicates
    options: FitOptions

    @cached_property
    def _names(self) -> list[str]:
        return [term.label for term in self.terms]

    @cached_property
    def _asked(self) -> MotifQueries:
        """A query for each term, whose weights turn placements into copies."""
        roles = [(k, role) for k, term in enumerate(self.terms) for role in term.roles]
        asked = queries_for(
            [x for _, x in roles], [self._names[k] for k, _ in roles], self.networks
        )
        queries: list[tuple] = [()] * len(self.terms)
        for (k, role), query in zip(roles, asked.queries, strict=True):
            queries[k] += tuple((weight / role.n_automorphisms, shape) for weight, shape in query)
        return replace(asked, queries=tuple(queries))

    def _count(self, scores: Scores) -> Floats:
        asked, counting = self._asked, self.options.counting
        return placement_totals_by_node(
            asked.queries, scores, names=self._names, vectors=asked.vectors, **counting
        )

    def _pairs(self, keys: np.ndarray, outcomes: np.ndarray) -> PairOutcomes:
        return PairOutcomes(self.networks.n_nodes, self.networks.directed, keys, outcomes)

    def corrected(self, noise: NoiseFit) -> Floats:
        table = noise.table
        found = self._count(
            Scores(self._pairs(noise.keys, noise.outcomes), table.score, table.non_edge)
        )
        return (np.rint(found) if noise.exact else found) + 0.0

    def in_replicates(self) -> Floats:
        networks = self.networks
        found = np.full((len(networks), len(self.terms), networks.n_nodes), np.nan)
        for r in range(len(networks)):
            if known_pairs(replicate := networks[r : r + 1]) is None:
                found[r] = self._count(as_seen(replicate, np.empty(0, dtype=np.int64)))
        return np.rint(found) + 0.0 if networks.trials is None else found

    def variance(self, noise: NoiseFit) -> Floats:
        total = np.zeros((len(self.terms), self.networks.n_nodes))
        if noise.exact:
            return total
        started = time.process_time()
        centre = self.corrected(noise)
        refuse_past_limit(
            self._names[-1],
            time.process_time() - started,
            N_NUDGES,
            self.options,
            self.networks.n_nodes,
            why=f"Unless {_NO_ERRORS} is given, it is counted",
        )
        with progress(N_NUDGES, "Standard errors for each node") as advance:
            for scores in self._nudged(noise):
                total += ((self._count(scores) - centre) / _NUDGE) ** 2
                advance(1)
        return total / N_NUDGES

    def _nudged(self, noise: NoiseFit) -> Iterator[Scores]:
        """The unlisted pairs are too many to nudge, so a sample of them is nudged the more."""
        table, rng = noise.table, generator(self.options, Stream.NUDGES)
        weights = covariance.state_weights(table, clipped=True)
        unbiased = covariance.gram_weights(table, covariance.state_weights(table, clipped=False))
        spread = np.sqrt(np.maximum(unbiased, 0.0))
        share = min(1.0, (len(noise.keys) + self.networks.n_nodes) / self.networks.n_pairs)
        spread[0] /= math.sqrt(share)
        n_pairs = np.zeros(table.score_variance.shape)
        np.add.at(n_pairs, table.stratum, weights * table.counts[:, None])
        of_rates = table.d_score @ root(table.influence_covariance.total(n_pairs)).T

        for _ in range(N_NUDGES):
            sample = np.setdiff1d(random_pairs(self.networks, share, rng), noise.keys)
            places = np.searchsorted(noise.keys, sample)
            keys = np.insert(noise.keys, places, sample)
            outcomes = np.insert(noise.outcomes.astype(np.intp), places, 0)
            # Each outcome becomes two, one nudged up and one down. A new outcome 0 comes first.
            pairs = self._pairs(keys, 1 + 2 * outcomes + rng.integers(2, size=len(keys)))
            rows = np.append(0, np.arange(len(spread)).repeat(2))
            by_rates = of_rates @ rng.choice([-1.0, 1.0], of_rates.shape[1])
            nudge = _NUDGE * (np.append(0, np.outer(spread, [1, -1])) + by_rates[rows])
            non_edge = None if table.non_edge is None else table.non_edge[rows] - nudge
            yield Scores(pairs, table.score[rows] + nudge, non_edge)
