"""Choose how to count, by estimates made before any work, and refuse what is past the limits."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from subgraphdsl.core.canonical import canonical_form
from subgraphdsl.core.choices import ENGINES
from subgraphdsl.core.errors import SubgraphDSLError
from subgraphdsl.core.limits import Limits
from subgraphdsl.counting.algebra.expansion import MaskedShape, Split
from subgraphdsl.counting.algebra.graphs import EDGE
from subgraphdsl.counting.backends.compiled.backend import (
    CompiledBackend,
    advice_on_refusal,
    suggest_extra,
)
from subgraphdsl.counting.backends.compiled.jit import is_installed, require_numba
from subgraphdsl.counting.backends.dense.backend import DenseBackend
from subgraphdsl.counting.backends.dense.cones import ConeBackend
from subgraphdsl.counting.backends.interface import Backend, Cost, Request
from subgraphdsl.counting.backends.sparse.backend import SparseBackend
from subgraphdsl.counting.planning.plan import Plan, make_plan

BACKENDS: tuple[Backend, ...] = (DenseBackend(), ConeBackend(), SparseBackend(), CompiledBackend())

_PARTITIONS = (1, 1, 2, 5, 15, 52, 203, 877, 4140)  # of so many nodes: the Bell numbers
_GRAPHS = {  # on so many nodes, undirected and directed, up to isomorphism
    False: (1, 1, 2, 4, 11, 34, 156, 1044, 12346),
    True: (1, 1, 3, 16, 218, 9608, 1.5e6, 8.8e8, 1.8e12),
}
_PLANNING_STEP = 5e6  # the work that takes as long as finding one canonical form
_UNPLANNED_STEP = 3e8  # the same, with a guess at running what it finds
_QUICK_PLAN = 5000  # steps: a plan this small is made without first asking what it costs
_SUBSET_STEPS = 0.02  # subsets are handled in arrays, so each takes a fraction of a step
_CENSUS = 32  # unsplit shapes share little, so planning more than this costs in proportion
_BYTES_PER_SUBSET = 100  # while multiplying a motif out


@dataclass(frozen=True)
class Route:
    """A plan, and the back end that is to run it."""

    backend: Backend
    plan: Plan
    cost: Cost


def make_route(request: Request, split: Split, backend: Backend) -> Route:
    directed = request.pairs.directed
    plan = make_plan(request.shapes, directed, split, backend.layout, request.gradient)
    return Route(backend, plan, backend.cost(plan, request))


def _floor(request: Request, shape: MaskedShape, backend: Backend) -> Cost:
    """A motif's cost without planning it in full: its densest part, and its number of parts."""
    filled = replace(shape, tau=(1,) * len(shape.tau))
    plan = make_plan(
        (filled,), request.pairs.directed, Split.NON_EDGES, backend.layout, request.gradient
    )
    cost = backend.cost(plan, request)
    steps = _planning_steps(shape, request.pairs.directed, request.split)
    return Cost(
        max(cost.work, _UNPLANNED_STEP * steps * (steps > _QUICK_PLAN)),
        max(cost.memory, _BYTES_PER_SUBSET * 2.0 ** len(shape.factors(request.split)[1])),
    )


@lru_cache(maxsize=1024)
def _planning_steps(shape: MaskedShape, directed: bool, split: Split) -> float:
    """About how many canonical forms it takes to multiply out a motif."""
    sure, open_factors = shape.factors(split)
    arcs = dict([*sure, *open_factors])
    if not directed:
        arcs |= {(v, u): label for (u, v), label in arcs.items()}
    colours = list(map(sorted(shape.masks).index, shape.masks))
    symmetries = canonical_form(shape.n_nodes, arcs, colours).n_automorphisms
    n_subsets = 2.0 ** len(open_factors)
    n_subgraphs = min(1 + 2 * n_subsets / symmetries, n_subsets**0.7)
    if len(set(shape.masks)) == 1 and set(arcs.values()) <= {EDGE}:
        n_subgraphs = min(n_subgraphs, _GRAPHS[directed][shape.n_nodes])
    return _SUBSET_STEPS * n_subsets + (n_subgraphs - 1) * _PARTITIONS[shape.n_nodes]


def check_engine(engine: str) -> None:
    if not isinstance(engine, str) or engine not in ENGINES:
        raise SubgraphDSLError(
            f"engine must be 'auto', 'dense' or 'sparse' (or 'compiled'), not {engine!r}."
        )
    if engine == "compiled" and not is_installed():
        require_numba()  # which says what to install


def choose_route(request: Request, engine: str, limits: Limits, names: Sequence[str]) -> Route:
    """The least work within the limits. Planning is itself work, so it is skipped if in vain.

    `names` say which term to blame for each shape.
    """
    p, shapes = request.pairs.n_nodes, request.shapes
    offered = [backend for backend in BACKENDS if engine in ("auto", backend.engine)]
    backends = [backend for backend in offered if backend.suits(request, limits)] or offered
    steps = max(_planning_steps(shape, request.pairs.directed, request.split) for shape in shapes)
    routes: list[Route] = []
    refused: list[Cost] = []

    def consider(split: Split, backend: Backend) -> None:
        route = make_route(request, split, backend)
        if route.cost.excess(limits) <= 1:
            routes.append(route)
        else:
            refused.append(route.cost)

    largest = max(shape.n_nodes for shape in shapes)
    listing_all = float(p) ** largest * max(len(shapes) / _CENSUS, 1)
    if steps > _QUICK_PLAN or listing_all < _PLANNING_STEP * steps:
        for backend in backends:
            if backend.layout.holds_any_matrix:
                consider(Split.NONE, backend)
    if not routes or routes[0].cost.work > _PLANNING_STEP * steps:
        for backend in backends:
            floors = (
                [_floor(request, shape, backend) for shape in shapes] if steps > _QUICK_PLAN else []
            )
            if over := [cost for cost in floors if cost.excess(limits) > 1]:
                refused.append(max(over, key=lambda cost: cost.excess(limits)))
            else:
                consider(request.split, backend)
    if routes:
        best = min(routes, key=lambda route: route.cost.work + route.cost.start_work)
        if engine == "auto":
            plans = [route.plan for route in routes if isinstance(route.backend, SparseBackend)]
            suggest_extra(request, best.cost.work, plans)
        return best
    blame = [
        min(_floor(request, s, backend).excess(limits) for backend in backends) for s in shapes
    ]
    cost = min(refused, key=lambda cost: cost.excess(limits))
    advice = f"Leaving out engine={engine!r} may also help."
    raise limits.refusal(
        names[int(np.argmax(blame))],
        work=cost.work,
        n_bytes=cost.memory,
        n_nodes=p,
        advice=advice_on_refusal(request) if engine == "auto" else advice,
    )
