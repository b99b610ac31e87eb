"""What a plan costs when compiled, and whether that is worth starting."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor

from subgraphdsl.core.arrays import Floats
from subgraphdsl.core.errors import SubgraphDSLError
from subgraphdsl.core.limits import Limits
from subgraphdsl.core.threads import n_threads
from subgraphdsl.counting.backends import estimates
from subgraphdsl.counting.backends.blocks import Runner
from subgraphdsl.counting.backends.compiled import jit
from subgraphdsl.counting.backends.compiled.execution import CompiledExecution
from subgraphdsl.counting.backends.interface import Backend, Cost, Execution, Request, Resources
from subgraphdsl.counting.backends.sparse.backend import SparseBackend
from subgraphdsl.counting.backends.sparse.low_rank import is_low_rank
from subgraphdsl.counting.backends.sparse.storage import SparseStorage
from subgraphdsl.counting.planning.cost import SPARSE_LAYOUT, CostModel, SparseLayout
from subgraphdsl.counting.planning.instructions import descendants
from subgraphdsl.counting.planning.plan import Plan

# Work, of which about 50 units take a nanosecond.
_ENTRY = 15.0  # one entry of an elementwise operation, in the cache
_STEP = 90.0  # one step of a walk, on average: many are shared by several products
_LINE = 500.0  # starting one operation
_MULTIPLY_ADD = 6.0  # in the sums over a tier
_LISTED = 4000.0  # setting up the storage, for each listed pair
_LOADING = 6e10  # importing numba and reading the kernel from disk
_STARTING = 2e8  # packing the tables and making room, for each count
_LONG = 2.5e11  # a count that is worth a word about the extra

_SMALL = 1e5  # walks, for all the shapes: too few to be worth an estimate
_SPARSE = 0.1  # the density above which dense storage tends to win
_MOST_LISTED = 2**28  # the kernel numbers the entries of all its patterns in 32 bits
_HUB = 10.0  # how many times larger than the typical row the largest is taken to be

_EXTRA = "the compiled engine, which needs numba: pip install 'subgraphdsl[fast]'"


class _RowByRow(SparseLayout):
    context_work = _LINE

    def row_work(self, n_nodes: int, size: float) -> float:
        return _LINE + _ENTRY * size

    def product_work(self, n_nodes: int, size: float, spread: float) -> float:
        return _LINE + _STEP * size * (1 + spread)


class CompiledBackend(Backend):
    engine = "compiled"
    layout = SPARSE_LAYOUT

    def suits(self, request: Request, limits: Limits) -> bool:
        return _may_pay(request) and jit.is_installed()

    def cost(self, plan: Plan, request: Request) -> Cost:
        sparse = SparseBackend().cost(plan, request)
        model = CostModel(request.profile, _RowByRow(), request.share)
        work = estimates.table_work(plan, model, estimates.CALL / 10)
        if request.gradient:
            last = sparse.pass_work[-1] if request.subsets else _gradient_work(plan, request, model)
            work.append(last)
        memory = sparse.memory + _extra_memory(plan, request, model)
        # A fit's route, and so its rounding, does not depend on what the process has done before.
        is_ready = jit.is_loaded() and not request.gradient
        return Cost(sum(work), memory, tuple(work), _STARTING if is_ready else _LOADING)

    def start(self, plan: Plan, request: Request, bases: Floats, resources: Resources) -> Execution:
        # Compiling is done on this thread if it can be, since only here can Ctrl-C stop it.
        remote = None if isinstance(resources.executor, ThreadPoolExecutor) else resources.executor
        (trouble,) = Runner(remote, 1, 0).map(_trouble, [(0, 0)], 0, 1)
        if trouble:
            where = " on the executor's workers" if remote else ""
            jit.say_once(f"The slower sparse engine is counting{where}. {trouble}")
            return SparseBackend().start(plan, request, bases, resources)
        storage = SparseStorage(request.pairs, bases, request.nodes)
        return CompiledExecution(plan, storage, resources, n_threads())


def suggest_extra(request: Request, work: float, sparse_plans: Sequence[Plan]) -> None:
    """Before a long count, say so if numba would shorten it."""
    if work > _LONG and _is_missed(request):
        costs = (CompiledBackend().cost(plan, request) for plan in sparse_plans)
        if any(cost.work < work / 2 for cost in costs):
            jit.say_once(f"This count would be several times faster with {_EXTRA}")


def advice_on_refusal(request: Request) -> str:
    if request.profile.degree < _SPARSE * request.pairs.n_nodes and _is_missed(request):
        return f"It would take less work with {_EXTRA}"
    return ""


def _trouble(low: int, high: int, stop: object) -> str | None:
    """A job for a block, so that it is asked of the process that would do the work."""
    try:
        jit.compiled_run()
    except SubgraphDSLError as error:
        return str(error)
    return None


def _is_missed(request: Request) -> bool:
    return _may_pay(request) and not jit.is_installed()


def _may_pay(request: Request) -> bool:
    # The bootstrap's draws follow the blocks, and must be the same with numba and without.
    if request.subsets or request.n_listed > _MOST_LISTED:
        return False
    steps = max(shape.n_nodes for shape in request.shapes) - 2
    walks = request.n_listed * request.profile.neighbour_degree**steps
    return walks * len(request.shapes) > _SMALL


def _gradient_work(plan: Plan, request: Request, model: CostModel) -> float:
    n_basis = len({term.left for term in plan.terms if is_low_rank(term)})
    places = [min(map(model.size, t.bridges)) for t in plan.terms if t.bridges and not t.link]
    # The products among features are at most those among a few times as many as the gradients.
    n_products = min(len(places), 3 * (request.n_queries + 1)) / 2 + n_basis
    features = sum(places) - max(places, default=0.0)  # the longest is often just squared
    tiers = sum(places) * _ENTRY + features * n_products * _MULTIPLY_ADD + len(places) * _LINE
    rows = model.per_context(plan.bridges) + estimates.ordered_share(request) * tiers
    listed = request.n_listed * (estimates.pair_work(plan, request) + _LISTED)
    return request.pairs.n_nodes * rows + listed + estimates.CALL * len(plan.terms)


def _extra_memory(plan: Plan, request: Request, model: CostModel) -> float:
    """The tables are copied end to end, and each thread has its stacks and its places."""
    p = request.pairs.n_nodes
    vectors, matrices = estimates.count_tables(plan, request)
    packed = 8.0 * (p * vectors + 2 * request.n_listed * matrices)
    n_supports = len(list(descendants(plan.bridges))) / 2
    stacks = 32.0 * sum(min(_HUB * model.size(bridge), p) for bridge in plan.bridges)
    return packed + n_threads() * (4.0 * p * (n_supports + 8) + stacks)
