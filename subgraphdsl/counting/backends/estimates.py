"""The parts of a plan's cost that are alike in dense and sparse storage."""

from subgraphdsl.counting.backends.interface import Request
from subgraphdsl.counting.planning.cost import DENSE_ENTRY, SPARSE_ENTRY, CostModel
from subgraphdsl.counting.planning.instructions import Mask, MaskedBase, Weight
from subgraphdsl.counting.planning.plan import Plan

CALL = 1e6  # the fixed work of one operation on NumPy arrays
_DRAW = 1500.0  # the work of drawing one member of a random subset
_TALLIES_HELD = 4  # the total, the blocks in hand, and the result


def table_work(plan: Plan, model: CostModel, call: float) -> list[float]:
    """The work of each pass that fills tables."""
    p = model.profile.n_nodes
    return [
        p * model.per_context(table.rows for table in tables) + call * len(tables)
        for tables in plan.passes
    ]


def pair_work(plan: Plan, request: Request) -> float:
    """The work of the gradients at one pair, once its bridges are known."""
    n = request.n_queries + 1
    combining = len(plan.terms) * (DENSE_ENTRY + 2 * n)  # each term, and its part in each gradient
    gram = n * (DENSE_ENTRY + n) * (request.n_gram_weights or 1)
    sorting = SPARSE_ENTRY  # by outcome
    return combining + gram + sorting


def subset_work(plan: Plan, request: Request) -> float:
    """The work of drawing the random subsets, and of adding up the gradients over them."""
    if not request.subsets:
        return 0.0
    pairs, probability = request.pairs, request.subsets.probability
    members = (
        probability[0] * pairs.n_nodes**2 * ordered_share(request)
        + probability[pairs.outcomes].sum()
    )
    each = _DRAW + (request.n_queries + 1) * DENSE_ENTRY
    return float(request.subsets.n_subsets * members * each)


def ordered_share(request: Request) -> float:
    """The number of pairs for each ordered pair."""
    return 1.0 if request.pairs.directed else 0.5


def count_tables(plan: Plan, request: Request) -> tuple[float, float]:
    """How many vectors and how many matrices are kept. A masked base is only part of one."""
    vectors = sum(isinstance(item, Weight) for item in plan.stored)
    masked = [item for item in plan.stored if isinstance(item, MaskedBase)]
    parts = sum(request.share(Mask(b.rows)) * request.share(Mask(b.columns)) for b in masked)
    # Each of those also has a vector of where its rows start.
    return vectors + len(masked), len(plan.stored) - vectors - len(masked) + parts


def tally_bytes(plan: Plan, request: Request) -> float:
    if not request.gradient:
        return 0.0
    n = request.n_queries + 1
    n_subsets = request.subsets.n_subsets if request.subsets else 0
    n_grams = request.n_outcomes if request.n_gram_weights is None else request.n_gram_weights + 1
    return 8.0 * _TALLIES_HELD * n * (n_grams * n + request.n_outcomes + n_subsets)
