"""What the readers share: words and their values, and the choice among a file's networks."""

import re
import sys
from collections.abc import Collection, Iterable
from html.entities import name2codepoint
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from subgraphdsl.core.arguments import option
from subgraphdsl.core.errors import DataError
from subgraphdsl.io.messages import needs_option, show, some
from subgraphdsl.io.network import node_name
from subgraphdsl.io.notes import guessed, mark_used, warn
from subgraphdsl.io.options import Options
from subgraphdsl.io.tables.cells import numbers

BLANKS = " \t\n\f\v"
"""What separates words. Python's `split` would also cut a label at a no-break space."""

_REFERENCE = re.compile(r"&(?:#([0-9]{1,7})|#x([0-9a-fA-F]{1,6})|([a-zA-Z0-9]+));")
_TRUTHS = {"true": True, "1": True, "false": False, "0": False}
_BLANKS = re.compile(f"[{BLANKS}]+")


def split_blanks(text: str) -> list[str]:
    return [word for word in _BLANKS.split(text) if word]


def unescape(text: str, *, named: bool = True) -> str:
    """With &#233;, &#xe9; and, if `named`, &eacute; as the character that they stand for."""

    def character(match: re.Match[str]) -> str:
        if match[3]:
            known = named and match[3] in name2codepoint
            return chr(name2codepoint[match[3]]) if known else match[0]
        code = int(match[1]) if match[1] else int(match[2], 16)
        is_surrogate = 0xD800 <= code < 0xE000
        return match[0] if is_surrogate or code > sys.maxunicode else chr(code)

    return _REFERENCE.sub(character, text) if "&" in text else text


def typed(word: str) -> int | float | str:
    """The number that a word spells, or else the word."""
    if word.isascii() and "_" not in word:
        for kind in (int, float):
            try:
                return kind(word)
            except ValueError:
                continue
    return word


def truth(text: str | None) -> bool | None:
    return _TRUTHS.get((text or "").strip().lower())


def if_cut_short(data: bytes) -> str:
    """A sentence for a file that lacks something, if it also stops in the middle of a line."""
    return "" if data.endswith(b"\n") else " Its last line has no end, so it may be truncated."


def matrix_of_words(words: NDArray, rows: pd.Index, columns: pd.Index, name: str) -> NDArray:
    """The numbers that a matrix of words spells, with NaN for the missing ones."""
    values, is_text = (each.reshape(words.shape) for each in numbers(words.ravel()))
    if rows is columns:
        np.fill_diagonal(is_text, False)
    if is_text.any():
        i, j = np.argwhere(is_text)[0]
        raise DataError(
            f"{name}: the cell in row {node_name(rows, i)}, column {node_name(columns, j)} is "
            f"{show(words[i, j])}, not a number. Correct it."
        )
    return values


def by_key(pairs: Iterable[tuple[str, Any]]) -> dict[str, Any]:
    """A key with several values has a tuple of them, which is no weight or attribute."""
    series: dict[str, list] = {}
    for key, value in pairs:
        series.setdefault(key, []).append(value)
    return {key: each[0] if len(set(each)) == 1 else tuple(each) for key, each in series.items()}


def selection(available: Collection[str], name: str, options: Options) -> list[str] | None:
    """The sheets or variables that the user selected, in that order."""
    if (wanted := options.selected) is None:
        return None
    mark_used("select")
    if unknown := [key for key in wanted if key not in available]:
        raise needs_option(
            f"{name} has no {some(unknown)} for {option('select=')}. Choose from {some(available)}."
        )
    return wanted


def note_all_read(titles: Collection[str], name: str) -> None:
    guessed(name, "select", list(titles), "Each one is a network, so all were taken as replicates.")
    text = f"{some(titles)} were all read as replicates. To choose, give {option('select=')}."
    warn(text, name)


def note_times(name: str, options: Options) -> None:
    """For a file that says when each edge or node is there."""
    if not options.declines("replicate"):
        warn(
            "its edges or nodes have different time intervals, and were pooled into one network, "
            "which may have existed at no time. Save each time in a file of its own, or confirm "
            f"the pooling with {option('replicate', 'none')}.",
            name,
        )
