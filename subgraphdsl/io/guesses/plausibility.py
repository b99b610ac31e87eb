"""Checks that a table read as an edge list really is one, and has its ends where we looked."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from subgraphdsl.core.arguments import option
from subgraphdsl.core.errors import DataError
from subgraphdsl.io.guesses import names
from subgraphdsl.io.messages import needs_option, show, some
from subgraphdsl.io.nodes.labels import as_index, canonical
from subgraphdsl.io.notes import warn
from subgraphdsl.io.options import Options
from subgraphdsl.io.tables.cells import fold, is_binary, is_blank
from subgraphdsl.io.tables.ends import Ends
from subgraphdsl.io.tables.roles import Roles
from subgraphdsl.io.tables.table import Column, RawTable


def check_rows(table: RawTable) -> None:
    header, place = bool(table.header), table.place
    labels_may_match = names.usual_ends(table.names) is None or table.width == 2
    coded = labels_may_match and any(character.isdigit() for character in table.names[0])
    if header and not coded and len(table.names[0]) > 1 and (same := table.repeats_top()).any():
        raise needs_option(
            f"{place(int(same.argmax()))} repeats the header, so the file joins several tables. "
            f"Save each in its own file, or add a column and give it as {option('replicate=')}."
        )
    if table.delimiter != " ":
        return
    last = table.body[-1]
    blank = np.r_[not table.names[-1], is_blank(last)]
    if blank[header:].any():
        odd = blank if blank.sum() <= table.height / 2 else ~blank
        raise DataError(
            f"{place(max(int(odd.argmax()) - header, 0))} has another number of cells than other "
            "rows. Write one edge on each row, and put labels that hold spaces in double quotes."
        )


def check_ends(
    table: RawTable, roles: Roles, ends: Ends, by_position: bool, options: Options
) -> None:
    """`by_position` says that the ends were neither given nor known by name."""
    labels, place, first = ends.labels, table.place, ends.targets[0]
    pairs = (
        ends.sources,
        np.where(first < 0, ends.sources, first) if len(ends.targets) > 1 else first,
    )
    if not len(labels):
        return

    def first_row(code: int) -> str:
        # Sources go first, since a survey's targets may rightly be blank.
        return place(int((pairs[0 if code in pairs[0] else 1] == code).argmax()))

    apart = by_position and not any(
        np.isin(pairs[0][:n], pairs[1][:n], kind="table").any() for n in (2**16, None)
    )
    if labels.dtype == object and "" in labels:
        raise needs_option(
            f"{first_row(labels.get_loc(''))} lacks one end of its edge, in {roles.source} or "
            f"{roles.target}. Fill it in. Remove rows that are not edges, and list isolated nodes "
            f"with {option('nodes=')}."
            + f" If each row names several nodes, list their columns with {option('target=')}."
            * bool(by_position and roles.ignored)
        )
    if by_position:
        _check_position(table, roles, labels, pairs, apart, options)
    if labels.dtype == object:
        for label in [x for x in labels.tolist() if type(x) is str and "\n" in x]:
            # A stray quotation mark swallows whole rows, with their separators.
            if set(label) & set(table.delimiter or ",;\t"):
                raise DataError(
                    f"{first_row(labels.get_loc(label))} has a label that runs over several lines. "
                    "Remove the line break, or close the quotation mark."
                )
        last = pairs[0][-1]
        is_total = fold(str(labels[last])) in ("total", "totals", "grandtotal", "sum")
        if is_total and (pairs[0] == last).sum() == 1 and last not in pairs[1]:
            raise DataError(f"{first_row(last)} looks like a total, not an edge. Remove it.")
        _note_header_edge(table, roles, labels, options)
    if table.is_open and roles.targets[-1].position == table.width - 1 and len(roles.targets) == 1:
        _note_cut_label(table.name, labels, pairs)
    if apart and len(pairs[0]) >= 10 and not options.bipartite:
        warn(
            f"no label is in both {roles.source} and {roles.target}. If those are the ends of "
            f"the edges, {option('source=')} and {option('target=')} confirm it. If only pairs "
            f"across the two can be edges, give {option('bipartite', True)}.",
            table.name,
        )


def _note_cut_label(name: str, labels: pd.Index, pairs: tuple[NDArray, NDArray]) -> None:
    code = pairs[1][-1]
    if code in pairs[0] or code in pairs[1][:-1]:
        return
    stub = str(labels[code])
    if sum(str(label).startswith(stub) for label in labels) > 1:
        text = f"it ends in {show(stub)}, which may be the start of a label. Is it truncated?"
        warn(text, name)


def _note_header_edge(table: RawTable, roles: Roles, labels: pd.Index, options: Options) -> None:
    heads = [roles.source.name, roles.target.name]
    if options.header is None and all(head in labels for head in heads):
        text = f"the names of its columns ({some(heads)}) are nodes too. Is the header an edge?"
        warn(text, table.name)


def _check_position(
    table: RawTable,
    roles: Roles,
    labels: pd.Index,
    pairs: tuple[NDArray, NDArray],
    apart: bool,
    options: Options,
) -> None:
    """The first two columns may be a replicate and one end, or a node and its attribute."""
    cure = f"Give the columns of the two ends with {option('source=')} and {option('target=')}"
    others = [*roles.ignored, *roles.weights]
    for column in others:
        if may_be_end(column, column in roles.weights, labels, apart):
            raise needs_option(
                f"{table.name}: {column} could hold nodes, as {roles.source} and {roles.target} "
                f"do. {cure}, and any column of replicates with {option('replicate=')}. "
                "An edge list has one edge on each row."
            )
    is_keyed = len(pairs[0]) > 2 and len(np.unique(pairs[0][:10_000])) == len(pairs[0][:10_000])
    if apart and is_keyed and not options.bipartite and fold(roles.source.name) in names.NODE:
        raise needs_option(
            f"{table.name} looks like a table of nodes, not of edges. Leave it out, or give it "
            f"as {option('nodes=')}. If it does list edges: {cure[0].lower()}{cure[1:]}."
        )


def may_be_end(column: Column, is_weight: bool, labels: pd.Index, apart: bool) -> bool:
    name = fold(column.name)
    if name in names.WEIGHT | names.DESCRIPTIVE | names.OCCASION | names.INDEX | names.CALENDAR:
        return False
    if column.is_numeric and is_binary(column.values[0]):
        return False
    cells = as_index(list({canonical(cell) for cell in column.sample}))
    share = cells.isin(labels).mean() if len(cells) else 0
    if apart:
        return share > 0 or not (column.is_numeric or column.name)
    if column.is_numeric:  # small weights are among numbered nodes by chance
        return not is_weight and share > 0.9 and len(cells) > min(len(labels) / 2, 100)
    return share >= 0.5
