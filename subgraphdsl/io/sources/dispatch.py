"""What kind of thing each input is, and which reader takes it."""

import os
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from subgraphdsl.core.arguments import option
from subgraphdsl.core.errors import DataError
from subgraphdsl.io.formats.arrays import read_array
from subgraphdsl.io.formats.columnar import as_frame
from subgraphdsl.io.formats.parquet_parts import load_parts, note_parts, table_parts
from subgraphdsl.io.formats.registry import read_file
from subgraphdsl.io.messages import needs_option
from subgraphdsl.io.network import Network
from subgraphdsl.io.nodes.labels import natural_key
from subgraphdsl.io.notes import finish_input, was_used
from subgraphdsl.io.options import Options
from subgraphdsl.io.sources.files import expand, load
from subgraphdsl.io.sources.frames import read_frame, read_rows
from subgraphdsl.io.sources.graphs import is_igraph, is_networkx, read_igraph, read_networkx
from subgraphdsl.io.sources.reread import unwrap
from subgraphdsl.networks.limits import MAX_REPLICATES, check_replicates
from subgraphdsl.networks.replicates import Replicates


def gather(data: Any, options: Options) -> list[Network]:
    inputs = list(_inputs(data, options))
    if not inputs:
        raise DataError("No networks were given. Pass one or more replicates.")
    check_replicates(len(inputs), "The data")
    _check_repeats([item for _, item in inputs])
    note_parts([item for _, item in inputs if isinstance(item, Path)])
    filenames = Counter(item.name for _, item in inputs if isinstance(item, Path))
    networks: list[Network] = []
    for key, item in inputs:
        name = key or _own_name(item, filenames)
        where = name or f"replicate {len(networks) + 1}"
        found = _read(item, where, options, name is not None)
        finish_input(where)
        if len(inputs) == 1 and len(found) > 1 and key is None:
            prefix = f"{name or 'replicate 1'}: "
            found = [replace(each, name=each.name.removeprefix(prefix)) for each in found]
        networks += found
        check_replicates(len(networks), "The data")
    if not networks:
        raise DataError("The data hold no replicates. Pass one or more.")
    _check_options(networks, options)
    return networks


def _inputs(data: Any, options: Options) -> Iterator[tuple[str | None, Any]]:
    """Each input with the name that the user gave it, and with each file on its own."""
    items: Iterable[tuple[str | None, Any]]
    is_dict = isinstance(data, Mapping) and not sparse.issparse(data)  # a DOK matrix is a dict
    if is_dict or _is_series_of_inputs(data):
        items = ((str(key), item) for key, item in data.items())
    elif _is_collection(data):
        listed = list(data if hasattr(data, "__len__") else islice(data, MAX_REPLICATES + 1))
        if all(isinstance(item, os.PathLike) for item in listed) and not hasattr(data, "index"):
            listed.sort(key=lambda path: natural_key(str(path)))  # as from Path.glob, in no order
        items = [(None, listed)] if _is_rows(listed) else [(None, item) for item in listed]
    else:
        items = [(None, data)]
    for key, item in items:
        if isinstance(item, os.PathLike) or (isinstance(item, str) and item != "-"):
            paths = expand(item, options, lambda path: path.is_file() or bool(table_parts(path)))
            for path in paths:
                yield (f"{key}: {path.name}" if key and len(paths) > 1 else key), path
        else:
            yield key, item


def _is_series_of_inputs(data: Any) -> bool:
    """Paths have a type of their own from pandas 3 on."""
    if not isinstance(data, pd.Series):
        return False
    return data.dtype == object or (data.dtype.kind in "OU" and data.index.nlevels == 1)


def _is_collection(data: Any) -> bool:
    if isinstance(data, np.ndarray | pd.Index | pd.api.extensions.ExtensionArray):
        return data.dtype.kind in "OUT" and data.ndim == 1
    is_table = hasattr(data, "shape") or hasattr(data, "__arrow_c_stream__")
    is_one = isinstance(data, str | bytes | Replicates) or is_table
    return isinstance(data, Iterable) and not (is_one or hasattr(data, "read") or is_networkx(data))


def _is_rows(items: Any) -> bool:
    """Whether a list is one table, as [[0, 1], [1, 0]] is, and not a list of networks."""
    if not isinstance(items, list | tuple) or not items:
        return False
    first = items[0]
    if isinstance(first, np.ndarray):
        return first.ndim == 1 and first.dtype.names is None
    return isinstance(first, list | tuple) and len(first) > 0 and np.isscalar(first[0])


def _check_repeats(items: list) -> None:
    seen: dict[object, Any] = {}
    for item in items:
        if isinstance(item, Path):
            status = item.stat()
            identity: object = (status.st_dev, status.st_ino) if status.st_ino else item.resolve()
        elif isinstance(item, str):
            identity = item = "standard input"
        else:
            continue
        if identity in seen:
            also = "" if seen[identity] == item else f", also as {seen[identity]}"
            raise DataError(
                f"The same file is given twice: {item}{also}. Replicates must be independent "
                "measurements, so give each one once."
            )
        seen[identity] = item


def _own_name(item: Any, filenames: Counter) -> str | None:
    if isinstance(item, Path):
        name = item.name if filenames[item.name] == 1 else str(item)
        return os.fsencode(name).decode(errors="replace")
    if isinstance(item, str):
        return "standard input"
    filename = getattr(item, "name", None) if hasattr(item, "read") else None
    return os.path.basename(filename) if isinstance(filename, str) else None


def _read(item: Any, name: str, options: Options, is_named: bool) -> list[Network]:
    if isinstance(item, np.ndarray) or sparse.issparse(item):
        found = read_array(item, name, options, usual_axis=0)
        if is_named and item.ndim == 3:
            return [replace(each, name=f"{name}: {each.name}") for each in found]
        return found
    if isinstance(item, Replicates):
        return unwrap(item, name if is_named else None, options)
    if isinstance(item, pd.Series) and item.index.nlevels > 1:  # as from stack() or size()
        item = item.to_frame("weight")
    if (frame := as_frame(item)) is not None:
        return read_frame(frame, name, options)
    if is_networkx(item):
        return read_networkx(item, name, options)
    if is_igraph(item):
        return read_igraph(item, name, options)
    if isinstance(item, Path) and item.is_dir():
        found = read_frame(load_parts(item, name), name, options)
        return [replace(network, from_file=True) for network in found]
    if isinstance(item, Path | str) or hasattr(item, "read"):
        found = read_file(load(item, name), name, str(getattr(item, "name", "")), options)
        return [replace(network, from_file=True) for network in found]
    if _is_rows(item):
        return _read_lists(item, name, options)
    if hasattr(item, "__array__") and np.ndim(item) > 1:
        return _read(np.asarray(item), name, options, is_named)
    raise DataError(
        f"{name} is of type {type(item).__name__}, which is not a network. Pass a path, an array, "
        "a sparse matrix, a DataFrame or a graph, or a list or dict of them."
    )


def _read_lists(rows: Any, name: str, options: Options) -> list[Network]:
    if not all(isinstance(row, list | tuple | np.ndarray) for row in rows):
        raise DataError(f"{name} mixes rows with other things. Pass a list of networks.")
    is_square = all(len(row) == len(rows) for row in rows)
    if (
        is_square
        and not isinstance(rows[0], tuple)
        and all(np.isscalar(x) for r in rows for x in r)
    ):
        array = np.array(rows)
        if array.dtype.kind in "biuf":
            return read_array(array, name, options)
    return read_rows(rows, name, options)


def _check_options(networks: list[Network], options: Options) -> None:
    """An option that did nothing means that the data are not what the user thinks."""
    others = [name for name in ("select", "aggregate") if getattr(options, name) is not None]
    wanted = [*options.columns(), *others]
    for name in wanted:
        if not was_used(name) and any(len(network.keys) for network in networks):
            what = (
                "a workbook or a .mat, .npz, Pajek or DL file"
                if name == "select"
                else "an edge list"
            )
            raise needs_option(
                f"{option(name + '=')} is for {what}, but no input was read as one. Leave it out"
                + ("." if name == "select" else f", or give {option('layout', 'edges')}.")
            )
