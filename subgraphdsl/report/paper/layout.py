"""What a paper's table says, and the ways to arrange its cells in any format."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple


class NumberColumn(NamedTuple):
    name: str
    cells: tuple[str, ...]
    """One for each row. It is blank if the row's term is not in this fit."""
    is_error: bool = False
    """Whether it gives the uncertainty of the column before it, and so may stand under that."""


class Group(NamedTuple):
    """The columns of one network."""

    name: str
    """Blank if the table has one network."""
    marks: str
    """The letters of its footnotes, as in "a,b"."""
    columns: tuple[NumberColumn, ...]


class Heading(NamedTuple):
    text: str
    marks: str = ""
    span: int = 1


class Grid(NamedTuple):
    """Cells in their places. The column of the rows' names is not among them."""

    above: tuple[Heading, ...]
    """Headings over several columns, if there are any."""
    headings: tuple[Heading, ...]
    rows: tuple[tuple[tuple[str, ...], ...], ...]
    """For each row, its one or two lines of cells."""


@dataclass(frozen=True)
class PaperTable:
    caption: str
    label: str | None
    """For LaTeX's \\ref, and HTML's id."""
    heading: str
    """It stands above the rows' names."""
    names: tuple[str, ...]
    groups: tuple[Group, ...]
    note: str
    """How the numbers were made."""
    stacked_note: str
    """What to add to that if the errors stand under the estimates."""
    footnotes: Mapping[str, str]
    """By letter."""
    row_marks: tuple[str, ...]
    """For each row, the letters of the footnotes that are about it alone, as in "a,b"."""

    @property
    def row_headings(self) -> list[Heading]:
        return list(map(Heading, self.names, self.row_marks))

    def inline(self) -> Grid:
        """Each error in a column of its own."""
        columns = [column for group in self.groups for column in group.columns]
        rows = tuple((line,) for line in zip(*(column.cells for column in columns), strict=True))
        return Grid(*_headings(self.groups), rows)

    def stacked(self) -> tuple["PaperTable", Grid]:
        """Each error in brackets under its estimate, which takes half the width."""
        upper, groups = [], []
        lower: list[list[str]] = []
        for group in self.groups:
            for column in group.columns:
                if column.is_error:
                    lower[-1] = [f"({cell})" if cell.strip("—") else "" for cell in column.cells]
                else:
                    upper.append(column.cells)
                    lower.append([""] * len(column.cells))
            kept = tuple(column for column in group.columns if not column.is_error)
            groups.append(group._replace(columns=kept))
        rows = tuple(zip(zip(*upper, strict=True), zip(*lower, strict=True), strict=True))
        has_errors = any(map(any, lower))
        note = f"{self.stacked_note * has_errors} {self.note}".strip()
        return replace(self, note=note), Grid(*_headings(groups), rows)


def _headings(groups: Sequence[Group]) -> tuple[tuple[Heading, ...], tuple[Heading, ...]]:
    if not groups[0].name:
        (_, marks, columns) = groups[0]
        estimate = max(k for k, column in enumerate(columns) if not column.is_error)
        return (), tuple(Heading(c.name, marks * (k == estimate)) for k, c in enumerate(columns))
    above = tuple(Heading(group.name, group.marks, len(group.columns)) for group in groups)
    if all(heading.span == 1 for heading in above):
        return (), above
    return above, tuple(Heading(column.name) for group in groups for column in group.columns)
