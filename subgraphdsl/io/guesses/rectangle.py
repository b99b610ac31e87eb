"""A bipartite network's table, whose shape tells neither its layout nor where its labels are."""

import numpy as np
from numpy.typing import NDArray

from subgraphdsl.core.arguments import option
from subgraphdsl.io.guesses import names
from subgraphdsl.io.guesses.layout import WIDEST_LIST
from subgraphdsl.io.messages import needs_option, some
from subgraphdsl.io.notes import warn
from subgraphdsl.io.options import Options
from subgraphdsl.io.sources.rectangles import unclear_layout
from subgraphdsl.io.tables.cells import fold, is_binary, is_counter, numbers, objects
from subgraphdsl.io.tables.matrix import Margins
from subgraphdsl.io.tables.table import RawTable
from subgraphdsl.networks.reading import Guess


def guess_two_mode_layout(table: RawTable, options: Options) -> Guess:
    if options.columns():
        return Guess("layout", "edges", "The options give roles to its columns.")
    if not table.height:
        return Guess("layout", "edges", "It has one row.")
    values, is_text = table.sample_values
    holds_words = is_text.mean(axis=0) > 0.5
    has_row_labels = holds_words[0] and len({row[0] for row in table.sample}) == len(values)
    ends = names.usual_ends(table.names)
    is_lettered = all(len(name) <= 1 for name in table.names[1:])
    if ends and is_lettered and (has_row_labels or min(ends) > 2):
        ends = None  # among columns A to Z, I and J are no ends
    is_named = has_row_labels and (not table.names[0] or table.is_short or table.width > 3)
    is_long = table.width == 3 and table.names[0] and len(values) > 3
    for holds, layout, reason in [
        (table.width == 2, "edges", "It has two columns."),
        (holds_words[1:4].any(), "edges", "A column other than the first holds words."),
        (is_binary(values[:, 1:]) and len(values) > 1, "matrix", "Its columns hold 0 and 1."),
        (ends, "edges", "Its first row has usual names for the two ends of an edge."),
        (table.width > WIDEST_LIST, "matrix", "It has more columns than an edge list would."),
        (any(map(names.is_role, table.names[1:])), "edges", "A column is named as in edge lists."),
        (is_named, "matrix", "Each row has a name of its own, and then only numbers."),
        (is_long and not has_row_labels, "edges", "It has three columns, and more rows."),
        (holds_words[0] and not has_row_labels, "edges", "Names repeat in its first column."),
    ]:
        if holds:
            return Guess("layout", layout, reason)
    raise unclear_layout(table.name)


def has_short_header(table: RawTable) -> bool:
    """Whether the first row is one cell short, and its cells could not all be values."""
    cells = table.names[:-1]
    if not table.is_short or table.header is False:
        return False
    values, is_text = numbers(objects(cells))
    return bool(is_text.any()) or (len(set(cells)) == len(cells) > 2 and not is_binary(values))


def rectangle_margins(table: RawTable, has_left: bool | None) -> Margins:
    """`has_left` is what the options say of the first column."""
    corner, inner = table.names[0], table.sample_values[0][:, 1:]
    corner_is_word = bool(numbers(objects([corner]))[1][0])
    (top, top_is_text), (left, left_is_text) = (
        numbers(objects(table.names[1:])),
        numbers(table.body[0]),
    )
    has_top = table.header
    if has_top is None:
        has_top = bool(top_is_text.any()) or _numbers_are_labels(top, inner, not corner)
        has_top |= corner_is_word and not left_is_text.any()
        has_top |= not corner and _are_distinct(top) and _could_be_labels(left)
    top_is_open = not has_top and table.header is None and _could_be_labels(top)
    if has_left is None and (left_is_text.any() or (has_top and not corner)):
        has_left = True
    if has_left and top_is_open:
        raise needs_option(
            f"{table.name}: the numbers in its first row ({some(table.names[1:])}) could be "
            f"labels or data. Give {option('header', True)} if they are labels, or "
            f"{option('header', False)}."
        )
    if top_is_open and top.all():
        _warn_of_labels("row", table.name)
    if has_left is None:
        is_titled = has_top and fold(corner) in names.NODE | names.INDEX | {"site", "plot"}
        has_left = _numbers_are_labels(left, inner, is_titled)
        has_left |= has_top and not top_is_text.any() and corner_is_word
        if not has_left and _could_be_labels(left) and left.all():
            _warn_of_labels("column", table.name)
    return Margins(has_top, has_left)


def _warn_of_labels(side: str, where: str) -> None:
    warn(
        f"its first {side} was read as data, but no number in it repeats. If they are "
        "labels, give the table labels on both sides, and leave its first cell blank.",
        where,
    )


def _could_be_labels(values: NDArray) -> bool:
    return len(values) > 2 and _are_distinct(values)


def _are_distinct(values: NDArray) -> bool:
    """Whether they are whole numbers without repeats."""
    return bool((values % 1 == 0).all()) and len(np.unique(values)) == len(values)


def _numbers_are_labels(values: NDArray, inner: NDArray, is_marked: bool) -> bool:
    """Whole numbers without repeats, that count up, or are unlike the cells, or are marked so."""
    if not _could_be_labels(values):
        return False
    return is_marked or is_binary(inner) or (len(values) > 3 and is_counter(values))
