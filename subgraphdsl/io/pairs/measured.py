"""Which pairs are possible, and which each replicate measured."""

import glob
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from subgraphdsl.core.arguments import option
from subgraphdsl.core.arrays import Ints
from subgraphdsl.core.errors import DataError
from subgraphdsl.io.messages import count, needs_option, show
from subgraphdsl.io.network import FILLED, Network
from subgraphdsl.io.nodes.alignment import Placed, Rosters, labels_in
from subgraphdsl.io.nodes.lookup import NodeSet
from subgraphdsl.io.notes import add_note, collecting, inform, warn
from subgraphdsl.io.options import MEASURED_RULES, Options, as_two, is_file
from subgraphdsl.io.pairs.by_replicate import in_order_of
from subgraphdsl.io.pairs.stated import NodeLists, Stated, as_pair_set, read_stated
from subgraphdsl.io.pairs.value_tables import PairTable, read_pair_table
from subgraphdsl.io.sources.files import expand
from subgraphdsl.networks.keys import Keys, ends
from subgraphdsl.networks.pair_sets import PairBlock, PairSet
from subgraphdsl.networks.replicates import Replicates

_MEASURED, _POSSIBLE = option("measured="), option("possible=")
# With Poisson degrees, where a tenth of the nodes have one edge, 3% have none.
_MANY_LEAVES = 0.1


@dataclass(frozen=True)
class StatedPairs:
    """What the options state pair by pair, before the nodes are settled."""

    measured: list[Stated | None] | None
    possible: Stated | None
    tries: PairTable | None

    def rosters(self, bipartite: bool) -> Rosters:
        """The nodes that they list, which an edge list omits if they are isolated."""
        rosters: Rosters = [], []
        for stated in [*(self.measured or []), self.possible, self.tries]:
            has_no_side = bipartite and isinstance(stated, NodeLists) and stated.targets is None
            if stated is not None and not has_no_side:
                for found, labels in zip(rosters, stated.rosters(), strict=True):
                    found += [] if labels is None else [labels]
        return rosters


def read_design(networks: Sequence[Network], names: Sequence[str], options: Options) -> StatedPairs:
    known = cache(lambda: labels_in(networks))
    measured = possible = tries = None
    if options.measured is not None and options.measured_rule is None:
        measured = _stated_for_each(options.measured, names, known(), options)
    if (value := options.possible) is not None:
        if isinstance(value, list) and len(value) == 1 and isinstance(value[0], str):
            value = value[0]  # as a flag gives it
        possible = read_stated(value, "The set of possible pairs", known(), options)
    if is_file(value := options.trials) or not (value is None or np.isscalar(value)):
        tries = read_pair_table(value, "The matrix of trials", known(), options).as_numbers()
    return StatedPairs(measured, possible, tries)


def read_measured(
    value: Any, networks: Replicates, n_replicates: int | None = None
) -> tuple[PairSet, ...]:
    """The list form of `measured`, on the nodes of these networks."""
    nodes, options = NodeSet.of(networks), Options(bipartite=networks.bipartite)
    names = networks.names
    if n_replicates is not None:
        names = tuple(f"replicate {r + 1}" for r in range(n_replicates))
    with collecting() as notes:
        sets = tuple(
            nodes.everything() if stated is None else as_pair_set(stated, nodes, None, options)
            for stated in _stated_for_each(value, names, nodes.index.unique(), options)
        )
    for note in notes.remarks():
        if note.doubt:
            raise DataError(note.text.replace(", which were ignored", ""))
    return sets


def _stated_for_each(
    value: Any, names: Sequence[str], known: pd.Index, options: Options
) -> list[Stated | None]:
    if isinstance(value, list) and len(value) == 1 and isinstance(value[0], str):
        value = value[0]  # as a flag gives it
    if isinstance(value, str | os.PathLike):
        path = os.path.expanduser(value)
        if os.path.exists(path) or glob.glob(path):
            value = expand(value, Options())
        elif (two := as_two(value)) and all(map(is_file, two)):
            value = [two]
    if isinstance(value, Mapping):
        value = in_order_of(names, value, "The dict of measured pairs")
    if isinstance(value, str | os.PathLike) or not isinstance(value, Iterable):
        rules = ", ".join(f'"{rule}"' for rule in MEASURED_RULES)
        raise needs_option(
            f"{_MEASURED} must be {rules}, or a list with an entry or an existing file for each "
            f"replicate, not {show(value)}."
        )
    entries = [value] if getattr(value, "ndim", 0) == 2 and len(names) == 1 else list(value)
    if len(entries) != len(names) or (isinstance(value, pd.DataFrame) and len(names) > 1):
        raise needs_option(
            f"{_MEASURED} must have an entry for each of the {count(len(names), 'replicate')}: a "
            "boolean matrix, a list of nodes, or (sources, targets). If all measured the same "
            "pairs, repeat the entry."
        )
    whats = [f"The set of pairs measured in {name}" for name in names]
    return [
        None if entry is None else read_stated(entry, what, known, options)
        for what, entry in zip(whats, entries, strict=True)
    ]


def own_order(placed: Placed) -> tuple[Ints, Ints] | None:
    """Where the rows and the columns of a network's own matrix are among the common nodes."""
    network, positions = placed.network, placed.positions
    if network.kind == "edges":
        return None
    if placed.nodes.is_row is None or network.is_row is None:
        return positions, positions
    return positions[network.is_row], positions[~network.is_row]


def possible_pairs(
    design: StatedPairs, placed: Sequence[Placed], options: Options
) -> PairSet | None:
    nodes = placed[0].nodes
    sets = [
        carried(each, each.network.origin[0].possible)
        for each in placed
        if each.network.origin is not None and each.network.origin[1] == 0
        if each.network.origin[0].possible is not None
    ]
    if design.possible is not None:
        sets = [as_pair_set(design.possible, nodes, own_order(placed[0]), options)]
    if not sets:
        return None if nodes.is_row is None else nodes.everything()
    if any(other.size != sets[0].size for other in sets):
        raise needs_option(f"These Replicates differ in their possible pairs. Give {_POSSIBLE}.")
    if not sets[0].size:
        raise needs_option(f"{_POSSIBLE} leaves no pair. Mark those that can be edges with True.")
    is_all = nodes.is_row is None and sets[0].size == nodes.everything().size
    return None if is_all else sets[0]


def carried(placed: Placed, pairs: PairSet) -> PairSet:
    """A set from Replicates that are read again, on the new nodes."""
    nodes, before = placed.nodes, placed.origins(absent=0)
    held = placed.holds()
    if isinstance(pairs, PairBlock) and pairs.directed == nodes.directed:
        return PairBlock(pairs.sources[before] & held, pairs.targets[before] & held, nodes.directed)
    nodes.check_grid("These pairs")
    rows, columns = before[nodes.axes[0]][:, None], before[nodes.axes[1]]
    grid = pairs.contains(rows, columns) & nodes.grid_of(nodes.block(held, held))
    return nodes.pair_set(grid if nodes.directed else grid & pairs.contains(columns, rows))


def measured_pairs(
    design: StatedPairs, placed: Sequence[Placed], options: Options
) -> list[PairSet] | None:
    rule, nodes = options.measured_rule, placed[0].nodes
    if rule == "reporters" and not nodes.directed:
        raise needs_option(
            f"{option('measured', rule)} is for directed data, in which each arc is its source's "
            f"report. Give {option('directed', True)}, and no {option('symmetrize=')}."
        )
    stated = design.measured or [None] * len(placed)
    sets = [_measured_by(*each, options) for each in zip(placed, stated, strict=True)]
    if all(each is None for each in sets):
        return None
    measured = [nodes.everything() if each is None else each for each in sets]
    if rule is not None:
        _note_rule(rule, placed, measured)
    return measured


def _measured_by(placed: Placed, stated: Stated | None, options: Options) -> PairSet | None:
    network, nodes, rule = placed.network, placed.nodes, options.measured_rule
    if network.origin is not None and (before := network.origin[0].measured) is not None:
        return carried(placed, before[network.origin[1]])
    if stated is not None:
        return as_pair_set(stated, nodes, own_order(placed), options)
    if rule is None:
        return None
    everyone = np.ones(nodes.n, dtype=bool)
    if rule == "present":
        return nodes.block(placed.holds(), placed.holds())
    listed = placed.holds() if network.kind == "matrix" else everyone
    if rule == "reporters":
        return nodes.block(placed.holds(network.keys // network.n_nodes), listed)
    if network.unmeasured is None:
        return nodes.block(listed, listed)
    nodes.check_grid("The missing cells")
    grid = nodes.grid_of(nodes.block(listed, listed))
    nodes.put(grid, placed.moved(network.unmeasured), False)
    return nodes.pair_set(grid)


def _note_rule(rule: str, placed: Sequence[Placed], measured: Sequence[PairSet]) -> None:
    n_cells = placed[0].nodes.everything().size * len(placed)
    n_missing = n_cells - sum(each.size for each in measured)
    if not n_missing:
        inform(f"By {option('measured', rule)}, every replicate measured every pair.")
        return
    meaning = {
        "filled": "A replicate did not measure the pairs whose cells are missing",
        "present": "A replicate measured only the pairs among the nodes that it lists",
        "reporters": "A replicate measured only the arcs out of the nodes that name someone in it",
    }[rule]
    text = f"{meaning}, which leaves out {100 * n_missing / n_cells:.3g}% of the observations."
    lists = [each.network for each in placed if each.network.kind == "edges"]
    if rule == "filled" or (rule == "present" and not lists):
        inform(text)
        return
    # The degrees that decide whether a node counts as measured.
    degrees = np.concatenate(
        [
            np.bincount(np.concatenate(ends(x.keys, x.n_nodes)[: 2 if rule == "present" else 1]))
            for x in (lists if rule == "present" else [each.network for each in placed])
        ]
    )
    is_sparse = bool((degrees == 1).sum() > _MANY_LEAVES * (degrees > 0).sum())
    mistake = {
        "present": "In an edge list, this mistakes an isolated node for an absent one",
        "reporters": "This mistakes someone who named nobody for someone who did not respond",
    }[rule]
    if is_sparse:
        mistake += (
            ". Many nodes have only one edge, so that is likely, and would make the estimates too "
            f"high. If you know who took part, list them with {_MEASURED}"
        )
    add_note(f"{text} {mistake}.", doubt=is_sparse)


def checked_edges(
    placed: Placed, name: str, measured: PairSet | None, possible: PairSet | None, options: Options
) -> Keys:
    """A network's keys on the common nodes, if they agree with the design."""
    nodes, keys = placed.nodes, placed.moved(placed.network.keys)
    if possible is not None and len(wrong := keys[~possible.contains(*ends(keys, nodes.n))]):
        i, j = divmod(int(wrong[0]), nodes.n)
        cause = f"{_POSSIBLE} rules out"
        if nodes.is_row is not None and nodes.is_row[i] == nodes.is_row[j]:
            cause = f"lie within one side, against {option('bipartite', True)}"
        raise needs_option(
            f"{name} has {count(len(wrong), 'edge')} at pairs that {cause}, such as "
            f"{nodes.pair(i, j)}. Remove such edges, or correct the option."
        )
    if measured is None or (is_in := measured.contains(*ends(keys, nodes.n))).all():
        return keys
    if options.symmetrize == "or":
        warn(
            f"left out {count(int((~is_in).sum()), 'edge')} at pairs that were not measured in "
            f"both directions, such as {nodes.pair(*divmod(int(keys[~is_in][0]), nodes.n))}.",
            name,
        )
        return keys[is_in]
    raise needs_option(
        f"{name} has {count(int((~is_in).sum()), 'edge')} at pairs that it did not measure, by "
        f"{_MEASURED}, such as {nodes.pair(*divmod(int(keys[~is_in][0]), nodes.n))}. Check that "
        "the entries are in the order of the replicates, and that True means measured."
    )


def check_gaps(placed: Placed, name: str, *needed: PairSet | None) -> None:
    """A cell may be missing only where its pair is outside one of the `needed` sets."""
    if placed.network.unmeasured is None:
        return
    nodes, gaps = placed.nodes, placed.moved(placed.network.unmeasured)
    for pairs in needed:
        if pairs is not None:
            gaps = gaps[pairs.contains(*ends(gaps, nodes.n))]
    if len(gaps):
        raise needs_option(
            f"{name}: the value for {nodes.pair(*divmod(int(gaps[0]), nodes.n))} is missing (blank "
            f"or NaN), but by the options that pair was measured. If it was not, give {FILLED}. "
            "If it was, and had no edge, write 0."
        )
