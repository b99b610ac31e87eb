"""Sums over placements and their gradients: choose a route, fill the tables, tally the pairs."""

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from subgraphdsl.core.arrays import Bools, Floats, Ints
from subgraphdsl.core.errors import LimitError
from subgraphdsl.core.limits import Limits, within_memory
from subgraphdsl.core.machine import available_memory
from subgraphdsl.core.progress import progress
from subgraphdsl.counting.algebra.expansion import Split
from subgraphdsl.counting.backends.gradient import Gradients, Tally
from subgraphdsl.counting.backends.interface import Request, Resources
from subgraphdsl.counting.conditions import Conditions, Translation
from subgraphdsl.counting.planning.cost import SPARSE_LAYOUT
from subgraphdsl.counting.planning.plan import make_plan
from subgraphdsl.counting.route import Route, check_engine, choose_route
from subgraphdsl.counting.scores import ScoreTable
from subgraphdsl.counting.totals import query_totals
from subgraphdsl.counting.types import (
    MotifSums,
    Query,
    RandomSubsets,
    Scores,
)

_DEFAULT_LIMITS = Limits()
_within_memory = within_memory("counting motifs", "Choose fewer or smaller motifs")
# Up to these sizes, a Gram matrix for each outcome costs less than weighting every pair.
_FEW_OUTCOMES = 1024
_FEW_GRAM_ENTRIES = 1 << 20


@_within_memory
def placement_sums(
    queries: Sequence[Query],
    scores: Scores,
    *,
    names: Sequence[str],
    vectors: Sequence[Bools | Ints] = (),
    gram_weights: Floats | None = None,
    subsets: RandomSubsets | None = None,
    gradient: bool = True,
    engine: str = "auto",
    executor: Executor | None = None,
    limits: Limits = _DEFAULT_LIMITS,
) -> MotifSums:
    """Each query's total, and sums of its gradient. Without `gradient`, those sums are zeros.

    `names` say which term to blame for each query. `gram_weights` has a row for each Gram matrix
    that is wanted and a column for each outcome; by default each outcome has a matrix of its own.
    """
    settings = _Settings(names, vectors, engine, executor, limits)
    m, n_outcomes = len(queries), len(scores.edge)
    n_grams = n_outcomes if gram_weights is None else len(gram_weights)
    weighted = gram_weights if subsets is None and _too_many(n_outcomes, n_grams, m) else None
    if gradient:
        job = _prepare(queries, ScoreTable.of(scores), settings, True, subsets, weighted)
    else:
        job = _prepare_totals(queries, scores, settings)
    with progress(job.work, "Counting motifs") as advance:
        total, tally = _count(job, settings.resources(job, advance), weighted)
    if tally is None:
        n_subsets = subsets.n_subsets if subsets else 0
        zeros = map(np.zeros, [(n_outcomes, m), (n_grams, m, m), (n_subsets, m)])
        return MotifSums(total, *zeros)

    # The last of the tally's gradients is 1 at every pair, so its products are the plain sums.
    plain, gram = tally.gram[:, m, :m], tally.gram[:, :m, :m]
    if weighted is not None:
        plain = np.vstack([plain[:1], tally.by_outcome[1:, :m]])
        gram = weighted[:, 0, None, None] * gram[0] + gram[1:]
    elif gram_weights is not None:
        gram = np.tensordot(gram_weights, gram, axes=1)
    return MotifSums(total, plain, gram, tally.subsets[:, :m])


@_within_memory
def placement_totals(
    queries: Sequence[Query],
    scores: Sequence[Scores],
    *,
    names: Sequence[str],
    vectors: Sequence[Bools | Ints] = (),
    engine: str = "auto",
    executor: Executor | None = None,
    limits: Limits = _DEFAULT_LIMITS,
) -> Floats:
    """The totals alone, which cost less, under each set of scores: (scores, queries)."""
    settings = _Settings(names, vectors, engine, executor, limits)
    jobs = [_prepare_totals(queries, each, settings) for each in scores]
    with progress(sum(job.work for job in jobs), "Counting motifs") as advance:
        totals = [_count(job, settings.resources(job, advance))[0] for job in jobs]
    return np.array(totals).reshape(len(scores), len(queries))


def _too_many(n_outcomes: int, n_grams: int, n_queries: int) -> bool:
    """Whether to weight each pair, and not keep a Gram matrix for each outcome."""
    entries = n_outcomes * n_queries**2
    return n_outcomes > n_grams + 1 and (n_outcomes > _FEW_OUTCOMES or entries > _FEW_GRAM_ENTRIES)


@dataclass(frozen=True)
class _Job:
    """One count, ready to run."""

    scores: ScoreTable
    translation: Translation
    request: Request
    route: Route | None
    """None if no shape has a link or a match, so that the pairs need no visit."""

    @property
    def work(self) -> float:
        return self.route.cost.work if self.route else 0.0


@dataclass(frozen=True)
class _Settings:
    names: Sequence[str]
    vectors: Sequence[Bools | Ints]
    engine: str
    executor: Executor | None
    limits: Limits

    def __post_init__(self) -> None:
        check_engine(self.engine)

    def resources(self, job: _Job, advance: Any) -> Resources:
        n_bytes = job.route.cost.memory if job.route else 0.0
        most = self.limits.max_memory * 1e9
        if self.executor is not None:  # whose tasks hold copies of the network
            most = min(most, available_memory())
        return Resources(self.executor, n_bytes, most - n_bytes, advance)


def _prepare_totals(queries: Sequence[Query], scores: Scores, settings: _Settings) -> _Job:
    table = ScoreTable.of(scores).trimmed()
    if not len(table.pairs.keys):  # there is no network for the chosen engine to hold
        settings = replace(settings, engine="auto")
    return _prepare([table.simplify(query) for query in queries], table, settings, False)


def _prepare(
    queries: Sequence[Query],
    scores: ScoreTable,
    settings: _Settings,
    gradient: bool,
    subsets: RandomSubsets | None = None,
    gram_weights: Floats | None = None,
) -> _Job:
    """Take the first way of writing the matches that has a route within the limits."""
    conditions = Conditions(queries, settings.vectors, scores.pairs.n_nodes)
    refusals = []
    for as_masks in conditions.choices(len(scores.pairs.keys)):
        translation = conditions.translate(as_masks)
        shapes = translation.summands
        request = Request(
            shapes=shapes,
            n_queries=len(queries),
            pairs=scores.pairs,
            nodes=translation.nodes,
            n_outcomes=scores.values.shape[1],
            split=scores.best_split(any(0 in shape.tau for shape in shapes), gradient),
            gradient=gradient,
            subsets=subsets,
            n_gram_weights=None if gram_weights is None else len(gram_weights),
        )
        if not any(shape.pairs or shape.matched for shape in shapes):
            return _Job(scores, translation, request, None)
        names = [settings.names[np.flatnonzero(column)[0]] for column in translation.mixing.T]
        try:
            route = choose_route(request, settings.engine, settings.limits, names)
        except LimitError as refusal:
            refusals.append(refusal)
        else:
            return _Job(scores, translation, request, route)
    raise refusals[0]


def _count(
    job: _Job, resources: Resources, gram_weights: Floats | None = None
) -> tuple[Floats, Tally | None]:
    if job.route is None:
        return _count_nodes(job), None
    plan, pass_work, request = job.route.plan, job.route.cost.pass_work, job.request
    execution = job.route.backend.start(plan, request, job.scores.bases(plan.split), resources)
    for tables, work in zip(plan.passes, pass_work, strict=False):
        execution.fill(tables, work)
    sums = np.zeros(len(plan.polynomial.graphs))
    for graph, vectors in plan.totals.items():
        sums[graph] = plan.repeats.get(graph, 1) * execution.total(vectors)
    tally, mixing = None, job.translation.mixing
    if request.gradient:
        c, d = job.scores.background(plan.split).tolist()
        by_graph = plan.polynomial.slopes(sums, request.pairs.n_nodes, c, d, mixing)
        # The gradient that is 1 everywhere goes last, as the gradient of one more graph.
        by_graph = np.pad(by_graph, (0, 1))
        by_graph[-1, -1] = 1.0
        gradients = Gradients(
            plan.terms,
            plan.bridges,
            plan.term_weights(by_graph),
            request.subsets,
            gram_weights,
            by_graph=(by_graph.T, plan.slopes),
        )
        tally = execution.tally(gradients, pass_work[-1])
        graphs, which_base, terms = plan.readout.T
        np.add.at(sums, graphs, tally.readout[terms, which_base])
    return query_totals(plan, sums, job.scores, mixing), tally


def _count_nodes(job: _Job) -> Floats:
    """The totals of shapes with masks alone. Each of their graphs is one node, with its loop."""
    if not job.request.shapes:
        return np.zeros(job.request.n_queries)
    plan = make_plan(job.request.shapes, False, Split.NONE, SPARSE_LAYOUT, False)
    sums = [job.request.nodes.cells.count(graph.arcs[0][1]) for graph in plan.polynomial.graphs]
    no_scores = replace(job.scores, values=np.zeros((2, 1)))
    return query_totals(plan, np.array(sums, dtype=float), no_scores, job.translation.mixing)
