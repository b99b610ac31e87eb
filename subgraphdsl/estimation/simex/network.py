"""One network, in the forms that its statistics need. Each is made once, when it is first used."""

from collections.abc import Hashable, Iterable, Sequence
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from scipy.sparse import csr_array, vstack

from subgraphdsl.core.arrays import Bools, Floats, Ints
from subgraphdsl.core.extras import require
from subgraphdsl.language import NodeTest
from subgraphdsl.networks import Replicates
from subgraphdsl.networks.keys import ends, join
from subgraphdsl.networks.replicates import SIDE, replicates_from_keys

_WALKS_AT_ONCE = 2**24


def igraph() -> Any:
    purpose = "A term such as average_clustering, path_length or rewired"
    return require("igraph", extra="igraph", purpose=purpose)


class SingleNetwork:
    """The edges `keys`, on the nodes of some replicates."""

    def __init__(self, nodes: Replicates, keys: Ints) -> None:
        self.nodes, self.keys = nodes, np.asarray(keys, dtype=np.int64)
        self.n_nodes, self.directed = nodes.n_nodes, nodes.directed
        self.tails, self.heads = ends(self.keys, nodes.n_nodes)

    def passing(self, tests: Iterable[NodeTest]) -> Bools:
        """Which nodes pass all the tests."""
        masks = [test.mask(self.nodes.attributes[test.attribute]) for test in tests]
        return np.logical_and.reduce([np.ones(self.n_nodes, dtype=bool), *masks])

    def among(self, tests: frozenset[NodeTest]) -> "SingleNetwork":
        """The network among the nodes that pass the tests."""
        if not tests:
            return self
        kept, whole = self.passing(tests), self.nodes
        place, inside = np.cumsum(kept) - 1, kept[self.tails] & kept[self.heads]
        n = int(kept.sum())
        nodes = replicates_from_keys(
            [],
            n,
            directed=self.directed,
            labels=[whole.labels[node] for node in np.flatnonzero(kept).tolist()],
            attributes=whole.attributes[kept],
            bipartite=whole.bipartite,
        )
        tails, heads = place[self.tails[inside]], place[self.heads[inside]]
        return SingleNetwork(nodes, join(tails, heads, n, ordered=True))

    @cached_property
    def out_degrees(self) -> Ints:
        return np.bincount(self.tails, minlength=self.n_nodes)

    @cached_property
    def in_degrees(self) -> Ints:
        return np.bincount(self.heads, minlength=self.n_nodes)

    @property
    def degrees(self) -> Ints:
        return self.out_degrees + self.in_degrees

    @cached_property
    def matrix(self) -> csr_array:
        """With wide values and narrow indices, as `Replicates` gives its matrices."""
        places = self.tails.astype(np.int32), self.heads.astype(np.int32)
        shape = self.n_nodes, self.n_nodes
        arcs = csr_array((np.ones(len(self.keys), dtype=np.int64), places), shape)
        return arcs if self.directed else arcs + arcs.T

    @cached_property
    def shared_partners(self) -> csr_array:
        """At each arc, the number of paths of two steps that join its ends too."""
        return closed_walks(self.matrix)

    @cached_property
    def distances(self) -> Floats:
        """How many pairs lie 1, 2, ... steps apart."""
        histogram = self.graph.path_length_hist(directed=self.directed)
        bins = {int(low): count for low, _, count in histogram.bins()}
        return np.array([bins.get(k + 1, 0) for k in range(max(bins, default=0))], dtype=float)

    @cached_property
    def graph(self) -> Any:
        """For igraph."""
        edges = zip(self.tails.tolist(), self.heads.tolist(), strict=True)
        return igraph().Graph(self.n_nodes, list(edges), self.directed)

    @cached_property
    def names(self) -> Sequence[Hashable]:
        """The nodes of a networkx graph: the labels, or (side, label) if the sides share one."""
        labels = self.nodes.labels
        if len(set(labels)) == len(labels):
            return labels
        return list(zip(self.nodes.attributes[SIDE], labels, strict=True))

    def as_given(self, form: str) -> Any:
        """A new object for a user's function, which may then change it freely."""
        if form == "matrix":
            return self.matrix.copy()
        columns = {str(name): column.tolist() for name, column in self.nodes.attributes.items()}
        if form == "igraph":
            graph = self.graph.copy()
            for name, values in ({"name": list(self.nodes.labels)} | columns).items():
                graph.vs[name] = values
            return graph
        networkx = require("networkx", extra="graphs", purpose="A function of a networkx graph")
        graph = networkx.DiGraph() if self.directed else networkx.Graph()
        for place, node in enumerate(nodes := self.names):
            graph.add_nodes_from([(node, {name: x[place] for name, x in columns.items()})])
        pairs = zip(self.tails.tolist(), self.heads.tolist(), strict=True)
        graph.add_edges_from((nodes[tail], nodes[head]) for tail, head in pairs)
        return graph


def closed_walks(matrix: csr_array) -> csr_array:
    """(A @ A) * A, a block of rows at a time, since A @ A can be nearly dense."""
    walks = (matrix != 0) @ np.diff(matrix.indptr).astype(np.int64)
    starts = np.flatnonzero(np.diff(np.cumsum(walks) // _WALKS_AT_ONCE, prepend=-1))
    blocks = (matrix[low:high] for low, high in pairwise([*starts, len(walks)]))
    return csr_array(vstack([(rows @ matrix) * rows for rows in blocks]))
