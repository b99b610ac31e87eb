"""An audit's cells to its pairs, verdicts and strata. Each error names the row."""

import re
from collections import defaultdict
from collections.abc import Callable, Hashable
from decimal import Decimal, InvalidOperation
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from subgraphdsl.core.arrays import Ints
from subgraphdsl.core.errors import DataError
from subgraphdsl.core.spreadsheet import label_cell
from subgraphdsl.io.audits.cells import PAIR_COLUMNS, STRATUM_COLUMNS, audit_cells, is_empty
from subgraphdsl.io.messages import show
from subgraphdsl.io.nodes.labels import canonical
from subgraphdsl.networks import Replicates
from subgraphdsl.networks.audited_pairs import AuditedPairs, AuditStrata
from subgraphdsl.networks.keys import join
from subgraphdsl.networks.sides import row_nodes

_T = TypeVar("_T")
_VERDICTS = {
    **dict.fromkeys(["1", "yes", "y", "true"], 1.0),
    **dict.fromkeys(["0", "no", "n", "false"], 0.0),
    **dict.fromkeys(["", "na"], np.nan),  # R writes NA for a blank
}
_IN_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}([,.' \xa0\u202f][0-9]{3})+")
_LARGEST_SIZE = 2**62


def read_audit(audit: Any, networks: Replicates) -> AuditedPairs:
    """From a path or a DataFrame, matched to the networks' nodes."""
    if isinstance(audit, AuditedPairs):
        return audit
    cells, name = audit_cells(audit)
    if cells.empty:
        raise DataError(f"{name} has a header, but no pairs. Plan the audit again.")
    table = _AuditRows(cells, name)
    others = cells.loc[:, ~cells.columns.isin([*PAIR_COLUMNS, *STRATUM_COLUMNS])]
    return AuditedPairs(
        keys=_keys(table, networks),
        verdicts=np.array(table.parsed("edge", _verdict)),
        strata=_strata(table),
        name=name,
        row_numbers=cells.index.to_numpy(),
        other_columns=others.reset_index(drop=True),
    )


class _AuditRows:
    def __init__(self, cells: pd.DataFrame, name: str) -> None:
        self.cells, self.name = cells, name

    def error(self, row: int, problem: str) -> DataError:
        return DataError(f"{self.name}, row {self.cells.index[row]}: {problem}")

    def parsed(self, column: str, parse: Callable[[Any], _T]) -> list[_T]:
        values = []
        for row, cell in enumerate(self.cells[column].tolist()):
            try:
                values.append(parse(cell))
            except DataError as problem:
                raise self.error(row, str(problem)) from None
        return values

    def pair(self, row: int) -> str:
        return ", ".join(show(self.cells[end].iloc[row]) for end in ("source", "target"))


def _verdict(cell: object) -> float:
    word = str(canonical(cell)).casefold()
    if word not in _VERDICTS:
        raise DataError(
            f"the verdict {show(cell)} is not yes or no. Write 1 or yes for a true edge, and 0 or "
            "no for a non-edge. Leave it blank if the pair is not verified yet."
        )
    return _VERDICTS[word]


class _Nodes:
    """Finds a node by its label, in whichever form a spreadsheet has left it."""

    def __init__(self, networks: Replicates, nodes: Ints, what: str) -> None:
        self._what, self._places = what, defaultdict(list)
        for node in nodes.tolist():
            self._places[str(networks.labels[node])].append(node)

    def find(self, cell: Hashable) -> int:
        written = str(canonical(cell))
        if not written:
            raise DataError("a label is blank. Restore it from the plan.")
        unmarked = re.sub(r"(^|;)'", r"\1", written)
        forms = [unmarked, written] if label_cell(unmarked) == written else [written]
        found = next((self._places[form] for form in forms if form in self._places), None)
        found = found or self._by_value.get(_value(cell), [])
        if len(found) == 1:
            return found[0]
        problem = f"could be more than one {self._what}" if found else f"is no {self._what}"
        raise DataError(
            f"{show(cell)} {problem} of the network. Give the networks that the audit was planned "
            "with. If a spreadsheet changed the label, as to a date, type it again as text."
        )

    @cached_property
    def _by_value(self) -> dict[object, list[int]]:
        """A spreadsheet makes 7 of 007, and TRUE of True, unless they are marked as text."""
        found: dict[object, list[int]] = defaultdict(list)
        for label, nodes in self._places.items():
            if (value := _value(label)) is not None:
                found[value] += nodes
        return found


def _value(cell: object) -> Decimal | str | None:
    text = str(cell).strip().casefold()
    if text in ("true", "false"):
        return text
    try:
        return Decimal(text) if re.fullmatch(r"[-+]?[0-9.]+", text) else None
    except InvalidOperation:
        return None


def _keys(table: _AuditRows, networks: Replicates) -> Ints:
    if networks.bipartite:
        is_row = row_nodes(networks)
        sources = _Nodes(networks, np.flatnonzero(is_row), "row node")
        targets = _Nodes(networks, np.flatnonzero(~is_row), "column node")
    else:
        sources = targets = _Nodes(networks, np.arange(networks.n_nodes), "node")
    i = np.array(table.parsed("source", sources.find))
    j = np.array(table.parsed("target", targets.find))

    possible = i != j if networks.possible is None else networks.possible.contains(i, j)
    for row in np.flatnonzero(~possible).tolist():
        why = "a node is paired with itself" if i[row] == j[row] else "it cannot be an edge"
        raise table.error(
            row,
            f"the pair {table.pair(row)} is impossible: {why}. Give the networks and options that "
            "the audit was planned with, or mend the row.",
        )
    keys = join(i, j, networks.n_nodes, ordered=networks.directed)
    for row in np.flatnonzero(pd.Index(keys).duplicated()).tolist():
        first = table.cells.index[np.argmax(keys == keys[row])]
        raise table.error(
            row,
            f"the pair {table.pair(row)} is repeated from row {first}. Keep one row for each pair, "
            "and read the networks as directed only if the audit was planned so.",
        )
    return keys


def _strata(table: _AuditRows) -> AuditStrata | None:
    cells = table.cells
    given = [c for c in STRATUM_COLUMNS if c in cells and not all(map(is_empty, cells[c]))]
    if not given:
        return None
    if len(given) == 1:
        (missing,) = set(STRATUM_COLUMNS) - set(given)
        raise DataError(
            f"{table.name} has the column {given[0]}, but no {missing}. Restore it from the plan."
        )
    of_pair, names = pd.factorize(np.array(table.parsed("stratum", _stratum), dtype=object))
    stated = np.array(table.parsed("stratum_size", _size))
    first_rows = np.unique(of_pair, return_index=True)[1]
    sizes = stated[first_rows]
    for row in np.flatnonzero(stated != sizes[of_pair]).tolist():
        stratum = of_pair[row]
        raise table.error(
            row,
            f"stratum {names[stratum]} has the size {stated[row]:,}, but {sizes[stratum]:,} in row "
            f"{cells.index[first_rows[stratum]]}. Restore these columns from the plan: one of "
            "them may have been sorted alone.",
        )
    for stratum in np.flatnonzero(np.bincount(of_pair) > sizes).tolist():
        raise table.error(
            first_rows[stratum],
            f"stratum {names[stratum]} has more rows than its size of {sizes[stratum]:,}. Remove "
            "any rows that were added to the plan.",
        )
    return AuditStrata(of_pair, tuple(names), sizes)


def _stratum(cell: object) -> str:
    if is_empty(cell):
        raise DataError(
            "the stratum is blank. Only pairs that the plan drew belong in an audit, so remove "
            "the row if you added it."
        )
    return str(canonical(cell))


def _size(cell: object) -> int:
    if isinstance(cell, str):
        cell = cell.strip().removeprefix("'")
        if _IN_THOUSANDS.fullmatch(cell):
            cell = re.sub(r"\D", "", cell)
        elif re.fullmatch(r"[0-9]e\+[0-9]{2}", cell):  # as R writes a round number
            cell = float(cell)
    size = canonical(cell)
    if not isinstance(size, int) or not 0 < size < _LARGEST_SIZE:
        raise DataError(
            f"stratum_size must be a whole number, 1 or more, not {show(cell)}. Restore it from "
            "the plan."
        )
    return size
