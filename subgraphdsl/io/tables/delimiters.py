"""Which character separates the cells of a text table, and the cells of its first lines."""

import csv
import re
from collections.abc import Sequence

from subgraphdsl.core.errors import DataError
from subgraphdsl.io.messages import needs_option, option, show
from subgraphdsl.io.nodes.labels import clean
from subgraphdsl.io.tables.cells import is_numeral
from subgraphdsl.io.tables.titles import MOST_TITLES

_QUOTED = re.compile(r'(?<![^\s,;|])("[^"]*")+')
_REMARK = re.compile(r"(?<=\S) +[#%] .*|\{.*\}\s*$")  # a comment, or networkx's attributes
_ATTRIBUTES = re.compile(r"([,;|\t ]) *\{(?:'.*)?\}\s*$")


def split(line: str, delimiter: str) -> list[str]:
    """A space as the delimiter stands for any run of spaces and tabs."""
    if '"' not in line:
        cells = re.split("[ \t]+", line.strip(" \t")) if delimiter == " " else line.split(delimiter)
        return [clean(cell) for cell in cells]
    if delimiter == " ":
        line = re.sub(r'("[^"]*")|\t', lambda found: found[1] or " ", line).strip(" ")
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error as error:
        raise DataError(f"The line {show(line)} is not a row of a table ({error}).") from error
    return [clean(cell) for cell in cells]


def find_delimiter(lines: Sequence[str], name: str) -> str:
    """From the first lines that are neither blank nor comments."""
    # A no-break space is part of a label.
    lines = [_QUOTED.sub("q", line).replace("\xa0", "_") for line in lines]
    before_attributes = {found and found[1] for found in map(_ATTRIBUTES.search, lines)}
    if len(before_attributes) == 1 and (mark := before_attributes.pop()):
        return mark
    lines = [_REMARK.sub("", line).strip(" ") for line in lines]
    uses = {mark: _uses(lines, mark) for mark in "\t;,|"}
    found = [mark for mark in uses if uses[mark]]
    if not found:
        return " "
    first = found[0]
    rows = [line for line in lines if first in line]
    if first == "\t":
        if len(found) > 1 and all(_tabs_pad(line, found[1]) for line in rows):
            return found[1]
        if len(found) == 1 and _is_aligned(lines, rows):
            return " "
    if first in "\t;" and "," in found:
        cells = [cell.strip() for line in rows for cell in line.split(first)]
        # Commas may be decimal, or in names such as "Lee, Ann".
        if any(re.search(r",\S", cell) and not is_numeral(cell) for cell in cells):
            if uses[","] > uses[first]:
                return ","
            if uses[","] == uses[first] and first == ";":
                raise _unclear(name, ";", ",")
    n_words = {len(line.split()) for line in lines}
    if first != "\t" and len(rows) < len(lines) and len(n_words) == 1 and n_words != {1}:
        raise _unclear(name, first, "space")
    if first in ",|" and all(len(line.split()) > 1 for line in lines):
        words = [word for line in rows for word in line.split() if first in word]
        if first == "," and all(map(is_numeral, words)) and _is_decimal_row(rows[-1]):
            return " "
        is_in_both = all(first in word.strip(first) for line in lines for word in line.split()[:2])
        if is_in_both and n_words != {1} and len(n_words) == 1:
            raise _unclear(name, first, "space")
        if first == "|" and any(word != "|" for word in words):
            raise _unclear(name, "|", "space")
    return first


def _uses(lines: Sequence[str], mark: str) -> int:
    """How many lines it divides; none unless that is most of those under a title."""
    divided = [mark in line.strip().strip(mark) for line in lines]
    if not any(divided[:MOST_TITLES]):
        return 0
    has_mark = [mark in line for line in lines[divided.index(True) :]]
    n = sum(has_mark)
    if n == 1 and len(lines) > 1 and all(len(line.split()) > 1 for line in lines):
        return 0  # punctuation, in a table of spaces
    return n if n > len(has_mark) / 2 or has_mark == [True, False] else 0


def _tabs_pad(line: str, mark: str) -> bool:
    return not any("\t" in cell.strip() for cell in line.split(mark))


def _is_aligned(lines: Sequence[str], rows: Sequence[str]) -> bool:
    """Whether tabs only line up the columns, in runs or mixed with spaces."""
    below = lines[lines.index(rows[0]) :]
    tabs = {line.rstrip().count("\t") for line in below}
    return (
        len({len(line.split()) for line in below}) == 1
        and (len(tabs) > 1 or all("\t\t" in line.strip() for line in below))
        and not rows[0].startswith("\t")
    )


def _is_decimal_row(line: str) -> bool:
    words = line.split()
    return len(words) > 2 and is_numeral(words[-1]) and "," not in words


def _unclear(name: str, one: str, other: str) -> DataError:
    return needs_option(
        f"{name}: its cells could be separated by {one!r} or by {other!r}. "
        f"Give {option('delimiter', one)} or {option('delimiter', other)}."
    )
