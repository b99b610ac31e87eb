"""Motifs that are repeated for each of many values of an attribute, as `by` and `nodemix` make.

They share one *template*, whose query is worked out once. The engine then counts all the classes
together, in the two cases that it can: a motif within one class, and a single pair.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from subgraphdsl.core.arrays import Ints
from subgraphdsl.language import Condition, NodeTest, Pattern

FEW_CLASSES = 12
"""Up to so many, a mask for each class costs as little."""


@dataclass(frozen=True)
class ClassTest(NodeTest):
    """A template's test, by == or !=. Its value is 0 for the first class named, 1 for the next."""


@dataclass(frozen=True)
class ManyClasses:
    attribute: str
    of_node: Ints
    """Nodes without a value have a class of their own."""
    numbers: dict[object, int]
    """The class of each value."""

    @staticmethod
    def among(motifs: Sequence[Pattern], attributes: pd.DataFrame) -> "ManyClasses | None":
        """The attribute that the motifs compare with the most values, if those are many."""
        values = defaultdict(set)
        for test in (test for motif in motifs for test in motif.conditions):
            if isinstance(test, NodeTest) and test.comparison == "==":
                values[test.attribute].add(test.values)
        if max(map(len, values.values()), default=0) <= FEW_CLASSES:
            return None
        attribute = max(values, key=lambda name: len(values[name]))
        codes, distinct = pd.factorize(attributes[attribute])
        numbers = {value: number for number, value in enumerate(distinct.tolist())}
        return ManyClasses(attribute, np.where(codes < 0, len(numbers), codes), numbers)

    def template(self, motif: Pattern) -> tuple[tuple[Condition, ...], list[int]] | None:
        """The conditions of the motif's template, and the classes that its values stand for."""
        conditions: list[Condition] = []
        named: dict[int, int] = {}
        inside, only_node_tests = set(), True
        for test in motif.conditions:
            only_node_tests &= isinstance(test, NodeTest)
            if (
                isinstance(test, NodeTest)
                and test.attribute == self.attribute
                and test.comparison in ("==", "!=")
                and test.values[0] in self.numbers
            ):
                value = named.setdefault(self.numbers[test.values[0]], len(named))
                conditions.append(ClassTest(test.node, test.attribute, test.comparison, (value,)))
                inside |= {test.node} if test.comparison == "==" else set()
            else:
                conditions.append(test)
        is_within = len(named) == 1 and len(inside) == motif.n_nodes
        is_pair = len(motif.pairs) == 1 and only_node_tests and bool(inside)
        return (tuple(conditions), list(named)) if is_within or is_pair else None
