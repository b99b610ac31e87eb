"""The object that `table()` returns."""

from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd

from subgraphdsl.core.notes import Note, printable
from subgraphdsl.report import names
from subgraphdsl.report.paper import latex, markup
from subgraphdsl.report.paper.contents import TableOptions, all_terms, numbers_of, paper_table
from subgraphdsl.report.records import as_json
from subgraphdsl.report.spreadsheet import frame_as_csv
from subgraphdsl.report.summary import Report
from subgraphdsl.report.values import FitValues


class ResultsTable(Report):
    """A table of estimates for a paper, as `table` returns it. `table` has an example."""

    def __init__(
        self,
        fits: Mapping[str, FitValues],
        options: TableOptions,
        differences: pd.DataFrame | None = None,
        notes: Iterable[Note] = (),
    ) -> None:
        terms = names.choose(options.terms, all_terms(fits.values()))
        self._labels = labels = [term.label for term in terms]
        self._table = paper_table(fits, options, terms, differences, notes)
        self._level = next(iter(fits.values())).level
        frames = list(numbers_of(fits, labels).items())
        if differences is not None:
            shown = differences.loc[[label for label in labels if label in differences.index]]
            frames.append(("Difference", shown.rename(columns={"difference": "estimate"})))
        frame = pd.concat(
            [numbers for _, numbers in frames],
            keys=[name for name, _ in frames],
            names=["network", "term"],
        ).reset_index()
        frame.insert(
            2,
            "name",
            frame["term"].map(dict(zip(labels, map(str, self._table.names), strict=True))),
        )
        self._frame = frame if any(fits) else frame.drop(columns="network")

    def to_frame(self) -> pd.DataFrame:
        """The numbers in full precision, with a row for each network and term."""
        return self._frame.copy()

    def as_text(self) -> str:
        return markup.as_text(self._table)

    def as_markdown(self) -> str:
        return markup.as_markdown(self._table)

    def as_latex(self) -> str:
        return latex.as_latex(self._table)

    def as_html(self) -> str:
        return markup.as_html(self._table)

    def as_csv(self) -> str:
        """The rows of `to_frame`, each with its footnotes in the column `notes`."""
        networks = self._frame.get("network", pd.Series("", self._frame.index)).map(printable)
        footnotes = self._footnotes()
        notes = [
            " ".join(
                each["text"]
                for each in footnotes
                if term in (each["terms"] or [term]) and network in (each["networks"] or [network])
            )
            for network, term in zip(networks, self._frame["term"], strict=True)
        ]
        frame = self._frame.assign(notes=notes)
        texts = [column for column in ("network", "term", "name", "notes") if column in frame]
        return frame_as_csv(frame, texts)

    def as_json(self) -> str:
        table = self._table
        record = {"caption": table.caption, "label": table.label, "level": self._level}
        terms = self._frame.to_dict("records")
        return as_json(
            record | {"terms": terms, "note": table.note, "footnotes": self._footnotes()}
        )

    def _footnotes(self) -> list[dict[str, Any]]:
        """Each with the networks and the terms on which it is marked."""
        table = self._table
        rows = list(zip(self._labels, table.row_marks, strict=True))
        return [
            {
                "text": text,
                "networks": [g.name for g in table.groups if g.name and mark in g.marks.split(",")],
                "terms": [label for label, marks in rows if mark in marks.split(",")],
            }
            for mark, text in table.footnotes.items()
        ]
