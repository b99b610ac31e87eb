"""The true error rates of a simulation, which may differ by replicate, by pair, or by both."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from subgraphdsl.core.arguments import option, probability
from subgraphdsl.core.arrays import Floats
from subgraphdsl.core.errors import SubgraphDSLError
from subgraphdsl.io import read_pair_values
from subgraphdsl.networks import Replicates

Probability = float | Floats
"""One rate in one replicate: a number, or an n by n matrix in the order of the nodes."""


@dataclass(frozen=True)
class TrueRate:
    """alpha or beta, as a `Probability` for each replicate."""

    probabilities: tuple[Probability, ...]
    by_replicate: bool

    @classmethod
    def read(cls, name: str, value: Any, truth: Replicates, n_replicates: int) -> "TrueRate":
        """From a number or a matrix, or from a list with one of those for each replicate."""
        if not _has_one_for_each_replicate(value):
            return cls((_chance(name, value, truth),) * n_replicates, by_replicate=False)
        if len(value) != n_replicates:
            raise SubgraphDSLError(
                f"{option(name)} has {len(value):,} entries, but there are to be {n_replicates:,} "
                "replicates. Give one for each, or change their number: n in noisy_replicates, "
                f"and {option('n_replicates')} in a study."
            )
        probabilities = (_chance(f"{name}[{r}]", each, truth) for r, each in enumerate(value))
        return cls(tuple(probabilities), by_replicate=True)

    @property
    def by_pair(self) -> bool:
        return any(isinstance(each, np.ndarray) for each in self.probabilities)

    @property
    def single(self) -> float:
        """Its one value, or NaN if it varies."""
        if self.by_pair or len(set(self.probabilities)) > 1:
            return np.nan
        return float(self.probabilities[0])


def _has_one_for_each_replicate(value: Any) -> bool:
    if isinstance(value, np.ndarray | pd.Series):
        return value.ndim in (1, 3)
    if isinstance(value, str) or not isinstance(value, Sequence):
        return False
    return not value or not _is_row(value[0])


def _is_row(entry: Any) -> bool:
    """Whether it is a row of numbers, so that a list of such entries is one matrix."""
    if isinstance(entry, list | tuple):
        return all(map(np.isscalar, entry))
    return getattr(entry, "ndim", 0) == 1


def _chance(name: str, value: Any, truth: Replicates) -> Probability:
    if isinstance(value, str) and value.lstrip().startswith("~"):
        raise SubgraphDSLError(
            f"{name} must be the true rate, in numbers, not {value!r}. To fit a formula in a "
            f"study, give it as {option('alpha_formula')} or {option('beta_formula')}."
        )
    if not isinstance(value, list | tuple) and getattr(value, "ndim", 0) == 0:
        return probability(name, value)
    matrix = read_pair_values(value, name, truth)
    if matrix.ndim != 2 or matrix.dtype.kind not in "biuf":
        raise SubgraphDSLError(f"{name} must be a probability, or a matrix with one for each pair.")
    is_pair = (
        ~np.eye(truth.n_nodes, dtype=bool) if truth.possible is None else truth.possible.matrix()
    )
    matrix = np.where(is_pair, matrix, 0.0)
    if not (is_valid := (matrix >= 0) & (matrix <= 1)).all():
        i, j = np.argwhere(~is_valid)[0]
        raise SubgraphDSLError(
            f"{name} must be a probability from 0 to 1 at every pair, but it is {matrix[i, j]:g} "
            f"for {truth.labels[i]!r} and {truth.labels[j]!r}."
        )
    return matrix
