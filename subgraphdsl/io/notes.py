"""What one reading has to tell: its notes, its guesses, and the options that it had a use for.

As with `warnings.warn`, any reader may speak, and whoever started the reading listens:

>>> with collecting() as notes:
...     inform("self-loops were ignored.", "a.csv")
>>> notes.remarks()[0].text
'a.csv: self-loops were ignored.'
"""

from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import replace
from typing import Any

from subgraphdsl.core.kinds import Kind
from subgraphdsl.core.notes import Note
from subgraphdsl.io.messages import some
from subgraphdsl.networks.reading import Guess, Reading
from subgraphdsl.networks.replicates import Remark


class Notes:
    def __init__(self) -> None:
        self.places: dict[Note, dict[str, None]] = {}  # the inputs that each note is about
        self.readings: list[Reading] = []
        self.unfinished: dict[str, Reading] = {}  # of the input that is being read, and its parts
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


def record(where: str, *guesses: Guess, columns: Iterable[tuple[str, str]] = ()) -> None:
    """Keep guesses, and the roles of columns, for the summary."""
    unfinished = _current().unfinished
    before = unfinished.get(where, Reading(where))
    unfinished[where] = Reading(where, before.guesses + guesses, (*before.columns, *columns))


def finish_input(name: str) -> None:
    """What was guessed of a whole input holds for each of its parts, such as its sheets."""
    notes = _current()
    whole = notes.unfinished.pop(name, Reading(name))
    parts = [replace(x, guesses=whole.guesses + x.guesses) for x in notes.unfinished.values()]
    notes.readings += parts or [whole]
    notes.unfinished = {}


def mark_used(option: str) -> None:
    """An option that no input has a use for is an error."""
    _current().used.add(option)


def was_used(option: str) -> bool:
    return option in _current().used
