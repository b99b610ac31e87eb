"""Statistics that are no count of a motif, and the user's own functions of a network."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from subgraphdsl.language.motifs.conditions import NodeTest
from subgraphdsl.language.motifs.pattern import Pattern


@dataclass(frozen=True, eq=False)
class UserFunction:
    name: str
    call: Callable[[Any], Any]
    takes: str
    """The form in which it wants the network: "networkx", "igraph" or "matrix"."""


@dataclass(frozen=True)
class Statistic:
    """A number that can be computed from any one network. To a formula it is one more input."""

    name: str
    """A built-in's name, or "function" for the user's own."""
    text: str = field(compare=False)
    """As it was written."""
    argument: Any = None
    """A size, a decay, an attribute's name, a motif or a `UserFunction`."""
    counted: NodeTest | None = None
    """The nodes that a degree distribution is of, if not all."""
    among: frozenset[NodeTest] = frozenset()
    """It is taken in the network among the nodes that pass these tests."""

    @property
    def motif(self) -> Pattern | None:
        """The motif that is counted in rewirings, if any."""
        return self.argument if isinstance(self.argument, Pattern) else None


REWIRED = "rewired"
UNCORRECTED_MEAN, UNCORRECTED_VARIANCE = "rewired mean", "rewired variance"
"""Of a count in the rewirings of the cleaned network. These two are not extrapolated: that would
multiply the large Monte Carlo error of a variance."""
