"""`expected(M)`: from a motif to the counts of stars that the configuration model needs."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import lru_cache
from itertools import combinations

import pandas as pd
from numpy.typing import ArrayLike

from subgraphdsl.core.errors import LimitError
from subgraphdsl.core.notes import Note
from subgraphdsl.language.expressions.builder import FormulaBuilder, Quantity
from subgraphdsl.language.expressions.vocabulary import NOT_NEGATIVE
from subgraphdsl.language.limits import MAX_MOTIF_NODES, MAX_SUMMANDS
from subgraphdsl.language.motifs.conditions import Condition, NodeTest
from subgraphdsl.language.motifs.pattern import Pair, Pattern
from subgraphdsl.language.null_model.configuration_model import ExpectedCount, StubGraph, StubSum
from subgraphdsl.language.schema import SIDE
from subgraphdsl.language.syntax.quoting import Value
from subgraphdsl.language.syntax.tree import Node

_Tests = tuple[NodeTest, ...]
_Example = Mapping[str, Value]
"""The attributes of one node, which stands for its group."""

_BARRED = Note(
    "expected(...) rewires among all pairs, though some of them are impossible here. So it does "
    "not allow for the motifs that those limits force or forbid."
)


class ConfigurationModel:
    """Adds expected counts to a formula.

    The nodes fall into groups that the motif's conditions and the sides cannot tell apart. Each
    way to give the motif's nodes their groups, and then to make some of its non-edges edges, is a
    summand, with a minus sign for each such edge: 1 - A is expanded as it stands.
    """

    def __init__(self, builder: FormulaBuilder) -> None:
        self._builder = builder
        self._nodes, self._directed = builder.nodes, builder.directed
        self._groups: dict[_Tests, int] = {}
        self._sums: dict[StubSum, Quantity] = {}

    def expected(self, motif: Pattern, call: Node) -> Quantity:
        sides_unknown = self._nodes.bipartite and SIDE not in self._nodes.by_name
        if sides_unknown or (motif.conditions and not self._nodes.known):
            return self._builder.undefined(call.text, "it needs the attributes of the nodes")
        weights: Counter[StubGraph] = Counter()
        for n_done, (sign, summand) in enumerate(self._summands(motif, call)):
            if n_done == MAX_SUMMANDS:
                raise _too_large(call)
            weights[summand] += sign
        if not weights:
            raise call.error("This motif has no possible copy: no nodes meet its conditions.")
        summands = tuple((n / motif.n_automorphisms, graph) for graph, n in weights.items() if n)

        sides = tuple(self._group(self._side_of(tests)) for tests in list(self._groups))
        needed = {node for _, graph in summands for node in graph.nodes}
        if any(node.degree >= MAX_MOTIF_NODES for node in needed):
            raise call.error(
                f"expected takes at most {MAX_MOTIF_NODES - 1} arcs at a node, counting those that "
                "must be absent. Use a smaller motif.",
                LimitError,
            )
        sums = tuple(sorted(needed | set(self._probes(needed, sides))))
        edge = Pattern(((0, 1),), (1,), self._directed)
        stubs = self._builder.count(self._builder.density(edge), "count(edge)")
        if not (self._directed or self._nodes.bipartite):
            stubs = self._builder.apply("+", "2 * count(edge)", stubs, stubs)
        found = self._builder.apply(
            "expected",
            call.text,
            stubs,
            *map(self._stub_sum, sums),
            detail=ExpectedCount(summands, sums, sides, self._directed),
            note=_BARRED if self._nodes.barred_pairs else None,
        )
        return replace(found, span=NOT_NEGATIVE)

    def _probes(self, needed: set[StubSum], sides: tuple[int, ...]) -> Iterator[StubSum]:
        """The further sums from which `ExpectedCount.error` judges the model."""
        for node in (node for node in needed if node.degree):
            yield StubSum(sides[node.group], 0)
            for inward in (False, True) if self._directed else (False,):
                yield from node.growth(inward)
                yield from StubSum(sides[node.group], int(not inward), int(inward)).growth(inward)

    def _summands(self, motif: Pattern, call: Node) -> Iterator[tuple[int, StubGraph]]:
        examples = self._examples(motif)
        for groups in self._seatings(motif, examples, call):
            seated = [examples[group] for group in groups]
            absent = [(u, v) for u, v in motif.non_edges if self._can_link(seated[u], seated[v])]
            for n_added in range(len(absent) + 1):
                for added in combinations(absent, n_added):
                    edges = frozenset(motif.edges + added)
                    yield (-1) ** n_added, _summand(groups, edges, self._directed)

    def _examples(self, motif: Pattern) -> dict[int, _Example]:
        """One node from each group that occurs."""
        node_tests = [test.at(0) for test in motif.conditions if isinstance(test, NodeTest)]
        compared = [SIDE] * self._nodes.bipartite
        for test in motif.conditions:
            if not isinstance(test, NodeTest):
                compared += [test.attribute, test.other_attribute]
        if not compared and not node_tests:
            return {self._group(()): {}}

        known = self._nodes.by_name
        traits: list[ArrayLike] = [known[name].places for name in compared]
        traits += [known[test.attribute].mask(test) for test in node_tests]
        examples: dict[int, _Example] = {}
        for node in pd.DataFrame(dict(enumerate(traits))).drop_duplicates().index:
            names = [*compared, *(test.attribute for test in node_tests)]
            example = {name: known[name].at(node) for name in names}
            tests = [NodeTest(0, name, "==", (example[name],)) for name in compared]
            for test in node_tests:
                if example[test.attribute] is None:
                    tests.append(NodeTest(0, test.attribute, "==", (None,)))
                else:
                    tests += (test,) if test.holds(example[test.attribute]) else test.opposite()
            examples[self._group(_simplified(tests))] = example
        return examples

    def _seatings(
        self, motif: Pattern, examples: Mapping[int, _Example], call: Node
    ) -> list[tuple[int, ...]]:
        """Each choice of groups for the motif's nodes with which a copy is possible."""
        found: set[tuple[int, ...]] = set()
        for variant in motif.variants():
            partial: list[tuple[int, ...]] = [()]
            for node in range(motif.n_nodes):
                if len(found) + len(partial) * len(examples) > MAX_SUMMANDS:
                    raise _too_large(call)
                tests = [test for test in variant if max(test.nodes) == node]
                edges = [pair for pair in motif.edges if max(pair) == node]
                longer = ((*groups, group) for groups in partial for group in examples)
                partial = [
                    groups
                    for groups in longer
                    if all(_holds(test, [examples[g] for g in groups]) for test in tests)
                    and all(self._can_link(*(examples[groups[u]] for u in pair)) for pair in edges)
                ]
            found.update(partial)
        return sorted(found)

    def _can_link(self, first: _Example, second: _Example) -> bool:
        return not self._nodes.bipartite or first[SIDE] != second[SIDE]

    def _side_of(self, tests: _Tests) -> _Tests:
        return tuple(test for test in tests if self._nodes.is_side(test.attribute))

    def _group(self, tests: _Tests) -> int:
        return self._groups.setdefault(tests, len(self._groups))

    def _stub_sum(self, node: StubSum) -> Quantity:
        """S(a, b) = sum_c C(a, c) C(b, c) c! * placements of a star with c arcs returned.

        That is because c of a node's a out-neighbours can be among its b in-neighbours too.
        """
        if node not in self._sums:
            tests = list(self._groups)[node.group]
            a, b = node.n_out, node.n_in
            parts = []
            for c in range(min(a, b) + 1) if node.degree else ():
                ways = self._builder.number(float(math.comb(a, c) * math.perm(b, c)))
                spokes = [(0, 1 + k) for k in range(a)] + [(1 + a - c + k, 0) for k in range(b)]
                star = Pattern(tuple(spokes), (1,) * len(spokes), self._directed)
                parts.append(self._builder.apply("*", "", ways, self._placements(star, tests)))
            found = self._builder.total("", parts) if parts else self._builder.n_nodes(tests)
            self._sums[node] = found
        return self._sums[node]

    def _placements(self, star: Pattern, tests: _Tests) -> Quantity:
        """The placements of a star whose centre, node 0, passes the tests."""
        builder = self._builder
        count = builder.count(builder.density(star.where(tests)))
        if star.n_nodes > 2 or star.n_automorphisms == 1 or not tests:
            return builder.apply("*", "", builder.number(float(star.n_automorphisms)), count)
        # Either end of an edge can be its centre, so one with two such ends counts twice.
        if self._nodes.bipartite:
            return count
        both = star.where([*tests, *(test.at(1) for test in tests)])
        return builder.apply("+", "", count, builder.count(builder.density(both)))


@lru_cache(maxsize=8192)
def _summand(groups: tuple[int, ...], edges: frozenset[Pair], directed: bool) -> StubGraph:
    tails, heads = [u for u, _ in edges], [v for _, v in edges]
    if not directed:
        tails, heads = tails + heads, []
    nodes = [StubSum(group, tails.count(u), heads.count(u)) for u, group in enumerate(groups)]
    ends = [(nodes[u], nodes[v]) for u, v in edges]
    if not directed:
        ends = [(min(pair), max(pair)) for pair in ends]
    return StubGraph(tuple(sorted(nodes)), tuple(sorted(ends)))


def _holds(test: Condition, seated: list[_Example]) -> bool:
    value = seated[test.node][test.attribute]
    if isinstance(test, NodeTest):
        return test.holds(value)
    return test.holds(value, seated[test.other][test.other_attribute])


def _simplified(tests: list[NodeTest]) -> _Tests:
    """Without the tests of an attribute whose value another test fixes."""
    fixed = {test.attribute for test in tests if test.comparison == "=="}
    kept = {test for test in tests if test.comparison == "==" or test.attribute not in fixed}
    return tuple(sorted(kept, key=repr))


def _too_large(call: Node) -> Exception:
    return call.error(
        f"This expands to more than {MAX_SUMMANDS:,} graphs. Use a motif with fewer non-edges, or "
        "compare its nodes by an attribute with fewer values.",
        LimitError,
    )
