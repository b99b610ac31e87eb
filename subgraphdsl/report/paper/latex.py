"""A paper's table as LaTeX floats that need only booktabs, for pages of one column or two.

The table takes the first arrangement that fits. One that is too wide for a column of a two-column
page is a `table*`, which spans both, and is an ordinary table on a page of one column. A long one
becomes several floats, since longtable does not work in two columns.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from subgraphdsl.report.document import Code
from subgraphdsl.report.latex_text import CODE_CHARACTER, LINE, cell, code, ems, escape, prose
from subgraphdsl.report.paper.layout import Grid, Heading, PaperTable

_COLUMN = {"small": 21.0, "footnotesize": 22.9}
"""The ems across one of two columns in the standard classes, at the most, by font size."""
_GAP = 0.7  # ems between columns, at the least
_LEAST_FOR_NAMES = 7.0  # ems
_LINES_ON_A_PAGE = 36
_FEW_ROWS = 12
"""A table with more would be too tall with its errors under its estimates."""
_FLOATS_IN_WAITING = 12


class _Arrangement(NamedTuple):
    table: PaperTable
    grid: Grid
    size: str
    environment: str
    wrap_at: float | None = None
    """The ems that the numbers leave for the names, if some names need more."""


def as_latex(table: PaperTable) -> str:
    floats = [piece for arrangement in _arrangements(table) for piece in _pieces(arrangement)]
    lines = [r"% Needs \usepackage{booktabs}"]
    for k, (arrangement, rows) in enumerate(floats):
        if k and k % _FLOATS_IN_WAITING == 0:  # LaTeX can hold back only so many
            lines.append(r"\clearpage")
        lines += _float(arrangement, rows, is_first=k == 0, is_last=k == len(floats) - 1)
    return "\n".join(lines)


def _arrangements(table: PaperTable) -> Iterator[_Arrangement]:
    """One, unless there are too many networks for the width of a page."""
    inline, stacked = (table, table.inline()), table.stacked()
    in_a_column = [inline, stacked] if len(table.names) <= _FEW_ROWS else [inline]
    tries = [(x, size, room, "table") for x in in_a_column for size, room in _COLUMN.items()]
    tries += [(x, size, LINE[size], "table*") for x in (inline, stacked) for size in _COLUMN]
    names = max(map(_heading_ems, (Heading(table.heading), *table.row_headings)))
    for (arranged, grid), size, room, environment in tries:
        if names + _width_of_numbers(grid) <= room:
            yield _Arrangement(arranged, grid, size, environment)
            return
    left = LINE["footnotesize"] - _width_of_numbers(stacked[1])
    if left >= min(names, _LEAST_FOR_NAMES) or len(table.groups) == 1:
        yield _Arrangement(*stacked, "footnotesize", "table*", wrap_at=max(left, 1))
        return
    half = math.ceil(len(table.groups) / 2)
    for groups in (table.groups[:half], table.groups[half:]):
        yield from _arrangements(replace(table, groups=groups))


def _name_ems(name: str) -> float:
    return CODE_CHARACTER * len(name) if isinstance(name, Code) else ems(name)


def _heading_ems(heading: Heading) -> float:
    return _name_ems(heading.text) + 0.4 * len(heading.marks)


def _width_of_numbers(grid: Grid) -> float:
    lines = [line for row in grid.rows for line in row]
    widths = [
        max(_heading_ems(heading), *map(ems, column)) + _GAP
        for heading, column in zip(grid.headings, zip(*lines, strict=True), strict=True)
    ]
    total = 0.0
    for heading in grid.above:
        under, widths = widths[: heading.span], widths[heading.span :]
        total += max(sum(under), _heading_ems(heading) + _GAP)
    return total + sum(widths)


def _pieces(arrangement: _Arrangement) -> Iterator[tuple[_Arrangement, list[int]]]:
    """The rows, in runs of like height that each fit on a page with the notes."""
    table, room = arrangement.table, arrangement.wrap_at
    heights = [
        len(lines) + 0.3 * (len(lines) > 1) + (1.2 * _name_ems(name) // room if room else 0)
        for name, lines in zip(table.names, arrangement.grid.rows, strict=True)
    ]
    per_line = 55 if arrangement.environment == "table" else 85
    texts = (table.caption, table.note, *table.footnotes.values())
    lines = max(_LINES_ON_A_PAGE - 0.9 * sum(math.ceil(len(x) / per_line) for x in texts), 16)
    height = sum(heights) / math.ceil(sum(heights) / lines)
    pieces: dict[int, list[int]] = {}
    depth = 0.0
    for row, own in enumerate(heights):
        pieces.setdefault(int((depth + own / 2) // height), []).append(row)
        depth += own
    return ((arrangement, rows) for rows in pieces.values())


def _float(
    arrangement: _Arrangement, rows: list[int], *, is_first: bool, is_last: bool
) -> list[str]:
    table, grid, size, environment, wrap_at = arrangement
    is_stacked = len(grid.rows[0]) > 1
    lines = [rf"\begin{{{environment}}}[{'htbp' if environment == 'table' else 'tp'}]"]
    if is_first:
        label = rf"\label{{{table.label}}}" if table.label else ""
        lines.append(rf"\caption{{{prose(table.caption)}}}{label}")
    else:
        lines.append(r"\addtocounter{table}{-1}\caption[]{Continued.}")
    first = "l"
    if wrap_at:
        first = rf"p{{\dimexpr\linewidth-{_width_of_numbers(grid):.1f}em}}"
    columns = first + ("c" if is_stacked else "r") * len(grid.headings)
    lines += [
        rf"\smallskip\{size}\setlength{{\tabcolsep}}{{3pt}}",
        rf"\begin{{tabular*}}{{\linewidth}}{{@{{\extracolsep{{\fill}}}}{columns}@{{}}}}",
        r"\toprule",
        *_spanning(grid.above),
        _line(escape(table.heading), *map(_heading, grid.headings)),
        r"\midrule",
    ]
    for row in rows:
        name = _name(table.names[row], wrap_at) + _superscript(table.row_marks[row])
        lines += [r"\addlinespace[3pt]"] * (is_stacked and row != rows[0])
        for k, cells in enumerate(line for line in grid.rows[row] if any(line) or not is_stacked):
            lines.append(_line("" if k else name, *map(cell, cells)))
    lines += [r"\bottomrule", r"\end{tabular*}"]
    notes = [prose(table.note)] if table.note else []
    notes += [rf"{_superscript(mark)}\,{prose(x)}" for mark, x in table.footnotes.items()]
    if is_last and notes:
        lines += [r"\par\smallskip\footnotesize\raggedright", "\\par\n".join(notes) + r"\par"]
    return [*lines, rf"\end{{{environment}}}"]


def _line(*cells: str) -> str:
    return " & ".join(cells) + r" \\"


def _name(name: str, wrap_at: float | None) -> str:
    write = code if isinstance(name, Code) else escape
    if not wrap_at:
        return write(name, len(name))
    longest_word = int(0.9 * (wrap_at - 1) * len(name) / (_name_ems(name) or 1))
    return r"\raggedright\hangindent=1em " + write(name, max(longest_word, 1))


def _heading(heading: Heading) -> str:
    text = "$p$" if heading.text == "p" else escape(heading.text)
    return text + _superscript(heading.marks)


def _superscript(marks: str) -> str:
    return rf"\textsuperscript{{{marks}}}" if marks else ""


def _spanning(above: Sequence[Heading]) -> list[str]:
    if not above:
        return []
    cells, rules, start = [], [], 2
    for heading in above:
        end, is_last = start + heading.span - 1, heading is above[-1]
        cells.append(
            rf"\multicolumn{{{heading.span}}}{{c{'@{}' * is_last}}}{{{_heading(heading)}}}"
        )
        rules += [rf"\cmidrule{{{start}-{end}}}"] * bool(heading.text)
        start = end + 1
    return [_line("", *cells), "".join(rules)]
