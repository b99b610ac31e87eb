"""What is remembered of how the data were read."""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Guess:
    """The value that was chosen for an option of `read_networks` that the user left out."""

    option: str
    value: Any
    reason: str
