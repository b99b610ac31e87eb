"""Compile small graphs to instructions, by eliminating their nodes."""

from collections.abc import Iterable, Iterator
from functools import cache
from typing import TypeVar

from subgraphdsl.counting.algebra.graphs import (
    CLOSED,
    Arcs,
    Graph,
    canonical,
    components,
    ends,
    powers_only,
    touching,
)
from subgraphdsl.counting.algebra.held import released
from subgraphdsl.counting.algebra.shortcuts import ordered, with_closed_links
from subgraphdsl.counting.planning.cost import TYPICAL, CostModel, Layout
from subgraphdsl.counting.planning.instructions import (
    ONES,
    Base,
    Branch,
    Cone,
    GradientTerm,
    Instruction,
    Link,
    Mask,
    Matrix,
    MatrixProduct,
    Product,
    Rows,
    Vector,
    Weight,
    descendants,
    same_contexts,
)

_T = TypeVar("_T", bound=Instruction)
_SEARCHED_NODES = 4  # with more nodes left to eliminate, take the most promising alone


def _ordered(items: Iterable[_T]) -> tuple[_T, ...]:
    return tuple(sorted(items, key=lambda item: item.text))


def _mask(arcs: Arcs, node: int) -> list[Weight]:
    return [Mask(arcs[node, node])] if (node, node) in arcs else []


class Compiler:
    """Graphs to instructions, for one kind of network and one layout.

    A node's mask is applied where the node is a root or the target. The arcs that are passed on
    from there leave it out.
    """

    def __init__(self, directed: bool, layout: Layout) -> None:
        self._directed = directed
        self._layout = layout
        self.costs = CostModel(TYPICAL, layout)
        self._bridges: dict[tuple[Graph, int], Rows] = {}
        self._vectors: dict[Graph, Vector] = {}

    def total(self, graph: Graph, twin_cells: int = 0) -> tuple[Weight, ...]:
        """Vectors whose product adds up to a connected graph's sum, over its held node if any."""
        arcs, held = released(graph, twin_cells)
        roots = range(graph.n_nodes) if held is None else [held]
        options = [self._hanging(arcs, root) for root in roots]
        return min(options, key=lambda vectors: sum(map(self.costs.alone, vectors)))

    def term(self, rooted: Graph) -> tuple[GradientTerm, int]:
        """The sum for each place (i, j) of a graph's two roots, as a term and a multiple of it.

        Ordering its twins saves work, but the term then shares less with the others. That pays
        where one branch lies inside another.
        """
        plain = self._term(rooted)
        if any(isinstance(item, Branch) and item.slot > 1 for item in descendants(plain.bridges)):
            in_order, n_orders = ordered(rooted, n_roots=2)
            options = [(plain, 1), (self._term(in_order), n_orders)]
            return min(options, key=lambda option: sum(map(self.costs.alone, option[0].bridges)))
        return plain, 1

    def _term(self, rooted: Graph) -> GradientTerm:
        arcs = dict(rooted.arcs)
        sides = _mask(arcs, 0), _mask(arcs, 1)
        bridges = []
        for part in components(arcs, range(2, rooted.n_nodes)):
            piece = touching(arcs, part)
            roots = ends(piece) - part
            if len(roots) == 2:
                bridges.append(self._between_roots(piece))
            else:
                sides[min(roots)].append(self._vector(piece, min(roots)))
        left, right = map(_ordered, sides)
        return GradientTerm(left, right, self._base(arcs, 0, 1), _ordered(bridges))

    def _between_roots(self, arcs: Arcs) -> Rows:
        """Matrix products share their walks, but a branch gains more by walking fewer pairs."""
        bridge = self._bridge(arcs, (0,), 1)
        has_branch = any(isinstance(rows, Branch) for rows in same_contexts([bridge]))
        if has_branch and not self._layout.holds_any_matrix:
            return self._bridge(with_closed_links(arcs), (0,), 1)
        return bridge

    def _base(self, arcs: Arcs, u: int, v: int) -> Base | None:
        forward = arcs.get((u, v), 0)
        backward = powers_only(arcs.get((v, u), 0)) if self._directed else 0
        forward |= arcs.get((v, u), 0) & CLOSED
        return Base(forward, backward) if forward or backward else None

    def _hanging(self, arcs: Arcs, root: int) -> tuple[Weight, ...]:
        parts = components(arcs, ends(arcs) - {root})
        vectors = (self._vector(touching(arcs, part), root) for part in parts)
        return _ordered([*_mask(arcs, root), *vectors])

    def _vector(self, arcs: Arcs, root: int) -> Vector:
        """Sum out a connected part that hangs on one node."""
        graph = canonical(arcs, (root,))
        if graph not in self._vectors:
            arcs = dict(graph.arcs)
            options = (Vector(self._rows(arcs, (0,), last)) for last in range(1, graph.n_nodes))
            self._vectors[graph] = min(options, key=self.costs.alone)
        return self._vectors[graph]

    def _rows(self, arcs: Arcs, fixed: tuple[int, ...], target: int) -> Rows:
        """Sum out all but the fixed nodes and the target, which every part must touch."""
        weights, factors = _mask(arcs, target), []
        beside: dict[int, dict[tuple[int, int], int]] = {node: {} for node in fixed}
        for part in components(arcs, ends(arcs) - {*fixed, target}):
            piece = touching(arcs, part)
            anchors = ends(piece) - part - {target}
            if not anchors:
                weights.append(self._vector(piece, target))
            elif len(fixed) > 1 and len(anchors) == 1 and self._fits(arcs, min(anchors), target):
                # One table serves every context that has this node in a slot.
                beside[min(anchors)] |= piece
            else:
                factors.append(self._bridge(piece, fixed, target))
        for slot, node in enumerate(fixed):
            direct = {arc: arcs[arc] for arc in ((node, target), (target, node)) if arc in arcs}
            if direct or beside[node]:
                factors.append(Link(slot, self._matrix(direct | beside[node], node, target)))
        if not factors:  # nothing ties the target to a fixed node
            factors.append(Link(0, ONES))
        if len(factors) == 1 and not weights:
            return factors[0]
        return Product(_ordered(factors), _ordered(weights))

    def _fits(self, arcs: Arcs, u: int, v: int) -> bool:
        return self._layout.holds_any_matrix or (u, v) in arcs or (v, u) in arcs

    def _matrix(self, arcs: Arcs, u: int, v: int) -> Base | Matrix:
        if len(ends(arcs)) == 2 and (base := self._base(arcs, u, v)):
            return base
        rows = self._rows(dict(canonical(arcs, (u, v)).arcs), (0,), 1)
        return rows.matrix if isinstance(rows, Link) else Matrix(rows)

    def _bridge(self, arcs: Arcs, fixed: tuple[int, ...], target: int) -> Rows:
        """Sum out a connected part that touches both the target and some fixed node."""
        key = canonical(arcs, (*fixed, target)), len(fixed)
        if key not in self._bridges:
            self._bridges[key] = self._eliminate(dict(key[0].arcs), len(fixed))
        return self._bridges[key]

    def _eliminate(self, arcs: Arcs, target: int) -> Rows:
        """Choose the node to sum out last. The fixed nodes are those numbered below the target.

        If one cuts the target off from the fixed nodes, it is a matrix product. Otherwise some
        node is fixed too, in a branch.
        """
        fixed = tuple(range(target))
        free = ends(arcs) - {*fixed, target}
        steps, branches = [], []
        for node in sorted(free):
            # `after` is what still involves the target once this node has its place.
            parts = components(arcs, free - {node} | {target})
            after = touching(arcs, next(part for part in parts if target in part))
            before = {arc: label for arc, label in arcs.items() if arc not in after}
            if ends(after).isdisjoint(fixed) and self._fits(after, node, target):
                rows = self._rows(before, fixed, node)
                steps.append(MatrixProduct(rows, self._matrix(after, node, target)))
            elif self._layout.holds_any_matrix or not ends(before).isdisjoint(fixed):
                # The more fixed nodes it is tied to, the fewer places it can take.
                promise = len(ends(before) & {*fixed}), len(ends(touching(after, {node})))
                branches.append((promise, node, before, after))
        if steps:
            return min(steps, key=self.costs.alone)
        if self._layout.has_cones and target == 1 and (cones := list(self._cones(arcs))):
            return min((Link(0, cone) for cone in cones), key=self.costs.alone)
        branches.sort(key=lambda branch: branch[0], reverse=True)
        options = (
            Branch(
                self._rows(before, fixed, node), target, self._rows(after, (*fixed, node), target)
            )
            for _, node, before, after in branches[: None if len(free) <= _SEARCHED_NODES else 1]
        )
        return min(options, key=self.costs.alone)

    def _cones(self, arcs: Arcs) -> Iterator[Cone]:
        """The ways to sum a bridge from node 0 to node 1 within one node's neighbourhood."""
        free = ends(arcs) - {0, 1}
        for apex in sorted(free):
            parts = components(arcs, free - {apex} | {1})
            after = touching(arcs, next(part for part in parts if 1 in part))
            before = {arc: label for arc, label in arcs.items() if arc not in after}
            has_own_factor = _mask(arcs, apex) or any(
                ends(touching(arcs, part)).isdisjoint({0, 1}) for part in parts
            )
            if not has_own_factor and all(self._base(arcs, apex, root) for root in (0, 1)):
                weights, inner = self._rows(before, (apex,), 0), self._rows(after, (apex, 0), 1)
                if (cone := Cone(Branch(weights, 1, inner))).spokes:
                    yield cone


@cache
def compiler(directed: bool, layout: Layout) -> Compiler:
    return Compiler(directed, layout)
