"""Sorting the pairs into strata, without visiting each pair.

Nodes that no factor and no set of pairs tells apart share a *type*, and a small table has the
stratum for each two types. So a bipartite network needs a table of one cell, whatever its size.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Self

import numpy as np
import pandas as pd

from subgraphdsl.core.arguments import option
from subgraphdsl.core.arrays import Bools, Floats, Ints
from subgraphdsl.core.errors import DataError, LimitError
from subgraphdsl.core.kinds import Kind
from subgraphdsl.core.limits import Limits, check_available
from subgraphdsl.networks import Replicates
from subgraphdsl.networks.keys import ends, sorted_keys
from subgraphdsl.networks.sides import row_nodes
from subgraphdsl.noise.varying import RateSpec

MAX_CLASSES = 100
MAX_GROUPS = 300
MAX_STRATA = 5_000
MAX_TRIES = 1_000_000
_TRY_BYTES = 600  # of the work on each outcome that a stratum can have
_MAX_MOMENTS = 40_000_000  # of strata times the square of their number of parameters
_CHUNK = 2**16
_KEY_BYTES = 100  # of the work on each pair that is listed
_CELL_BYTES = 32  # of the work on each cell of the table of types
_FEWER_STRATA = (
    "A stratum is a group of pairs, with the numbers of replicates of each kind that measured "
    "them. Use factors with fewer levels, such as same() for mix(), or cut() for a numeric "
    "covariate. If pairs are unmeasured, let replicates share their rates: name a covariate with "
    "a few kinds of replicate in place of `replicate`."
)


def joint_codes(columns: Iterable[tuple[Ints, int]], size: int) -> tuple[Ints, Ints]:
    """Number the combinations that occur, in order. Also gives a position of each.

    Each column has `size` codes, and comes with a bound that they are under.
    """
    codes, bound = np.zeros(size, dtype=np.int64), 1
    for column, width in columns if size > 1 else ():
        if width == 1:
            continue
        if bound * width >= 2**62:
            codes, distinct = pd.factorize(codes, sort=True)
            column, values = pd.factorize(column.ravel(), sort=True)
            bound, width = len(distinct), len(values)
        if bound > 1:
            codes *= width
        codes += column.ravel()
        bound *= width
    if bound == 1:
        return codes, np.arange(size - 1, size)[:size]
    if bound <= max(size, 2**10):  # a table of them all is faster than hashing
        codes -= codes.min(initial=bound)
        if not (occurs := np.bincount(codes) > 0).all():
            codes = (np.cumsum(occurs) - 1)[codes]
    else:
        codes = pd.factorize(codes, sort=True)[0]
    examples = np.empty(codes.max(initial=-1) + 1, dtype=np.intp)
    for start in range(0, size, _CHUNK):
        examples[codes[start : start + _CHUNK]] = np.arange(start, min(start + _CHUNK, size))
    return codes, examples


def n_measuring(networks: Replicates) -> int:
    """The number of replicates that measured any pair."""
    if networks.measured is None:
        return len(networks)
    return sum(pairs.size > 0 for pairs in networks.measured)


def rows_by_code(codes: Ints) -> list[Ints]:
    """The positions of the 0s, those of the 1s, and so on."""
    order, ends = np.argsort(codes, kind="stable"), np.cumsum(np.bincount(codes)).tolist()
    return [order[start:end] for start, end in pairwise([0, *ends])]


def check_dense(n_bytes: float, n_nodes: int, limits: Limits) -> None:
    limits.check_memory(
        n_bytes,
        "Groups of pairs, and pairs that are unmeasured or impossible, are worked pair by pair, "
        f"here among {n_nodes:,} nodes",
        "Analyse a part of the network. Rates by replicate, with every pair measured, run at any "
        "size.",
    )


@dataclass(frozen=True)
class Side:
    """The nodes that can be one end of a pair, by type."""

    nodes: Ints
    types: Ints
    """For every node of the network, its type; -1 if it is not among `nodes`."""
    examples: Ints
    """A node of each type."""

    @classmethod
    def of(cls, nodes: Ints, marks: list[Ints], n_nodes: int) -> Self:
        columns = ((mark[nodes], int(mark.max()) + 1) for mark in marks)
        codes, examples = joint_codes(columns, len(nodes))
        types = np.full(n_nodes, -1)
        types[nodes] = codes
        return cls(nodes, types, nodes[examples])

    @property
    def n_members(self) -> Floats:
        return np.bincount(self.types[self.nodes]).astype(float)


@dataclass(frozen=True)
class Strata:
    """The strata of the measured pairs, largest first."""

    classes: Ints
    """For each replicate, its class. Those of a class share their rates."""
    group: Ints
    """For each stratum, its group."""
    sizes: Ints
    """How many replicates of each class measured it: (strata, classes)."""
    n_pairs: Ints
    """By stratum, followed by the numbers of unmeasured and of impossible pairs."""
    levels: dict[str, Ints]
    """For each pair factor, the level of each group."""
    first: Side
    second: Side
    table: Ints
    """The stratum, `unmeasured` or `impossible`, by the types of a pair's first and second end."""
    directed: bool

    def __len__(self) -> int:
        return len(self.group)

    @property
    def unmeasured(self) -> int:
        return len(self)

    @property
    def impossible(self) -> int:
        """In a bipartite network, only pairs across count: the others are never listed."""
        return len(self) + 1

    @property
    def n_groups(self) -> int:
        return int(self.group.max()) + 1

    @property
    def group_pairs(self) -> Floats:
        """The number of measured pairs in each group."""
        return np.bincount(self.group, self.n_pairs[: len(self)]).astype(float)

    def of_keys(self, keys: Ints) -> Ints:
        """The stratum of each of these pairs."""
        if self.table.size == 1:
            return np.broadcast_to(np.intp(0), len(keys))
        i, j = ends(keys.astype(np.int64, copy=False), len(self.first.types))
        swapped = self.first.types[i] < 0  # a bipartite pair's row can be its higher node
        i, j = np.where(swapped, j, i), np.where(swapped, i, j)
        return self.table[self.first.types[i], self.second.types[j]]

    def keys_in(self, chosen: Bools) -> Ints:
        """The sorted keys of all the pairs in the chosen strata."""
        first, second, n_nodes = self.first, self.second, len(self.first.types)
        n_chosen = int(self.n_pairs[: len(self)] @ chosen)
        check_available(
            len(first.nodes) * len(second.nodes) + _KEY_BYTES * n_chosen,
            f"Listing the pairs among {n_nodes:,} nodes is needed here",
            "Analyse a part of the network.",
        )
        by_types = np.append(chosen, [False, False])[self.table]
        i, j = by_types[np.ix_(first.types[first.nodes], second.types[second.nodes])].nonzero()
        i, j = first.nodes[i], second.nodes[j]
        return sorted_keys(i[i != j], j[i != j], n_nodes, ordered=self.directed)


def find_strata(networks: Replicates, spec: RateSpec, limits: Limits) -> Strata:
    classes = _replicate_classes(len(networks), spec)
    first, second = _sides(networks, spec)
    shape = len(first.examples), len(second.examples)
    check_dense(shape[0] * shape[1] * _CELL_BYTES, networks.n_nodes, limits)

    # Cells of the table that agree in every trait are of one kind. Some kinds are not strata.
    rows, columns = first.examples[:, None], second.examples
    traits = _traits(networks, spec, classes, rows, columns)
    kinds, examples = joint_codes(traits, shape[0] * shape[1])
    n_pairs = np.bincount(kinds, _pairs_by_cell(networks, first, second).ravel())
    row_types, column_types = np.unravel_index(examples, shape)
    rows, columns = first.examples[row_types], second.examples[column_types]
    possible, *others = (codes for codes, _ in _traits(networks, spec, classes, rows, columns))
    levels, sizes = others[: len(spec.pair_factors)], others[len(spec.pair_factors) :]

    kept = np.flatnonzero(possible & np.any(sizes, axis=0) & (n_pairs > 0))
    kept = kept[np.argsort(-n_pairs[kept], kind="stable")]
    _check_number(len(kept), len(sizes))
    _check_tries(np.sum([size[kept] for size in sizes], axis=0, dtype=np.int64), limits)
    stratum = np.where(possible, len(kept), len(kept) + 1).astype(np.int32)
    stratum[kept] = np.arange(len(kept))
    group, members = joint_codes(((c[kept], int(c.max()) + 1) for c in levels), len(kept))
    if len(members) > MAX_GROUPS:
        raise LimitError(
            f"The factors {', '.join(spec.pair_factors)} cut the pairs into {len(members):,} "
            f"groups, each with its own strata. The limit is {MAX_GROUPS}. Use factors with fewer "
            "levels, such as same() for mix(), or fewer bins."
        )
    return Strata(
        classes=classes,
        group=group,
        sizes=np.column_stack([size[kept] for size in sizes]).astype(np.intp),
        n_pairs=np.bincount(stratum, n_pairs, len(kept) + 2).astype(np.int64),
        levels={text: c[kept[members]] for text, c in zip(spec.pair_factors, levels, strict=True)},
        first=first,
        second=second,
        table=stratum[kinds].reshape(shape),
        directed=networks.directed,
    )


def _replicate_classes(n_replicates: int, spec: RateSpec) -> Ints:
    columns = []
    for model in spec.models:
        factors = [spec.replicate_factors.get(text) for text in model.factors]
        columns += [(factor.codes, len(factor.levels)) for factor in factors if factor]
        if model.stated is not None and len(model.stated) > 1:
            columns.append((np.unique(model.stated, return_inverse=True)[1], n_replicates))
    classes, examples = joint_codes(columns, n_replicates)
    if len(examples) > MAX_CLASSES:
        raise LimitError(
            f"{len(examples):,} replicates with rates of their own are past the limit of "
            f"{MAX_CLASSES}. Let replicates share their rates: give each a kind, with "
            f'{option("covariates=")}, and name that in the formula, as in beta="~ assay".'
        )
    return classes


def _sides(networks: Replicates, spec: RateSpec) -> tuple[Side, Side]:
    """The nodes that can be a pair's first end, and its second."""
    n, nodes = networks.n_nodes, np.arange(networks.n_nodes)
    sets = [each for each in (networks.possible, *(networks.measured or ())) if each is not None]
    marks = [each.node_classes() for each in sets]
    marks += [factor.places for factor in spec.pair_factors.values()]
    if networks.trials is not None and isinstance(networks.trials.tries, np.ndarray):
        marks.append(nodes)
    if not networks.bipartite:
        either = Side.of(nodes, marks, n)
        return either, either
    is_row = row_nodes(networks)
    return Side.of(nodes[is_row], marks, n), Side.of(nodes[~is_row], marks, n)


def _traits(
    networks: Replicates, spec: RateSpec, classes: Ints, rows: Ints, columns: Ints
) -> Iterator[tuple[np.ndarray, int]]:
    """Whether these pairs are possible, their levels, and how many of each class measured them.

    Each comes with a bound that its values are under.
    """
    shape = np.broadcast_shapes(rows.shape, columns.shape)
    if networks.possible is None:
        yield np.ones(shape, dtype=bool), 2
    else:
        yield networks.possible.joins(rows, columns), 2
    for factor in spec.pair_factors.values():
        yield factor.at(rows, columns), len(factor.levels)

    if networks.trials is not None:
        tries = networks.trials.tries
        counts = tries[rows, columns] if isinstance(tries, np.ndarray) else np.full(shape, tries)
        yield counts.astype(np.int64), int(counts.max()) + 1
        return
    for k, size in enumerate(np.bincount(classes).tolist()):
        counts = np.full(shape, size, dtype=np.int16)
        if networks.measured is not None:
            for replicate in np.flatnonzero(classes == k):
                counts -= ~networks.measured[replicate].joins(rows, columns)
        yield counts, size + 1


def _pairs_by_cell(networks: Replicates, first: Side, second: Side) -> Floats:
    """An undirected pair has two cells, and counts half in each."""
    counts = np.outer(first.n_members, second.n_members)
    if networks.bipartite:
        return counts
    counts[np.diag_indices_from(counts)] -= first.n_members  # no node pairs with itself
    if not networks.directed:
        counts /= 2
    return counts


def _check_tries(by_stratum: Ints, limits: Limits) -> None:
    """A stratum's score is a table with a row for each number of times that a pair can be seen."""
    cure = f"Check {option('trials')}, or count in longer periods, each of which is one try."
    if (most := int(by_stratum.max())) > MAX_TRIES:
        raise LimitError(
            f"{most:,} tries of one pair are past the limit of {MAX_TRIES:,}. {cure}",
            kind=Kind.TOO_LARGE,
        )
    n_outcomes = int(by_stratum.sum())
    limits.check_memory(
        most * _TRY_BYTES + n_outcomes * _TRY_BYTES // 10,
        f"With up to {most:,} tries, the pairs have {n_outcomes:,} possible outcomes",
        cure,
    )


def _check_number(n_strata: int, n_classes: int) -> None:
    if not n_strata:
        raise DataError("No possible pair was measured. Check `measured`, `trials` and `possible`.")
    limit = min(MAX_STRATA, _MAX_MOMENTS // (2 * n_classes + 1) ** 2)
    if n_strata > limit:
        which = f" for {n_classes} replicates with their own rates" * (limit < MAX_STRATA)
        raise LimitError(
            f"This noise model has {n_strata:,} strata, past the limit of {limit:,}{which}. "
            f"{_FEWER_STRATA}"
        )
