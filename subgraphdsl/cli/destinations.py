"""Where a command's report, plots and tables go."""

import io
import os
import sys
from argparse import Namespace
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from subgraphdsl.cli.inputs import input_files
from subgraphdsl.cli.output import check_target
from subgraphdsl.core.choices import REPORT_FORMATS
from subgraphdsl.core.errors import SubgraphDSLError
from subgraphdsl.core.extras import require
from subgraphdsl.inference import Comparison, table
from subgraphdsl.report.files import encoded, format_of, write_whole
from subgraphdsl.report.paper.contents import TableOptions
from subgraphdsl.report.paper.methods import MethodsText
from subgraphdsl.report.plots.frame import check_size
from subgraphdsl.report.spreadsheet import frame_as_csv
from subgraphdsl.report.summary import Report
from subgraphdsl.results import NoisyNetworkResults

_PICTURES = (".png", ".pdf", ".svg", ".eps", ".jpg", ".jpeg", ".tif", ".tiff")
_EXTRAS = {
    "plot": _PICTURES,
    "plot_rates": _PICTURES,
    "edge_probabilities": (".csv", ""),
    "by_node": (".csv", ""),
    "table": tuple(extension for extensions in REPORT_FORMATS.values() for extension in extensions),
    "methods": (".txt", ".tex", ""),
}
"""The flags for further files, with the extensions that each can write."""
_FIGURE = ("title", "figsize", "caution")
_ROWS = ("terms", "labels", "observed")
_STYLES = {
    "plot": (*_FIGURE, *_ROWS, "shared"),
    "plot_rates": _FIGURE,
    "table": (*_ROWS, "caption", "label", "digits", "uncertainty", "notes"),
}
"""The flags that shape each of those files."""
_SAVING = {"savefig.dpi": 300, "pdf.fonttype": 42, "ps.fonttype": 42}
"""Journals refuse the Type 3 fonts that matplotlib would embed."""


class Destinations:
    """Checked before any work. Nothing is written until all of it has been made."""

    def __init__(self, flags: Namespace) -> None:
        self._given = {name: x for name, x in vars(flags).items() if x is not None}
        if "by_node" in self._given:
            _, self._given["by_node"] = flags.by_node  # after the formula
        named = {name: self._given[name] for name in ("output", *_EXTRAS) if name in self._given}
        self._paths = {
            name: Path(os.path.expanduser(text))
            for name, text in named.items()
            if (name, text) not in (("output", "-"), ("table", "-"))
        }
        self._format = flags.format or _implied_format(self._paths.get("output"))
        self._contents: dict[Path, bytes] = {}
        self._printed: str | None = None
        if named.get("output") == named.get("table") == "-":
            raise SubgraphDSLError("Only one of --output and --table can be -, standard output.")
        if sys.stdout is None and ("output" not in self._paths or named.get("table") == "-"):
            raise SubgraphDSLError("Standard output is closed. Name a file with --output.")
        in_use = list(input_files(flags)) if self._paths else []
        for name, path in self._paths.items():
            if name in _EXTRAS:
                _check_extension(name, path)
            check_target(_flag(name), path, in_use)
            in_use.append(path)
        self._check_styles(flags)

    def _check_styles(self, flags: Namespace) -> None:
        for style in dict.fromkeys(style for styles in _STYLES.values() for style in styles):
            files = [name for name, styles in _STYLES.items() if style in styles and name in flags]
            if style in self._given and not any(name in self._given for name in files):
                needed = " or ".join(f"{_flag(name)} FILE" for name in files)
                raise SubgraphDSLError(f"{_flag(style)} has no effect without {needed}.")
        check_size(self._given.get("figsize"))
        TableOptions(**self._style("table"))

    def _style(self, name: str) -> dict[str, Any]:
        return {style: self._given[style] for style in _STYLES[name] if style in self._given}

    def add_fit(self, results: NoisyNetworkResults, **intervals: Any) -> None:
        """Each further file that was asked for. `intervals` are `level` and `simultaneous`."""
        self.add_plot(partial(results.plot, **intervals))
        self.add_plot(partial(results.plot_rates, level=intervals["level"]), "plot_rates")
        self.add_edges(results.edge_probabilities)
        self.add_table(results, **intervals)
        self.add_methods(partial(results.methods, **intervals))

    def add_methods(self, describe: Callable[[], MethodsText]) -> None:
        if path := self._paths.get("methods"):
            text = describe()
            is_latex = path.suffix.lower() == ".tex"
            self._contents[path] = encoded(text.as_latex() if is_latex else text, "text")

    def add_plot(self, draw: Callable[..., Any], name: str = "plot") -> None:
        """`draw` gives the figure, and is called only if its flag was given."""
        if (path := self._paths.get(name)) is None:
            return
        pyplot = require("matplotlib.pyplot", extra="plot", purpose=_flag(name))
        figure, content = draw(**self._style(name)), io.BytesIO()
        try:
            with pyplot.rc_context(_SAVING):
                figure.savefig(content, format=path.suffix[1:].lower())
        except ValueError as error:  # a picture of hundreds of terms has too many pixels
            message = f"{_flag(name)} {path}: {error} Use a .pdf, or fewer terms."
            raise SubgraphDSLError(message) from error
        finally:
            pyplot.close(figure)
        self._contents[path] = content.getvalue()

    def add_edges(self, tabulate: Callable[[], pd.DataFrame]) -> None:
        if path := self._paths.get("edge_probabilities"):
            self._contents[path] = encoded(frame_as_csv(tabulate(), ["source", "target"]), "csv")

    def add_nodes(self, nodes: pd.DataFrame) -> None:
        text = frame_as_csv(nodes, ["node", "term"])
        self._contents[self._paths["by_node"]] = encoded(text, "csv")

    def add_table(self, fits: NoisyNetworkResults | Comparison, **intervals: Any) -> None:
        """On standard output, the table takes the place of the report, and its format."""
        if "table" not in self._given:
            return
        made = table(fits, **intervals, **self._style("table"))
        if path := self._paths.get("table"):
            self._contents[path] = encoded(_as(made, format_of(path)), format_of(path))
        else:
            self._printed = _as(made, self._given.get("format", "text"))

    def write(self, summary: Report) -> None:
        """Standard output comes last, so that a reader who closes it early stops no file."""
        if path := self._paths.get("output"):
            write_whole(path, encoded(_as(summary, self._format), self._format))
        elif self._printed is None:
            self._printed = _as(summary, self._format)
        for extra, content in self._contents.items():
            write_whole(extra, content)
        if self._printed is not None:
            sys.stdout.write(self._printed)


def _as(report: Report, kind: str) -> str:
    return getattr(report, f"as_{kind}")().rstrip("\n") + "\n"


def _implied_format(path: Path | None) -> str:
    try:
        return format_of(path) if path else "text"
    except SubgraphDSLError as error:
        raise SubgraphDSLError(f"--output {error} Or give --format.") from None


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _check_extension(name: str, path: Path) -> None:
    if path.suffix.lower() not in _EXTRAS[name] or str(path) == "-":
        known = " or ".join(filter(None, _EXTRAS[name]))
        raise SubgraphDSLError(f"{_flag(name)} {path}: the name must end in {known}.")
    if _EXTRAS[name] is _PICTURES:
        require("matplotlib", extra="plot", purpose=_flag(name)).use("agg")  # it opens no window
