"""Comments in text tables: whole lines, and remarks at the ends of rows."""

import re

from subgraphdsl.io.tables.cells import SPREADSHEET_ERRORS
from subgraphdsl.io.tables.records import QUOTED, ROW

# A spreadsheet's error value starts a row, not a comment.
_MARK = rb"(?!%s)[#%%]" % "|".join(map(re.escape, SPREADSHEET_ERRORS)).encode()
_PREAMBLE = re.compile(rb"(?:[ \t]*+(?:%s[^\n]*+)?\n)*+" % _MARK)
_LINE = re.compile(rb"\n[ \t]*+(%s[^\n]*+)" % _MARK)
_LINE_OR_QUOTED = re.compile(rb"%s|%s" % (_LINE.pattern, QUOTED))
_MARKED_LINE = re.compile(rb"^[^\n#%]*+[#%][^\n]*+", re.MULTILINE)
_MARKED_ROW = re.compile(ROW)
SPACED_REMARK = re.compile(rb'"[^"]*"|([ \t]+[#%] +\S.*)', re.DOTALL)
ANY_REMARK = re.compile(rb'"[^"]*"|([ \t]+[#%].*)', re.DOTALL)


def take_comments(data: bytes) -> tuple[bytes, list[str], list[str]]:
    """The text without its lines of comment; those above the table; and those within it."""
    preamble = _PREAMBLE.match(data)
    assert preamble is not None
    above = [line.strip() for line in preamble[0].decode().split("\n") if line.strip()]
    data = data[preamble.end() :]
    within: list[str] = []
    if not _has_marks(data) or not _LINE.search(data):
        return data, above, within

    def take(found: re.Match[bytes]) -> bytes:
        if found[1] is None:
            return found[0]
        within.append(found[1].decode())
        return b""

    return (_LINE_OR_QUOTED if b'"' in data else _LINE).sub(take, data), above, within


def _has_marks(data: bytes) -> bool:
    return b"#" in data or b"%" in data


def take_remarks(data: bytes, remark: re.Pattern[bytes]) -> tuple[bytes, list[tuple[str, str]]]:
    """The text without its remarks; and each row that had one, with it and without."""
    rows: list[tuple[str, str]] = []
    if not _has_marks(data) or not re.search(rb"[ \t][#%]", data):
        return data, rows

    def cut(line: re.Match[bytes]) -> bytes:
        found = next((match for match in remark.finditer(line[0]) if match[1]), None)
        if found is None:
            return line[0]
        kept = line[0][: found.start()]
        rows.append((line[0].decode(), kept.decode()))
        return kept

    return (_MARKED_ROW if b'"' in data else _MARKED_LINE).sub(cut, data), rows
