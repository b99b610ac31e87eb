"""Which rows of an edge list, or edges of a graph, their weights make edges of."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from subgraphdsl.core.arguments import option
from subgraphdsl.core.arrays import Ints
from subgraphdsl.io.messages import count, needs_option, show
from subgraphdsl.io.network import seen_mask, without_codes
from subgraphdsl.io.nodes.labels import encode, factorize
from subgraphdsl.io.notes import inform, mark_used, warn
from subgraphdsl.io.options import Options
from subgraphdsl.io.tables.cells import number, numbers, objects, text
from subgraphdsl.io.tables.table import Column, Place

# How a column for each replicate may say whether the pair was seen.
_MARKS = {
    **dict.fromkeys(("+", "pos", "positive", "present"), 1),
    **dict.fromkeys(("-", "\u2212", "–", "neg", "negative", "absent"), 0),
}


@dataclass(frozen=True, eq=False)
class PairRows:
    """The pair and the replicate that each row is about."""

    sources: Ints
    targets: Ints
    replicate: Column | None
    ordered: bool

    def keys(self, rows: slice | Ints, ordered: bool) -> Ints:
        i, j = self.sources[rows].astype(np.int64), self.targets[rows].astype(np.int64)
        if not ordered:
            i, j = np.minimum(i, j), np.maximum(i, j)
        return i * 2**31 + j

    def groups(self, rows: slice | Ints, ordered: bool) -> Ints:
        """A code for each of these rows, which is shared by those of one pair and replicate."""
        codes = pd.factorize(self.keys(rows, ordered))[0]
        if self.replicate is None:
            return codes
        (replicates,), names = encode(self.replicate.spellings())
        return pd.factorize(codes * len(names) + replicates[rows])[0]

    @cached_property
    def _all_groups(self) -> Ints:
        return self.groups(slice(None), self.ordered)

    def combined(self, values: NDArray, how: str) -> NDArray:
        """For each row, the sum or the maximum of its pair's values that are not missing."""
        by_pair = pd.Series(values, dtype=float).groupby(self._all_groups)
        if how == "max":
            return (
                by_pair.max()
                .to_numpy()[self._all_groups]
                .astype(np.result_type(values, np.float32))
            )
        return _rounded(by_pair.sum(min_count=1).to_numpy(), values.dtype)[self._all_groups]


def _rounded(sums: NDArray, kind: np.dtype) -> NDArray:
    """To the digits that the values had, so that 0.1 and 0.2 are not above 0.3."""
    digits = np.finfo(kind).precision if kind.kind == "f" else 15
    with np.errstate(all="ignore"):
        scale = 10 ** (min(digits, 13) - np.ceil(np.log10(np.abs(sums))))
        rounded = np.round(sums * scale) / scale
        return np.where(np.isfinite(rounded) & (sums % 1 != 0), rounded, sums)


def weighed(
    weight: Column | None,
    n_rows: int,
    where: str,
    place: Place,
    options: Options,
    pairs: PairRows | None = None,
    *,
    among: Sequence[Column] = (),
) -> NDArray | None:
    """The `edge_mask` of the rows; None if all are edges. `aggregate` needs their `pairs`.

    `among` has all the columns of weights, of which there are several if each is a replicate.
    """
    if (how := options.aggregate) is not None:
        if pairs is None:
            raise needs_option(
                f"{where}: {option('aggregate=')} needs one pair on each row, but each row names "
                "several nodes. Leave it out, or give each pair a row of its own."
            )
        mark_used("aggregate")
    if weight is None:
        if pairs is None or how != "sum" or (options.threshold is None and options.trials is None):
            _check_without_weights(n_rows, where, options)
            return None
        inform("no weights, so each pair's rows were counted.", where)
        counts = pairs.combined(np.ones(n_rows), how)
        return seen_mask(counts, replace(options, missing="none"), place)

    cure = f" Or give {option('weight', 'none')} to count every row as an edge"
    if len(among) > 1:  # for which that would pool the replicates
        cure = f" Or list the columns of replicates to read with {option('weight=')}"
    values, is_text = _values(weight, options, len(among) > 1 and hold_marks(among))
    if is_text.any():
        row = int(is_text.argmax())
        raise needs_option(
            f"{place(row)}: the weight {show(weight.cell(row))} is not a number. Correct it.{cure}."
        )
    if not weight.name:
        cure += f", or {option('replicate', weight.key)} if that column tells replicates apart"
    what = f"the weight in {weight}"
    if (
        pairs is not None
        and how is not None
        and (options.allows_gaps or not np.isnan(values).any())
    ):
        if options.threshold is not None or options.trials is not None:  # a sum would hide codes
            seen_mask(values, options, lambda row: f"{place(row)}: {what}")
        options = replace(options, missing=options.missing if options.codes else "none")
        values, what = pairs.combined(values, how), f"its pair's {how} in {weight}"
    seen = seen_mask(values, options, lambda row: f"{place(row)}: {what}", cure + ".")
    if pairs is not None and how is None and options.threshold:
        _note_split_pairs(pairs, values, np.flatnonzero(seen == 0), where, place, options.threshold)
    return seen


def hold_marks(columns: Sequence[Column]) -> bool:
    """Whether they say + and -, or the like. Without any +, a dash is a blank."""
    marks = {_MARKS.get(cell.casefold()) for column in columns for cell in column.sample}
    return None not in marks and 1 in marks


def _values(weight: Column, options: Options, marked: bool = False) -> tuple[NDArray, NDArray]:
    """With NaN for the codes of `missing`; and which cells are other text."""
    if marked:
        codes, cells = factorize(np.concatenate([x.astype(object) for x in weight.spellings()]))
        marks = [*(text(cell).casefold() for cell in cells), ""]  # a missing cell has the code -1
        values = np.array([_MARKS.get(mark, np.nan) for mark in marks])
        is_text = np.isnan(values) & np.array([number(mark) is None for mark in marks])
        values = np.where(np.isnan(values), numbers(objects(marks))[0], values)
        return values[codes], is_text[codes]
    values, is_text = weight.values_without(options.codes)
    return without_codes(values, options), is_text


def _check_without_weights(n_rows: int, where: str, options: Options) -> None:
    by_counting = f"count each pair's rows with {option('aggregate', 'sum')}"
    if options.trials is not None and n_rows:
        raise needs_option(
            f"{where} has no column of the times that each pair was seen, which "
            f"{option('trials=')} needs. Name it with {option('weight=')}, or {by_counting}."
        )
    if options.threshold is None or not n_rows:
        return
    if not 0 <= options.threshold < 1:
        raise needs_option(
            f"{where} has no weights to compare with {option('threshold', options.threshold)}"
            f". Name them with {option('weight=')}, {by_counting}, or leave the threshold out."
        )
    inform("no weights, so the threshold removed no edge.", where)


def _note_split_pairs(
    pairs: PairRows, values: NDArray, below: Ints, where: str, place: Place, threshold: float
) -> None:
    """A pair may have several rows, such as one for each region, that only together pass."""
    keys = np.sort(pairs.keys(below, ordered=True))
    if threshold < 0 or not (keys[1:] == keys[:-1]).any():
        return
    groups = pairs.groups(below, ordered=True)
    passes = _rounded(np.bincount(groups, values[below]), values.dtype) > threshold
    passes &= np.bincount(groups) > 1
    if passes.any():
        row = place(int(below[passes[groups].argmax()])).removeprefix(f"{where}: ")
        warn(
            f"{count(int(passes.sum()), 'pair')} would pass the threshold if their rows were added "
            f"up, such as that of {row}. Give {option('aggregate', 'sum')} to add them; "
            '"max" confirms that each row stands alone.',
            where,
        )


def summed_tries(tries: Ints, seen: Column | None, pairs: PairRows, options: Options) -> Ints:
    """With `aggregate`, each pair's tries in all. A row whose count is missing had none."""
    if options.aggregate is None:
        return tries
    if seen is not None:
        tries = np.where(np.isnan(_values(seen, options)[0]), 0, tries)
    return pairs.combined(tries, "sum").astype(np.int64)
