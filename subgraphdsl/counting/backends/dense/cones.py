"""Dense storage that adds up some bridges within each node's neighbourhood.

The gradient of a 4-clique at (i, j) is a sum over linked pairs (k, l) that are next to both. A
branch would fix i and k, and multiply the rows of i's neighbours at all p columns. But i, j and l
are all neighbours of k, the *apex*. So with k fixed, the sum takes only d-by-d matrices, where d is
its degree. The price is a p-by-p table for each such `Cone`, in which to collect the results.
"""

from collections import Counter
from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from functools import partial
from threading import Event

import numpy as np

from subgraphdsl.core.arrays import Floats, Ints
from subgraphdsl.core.limits import Limits
from subgraphdsl.counting.backends import estimates
from subgraphdsl.counting.backends.batch import Batch
from subgraphdsl.counting.backends.dense.backend import DenseBackend, DenseExecution
from subgraphdsl.counting.backends.dense.storage import DenseStorage
from subgraphdsl.counting.backends.interface import Cost, Execution, Request, Resources
from subgraphdsl.counting.backends.storage import Array
from subgraphdsl.counting.planning.cost import CONE_LAYOUT, CostModel, DenseLayout
from subgraphdsl.counting.planning.instructions import (
    Cone,
    Matrix,
    Stored,
    Vector,
    footprint,
)
from subgraphdsl.counting.planning.plan import Plan

_SMALLEST = 20  # neighbours: with fewer, the calls to NumPy take longer than the arithmetic
_DENSEST = 0.5  # above this, a neighbourhood is hardly smaller than the network
_MOTIF_NODES = (4, 5)  # smaller motifs have no cones, and larger ones are too slow to plan twice
_SMALL_CALL = estimates.CALL / 4
_PARTS_HELD = 2  # blocks' sums, beside the total


class _Within(DenseLayout):
    """Costs where the rows are only as long as a neighbourhood."""

    def __init__(self, degree: float) -> None:
        self._length = round(degree)

    def row_work(self, n_nodes: int, size: float) -> float:
        return super().row_work(self._length, size)

    def product_work(self, n_nodes: int, size: float, spread: float) -> float:
        return super().product_work(self._length, size, spread)


class ConeBackend(DenseBackend):
    layout = CONE_LAYOUT

    def suits(self, request: Request, limits: Limits) -> bool:
        return (
            request.gradient
            and not request.subsets  # the bootstrap's draws follow the blocks of the last pass
            and max(shape.n_nodes for shape in request.shapes) in _MOTIF_NODES
            and _SMALLEST < request.profile.neighbour_degree < _DENSEST * request.pairs.n_nodes
            and super().suits(request, limits)
        )

    def table_work(self, plan: Plan, model: CostModel) -> list[float]:
        within = CostModel(model.profile, _Within(model.profile.neighbour_degree), model.share)
        work = []
        for tables in plan.passes:
            cones, others = _cones_and_others(tables)
            calls = footprint(tuple(cone.rows.inner for cone in cones)).total() + 2 * len(cones)
            by_node = within.per_context(cone.rows for cone in cones) + _SMALL_CALL * calls
            by_node += model.per_context(table.rows for table in others)
            work.append(model.profile.n_nodes * by_node + estimates.CALL * len(tables))
        return work

    def cost(self, plan: Plan, request: Request) -> Cost:
        cost, cones = super().cost(plan, request), [c for c in plan.stored if isinstance(c, Cone)]
        parts = _PARTS_HELD * len(cones) * request.pairs.n_nodes**2
        rows = footprint(tuple(cone.rows.inner for cone in cones)).total()
        largest = float(request.pairs.degrees.max(initial=0)) + request.profile.neighbour_degree
        return replace(cost, memory=cost.memory + 8.0 * (parts + 2 * rows * largest**2))

    def start(self, plan: Plan, request: Request, bases: Floats, resources: Resources) -> Execution:
        storage = DenseStorage(request.pairs, bases, request.nodes)
        return _ConeExecution(plan, storage, resources, threads=1)


class _ConeExecution(DenseExecution):
    def compute(self, tables: tuple[Matrix | Vector, ...], work: float) -> None:
        cones, others = _cones_and_others(tables)
        if others:
            super().compute(others, 0.0 if cones else work)
        if cones:
            job = partial(_add_up_cones, self.storage, cones)
            with closing(self.map(job, Counter({(1, 0): 1}), work)) as blocks:
                total = next(blocks)
                for block in blocks:
                    total += block
            self.storage.tables |= dict(zip(cones, total, strict=True))


def _cones_and_others(
    tables: tuple[Matrix | Vector, ...],
) -> tuple[tuple[Cone, ...], tuple[Matrix | Vector, ...]]:
    cones = tuple(table for table in tables if isinstance(table, Cone))
    return cones, tuple(table for table in tables if table not in cones)


class _CutTables(dict[Stored, Array]):
    def __init__(self, cut: Callable[[Stored], Array]) -> None:
        self._cut = cut

    def __missing__(self, item: Stored) -> Array:
        return self.setdefault(item, self._cut(item))


class _Neighbourhood(DenseStorage):
    """The tables among some nodes alone, each cut from the whole one when it is first needed."""

    def __init__(self, whole: DenseStorage, nodes: Ints) -> None:
        self.n_nodes, self.branch_entries = len(nodes), whole.branch_entries
        self.places = places = nodes[:, None] * whole.n_nodes + nodes
        tables = whole.tables
        self.tables = _CutTables(
            lambda item: tables[item].take(places if tables[item].ndim == 2 else nodes)
        )


def _add_up_cones(
    storage: DenseStorage, cones: tuple[Cone, ...], low: int, high: int, stop: Event | None
) -> Floats:
    """What the apexes from `low` up to `high` add to each cone's table."""
    p = storage.n_nodes
    sums = np.zeros((len(cones), p * p))
    inners = tuple(cone.rows.inner for cone in cones)
    links = {base for cone in cones for base in cone.spokes}
    is_near = np.any([storage.tables[base][low:high] != 0 for base in links], axis=0)
    for apex, near in enumerate(is_near, low):
        # The apex goes first. It is no neighbour of itself, so its own row and column add 0.
        local = _Neighbourhood(storage, np.concatenate([[apex], near.nonzero()[0]]))
        first = np.zeros(local.n_nodes, dtype=np.intp)
        at_apex = Batch(local, [first[:1]], stop)
        at_each = Batch(local, [first, np.arange(local.n_nodes)], stop, inners)
        for total, cone in zip(sums, cones, strict=True):
            part = at_apex.rows(cone.rows.weights).T * at_each.rows(cone.rows.inner)
            np.add.at(total, local.places.ravel(), part.ravel())
    return sums.reshape(-1, p, p)
