"""Polars and Arrow tables, and Parquet and Feather files, as DataFrames with their column names."""

import re
from typing import Any

import pandas as pd

from subgraphdsl.core.extras import require
from subgraphdsl.io.sources.files import parsing
from subgraphdsl.networks.limits import check_bytes, check_cells, check_columns

PARQUET, FEATHER = rb"PAR1[\x15\0]", rb"ARROW1\0"  # how their files start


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
    if column.dtype.is_integer() and column.null_count():
        return pd.Series(column.to_list(), dtype=object)
    return column.to_numpy()


def _arrow_frame(table: Any) -> pd.DataFrame:
    return table.to_pandas(integer_object_nulls=True)


def is_columnar(data: bytes) -> bool:
    return any(re.match(start, data) for start in (PARQUET, FEATHER))


def load_columnar(data: bytes, name: str) -> pd.DataFrame:
    """The table in a Parquet or Feather file, with the index that pandas saved in it."""
    pyarrow = require("pyarrow", extra="parquet", purpose=f"Reading {name}")
    if re.match(FEATHER, data):
        with parsing(name, "a Feather file"):
            reader = pyarrow.ipc.open_file(pyarrow.BufferReader(data))
            batches, size = [], 0
            for k in range(reader.num_record_batches):
                batches.append(reader.get_batch(k))
                check_bytes(size := size + batches[-1].nbytes, name)
            return _arrow_frame(pyarrow.Table.from_batches(batches, reader.schema))
    parquet = require("pyarrow.parquet", extra="parquet", purpose=f"Reading {name}")
    with parsing(name, "a Parquet file"):
        file = parquet.ParquetFile(pyarrow.BufferReader(data))
        stated = file.metadata
        check_columns(stated.num_columns, name)
        check_cells(stated.num_rows * stated.num_columns, name)
        groups = map(stated.row_group, range(stated.num_row_groups))
        check_bytes(sum(group.total_byte_size for group in groups), name)
        return _arrow_frame(file.read())
