"""A paper's table as plain text, Markdown and HTML."""

import html
from collections.abc import Callable, Iterator

from tabulate import tabulate

from subgraphdsl.language.syntax.tree import display_width
from subgraphdsl.report import markup, text
from subgraphdsl.report.document import Code
from subgraphdsl.report.paper.layout import Grid, Heading, PaperTable

_GAP = 3
_MOST_INLINE = 6
"""With more columns than these, errors stand under their estimates."""


def _arranged(table: PaperTable) -> tuple[PaperTable, Grid]:
    grid = table.inline()
    return (table, grid) if len(grid.headings) <= _MOST_INLINE else table.stacked()


def _lines(table: PaperTable, grid: Grid, write: Callable[[Heading], str]) -> Iterator[list[str]]:
    for name, (first, *others) in zip(table.row_headings, grid.rows, strict=True):
        yield [write(name), *first]
        yield from (["", *cells] for cells in others if any(cells))


def as_text(table: PaperTable) -> str:
    body = _text_body(table, table.inline())
    if max(map(display_width, body)) > text.WIDTH:
        table, grid = table.stacked()
        body = _text_body(table, grid)
    lines = [*text.wrap(table.caption), *body, *(text.wrap(table.note) if table.note else [])]
    for mark, footnote in table.footnotes.items():
        lines += text.wrap(footnote, f"[{mark}] ")
    return "\n".join(line.rstrip() for line in lines).replace("−", "-")


def _text_heading(heading: Heading) -> str:
    return heading.text + (f" [{heading.marks}]" if heading.marks else "")


def _text_body(table: PaperTable, grid: Grid) -> list[str]:
    lines = [
        [table.heading, *map(_text_heading, grid.headings)],
        *_lines(table, grid, _text_heading),
    ]
    widths = [max(map(display_width, column)) for column in zip(*lines, strict=True)]
    above, rules, start = [" " * widths[0]], [" " * widths[0]], 1
    for heading in grid.above:
        name, under = _text_heading(heading), widths[start : start + heading.span]
        room = sum(under) + _GAP * (heading.span - 1)
        widths[start] += max(display_width(name) - room, 0)
        spare = max(room - display_width(name), 0)
        above.append(" " * (spare // 2) + name + " " * (spare - spare // 2))
        rules.append(("-" if name else " ") * display_width(above[-1]))
        start += heading.span

    def laid_out(cells: list[str]) -> str:
        pads = [" " * (width - display_width(x)) for x, width in zip(cells, widths, strict=True)]
        right = (pad + cell for pad, cell in zip(pads[1:], cells[1:], strict=True))
        return (" " * _GAP).join([cells[0] + pads[0], *right])

    head, *rows = map(laid_out, lines)
    spanning = [(" " * _GAP).join(line) for line in (above, rules) if grid.above]
    width = display_width(head)
    return ["=" * width, *spanning, head, "-" * width, *rows, "=" * width]


def as_markdown(table: PaperTable) -> str:
    """Markdown has no heading over several columns, so the first of them bears the name."""
    table, grid = _arranged(table)
    headings, start = list(grid.headings), 0
    for heading in grid.above:
        if heading.text:
            under = headings[start].text
            named = heading.text + ("" if under == "Estimate" else f": {under}")
            headings[start] = heading._replace(text=named)
        start += heading.span
    head = list(map(_in_markdown, headings))
    rows = [[name, *map(html.escape, cells)] for name, *cells in _lines(table, grid, _in_markdown)]
    align = ("left", *["right"] * len(head))
    blocks = [
        f"**{markup.markdown(table.caption)}**" if table.caption.strip() else "",
        tabulate(rows, [table.heading, *head], "pipe", disable_numparse=True, colalign=align),
        markup.markdown(table.note),
        *(f"{_superscript(mark)} {markup.markdown(x)}" for mark, x in table.footnotes.items()),
    ]
    return "\n\n".join(filter(None, blocks))


def _in_markdown(heading: Heading) -> str:
    write = markup.markdown_code if isinstance(heading.text, Code) else markup.markdown
    return write(heading.text) + _superscript(heading.marks)


def _superscript(marks: str) -> str:
    return f"<sup>{marks}</sup>" if marks else ""


_STYLE = """\
.subgraphdsl-table { display: table; margin: 0.5em 0; font-family: system-ui, sans-serif; }
.subgraphdsl-table table { border-collapse: collapse; margin: 0; width: 100%; min-width: 26em;
  table-layout: auto; font-size: inherit; font-variant-numeric: tabular-nums; border: none;
  border-top: 2px solid; border-bottom: 2px solid; }
.subgraphdsl-table caption { caption-side: top; text-align: left; padding: 0 0 0.4em;
  color: inherit; }
.subgraphdsl-table table thead { border-bottom: 1px solid; }
.subgraphdsl-table table tbody tr, .subgraphdsl-table table tbody tr:nth-child(odd) {
  background: none; }
.subgraphdsl-table table th, .subgraphdsl-table table td { padding: 0.25em 0.7em; border: none;
  text-align: right; white-space: nowrap; width: auto; max-width: none; }
.subgraphdsl-table table th:first-child { text-align: left; white-space: normal; }
.subgraphdsl-table table tbody th { font-weight: normal; }
.subgraphdsl-table table th[colspan] { text-align: center; padding-bottom: 0; }
.subgraphdsl-table th span { display: block; border-bottom: 1px solid; padding-bottom: 0.2em; }
.subgraphdsl-table code { background: none; color: inherit; overflow-wrap: anywhere; }
.subgraphdsl-table p { font-size: 0.85em; margin: 0.35em 0 0; width: 0; min-width: 100%; }"""


def as_html(table: PaperTable) -> str:
    table, grid = _arranged(table)
    key = f' id="{table.label}"' if table.label else ""
    lines = [f"<table{key}>", markup.tag("caption", table.caption), "<thead>"]
    if grid.above:
        spanning = (
            f'<th colspan="{each.span}">{_underlined(_html_heading(each))}</th>'
            for each in grid.above
        )
        lines.append(f"<tr><th></th>{''.join(spanning)}</tr>")
    head = "".join(f"<th>{_html_heading(heading)}</th>" for heading in grid.headings)
    lines += [f"<tr><th>{table.heading}</th>{head}</tr>", "</thead>", "<tbody>"]
    for name, *cells in _lines(table, grid, _html_heading):
        numbers = "".join(markup.tag("td", cell) for cell in cells)
        lines.append(f'<tr><th scope="row">{name}</th>{numbers}</tr>')
    lines += ["</tbody>", "</table>", *([markup.tag("p", table.note)] if table.note else [])]
    lines += [f"<p>{_superscript(k)} {html.escape(x)}</p>" for k, x in table.footnotes.items()]
    return markup.element("subgraphdsl-table", _STYLE, lines)


def _underlined(content: str) -> str:
    return content and f"<span>{content}</span>"


def _html_heading(heading: Heading) -> str:
    name = heading.text
    written = markup.tag("code", name) if isinstance(name, Code) else html.escape(name)
    return written + _superscript(heading.marks)
