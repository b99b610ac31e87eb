"""The estimate of any statistic, and its variance.

With f0 the statistic on the cleaned network, and f1 and f2 its means after that network's own
errors are made once and twice more, the estimate is 3 f0 - 3 f1 + f2. One *draw* evaluates it on
four networks: the cleaned one, that with errors A, with errors B, and with both. Taking f1 from
both A and B cancels most of the Monte Carlo noise of f2.

A *world* takes the cleaned network as true, simulates replicates, and repeats everything with two
draws. Their covariance over the worlds is the estimate's variance, without their own noise.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from subgraphdsl.core.arguments import option
from subgraphdsl.core.arrays import Floats
from subgraphdsl.core.errors import DataError, IdentifiabilityError
from subgraphdsl.estimation.simex.measure import N_DRAWS, StatisticSet, as_it_is
from subgraphdsl.estimation.simex.network import SingleNetwork
from subgraphdsl.estimation.simex.noise import corrupted, simulated
from subgraphdsl.estimation.simex.running import (
    Stream,
    generator,
    refuse_past_limit,
    run_all,
    seconds_for,
)
from subgraphdsl.estimation.specification import Specification
from subgraphdsl.language.statistic import UNCORRECTED_MEAN, UNCORRECTED_VARIANCE
from subgraphdsl.networks import Replicates, known_pairs
from subgraphdsl.noise import NoiseFit, NoiseProcess

N_WORLDS = 50
_QUADRATIC, _LINEAR = np.array([[3, -1.5, -1.5, 1], [2, -0.5, -0.5, 0]])
"""Weights of the four networks of a draw."""


class World(NamedTuple):
    estimates: Floats
    """From each of two draws: (2, entries)."""
    others: Floats
    """Whatever else was estimated in it."""


@dataclass(frozen=True)
class Extrapolation:
    """An entry is NaN if it was on any network of the estimate's own draws."""

    draws: Floats
    """The estimate from each draw: (draws, entries)."""
    cleaned: Floats
    linear: Floats
    """The cruder estimate 2 f0 - f1."""
    worlds: tuple[World, ...] | None = None
    """Those that could be fitted. None if there is no noise, or no variance was asked for."""
    error_share: float = 0.0
    """The larger of the shares of the cleaned edges that are false, and of true ones missing."""

    @property
    def values(self) -> Floats:
        return self.draws.mean(axis=0)

    @cached_property
    def monte_carlo(self) -> Floats:
        """Deviations whose products, summed over the draws, are that error's covariance."""
        n = len(self.draws)
        deviations = self.draws - self.draws[0]  # so that a constant has none at all
        return (deviations - deviations.mean(axis=0)) / np.sqrt(max(n * (n - 1), 1))

    @cached_property
    def deviations(self) -> Floats:
        """Of the worlds' estimates from their means: (2, worlds, entries)."""
        estimates = np.array([world.estimates for world in self.worlds or ()])
        estimates = estimates.reshape(-1, 2, self.draws.shape[1]).transpose(1, 0, 2)
        estimates = estimates - estimates[:1, :1]
        return estimates - estimates.sum(axis=1, keepdims=True) / max(estimates.shape[1], 1)

    @cached_property
    def sampling_variance(self) -> Floats:
        """It is never put lower than the worlds can tell from 0."""
        if self.worlds is None:
            return np.zeros(self.draws.shape[1])
        if (n := len(self.worlds)) < N_WORLDS / 2:
            return np.full(self.draws.shape[1], np.nan)
        first, second = self.deviations
        resolution = np.sqrt((first**2).sum(axis=0) * (second**2).sum(axis=0) / n)
        return np.maximum((first * second).sum(axis=0), resolution) / (n - 1)

    @property
    def variance(self) -> Floats:
        return self.sampling_variance + (self.monte_carlo**2).sum(axis=0)


def extrapolate(
    measure: StatisticSet,
    given: Specification,
    noise: NoiseFit,
    *,
    errors: bool = True,
    others: Callable[[NoiseFit], Floats] | None = None,
) -> Extrapolation:
    """`others` is called in each world, for the covariance of its values with the statistics."""
    networks, term = given.networks, measure.statistics[0].text
    require_measured(networks, term)
    process = noise.process()
    cleaned = SingleNetwork(networks, process.cleaned)
    if noise.exact:
        draws = as_it_is(measure, cleaned)
        return Extrapolation(draws, draws.mean(axis=0), draws.mean(axis=0))

    quick, options, n_edges = replace(measure, rewires=False), measure.options, len(cleaned.keys)
    n_in_draws, n_in_worlds = 4 * N_DRAWS, 8 * N_WORLDS * errors
    if measure.is_rewired.any():
        in_draw, in_world = (
            measure.seconds(cleaned, n_in_draws),
            quick.seconds(cleaned, n_in_worlds),
        )
    else:
        in_draw = in_world = measure.seconds(cleaned, n_in_draws + n_in_worlds)
    if errors and others:
        counting = seconds_for(partial(others, noise), N_WORLDS, options)
        why = "For its covariance with the motifs, they are counted"
        refuse_past_limit(term, counting, N_WORLDS, options, networks.n_nodes, why)

    draw = _Simulation(measure, networks, process).own_draw
    values = np.array(run_all(draw, N_DRAWS, options, n_in_draws * in_draw, n_edges))
    found = Extrapolation(
        _combined(measure, _QUADRATIC, values),
        values[:, 0].mean(axis=0),
        _combined(measure, _LINEAR, values).mean(axis=0),
        error_share=_error_share(process),
    )
    if not errors:
        return found
    task = partial(_world, quick, given, process, others)
    worlds = list(filter(None, run_all(task, N_WORLDS, options, n_in_worlds * in_world, n_edges)))
    if worlds and measure.is_rewired.any():  # a stand-in gives only the relative error
        means = np.mean([world.estimates for world in worlds], axis=(0, 1))
        scale = np.divide(found.values, means, out=np.zeros(len(means)), where=means != 0)
        scale = np.where(measure.is_rewired, scale, 1.0)
        worlds = [world._replace(estimates=world.estimates * scale) for world in worlds]
    return replace(found, worlds=tuple(worlds))


def require_measured(networks: Replicates, term: str) -> None:
    if known_pairs(networks) is not None:
        raise DataError(
            f"{term} needs the whole network, and some pairs were never measured. Keep to nodes "
            f"whose pairs were all measured, as with {option('nodes', 'intersection')} or "
            f"{option('exclude=')}. Or ask for motifs in the network as a whole, which allow for "
            "such gaps."
        )


@dataclass(frozen=True)
class _Simulation:
    measure: StatisticSet
    networks: Replicates
    process: NoiseProcess

    @cached_property
    def _fixed(self) -> Floats:
        return self.measure(
            SingleNetwork(self.networks, self.process.cleaned), np.random.default_rng(0)
        )

    def draw(self, rng: np.random.Generator) -> Floats:
        """The statistics on the four networks: (4, entries)."""
        measure, keys = self.measure, corrupted(self.process, self.networks, rng)
        (own,) = rng.spawn(1)  # so that the networks do not depend on what is asked of them
        cleaned = SingleNetwork(self.networks, self.process.cleaned)
        first = measure(cleaned, own) if measure.is_random else self._fixed
        return np.array(
            [first, *(measure(SingleNetwork(self.networks, each), own) for each in keys)]
        )

    def own_draw(self, number: int) -> Floats:
        return self.draw(generator(self.measure.options, Stream.DRAWS, number))


def _world(
    measure: StatisticSet,
    given: Specification,
    process: NoiseProcess,
    others: Callable[[NoiseFit], Floats] | None,
    number: int,
) -> World | None:
    rng = generator(measure.options, Stream.WORLDS, number)
    networks = simulated(process, given.networks, rng)
    try:
        noise = replace(given, networks=networks).fit_noise(measure.options.method, measure.options)
    except (IdentifiabilityError, DataError):
        return None
    simulation = _Simulation(measure, networks, noise.process())
    values = np.array([simulation.draw(rng), simulation.draw(rng)])
    return World(_combined(measure, _QUADRATIC, values), others(noise) if others else np.zeros(0))


def _combined(measure: StatisticSet, weights: Floats, values: Floats) -> Floats:
    """From (draws, 4, entries) to (draws, entries). Equal values give that value exactly."""
    plain = [each.name in (UNCORRECTED_MEAN, UNCORRECTED_VARIANCE) for each in measure.statistics]
    correction = weights @ (values - values[:, :1])
    return values[:, 0] + (np.where(plain, 0.0, correction) if any(plain) else correction)


def _error_share(process: NoiseProcess) -> float:
    if not len(process.cleaned):
        return 1.0
    false, missed = process.cleaning_errors.T
    n_edges = np.bincount(process.stratum_of(process.cleaned), minlength=len(false))
    n_kept, n_added = n_edges @ (1 - missed), (process.n_pairs - n_edges) @ false
    return float(1 - n_kept / max(n_edges.sum(), n_kept + n_added))
