"""A pair's *level*: how often the replicates saw it, in at most four steps.

    level = ceil(top * seen / measured),   where top = min(number of replicates, 4)

So level 0 has the pairs that were never seen. Those that were never measured are one more level.
This is part of the audit's stored format: a filled audit must always give the same numbers.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from subgraphdsl.core.arrays import Ints
from subgraphdsl.networks import Replicates, known_pairs
from subgraphdsl.networks.keys import ends, find
from subgraphdsl.networks.unlisted import impossible_keys, outside, possible_keys
from subgraphdsl.noise.outcomes import times_seen

_MOST_LEVELS = 4


@dataclass(frozen=True, eq=False)
class Levels:
    networks: Replicates
    keys: Ints
    """The pairs that were seen at least once, rising."""
    seen: Ints
    """How often each of them was."""
    unmeasured: Ints
    """The keys of the possible pairs that nobody measured."""
    impossible: Ints
    """The keys of the impossible pairs, but for those on one side of a bipartite network."""

    @classmethod
    def of(cls, networks: Replicates) -> Self:
        if networks.trials is None:
            keys, seen = times_seen(networks.edge_keys)
        else:
            keys, seen = networks.edge_keys[0], networks.trials.seen.astype(np.int64)
        unmeasured = outside(known_pairs(networks), networks)
        return cls(networks, keys, seen, unmeasured, impossible_keys(networks))

    @cached_property
    def most_tries(self) -> int:
        trials = self.networks.trials
        return len(self.networks) if trials is None else int(np.max(trials.tries))

    @property
    def top(self) -> int:
        """The level of the pairs that were seen most often. `top + 1` is for the unmeasured."""
        return min(self.most_tries, _MOST_LEVELS)

    @property
    def measured_alike(self) -> bool:
        """Whether all the possible pairs were measured equally often."""
        trials = self.networks.trials
        return self.networks.measured is None and (trials is None or np.ndim(trials.tries) == 0)

    def times_measured(self, keys: Ints) -> Ints:
        networks = self.networks
        if self.measured_alike:
            return np.full(len(keys), self.most_tries)
        pairs = ends(keys, networks.n_nodes)
        if networks.trials is not None:
            return np.asarray(networks.trials.tries)[pairs].astype(np.int64)
        assert networks.measured is not None
        times = np.zeros(len(keys), dtype=np.int64)
        for each in networks.measured:
            times += each.contains(*pairs)
        return times

    def times_seen(self, keys: Ints) -> Ints:
        at, found = find(self.keys, keys)
        times = np.zeros(len(keys), dtype=np.int64)
        times[found] = self.seen[at[found]]
        return times

    @cached_property
    def measured(self) -> Ints:
        """How often each of the seen pairs was measured."""
        return self.times_measured(self.keys)

    @cached_property
    def of_seen(self) -> Ints:
        return self._level(self.seen, self.measured)

    def at(self, keys: Ints) -> Ints:
        """The level of each of these possible pairs."""
        return self._level(self.times_seen(keys), self.times_measured(keys))

    def _level(self, seen: Ints, measured: Ints) -> Ints:
        rounded_up = -(-self.top * seen // np.maximum(measured, 1))
        return np.where(measured > 0, rounded_up, self.top + 1)

    @cached_property
    def sizes(self) -> Ints:
        """The number of pairs of each level."""
        sizes = np.bincount(self.of_seen, minlength=self.top + 2)
        sizes[-1] = len(self.unmeasured)
        sizes[0] = self.networks.n_pairs - sizes.sum()
        return sizes

    def reports(self) -> tuple[Ints, Ints]:
        """For each level, how many measurements showed an edge, and how many did not."""
        shown, measured = (
            np.bincount(self.of_seen, each, self.top + 2).astype(np.int64)
            for each in (self.seen, self.measured)
        )
        if self.measured_alike:
            in_all = self.most_tries * self.networks.n_pairs
        else:
            in_all = sum(self.times_measured(keys).sum() for keys in possible_keys(self.networks))
        measured[0] = in_all - measured.sum()
        return shown, measured - shown

    def name(self, level: int) -> str:
        """What the replicates said of a level's pairs."""
        if level == 0:
            return "never seen"
        if level > self.top:
            return "not measured"
        if self.measured_alike and self.most_tries == self.top:
            return f"seen {level} of {self.top} times" if self.top > 1 else "seen"
        low, high = (f"{100 * each / self.top:.0f}%" for each in (level - 1, level))
        share = f"up to {high}" if level == 1 else f"over {low}, to {high}"
        return f"seen {share} of times"
