"""What an edge list says of itself above its rows: KONECT's header, or a line of sizes."""

import re
from collections.abc import Sequence
from dataclasses import replace

from subgraphdsl.core.arguments import option
from subgraphdsl.io.messages import show
from subgraphdsl.io.notes import inform, warn
from subgraphdsl.io.options import Options
from subgraphdsl.io.tables.table import Declared, RawTable

_KONECT = re.compile(r"%\s*(sym|asym|bip)(\s+\w+)?")
_SIZES = re.compile(r"%\s*(\d{1,18})\s+(\d{1,18})\s+(\d{1,18})")
_WIDEST = 3  # two ends and a weight
_FEWEST_ROWS = 4  # under a line of sizes, to tell it from an edge


def edge_header(width: int) -> tuple[str, ...]:
    return ("source", "target", "weight", "time", *[""] * width)[:width]


def konect_header(comments: Sequence[str]) -> Declared | None:
    """From "% sym unweighted", and "% edges rows columns" under it."""
    if not comments or not (kind := _KONECT.fullmatch(comments[0])):
        return None
    declared = Declared(directed=kind[1] == "asym", bipartite=kind[1] == "bip")
    if len(comments) < 2 or not (sizes := _SIZES.fullmatch(comments[1])):
        return declared
    n_rows, n_sources, n_targets = map(int, sizes.groups())
    size = (n_sources, n_targets) if declared.bipartite else max(n_sources, n_targets)
    return replace(declared, size=size, n_rows=n_rows)


def without_size_line(table: RawTable) -> RawTable:
    """Contests and graph tools start a file with "nodes edges", or with one of the two."""
    cells = [cell for cell in table.names if cell]
    is_numbers = 0 < len(cells) <= 3 and all(re.fullmatch("[0-9]{1,18}", x) for x in cells)
    if not is_numbers or table.header is False or table.declared or not table.height:
        return table
    sizes, is_ragged = list(map(int, cells)), len(cells) < table.width
    if is_ragged and set(sizes) == {table.width} == {table.height}:  # above a matrix
        inform(f"its first line, {show(' '.join(cells))}, gives its size.", table.name)
        return replace(table, top=[f"V{k + 1}" for k in range(table.width)], header=True)
    if table.width > _WIDEST or min(sizes) < 2:
        return table
    if table.height in sizes:
        sizes.remove(table.height)
    elif len(sizes) > 1:
        return table
    ends = table.body[:2]
    if len(set(sizes)) > 1 or table.width < 2 or any(end.dtype.kind != "i" for end in ends):
        return table
    highest = max(int(end.max()) for end in ends)
    if sizes and highest > sizes[0]:
        return table
    line = f"its first line, {show(' '.join(cells))},"
    is_surplus = table.width == 3 and table.body[2].dtype.kind not in "if"
    if not (is_ragged or is_surplus or table.header):
        if table.height < _FEWEST_ROWS:
            return table
        # The last node may have no edge but this one.
        if max(map(int, cells)) <= highest + 1:
            warn(
                f"{line} was read as an edge, but could be the numbers of nodes and edges. Give "
                f"{option('header', True)} if it is, or {option('header', False)}.",
                table.name,
            )
            return table
    inform(f"{line} was read as the numbers of nodes or edges.", table.name)
    body = table.body[:2] if is_surplus and not any(row[2] for row in table.sample) else table.body
    declared = Declared(size=sizes[0] if sizes else None)
    return replace(table, top=[*edge_header(len(body))], body=body, header=True, declared=declared)


def note_declared(table: RawTable, options: Options) -> None:
    if (declared := table.declared) is None:
        return
    if declared.directed and options.directed is None and not options.symmetrize:
        warn(
            "its header says that it is directed, but it was read as undirected. Give "
            f"{option('directed', True)} to keep the directions; {option('symmetrize', 'or')} "
            "confirms that they do not matter.",
            table.name,
        )
    if declared.n_rows is not None and table.height < declared.n_rows:
        text = f"its header counts {declared.n_rows:,} edges, but it has {table.height:,} rows."
        warn(f"{text} Check that it is whole.", table.name)
