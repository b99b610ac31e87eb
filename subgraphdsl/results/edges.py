"""The table of edge probabilities."""

import numpy as np
import pandas as pd

from subgraphdsl.networks import Replicates
from subgraphdsl.networks.sides import pair_labels
from subgraphdsl.noise import NoiseFit


def edge_table(noise: NoiseFit, networks: Replicates) -> pd.DataFrame:
    """Likeliest first, and then in the order of the nodes. A bipartite source is a row."""
    pairs = noise.sightings()
    order = np.argsort(-pairs.probability, kind="stable")
    source, target = pair_labels(pairs.keys[order], networks)
    return pd.DataFrame(
        {
            "source": source,
            "target": target,
            "seen": pairs.seen[order].astype(np.int64),
            "measured": pairs.measured[order].astype(np.int64),
            "probability": pairs.probability[order],
        }
    )
