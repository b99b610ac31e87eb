"""NumPy's files, and the choice of networks among a file's named arrays."""

import io
import math
import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.lib import format as npy
from scipy import sparse

from subgraphdsl.core.arguments import option
from subgraphdsl.core.errors import DataError
from subgraphdsl.io.formats.common import note_all_read, selection
from subgraphdsl.io.guesses.axis import replicates_axis
from subgraphdsl.io.guesses.names import NODE
from subgraphdsl.io.messages import needs_option, some
from subgraphdsl.io.network import Network
from subgraphdsl.io.nodes.labels import natural_key, node_index
from subgraphdsl.io.notes import inform
from subgraphdsl.io.options import Options
from subgraphdsl.io.sources.files import open_archive, parsing
from subgraphdsl.io.sources.frames import read_rows
from subgraphdsl.io.sources.matrices import dense_network, sparse_network, unstack
from subgraphdsl.io.tables.cells import fold
from subgraphdsl.networks.limits import check_bytes, check_nodes, check_replicates

Labels = tuple[pd.Index | None, pd.Index | None]  # the second are the columns', if bipartite
_FEW_CELLS = 2**24
_SIDE_NAMES = [re.compile(rf"{side}(s|labels|names|ids)") for side in ("row", "col(umn)?")]


def read_array(
    array: Any,
    name: str,
    options: Options,
    labels: Labels = (None, None),
    usual_axis: int | None = None,
) -> list[Network]:
    """A matrix, a stack of them, or rows of edges."""
    if sparse.issparse(array) and array.ndim == 3:
        slices = _unstack_sparse(array, name, options, usual_axis)
    elif sparse.issparse(array):
        return [sparse_network(array, name, options, *labels)]
    elif options.layout == "edges" or array.dtype.names or options.columns().keys() - {"weight"}:
        return read_rows(array, name, options)
    elif array.ndim == 3:
        slices = list(unstack(array, name, options, usual=usual_axis))
    elif array.dtype.kind in "OSU" and array.ndim == 2:
        return read_rows(array, name, options)
    else:
        return [dense_network(array, name, options, *labels)]
    prefix = f"{name}: " if usual_axis is None else ""
    return [
        network
        for r, matrix in enumerate(slices)
        for network in read_array(matrix, f"{prefix}replicate {r + 1}", options, labels)
    ]


def _unstack_sparse(stack: Any, name: str, options: Options, usual: int | None) -> list:
    """Along the axis that a dense stack would be taken along."""
    shape = stack.shape
    axes = [axis for axis in range(3) if len(set(np.delete(shape, axis))) == 1]
    if options.bipartite:
        axis = replicates_axis(shape, name, options, usual) % 3
    elif options.axis is not None:
        axis = options.axis % 3
    elif len(axes) == 1:
        axis = axes[0]
    elif math.prod(shape) <= _FEW_CELLS:  # the values may tell
        return list(map(sparse.coo_array, unstack(stack.toarray(), name, options, usual=usual)))
    else:
        axis = 0
        text = f"the replicates were taken along axis 0. For another, give {option('axis=')}."
        inform(text, name)
    check_replicates(shape[axis], name)
    ends, sides = np.delete(stack.coords, axis, 0), tuple(np.delete(shape, axis))
    chosen = (stack.coords[axis] == r for r in range(shape[axis]))
    return [sparse.coo_array((stack.data[own], tuple(ends[:, own])), sides) for own in chosen]


def read_npy(data: bytes, name: str, options: Options) -> list[Network]:
    return read_array(_load(data, name), name, options)


def _load(data: bytes, name: str) -> np.ndarray:
    with parsing(name, "a NumPy array"):
        stream = io.BytesIO(data)
        is_first = npy.read_magic(stream) == (1, 0)
        read_header = npy.read_array_header_1_0 if is_first else npy.read_array_header_2_0
        shape, fortran, dtype = read_header(stream)
        if dtype.hasobject:
            raise DataError(
                f"{name} holds pickled objects, which are never loaded since they can run code. "
                "Save arrays of numbers or text, or use scipy.sparse.save_npz."
            )
        check_bytes(math.prod(shape) * max(dtype.itemsize, 1), name)
        array = np.frombuffer(data, dtype, math.prod(shape), stream.tell())
        if stream.tell() + array.nbytes < len(data):
            raise DataError(f"{name} holds more than one array. Save them with numpy.savez.")
        return array.reshape(shape, order="F" if fortran else "C")


def read_npz(data: bytes, name: str, options: Options) -> list[Network]:
    archive = open_archive(data, name)
    members = {member.removesuffix(".npy"): member for member in archive.namelist()}
    check_replicates(len(members), name)

    def load(key: str) -> np.ndarray:
        with parsing(name, "an .npz archive"):
            return _load(archive.read(members[key]), f"{name}: {key}")

    if {"format", "shape", "data"} <= members.keys():
        arrays = {key: load(key) for key in members}  # which refuses pickles and false sizes
        with parsing(name, "a sparse matrix"):
            check_nodes(int(arrays["shape"].max()), name)
            matrix = checked(sparse.load_npz(io.BytesIO(data)))
        return read_array(matrix, name, options)
    wanted = selection(members, name, options)
    keys = [key for key in members if wanted is None or key in wanted or _may_label(key)]
    return read_variables({key: load(key) for key in keys}, wanted, name, options)


def checked(matrix: Any) -> Any:
    """SciPy's compiled routines trust a matrix's indices."""
    if hasattr(matrix, "check_format"):
        try:
            matrix.check_format(full_check=True)
        except ValueError as error:
            raise ValueError(f"it is damaged: {error}") from error
    return matrix


def read_variables(
    variables: Mapping[str, Any], wanted: list[str] | None, name: str, options: Options
) -> list[Network]:
    """A variable is an array, or a list of them."""
    keys = wanted or _choose(variables, name, options)
    networks, used = [], set(keys)
    for key in keys:
        value = variables[key]
        where = name if len(keys) == 1 else f"{name}: {key}"
        arrays = value if isinstance(value, list) else [value]
        check_replicates(len(arrays), where)
        for r, array in enumerate(arrays):
            sources = _label_variables(variables, array, keys, options)
            used.update(source for source in sources if source)
            rows, columns = (_labels(variables, source, name) for source in sources)
            part = f"{where}: replicate {r + 1}" if isinstance(value, list) else where
            networks += read_array(array, part, options, (rows, columns))
    if wanted is None and (skipped := [key for key in variables if key not in used]):
        inform(f"skipped the variables {some(skipped)}.", name)
    return networks


def _choose(variables: Mapping[str, Any], name: str, options: Options) -> list[str]:
    keys = [key for key, value in variables.items() if _is_network(value, options)]
    keys.sort(key=natural_key)
    if not keys:
        raise needs_option(
            f"{name} holds no square matrix, and no stack of them, among its variables "
            f"({some(variables) or 'none'}). If one lists edges, give {option('layout', 'edges')}; "
            f"if its rows and columns are different nodes, give {option('bipartite', True)}."
        )
    if len({re.sub("[0-9]+", "", key) for key in keys}) > 1:
        shapes = {getattr(variables[key], "shape", key) for key in keys}
        if options.layout != "edges" and len(shapes) > 1:
            raise needs_option(
                f"{name} holds several arrays that could be the networks: {some(keys)}. "
                f"Choose with {option('select', keys[0])}."
            )
        note_all_read(keys, name)
    return keys


def _is_network(value: Any, options: Options) -> bool:
    if isinstance(value, list):
        return bool(value) and all(_is_network(each, options) for each in value)
    shape = value.shape
    if options.layout == "edges":
        return len(shape) == 2 and shape[1] > 1
    is_rectangle = len(shape) in (2, 3) and sorted(shape)[-2] > 1
    return value.dtype.kind in "biufc" and (is_rectangle if options.bipartite else _side(shape) > 1)


def _side(shape: tuple[int, ...]) -> int:
    """The number of nodes of a matrix or a stack with this shape; 0 if it is neither."""
    return sorted(shape)[1] if len(shape) in (2, 3) and len(set(shape)) < len(shape) else 0


def _names_nodes(key: str) -> bool:
    return fold(key).removeprefix("node").removeprefix("gene").removeprefix("roi") in NODE | {"s"}


def _may_label(key: str) -> bool:
    return _names_nodes(key) or any(names.fullmatch(fold(key)) for names in _SIDE_NAMES)


def _label_variables(
    variables: Mapping[str, Any], array: Any, networks: list[str], options: Options
) -> list[str | None]:
    """Those that label the nodes or, if bipartite, the rows and the columns."""
    if not options.bipartite:
        return [_label_variable(variables, array, networks), None]
    vectors = {
        fold(key.rpartition(".")[2]): key
        for key, value in variables.items()
        if key not in networks and isinstance(value, np.ndarray)
    }
    return [next(map(vectors.get, filter(names.fullmatch, vectors)), None) for names in _SIDE_NAMES]


def _labels(variables: Mapping[str, Any], source: str | None, name: str) -> pd.Index | None:
    if source is None:
        return None
    inform(f"the labels were taken from {source!r}.", name)
    return node_index(variables[source].ravel().tolist(), f"{name}: {source}")


def _label_variable(variables: Mapping[str, Any], array: Any, networks: list[str]) -> str | None:
    n = _side(array.shape)
    found = [
        key
        for key, value in variables.items()
        if key not in networks and isinstance(value, np.ndarray) and n > 1
        if value.size == n == max(value.shape) and _names_nodes(key.rpartition(".")[2])
        # Numbers called labels are often classes of nodes.
        if value.dtype.kind in "OSU" or len(set(value.ravel().tolist())) == n
    ]
    return found[0] if found else None
