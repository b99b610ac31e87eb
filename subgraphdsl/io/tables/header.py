"""Whether the top row of an edge list is a header or an edge."""

import numpy as np
from numpy.typing import NDArray

from subgraphdsl.io.messages import needs_option, option, some
from subgraphdsl.io.nodes.labels import canonical
from subgraphdsl.io.options import Options
from subgraphdsl.io.tables.cells import is_numeral, number, pattern
from subgraphdsl.io.tables.names import given_names, is_automatic, is_column_word, stem, usual_ends
from subgraphdsl.io.tables.table import RawTable


def has_header(table: RawTable, options: Options) -> bool:
    if table.header is not None:
        return table.header
    if given_names(options):
        return True
    answer = _weigh(table, options)
    if answer is None:
        raise needs_option(
            f"{table.name}: its first row ({some(table.names)}) could be a header or an edge. "
            f"Give {option('header', True)} or {option('header', False)}."
        )
    if answer and not usual_ends(table.names):
        options.notes.add(f"the first row ({some(table.names)}) was read as a header.", table.name)
    return answer


def _weigh(table: RawTable, options: Options) -> bool | None:
    """None where the evidence is lacking or mixed."""
    names = table.names
    rows = [row for row in table.sample if row != names]
    below = [{row[k] for row in rows} - {""} for k in range(table.width)]
    words = [k for k, name in enumerate(names) if _is_word(name)]
    if not words:
        return _weigh_numbers(table, below, options)

    has_numbers = any(map(is_numeral, names))
    patterns = {pattern(cell) for cells in below for cell in cells}
    alike = [k for k in words if pattern(names[k]) in patterns]
    over_numbers = [k for k in words if below[k] and not any(map(_is_word, below[k]))]
    familiar = [k for k in words if is_column_word(names[k]) and k not in alike]
    ends = usual_ends(names) or ((0, 1) if all(map(is_automatic, names)) else None)
    if ends and not has_numbers:
        # gene1 and gene2 may head a list of gene3 and gene4, or start it.
        telling = set(over_numbers + familiar) or not set(ends) & set(alike)
        return True if telling else None
    if recurring := [k for k in words if _recurs(table, k, below)]:
        return None if familiar and not {0, 1} <= {*alike, *recurring} - {*familiar} else False
    if has_numbers:
        return True if ends and not alike else None if familiar else False
    if len(words) > 1 and over_numbers and not alike:
        return True
    is_series = len({stem(names[k]) for k in words if k not in alike}) < len(words) - len(alike)
    if len(familiar) + is_series > 1 or (not names[0] and table.width > 2):
        return True
    if len(alike) == len(words) or (not rows and not familiar):
        return False
    coded = len(rows) > 2 and len(patterns) <= table.width and all("9" in p for p in patterns)
    return True if coded and len(words) > 1 and not alike else None


def _is_word(cell: str) -> bool:
    return number(cell) is None or (len(cell) == 1 and cell.isalpha())


def _weigh_numbers(table: RawTable, below: list[set[str]], options: Options) -> bool | None:
    """pandas heads unnamed columns with 0, 1, ..., and 0-1 is a common first edge."""
    counted = [str(k) for k in range(table.width)]
    if table.names == ["", *counted[:-1]] and table.width > 2:
        return True
    if table.names != counted or table.delimiter == " " or not table.height:
        return False
    if not any(map(is_numeral, below[0] | below[1])):
        return True
    if not any(_holds(cells, 0).any() for cells in table.body[:2]) and table.height > 20:
        return None
    options.notes.add(
        f"the first row ({', '.join(counted)}) was read as an edge, but pandas writes such a "
        f"header. Give {option('header', True)} or {option('header', False)}.",
        table.name,
        doubt=True,
    )
    return False


def _recurs(table: RawTable, k: int, below: list[set[str]]) -> bool:
    """Whether a cell of the top row comes again as a label, other than in a copy of that row."""
    kin = [j for j in range(table.width) if j == k or j + k == 1 or below[j] & below[k]]
    if any(table.names[k] in below[j] for j in kin):
        return True
    found = np.logical_or.reduce([_holds(table.body[j], table.top[k]) for j in kin])
    if not found.any():
        return False
    return bool((found & ~repeats_top(table)).any())


def _holds(cells: NDArray, label: object) -> NDArray[np.bool_]:
    if cells.dtype.kind == "S":
        return cells == str(label).encode()
    if cells.dtype == object:
        return (cells == label) | (cells == str(label))
    form = canonical(label)
    return cells == form if type(form) is int else np.zeros(len(cells), dtype=bool)


def repeats_top(table: RawTable) -> NDArray[np.bool_]:
    """Which rows are copies of the top one, as where files were joined."""
    same = np.ones(table.height, dtype=bool)
    for cells, name in zip(table.body, table.names, strict=True):
        if name and same.any():
            same &= _holds(cells, name)
    return same
