"""What the reader must know about a result."""

import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from subgraphdsl.core.errors import NoisyNetworkWarning
from subgraphdsl.core.kinds import Kind

_MOST_LISTED = 6
_MOST_WORDS = 60
"""In a warning, with its last sentence, which says where to read on."""


@dataclass(frozen=True)
class Note:
    text: str
    doubt: bool = True
    """Whether it puts a reported number in doubt, and so is part of the fit's warning."""
    kind: Kind | None = None
    gist: str | None = None
    """One short sentence that could stand in a paper's footnote. It names no option, and has no
    figure that differs between fits, so that repeats make one note."""
    terms: tuple[str, ...] = ()
    """The labels of the rows that it is about, if it is not about the whole fit. A gist that names
    them does so as `listing(terms)`, for which a table puts its own words."""
    cure: str = ""
    """A short sentence on what to do. It follows the gist in a warning, but not in a paper."""

    @property
    def brief(self) -> str:
        return f"{self.gist} {self.cure}".rstrip() if self.gist else self.text


def digest(notes: Iterable[Note]) -> list[str]:
    """The doubts among these notes as one short warning, or none if there is no doubt.

    A few are given whole. Otherwise they are given in brief, and those that do not fit are counted.
    The first is always given.
    """
    doubts = sorted((note for note in dict.fromkeys(notes) if note.doubt), key=_rank)
    if not doubts:
        return []
    whole = " ".join(note.text for note in doubts)
    if doubts[-1].kind is Kind.REJECTION:
        ending = "To learn what to report, run results.check() (subgraphdsl check)."
    elif len(whole.split()) <= _MOST_WORDS or whole == doubts[0].brief:
        return [whole]
    else:
        ending = "See the notes in the report."
    briefs = list(dict.fromkeys(note.brief for note in doubts))

    def with_first(n: int) -> str:
        more = len(briefs) - n
        counted = [f"(And {more} more.)"] * (more > 0)
        return " ".join([*briefs[:n], *counted, ending])

    fitting = (n for n in range(len(briefs), 1, -1) if len(with_first(n).split()) <= _MOST_WORDS)
    return [with_first(next(fitting, 1))]


def _rank(note: Note) -> tuple[bool, ...]:
    """Doubts from reading, which have no gist, come first, since all else rests on the data. Then
    come lower bounds. Rejections come last, since the check takes those up."""
    return note.kind is Kind.REJECTION, note.gist is not None, note.kind is not Kind.TOO_LOW


def warn_of(doubts: Iterable[str], depth: int = 1) -> None:
    """Raise warnings at the user's line, which is `depth` calls above this function's caller."""
    for doubt in doubts:
        warnings.warn(doubt, NoisyNetworkWarning, stacklevel=2 + depth)


def listing(items: Sequence[str], separator: str = ", ") -> str:
    """The first few items, and how many more there are."""
    more = len(items) - _MOST_LISTED
    return separator.join(items[:_MOST_LISTED]) + (f" and {more} more" if more > 0 else "")


def rough(value: float) -> str:
    """A figure for a sentence: a whole number if it is large, and otherwise three digits."""
    return f"{value:,.0f}" if 100 <= abs(value) < 1e9 else f"{value:#.3g}"


def printable(text: str) -> str:
    """Spell out line breaks and control characters, which would otherwise act on the layout."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)
