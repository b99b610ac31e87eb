"""Running a pass's blocks: in this thread, on this machine's cores, or on the user's executor."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, Executor, Future, ThreadPoolExecutor, wait
from functools import partial
from threading import Event
from typing import TypeVar

from subgraphdsl.core.arguments import option
from subgraphdsl.core.errors import SubgraphDSLError
from subgraphdsl.core.kinds import Kind
from subgraphdsl.counting.backends.cluster import Cluster

_T = TypeVar("_T")
Block = tuple[int, int]
Job = Callable[[int, int, Event | None], _T]
"""Takes a block's first row, the row after its last, and an event that is set to make it stop."""

_WORK_PER_BYTE_SENT = 500.0  # at least, for a task that carries the network
_MAX_IN_FLIGHT = 256
_SECONDS_PER_WAIT = 0.2


class Runner:
    """Runs the passes of one count."""

    def __init__(self, executor: Executor | None, threads: int, spare_bytes: float) -> None:
        """`threads` are for use without an executor.

        `spare_bytes` is what the copies of the network in unfinished tasks may take up.
        """
        self._executor = executor
        self._threads = threads
        self._spare_bytes = spare_bytes
        self._cluster = Cluster.behind(executor)

    def map(self, job: Job[_T], blocks: list[Block], work: float, n_bytes: float) -> Iterator[_T]:
        """Each block's result, in order, so that sums do not depend on who finishes first."""
        if self._cluster:
            yield from _on_cluster(self._cluster, job, blocks)
        elif isinstance(self._executor, ThreadPoolExecutor):
            yield from _on_threads(self._executor, job, blocks)
        elif self._executor is not None:
            yield from self._in_processes(self._executor, job, blocks, work, n_bytes)
        elif self._threads > 1 and len(blocks) > 1:
            with ThreadPoolExecutor(self._threads) as threads:
                yield from _on_threads(threads, job, blocks)
        else:
            yield from (job(low, high, None) for low, high in blocks)

    def _in_processes(
        self, executor: Executor, job: Job[_T], blocks: list[Block], work: float, n_bytes: float
    ) -> Iterator[_T]:
        """Every task carries the network, so it takes enough blocks to be worth the sending."""
        n_tasks = max(2, int(work / (n_bytes * _WORK_PER_BYTE_SENT)))
        size = -(-len(blocks) // n_tasks)
        batches = (blocks[first : first + size] for first in range(0, len(blocks), size))
        futures = (executor.submit(partial(_run, batch, None, job)) for batch in batches)
        in_flight = int(min(max(self._spare_bytes / n_bytes, 2), _MAX_IN_FLIGHT))
        try:
            yield from _in_order(futures, in_flight, _result)
        except BrokenExecutor as error:
            raise SubgraphDSLError(
                "A process of the executor ended before the work was done, as happens when "
                f"memory runs out. Use fewer processes, or leave out {option('executor')}.",
                kind=Kind.EXECUTOR_FAILED,
            ) from error


def _on_threads(executor: Executor, job: Job[_T], blocks: list[Block]) -> Iterator[_T]:
    stop = Event()
    futures = (executor.submit(partial(_run, [block], stop, job)) for block in blocks)
    try:
        yield from _in_order(futures, _MAX_IN_FLIGHT, _result)
    finally:
        stop.set()


def _on_cluster(cluster: Cluster, job: Job[_T], blocks: list[Block]) -> Iterator[_T]:
    cluster.send(job)
    futures = (cluster.submit(partial(_run, [block], None)) for block in blocks)
    return _in_order(futures, _MAX_IN_FLIGHT, cluster.result)


def _run(blocks: list[Block], stop: Event | None, job: Job[_T]) -> list[_T]:
    return [job(low, high, stop) for low, high in blocks]


def _result(future: Future[_T]) -> _T:
    """Wait in short spells: Ctrl-C does not end an untimed wait once Polars is imported."""
    while not future.done():
        wait([future], _SECONDS_PER_WAIT)
    return future.result()


def _in_order(
    futures: Iterable[Future[list[_T]]],
    in_flight: int,
    result: Callable[[Future[list[_T]]], list[_T]],
) -> Iterator[_T]:
    """The results of `futures`, which are submitted as they are taken, a few at a time."""
    waiting: deque[Future[list[_T]]] = deque()

    def oldest() -> list[_T]:
        found = result(waiting[0])  # still listed, so that an interrupt cancels it too
        waiting.popleft()
        return found

    try:
        for future in futures:
            waiting.append(future)
            if len(waiting) == in_flight:
                yield from oldest()
        while waiting:
            yield from oldest()
    finally:
        for future in waiting:
            future.cancel()
