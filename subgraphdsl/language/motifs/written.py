"""Motifs as a formula writes them: named shapes, triads, and `edges(...)`."""

from subgraphdsl.core.errors import LimitError
from subgraphdsl.language.limits import MAX_MOTIF_NODES
from subgraphdsl.language.motifs import shapes
from subgraphdsl.language.motifs.attributes import read_conditions
from subgraphdsl.language.motifs.pattern import Pair, Pattern
from subgraphdsl.language.schema import NodeSchema
from subgraphdsl.language.syntax.tree import Node, shorten


def read_shape(call: Node, directed: bool) -> Pattern:
    name = call.parts[0].text
    shape = shapes.SHAPES[directed][name]
    if len(call.arguments) != shape.n_sizes:
        number = "one size" if shape.n_sizes == 1 else "two sizes"
        raise call.error(f"{name} takes {number}, as in {shape.usage}.")
    sizes = tuple(map(read_size, call.arguments))
    if min(sizes) < shape.least:
        raise call.error(f"{name} needs a size of at least {shape.least}, as in {shape.usage}.")
    if sum(sizes) + shape.extra_nodes > MAX_MOTIF_NODES:
        raise too_many_nodes(call)
    return shapes.shape(name, sizes, directed)


def read_edges(edges: Node, directed: bool, nodes: NodeSchema) -> Pattern:
    numbers: dict[str, int] = {}
    demands: dict[Pair, int] = {}
    for chain in (part for part in edges.arguments if part.kind == "chain"):
        tau = int(chain.parts[0].text != "!")
        words = [part.text for part in chain.parts[1 - tau :]]
        if not tau and (len(words) > 3 or words[1] == "<->"):
            raise chain.error(
                "This could mean that one link is absent, or that all are. Give each absent "
                f"link its own '!', as in {'!i->j, !j->i' if directed else '!i-j, !j-k'}."
            )
        ends = [numbers.setdefault(name, len(numbers)) for name in words[::2]]
        if len(numbers) > MAX_MOTIF_NODES:
            raise too_many_nodes(edges)
        for u, link, v in zip(ends, words[1::2], ends[1:], strict=False):
            if u == v:
                raise chain.error("A node cannot link to itself. Use two different names.")
            for pair in {"<-": [(v, u)], "<->": [(u, v), (v, u)]}.get(link, [(u, v)]):
                if not directed and pair[::-1] in demands:
                    pair = (pair[1], pair[0])
                if demands.setdefault(pair, tau) != tau:
                    raise chain.error(
                        "This contradicts an earlier link: a pair cannot be both an edge and "
                        "a non-edge. Remove one of the two."
                    )
    demanded = [part for part in edges.arguments if part.kind == "condition"]
    conditions = tuple(test for part in demanded for test in read_conditions(part, numbers, nodes))
    pairs, taus = tuple(demands), tuple(demands.values())
    return Pattern(pairs, taus, directed, names=tuple(numbers), conditions=conditions)


def read_triad(code: Node) -> Pattern:
    if code.text not in shapes.TRIADS:
        raise code.error(
            f"Unknown triad {shorten(code.text)!r}. The codes are {', '.join(shapes.TRIADS)}."
        )
    return shapes.triad(code.text)


def read_size(node: Node) -> int:
    if not (node.text.isascii() and node.text.isdigit()):
        raise node.error("A size is a whole number, such as 3, or a range, such as 2:4.")
    # int() refuses thousands of digits, and any such size is past the limits.
    return int(min(float(node.text), 1e15))


def too_many_nodes(node: Node) -> Exception:
    return node.error(
        f"A motif has at most {MAX_MOTIF_NODES} nodes, and this needs more. Use a smaller one; "
        "path(k) and star(k) have k + 1 nodes.",
        LimitError,
    )
