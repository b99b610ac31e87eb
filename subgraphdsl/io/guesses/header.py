"""Whether the first row of an edge list is a header. The first rule that holds decides.

`Replicates.summary()` quotes that rule's first sentence. A matrix's first row is judged in
`margins.py` or, if it is bipartite, in `rectangle.py`; a header in a comment, in `comments.py`.
"""

import re
from functools import cached_property
from typing import NoReturn

import numpy as np

from subgraphdsl.core.arguments import option
from subgraphdsl.io.guesses.names import (
    given_names,
    has_column_word,
    is_column_word,
    one_way_pairs,
    stem,
    usual_ends,
)
from subgraphdsl.io.guesses.rules import Rules
from subgraphdsl.io.messages import needs_option, some
from subgraphdsl.io.notes import inform, warn
from subgraphdsl.io.options import Options
from subgraphdsl.io.tables.cells import holds, is_automatic, is_numeral, number, pattern
from subgraphdsl.io.tables.table import RawTable
from subgraphdsl.networks.reading import Guess

_CURE = f"Give {option('header', True)} or {option('header', False)}."


def guess_header(table: RawTable, options: Options) -> Guess:
    if given_names(options):
        return Guess("header", True, "The options call columns by name.")
    guess = HEADER.decide(FirstRow(table))
    if guess.value and not usual_ends(table.names):
        inform(f"the first row ({some(table.names)}) was read as a header.", table.name)
    return guess


class FirstRow:
    """How the first row compares with those below it. Each set holds positions of its cells."""

    def __init__(self, table: RawTable) -> None:
        self.table, self.cells = table, table.names
        self.rows = [row for row in table.sample if row != self.cells]
        self.below = [{row[k] for row in self.rows} - {""} for k in range(table.width)]
        self.patterns = {pattern(cell) for cells in self.below for cell in cells}
        self.has_numbers = any(map(is_numeral, self.cells))
        self.counts_columns = self.cells == [str(k) for k in range(table.width)]
        self.names_ends = usual_ends(self.cells) or (
            (0, 1) if all(map(is_automatic, self.cells)) else ()
        )
        self.words = {k for k, cell in enumerate(self.cells) if _is_word(cell)}
        self.like_labels = {k for k in self.words if pattern(self.cells[k]) in self.patterns}
        self.familiar = {k for k in self.words - self.like_labels if is_column_word(self.cells[k])}
        self.over_numbers = {
            k for k in self.words if self.below[k] and not any(map(_is_word, self.below[k]))
        }

    @property
    def is_above_codes(self) -> bool:
        """Whether the nodes follow one pattern with a number, as P1 and P2 do, and it does not."""
        are_codes = len(self.patterns) <= len(self.cells) and all("9" in x for x in self.patterns)
        return are_codes and len(self.rows) > 2 and len(self.words) > 1 and not self.like_labels

    @cached_property
    def recurring(self) -> set[int]:
        """The words that come again as labels, other than in a copy of the row."""
        return set(filter(self._recurs, self.words))

    def _recurs(self, k: int) -> bool:
        table, below = self.table, self.below
        kin = [j for j in range(table.width) if j == k or j + k == 1 or below[j] & below[k]]
        if any(self.cells[k] in below[j] for j in kin):
            return True
        found = np.logical_or.reduce([holds(table.body[j], table.top[k]) for j in kin])
        return bool(found.any() and (found & ~table.repeats_top()).any())


def _is_word(cell: str) -> bool:
    return number(cell) is None or (len(cell) == 1 and cell.isalpha())


def _unclear(row: FirstRow) -> NoReturn:
    raise needs_option(
        f"{row.table.name}: its first row ({some(row.cells)}) could be a header or an edge. {_CURE}"
    )


def _an_edge_in_doubt(row: FirstRow) -> bool:
    text = f"the first row ({', '.join(row.cells)}) was read as an edge, but pandas writes such a"
    warn(f"{text} header. {_CURE}", row.table.name)
    return False


def _a_header_in_doubt(row: FirstRow) -> bool:
    text = f"the first row ({some(row.cells)}) was read as a header, but could be an edge."
    warn(f"{text} {_CURE}", row.table.name)
    return True


HEADER = Rules[FirstRow]("header")


@HEADER.then(True)
def saved_by_pandas(row: FirstRow) -> bool:
    """It is the header that pandas gives to an index and unnamed columns.

    ,0,1
    0,a,b
    1,b,c
    """
    return len(row.cells) > 2 and row.cells == ["", *map(str, range(len(row.cells) - 1))]


@HEADER.then(False)
def only_numbers(row: FirstRow) -> bool:
    """The first row holds only numbers.

    3,7
    7,8
    7,9
    """
    may_be_from_pandas = row.counts_columns and row.table.delimiter != " " and row.table.height
    return not row.words and not may_be_from_pandas


@HEADER.then(True)
def counts_columns_of_words(row: FirstRow) -> bool:
    """The first row counts the columns, as pandas does, and no node is a number.

    0,1
    a,b
    b,c
    """
    return row.counts_columns and not any(map(is_numeral, row.below[0] | row.below[1]))


@HEADER.then(_unclear)
def counts_columns_without_node_0(row: FirstRow) -> bool:
    """The first row counts the columns, and none of many other rows has a node 0.

    0,1
    1,2
    (and so on)
    """
    is_long = row.counts_columns and row.table.height > 20
    return is_long and not any(holds(cells, 0).any() for cells in row.table.body[:2])


@HEADER.then(_an_edge_in_doubt)
def counts_columns(row: FirstRow) -> bool:
    """The first row counts the columns, but that is also a common first edge.

    0,1
    0,2
    1,2
    """
    return row.counts_columns


@HEADER.then(_unclear)
def names_ends_like_labels(row: FirstRow) -> bool:
    """The first row has usual names for the ends, but the nodes have names like them.

    gene1,gene2
    gene3,gene4
    """
    is_telling = row.over_numbers or row.familiar
    return not row.has_numbers and not is_telling and bool(row.like_labels & {*row.names_ends})


@HEADER.then(True)
def names_ends(row: FirstRow) -> bool:
    """The first row has usual names for the two ends of an edge.

    from,to
    Ann,Bob
    """
    return not row.has_numbers and bool(row.names_ends)


@HEADER.then(_unclear)
def recurs_beside_a_column_name(row: FirstRow) -> bool:
    """One cell of the first row is a node, but another is a usual name for a column.

    Ann,partner
    Bob,Ann
    """
    ends_are_nodes = {0, 1} <= (row.like_labels | row.recurring) - row.familiar
    return bool(row.recurring and row.familiar) and not ends_are_nodes


@HEADER.then(False)
def recurs(row: FirstRow) -> bool:
    """A cell of the first row comes again as a node.

    Ann,Bob
    Bob,Cy
    """
    return bool(row.recurring)


@HEADER.then(True)
def names_ends_beside_numbers(row: FirstRow) -> bool:
    """The first row has usual names for the ends, and numbers that name other columns.

    from,to,2019
    Ann,Bob,1
    """
    return bool(row.names_ends) and not row.like_labels


@HEADER.then(_unclear)
def number_beside_a_column_name(row: FirstRow) -> bool:
    """The first row has both a number and a usual name for a column.

    gene,7
    TP53,8
    """
    return row.has_numbers and bool(row.familiar)


@HEADER.then(False)
def has_a_number(row: FirstRow) -> bool:
    """The first row has a number, and no usual name for a column.

    Ann,Bob,1
    Cy,Dee,1
    """
    return row.has_numbers


@HEADER.then(True)
def words_over_numbers(row: FirstRow) -> bool:
    """The first row has a word above a column of numbers.

    caller,callee
    11,12
    """
    return len(row.words) > 1 and bool(row.over_numbers) and not row.like_labels


@HEADER.then(True)
def column_names(row: FirstRow) -> bool:
    """The first row has several usual names for columns, or a numbered series of names.

    student,partner
    Ann,Bob
    """
    unlike = row.words - row.like_labels
    is_series = len({stem(row.cells[k]) for k in unlike}) < len(unlike)
    return len(row.familiar) + is_series > 1


@HEADER.then(True)
def blank_corner(row: FirstRow) -> bool:
    """The first cell is blank, as it is above row numbers.

    ,caller,callee
    1,Ann,Bob
    """
    return not row.cells[0] and len(row.cells) > 2


@HEADER.then(True)
def names_a_direction(row: FirstRow) -> bool:
    """Two cells of the first row name the start and the end of an arc.

    pre,post
    AVAL,AVAR
    """
    return not row.like_labels and bool(one_way_pairs(row.cells))


@HEADER.then(False)
def spelled_like_labels(row: FirstRow) -> bool:
    """The cells of the first row are spelled like the nodes.

    n1,n2
    n3,n4
    """
    return row.like_labels == row.words


@HEADER.then(False)
def only_row(row: FirstRow) -> bool:
    """It is the only row, and has no usual name for a column.

    Ann,Bob
    """
    return not row.rows and not row.familiar


@HEADER.then(True)
def words_over_codes(row: FirstRow) -> bool:
    """The nodes are codes of one pattern, and the first row has plain words.

    plant,visitor
    P1,V2
    P2,V3
    P3,V4
    """
    are_plain = all(re.fullmatch("[a-z _]{4,}|[a-z]", cell) for cell in row.cells[:2])
    return row.is_above_codes and (are_plain or any(map(has_column_word, row.cells)))


@HEADER.then(_a_header_in_doubt)
def symbols_over_codes(row: FirstRow) -> bool:
    """The nodes are codes of one pattern, and the first row does not follow it.

    TP53,ATM
    G1,G2
    G2,G3
    G3,G4
    """
    return row.is_above_codes


@HEADER.then(_unclear)
def nothing_tells(row: FirstRow) -> bool:
    """Nothing tells the first row from the others, or links it to them.

    Ann,Bob
    Cy,Dee
    """
    return True
