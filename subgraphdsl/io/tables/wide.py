"""Edge lists that spread over columns: one for each replicate, or one for each person named."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from subgraphdsl.core.arrays import Ints
from subgraphdsl.io.messages import option, some
from subgraphdsl.io.nodes.labels import as_index, canonical
from subgraphdsl.io.options import Options
from subgraphdsl.io.tables import names
from subgraphdsl.io.tables.cells import is_binary, is_blank, is_counter, number
from subgraphdsl.io.tables.names import fold
from subgraphdsl.io.tables.table import Column

_CODES_FOR_NOBODY = (0, 99, 999, 9999, -1, -9, -99, -999)


def _series(columns: Sequence[Column]) -> dict[str, list[Column]]:
    """The columns whose names differ only in a last number, by the rest of the name."""
    by_stem: dict[str, list[Column]] = {}
    for column in columns:
        by_stem.setdefault(names.stem(column.name), []).append(column)
    return {stem: found for stem, found in by_stem.items() if stem and len(found) > 1}


def _holds_flags(column: Column) -> bool:
    return column.is_numeric and is_binary(column.values[0])


def replicate_columns(free: Sequence[Column], where: str, options: Options) -> list[Column]:
    """Among the columns beside the ends, those that each hold one replicate, if any do."""
    flags = [column for column in free if _holds_flags(column)]
    valued = flags if options.threshold is None else [x for x in free if x.is_numeric]
    series = _series(valued)
    if len(series) == 1:
        # A slip in one column must be refused, and not lose that replicate.
        (stem,) = series
        found = _series(free)[stem]
        is_sure = stem in names.REPLICATE | names.OCCASION | names.PERIOD
        # Two may describe the two ends, as male1 and male2 do.
        is_sure |= found == flags and len(found) > 2 and not names.is_automatic(found[0].name)
    else:
        found, is_sure = flags, False
        has_weight = any(fold(column.name) in names.WEIGHT | names.PRESENCE for column in free)
        if has_weight or valued != flags or not any((x.values[0] == 0).any() for x in flags):
            return []
    if len(found) < 2:
        return []
    keys = [column.key for column in found]
    text = f"each of the columns {some(keys)} was read as a replicate."
    if not is_sure or any(column not in found for column in flags):
        is_sure = False
        text += f" To confirm or to choose, list them with {option('weight')}."
    options.notes.add(text, where, doubt=not is_sure)
    return found


def survey_columns(
    free: Sequence[Column], source: Column | None, where: str, options: Options
) -> tuple[Column, list[Column]] | None:
    """The respondents and those they name, in a table with friend1, friend2 and so on."""
    usual = names.usual_ends([column.name for column in free])
    for stem, series in _series(free).items():
        if names.is_automatic(series[0].name) or names.is_role(stem) or stem in names.PERIOD:
            continue
        if usual is not None and free[usual[1]] is not series[0]:
            return None
        if all(not column.sample or _holds_flags(column) for column in series):
            continue
        others = [x for x in free if x not in series and not names.is_role(x.name)]
        if not (candidates := others if source is None else [source]):
            continue
        named = {canonical(cell) for column in series for cell in column.sample}
        shared = {x: len(named & set(map(canonical, x.sample))) for x in candidates}
        best = max(candidates, key=lambda x: (shared[x], bool(x.name)))
        is_worded, overlaps = stem in names.NOMINATION, 2 * shared[best] >= len(named)
        if source is None and best.position > series[0].position:
            # As a rule, what follows the nodes describes them.
            is_survey = overlaps and (not best.is_numeric or fold(best.name) in names.NODE)
        elif source is None and _may_be_two_ends(best, series):
            could_be = is_worded and 2 * shared[best] > len(best.sample)
            is_survey = could_be and fold(best.name) not in names.UNTITLED
            if could_be:
                _note_two_readings(best, series, is_survey, where, options)
        elif series[0].is_numeric:  # small numbers overlap by chance
            is_placed = best.position + 1 == series[0].position or fold(best.name) in names.NODE
            is_survey = is_worded or (overlaps and is_placed)
        else:
            is_survey = is_worded or overlaps
        if is_survey:
            return best, series
    return None


def _may_be_two_ends(first: Column, series: Sequence[Column]) -> bool:
    """Whether the series could be the ends of an edge, and the column before it row numbers."""
    if len(series) != 2 or any(is_blank(column.cells).any() for column in series):
        return False
    return is_counter(first.values[0]) or (first.is_numeric and fold(first.name) in names.UNTITLED)


def _note_two_readings(
    first: Column, series: Sequence[Column], is_survey: bool, where: str, options: Options
) -> None:
    options.notes.add(
        f"{first} was read as {'the respondents' if is_survey else 'row numbers'}. If it lists "
        f"respondents, give {option('source', first.key)}. If it numbers the rows, give "
        f"{option('source', series[0].key)} and {option('target', series[1].key)}.",
        where,
        doubt=True,
    )


def note_ratings(others: Sequence[Column], where: str, options: Options) -> None:
    """Beside friend1 and friend2, a survey may have strength1 and strength2."""
    for series in _series(others).values():
        options.notes.add(
            f"the columns {some([column.key for column in series])} were not read, so everyone "
            "who is named counts. To use them, give each nomination a row of its own; "
            f"{option('weight', 'none')} confirms that they do not matter.",
            where,
            doubt=True,
        )


def without_nobody(
    labels: pd.Index, sources: Ints, targets: list[Ints], where: str, options: Options
) -> tuple[pd.Index, Ints, list[Ints]]:
    """Drop the labels that mean nobody, such as blanks. Their cells get the code -1."""
    named = np.column_stack(targets)
    is_nobody = np.zeros(len(labels), dtype=bool)
    strangers = np.setdiff1d(np.arange(len(labels)), sources)
    for code in strangers.tolist():
        value = number(labels[code])
        is_nobody[code] = value != value
    for code in strangers[labels[strangers].isin(_CODES_FOR_NOBODY)].tolist():
        # A code fills up the end of a row: no name ever comes after it.
        is_code = named == code
        is_name = ~is_code & ~is_nobody[named]
        is_nobody[code] = is_filler = not (is_code[:, :-1] & is_name[:, 1:]).any()
        if is_filler and not (is_code.sum(axis=1) > 1).any() and labels[code] > 0:
            is_nobody[code] = False
            text = f"{labels[code]} was read as a node. If it means nobody, make it blank."
            options.notes.add(text, where, doubt=True)
    if codes := [label for label in labels[is_nobody] if label != ""]:
        is_number = any(isinstance(label, int) for label in codes)
        options.notes.add(f"{some(codes)} was read as nobody.", where, doubt=is_number)
    recoded = np.where(is_nobody, -1, np.cumsum(~is_nobody) - 1).astype(np.int32)
    return as_index(labels[~is_nobody].tolist()), recoded[sources], [recoded[x] for x in targets]
