"""One network as it was read, before it is aligned with the others."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from subgraphdsl.core.arguments import option
from subgraphdsl.core.arrays import Bools, Ints
from subgraphdsl.io.messages import needs_option, show, some
from subgraphdsl.io.nodes.labels import joined
from subgraphdsl.io.notes import inform, warn
from subgraphdsl.io.options import Options
from subgraphdsl.io.tables.cells import number
from subgraphdsl.networks.keys import Keys, ends, join, sorted_keys
from subgraphdsl.networks.replicates import Replicates

MISSING = -1  # in place of the number of times that a pair was seen
FILLED = option("measured", "filled")
_NEGATIVE_CODES = (-1, -9, -99, -999, -9999)
_HIGH_CODES = (8, 9, 10, 11, 88, 97, 98, 99, 888, 997, 998, 999, 9998, 9999)  # RSiena has 10 and 11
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
    return seen_mask(without_codes(values, options), options, place, cure)


def without_codes(values: NDArray, options: Options) -> NDArray:
    """With NaN for the numbers that `missing` lists."""
    codes = [code for code in map(number, options.codes) if code is not None]
    if not codes or values.dtype == bool:
        return values
    is_code = np.isin(values, np.array(codes, values.dtype if values.dtype.kind == "f" else float))
    return np.where(is_code, np.nan, values) if is_code.any() else values


def seen_mask(
    values: NDArray, options: Options, place: Callable[[int], str], cure: str = ""
) -> NDArray:
    """`edge_mask`, for values without codes."""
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
                f"measured, give {FILLED}. If they were, and had no edge, write 0.{cure}"
            )
        seen = seen_mask(np.where(missing, 0, values), options, place, cure)
        return np.where(missing, MISSING, seen.astype(np.int32))
    if options.trials is not None:
        return whole_numbers(values, place, "times that the pair was seen")
    if options.threshold is not None:
        if options.missing is None and (codes := _likely_codes(values)):
            warn(
                f"{'Negative whole numbers' if codes[0] < 0 else 'Values that look like codes'}, "
                f"such as {some(codes)}, were compared with the threshold like any other. If they "
                f"mark pairs that were not measured, give {codes_option(codes)}; "
                '"none" confirms that they are weights.'
            )
        # A Python float is compared at the values' own precision, so 0.3 is not above 0.3.
        return values > float(options.threshold)
    codes = _likely_codes(values, fewest=1)
    if (is_odd := (values < 0) | np.isin(values, codes)).any():
        first = int(is_odd.argmax())
        raise needs_option(
            f"{place(first)} is {_plain(values.flat[first])}, not 0 or 1. If that marks a pair "
            f"that was not measured, give {codes_option(codes)}. Only if it is a real weight, give "
            f"{option('threshold=')}: an edge is then a value above it.{cure}"
        )
    first = int(((values != 0) & (values != 1)).argmax())
    raise needs_option(
        f"{place(first)} is {_plain(values.flat[first])}, not 0 or 1. Give a threshold: with "
        f"{option('threshold', 0)}, every value above 0 is an edge. If the values count the times "
        f"that a pair was seen, give the number of tries with {option('trials=')}.{cure}"
    )


def _plain(value: object) -> str:
    return str(value).removesuffix(".0")


def codes_option(codes: list[int]) -> str:
    if len(codes) < 2:
        return option("missing", codes[0]) if codes else option("missing=")
    return f"missing={codes} ({' '.join(f'--missing {code}' for code in codes)})"


def _likely_codes(values: NDArray, fewest: int = 2) -> list[int]:
    """The values that data sets use for "not measured", if they stand apart from all others."""
    lowest, highest = values.min(initial=0), values.max(initial=0)
    if lowest in _NEGATIVE_CODES and (values[values < 0] == lowest).all():
        return [int(lowest)]
    if highest < 9 or highest not in _HIGH_CODES:
        return []
    few = values.flat[::101]  # as a rule these show, without a sort, that there is no gap
    if not np.isin(few[few > highest / 8], _HIGH_CODES).all():
        return []
    distinct = np.unique(values[values > 0])
    gaps = np.flatnonzero(distinct[1:] >= 8 * distinct[:-1])  # each code is far above the values
    codes = distinct[gaps[0] + 1 :] if len(gaps) and distinct[gaps[0]] >= 1 else distinct[:0]
    has_nines = any(set(_plain(code)) == {"9"} for code in codes)
    is_coded = (
        has_nines and np.isin(codes, _HIGH_CODES).all() and np.isin(values, codes).sum() >= fewest
    )
    return [int(code) for code in codes] if is_coded else []


def whole_numbers(values: NDArray, place: Callable[[int], str], meaning: str) -> Ints:
    wrong = (values < 0) | (values >= 2**31) | (values != np.round(values))
    if wrong.any():
        first = int(wrong.argmax())
        raise needs_option(
            f"{place(first)} is {_plain(values.flat[first])}, but with {option('trials=')} it must "
            f"be the number of {meaning}. If it marks a pair that was not measured, give "
            f"{option('missing=')}."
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
        cure += f". {option('aggregate', 'sum')} adds up a pair's rows"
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
