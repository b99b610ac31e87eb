"""Long ids that went through floating point, which makes one node of many."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from subgraphdsl.core.errors import DataError
from subgraphdsl.io.messages import show
from subgraphdsl.io.nodes.labels import factorize
from subgraphdsl.io.notes import warn
from subgraphdsl.io.tables.cells import text
from subgraphdsl.io.tables.table import Column

_SCIENTIFIC = re.compile(r"^[1-9](?:[.,]([0-9]+))?[eE]\+([0-9]{1,2})$", re.MULTILINE)
_EXACT = 2**53  # past this, double precision skips whole numbers
_SPREADSHEET_DIGITS = 15
_BY_CHANCE = 1e-6
_CURE = 'Export the table again with its ids as text; in pandas, read them with dtype="string".'


def check_rounded_ids(columns: Sequence[Column], labels: pd.Index, where: str) -> None:
    """`labels` are those that these columns hold."""
    long_ids, is_suspect = _long_ids(labels), _has_exponents(labels)
    for column in columns:
        is_single = column.cells.dtype.kind == "f" and column.cells.itemsize < 8
        if (long_ids or is_suspect or is_single) and (cell := _rounded_cell(column)) is not None:
            raise DataError(
                f"{where}: {column} has ids such as {show(cell)}, which were rounded to floating "
                f"point, so that different nodes may have become one. {_CURE}"
            )
    for column in columns if long_ids else ():
        if _all_look_rounded([int(x) for x in set(column.sample) if x.isascii() and x.isdigit()]):
            warn(
                f"the last digits of every long id in {column} are those of a number that was "
                f"rounded to floating point, so different nodes may have become one. {_CURE}",
                where,
            )


def _long_ids(labels: pd.Index) -> bool:
    if labels.dtype.kind == "i":
        return len(labels) > 0 and labels.max() >= 10**_SPREADSHEET_DIGITS
    return any(x >= 10**_SPREADSHEET_DIGITS for x in labels.tolist() if type(x) is int)


def _has_exponents(labels: pd.Index) -> bool:
    if labels.dtype != object:
        return False
    joined = "\n".join([x for x in labels.tolist() if type(x) is str])
    return "+" in joined and _SCIENTIFIC.search(joined) is not None


def _rounded_cell(column: Column) -> object:
    """The first id that cannot have kept all its digits."""
    for run in column.spellings():
        cells = [] if run.dtype.kind in "biu" else factorize(run)[1]
        exact = 2 ** (np.finfo(run.dtype).nmant + 1) if run.dtype.kind == "f" else _EXACT
        for cell in cells:
            if cell > exact if isinstance(cell, float) else _is_rounded(text(cell)):
                return cell
    return None


def _is_rounded(spelling: str) -> bool:
    """R writes 100000 as 1e+05, which is exact. No program writes 1.23457e+06 for an exact id."""
    if found := _SCIENTIFIC.match(spelling):
        n_decimals, exponent = len(found[1] or ""), int(found[2])
        is_cut = n_decimals < exponent and (n_decimals >= 4 or exponent >= 11)
        return is_cut or float(spelling.replace(",", ".")) > _EXACT
    return re.fullmatch(r"[0-9]{16,40}\.0+", spelling) is not None and float(spelling) > _EXACT


def _all_look_rounded(ids: list[int]) -> bool:
    """A spreadsheet writes zeros past 15 digits, and a double is a multiple of a power of 2."""
    ids = [x for x in ids if 10**_SPREADSHEET_DIGITS <= x < 10**40]
    in_decimal = [10 ** (len(str(x)) - _SPREADSHEET_DIGITS) for x in ids]
    in_binary = [2 ** max(x.bit_length() - 53, 0) for x in ids]
    return len(ids) > 2 and any(
        all(x % step == 0 for x, step in zip(ids, steps, strict=True))
        and np.prod([1 / step for step in steps]) < _BY_CHANCE
        for steps in (in_decimal, in_binary)
    )
