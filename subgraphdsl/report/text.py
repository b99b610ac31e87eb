"""A summary as plain text."""

import textwrap
from collections.abc import Iterable

from tabulate import tabulate

from subgraphdsl.language.syntax.tree import display_width
from subgraphdsl.report.document import ADVICE, Document, Table

WIDTH = 80
_GAP = 2
_LEAST_COLUMN = 9
_PANEL_COLUMNS = 5
_LEAST_ROOM = 14


def as_text(document: Document) -> str:
    rule = "=" * WIDTH
    lines = [document.title.center(WIDTH), rule]
    if document.opening:
        lines += [*_blocks(document.opening), rule]
    lines += [*_header(document), rule]
    for alert in document.alerts:
        lines += [*wrap(f"WARNING: {alert}", "!! ", "!! "), rule]
    lines += [*_blocks(document.tables), rule]
    if document.notes:
        lines.append("Notes")
    for number, note in enumerate(document.notes, 1):
        lines += wrap(note, f"[{number}] ")
    if document.advice:
        lines += [rule] * bool(document.notes) + [ADVICE]
    for paragraph in document.advice:
        lines += ["", *wrap(paragraph)]
    return "\n".join(line.rstrip() for line in lines)


def _blocks(parts: Iterable[str | Table]) -> list[str]:
    """The lines of these paragraphs and tables, with a blank one between them."""
    blocks: list[str] = []
    for part in parts:
        blocks += (
            ["\n".join(wrap(part))] if isinstance(part, str) else map(table_text, _panels(part))
        )
    return "\n\n".join(blocks).split("\n")


def _panels(table: Table) -> list[Table]:
    """As many columns at a time as leave room for the labels."""
    for n_columns in range(_PANEL_COLUMNS, 0, -1):
        panels = list(table.panels(n_columns))
        if all(_room(panel.widths()) >= _LEAST_ROOM for panel in panels):
            break
    return panels


def wrap(text: str, first: str = "", later: str | None = None) -> list[str]:
    """Fill lines after the prefix `first`, never breaking at the hyphen of a link."""
    later = " " * len(first) if later is None else later
    lines = textwrap.wrap(
        text, WIDTH, initial_indent=first, subsequent_indent=later, break_on_hyphens=False
    )
    return lines or [first]


def _header(document: Document) -> list[str]:
    facts = document.fact_lines()
    left = 3 + max(len(fact[0]) for fact in (*facts, *document.details))
    right = 3 + max(len(fact[2]) for fact in facts)
    lines = [
        f"{a and a + ':':{left}}{x}".ljust(WIDTH // 2) + f"{b and b + ':':{right}}{y}"
        for a, x, b, y in facts
    ]
    for name, value in document.details:
        lines += wrap(value, f"{name + ':':{left}}")
    return lines


def table_text(table: Table) -> str:
    """Numbers stand against the right margin. A label too long for its place gets its own line."""
    widths = table.widths(_LEAST_COLUMN)
    longest = max(len(row.heading) for row in table.rows)
    if _room(widths) < longest:
        widths = table.widths()
    room = max(_room(widths), len(table.title))
    if table.divisible or not table.coded:  # so that a few columns stay near their labels
        room = min(room, max(longest, _room([_LEAST_COLUMN] * _PANEL_COLUMNS)))
    grid = [
        [table.title, *table.columns],
        ["-" * width for width in (room, *widths)],
        *(["", *row.cells] for row in table.rows),
    ]
    align = ("left", *["right"] * len(widths))
    laid_out = tabulate(grid, tablefmt="plain", disable_numparse=True, colalign=align)
    head, rule, *body = laid_out.split("\n")
    lines = wrap(table.caption.heading, later="  ") if table.caption else []
    lines += [head, "-" * len(rule)]
    for row, line in zip(table.rows, body, strict=True):
        # A label may run into the blank part of the first column.
        width = display_width(row.heading)
        if width + _GAP <= min(len(line) - len(line.lstrip()), room + _GAP + widths[0]):
            lines.append(row.heading + line[width:])
        else:
            lines += [*wrap(row.heading, later="  "), line]
    return "\n".join(lines + (wrap(table.legend) if table.legend else []))


def _room(widths: list[int]) -> int:
    """What these columns leave for the labels."""
    return WIDTH - sum(widths) - _GAP * len(widths)
