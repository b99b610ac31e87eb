"""The passes of a plan, with the kernel doing the rows' work. The tables stay in sparse storage."""

from collections import Counter
from contextlib import closing
from dataclasses import dataclass
from functools import lru_cache, partial
from threading import Event

import numpy as np
from scipy.sparse import csr_array

from subgraphdsl.core.arrays import Floats, Ints
from subgraphdsl.counting.backends.compiled.assembly import Assembly, assemble
from subgraphdsl.counting.backends.compiled.lowering import Lowering, Region, base_under, on
from subgraphdsl.counting.backends.compiled.machine import Machine, number_patterns
from subgraphdsl.counting.backends.compiled.operations import ASKED, Store
from subgraphdsl.counting.backends.compiled.tiers import LastPass
from subgraphdsl.counting.backends.gradient import Gradients, Places, Tally
from subgraphdsl.counting.backends.interface import Resources
from subgraphdsl.counting.backends.passes import PlaceFinder, rows_beside_bridges
from subgraphdsl.counting.backends.sparse.backend import SparseExecution
from subgraphdsl.counting.backends.sparse.block import SparseBlock
from subgraphdsl.counting.backends.sparse.gradient import tally_listed
from subgraphdsl.counting.backends.sparse.low_rank import LowRank
from subgraphdsl.counting.backends.sparse.storage import SparseStorage, refill
from subgraphdsl.counting.planning.instructions import ONES, Base, Footprint, Matrix, Rows, Vector
from subgraphdsl.counting.planning.plan import Plan

Patterns = tuple[tuple[Base, int], ...]


class CompiledExecution(SparseExecution):
    def __init__(
        self, plan: Plan, storage: SparseStorage, resources: Resources, threads: int
    ) -> None:
        self._patterns = {ONES: 0}  # all that `prepare_bases` walks along
        super().__init__(plan, storage, resources, threads)
        self._patterns = number_patterns(storage)

    def compute(self, tables: tuple[Matrix | Vector, ...], work: float) -> None:
        storage = self.storage
        assembly = _assemble_tables(tables, tuple(self._patterns.items()), storage.directed)
        under = [storage.tables[base_under(t)] if isinstance(t, Matrix) else None for t in tables]
        starts = [None if matrix is None else matrix.indptr for matrix in under]
        job = partial(_table_block, Machine(assembly, storage, self._patterns), starts)
        blocks = list(self.map(job, Counter({(1, 0): len(tables)}), work))
        for table, matrix in zip(tables, under, strict=True):
            values = np.concatenate([block.pop(0) for block in blocks])
            storage.tables[table] = values if matrix is None else refill(matrix, values)

    def tally(self, gradients: Gradients, work: float) -> Tally:
        if gradients.subsets:  # drawn at unlisted pairs, whose gradients the kernel does not keep
            return super().tally(gradients, work)
        storage, weights = self.storage, gradients.weights
        last, assembly = _assemble_last(
            self.plan, tuple(self._patterns.items()), storage.directed, len(weights)
        )
        low_rank = LowRank.of(storage, gradients)
        basis = low_rank.basis if any(tier.moments for tier in last.tiers) else None
        machine = Machine(assembly, storage, self._patterns, last.constants(weights), basis)
        job = _GradientJob(machine, storage, gradients, last.lengths(len(low_rank.basis)))

        held = Counter({(1, 0): len(gradients.bridges) + rows_beside_bridges(gradients)})
        with closing(self.map(job, held, work)) as blocks:
            total, sums = next(blocks)
            for tally, more in blocks:
                total.add(tally)
                for part, addend in zip(sums, more, strict=True):
                    part += addend
        results = dict(zip(last.sums, sums, strict=True))
        total.gram[0] += last.gram(results, weights, low_rank, storage)
        low_rank.complete(total, storage.directed)
        return total

    def place_finder(self, gradients: Gradients) -> tuple[PlaceFinder, Footprint]:
        storage = self.storage
        if not gradients.bridges:
            return super().place_finder(gradients)
        lowering = Lowering(self._patterns, storage.directed)
        asked = Region(not storage.directed, ASKED)
        outputs = [Store(on(ASKED, lowering.rows(bridge, asked))) for bridge in gradients.bridges]
        machine = Machine(assemble(outputs, upper=False), storage, self._patterns)
        return _GradientJob(machine, storage, gradients, []).places, Counter({(1, 0): 1})


@lru_cache(maxsize=256)
def _assemble_tables(
    tables: tuple[Matrix | Vector, ...], patterns: Patterns, directed: bool
) -> Assembly:
    lowering = Lowering(dict(patterns), directed)
    return assemble([lowering.table(table) for table in tables], upper=False)


@lru_cache(maxsize=32)
def _assemble_last(
    plan: Plan, patterns: Patterns, directed: bool, n_gradients: int
) -> tuple[LastPass, Assembly]:
    last = LastPass(plan, Lowering(dict(patterns), directed), directed, n_gradients)
    return last, assemble([*last.bridges, *last.sums], upper=not directed)


def _table_block(
    machine: Machine, starts: list[Ints | None], low: int, high: int, stop: Event | None
) -> list[Floats]:
    """`starts` are those of each matrix's rows, and None for a vector."""
    lengths = [high - low if each is None else int(each[high] - each[low]) for each in starts]
    return machine.run(low, high, stop, lengths)


@dataclass(frozen=True)
class _GradientJob:
    machine: Machine
    storage: SparseStorage
    gradients: Gradients
    lengths: list[int]
    """Of the sums over the tiers."""

    def __call__(self, low: int, high: int, stop: Event | None) -> tuple[Tally, list[Floats]]:
        block = _CompiledBlock(self, low, high, stop)
        return tally_listed(block), block.sums

    def places(self, keys: Ints, low: int, high: int, stop: Event | None) -> Places:
        return _CompiledBlock(self, low, high, stop).at_pairs(keys)


class _CompiledBlock(SparseBlock):
    """One run gives the bridges at the listed pairs, and the sums over the tiers as it goes."""

    def __init__(self, job: _GradientJob, low: int, high: int, stop: Event | None) -> None:
        super().__init__(job.storage, job.gradients, low, high, stop)
        self._job = job
        self._run = partial(job.machine.run, low, high, stop)
        self._bridges: dict[Rows, Floats] = {}
        self.sums: list[Floats] = []

    def bridge_values(self, bridge: Rows, keys: Ints, pattern: csr_array) -> Floats:
        if not self._bridges:
            bridges = self.gradients.bridges
            results = self._run([len(keys)] * len(bridges) + self._job.lengths, pattern)
            self._bridges = dict(zip(bridges, results, strict=False))
            self.sums = [each.copy() for each in results[len(bridges) :]]
        return self._bridges[bridge]
