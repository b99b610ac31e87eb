"""A motif with conditions, as a weighted sum of the shapes that the engine counts.

A placement counts if any of the motif's symmetric placements meets the conditions. So its weight is
an indicator, 1 - (1 - v_1)(1 - v_2)..., where v is the indicator of one variant of the conditions.
Each v is a product of masks [node u passes a test], matches [u and v share a value] and their
complements. Multiplying out leaves a sum of such products, each of which is one shape.

In a bipartite network the sum also runs over the ways to give the motif's nodes their sides.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import NamedTuple, cast

import numpy as np
import pandas as pd

from subgraphdsl.core.arrays import Bools, Ints
from subgraphdsl.core.canonical import canonical_form
from subgraphdsl.core.errors import LimitError
from subgraphdsl.core.kinds import Kind
from subgraphdsl.counting import Query, Shape
from subgraphdsl.estimation.classes import ClassTest, ManyClasses
from subgraphdsl.language import Condition, NodeTest, OrderTest, PairTest, Pattern
from subgraphdsl.language.motifs.roles import Role
from subgraphdsl.networks import Replicates
from subgraphdsl.networks.replicates import ROW, SIDE

MAX_PRODUCTS = 5_000
_EVERY_NODE = -1
_CLASSES = 0  # the place of the vector of `ManyClasses`
_FEW_RANKS = 16


class _Indicator(NamedTuple):
    """An indicator on placements. Its numbers are places in `_Vectors`."""

    masks: tuple[int, ...]
    """For each of the motif's nodes, where it may stand."""
    matches: frozenset[tuple[int, int, int, int]] = frozenset()
    """(u, codes, v, codes): the two nodes have the same code."""
    classes: frozenset[tuple[int, int]] = frozenset()
    """(u, value): the node is in the class that this value of a `ClassTest` stands for."""


_Polynomial = dict[_Indicator, int]


@dataclass(frozen=True)
class MotifQueries:
    """What the engine is asked: a query for each motif, and the vectors that they refer to."""

    queries: tuple[Query, ...]
    vectors: tuple[Bools | Ints, ...]


def queries_for(
    motifs: Sequence[Pattern], names: Sequence[str], networks: Replicates
) -> MotifQueries:
    vectors = _Vectors(networks.attributes)
    many = ManyClasses.among(motifs, networks.attributes)
    of_templates: dict[object, Query] = {}

    def query(motif: Pattern, name: str) -> Query:
        return _query(motif, _indicator(motif, name, vectors), vectors, networks.bipartite)

    def by_template(motif: Pattern, name: str) -> Query:
        if many is None or (found := many.template(motif)) is None:
            return query(motif, name)
        conditions, named = found
        if (key := (motif.pairs, motif.tau, conditions)) not in of_templates:
            of_templates[key] = query(replace(motif, conditions=conditions), name)
        return tuple(
            (weight, replace(s, classes=tuple((u, k, named[value]) for u, k, value in s.classes)))
            for weight, s in of_templates[key]
        )

    if many is not None:
        vectors.stored.append(many.of_node)
    queries = [by_template(motif, name) for motif, name in zip(motifs, names, strict=True)]
    return MotifQueries(tuple(queries), tuple(vectors.stored))


class _Vectors:
    """The masks and codes on the network's nodes, each stored once."""

    def __init__(self, attributes: pd.DataFrame) -> None:
        self.stored: list[Bools | Ints] = []
        self._attributes = attributes
        self._places: dict[bytes, int] = {}
        self._of_tests: dict[NodeTest, int | None] = {}
        self._of_two: dict[tuple[int, int], int | None] = {}

    def _place(self, vector: Bools | Ints) -> int:
        place = self._places.setdefault(vector.tobytes(), len(self.stored))
        if place == len(self.stored):
            self.stored.append(vector)
        return place

    def _mask(self, passes: Bools) -> int | None:
        """None if no node passes."""
        if passes.all():
            return _EVERY_NODE
        return self._place(passes) if passes.any() else None

    def passing(self, test: NodeTest) -> int | None:
        test = test.at(0)
        if test not in self._of_tests:
            self._of_tests[test] = self._mask(test.mask(self._attributes[test.attribute]))
        return self._of_tests[test]

    def both(self, first: int, second: int) -> int | None:
        """The nodes in both masks."""
        low, high = sorted((first, second))
        if low in (_EVERY_NODE, high):
            return high
        if (low, high) not in self._of_two:
            passes = np.logical_and(self.stored[low], self.stored[high])
            self._of_two[low, high] = self._mask(passes)
        return self._of_two[low, high]

    def match(self, test: PairTest) -> tuple[int, int, int, int]:
        """The two attributes are coded together, so that equal values get equal codes."""
        columns = [self._attributes[name] for name in (test.attribute, test.other_attribute)]
        values = np.concatenate([column.to_numpy(dtype=object) for column in columns])
        first, second = np.split(pd.factorize(values)[0], 2)
        return test.node, self._place(first), test.other, self._place(second)

    def below(self, test: OrderTest, n_nodes: int) -> Iterator[_Indicator]:
        """Indicators that add up to the test.

        One rank is below another if its digit is lower at the first place where they differ. A few
        ranks are one digit each, which needs no match. Many are written in binary.
        """
        columns = [self._attributes[name] for name in (test.attribute, test.other_attribute)]
        values = np.concatenate([column.to_numpy(dtype=object) for column in columns])
        low, high = np.split(pd.factorize(values, sort=True)[0].clip(min=0), 2)
        high = high + test.or_equal
        n_ranks = int(max(low.max(), high.max())) + 1
        base = n_ranks if n_ranks <= _FEW_RANKS else 2
        while n_ranks > 1:
            (low, low_digit), (high, high_digit) = divmod(low, base), divmod(high, base)
            n_ranks = -(-n_ranks // base)
            matches = frozenset(
                [(test.node, self._place(low), test.other, self._place(high))]
                if n_ranks > 1
                else []
            )
            for digit in range(base - 1):
                lower, higher = self._mask(low_digit == digit), self._mask(high_digit > digit)
                if lower is not None and higher is not None:
                    masks = {test.node: lower, test.other: higher}
                    yield _Indicator(
                        tuple(masks.get(u, _EVERY_NODE) for u in range(n_nodes)), matches
                    )


def _times(left: _Polynomial, right: _Polynomial, vectors: _Vectors) -> _Polynomial:
    """The product of two sums of indicators. Parts that no placement meets are dropped."""
    result: Counter[_Indicator] = Counter()
    for (a, weight_a), (b, weight_b) in product(left.items(), right.items()):
        masks = [vectors.both(*two) for two in zip(a.masks, b.masks, strict=True)]
        kept = tuple(mask for mask in masks if mask is not None)
        classes = a.classes | b.classes
        if len(kept) == len(masks) and len(dict(classes)) == len(classes):
            result[_Indicator(kept, a.matches | b.matches, classes)] += weight_a * weight_b
    return {part: weight for part, weight in result.items() if weight}


def _condition(test: Condition, n_nodes: int, vectors: _Vectors) -> _Polynomial:
    anywhere = _Indicator((_EVERY_NODE,) * n_nodes)
    if isinstance(test, OrderTest):
        return dict(Counter(vectors.below(test, n_nodes)))
    if isinstance(test, PairTest):
        same = anywhere._replace(matches=frozenset([vectors.match(test)]))
        return {same: 1} if test.equal else {anywhere: 1, same: -1}
    if isinstance(test, ClassTest):
        inside = anywhere._replace(classes=frozenset([(test.node, cast(int, test.values[0]))]))
        if test.comparison == "==":
            return {inside: 1}
        has_value = NodeTest(test.node, test.attribute, "!=", ())
        return _condition(has_value, n_nodes, vectors) | {inside: -1}
    mask = vectors.passing(test)
    if mask is None:
        return {}
    return {_Indicator(tuple(mask if u == test.node else _EVERY_NODE for u in range(n_nodes))): 1}


def _all_of(tests: Sequence[Condition], n_nodes: int, vectors: _Vectors) -> _Polynomial:
    result = {_Indicator((_EVERY_NODE,) * n_nodes): 1}
    for test in tests:
        result = _times(result, _condition(test, n_nodes, vectors), vectors)
    return result


def _indicator(motif: Pattern, name: str, vectors: _Vectors) -> _Polynomial:
    """Whether any variant of the conditions holds: [a or b] = a + b - a b."""
    so_far: _Polynomial = {}
    for tests in motif.variants():
        variant = _all_of(tests, motif.n_nodes, vectors)
        either = Counter(so_far)
        either.update(variant)
        either.subtract(_times(so_far, variant, vectors))
        so_far = {part: weight for part, weight in either.items() if weight}
        if len(so_far) > MAX_PRODUCTS:
            raise LimitError(
                f"The conditions of {name} can be met in too many overlapping ways: they multiply "
                f"out to more than {MAX_PRODUCTS:,} parts. Put conditions on fewer of the nodes "
                "that play the same role, or make the conditions exclude each other.",
                kind=Kind.TOO_LARGE,
            )
    return so_far


def _sides(motif: Pattern) -> Iterator[tuple[bool, ...]]:
    """Each way to make the motif's nodes rows (True) and columns, with every edge across."""
    for is_row in product((True, False), repeat=motif.n_nodes):
        if all(is_row[u] != is_row[v] for u, v in motif.edges):
            yield is_row


def _query(motif: Pattern, indicator: _Polynomial, vectors: _Vectors, bipartite: bool) -> Query:
    links = list(zip(motif.pairs, motif.tau, strict=True))
    held = isinstance(motif, Role)
    if not bipartite:
        parts = [(weight, _shape(links, part)) for part, weight in indicator.items()]
        return _merged(parts, motif.directed, held)
    parts = []
    for is_row in _sides(motif):
        tests = [NodeTest(u, SIDE, "==" if row else "!=", (ROW,)) for u, row in enumerate(is_row)]
        sided = _times(indicator, _all_of(tests, motif.n_nodes, vectors), vectors)
        # A pair on one side is a known non-edge, so demanding that changes nothing.
        across = [((u, v), tau) for (u, v), tau in links if is_row[u] != is_row[v]]
        parts += [(weight, _shape(across, part)) for part, weight in sided.items()]
    return _merged(parts, directed=False, held=held)


def _shape(links: list[tuple[tuple[int, int], int]], part: _Indicator) -> Shape:
    return Shape(
        len(part.masks),
        tuple(pair for pair, _ in links),
        tuple(tau for _, tau in links),
        masks=tuple((u, mask) for u, mask in enumerate(part.masks) if mask != _EVERY_NODE),
        matches=tuple(sorted(part.matches)),
        classes=tuple((u, _CLASSES, value) for u, value in sorted(part.classes)),
    )


def _merged(parts: list[tuple[int, Shape]], directed: bool, held: bool) -> Query:
    """Isomorphic shapes have the same sum, so one stands for them all. A `held` node 0 stays."""
    if len(parts) < 2:
        return tuple(parts)
    labels: dict[frozenset, int] = {}
    examples: dict[tuple[int, ...], Shape] = {}
    weights: Counter[tuple[int, ...]] = Counter()
    for weight, shape in parts:
        demands: dict[tuple[int, int], set] = {}
        for (u, v), tau in zip(shape.pairs, shape.tau, strict=True):
            for arc in [(u, v)] if directed else [(u, v), (v, u)]:
                demands.setdefault(arc, set()).add(tau)
        for u, first, v, second in shape.matches:
            demands.setdefault((u, v), set()).add((first, second))
            demands.setdefault((v, u), set()).add((second, first))
        arcs = {
            arc: labels.setdefault(frozenset(demand), len(labels) + 1)
            for arc, demand in demands.items()
        }
        masks, classes = dict(shape.masks), {u: value for u, _, value in shape.classes}
        kinds = [(masks.get(u, _EVERY_NODE), classes.get(u, -1)) for u in range(shape.n_nodes)]
        colours = [labels.setdefault(frozenset([kind]), len(labels) + 1) for kind in kinds]
        colours = [2 * colour + (held and u == 0) for u, colour in enumerate(colours)]
        key = canonical_form(shape.n_nodes, arcs, colours).key
        examples.setdefault(key, shape)
        weights[key] += weight
    return tuple((weight, examples[key]) for key, weight in weights.items() if weight)
