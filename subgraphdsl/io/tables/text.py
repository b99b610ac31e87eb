"""Delimited text to a table."""

import re
from dataclasses import replace
from itertools import zip_longest

from subgraphdsl.core.errors import DataError
from subgraphdsl.io.messages import option, show
from subgraphdsl.io.nodes.labels import factorize
from subgraphdsl.io.options import Options
from subgraphdsl.io.tables.cells import is_blank, is_numeral, text
from subgraphdsl.io.tables.comments import (
    are_rows,
    check_comments,
    commented_header,
    take_comments,
    usual_width,
    without_remarks,
)
from subgraphdsl.io.tables.declarations import edge_header, konect_header
from subgraphdsl.io.tables.delimiters import find_delimiter, split
from subgraphdsl.io.tables.parsing import Body, check_width
from subgraphdsl.io.tables.records import first_records, with_brackets_quoted
from subgraphdsl.io.tables.table import RawTable, trimmed
from subgraphdsl.io.tables.titles import Rows, count_titles, filled, is_header
from subgraphdsl.networks.limits import check_columns

_HINT = re.compile(rb'"?sep=([^\n"])"?[,;\t]*\n', re.IGNORECASE)  # for Excel
_ROW_NAME = re.compile(r'"[0-9]+"[,;\t ]+[^",;\t ]')
_ATTRIBUTES = re.compile(rb"\{(?:'[^\n]*)?\}[ \t]*$", re.MULTILINE)


def read_text(data: bytes, name: str, options: Options) -> RawTable | None:
    """From UTF-8 with Unix line ends. None if there are no rows."""
    delimiter = options.separator
    if hint := _HINT.match(data):
        data, delimiter = data[hint.end() :], delimiter or hint[1].decode()
    is_open = not data.endswith(b"\n")
    data = data + b"\n" if is_open else data
    whole = with_brackets_quoted(data)
    data, above, within = (whole, [], []) if options.comments is False else take_comments(whole)
    data = _without_blank_end(data)
    if not (lines := first_records(data)):
        return None
    delimiter = delimiter or find_delimiter([line for line, _ in lines], name)
    marked = above + within if options.comments is None else []
    if are_rows(marked, [line for line, _ in lines], data, delimiter):
        options.notes.add("lines that start with # or % were read as rows.", name)
        data, above, within = _without_blank_end(whole), [], []
        lines = first_records(data)
    check_columns(max(line.count(delimiter) for line, _ in lines) * (delimiter != " "), name)
    if all(_ATTRIBUTES.search(line.encode()) for line, _ in lines):
        data = _without_attributes(data, delimiter, name, options)
    if options.comments is not False:
        width = usual_width([line for line, _ in lines], delimiter)
        data = without_remarks(data, delimiter, width, name, options)

    pairs = [(split(line, delimiter), end) for line, end in first_records(data)]
    rows, ends = [row for row, _ in pairs if any(row)], [end for row, end in pairs if any(row)]
    if not rows:
        return None
    check_width(max(map(len, rows)), data, name)
    header = options.header
    declared = None if header or is_header(rows[0], rows[1:], options) else konect_header(above)
    if declared is not None:
        top, header, below, offset = edge_header(len(filled(rows[0]))), True, rows, 0
    elif above and (commented := commented_header(above[-1], rows, delimiter, options)):
        options.notes.add(f"the comment {show(above.pop())} was read as the header.", name)
        top, header, below, offset = commented, True, rows, 0
    else:
        start = count_titles(rows, name, options, spaced=delimiter == " ")
        top, below, offset = rows[start], rows[start + 1 :], ends[start] + 1
    check_comments(above + within, rows, data, delimiter, name, options)
    if is_open:
        _check_last_line(data, below, delimiter, name)
    body = _parse(data, offset, top, below, delimiter, name, options)
    top = [*top, *[""] * (len(body.columns) - len(top))]
    table = trimmed(RawTable(name, top, body.columns, header, body.respell, delimiter))
    return replace(
        table,
        has_sections=bool(within),
        is_open=is_open,
        declared=declared,
        quotes_row_names=all(_ROW_NAME.match(line) for line, _ in lines),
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
    spelled = frozenset(k for k, cells in enumerate(columns) if any(map(_is_spelled, cells[:-1])))
    decimal, exact = "," if has_commas else ".", bool(options.threshold)
    body = Body(name, data, start, delimiter, lengths, spelled, decimal, exact)
    if all(cells.dtype.kind in "OS" and is_blank(cells).any() for cells in body.columns):
        blank = rb"\n(?:[ \t%s]|\"\"|\xc2\xa0)++(?=\n)" % re.escape(delimiter.encode())
        shorter, n_blank = re.subn(blank, b"", b"\n" + data[start:])
        if n_blank:
            body = replace(body, data=shorter, start=0)
    if b'"' in data and len(body.columns[0]) < data.count(b"\n", start):
        _check_quotes(body, options)
    return body


def _is_spelled(cell: str) -> bool:
    """Whether parsing it as a number would fail, or lose a leading zero."""
    return not is_numeral(cell) or (cell[0] == "0" and cell[1:2].isdigit())


def _check_quotes(body: Body, options: Options) -> None:
    """A stray quotation mark swallows every row up to the next one."""
    for column in body.columns:
        for cell in map(text, factorize(column)[1]) if column.dtype.kind in "OS" else ():
            if body.delimiter in cell.partition("\n")[2]:
                note = f"the quoted cell {show(cell)} spans lines that could be rows. Check it."
                options.notes.add(note, body.name, doubt=True)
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


def _without_attributes(data: bytes, delimiter: str, name: str, options: Options) -> bytes:
    """networkx ends each row with a dictionary, as in: a b {'weight': 2}."""
    key = options.columns().get("weight", "weight")
    weight = re.compile(rb"'%s': (?:np\.\w+\()?'?([^,}')]+)" % re.escape(str(key).encode()))
    used = not options.declines("weight") and weight.search(data) is not None
    others = set(re.findall(rb"[{ ]'([^'\n]*)': ", data)) - {str(key).encode()}
    if others and not used and not options.declines("weight"):
        listed = ", ".join(sorted(other.decode() for other in others)[:5])
        note = f"ignored the attributes {listed}. If one is a weight, give {option('weight')}."
        options.notes.add(note, name, doubt=True)

    def value(attributes: re.Match[bytes]) -> bytes:
        if not used:
            return b""
        found = weight.search(attributes[0])
        return found[1] if found else b"1" if options.threshold is None else b"NA"

    header = delimiter.join(["source", "target", *[f'"{key}"'] * used])
    return f"{header}\n".encode() + _ATTRIBUTES.sub(value, data)
