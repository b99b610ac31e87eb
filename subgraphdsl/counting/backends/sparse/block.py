"""A block of rows in sparse storage, and the values of gradient terms at some of its places."""

from collections.abc import Callable
from functools import cache
from threading import Event

import numpy as np
from scipy.sparse import csr_array

from subgraphdsl.core.arrays import Floats, Ints
from subgraphdsl.counting.backends.batch import Batch
from subgraphdsl.counting.backends.gradient import Gradients, Places
from subgraphdsl.counting.backends.sparse.storage import SparseStorage, from_keys, row_numbers
from subgraphdsl.counting.planning.instructions import Base, Rows, Weight
from subgraphdsl.networks.keys import find

_WORTH_FILLING = 24  # writing this many zeros takes as long as searching for one entry


def keys_of(matrix: csr_array) -> Ints:
    """`row * n_columns + column` for each stored entry."""
    return row_numbers(matrix) * matrix.shape[1] + matrix.indices


class SparseBlock:
    """A block of rows. Keys here count rows from the block's first."""

    def __init__(
        self, storage: SparseStorage, gradients: Gradients, low: int, high: int, stop: Event | None
    ) -> None:
        self.storage, self.gradients, self.low = storage, gradients, low
        self.shape = high - low, storage.n_nodes
        self.batch = Batch(storage, [np.arange(low, high)], stop, gradients.bridges)

    def places(self, pattern: csr_array, both: Callable[[Base | Rows], Floats]) -> Places:
        """The stored entries of `pattern`, at which `both` gives any link or bridge."""

        def left(vectors: tuple[Weight, ...]) -> Floats:
            values = self.storage.weight(vectors, slice(self.low, self.low + self.shape[0]))
            return np.repeat(values, np.diff(pattern.indptr))

        right = cache(lambda vectors: self.storage.weight(vectors, pattern.indices))
        return Places((pattern.nnz,), cache(left), right, cache(both))

    def at(self, keys: Ints, outcomes: tuple[Ints, Ints] | None = None) -> tuple[csr_array, Places]:
        """The places with these rising keys. Terms with a link need their outcomes, both ways."""
        pattern = from_keys(keys, np.ones(len(keys)), self.shape)

        def ends() -> tuple[Ints, Ints]:
            return self.low + row_numbers(pattern), pattern.indices

        def sample(item: Base | Rows) -> Floats:
            if isinstance(item, Base):
                assert outcomes is not None
                return self.storage.base_values(item, *outcomes, ends)
            return self.bridge_values(item, keys, pattern)

        return pattern, self.places(pattern, sample)

    def at_pairs(self, keys: Ints) -> Places:
        """The same for any terms, at pairs that may be listed or not."""
        storage, (n_rows, p) = self.storage, self.shape
        listed = slice(*np.searchsorted(storage.keys, [self.low * p, (self.low + n_rows) * p]))
        at, found = find(storage.keys[listed], keys + self.low * p)
        outcomes, reverse = np.zeros((2, len(keys)), dtype=storage.outcomes.dtype)
        outcomes[found] = storage.outcomes[listed][at[found]]
        reverse[found] = storage.reverse[listed][at[found]]
        return self.at(keys, (outcomes, reverse))[1]

    def bridge_values(self, bridge: Rows, keys: Ints, pattern: csr_array) -> Floats:
        """A bridge at some rising keys, where `pattern` is 1."""
        matrix = self.batch.rows(bridge)
        room = min(_WORTH_FILLING * (matrix.nnz + len(keys)), self.storage.block_entries)
        if self.shape[0] * self.shape[1] <= room:
            return np.asarray(matrix.toarray().ravel()[keys])
        if matrix.nnz > len(keys):
            matrix = matrix.multiply(pattern)
        at, found = find(keys, keys_of(matrix))
        values = np.zeros(len(keys))
        values[at[found]] = matrix.data[found]
        return values

    def factored(self, places: Places, chosen: list[int]) -> tuple[Floats, Floats]:
        """(W, V), where W V is the chosen terms' part of each gradient, and V has few rows."""
        terms = [self.gradients.terms[t] for t in chosen]
        weights = self.gradients.weights[:, chosen]
        used = np.flatnonzero(weights.any(axis=1))
        if len(terms) <= len(used) or not len(used):
            return weights, places.term_values(terms)
        return np.eye(len(weights))[:, used], places.combine(terms, weights[used])[0]
