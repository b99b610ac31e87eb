"""The formula of `by_node`, whose terms have a value at each node."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

from subgraphdsl.language.expressions.expansion import expand
from subgraphdsl.language.expressions.meaning import Scope
from subgraphdsl.language.expressions.statistics import DEGREES, require_meaning
from subgraphdsl.language.formula import Formula
from subgraphdsl.language.motifs.pattern import Pattern
from subgraphdsl.language.motifs.roles import Role, orbits
from subgraphdsl.language.motifs.shapes import nickname
from subgraphdsl.language.parser import check_size, scope_of, sources_of
from subgraphdsl.language.statistic import Statistic
from subgraphdsl.language.syntax.quoting import unquoted
from subgraphdsl.language.syntax.tree import Node, read, shorten

_USAGE = "degree, count(M), orbits(k), local_clustering, or the name of one of your functions"


@dataclass(frozen=True)
class NodeTerm:
    """The sum of the counts of some roles, or else a statistic."""

    label: str
    roles: tuple[Role, ...] = ()
    statistic: Statistic | None = None
    nickname: str | None = None


def parse_node_terms(text: str | Iterable[str], formula: Formula) -> tuple[NodeTerm, ...]:
    """The motifs that `formula` names can be used, and so can its functions."""
    scope = scope_of(formula)
    terms: dict[str, NodeTerm] = {}
    for source in sources_of(text, "formula of by_node", "degree + count(triangle)"):
        tree = read(source, "formula")
        parts = tree.parts[tree.parts[0].text == "~" :]
        if signs := [sign for sign in parts[1::2] if sign.text == "-"]:
            raise signs[0].error("by_node does no arithmetic. Join its terms with '+'.")
        for written in parts[::2]:
            found = list(_terms(written.parts[-1], scope, formula))
            if len(written.parts) > 1:
                name = written.parts[0]
                if len(found) > 1:
                    raise name.error("A name labels one term, and this makes many. Drop it.")
                found = [replace(found[0], label=unquoted(name), nickname=None)]
            for term in found:
                if terms.setdefault(term.label, term) != term:
                    raise written.error("An earlier term has this label. Choose another name.")
            check_size(len(terms), 0)
    return tuple(terms.values())


def _terms(body: Node, scope: Scope, formula: Formula) -> Iterator[NodeTerm]:
    name = unquoted(body) if body.kind == "name" else ""
    if own := [function for function in formula.functions if function.name == name]:
        yield NodeTerm(name, statistic=Statistic("function", name, own[0]))
    elif name == "local_clustering":
        require_meaning(name, body, scope.nodes)
        yield NodeTerm(name, statistic=Statistic(name, name))
    elif name in DEGREES:
        yield NodeTerm(name, _degree_roles(body, scope.directed))
    elif body.head == "orbits":
        for graph in _census(body, scope):
            for text in orbits(graph, scope.nodes.bipartite):
                yield _count(read(f"count({text})", "sum"), scope)
    elif body.head == "count":
        yield from (_count(row, scope) for row in expand(body, scope.directed, scope.nodes))
    else:
        hint = ""
        if body.head != "degree" and body.kind != "name":
            hint = " For arithmetic, use the columns of its table."
        raise body.error(f"{shorten(body.text)} is no term of by_node, which takes {_USAGE}.{hint}")


def _degree_roles(word: Node, directed: bool) -> tuple[Role, ...]:
    if not directed and word.text != "degree":
        raise word.error("This network is undirected. Write degree.")
    out, into = (Role((pair,), (1,), directed) for pair in ((0, 1), (1, 0)))
    both = (out, into) if directed else (out,)
    return {"outdegree": (out,), "indegree": (into,)}.get(word.text, both)


def _census(call: Node, scope: Scope) -> Iterator[Pattern]:
    if len(call.arguments) != 1:
        raise call.error("orbits takes one number of nodes, as in orbits(4).")
    census = call.substitute({call.parts[0]: replace(call.parts[0], text="census")})
    return filter(
        None, (scope.quantity(x).motif for x in expand(census, scope.directed, scope.nodes))
    )


def _count(call: Node, scope: Scope) -> NodeTerm:
    motif = scope.quantity(call).motif
    assert motif is not None  # or else `count` would have refused it
    known_as = nickname(motif)
    return NodeTerm(
        call.text, (Role.of(motif),), None, None if str(known_as) in call.text else known_as
    )
