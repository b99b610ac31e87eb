"""The object that `summary()` returns."""

from collections.abc import Mapping
from typing import Any

from subgraphdsl.report.document import Document
from subgraphdsl.report.latex import as_latex
from subgraphdsl.report.markup import as_html, as_markdown
from subgraphdsl.report.records import as_json
from subgraphdsl.report.spreadsheet import as_csv
from subgraphdsl.report.text import as_text


class Summary:
    """A report that prints in a terminal, displays in a notebook, and converts to other formats.

    The `summary()` of any result returns one. Text that came from the data, such as the names of
    files, stays text in every format.

    Examples:
        >>> import json
        >>> from pathlib import Path
        >>> from subgraphdsl import NoisyNetworkModel, simulate
        >>> truth = simulate.graph_with_counts(60, edges=240, triangles=200, seed=0)
        >>> replicates = simulate.noisy_replicates(truth, 0.02, 0.2, n=4, seed=0)
        >>> results = NoisyNetworkModel("edge + transitivity", replicates).fit()
        >>> report = results.summary()
        >>> size = Path("report.html").write_text(report.as_html(), encoding="utf-8")
        >>> json.loads(report.as_json())["n_nodes"]
        60
    """

    def __init__(self, document: Document, record: Mapping[str, Any] | None = None) -> None:
        self._document, self._record = document.printable(), record or {}

    def as_text(self) -> str:
        """Plain text, 80 columns wide. This is what `print` shows."""
        return as_text(self._document)

    def as_markdown(self) -> str:
        """Markdown with pipe tables, for GitHub, pandoc or Quarto."""
        return as_markdown(self._document)

    def as_latex(self) -> str:
        """LaTeX to `\\input` in a document that loads booktabs."""
        return as_latex(self._document)

    def as_html(self) -> str:
        """One self-contained HTML element, to open in a browser or put in a page."""
        return as_html(self._document)

    def as_csv(self) -> str:
        """One table in full precision. Its `section` column tells the parts apart."""
        return as_csv(self._document)

    def as_json(self) -> str:
        """Strict JSON, in full precision. An undefined number is `null`."""
        return as_json(self._record)

    def __repr__(self) -> str:
        return self.as_text()

    def _repr_html_(self) -> str:
        return self.as_html()
