"""The options of one call of `read_networks`, checked once."""

import io
import math
import os
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd

from subgraphdsl.core.arguments import option
from subgraphdsl.core.errors import DataError
from subgraphdsl.io.messages import needs_option, show
from subgraphdsl.networks.limits import MAX_REPLICATES
from subgraphdsl.networks.reading import Guess

_CHOICES: dict[str, tuple] = {
    "directed": (True, False),
    "bipartite": (True, False),
    "header": (True, False),
    "comments": (True, False),
    "symmetrize": ("or", "and"),
    "layout": ("matrix", "edges"),
    "aggregate": ("sum", "max"),
    "axis": (0, 1, 2, -1),
}
Columns = str | int | Sequence[str | int]
COLUMN_OPTIONS = ("source", "target", "weight", "replicate", "nested")
LIST_OPTIONS = ("target", "weight", "row_labels")  # these may list several columns
MEASURED_RULES = ("filled", "present", "reporters")
_MOST_LISTED = 30
DELIMITER_NAMES = {"\t": "tab", " ": "space"}
_DELIMITERS = {"\\t": "\t"} | {name: mark for mark, name in DELIMITER_NAMES.items()}


@dataclass(frozen=True, kw_only=True)
class Options:
    """The one list of the options. `read_networks` takes it as its keywords, and explains them."""

    directed: bool | None = None
    nodes: Iterable | int | str | os.PathLike | None = None
    threshold: float | None = None
    symmetrize: str | None = None
    layout: str | None = None
    source: str | int | None = None
    target: Columns | Sequence[Columns] | None = None
    weight: Columns | None = None
    replicate: str | int | None = None
    header: bool | None = None
    comments: bool | None = None
    delimiter: str | None = None
    encoding: str | None = None
    axis: int | None = None
    select: str | Sequence[str] | None = None
    measured: Any = None
    trials: Any = None
    possible: Any = None
    bipartite: bool | None = None
    attributes: Any = None
    titles: int | None = None
    row_labels: Columns | None = None
    missing: Any = None
    aggregate: str | None = None
    exclude: Any = None
    nested: str | int | None = None
    format: str | None = None

    def __post_init__(self) -> None:
        for name, choices in _CHOICES.items():
            value = getattr(self, name)
            if value is not None and not (np.isscalar(value) and value in choices):
                raise _bad(name, value, " or ".join(map(repr, choices)))
        for name in (*COLUMN_OPTIONS, "row_labels"):
            value = getattr(self, name)
            keys = as_list(value) if name in LIST_OPTIONS else []
            if name == "target":
                keys = [key for wave in keys for key in as_list(wave) or [wave]]
            for key in keys or ([] if value is None else [value]):
                if key is True or not isinstance(key, str | Integral):
                    raise _bad(name, value, "a column's name or position")
        if self.titles is not None and not (isinstance(self.titles, Integral) and self.titles >= 0):
            raise _bad("titles", self.titles, "a number of lines")
        threshold = self.threshold
        if threshold is not None and not (isinstance(threshold, Real) and math.isfinite(threshold)):
            raise _bad("threshold", threshold, "a finite number")
        if self.delimiter is not None:
            separator = self.separator
            if len(separator) != 1 or not separator.isascii() or separator in '"\r\n\0':
                raise _bad("delimiter", self.delimiter, "one character, 'tab' or 'space'")
        if self.encoding is not None:
            try:
                io.TextIOWrapper(io.BytesIO(), self.encoding)
            except (LookupError, TypeError):
                raise _bad("encoding", self.encoding, "an encoding, such as 'cp1252'") from None
        if (wanted := self.selected) is not None and not 0 < len(wanted) == len(set(wanted)):
            raise _bad("select", self.select, "one or more names, each given once")
        if not all(isinstance(code, str | Real) for code in self.codes):
            raise _bad("missing", self.missing, "a code, such as 999, or a list of codes")
        self._check_contradictions()

    def _check_contradictions(self) -> None:
        for name in ("symmetrize", "bipartite"):
            if self.directed and getattr(self, name):
                raise needs_option(
                    f"{option(name + '=')} makes networks undirected, which contradicts "
                    f"{option('directed', True)}. Give only one of them."
                )
        for name in ("threshold", "symmetrize"):
            if self.trials is not None and getattr(self, name) is not None:
                raise needs_option(
                    f"With {option('trials=')}, each value is the number of times that a pair was "
                    f"seen, which {option(name + '=')} would change. Give only one of them."
                )
        if self.trials is not None and self.aggregate == "max":
            raise _bad("aggregate", self.aggregate, f"'sum' with {option('trials=')}")

    def in_brief(self) -> tuple[tuple[str, Any], ...]:
        """Those that were given, with `...` for any that is more than a few words or numbers."""
        return tuple((name, _brief(x)) for name, x in vars(self).items() if x is not None)

    @property
    def measured_rule(self) -> str | None:
        """The keyword that `measured` is, if it is one. A flag gives it in a list."""
        value = self.measured
        if isinstance(value, list) and len(value) == 1:
            value = value[0]
        return value if isinstance(value, str) and value in MEASURED_RULES else None

    @property
    def allows_gaps(self) -> bool:
        """Whether some pairs may need no value. Each gap is checked once the nodes are aligned."""
        is_plain = self.measured is None and self.trials is None and self.possible is None
        return not is_plain or bool(self.codes)

    @property
    def trials_column(self) -> str | None:
        """`trials`, if it is text that names neither a number nor a file."""
        value = self.trials
        if not isinstance(value, str) or re.fullmatch(r"[-+.0-9]+", value) or is_file(value):
            return None
        return value

    @property
    def side_files(self) -> list[str]:
        """The files that options name. They are no replicates, even in a folder of replicates."""
        items = [self.nodes]
        for value in (self.attributes, self.measured, self.trials, self.possible):
            is_short_list = isinstance(value, list | tuple) and len(value) <= MAX_REPLICATES
            items += value if is_short_list else [value]
        parts: list[Any] = [part for item in items for part in as_two(item) or [item]]
        return [os.path.expanduser(part) for part in parts if is_file(part)]

    @property
    def separator(self) -> str:
        """The character that `delimiter` stands for; empty if it is not given."""
        text = "" if self.delimiter is None else str(self.delimiter)
        return _DELIMITERS.get(text, text)

    @property
    def selected(self) -> list[str] | None:
        return None if self.select is None else [str(name) for name in as_list(self.select)]

    @property
    def label_columns(self) -> list[str | int]:
        """The columns that label the rows."""
        return [] if self.declines("row_labels") else as_list(self.row_labels)

    @property
    def codes(self) -> list:
        """The values that `missing` lists."""
        return [] if self.missing is None or self.declines("missing") else as_list(self.missing)

    def with_guesses(self, guesses: Iterable[Guess]) -> "Options":
        return replace(self, **{guess.option: guess.value for guess in guesses})

    def declines(self, role: str) -> bool:
        """Whether the user said that no column has this role."""
        value = getattr(self, role)
        if role == "missing" and isinstance(value, list) and len(value) == 1:
            value = value[0]  # as a flag gives it
        return value is False or (role not in ("source", "target") and str(value) == "none")

    def columns(self) -> dict[str, Columns]:
        """The columns that the user gave a role, by role."""
        given = {
            role: getattr(self, role)
            for role in COLUMN_OPTIONS
            if getattr(self, role) is not None and not self.declines(role)
        }
        if self.trials_column is not None:
            given["trials"] = self.trials_column
        return given


def as_list(value: Any) -> list:
    """The values of an option that takes one or several."""
    if isinstance(value, list | tuple | set | pd.Index):
        return list(value)
    return [] if value is None else [value]


def _brief(value: Any) -> Any:
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, list | tuple) and len(value) <= _MOST_LISTED:
        parts = list(map(_brief, value))
        return ... if ... in parts else parts if isinstance(value, list) else tuple(parts)
    value = value.item() if isinstance(value, np.generic) else value
    return value if value is None or isinstance(value, str | int | float) else ...


def is_file(value: object) -> bool:
    if not isinstance(value, str | os.PathLike):
        return False
    path = os.path.expanduser(value)
    return os.path.exists(path) and not os.path.isdir(path)


def as_two(value: Any) -> tuple[Any, Any] | None:
    """The two parts of a pair. A flag joins them with a comma."""
    if isinstance(value, str) and value.count(",") == 1 and not is_file(value):
        value = value.split(",")
    if isinstance(value, list | tuple) and len(value) == 2:
        return value[0], value[1]
    return None


def _bad(name: str, value: object, wanted: str) -> DataError:
    return needs_option(f"{option(name + '=')} must be {wanted}, not {show(value)}.")
