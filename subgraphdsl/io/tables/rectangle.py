"""A table as the matrix of a bipartite network, whose shape does not tell where its labels are."""

from dataclasses import replace
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from subgraphdsl.core.errors import DataError
from subgraphdsl.io.messages import needs_option, option, show, some
from subgraphdsl.io.network import Network, node_name
from subgraphdsl.io.nodes.labels import node_index
from subgraphdsl.io.options import Options
from subgraphdsl.io.sources.matrices import dense_network
from subgraphdsl.io.sources.rectangles import unclear_layout
from subgraphdsl.io.tables import names
from subgraphdsl.io.tables.cells import is_binary, is_counter, numbers, objects, text
from subgraphdsl.io.tables.matrix import Margins, cell_values
from subgraphdsl.io.tables.table import RawTable

WIDEST_LIST = 8  # columns, if all hold numbers


def is_rectangle(table: RawTable, options: Options) -> bool:
    if options.columns() or not table.height:
        return False
    sample = objects([cell for row in table.sample for cell in row]).reshape(-1, table.width)
    values, is_text = (each.reshape(sample.shape) for each in numbers(sample.ravel()))
    mostly_text = is_text.mean(axis=0) > 0.5
    if mostly_text[1:4].any() or table.width == 2:
        return False  # the targets
    has_row_labels = mostly_text[0] and len(set(sample[:, 0])) == len(sample)
    if is_binary(values[:, 1:]) and len(sample) > 1:
        return True
    if ends := names.usual_ends(table.names):  # among columns A to Z, I and J are no ends
        is_lettered = all(len(name) <= 1 for name in table.names[1:])
        if not (is_lettered and (has_row_labels or min(ends) > 2)):
            return False
    if table.width > WIDEST_LIST:
        return True
    if any(names.is_role(name) for name in table.names[1:]):
        return False
    if has_row_labels and (not table.names[0] or table.is_short or table.width > 3):
        return True
    if table.width == 3 and table.names[0] and not has_row_labels and len(sample) > 3:
        return False
    if mostly_text[0] and not has_row_labels:
        return False
    raise unclear_layout(table.name)


def read_rectangle(table: RawTable, options: Options) -> Network:
    if table.is_short and table.header is not False and _has_words(table.names[:-1]):
        table = table.shifted()
    margins = _margins(table, options)
    values, is_text = cell_values(table, margins)
    rows = columns = None
    if margins.left:
        rows = node_index(chain(*table.columns(margins.top)[0].spellings()), table.name)
    if margins.top:
        columns = node_index(table.top[margins.left :], f"{table.name}, header")
    if is_text.any():
        i, j = map(int, np.argwhere(is_text)[0])
        column = table.columns(margins.top)[margins.left + j]
        raise needs_option(
            f"{table.name}: the cell in row {node_name(rows, i)}, column {node_name(columns, j)} "
            f"is {show(text([*column.first, *column.cells][i]))}, not a number. Correct it or, if "
            f"the rows are edges, give {option('layout', 'edges')}."
        )
    if not values.size:
        raise DataError(f"{table.name} has labels, but no cells. Check that it is whole.")
    return dense_network(values, table.name, replace(options, layout="matrix"), rows, columns)


def _has_words(cells: list[str]) -> bool:
    """Whether the cells could not all be values."""
    values, is_text = numbers(objects(cells))
    return bool(is_text.any()) or (len(set(cells)) == len(cells) > 2 and not is_binary(values))


def _margins(table: RawTable, options: Options) -> Margins:
    corner, top = table.names[0], numbers(objects(table.names[1:]))
    left = numbers(table.body[0])
    inner = numbers(objects([cell for row in table.sample for cell in row[1:]]))[0]
    corner_is_word = bool(numbers(objects([corner]))[1][0])
    has_top = table.header
    if has_top is None:
        has_top = bool(top[1].any()) or _numbers_are_labels(top[0], inner, not corner)
        has_top |= corner_is_word and not left[1].any()
        has_top |= not corner and _are_distinct(top[0]) and _could_be_labels(left[0])
    if left[1].any() or (has_top and not corner):
        if not has_top and table.header is None and _could_be_labels(top[0]):
            raise needs_option(
                f"{table.name}: the numbers in its first row ({some(table.names[1:])}) could be "
                f"labels or data. Give {option('header', True)} if they are labels, or "
                f"{option('header', False)}."
            )
        return Margins(has_top, left=True)
    is_titled = has_top and names.fold(corner) in names.NODE | names.INDEX | {"site", "plot"}
    has_left = _numbers_are_labels(left[0], inner, is_titled) or (
        has_top and not top[1].any() and corner_is_word
    )
    for is_read, values, side in ((has_top, top[0], "row"), (has_left, left[0], "column")):
        is_settled = side == "row" and table.header is not None
        if not is_read and not is_settled and _could_be_labels(values) and values.all():
            options.notes.add(
                f"its first {side} was read as data, but no number in it repeats. If they are "
                "labels, give the table labels on both sides, and leave its first cell blank.",
                table.name,
                doubt=True,
            )
    return Margins(has_top, has_left)


def _could_be_labels(values: NDArray) -> bool:
    return len(values) > 2 and _are_distinct(values)


def _are_distinct(values: NDArray) -> bool:
    """Whether they are whole numbers without repeats."""
    is_whole = bool((values % 1 == 0).all())
    return is_whole and len(np.unique(values)) == len(values)


def _numbers_are_labels(values: NDArray, inner: NDArray, is_marked: bool) -> bool:
    """Whole numbers without repeats, that count up, or are unlike the cells, or are marked so."""
    if not _could_be_labels(values):
        return False
    return is_marked or is_binary(inner) or (len(values) > 3 and is_counter(values))
