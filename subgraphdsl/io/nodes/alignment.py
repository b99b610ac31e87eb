"""The replicates on their common nodes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from subgraphdsl.core.arguments import option
from subgraphdsl.core.arrays import Bools, Ints
from subgraphdsl.io.messages import needs_option
from subgraphdsl.io.network import Network
from subgraphdsl.io.nodes.exclusion import note_exclusion
from subgraphdsl.io.nodes.labels import is_left_to_data, joined
from subgraphdsl.io.nodes.lookup import NodeSet
from subgraphdsl.io.nodes.selection import choose_nodes, roster, union_of
from subgraphdsl.io.options import Options, as_two, is_file
from subgraphdsl.networks.keys import Keys, ends, join, sorted_keys
from subgraphdsl.networks.limits import check_bipartite_nodes

Rosters = tuple[list[pd.Index], list[pd.Index]]
"""The labels that options list as sources or rows, and as targets or columns."""


@dataclass(frozen=True, eq=False)
class Placed:
    """A network, and the position of each of its nodes among the common ones: -1 if left out."""

    network: Network
    positions: Ints
    nodes: NodeSet

    def moved(self, keys: Keys) -> Keys:
        """Its own keys, as keys on the common nodes."""
        n, positions = self.nodes.n, self.positions
        is_in_order = bool((positions[:1] >= 0).all() and (positions[1:] > positions[:-1]).all())
        if is_in_order and len(positions) == n:
            return keys
        positions = positions.astype(np.int32, copy=False)
        rows, columns = (positions[end] for end in ends(keys, self.network.n_nodes))
        if is_in_order:
            return join(rows, columns, n, ordered=True)
        keep = (rows >= 0) & (columns >= 0)
        return sorted_keys(rows[keep], columns[keep], n, ordered=self.nodes.directed)

    def origins(self, absent: int) -> Ints:
        """Each common node's position among its own nodes, or `absent` if it has none."""
        own = np.flatnonzero(self.positions >= 0)
        origins = np.full(self.nodes.n, absent, dtype=np.intp)
        origins[self.positions[own]] = own
        return origins

    def holds(self, own: Ints | None = None) -> Bools:
        """Which common nodes are among these of its own; by default, among all that it lists."""
        own = self.network.present if own is None else own
        positions = self.positions if own is None else self.positions[own]
        is_held = np.zeros(self.nodes.n, dtype=bool)
        is_held[positions[positions >= 0]] = True
        return is_held


def align(
    networks: Sequence[Network], directed: bool, rosters: Rosters, options: Options
) -> list[Placed]:
    is_row = None
    if options.bipartite:
        labels, is_row, positions = _align_sides(networks, rosters, options)
    else:
        also = rosters[0] + rosters[1]
        labels, positions, excluded = choose_nodes(networks, options.nodes, also, options)
        note_exclusion([excluded], options)
    nodes = NodeSet(labels, directed, is_row)
    return [Placed(each, at, nodes) for each, at in zip(networks, positions, strict=True)]


def labels_in(networks: Sequence[Network]) -> pd.Index:
    """Every label that the data have, on either side."""
    if all(network.is_row is None for network in networks):
        return union_of(networks)
    return joined(
        [_one_side(each, side)[0].own_labels() for each in networks for side in (0, 1)]
    ).unique()


def _align_sides(
    networks: Sequence[Network], rosters: Rosters, options: Options
) -> tuple[Sequence, Bools, list[Ints]]:
    """Each side is aligned on its own. The rows come first."""
    labels: list = []
    excluded = []
    positions: list[Ints] = [np.full(network.n_nodes, -1, dtype=np.int32) for network in networks]
    for side, asked in enumerate(_asked_of_each_side(options.nodes)):
        n_rows = len(labels)
        parts, members, codes = zip(*(_one_side(each, side) for each in networks), strict=True)
        chosen, found, left_out = choose_nodes(parts, asked, rosters[side], options)
        excluded.append(left_out)
        check_bipartite_nodes(n_rows + len(chosen), "The networks")
        for own, member, code, at in zip(positions, members, codes, found, strict=True):
            own[member] = np.where(at[code] < 0, -1, at[code] + n_rows)
        labels += chosen
    note_exclusion(excluded, options)
    return labels, np.arange(len(labels)) < n_rows, positions


def _one_side(network: Network, side: int) -> tuple[Network, Ints, Ints]:
    """Its rows (0) or columns (1) alone; the nodes that they are; and each one's place there."""
    assert network.is_row is not None
    members = np.arange(network.n_nodes) if network.present is None else network.present
    members = members[network.is_row[members] == (side == 0)]
    if network.labels is None and network.kind == "matrix":
        codes, labels = np.arange(len(members)), None
    else:
        everyone = pd.RangeIndex(network.n_nodes) if network.labels is None else network.labels
        codes, distinct = pd.factorize(everyone[members].to_numpy())
        labels = joined([pd.Index(distinct, dtype=distinct.dtype)])
    size = network.stated_size
    part = replace(
        roster(pd.RangeIndex(codes.max(initial=-1) + 1)),
        name=network.name,
        kind=network.kind,
        labels=labels,
        guessed_encoding=network.guessed_encoding,
        tries=network.tries,
        stated_size=size[side] if isinstance(size, tuple) else None,
    )
    return part, members, codes


def _asked_of_each_side(nodes: Any) -> tuple[Any, Any]:
    if is_left_to_data(nodes):
        return nodes, nodes
    two = as_two(nodes)
    if two is None or any(map(_is_one_label, two)):
        raise needs_option(
            f'For a bipartite network, {option("nodes=")} must be "union", "intersection" or a '
            "pair: the rows and the columns, each as a number, as labels or as an existing file. "
            "For example, nodes=(38, 144) or --nodes plants.txt,bees.txt."
        )
    return two


def _is_one_label(value: object) -> bool:
    if not isinstance(value, str):
        return False
    return not (is_left_to_data(value) or value.isdecimal() or is_file(value))
