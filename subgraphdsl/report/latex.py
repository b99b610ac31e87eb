"""A summary as LaTeX that needs only booktabs, and compiles with any engine."""

import re

from subgraphdsl.report.document import ADVICE, Code, Document, Row, Table
from subgraphdsl.report.latex_text import CODE_CHARACTER, LINE, LONG_WORD, cell, code, ems, escape

_GAP = 0.8  # ems
_LINES_ON_A_PAGE = 32

_END = "\\bottomrule\n\\end{tabular*}\\par"


def as_latex(document: Document) -> str:
    lines = [
        r"% Needs \usepackage{booktabs}",
        r"\begingroup\small\setlength{\parindent}{0pt}\setlength{\parskip}{0pt}",
        r"\setlength{\tabcolsep}{3pt}\renewcommand{\arraystretch}{1.1}\par\bigskip",
        rf"{{\centering\textbf{{{document.title}}}\par}}\nopagebreak\smallskip",
    ]
    for part in document.opening:
        lines += [_paragraph(part)] if isinstance(part, str) else _panels(part)
    lines += _header(document)
    for alert in document.alerts:
        width = r"\dimexpr\linewidth-2\fboxsep-2\fboxrule"
        text = rf"\raggedright\bfseries Warning. {escape(alert)}"
        lines.append(rf"\fbox{{\parbox{{{width}}}{{{text}}}}}\par\bigskip")
    for table in document.tables:
        lines += _panels(table)
    if document.notes:
        lines += ["", r"\textbf{Notes}\par\nopagebreak", r"\begin{enumerate}\raggedright"]
        lines += [*(rf"\item {escape(note)}" for note in document.notes), r"\end{enumerate}"]
    if document.advice:
        lines += ["", rf"\textbf{{{ADVICE}}}\par\nopagebreak\smallskip"]
        lines += map(_paragraph, document.advice)
    return "\n".join([*lines, r"\endgroup"])


def _paragraph(text: str) -> str:
    return rf"{{\raggedright {escape(text)}\par}}\smallskip"


def _panels(table: Table) -> list[str]:
    n_columns = next((n for n in (5, 4) if all(map(_size, table.panels(n)))), 3)
    panels = table.panels(n_columns)
    return [line for panel in panels for line in ("", f"% {table.key}", *_table(panel))]


def _begin(columns: str) -> str:
    spread = r"@{\extracolsep{\fill}}"
    return rf"\begin{{tabular*}}{{\linewidth}}{{{spread}{columns}@{{}}}}" + "\n\\toprule"


def _line(*cells: str) -> str:
    return " & ".join(cells) + r" \\"


def _header(document: Document) -> list[str]:
    columns = "".join(rf"p{{{share}\linewidth}}" for share in (0.19, 0.21, 0.22, 0.3))
    lines = [_begin(columns), *(_line(*map(escape, facts)) for facts in document.fact_lines())]
    for name, value in document.details:
        text = rf"\raggedright {code(value) if isinstance(value, Code) else escape(value)}"
        lines.append(_line(name, rf"\multicolumn{{3}}{{p{{0.76\linewidth}}@{{}}}}{{{text}}}"))
    return [*lines, _END + r"\bigskip"]


def _names(table: Table) -> list[str]:
    """The level is left to a heading that spans both ends of the interval."""
    return [re.sub(r".*% (lower|upper)", lambda m: m[1].title(), name) for name in table.columns]


def _width_of_numbers(table: Table) -> float:
    columns = zip(_names(table), *(row.cells for row in table.rows), strict=True)
    return sum(max(map(ems, column)) + _GAP for column in columns)


def _size(table: Table) -> str | None:
    """The largest type in which each row takes one line."""
    width = _width_of_numbers(table) + CODE_CHARACTER * max(len(row.heading) for row in table.rows)
    return next((size for size, line in LINE.items() if width <= line), None)


def _table(table: Table) -> list[str]:
    """If even the smallest type is too wide, the labels wrap."""
    names, numbers, size = _names(table), _width_of_numbers(table), _size(table)
    room = max(int((LINE["scriptsize"] - numbers) / CODE_CHARACTER) - 5, 4)

    head = [_line(*(escape(name).replace(" - ", " $-$ ") for name in (table.title, *names)))]
    if "Lower" in names:
        at = names.index("Lower")
        span = escape(table.columns[at].replace("lower", "interval"))
        head.insert(0, rf"{'& ' * (at + 1)}\multicolumn{{2}}{{c@{{}}}}{{{span}}} \\")
        head.insert(1, rf"\cmidrule{{{at + 2}-{at + 3}}}")
    pieces: dict[int, list[str]] = {}  # a tabular cannot break across pages
    depth = 0
    for row in table.rows:
        label = _heading(row, table.coded, len(row.name) if size else room)
        cells = list(map(cell, row.cells))
        if row.alarming:
            cells[-1] = rf"\textbf{{{cells[-1]}}}"
        line = _line(label if size else rf"\raggedright\hangindent=1em {label}", *cells)
        pieces.setdefault(depth // _LINES_ON_A_PAGE, []).append(line)
        depth += 1 if size else 1 + len(row.heading) // room

    first = "l" if size else rf"p{{\dimexpr\linewidth-{numbers:.1f}em}}"
    lines = [rf"{{\{size or 'scriptsize'}"]
    if table.caption:
        lines.append(rf"{{\raggedright {_heading(table.caption)}\par}}\nopagebreak\smallskip")
    for page, body in pieces.items():
        lines += [r"\medskip"] * (page > 0)
        lines += [_begin(first + "r" * len(names)), *head, r"\midrule", *body, _END]
    if table.legend:
        lines.append(rf"\nopagebreak\smallskip{{\footnotesize {escape(table.legend)}\par}}")
    return [*lines, r"}\bigskip"]


def _heading(row: Row, coded: bool = True, long_word: int = LONG_WORD) -> str:
    return row.prefix + (code if coded else escape)(row.name, long_word) + escape(row.suffix)
