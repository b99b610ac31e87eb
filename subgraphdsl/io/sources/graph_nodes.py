"""The nodes of a graph, from an object or a file alike: their labels, sides and attributes."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from subgraphdsl.core.arrays import Bools
from subgraphdsl.io.messages import some
from subgraphdsl.io.nodes.labels import as_index, canonical, node_index
from subgraphdsl.io.notes import inform, warn
from subgraphdsl.io.options import Options
from subgraphdsl.io.tables.cells import objects

Columns = Mapping[str, list]
"""Attributes by name, each with a value for every node, or for every edge. None is no value."""

_NAMING = ("name", "label")
_NUMBER = re.compile(r"n?[0-9]+")


@dataclass(frozen=True, eq=False)
class GraphNodes:
    n: int
    labels: pd.Index | None
    is_row: Bools | None
    attributes: pd.DataFrame | None


def graph_nodes(
    n: int,
    ids: Sequence | None,
    columns: Columns,
    is_row: Bools | None,
    name: str,
    options: Options,
) -> GraphNodes:
    """`ids` are what the graph's edges call the nodes; None if they have only positions."""
    sides = is_row if options.bipartite else None
    key, labels = _labels(ids, columns, sides, name, options)
    kept = {
        attribute: objects([None if _is_blank(value) else value for value in values])
        for attribute, values in columns.items()
        if attribute != key and all(map(pd.api.types.is_scalar, values))
    }
    if several := [attribute for attribute in columns if attribute not in (key, *kept)]:
        inform(f"skipped the attributes {some(several)}: a node has several values.", name)
    return GraphNodes(n, labels, is_row, pd.DataFrame(kept, dtype=object) if kept else None)


def _is_blank(value: object) -> bool:
    return isinstance(value, str) and not value


def _labels(
    ids: Sequence | None, columns: Columns, sides: Bools | None, name: str, options: Options
) -> tuple[str | None, pd.Index | None]:
    """The attribute that holds the labels, if one does, and the labels.

    igraph, Gephi, Cytoscape and Pajek number the nodes anew in each file. Such ids would align
    replicates by position, so `name` or `label` goes before them. Any other id goes first.
    """
    own = None if ids is None else node_index(ids, name)
    candidates: list[tuple[str | None, pd.Index | None]] = []
    flawed = []
    for key in _NAMING:
        values = columns.get(key, [])
        forms = [canonical(x) if pd.api.types.is_hashable(x) else "" for x in values]
        if forms and are_labels(forms, sides):
            candidates.append((key, as_index(forms)))
        elif any(form != "" for form in forms):
            flawed.append(key)
    if not candidates and not flawed:
        return None, own

    only_numbers = own is None or _is_numbering(own)
    if only_numbers and not candidates:
        warn(
            f"the nodes' attribute {flawed[0]!r} has blanks or duplicates, so their numbers are "
            "the labels. Check that every replicate numbers the nodes alike.",
            name,
        )
    candidates.insert(len(candidates) if only_numbers else 0, (None, own))
    listed = (each for each in candidates if _is_listed(each[1], options))
    chosen, labels = next(listed, candidates[0])
    if chosen == "name" and own is not None:
        inform("the labels are the nodes' attribute 'name'.", name)
    return chosen, labels


def are_labels(forms: list, sides: Bools | None = None) -> bool:
    """Whether canonical values tell all the nodes apart, or all those of each side."""
    keys = forms if sides is None else zip(sides.tolist(), forms, strict=True)
    return "" not in forms and len(set(keys)) == len(forms)


def _is_numbering(ids: pd.Index) -> bool:
    return ids.dtype.kind == "i" or all(_NUMBER.fullmatch(str(each)) for each in ids)


def _is_listed(labels: pd.Index | None, options: Options) -> bool:
    """Whether the user's own list of nodes calls them by these labels."""
    listed = options.nodes
    if labels is None or not isinstance(listed, Collection) or isinstance(listed, str):
        return False
    if isinstance(listed, range):
        return any(type(label) is int and label in listed for label in labels.tolist())
    return not set(labels).isdisjoint(map(canonical, filter(pd.api.types.is_hashable, listed)))


def declared_sides(columns: Columns, pairs: NDArray, options: Options) -> Bools | None:
    """Which nodes are rows, by networkx's attribute `bipartite` or igraph's `type`.

    Both libraries give the rows of a matrix the lower value.
    """
    if (is_row := _lower_of_two(columns.get("bipartite", []))) is not None:
        return is_row
    values = columns.get("type", [])
    is_row = _lower_of_two(values)
    if is_row is None or set(values) != {0, 1}:
        return None
    # `type` is a common name for other things, so the edges must bear it out.
    all_cross = (is_row[pairs[:, 0]] != is_row[pairs[:, 1]]).all()
    return is_row if all_cross or options.bipartite else None


def _lower_of_two(values: list) -> Bools | None:
    if not all(map(pd.api.types.is_scalar, values)) or pd.isna(objects(values)).any():
        return None
    if len(levels := set(values)) != 2:
        return None
    lower = min(levels, key=lambda level: (level != 0, str(level)))
    return np.array([value == lower for value in values])
