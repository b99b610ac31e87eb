"""Sums in which one node of a shape is held at each node of the network in turn.

The algebra needs no change for them, if the held node has a mask that tells it from the others
and survives merging. So each of the n cells gets a twin, n places higher. The held node's mask
admits no twin, and every other node's admits the twins of its own cells. Each product of graphs
then has just one held node, and is linear in that graph's sum.
"""

from dataclasses import replace

from subgraphdsl.counting.algebra.expansion import MaskedShape
from subgraphdsl.counting.algebra.graphs import Arcs, Graph


def holding(shape: MaskedShape, n_cells: int) -> MaskedShape:
    """The shape with its node 0 held."""
    first, *others = shape.masks
    masks = first & ((1 << n_cells) - 1), *(mask | mask << n_cells for mask in others)
    return replace(shape, masks=masks, twin_cells=n_cells)


def released(graph: Graph, n_cells: int) -> tuple[Arcs, int | None]:
    """The graph's arcs with their ordinary masks, and its held node if it has one."""
    if not n_cells:
        return dict(graph.arcs), None
    everywhere, arcs, held = (1 << n_cells) - 1, {}, None
    for (u, v), label in graph.arcs:
        if u == v:
            held = held if label >> n_cells else u
            if label != everywhere or graph.n_nodes == 1:  # a lone node needs some vector
                arcs[u, v] = label & everywhere
        else:
            arcs[u, v] = label
    return arcs, held
