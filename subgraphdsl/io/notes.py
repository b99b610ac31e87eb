"""What one reading has to tell: its notes, its guesses, and the options that it had a use for.

As with `warnings.warn`, any reader may speak, and whoever started the reading listens:

>>> with collecting() as notes:
...     inform("self-loops were ignored.", "a.csv")
>>> notes.remarks()[0].text
'a.csv: self-loops were ignored.'
"""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from subgraphdsl.core.kinds import Kind
from subgraphdsl.core.notes import Note
from subgraphdsl.io.messages import some
from subgraphdsl.networks.reading import Guess
from subgraphdsl.networks.replicates import Remark


class Notes:
    def __init__(self) -> None:
        self.places: dict[Note, dict[str, None]] = {}  # the inputs that each note is about
        self.guesses: list[tuple[str, Guess]] = []  # each with its input
        self.used: set[str] = set()

    def remarks(self) -> tuple[Note, ...]:
        """In order of arrival. A note that holds for several inputs is given once."""
        return tuple(_placed(note, places) for note, places in self.places.items())


def _placed(note: Note, places: Collection[str]) -> Note:
    if not places:
        return note
    text = f"{some(places, quote=False)}: {note.text}"
    return Remark(text, note.doubt, note.kind, note.gist, about=frozenset(places))


_CURRENT: ContextVar[Notes] = ContextVar("notes")


@contextmanager
def collecting() -> Iterator[Notes]:
    """Keep what is said within the block, and apart from any reading around it."""
    token = _CURRENT.set(notes := Notes())
    try:
        yield notes
    finally:
        _CURRENT.reset(token)


def _current() -> Notes:
    return _CURRENT.get(None) or Notes()


def add_note(
    text: str,
    where: str | None = None,
    *,
    doubt: bool,
    kind: Kind | None = None,
    gist: str | None = None,
) -> None:
    """`where` names the input. `doubt` says whether a reported number may be wrong for it.

    A doubt that a researcher may rightly keep has a `gist`, fit for a paper's footnote.
    """
    places = _current().places.setdefault(Note(text, doubt, kind, gist), {})
    if where is not None:
        places[where] = None


def inform(text: str, where: str | None = None) -> None:
    add_note(text, where, doubt=False)


def warn(
    text: str, where: str | None = None, *, kind: Kind | None = None, gist: str | None = None
) -> None:
    add_note(text, where, doubt=True, kind=kind, gist=gist)


def guessed(where: str, option: str, value: Any, reason: str) -> None:
    record(where, Guess(option, value, reason))


def record(where: str, *guesses: Guess) -> None:
    _current().guesses += [(where, guess) for guess in guesses]


def mark_used(option: str) -> None:
    """An option that no input has a use for is an error."""
    _current().used.add(option)


def was_used(option: str) -> bool:
    return option in _current().used
