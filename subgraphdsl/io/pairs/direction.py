"""Whether the replicates are directed, and each one's edges in that kind."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from subgraphdsl.core.arguments import option
from subgraphdsl.io.messages import count, needs_option
from subgraphdsl.io.network import Network
from subgraphdsl.io.notes import inform, warn
from subgraphdsl.io.options import Options
from subgraphdsl.io.sources.matrices import TRIANGLE_NOTE
from subgraphdsl.networks.keys import Keys, both_ways, distinct, halves


def choose_direction(networks: Sequence[Network], options: Options) -> bool:
    if options.directed is not None or options.symmetrize or options.bipartite:
        return bool(options.directed)
    arcs = next((network for network in networks if network.directed), None)
    if arcs is None:
        return False
    for network in networks:
        if network.directed is False or network.kind == "edges":
            raise needs_option(
                f"{arcs.name} is directed, but {network.name} is not. Give "
                f'{option("directed", True)}, or {option("symmetrize", "or")} or "and".'
            )
    return True


def oriented(network: Network, directed: bool, options: Options) -> Network:
    """With its keys, and those of its missing cells, as arcs or else as pairs i < j."""
    if directed == (not network.mutual):
        return network
    n, gaps = network.n_nodes, network.unmeasured
    if directed:
        gaps = None if gaps is None else both_ways(gaps, n)
        return replace(network, keys=both_ways(network.keys, n), unmeasured=gaps, mutual=False)
    edges = halves(network.keys, n)
    missing = halves(network.keys[:0] if gaps is None else gaps, n)
    keys = _merge_directions(network, edges, missing, options)
    if gaps is not None:
        # To keep a pair for the sake of its one arc that was seen would favour edges.
        gaps = np.union1d(*missing)
        if (half_seen := np.isin(keys, gaps)).any():
            inform(
                "A pair counts as measured only if both its directions were. To use each "
                f"direction that was measured, give {option('directed', True)} instead."
            )
        keys = keys[~half_seen]
    return replace(network, keys=keys, unmeasured=gaps, mutual=True)


def _merge_directions(
    network: Network, edges: tuple[Keys, Keys], missing: tuple[Keys, Keys], options: Options
) -> Keys:
    forward, backward = edges
    if np.array_equal(forward, backward) and np.array_equal(*missing):
        return forward
    is_one_sided = any(len(a) + len(b) == 0 for a, b in zip(edges, missing, strict=True))
    if network.kind == "matrix" and is_one_sided:
        if options.symmetrize != "and":
            inform(TRIANGLE_NOTE, network.name)
            return forward if len(forward) else backward
        warn(
            "only one triangle of the matrix is filled, so no pair has both its arcs. If the "
            f"matrix is undirected, leave out {option('symmetrize', 'and')}.",
            network.name,
        )
    if options.symmetrize == "or":
        inform("A pair is an edge if it has an arc in either direction.")
        return distinct(np.concatenate([forward, backward]))
    if options.symmetrize == "and":
        inform("A pair is an edge if it has arcs in both directions.")
        return np.intersect1d(forward, backward, assume_unique=True)
    verb, lopsided = "links", np.setxor1d(forward, backward, assume_unique=True)
    if not len(lopsided):
        verb, lopsided = "has a value for", np.setxor1d(*missing, assume_unique=True)
    i, j = network.pair(lopsided[0])
    cure = f"Give {option('directed', True)} to keep the directions"
    if options.trials is None:
        cure += (
            f", {option('symmetrize', 'or')} to make an edge of either arc, or "
            f"{option('symmetrize', 'and')} to need both"
        )
    if network.kind == "matrix" and network.labels is None:
        cure += f". If its rows and columns are different nodes, give {option('bipartite', True)}"
    raise needs_option(
        f"{network.name} is not symmetric: it {verb} {count(len(lopsided), 'pair')} in one "
        f"direction only, such as {i} and {j}. {cure}."
    )
