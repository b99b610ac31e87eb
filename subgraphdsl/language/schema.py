"""What the language must know of the nodes: their attributes, and whether they have two sides."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from subgraphdsl.language.motifs.conditions import NodeTest
from subgraphdsl.language.syntax.quoting import Value
from subgraphdsl.networks.replicates import COLUMN, ROW, SIDE

SIDES = (ROW, COLUMN)
STAND_INS = ("A", "B")
"""The values that an attribute is taken to have when there are no data."""


@dataclass(frozen=True)
class AttributeValues:
    """One node attribute."""

    name: str
    distinct: tuple[Value, ...] = field(repr=False)
    codes: bytes = field(repr=False)
    """For each node, the place of its value in `distinct`, or -1 if it is missing, as int32."""
    holds: str
    """Their type, since (1, 0) and (True, False) are equal but are written differently."""
    ordered: bool
    """Whether `distinct` is in an order that the user chose."""

    @classmethod
    def of(cls, name: str, column: pd.Series) -> "AttributeValues":
        ordered = isinstance(column.dtype, pd.CategoricalDtype)
        codes, distinct = pd.factorize(column, sort=ordered)
        values = tuple(x.item() if isinstance(x, np.generic) else x for x in distinct.tolist())
        holds = pd.api.types.infer_dtype(values)
        return cls(name, values, codes.astype(np.int32).tobytes(), holds, ordered)

    @cached_property
    def levels(self) -> tuple[Value, ...]:
        """The values in the order of their rows: numbers rising, then text, with 2b before 10a."""
        return self.distinct if self.ordered else tuple(sorted(self.distinct, key=_natural))

    @property
    def places(self) -> NDArray[np.int32]:
        return np.frombuffer(self.codes, np.int32)

    @cached_property
    def n_missing(self) -> int:
        return int((self.places < 0).sum())

    def at(self, node: int) -> Value:
        return self.distinct[self.places[node]] if self.places[node] >= 0 else None

    def mask(self, test: NodeTest) -> NDArray[np.bool_]:
        passes = np.array(list(map(test.holds, [*self.distinct, None])))
        return passes[self.places]


def _natural(value: Value) -> tuple:
    if not isinstance(value, str):
        return 0, value
    pieces = re.split(r"([0-9]+)", value.casefold())
    return 1, [piece.zfill(30) if k % 2 else piece for k, piece in enumerate(pieces)], value


@dataclass(frozen=True)
class NodeSchema:
    """The nodes of a network, as far as a formula depends on them.

    `NodeSchema()` is a network that has not been seen, in which any attribute may exist.
    """

    n_nodes: int | None = None
    attributes: tuple[AttributeValues, ...] = ()
    bipartite: bool = False
    barred_pairs: bool = False
    """Whether some pairs are impossible that a rewiring would join, though it keeps to the sides
    and to each node's in- and out-degree."""

    @classmethod
    def of(
        cls, attributes: pd.DataFrame, *, bipartite: bool = False, barred_pairs: bool = False
    ) -> "NodeSchema":
        """From a table with a row for each node, and with the column `side` if bipartite."""
        columns = (AttributeValues.of(str(name), column) for name, column in attributes.items())
        return cls(len(attributes), tuple(columns), bipartite, barred_pairs)

    @property
    def known(self) -> bool:
        return self.n_nodes is not None

    @cached_property
    def by_name(self) -> dict[str, AttributeValues]:
        return {attribute.name: attribute for attribute in self.attributes}

    def is_side(self, name: str) -> bool:
        """Whether this attribute is the side, whose values are known without any data."""
        return self.bipartite and name == SIDE

    def only_side(self, name: str) -> NodeTest | None:
        """The test for the side that has this attribute, if no node of the other side has it."""
        if not self.bipartite or not {name, SIDE} <= self.by_name.keys():
            return None
        sides = np.unique(self.by_name[SIDE].places[self.by_name[name].places >= 0])
        if len(sides) != 1 or not self.by_name[name].n_missing:
            return None
        return NodeTest(0, SIDE, "==", (self.by_name[SIDE].distinct[sides[0]],))

    def levels(self, name: str) -> tuple[Value, ...]:
        if self.is_side(name):
            return SIDES
        return self.by_name[name].levels if name in self.by_name else STAND_INS

    def count(self, tests: Iterable[NodeTest]) -> int | None:
        """The number of nodes that pass all the tests, if the data tell."""
        tests = list(tests)
        if not tests:
            return self.n_nodes
        if any(test.attribute not in self.by_name for test in tests):
            return None
        masks = [self.by_name[test.attribute].mask(test) for test in tests]
        return int(np.logical_and.reduce(masks).sum())
