"""A folder of Parquet files that are parts of one table, as Spark, Dask and Arrow write it."""

import re
from collections.abc import Sequence
from pathlib import Path
from urllib.parse import unquote

import pandas as pd

from subgraphdsl.core.errors import DataError
from subgraphdsl.io.formats.columnar import load_columnar
from subgraphdsl.io.messages import count, show, some
from subgraphdsl.io.nodes.labels import natural_key
from subgraphdsl.io.notes import inform, warn
from subgraphdsl.io.sources.files import load
from subgraphdsl.networks.limits import check_cells

# The names that programs give to parts, and those that people might give to replicates too.
_SURE = re.compile(r"(part[-.][0-9]+([-.].*)?|[0-9a-f]{32}(-[0-9]+)?|0{4}[0-9]{4})\.parquet")
_LIKELY = re.compile(
    r"(part|chunk|shard)\W?_?[0-9]+\b.*|data_[0-9]+\.parquet|.*[0-9]-of-[0-9].*", re.IGNORECASE
)
_MARKERS = ("_SUCCESS", "_metadata", "_common_metadata")
_NO_VALUE = "__HIVE_DEFAULT_PARTITION__"


def table_parts(folder: Path) -> list[Path]:
    """The parts of the table that a folder is; none if it is any other folder."""
    if not folder.is_dir():
        return []
    parts, pending = [], [folder]
    while pending:
        for path in pending.pop().glob("[!._]*"):
            if path.is_dir() and "=" in path.name and not path.is_symlink():
                pending.append(path)  # its name gives a column's value, as in day=3
            elif path.suffix == ".parquet" and path.is_file():
                parts.append(path)
            else:
                return []
    is_marked = any((folder / marker).exists() for marker in _MARKERS)
    if is_marked or all(path.parent != folder or _SURE.fullmatch(path.name) for path in parts):
        return sorted(parts, key=lambda path: natural_key(str(path)))
    return []


def load_parts(folder: Path, name: str) -> pd.DataFrame:
    frames: list[pd.DataFrame] = []
    n_cells = 0
    for path in table_parts(folder):
        where = f"{name}: {path.relative_to(folder)}"
        frame = load_columnar(load(path, where), where)
        for key, _, value in (x.partition("=") for x in path.relative_to(folder).parts[:-1]):
            frame[unquote(key)] = None if value == _NO_VALUE else unquote(value)
        if frames and set(frame.columns) != set(frames[0].columns):
            raise DataError(
                f"{where} has the columns {some(frame.columns)}, unlike the other parts of its "
                "table. Remove it, or give the files one by one if they are replicates."
            )
        check_cells(n_cells := n_cells + frame.size, name)
        frames.append(frame)
    inform(f"its {count(len(frames), 'file')} were read as parts of one table.", name)
    # An empty part may have other types, which would change those of the whole.
    table = pd.concat([frame for frame in frames if len(frame)] or frames[:1])
    is_numbered = table.index.name is None and table.index.dtype.kind in "iu"
    return table.reset_index(drop=True) if is_numbered else table


def note_parts(paths: Sequence[Path]) -> None:
    """For files that are read as replicates."""
    parts = [x for x in paths if _SURE.fullmatch(x.name) or _LIKELY.fullmatch(x.name)]
    if len({path.parent for path in parts}) < len(parts):
        warn(
            f"Files such as {show(parts[0].name)} are named like parts of one table, but were read "
            "as replicates. If they are replicates, rename them. If they are parts, join them or, "
            "for Parquet, give their folder with an empty file called _SUCCESS in it."
        )
