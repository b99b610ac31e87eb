"""A fitted model as a process that can be run again: the likeliest network, and its noise."""

from dataclasses import dataclass

from subgraphdsl.core.arrays import Floats, Ints
from subgraphdsl.noise.strata.strata import Strata


@dataclass(frozen=True)
class NoiseProcess:
    """Which replicates measured a pair is no part of it: the networks say that."""

    cleaned: Ints
    """The sorted keys of the pairs whose probability of being an edge is over 1/2."""
    cleaning_errors: Floats
    """The probabilities that `cleaned` has a non-edge, and that it lacks an edge: (strata, 2)."""
    rates: Floats
    """alpha and beta of one measurement: (strata, replicates, 2)."""
    strata: Strata

    @property
    def n_pairs(self) -> Ints:
        """In each stratum."""
        return self.strata.n_pairs[: len(self.strata)]

    @property
    def n_tries(self) -> Ints:
        """How many times the pairs of each stratum were measured."""
        return self.strata.sizes.sum(axis=1)

    def stratum_of(self, keys: Ints) -> Ints:
        """For any pairs, seen or not. One that is unmeasured or impossible is past the last."""
        return self.strata.of_keys(keys)
