"""The outcomes that occur, and the outcome of each pair."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from subgraphdsl.core.arrays import Ints
from subgraphdsl.core.limits import Limits
from subgraphdsl.networks import Replicates
from subgraphdsl.noise.outcomes import weighted_sum
from subgraphdsl.noise.strata.strata import Strata, check_dense, joint_codes

_PAIR_BYTES = 40  # of a listed pair's key and outcome, and their copies while they are merged
_REPORT_BYTES = 80  # of the work on each outcome, for each class


@dataclass(frozen=True)
class Reports:
    """A row for each stratum's unseen pairs, in order, then one for each other outcome."""

    stratum: Ints
    seen: Ints
    """How many replicates of each class saw the pair: (rows, classes)."""
    counts: Ints
    """The number of pairs in each row."""
    keys: Ints
    """The pairs that were seen."""
    rows: Ints
    """The row of each."""

    @cached_property
    def times_seen(self) -> Ints:
        return self.seen.sum(axis=1)


def find_reports(networks: Replicates, strata: Strata, limits: Limits) -> Reports:
    n_classes = strata.sizes.shape[1]
    keys, words = _words(networks, strata.classes)
    stratum = strata.of_keys(keys)
    columns = [(stratum, len(strata)), *((word.codes, word.bound) for word in words)]
    codes, examples = joint_codes(columns, len(keys))
    limits.check_memory(
        len(examples) * n_classes * _REPORT_BYTES,
        f"The pairs show {len(examples):,} different patterns of reports",
        "Let replicates share their rates, by a covariate that gives each a kind.",
    )

    seen = np.zeros((len(strata) + len(examples), n_classes), dtype=np.int32)
    for word in words:
        for k, place, base in word.digits:
            seen[len(strata) :, k] = word.codes[examples] // place % base
    counts = np.bincount(codes, minlength=len(examples))
    n_seen = np.bincount(stratum[examples], counts, len(strata)).astype(np.int64)
    codes += len(strata)
    return Reports(
        stratum=np.concatenate([np.arange(len(strata)), stratum[examples]]),
        seen=seen,
        counts=np.concatenate([strata.n_pairs[: len(strata)] - n_seen, counts]),
        keys=keys,
        rows=codes,
    )


@dataclass(frozen=True)
class _Word:
    """Each seen pair's counts in some of the classes, as the digits of one integer."""

    codes: Ints
    digits: list[tuple[int, int, int]]
    """A class, the value of its place, and its base."""

    @property
    def bound(self) -> int:
        _, place, base = self.digits[-1]
        return place * base


def _words(networks: Replicates, classes: Ints) -> tuple[Ints, list[_Word]]:
    """The pairs that were seen, and as many words as it takes to hold all the classes."""
    if networks.trials is not None:
        seen = networks.trials.seen.astype(np.int64)
        return networks.edge_keys[0], [_Word(seen, [(0, 1, int(seen.max(initial=0)) + 1)])]
    layouts: list[list[tuple[int, int, int]]] = [[]]
    place = 1
    for k, base in enumerate((np.bincount(classes) + 1).tolist()):
        if place * base > 2**60:
            layouts.append([])
            place = 1
        layouts[-1].append((k, place, base))
        place *= base
    words = []
    for digits in layouts:
        places = {k: place for k, place, _ in digits}
        keys, codes = weighted_sum(networks.edge_keys, [places.get(k, 0) for k in classes.tolist()])
        words.append(_Word(codes, digits))
    return keys, words


def check_listing(networks: Replicates, strata: Strata, limits: Limits) -> None:
    """Refuse at once if there are too many pairs outside the largest stratum to list them."""
    check_dense(int(strata.n_pairs[1:].sum()) * _PAIR_BYTES, networks.n_nodes, limits)


def list_pairs(networks: Replicates, strata: Strata, reports: Reports) -> tuple[Ints, Ints]:
    """The keys and rows of all pairs but those of row 0.

    Unmeasured and impossible pairs get the two rows that follow the last of `reports`.
    """
    if not strata.n_pairs[1:].any():
        return reports.keys, reports.rows
    n_rows = len(reports.counts)
    row_if_unseen = np.array([*range(len(strata)), n_rows, n_rows + 1])
    keys, rows = _outside_first_stratum(networks, strata, row_if_unseen)
    places = np.searchsorted(keys, reports.keys)
    listed = reports.stratum[reports.rows] > 0
    rows[places[listed]] = reports.rows[listed]
    places = places[~listed]
    keys = np.insert(keys, places, reports.keys[~listed])
    return keys, np.insert(rows, places, reports.rows[~listed])


def _outside_first_stratum(
    networks: Replicates, strata: Strata, row_if_unseen: Ints
) -> tuple[Ints, Ints]:
    """One node at a time. Nodes of one type have the same partners, which are found once."""
    n, first, second = networks.n_nodes, strata.first, strata.second
    keys = np.empty(int(strata.n_pairs[1:].sum()), dtype=np.int64)
    rows = np.empty(len(keys), dtype=np.intp)
    second_types, left = second.types[second.nodes], first.n_members.tolist()
    known: dict[int, tuple[Ints, Ints]] = {}
    end = 0
    for node, kind in zip(first.nodes.tolist(), first.types[first.nodes].tolist(), strict=True):
        if kind not in known:
            stratum = strata.table[kind][second_types]
            outside = np.flatnonzero(stratum)
            known[kind] = second.nodes[outside], row_if_unseen[stratum[outside]]
        left[kind] -= 1
        partners, their_rows = known[kind] if left[kind] else known.pop(kind)

        below, above = partners.searchsorted((node, node + 1))
        start, end = end, end + len(partners) - above
        if networks.directed or networks.bipartite:  # then lower partners make pairs too
            lower = partners[:below]
            keys[start : start + below] = (
                node * n + lower if networks.directed else lower * n + node
            )
            rows[start : start + below] = their_rows[:below]
            start, end = start + below, end + below
        keys[start:end], rows[start:end] = node * n + partners[above:], their_rows[above:]

    if networks.bipartite and first.nodes[-1] > second.nodes[0]:  # the sides are interleaved
        order = np.argsort(keys)
        return keys[order], rows[order]
    return keys, rows
