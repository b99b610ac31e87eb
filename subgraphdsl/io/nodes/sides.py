"""The two sides of bipartite networks, and data that have two sides without saying so."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from subgraphdsl.core.arguments import option
from subgraphdsl.core.arrays import Bools
from subgraphdsl.core.errors import DataError
from subgraphdsl.core.kinds import Kind
from subgraphdsl.io.checks.odd_cycles import has_only_even_cycles
from subgraphdsl.io.messages import needs_option, some
from subgraphdsl.io.network import Network
from subgraphdsl.io.nodes.attribute_tables import NodeTable
from subgraphdsl.io.nodes.lookup import NodeSet
from subgraphdsl.io.notes import inform, warn
from subgraphdsl.io.options import Options
from subgraphdsl.networks.keys import Keys, distinct, ends, halves, join, sorted_keys
from subgraphdsl.networks.replicates import COLUMN, ROW, SIDE

_YES, _NO = option("bipartite", True), option("bipartite", False)
_SIDE_TABLE = f'{option("attributes=")} with a column {SIDE!r}, "{ROW}" or "{COLUMN}" for each node'
_STAKES = (
    "Fitted as an ordinary network, its pairs within a side count as measured non-edges, which "
    "biases the rates and every estimate."
)


def with_mode_settled(networks: Sequence[Network], options: Options) -> Options:
    """The options, with `bipartite` on if some input can be read no other way."""
    for network in networks:
        if options.bipartite or network.is_row is None:
            continue
        if not network.only_bipartite and network.own_labels().is_unique:
            continue
        if options.bipartite is False or options.directed:
            against = option("directed", True) if options.directed else _NO
            raise needs_option(
                f"{network.name} has two kinds of node, and can be read only as bipartite. Leave "
                f"out {against}."
            )
        if other := next((each for each in networks if each.is_row is None), None):
            raise needs_option(
                f"{network.name} is bipartite, but {other.name} does not say that it is. If it is "
                f"too, give {_YES}."
            )
        if network.origin is None:
            inform("it declares two kinds of node, so was read as bipartite.", network.name)
        return replace(options, bipartite=True)
    return options


def with_sides(network: Network, tables: Sequence[NodeTable]) -> Network:
    """With `is_row` set, and with its arcs as edges if they all go from one side to the other."""
    network = _sides_from_table(network, tables) or network
    n = network.n_nodes
    sources, targets = ends(network.keys, n)
    if network.is_row is None:
        is_row, is_column = np.zeros((2, n), dtype=bool)
        is_row[sources] = is_column[targets] = True
        if network.mutual or (is_row == is_column).any():
            raise needs_option(
                f"{network.name} does not say which of its nodes are on which side. Give "
                f"{_SIDE_TABLE}, or give the graph's nodes the attribute 'bipartite', 0 or 1."
            )
        network = replace(network, is_row=is_row)
    assert network.is_row is not None
    if network.mutual or len(np.unique(network.is_row[sources])) > 1:
        return network
    gaps = network.unmeasured
    return replace(
        network,
        keys=sorted_keys(sources, targets, n, ordered=False),
        unmeasured=None if gaps is None else sorted_keys(*ends(gaps, n), n, ordered=False),
        mutual=True,
    )


def _sides_from_table(network: Network, tables: Sequence[NodeTable]) -> Network | None:
    """A table that gives every label one side overrules where in the data the label stands."""
    if len(tables) != 1 or (table := tables[0]).is_row is None:
        return None
    labels, n = network.labels, network.n_nodes
    if labels is None:
        is_square = network.is_row is not None and network.is_row.sum() == table.height == n / 2
        if table.height != n and not is_square:
            return None
        if network.kind == "matrix" and not is_square:
            return None
        labels = pd.Index(np.arange(n) % table.height)
    keys = pd.RangeIndex(table.height) if table.labels is None else table.labels
    if not keys.is_unique:
        return None
    rows = keys.get_indexer(labels)
    own = rows if network.present is None else rows[network.present]
    if (own < 0).any() and network.is_row is None:
        raise DataError(f"{table.name} gives no side for {some(labels[rows < 0])}. Add their rows.")
    is_row: Bools = table.is_row[rows]
    if network.is_row is not None:
        is_row = np.where(rows < 0, network.is_row, is_row)
    return replace(network, is_row=is_row, labels=labels)


def note_doubled(networks: Sequence[Network], keys: Sequence[Keys], nodes: NodeSet) -> None:
    """Read with two sides, a network whose edges come in either order has its nodes twice."""
    codes, labels = pd.factorize(nodes.index.to_numpy())
    n = len(labels)
    if n == nodes.n or all(each.kind == "graph" for each in networks):
        return
    ends_by_label = [[codes[end] for end in ends(each, nodes.n)] for each in keys]
    if any((rows == columns).any() for rows, columns in ends_by_label):
        return
    arcs = [distinct(join(rows, columns, n, ordered=True)) for rows, columns in ends_by_label]
    is_symmetric = all(len(each) > 2 and np.array_equal(*halves(each, n)) for each in arcs)
    if is_symmetric or has_only_even_cycles(arcs, n):
        warn(
            f"{nodes.n - n:,} labels were each read as two nodes, a row and a column, but the "
            f"edges suggest that they are one. If so, give {_SIDE_TABLE}."
        )


def note_two_modes(
    networks: Sequence[Network], keys: Sequence[Keys], nodes: NodeSet, options: Options
) -> None:
    """No bipartite network should pass for an ordinary one."""
    if options.bipartite is not None or all(each.origin is not None for each in networks):
        return
    cure = f"give {_YES}"
    if declared := next((each for each in networks if each.is_row is not None), None):
        finding = f"{declared.name} declares two kinds of node"
    elif has_only_even_cycles(keys, nodes.n):
        finding = "The data have many cycles and none of odd length, so they may be bipartite"
        cure += f" and, unless each edge's first end is always of the same kind, {_SIDE_TABLE}"
        if any(each.kind != "edges" for each in networks):
            cure = f"give {_YES}, and {_SIDE_TABLE}"
    else:
        return
    if nodes.directed:
        cure = f"give {option('possible=')} as (sources, targets), or as a matrix"
    warn(
        f"{finding}. {_STAKES} If only pairs across two sides can be edges, {cure}. If any pair "
        f"can, {_NO} confirms it.",
        kind=Kind.TWO_MODES,
    )
