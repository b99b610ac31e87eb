"""Sums over placements and their gradients: what the rest of the package may ask for."""

from collections.abc import Sequence
from concurrent.futures import Executor
from functools import partial

import numpy as np

from subgraphdsl.core.arrays import Bools, Floats, Ints
from subgraphdsl.core.limits import Limits, within_memory
from subgraphdsl.core.progress import progress
from subgraphdsl.counting.by_class.sums import ByClass
from subgraphdsl.counting.job import (
    Settings,
    count,
    fill_tables,
    gradients_of,
    prepare,
    prepare_totals,
)
from subgraphdsl.counting.scores import ScoreTable
from subgraphdsl.counting.totals import Totals, is_rough
from subgraphdsl.counting.types import (
    MotifSums,
    Query,
    RandomSubsets,
    Scores,
)

_DEFAULT_LIMITS = Limits()
_within_memory = within_memory("counting motifs", "Choose fewer or smaller motifs")
# Up to these sizes, a Gram matrix for each outcome costs less than weighting every pair.
_FEW_OUTCOMES = 1024
_FEW_GRAM_ENTRIES = 1 << 20


@_within_memory
def placement_sums(
    queries: Sequence[Query],
    scores: Scores,
    *,
    names: Sequence[str],
    vectors: Sequence[Bools | Ints] = (),
    gram_weights: Floats | None = None,
    subsets: RandomSubsets | None = None,
    gradient: bool = True,
    engine: str = "auto",
    executor: Executor | None = None,
    limits: Limits = _DEFAULT_LIMITS,
) -> MotifSums:
    """Each query's total, and sums of its gradient. Without `gradient`, those sums are zeros.

    `names` say which term to blame for each query. `gram_weights` has a row for each Gram matrix
    that is wanted and a column for each outcome; by default each outcome has a matrix of its own.
    """
    settings = Settings(names, vectors, engine, executor, limits)
    if not gradient:
        totals = Totals(*_totals(queries, [scores], settings)[0])
        return _without_gradients(totals, len(scores.edge), gram_weights, subsets)
    # The bootstrap's draws follow the blocks of a single plan.
    if subsets is None and len((by_class := ByClass(queries, settings)).own):
        weights = np.eye(len(scores.edge)) if gram_weights is None else gram_weights
        of_others = partial(_sums, *by_class.rest, scores, gram_weights, None)
        if sums := by_class.sums(scores, weights, of_others):
            return sums
    return _sums(queries, settings, scores, gram_weights, subsets)


@_within_memory
def placement_totals(
    queries: Sequence[Query],
    scores: Sequence[Scores],
    *,
    names: Sequence[str],
    vectors: Sequence[Bools | Ints] = (),
    engine: str = "auto",
    executor: Executor | None = None,
    limits: Limits = _DEFAULT_LIMITS,
    if_rough: float | None = None,
) -> Floats:
    """The totals alone, which cost less, under each set of scores: (scores, queries).

    `if_rough` takes the place of any total that rounding may have visibly changed.
    """
    settings = Settings(names, vectors, engine, executor, limits)
    totals, rounding = _totals(queries, scores, settings).swapaxes(0, 1)
    return totals if if_rough is None else np.where(is_rough(totals, rounding), if_rough, totals)


@_within_memory
def placement_gradients(
    queries: Sequence[Query],
    scores: Scores,
    keys: Ints,
    *,
    names: Sequence[str],
    vectors: Sequence[Bools | Ints] = (),
    engine: str = "auto",
    executor: Executor | None = None,
    limits: Limits = _DEFAULT_LIMITS,
) -> Floats:
    """The gradient G_e of `MotifSums` at some pairs, listed or not: (keys, queries).

    The `keys` rise, and are written as those of `PairOutcomes` are.
    """
    settings = Settings(names, vectors, engine, executor, limits)
    limits.check_memory(
        8.0 * len(keys) * len(queries),
        f"The effect of each of {len(keys):,} pairs on each of {len(queries):,} motifs is needed",
        "Choose fewer motifs, or a part of the network.",
    )
    job = prepare(queries, ScoreTable.of(scores), settings, True)
    if job.route is None or not len(keys):
        return np.zeros((len(keys), len(queries)))
    with progress(job.work, "Counting motifs") as advance:
        execution, sums = fill_tables(job, settings.resources(job, advance))
        return execution.gradients_at(gradients_of(job, sums), keys, job.route.cost.pass_work[-1])


def _sums(
    queries: Sequence[Query],
    settings: Settings,
    scores: Scores,
    gram_weights: Floats | None,
    subsets: RandomSubsets | None,
) -> MotifSums:
    m, n_outcomes = len(queries), len(scores.edge)
    n_grams = n_outcomes if gram_weights is None else len(gram_weights)
    weighted = gram_weights if subsets is None and _too_many(n_outcomes, n_grams, m) else None
    job = prepare(queries, ScoreTable.of(scores), settings, True, subsets, weighted)
    with progress(job.work, "Counting motifs") as advance:
        total, tally = count(job, settings.resources(job, advance), weighted)
    if tally is None:
        return _without_gradients(total, n_outcomes, gram_weights, subsets)

    # The last of the tally's gradients is 1 at every pair, so its products are the plain sums.
    plain, gram = tally.gram[:, m, :m], tally.gram[:, :m, :m]
    if weighted is not None:
        plain = np.vstack([plain[:1], tally.by_outcome[1:, :m]])
        gram = weighted[:, 0, None, None] * gram[0] + gram[1:]
    elif gram_weights is not None:
        gram = np.tensordot(gram_weights, gram, axes=1)
    return MotifSums(*total, plain, gram, tally.subsets[:, :m])


def _totals(queries: Sequence[Query], scores: Sequence[Scores], settings: Settings) -> Floats:
    """For each set of scores, the two rows of `Totals`."""
    by_class, found = ByClass(queries, settings), np.zeros((len(scores), 2, len(queries)))
    others, of_others = by_class.rest
    jobs = [prepare_totals(others, each, of_others) for each in scores]
    with progress(sum(job.work for job in jobs), "Counting motifs") as advance:
        for totals, each, job in zip(found, scores, jobs, strict=True):
            if len(by_class.own):
                totals[:] = by_class.totals(each)
            totals[:, by_class.others] = count(job, settings.resources(job, advance))[0]
    return found


def _without_gradients(
    totals: Totals, n_outcomes: int, gram_weights: Floats | None, subsets: RandomSubsets | None
) -> MotifSums:
    m, n_grams = len(totals.values), n_outcomes if gram_weights is None else len(gram_weights)
    sizes = (n_outcomes, m), (n_grams, m, m), (subsets.n_subsets if subsets else 0, m)
    return MotifSums(*totals, *map(np.zeros, sizes))


def _too_many(n_outcomes: int, n_grams: int, n_queries: int) -> bool:
    """Whether to weight each pair, and not keep a Gram matrix for each outcome."""
    entries = n_outcomes * n_queries**2
    return n_outcomes > n_grams + 1 and (n_outcomes > _FEW_OUTCOMES or entries > _FEW_GRAM_ENTRIES)
