"""What a plan costs in dense storage, and how it runs there."""

from dataclasses import replace
from functools import partial

from subgraphdsl.core.arrays import Floats
from subgraphdsl.core.limits import Limits
from subgraphdsl.counting.algebra.expansion import Split
from subgraphdsl.counting.backends import estimates
from subgraphdsl.counting.backends.dense.families import large_families
from subgraphdsl.counting.backends.dense.gradient import dense_block, dense_places
from subgraphdsl.counting.backends.dense.storage import DenseStorage
from subgraphdsl.counting.backends.gradient import Gradients, Tally
from subgraphdsl.counting.backends.interface import Backend, Cost, Execution, Request, Resources
from subgraphdsl.counting.backends.passes import BlockExecution, PlaceFinder, rows_beside_bridges
from subgraphdsl.counting.planning.cost import DENSE_LAYOUT, CostModel, Profile
from subgraphdsl.counting.planning.instructions import Footprint, footprint
from subgraphdsl.counting.planning.plan import Plan

_WORKING_MATRICES = 1.5  # the outcomes, and the rows of one block


class DenseBackend(Backend):
    engine = "dense"
    layout = DENSE_LAYOUT

    def suits(self, request: Request, limits: Limits) -> bool:
        return limits.memory_share(8.0 * request.pairs.n_nodes**2) <= 1

    def cost(self, plan: Plan, request: Request) -> Cost:
        p = request.pairs.n_nodes
        profile = Profile.complete(p) if plan.split is Split.NONE else request.profile
        model = CostModel(profile, self.layout, request.share)
        work = self.table_work(plan, model)
        if request.gradient:
            all_pairs = p * model.per_context(plan.bridges) + p * p * estimates.pair_work(
                plan, request
            )
            work.append(
                estimates.ordered_share(request) * all_pairs
                + estimates.subset_work(plan, request)
                + estimates.CALL * len(plan.terms)
            )
        vectors, matrices = estimates.count_tables(plan, request)
        tables = 8.0 * p * (p * (matrices + _WORKING_MATRICES) + vectors)
        return Cost(sum(work), tables + estimates.tally_bytes(plan, request), tuple(work))

    def table_work(self, plan: Plan, model: CostModel) -> list[float]:
        return estimates.table_work(plan, model, estimates.CALL)

    def start(self, plan: Plan, request: Request, bases: Floats, resources: Resources) -> Execution:
        # Dense products use every core already, and slow down if several run at once.
        return DenseExecution(
            plan, DenseStorage(request.pairs, bases, request.nodes), resources, threads=1
        )


class DenseExecution(BlockExecution):
    storage: DenseStorage

    def tally(self, gradients: Gradients, work: float) -> Tally:
        held = footprint(gradients.bridges).copy()
        families = large_families(gradients)
        merged = {t for family in families for t in family[1:]}  # a family is held as one term
        apart = tuple(term for t, term in enumerate(gradients.terms) if t not in merged)
        held[1, 0] += rows_beside_bridges(replace(gradients, terms=apart))
        n_bases = 1 + int(self.plan.readout[:, 1].max(initial=0))
        job = partial(dense_block, self.storage, gradients, families, n_bases)
        return self.add_tallies(job, held, work)

    def place_finder(self, gradients: Gradients) -> tuple[PlaceFinder, Footprint]:
        return partial(dense_places, self.storage, gradients), footprint(gradients.bridges)
