"""What the engine asks of a back end. To add one, implement these and list it in `route`."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import cached_property

from subgraphdsl.core.arrays import Floats, Ints
from subgraphdsl.core.limits import Limits
from subgraphdsl.counting.algebra.expansion import MaskedShape, Split
from subgraphdsl.counting.backends.gradient import Gradients, Tally
from subgraphdsl.counting.cells import NodeData
from subgraphdsl.counting.planning.cost import Layout, Profile
from subgraphdsl.counting.planning.instructions import Mask, Matrix, Vector, Weight
from subgraphdsl.counting.planning.plan import Plan
from subgraphdsl.counting.types import PairOutcomes, RandomSubsets

LARGEST_EXACT = 2.0**53
"""A float holds every whole number below this."""


@dataclass(frozen=True)
class Request:
    """What is to be counted, as far as the cost depends on it."""

    shapes: tuple[MaskedShape, ...]
    n_queries: int
    pairs: PairOutcomes
    nodes: NodeData
    n_outcomes: int
    split: Split
    gradient: bool
    subsets: RandomSubsets | None = None
    n_gram_weights: int | None = None
    """None if the Gram matrix is kept by outcome."""

    @cached_property
    def n_matched(self) -> float:
        """Sparse storage lists the pairs that a match holds at, too."""
        return self.nodes.count_matched()

    @property
    def n_listed(self) -> float:
        return len(self.pairs.keys) + self.n_matched * (1 + self.pairs.directed)

    @cached_property
    def profile(self) -> Profile:
        return Profile.of(self.pairs).with_more(self.n_matched)

    def share(self, mask: Mask) -> float:
        """The fraction of the nodes that a mask admits."""
        return self.nodes.cells.count(mask.cells) / self.pairs.n_nodes


@dataclass(frozen=True)
class Cost:
    work: float
    """In the units of `planning.cost`."""
    memory: float
    """In bytes."""
    pass_work: tuple[float, ...] = ()
    """The work of each of the plan's passes, and then of the gradients if they are wanted."""
    start_work: float = 0.0
    """The work of getting ready, as by compiling. It counts in the choice, but not to the limit."""

    def excess(self, limits: Limits) -> float:
        """At most 1 if the cost is within the limits."""
        return max(self.work / limits.max_work, limits.memory_share(self.memory))


@dataclass(frozen=True)
class Resources:
    """Where a plan runs, and whom to tell how far it has come."""

    executor: Executor | None
    n_bytes: float
    """The memory that the plan was estimated to need."""
    spare_bytes: float
    """What is left under the limit."""
    advance: Callable[[float], object]
    """To be called with each amount of work that is done."""


class Execution(ABC):
    """One plan, running on one network. The engine calls the methods in the order given here."""

    @abstractmethod
    def fill(self, tables: tuple[Matrix | Vector, ...], work: float) -> None:
        """Compute and keep one pass's tables, which use only those of earlier passes."""

    @abstractmethod
    def by_node(self, vectors: tuple[Weight, ...]) -> Floats:
        """The product of some vectors."""

    def total(self, vectors: tuple[Weight, ...]) -> float:
        """Its sum over the nodes."""
        return float(self.by_node(vectors).sum())

    @abstractmethod
    def whole_total(self, vectors: tuple[Weight, ...]) -> int | None:
        """The same exactly, for whole numbers. None if the vectors themselves may be rounded."""

    @abstractmethod
    def tally(self, gradients: Gradients, work: float) -> Tally:
        """The sums of the gradients over all pairs."""

    @abstractmethod
    def gradients_at(self, gradients: Gradients, keys: Ints, work: float) -> Floats:
        """In place of `tally`, the queries' gradients at some rising keys: (keys, queries)."""


class Backend(ABC):
    """A way to run plans."""

    engine: str
    """The value of the option `engine` that asks for it. Of several, the cheapest is taken."""
    layout: Layout
    """What its plans are compiled for. Back ends with one layout share their plans."""

    def suits(self, request: Request, limits: Limits) -> bool:
        """Whether it is worth planning for, when there is another back end to fall back on."""
        return True

    @abstractmethod
    def cost(self, plan: Plan, request: Request) -> Cost:
        """An estimate, made before any work."""

    @abstractmethod
    def start(self, plan: Plan, request: Request, bases: Floats, resources: Resources) -> Execution:
        """`bases[b, outcome]` is the value of base matrix b at the pairs with that outcome."""
