"""Rows and columns that describe the nodes, and are none themselves: totals, efforts and codes.

A threshold would make each a node that is linked to nearly all. Each rule looks at a grid with a
*line* for every node, which holds its values with a few *partners*. A margin is one with every
partner, so a sample of them will do, and large networks cost no more than small ones.
"""

import re
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse

from subgraphdsl.core.arguments import option
from subgraphdsl.core.arrays import Ints
from subgraphdsl.io.messages import show
from subgraphdsl.io.nodes.exclusion import confirms_nodes, excluded_labels
from subgraphdsl.io.notes import warn
from subgraphdsl.io.options import Options
from subgraphdsl.io.tables.cells import numbers, objects

_PARTNERS = 32
_MOST_NODES = 100_000  # margins come from tables that people have looked at
_NEARLY_ALL = 0.9
_TYPICAL_RATIO, _LEAST_RATIO = 6, 2  # to the largest of all the other values
_QUANTITY = re.compile(
    r"^(n|no|nr|nb|num|#)[ ._]+[a-z]{2}|^(n|#|all|any)$|(?<![a-z])("
    r"num|numbers?|(sub)?totals?|sums?|means?|averages?|abundances?|frequenc(y|ies)|freq|counts?"
    r"|richness|degree|effort|hours|minutes|samples?|sampled|examined|analy[sz]ed|individuals|indiv"
    r")(?![a-z])(?![ ._-]*[0-9])|%",
    re.IGNORECASE,
)

Rule = Callable[[NDArray, pd.Index], Iterator[int]]
"""From the grid and its lines' labels, the lines that are no nodes."""


def _sums_of_others(lines: NDArray, labels: pd.Index) -> Iterator[int]:
    """Of all the others, or of a run of neighbours, as subtotals are."""
    # Equal lines have equal weighted sums, and others seldom do, so runs are found by search.
    marks = lines @ np.sqrt(np.arange(lines.shape[1]) + np.pi)
    before = np.r_[0, np.cumsum(marks)]
    slack = 1e-9 * before[-1]
    starts, stops = (
        np.searchsorted(before, at - slack) for at in (before[:-1] - marks, before[1:] + marks)
    )
    stops = np.minimum(stops, len(lines))
    position = np.arange(len(lines))
    is_below = (before[starts] <= before[:-1] - marks + slack) & (starts < position - 1)
    is_above = (np.abs(before[stops] - before[1:] - marks) <= slack) & (stops > position + 2)
    for k in np.flatnonzero(is_below | is_above).tolist():
        run = lines[starts[k] : k] if is_below[k] else lines[k + 1 : stops[k]]
        if _adds_up(lines[k], run, 5):
            yield k
    k = int(marks.argmax())
    is_large = 4 * marks[k] > before[-1]  # a total is half of all, but for a table's corner
    if is_large and _adds_up(lines[k], np.delete(lines, k, axis=0), 3):
        yield k


def _adds_up(line: NDArray, others: NDArray, least: int) -> bool:
    """Only a sum of two or more values tells. Among many, one may be off: a table's corner."""
    is_sum = np.isclose(line, others.sum(axis=0), rtol=1e-6, atol=0)
    n_telling = np.count_nonzero(is_sum & (np.count_nonzero(others, axis=0) > 1))
    n_off = np.count_nonzero(~is_sum)
    return bool(n_telling >= least if n_off == 0 else n_off == 1 and n_telling >= 8)


def _are_tied_to_all(lines: NDArray, share: float) -> NDArray:
    """In a square matrix, a node is one of its own partners."""
    n = lines.shape[1]
    return np.count_nonzero(lines, axis=1) >= min(share * n, max(n - 1, 4))


def _named_quantities(lines: NDArray, labels: pd.Index) -> Iterator[int]:
    if labels.dtype.kind == "i":
        return
    names = labels.to_numpy()
    tied = np.flatnonzero(_are_tied_to_all(lines, 0.75)).tolist()
    found = [k for k in tied if _is_quantity(names[k])]
    if found and 2 * sum(map(_is_quantity, names[:20])) < len(names[:20]):
        yield from found  # or else the nodes are called so


def _is_quantity(label: object) -> bool:
    return isinstance(label, str) and _QUANTITY.search(label) is not None


def _out_of_scale(lines: NDArray, labels: pd.Index) -> Iterator[int]:
    """A hub's small values overlap with the large ones of other nodes. A margin's do not."""
    largest = lines.max(axis=1)
    order = np.argsort(-largest)
    for n_odd in (2, 1):
        odd = order[:n_odd]
        if len(lines) <= 2 * n_odd or lines.shape[1] < 4:
            continue
        if _are_tied_to_all(lines[odd], _NEARLY_ALL).all():
            ratios = np.where(lines[odd] > 0, lines[odd], np.nan) / largest[order[n_odd]]
            least, typical = np.nanquantile(ratios, [0.1, 0.5], axis=1).min(axis=1)
            if least > _LEAST_RATIO and typical > _TYPICAL_RATIO:
                yield from odd.tolist()
                return


RULES: list[tuple[Rule, str]] = [
    (_named_quantities, "is named like a quantity, and has a value for nearly every node"),
    (_out_of_scale, "has a value for nearly every node, far above all the other values"),
    (_sums_of_others, "holds the sums of other nodes' values"),
]


def note_matrix_margins(
    values: Any, rows: pd.Index | None, columns: pd.Index | None, name: str, options: Options
) -> None:
    """Of a dense or a sparse matrix."""
    if _is_wanted(max(values.shape), options):
        for matrix, labels in ((values, rows), (values.T, columns)):
            grid = matrix[:, _spread(matrix.shape[1])]
            _note(grid.toarray() if sparse.issparse(grid) else grid, labels, name, options)


def note_listed_margins(
    pairs: tuple[NDArray, NDArray],
    values: NDArray,
    rows: slice | Ints,
    labels: pd.Index | None,
    name: str,
    options: Options,
) -> None:
    """Of some rows of a list of pairs and their values, which may be a matrix in long form."""
    if not len(values) or not _is_wanted(0 if labels is None else len(labels), options):
        return
    sources, targets, values = pairs[0][rows], pairs[1][rows], values[rows]
    counts = [np.bincount(np.maximum(end, 0)) for end in (sources, targets)]  # -1 names nobody
    for k, (own, other) in enumerate([(sources, targets), (targets, sources)]):
        partners = np.flatnonzero(counts[1 - k])
        if counts[k].max() < len(partners) / 10 or len(counts[k]) > _MOST_NODES:
            continue  # no node is tied to many
        chosen = partners[_spread(len(partners))]
        kept = np.flatnonzero(np.isin(other, chosen) & (own >= 0) & np.isfinite(values))
        nodes, lines = np.unique(own[kept], return_inverse=True)
        grid = np.zeros((len(nodes), len(chosen)))
        np.add.at(grid, (lines, np.searchsorted(chosen, other[kept])), values[kept])
        _note(grid, pd.Index(nodes) if labels is None else labels[nodes], name, options)


def _is_wanted(n_nodes: int, options: Options) -> bool:
    """Without a threshold or trials, any value but 0 and 1 is refused anyway."""
    has_values = options.threshold is not None or options.trials is not None
    return has_values and n_nodes <= _MOST_NODES and not confirms_nodes(options)


def _spread(n: int) -> Ints:
    return np.linspace(0, n - 1, min(n, _PARTNERS)).round().astype(np.int64)


def _note(grid: NDArray, labels: pd.Index | None, name: str, options: Options) -> None:
    labels = pd.RangeIndex(len(grid)) if labels is None else labels
    lines = np.abs(grid, dtype=float)
    lines[~np.isfinite(lines)] = 0
    if options.codes:
        lines[np.isin(grid, numbers(objects(options.codes))[0])] = 0
    if options.exclude is not None:
        lines[labels.isin(excluded_labels(options))] = 0
    lines = lines[:, lines.any(axis=0)]
    kept = lines.any(axis=1)
    for rule, reason in RULES:  # a rule does not see the lines that those before it found
        if not kept.all():
            lines, labels = lines[kept], labels[kept]
        if min(lines.shape) < 3 or lines.max() == 1 == lines[lines > 0].min():
            return
        kept = np.ones(len(lines), dtype=bool)
        for k in dict.fromkeys(rule(lines, labels)):
            kept[k] = False
            label = labels[k : k + 1].tolist()[0]
            cure = f"If it is no node, give {option('exclude', label)}"
            if len(codes := np.unique(lines[k][lines[k] > 0])) == 1:
                cure = f"If {codes[0]:g} means not measured, give {option('missing=')}. {cure}"
            warn(f'{show(label)} {reason}. {cure}; "none" confirms that it is one.', name)
