"""The object that `summary()` returns."""

import os
from abc import ABC, abstractmethod
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from subgraphdsl.report import files
from subgraphdsl.report.document import Document
from subgraphdsl.report.latex import as_latex
from subgraphdsl.report.markup import as_html, as_markdown
from subgraphdsl.report.records import as_json
from subgraphdsl.report.spreadsheet import as_csv
from subgraphdsl.report.text import as_text


class Report(ABC):
    """What prints in a terminal, displays in a notebook, and converts to other formats."""

    @abstractmethod
    def as_text(self) -> str:
        """Plain text. This is what `print` shows."""

    @abstractmethod
    def as_markdown(self) -> str:
        """Markdown with pipe tables, for GitHub, pandoc or Quarto."""

    @abstractmethod
    def as_latex(self) -> str:
        """LaTeX for a document that loads the package booktabs."""

    @abstractmethod
    def as_html(self) -> str:
        """One self-contained HTML element, to open in a browser or put in a page."""

    @abstractmethod
    def as_csv(self) -> str:
        """One table in full precision, for a spreadsheet."""

    @abstractmethod
    def as_json(self) -> str:
        """Strict JSON, in full precision. An undefined number is `null`."""

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a file in the format of its extension: .tex, .md, .html, .csv, .json or .txt.

        An older file of that name is replaced, once the new one is complete, unless it may hold
        an audit.
        """
        path = Path(path).expanduser()
        kind = files.format_of(path)
        files.refuse_audit(path)
        files.write_whole(path, files.encoded(getattr(self, f"as_{kind}")(), kind))

    def __repr__(self) -> str:
        return self.as_text()

    def _repr_html_(self) -> str:
        return self.as_html()


class Displayed(ABC):
    """A result that shows as its summary, in a terminal and in a notebook."""

    @abstractmethod
    def summary(self) -> "Summary": ...

    def __repr__(self) -> str:
        return self.summary().as_text()

    def _repr_html_(self) -> str:
        return self.summary().as_html()


class Summary(Report):
    """The full report of a result, to print, to `save`, or to convert to another format.

    The `summary()` of any result returns one. Text that came from the data, such as the names of
    files, stays text in every format.

    Examples:
        >>> import json
        >>> from subgraphdsl import NoisyNetworkModel, simulate
        >>> truth = simulate.graph_with_counts(60, edges=240, triangles=200, seed=0)
        >>> replicates = simulate.noisy_replicates(truth, 0.02, 0.2, n=4, seed=0)
        >>> results = NoisyNetworkModel("edge + transitivity", replicates).fit()
        >>> report = results.summary()
        >>> report.save("report.html")
        >>> json.loads(report.as_json())["n_nodes"]
        60
    """

    def __init__(self, document: Document, record: Mapping[str, Any] | None = None) -> None:
        self._document, self._record = document.printable(), record or {}

    def as_text(self) -> str:
        return as_text(self._document)

    def as_markdown(self) -> str:
        return as_markdown(self._document)

    def as_latex(self) -> str:
        return as_latex(self._document)

    def as_html(self) -> str:
        return as_html(self._document)

    def as_csv(self) -> str:
        return as_csv(self._document)

    def as_json(self) -> str:
        return as_json(self._record)
