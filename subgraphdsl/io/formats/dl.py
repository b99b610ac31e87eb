"""UCINET's DL files: one or more matrices, in full, by halves or as lists."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from subgraphdsl.core.arguments import option
from subgraphdsl.core.errors import DataError
from subgraphdsl.io.formats.common import if_cut_short, matrix_of_words, selection, split_blanks
from subgraphdsl.io.formats.dl_header import DLHeader, dl_words, split_header
from subgraphdsl.io.messages import show
from subgraphdsl.io.network import Network, listed_network, node_name
from subgraphdsl.io.nodes.labels import as_index, canonical, joined, match_columns, node_index
from subgraphdsl.io.notes import guessed, mark_used, warn
from subgraphdsl.io.options import Options
from subgraphdsl.io.sources.matrices import dense_network
from subgraphdsl.io.tables.cells import numbers, objects
from subgraphdsl.io.tables.matrix import square_labels
from subgraphdsl.io.tables.table import Column
from subgraphdsl.io.tables.weights import weighed
from subgraphdsl.networks.limits import check_cells

START = rb"(?i)\s*dl[\s,]+(n|nr|nc|nm|format)\s*[=\s]\s*(\d|full|edge|node|lower|upper)"
_MISSING = 1e37  # UCINET writes a missing value as 1E38
Entry = tuple[str, str, str]  # a row, a column and a value


def read_dl(data: bytes, name: str, options: Options) -> list[Network]:
    header, body = split_header(data.decode(), name)
    if header.unread:
        text = (
            f"skipped {show(' '.join(header.unread))} in its header, which could change the data."
        )
        warn(f"{text} Check it, or remove it.", name)
    titles = header.labels.get("matrix", [])
    if len(set(titles)) != header.n_matrices or len(titles) != header.n_matrices:
        titles = [f"matrix {r + 1}" for r in range(header.n_matrices)]
    wanted = selection(titles, name, options) or titles
    names = {titles.index(title): f"{name}: {title}" if wanted[1:] else name for title in wanted}
    if header.form in ("edges", "nodes"):
        return _lists(body, header, names, name, options)
    check_cells(header.n_rows * header.n_columns * header.n_matrices, name)
    words, size = dl_words(body), _size(header)
    if len(words) != size * header.n_matrices:
        cut_short = if_cut_short(data) if len(words) < size * header.n_matrices else ""
        raise DataError(
            f"{name}: its header announces {size * header.n_matrices:,} items of data, but there "
            f"are {len(words):,}.{cut_short} Check its sizes and its format."
        )
    return [
        _matrix(iter(words[r * size : (r + 1) * size]), header, part, options)
        for r, part in names.items()
    ]


def _size(header: DLHeader) -> int:
    """The number of words in one matrix."""
    n = header.n_rows
    n_cells = n * header.n_columns if header.form == "full" else n * (n + 1) // 2
    n_labels = n * ("row" in header.embedded) + header.n_columns * ("column" in header.embedded)
    return n_cells - n * (not header.has_diagonal) + n_labels


def _matrix(words: Iterator[str], header: DLHeader, name: str, options: Options) -> Network:
    n, width = header.n_rows, header.n_columns
    left, top = header.labels.get("row"), header.labels.get("column")
    if "column" in header.embedded:
        top = [next(words) for _ in range(width)]
    cells, found = np.full((n, width), "0", dtype=object), []
    for i in range(n):
        if "row" in header.embedded:
            found.append(next(words))
        span = {"full": range(width), "lower": range(i + 1), "upper": range(i, n)}[header.form]
        kept = [j for j in span if j != i or header.has_diagonal]
        cells[i, kept] = [next(words) for _ in kept]
        if header.form != "full":
            cells[kept, i] = cells[i, kept]
    left = found or left
    if options.bipartite or _has_two_modes(header, left, top, options):
        rows, columns = _side(left, n, name), _side(top, width, name)
        values = _blank_missing(matrix_of_words(cells, rows, columns, name))
        return dense_network(values, name, options, rows, columns, two_mode=True)
    labels = _side(left or top, n, name)
    if left and top:
        labels, order = square_labels(labels, top, name)
        cells = cells if order is None else cells[:, order]
    values = _blank_missing(matrix_of_words(cells, labels, labels, name))
    return dense_network(values, name, options, labels)


def _has_two_modes(
    header: DLHeader, left: list[str] | None, top: list[str] | None, options: Options
) -> bool:
    """As the header or the user says, or if the rows and the columns have no label in common."""
    if header.two_mode or (options.bipartite and header.has_sides):
        return True
    if not left or not top:
        return False
    rows = as_index([canonical(label) for label in left])
    if not rows.is_unique or match_columns(rows, top) is not None:
        return False
    is_named = not any(all(label.isdecimal() for label in side) for side in (left, top))
    return is_named and set(map(str.casefold, left)).isdisjoint(map(str.casefold, top))


def _side(labels: list[str] | None, n: int, name: str) -> pd.Index:
    return node_index(labels or range(1, n + 1), name)


def _blank_missing(values: NDArray) -> NDArray:
    return np.where(np.isfinite(values) & (values > _MISSING), np.nan, values)


def _lists(
    body: str, header: DLHeader, names: dict[int, str], name: str, options: Options
) -> list[Network]:
    blocks = re.split(r"(?m)^[ \t]*[!|][ \t]*$", body)
    if len(blocks) > header.n_matrices and not blocks[-1].strip():
        blocks.pop()
    if len(blocks) != header.n_matrices:
        raise DataError(
            f"{name}: the header announces {header.n_matrices:,} matrices, but there are "
            f"{len(blocks):,}. Check nm, and that a line of ! stands between them."
        )
    lines = [_lines(block, header) for block in blocks]
    entries = [_entries(rows, header, name) for rows in lines]
    left, top = header.labels.get("row"), header.labels.get("column")
    two_mode = _has_two_modes(header, left, top, options)
    if two_mode:
        firsts = [row[0] for rows in lines for row in rows]
        seconds = [entry[1] for listed in entries for entry in listed]
        rows = _list_labels(left, firsts, "row" in header.embedded, header.n_rows, name)
        columns = _list_labels(top, seconds, "column" in header.embedded, header.n_columns, name)
        labels = joined([rows, columns])
        node_of_column: NDArray | None = np.arange(len(rows), len(labels))
    else:
        width = 2 if header.form == "edges" else None
        named = [word for rows in lines for row in rows for word in row[:width]]
        labels = _list_labels(left or top, named, bool(header.embedded), header.n_rows, name)
        node_of_column = None
        if left and top:  # the columns may be in an order of their own
            labels, order = square_labels(labels, top, name)
            node_of_column = None if order is None else np.argsort(order)
        rows = labels
        columns = labels if node_of_column is None else labels[node_of_column]

    networks = []
    for r, part in names.items():
        sources = _positions([entry[0] for entry in entries[r]], rows, header, "row")
        targets = _positions([entry[1] for entry in entries[r]], columns, header, "column")
        values, is_text = numbers(objects([entry[2] for entry in entries[r]]))
        if (wrong := (sources < 0) | (targets < 0) | is_text).any():
            line = show(" ".join(entries[r][int(wrong.argmax())]))
            raise DataError(f"{part}: {line} is not two of its nodes and a value. Correct it.")
        ends = sources, targets if node_of_column is None else node_of_column[targets]
        network = _listed(ends, _blank_missing(values), labels, two_mode, part, options)
        if two_mode:
            is_row = np.arange(len(labels)) < len(rows)
            network = replace(network, is_row=is_row, only_bipartite=True)
        networks.append(_with_unnamed(network, header))
    return networks


def _lines(block: str, header: DLHeader) -> list[list[str]]:
    lines = [line for line in block.split("\n") if dl_words(line)]
    if header.form == "edges" and header.embedded and '"' not in block:
        # Gephi writes three words on each line, and leaves the commas in its labels.
        rows = [split_blanks(line) for line in lines]
        if all(len(row) == 3 and all(x == x.strip(",") for x in row) for row in rows):
            return rows
    return [dl_words(line) for line in lines]


def _entries(rows: list[list[str]], header: DLHeader, name: str) -> list[Entry]:
    if header.form == "nodes":
        return [(row[0], other, "1") for row in rows for other in row[1:]]
    if wrong := [row for row in rows if len(row) not in (2, 3)]:
        raise DataError(
            f"{name}: each line needs two nodes, and at most a value, unlike "
            f"{show(' '.join(wrong[0]))}. Put labels that hold spaces in double quotes."
        )
    return [(row[0], row[1], (*row, "1")[2]) for row in rows]


def _list_labels(
    listed: list[str] | None, named: list[str], embedded: bool, n: int, name: str
) -> pd.Index:
    """Those of the header, or else those that the lines name, which may be fewer than n."""
    if listed or not embedded:
        return _side(listed, n, name)
    seen = list(dict.fromkeys(map(canonical, dict.fromkeys(named))))
    if len(seen) > n:  # UCINET ignores case
        seen = list({_folded(label): label for label in reversed(seen)}.values())[::-1]
    if len(seen) > n:
        raise DataError(
            f"{name} announces {n:,} nodes, but its lines name {len(seen):,}. Correct its size."
        )
    return node_index(seen, name)


def _folded(label: object) -> str:
    return str(label).casefold()


def _positions(words: list[str], labels: pd.Index, header: DLHeader, side: str) -> NDArray:
    """Where the node that each word names is among the labels, or -1."""
    is_label = side in header.embedded or (bool(header.embedded) and not header.two_mode)
    codes, spellings = pd.factorize(objects(words))
    forms = as_index([canonical(word) for word in spellings])
    if not is_label:
        return pd.RangeIndex(1, len(labels) + 1).get_indexer(forms)[codes]
    found = labels.get_indexer(forms)
    if (found < 0).any() and (folded := labels.map(_folded)).is_unique:
        found = np.where(found < 0, folded.get_indexer(forms.map(_folded)), found)
    return found[codes]


def _listed(
    ends: tuple[NDArray, NDArray],
    values: NDArray,
    labels: pd.Index,
    two_mode: bool,
    name: str,
    options: Options,
) -> Network:
    """The lines are arcs, and a pair may repeat, as in any edge list."""
    sources, targets = ends

    def place(k: int) -> str:
        return f"{name}: the line {node_name(labels, sources[k])}, {node_name(labels, targets[k])}"

    if options.weight is not None:
        mark_used("weight")
    weight = None if options.declines("weight") else Column(2, "value", values)
    is_edge = weighed(weight, len(values), name, place, options)
    n = len(labels)
    apart = sources != targets
    one_way = not np.isin((sources * n + targets)[apart], targets * n + sources).any()
    order_matters = options.directed or options.symmetrize or options.bipartite
    undirected = two_mode or (one_way and not order_matters)
    if undirected and not two_mode and options.directed is None and apart.any():
        guessed(name, "directed", False, "No pair is listed in both orders.")
        warn(
            "no pair is listed both ways, so its lines were read as undirected edges. In UCINET "
            f"they are arcs: give {option('directed', True)}, or {option('directed', False)} to "
            "confirm it.",
            name,
        )
    network = listed_network(name, labels, n, ends, is_edge, options, directed=not undirected)
    # Like a matrix, a list of arcs does not say that the network is directed.
    return network if undirected else replace(network, directed=None)


def _with_unnamed(network: Network, header: DLHeader) -> Network:
    """Embedded labels leave out the isolated nodes, which the header counts."""
    sides = header.n_rows, header.n_columns
    if network.n_nodes == (header.n_rows if network.is_row is None else sum(sides)):
        return network
    size = header.n_rows if network.is_row is None else sides
    return replace(network, kind="edges", stated_size=size)
