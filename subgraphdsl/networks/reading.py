"""What is remembered of how the data were read."""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Guess:
    """The value that was chosen for an option of `read_networks` that the user left out."""

    option: str
    value: Any
    reason: str


@dataclass(frozen=True)
class Reading:
    """How one file, sheet or object was read."""

    name: str
    guesses: tuple[Guess, ...] = ()
    columns: tuple[tuple[str, str], ...] = ()  # each column of an edge list, and its role


@dataclass(frozen=True)
class Provenance:
    """How `read_networks` made some replicates."""

    readings: tuple[Reading, ...] = ()
    given: tuple[tuple[str, Any], ...] = ()  # the user's options; `...` stands for a large object
