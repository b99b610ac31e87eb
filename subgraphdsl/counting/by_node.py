"""Sums over the placements that put a shape's first node on each node of the network."""

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import replace

import numpy as np

from subgraphdsl.core.arrays import Bools, Floats, Ints
from subgraphdsl.core.limits import Limits, within_memory
from subgraphdsl.core.progress import progress
from subgraphdsl.counting.algebra.expansion import Split
from subgraphdsl.counting.algebra.held import released
from subgraphdsl.counting.job import Settings, fill_tables, prepare_totals
from subgraphdsl.counting.planning.cost import SPARSE_LAYOUT
from subgraphdsl.counting.planning.plan import make_plan
from subgraphdsl.counting.totals import is_rough
from subgraphdsl.counting.types import Query, Scores

_ROUNDING = 16 * np.finfo(float).eps


@within_memory("counting motifs at each node", "Choose fewer or smaller motifs")
def placement_totals_by_node(
    queries: Sequence[Query],
    scores: Scores,
    *,
    names: Sequence[str],
    vectors: Sequence[Bools | Ints] = (),
    engine: str = "auto",
    executor: Executor | None = None,
    limits: Limits = Limits(),  # noqa: B008
) -> Floats:
    """Each query's sum with its node 0 held at each node: (queries, nodes).

    A sum that rounding may have visibly changed is NaN.
    """
    settings = Settings(names, vectors, engine, executor, limits)
    held = [tuple((weight, replace(shape, held=True)) for weight, shape in q) for q in queries]
    job = prepare_totals(held, scores, settings)
    n_nodes, cells = scores.pairs.n_nodes, job.request.nodes.cells
    totals, gross = np.zeros((2, len(queries), n_nodes))
    if not job.request.shapes:
        return totals

    if job.route is None:  # each graph is one node with its mask
        plan = make_plan(job.request.shapes, False, Split.NONE, SPARSE_LAYOUT, False)
        masks = [graph.arcs[0][1] for graph in plan.polynomial.graphs]
        execution, sums = None, np.array([cells.count(mask) for mask in masks], dtype=float)
    else:
        plan = job.route.plan
        with progress(job.work, "Counting motifs at each node") as advance:
            execution, sums = fill_tables(job, settings.resources(job, advance))

    c, d = job.scores.background(plan.split).tolist()
    slopes = plan.polynomial.slopes(sums, n_nodes, c, d, job.translation.mixing)
    for number, graph in enumerate(plan.polynomial.graphs):
        if released(graph, len(cells.sizes))[1] is None:
            continue
        if execution is None:
            at_nodes = cells.admitted(masks[number])[cells.of_node].astype(float)
        else:
            at_nodes = plan.repeats.get(number, 1) * execution.by_node(plan.totals[number])
        for query in np.flatnonzero(slopes[number]):
            part = slopes[number, query] * at_nodes
            totals[query] += part
            gross[query] += abs(part)
    rounding = _ROUNDING * gross
    return np.where(is_rough(totals, rounding), np.nan, totals * (abs(totals) > rounding))
