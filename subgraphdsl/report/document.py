"""What a summary says, apart from how any format lays it out."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from subgraphdsl.core.notes import printable

Fact = tuple[str, str]
ADVICE = "What replicates cannot show"


class Code(str):
    """A fact's value that is set as code."""


@dataclass(frozen=True)
class Row:
    label: str
    cells: tuple[str, ...]
    """Rounded for reading."""
    values: Mapping[str, object]
    """In full precision, by the names of the columns of a CSV file."""
    alarming: bool = False
    prefix: str = ""
    """Shown before the label."""
    short: str = ""
    """Shown in place of the label, which a CSV file keeps."""
    nickname: str | None = None

    @property
    def name(self) -> str:
        return printable(self.short or self.label)

    @property
    def suffix(self) -> str:
        return f" ({self.nickname})" if self.nickname else ""

    @property
    def heading(self) -> str:
        return self.prefix + self.name + self.suffix


@dataclass(frozen=True)
class Table:
    key: str
    title: str
    """It stands above the rows' labels."""
    columns: tuple[str, ...]
    rows: tuple[Row, ...]
    divisible: bool = False
    """Whether its columns can be shown a few at a time."""
    legend: str = ""
    """What the columns' names leave unsaid. It stands under the table."""
    coded: bool = True
    """Whether the labels are set as code."""
    caption: Row | None = None
    """The term that the whole table is about."""

    def printable(self) -> "Table":
        columns = tuple(map(printable, self.columns))
        return replace(self, columns=columns, legend=printable(self.legend))

    def widths(self, least: int = 0) -> list[int]:
        lines = [self.columns, *(row.cells for row in self.rows)]
        return [max(least, *map(len, column)) for column in zip(*lines, strict=True)]

    def panels(self, most_columns: int) -> Iterator["Table"]:
        """The table in pieces of like width, without the rows that are blank in each."""
        if not self.divisible:
            yield self
            return
        n_columns = math.ceil(len(self.columns) / math.ceil(len(self.columns) / most_columns))
        starts = range(0, len(self.columns), n_columns)
        for start in starts:
            part = slice(start, start + n_columns)
            rows = [
                replace(row, cells=row.cells[part]) for row in self.rows if any(row.cells[part])
            ]
            legend = self.legend if start == starts[-1] else ""
            yield replace(self, columns=self.columns[part], rows=tuple(rows), legend=legend)


@dataclass(frozen=True)
class Document:
    title: str
    facts: tuple[tuple[Fact, ...], tuple[Fact, ...]]
    """Two columns of short facts."""
    details: tuple[Fact, ...]
    """Facts that take a line or more."""
    alerts: tuple[str, ...]
    tables: tuple[Table, ...]
    notes: tuple[str, ...]
    advice: tuple[str, ...] = ()
    """Paragraphs that end the summary."""
    opening: tuple[str | Table, ...] = ()
    """Paragraphs and tables that stand under the title, before the facts."""

    @property
    def all_tables(self) -> tuple[Table, ...]:
        return (*(part for part in self.opening if isinstance(part, Table)), *self.tables)

    def printable(self) -> "Document":
        """The same, with no control character in any text that users may have had a part in."""
        opening = [x.printable() if isinstance(x, Table) else printable(x) for x in self.opening]
        return replace(
            self,
            details=tuple((name, type(text)(printable(text))) for name, text in self.details),
            opening=tuple(opening),
            tables=tuple(table.printable() for table in self.tables),
            alerts=tuple(map(printable, self.alerts)),
            notes=tuple(map(printable, self.notes)),
            advice=tuple(map(printable, self.advice)),
        )

    def fact_lines(self) -> list[tuple[str, str, str, str]]:
        left, right = self.facts
        n_lines = max(len(left), len(right))
        left, right = (side + (("", ""),) * (n_lines - len(side)) for side in self.facts)
        return [(*a, *b) for a, b in zip(left, right, strict=True)]
