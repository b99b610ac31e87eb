"""Delimited text to a table, in a stated dialect."""

import re
from dataclasses import dataclass, replace
from itertools import zip_longest

from subgraphdsl.core.errors import DataError
from subgraphdsl.io.messages import show
from subgraphdsl.io.nodes.labels import factorize
from subgraphdsl.io.notes import warn
from subgraphdsl.io.options import Options
from subgraphdsl.io.tables.cells import filled, is_blank, is_numeral, text
from subgraphdsl.io.tables.comments import take_comments, take_remarks
from subgraphdsl.io.tables.parsing import Body
from subgraphdsl.io.tables.records import Rows, first_records, split, with_brackets_quoted
from subgraphdsl.io.tables.table import Declared, RawTable, trimmed

ATTRIBUTES = re.compile(rb"\{(?:'[^\n]*)?\}[ \t]*$", re.MULTILINE)  # a b {'weight': 2}
_HINT = re.compile(rb'"?sep=([^\n"])"?[,;\t]*\n', re.IGNORECASE)  # for Excel
_ROW_NAME = re.compile(r'"[0-9]+"[,;\t ]+[^",;\t ]')


@dataclass(frozen=True)
class Dialect:
    """How a text is cut into cells."""

    delimiter: str = ""
    comments: bool = True  # lines that start with # or % are skipped
    remarks: re.Pattern[bytes] | None = None  # the comments that are cut from the ends of rows
    attribute: str | None = None  # if networkx's attributes end each row: the one to keep, or ""
    titles: int = 0  # rows above the table
    names: tuple[str, ...] | None = None  # a header that comes from the comments
    declared: Declared | None = None


@dataclass(frozen=True, eq=False)
class Cleaned:
    """The rows of a text, and the lines of comment that were above and within them."""

    data: bytes
    above: list[str]
    within: list[str]

    def lines(self) -> list[str]:
        return [line for line, _ in first_records(self.data)]

    def rows(self, delimiter: str) -> tuple[list[list[str]], list[int]]:
        """The first rows that are not blank, and where each ends."""
        pairs = [(split(line, delimiter), end) for line, end in first_records(self.data)]
        return [row for row, _ in pairs if any(row)], [end for row, end in pairs if any(row)]


class Text:
    """UTF-8 with Unix line ends. A large one is cleaned once, for the guesses and the reader."""

    def __init__(self, data: bytes, name: str, options: Options) -> None:
        self.name, self.options, self.delimiter = name, options, options.separator
        if hint := _HINT.match(data):
            data, self.delimiter = data[hint.end() :], self.delimiter or hint[1].decode()
        self.is_open = not data.endswith(b"\n")
        self._data = with_brackets_quoted(data + b"\n" if self.is_open else data)
        self._cleaned: dict[tuple, Cleaned] = {}

    def cleaned(self, dialect: Dialect) -> Cleaned:
        key = dialect.comments, dialect.attribute, dialect.remarks
        if key not in self._cleaned:
            self._cleaned[key] = self._clean(dialect)
        return self._cleaned[key]

    def _clean(self, dialect: Dialect) -> Cleaned:
        if dialect.remarks is not None:
            before = self.cleaned(replace(dialect, remarks=None))
            return replace(before, data=take_remarks(before.data, dialect.remarks)[0])
        if dialect.attribute is not None:
            before = self.cleaned(replace(dialect, attribute=None))
            return replace(before, data=_without_attributes(before.data, dialect, self.options))
        data, above, within = (
            take_comments(self._data) if dialect.comments else (self._data, [], [])
        )
        return Cleaned(_without_blank_end(data), above, within)


def parse_text(source: Text, dialect: Dialect, options: Options) -> RawTable:
    cleaned, delimiter, name = source.cleaned(dialect), dialect.delimiter, source.name
    rows, ends = cleaned.rows(delimiter)
    if dialect.names is None:
        top, *below = rows[dialect.titles :]
        header, offset = options.header, ends[dialect.titles] + 1
    else:
        top, below, header, offset = list(dialect.names), rows, True, 0
    if source.is_open:
        _check_last_line(cleaned.data, below, delimiter, name)
    body = _parse(cleaned.data, offset, top, below, delimiter, name, options)
    top = [*top, *[""] * (len(body.columns) - len(top))]
    lines = source.cleaned(Dialect(comments=dialect.comments)).lines()
    return replace(
        trimmed(RawTable(name, top, body.columns, header, body.respell, delimiter)),
        has_sections=bool(cleaned.within),
        is_open=source.is_open,
        declared=dialect.declared,
        quotes_row_names=all(map(_ROW_NAME.match, lines)),
    )


def _without_blank_end(data: bytes) -> bytes:
    """Rows of bare separators would turn every column into text, which takes longer."""
    tail = data[-(2**16) :]
    n_blank = len(tail) - len(tail.rstrip(b" \t,;\n"))
    return data[: data.find(b"\n", len(data) - n_blank) + 1]


def _parse(
    data: bytes, start: int, top: list[str], rows: Rows, delimiter: str, name: str, options: Options
) -> Body:
    cells = [cell for row in rows for cell in row]
    _check_thousands(cells, delimiter, name, options)
    has_commas = delimiter != "," and any("," in cell and is_numeral(cell) for cell in cells)
    width = max(map(len, [top, *rows]))
    columns = list(zip_longest(*rows, [""] * width, fillvalue=""))
    lengths = {k: len(max(cells, key=len).encode()) for k, cells in enumerate(columns)}
    words = set(filter(_is_spelled, {cell for cells in columns for cell in cells[:-1]}))
    spelled = frozenset(k for k, cells in enumerate(columns) if not words.isdisjoint(cells[:-1]))
    decimal, exact = "," if has_commas else ".", bool(options.threshold)
    body = Body(name, data, start, delimiter, lengths, spelled, decimal, exact)
    if all(cells.dtype.kind in "OS" and is_blank(cells).any() for cells in body.columns):
        blank = rb"\n(?:[ \t%s]|\"\"|\xc2\xa0)++(?=\n)" % re.escape(delimiter.encode())
        shorter, n_blank = re.subn(blank, b"", b"\n" + data[start:])
        if n_blank:
            body = replace(body, data=shorter, start=0)
    if b'"' in data and len(body.columns[0]) < data.count(b"\n", start):
        _check_quotes(body)
    return body


def _is_spelled(cell: str) -> bool:
    """Whether parsing it as a number would fail, or lose a leading zero."""
    return not is_numeral(cell) or (cell[0] == "0" and cell[1:2].isdigit())


def _check_quotes(body: Body) -> None:
    """A stray quotation mark swallows every row up to the next one."""
    for column in body.columns:
        for cell in map(text, factorize(column)[1]) if column.dtype.kind in "OS" else ():
            if body.delimiter in cell.partition("\n")[2]:
                note = f"the quoted cell {show(cell)} spans lines that could be rows. Check it."
                warn(note, body.name)
                return


def _check_thousands(cells: list[str], delimiter: str, name: str, options: Options) -> None:
    if options.threshold is None or options.threshold < 1:
        return  # 1,234 is an edge either way
    mark = "." if delimiter == ";" else ","
    marked = [cell for cell in cells if mark in cell and is_numeral(cell)]
    if marked and all(re.fullmatch(r"-?[1-9][0-9]{0,2}[.,][0-9]{3}", cell) for cell in marked):
        raise DataError(
            f"{name}: in {show(marked[0])}, {mark!r} could mark decimals or thousands. "
            "Save it with commas between cells, decimal points and no thousands separators."
        )


def _check_last_line(data: bytes, rows: Rows, delimiter: str, name: str) -> None:
    """A last line with no line end, and with fewer cells than all the others, was cut off."""
    line = data[data.rfind(b"\n", 0, -1) + 1 : -1].decode()
    cells, widths = split(line, delimiter), {len(filled(row)) for row in rows[:-1]}
    if any(cells) and len(widths) == 1 and len(cells) < min(widths):
        raise DataError(
            f"{name} looks truncated: its last line, {show(line)}, stops short of the others. "
            "Save or copy the file again."
        )


def attribute_value(key: str) -> re.Pattern[bytes]:
    return re.compile(rb"'%s': (?:np\.\w+\()?'?([^,}')]+)" % re.escape(key.encode()))


def _without_attributes(data: bytes, dialect: Dialect, options: Options) -> bytes:
    """With a header, and a column for the one attribute that is kept."""
    key, names = dialect.attribute, ["source", "target"]
    if key:
        value, absent = attribute_value(key), b"1" if options.threshold is None else b"NA"
        data = ATTRIBUTES.sub(lambda row: x[1] if (x := value.search(row[0])) else absent, data)
        names.append(f'"{key}"')
    else:
        data = ATTRIBUTES.sub(b"", data)
    return f"{dialect.delimiter.join(names)}\n".encode() + data
