"""Matrices with labels in unusual places, put into the usual form: one row, one first column."""

from dataclasses import replace

import numpy as np

from subgraphdsl.io.messages import some
from subgraphdsl.io.nodes.labels import as_index, canonical, match_columns
from subgraphdsl.io.options import Options
from subgraphdsl.io.tables.cells import (
    is_binary,
    is_counter,
    is_numeral,
    number,
    numbers,
    objects,
    text,
)
from subgraphdsl.io.tables.table import RawTable

_MOST_LEVELS = 4


def with_usual_margins(table: RawTable, options: Options) -> RawTable:
    is_near_square = abs(table.width - table.height) <= _MOST_LEVELS and table.height > 1
    if not is_near_square or table.width < 4 or options.columns():
        return table
    return _one_level(table, options) or _labels_first(table, options) or table


def _row(table: RawTable, i: int) -> list[str]:
    return table.names if i == 0 else [text(cells[i - 1]) for cells in table.body]


def _column(table: RawTable, k: int) -> list[str]:
    return [table.names[k], *map(text, table.spelled(k))]


def _are_words(cells: list[str]) -> bool:
    return 2 * sum(number(cell) is None for cell in cells) > len(cells)


def _one_level(table: RawTable, options: Options) -> RawTable | None:
    """Several rows of labels, and as many columns of them, such as ids and names."""
    corner = table.names[0]
    has_first_label = table.names[1] == table.sample[0][0] and table.names[1] not in ("", corner)
    if is_numeral(corner) or (has_first_label and not _are_words(table.sample[0][2:])):
        return None
    for k in range(min(_MOST_LEVELS, table.width - 2, table.height), 1, -1):
        # pandas adds a row with the names of the levels.
        start = k + (not any(_row(table, k)[k:]))
        rows = [_row(table, i) for i in range(k)]
        if table.height + 1 - start != table.width - k:
            continue
        if any(is_numeral(cell) for row in rows for cell in row[:k]):
            continue
        levels = [row[k:] for row in rows]
        if any(level != _column(table, i)[start:] for i, level in enumerate(levels)):
            continue
        distinct = [level for level in levels if len(set(level)) == len(level)]
        joined = [" ".join(parts) for parts in zip(*levels, strict=True)]
        labels = max(distinct, key=_are_words, default=joined)
        note = f"it has {k} rows and columns of labels. The nodes are {some(labels)}."
        options.notes.add(note, table.name)
        body = [objects(labels), *(cells[start - 1 :] for cells in table.body[k:])]
        return replace(table, top=["", *labels], body=body, header=True, respell=None)
    return None


def _labels_first(table: RawTable, options: Options) -> RawTable | None:
    """The rows' labels may be in the last column, or beside row numbers or other names."""
    n, last = table.height, table.width - 1
    n_spare = table.width - n
    places = [(last, slice(0, last))] if n_spare == 1 else []
    if n_spare > 1 and all(_is_margin(table, k) for k in range(n_spare)):
        places += [(k, slice(n_spare, None)) for k in range(n_spare)]
    if n_spare == 2 and is_counter(numbers(table.body[0])[0]):
        places.append((last, slice(1, last)))
    for k, block in places:
        if k == last and not _is_margin(table, k) and is_numeral(table.names[k]):
            continue
        labels = _column(table, k)[1:]
        rows = as_index([canonical(label) for label in labels])
        if not rows.is_unique:
            continue
        is_named = match_columns(rows, table.top[block]) is not None
        if is_named or (k == last and _is_bare(table, block) and not is_numeral(table.names[1])):
            options.notes.add(f"the labels of its rows are in column {k} (from 0).", table.name)
            body = [objects(labels), *table.body[block]]
            return replace(table, top=["", *table.top[block]], body=body, header=True, respell=None)
    if n_spare == 2 and not table.header and _is_bare(table, slice(0, last)):  # and no header
        top, body = [table.top[last], *table.top[:last]], [table.body[last], *table.body[:last]]
        return replace(table, top=top, body=body, respell=None)
    return None


def _is_margin(table: RawTable, k: int) -> bool:
    """Whether a column holds words, or numbers the rows."""
    values, is_text = numbers(table.body[k])
    return bool(is_text.mean() > 0.5) or (len(values) > 2 and is_counter(values))


def _is_bare(table: RawTable, block: slice) -> bool:
    """Whether the block holds only 0 and 1, and the last column only words."""
    values, is_text = numbers(objects([cell for row in table.sample for cell in row[block]]))
    return is_binary(values) and not np.any(is_text) and _are_words([x[-1] for x in table.sample])
