"""A table as a list of edges, of one replicate or of several."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product

import numpy as np
from numpy.typing import NDArray

from subgraphdsl.core.arguments import option
from subgraphdsl.core.arrays import Bools, Ints
from subgraphdsl.core.errors import DataError
from subgraphdsl.io.checks.margins import note_listed_margins
from subgraphdsl.io.checks.spellings import alike, missing_words, note_spellings, spreadsheet_errors
from subgraphdsl.io.checks.strays import note_strays
from subgraphdsl.io.messages import some
from subgraphdsl.io.network import (
    MISSING,
    Network,
    PairValues,
    listed_network,
    named_nodes,
    whole_numbers,
)
from subgraphdsl.io.nodes.labels import canonical, encode, factorize, natural_key
from subgraphdsl.io.notes import inform, record, warn
from subgraphdsl.io.options import Options
from subgraphdsl.io.tables.cells import fold, text
from subgraphdsl.io.tables.ends import Ends, read_ends, within_groups
from subgraphdsl.io.tables.roles import Roles, read_roles
from subgraphdsl.io.tables.table import Column, Declared, Place, RawTable
from subgraphdsl.io.tables.weights import PairRows, summed_tries, weighed
from subgraphdsl.networks.limits import check_replicates


def read_edges(table: RawTable, options: Options) -> list[Network]:
    """From a table whose header is settled, by options that state both ends."""
    declared, place, name = table.declared or Declared(), table.place, table.name
    roles = read_roles(table.edge_columns, name, options)
    record(name, columns=roles.names(table.edge_columns))
    ends = read_ends(table, roles, options)
    if roles.nested is not None:
        note_strays(ends.labels, options)  # while the ids can still be seen to be numbers
        if any(type(label) is int for label in ends.labels.tolist()):
            note_spellings(ends.labels)
        ends = within_groups(ends, roles.nested, table)
    n_rows, is_ordered = len(ends.sources), bool(options.directed or options.symmetrize)
    mutual = _mutual_rows(roles, name, options)
    if declared.directed is False and is_ordered and not options.bipartite:
        mutual, is_ordered = np.ones(n_rows, dtype=bool), False
    pairs = None
    if len(roles.targets) == 1:
        is_ordered |= bool(options.bipartite)
        pairs = PairRows(ends.sources, ends.targets[0], roles.replicate, is_ordered)
    else:
        options = replace(options, missing=None)  # a survey's codes are for nobody
    tries = None if roles.tries is None else _tries(roles.tries, place)
    if tries is not None and pairs is not None and len(roles.weights) < 2:
        tries = summed_tries(tries, next(iter(roles.weights), None), pairs, options)

    networks = []
    size = declared.size if bool(options.bipartite) == declared.bipartite else None
    for where, weight, named in _parts(name, roles, ends):
        seen = weighed(weight, n_rows, name, place, options, pairs, among=roles.weights)
        for part, chosen in groups(roles.replicate, where, place):
            if weight is not None:
                listed = ends.sources, ends.targets[0]
                note_listed_margins(listed, weight.values[0], chosen, ends.labels, part, options)
            network = _network(part, named, chosen, seen, mutual, tries, options)
            networks.append(replace(network, stated_size=size, only_bipartite=declared.bipartite))
    if twins := alike([each.name.removeprefix(f"{table.name}: ") for each in networks], _loosely):
        note = f"replicates with nearly the same name were kept apart: {some(twins)}. A slip?"
        warn(note, table.name)
    return networks


def _parts(name: str, roles: Roles, ends: Ends) -> Iterator[tuple[str, Column | None, Ends]]:
    """The replicates that have columns of their own: each one's name, weights and ends."""
    weights: list[Column | None] = [*roles.weights] or [None]
    for wave, weight in product(roles.wave_slices, weights):
        own = roles.targets[wave][:1] if roles.waves else []
        own += [weight] if weight is not None and len(roles.weights) > 1 else []
        where = ": ".join([name, *(x.name or f"column {x.position}" for x in own)])
        yield where, weight, replace(ends, targets=ends.targets[wave])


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
    if len(ends.targets) > 1 or ends.nobody:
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
