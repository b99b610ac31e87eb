"""The interpreter that runs a program on each row of a block. `jit` compiles it.

A program has one line of integers for each operation: its `Opcode`, then the arguments named there.
An argument that is a support or values is the number of the line that made them. What a line makes
goes on one of two stacks, which are cut back at each new row, and at each turn of a loop.

All the compiled code is in this file, as numba renews its cache only when this file changes. It
may not allocate arrays.
"""

from collections.abc import Callable
from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from subgraphdsl.core.arrays import Floats, Ints

Nodes = NDArray[np.uint32]
Four = tuple[float, float, float, float]

# Arithmetic that mixes unsigned and signed numbers would give floats, so all are made signed.
_signed: Callable[[Any], Any] = np.int64
# numba checks a signed index for counting from the end, which slows the innermost loops.
_index: Callable[[Any], Any] = np.uint64


class Opcode(IntEnum):
    ROOT = 0
    LOOP = 1  # support, the line after its NEXT
    NEXT = 2  # loop
    ASKED = 3
    NEIGHBOURS = 4  # a single node, pattern, upper, whether the result is ever searched
    WALK = 5  # source, pattern, upper, the support to stay within or NONE, may be reversed
    UNION = 6  # list, its length
    # Each of these makes values on the support that is its first argument.
    ROW = 7  # support, matrix
    SPREAD = 8  # support, matrix, source or NONE
    LOOKUP = 9  # support, vector
    GATHER = 10  # support, source, its support
    MULTIPLY = 11  # support, first, second
    ZEROS = 12  # support
    PICK = 13  # support, scatter
    # These put nothing on the stacks.
    ADD = 14  # target, source, constant or NONE, weights or NONE, the loop that picks a weight
    STORE = 15  # source
    TOTAL = 16  # source
    GRAM = 17  # support, list, the number of its own, the list's length, upper
    MOMENTS = 18  # the same, where all are its own
    SCATTER = 19  # source, pattern, upper, matrix: their product, kept off the stack
    SQUARES = 20  # scatter


class Status(IntEnum):
    DONE = 0
    PAUSED = 1
    NEEDS_INTS = 2  # that stack must grow
    NEEDS_FLOATS = 3


NONE = -1
LINE_WIDTH = 6
NARROW, WIDE = 8, 32
# What is known of each line as it runs.
AT = 0  # where its result begins: on a stack, or for an output, in the results
SIZE = 1
STAMP = 2  # of a support: see `Workspace.places`
STEPS = 3  # of a walk: where its record begins. Of a loop: the height of the stack of floats.
COUNT = 4  # of a walk: its number of steps. Of a loop: its turn.
REGISTERS = 5
# Where to resume.
ROW, LINE, N_INTS, N_FLOATS = range(4)

_ENTRIES_BETWEEN_PAUSES = 20_000_000  # about a tenth of a second, so that Ctrl-C is heard
_LAST_STAMP = 2**32 - 1
_GOLDEN = 0x61C88647  # multiplying by this spreads any run of nodes over a hash table
_WORTH_HASHING = 8  # times shorter than a full row
_WORTH_FETCHING = 50_000  # nodes: a smaller network stays in the cache
_STEPS_TO_FETCH = 6  # a line of the cache holds about so many steps' entries
_AHEAD = 4  # rows of a matrix to ask the memory for, before they are needed


class Bytecode(NamedTuple):
    lines: Ints
    lists: Ints
    """The lines' lists of arguments, end to end."""
    constants: Floats


class Tables(NamedTuple):
    starts: Nodes
    """Row k of pattern q is `columns[starts[q, k] : starts[q, k + 1]]`, rising."""
    columns: Nodes
    entries: Floats
    """Matrix m has the value `entries[shifts[m] + e]` at `columns[e]`."""
    shifts: Ints
    vectors: Floats
    basis: Floats
    """Of the low-rank part, with a row for each node, and `WIDE` more rows of padding."""


class Block(NamedTuple):
    low: int
    high: int
    asked_starts: Ints
    asked: Ints
    """The nodes j that are asked for, row by row."""
    results: Floats


class Workspace(NamedTuple):
    resume: Ints
    registers: Ints
    ints: Nodes
    floats: Floats
    places: Nodes
    """Node j is the n-th of a support if `places[place_rows[line], j]` is its stamp plus n. A new
    stamp is above all the old entries, so those never need clearing."""
    place_rows: Ints
    firsts: Nodes
    """Like `Tables.starts`, but moved on, as they are needed, past the columns below the row."""
    scattered: Floats
    keys: Nodes
    """These two are SCATTER's, and as long as a full row. They are 0 between rows."""
    spare_ints: Nodes
    spare_floats: Floats


# The next three are single instructions, or loops of vector instructions: see `intrinsics`.


def prefetch(array: Nodes | Floats, index: int) -> None:
    """A hint that an entry will soon be read."""


def sum_wide_rows(out: Floats, matrix: Floats, first: int, rows: Nodes, weights: Floats) -> None:
    """`out[:WIDE] = weights @ matrix[rows, first : first + WIDE]`, running on into later rows."""


def sum_narrow_rows(out: Floats, matrix: Floats, first: int, rows: Nodes, weights: Floats) -> None:
    """The same for `NARROW` columns."""


def run(program: Bytecode, tables: Tables, block: Block, space: Workspace) -> Status:
    """Carry on from `space.resume`, until the block is done or the caller is needed."""
    lines, registers, ints, resume = program.lines, space.registers, space.ints, space.resume
    row, line, n_ints, n_floats = resume[ROW], resume[LINE], resume[N_INTS], resume[N_FLOATS]
    status, work = Status.DONE, 0
    while row < block.high:
        if work > _ENTRIES_BETWEEN_PAUSES:
            status = Status.PAUSED
            break
        code, first = lines[line, 0], lines[line, 1]
        following = line + 1
        if code >= Opcode.ADD.value:
            work += _consume(program, tables, block, space, row, line)
        elif code >= Opcode.ROW.value:
            size = registers[first, SIZE]
            if n_floats + size > len(space.floats):
                status = Status.NEEDS_FLOATS
                break
            registers[line, AT], registers[line, SIZE] = n_floats, size
            if size:
                work += _make_values(lines, tables, space, line)
            n_floats += size
        elif code >= Opcode.ASKED.value:
            registers[line, AT] = n_ints
            top = _make_support(program, tables, block, space, row, line)
            if top == NONE:
                status = Status.NEEDS_INTS
                break
            work += top - n_ints + (registers[first, SIZE] if code == Opcode.WALK.value else 0)
            n_ints = top
        elif code == Opcode.NEXT.value:
            over, turn = lines[first, 1], registers[first, COUNT] + 1
            n_ints, n_floats = registers[first, AT] + 1, registers[first, STEPS]
            if turn < registers[over, SIZE]:
                registers[first, COUNT] = turn
                ints[n_ints - 1] = ints[registers[over, AT] + turn]
                following = first + 1
        elif code == Opcode.LOOP.value and registers[first, SIZE] == 0:
            following = lines[line, 2]
        else:  # ROOT or LOOP: a support of one node
            if n_ints == len(ints):
                status = Status.NEEDS_INTS
                break
            ints[n_ints] = row if code == Opcode.ROOT.value else _signed(ints[registers[first, AT]])
            registers[line, AT], registers[line, SIZE] = n_ints, 1
            registers[line, STEPS], registers[line, COUNT] = n_floats, 0
            n_ints += 1
        line = following
        work += 4
        if line == len(lines):
            row, line, n_ints, n_floats = row + 1, 0, 0, 0
    resume[ROW], resume[LINE], resume[N_INTS], resume[N_FLOATS] = row, line, n_ints, n_floats
    return status


def _nodes(space: Workspace, line: int) -> Nodes:
    at = space.registers[line, AT]
    return space.ints[at : at + space.registers[line, SIZE]]


def _values(space: Workspace, line: int) -> Floats:
    at = space.registers[line, AT]
    return space.floats[at : at + space.registers[line, SIZE]]


def _places(space: Workspace, line: int) -> tuple[Nodes, int]:
    return space.places[space.place_rows[line]], space.registers[line, STAMP]


def _emptied_places(space: Workspace, line: int) -> tuple[Nodes, int]:
    places, stamp = _places(space, line)
    stamp += space.registers[line, SIZE]
    if stamp + len(places) >= _LAST_STAMP:
        for j in range(len(places)):
            places[j] = 0
        stamp = 1
    space.registers[line, STAMP] = stamp
    return places, stamp


# Supports. Each returns the new height of the stack of ints, or NONE if there is no room.


def _make_support(
    program: Bytecode, tables: Tables, block: Block, space: Workspace, row: int, line: int
) -> int:
    lines = program.lines
    code, source = lines[line, 0], lines[line, 1]
    if code == Opcode.ASKED.value:
        start, end = block.asked_starts[row - block.low], block.asked_starts[row - block.low + 1]
        return _copy(block.asked[start:end], True, space, line)
    if code == Opcode.UNION.value:
        return _union(program.lists[source : source + lines[line, 2]], space, line)
    if code == Opcode.WALK.value:
        return _walk(lines, tables, space, row, line)
    pattern, node = lines[line, 2], _nodes(space, source)[0]
    if source == 0:  # the root
        _fetch_rows_ahead(tables, space, pattern, row, block.high)
    start, end = _entries(node, tables, space, pattern, row * lines[line, 3])
    space.registers[line, STEPS] = start
    return _copy(tables.columns[start:end], lines[line, 4] != 0, space, line)


def _entries(
    node: np.uint32, tables: Tables, space: Workspace, pattern: int, lowest: int
) -> tuple[int, int]:
    """Where a node's row of a pattern starts and ends, without the columns below `lowest`."""
    q, end = _index(pattern), _signed(tables.starts[_index(pattern), _index(node + 1)])
    if lowest == 0:
        return _signed(tables.starts[q, node]), end
    start = _signed(space.firsts[q, node])
    while start < end and tables.columns[_index(start)] < lowest:
        start += 1
        space.firsts[q, node] = start
    return start, end


def _copy(nodes: Nodes | Ints, searched: bool, space: Workspace, line: int) -> int:
    at = space.registers[line, AT]
    if at + len(nodes) > len(space.ints):
        return NONE
    out = space.ints[at:]
    for n in range(len(nodes)):
        out[n] = nodes[n]
    if searched:
        places, stamp = _emptied_places(space, line)
        for n in range(len(nodes)):
            places[out[n]] = stamp + n
    space.registers[line, SIZE] = len(nodes)
    return int(at + len(nodes))


def _insert(j: np.uint32, nodes: Nodes, size: int, places: Nodes, stamp: int) -> tuple[int, int]:
    """Node j's place, and the new size. It has no branch, which would be guessed wrong."""
    place = _signed(places[j]) - stamp
    is_new = place < 0
    place = size if is_new else place
    places[j] = stamp + place
    nodes[_index(size)] = j
    return place, size + is_new


def _union(parts: Ints, space: Workspace, line: int) -> int:
    at, room = space.registers[line, AT], 1
    for part in parts:
        room += space.registers[part, SIZE]
    if at + room > len(space.ints):
        return NONE
    places, stamp = _emptied_places(space, line)
    nodes, size = space.ints[at:], 0
    for part in parts:
        for j in _nodes(space, part):
            _, size = _insert(j, nodes, size, places, stamp)
    space.registers[line, SIZE] = size
    return int(at + size)


def _walk(lines: Ints, tables: Tables, space: Workspace, row: int, line: int) -> int:
    """The record has three numbers for each step: its source, its entry and its end's place.

    Each `SPREAD` then repeats the steps in one flat loop, with no branch to be guessed wrong.
    """
    origin, pattern, within = lines[line, 1], lines[line, 2], lines[line, 4]
    at, lowest = space.registers[line, AT], row * lines[line, 3]
    starts, columns = tables.starts[pattern], tables.columns
    room = len(starts) if within == NONE else space.registers[within, SIZE]
    # From a large set to a small one, the steps are found sooner by going the other way.
    reverse = lines[line, 5] != 0 and 2 * room < space.registers[origin, SIZE]
    tails = _nodes(space, within if reverse else origin)
    n, most = len(tails) if room else 0, 0
    for s in range(n):
        end = _signed(starts[tails[s] + 1])
        prefetch(columns, end - 1)
        most += end - _signed(starts[tails[s]])
    record = at + min(most, room) + 1
    if record + 3 * most > len(space.ints):
        return NONE
    allowed, allowed_stamp = _places(space, origin if reverse else max(within, 0))
    steps, length = space.ints[record:], 0
    for s in range(n):
        if reverse and tails[s] < lowest:
            continue
        start, end = _entries(tails[s], tables, space, pattern, 0 if reverse else lowest)
        for entry in range(start, end):
            steps[_index(length)], steps[_index(length + 1)] = s, entry
            length += 3 * (within == NONE or allowed[columns[_index(entry)]] >= allowed_stamp)
    places, stamp = _emptied_places(space, line)
    nodes, size = space.ints[at:], 0
    for step in range(0, length, 3):
        j = columns[steps[_index(step + 1)]]
        if reverse:
            j, steps[_index(step)] = tails[steps[_index(step)]], allowed[j] - allowed_stamp
        steps[_index(step + 2)], size = _insert(j, nodes, size, places, stamp)
    registers = space.registers[line]
    registers[SIZE], registers[STEPS], registers[COUNT] = size, record, length // 3
    return int(record + length)


# Values. This and `_consume` return about how many entries they handled.


def _make_values(lines: Ints, tables: Tables, space: Workspace, line: int) -> int:
    code, support, second, third = lines[line, 0], lines[line, 1], lines[line, 2], lines[line, 3]
    out = _values(space, line)
    if code == Opcode.MULTIPLY.value:
        x, y = _values(space, second), _values(space, third)
        for n in range(len(out)):
            out[n] = x[n] * y[n]
    elif code == Opcode.ROW.value:
        entries = tables.entries[tables.shifts[second] + space.registers[support, STEPS] :]
        for n in range(len(out)):
            out[n] = entries[n]
    elif code == Opcode.PICK.value:
        nodes = _nodes(space, support)
        for n in range(len(out)):
            out[n] = _pick(nodes[n], space, second)
    elif code == Opcode.LOOKUP.value:
        nodes, vector = _nodes(space, support), tables.vectors[second]
        for n in range(len(out)):
            out[n] = vector[nodes[n]]
    elif code == Opcode.GATHER.value and space.registers[second, SIZE]:
        nodes, x = _nodes(space, support), _values(space, second)
        places, stamp = _places(space, third)
        for n in range(len(out)):
            place = _signed(places[nodes[n]]) - stamp
            out[n] = x[_index(place)] if place >= 0 else 0.0
    else:
        for n in range(len(out)):
            out[n] = 0.0
        if code == Opcode.SPREAD.value:
            steps, shift = space.ints[space.registers[support, STEPS] :], tables.shifts[second]
            weights = _values(space, max(third, 0))
            for step in range(0, space.registers[support, COUNT], _STEPS_TO_FETCH):
                prefetch(tables.entries, shift + _signed(steps[_index(3 * step + 1)]))
            for step in range(space.registers[support, COUNT]):
                value = tables.entries[_index(shift + _signed(steps[_index(3 * step + 1)]))]
                if third != NONE:
                    value *= weights[steps[_index(3 * step)]]
                out[steps[_index(3 * step + 2)]] += value
            return int(space.registers[support, COUNT])
    return len(out)


# Sums and outputs.


def _consume(
    program: Bytecode, tables: Tables, block: Block, space: Workspace, row: int, line: int
) -> int:
    lines, registers = program.lines, space.registers
    code, first, second, third = lines[line, 0], lines[line, 1], lines[line, 2], lines[line, 3]
    if code == Opcode.ADD.value:
        if registers[second, SIZE]:
            weight = 1.0 if third == NONE else program.constants[third]
            if lines[line, 4] != NONE:
                turn = registers[lines[line, 5], COUNT]
                weight *= space.floats[registers[lines[line, 4], AT] + turn]
            if weight != 0.0:
                _add(first, second, weight, lines, space)
        return int(registers[second, SIZE])
    if code == Opcode.SCATTER.value:
        return _scatter(lines, tables, space, row, line, first)
    out = block.results[registers[line, AT] :]
    if code == Opcode.SQUARES.value:
        out[0] += _squares(space, row, first, lines[first, 3])
    elif code == Opcode.STORE.value:
        x = _values(space, first)
        for n in range(len(x)):
            out[n] = x[n]
        registers[line, AT] += len(x)
    elif code == Opcode.TOTAL.value:
        x, total = _values(space, first), 0.0
        for n in range(len(x)):
            total += x[n]
        out[0] = total
        registers[line, AT] += 1
    else:
        places, stamp = _places(space, first)
        halved = _signed(places[row]) - stamp if lines[line, 5] else NONE  # the diagonal's place
        features = program.lists[second : second + lines[line, 4]]
        if code == Opcode.GRAM.value:
            _gram(out, features, third, halved, space)
        else:
            _moments(out, features, _nodes(space, first), halved, tables.basis, row, space)
        return int(registers[first, SIZE] * len(features) * 4)
    return int(registers[first, SIZE])


def _add(target: int, source: int, weight: float, lines: Ints, space: Workspace) -> None:
    out, x = _values(space, target), _values(space, source)
    if lines[target, 1] == lines[source, 1]:  # one support
        for n in range(len(x)):
            out[n] += weight * x[n]
        return
    nodes = _nodes(space, lines[source, 1])
    places, stamp = _places(space, lines[target, 1])
    for n in range(len(x)):
        place = _signed(places[nodes[n]]) - stamp
        if place >= 0:
            out[place] += weight * x[n]


def _slot(j: np.uint32, keys: Nodes, mask: int) -> int:
    """Where node j is, or would go, in a hash table whose keys are j + 1, or 0 if empty."""
    slot = _signed(j) * _GOLDEN >> 16 & mask
    while keys[_index(slot)] != 0 and keys[_index(slot)] != _signed(j) + 1:
        slot = slot + 1 & mask
    return int(slot)


def _scatter(
    lines: Ints, tables: Tables, space: Workspace, row: int, line: int, source: int
) -> int:
    """If its walks are few, a full row would not stay in the cache, so a hash table is used.

    The line's COUNT is then the table's length less 1, and otherwise 0.
    """
    weights, sources = _values(space, source), _nodes(space, lines[source, 1])
    columns, entries, shift = tables.columns, tables.entries, tables.shifts[lines[line, 4]]
    out, keys, n = space.scattered, space.keys, len(sources)
    starts, ends, n_steps = space.spare_ints[:n], space.spare_ints[n:], 0
    for s in range(n):
        start, end = _entries(sources[s], tables, space, lines[line, 2], row * lines[line, 3])
        prefetch(entries, shift + start)
        starts[s], ends[s] = start, end
        n_steps += end - start
    mask = 1
    while mask < 3 * n_steps:
        mask += mask + 1
    mask *= _WORTH_HASHING * mask <= len(out)
    space.registers[line, COUNT] = mask
    for s in range(n):
        later = _signed(ends[min(s + _AHEAD, n - 1)]) - 1
        prefetch(columns, later)
        prefetch(entries, shift + later)
        prefetch(entries, shift + later - 8)
        weight = weights[s]
        for entry in range(_signed(starts[s]), _signed(ends[s])):
            j, value = columns[_index(entry)], weight * entries[_index(shift + entry)]
            if mask:
                slot = _index(_slot(j, keys, mask))
                keys[slot] = j + 1
                out[slot] += value
            else:
                out[j] += value
    return n_steps


def _pick(j: np.uint32, space: Workspace, scatter: int) -> float:
    mask = space.registers[scatter, COUNT]
    return float(space.scattered[_slot(j, space.keys, mask) if mask else _signed(j)])


def _squares(space: Workspace, row: int, scatter: int, upper: int) -> float:
    """The sum of the squares of what was scattered, which is then cleared for the next row."""
    total = -0.5 * _pick(np.uint32(row), space, scatter) ** 2 if upper else 0.0
    mask = space.registers[scatter, COUNT]
    x = space.scattered[row * upper :]
    if mask:
        x, keys = space.scattered[: mask + 1], space.keys
        for n in range(len(x)):
            keys[n] = 0
    for n in range(len(x)):
        total += x[n] * x[n]
        x[n] = 0.0
    return total


def _fetch_rows_ahead(tables: Tables, space: Workspace, pattern: int, row: int, high: int) -> None:
    """Ask the memory for what the next rows will walk along, which on a huge network is far off."""
    starts, columns = tables.starts[pattern], tables.columns
    if len(starts) > _WORTH_FETCHING and row + 2 < high:
        for entry in range(starts[row + 2], starts[row + 3]):
            prefetch(starts, _signed(columns[entry]))
            prefetch(space.firsts[pattern], _signed(columns[entry]))
        for entry in range(starts[row + 1], starts[row + 2]):
            last = _signed(starts[columns[entry] + 1]) - 1
            prefetch(columns, last)
            prefetch(columns, last - 15)


def _gram(out: Floats, features: Ints, n_own: int, halved: int, space: Workspace) -> None:
    """Features that are 0 throughout, as many are, are passed over.

    The rest go two by four, which keeps the sums in the processor's registers.
    """
    live, n_live, n_live_own = space.spare_ints, 0, 0
    for f in range(len(features)):
        x = _values(space, features[f])
        is_live = len(x) > 0 and x[0] != 0.0
        if not is_live:
            for n in range(len(x)):
                is_live |= x[n] != 0.0
        live[n_live] = f
        n_live += is_live
        n_live_own += is_live and f < n_own
    for a in range(0, n_live_own, 2):
        x0 = _values(space, features[live[a]])
        x1 = _values(space, features[live[min(a + 1, n_live - 1)]])
        for b in range(a, n_live, 4):
            y0 = _values(space, features[live[b]])
            y1 = _values(space, features[live[min(b + 1, n_live - 1)]])
            y2 = _values(space, features[live[min(b + 2, n_live - 1)]])
            y3 = _values(space, features[live[min(b + 3, n_live - 1)]])
            t0 = t1 = (0.0, 0.0, 0.0, 0.0)
            for n in range(len(x0)):
                y = y0[n], y1[n], y2[n], y3[n]
                t0, t1 = _plus(t0, x0[n], y), _plus(t1, x1[n], y)
            if halved >= 0:
                y = y0[halved], y1[halved], y2[halved], y3[halved]
                t0, t1 = _plus(t0, -0.5 * x0[halved], y), _plus(t1, -0.5 * x1[halved], y)
            for k in range(min(4, n_live - b)):
                column, width = _signed(live[b + k]), len(features)
                out[_index(_signed(live[a]) * width + column)] += t0[k]
                if a + 1 < n_live_own and a < b + k:
                    out[_index(_signed(live[a + 1]) * width + column)] += t1[k]


def _plus(sums: Four, x: float, y: Four) -> Four:
    return sums[0] + x * y[0], sums[1] + x * y[1], sums[2] + x * y[2], sums[3] + x * y[3]


def _moments(
    out: Floats,
    features: Ints,
    nodes: Nodes,
    halved: int,
    basis: Floats,
    row: int,
    space: Workspace,
) -> None:
    """For each feature, the basis is added up over its non-zero places."""
    width, at = basis.shape[1], space.spare_ints
    size = len(features) * width
    sums, weights = space.spare_floats[: size + WIDE], space.spare_floats[size + WIDE :]
    for f in range(len(features)):
        x, n_found = _values(space, features[f]), 0
        for n in range(len(x)):
            weights[_index(n_found)] = 0.5 * x[n] if n == halved else x[n]
            at[_index(n_found)] = nodes[n]
            n_found += x[n] != 0.0
        # What is written past this feature's sums is overwritten by the next one's.
        if width <= NARROW:
            sum_narrow_rows(sums[f * width :], basis, 0, at[:n_found], weights)
        else:
            for first in range(0, width, WIDE):
                sum_wide_rows(sums[f * width + first :], basis, first, at[:n_found], weights)
    for a in range(width):
        band, factor = out[a * size :], basis[row, a]
        if factor != 0.0:
            for n in range(size):
                band[n] += factor * sums[n]
