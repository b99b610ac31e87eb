"""The most that a job may cost, and the refusal of one that costs more."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from subgraphdsl.core.arguments import is_number, option
from subgraphdsl.core.choices import MAX_MEMORY, MAX_WORK
from subgraphdsl.core.errors import LimitError, SubgraphDSLError
from subgraphdsl.core.kinds import Kind
from subgraphdsl.core.machine import available_memory

_SURELY_FREE = 2e7  # bytes: for less, asking the system would take longer than the job
_USABLE = 0.9  # of the available memory, since needs are only estimated
_MORE_MEMORY = "run it where there is more memory"


@dataclass(frozen=True)
class Limits:
    """Memory is in gigabytes, and work in arithmetic operations.

    Whatever `max_memory` says, a job may not need more memory than the process can get.
    """

    max_memory: float = MAX_MEMORY
    max_work: float = MAX_WORK

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if not is_number(value) or not value > 0:
                raise SubgraphDSLError(
                    f"{option(name)} must be a positive number, such as "
                    f"{getattr(Limits, name):g}, not {value!r}."
                )

    def memory_share(self, n_bytes: float) -> float:
        """At most 1 if a job may take so many bytes."""
        return n_bytes / min(self.max_memory * 1e9, _usable_memory(n_bytes))

    def check_memory(self, n_bytes: float, what: str, cure: str) -> None:
        """Refuse a job before it allocates. `what` is a clause, and `cure` a sentence."""
        check_available(n_bytes, what, cure)
        if n_bytes > self.max_memory * 1e9:
            raise LimitError(
                f"{what}, which takes about {n_bytes / 1e9:.2g} GB of memory. The limit, "
                f"{option('max_memory')}, is {self.max_memory:g}. {cure}",
                kind=Kind.TOO_LARGE,
            )

    def refusal(
        self, term: str, *, work: float, n_bytes: float, n_nodes: int, advice: str = ""
    ) -> LimitError:
        """The error for a count that needs this much, with the limits that would let it run."""
        needs, raised = [], []
        if work > self.max_work:
            needs.append(f"about {work:.2g} operations (the limit is {self.max_work:g})")
            raised.append(option("max_work", _enough_for(work)))
        gigabytes, usable = n_bytes / 1e9, _usable_memory(n_bytes) / 1e9
        if gigabytes > self.max_memory:
            raised.append(option("max_memory", _enough_for(gigabytes)))
        cures = [f"raise the limit with {' and '.join(raised)}"] if raised else []
        if gigabytes > usable or not raised:
            needs.append(f"about {gigabytes:.2g} GB of memory (this process can get {usable:.2g})")
            cures.append(_MORE_MEMORY)
        elif gigabytes > self.max_memory:
            needs.append(f"about {gigabytes:.2g} GB of memory (the limit is {self.max_memory:g})")
        return LimitError(
            f"This fit is too costly on {n_nodes:,} nodes: it needs {' and '.join(needs)}. "
            f"The costliest term is {term}. Drop it or choose a smaller motif, or "
            f"{' and '.join(cures)}. {advice}".rstrip(),
            kind=Kind.TOO_LARGE,
        )


def check_available(n_bytes: float, what: str, cure: str) -> None:
    """`Limits.check_memory` for a job that has no `max_memory`, such as reading."""
    if n_bytes > (usable := _usable_memory(n_bytes)):
        raise LimitError(
            f"{what}, which takes about {n_bytes / 1e9:.2g} GB of memory. This process can get "
            f"{usable / 1e9:.2g} GB, whatever {option('max_memory')} says. {cure}",
            kind=Kind.TOO_LARGE,
        )


@contextmanager
def within_memory(doing: str, cure: str = "Analyse a part of the network") -> Iterator[None]:
    """Turn a `MemoryError` into a `LimitError`. It serves as a decorator too.

    >>> with within_memory("counting motifs"):
    ...     raise MemoryError
    Traceback (most recent call last):
    subgraphdsl.core.errors.LimitError: Memory ran out while counting motifs. Analyse a part of the
    network, or run it where there is more memory.
    """
    try:
        yield
    except MemoryError as error:
        # The traceback's frames would keep the large arrays alive, as long as the error lives.
        error.__traceback__ = None
        raise LimitError(
            f"Memory ran out while {doing}. {cure}, or {_MORE_MEMORY}.", kind=Kind.TOO_LARGE
        ) from error


def _usable_memory(n_bytes: float) -> float:
    if n_bytes <= _SURELY_FREE:
        return _SURELY_FREE
    return max(_USABLE * available_memory(), _SURELY_FREE)


class _Brief(float):
    def __str__(self) -> str:
        return f"{self:.3g}"


def _enough_for(need: float) -> float:
    """A little more, in two digits."""
    scale = 10.0 ** (math.floor(math.log10(need)) - 1)
    return _Brief(math.ceil(1.05 * need / scale) * scale)
