"""Running a plan on arrays: each pass goes over the network in blocks of rows."""

from abc import abstractmethod
from collections.abc import Callable, Container, Generator
from contextlib import closing
from functools import partial
from threading import Event
from typing import TypeVar

import numpy as np

from subgraphdsl.core.arrays import Floats, Ints
from subgraphdsl.counting.algebra.graphs import ANYWHERE
from subgraphdsl.counting.backends.batch import Batch
from subgraphdsl.counting.backends.blocks import Job, Runner
from subgraphdsl.counting.backends.gradient import Gradients, Places, Tally, terms_at_once
from subgraphdsl.counting.backends.interface import LARGEST_EXACT, Execution, Resources
from subgraphdsl.counting.backends.storage import Array, Storage, cut
from subgraphdsl.counting.planning.instructions import (
    Base,
    Footprint,
    Instruction,
    Link,
    Mask,
    MaskedBase,
    Matrix,
    Vector,
    Weight,
    footprint,
)
from subgraphdsl.counting.planning.plan import Plan

_T = TypeVar("_T")
PlaceFinder = Callable[[Ints, int, int, Event | None], Places]
"""Takes some rising keys, which count rows from a block's first, and then what a `Job` takes."""

_LONGEST_BLOCK = 5e10  # work: about a second, so that progress moves and the cores stay level
_SHORTEST_BLOCK = 2e9  # work: any less is not worth handing to another core
_BLOCKS_TO_SHARE = 16


class BlockExecution(Execution):
    """All but the gradients, which each kind of storage finds its own way."""

    def __init__(self, plan: Plan, storage: Storage, resources: Resources, threads: int) -> None:
        self.plan = plan
        self.storage = storage
        self.resources = resources
        self.runner = Runner(resources.executor, threads, resources.spare_bytes)
        for vector in () if plan.terms else plan.stored:  # gradients need every base anyway
            match vector:
                case Vector(Link(matrix=Base() as base)):
                    if (sums := storage.row_sums(base)) is not None:
                        storage.tables[vector] = sums
        self.prepare_bases()
        for base in sorted(_bases_needed(plan, storage.tables), key=_n_masks):
            storage.tables[base] = storage.base(base)  # a masked one is cut from those before it
        storage.tables |= {m: storage.mask(m) for m in plan.stored if isinstance(m, Mask)}

    def prepare_bases(self) -> None:
        """Whatever the storage must know before it makes the base matrices."""

    def fill(self, tables: tuple[Matrix | Vector, ...], work: float) -> None:
        if missing := tuple(table for table in tables if table not in self.storage.tables):
            self.compute(missing, work)
        else:
            self.resources.advance(work)

    def compute(self, tables: tuple[Matrix | Vector, ...], work: float) -> None:
        held = footprint(tuple(table.rows for table in tables))
        blocks = list(self.map(partial(_table_block, self.storage, tables), held, work))
        for table in tables:
            parts = [block.pop(table) for block in blocks]
            join = np.concatenate if isinstance(table, Vector) else self.storage.stack
            self.storage.tables[table] = join(parts)

    def by_node(self, vectors: tuple[Weight, ...]) -> Floats:
        return self.storage.weight(vectors)

    def whole_total(self, vectors: tuple[Weight, ...]) -> int | None:
        factors = np.array([self.storage.tables[vector] for vector in vectors])
        if abs(factors).max() >= LARGEST_EXACT:
            return None
        products = factors.prod(axis=0)
        is_small = abs(products) < LARGEST_EXACT / len(products)  # these add up exactly
        large = factors[:, ~is_small].astype(np.int64).astype(object)
        return int(products[is_small].sum()) + int(large.prod(axis=0).sum())

    def gradients_at(self, gradients: Gradients, keys: Ints, work: float) -> Floats:
        p = self.storage.n_nodes
        find_places, held = self.place_finder(gradients)
        starts = np.searchsorted(keys, np.arange(p + 1) * p)
        beside = np.diff(starts) * (len(gradients.bridges) + rows_beside_bridges(gradients))
        job = partial(_block_gradients, find_places, gradients, keys, p)
        found, first = np.empty((len(keys), len(gradients.weights) - 1)), 0
        for values in self.map(job, held, work, beside):
            found[first : first + len(values)] = values
            first += len(values)
        return found

    @abstractmethod
    def place_finder(self, gradients: Gradients) -> tuple[PlaceFinder, Footprint]:
        """How to find the gradients' factors at chosen pairs, and the rows which that holds."""

    def add_tallies(self, job: Job[Tally], held: Footprint, work: float) -> Tally:
        """The sum of the blocks' tallies, in order."""
        with closing(self.map(job, held, work)) as tallies:
            total = next(tallies)
            for tally in tallies:
                total.add(tally)
        return total

    def row_sizes(self, held: Footprint) -> Floats:
        """A bound on the entries that a block holds for each of its rows."""
        return self.storage.entries_held(held, [np.arange(self.storage.n_nodes)])

    def map(
        self, job: Job[_T], held: Footprint, work: float, beside: Floats | Ints | float = 0.0
    ) -> Generator[_T, None, None]:
        """Run `job` on blocks of rows, sized by their entries, any `beside`, and their work."""
        sizes = self.row_sizes(held) + beside
        total = sizes.sum()
        to_fit = total / self.storage.block_entries
        to_share = min(work / _SHORTEST_BLOCK, _BLOCKS_TO_SHARE)
        blocks = cut(sizes, max(to_fit, work / _LONGEST_BLOCK, to_share))
        results = self.runner.map(job, blocks, work, self.resources.n_bytes / 2)
        with closing(results):  # type: ignore[type-var]
            for (low, high), result in zip(blocks, results, strict=True):
                self.resources.advance(work * sizes[low:high].sum() / total)
                yield result


def _bases_needed(plan: Plan, ready: Container[Instruction]) -> list[Base]:
    """Those that the gradients use, or some table that is not ready."""
    unready = [
        item for item in plan.stored if isinstance(item, Matrix | Vector) and item not in ready
    ]
    used: set[Instruction] = set()
    waiting: list[Instruction] = [*plan.terms, *unready]
    while waiting:
        item = waiting.pop()
        if item not in used and item not in ready:
            used.add(item)
            waiting.extend(item.inputs)
    return [item for item in plan.stored if isinstance(item, Base) and item in used]


def _n_masks(base: Base) -> int:
    masks = (base.rows, base.columns) if isinstance(base, MaskedBase) else ()
    return sum(mask != ANYWHERE for mask in masks)


def rows_beside_bridges(gradients: Gradients) -> int:
    """A block also holds a few terms and two copies of the gradients, at each pair it visits."""
    return min(len(gradients.terms), terms_at_once(gradients.weights)) + 2 * len(gradients.weights)


def _table_block(
    storage: Storage, tables: tuple[Matrix | Vector, ...], low: int, high: int, stop: Event | None
) -> dict[Matrix | Vector, Array]:
    batch = Batch(storage, [np.arange(low, high)], stop, tuple(table.rows for table in tables))
    # A vector's sums can skip columns of zeros. All start alike, so that they still share work.
    start = min(storage.first_column(t.rows, low) if isinstance(t, Vector) else 0 for t in tables)
    rows = {table: batch.rows(table.rows, start) for table in tables}
    return {t: found.sum(axis=1) if isinstance(t, Vector) else found for t, found in rows.items()}


def _block_gradients(
    find_places: PlaceFinder,
    gradients: Gradients,
    keys: Ints,
    n_nodes: int,
    low: int,
    high: int,
    stop: Event | None,
) -> Floats:
    own = keys[slice(*np.searchsorted(keys, [low * n_nodes, high * n_nodes]))] - low * n_nodes
    weights = gradients.weights[:-1]
    if not len(own):
        return np.zeros((0, len(weights)))
    return find_places(own, low, high, stop).combine(gradients.terms, weights)[0].T
