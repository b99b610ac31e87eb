"""One count, step by step: choose a route, fill the tables, and tally the pairs."""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace

import numpy as np

from subgraphdsl.core.arrays import Bools, Floats, Ints
from subgraphdsl.core.errors import LimitError
from subgraphdsl.core.limits import Limits
from subgraphdsl.core.machine import available_memory
from subgraphdsl.counting.algebra.expansion import Split
from subgraphdsl.counting.backends.gradient import Gradients, Tally
from subgraphdsl.counting.backends.interface import LARGEST_EXACT, Execution, Request, Resources
from subgraphdsl.counting.conditions import Conditions, Translation
from subgraphdsl.counting.planning.cost import SPARSE_LAYOUT
from subgraphdsl.counting.planning.plan import make_plan
from subgraphdsl.counting.route import Route, check_engine, choose_route
from subgraphdsl.counting.scores import ScoreTable
from subgraphdsl.counting.totals import Totals, query_totals
from subgraphdsl.counting.types import (
    Query,
    RandomSubsets,
    Scores,
)


@dataclass(frozen=True)
class Job:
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
class Settings:
    names: Sequence[str]
    vectors: Sequence[Bools | Ints]
    engine: str
    executor: Executor | None
    limits: Limits

    def __post_init__(self) -> None:
        check_engine(self.engine)

    def resources(self, job: Job, advance: Callable[[float], object]) -> Resources:
        n_bytes = job.route.cost.memory if job.route else 0.0
        most = self.limits.max_memory * 1e9
        if self.executor is not None:  # whose tasks hold copies of the network
            most = min(most, available_memory())
        return Resources(self.executor, n_bytes, most - n_bytes, advance)


def prepare_totals(queries: Sequence[Query], scores: Scores, settings: Settings) -> Job:
    table = ScoreTable.of(scores).trimmed()
    if not len(table.pairs.keys):  # there is no network for the chosen engine to hold
        settings = replace(settings, engine="auto")
    return prepare([table.simplify(query) for query in queries], table, settings, False)


def prepare(
    queries: Sequence[Query],
    scores: ScoreTable,
    settings: Settings,
    gradient: bool,
    subsets: RandomSubsets | None = None,
    gram_weights: Floats | None = None,
) -> Job:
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
            return Job(scores, translation, request, None)
        names = [settings.names[np.flatnonzero(column)[0]] for column in translation.mixing.T]
        try:
            route = choose_route(request, settings.engine, settings.limits, names)
        except LimitError as refusal:
            refusals.append(refusal)
        else:
            return Job(scores, translation, request, route)
    raise refusals[0]


def count(
    job: Job, resources: Resources, gram_weights: Floats | None = None
) -> tuple[Totals, Tally | None]:
    if job.route is None:
        return _count_nodes(job), None
    plan = job.route.plan
    execution, sums = fill_tables(job, resources)
    tally, exact = None, {}
    if job.request.gradient:
        tally = execution.tally(gradients_of(job, sums, gram_weights), job.route.cost.pass_work[-1])
        graphs, which_base, terms, multiples = plan.readout.T
        np.add.at(sums, graphs, multiples * tally.readout[terms, which_base])
    if job.scores.is_whole:
        for graph, vectors in plan.totals.items():
            if abs(sums[graph]) >= LARGEST_EXACT and (total := execution.whole_total(vectors)):
                exact[graph] = plan.repeats.get(graph, 1) * total
    mixing, n_nodes = job.translation.mixing, job.request.pairs.n_nodes
    return query_totals(plan, sums, job.scores, mixing, n_nodes, exact), tally


def fill_tables(job: Job, resources: Resources) -> tuple[Execution, Floats]:
    """The running plan, and the graphs' sums. Those that are read off a gradient are still 0."""
    assert job.route is not None
    plan = job.route.plan
    execution = job.route.backend.start(plan, job.request, job.scores.bases(plan.split), resources)
    for tables, work in zip(plan.passes, job.route.cost.pass_work, strict=False):
        execution.fill(tables, work)
    sums = np.zeros(len(plan.polynomial.graphs))
    for graph, vectors in plan.totals.items():
        sums[graph] = plan.repeats.get(graph, 1) * execution.total(vectors)
    return execution, sums


def gradients_of(job: Job, sums: Floats, gram_weights: Floats | None = None) -> Gradients:
    assert job.route is not None
    plan, request = job.route.plan, job.request
    c, d = job.scores.background(plan.split).tolist()
    by_graph = plan.polynomial.slopes(sums, request.pairs.n_nodes, c, d, job.translation.mixing)
    # The gradient that is 1 everywhere goes last, as the gradient of one more graph.
    by_graph = np.pad(by_graph, (0, 1))
    by_graph[-1, -1] = 1.0
    return Gradients(
        plan.terms,
        plan.bridges,
        plan.term_weights(by_graph),
        request.subsets,
        gram_weights,
        by_graph=(by_graph.T, plan.slopes),
    )


def _count_nodes(job: Job) -> Totals:
    """The totals of shapes with masks alone. Each of their graphs is one node, with its loop."""
    request = job.request
    if not request.shapes:
        return Totals(*np.zeros((2, request.n_queries)))
    plan = make_plan(request.shapes, False, Split.NONE, SPARSE_LAYOUT, False)
    sizes = [request.nodes.cells.count(graph.arcs[0][1]) for graph in plan.polynomial.graphs]
    no_scores = replace(job.scores, values=np.zeros((2, 1)))
    sums = np.array(sizes, dtype=float)
    return query_totals(plan, sums, no_scores, job.translation.mixing, request.pairs.n_nodes)
