"""A table as a list of edges, of one replicate or of several."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from subgraphdsl.core.arrays import Bools, Ints
from subgraphdsl.core.errors import DataError
from subgraphdsl.core.kinds import Kind
from subgraphdsl.io.checks.spellings import alike, missing_words, spreadsheet_errors
from subgraphdsl.io.messages import needs_option, option, show, some
from subgraphdsl.io.network import (
    MISSING,
    Cells,
    Network,
    edge_mask,
    listed_network,
    named_nodes,
    whole_numbers,
)
from subgraphdsl.io.nodes.labels import canonical, encode, factorize, natural_key
from subgraphdsl.io.options import Options
from subgraphdsl.io.tables import plausibility
from subgraphdsl.io.tables.cells import is_counter, text
from subgraphdsl.io.tables.declarations import note_declared
from subgraphdsl.io.tables.header import has_header
from subgraphdsl.io.tables.names import fold
from subgraphdsl.io.tables.roles import Roles, find_roles
from subgraphdsl.io.tables.table import Column, Declared, Place, RawTable
from subgraphdsl.io.tables.wide import without_nobody
from subgraphdsl.networks.keys import sorted_keys
from subgraphdsl.networks.limits import check_nodes, check_replicates


def read_edges(table: RawTable, options: Options) -> list[Network]:
    declared = table.declared or Declared()
    note_declared(table, options)
    if declared.bipartite:
        options = replace(options, bipartite=True, directed=None)
    header = has_header(table, options)
    if header and table.is_short and table.height and table.declared is None:
        table = plausibility.under_short_header(table)

    def place(row: int) -> str:
        return table.place(row, header)

    plausibility.check_rows(table, header, place)
    roles = find_roles(_without_row_names(table, header, options), table.name, options)
    rows = _read_rows(table, roles, place, options)
    if roles.replicate is None and options.replicate is None and len(roles.weights) < 2:
        _note_pooling(table, roles, (rows.sources, rows.targets[0]), len(rows.labels), options)

    networks = []
    n_rows, weights = len(rows.sources), roles.weights
    columns: list[Column | None] = [*weights] or [None]
    for weight in columns:
        seen = weighed(weight, n_rows, table.name, place, options, is_one_of_many=len(weights) > 1)
        where = table.name
        if weight is not None and len(weights) > 1:
            where = f"{table.name}: {weight.name or f'column {weight.position}'}"
        for name, chosen in groups(roles.replicate, where, place, options):
            network = _network(name, rows, chosen, seen, options)
            size = declared.size if bool(options.bipartite) == declared.bipartite else None
            networks.append(replace(network, stated_size=size, only_bipartite=declared.bipartite))
    if twins := alike([each.name.removeprefix(f"{table.name}: ") for each in networks], _loosely):
        note = f"replicates with nearly the same name were kept apart: {some(twins)}. A slip?"
        options.notes.add(note, table.name, doubt=True)
    return networks


@dataclass(frozen=True)
class _Rows:
    """What each row of a table holds, with nodes as positions among the labels."""

    labels: pd.Index
    sources: Ints
    targets: list[Ints]  # by column; -1 where a survey names nobody
    mutual: Bools | None  # the rows that stand for both arcs
    tries: Ints | None


def _without_row_names(table: RawTable, header: bool, options: Options) -> list[Column]:
    columns = table.columns(header)
    is_unnamed = table.quotes_row_names and not header
    if (
        is_unnamed
        and table.width > 2
        and not options.columns()
        and is_counter(columns[0].values[0])
    ):
        options.notes.add("its first column numbers the rows, and was skipped.", table.name)
        return columns[1:]
    return columns


def _read_rows(table: RawTable, roles: Roles, place: Place, options: Options) -> _Rows:
    ends = [roles.source, *roles.targets]
    (sources, *targets), labels = encode(*(column.spellings() for column in ends))
    check_nodes(len(labels), table.name)
    if len(targets) > 1:
        labels, sources, targets = without_nobody(labels, sources, targets, table.name, options)
    first = np.where(targets[0] < 0, sources, targets[0]) if len(targets) > 1 else targets[0]
    plausibility.check_ends(table, roles, labels, (sources, first), place, options)
    mutual = _mutual_rows(roles, table.name, options)
    is_undirected = table.declared is not None and table.declared.directed is False
    if is_undirected and (options.directed or options.symmetrize) and not options.bipartite:
        mutual = np.ones(len(sources), dtype=bool)
    tries = None if roles.tries is None else _tries(roles.tries, place)
    return _Rows(labels, sources, targets, mutual, tries)


def _network(
    name: str, table: _Rows, rows: slice | Ints, seen: NDArray | None, options: Options
) -> Network:
    """From the chosen rows. `seen` is the `edge_mask` of all."""
    n = len(table.labels)
    sources, targets = table.sources[rows], table.targets[0][rows]
    respondents, is_all = sources, isinstance(rows, slice)
    if len(table.targets) > 1:
        targets = np.concatenate([column[rows] for column in table.targets])
        rows = np.tile(np.arange(len(table.sources))[rows], len(table.targets))[targets >= 0]
        sources, targets = table.sources[rows], targets[targets >= 0]
    if table.mutual is not None:
        again, rows = table.mutual[rows], np.arange(len(table.sources))[rows]
        sources, targets = np.r_[sources, targets[again]], np.r_[targets, sources[again]]
        rows = np.r_[rows, rows[again]]
    seen = None if seen is None else seen[rows]
    network = listed_network(
        name, table.labels, n, (sources, targets), seen, options, directed=None
    )
    if options.bipartite:
        targets = targets + n
    if table.tries is not None:
        network = replace(network, tries=Cells(sources, targets, table.tries[rows]))
    if options.measured_rule == "present" and seen is not None and seen.dtype != bool:
        respondents, targets, is_all = sources[seen != MISSING], targets[seen != MISSING], False
    if is_all and not options.bipartite:
        return network
    return replace(network, present=named_nodes(respondents, targets, network.n_nodes))


def weighed(
    weight: Column | None,
    n_rows: int,
    where: str,
    place: Place,
    options: Options,
    *,
    is_one_of_many: bool = False,
) -> NDArray | None:
    """The `edge_mask` of the rows; None if all are edges."""
    if weight is None:
        if options.trials is not None and n_rows:
            raise needs_option(
                f"{where} has no column of the times that each pair was seen, which "
                f"{option('trials')} needs. Name it with {option('weight')}."
            )
        if options.threshold is None or not n_rows:
            return None
        if not 0 <= options.threshold < 1:
            raise needs_option(
                f"{where} has no weights to compare with {option('threshold', options.threshold)}"
                f". Name them with {option('weight')}, or leave the threshold out."
            )
        options.notes.add("no weights, so the threshold removed no edge.", where)
        return None
    values, is_text = weight.values
    cure = f" Or give {option('weight', 'none')} to count every row as an edge"
    if is_one_of_many:  # for which that would pool the replicates
        cure = f" Or list the columns of replicates to read with {option('weight')}"
    if is_text.any():
        row = int(is_text.argmax())
        cell = weight.first[0] if row < len(weight.first) else weight.cells[row - len(weight.first)]
        raise needs_option(
            f"{place(row)}: the weight {show(text(cell))} is not a number. Correct it.{cure}."
        )
    if not weight.name:
        cure += f", or {option('replicate', weight.key)} if that column tells replicates apart"
    return edge_mask(
        values, options, lambda row: f"{place(row)}: the weight in {weight}", cure + "."
    )


def groups(
    replicate: Column | None, where: str, place: Place, options: Options
) -> Iterator[tuple[str, slice | NDArray]]:
    """Each replicate's name and rows, in natural order."""
    if replicate is None or not len(replicate.first) + len(replicate.cells):
        yield where, slice(None)
        return
    (codes,), values = encode(replicate.spellings())
    check_replicates(len(values), f"{where}, {replicate}")
    if "" in values:
        row = int((codes == values.get_loc("")).argmax())
        raise DataError(f"{place(row)} has no replicate in {replicate}. Fill it in on every row.")
    if errors := spreadsheet_errors(values):
        raise DataError(
            f"{where}: {replicate} holds the spreadsheet error {some(errors)} in place of a "
            "replicate. Correct the formula."
        )
    if words := missing_words(values):
        note = f"{some(words)} in {replicate} was read as a replicate's name, not as missing."
        options.notes.add(note, where, doubt=True)
    order = None
    if len(values) > 16:  # too many for a pass each
        order = np.split(np.argsort(codes, kind="stable"), np.cumsum(np.bincount(codes))[:-1])
    for code in sorted(range(len(values)), key=lambda k: _rank(values[k])):
        value = values[code]
        prefix = "" if isinstance(value, str) else f"{replicate.name or 'replicate'} "
        rows = np.flatnonzero(codes == code) if order is None else order[code]
        yield f"{where}: {prefix}{value}", rows


def _loosely(name: str) -> str:
    return "".join(name.casefold().replace("_", "").split())


def _rank(value: object) -> tuple:
    label = canonical(value)
    return (0, label) if isinstance(label, int) else (1, natural_key(str(label)))


def _tries(column: Column, place: Place) -> NDArray:
    values, is_text = column.values
    if is_text.any():
        raise DataError(f"{place(int(is_text.argmax()))}: the tries in {column} are not a number.")
    return whole_numbers(np.nan_to_num(values), lambda row: f"{place(row)}: {column}", "tries")


def _note_pooling(
    table: RawTable, roles: Roles, pairs: tuple[NDArray, NDArray], n: int, options: Options
) -> None:
    """Rows that repeat under another heading, or with another tag, may be other replicates."""
    if not roles.ignored and not table.has_sections:
        return
    n_repeats = len(pairs[0]) - len(sorted_keys(*pairs, n, ordered=True))
    if n_repeats > len(pairs[0]) / 10:
        options.notes.add(
            f"its rows were pooled into one network, though many repeat a pair. If it holds "
            f"several replicates, tell them apart in a column and give {option('replicate')}; "
            '"none" confirms one.',
            table.name,
            doubt=True,
            kind=Kind.REPLICATES_MERGED,
        )


def _mutual_rows(roles: Roles, where: str, options: Options) -> NDArray[np.bool_] | None:
    """Gephi marks each row as directed or undirected, which matters where arcs are read."""
    for column in roles.ignored:
        kinds = set(map(fold, column.sample))
        if fold(column.name) != "type" or not kinds <= {"directed", "undirected", "mutual"}:
            continue
        codes, spellings = factorize(column.cells)
        mutual = np.array([*(fold(text(x)) in ("undirected", "mutual") for x in spellings), False])
        if options.directed or options.symmetrize:
            return mutual[codes]
        if "directed" in kinds and options.directed is None:
            advice = f"Give {option('directed', True)} to keep the directions."
            options.notes.add(f"rows marked Directed were read as undirected. {advice}", where)
    return None
