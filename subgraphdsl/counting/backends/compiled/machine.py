"""Running an assembled program on blocks of rows: the arrays that the kernel reads and writes."""

from collections.abc import Sequence
from concurrent.futures import CancelledError
from queue import Empty, SimpleQueue
from threading import Event
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from subgraphdsl.core.arguments import option
from subgraphdsl.core.arrays import Floats
from subgraphdsl.core.errors import LimitError
from subgraphdsl.core.kinds import Kind
from subgraphdsl.counting.backends.compiled import kernel
from subgraphdsl.counting.backends.compiled.assembly import Assembly
from subgraphdsl.counting.backends.compiled.jit import compiled_run
from subgraphdsl.counting.backends.compiled.lowering import base_under
from subgraphdsl.counting.backends.sparse.storage import SparseStorage
from subgraphdsl.counting.planning.instructions import Base

_FIRST_STACK = 1 << 16  # entries; it doubles whenever it is full


def number_patterns(storage: SparseStorage) -> dict[Base, int]:
    """Number the base matrices so that those stored on the same pairs get the same number."""
    distinct: list[csr_array] = []
    numbers = {}
    for base, matrix in storage.tables.items():
        if isinstance(base, Base):
            matrix.sort_indices()
            alike = (n for n, other in enumerate(distinct) if _same_pairs(matrix, other))
            numbers[base] = next(alike, len(distinct))
            if numbers[base] == len(distinct):
                distinct.append(matrix)
    return numbers


def _same_pairs(first: csr_array, second: csr_array) -> bool:
    return np.array_equal(first.indptr, second.indptr) and np.array_equal(
        first.indices, second.indices
    )


class Machine:
    """One program on one network. Any number of threads may use it at once."""

    def __init__(
        self,
        assembly: Assembly,
        storage: SparseStorage,
        patterns: dict[Base, int],
        constants: Floats | None = None,
        basis: Floats | None = None,
    ) -> None:
        """`basis` is that of `LowRank`, with a column for each node."""
        self._arguments = assembly, storage, patterns, constants, basis
        self._assembly = assembly
        self._n_nodes = storage.n_nodes
        self._program = kernel.Bytecode(
            _plain(assembly.lines),
            _plain(assembly.lists),
            _plain(np.zeros(0) if constants is None else constants),
        )
        self._tables = _pack(assembly, storage, patterns, basis)
        self._idle: SimpleQueue[kernel.Workspace] = SimpleQueue()

    def __reduce__(self) -> tuple[Any, ...]:
        """Another process packs the tables itself, from arrays that it may have already."""
        return Machine, self._arguments

    def run(
        self,
        low: int,
        high: int,
        stop: Event | None,
        lengths: Sequence[int],
        asked: csr_array | None = None,
    ) -> list[Floats]:
        """Each output, of the given length, for the rows from `low` up to `high`."""
        offsets = np.cumsum([0, *lengths])
        results = np.zeros(offsets[-1])
        starts, nodes = ([], []) if asked is None else (asked.indptr, asked.indices)
        block = kernel.Block(low, high, _plain(starts, np.int64), _plain(nodes, np.int64), results)
        try:
            space = self._idle.get_nowait()
        except Empty:
            space = self._new_workspace()
        if low < space.resume[kernel.ROW]:  # they only move forward
            space.firsts[:] = self._tables.starts
        space.resume[:] = low, 0, 0, 0
        space.registers[list(self._assembly.outputs), kernel.AT] = offsets[:-1]

        run = compiled_run()
        while (status := run(self._program, self._tables, block, space)) != kernel.Status.DONE:
            if stop is not None and stop.is_set():
                raise CancelledError
            if status == kernel.Status.NEEDS_INTS:
                space = space._replace(ints=_doubled(space.ints, space.resume[kernel.N_INTS]))
            elif status == kernel.Status.NEEDS_FLOATS:
                space = space._replace(floats=_doubled(space.floats, space.resume[kernel.N_FLOATS]))
        self._idle.put(space)
        return np.split(results, offsets[1:-1])

    def _new_workspace(self) -> kernel.Workspace:
        place_rows = _plain(self._assembly.place_rows)
        registers = np.zeros((len(place_rows), kernel.REGISTERS), dtype=np.int64)
        registers[:, kernel.STAMP] = 1
        n_listed = len(self._assembly.lists) + 1
        return kernel.Workspace(
            resume=np.zeros(4, dtype=np.int64),
            registers=registers,
            ints=np.empty(_FIRST_STACK, dtype=np.uint32),
            floats=np.empty(_FIRST_STACK),
            places=np.zeros((place_rows.max() + 1, self._n_nodes), dtype=np.uint32),
            place_rows=place_rows,
            firsts=self._tables.starts.copy(),
            scattered=np.zeros(self._n_nodes),
            keys=np.zeros(self._n_nodes, dtype=np.uint32),
            spare_ints=np.empty(2 * self._n_nodes + n_listed, dtype=np.uint32),
            spare_floats=np.empty(
                self._n_nodes + n_listed * self._tables.basis.shape[1] + kernel.WIDE
            ),
        )


def _pack(
    assembly: Assembly, storage: SparseStorage, patterns: dict[Base, int], basis: Floats | None
) -> kernel.Tables:
    """The kernel takes a fixed number of arrays, so tables of one kind are put end to end."""
    p = storage.n_nodes
    distinct = list({number: storage.tables[base] for base, number in patterns.items()}.values())
    first_column = np.cumsum([0, *(matrix.nnz for matrix in distinct)])
    if first_column[-1] > np.iinfo(np.uint32).max:
        raise LimitError(
            "This network has too many edges for the compiled engine. "
            f"Use {option('engine', 'sparse')}.",
            kind=Kind.TOO_LARGE,
        )
    starts = [matrix.indptr + first for matrix, first in zip(distinct, first_column, strict=False)]
    columns = _joined([matrix.indices for matrix in distinct], np.int32)

    entries = [storage.tables[matrix].data for matrix in assembly.matrices]
    first_entry = np.cumsum([0, *map(len, entries)])[:-1]
    pattern_of = [patterns[base_under(matrix)] for matrix in assembly.matrices]
    return kernel.Tables(
        starts=np.array(starts, dtype=np.uint32).reshape(-1, p + 1),
        columns=columns.view(np.uint32),
        entries=_joined(entries, np.float64),
        shifts=first_entry - first_column[pattern_of],
        vectors=np.array([storage.tables[v] for v in assembly.vectors], dtype=float).reshape(-1, p),
        basis=np.zeros((0, 0))
        if basis is None
        else _plain(np.pad(basis.T, [(0, kernel.WIDE), (0, 0)])),
    )


def _plain(array: Any, dtype: type | None = None) -> Any:
    """numba would compile the kernel again for an array that is strided or read-only."""
    return np.require(array, dtype, ["C_CONTIGUOUS", "ALIGNED", "WRITEABLE"])


def _joined(arrays: list[Any], dtype: type) -> Any:
    if len(arrays) == 1:  # no copy, which a simple formula on a huge network would feel
        return _plain(arrays[0], dtype)
    return np.concatenate([np.zeros(0, dtype), *arrays], dtype=dtype)


def _doubled(stack: Any, height: int) -> Any:
    larger = np.empty(2 * len(stack), dtype=stack.dtype)
    larger[:height] = stack[:height]
    return larger
