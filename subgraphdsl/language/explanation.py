"""What each term of a formula means: its pairs, tau and symmetries, in words and symbols."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from subgraphdsl.core.arguments import option
from subgraphdsl.language.formula import Formula, Term
from subgraphdsl.language.motifs.conditions import NodeTest
from subgraphdsl.language.motifs.pattern import Pair, Pattern
from subgraphdsl.language.node_terms import NodeTerm
from subgraphdsl.language.schema import STAND_INS, NodeSchema
from subgraphdsl.language.syntax.quoting import write_value

GLUE = "\N{NO-BREAK SPACE}"
"""Stands for a space at which a line must not break."""
_NO_MOTIF = "Arithmetic that needs no motif."
_LOCAL_CLUSTERING = (
    "The share of the pairs of the node's neighbours that are linked, or 0 if it has under two. "
    "It is extrapolated from simulated errors."
)


@dataclass(frozen=True)
class Passage:
    """A part of an explanation, not yet laid out in lines."""

    heading: str
    text: str
    facts: dict[str, str] = field(default_factory=dict)


def explain(formula: Formula) -> Iterator[Passage]:
    """The notation, then each row, then each motif that a row needs and that is not one."""
    yield Passage("", _introduction(formula))
    shown = {term.motif.key for term in formula.terms if term.motif}
    said: set[str] = set()
    parts = []
    for term in formula.terms:
        heading = term.label
        if term.definition != term.label:
            heading += f" = {term.definition}"
        if term.nickname:
            heading += f" ({term.nickname})"
        if term.motif:
            yield _motif(heading, term.motif, formula.nodes, is_count=term.is_count)
            continue
        sentences = [meaning for meaning in term.meanings if meaning not in said]
        said.update(term.meanings)
        yield Passage(heading, " ".join([*sentences, _sources(term)]).strip() or _NO_MOTIF)
        parts += [(text, motif) for text, motif in term.needs if text and motif.key not in shown]
        shown |= {motif.key for text, motif in term.needs if text}
    for text, motif in parts:
        yield _motif(f"{text} (not a row, but needed above)", motif, formula.nodes, is_count=False)


def _introduction(formula: Formula) -> str:
    nodes = formula.nodes
    kind = "a directed" if formula.directed else "an undirected"
    if nodes.bipartite:
        kind = "a bipartite"
    text = (
        f"For {kind} network with p nodes and adjacency matrix A. A placement puts a motif's "
        "nodes on distinct nodes of the network."
    )
    if nodes.bipartite:
        text += ' Each node\'s side is "row" or "column", and edges are possible only across.'
    if formula.statistics:
        text += (
            " A term that is extrapolated is computed on the likeliest network, and again with "
            "errors added, and is then carried back to no errors. That leans wholly on the noise "
            "model."
        )
    tests = [test for motif in formula.motifs for test in motif.conditions]
    if not nodes.known and any(not nodes.is_side(test.attribute) for test in tests):
        first, second = map(write_value, STAND_INS)
        text += (
            f" With no table of {option('attributes')}, their names and values are not checked, "
            f"and a term with a row for each value is shown for {first} and {second}."
        )
    return text


def _sources(term: Term) -> str:
    if term.statistics:
        return "Extrapolated."
    if not term.needs:
        return ""
    sources = [text for text, _ in term.needs if text]
    if n_more := len(term.needs) - len(sources):
        sources.append(
            f"{n_more} {'more ' * bool(sources)}count{'s' * (n_more > 1)} of edges or stars"
        )
    if term.uses_rates:
        sources.append("the error rates")
    return f"Derived from {_and(sources)}, with a standard error by the delta method."


def explain_by_node(terms: Iterable[NodeTerm]) -> Iterator[Passage]:
    for term in terms:
        heading = term.label + f" ({term.nickname})" * bool(term.nickname)
        if term.statistic:
            yield Passage(heading, _LOCAL_CLUSTERING)
            continue
        counts = [
            f"copies in which the node is {role.names[0]}, and {_demands(role)}"
            for role in term.roles
        ]
        yield Passage(heading, f"The number of {', plus that of '.join(counts)}.")


def _written(template: str, pairs: Iterable[Pair], motif: Pattern) -> list[str]:
    return [template.replace(" ", GLUE).format(motif.names[u], motif.names[v]) for u, v in pairs]


def _link(motif: Pattern) -> str:
    return "{}->{}" if motif.directed else "{}-{}"


def _demands(motif: Pattern) -> str:
    noun = "arc" if motif.directed else "edge"
    clauses = [
        f"{_and(links)} {'is' + one if len(links) == 1 else 'are' + several}"
        for pairs, one, several in (
            (motif.edges, f" an {noun}", f" {noun}s"),
            (motif.non_edges, f" not an {noun}", f" not {noun}s"),
        )
        if (links := _written(_link(motif), pairs, motif))
    ]
    conditions = ", among those that meet the conditions" * bool(motif.conditions)
    return ", and ".join(clauses) + conditions


def _motif(heading: str, motif: Pattern, nodes: NodeSchema, *, is_count: bool) -> Passage:
    factors = (
        _written("A[{},{}]" if tau else "(1 - A[{},{}])", [pair], motif)[0]
        for pair, tau in zip(motif.pairs, motif.tau, strict=True)
    )
    n = motif.n_automorphisms
    facts = {
        "nodes": ", ".join(motif.names[: motif.n_nodes]),
        "pairs": ", ".join(_written("({}, {})", motif.pairs, motif)),
        "tau": ", ".join(map(str, motif.tau)),
        "free pairs": ", ".join(_written(_link(motif), motif.free_pairs, motif)) or "none",
        "symmetries": f"{n:,}, so each copy is {n:,} placement{'s' * (n > 1)}",
        **_placements(motif, nodes),
        "density": f"C = mean over V of {' '.join(factors)}",
        "count": f"C |V| / {n}" if n > 1 else "C |V|",
    }
    what = "The number of distinct copies" if is_count else "The share of placements"
    return Passage(heading, f"{what} in which {_demands(motif)}.", facts)


def _placements(motif: Pattern, nodes: NodeSchema) -> dict[str, str]:
    """The conditions, and the index set V that they and the sides leave."""
    facts, limits = {}, []
    if motif.conditions:
        tests = (test.written(motif.names).replace(" ", GLUE) for test in motif.conditions)
        facts["conditions"] = ", ".join(tests)
        limits.append("meet the conditions")
        if len(motif.variants()) > 1:
            limits[0] += " (as they stand, or after any symmetry)"
    if nodes.bipartite:
        limits.append("put each edge across the sides")

    tested = [test for test in motif.conditions if isinstance(test, NodeTest)]
    if tested and nodes.count(tested) is not None:
        own = {u: [test for test in tested if test.node == u] for u in range(motif.n_nodes)}
        sizes = [f"{nodes.count(own[u]):,} for {motif.names[u]}" for u in own if own[u]]
        facts["candidates"] = f"{_and(sizes)}, of {nodes.n_nodes:,} nodes"

    facts["placements"] = "|V| = p" + "".join(f"(p-{k})" for k in range(1, motif.n_nodes))
    if limits:
        facts["placements"] = f"V = those that {' and '.join(limits)}"
    return facts


def _and(items: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), items[-1]]))
