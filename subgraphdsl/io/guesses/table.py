"""What the cells of a table mean: the options that the user left out, each with its reason."""

from dataclasses import replace

from subgraphdsl.core.arguments import option
from subgraphdsl.core.errors import DataError
from subgraphdsl.io.checks.rounded_ids import check_rounded_ids
from subgraphdsl.io.guesses import plausibility
from subgraphdsl.io.guesses.columns import BY_DIRECTION, BY_POSITION, as_guesses, guess_columns
from subgraphdsl.io.guesses.declarations import note_declared, without_size_line
from subgraphdsl.io.guesses.header import guess_header
from subgraphdsl.io.guesses.layout import LAYOUT, Outline
from subgraphdsl.io.guesses.margins import matrix_margins
from subgraphdsl.io.guesses.rectangle import (
    guess_two_mode_layout,
    has_short_header,
    rectangle_margins,
)
from subgraphdsl.io.guesses.row_labels import guess_two_mode_labels, guess_unusual_labels
from subgraphdsl.io.guesses.survey import guess_codes
from subgraphdsl.io.guesses.unused import TableFacts, account_for_columns
from subgraphdsl.io.messages import needs_option, show, some
from subgraphdsl.io.options import Options
from subgraphdsl.io.tables.cells import is_counter, numbers
from subgraphdsl.io.tables.ends import read_ends
from subgraphdsl.io.tables.matrix import labels_first
from subgraphdsl.io.tables.roles import find_columns
from subgraphdsl.io.tables.table import RawTable
from subgraphdsl.networks.reading import Guess


def guess_table(table: RawTable, options: Options) -> tuple[RawTable, list[Guess]]:
    """The table, with its header and any labels of rows in their usual places; and the guesses."""
    if table.width < 2:
        raise needs_option(
            f"{table.name} has only one column, which starts with {show(table.names[0])}, so it "
            f"is neither a matrix nor an edge list. If it has more, give the {option('delimiter=')}"
            f"; if it lists the nodes, give it as {option('nodes=')}."
        )
    guesses, is_open = [], table.header is None
    if not options.bipartite:
        table = without_size_line(table)
        if is_open and table.header:
            guesses.append(Guess("header", True, "The numbers in its first line are its size."))
    if options.label_columns:
        columns = find_columns(table.columns(True), "row_labels", options.row_labels, table.name)
        table = labels_first(table, [column.position for column in columns], options)
    is_declared = table.declared is not None and options.layout != "matrix"
    is_square = not (options.bipartite or is_declared or options.layout == "edges")
    if is_square and options.row_labels is None and (found := guess_unusual_labels(table, options)):
        table = labels_first(table, found.value, options)
        guesses.append(found)
    if (
        options.bipartite
        and options.row_labels is None
        and (found := guess_two_mode_labels(table, options))
    ):
        table, options = labels_first(table, found.value, options), options.with_guesses([found])
        guesses.append(found)
    if options.layout is None:
        guesses.append(_guess_layout(table, options))
    if options.with_guesses(guesses).layout == "edges":
        table, more = _guess_edges(table, options)
    else:
        table, more = _guess_margins(table, options, options.with_guesses(guesses))
    return table, guesses + more


def _guess_layout(table: RawTable, options: Options) -> Guess:
    if table.declared is not None:
        return Guess("layout", "edges", "The lines above it are those of an edge list.")
    if options.label_columns:
        return Guess("layout", "matrix", "Some of its columns label its rows.")
    if options.bipartite:
        return guess_two_mode_layout(table, options)
    return LAYOUT.decide(Outline(table, options))


def _guess_margins(
    table: RawTable, given: Options, options: Options
) -> tuple[RawTable, list[Guess]]:
    """`options` are those that were `given`, with the guesses so far."""
    has_left = None if options.row_labels is None else bool(options.label_columns)
    if options.bipartite:
        if has_left is None and has_short_header(table):
            table = table.shifted()
        margins = rectangle_margins(table, has_left)
    else:
        is_short = table.is_short and table.header is not False and table.height == table.width - 1
        table = table.shifted() if has_left is None and is_short else table
        margins = matrix_margins(table, has_left, given)
    guesses = []
    if table.header is None:
        guesses.append(Guess("header", margins.top, _margin_reason("row", margins.top)))
    if has_left is None:
        value = 0 if margins.left else False
        guesses.append(Guess("row_labels", value, _margin_reason("column", margins.left)))
    return replace(table, header=margins.top), guesses


def _margin_reason(side: str, holds_labels: bool) -> str:
    kind = "labels" if holds_labels else "values"
    return f"By the matrix's shape and cells, its first {side} holds {kind}."


def _guess_edges(table: RawTable, options: Options) -> tuple[RawTable, list[Guess]]:
    note_declared(table, options)
    options, guesses = table.with_declared(options), []
    if table.header is None:
        guesses.append(guess_header(table, options))
        table = replace(table, header=guesses[0].value)
    is_short = table.header and table.is_short and table.height and table.declared is None
    if is_short and options.row_labels is None:
        guesses.append(_guess_unnamed_column(table))
        table = table if guesses[-1].value is False else table.shifted()
    plausibility.check_rows(table)
    roles, reasons = guess_columns(table, options)
    guesses += as_guesses(roles, reasons, table.edge_columns)
    if len(roles.targets) > 1 and options.missing is None:
        guesses += guess_codes(table, roles)
    ends = read_ends(table, roles, options.with_guesses(guesses))
    check_rounded_ids([roles.source, *roles.targets], ends.labels, table.name)
    by_position = BY_POSITION in reasons.values()
    is_unsure = by_position or BY_DIRECTION in reasons.values()
    plausibility.check_ends(table, roles, ends, is_unsure, options)
    account_for_columns(TableFacts(table, roles, ends, by_position, options))
    return table, guesses


def _guess_unnamed_column(table: RawTable) -> Guess:
    """R's write.table gives no name to the row numbers that it writes first."""
    first, last = numbers(table.body[0])[0], table.columns(True)[-1]
    rising = bool((first[1:] > first[:-1]).all())
    if is_counter(first) or (rising and table.height >= 20):
        return Guess(
            "row_labels", 0, "Its header is one cell short, and its first column counts up."
        )
    if not last.is_numeric and len(set(table.body[0].tolist())) < table.height:
        return Guess("row_labels", False, "Its last column, of words, has no name.")
    raise DataError(
        f"{table.name}: its rows have one cell more than its header ({some(table.names[:-1])}), "
        "so either the first column or the last has no name. Name every column."
    )
