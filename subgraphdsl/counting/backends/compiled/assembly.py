"""Put operations in order, as the lines that the kernel runs.

Each operation goes outside every loop that it does not depend on, and sums over the same nodes
share one loop, and so their common work inside it.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from subgraphdsl.core.arrays import Ints
from subgraphdsl.counting.backends.compiled import operations as op
from subgraphdsl.counting.backends.compiled.kernel import LINE_WIDTH, NONE, Opcode
from subgraphdsl.counting.backends.compiled.operations import Cursor, LoopSum, Operation, Output
from subgraphdsl.counting.planning.instructions import Base, Matrix, Weight


@dataclass(frozen=True, eq=False)
class Assembly:
    lines: Ints
    lists: Ints
    place_rows: Ints
    """For each line, its row of `Workspace.places`. Row 0 is for lines that need none."""
    outputs: tuple[int, ...]
    """The line of each output."""
    matrices: tuple[Base | Matrix, ...]
    vectors: tuple[Weight, ...]
    """The tables that the lines refer to by number."""


def assemble(outputs: Sequence[Output], upper: bool) -> Assembly:
    """With `upper`, sums over the places count the diagonal half."""
    assembler = _Assembler(upper)
    # Squaring a `Scatter` also clears it, so the Gram matrices come after all else.
    grams = [output for output in outputs if isinstance(output, op.Gram)]
    before = [operand for gram in grams for operand in gram.operands]
    before += [output for output in outputs if output not in grams]
    line_of = assembler.write_all([op.ROOT, *before], frozenset(), {})
    line_of = assembler.write_all([op.ROOT, *grams], frozenset(), line_of)
    lines = np.array(assembler.lines, dtype=np.int64)
    searched = np.isin(lines[:, 0], [Opcode.ASKED, Opcode.WALK, Opcode.UNION])
    searched[list(assembler.searched)] = True
    neighbours = lines[:, 0] == Opcode.NEIGHBOURS
    lines[neighbours, 4] = searched[neighbours]
    return Assembly(
        lines=lines,
        lists=np.array(assembler.lists, dtype=np.int64),
        place_rows=np.cumsum(searched, dtype=np.int64) * searched,
        outputs=tuple(line_of[output] for output in outputs),
        matrices=tuple(assembler.matrices),
        vectors=tuple(assembler.vectors),
    )


@cache
def _needed_outside(operation: Operation, loops: frozenset[Cursor]) -> tuple[Operation, ...]:
    """What must be ready first, of all that can be computed inside just these loops."""
    needed: dict[Operation, None] = {}
    for operand in operation.operands:
        if operand.cursors <= loops:
            needed[operand] = None
        else:
            needed |= dict.fromkeys(_needed_outside(operand, loops))
    return tuple(needed)


class _Assembler:
    def __init__(self, upper: bool) -> None:
        self._upper = upper
        self.lines: list[list[int]] = []
        self.lists: list[int] = []
        self.searched: set[int] = set()
        self.matrices: dict[Base | Matrix, int] = {}
        self.vectors: dict[Weight, int] = {}

    def write_all(
        self, wanted: Iterable[Operation], loops: frozenset[Cursor], outer: dict[Operation, int]
    ) -> dict[Operation, int]:
        """Write `wanted` inside some loops. The result and `outer` give each operation's line."""
        line_of = dict(outer)
        rounds: dict[Operation, int] = {}  # how many loops must end, one after another, before it

        def visit(operation: Operation) -> int:
            if operation in outer:
                return 0
            if operation not in rounds:
                rounds[operation] = max(map(visit, _needed_outside(operation, loops)), default=0)
            return rounds[operation] + isinstance(operation, LoopSum)

        for last in range(max(map(visit, wanted)) + 1):
            by_cursor = defaultdict(list)
            for operation in (each for each, number in rounds.items() if number == last):
                if isinstance(operation, LoopSum):
                    by_cursor[operation.cursor].append(operation)
                else:
                    line_of[operation] = self._write(operation, line_of)
            for cursor, sums in by_cursor.items():
                self._write_loop(cursor, sums, loops, line_of)
        return line_of

    def _write_loop(
        self,
        cursor: Cursor,
        sums: list[LoopSum],
        loops: frozenset[Cursor],
        line_of: dict[Operation, int],
    ) -> None:
        for total in sums:
            line_of[total] = self._line(Opcode.ZEROS, line_of[total.support])
        loop = self._line(Opcode.LOOP, line_of[cursor.over])
        inner = [total.inner for total in sums]
        inside = self.write_all(inner, loops | {cursor}, line_of | {cursor: loop})
        for total in sums:
            self._add(line_of[total], inside[total.inner], NONE, line_of[total.weights], loop)
        self.lines[loop][2] = self._line(Opcode.NEXT, loop) + 1

    def _write(self, operation: Operation, line_of: dict[Operation, int]) -> int:
        match operation:
            case op.Root():
                return self._line(Opcode.ROOT)
            case op.Asked():
                return self._line(Opcode.ASKED)
            case op.Union(parts):
                return self._line(Opcode.UNION, self._list(parts, line_of), len(parts))
            case op.Walk(op.Root() | Cursor() as source, pattern, upper, None):
                return self._line(Opcode.NEIGHBOURS, line_of[source], pattern, upper)
            case op.Walk(source, pattern, upper, within, reversible):
                allowed = self._search(line_of[within]) if within else NONE
                origin = self._search(line_of[source]) if reversible else line_of[source]
                return self._line(Opcode.WALK, origin, pattern, upper, allowed, reversible)
            case op.Values():
                return self._write_values(operation, line_of)
            case op.Store(values):
                return self._line(Opcode.STORE, line_of[values])
            case op.Total(values):
                return self._line(Opcode.TOTAL, line_of[values])
            case op.Gram(_, (op.Scatter() as scatter,)):
                return self._line(Opcode.SQUARES, line_of[scatter])
            case op.Gram(support, own, others):
                features = self._list((*own, *others), line_of), len(own), len(own) + len(others)
                return self._line(
                    Opcode.GRAM, self._search(line_of[support]), *features, self._upper
                )
            case op.Moments(support, own):
                features = self._list(own, line_of), len(own), len(own)
                return self._line(
                    Opcode.MOMENTS, self._search(line_of[support]), *features, self._upper
                )
        assert isinstance(operation, op.Addend)  # which its `Sum` writes
        return NONE

    def _write_values(self, values: op.Values, line_of: dict[Operation, int]) -> int:
        support = line_of[values.support]
        match values:
            case op.Spread(walk, source, matrix):
                number = self.matrices.setdefault(matrix, len(self.matrices))
                rows = line_of[source] if source else NONE
                code = Opcode.SPREAD if source or walk.within else Opcode.ROW
                return self._line(code, support, number, rows)
            case op.Lookup(_, vector):
                number = self.vectors.setdefault(vector, len(self.vectors))
                return self._line(Opcode.LOOKUP, support, number)
            case op.Scatter(_, source, pattern, upper, matrix):
                number = self.matrices.setdefault(matrix, len(self.matrices))
                return self._line(Opcode.SCATTER, line_of[source], pattern, upper, number)
            case op.Gather(_, op.Scatter() as scatter):
                return self._line(Opcode.PICK, support, line_of[scatter])
            case op.Gather(_, source):
                searched = self._search(line_of[source.support])
                return self._line(Opcode.GATHER, support, line_of[source], searched)
            case op.Multiply(_, first, second):
                return self._line(Opcode.MULTIPLY, support, line_of[first], line_of[second])
        assert isinstance(values, op.Sum)
        total = self._line(Opcode.ZEROS, support)
        for addend in values.addends:
            weight = line_of[addend.at_root] if addend.at_root else NONE
            self._add(total, line_of[addend.source], addend.constant, weight, line_of[op.ROOT])
        return total

    def _add(self, target: int, source: int, constant: int, weights: int, loop: int) -> None:
        self._search(self.lines[target][1])
        self._line(Opcode.ADD, target, source, constant, weights, loop)

    def _search(self, support: int) -> int:
        """Note that nodes will be looked up in the support on this line."""
        self.searched.add(support)
        return support

    def _list(self, operations: Sequence[Operation], line_of: dict[Operation, int]) -> int:
        self.lists += [line_of[operation] for operation in operations]
        return len(self.lists) - len(operations)

    def _line(self, *numbers: int) -> int:
        self.lines.append([*numbers, *[0] * (LINE_WIDTH - len(numbers))])
        return len(self.lines) - 1
