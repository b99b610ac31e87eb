"""The instructions that the engine runs.

They work on a batch of *contexts*. A context gives a network node to each of a few slots; slot 0
is the row of the block in hand. A `Rows` instruction yields one row for each context, with an
entry for each node of the network. Tables are computed beforehand, for the whole network.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, fields
from functools import cache, cached_property, lru_cache
from typing import Any


class _Interning(type):
    """Equal instructions are one object, so that shared work is found by identity."""

    def __call__(cls, *arguments: Any) -> Any:
        key = (cls, *arguments)
        if key not in _interned:
            _interned.setdefault(key, super().__call__(*arguments))
        return _interned[key]


_interned: dict[tuple[Any, ...], Any] = {}


@dataclass(frozen=True, eq=False)
class Instruction(metaclass=_Interning):
    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), tuple(getattr(self, field.name) for field in fields(self))

    @cached_property
    def text(self) -> str:
        """A sort key that is the same in every run, so that rounding is too."""
        return repr(self)

    @cached_property
    def inputs(self) -> tuple["Instruction", ...]:
        values = self.__reduce__()[1]
        flat = (item for value in values for item in (value if type(value) is tuple else [value]))
        return tuple(item for item in flat if isinstance(item, Instruction))

    @cached_property
    def stage(self) -> int:
        """The number of passes over the network that must come before this can be used."""
        earlier = max((item.stage for item in self.inputs), default=0)
        return earlier + isinstance(self, Vector | Matrix)


@dataclass(frozen=True, eq=False)
class Base(Instruction):
    """The matrix of a link's factors. The fields are labels: see `algebra.graphs`."""

    forward: int
    """The powers of the bases at (i, j), and the matches."""
    backward: int
    """If directed, the powers at (j, i)."""


ONES = Base(0, 0)
"""With no factor at all, it is 1 at every place that the storage holds."""


@dataclass(frozen=True, eq=False)
class MaskedBase(Base):
    """The same, but 0 outside the rows of one mask and the columns of another."""

    rows: int
    columns: int


@dataclass(frozen=True, eq=False)
class Mask(Instruction):
    """The vector that is 1 at the nodes of some cells, and 0 at the others."""

    cells: int


@dataclass(frozen=True, eq=False)
class Matrix(Instruction):
    """The table of `rows`, with each node in turn in slot 0."""

    rows: "Rows"


@dataclass(frozen=True, eq=False)
class Vector(Instruction):
    """The table of the totals of `rows`, with each node in turn in slot 0."""

    rows: "Rows"


Weight = Vector | Mask
Stored = Base | Mask | Matrix | Vector


@dataclass(frozen=True, eq=False)
class Link(Instruction):
    """The row of `matrix` for the node in a slot."""

    slot: int
    matrix: Base | Matrix


@dataclass(frozen=True, eq=False)
class MatrixProduct(Instruction):
    """A matrix product, which eliminates one node."""

    rows: "Rows"
    matrix: Base | Matrix


@dataclass(frozen=True, eq=False)
class Product(Instruction):
    """An elementwise product."""

    factors: tuple["Rows", ...]
    weights: tuple[Weight, ...]


@dataclass(frozen=True, eq=False)
class Branch(Instruction):
    """Put each node with a non-zero weight in a new slot, and add up `inner`, so weighted."""

    weights: "Rows"
    slot: int
    inner: "Rows"


Rows = Link | MatrixProduct | Product | Branch


@dataclass(frozen=True, eq=False)
class Cone(Matrix):
    """A table that is a sum over the node in slot 0, the *apex*, and has a row for that in slot 1.

    So its branch is not added up. Entry (i, j) is the sum over k of weights[k, i] inner[k, i, j].
    """

    rows: Branch

    @cached_property
    def spokes(self) -> frozenset[Base]:
        """Links from the apex that reach every node of the sum. None are given if that fails."""
        summed = [self.rows.inner]
        waiting: list[Rows] = [self.rows]
        while waiting:
            steps = same_contexts(waiting)
            summed += [step.rows for step in steps if isinstance(step, MatrixProduct)]
            summed += [step.weights for step in steps if isinstance(step, Branch)]
            waiting = [step.inner for step in steps if isinstance(step, Branch)]
        found = list(map(_spoke, summed))
        return frozenset(filter(None, found) if all(found) else ())


def _spoke(rows: Rows) -> Base | None:
    """A base matrix whose row for slot 0 is non-zero wherever `rows` is."""
    match rows:
        case Link(0, Base() as base) if base is not ONES:
            return base
        case Link(0, Matrix() as table) if not isinstance(table, Cone):
            return _spoke(table.rows)
        case Product():
            return next(filter(None, map(_spoke, rows.factors)), None)
    return None


@dataclass(frozen=True, eq=False)
class GradientTerm(Instruction):
    """One part of a gradient at (i, j): a product of factors of i, of j, and of both.

    Those of both are the pair's own `link`, and the *bridges*: sums over the nodes between them.
    """

    left: tuple[Weight, ...]
    right: tuple[Weight, ...]
    link: Base | None
    bridges: tuple[Rows, ...]


@cache
def reach(rows: Rows) -> tuple[int, int]:
    """(n, slot): every non-zero entry lies a walk of n listed pairs from the node in that slot."""
    match rows:
        case Link():
            return 1, rows.slot
        case MatrixProduct():
            steps, slot = reach(rows.rows)
            return steps + 1, slot
        case Product():
            return min(map(reach, rows.factors))
        case Branch():
            steps, slot = reach(rows.inner)
            before, origin = reach(rows.weights)
            return (steps + before, origin) if slot == rows.slot else (steps, slot)


@cache
def sampled_step(product: Product) -> MatrixProduct | None:
    """A product by a base that is needed only at the entries of a link, as in a triangle."""
    steps = [factor for factor in product.factors if not isinstance(factor, Link)]
    match steps:
        case [MatrixProduct(matrix=Base()) as step] if len(product.factors) > 1:
            return step
    return None


def same_contexts(wanted: Iterable[Rows]) -> list[Rows]:
    """`wanted`, and what they compute on the same contexts, each once."""
    found: dict[Rows, None] = {}

    def visit(rows: Rows) -> None:
        if rows not in found:
            for item in (rows.weights,) if isinstance(rows, Branch) else rows.inputs:
                if isinstance(item, Rows):
                    visit(item)
            found[rows] = None

    for rows in wanted:
        visit(rows)
    return list(found)


@lru_cache(maxsize=1 << 12)
def branch_groups(wanted: tuple[Rows, ...]) -> dict[Branch, tuple[Branch, ...]]:
    """For each branch on these contexts, all those that can run with it and share their work.

    They have the same weights. They also agree in whether later instructions read their whole rows,
    or only the columns that are wanted in the end.
    """
    steps = same_contexts(wanted)
    read_whole = {
        *same_contexts(rows.rows for rows in steps if isinstance(rows, MatrixProduct)),
        *same_contexts(rows.weights for rows in steps if isinstance(rows, Branch)),
    }
    groups: dict[tuple[Rows, bool], list[Branch]] = defaultdict(list)
    for rows in steps:
        if isinstance(rows, Branch):
            groups[rows.weights, rows in read_whole].append(rows)
    return {branch: tuple(group) for group in groups.values() for branch in group}


Footprint = Counter[tuple[int, int]]


@cache
def footprint(wanted: tuple[Rows, ...]) -> Footprint:
    """How many rows of each reach are held at once for one context."""
    return Counter(map(reach, same_contexts(wanted)))


def descendants(wanted: Iterable[Instruction]) -> Iterator[Instruction]:
    """`wanted` and everything they use, each once."""
    seen = set()
    waiting = list(wanted)
    while waiting:
        item = waiting.pop()
        if item not in seen:
            seen.add(item)
            waiting.extend(item.inputs)
            yield item
