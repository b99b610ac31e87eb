"""The pairs of one level, in classes of like importance. A stratum is a run of those classes."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from subgraphdsl.core.arrays import Floats, Ints
from subgraphdsl.networks.keys import find

_CLASSES_PER_FOLD = 10


class Pool(ABC):
    """Pairs in classes that are numbered from 0, the least important first. None is empty."""

    @property
    @abstractmethod
    def sizes(self) -> Ints: ...

    @abstractmethod
    def members(self, classes: range, ranks: Ints) -> Ints:
        """The keys that have these positions among the pairs of some classes."""

    @abstractmethod
    def classes_of(self, keys: Ints) -> Ints:
        """For keys that are in the pool."""


@dataclass(frozen=True, eq=False)
class ListedPool(Pool):
    keys: Ints
    classes: Ints

    @classmethod
    def by_importance(cls, keys: Ints, importance: Floats) -> "ListedPool":
        """Pairs within a tenth of each other share a class.

        So the classes do not depend on rounding errors or on the order of the nodes, and an audit
        can be extended on another machine.
        """
        steps = np.rint(_CLASSES_PER_FOLD * np.log(importance)).astype(np.intp)
        steps -= steps.min()
        return cls(keys, (np.cumsum(np.bincount(steps) > 0) - 1)[steps])

    @cached_property
    def sizes(self) -> Ints:
        return np.bincount(self.classes)

    def members(self, classes: range, ranks: Ints) -> Ints:
        return self.keys[(self.classes >= classes.start) & (self.classes < classes.stop)][ranks]

    def classes_of(self, keys: Ints) -> Ints:
        return self.classes[find(self.keys, keys)[0]]
