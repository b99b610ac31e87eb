"""The last pass in dense storage, which visits every pair."""

from functools import cache
from threading import Event

import numpy as np

from subgraphdsl.core.arrays import Floats, Ints
from subgraphdsl.counting.backends.batch import Batch
from subgraphdsl.counting.backends.dense.families import add_family
from subgraphdsl.counting.backends.dense.storage import DenseStorage
from subgraphdsl.counting.backends.gradient import Gradients, Places, Tally, tally_pairs
from subgraphdsl.counting.planning.instructions import Base, Rows


def dense_block(
    storage: DenseStorage,
    gradients: Gradients,
    families: list[list[int]],
    n_bases: int,
    low: int,
    high: int,
    stop: Event | None,
) -> Tally:
    """Only the first `n_bases` bases are read out."""
    # An undirected gradient is symmetric, so the columns left of the block are never computed.
    start = 0 if storage.directed else low
    block = slice(low, high), slice(start, None)
    outcomes = storage.outcomes[block].copy()
    if not storage.directed:
        outcomes[:, : high - low][np.tri(high - low, dtype=bool)] = storage.no_pair
    batch = Batch(storage, [np.arange(low, high)], stop, gradients.bridges)
    bridges = {bridge: batch.rows(bridge, start) for bridge in gradients.bridges}
    places = Places(
        outcomes.shape,
        left=cache(lambda vectors: storage.weight(vectors, (block[0], None))),
        right=cache(lambda vectors: storage.weight(vectors, block[1])),
        both=lambda item: storage.tables[item][block] if isinstance(item, Base) else bridges[item],
    )
    tally = Tally.zero(gradients, storage.no_pair)
    probe = storage.bases[:n_bases].take(outcomes, axis=1)
    values, tally.readout[:, : len(probe)] = _gradients_at(places, gradients, families, probe)
    tally_pairs(tally, values, outcomes.ravel(), gradients, low)
    return tally


def dense_places(
    storage: DenseStorage, gradients: Gradients, keys: Ints, low: int, high: int, stop: Event | None
) -> Places:
    """A `PlaceFinder`, once it has its first two arguments."""
    rows, columns = np.divmod(keys, storage.n_nodes)
    start = int(columns.min())
    batch = Batch(storage, [np.arange(low, high)], stop, gradients.bridges)

    def both(item: Base | Rows) -> Floats:
        if isinstance(item, Base):
            return np.asarray(storage.tables[item][low + rows, columns])
        return np.asarray(batch.rows(item, start)[rows, columns - start])

    left = cache(lambda vectors: storage.weight(vectors, low + rows))
    right = cache(lambda vectors: storage.weight(vectors, columns))
    return Places(keys.shape, left, right, cache(both))


def _gradients_at(
    places: Places, gradients: Gradients, families: list[list[int]], probe: Floats
) -> tuple[Floats, Floats]:
    """The gradients, with a column for each pair, and the readout."""
    by_pair = probe.reshape(len(probe), -1).T
    if not families:
        return places.gradients(gradients, by_pair)
    terms, weights = gradients.terms, gradients.weights
    readout = np.empty((len(terms), len(probe)))
    rest = sorted(set(range(len(terms))).difference(*families))
    values, readout[rest] = places.combine([terms[t] for t in rest], weights[:, rest], by_pair)
    by_place = values.reshape(len(values), *places.shape)
    for family in families:
        members = [terms[t] for t in family]
        readout[family] = add_family(by_place, places, members, weights[:, family], probe)
    return values, readout
