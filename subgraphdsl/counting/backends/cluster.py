"""Dask clusters: sending the network once, and noticing when the cluster cannot do the work."""

import logging
import pickle
import sys
import time
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Executor, Future, wait
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from threading import Thread
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from subgraphdsl.core.arguments import option
from subgraphdsl.core.errors import SubgraphDSLError
from subgraphdsl.core.kinds import Kind

_T = TypeVar("_T")

SECONDS_WITHOUT_WORKERS = 10.0  # long enough for a worker that has died to be started again
_SECONDS_BETWEEN_CHECKS = 0.5
_SECONDS_TO_ANSWER = 2.0
_WORTH_KEEPING = 4096  # bytes in an array
_WITHOUT_IT = f"or leave out {option('executor')} to work on this machine."


@dataclass(frozen=True)
class _Parcel:
    """A job pickled without its large arrays, and those that no earlier parcel holds."""

    pickled: bytes
    needs: tuple[int, ...]
    """The numbers of its arrays, counting through all the parcels."""
    arrays: tuple[NDArray[np.uint8], ...]


class Cluster:
    """The cluster behind the executor of a Dask client, for the length of one count."""

    def __init__(self, executor: Executor) -> None:
        self._executor = executor
        # Dask's executor has no public way to its client, or to its options for placing tasks.
        self._client = vars(executor)["_client"]
        self._options = vars(executor)["_kwargs"] | {"pure": False}
        self._parcels: list[Any] = []
        self._sent: dict[tuple[int, int], tuple[int, NDArray[np.uint8]]] = {}
        """By address and length. Each array is held, so that no other can take its address."""
        self._had_workers = time.monotonic()

    @staticmethod
    def behind(executor: Executor | None) -> "Cluster | None":
        module = sys.modules.get("distributed.cfexecutor")
        if executor is not None and module and isinstance(executor, module.ClientExecutor):
            return Cluster(executor)
        return None

    def send(self, job: object) -> None:
        """Make `job` the one that `submit` refers to. Its arrays must not change afterwards."""
        needs, arrays = [], []

        def stays_inside(buffer: pickle.PickleBuffer) -> bool:
            array = np.frombuffer(buffer.raw(), dtype=np.uint8)
            if len(array) < _WORTH_KEEPING:
                return True
            key = array.ctypes.data, len(array)
            if key not in self._sent:
                self._sent[key] = len(self._sent), array
                arrays.append(array)
            needs.append(self._sent[key][0])
            return False

        pickled = pickle.dumps(job, protocol=5, buffer_callback=stays_inside)
        # As a task, and not scattered, so that the scheduler can replace it if a worker is lost.
        make = partial(_Parcel, pickled, tuple(needs), tuple(arrays))
        with self._failures(), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            self._parcels.append(self._client.submit(make, **self._options))

    def submit(self, use: Callable[[Any], _T]) -> Future[_T]:
        """Call `use(job)` on some worker."""
        with self._failures():
            return self._executor.submit(partial(_unpack, use), *self._parcels, pure=False)

    def result(self, future: Future[_T]) -> _T:
        """Wait for a result, but not on a cluster that will never give it."""
        with self._failures():
            while not wait([future], _SECONDS_BETWEEN_CHECKS).done:
                self._check()
            self._had_workers = time.monotonic()
            return future.result()

    def _check(self) -> None:
        if self._client.status != "running":
            raise _closed()
        try:
            workers = self._client.sync(
                self._client.scheduler.ncores, callback_timeout=_SECONDS_TO_ANSWER
            )
        except (TimeoutError, OSError):  # It is busy, or else the client will soon say it is gone.
            return
        if workers:
            self._had_workers = time.monotonic()
        elif time.monotonic() - self._had_workers > SECONDS_WITHOUT_WORKERS:
            if getattr(self._client.cluster, "_adaptive", None) is None:
                raise SubgraphDSLError(
                    f"The Dask cluster has had no workers for {SECONDS_WITHOUT_WORKERS:g} seconds. "
                    f"Start some and wait until they have joined, {_WITHOUT_IT}",
                    kind=Kind.EXECUTOR_FAILED,
                )
            logging.getLogger("subgraphdsl").warning("Waiting for the Dask cluster to scale up.")
            self._had_workers = np.inf

    @contextmanager
    def _failures(self) -> Iterator[None]:
        """Put the cluster's failures in plain words. A task's own errors pass."""
        try:
            yield
        except SubgraphDSLError:
            raise
        except sys.modules["distributed"].KilledWorker as error:
            raise SubgraphDSLError(
                "The Dask cluster lost each worker that took on a part of this work, as happens "
                f"when they run out of memory. Give them more, {_WITHOUT_IT}",
                kind=Kind.EXECUTOR_FAILED,
            ) from error
        except Exception as error:
            if isinstance(error, CancelledError) or self._client.status != "running":
                raise _closed() from error
            raise


def watched(executor: Executor | None, results: Callable[[], Iterator[_T]]) -> Iterator[_T]:
    """`results()`, such as `executor.map` gives, with a Dask cluster's failures as plain errors."""
    cluster = Cluster.behind(executor)
    if cluster is None:
        yield from results()
        return
    iterator = cluster.result(_in_background(results))
    while found := cluster.result(_in_background(partial(_next_if_any, iterator))):
        yield found[0]


def _next_if_any(iterator: Iterator[_T]) -> list[_T]:
    for item in iterator:
        return [item]
    return []


def _in_background(call: Callable[[], _T]) -> Future[_T]:
    """On a thread that cannot hold up the end of the program, as it may never return."""
    future: Future[_T] = Future()

    def run() -> None:
        try:
            future.set_result(call())
        except Exception as error:
            future.set_exception(error)

    Thread(target=run, daemon=True).start()
    return future


def _closed() -> SubgraphDSLError:
    return SubgraphDSLError(
        "The Dask cluster was closed, restarted or cut off before the work was done. "
        f"Connect to one that is running, {_WITHOUT_IT}",
        kind=Kind.EXECUTOR_FAILED,
    )


def _unpack(use: Callable[[Any], _T], *parcels: _Parcel) -> _T:
    arrays = [array for parcel in parcels for array in parcel.arrays]
    needed = (arrays[number] for number in parcels[-1].needs)
    aligned = (array.copy() if array.ctypes.data % 8 else array for array in needed)
    return use(pickle.loads(parcels[-1].pickled, buffers=aligned))
