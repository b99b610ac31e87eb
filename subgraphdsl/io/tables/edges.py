"""A table as a list of edges, of one replicate or of several."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from subgraphdsl.core.arguments import option
from subgraphdsl.core.arrays import Bools, Ints
from subgraphdsl.core.errors import DataError
from subgraphdsl.io.checks.margins import note_listed_margins
from subgraphdsl.io.checks.spellings import alike, missing_words, spreadsheet_errors
from subgraphdsl.io.messages import needs_option, show, some
from subgraphdsl.io.network import (
    MISSING,
    Network,
    PairValues,
    edge_mask,
    listed_network,
    named_nodes,
    whole_numbers,
)
from subgraphdsl.io.nodes.labels import canonical, encode, factorize, natural_key
from subgraphdsl.io.notes import inform, warn
from subgraphdsl.io.options import Options
from subgraphdsl.io.tables.cells import fold, text
from subgraphdsl.io.tables.ends import Ends, read_ends
from subgraphdsl.io.tables.roles import Roles, read_roles
from subgraphdsl.io.tables.table import Column, Declared, Place, RawTable
from subgraphdsl.networks.limits import check_replicates


def read_edges(table: RawTable, options: Options) -> list[Network]:
    """From a table whose header is settled, by options that state both ends."""
    declared, place = table.declared or Declared(), table.place
    roles = read_roles(table.edge_columns, table.name, options)
    ends = read_ends(table, roles, options)
    mutual = _mutual_rows(roles, table.name, options)
    if (
        declared.directed is False
        and (options.directed or options.symmetrize)
        and not options.bipartite
    ):
        mutual = np.ones(len(ends.sources), dtype=bool)
    tries = None if roles.tries is None else _tries(roles.tries, place)

    networks = []
    n_rows, weights = len(ends.sources), roles.weights
    columns: list[Column | None] = [*weights] or [None]
    for weight in columns:
        seen = weighed(weight, n_rows, table.name, place, options, is_one_of_many=len(weights) > 1)
        where = table.name
        if weight is not None and len(weights) > 1:
            where = f"{table.name}: {weight.name or f'column {weight.position}'}"
        for name, chosen in groups(roles.replicate, where, place):
            if weight is not None:
                pairs = ends.sources, ends.targets[0]
                note_listed_margins(pairs, weight.values[0], chosen, ends.labels, name, options)
            network = _network(name, ends, chosen, seen, mutual, tries, options)
            size = declared.size if bool(options.bipartite) == declared.bipartite else None
            networks.append(replace(network, stated_size=size, only_bipartite=declared.bipartite))
    if twins := alike([each.name.removeprefix(f"{table.name}: ") for each in networks], _loosely):
        note = f"replicates with nearly the same name were kept apart: {some(twins)}. A slip?"
        warn(note, table.name)
    return networks


def _network(
    name: str,
    ends: Ends,
    rows: slice | Ints,
    seen: NDArray | None,
    mutual: Bools | None,
    tries: Ints | None,
    options: Options,
) -> Network:
    """From the chosen rows. The `edge_mask`, `mutual` and `tries` are those of all rows."""
    n = len(ends.labels)
    sources, targets = ends.sources[rows], ends.targets[0][rows]
    respondents, is_all = sources, isinstance(rows, slice)
    if len(ends.targets) > 1:
        targets = np.concatenate([column[rows] for column in ends.targets])
        rows = np.tile(np.arange(len(ends.sources))[rows], len(ends.targets))[targets >= 0]
        sources, targets = ends.sources[rows], targets[targets >= 0]
    if mutual is not None:
        again, rows = mutual[rows], np.arange(len(ends.sources))[rows]
        sources, targets = np.r_[sources, targets[again]], np.r_[targets, sources[again]]
        rows = np.r_[rows, rows[again]]
    seen = None if seen is None else seen[rows]
    network = listed_network(name, ends.labels, n, (sources, targets), seen, options, directed=None)
    if options.bipartite:
        targets = targets + n
    if tries is not None:
        network = replace(network, tries=PairValues(sources, targets, tries[rows]))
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
                f"{option('trials=')} needs. Name it with {option('weight=')}."
            )
        if options.threshold is None or not n_rows:
            return None
        if not 0 <= options.threshold < 1:
            raise needs_option(
                f"{where} has no weights to compare with {option('threshold', options.threshold)}"
                f". Name them with {option('weight=')}, or leave the threshold out."
            )
        inform("no weights, so the threshold removed no edge.", where)
        return None
    values, is_text = weight.values
    cure = f" Or give {option('weight', 'none')} to count every row as an edge"
    if is_one_of_many:  # for which that would pool the replicates
        cure = f" Or list the columns of replicates to read with {option('weight=')}"
    if is_text.any():
        row = int(is_text.argmax())
        raise needs_option(
            f"{place(row)}: the weight {show(weight.cell(row))} is not a number. Correct it.{cure}."
        )
    if not weight.name:
        cure += f", or {option('replicate', weight.key)} if that column tells replicates apart"
    return edge_mask(
        values, options, lambda row: f"{place(row)}: the weight in {weight}", cure + "."
    )


def groups(
    replicate: Column | None, where: str, place: Place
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
        warn(note, where)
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


def _mutual_rows(roles: Roles, where: str, options: Options) -> NDArray[np.bool_] | None:
    """Gephi marks each row as directed or undirected, which matters where arcs are read."""
    for column in roles.ignored:
        kinds = set(map(fold, column.sample)) if fold(column.name) == "type" else set()
        if not kinds or not kinds <= {"directed", "undirected", "mutual"}:
            continue
        codes, spellings = factorize(column.cells)
        mutual = np.array([*(fold(text(x)) in ("undirected", "mutual") for x in spellings), False])
        if options.directed or options.symmetrize:
            return mutual[codes]
        if "directed" in kinds and options.directed is None:
            advice = f"Give {option('directed', True)} to keep the directions."
            inform(f"rows marked Directed were read as undirected. {advice}", where)
    return None
