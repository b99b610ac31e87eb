"""Whether the first row and the first column of a square matrix hold labels."""

import numpy as np

from subgraphdsl.core.arguments import option
from subgraphdsl.io.messages import count, needs_option, some
from subgraphdsl.io.nodes.labels import canonical, r_name
from subgraphdsl.io.notes import inform, warn
from subgraphdsl.io.options import Options
from subgraphdsl.io.sources.rectangles import IF_TWO_MODES
from subgraphdsl.io.tables.cells import is_binary, number, numbers, objects
from subgraphdsl.io.tables.matrix import Margins, cell_values
from subgraphdsl.io.tables.table import RawTable

_BARE = Margins(top=False, left=False)


def matrix_margins(table: RawTable, has_left: bool | None, options: Options) -> Margins:
    """`has_left` says whether the first column holds labels, if that is settled."""
    margins = square_margins(table, has_left)
    if margins is None or (options.row_labels is None and _lost_rows(table, margins)):
        has_one_mode = shares_labels(table) and len(set(table.names)) == table.width
        raise needs_option(
            f"{table.name} looks like a matrix, but is not square: with any labels, it has "
            f"{count(table.height + 1, 'row')} and {count(table.width, 'column')}. Check that "
            "it is one whole matrix, without totals. If its rows are edges, "
            f"give {option('layout', 'edges')}.{'' if has_one_mode else ' ' + IF_TWO_MODES}"
        )
    is_open = margins == _BARE and table.header is None and has_left is None
    if is_open and _has_numeric_labels(table, options):
        return Margins(top=True, left=True)
    if not margins.top and options.layout is None:
        _check_triangle(table, margins)
    return margins


def square_margins(table: RawTable, has_left: bool | None = None) -> Margins | None:
    """The margins that leave a square, if there are any."""
    squares = [
        Margins(top, left)
        for top in (False, True)
        for left in (False, True)
        if table.height + 1 - top == table.width - left
        if table.header in (None, top) and has_left in (None, left)
    ]
    if len(squares) == 2:  # with labels on both sides, or on neither
        return squares[_has_text_labels(table)]
    return squares[0] if squares else None


def _has_text_labels(table: RawTable) -> bool:
    if any(number(cell) is None for cell in table.names[1:]):
        return True
    # A corner unlike the rest of the diagonal is a title, or the blank above row labels.
    corner = number(table.names[0])
    diagonal = [number(row[k + 1]) for k, row in enumerate(table.sample[: table.width - 1])]
    is_filled = all(value is not None and value == value for value in diagonal)
    if corner is None:
        return None not in diagonal
    is_data = len(table.names) > 3 and is_binary(numbers(objects(table.names[1:]))[0])
    return corner != corner and is_filled and not is_data


def _lost_rows(table: RawTable, margins: Margins) -> bool:
    """A row or a column too few can leave a square, with data where its labels would be."""
    if margins.top == margins.left:
        return False
    if margins.top and any(number(row[0]) is None for row in table.sample[1:]):
        return True
    side = table.names if margins.top else [table.names[0], *(row[0] for row in table.sample)]
    values, is_text = numbers(objects(side))
    if margins.left and any(number(cell) is None for cell in table.names[2:]):
        return True
    if is_text.any():
        return False
    return len(set(side)) < len(side) or not (values == np.round(values)).all()


def _has_numeric_labels(table: RawTable, options: Options) -> bool:
    """In a square of numbers, the first row and column could be labels or data."""
    top = numbers(objects(table.top[1:]))[0]
    if len(top) < 3 or is_binary(top) or not (top == np.round(top)).all():
        return False
    values = cell_values(table, _BARE)[0]
    left, inner = values[1:, 0], values[1:, 1:]
    if not table.names[0] and np.isnan(inner.diagonal()).all() and is_binary(inner):
        return True
    if len(set(top)) < len(top) or set(top) != set(left):
        return False
    if is_binary(inner) and options.threshold is None:
        inform("the first row and column were read as labels.", table.name)
        return True
    if is_binary(inner) or len(top) >= 8 or (np.diff(top) > 0).all():
        raise needs_option(
            f"{table.name}: the numbers in its first row and column ({some(table.names[1:])}) "
            f"could be labels or data. Give {option('header', True)} if they are labels, or "
            f"{option('header', False)}."
        )
    return False


def _check_triangle(table: RawTable, margins: Margins) -> None:
    """A bare triangle without its diagonal looks like a matrix that is one node smaller."""
    corners = [table.top[-1], *table.body[margins.left][-1:]]
    if not table.height or np.isnan(numbers(objects(corners))[0]).sum() != 1:
        return
    name, (values, is_text) = table.name, cell_values(table, margins)
    n, diagonal = len(values), values.diagonal()
    if np.isnan(values).sum() != n * (n - 1) // 2 or np.isnan(diagonal).any() or is_text.any():
        return
    text = (
        "a triangle of values, which may or may not include the diagonal. "
        f"If it does, give {option('layout', 'matrix')}"
    )
    if diagonal.any():
        raise needs_option(f"{name} is {text}; if not, add a diagonal of 0.")
    warn(f"{text} to confirm it.", name)


def shares_labels(table: RawTable) -> bool:
    """Whether the top row names the nodes that the first column names, or many of them."""
    names = {canonical(name) for name in table.top} - {""}
    labels = [canonical(cell) for cell in table.body[0][: table.width]]
    shared = {label for label in labels if label in names or r_name(str(label)) in names}
    return len(shared) >= max(2, min(len(labels), table.width - 1) * 0.6)
