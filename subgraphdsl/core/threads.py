"""Pieces of a large job, on threads. The parsing and sorting release Python's lock."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from subgraphdsl.core.machine import n_cores

Piece = TypeVar("Piece")
Result = TypeVar("Result")
MAX_THREADS = 8


def n_threads() -> int:
    return min(n_cores(), MAX_THREADS)


def each(job: Callable[[Piece], Result], pieces: Sequence[Piece]) -> list[Result]:
    if len(pieces) == 1 or (threads := n_threads()) == 1:
        return [job(piece) for piece in pieces]
    with ThreadPoolExecutor(threads) as pool:
        return list(pool.map(job, pieces))
