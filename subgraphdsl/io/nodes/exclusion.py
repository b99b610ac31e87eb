"""The nodes that `exclude` leaves out, with all their pairs."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from subgraphdsl.core.arguments import option
from subgraphdsl.core.arrays import Bools
from subgraphdsl.io.messages import count, needs_option, show, some
from subgraphdsl.io.nodes.labels import as_index, canonical, is_left_to_data, joined
from subgraphdsl.io.notes import inform
from subgraphdsl.io.options import Options

NOBODY = "none"  # to say that every node is real


def excluded_labels(options: Options) -> pd.Index:
    given = options.exclude
    if given is None:
        return as_index([])
    if isinstance(given, bool | Mapping | pd.DataFrame):
        raise needs_option(
            f"{option('exclude=')} must be a node's label or a list of labels, not {show(given)}."
        )
    is_several = isinstance(given, Iterable) and not isinstance(given, str | bytes)
    return as_index([canonical(label) for label in (given if is_several else [given])]).unique()


def confirms_nodes(options: Options) -> bool:
    """Whether the user says that the nodes which are not excluded are all real."""
    return options.exclude is not None and NOBODY in excluded_labels(options)


def blank_excluded(
    values: NDArray, rows: pd.Index | None, columns: pd.Index | None, options: Options
) -> NDArray:
    """A matrix with zeros for the excluded nodes, so that nothing is asked of their values."""
    if options.exclude is None:
        return values
    excluded = excluded_labels(options)
    # Unlabelled nodes are known by their positions, unless `nodes` is about to label them.
    by_position = is_left_to_data(options.nodes)

    def is_excluded(labels: pd.Index | None, n: int) -> Bools:
        if labels is None:
            return pd.RangeIndex(n).isin(excluded) & by_position
        return labels.isin(excluded)

    is_blank = is_excluded(rows, len(values))[:, None] | is_excluded(columns, values.shape[1])
    return np.where(is_blank, values.dtype.type(0), values)


def note_exclusion(sides: Sequence[pd.Index], options: Options) -> None:
    """`sides` has the labels that were left out, of each side or of the whole network."""
    if options.exclude is None:
        return
    found = joined(sides)
    excluded = excluded_labels(options)
    if unknown := [x for x in excluded[~excluded.isin(found)].tolist() if x != NOBODY]:
        raise needs_option(
            f"{option('exclude=')} names {some(unknown)}, but no node is called so. Spell each "
            "label as in the data, and give several as a list, or by repeating the flag."
        )
    if twice := [label for label in found[found.duplicated()].tolist() if type(label) is int]:
        raise needs_option(
            f"{option('exclude=')} names {some(twice)}, which is both a row and a column. List the "
            f"rows and the columns to keep with {option('nodes=')} instead."
        )
    if len(found):
        inform(f"Excluded {count(len(found), 'node')}: {some(found.unique())}.")
