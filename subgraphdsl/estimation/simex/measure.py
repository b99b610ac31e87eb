"""Some statistics as one function, from a network to a vector."""

import math
import pickle
from concurrent import futures
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from subgraphdsl.core.arguments import option
from subgraphdsl.core.arrays import Bools, Floats
from subgraphdsl.core.errors import SubgraphDSLError
from subgraphdsl.estimation.options import FitOptions
from subgraphdsl.estimation.simex.network import SingleNetwork
from subgraphdsl.estimation.simex.rewiring import SWAPS, rewired_counts, stand_in
from subgraphdsl.estimation.simex.running import (
    Stream,
    generator,
    is_past_limit,
    refuse_past_limit,
    run_all,
    seconds_for,
)
from subgraphdsl.estimation.simex.statistics import OF_NETWORK, OF_NODES, components
from subgraphdsl.language import Statistic
from subgraphdsl.language.statistic import REWIRED, UNCORRECTED_VARIANCE
from subgraphdsl.networks import Replicates, known_pairs

N_DRAWS = 25
"""Each is of four networks."""
_SEARCH_STEP, _SWAP = 4e-9, 2e-7  # the fewest seconds that each takes


@dataclass(frozen=True)
class StatisticSet:
    """The vector has an entry for each statistic or, if `by_node`, one for each of its nodes."""

    statistics: tuple[Statistic, ...]
    options: FitOptions
    by_node: bool = False
    rewires: bool = True
    """If not, a quick stand-in takes the place of each count in rewirings."""

    @property
    def is_random(self) -> bool:
        """Whether one network may give different values, as a user's function may."""
        return any(x.name == "function" or (x.motif and self.rewires) for x in self.statistics)

    @property
    def is_rewired(self) -> Bools:
        return np.array([each.motif is not None for each in self.statistics])

    def __call__(self, network: SingleNetwork, rng: np.random.Generator) -> Floats:
        if self.by_node:
            return np.concatenate([OF_NODES[each.name](network, each) for each in self.statistics])
        values: dict[Statistic, float] = {}
        for among in dict.fromkeys(each.among for each in self.statistics):
            part, asked = network.among(among), [x for x in self.statistics if x.among == among]
            if part.n_nodes:
                values |= {x: OF_NETWORK[x.name](part, x) for x in asked if not x.motif}
                values |= self._in_rewirings(part, [x for x in asked if x.motif], rng)
        return np.array([values.get(each, math.nan) for each in self.statistics], dtype=float)

    def _in_rewirings(
        self, network: SingleNetwork, asked: list[Statistic], rng: np.random.Generator
    ) -> dict[Statistic, float]:
        if not (asked and self.rewires):
            return {x: stand_in(network, x.argument) if x.name == REWIRED else 1.0 for x in asked}
        names = {each.argument: each.text for each in asked}
        here = replace(self.options, executor=None)
        counts = rewired_counts(network, list(names), list(names.values()), here, rng)
        of_motif = dict(zip(names, counts.T, strict=True))
        return {
            x: of_motif[x.argument].var(ddof=1)
            if x.name == UNCORRECTED_VARIANCE
            else of_motif[x.argument].mean()
            for x in asked
        }

    def seconds(self, network: SingleNetwork, n_times: int) -> float:
        """The time of one evaluation. If so many would pass the limit, they are refused."""
        self._require_pickles()
        self.require_feasible(network, n_times)

        def timed(*statistics: Statistic) -> float:
            part = replace(self, statistics=statistics)
            return seconds_for(
                lambda: part(SingleNetwork(network.nodes, network.keys), np.random.default_rng(0)),
                n_times,
                self.options,
                may_wait=any(each.name == "function" for each in statistics),
            )

        seconds = timed(*self.statistics)
        if is_past_limit(seconds, n_times, self.options):
            kinds = {x.text if x.name == "function" else x.name: x for x in self.statistics}
            slowest = max(kinds.values(), key=timed) if len(kinds) > 1 else self.statistics[0]
            refuse_past_limit(slowest.text, seconds, n_times, self.options, network.n_nodes)
        return seconds

    def require_feasible(self, network: SingleNetwork, n_times: int) -> None:
        """Refuse without timing. On a large network, one evaluation is too long to wait for."""
        for each in self.statistics:
            least = self._least_seconds(each, network)
            refuse_past_limit(each.text, least, n_times, self.options, network.n_nodes)

    def _least_seconds(self, asked: Statistic, whole: SingleNetwork) -> float:
        if asked.motif and self.rewires:
            return _SWAP * sum(SWAPS) * len(whole.among(asked.among).keys)
        if asked.name not in ("path_length", "efficiency"):
            return 0.0
        # A search from each node visits at least the edges of its strong component.
        network = whole.among(asked.among)
        part = components(network, "strong")
        inside = part[network.tails][part[network.tails] == part[network.heads]]
        return _SEARCH_STEP * float(np.bincount(part)[inside].sum())

    def _require_pickles(self) -> None:
        if not isinstance(self.options.executor, futures.ProcessPoolExecutor):
            return
        for each in self.statistics:
            try:
                pickle.dumps(each)
            except Exception as error:
                raise SubgraphDSLError(
                    f"The function {each.argument.name!r} cannot be sent to another process. "
                    f"Define it with def at the top of a module, or leave out {option('executor')}."
                ) from error


def as_it_is(measure: StatisticSet, network: SingleNetwork, n_networks: int = 1) -> Floats:
    """The statistics with no correction, in one row; or in many, for a mean over rewirings.

    Those rows are shared out, if this is one of `n_networks`.
    """
    if not measure.is_rewired.any():
        measure.require_feasible(network, n_networks)
        return _evaluate(measure, network, 0)[None]
    n_rows = max(4 * N_DRAWS // n_networks, 10)
    seconds = n_rows * measure.seconds(network, n_rows * n_networks)
    task = partial(_evaluate, measure, network)
    return np.array(run_all(task, n_rows, measure.options, seconds, len(network.keys)))


def _evaluate(measure: StatisticSet, network: SingleNetwork, number: int) -> Floats:
    return measure(network, generator(measure.options, Stream.AS_IT_IS, number))


def in_replicates(measure: StatisticSet, networks: Replicates) -> Floats:
    """The uncorrected values: (replicates, entries). A replicate with gaps has none.

    If the data count tries, the replicate is one try of each pair, taken at random.
    """
    n_entries = len(measure.statistics) * (networks.n_nodes if measure.by_node else 1)
    values = np.full((len(networks), n_entries), np.nan)
    for r, keys in enumerate(networks.edge_keys):
        if not n_entries or known_pairs(networks[r : r + 1]) is not None:
            continue
        if trials := networks.trials:
            tries = (
                trials.tries.flat[keys] if isinstance(trials.tries, np.ndarray) else trials.tries
            )
            keys = keys[
                generator(measure.options, Stream.ONE_TRY).random(len(keys)) * tries < trials.seen
            ]
        values[r] = as_it_is(measure, SingleNetwork(networks, keys), len(networks)).mean(axis=0)
    return values
