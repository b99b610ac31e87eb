"""What the reader must know about a result."""

import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from subgraphdsl.core.errors import NoisyNetworkWarning
from subgraphdsl.core.kinds import Kind

_MOST_LISTED = 6


@dataclass(frozen=True)
class Note:
    text: str
    doubt: bool = True
    """Whether it puts a reported number in doubt, and so is raised as a warning too."""
    kind: Kind | None = None
    gist: str | None = None
    """One short sentence that could stand in a paper's footnote. It names no option, and has no
    figure that differs between fits, so that repeats make one note."""

    @property
    def brief(self) -> str:
        return self.gist or self.text


def warn_of(doubts: Iterable[str], depth: int = 1) -> None:
    """Raise warnings at the user's line, which is `depth` calls above this function's caller."""
    for doubt in doubts:
        warnings.warn(doubt, NoisyNetworkWarning, stacklevel=2 + depth)


def listing(items: Sequence[str], separator: str = ", ") -> str:
    """The first few items, and how many more there are."""
    more = len(items) - _MOST_LISTED
    return separator.join(items[:_MOST_LISTED]) + (f" and {more} more" if more > 0 else "")
