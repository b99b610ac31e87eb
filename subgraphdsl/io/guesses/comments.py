"""Comments in text tables, told from labels that hold # or %."""

import re
from collections.abc import Sequence
from statistics import mode

from subgraphdsl.core.arguments import option
from subgraphdsl.io.guesses.header import HEADER, FirstRow
from subgraphdsl.io.guesses.names import (
    NEGATION,
    REPLICATE,
    UNIT,
    WEIGHT,
    has_column_word,
    one_way_pairs,
)
from subgraphdsl.io.guesses.titles import is_header
from subgraphdsl.io.messages import count, needs_option, show
from subgraphdsl.io.notes import add_note, warn
from subgraphdsl.io.options import Options
from subgraphdsl.io.tables.cells import filled, fold, is_numeral, number
from subgraphdsl.io.tables.comments import SPACED_REMARK, take_remarks
from subgraphdsl.io.tables.records import Rows, split
from subgraphdsl.io.tables.table import from_rows

_MOST_TESTED = 20  # lines, for each of which the whole text is searched


def _is_a_cell(cell: str, data: bytes, delimiter: str, *, last: bool = True) -> bool:
    """Whether the text has this as a whole cell. `last` allows it at the end of a row."""
    mark = r"[ \t]" if delimiter == " " else re.escape(delimiter)
    after = rf'"? *(?:{mark}|\n)' if last else rf'"? *{mark}'
    before = re.compile(rf'(?:^|{mark}|\n) *"?\Z'.encode())
    return any(
        before.search(data, max(found.start() - 8, 0), found.start())
        for found in re.finditer((re.escape(cell) + after).encode(), data)
    )


def are_rows(comments: Sequence[str], lines: Sequence[str], data: bytes, delimiter: str) -> bool:
    """Whether all that starts with # or % has a row's shape, and starts with a label in use."""
    if len(lines) < 2 or not all(re.match(r"[#%][^\s#%]", line) for line in comments):
        return False

    def cells(line: str) -> list[str]:
        return split(re.sub(r"\{.*\}\s*$", "{}", line), delimiter)

    rows = [cells(line) for line in comments[:_MOST_TESTED]]
    if any(len(row) != len(cells(lines[-1])) for row in rows):
        return False
    return any(_is_a_cell(row[0], data, delimiter) for row in rows)


def _usual_width(lines: Sequence[str], delimiter: str) -> int:
    """The commonest number of cells, without whatever may be a comment."""
    bare = (SPACED_REMARK.sub(lambda x: b"" if x[1] else x[0], line.encode()) for line in lines)
    return max(mode(len(filled(split(line.decode(), delimiter))) for line in bare), 2)


def has_remarks(data: bytes, lines: Sequence[str], delimiter: str, name: str) -> bool:
    """Whether comments end some rows. By default they need a space after the mark."""
    marked = take_remarks(data, SPACED_REMARK)[1]
    rows = [(split(whole, delimiter), split(kept, delimiter)) for whole, kept in marked]
    if not rows or min(len(filled(kept)) for _, kept in rows) < _usual_width(lines, delimiter):
        return False  # any mark is inside a row, so it is part of a label
    # Where the row is whole either way, the other cells must tell.
    open_cases = [
        (whole[-1], kept[-1])
        for whole, kept in rows
        if len(whole) == len(kept) and not is_numeral(kept[-1])
    ][:_MOST_TESTED]
    if any(_is_a_cell(whole, data, delimiter, last=False) for whole, _ in open_cases):
        return False
    is_node = [_is_a_cell(kept, data, delimiter) for _, kept in open_cases]
    if len(open_cases) == len(rows[:_MOST_TESTED]) and not any(is_node):
        warn(
            f"# or % was read as part of a label, as in {show(open_cases[0][0])}. Give "
            f"{option('comments', True)} if it starts a comment; {option('comments', False)} "
            "confirms that it does not.",
            name,
        )
        return False
    add_note(
        f"text after # or % was read as a comment; {option('comments', True)} confirms it, and "
        f"{option('comments', False)} keeps it as part of a label.",
        name,
        doubt=bool(open_cases),
    )
    return True


def commented_header(line: str, rows: Rows, delimiter: str, options: Options) -> list[str] | None:
    """The names in the comment just above a table, as NumPy and SNAP write a header."""
    if options.header is False or is_header(rows[0], rows[1:], options):
        return None
    width = len(filled(rows[-1]))
    bare = line.lstrip("#%").lstrip(" ")
    for cells in (split(bare, delimiter), split(bare, " ")):
        names = filled(cells)
        if len(names) not in (width, width - 1) or len(set(names)) < len(names):
            continue
        if is_header(cells, rows, options) and (len(names) == width or len(rows) >= width - 1):
            return cells
        if len(names) == width > 2 and any(fold(name) in WEIGHT | REPLICATE for name in names):
            return cells
        is_matrix = len(names) == width >= max(3, len(rows))
        is_matrix &= all(number(cell) is not None for row in rows[:2] for cell in row)
        if is_matrix and not _is_prose(names, cells, bare, delimiter):
            return cells
    for mark in (delimiter, " "):
        if _names_columns(cells := split(bare, mark), rows, mark):
            return cells
    return None


def _names_columns(cells: list[str], rows: Rows, delimiter: str) -> bool:
    """Whether a comment, cut as the rows are, would be their header if it had no mark."""
    is_shaped = all(cells) and len(set(cells)) == len(cells) == max(map(len, rows)) > 1
    if not is_shaped or set(cells) & {cell for row in rows for cell in row}:
        return False
    if any(map(is_numeral, cells)) or _starts_with_header(rows):
        return False
    is_backwards = (1, 0) in one_way_pairs(cells)
    has_flags = len(cells) == 3 and all(row[2:] in (["0"], ["1"]) for row in rows)
    if has_flags and not is_backwards and fold(cells[2]) not in NEGATION | UNIT:
        return False  # with no name, they say which rows are edges; with one, the user is asked
    if one_way_pairs(cells):
        return True
    if delimiter == " ":  # any short remark has the right shape, so only a pair of ends tells
        return cells[0][:-1] == cells[1][:-1]
    if sum(map(has_column_word, cells)) > 1:
        return True
    # Prose has commas too, and would give a name to a third column of weights.
    is_prose = delimiter == "," and any(" " in cell for cell in cells)
    return not is_prose and len(cells) != 3 and _starts_with_header([cells, *rows])


def _starts_with_header(rows: Rows) -> bool:
    return HEADER.first_that_holds(FirstRow(from_rows("", rows, None))).answer is True


def _is_prose(names: list[str], cells: list[str], line: str, delimiter: str) -> bool:
    """A few words above a small matrix are more likely a remark than its labels."""
    if delimiter != " ":
        return cells != split(line, delimiter)
    alike = len({re.sub("[0-9]+", "", name) for name in names}) == 1
    return len(names) < 12 and not alike and max(map(len, names)) > 1


def check_comments(
    comments: Sequence[str], rows: Rows, data: bytes, delimiter: str, name: str
) -> None:
    """Speak up if what was skipped could be rows whose first label starts with # or %."""
    width = len(filled(rows[-1]))
    like_rows = [
        line
        for line in comments
        if re.match(r"[#%][^\s#%]", line)
        and (len(filled(split(line, delimiter))) == width or line.endswith("}"))
    ]
    if not like_rows:
        return
    cure = f"{option('comments', False)} if # and % are part of labels"
    gap = r"[ \t]" if delimiter == " " else re.escape(delimiter) + " *"
    known = {cell for row in rows for cell in row}
    # In a row that was commented out, what follows the mark is a node.
    tagged = [
        cells
        for cells in (split(line[1:], delimiter) for line in like_rows[:100])
        if cells[1:2] and cells[1] in known and cells[0] not in known and not is_numeral(cells[0])
    ]
    if tagged or re.search(rf'{gap}"?{like_rows[0][0]}[^\s#%]'.encode(), data):
        raise needs_option(
            f"{name}: the line {show(like_rows[0])} could be a comment or a row. "
            f"Give {cure}, or {option('comments', True)} if they start comments."
        )
    add_note(
        f"skipped {count(len(like_rows), 'comment')} that could be rows, such as "
        f"{show(like_rows[0])}. Give {cure}.",
        name,
        doubt=not all(is_numeral(cell) for row in rows[1:] for cell in filled(row)),
    )
