"""A formula's plan: the tables and terms that its motifs share. It does not depend on the data."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np
from scipy.sparse import csr_array

from subgraphdsl.core.arrays import Floats, Ints
from subgraphdsl.counting.algebra.derivatives import removals
from subgraphdsl.counting.algebra.expansion import MaskedShape, Split
from subgraphdsl.counting.algebra.polynomial import Polynomial, polynomial
from subgraphdsl.counting.algebra.shortcuts import ordered
from subgraphdsl.counting.planning.cost import Layout
from subgraphdsl.counting.planning.elimination import Compiler, compiler
from subgraphdsl.counting.planning.instructions import (
    GradientTerm,
    Instruction,
    Matrix,
    Rows,
    Stored,
    Vector,
    Weight,
    descendants,
    reach,
)
from subgraphdsl.counting.planning.narrowing import narrowed

CONSTANT = GradientTerm((), (), None, ())


@dataclass(frozen=True, eq=False)
class Plan:
    """How to find the sum and the gradient of each graph of a polynomial."""

    polynomial: Polynomial
    split: Split
    totals: dict[int, tuple[Weight, ...]]
    """The graphs whose sums come from tables."""
    repeats: dict[int, int]
    """For those that are summed in one order only, the number of orders."""
    terms: tuple[GradientTerm, ...]
    """The parts of the gradients, `CONSTANT` first; none in a plan for values alone."""
    slopes: csr_array
    """Each graph's gradient, as a combination of the terms. One more row is `CONSTANT` alone."""
    readout: Ints
    """Rows of (graph, base, term, n): the other graphs' sums are those of n * base * term."""

    @cached_property
    def stored(self) -> tuple[Stored, ...]:
        wanted = [*self.terms, *(vector for vectors in self.totals.values() for vector in vectors)]
        return tuple(item for item in descendants(wanted) if isinstance(item, Stored))

    @cached_property
    def passes(self) -> list[tuple[Matrix | Vector, ...]]:
        """The tables, grouped so that each group needs only earlier ones."""
        return _passes(self.stored)

    @cached_property
    def bridges(self) -> tuple[Rows, ...]:
        """Longest first, since they compute the shorter ones on the way."""
        found = dict.fromkeys(bridge for term in self.terms for bridge in term.bridges)
        return tuple(sorted(found, key=reach, reverse=True))

    def term_weights(self, by_graph: Floats) -> Floats:
        """Each query's gradient as a combination of the terms: (queries, terms).

        This is the chain rule. With `by_graph[g, q]` the derivative of query q by the sum of g,

            gradient of q = sum over g of by_graph[g, q] * sum over t of slopes[g, t] * term t
        """
        return np.asarray(self.slopes.T @ by_graph).T


@lru_cache(maxsize=128)
def make_plan(
    shapes: tuple[MaskedShape, ...], directed: bool, split: Split, layout: Layout, gradient: bool
) -> Plan:
    sums = polynomial(shapes, directed, split)
    build = compiler(directed, layout)
    # A graph's sum is read off its gradient, unless another gradient is multiplied by it.
    in_products = sums.monomials[(sums.monomials >= 0).sum(axis=1) > 1]
    needed_early = set(in_products.ravel().tolist())
    terms = {CONSTANT: 0} if gradient else {}
    totals, slopes, readout = {}, [], []
    for i, graph in enumerate(sums.graphs):
        found = removals(graph, directed) if gradient else ()
        if i in needed_early or not found:
            totals[i] = build.total(graph, shapes[0].twin_cells)
        for removal in found:
            built, multiple = build.term(removal.rooted)
            term = terms.setdefault(built, len(terms))
            slopes.append((i, term, multiple * removal.slope))
            # Putting any one factor back gives the graph again. An undirected pair is visited
            # once, so that takes the removals of both its directions.
            first = found[0]
            same_link = removal.arc == first.arc or (
                not directed and removal.arc == first.arc[::-1]
            )
            if i not in totals and same_link and removal.base == first.base:
                readout.append((i, removal.base, term, multiple))
    repeats = {}
    if gradient:
        slopes.append((len(sums.graphs), terms[CONSTANT], 1))
    else:
        repeats = _order_twins(sums, totals, build, shapes[0].twin_cells)
    return Plan(
        polynomial=sums,
        split=split,
        totals=totals,
        repeats=repeats,
        terms=tuple(terms) if layout.holds_any_matrix else narrowed(list(terms)),
        slopes=_table(slopes, len(sums.graphs) + 1, len(terms)),
        readout=np.array(readout, dtype=int).reshape(-1, 4),
    )


@lru_cache(maxsize=128)
def with_all_totals(plan: Plan, directed: bool, layout: Layout) -> Plan:
    """The same plan, but each graph's sum comes from tables, and so is known node by node."""
    build = compiler(directed, layout)
    graphs = plan.polynomial.graphs
    totals = {i: plan.totals.get(i) or build.total(graph) for i, graph in enumerate(graphs)}
    return replace(plan, totals=totals, readout=plan.readout[:0])


def _order_twins(
    sums: Polynomial, totals: dict[int, tuple[Weight, ...]], build: Compiler, twin_cells: int
) -> dict[int, int]:
    """Put ordered graphs in `totals` where that saves work, and give their numbers of orders.

    It does not if the unordered sum shares its work: the 4-cycle needs the triangle's walks anyway.
    """

    def work(totals: dict[int, tuple[Weight, ...]]) -> float:
        passes = _passes(descendants(vector for each in totals.values() for vector in each))
        return sum(build.costs.per_context(table.rows for table in tables) for tables in passes)

    repeats = {}
    least = work(totals)
    for i in sorted(totals, key=lambda i: len(sums.graphs[i].arcs), reverse=True):
        graph, n_orders = ordered(sums.graphs[i])
        # An order takes a matrix of its own, which a tree's few additions do not repay.
        has_cycle = (
            len({frozenset(arc) for arc, _ in graph.arcs if arc[0] != arc[1]}) >= graph.n_nodes
        )
        if n_orders > 1 and has_cycle:
            vectors = build.total(graph, twin_cells)
            if (trial := work(totals | {i: vectors})) < least:
                totals[i], repeats[i], least = vectors, n_orders, trial
    return repeats


def _passes(items: Iterable[Instruction]) -> list[tuple[Matrix | Vector, ...]]:
    stages = defaultdict(list)
    for item in items:
        if isinstance(item, Matrix | Vector):
            stages[item.stage].append(item)
    return [tuple(stages[stage]) for stage in sorted(stages)]


def _table(entries: list[tuple[int, int, int]], n_rows: int, n_columns: int) -> csr_array:
    rows, columns, values = np.array(entries, dtype=int).reshape(-1, 3).T
    return csr_array((values.astype(float), (rows, columns)), shape=(n_rows, n_columns))
