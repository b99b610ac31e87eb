"""The rows of a text table. A quoted cell is opaque: no line end or mark in it counts."""

import csv
import re
from collections.abc import Iterator, Sequence

from subgraphdsl.core.errors import DataError
from subgraphdsl.io.messages import show
from subgraphdsl.io.nodes.labels import clean

Rows = Sequence[Sequence[str]]
QUOTED = rb'(?<![^\s,;|:])"(?:[^"]++|"")*+"(?![^\s,;|:])'
ROW = rb'(?:[^"\n]++|%s|")++' % QUOTED
_RECORD = re.compile(rb"[ \t]*+[#%%][^\n]*+|%s" % ROW)
_BLANK = ' \t,;"\xa0'
# A label such as (0, 1), which networkx writes without quotes.
_BRACKETED = re.compile(rb'(?<![^\s,;|])[(\[][^()\[\]"\n]*[, ][^()\[\]"\n]*[)\]](?![^\s,;|])')


def records(data: bytes) -> Iterator[re.Match[bytes]]:
    return _RECORD.finditer(data)


def first_records(data: bytes) -> list[tuple[str, int]]:
    """Enough rows that are not blank to tell the table's form, each with where it ends."""
    found = []
    for match in records(data):
        if (line := match[0].decode()).strip(_BLANK):
            found.append((line, match.end()))
        if len(found) >= 200 or (len(found) >= 16 and match.end() > 2**14):
            break
    return found


def with_brackets_quoted(data: bytes) -> bytes:
    """If the rows start with labels in brackets, the separators inside those do not count."""
    lines = [line.encode() for line, _ in first_records(data[: 2**16])]
    if 2 * sum(bool(_BRACKETED.match(line)) for line in lines) <= len(lines) or b'"' in data:
        return data
    return _BRACKETED.sub(rb'"\g<0>"', data)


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
