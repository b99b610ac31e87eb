"""Tables with typed columns, as DataFrames: Polars, Arrow, Parquet, Feather, SPSS and Stata."""

import re
import warnings
from collections.abc import Callable
from typing import Any, NamedTuple

import pandas as pd

from subgraphdsl.core.extras import require
from subgraphdsl.io.formats.statistical import load_spss, load_stata
from subgraphdsl.io.options import Options
from subgraphdsl.io.sources.files import parsing
from subgraphdsl.io.tables.cells import objects
from subgraphdsl.networks.limits import check_bytes, check_cells, check_columns


def as_frame(item: Any) -> pd.DataFrame | None:
    """A table of any library as a pandas one; None if the item is no table."""
    if isinstance(item, pd.DataFrame):
        return item
    if hasattr(type(item), "collect_schema") and hasattr(type(item), "collect"):  # a lazy table
        item = item.collect()
    if hasattr(type(item), "get_columns"):  # Polars, whose to_pandas would need pyarrow
        return pd.DataFrame({column.name: _polars_cells(column) for column in item.get_columns()})
    if hasattr(type(item), "column_names") and hasattr(type(item), "to_pandas"):  # Arrow
        return _arrow_frame(item)
    if hasattr(type(item), "__arrow_c_stream__") and len(getattr(item, "shape", (0, 0))) == 2:
        pyarrow = require("pyarrow", extra="parquet", purpose="Reading an Arrow stream")
        if not isinstance(item, pyarrow.ChunkedArray):
            return _arrow_frame(pyarrow.table(item))
    return None


def _polars_cells(column: Any) -> Any:
    """Integers with gaps must not become floats, which would change long ids."""
    kind = str(column.dtype.base_type())
    is_plain = kind in ("String", "Boolean", "Date", "Datetime") or column.dtype.is_float()
    if is_plain or (column.dtype.is_integer() and "128" not in kind and not column.null_count()):
        return column.to_numpy()
    try:
        return objects(column.to_list())
    except (ValueError, OverflowError):  # such as a date that Python cannot hold
        return objects(column.to_physical().to_list())


def _arrow_frame(table: Any) -> pd.DataFrame:
    try:
        frame = table.to_pandas(integer_object_nulls=True)
    except (ValueError, OverflowError):  # such as a time that Python cannot hold
        for k, field in enumerate(table.schema):
            if str(field.type).startswith(("time", "date")):
                table = table.set_column(k, field.name, table.column(k).cast("string"))
        frame = table.to_pandas(integer_object_nulls=True)
    return frame.rename_axis(None) if frame.index.name == "__null_dask_index__" else frame


def _load_parquet(data: bytes, name: str, options: Options) -> pd.DataFrame:
    """With the index that pandas saved in it."""
    pyarrow = require("pyarrow", extra="parquet", purpose=f"Reading {name}")
    parquet = require("pyarrow.parquet", extra="parquet", purpose=f"Reading {name}")
    with parsing(name, "a Parquet file"):
        file = parquet.ParquetFile(pyarrow.BufferReader(data))
        stated = file.metadata
        check_columns(stated.num_columns, name)
        check_cells(stated.num_rows * stated.num_columns, name)
        groups = map(stated.row_group, range(stated.num_row_groups))
        check_bytes(sum(group.total_byte_size for group in groups), name)
        return _arrow_frame(file.read())


def _load_feather(data: bytes, name: str, options: Options) -> pd.DataFrame:
    pyarrow = require("pyarrow", extra="parquet", purpose=f"Reading {name}")
    if data.startswith(b"FEA1"):  # version 1 is never compressed, and pyarrow warns of its age
        feather = require("pyarrow.feather", extra="parquet", purpose=f"Reading {name}")
        with parsing(name, "a Feather 1 file"), warnings.catch_warnings(action="ignore"):
            return _arrow_frame(feather.read_table(pyarrow.BufferReader(data)))
    with parsing(name, "a Feather file"):
        reader = pyarrow.ipc.open_file(pyarrow.BufferReader(data))
        batches, size = [], 0
        for k in range(reader.num_record_batches):
            batches.append(reader.get_batch(k))
            check_bytes(size := size + batches[-1].nbytes, name)
        return _arrow_frame(pyarrow.Table.from_batches(batches, reader.schema))


class TableFormat(NamedTuple):
    load: Callable[[bytes, str, Options], pd.DataFrame]
    start: bytes  # a regular expression for how its files start
    suffixes: tuple[str, ...]


TABLE_FORMATS = {
    "parquet": TableFormat(_load_parquet, rb"PAR1[\x15\0]", (".parquet",)),
    "feather": TableFormat(_load_feather, rb"ARROW1\0|FEA1\0\0\0\0", ()),
    "spss": TableFormat(load_spss, rb"\$FL[23]", ()),
    "stata": TableFormat(load_stata, rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01\0", ()),
}


def is_columnar(data: bytes) -> bool:
    return any(re.match(each.start, data) for each in TABLE_FORMATS.values())


def load_columnar(data: bytes, name: str) -> pd.DataFrame:
    """The table in a file of any of these formats, where it is not the network."""
    found = (each for each in TABLE_FORMATS.values() if re.match(each.start, data))
    return next(found, TABLE_FORMATS["parquet"]).load(data, name, Options())
