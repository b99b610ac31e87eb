"""The shapes that have names."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache
from itertools import combinations, pairwise, permutations, product

from subgraphdsl.language.motifs.pattern import Pair, Pattern


@dataclass(frozen=True)
class Family:
    """A family of motifs. Its nodes number the sum of its sizes, plus `extra_nodes`."""

    usage: str
    pairs: Callable[..., Iterable[Pair]]
    least: int = 1
    extra_nodes: int = 0

    @property
    def n_sizes(self) -> int:
        return self.usage.count(",") + 1


def _ring(k: int) -> list[Pair]:
    return [(i, (i + 1) % k) for i in range(k)]


def _spokes(k: int) -> list[Pair]:
    return [(0, i + 1) for i in range(k)]


_PATH = Family("path(2)", lambda k: [(i, i + 1) for i in range(k)], extra_nodes=1)

SHAPES: dict[bool, dict[str, Family]] = {
    False: {
        "path": _PATH,
        "star": Family("star(3)", _spokes, extra_nodes=1),
        "kstar": Family("kstar(3)", _spokes, extra_nodes=1),
        "cycle": Family("cycle(4)", _ring, least=3),
        "clique": Family("clique(4)", lambda k: combinations(range(k), 2), least=2),
        "biclique": Family(
            "biclique(2, 3)", lambda a, b: [(i, a + j) for i in range(a) for j in range(b)]
        ),
    },
    True: {
        "path": _PATH,
        "outstar": Family("outstar(2)", _spokes, extra_nodes=1),
        "instar": Family("instar(2)", lambda k: [(v, u) for u, v in _spokes(k)], extra_nodes=1),
        "cycle": Family("cycle(3)", _ring, least=2),
        "clique": Family("clique(3)", lambda k: permutations(range(k), 2), least=2),
    },
}
"""The shapes of undirected networks, and of directed ones."""

TRIADS: dict[str, tuple[Pair, ...]] = {
    "003": (),
    "012": ((0, 1),),
    "102": ((0, 1), (1, 0)),
    "021D": ((0, 1), (0, 2)),
    "021U": ((0, 1), (2, 1)),
    "021C": ((0, 1), (1, 2)),
    "111D": ((0, 1), (1, 0), (2, 1)),
    "111U": ((0, 1), (1, 0), (1, 2)),
    "030T": ((0, 1), (1, 2), (0, 2)),
    "030C": ((0, 1), (1, 2), (2, 0)),
    "201": ((0, 1), (1, 0), (1, 2), (2, 1)),
    "120D": ((0, 1), (1, 0), (2, 0), (2, 1)),
    "120U": ((0, 1), (1, 0), (0, 2), (1, 2)),
    "120C": ((0, 1), (1, 0), (1, 2), (2, 0)),
    "210": ((0, 1), (1, 0), (1, 2), (2, 1), (0, 2)),
    "300": ((0, 1), (1, 0), (1, 2), (2, 1), (0, 2), (2, 0)),
}


@cache
def shape(name: str, sizes: tuple[int, ...], directed: bool) -> Pattern:
    pairs = tuple(SHAPES[directed][name].pairs(*sizes))
    return Pattern(pairs, (1,) * len(pairs), directed)


@cache
def triad(code: str) -> Pattern:
    return whole_graph(3, TRIADS[code], directed=True)


def whole_graph(n_nodes: int, edges: tuple[Pair, ...], *, directed: bool = False) -> Pattern:
    every = (permutations if directed else combinations)(range(n_nodes), 2)
    absent = tuple((u, v) for u, v in every if (u, v) not in edges)
    return Pattern(edges + absent, (1,) * len(edges) + (0,) * len(absent), directed)


def two_colourings(motif: Pattern) -> list[tuple[int, ...]]:
    """Each way to give the nodes a side, 0 or 1, so that all the edges run across."""
    edges, ways = motif.edges, product((0, 1), repeat=motif.n_nodes)
    return [sides for sides in ways if all(sides[u] != sides[v] for u, v in edges)]


def _census_row(trails: str, *, directed: bool = False) -> Pattern:
    """The induced graph along these trails of nodes: "0120 23" is a triangle with a tail."""
    edges = [(int(u), int(v)) for trail in trails.split() for u, v in pairwise(trail)]
    return Pattern(tuple(edges), (1,) * len(edges), directed).induced


NICKNAMED: dict[bool, dict[str, Pattern]] = {
    False: {
        "claw": _census_row("01 02 03"),
        "paw": _census_row("01203"),
        "diamond": _census_row("012031"),
        "fork": _census_row("0123 24"),
        "bull": _census_row("01231 24"),
        "cricket": _census_row("01203 04"),
        "tadpole": _census_row("012034"),
        "banner": _census_row("012304"),
        "house": _census_row("0123041"),
        "bowtie": _census_row("0120340"),
        "dart": _census_row("012031 04"),
        "kite": _census_row("012031 24"),
        "book": _census_row("012031 041"),
        "gem": _census_row("01234 20 30 40"),
        "lollipop": _census_row("012031 234"),
        "wheel": _census_row("12341 01 02 03 04"),
    },
    True: {
        "feedforward": triad("030T"),
        "feedback": triad("030C"),
        "bifan": _census_row("01 02 31 32", directed=True),
        "biparallel": _census_row("012 032", directed=True),
    },
}
"""The census rows that have a common name. Like all such rows, they are induced."""

NAMED = {
    directed: dict.fromkeys(["edge", "edges"], shape("path", (1,), directed)) | NICKNAMED[directed]
    for directed in (False, True)
}
NAMED[False]["triangle"] = shape("cycle", (3,), False)
"""The motifs that are written as one word."""


def nickname(motif: Pattern) -> str | None:
    """The common name of a motif's shape, whatever its conditions."""
    for name, known in NICKNAMED[motif.directed].items():
        if len(known.pairs) == len(motif.pairs) and known.shape_key == motif.shape_key:
            return name
    return None
