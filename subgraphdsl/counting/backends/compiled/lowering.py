"""From a plan's instructions to operations on one row.

The saving over whole sparse matrices is that nothing is computed where it will not be used. In
S * (S S), which counts the triangles on each link, the walks of two steps are kept only if they end
at a neighbour of i. And of a symmetric gradient, only the half with j >= i is wanted.
"""

from collections.abc import Iterable, Mapping
from functools import reduce
from typing import NamedTuple

from subgraphdsl.counting.algebra.graphs import CLOSED, FALLING, RISING, powers_only
from subgraphdsl.counting.backends.compiled.operations import (
    ROOT,
    Asked,
    Cursor,
    Gather,
    Lookup,
    LoopSum,
    Multiply,
    Root,
    Scatter,
    Spread,
    Store,
    Support,
    Total,
    Values,
    Walk,
)
from subgraphdsl.counting.planning.instructions import (
    Base,
    Branch,
    Link,
    Matrix,
    MatrixProduct,
    Product,
    Rows,
    Vector,
    Weight,
    reach,
)

Context = tuple[Root | Cursor, ...]


class Region(NamedTuple):
    """Where a row's values are wanted: see `Walk`."""

    upper: bool = False
    within: Support | None = None


EVERYWHERE = Region()


def base_under(matrix: Base | Matrix) -> Base:
    """The base matrix on whose pairs a table is stored."""
    if isinstance(matrix, Base):
        return matrix
    factors = matrix.rows.factors if isinstance(matrix.rows, Product) else (matrix.rows,)
    return base_under(next(factor.matrix for factor in factors if isinstance(factor, Link)))


def is_symmetric(matrix: Base | Matrix, directed: bool) -> bool:
    return (
        not directed
        and type(matrix) is Base
        and matrix.forward & ~CLOSED == powers_only(matrix.forward)
    )


def n_steps(support: Support) -> int:
    """The length of the walks that lead to a support from a single node."""
    if not isinstance(support, Walk):
        return 0
    own = n_steps(support.source) + 1
    return min(own, n_steps(support.within)) if isinstance(support.within, Walk) else own


def on(support: Support, values: Values) -> Values:
    if values.support is support and not isinstance(values, Scatter):
        return values
    return Gather(support, values)


def multiply(support: Support, factors: Iterable[Values], vectors: Iterable[Weight]) -> Values:
    """The elementwise product of some rows and vectors, at least one in all."""
    aligned = [on(support, factor) for factor in factors]
    aligned += [Lookup(support, vector) for vector in vectors]
    return reduce(lambda first, second: Multiply(support, first, second), aligned)


class Lowering:
    def __init__(self, patterns: Mapping[Base, int], directed: bool) -> None:
        self._directed = directed
        self._patterns = patterns
        self._wider = {
            number: patterns[whole]
            for base, number in patterns.items()
            if (whole := Base(base.forward & ~(CLOSED | RISING | FALLING), base.backward)) != base
            and type(base) is Base
            and whole in patterns
        }
        """For the pairs that lie in triangles, or are in order: the pattern they were cut from."""
        self._done: dict[tuple[Rows, Region, Context], Values] = {}

    def table(self, table: Matrix | Vector) -> Store | Total:
        values = self.rows(table.rows)
        if isinstance(table, Vector):
            return Total(values)
        return Store(on(self._walk(ROOT, table, EVERYWHERE), values))

    def rows(self, rows: Rows, region: Region = EVERYWHERE, context: Context = (ROOT,)) -> Values:
        """The values of `rows`, on a support that lies in the region."""
        key = rows, region, context
        if key not in self._done:
            self._done[key] = self._hoisted(*key) or self._lowered(*key)
        return self._done[key]

    def widened(self, support: Support, upper: bool) -> Support:
        """The ends of all walks of the kind that lead to `support`. Many terms share those."""
        if not isinstance(support, Walk):
            return support
        if isinstance(support.within, Walk) and n_steps(support.within) <= n_steps(support.source):
            return self.widened(support.within, upper)
        pattern = self._wider.get(support.pattern, support.pattern)
        return Walk(self.widened(support.source, False), pattern, upper, None, False)

    def _hoisted(self, rows: Rows, region: Region, context: Context) -> Values | None:
        """If only the region changes in the loop, the row is computed whole, before the loop."""
        if region.within is None or not region.within.depth or isinstance(rows, Link):
            return None
        whole = self.rows(rows, Region(region.upper), context)
        return on(region.within, whole) if whole.depth < region.within.depth else None

    def _lowered(self, rows: Rows, region: Region, context: Context) -> Values:
        match rows:
            case Link():
                walk = self._walk(context[rows.slot], rows.matrix, region)
                return Spread(walk, None, rows.matrix)
            case MatrixProduct():
                source = self.rows(rows.rows, EVERYWHERE, context)
                return Spread(self._walk(source.support, rows.matrix, region), source, rows.matrix)
            case Product():
                factors = []
                for factor in sorted(rows.factors, key=_links_first):
                    factors.append(self.rows(factor, region, context))
                    region = Region(region.upper, factors[-1].support)
                return multiply(factors[-1].support, factors, rows.weights)
            case Branch():
                weights = self.rows(rows.weights, EVERYWHERE, context)
                cursor = Cursor(rows.slot, weights.support)
                inner = self.rows(rows.inner, region, (*context, cursor))
                support = region.within or _over_all(cursor, inner.support)
                return LoopSum(support, cursor, weights, inner)

    def _walk(self, source: Support, matrix: Base | Matrix, region: Region) -> Walk:
        pattern, within = self._patterns[base_under(matrix)], region.within
        if isinstance(within, Walk) and (within.source, within.pattern) == (source, pattern):
            return within
        narrows = isinstance(within, Walk | Asked) and n_steps(source) > max(n_steps(within), 1)
        reversible = narrows and is_symmetric(matrix, self._directed)
        return Walk(source, pattern, region.upper, within, reversible)


def _links_first(factor: Rows) -> tuple[bool, int, int]:
    """The order in which a product's factors narrow its support: the smallest first."""
    return not isinstance(factor, Link), *reach(factor)


def _over_all(cursor: Cursor, support: Support) -> Support:
    """A support that holds `support`, whichever node the cursor is at."""
    if support is cursor:
        return cursor.over
    if not isinstance(support, Walk) or cursor not in support.cursors:
        return support
    options: list[Support] = [
        Walk(_over_all(cursor, support.source), support.pattern, support.upper, None, False)
    ]
    if support.within:
        options.append(_over_all(cursor, support.within))
    return min(options, key=n_steps)
