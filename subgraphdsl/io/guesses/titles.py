"""Where a table starts, under whatever title it has."""

from collections.abc import Sequence
from statistics import mode

from subgraphdsl.core.arguments import option
from subgraphdsl.io.guesses.names import given_names, usual_ends
from subgraphdsl.io.messages import needs_option, show
from subgraphdsl.io.nodes.labels import r_name
from subgraphdsl.io.notes import guessed, inform
from subgraphdsl.io.options import Options
from subgraphdsl.io.tables.cells import filled, fold, is_numeral, number, pattern
from subgraphdsl.io.tables.records import Rows

MOST_TITLES = 12


def count_titles(rows: Rows, name: str, options: Options, *, spaced: bool = False) -> int:
    """How many of the first rows, none of them blank, stand above the table."""
    start = _find_start(rows, options, spaced) if options.titles is None else options.titles
    if start >= len(rows):
        raise needs_option(f"{name}: {option('titles', start)} leaves no table. Check it.")
    if start:
        title = show(" ".join(filled(rows[0])))
        more = f" and {start - 1} more" if start > 1 else ""
        inform(f"skipped the line {title}{more} above the table, as a title.", name)
    if start and options.titles is None:
        guessed(name, "titles", start, "What stands above the table is unlike its rows.")
    return start


def _find_start(rows: Rows, options: Options, spaced: bool) -> int:
    start = 0
    while start < min(MOST_TITLES, len(rows) - 1) and _is_title(rows[start:], spaced):
        start += 1
    for k in range(start, min(MOST_TITLES, len(rows))):
        if k > start and not spaced and _continues_header(rows[k - 1], rows[k], options):
            break
        if is_header(rows[k], rows[k + 1 :], options):
            return k
        if _is_data(rows[k], rows[k + 1 :]):
            break
    return start


def _continues_header(above: Sequence[str], row: Sequence[str], options: Options) -> bool:
    """In a matrix, a full row is never a title, whatever the row under it looks like."""
    is_full = len(filled(above)) >= max(len(filled(row)) - 1, 4)
    return is_full and not is_header(row, [], options)


def is_header(row: Sequence[str], below: Rows, options: Options) -> bool:
    """Whether a row plainly names the columns of an edge list or of a matrix."""
    cells = filled(row)
    if len(cells) < 2:
        return False
    given = set(map(fold, given_names(options)))
    if given and given <= set(map(fold, cells)):
        return True
    if ends := usual_ends(cells):
        # Among nodes g, h, i and j, a row of i and j is an edge.
        return pattern(cells[ends[0]]) not in _patterns(below)
    return _heads_matrix(set(cells), [filled(other) for other in below[:20]])


def _heads_matrix(names: set[str], below: Rows) -> bool:
    labels = {row[0] for row in below}
    return (
        len(names) >= len(labels) == len(below) > 2
        and all(label in names or r_name(label) in names for label in labels)
        and all(number(cell) is not None for row in below for cell in row[1:3])
    )


def _is_data(row: Sequence[str], below: Rows) -> bool:
    """Whether it must not be skipped, even above a header."""
    cells = filled(row)
    return len(cells) > 1 and all(
        is_numeral(c) or pattern(c) in _patterns(below) for c in cells[:2]
    )


def _is_title(rows: Rows, spaced: bool) -> bool:
    row, below = rows[0], rows[1:]
    cells, width = filled(row), mode(len(filled(other)) for other in below)
    if all(number(cell) is not None for cell in cells):
        return False
    if len(cells) == 1:
        margin = min(next(k for k, cell in enumerate(other) if cell) for other in below)
        return (
            width > 1
            and row.index(cells[0]) <= margin
            and pattern(cells[0]) not in _patterns(below)
        )
    # Spaces cut a title into words, which shows only above numbers.
    last = below[-1]
    return (
        spaced
        and all(map(is_numeral, last))
        and len(cells) not in (width - 1, width, max(map(len, below)))
        and not usual_ends(cells)
    )


def _patterns(rows: Rows) -> set[str]:
    return {pattern(cell) for row in rows for cell in row[:5]}
