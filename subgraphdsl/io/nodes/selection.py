"""The common node set of the replicates, or of one side of bipartite ones."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from subgraphdsl.core.arguments import option
from subgraphdsl.core.arrays import Ints
from subgraphdsl.core.kinds import Kind
from subgraphdsl.io.checks.spellings import (
    check_encodings,
    check_spreadsheet_errors,
    note_spellings,
)
from subgraphdsl.io.checks.strays import note_strays
from subgraphdsl.io.messages import count, needs_option, some
from subgraphdsl.io.network import Network
from subgraphdsl.io.nodes.exclusion import excluded_labels
from subgraphdsl.io.nodes.labels import as_index
from subgraphdsl.io.nodes.requested import requested_nodes
from subgraphdsl.io.notes import add_note, inform, warn
from subgraphdsl.io.options import Options
from subgraphdsl.networks.limits import check_nodes
from subgraphdsl.networks.padded_labels import PaddedLabels

_MANY_LABELS = 10**5  # past this, numbered labels stay a range
_PRESENT = option("measured", "present")
_LACKING = "Nodes that a replicate lacks were counted as having no edges there."


def choose_nodes(
    networks: Sequence[Network], asked: Any, also: Sequence[pd.Index], options: Options
) -> tuple[Sequence, list[Ints], pd.Index]:
    """The common nodes' labels; where each network's nodes are among them, or -1; and the excluded.

    `asked` is the value of `nodes`. `also` has the labels that other options list.
    """
    _check_sizes(networks)
    if (
        asked is None
        and options.exclude is None
        and all(network.labels is None for network in networks)
    ):
        n = networks[0].n_nodes
        return range(n), [np.arange(n, dtype=np.int32)] * len(networks), as_index([])

    wanted = requested_nodes(asked, lambda: union_of(networks), options)
    networks = _label(networks, wanted)
    is_open = all(network.kind == "edges" for network in networks)
    rosters = [roster(labels) for labels in also] if is_open else []
    union = union_of([*networks, *rosters])
    excluded = excluded_labels(options)
    if len(excluded):
        is_listed = isinstance(wanted, pd.Index) and excluded.isin(wanted)
        excluded = excluded[excluded.isin(union) | is_listed]
        union = _without(union, excluded)
        wanted = _without(wanted, excluded) if isinstance(wanted, pd.Index) else wanted
    held = [
        positions if network.present is None else positions[network.present]
        for network, positions in zip(networks, _positions(networks, union), strict=True)
    ]
    if len(excluded):
        held = [positions[positions >= 0] for positions in held]
    holders = np.bincount(np.concatenate(held), minlength=len(union))
    check_encodings(networks, wanted)
    if is_open and not isinstance(wanted, pd.Index | int) and wanted != "intersection":
        wanted = _stated_size(networks, len(union), len(excluded)) or wanted
    if isinstance(wanted, pd.Index):
        nodes = _listed(wanted, union[holders > 0])
        if is_open:
            kept = union.isin(wanted) & (holders > 0)
            _note_partial(networks, union[kept], holders[kept], options)
    elif wanted == "intersection":
        nodes = _shared(union, holders == len(networks))
    else:
        nodes = union
        if wanted is None and not rosters:
            _check_default(networks, union, options)
        _note_partial(networks, union, holders, options)
    _note_strangers(networks, held, holders)
    check_spreadsheet_errors(nodes)
    note_spellings(union)
    if not isinstance(wanted, pd.Index):
        note_strays(nodes, options)
    check_nodes(len(nodes), "The networks")
    positions = _positions(networks, nodes)
    if isinstance(wanted, pd.Index):
        _note_unmeasured(networks, nodes, options)
    if isinstance(wanted, int):
        # Files that state their size number their nodes from 1, unless they have a 0.
        starts = (1, 0) if any(network.stated_size for network in networks) else (0, 1)
        labels, padded = _pad(nodes, wanted, starts, excluded)
        return labels, [np.append(padded, -1)[each] for each in positions], excluded
    if isinstance(nodes, pd.RangeIndex) and len(nodes) > _MANY_LABELS:
        return range(nodes.start, nodes.stop, nodes.step), positions, excluded
    return range(len(nodes)) if _is_range(nodes) else nodes.tolist(), positions, excluded


def _without(labels: pd.Index, excluded: pd.Index) -> pd.Index:
    return as_index(labels[~labels.isin(excluded)].tolist()) if len(excluded) else labels


def _stated_size(networks: Sequence[Network], n_named: int, n_excluded: int) -> int | None:
    """The number of nodes, isolated ones included, that the files themselves give."""
    sizes = [each.stated_size for each in networks if isinstance(each.stated_size, int)]
    if sizes and max(sizes) < n_named:
        warn(
            f"The data state that there are {max(sizes):,} nodes, but name {n_named:,}. Check the "
            f"labels' spelling, or give the right number with {option('nodes=')}."
        )
    return max(max(sizes) - n_excluded, n_named) if sizes else None


def roster(labels: pd.Index) -> Network:
    """Nodes without edges."""
    return Network("", "edges", len(labels), labels, np.empty(0, dtype=np.int64), mutual=True)


def _absence_is_explained(network: Network, options: Options) -> bool:
    """Whether `measured` or `trials` says what it means that this network lacks a node."""
    if options.measured_rule == "filled":
        return network.kind == "matrix"
    return options.measured is not None or network.tries is not None


def _is_range(labels: pd.Index) -> bool:
    return labels.dtype.kind == "i" and labels.equals(pd.RangeIndex(len(labels)))


def _positions(networks: Sequence[Network], among: pd.Index) -> list[np.ndarray]:
    """Where each one's labels are, or -1. The replicates of a long table share their labels."""
    found = {}
    for key, labels in {id(network.labels): network.labels for network in networks}.items():
        assert labels is not None
        found[key] = np.arange(len(labels)) if labels.equals(among) else among.get_indexer(labels)
    return [found[id(network.labels)] for network in networks]


def _check_sizes(networks: Sequence[Network]) -> None:
    bare = [network for network in networks if network.labels is None]
    for network in bare:
        if network.n_nodes != bare[0].n_nodes:
            raise needs_option(
                f"The networks differ in size: {bare[0].name} has {bare[0].n_nodes:,} nodes and "
                f"{network.name} has {network.n_nodes:,}. Without labels they cannot be aligned: "
                f"use the same nodes in each, or label them and give {option('nodes=')}."
            )


def _label(networks: Sequence[Network], wanted: object) -> Sequence[Network]:
    """Unlabelled nodes are 0, 1, ..., unless `nodes` lists as many labels of another sort."""
    bare = next((network for network in networks if network.labels is None), None)
    if bare is None:
        return networks
    labels = pd.RangeIndex(bare.n_nodes)
    if isinstance(wanted, pd.Index) and not wanted.isin(labels).all():
        if len(wanted) != bare.n_nodes:
            raise needs_option(
                f"{bare.name} has {bare.n_nodes:,} nodes and no labels, but {option('nodes=')} "
                f"lists {len(wanted):,}. List one label for each row, or positions from 0."
            )
        labels = wanted
    else:
        for network in networks:
            if network.labels is not None and not network.own_labels().isin(labels).all():
                raise needs_option(
                    f"{network.name} has labels but {bare.name} has none, so they cannot be "
                    f"aligned. List the labels of its rows, in order, with {option('nodes=')}."
                )
    return [replace(each, labels=labels) if each.labels is None else each for each in networks]


def union_of(networks: Sequence[Network]) -> pd.Index:
    """In the order of the first matrix or graph; sorted if there are only edge lists."""
    ordered = sorted(networks, key=lambda network: network.kind == "edges")
    distinct = {id(network.labels): network for network in ordered}.values()
    first, *others = (replace(network, present=None).own_labels() for network in distinct)
    if others := [labels for labels in others if not labels.equals(first)]:
        values = pd.unique(np.concatenate([labels.to_numpy() for labels in [first, *others]]))
        first = pd.Index(values, dtype=values.dtype)
    if ordered[0].kind != "edges":
        return first
    if first.dtype.kind == "i":
        return first.sort_values()
    labels = first.tolist()
    numbers = sorted(label for label in labels if type(label) is int)
    return as_index(numbers + sorted((x for x in labels if type(x) is not int), key=str))


def _check_default(networks: Sequence[Network], union: pd.Index, options: Options) -> None:
    closed = [network for network in networks if network.kind != "edges"]
    if not closed and options.measured_rule != "present":
        named = f"the {len(union):,} that the rows name"
        if options.bipartite:
            named = "those that the rows name, on each side"
        warn(
            f"Edge lists omit isolated nodes, and every density depends on the number of nodes: "
            f"here, {named}. If there are more, give their number "
            f'or labels with {option("nodes=")}; if not, "union" confirms it.',
            gist="Isolated nodes, which edge lists omit, were not counted.",
        )
    for network in closed:
        is_whole = network.n_nodes >= len(union) and options.exclude is None
        if is_whole or _absence_is_explained(network, options):
            continue
        if len(lacking := union[~union.isin(network.own_labels())]):
            other = next(each for each in networks if lacking[0] in each.own_labels())
            raise needs_option(
                f"The networks are on different nodes: {network.name} lacks {some(lacking)} "
                f"(see {other.name}). If a replicate did not measure the nodes that it lacks, "
                f"give {_PRESENT}; or {option('nodes', 'intersection')}, for the smaller network "
                f"among the nodes that all share. If they had no edges there, give "
                f"{option('nodes', 'union')}."
            )


def _shared(union: pd.Index, in_all: np.ndarray) -> pd.Index:
    if not in_all.any():
        raise needs_option(
            "No node is in every replicate, so their intersection is empty. "
            f"Check that they spell their labels alike, or give {option('nodes', 'union')}."
        )
    if not in_all.all():
        inform(
            f"Left out {count(int((~in_all).sum()), 'node')} that some replicate lacks: "
            f"{some(union[~in_all])}. To keep them, give {_PRESENT} instead."
        )
    return union[in_all]


def _listed(wanted: pd.Index, union: pd.Index) -> pd.Index:
    dropped, unseen = union[~union.isin(wanted)], wanted[~wanted.isin(union)]
    if len(union) and len(dropped) == len(union):
        raise needs_option(
            f"None of the labels in {option('nodes=')} is in the data: it lists {some(wanted)}, "
            f"and the data have {some(union)}. Spell them alike."
        )
    if len(dropped):
        add_note(
            f"Left out {count(len(dropped), 'node')} not in the list of nodes: {some(dropped)}.",
            doubt=len(unseen) > 0,  # a misspelling shows as one of each
        )
    if len(unseen):
        inform(
            f"Counted as isolated {count(len(unseen), 'listed node')} that no replicate has: "
            f"{some(unseen)}."
        )
    return wanted


def _pad(
    nodes: pd.Index, n: int, starts: tuple[int, int], excluded: pd.Index
) -> tuple[Sequence, Ints]:
    """The labels with isolated nodes added, up to n in all, and where the given ones are."""
    known = len(nodes)
    if n < known:
        raise needs_option(
            f"{option('nodes', n)} is fewer than the {known:,} nodes in the data. "
            "Give the full number, or list the labels to keep."
        )
    if n > known:
        inform(f"Added {count(n - known, 'isolated node')}, to make {n:,}.")
    numbers = _numbering(nodes, n, starts)
    if numbers is not None and not any(type(x) is int and x in numbers for x in excluded.tolist()):
        return numbers, nodes.to_numpy() - numbers.start
    labels = tuple(nodes.tolist())
    return PaddedLabels(labels, n) if n > known else labels, np.arange(known)


def _numbering(nodes: pd.Index, n: int, starts: tuple[int, int]) -> range | None:
    """0..n-1 or 1..n, if the labels are part of it, in order."""
    if nodes.dtype.kind == "i" and nodes.is_monotonic_increasing:
        for numbers in (range(start, start + n) for start in starts):
            if all(int(label) in numbers for label in [*nodes[:1], *nodes[-1:]]):
                return numbers
    return None


def _note_partial(
    networks: Sequence[Network], union: pd.Index, holders: np.ndarray, options: Options
) -> None:
    if len(unseen := union[holders == 0]):
        inform(
            f"Added {count(len(unseen), 'node')} that no row names, from the lists of measured "
            f"or possible pairs: {some(unseen)}."
        )
    partial = union[(holders > 0) & (holders < len(networks))]
    if len(partial) and not all(_absence_is_explained(each, options) for each in networks):
        # A few are expected, as nodes whose edges were all missed; most means mismatched labels.
        add_note(
            f"Some replicate lacks {count(len(partial), 'node')} ({some(partial)}), counted there "
            f"as having no edges. If they were not measured, give {_PRESENT}.",
            doubt=2 * len(partial) > len(union),
            kind=Kind.ABSENT_NODES,
            gist=_LACKING,
        )


def _note_strangers(
    networks: Sequence[Network], held: list[np.ndarray], holders: np.ndarray
) -> None:
    for network, positions in zip(networks, held, strict=True):
        if len(networks) > 1 and len(positions) and holders[positions].max() == 1:
            text = "no node in common with any other replicate. Are the labels spelled alike?"
            warn(text, network.name)


def _note_unmeasured(networks: Sequence[Network], nodes: pd.Index, options: Options) -> None:
    for network in networks:
        if network.kind == "edges" or _absence_is_explained(network, options):
            continue
        if len(lacking := nodes[~nodes.isin(network.own_labels())]):
            text = (
                f"listed nodes that it lacks were counted as having no edges: {some(lacking)}. "
                f"If they were not measured, give {_PRESENT}."
            )
            warn(text, network.name, kind=Kind.ABSENT_NODES, gist=_LACKING)
