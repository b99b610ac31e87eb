"""The built-in names of the language."""

from dataclasses import dataclass

from subgraphdsl.core.arguments import option
from subgraphdsl.language.motifs.shapes import NAMED, NICKNAMED, SHAPES
from subgraphdsl.language.schema import NodeSchema


@dataclass(frozen=True)
class Span:
    """The values that a quantity can take. `high` is in units of `unit`.

    The unit is "one", "nodes", "degree" (n_nodes - 1), or "copies" (of the motif in a complete
    network).
    """

    low: float = float("-inf")
    high: float = float("inf")
    unit: str = "one"


ANY = Span()
NOT_NEGATIVE = Span(0.0)
SHARE = Span(0.0, 1.0)
COPIES = Span(0.0, 1.0, "copies")
CORRELATION = Span(-1.0, 1.0)
NODES = Span(0.0, 1.0, "nodes")


@dataclass(frozen=True)
class Definition:
    """A name that is written in the language itself.

    It is written in counts, which stay right when some copies are impossible or not measured.
    """

    text: str
    span: Span
    in_densities: str = ""
    """A shorter form, which is the same where every pair is possible."""

    def shown(self, nodes: NodeSchema) -> str:
        if nodes.bipartite or nodes.barred_pairs:
            return self.text
        return self.in_densities or self.text


_P1, _P2, _P3 = "count(edge)", "count(path(2))", "count(path(3))"
_S3, _T = "count(star(3))", "count(cycle(3))"
_TRANSITIVE = "edges(i->j, j->k, i->k)"

DEFINITIONS: dict[bool, dict[str, Definition]] = {
    False: {
        "transitivity": Definition(f"3 * {_T} / {_P2}", SHARE, "cycle(3) / path(2)"),
        "bipartite_clustering": Definition(f"4 * count(cycle(4)) / {_P3}", SHARE),
        "mean_degree": Definition(f"2 * {_P1} / n_nodes", Span(0.0, 1.0, "degree")),
        "branching_factor": Definition(f"I(1 + {_P2} / {_P1})", Span(1.0, 1.0, "degree")),
        "assortativity": Definition(
            f"({_P3} + 3 * {_T} - {_P2}^2 / {_P1}) / (3 * {_S3} + {_P2} - {_P2}^2 / {_P1})",
            CORRELATION,
        ),
    },
    True: {
        "transitivity": Definition(
            f"count({_TRANSITIVE}) / {_P2}", SHARE, f"{_TRANSITIVE} / path(2)"
        ),
        "mean_degree": Definition(f"{_P1} / n_nodes", Span(0.0, 1.0, "degree")),
        "reciprocity": Definition(f"2 * count(edges(i<->j)) / {_P1}", SHARE, "edges(i<->j) / edge"),
    },
}
"""For undirected networks, and for directed ones."""

RATES = ("alpha", "beta")


@dataclass(frozen=True)
class BuiltInStatistic:
    """A term that is no motif, and so is extrapolated."""

    span: Span
    meaning: str
    usage: str = ""
    """An example, if it takes an argument."""


STATISTICS = {
    "average_clustering": BuiltInStatistic(
        SHARE,
        "average_clustering is the mean over the nodes of the share of their pairs of neighbours "
        "that are linked. A node with under two neighbours counts as 0.",
    ),
    "path_length": BuiltInStatistic(
        Span(1.0, 1.0, "degree"),
        "path_length is the mean length of a shortest path, over the pairs that a path joins.",
    ),
    "efficiency": BuiltInStatistic(
        SHARE,
        "efficiency is the mean over all pairs of 1 / distance, which is 0 where there is no path.",
    ),
    "isolates": BuiltInStatistic(NODES, "isolates counts the nodes with no edge."),
    "largest_component": BuiltInStatistic(
        Span(1.0, 1.0, "nodes"),
        "largest_component counts the nodes of the largest connected part, ignoring directions.",
    ),
    "spectral_radius": BuiltInStatistic(
        Span(0.0, 1.0, "degree"),
        "spectral_radius is the largest eigenvalue of the adjacency matrix.",
    ),
    "degree": BuiltInStatistic(NODES, "degree(k) counts the nodes with k edges.", "degree(0:10)"),
    "indegree": BuiltInStatistic(
        NODES, "indegree(k) counts the nodes with k arcs in.", "indegree(0:10)"
    ),
    "outdegree": BuiltInStatistic(
        NODES, "outdegree(k) counts the nodes with k arcs out.", "outdegree(0:10)"
    ),
    "esp": BuiltInStatistic(
        NOT_NEGATIVE,
        "esp(k) counts the edges whose ends are also joined by exactly k paths of two steps.",
        "esp(0:5)",
    ),
    "gwesp": BuiltInStatistic(
        NOT_NEGATIVE,
        "gwesp(d) is the sum over k of esp(k), weighted by exp(d) (1 - (1 - exp(-d))^k).",
        "gwesp(0.5)",
    ),
    "modularity": BuiltInStatistic(
        CORRELATION,
        "Newman's modularity is the share of edges whose ends have the same value, less that share "
        "if ends met at random.",
        "modularity(class)",
    ),
}

MEANINGS = {
    "transitivity": "The share of two-step paths whose ends are linked as well.",
    "bipartite_clustering": "The share of three-step paths whose ends are linked as well.",
    "mean_degree": "The mean number of edges at a node, or of arcs out of it.",
    "branching_factor": "The mean squared degree over the mean degree.",
    "assortativity": "The correlation of the degrees at the two ends of an edge.",
    "reciprocity": "The share of arcs that are returned.",
    "alpha": "The false-positive rate: the probability that a replicate shows a true non-edge.",
    "beta": "The false-negative rate: the probability that a replicate misses a true edge.",
    "n_nodes": "The number of nodes, p.",
}
"""The built-in quantities, in words."""


@dataclass(frozen=True)
class Function:
    usage: str
    n_arguments: int = 1
    takes: str = "one argument"
    meaning: str = ""


FUNCTIONS = {
    **{name: Function(x.usage, meaning=x.meaning) for name, x in STATISTICS.items() if x.usage},
    "rewired": Function(
        "rewired(cycle(3))",
        meaning="rewired is the mean count in random networks with the same degrees, directions "
        "and sides, which are drawn by swapping the ends of edges.",
    ),
    "zscore": Function(
        "zscore(cycle(3))",
        meaning="zscore is the count less its mean in random networks with the same degrees, over "
        "its standard deviation in them.",
    ),
    "induced": Function("induced(cycle(4))"),
    "count": Function("count(cycle(3))"),
    "log": Function("log(edge)"),
    "exp": Function("exp(edge)"),
    "sqrt": Function("sqrt(edge)"),
    "I": Function("I(1 - edge)"),
    "within": Function("within(cycle(3), class)", 2, "a motif and an attribute"),
    "by": Function(
        "by(transitivity, class)",
        2,
        "a term and an attribute",
        meaning="by takes its term in the network among the chosen nodes alone.",
    ),
    "nodematch": Function("nodematch(class)", takes="one attribute"),
    "nodemix": Function("nodemix(class)", 3, "an attribute, alone or with two of its values"),
    "nodefactor": Function(
        "nodefactor(class)",
        2,
        "an attribute, alone or with one of its values",
        meaning="nodefactor counts the ends of edges at the nodes that have the value.",
    ),
    "assortativity": Function(
        "assortativity(class)",
        takes="one attribute, or no brackets for the degrees",
        meaning="Newman's assortativity for categories is (s - c) / (1 - c), where s is the share "
        "of edges whose ends have the same value, and c is that share if ends met at random.",
    ),
    "expected": Function(
        "expected(cycle(3))",
        meaning="expected is the count to expect after rewiring with the degrees kept. With e "
        "edges, it is the product of S(degree) over the motif's nodes, divided by S(1)^e and by "
        "its symmetries, where S(k) sums d(d-1)...(d-k+1) over the network's degrees d. Non-edges "
        "follow by inclusion and exclusion. Directions and sides are kept too.",
    ),
}

USAGE = {
    **{name: shape.usage for shapes in SHAPES.values() for name, shape in shapes.items()},
    **{name: function.usage for name, function in FUNCTIONS.items()},
    "census": "census(3)",
    "triad": "triad(030T)",
}
"""An example of each name that takes arguments."""

_STARS = "Write outstar(k) or instar(k)."
UNDIRECTED_ONLY = {
    "triangle": "Write cycle(3) for a ring, or edges(i->j, j->k, i->k) for a transitive triple.",
    "star": _STARS,
    "kstar": _STARS,
    "biclique": "List its arcs, as in edges(i->k, i->l, j->k, j->l).",
    "branching_factor": "Write count(path(2)) / count(edge) for the mean number of onward arcs.",
    "assortativity": "Read the network as undirected to estimate it.",
    "bipartite_clustering": f"Read the network with {option('bipartite', True)}.",
    "-": "Write i->j for an arc, or i<->j for both arcs.",
    **dict.fromkeys(NICKNAMED[False], "List its arcs, as in induced(edges(i->j->k->i->l))."),
}
DIRECTED_ONLY = {
    "outstar": "Write star(k)",
    "instar": "Write star(k)",
    "indegree": "Write degree",
    "outdegree": "Write degree",
    "triad": "Write census(3, all)",
    "reciprocity": "Leave it out",
    "->": "Write i-j",
    "<-": "Write i-j",
    "<->": "Write i-j",
    **dict.fromkeys(NICKNAMED[True], "Leave it out"),
}
"""What to write in place of a name or a link that does not fit the network's kind."""

BUILT_IN = frozenset({*MEANINGS, *STATISTICS, *NAMED[False], *NAMED[True], *USAGE, "all"})

YIELDING = frozenset(
    {*NICKNAMED[False], *NICKNAMED[True], "bipartite_clustering"}
    | {"within", "by", "nodematch", "nodemix", "nodefactor", "expected"}
    | {*STATISTICS, "rewired", "zscore"}
)
"""The built-in names that a formula may bind for itself. Any new one belongs here, since formulas
that are in use may bind it already."""

SYNONYMS = {
    "twostar": "path(2)",
    "two_star": "path(2)",
    "wedge": "path(2)",
    "ffl": "feedforward",
    "feed_forward_loop": "feedforward",
    "chair": "fork",
    "same": "nodematch",
    "mix": "nodemix",
    "ln": "log",
    "n": "n_nodes",
    "p": "n_nodes",
}
"""Other words for the built-ins. These are only ever suggested."""
