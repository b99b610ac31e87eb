"""What is computed for one row i of the network: sets of nodes, and numbers on them.

A sparse row is split in two. Its `Support` says where it can be non-zero, and its `Values` are one
number for each of those nodes. Finding a support is the slow part, with jumps all over memory, but
many rows share one: in an undirected census, every product of two matrices does.
"""

from dataclasses import dataclass
from functools import cached_property

from subgraphdsl.counting.planning.instructions import Base, Instruction, Matrix, Weight


@dataclass(frozen=True, eq=False)
class Operation(Instruction):
    """As with any instruction, equal operations are one object, and run once."""

    @cached_property
    def operands(self) -> tuple["Operation", ...]:
        return tuple(item for item in self.inputs if isinstance(item, Operation))

    @cached_property
    def cursors(self) -> frozenset["Cursor"]:
        """The loops that this must be inside."""
        return frozenset().union(*(operand.cursors for operand in self.operands))

    @property
    def depth(self) -> int:
        return max((cursor.slot for cursor in self.cursors), default=0)


@dataclass(frozen=True, eq=False)
class Root(Operation):
    """The node i alone."""


@dataclass(frozen=True, eq=False)
class Cursor(Operation):
    """Each node of a support in turn, in a slot of the context."""

    slot: int
    over: "Support"

    @cached_property
    def cursors(self) -> frozenset["Cursor"]:
        return self.over.cursors | {self}


@dataclass(frozen=True, eq=False)
class Walk(Operation):
    """The nodes one step from `source`. It remembers each step, for `Spread` to repeat."""

    source: "Support"
    pattern: int
    """The number of the set of pairs to step along. Matrices with the same pairs share one."""
    upper: bool
    """Whether to keep only the nodes j >= i."""
    within: "Support | None"
    """If given, only nodes in this are kept."""
    reversible: bool
    """Whether the steps may be found from their ends, as only symmetric matrices will use them."""


@dataclass(frozen=True, eq=False)
class Union(Operation):
    parts: tuple["Support", ...]


@dataclass(frozen=True, eq=False)
class Asked(Operation):
    """The nodes j at which the caller wants the row's values."""


Support = Root | Cursor | Walk | Union | Asked


@dataclass(frozen=True, eq=False)
class Values(Operation):
    support: Support


@dataclass(frozen=True, eq=False)
class Spread(Values):
    """The row `source` times a matrix. Without a source, the matrix's row for a single node."""

    support: Walk
    source: Values | None
    matrix: Base | Matrix


@dataclass(frozen=True, eq=False)
class Scatter(Values):
    """A `Spread` that is added up by node, so that its support is never listed.

    That is much faster, but a program can have only one, and can only `Gather` from it or square
    it with a `Gram`. Its `support` is that of the source.
    """

    source: Values
    pattern: int
    upper: bool
    matrix: Base | Matrix


@dataclass(frozen=True, eq=False)
class Lookup(Values):
    """A vector's entries."""

    vector: Weight


@dataclass(frozen=True, eq=False)
class Gather(Values):
    """`source` on another support, with 0 where it has no value."""

    source: Values


@dataclass(frozen=True, eq=False)
class Multiply(Values):
    first: Values
    second: Values


@dataclass(frozen=True, eq=False)
class LoopSum(Values):
    """The sum of `inner` over the cursor's nodes, each weighted by its entry of `weights`."""

    cursor: Cursor
    weights: Values
    inner: Values

    @cached_property
    def cursors(self) -> frozenset[Cursor]:
        inside = self.cursor.cursors | self.inner.cursors
        return self.support.cursors | self.weights.cursors | (inside - {self.cursor})


@dataclass(frozen=True, eq=False)
class Addend(Operation):
    """`source`, times the constant with this number, times a value at the node i if given."""

    source: Values
    constant: int
    at_root: Values | None


@dataclass(frozen=True, eq=False)
class Sum(Values):
    addends: tuple[Addend, ...]


@dataclass(frozen=True, eq=False)
class Output(Operation):
    """Something that the row adds to the results of its block."""


@dataclass(frozen=True, eq=False)
class Store(Output):
    """The values, after those of the row before."""

    source: Values


@dataclass(frozen=True, eq=False)
class Total(Output):
    """The sum of the values, after that of the row before."""

    source: Values


@dataclass(frozen=True, eq=False)
class Gram(Output):
    """Sums over the rows and their supports: entry (f, g) is that of own[f] (*own, *others)[g].

    Of the products among `own`, those with g < f are left at 0.
    """

    support: Support
    own: tuple[Values, ...]
    others: tuple[Values, ...]


@dataclass(frozen=True, eq=False)
class Moments(Output):
    """Entry (a, f, b) is the sum over the rows i, and j, of basis[i, a] own[f][j] basis[j, b]."""

    support: Support
    own: tuple[Values, ...]


ROOT = Root()
ASKED = Asked()
