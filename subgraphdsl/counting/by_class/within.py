"""Shapes that lie within one class.

Without the pairs between classes, a connected graph cannot leave the class of its root. So one plan
on that thinner network gives every class's sums, and only the polynomial is worked class by class.
"""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from subgraphdsl.core.arrays import Floats, Ints
from subgraphdsl.counting.backends.gradient import Gradients
from subgraphdsl.counting.backends.interface import Resources
from subgraphdsl.counting.backends.sparse.backend import SparseBackend, SparseExecution
from subgraphdsl.counting.by_class.part import NodeClasses, Weighted
from subgraphdsl.counting.by_class.planned import PlannedPart
from subgraphdsl.counting.job import Settings, fill_tables, prepare, prepare_totals
from subgraphdsl.counting.planning.cost import SPARSE_LAYOUT
from subgraphdsl.counting.planning.plan import make_plan, with_all_totals
from subgraphdsl.counting.route import Route
from subgraphdsl.counting.scores import ScoreTable
from subgraphdsl.counting.totals import Totals, query_totals
from subgraphdsl.counting.types import Scores, Shape


def is_within(shape: Shape) -> bool:
    return len(shape.classes) == shape.n_nodes and len({c for _, _, c in shape.classes}) == 1


class WithinClasses:
    """A *template* is a shape without its class."""

    def __init__(
        self,
        shapes: Weighted,
        classes: NodeClasses,
        scores: ScoreTable,
        settings: Settings,
        gradient: bool,
    ) -> None:
        """It raises `LimitError` if the count would cost too much."""
        self._classes = classes
        blamed = {replace(shape, classes=()): query for query, _, shape in shapes}
        number = {template: t for t, template in enumerate(blamed)}
        rows = [
            shape.classes[0][2] * len(number) + number[replace(shape, classes=())]
            for _, _, shape in shapes
        ]
        queries, weights, _ = zip(*shapes, strict=True)
        size = classes.anywhere * len(number), len(settings.names)
        self._uses = csr_array((np.array(weights, dtype=float), (rows, queries)), shape=size)
        """The weight of each class's templates in each query."""

        # A match must not join two classes either.
        vectors = list(settings.vectors)
        for k in {k for shape in number for match in shape.matches for k in match[1::2]}:
            vectors[k] = vectors[k] * classes.anywhere + classes.of_node
        names = [settings.names[query] for query in blamed.values()]
        settings = replace(settings, names=names, vectors=vectors, engine="sparse")
        pairs, kept = scores.pairs, classes.are_alike(scores.pairs.keys)
        pairs = replace(pairs, keys=pairs.keys[kept], outcomes=pairs.outcomes[kept])
        templates = [((1.0, template),) for template in number]
        if gradient:
            self.job = prepare(templates, replace(scores, pairs=pairs), settings, True)
        else:
            self.job = prepare_totals(templates, Scores(pairs, *scores.values), settings)
        if (request := self.job.request).shapes:
            plan = make_plan(request.shapes, pairs.directed, request.split, SPARSE_LAYOUT, gradient)
            plan = with_all_totals(plan, pairs.directed, SPARSE_LAYOUT)
            route = Route(SparseBackend(), plan, SparseBackend().cost(plan, request))
            self.job = replace(self.job, route=route)

    def count(self, resources: Resources) -> tuple[Totals, PlannedPart | None]:
        """The totals, and the gradients if they were asked for."""
        job = self.job
        if job.route is None:
            return Totals(*np.zeros((2, self._uses.shape[1]))), None
        plan, mixing = job.route.plan, job.translation.mixing
        execution, _ = fill_tables(job, resources)
        assert isinstance(execution, SparseExecution)
        sums = [
            plan.repeats.get(graph, 1)
            * np.bincount(self._classes.of_node, execution.storage.weight(vectors))
            for graph, vectors in plan.totals.items()
        ]
        # Small classes are often alike.
        distinct, kind = np.unique([self._classes.sizes, *sums], axis=1, return_inverse=True)
        cases = [(int(column[0]), column[1:]) for column in distinct.T]
        by_class = np.array([query_totals(plan, s, job.scores, mixing, n) for n, s in cases])
        values, rounding = by_class[kind.ravel()].swapaxes(0, 1).reshape(2, -1)
        totals = Totals(self._uses.T @ values, abs(self._uses.T) @ rounding)
        if not job.request.gradient:
            return totals, None
        c, d = job.scores.background(plan.split).tolist()
        slopes = np.array([plan.polynomial.slopes(s, n, c, d, mixing) for n, s in cases])
        weights = _block_diagonal(slopes[kind.ravel()]) @ self._uses
        gradients = Gradients(plan.terms, plan.bridges, np.zeros((0, len(plan.terms))), None)
        return totals, PlannedPart(execution, gradients, plan.slopes[:-1], weights, self._classes)


def _block_diagonal(blocks: Floats) -> csr_array:
    n_blocks, height, width = blocks.shape
    block, row, column = np.nonzero(blocks)
    places: tuple[Ints, Ints] = block * height + row, block * width + column
    return csr_array((blocks[block, row, column], places), (n_blocks * height, n_blocks * width))
