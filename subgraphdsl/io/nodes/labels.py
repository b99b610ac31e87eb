"""Node labels: when two spellings are one node, and when they are not."""

import re
import unicodedata
from collections.abc import Hashable, Iterable, Sequence
from decimal import Decimal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from subgraphdsl.core.errors import DataError
from subgraphdsl.io.messages import some

# What programs make of a whole number: 7, 7.0 or 7,0, and NumPy's 7.000000e+00. Not 007 or 7e0.
_WHOLE = re.compile(r"(0|-?[1-9][0-9]{0,39})(\.0+|,00?)?")
_SAVETXT = re.compile(r"-?[0-9]\.[0-9]{6,30}e\+[01][0-9]")
_INVISIBLE = "\ufeff\u200b"


def clean(text: str) -> str:
    """Without the space around it, and with accents composed: what a reader sees."""
    if text.isascii():
        return text.strip()
    text = text.strip().strip(_INVISIBLE).strip().replace("\xa0", " ")
    return unicodedata.normalize("NFC", text)


def canonical(label: object) -> Hashable:
    """The one form of a label: an int if it spells a whole number, and "" if it is missing."""
    if isinstance(label, str):
        text = label.strip() if type(label) is str and label.isascii() else clean(str(label))
        if text[:1] not in "-0123456789":
            return text
        if whole := _WHOLE.fullmatch(text):
            return int(whole[1])
        if _SAVETXT.fullmatch(text) and (number := Decimal(text)) == int(number):
            return int(number)
        return text
    if isinstance(label, bool | np.bool_):
        return str(label)
    if isinstance(label, int | np.integer):
        return int(label)
    if isinstance(label, float | np.floating):
        return int(label) if label.is_integer() else "" if np.isnan(label) else str(label)
    if isinstance(label, bytes):
        return canonical(label.decode(errors="backslashreplace"))
    if label is None or label is pd.NA or label is pd.NaT:
        return ""
    if hasattr(label, "as_py"):  # an element of an Arrow column
        return canonical(label.as_py())
    if not isinstance(label, Hashable):
        raise DataError(f"A {type(label).__name__} cannot be a node's label. Use text or numbers.")
    return label


def as_index(labels: list) -> pd.Index:
    """Canonical labels as an index, without pandas' own guesses at their type."""
    if all(type(label) is int and abs(label) < 2**63 for label in labels):
        return pd.Index(np.array(labels, dtype=np.int64))
    return pd.Index(np.fromiter(labels, dtype=object, count=len(labels)), dtype=object)


def joined(parts: Sequence[pd.Index]) -> pd.Index:
    """Indexes of canonical labels, end to end."""
    if all(part.dtype.kind == "i" for part in parts):
        return pd.Index(np.concatenate([part.to_numpy() for part in parts]))
    return as_index([label for part in parts for label in part.tolist()])


def node_index(labels: Iterable, where: str) -> pd.Index:
    """The labels of a node set, which must be distinct and not blank."""
    if isinstance(labels, range) and abs(labels.start) + abs(labels.stop) < 2**63:
        return pd.RangeIndex.from_range(labels)
    forms = [canonical(label) for label in labels]
    index = as_index(forms)
    if "" in forms:
        raise DataError(f"{where}: label number {forms.index('') + 1} is blank. Name every node.")
    if not index.is_unique:
        raise DataError(
            f"{where}: duplicate labels {some(index[index.duplicated()].unique())}. Give each "
            "node its own label (spaces around one do not count, and 1, 1.0 and '1' are the same)."
        )
    return index


def factorize(cells: NDArray) -> tuple[NDArray, list]:
    """A code for each cell, -1 if it is missing, and the distinct cells."""
    if cells.dtype.kind != "S" or cells.itemsize % 8:
        codes, distinct = pd.factorize(cells)
        return codes, distinct.tolist()
    # Bytes are hashed eight at a time, as integers, so that no cell becomes an object.
    words = np.ascontiguousarray(cells).view(np.int64).reshape(len(cells), cells.itemsize // 8)
    codes, found = pd.factorize(words[:, 0])
    for word in words.T[1:]:
        if word.any():
            more, distinct = pd.factorize(word)
            codes, found = pd.factorize(codes * len(distinct) + more)
    examples = np.empty(len(found), dtype=np.intp)
    examples[codes] = np.arange(len(cells))
    return codes, [cell.decode(errors="backslashreplace") for cell in cells[examples].tolist()]


def encode(*columns: Sequence[NDArray]) -> tuple[list[NDArray], pd.Index]:
    """A code for each cell, and the distinct canonical labels that the codes point to.

    Each column comes as runs of cells, which may differ in type.
    """
    runs = [_as_integers(run) for column in columns for run in column]
    filled = [run for run in runs if len(run)]
    if all(run.dtype.kind == "i" for run in filled) and _is_numbering(filled):
        coded, labels = _encode_numbering(runs)
    else:
        coded, labels = _encode_any(runs)
    rest = iter(coded)
    return [_joined([next(rest) for _ in column]) for column in columns], labels


def _joined(runs: list[NDArray]) -> NDArray:
    filled = [run for run in runs if len(run)]
    return filled[0] if len(filled) == 1 else np.concatenate(runs)


def _as_integers(run: NDArray) -> NDArray:
    """So that a top row, which is text, does not take a column of numbers off the quick route."""
    if run.dtype == object and len(run) <= 1:
        labels = as_index([canonical(cell) for cell in run])
        return labels.to_numpy() if labels.dtype.kind == "i" else run
    return run


def _is_numbering(runs: list[NDArray]) -> bool:
    """The usual numbering from 0 or 1 needs no hashing."""
    most = min(4 * sum(map(len, runs)), 2**31 - 1)
    return all(run.min() >= 0 and run.max() < most for run in runs)


def _encode_numbering(runs: list[NDArray]) -> tuple[list[NDArray], pd.Index]:
    runs = [run.astype(np.int32, copy=False) if len(run) else np.empty(0, np.int32) for run in runs]
    used = np.zeros(max(int(run.max(initial=-1)) for run in runs) + 1, dtype=bool)
    for run in runs:
        used[run] = True
    labels = np.flatnonzero(used)
    if len(labels) and len(labels) == len(used) - labels[0]:
        return [run - np.int32(labels[0]) if labels[0] else run for run in runs], pd.Index(labels)
    ranks = np.cumsum(used, dtype=np.int32) - 1
    return [ranks[run] for run in runs], pd.Index(labels)


def _encode_any(runs: list[NDArray]) -> tuple[list[NDArray], pd.Index]:
    coded: dict[int, NDArray] = {}
    forms: list = []
    for kind in dict.fromkeys(run.dtype.kind for run in runs):
        members = [k for k, run in enumerate(runs) if run.dtype.kind == kind]
        try:
            codes, spellings = factorize(np.concatenate([runs[k] for k in members]))
        except TypeError as error:
            raise DataError(f"Labels must be text or numbers ({error}).") from error
        if (missing := codes < 0).any():
            codes[missing] = len(spellings)
            spellings.append("")
        codes += len(forms)
        stops = np.cumsum([len(runs[k]) for k in members])[:-1]
        coded.update(zip(members, np.split(codes, stops), strict=True))
        forms += spellings if kind == "i" else map(canonical, spellings)
    index = as_index(forms)
    # Numbers are put in order now, so that the edges need not be sorted twice.
    merged, labels = pd.factorize(index.to_numpy(), sort=index.dtype.kind == "i")
    merged = merged.astype(np.int32)
    return [merged[coded[k]] for k in range(len(runs))], pd.Index(labels, dtype=labels.dtype)


def natural_key(text: str) -> list:
    """Sorts round2 before round10."""
    parts = re.split(r"([0-9]{1,30})", text.casefold())
    return [[int(part) if k % 2 else part for k, part in enumerate(parts)], text]


def match_columns(rows: pd.Index, header: list) -> NDArray[np.intp] | None:
    """For each row label, the position of its column, if the two are the same set.

    R rewrites column names when it reads a table, and leaves the row names as they are; other
    programs change their case.
    """
    columns = as_index([canonical(name) for name in header])
    if len(columns) != len(rows) or not columns.is_unique:
        return None
    order = columns.get_indexer(rows)
    for of_row, of_column in ((r_name, str), (str.casefold, str.casefold)):
        if (order < 0).any():
            left = as_index([of_row(str(label)) for label in rows])
            top = as_index([of_column(str(label)) for label in columns])
            order = top.get_indexer(left) if left.is_unique and top.is_unique else order
    return None if (order < 0).any() else order


_R_RESERVED = re.compile(
    r"if|else|repeat|while|function|for|in|next|break|TRUE|FALSE|NULL|Inf|NaN|NA"
    r"|NA_(integer|real|character|complex)_"
)


def r_name(label: str) -> str:
    """What R's make.names makes of a label."""
    if not re.match(r"[^\W\d_]|\.(?![0-9])", label):
        label = "X" + label
    return re.sub(r"[^\w.]", ".", label) + "." * bool(_R_RESERVED.fullmatch(label))


def is_left_to_data(nodes: object) -> bool:
    """Whether a value of `nodes` takes the labels from the data, and so lists none itself."""
    return nodes is None or (isinstance(nodes, str) and nodes in ("union", "intersection"))
