"""The two sides of a bipartite network."""

import numpy as np
import pandas as pd

from subgraphdsl.core.arrays import Bools, Ints
from subgraphdsl.networks.keys import ends
from subgraphdsl.networks.replicates import ROW, SIDE, Replicates


def row_nodes(networks: Replicates) -> Bools:
    """Which nodes of a bipartite network are its rows. The others are its columns."""
    return (networks.attributes[SIDE] == ROW).to_numpy(dtype=bool)


def pair_labels(keys: Ints, networks: Replicates) -> tuple[pd.Index, pd.Index]:
    """The labels of some pairs' sources and targets. A bipartite pair's source is its row."""
    source, target = ends(keys.astype(np.int64), networks.n_nodes)
    if networks.bipartite:
        is_row = row_nodes(networks)[source]
        source, target = np.where(is_row, source, target), np.where(is_row, target, source)
    nodes, places = np.unique([source, target], return_inverse=True)
    labels = pd.Index([networks.labels[node] for node in nodes.tolist()], tupleize_cols=False)
    of_source, of_target = places.reshape(2, -1)
    return labels[of_source], labels[of_target]
