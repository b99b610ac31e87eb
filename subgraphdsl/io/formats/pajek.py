"""Pajek's networks (.net) and projects (.paj), whose partitions and vectors are attributes.

networkx's reader is not used: it takes *Edgeslist for *Edges, merges vertices that share a label,
and reads a second heading as an edge.
"""

from dataclasses import replace

import numpy as np

from subgraphdsl.core.arguments import option
from subgraphdsl.core.errors import DataError, LimitError
from subgraphdsl.io.formats.common import if_cut_short, matrix_of_words, note_times, typed
from subgraphdsl.io.formats.pajek_project import (
    PajekPart,
    PajekSection,
    project_contents,
    split_sections,
    values_of,
    vertex_counts,
)
from subgraphdsl.io.messages import count, needs_option, show
from subgraphdsl.io.network import Network
from subgraphdsl.io.notes import guessed, inform, warn
from subgraphdsl.io.options import Options
from subgraphdsl.io.sources.graph_nodes import Columns, GraphNodes, graph_nodes
from subgraphdsl.io.sources.graphs import as_columns, read_graph
from subgraphdsl.io.sources.matrices import dense_network
from subgraphdsl.io.tables.cells import is_numeral, objects
from subgraphdsl.networks.keys import halves

START = rb"(?i)\s*\*(vertices|network)\b|(?s:.*)\n[ \t]*\*vertices[ \t]+[0-9]"
_SHAPES = ("ellipse", "box", "diamond", "triangle", "cross", "empty", "house", "man", "woman")
MAX_UNLABELLED = 500_000  # beside labelled vertices, where each needs a label made for it


def read_pajek(data: bytes, name: str, options: Options) -> list[Network]:
    chosen, values = project_contents(split_sections(data.decode(), name), name, options)
    networks = []
    for part in chosen:
        where = name if len(chosen) == 1 else f"{name}: {part.title}"
        if len(set().union(*(each.times for each in [part.vertices, *part.links]))) > 1:
            note_times(where, options)
        nodes = _nodes(part, values_of(part, values, where), where, options)
        kinds = {section.kind == "matrix" for section in part.links if section.rows}
        if len(kinds) > 1:
            raise DataError(f"{where} has both a *Matrix and lists of lines. Keep one of them.")
        if kinds == {True}:
            networks.append(_matrix(part.links, nodes, where, if_cut_short(data), options))
        else:
            networks += _listed(part.links, nodes, where, options)
    return networks


def _nodes(part: PajekPart, columns: Columns, name: str, options: Options) -> GraphNodes:
    """A vertex without a label is known by its number."""
    vertices = part.vertices
    n, *first_mode = vertex_counts(vertices, name)
    described = {
        _vertex(row[0], n, name): _description(row) for row in vertices.rows if len(row) > 1
    }
    if described:
        if n - len(described) > MAX_UNLABELLED:
            raise LimitError(
                f"{name} announces {n:,} vertices, and labels only {len(described):,}. The rest "
                f"are past the limit of {MAX_UNLABELLED:,} unlabelled ones. Check that number, or "
                "label all the vertices or none."
            )
        records = [described.get(k) or {"label": k + 1} for k in range(n)]
        own = as_columns(records, {})
        # A partition that is called "name" does not label the vertices.
        taken = {*own, "name"}
        renamed = [f"{key} (partition)" if key in taken else key for key in columns]
        columns = own | dict(zip(renamed, columns.values(), strict=True))
    is_row = None
    if first_mode:
        is_row = np.zeros(n, dtype=bool)
        is_row[: first_mode[0]] = True
        n_cells = sum(len(row) for each in part.links if each.kind == "matrix" for row in each.rows)
        if 0 < n_cells < n * n:  # it can only be bipartite, so its sides may share labels
            options = replace(options, bipartite=True)
    return graph_nodes(n, range(1, n + 1), columns, is_row, name, options)


def _description(row: list[str]) -> dict[str, object]:
    """A vertex's line has its number, label, coordinates and shape, and then keys with values."""
    rest = row[2:]
    while rest and is_numeral(rest[0]):
        rest = rest[1:]
    if rest and rest[0].lower() in _SHAPES:
        rest = ["shape", *rest]
    found: dict[str, object] = dict(zip(rest[::2], map(typed, rest[1::2]), strict=False))
    found.pop("name", None)
    return found | {"label": row[1] or row[0]}


def _vertex(word: str, n: int, name: str) -> int:
    if not (word.isdecimal() and len(word) < 20 and 1 <= int(word) <= n):
        raise DataError(
            f"{name}: {show(word)} is not the number of a vertex, from 1 to {n:,}. Correct it."
        )
    return int(word) - 1


def _matrix(
    links: list[PajekSection], nodes: GraphNodes, name: str, cut_short: str, options: Options
) -> Network:
    """Square, or with a row for each vertex of the first mode and a column for each other."""
    words = [word for section in links for row in section.rows for word in row]
    labels, n = nodes.labels, nodes.n
    assert labels is not None
    n_rows = n if nodes.is_row is None else int(nodes.is_row.sum())
    if n_rows < n and len(words) == n_rows * (n - n_rows):
        rows, columns = labels[:n_rows], labels[n_rows:]
        values = matrix_of_words(objects(words).reshape(n_rows, -1), rows, columns, name)
        network = dense_network(values, name, options, rows, columns, two_mode=True)
        return replace(network, attributes=nodes.attributes)
    if len(words) != n * n:
        raise DataError(
            f"{name}: its *Matrix has {count(len(words), 'cell')}, not {n_rows:,} rows of "
            f"{n - n_rows or n:,}.{cut_short} Check it against the *Vertices line."
        )
    values = matrix_of_words(objects(words).reshape(n, n), labels, labels, name)
    # The matrix is of all the nodes, whatever their sides.
    network = dense_network(values, name, replace(options, bipartite=None), labels)
    network = replace(network, attributes=nodes.attributes, is_row=nodes.is_row)
    is_symmetric = network.mutual or np.array_equal(*halves(network.keys, n))
    if is_symmetric or options.directed is not None or options.symmetrize or options.bipartite:
        return network
    guessed(name, "directed", True, "The matrix is not symmetric.")
    inform(
        "its *Matrix is not symmetric, so it holds arcs, as in Pajek. If it holds half of an "
        f"undirected network, give {option('symmetrize', 'or')}.",
        name,
    )
    return replace(network, directed=True)


def _listed(
    links: list[PajekSection], nodes: GraphNodes, name: str, options: Options
) -> list[Network]:
    if links[0].kind == "matrix":
        raise DataError(f"{name} has nothing under *Matrix. Save it again.")
    are_arcs = [section.kind.startswith("arcs") for section in links]
    directed = any(are_arcs) if any(section.rows for section in links) else all(are_arcs)
    pairs, weights = [], []
    for section in links:
        is_list = section.kind.endswith("list")
        for row in section.rows:
            if len(row) < (1 if is_list else 2):
                raise DataError(f"{name}: the line {show(' '.join(row))} needs two vertices.")
            first, *others = (_vertex(x, nodes.n, name) for x in (row if is_list else row[:2]))
            found = [(first, other) for other in others]
            if directed and section.kind.startswith("edges"):
                found += [(other, first) for other in others]
            pairs += found
            weights += ["1" if is_list else _weight(row)] * len(found)
        if not is_list and (long := next(filter(_has_more_numbers, section.rows), None)):
            warn(
                f"skipped the numbers after the weight in lines such as {show(' '.join(long))}. "
                "If they are more vertices, head them *Edgeslist or *Arcslist; if they are times, "
                "save each time as a network of its own.",
                name,
            )
    if options.columns().get("weight", "weight") != "weight":
        raise needs_option(f"{name}: Pajek's weights have no name. Leave out {option('weight=')}.")
    ends = np.array(pairs, dtype=np.int64).reshape(-1, 2)
    of_edges = {} if options.declines("weight") else {"weight": weights}
    return read_graph(nodes, ends, of_edges, directed, name, options)


def _has_more_numbers(row: list[str]) -> bool:
    return len(row) > 3 and is_numeral(row[2]) and is_numeral(row[3])


def _weight(row: list[str]) -> str:
    """It follows the two ends, unless the keys and values of the line's drawing do."""
    if len(row) == 3 or (len(row) > 3 and not isinstance(typed(row[2].replace(",", ".")), str)):
        return row[2]
    return "1"
