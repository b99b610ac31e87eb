"""A summary as Markdown and as HTML."""

import html
import re
from collections.abc import Callable, Iterable, Iterator

from tabulate import tabulate

from subgraphdsl.report.document import ADVICE, Code, Document, Row, Table

_PANEL_COLUMNS = 6


def _blocks(
    parts: Iterable[str | Table], paragraph: Callable[[str], str], table: Callable[[Table], str]
) -> Iterator[str]:
    for part in parts:
        if isinstance(part, str):
            yield paragraph(part)
        else:
            yield from map(table, part.panels(_PANEL_COLUMNS))


def as_markdown(document: Document) -> str:
    facts = [*document.facts[0], *document.facts[1], *document.details]
    blocks = [
        f"**{document.title}**",
        *_blocks(document.opening, markdown, _markdown_table),
        "\n".join(
            f"- {name}: " + (markdown_code(value) if isinstance(value, Code) else markdown(value))
            for name, value in facts
        ),
        *(f"> **Warning.** {markdown(alert)}" for alert in document.alerts),
        *_blocks(document.tables, markdown, _markdown_table),
    ]
    if document.notes:
        notes = (f"{n}. {markdown(note)}" for n, note in enumerate(document.notes, 1))
        blocks += ["**Notes**", "\n".join(notes)]
    if document.advice:
        blocks += [f"**{ADVICE}**", *map(markdown, document.advice)]
    return "\n\n".join(blocks)


def markdown(text: str) -> str:
    """Escape whatever some dialect gives a meaning. An underscore inside a word has none."""
    text = re.sub(
        r"[\\`*\[\]|~$^@#{}]|(?<![^\W_])_|_(?![^\W_])|^[-+]|-(?=-)", r"\\\g<0>", text.strip()
    )
    text = re.sub(r"^(\d+)([.)])(?=\s)", r"\1\\\2", text)
    return html.escape(text, quote=False)


def markdown_code(text: str) -> str:
    """No code span holds a bar in the tables of every dialect, or a backtick with ease."""
    return f"<code>{markdown(text)}</code>" if re.search("[`|]", text) else f"`{text}`"


def _markdown_heading(row: Row, coded: bool = True) -> str:
    return row.prefix + (markdown_code if coded else markdown)(row.name) + row.suffix


def _markdown_table(table: Table) -> str:
    rows = [
        [
            _markdown_heading(row, table.coded),
            *(f"**{cell}**" if row.alarming else cell for cell in map(html.escape, row.cells)),
        ]
        for row in table.rows
    ]
    align = ("left", *["right"] * len(table.columns))
    headers = [table.title, *map(markdown, table.columns)]
    grid = tabulate(rows, headers, "pipe", disable_numparse=True, colalign=align)
    caption = _markdown_heading(table.caption) if table.caption else ""
    return f"{caption}\n\n{grid}\n\n{markdown(table.legend)}".strip()


_STYLE = """\
.subgraphdsl { font-family: system-ui, sans-serif; max-width: 56em; line-height: 1.4; }
.subgraphdsl table { border-collapse: collapse; width: 100%; margin: 0 0 1.2em; table-layout: auto;
  border-top: 2px solid; border-bottom: 2px solid; font-variant-numeric: tabular-nums; }
.subgraphdsl caption, .subgraphdsl .title { font-weight: bold; font-size: 1.15em; padding: 0.4em;
  margin: 0; text-align: center; caption-side: top; }
.subgraphdsl thead { border-bottom: 1px solid; }
.subgraphdsl table th, .subgraphdsl table td { padding: 0.2em 0.6em; text-align: right;
  white-space: nowrap; width: auto; vertical-align: baseline; }
.subgraphdsl table th:first-child { text-align: left; white-space: normal; }
.subgraphdsl table.facts th, .subgraphdsl table.facts td { text-align: left; }
.subgraphdsl table.facts th { white-space: nowrap; }
.subgraphdsl table.facts td { white-space: normal; overflow-wrap: anywhere; }
.subgraphdsl tbody th { font-weight: normal; }
.subgraphdsl .facts th, .subgraphdsl .alarming td, .subgraphdsl .alarming th { font-weight: bold; }
.subgraphdsl .legend { font-size: 0.85em; margin: -1.1em 0.7em 1.4em; }
.subgraphdsl code { font: 0.92em ui-monospace, monospace; background: none; color: inherit;
  overflow-wrap: anywhere; }
.subgraphdsl ol { margin: 0.4em 0; }
.subgraphdsl li { margin-bottom: 0.3em; overflow-wrap: anywhere; }
.subgraphdsl .advice { border: 2px solid; padding: 0.5em 0.8em 0; margin: 1em 0; }
.subgraphdsl .alarming { color: #d32f2f; }
.subgraphdsl .alert { border: 2px solid #d32f2f; background: #d32f2f1a; padding: 0.5em 0.8em;
  margin: 0 0 1.2em; }"""


def as_html(document: Document) -> str:
    lines = [
        f'<p class="title">{document.title}</p>',
        *_blocks(document.opening, _html_paragraph, _html_table),
        '<table class="facts">',
    ]
    for a, x, b, y in document.fact_lines():
        lines.append(f"<tr><th>{a}</th>{tag('td', x)}<th>{b}</th>{tag('td', y)}</tr>")
    for name, value in document.details:
        content = tag("code", value) if isinstance(value, Code) else html.escape(value)
        lines.append(f'<tr><th>{name}</th><td colspan="3">{content}</td></tr>')
    lines.append("</table>")
    for alert in document.alerts:
        lines.append(f'<p class="alert"><strong>Warning.</strong> {html.escape(alert)}</p>')
    lines += _blocks(document.tables, _html_paragraph, _html_table)
    if document.notes:
        notes = (tag("li", note) for note in document.notes)
        lines += ["<strong>Notes</strong>", "<ol>", *notes, "</ol>"]
    if document.advice:
        paragraphs = map(_html_paragraph, document.advice)
        lines += ['<div class="advice">', tag("strong", ADVICE), *paragraphs, "</div>"]
    return element("subgraphdsl", _STYLE, lines)


def element(kind: str, style: str, lines: Iterable[str]) -> str:
    """These lines as one self-contained element, of the class `kind`."""
    # The last two classes stop notebooks from reading dollar signs as mathematics.
    start = f'<div class="{kind} tex2jax_ignore mathjax_ignore">\n<style>\n{style}\n</style>'
    # ASCII reads the same whatever encoding the page around it declares.
    return "\n".join([start, *lines, "</div>"]).encode("ascii", "xmlcharrefreplace").decode()


def tag(name: str, text: str) -> str:
    return f"<{name}>{html.escape(text)}</{name}>"


def _html_paragraph(text: str) -> str:
    return tag("p", text)


def _html_table(table: Table) -> str:
    head = "".join(tag("th", name) for name in (table.title, *table.columns))
    lines = [f'<table class="{table.key}">']
    if table.caption:
        lines.append(f"<caption>{_html_heading(table.caption)}</caption>")
    lines += [f"<thead><tr>{head}</tr></thead>", "<tbody>"]
    lines += [*(_html_row(row, table.coded) for row in table.rows), "</tbody>", "</table>"]
    if table.legend:
        lines.append(f'<p class="legend">{html.escape(table.legend)}</p>')
    return "\n".join(lines)


def _html_heading(row: Row, coded: bool = True) -> str:
    return row.prefix + (tag("code", row.name) if coded else html.escape(row.name)) + row.suffix


def _html_row(row: Row, coded: bool) -> str:
    start = '<tr class="alarming">' if row.alarming else "<tr>"
    cells = "".join(tag("td", cell) for cell in row.cells)
    return f'{start}<th scope="row">{_html_heading(row, coded)}</th>{cells}</tr>'
