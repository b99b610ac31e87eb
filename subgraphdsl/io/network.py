"""One network as it was read, before it is aligned with the others."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from subgraphdsl.core.arguments import option
from subgraphdsl.core.arrays import Bools, Ints
from subgraphdsl.io.messages import needs_option, show
from subgraphdsl.io.nodes.labels import joined
from subgraphdsl.io.notes import inform, warn
from subgraphdsl.io.options import Options
from subgraphdsl.networks.keys import Keys, ends, join, sorted_keys
from subgraphdsl.networks.replicates import Replicates

MISSING = -1  # in place of the number of times that a pair was seen
FILLED = option("measured", "filled")
_CODES_FOR_MISSING = (-1, -9, -99, -999, -9999)
_STRAY_SHARE = 0.01


class PairValues(NamedTuple):
    """A whole number for each of some pairs, as they were listed: they may repeat."""

    rows: Ints
    columns: Ints
    values: Ints


@dataclass(frozen=True, eq=False)
class Network:
    name: str
    kind: Literal["matrix", "edges", "graph"]  # only an edge list leaves its node set open
    n_nodes: int
    labels: pd.Index | None
    keys: Keys  # sorted and distinct, without self-loops
    mutual: bool  # each key has i < j, and stands for both arcs
    directed: bool | None = None  # what the input says of itself
    present: Ints | None = None  # its own among `labels`, if those are shared
    from_file: bool = False
    guessed_encoding: bool = False
    attributes: pd.DataFrame | None = None  # a row for each node, in order
    is_row: Bools | None = None  # each node's side, if the input declares two modes
    only_bipartite: bool = False  # it has two modes, and can be read no other way
    unmeasured: Keys | None = None  # like `keys`: the pairs whose cells are missing
    stated_size: int | tuple[int, int] | None = None  # an edge list's number of nodes, or by side
    counts: PairValues | None = None  # with `trials`: how often pairs were seen
    tries: PairValues | None = None  # from the column that `trials` names
    origin: tuple[Replicates, int] | None = None  # if it was read before: which replicate it is

    def pair(self, key: int) -> tuple[str, str]:
        i, j = divmod(int(key), self.n_nodes)
        return node_name(self.labels, i), node_name(self.labels, j)

    def own_labels(self) -> pd.Index:
        labels = pd.RangeIndex(self.n_nodes) if self.labels is None else self.labels
        return labels if self.present is None else labels[self.present]


def node_name(labels: pd.Index | None, position: int) -> str:
    label: Hashable = position if labels is None else labels[position]
    return show(label)


def edge_mask(
    values: NDArray, options: Options, place: Callable[[int], str], cure: str = ""
) -> NDArray:
    """How often each pair was seen: as truth values, unless some are counts or are MISSING.

    `place` names the cell at a flat position, for errors.
    """
    if options.threshold is None:
        if values.dtype == bool:
            return values
        mask = values == 1
        if np.count_nonzero(mask) + np.count_nonzero(values == 0) == values.size:
            return mask
    missing = np.isnan(values)
    if missing.any():
        if not options.allows_gaps:
            raise needs_option(
                f"{place(int(missing.argmax()))} is missing (blank or NaN). If such pairs were not "
                f"measured, give {FILLED}. If they were, and had no edge, write 0."
            )
        seen = edge_mask(np.where(missing, 0, values), options, place, cure)
        return np.where(missing, MISSING, seen.astype(np.int32))
    if options.trials is not None:
        return whole_numbers(values, place, "times that the pair was seen")
    if options.threshold is not None:
        if _has_code_for_missing(values):
            warn(
                "Negative whole numbers, such as -1, were compared with the threshold like any "
                f"other. If they mark pairs that were not measured, make them blank or NaN, and "
                f"give {FILLED}."
            )
        # A Python float is compared at the values' own precision, so 0.3 is not above 0.3.
        return values > float(options.threshold)
    if (negative := values < 0).any():
        first = int(negative.argmax())
        raise needs_option(
            f"{place(first)} is {_plain(values.flat[first])}, not 0 or 1. If that marks a pair "
            f"that was not measured, make such cells blank or NaN, and give {FILLED}. Only if it "
            f"is a real weight, give {option('threshold=')}: an edge is then a value above it."
        )
    first = int(((values != 0) & (values != 1)).argmax())
    raise needs_option(
        f"{place(first)} is {_plain(values.flat[first])}, not 0 or 1. Give a threshold: with "
        f"{option('threshold', 0)}, every value above 0 is an edge. If the values count the times "
        f"that a pair was seen, give the number of tries with {option('trials=')}.{cure}"
    )


def _plain(value: object) -> str:
    return str(value).removesuffix(".0")


def _has_code_for_missing(values: NDArray) -> bool:
    """Whether the only negative value is one that data sets use for "not measured"."""
    lowest = values.min(initial=0)
    return lowest in _CODES_FOR_MISSING and bool((values[values < 0] == lowest).all())


def whole_numbers(values: NDArray, place: Callable[[int], str], meaning: str) -> Ints:
    wrong = (values < 0) | (values >= 2**31) | (values != np.round(values))
    if wrong.any():
        first = int(wrong.argmax())
        raise needs_option(
            f"{place(first)} is {_plain(values.flat[first])}, but with {option('trials=')} it must "
            f"be the number of {meaning}. Leave it blank if the pair was not measured, and give "
            f"{FILLED}."
        )
    return values.astype(np.int32)


def matrix_network(
    name: str, n: int, labels: pd.Index | None, cells: PairValues, options: Options
) -> Network:
    """From the `edge_mask` of the cells that are not 0, row by row."""
    rows, columns, seen = cells
    keys = join(rows, columns, n, ordered=True)
    is_edge, counts = seen > 0, None
    if options.trials is not None:
        counts = PairValues(rows[is_edge], columns[is_edge], seen[is_edge].astype(np.int32))
    gaps = None if is_edge.all() else keys[~is_edge]
    return Network(
        name, "matrix", n, labels, keys[is_edge], mutual=False, unmeasured=gaps, counts=counts
    )


def listed_network(
    name: str,
    labels: pd.Index | None,
    n: int,
    pairs: tuple[NDArray, NDArray],
    seen: NDArray | None,
    options: Options,
    *,
    directed: bool | None,
) -> Network:
    """A network from listed pairs, which may repeat, and their `edge_mask` if they have values.

    `directed` is None for an edge list.
    """
    if directed is None and options.bipartite:
        return _two_mode_list(name, labels, n, pairs, seen, options)
    rows, columns = pairs
    ordered = bool(options.directed or options.symmetrize) if directed is None else directed
    is_edge = seen if seen is None or seen.dtype == bool else seen > 0

    def keys_of(chosen: Bools) -> Keys:
        kept = slice(None) if chosen.all() else chosen
        return sorted_keys(rows[kept], columns[kept], n, ordered=ordered)

    def refuse(torn: Keys, conflict: str) -> Exception:
        i, j = (node_name(labels, end[0]) for end in ends(torn, n))
        cure = (
            f'give {option("symmetrize", "or")} or "and", or {option("directed", True)} if '
            "the order of the ends matters"
        )
        if ordered or options.bipartite or options.trials is not None:
            cure = f"keep one row for each {'arc' if ordered else 'pair'}"
        return needs_option(
            f"{name}: the pair {i}, {j} is listed both {conflict}. If the rows are from different "
            f"replicates, give {option('replicate=')}; otherwise {cure}."
        )

    wanted, absent, unmeasured = rows != columns, np.empty(0, dtype=np.int64), None
    if (~wanted if is_edge is None else is_edge & ~wanted).any():
        inform("self-loops were ignored.", name)
    if seen is not None and seen.dtype != bool and (gaps := wanted & (seen == MISSING)).any():
        wanted, unmeasured = wanted & ~gaps, keys_of(gaps)
        if len(torn := np.intersect1d(unmeasured, keys_of(wanted), assume_unique=True)):
            raise refuse(torn, "with a weight and without one")
    counts = None
    if options.trials is not None and seen is not None:
        counts = PairValues(rows[wanted], columns[wanted], seen[wanted].astype(np.int32))
    if is_edge is not None:
        wanted, absent = wanted & is_edge, keys_of(wanted & ~is_edge)
    edges = keys_of(wanted)
    is_unstated = directed is None and options.directed is None and not ordered
    if is_unstated and _is_partly_mutual(rows, columns, wanted, n, len(edges)):
        warn(
            "some pairs are listed in both orders and the rest in one, as in a directed network, "
            f"but it was read as undirected. If the order matters, give {option('directed', True)}"
            f"; {option('directed', False)} confirms that it does not.",
            name,
        )
    if len(absent) and options.symmetrize != "or":
        torn = edges[absent.take(np.searchsorted(absent, edges), mode="clip") == edges]
        if len(torn) and options.symmetrize is None:
            raise refuse(torn, "as an edge and, by its weight, as no edge")
        edges = np.delete(edges, np.searchsorted(edges, torn))
    kind: Literal["edges", "graph"] = "edges" if directed is None else "graph"
    network = Network(name, kind, n, labels, edges, mutual=not ordered, directed=directed)
    return replace(network, unmeasured=unmeasured, counts=counts)


def _is_partly_mutual(rows: NDArray, columns: NDArray, wanted: Bools, n: int, n_pairs: int) -> bool:
    """Whether more than a stray few of the pairs are listed in both orders, but not all are."""
    least = _STRAY_SHARE * n_pairs
    if np.count_nonzero(wanted) - n_pairs <= least:  # too few repeats, so no need to sort again
        return False
    n_mutual = len(sorted_keys(rows[wanted], columns[wanted], n, ordered=True)) - n_pairs
    return least < n_mutual < n_pairs


def _two_mode_list(
    name: str,
    labels: pd.Index | None,
    n: int,
    pairs: tuple[NDArray, NDArray],
    seen: NDArray | None,
    options: Options,
) -> Network:
    """Each label stands for two nodes, a source and a target, which count if a row names them."""
    labels = pd.RangeIndex(n) if labels is None else labels
    pairs = pairs[0], pairs[1] + n
    network = listed_network(
        name, joined([labels, labels]), 2 * n, pairs, seen, options, directed=False
    )
    is_row, present = np.arange(2 * n) < n, named_nodes(*pairs, 2 * n)
    return replace(network, kind="edges", directed=None, is_row=is_row, present=present)


def named_nodes(sources: Ints, targets: Ints, n: int) -> Ints:
    is_named = np.zeros(n, dtype=bool)
    is_named[sources] = is_named[targets] = True
    return np.flatnonzero(is_named)
