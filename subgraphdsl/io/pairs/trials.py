"""Data that count how often each pair was seen, out of a number of tries."""

from collections.abc import Sequence
from numbers import Real
from typing import Any

import numpy as np

from subgraphdsl.core.arguments import option
from subgraphdsl.core.arrays import Ints
from subgraphdsl.io.messages import count, needs_option, show
from subgraphdsl.io.network import PairValues, whole_numbers
from subgraphdsl.io.nodes.alignment import Placed
from subgraphdsl.io.notes import inform, warn
from subgraphdsl.io.options import Options
from subgraphdsl.io.pairs.measured import own_order
from subgraphdsl.io.pairs.stated import note_strangers
from subgraphdsl.io.pairs.value_tables import PairTable, symmetric
from subgraphdsl.io.tables.cells import number
from subgraphdsl.networks.keys import Keys, ends, join
from subgraphdsl.networks.pair_sets import PairSet
from subgraphdsl.networks.trials import Trials

_TRIALS = option("trials=")
_BYTES_PER_PAIR = 14  # a grid of tries, with the copies that are made of it


def read_trials(
    everyone: Sequence[Placed],
    keys: Keys,
    table: PairTable | None,
    measured: PairSet | None,
    possible: PairSet | None,
    options: Options,
) -> Trials | None:
    """`keys` are the pairs that were seen, and `table` is the matrix of tries if one was given."""
    if options.trials is None and all(each.network.counts is None for each in everyone):
        return None
    if len(everyone) > 1:
        raise needs_option(
            f"{_TRIALS} is for one table of counts, but the data have {len(everyone):,}. Add them "
            "up, with their tries; or leave the option out, if each is one replicate."
        )
    placed, nodes = everyone[0], everyone[0].nodes
    seen: Ints = np.ones(len(keys), dtype=np.int32)
    if placed.network.counts is not None:
        counted, values = _each_pair_once(placed, placed.network.counts, "counts", options)
        seen = values[np.searchsorted(counted, keys)]

    tries = _tries(placed, table, options)
    if measured is not None and measured.size < nodes.everything().size:
        nodes.check_grid("The tries", _BYTES_PER_PAIR)
        tries = np.where(nodes.grid_of(measured), np.asarray(tries, np.int32), np.int32(0))
    if isinstance(tries, np.ndarray):
        nodes.check_grid("The tries", _BYTES_PER_PAIR)
        is_possible = nodes.grid_of(possible or nodes.everything())
        if np.ptp(tries[is_possible]) == 0:
            tries = int(tries[is_possible][0])
        else:
            tries = nodes.square(np.where(is_possible, tries, 0), 0, "The tries")
    if not np.any(tries):
        raise needs_option(f"By {_TRIALS}, no pair was ever tried. Check it.")

    allowed = np.full(len(keys), tries) if isinstance(tries, int) else tries[ends(keys, nodes.n)]
    if len(over := np.flatnonzero(seen > allowed)):
        k = over[0]
        raise needs_option(
            f"{placed.network.name}: the pair {nodes.pair(*divmod(int(keys[k]), nodes.n))} was "
            f"seen {count(int(seen[k]), 'time')}, but the number of its tries is {allowed[k]}. "
            f"{count(len(over), 'pair')} in all had more sightings than tries. Check {_TRIALS}."
        )
    if seen.max(initial=0) == 1 and np.max(tries) > 1:
        warn(
            f"No pair was seen more than once. {_TRIALS} needs counts, not 0 or 1 for whether a "
            "pair was ever seen."
        )
    return Trials(seen, tries)


def _each_pair_once(
    placed: Placed, cells: PairValues, what: str, options: Options
) -> tuple[Keys, Ints]:
    """Sorted keys and their values. An undirected pair may be given in both orders."""
    nodes = placed.nodes
    rows, columns = placed.positions[cells.rows], placed.positions[cells.columns]
    kept = (rows >= 0) & (columns >= 0) & (rows != columns)
    rows, columns, values = rows[kept], columns[kept], cells.values[kept]
    keys = join(rows, columns, nodes.n, ordered=nodes.directed)
    order = np.lexsort((rows, keys))
    keys, rows, values = keys[order], rows[order], values[order]
    again = keys[1:] == keys[:-1]
    is_twice = (rows[1:] == rows[:-1]) & (options.aggregate is None)  # else each row has the total
    if len(torn := np.flatnonzero(again & ((values[1:] != values[:-1]) | is_twice))):
        k = torn[0]
        cure = f"Add up each pair's values, with {option('aggregate', 'sum')},"
        if rows[k] != rows[k + 1]:
            cure += f" or, if the order of the ends matters, give {option('directed', True)}"
        raise needs_option(
            f"{placed.network.name} has two {what} for the pair "
            f"{nodes.pair(*divmod(int(keys[k]), nodes.n))}: {values[k]} and {values[k + 1]}. "
            f"{cure.removesuffix(',')}."
        )
    is_first = np.diff(keys, prepend=-1) != 0
    return keys[is_first], values[is_first]


def _tries(placed: Placed, table: PairTable | None, options: Options) -> int | Ints:
    """A number, or a grid."""
    network = placed.network
    if network.origin is not None and (before := network.origin[0].trials) is not None:
        return _carried(placed, before.tries)
    if table is not None:
        return _from_matrix(placed, table, options)
    if network.tries is not None:
        return _from_column(placed, network.tries, options)
    value: Any = number(options.trials) if isinstance(options.trials, str) else options.trials
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    if not (is_number and 1 <= value < 2**31 and value % 1 == 0):
        raise needs_option(
            f"{_TRIALS} must be a whole number from 1, a matrix, an existing file of one, or a "
            f"column of an edge list, not {show(options.trials)}."
        )
    return int(value)


def _carried(placed: Placed, tries: int | Ints) -> int | Ints:
    if isinstance(tries, int):
        return tries
    nodes, before = placed.nodes, placed.origins(absent=-1)
    return PairTable(_TRIALS, tries).grid((before[nodes.axes[0]], before[nodes.axes[1]]), 0)


def _from_matrix(placed: Placed, table: PairTable, options: Options) -> Ints:
    """A pair that is blank, or that the matrix lacks, was not tried."""
    nodes = placed.nodes
    nodes.check_grid("The tries", _BYTES_PER_PAIR)
    note_strangers(table, nodes, options)
    places = table.places(nodes, own_order(placed))
    if n_lacking := int(sum((each < 0).sum() for each in places)):
        text = f"{table.what} lacks {count(n_lacking, 'row')} or columns, whose pairs had no tries."
        warn(text)
    grid = np.nan_to_num(table.grid(places, 0).astype(float))
    if nodes.is_row is None:
        np.fill_diagonal(grid, 0)
    grid = symmetric(grid, grid == 0, table.what, nodes)

    def place(k: int) -> str:
        i, j = divmod(k, grid.shape[1])
        return f"In {table.what} the cell for {nodes.pair(nodes.axes[0][i], nodes.axes[1][j])}"

    return whole_numbers(grid, place, "tries")


def _from_column(placed: Placed, cells: PairValues, options: Options) -> Ints:
    """A pair without a row was not tried."""
    nodes, network = placed.nodes, placed.network
    nodes.check_grid("The tries", _BYTES_PER_PAIR)
    keys, values = _each_pair_once(placed, cells, "numbers of tries", options)
    if n_unlisted := nodes.everything().size - len(keys):
        if len(network.keys) >= np.count_nonzero(values):
            raise needs_option(
                f"{network.name} lists only pairs that were seen, so it does not say how often "
                f"the other {n_unlisted:,} were tried. Add rows with a count of 0, or give "
                f"{_TRIALS} as a number or a matrix."
            )
        text = f"{count(n_unlisted, 'pair')} without a row had no tries, so were not measured."
        inform(text, network.name)
    grid = np.zeros(nodes.shape, dtype=np.int32)
    nodes.put(grid, keys, values)
    return grid
