"""MATLAB's .mat files, up to version 7."""

import io
import math
import struct
import warnings
import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np
import scipy
from scipy import sparse

from subgraphdsl.io.formats.arrays import checked, read_variables
from subgraphdsl.io.formats.common import selection
from subgraphdsl.io.network import Network
from subgraphdsl.io.options import Options
from subgraphdsl.io.sources.files import parsing
from subgraphdsl.io.tables.cells import objects
from subgraphdsl.networks.limits import check_bytes, check_nodes

_ARRAY, _COMPRESSED = 14, 15
_PLAIN = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}  # the types of numbers and of text
_CELL, _STRUCT, _CHAR, _SPARSE, _LAST_NUMERIC = 1, 2, 4, 5, 15  # classes of array
_COMPLEX = 0x800
Element = tuple[int, memoryview]


def read_matlab(data: bytes, name: str, options: Options) -> list[Network]:
    with parsing(name, "a MATLAB file"), warnings.catch_warnings(action="ignore"):
        if data.startswith(b"MATLAB 5"):
            _check_variables(data, name)
        else:  # version 4
            for _, shape, kind in scipy.io.whosmat(io.BytesIO(data)):
                check_nodes(max(shape), name)
                check_bytes(0 if kind == "sparse" else math.prod(map(int, shape)), name)
        contents = scipy.io.loadmat(io.BytesIO(data))
        variables = {
            key: value
            for variable, content in contents.items()
            if not variable.startswith("__")
            for key, value in _flatten(variable, content)
        }
    return read_variables(variables, selection(variables, name, options), name, options)


def _check_variables(data: bytes, name: str) -> None:
    """SciPy allocates whatever a file announces, and crashes on an element of the wrong type."""
    order = "<" if data[126:128] == b"IM" else ">"
    total = 0
    for kind, content in _elements(memoryview(data)[128:], order):
        found = [(kind, content)]
        if kind == _COMPRESSED:
            start = zlib.decompressobj().decompress(content[:4096], 8)
            size = struct.unpack(f"{order}II", start)[1]
            check_bytes(total := total + size, name)
            unpacked = zlib.decompressobj().decompress(content, size + 8)
            found = list(_elements(memoryview(unpacked), order))
        for element in found:
            _check_array(element, order, name)


def _elements(data: memoryview, order: str) -> Iterator[Element]:
    position = 0
    while position < len(data):
        kind, size = struct.unpack_from(f"{order}II", data, position)
        start, step = position + 8, 8 + size + (-size % 8) * (kind != _COMPRESSED)
        if kind >> 16:  # a small element shares its eight bytes with its tag
            kind, size, start, step = kind & 0xFFFF, kind >> 16, position + 4, 8
        if start + size > len(data):
            raise ValueError("it is truncated: an element runs past the end")
        yield kind, data[start : start + size]
        position += step


def _check_array(element: Element, order: str, name: str) -> None:
    kind, content = element
    if kind != _ARRAY:
        raise ValueError(f"it is damaged: an element has the type {kind}")
    if not (parts := list(_elements(content, order))):
        return
    flags = struct.unpack_from(f"{order}I", parts[0][1])[0]
    category, inner = flags & 0xFF, [part for part in parts if part[0] not in _PLAIN]
    if _CHAR <= category <= _LAST_NUMERIC:
        n_parts = (6 if category == _SPARSE else 4) + bool(flags & _COMPLEX)
        if inner or len(parts) != n_parts:
            raise ValueError("it is damaged: an array lacks some of its parts")
    if category <= _LAST_NUMERIC:
        shape = np.frombuffer(parts[1][1], f"{order}i4").tolist()
        if category == _SPARSE:
            check_nodes(max(shape), name)
        else:
            check_bytes(math.prod(shape) * (8 if category in (_CELL, _STRUCT) else 1), name)
    for part in inner:
        _check_array(part, order, name)


def _flatten(key: str, value: Any) -> Iterator[tuple[str, Any]]:
    """A struct gives its fields, as data.A; a cell array gives a list of matrices, or labels."""
    if sparse.issparse(value):
        yield key, checked(value)
    elif not isinstance(value, np.ndarray):
        return
    elif value.dtype.names:
        for field in value.dtype.names:
            cells = value[field].ravel(order="F")
            yield from _flatten(f"{key}.{field}", cells[0] if len(cells) == 1 else cells)
    elif value.dtype == object:
        cells = value.ravel(order="F")
        if all(isinstance(cell, np.ndarray) and cell.size == 1 for cell in cells):
            yield key, objects([cell.item() for cell in cells])
        else:
            yield (
                key,
                [checked(cell) if sparse.issparse(cell) else np.asarray(cell) for cell in cells],
            )
    else:
        yield key, value
