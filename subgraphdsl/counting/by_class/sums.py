"""Which queries are counted class by class, and their sums, beside those of the others."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from subgraphdsl.core.arrays import Floats
from subgraphdsl.core.errors import LimitError
from subgraphdsl.core.progress import progress
from subgraphdsl.counting.backends.interface import Resources
from subgraphdsl.counting.backends.passes import BlockExecution
from subgraphdsl.counting.by_class.between import BetweenClasses, is_pair
from subgraphdsl.counting.by_class.gram import ClassGram
from subgraphdsl.counting.by_class.part import NodeClasses, Part
from subgraphdsl.counting.by_class.planned import PlannedPart
from subgraphdsl.counting.by_class.within import WithinClasses, is_within
from subgraphdsl.counting.job import Job, Settings, fill_tables, gradients_of, prepare
from subgraphdsl.counting.scores import ScoreTable
from subgraphdsl.counting.totals import Totals
from subgraphdsl.counting.types import MotifSums, Query, Scores, Shape

# Work, in the units of `planning.cost`.
_VISIT = 2e4  # one pair, with its few gradients in sparse matrices
_PLANNING_A_MASK = 5e8
_MASKS_TO_DOUBLE = 10  # about so many masks double the work of the other queries
_GRAM_COPIES = 4  # held at once, here and in the covariance


class ByClass:
    """Some queries, of which `own` are counted class by class, and `others` in the usual way."""

    def __init__(self, queries: Sequence[Query], settings: Settings) -> None:
        self._queries, self._settings = queries, settings
        used = (k for query in queries for _, shape in query for _, k, _ in shape.classes)
        self._vector = next(used, None) if settings.engine in ("auto", "sparse") else None
        self._of_pairs: BetweenClasses | None = None
        is_own = np.array([self._suits(query) for query in queries], dtype=bool)
        self.own, self.others = np.flatnonzero(is_own), np.flatnonzero(~is_own)

    @property
    def rest(self) -> tuple[list[Query], Settings]:
        """The other queries, and their settings."""
        others = self.others.tolist()
        names = [self._settings.names[q] for q in others]
        return [self._queries[q] for q in others], replace(self._settings, names=names)

    def _suits(self, query: Query) -> bool:
        def suits(shape: Shape) -> bool:
            nodes = {node for node, k, _ in shape.classes if k == self._vector}
            return len(nodes) == len(shape.classes) and (is_pair(shape) or is_within(shape))

        return any(shape.classes for _, shape in query) and all(suits(s) for _, s in query)

    @cached_property
    def _classes(self) -> NodeClasses:
        assert self._vector is not None
        return NodeClasses(np.asarray(self._settings.vectors[self._vector], dtype=np.int64))

    def totals(self, scores: Scores) -> Totals:
        """Those of the others are left at 0."""
        return self._count(ScoreTable.of(scores), gradient=False)[0]

    def sums(
        self, scores: Scores, gram_weights: Floats, of_others: Callable[[], MotifSums]
    ) -> MotifSums | None:
        """None if masks would be quicker. `of_others` gives the other queries' own sums."""
        table, m, settings = ScoreTable.of(scores), len(self._queries), self._settings
        settings.limits.check_memory(
            8.0 * _GRAM_COPIES * m * (len(gram_weights) * m + len(scores.edge)),
            f"This fit needs the covariance of {m:,} motifs",
            "Merge some classes, or choose fewer terms.",
        )
        job, every_pair, work = self._route_of_others(table)
        if work == np.inf:
            return None
        totals, parts = self._count(table, gradient=True)
        with progress(work, "Counting motifs") as advance:
            resources = settings.resources(job, advance)
            if job.route is not None:
                parts.append(self._part_of_others(job, resources, every_pair))
            pairs, within = table.pairs, self._between(table).stays_within
            gram = ClassGram(
                parts, self._classes, pairs, self.own, gram_weights, within, every_pair
            )
            plain, rows = gram.sums(resources, work - job.work)

        gradient, grams = np.zeros((len(plain), m)), np.zeros((len(rows), m, m))
        gradient[:, self.own] = plain
        for matrix, found in zip(grams, map(csr_array.tocoo, rows), strict=True):
            # Each entry is taken from one of its two places, so that the matrix is symmetric.
            row, column = self.own[found.row], found.col
            kept = (row <= column) | np.isin(column, self.others)
            matrix[row[kept], column[kept]] = matrix[column[kept], row[kept]] = found.data[kept]
        if len(self.others):
            rest = of_others()
            totals.values[self.others], totals.rounding[self.others] = rest.total, rest.rounding
            gradient[:, self.others] = rest.gradient
            grams[:, self.others[:, None], self.others] = rest.gram
        return MotifSums(*totals, gradient, grams, np.zeros((0, m)))

    def _shapes(self, pairs: bool) -> list[tuple[int, float, Shape]]:
        own = ((q, *item) for q in self.own.tolist() for item in self._queries[q])
        return [item for item in own if is_pair(item[2]) == pairs]

    def _between(self, scores: ScoreTable) -> BetweenClasses:
        if self._of_pairs is None:
            self._of_pairs = BetweenClasses(
                self._shapes(pairs=True),
                len(self._queries),
                self._classes,
                self._settings.vectors,
                scores.pairs.directed,
            )
        return self._of_pairs

    def _count(self, scores: ScoreTable, gradient: bool) -> tuple[Totals, list[Part]]:
        between = self._between(scores)
        totals, parts = between.totals(scores), list[Part]([between])
        if shapes := self._shapes(pairs=False):
            within = WithinClasses(shapes, self._classes, scores, self._settings, gradient)
            with progress(within.job.work, "Counting motifs") as advance:
                more, part = within.count(self._settings.resources(within.job, advance))
            totals = Totals(*np.add(totals, more))
            parts += [part] if part else []
        return totals, parts

    def _route_of_others(self, scores: ScoreTable) -> tuple[Job, bool, float]:
        """Their job; whether to visit every pair where a class's gradient is not 0; and the work.

        Any back end can give their gradients at those pairs, but only the sparse one can list the
        few at which they differ from L. The work is infinite if masks would take less.
        """
        queries, settings = self.rest
        best = prepare(queries, scores, settings, True)
        if best.route is None:
            return best, False, _VISIT * len(scores.pairs.keys)
        sizes = self._classes.sizes if self._between(scores).stays_within else scores.pairs.n_nodes
        options = [(best, True, best.work + _VISIT * np.sum(np.square(sizes, dtype=float)) / 2)]
        with suppress(LimitError):
            job = prepare(queries, scores, replace(settings, engine="sparse"), True)
            options.append((job, False, 2 * job.work))
        job, every_pair, work = min(options, key=lambda option: option[2])
        n_masks = len(self.own)
        by_masks = best.work * (1 + n_masks / _MASKS_TO_DOUBLE) + _PLANNING_A_MASK * n_masks
        return job, every_pair, work if work < min(by_masks, settings.limits.max_work) else np.inf

    def _part_of_others(self, job: Job, resources: Resources, every_pair: bool) -> PlannedPart:
        execution, sums = fill_tables(job, resources)
        assert isinstance(execution, BlockExecution)
        gradients, n = gradients_of(job, sums), len(self.others)
        weights = csr_array((np.ones(n), (np.arange(n), self.others)), (n, len(self._queries)))
        slopes = csr_array(gradients.weights[:-1])
        return PlannedPart(
            execution, gradients, slopes, weights, self._classes, whole=True, every_pair=every_pair
        )
