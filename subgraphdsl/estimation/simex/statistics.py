"""The built-in statistics, and the call of a user's own. Each is a plain function of a network."""

import math
import reprlib
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse  # it loads csgraph and linalg on first use
from scipy.sparse import csr_array

from subgraphdsl.core.arrays import Floats, Ints
from subgraphdsl.core.errors import SubgraphDSLError
from subgraphdsl.estimation.simex.network import SingleNetwork, closed_walks
from subgraphdsl.language import Statistic, UserFunction

_MOST_DENSE_NODES = 40


def local_clustering(network: SingleNetwork) -> Floats:
    """If directed, it is Fagiolo's, as in networkx."""
    if not network.directed:
        return np.array(network.graph.transitivity_local_undirected(mode="zero"))
    arcs = network.matrix
    either = csr_array(arcs + arcs.T)
    degrees, returned = either.sum(axis=1), (arcs * arcs.T).sum(axis=1)
    most = 2 * (degrees * (degrees - 1) - 2 * returned)
    return closed_walks(either).sum(axis=1) / np.maximum(most, 1)


def _path_length(network: SingleNetwork) -> float:
    n_pairs = network.distances
    return n_pairs @ np.arange(1, len(n_pairs) + 1) / n_pairs.sum() if n_pairs.any() else math.nan


def _efficiency(network: SingleNetwork) -> float:
    n_pairs = math.perm(network.n_nodes, 2) / (1 if network.directed else 2)
    total = network.distances @ (1 / np.arange(1, len(network.distances) + 1))
    return float(total / n_pairs) if n_pairs else math.nan


def _n_with_degree(degrees: Ints, network: SingleNetwork, asked: Statistic) -> int:
    counted = network.passing([asked.counted]) if asked.counted else slice(None)
    return int(np.count_nonzero(degrees[counted] == asked.argument))


def _partners(network: SingleNetwork) -> Floats:
    """How many edges have 0, 1, 2, ... shared partners."""
    n_arcs = np.bincount(network.shared_partners.data, minlength=1)
    n_arcs[0] = network.matrix.nnz - n_arcs[1:].sum()
    return n_arcs / (1 if network.directed else 2)


def _gwesp(network: SingleNetwork, decay: float) -> float:
    """The weight of k partners is 1 + r + ... + r^(k - 1), with r = 1 - exp(-decay)."""
    n_edges = _partners(network)[1:]
    return float(n_edges @ np.cumsum((-math.expm1(-decay)) ** np.arange(len(n_edges))))


def components(network: SingleNetwork, connection: str) -> Ints:
    return sparse.csgraph.connected_components(network.matrix, connection=connection)[1]


def _spectral_radius(network: SingleNetwork) -> float:
    """Arcs on no cycle are left out. They add only eigenvalues of 0, which rounding would blur."""
    part, arcs = components(network, "strong"), network.matrix.tocoo()
    on_cycle = part[arcs.row] == part[arcs.col]
    if not on_cycle.any():
        return 0.0
    matrix = csr_array(
        (np.ones(on_cycle.sum()), (arcs.row[on_cycle], arcs.col[on_cycle])), arcs.shape
    )
    if network.n_nodes <= _MOST_DENSE_NODES:
        return float(np.linalg.eigvals(matrix.toarray()).real.max())
    try:
        return float(
            sparse.linalg.eigs(matrix, k=1, which="LR", v0=np.ones(network.n_nodes))[0][0].real
        )
    except sparse.linalg.ArpackNoConvergence:
        return math.nan


def _modularity(network: SingleNetwork, attribute: str) -> float:
    groups, arcs = pd.factorize(network.nodes.attributes[attribute])[0], network.matrix.tocoo()
    if not arcs.nnz:
        return math.nan
    tails, heads = groups[arcs.row], groups[arcs.col]
    leaving, entering = (np.bincount(x, minlength=len(groups)) / arcs.nnz for x in (tails, heads))
    return float(np.mean(tails == heads) - leaving @ entering)


def _call(function: UserFunction, network: SingleNetwork) -> Any:
    given = network.as_given(function.takes)
    try:
        return function.call(given)
    except Exception as error:
        raise SubgraphDSLError(
            f"The function {function.name!r} raised {type(error).__name__}: {error}. It is given "
            f'each network as a "{function.takes}" object, and must take any network on these '
            "nodes, such as one that is not connected."
        ) from error


def _numbers(function: UserFunction, value: Any, shape: tuple[int, ...], wanted: str) -> Floats:
    try:
        found = np.asarray(value)
    except ValueError:
        found = np.asarray(None)
    if found.dtype.kind not in "biuf" or found.shape != shape or np.isinf(found).any():
        raise SubgraphDSLError(
            f"The function {function.name!r} must return {wanted}, and it returned "
            f"{reprlib.repr(value)}. One number for the network is a term of the model's formula, "
            "and one for each node is a term of results.by_node."
        )
    return found.astype(float)


def _own_number(network: SingleNetwork, asked: Statistic) -> float:
    return float(_numbers(asked.argument, _call(asked.argument, network), (), "one finite number"))


def _own_by_node(network: SingleNetwork, asked: Statistic) -> Floats:
    """From a sequence in the order of the nodes, or a mapping or Series by a networkx graph's.

    For the other forms a mapping is refused, since its keys might be labels or positions.
    """
    value = _call(asked.argument, network)
    if not isinstance(value, Mapping | pd.Series | np.ndarray | str) and hasattr(value, "__iter__"):
        value = list(value)
        if all(isinstance(item, tuple) and len(item) == 2 for item in value):
            value = dict(value)  # as networkx gives degrees
    wanted = f"a finite number for each of the {network.n_nodes:,} nodes"
    if isinstance(value, Mapping | pd.Series):
        if asked.argument.takes == "networkx":
            value = [value.get(node) for node in network.names]
        else:
            value, wanted = dict(value), f"{wanted}, as a list or an array in their order"
    return _numbers(asked.argument, value, (network.n_nodes,), wanted)


Function = Callable[[SingleNetwork, Statistic], Any]

OF_NETWORK: dict[str, Function] = {
    "average_clustering": lambda g, _: local_clustering(g).mean(),
    "path_length": lambda g, _: _path_length(g),
    "efficiency": lambda g, _: _efficiency(g),
    "isolates": lambda g, _: np.count_nonzero(g.degrees == 0),
    "largest_component": lambda g, _: np.bincount(components(g, "weak")).max(),
    "spectral_radius": lambda g, _: _spectral_radius(g),
    "degree": lambda g, asked: _n_with_degree(g.degrees, g, asked),
    "indegree": lambda g, asked: _n_with_degree(g.in_degrees, g, asked),
    "outdegree": lambda g, asked: _n_with_degree(g.out_degrees, g, asked),
    "esp": lambda g, asked: _partners(g)[asked.argument :][:1].sum(),
    "gwesp": lambda g, asked: _gwesp(g, asked.argument),
    "modularity": lambda g, asked: _modularity(g, asked.argument),
    "function": _own_number,
}
OF_NODES: dict[str, Function] = {
    "local_clustering": lambda g, _: local_clustering(g),
    "function": _own_by_node,
}
