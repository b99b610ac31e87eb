"""Whether a table is a matrix or an edge list. The first rule that holds decides.

A broken matrix counts as a matrix too, so that it is refused and never read as edges.
"""

from functools import cached_property
from typing import NoReturn

import numpy as np

from subgraphdsl.core.arguments import option
from subgraphdsl.io.guesses.margins import shares_labels, square_margins
from subgraphdsl.io.guesses.names import is_role, usual_ends
from subgraphdsl.io.guesses.rules import Rules
from subgraphdsl.io.guesses.survey import name_people, questions
from subgraphdsl.io.messages import needs_option
from subgraphdsl.io.options import Options
from subgraphdsl.io.tables.cells import is_binary, is_numeral, number
from subgraphdsl.io.tables.matrix import Margins, cell_values
from subgraphdsl.io.tables.table import RawTable

WIDEST_LIST = 8  # columns, if all hold numbers
_WIDEST_DOUBT = 4  # columns; a wider square of numbers is a matrix


class Outline:
    """What the first rows show. The inner cells are those past the first row and column."""

    def __init__(self, table: RawTable, options: Options) -> None:
        self.table, self.options, self.width = table, options, table.width
        self.corner, *self.heads = table.names
        values, is_text = table.sample_values
        self.inner, self.n_texts = values[:, 1:], is_text[:, 1:].sum(axis=0)
        self.has_text_targets = table.width > 2 and bool(is_text[:, 1].all())
        self.starts_with_numbers = not is_text[:, 0].any()
        self.starts_with_flags = self.starts_with_numbers and is_binary(values[:, 0])
        self.is_titled = not any(map(is_numeral, table.names))

    @property
    def has_words(self) -> bool:
        """Whether an inner column has more of them than marks on the diagonal would explain."""
        return self.has_text_targets or self.n_texts.max() > 1 + len(self.inner) // 5

    @cached_property
    def margins(self) -> Margins | None:
        return square_margins(self.table)

    @cached_property
    def square(self) -> "SmallSquare":
        assert self.margins is not None
        return SmallSquare(self.table, self.margins)


class SmallSquare:
    """The cells of a table that is square inside its margins, and narrow enough for edges."""

    def __init__(self, table: RawTable, margins: Margins) -> None:
        values, is_text = cell_values(table, margins)
        n, is_wide = len(values), table.width > 2
        apart = ~np.eye(n, dtype=bool)
        self.is_numeric = n > 1 and not is_text[apart | (n < 3)].any()
        self.is_hollow = n > 2 and not np.nan_to_num(values.diagonal()).any()
        self.is_symmetric = n > 2 and bool((values == values.T)[apart].all())
        self.is_binary = is_binary(values[apart | (n < 3)])
        has_index = margins.top and not table.names[0] and is_wide
        ends = [column.values for column in table.columns(margins.top)[has_index:][:2]]
        (first, first_is_text), (second, _) = ends
        are_whole = all((is_word | (cells == np.round(cells))).all() for cells, is_word in ends)
        are_flags = is_binary(second) and (first_is_text.any() or is_binary(first))
        self.could_list_edges = are_whole and not (is_wide and are_flags)


def _unclear(shape: Outline) -> NoReturn:
    raise needs_option(
        f"{shape.table.name} is so small that it could be a matrix or an edge list. "
        f"Give {option('layout', 'matrix')} or {option('layout', 'edges')}."
    )


LAYOUT = Rules[Outline]("layout")


@LAYOUT.then("matrix")
def only_column_labels(shape: Outline) -> bool:
    """Its only row starts with the blank corner of a matrix.

    ,a,b,c
    """
    return not shape.table.height and shape.width > 2 and not shape.corner


@LAYOUT.then("edges")
def one_row(shape: Outline) -> bool:
    """It has one row.

    a,b
    """
    return not shape.table.height


@LAYOUT.then("matrix")
def many_flags_beside_words(shape: Outline) -> bool:
    """Nearly all of its many columns hold 0 and 1, and the first two share no nodes.

    name,class,a,b,c,d,e
    a,red,0,1,0,0,1
    b,blue,1,0,1,0,0
    """
    table = shape.table
    if not shape.has_words or shape.options.columns() or usual_ends(table.names):
        return False
    sources, targets = ({row[k] for row in table.sample} for k in (0, 1))
    n_flags = sum(map(is_binary, shape.inner.T[shape.n_texts == 0]))
    return len(sources & targets) <= 1 and n_flags >= max(5, shape.width - 3)


@LAYOUT.then("edges")
def words_past_the_first_column(shape: Outline) -> bool:
    """A column other than the first holds words.

    a,b
    b,c
    c,d
    """
    return shape.has_words


@LAYOUT.then("edges")
def array_saved_by_pandas(shape: Outline) -> bool:
    """It is a narrow array with more rows than columns, as pandas saves it.

    ,0,1
    0,4,5
    1,5,6
    2,6,7
    """
    is_numbered = not shape.corner and shape.heads in (["0", "1"], ["0", "1", "2"])
    return is_numbered and shape.table.height >= shape.width


@LAYOUT.then("matrix")
def same_labels_on_both_sides(shape: Outline) -> bool:
    """Its first row and its first column name the same nodes.

    ,a,b
    a,0,1
    b,1,0
    """
    return shape.width > 2 and (shape.is_titled or not shape.corner) and shares_labels(shape.table)


@LAYOUT.then("edges")
def columns_are_given(shape: Outline) -> bool:
    """The options give roles to its columns.

    With source=0:
    1,2
    2,3
    """
    return bool(shape.options.columns())


@LAYOUT.then("matrix")
def same_labels_without_a_corner(shape: Outline) -> bool:
    """Its first row is one cell short, as R writes it, and names the nodes of its first column.

    4,7
    4,0,1
    7,1,0
    """
    table = shape.table
    return table.is_short and table.height == table.width - 1 and shares_labels(table)


@LAYOUT.then("matrix")
def square_under_names_of_ends(shape: Outline) -> bool:
    """A square of values lies under its first row, so names such as node1 and node2 are labels.

    node1,node2,node3
    0,1,0
    1,0,1
    0,1,0
    """
    if not usual_ends(shape.table.names) or shape.margins != Margins(top=True, left=False):
        return False
    has_flags = shape.width > 2 and shape.starts_with_flags and is_binary(shape.inner)
    return has_flags or (shape.width > _WIDEST_DOUBT and shape.starts_with_numbers)


@LAYOUT.then("edges")
def names_ends(shape: Outline) -> bool:
    """Its first row has usual names for the two ends of an edge.

    from,to
    1,2
    """
    return bool(usual_ends(shape.table.names))


@LAYOUT.then("edges")
def survey(shape: Outline) -> bool:
    """It has numbered columns for the people whom each respondent names.

    id,age,friend1,friend2
    1,12,2,3
    2,13,1,
    """
    if not shape.is_titled or not shape.corner:
        return False
    values = shape.table.sample_values[0]
    return any(name_people(series, values) for series in questions(shape.table.columns(True)))


@LAYOUT.then("matrix")
def named_rows_of_numbers(shape: Outline) -> bool:
    """Each row has a name of its own, and then only numbers, under other names.

    ,bee,fly
    rose,3,0
    lily,0,2
    iris,1,1
    sage,0,4
    """
    first = [row[0] for row in shape.table.sample]
    is_named = len(set(first)) == len(first) > 2 and all(number(cell) is None for cell in first)
    is_titled = all(number(head) is None and not is_role(head) for head in shape.heads)
    is_wide = shape.width > (3 if shape.corner else 2)
    return is_named and is_titled and is_wide and shape.margins is None


@LAYOUT.then("matrix")
def flags(shape: Outline) -> bool:
    """It is not square, but its columns hold 0 and 1.

    0,1,0,1
    1,0,1,0
    """
    has_enough = (
        shape.width > 2 if shape.starts_with_flags else shape.width > 3 and len(shape.inner) > 1
    )
    return shape.margins is None and has_enough and is_binary(shape.inner)


@LAYOUT.then("matrix")
def many_columns(shape: Outline) -> bool:
    """It is not square, but has more columns of numbers than an edge list would.

    0,1,2,3,4,5,6,7,8
    5,0,2,0,1,0,0,3,0
    """
    is_named_list = shape.is_titled and shape.table.height >= 2 * shape.width
    return shape.margins is None and shape.width > WIDEST_LIST and not is_named_list


@LAYOUT.then("edges")
def not_square(shape: Outline) -> bool:
    """It is not square.

    1,2
    2,3
    3,4
    4,1
    """
    return shape.margins is None


@LAYOUT.then("matrix")
def wide_square(shape: Outline) -> bool:
    """It is a square of numbers, with five columns or more.

    0,1,0,0,1
    1,0,1,0,0
    0,1,0,1,0
    0,0,1,0,1
    1,0,0,1,0
    """
    return shape.width > _WIDEST_DOUBT


@LAYOUT.then("edges")
def no_square_of_numbers(shape: Outline) -> bool:
    """It is small, and what would be the cells of a matrix are too few or hold words.

    a,b
    b,c
    """
    return not shape.square.is_numeric


@LAYOUT.then("matrix")
def no_ends(shape: Outline) -> bool:
    """It is square, and its first two columns hold fractions, or only 0 and 1.

    0,1,0
    1,0,1
    0,1,0
    """
    return not shape.square.could_list_edges


@LAYOUT.then("matrix")
def symmetric(shape: Outline) -> bool:
    """It is symmetric, with zeros on its diagonal.

    0,2,3
    2,0,4
    3,4,0
    """
    return shape.square.is_symmetric and shape.square.is_hollow


@LAYOUT.then(_unclear)
def like_both(shape: Outline) -> bool:
    """It could list edges, but has some mark of a matrix, or is a bare square of weights.

    0,2,3
    5,0,4
    3,4,0
    """
    square, is_bare = shape.square, shape.margins == Margins(top=False, left=False)
    has_weights = is_bare and shape.width > 2 and bool(shape.options.threshold)
    return square.is_binary or square.is_symmetric or square.is_hollow or has_weights


@LAYOUT.then("edges")
def square_by_accident(shape: Outline) -> bool:
    """It is small and square, but has no other mark of a matrix.

    1,2,1
    2,3,1
    3,4,1
    """
    return True
