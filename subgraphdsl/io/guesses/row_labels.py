"""The labels of a matrix's rows, where they are not just its first column."""

import re

import numpy as np

from subgraphdsl.io.guesses.names import is_occasion, is_role, stem
from subgraphdsl.io.messages import some
from subgraphdsl.io.nodes.labels import as_index, canonical, match_columns
from subgraphdsl.io.notes import inform
from subgraphdsl.io.options import Options
from subgraphdsl.io.tables.cells import fold, is_binary, is_counter, is_numeral, number, numbers
from subgraphdsl.io.tables.table import RawTable
from subgraphdsl.networks.reading import Guess

_MOST_LEVELS = 4
_RANK = re.compile("(.*?)(class|order|family|genus|species|subspecies)")


def guess_two_mode_labels(table: RawTable, options: Options) -> Guess | None:
    """Several columns may label a bipartite matrix's rows together, as genus and species do."""
    if options.columns() or options.layout == "edges" or table.header is False or not table.height:
        return None
    is_text = table.sample_values[1]
    k = int(np.argmin(is_text.any(axis=0)))  # the first column of numbers
    front, rest = [fold(name) for name in table.names[:k]], table.names[k:]
    if k < 2 or len(rest) < 2 or is_text[:, k:].any() or not all(rest):
        return None
    if any(is_role(name) or is_occasion(stem(name)) for name in rest):
        return None
    if all(re.fullmatch("(unnamed[0-9])?", name) for name in front):
        reason = "They hold words and have no names, beside named columns of numbers."
    elif _are_ranks(front):
        reason = "They are ranks of one taxon, beside only numbers."
    else:
        return None
    inform(f"each row is labelled by its first {k} columns together.", table.name)
    return Guess("row_labels", list(range(k)), reason)


def _are_ranks(names: list[str]) -> bool:
    """Plant genus and plant species are, but plant species and bee species are two ends."""
    found = [_RANK.fullmatch(name) for name in names]
    return all(found) and len({x[1] for x in found if x}) == 1 and len(set(names)) == len(names)


def guess_unusual_labels(table: RawTable, options: Options) -> Guess | None:
    is_near_square = abs(table.width - table.height) <= _MOST_LEVELS and table.height > 1
    if not is_near_square or table.width < 4 or options.columns():
        return None
    return _several_levels(table) or _another_column(table)


def _guess(first: int, columns: list[int], reason: str) -> Guess:
    """The column that names the nodes goes first."""
    return Guess("row_labels", sorted(columns, key=lambda k: k != first), reason)


def _are_words(cells: list[str]) -> bool:
    return 2 * sum(number(cell) is None for cell in cells) > len(cells)


def _several_levels(table: RawTable) -> Guess | None:
    """Several rows of labels, and as many columns of them, such as ids and names."""
    corner, first_row = table.names[0], table.row_texts(1)
    has_first_label = table.names[1] == first_row[0] and table.names[1] not in ("", corner)
    if is_numeral(corner) or (has_first_label and not _are_words(first_row[2:])):
        return None
    for k in range(min(_MOST_LEVELS, table.width - 2, table.height), 1, -1):
        # pandas adds a row with the names of the levels.
        start = k + (not any(table.row_texts(k)[k:]))
        rows = [table.row_texts(i) for i in range(k)]
        if table.height + 1 - start != table.width - k:
            continue
        if any(is_numeral(cell) for row in rows for cell in row[:k]):
            continue
        levels = [row[k:] for row in rows]
        if any(level != table.column_texts(i)[start:] for i, level in enumerate(levels)):
            continue
        distinct = [level for level in levels if len(set(level)) == len(level)]
        joined = [" ".join(parts) for parts in zip(*levels, strict=True)]
        labels = max(distinct, key=_are_words, default=joined)
        inform(f"it has {k} rows and columns of labels. The nodes are {some(labels)}.", table.name)
        first = levels.index(labels) if distinct else 0
        return _guess(first, list(range(k)), "Its first rows repeat its first columns.")
    return None


def _another_column(table: RawTable) -> Guess | None:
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
        labels = table.column_texts(k)[1:]
        rows = as_index([canonical(label) for label in labels])
        if not rows.is_unique:
            continue
        is_named = match_columns(rows, table.top[block]) is not None
        if is_named or (k == last and _is_bare(table, block) and not is_numeral(table.names[1])):
            inform(f"the labels of its rows are in column {k} (from 0).", table.name)
            beside = sorted(set(range(table.width)) - set(range(table.width)[block]))
            return _guess(k, beside, "That column names the rows, and the others make a square.")
    if n_spare == 2 and not table.header and _is_bare(table, slice(0, last)):  # and no header
        return _guess(last, [last], "Its last column holds words, and the others make a square.")
    return None


def _is_margin(table: RawTable, k: int) -> bool:
    """Whether a column holds words, or numbers the rows."""
    values, is_text = numbers(table.body[k])
    return bool(is_text.mean() > 0.5) or (len(values) > 2 and is_counter(values))


def _is_bare(table: RawTable, block: slice) -> bool:
    """Whether the block holds only 0 and 1, and the last column only words."""
    values, is_text = (each[:, block] for each in table.sample_values)
    return is_binary(values) and not is_text.any() and _are_words([x[-1] for x in table.sample])
