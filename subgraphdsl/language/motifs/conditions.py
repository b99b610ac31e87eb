"""Conditions on the attributes of a motif's nodes."""

import operator
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from subgraphdsl.language.syntax.quoting import Value, write_name, write_value

ORDERINGS: dict[str, Callable[[Any, Any], Any]] = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
_OPPOSITES = {"<": ">=", "<=": ">", ">": "<=", ">=": "<", "==": "!=", "!=": "==", "in": "!="}


@dataclass(frozen=True)
class NodeTest:
    """One node's attribute against fixed values, as in `i.age >= 12`."""

    node: int
    attribute: str
    comparison: str
    """One of ==, !=, <, <=, >, >= and in."""
    values: tuple[Value, ...]
    """One value, unless the comparison is "in". None stands for having no value."""

    @property
    def nodes(self) -> set[int]:
        return {self.node}

    def holds(self, value: Value) -> bool:
        """A node without a value passes only a test that lists None."""
        if value is None:
            return None in self.values and self.comparison != "!="
        if self.comparison in ORDERINGS:
            return bool(ORDERINGS[self.comparison](value, self.values[0]))
        return (value in self.values) != (self.comparison == "!=")

    def mask(self, values: pd.Series) -> NDArray[np.bool_]:
        """Which nodes pass, given the attribute's value at each."""
        codes, distinct = pd.factorize(values)
        return np.array(list(map(self.holds, [*distinct.tolist(), None])))[codes]

    def at(self, node: int) -> "NodeTest":
        return replace(self, node=node)

    def moved(self, places: Sequence[int]) -> "NodeTest":
        """The same test after each node u is renumbered `places[u]`."""
        return self.at(places[self.node])

    def opposite(self) -> tuple["NodeTest", ...]:
        """Tests that all hold exactly when this one fails, at a node that has a value."""
        comparison = _OPPOSITES[self.comparison]
        return tuple(replace(self, comparison=comparison, values=(x,)) for x in self.values)

    @property
    def demand(self) -> str:
        """The test without its node: `age >= 12`."""
        values = ", ".join(map(write_value, self.values))
        if self.comparison == "in":
            values = f"({values})"
        return f"{write_name(self.attribute)} {self.comparison} {values}"

    def written(self, names: Sequence[str]) -> str:
        return f"{names[self.node]}.{self.demand}"


@dataclass(frozen=True)
class PairTest:
    """An attribute of one node against one of another node, as in `i.class != k.class`."""

    node: int
    attribute: str
    other: int
    other_attribute: str
    equal: bool

    @property
    def nodes(self) -> set[int]:
        return {self.node, self.other}

    def holds(self, value: Value, other: Value) -> bool:
        return (value == other) == self.equal

    def moved(self, places: Sequence[int]) -> "PairTest":
        """The same test after each node u is renumbered `places[u]`, with the lower node first."""
        ends = [(places[self.node], self.attribute), (places[self.other], self.other_attribute)]
        return PairTest(*min(ends), *max(ends), self.equal)

    def written(self, names: Sequence[str]) -> str:
        left = f"{names[self.node]}.{write_name(self.attribute)}"
        right = f"{names[self.other]}.{write_name(self.other_attribute)}"
        return f"{left} {'==' if self.equal else '!='} {right}"


@dataclass(frozen=True)
class OrderTest:
    """A number of one node below one of another node, as in `i.grade < j.grade`."""

    node: int
    attribute: str
    other: int
    other_attribute: str
    or_equal: bool

    @property
    def nodes(self) -> set[int]:
        return {self.node, self.other}

    @property
    def comparison(self) -> str:
        return "<=" if self.or_equal else "<"

    def holds(self, value: Value, other: Value) -> bool:
        return None not in (value, other) and bool(ORDERINGS[self.comparison](value, other))

    def moved(self, places: Sequence[int]) -> "OrderTest":
        """The same test after each node u is renumbered `places[u]`."""
        return replace(self, node=places[self.node], other=places[self.other])

    def written(self, names: Sequence[str]) -> str:
        left = f"{names[self.node]}.{write_name(self.attribute)}"
        return f"{left} {self.comparison} {names[self.other]}.{write_name(self.other_attribute)}"


Condition = NodeTest | PairTest | OrderTest
Conditions = tuple[Condition, ...]


def normalised(conditions: Iterable[Condition], places: Sequence[int]) -> Conditions:
    """The conditions in a standard form, after each node u is renumbered `places[u]`.

    Each stands once, in a fixed order. Nodes that must share an attribute are each compared with
    the first of them, so `i.x == j.x, j.x == k.x` and `k.x == i.x, i.x == j.x` come out alike.
    """
    tests: set[Condition] = set()
    sharing: dict[tuple[str, int], frozenset[int]] = {}
    for condition in conditions:
        test = condition.moved(places)
        if isinstance(test, PairTest) and test.equal and test.attribute == test.other_attribute:
            ends = (test.node, test.other)
            group = frozenset(ends).union(*(sharing.get((test.attribute, u), ()) for u in ends))
            sharing |= {(test.attribute, u): group for u in group}
        else:
            tests.add(test)
    for (attribute, node), group in sharing.items():
        if node != min(group):
            tests.add(PairTest(min(group), attribute, node, attribute, equal=True))
    return tuple(sorted(tests, key=repr))
