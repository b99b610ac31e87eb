"""Matrix Market files."""

import io
import re

import numpy as np
from scipy import sparse

from subgraphdsl.core.errors import DataError
from subgraphdsl.io.formats.common import if_cut_short
from subgraphdsl.io.messages import count
from subgraphdsl.io.network import Network
from subgraphdsl.io.notes import inform, warn
from subgraphdsl.io.options import Options
from subgraphdsl.io.sources.files import parsing
from subgraphdsl.io.sources.matrices import dense_network, sparse_network
from subgraphdsl.networks.limits import check_cells, check_nodes

_BANNER = re.compile(
    rb"\s*%%?matrixmarket\s+matrix\s+(?P<form>coordinate|array)\s+"
    rb"(?P<field>real|double|(?:unsigned-)?integer|pattern)\s+(?P<shape>general|symmetric)\s*?\n"
    rb"(?P<comments>(?:[ \t]*+(?:%[^\n]*+)?\n)*+)",
    re.IGNORECASE,
)
_SIZES = re.compile(rb"[ \t]*(\d{1,30})[ \t]+(\d{1,30})(?:[ \t]+(\d{1,30}))?[ \t]*(?:\n|$)")


def read_market(data: bytes, name: str, options: Options) -> list[Network]:
    """SciPy's reader is not used: it drops a value that the header does not announce."""
    banner = _BANNER.match(data)
    if banner is None:
        raise DataError(
            f"{name} lacks the header of a real, general or symmetric Matrix Market file, such "
            "as '%%MatrixMarket matrix coordinate pattern symmetric' and a line of sizes. Add it."
        )
    is_dense = banner["form"].lower() == b"array"
    symmetric = banner["shape"].lower() == b"symmetric"
    sizes, body = _sizes(banner, is_dense, name)
    n, n_columns = int(sizes[1]), int(sizes[2])
    check_nodes(max(n, n_columns), name)
    if symmetric and n != n_columns:
        raise DataError(f"{name}: a symmetric matrix must be square, not {n:,} by {n_columns:,}.")
    n_entries = int(sizes[3] or (n * (n + 1) // 2 if symmetric else n * n_columns))
    check_cells(n_entries, name)
    width = 1 if is_dense else 3 - (banner["field"].lower() == b"pattern")
    entries = np.empty((0, width))
    if re.search(rb"(?m)^[ \t]*[^%\s]", body):
        with parsing(name, "Matrix Market"):
            entries = np.loadtxt(io.BytesIO(body), comments="%", ndmin=2, encoding="utf-8")
    if entries.shape != (n_entries, width):
        cut_short = if_cut_short(data) if len(entries) < n_entries else ""
        raise DataError(
            f"{name}: its header is wrong, or its lines are. It announces {n_entries:,} lines of "
            f"{width} numbers, but there are {len(entries):,} of {entries.shape[1]}.{cut_short} "
            "Save it again."
        )
    if is_dense:
        return [dense_network(_dense(entries[:, 0], n, n_columns, symmetric), name, options)]
    matrix = _sparse(entries, (n, n_columns), symmetric, name)
    return [sparse_network(matrix, name, options)]


def _sizes(banner: re.Match[bytes], is_dense: bool, name: str) -> tuple[re.Match[bytes], bytes]:
    """The line of sizes, and the lines under it."""
    body = banner.string[banner.end() :]
    stated = _SIZES.match(body)
    # Some collections comment that line out, so that the rest reads as an edge list.
    hidden = _SIZES.match(banner["comments"].strip().rpartition(b"\n")[2].lstrip(b"% \t"))
    if hidden and hidden[3] and not is_dense:
        n_lines = len(re.findall(rb"(?m)^[ \t]*[^%\s]", body))
        # A first entry can look like a line of sizes, but is seldom on the diagonal.
        is_stated = stated and stated[1] == stated[2] and int(stated[3] or -1) == n_lines - 1
        if int(hidden[3]) == n_lines and not is_stated:
            inform("its line of sizes is commented out, and was read there.", name)
            return hidden, body
    if stated is None or is_dense == bool(stated[3]):
        wanted = "rows and columns" if is_dense else "rows, columns and entries"
        raise DataError(f"{name} lacks the line of sizes, with its numbers of {wanted}. Add it.")
    return stated, body[stated.end() :]


def _dense(values: np.ndarray, n: int, n_columns: int, symmetric: bool) -> np.ndarray:
    """The values run down each column, from the diagonal if the matrix is symmetric."""
    if not symmetric:
        return values.reshape((n, n_columns), order="F")
    square, upper = np.empty((n, n)), np.triu_indices(n)
    square[upper] = square.T[upper] = values
    return square


def _sparse(
    entries: np.ndarray, shape: tuple[int, int], symmetric: bool, name: str
) -> sparse.csr_array:
    ends = entries[:, :2]
    if not ((ends >= 1) & (ends <= shape) & (ends == np.floor(ends))).all():
        columns = "" if shape[0] == shape[1] else f", and to {shape[1]:,}"
        raise DataError(
            f"{name}: rows and columns must be numbered from 1 to {shape[0]:,}{columns}. "
            "Correct them."
        )
    is_weighted = entries.shape[1] == 3
    values = entries[:, 2] if is_weighted else np.ones(len(entries), dtype=bool)
    matrix = sparse.csr_array((values, tuple((ends - 1).astype(np.int32).T)), shape)
    if is_weighted and matrix.nnz < len(entries):
        warn(
            f"{count(len(entries) - matrix.nnz, 'line')} repeated a cell, whose values were added "
            "up, as in SciPy. In an edge list, each would stand alone.",
            name,
        )
    return _mirrored(matrix.tocoo()) if symmetric else matrix


def _mirrored(half: sparse.coo_array) -> sparse.csr_array:
    """A cell that a symmetric file lists on both sides is not doubled."""
    rows, columns, n = half.row.astype(np.int64), half.col.astype(np.int64), half.shape[0]
    alone = ~np.isin(columns * n + rows, rows * n + columns)
    ends = np.r_[half.row, half.col[alone]], np.r_[half.col, half.row[alone]]
    return sparse.csr_array((np.r_[half.data, half.data[alone]], ends), half.shape)
