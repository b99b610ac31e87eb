"""What the index and the names of a DataFrame mean."""

import numpy as np
import pandas as pd

from subgraphdsl.io.guesses.layout import WIDEST_LIST
from subgraphdsl.io.guesses.names import usual_ends
from subgraphdsl.io.options import Options
from subgraphdsl.io.tables.cells import is_binary, is_counter, text


def index_is_data(frame: pd.DataFrame) -> bool:
    index = frame.index
    is_meant = index.nlevels > 1 or index.name is not None or not _is_edge_index(frame)
    return is_meant and not is_default(index) and not set(index.names) & set(frame.columns)


def may_start_with_header(names: list[str]) -> bool:
    """Under numbered columns the first row is data, unless it is a header read with header=None."""
    return bool(usual_ends(names)) or not names[0]


def is_default(index: pd.Index) -> bool:
    is_whole = index.dtype.kind in "iu" and index.name is None
    return not len(index) or (is_whole and is_counter(index.to_numpy(), (0,)))


def _is_edge_index(frame: pd.DataFrame) -> bool:
    """Whether the index is left over from selecting rows."""
    return frame.index.dtype.kind in "iu" and not frame.index.isin(frame.columns).all()


def is_plain_matrix(frame: pd.DataFrame, options: Options) -> bool:
    """A square of numbers, which needs no parsing by column."""
    n = len(frame)
    if n != frame.shape[1] or options.layout == "edges":
        return False
    if not all(_is_numeric(dtype) for dtype in set(frame.dtypes)):
        return False
    if frame.index.nlevels > 1 or frame.columns.nlevels > 1:
        return frame.index.equals(frame.columns)
    if is_default(frame.index):
        return n > 4 and not options.columns()
    return bool(frame.index.isin(frame.columns).all()) and not options.columns()


def is_plain_rectangle(frame: pd.DataFrame, options: Options) -> bool:
    """Numbers alone, whose first column cannot be the labels of the rows."""
    if options.layout == "edges" or options.columns() or frame.index.nlevels > 1:
        return False
    if not all(dtype.kind in "biuf" for dtype in set(frame.dtypes)):
        return False
    if is_default(frame.index):
        return is_default(frame.columns)
    if options.layout == "matrix" or not _is_edge_index(frame):
        return True
    is_wide = frame.shape[1] > WIDEST_LIST and not usual_ends(list(map(text, frame.columns)))
    return is_wide or is_binary(frame.iloc[:, :2].to_numpy(dtype=float, na_value=np.nan))


def _is_numeric(dtype: object) -> bool:
    return isinstance(dtype, np.dtype | pd.SparseDtype) and dtype.kind in "biuf"
