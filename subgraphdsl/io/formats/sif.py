"""Cytoscape's simple interaction format: a node, a type of interaction, and its partners."""

from subgraphdsl.core.arguments import option
from subgraphdsl.core.errors import DataError
from subgraphdsl.io.formats.common import BLANKS, if_cut_short, split_blanks
from subgraphdsl.io.guesses.names import usual_ends
from subgraphdsl.io.messages import count, needs_option, show, some
from subgraphdsl.io.network import Network, listed_network
from subgraphdsl.io.nodes.labels import encode
from subgraphdsl.io.notes import guessed, inform
from subgraphdsl.io.options import Options
from subgraphdsl.io.tables.cells import objects
from subgraphdsl.io.tables.weights import weighed

Rows = list[list[str]]


def read_sif(data: bytes, name: str, options: Options) -> list[Network]:
    rows = _without_comments(_rows(data.decode()), name, options)
    for row in rows:
        if len(row) == 2:
            cut_short = if_cut_short(data) if row is rows[-1] else ""
            raise needs_option(
                f"{name}: the line {show(' '.join(row))} needs a node, a type of interaction and "
                f"another node.{cut_short} If it is an edge list, give {option('format', 'text')}."
            )
    lone = [row[0] for row in rows if len(row) == 1]
    rows = [row for row in rows if len(row) > 1]
    if rows and options.header is not False and _is_header(rows[0], options):
        if options.header is None:
            guessed(name, "header", True, "The first line has the usual names of columns.")
        inform(f"the line {show(' '.join(rows.pop(0)))} was read as a header.", name)
    kinds = {row[1] for row in rows}
    if len(kinds) > 1:
        inform(f"every type of interaction is an edge: {some(sorted(kinds))}.", name)
    if spaced := [node for node in lone if kinds.intersection(node.split()[1:-1])]:
        raise DataError(
            f"{name}: the line {show(spaced[0])} is not separated like the others, and would be "
            "one node. Use tabs on every line, or plain spaces on every line."
        )
    sources = objects([row[0] for row in rows for _ in row[2:]])
    targets = objects([target for row in rows for target in row[2:]])
    is_edge = weighed(None, len(sources), name, str, options)
    if options.bipartite and lone:
        raise DataError(f"{name}: the lone nodes {some(lone)} have no side. Remove them.")
    (first, second, _), labels = encode([sources], [targets], [objects(lone)])
    if "" in labels:
        raise DataError(f"{name} has a blank label. Name every node.")
    ends = first, second
    return [listed_network(name, labels, len(labels), ends, is_edge, options, directed=None)]


def _rows(text: str) -> Rows:
    """By the format, labels may hold spaces if there are tabs."""
    lines = [line.strip(BLANKS) for line in text.split("\n") if line.strip()]
    if any("\t" in line for line in lines):
        return [[cell.strip() for cell in line.split("\t") if cell.strip()] for line in lines]
    return [split_blanks(line) for line in lines]


def _without_comments(rows: Rows, name: str, options: Options) -> Rows:
    """The format has none, so a line that starts with # or % is data if it is like the others."""
    plain = [row for row in rows if row[0][0] not in "#%"]
    if options.comments is not None:
        return plain if options.comments else rows
    kinds = {row[1] for row in plain if len(row) > 2}
    partners = {node for row in plain for node in row[2:]}
    kept = []
    for row in rows:
        is_like = (len(row) > 2 and row[1] in kinds) or row[0] in partners
        if row[0][0] not in "#%" or is_like:
            kept.append(row)
        elif split_blanks(row[0])[0].strip("#%"):
            raise needs_option(
                f"{name}: the line {show(' '.join(row))} could be a comment or data. Give "
                f"{option('comments', True)} or {option('comments', False)}."
            )
    if len(kept) < len(rows):
        inform(f"skipped {count(len(rows) - len(kept), 'comment')}.", name)
    return kept


def _is_header(cells: list[str], options: Options) -> bool:
    named = usual_ends(cells) == (0, 2) and cells[1].casefold().startswith(("interact", "type"))
    return named or bool(options.header)
