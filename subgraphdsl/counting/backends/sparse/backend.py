"""What a plan costs in sparse storage, and how it runs there."""

from functools import partial
from threading import Event

from subgraphdsl.core.arrays import Floats, Ints
from subgraphdsl.core.threads import n_threads
from subgraphdsl.counting.algebra.expansion import Split
from subgraphdsl.counting.algebra.graphs import CLOSED
from subgraphdsl.counting.backends import estimates
from subgraphdsl.counting.backends.gradient import Gradients, Places, Tally
from subgraphdsl.counting.backends.interface import Backend, Cost, Execution, Request, Resources
from subgraphdsl.counting.backends.passes import BlockExecution, PlaceFinder, rows_beside_bridges
from subgraphdsl.counting.backends.sparse.bit_product import MOST_NODES, BitCostModel
from subgraphdsl.counting.backends.sparse.block import SparseBlock
from subgraphdsl.counting.backends.sparse.gradient import sparse_block
from subgraphdsl.counting.backends.sparse.low_rank import LowRank, is_low_rank
from subgraphdsl.counting.backends.sparse.storage import SparseStorage
from subgraphdsl.counting.planning.cost import DENSE_ENTRY, SPARSE_ENTRY, SPARSE_LAYOUT, CostModel
from subgraphdsl.counting.planning.instructions import (
    ONES,
    Base,
    Footprint,
    Link,
    Matrix,
    MatrixProduct,
    Product,
    footprint,
)
from subgraphdsl.counting.planning.plan import Plan

_CALL = 10 * estimates.CALL  # SciPy checks and converts its arguments at length
_BYTES_PER_PAIR = 24.0  # a value and a column number, each way round
_WORKING_MATRICES = 2  # the outcomes, and their transpose while it is made
_LOW_RANK_COPIES = 4  # of its weights, while they are multiplied
_BLOCK_BYTES_PER_NODE = 256.0  # a block holds 8 entries a node, each in a few arrays
_TRIANGLES = Matrix(Product((Link(0, ONES), MatrixProduct(Link(0, ONES), ONES)), ()))


class SparseBackend(Backend):
    engine = "sparse"
    layout = SPARSE_LAYOUT

    def cost(self, plan: Plan, request: Request) -> Cost:
        has_bits = Split.INDICATOR in plan.split and request.pairs.n_nodes <= MOST_NODES
        model = (BitCostModel if has_bits else CostModel)(
            request.profile, self.layout, request.share
        )
        work = estimates.table_work(plan, model, _CALL)
        if request.gradient:
            work.append(_gradient_work(plan, request, model))
        return Cost(sum(work), _memory(plan, request), tuple(work))

    def start(self, plan: Plan, request: Request, bases: Floats, resources: Resources) -> Execution:
        return SparseExecution(
            plan, SparseStorage(request.pairs, bases, request.nodes), resources, n_threads()
        )


def _gradient_work(plan: Plan, request: Request, model: CostModel) -> float:
    n = request.n_queries + 1
    computing = model.per_context(plan.bridges)
    # Masks save little here, since the blocks are cut as small as if there were none.
    unmasked = CostModel(request.profile, SPARSE_LAYOUT)
    looking_up = 2 * SPARSE_ENTRY * sum(map(unmasked.size, plan.bridges))
    # A term with no link is needed at unlisted pairs too: wherever its shortest bridge reaches.
    unlinked = [term for term in plan.terms if term.bridges and not term.link]
    tiers = (DENSE_ENTRY + 2 * n) * sum(min(map(model.size, term.bridges)) for term in unlinked)
    listed = 2 * request.n_listed * (estimates.pair_work(plan, request) + SPARSE_ENTRY)
    return (
        request.pairs.n_nodes * (computing + looking_up + tiers)
        + listed
        + estimates.subset_work(plan, request)
        + _CALL * len(plan.terms)
    )


def _memory(plan: Plan, request: Request) -> float:
    vectors, matrices = estimates.count_tables(plan, request)
    vectors += 2 * len({term.left for term in plan.terms if is_low_rank(term)})
    by_pair = _BYTES_PER_PAIR * (matrices + _WORKING_MATRICES)
    by_node = 8.0 * vectors + _BLOCK_BYTES_PER_NODE * n_threads()
    tables = by_pair * request.n_listed + by_node * request.pairs.n_nodes
    n_sides = len({term.left for term in plan.terms if is_low_rank(term)})
    low_rank = 8.0 * _LOW_RANK_COPIES * (request.n_queries + 1) * n_sides**2
    return tables + low_rank + estimates.tally_bytes(plan, request)


class SparseExecution(BlockExecution):
    storage: SparseStorage

    def prepare_bases(self) -> None:
        storage = self.storage
        if any(isinstance(item, Base) and item.forward & CLOSED for item in self.plan.stored):
            storage.tables[ONES] = storage.base(ONES)
            self.compute((_TRIANGLES,), 0.0)
            del storage.tables[ONES]
            storage.note_triangles(storage.tables.pop(_TRIANGLES))

    def tally(self, gradients: Gradients, work: float) -> Tally:
        low_rank = LowRank.of(self.storage, gradients)
        held = footprint(gradients.bridges).copy()
        beside = rows_beside_bridges(gradients)
        held[1, 0] += beside
        if len(gradients.bridges) > 1:  # some terms are then held as far as the longest reaches
            held[max(held)] += beside // 4
        job = partial(sparse_block, self.storage, gradients, low_rank)
        total = self.add_tallies(job, held, work)
        low_rank.complete(total, self.storage.directed)
        return total

    def place_finder(self, gradients: Gradients) -> tuple[PlaceFinder, Footprint]:
        return partial(_places, self.storage, gradients), footprint(gradients.bridges)


def _places(
    storage: SparseStorage,
    gradients: Gradients,
    keys: Ints,
    low: int,
    high: int,
    stop: Event | None,
) -> Places:
    return SparseBlock(storage, gradients, low, high, stop).at_pairs(keys)
