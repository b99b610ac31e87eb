"""Where a command's report, plots and tables go."""

import io
import os
import sys
from argparse import Namespace
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pandas as pd

from subgraphdsl.cli.inputs import input_files
from subgraphdsl.cli.output import check_target, format_of, write_whole
from subgraphdsl.core.errors import SubgraphDSLError
from subgraphdsl.core.extras import require
from subgraphdsl.core.spreadsheet import csv_bytes
from subgraphdsl.report import Summary
from subgraphdsl.report.spreadsheet import frame_as_csv

_PICTURES = (".png", ".pdf", ".svg", ".eps", ".jpg", ".jpeg", ".tif", ".tiff")
_EXTRAS = {"plot": _PICTURES, "plot_rates": _PICTURES, "edge_probabilities": (".csv", "")}
"""The flags for further files, with the extensions that each can write."""
_PLOT_DPI = 300


class Destinations:
    """Checked before any work. Nothing is written until all of it has been made."""

    def __init__(self, flags: Namespace) -> None:
        named = {name: getattr(flags, name, None) for name in ("output", *_EXTRAS)}
        self._paths = {
            name: Path(os.path.expanduser(text))
            for name, text in named.items()
            if text is not None and (name, text) != ("output", "-")
        }
        self._format = flags.format or format_of(self._paths.get("output"))
        self._contents: dict[Path, bytes] = {}
        if "output" not in self._paths and sys.stdout is None:
            raise SubgraphDSLError("Standard output is closed. Name a file with --output.")
        in_use = list(input_files(flags)) if self._paths else []
        for name, path in self._paths.items():
            if name in _EXTRAS:
                _check_extension(name, path)
            check_target(_flag(name), path, in_use)
            in_use.append(path)

    def add_plot(self, draw: Callable[[], Any], name: str = "plot") -> None:
        """`draw` gives the figure, and is called only if its flag was given."""
        if (path := self._paths.get(name)) is None:
            return
        figure, content = draw(), io.BytesIO()
        try:
            figure.savefig(content, format=path.suffix[1:].lower(), dpi=_PLOT_DPI)
        except ValueError as error:  # a picture of hundreds of terms has too many pixels
            message = f"{_flag(name)} {path}: {error} Use a .pdf, or fewer terms."
            raise SubgraphDSLError(message) from error
        finally:
            require("matplotlib.pyplot", extra="plot", purpose=_flag(name)).close(figure)
        self._contents[path] = content.getvalue()

    def add_edges(self, tabulate: Callable[[], pd.DataFrame]) -> None:
        if path := self._paths.get("edge_probabilities"):
            self._contents[path] = csv_bytes(frame_as_csv(tabulate(), ["source", "target"]))

    def write(self, summary: Summary) -> None:
        """Standard output comes last, so that a reader who closes it early stops no file."""
        report = getattr(summary, f"as_{self._format}")().rstrip("\n") + "\n"
        if path := self._paths.get("output"):
            write_whole(path, csv_bytes(report) if self._format == "csv" else report.encode())
        for extra, content in self._contents.items():
            write_whole(extra, content)
        if not path:
            sys.stdout.write(report)


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _check_extension(name: str, path: Path) -> None:
    if path.suffix.lower() not in _EXTRAS[name] or str(path) == "-":
        known = " or ".join(filter(None, _EXTRAS[name]))
        raise SubgraphDSLError(f"{_flag(name)} {path}: the name must end in {known}.")
    if _EXTRAS[name] is _PICTURES:
        require("matplotlib", extra="plot", purpose=_flag(name)).use("agg")  # it opens no window
