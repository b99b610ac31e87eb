"""Hundreds of evaluations: what they may cost, their random numbers, and where they run."""

import time
from collections.abc import Callable
from contextlib import closing
from enum import IntEnum, auto
from functools import partial
from typing import Any, TypeVar

import numpy as np

from subgraphdsl.core.progress import progress
from subgraphdsl.counting.backends.blocks import Runner
from subgraphdsl.estimation.options import FitOptions

_T = TypeVar("_T")

WORK_PER_SECOND = 5e10
"""As in the counting engine's estimates, so that `max_work` means the same here."""
_BYTES_PER_EDGE = 100.0
_WARMING_UP = 120.0  # seconds that a first call may spend on imports, plans and compiling


class Stream(IntEnum):
    """What some random numbers are for."""

    DRAWS = auto()
    WORLDS = auto()
    AS_IT_IS = auto()
    ONE_TRY = auto()
    NUDGES = auto()


def generator(options: FitOptions, stream: Stream, task: int = 0) -> np.random.Generator:
    """Each task has a stream of its own, so an executor does not change the result."""
    return np.random.default_rng(
        [stream, task, options.seed if isinstance(options.seed, int) else 0]
    )


def is_past_limit(seconds: float, n_times: int, options: FitOptions) -> bool:
    return n_times * seconds * WORK_PER_SECOND > options.max_work


def seconds_for(
    work: Callable[[], object], n_times: int, options: FitOptions, *, may_wait: bool = False
) -> float:
    """The time of one call. If so many would pass the limit, it is the least of two.

    A busy machine is not our cost, so it is CPU time, unless the work may wait on other programs.
    """

    def once() -> float:
        started, on_cpu = time.perf_counter(), time.process_time()
        work()
        elapsed = time.perf_counter() - started
        return elapsed if may_wait else min(elapsed, time.process_time() - on_cpu)

    seconds = once()
    if is_past_limit(seconds, n_times, options) and seconds < _WARMING_UP:
        return min(seconds, once())
    return seconds


def refuse_past_limit(
    term: str, seconds: float, n_times: int, options: FitOptions, n_nodes: int, why: str = ""
) -> None:
    if is_past_limit(seconds, n_times, options):
        work = n_times * seconds * WORK_PER_SECOND
        advice = (
            f"{why or 'It is computed'} {n_times:,} times, which would take about "
            f"{n_times * seconds / 60:.2g} minutes on one core."
        )
        raise options.limits.refusal(term, work=work, n_bytes=0, n_nodes=n_nodes, advice=advice)


def run_all(
    task: Callable[[int], _T], n_tasks: int, options: FitOptions, seconds: float, n_edges: int
) -> list[_T]:
    """`task(0)`, `task(1)` and so on, which take about `seconds` in all."""
    runner = Runner(options.executor, 1, options.max_memory * 1e9)
    blocks, n_bytes = [(k, k + 1) for k in range(n_tasks)], _BYTES_PER_EDGE * (n_edges + 1)
    results: Any = runner.map(partial(_quietly, task), blocks, seconds * WORK_PER_SECOND, n_bytes)
    done = []
    with progress(n_tasks, "Simulating networks") as advance, closing(results):
        for result in results:
            done.append(result)
            advance(1)
    return done


def _quietly(task: Callable[[int], _T], number: int, end: int, stop: object) -> _T:
    with progress(1, ""):  # never drawn: it keeps a worker's counts from drawing their own
        return task(number)
