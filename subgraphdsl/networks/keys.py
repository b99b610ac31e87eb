"""Edges as keys: the pair (i, j) among n nodes is the integer i * n + j."""

from functools import partial
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from subgraphdsl.core.arrays import Bools, Ints
from subgraphdsl.core.threads import each, n_threads

Keys = NDArray[np.int64]
_MANY = 20_000
_BLOCK = 2**17


def distinct(keys: Keys) -> Keys:
    """Sorted, without repeats. This spoils its argument, and is faster than `np.unique`."""
    keys.sort()
    keep = np.ones(len(keys), dtype=bool)
    np.not_equal(keys[1:], keys[:-1], out=keep[1:])
    return keys if keep.all() else keys[keep]


def find(keys: Ints, wanted: Ints) -> tuple[Ints, Bools]:
    """Where each of `wanted` is in the rising `keys`, and whether it is there at all."""
    if not len(keys):
        return np.zeros_like(wanted), np.zeros(len(wanted), dtype=bool)
    at = np.minimum(np.searchsorted(keys, wanted), len(keys) - 1)
    return at, keys[at] == wanted


def ends(keys: Ints, n: int) -> tuple[NDArray, NDArray]:
    rows = keys // max(n, 1)
    return rows, keys - rows * n


def _ends(rows: NDArray, columns: NDArray, ordered: bool) -> tuple[NDArray, NDArray]:
    """An unordered pair has its smaller end first."""
    return (rows, columns) if ordered else (np.minimum(rows, columns), np.maximum(rows, columns))


def join(rows: NDArray, columns: NDArray, n: int, *, ordered: bool) -> Keys:
    """The keys of these pairs."""
    rows, columns = _ends(rows, columns, ordered)
    keys = np.multiply(rows, n, dtype=np.int64)
    keys += columns
    return keys


def sorted_keys(rows: NDArray, columns: NDArray, n: int, *, ordered: bool) -> Keys:
    """The keys of these pairs, sorted and without repeats."""
    if len(rows) < max(n, _MANY):
        return distinct(join(rows, columns, n, ordered=ordered))
    # Bands of rows with equal shares of the pairs, for the threads and to stay in the cache.
    n_bands, step = 2 * n_threads(), len(rows) // 1000
    sample = np.sort(_ends(rows[::step], columns[::step], ordered)[0])
    cuts = sample[len(sample) * np.arange(1, n_bands) // n_bands].tolist()
    bands = list(pairwise(sorted({0, *cuts, n})))
    return np.concatenate(each(partial(_sort_band, rows, columns, n, ordered), bands))


def _sort_band(
    rows: NDArray, columns: NDArray, n: int, ordered: bool, band: tuple[int, int]
) -> Keys:
    """SciPy sorts by counting rows, which takes linear time."""
    (first, stop), blocks = band, []
    for start in range(0, len(rows), _BLOCK):
        i, j = _ends(rows[start : start + _BLOCK], columns[start : start + _BLOCK], ordered)
        inside = np.flatnonzero((i >= first) & (i < stop))
        blocks.append((i[inside] - first, j[inside]))
    i, j = map(np.concatenate, zip(*blocks, strict=True))
    matrix = sparse.csr_array((np.ones(len(i), dtype=bool), (i, j)), shape=(stop - first, n))
    matrix.sum_duplicates()
    keys = join(matrix.tocoo(copy=False).row, matrix.indices, n, ordered=True)
    keys += first * n
    return keys


def halves(keys: Keys, n: int) -> tuple[Keys, Keys]:
    """Of sorted arcs, the pairs i < j that have i -> j, and those that have j -> i."""
    rows, columns = ends(keys, n)
    return keys[rows < columns], np.sort((columns * n + rows)[rows > columns])


def both_ways(keys: Keys, n: int) -> Keys:
    """The sorted arcs of undirected edges."""
    rows, columns = ends(keys, n)
    return np.sort(np.concatenate([keys, columns * n + rows]))
