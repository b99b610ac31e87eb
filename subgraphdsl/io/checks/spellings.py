"""Labels are never merged or dropped on a hunch, so say where one would be natural."""

import datetime
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Sequence

import pandas as pd
from numpy.typing import NDArray

from subgraphdsl.core.arguments import option
from subgraphdsl.io.messages import needs_option, show, some
from subgraphdsl.io.network import Network
from subgraphdsl.io.notes import warn
from subgraphdsl.io.tables.cells import SPREADSHEET_ERRORS

_MISSING_WORDS = ("NA", "N/A", "n/a", "NaN", "nan", "NULL", "null", "None", "-", "?", ".")
_NUMBER = re.compile(r"[+-]?[0-9]{1,40}(\.[0-9]*)?([eE][+-]?[0-9]{1,2})?")
_DATE = re.compile(r"[0-9]{1,2}-(Mar|Sep|Oct|Dec)")  # what spreadsheets make of MARCH1 and SEPT2
_IN_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_PLAIN_MARKS = str.maketrans("’‘–—", "''--")


def note_spellings(labels: pd.Index) -> None:
    if labels.dtype != object:
        return

    def doubt(text: str, found: Sequence, cure: str = "") -> None:
        if found:
            warn(f"{text}: {some(found)}.{cure}")

    values = labels.tolist()
    texts = [label for label in values if isinstance(label, str)]
    doubt("Labels that differ only in case are different nodes", alike(texts, str.casefold))
    joined = "\n".join([*texts, ""])
    if not joined.isascii() or any(mark in joined for mark in ("  ", "\t", " #", ".\n")):
        doubt("Labels that look alike are different nodes", alike(texts, _appearance))
    if "(" in joined or "[" in joined:
        halves = [text for text in texts if _is_half_bracketed(text)]
        cure = f" Put such labels in double quotes, or give the {option('delimiter=')}."
        doubt(
            "These labels may have been cut inside their brackets", halves * (len(halves) > 1), cure
        )
    coded = [text for text in texts if text[0] in "+-0123456789"]
    numerals = [text for text in coded if _NUMBER.fullmatch(text)]
    whole = {label for label in values if type(label) is int}
    twins = [text for text in numerals if float(text) in whole]
    doubt("These labels are not the same nodes as the plain numbers that they equal", twins)
    words = missing_words(labels)
    cure = f" To drop their rows, give them as {option('exclude=')}."
    doubt("Read as labels of nodes, not as missing values", words, cure)
    if len(texts) <= 4 and len(whole) >= 3 * len(texts):
        strays = [text for text in texts if text not in words + numerals]
        doubt("The nodes are numbered, but these were read as nodes too", strays)
    dates = [str(label) for label in values if isinstance(label, datetime.date)]
    dates += filter(_DATE.fullmatch, coded)
    if len(dates) < len(values):
        doubt("Some labels are dates, which a spreadsheet makes of names such as SEPT2", dates)


def note_levels(title: str, values: NDArray) -> None:
    """An attribute's values are told apart as labels are, so RED is not in the group of red."""
    if values.dtype != object:
        return
    levels = [value for value in pd.unique(values).tolist() if isinstance(value, str)]
    if twins := alike(levels, str.casefold):
        how = "differ only in case"
    elif 2 * len(levels) <= len(values) + 10 and (twins := alike(levels, _appearance)):
        how = "look alike"
    else:
        return
    warn(
        f"Values of the attribute {show(title)} that {how} are different groups: {some(twins)}. "
        "If they are one, spell them alike."
    )


def note_thousands(title: str, spellings: Sequence[str], name: str) -> None:
    """For cells that were read as numbers, with a comma as a decimal point."""
    if not any("," in cell for cell in spellings):
        return
    for mark in ",.":
        marked = [cell for cell in spellings if mark in cell]
        if marked and all(map(_IN_THOUSANDS.fullmatch, marked)):
            warn(
                f"in the attribute {show(title)}, the {mark!r} of {show(marked[0])} was read as a "
                "decimal point. Save numbers with decimal points, and no marks between thousands.",
                name,
            )


def _is_half_bracketed(text: str) -> bool:
    return text.count("(") != text.count(")") or text.count("[") != text.count("]")


def missing_words(labels: pd.Index) -> list[str]:
    return [word for word in _MISSING_WORDS if labels.dtype == object and word in labels]


def spreadsheet_errors(labels: pd.Index) -> list[str]:
    return [error for error in SPREADSHEET_ERRORS if labels.dtype == object and error in labels]


def check_spreadsheet_errors(labels: pd.Index) -> None:
    """Such a value stands for many nodes, which it would merge into one."""
    if found := spreadsheet_errors(labels):
        raise needs_option(
            f"A cell holds the spreadsheet error {some(found)} in place of a node's label. Correct "
            f"the formula or, to drop those rows, give {option('exclude', found[0])}."
        )


def alike(texts: list[str], form: Callable[[str], str]) -> list[str]:
    if len(set(map(form, texts))) == len(texts):
        return []
    uses = Counter(map(form, texts))
    return sorted((text for text in texts if uses[form(text)] > 1), key=form)


def _appearance(text: str) -> str:
    """Without odd spaces, typographic marks, a last full stop, or what may be a comment."""
    plain = unicodedata.normalize("NFKC", text).translate(_PLAIN_MARKS)
    return " ".join(re.sub(r" #[^\W\d].*", "", plain).split()).rstrip(".")


def check_encodings(networks: Sequence[Network], wanted: object) -> None:
    """A wrong code page only misspells labels, which is harmless until they meet right ones."""
    guessed = [network for network in networks if network.guessed_encoding]
    if not guessed:
        return
    sure = [network.own_labels() for network in networks if not network.guessed_encoding]
    if isinstance(wanted, pd.Index):
        sure.append(wanted)
    known = {label for labels in sure for label in labels if not str(label).isascii()}
    for network in guessed:
        own = {label for label in network.own_labels() if not str(label).isascii()}
        if (strange := own - known) and known - own:
            raise needs_option(
                f"{network.name} is not Unicode, and read as Windows-1252 its labels "
                f"{some(sorted(strange, key=str))} match no others. "
                f"Name its code page, as in {option('encoding', 'cp1251')}."
            )
