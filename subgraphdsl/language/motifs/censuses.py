"""The censuses: a term for each induced graph on k nodes."""

from collections.abc import Callable, Hashable, Iterable
from functools import cache
from itertools import combinations, pairwise, permutations, product

from subgraphdsl.core.canonical import canonical_form
from subgraphdsl.language.motifs.pattern import NODE_NAMES, Pair
from subgraphdsl.language.motifs.shapes import TRIADS, shape, whole_graph
from subgraphdsl.language.schema import SIDE, SIDES

_Graph = tuple[Pair, ...]


@cache
def census(n_nodes: int, kind: str, connected: bool) -> tuple[str, ...]:
    """The terms for an "undirected", "directed" or "bipartite" network, by number of edges."""
    graphs = {"undirected": _undirected, "directed": _directed, "bipartite": _bipartite}[kind]
    return tuple(
        text
        for text, edges in graphs(n_nodes).items()
        if not connected or len(_components(n_nodes, edges)) == 1
    )


def _undirected(n_nodes: int) -> dict[str, _Graph]:
    named = {
        f"induced(path({n_nodes - 1}))": shape("path", (n_nodes - 1,), False),
        f"induced(star({n_nodes - 1}))": shape("star", (n_nodes - 1,), False),
        f"induced(cycle({max(n_nodes, 3)}))": shape("cycle", (max(n_nodes, 3),), False),
        f"induced(clique({n_nodes}))": shape("clique", (n_nodes,), False),
        "induced(biclique(2, 3))": shape("biclique", (2, 3), False),
    }
    names = {motif.induced.key: text for text, motif in reversed(named.items())}
    names[shape("path", (1,), False).key] = "induced(edge)"

    def key(edges: _Graph) -> tuple:
        return whole_graph(n_nodes, edges).key

    graphs = _classes(n_nodes, list(combinations(range(n_nodes), 2)), key)
    return {names.get(key(edges)) or _spell(n_nodes, edges): edges for edges in graphs}


def _directed(n_nodes: int) -> dict[str, _Graph]:
    if n_nodes == 2:
        return {
            "induced(edges(!i->j))": (),
            "induced(edge)": ((0, 1),),
            "induced(edges(i<->j))": ((0, 1), (1, 0)),
        }
    if n_nodes == 3:
        return {f"triad({code})": arcs for code, arcs in TRIADS.items()}

    def key(arcs: _Graph) -> Hashable:
        return canonical_form(n_nodes, dict.fromkeys(arcs, 1)).key

    graphs = _classes(n_nodes, list(permutations(range(n_nodes), 2)), key)
    return {_spell(n_nodes, arcs, directed=True): arcs for arcs in graphs}


def _bipartite(n_nodes: int) -> dict[str, _Graph]:
    """Two graphs are one only if they match with each node on its own side."""
    graphs = {}
    for n_rows in range(n_nodes + 1):
        sides = [0] * n_rows + [1] * (n_nodes - n_rows)

        def key(edges: _Graph, sides: list[int] = sides) -> Hashable:
            return canonical_form(n_nodes, dict.fromkeys(edges, 1), sides).key

        across = list(product(range(n_rows), range(n_rows, n_nodes)))
        for edges in _classes(n_nodes, across, key):
            graphs[_spell(n_nodes, edges, sides=sides)] = edges
    return dict(sorted(graphs.items(), key=lambda item: len(item[1])))


def _classes(n_nodes: int, pairs: list[Pair], key: Callable[[_Graph], Hashable]) -> list[_Graph]:
    """One graph on these pairs for each `key`, by number of edges and then by degrees."""
    found: list[_Graph] = []
    layer: list[_Graph] = [()]
    while layer:
        found += layer
        larger: dict[Hashable, _Graph] = {}
        for edges in layer:
            for grown in ((*edges, pair) for pair in pairs if pair not in edges):
                larger.setdefault(key(grown), grown)
        layer = sorted(larger.values(), key=lambda edges: sorted(_degrees(n_nodes, edges)))
    return found


def _degrees(n_nodes: int, edges: Iterable[Pair]) -> list[int]:
    ends = [node for pair in edges for node in pair]
    return [ends.count(node) for node in range(n_nodes)]


def _components(n_nodes: int, edges: _Graph) -> set[frozenset[int]]:
    component = [frozenset([node]) for node in range(n_nodes)]
    for u, v in edges:
        joined = component[u] | component[v]
        for node in joined:
            component[node] = joined
    return set(component)


def _spell(
    n_nodes: int, edges: _Graph, *, directed: bool = False, sides: list[int] | None = None
) -> str:
    """A short term for an induced graph, as chains of links."""
    trails = _trails(n_nodes, {(min(pair), max(pair)) for pair in edges})
    linked = list(dict.fromkeys(node for trail in trails for node in trail))
    order = linked + [node for node in range(n_nodes) if node not in linked]
    name = dict(zip(order, NODE_NAMES, strict=False))

    def link(u: int, v: int) -> str:
        if not directed:
            return "-"
        return "<" * ((v, u) in edges) + "-" + ">" * ((u, v) in edges)

    chains = [
        name[trail[0]] + "".join(link(u, v) + name[v] for u, v in pairwise(trail))
        for trail in trails
    ]
    # An isolated node can only be mentioned by a non-edge.
    for i in range(len(linked), n_nodes, 2):
        first = min(i, n_nodes - 2)
        chains.append(f"!{NODE_NAMES[first]}{'->' if directed else '-'}{NODE_NAMES[first + 1]}")
    text = ", ".join(chains)
    if sides is not None:  # its busiest node settles the sides of a whole component
        degrees = _degrees(n_nodes, edges)
        busiest = [
            min(part, key=lambda u: (-degrees[u], sides[u], name[u]))
            for part in _components(n_nodes, edges)
        ]
        tests = sorted(f'{name[u]}.{SIDE} == "{SIDES[sides[u]]}"' for u in busiest)
        text += " | " + ", ".join(tests)
    return f"induced(edges({text}))"


def _trails(n_nodes: int, edges: Iterable[Pair]) -> list[list[int]]:
    """Cover the edges with walks that repeat none, taking the longest first."""

    def longest(node: int, left: frozenset[Pair]) -> list[int]:
        onward = (longest(sum(e) - node, left - {e}) for e in sorted(left) if node in e)
        return [node, *max(onward, key=len, default=[])]

    trails, left = [], frozenset(edges)
    while left:
        trail = max((longest(node, left) for node in range(n_nodes)), key=len)
        left -= {(min(step), max(step)) for step in pairwise(trail)}
        trails.append(trail)
    return trails
