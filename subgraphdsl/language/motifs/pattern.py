"""A small pattern of edges and non-edges."""

import math
import operator
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from itertools import combinations, permutations

from subgraphdsl.core.canonical import CanonicalForm, canonical_form
from subgraphdsl.core.errors import FormulaError, LimitError
from subgraphdsl.language.limits import MAX_MOTIF_NODES
from subgraphdsl.language.motifs.conditions import (
    Condition,
    Conditions,
    normalised,
)

Pair = tuple[int, int]
_Arcs = tuple[tuple[Pair, int], ...]
NODE_NAMES = tuple("ijklmnop")


@dataclass(frozen=True, eq=False, repr=False)
class Pattern:
    """Pairs of nodes, each of which must be an edge (tau = 1) or a non-edge (tau = 0).

    Nodes are numbered from 0, and pairs that are not listed are free. A copy of the pattern
    counts if, in any of its symmetric placements, the nodes meet all the `conditions`. `str` gives
    a term of the formula language. Users hold patterns as `Motif`s.
    """

    pairs: tuple[Pair, ...]
    tau: tuple[int, ...]
    directed: bool = False
    names: tuple[str, ...] = field(default=NODE_NAMES, kw_only=True)
    conditions: Conditions = field(default=(), kw_only=True)

    def __post_init__(self) -> None:
        try:
            pairs = tuple((operator.index(u), operator.index(v)) for u, v in self.pairs)
            tau = tuple(map(operator.index, self.tau))
        except (TypeError, ValueError):
            raise FormulaError(
                "Motif takes pairs of node numbers and their tau, as in Motif([(0, 1)], [1]). "
                "To read one from text, use Motif.parse."
            ) from None
        nodes = {node for pair in pairs for node in pair}
        distinct = {pair if self.directed else frozenset(pair) for pair in pairs}
        if not pairs or len(tau) != len(pairs) or not set(tau) <= {0, 1}:
            raise FormulaError("A motif needs at least one pair, and a tau of 0 or 1 for each.")
        if len(distinct) < len(pairs) or any(u == v for u, v in pairs):
            raise FormulaError("Each pair of a motif is listed once, and has two different nodes.")
        if nodes != set(range(len(nodes))):
            raise FormulaError("The nodes of a motif are numbered 0, 1, 2 and so on, with no gap.")
        if len(nodes) > MAX_MOTIF_NODES:
            raise LimitError(f"A motif has at most {MAX_MOTIF_NODES} nodes, not {len(nodes)}.")
        object.__setattr__(self, "pairs", pairs)
        object.__setattr__(self, "tau", tau)
        for test in self.conditions:
            if not isinstance(test, Condition) or not test.nodes <= nodes:
                raise FormulaError(
                    "To give a motif conditions, write them after a bar, as in "
                    "Motif.parse('edges(i-j | i.age >= 12)')."
                )
        object.__setattr__(self, "conditions", normalised(self.conditions, range(len(nodes))))

    @cached_property
    def n_nodes(self) -> int:
        """The number of nodes.

        Examples:
            >>> from subgraphdsl import Motif
            >>> Motif.parse("path(2)").n_nodes
            3
        """
        return 1 + max(map(max, self.pairs))

    @property
    def n_automorphisms(self) -> int:
        """The number of permutations of the nodes that keep the pairs and their tau.

        Examples:
            >>> from subgraphdsl import Motif
            >>> Motif.parse("cycle(4)").n_automorphisms
            8
        """
        return self._form.n_automorphisms

    @cached_property
    def key(self) -> tuple:
        """The same for two patterns exactly when they are isomorphic, conditions included.

        Examples:
            >>> from subgraphdsl import Motif
            >>> Motif.parse("path(2)").key == Motif.parse("star(2)").key
            True
        """
        if not self.conditions:
            return self._form.key
        places = [self._form.order.index(node) for node in range(self.n_nodes)]
        spellings = (
            ", ".join(test.written(NODE_NAMES) for test in normalised(variant, places))
            for variant in self.variants()
        )
        return (*self._form.key, min(spellings))

    @property
    def shape_key(self) -> tuple[int, ...]:
        """The key of the pairs and their tau alone."""
        return self._form.key

    def variants(self) -> tuple[Conditions, ...]:
        """The distinct images of `conditions` under the automorphisms. A copy counts if any holds.

        For `edges(i-j | i.sex == "F")` they are `i.sex == "F"` and `j.sex == "F"`.
        """
        found = [self.conditions]
        seen = set(found)
        symmetries = self._symmetries() if self.conditions else ()
        for variant in found:  # which grows until it is the whole orbit
            for symmetry in symmetries:
                image = normalised(variant, symmetry)
                if image not in seen:
                    seen.add(image)
                    found.append(image)
        return tuple(found)

    def _symmetries(self) -> tuple[tuple[int, ...], ...]:
        return _generators(self.n_nodes, self._arcs)

    def where(self, conditions: Iterable[Condition]) -> "Pattern":
        """This pattern with more conditions."""
        every = (*self.conditions, *conditions)
        return Pattern(self.pairs, self.tau, self.directed, names=self.names, conditions=every)

    @property
    def edges(self) -> tuple[Pair, ...]:
        """The pairs that must be edges.

        Examples:
            >>> from subgraphdsl import Motif
            >>> Motif.parse("induced(path(2))").edges
            ((0, 1), (1, 2))
        """
        return tuple(pair for pair, tau in zip(self.pairs, self.tau, strict=True) if tau)

    @property
    def non_edges(self) -> tuple[Pair, ...]:
        """The pairs that must not be edges.

        Examples:
            >>> from subgraphdsl import Motif
            >>> Motif.parse("induced(path(2))").non_edges
            ((0, 2),)
        """
        return tuple(pair for pair, tau in zip(self.pairs, self.tau, strict=True) if not tau)

    def size(self, p: int) -> int:
        """The size of the index set V: the number of placements on a network of `p` nodes.

        Examples:
            >>> from subgraphdsl import Motif
            >>> Motif.parse("triangle").size(10)
            720
        """
        return math.perm(p, self.n_nodes)

    def index_set(self, p: int) -> Iterator[tuple[int, ...]]:
        """The tuples (i1, i1', ..., ik, ik') of V, on a network with nodes 0 to `p` - 1.

        Examples:
            >>> from subgraphdsl import Motif
            >>> list(Motif.parse("edge").index_set(3))
            [(0, 1), (0, 2), (1, 0), (1, 2), (2, 0), (2, 1)]
        """
        ends = operator.itemgetter(*(node for pair in self.pairs for node in pair))
        return map(ends, permutations(range(p), self.n_nodes))

    def __eq__(self, other: object) -> bool:
        """Equal patterns number their nodes alike. Those that are only isomorphic share a `key`."""
        return isinstance(other, Pattern) and self._identity() == other._identity()

    def __hash__(self) -> int:
        return hash(self._identity())

    def _identity(self) -> tuple:
        return self.pairs, self.tau, self.directed, self.conditions

    def __repr__(self) -> str:
        if self.conditions:
            return f"{type(self).__name__}.parse({str(self)!r})"
        return (
            f"{type(self).__name__}(pairs={self.pairs}, tau={self.tau}, directed={self.directed})"
        )

    def __str__(self) -> str:
        links = (
            ("" if tau else "!") + self._link(pair)
            for pair, tau in zip(self.pairs, self.tau, strict=True)
        )
        tests = ", ".join(test.written(self.names) for test in self.conditions)
        return f"edges({', '.join(links)}{tests and ' | '}{tests})"

    def _link(self, pair: Pair) -> str:
        tail, head = (self.names[node] for node in pair)
        if not self.directed:
            return f"{tail}-{head}"
        # Nodes are numbered as they first appear, so a backward arrow can be needed to parse back.
        earlier = {node for other in self.pairs[: self.pairs.index(pair)] for node in other}
        backward = pair[0] > pair[1] and earlier.isdisjoint(pair)
        return f"{head}<-{tail}" if backward else f"{tail}->{head}"

    @cached_property
    def _arcs(self) -> _Arcs:
        arcs = {pair: 1 + tau for pair, tau in zip(self.pairs, self.tau, strict=True)}
        if not self.directed:
            arcs |= {(v, u): label for (u, v), label in arcs.items()}
        return tuple(arcs.items())

    @cached_property
    def _form(self) -> CanonicalForm:
        return _canonical(self.n_nodes, self._arcs)

    @cached_property
    def free_pairs(self) -> tuple[Pair, ...]:
        """The pairs that may be edges or not.

        Examples:
            >>> from subgraphdsl import Motif
            >>> Motif.parse("cycle(4)").free_pairs
            ((0, 2), (1, 3))
        """
        nodes = range(self.n_nodes)
        if self.directed:
            return tuple(pair for pair in permutations(nodes, 2) if pair not in self.pairs)
        return tuple(
            pair for pair in combinations(nodes, 2) if {pair, pair[::-1]}.isdisjoint(self.pairs)
        )

    @cached_property
    def induced(self) -> "Pattern":
        """The same motif, with every free pair made a non-edge.

        Examples:
            >>> from subgraphdsl import Motif
            >>> print(Motif.parse("path(2)").induced)
            edges(i-j, j-k, !i-k)
        """
        free = self.free_pairs
        if not free:
            return self
        tau = self.tau + (0,) * len(free)
        whole = Pattern(self.pairs + free, tau, self.directed, names=self.names)
        return whole.where(self.conditions)


@lru_cache(maxsize=4096)
def _canonical(n_nodes: int, arcs: _Arcs) -> CanonicalForm:
    return canonical_form(n_nodes, dict(arcs))


@lru_cache(maxsize=1024)
def _generators(n_nodes: int, arcs: _Arcs) -> tuple[tuple[int, ...], ...]:
    """Automorphisms from which all the others can be composed.

    For each u < v, it takes one that fixes the nodes below u and sends u to v, if there is one.
    """

    def pinned(fixed: int, marked: int) -> CanonicalForm:
        colours = [node + 2 if node < fixed else int(node == marked) for node in range(n_nodes)]
        return canonical_form(n_nodes, dict(arcs), colours)

    found = []
    for u in range(n_nodes - 1):
        before = pinned(u, u)
        for v in range(u + 1, n_nodes):
            after = pinned(u, v)
            if after.key == before.key:
                image = dict(zip(before.order, after.order, strict=True))
                found.append(tuple(image[node] for node in range(n_nodes)))
    return tuple(found)
