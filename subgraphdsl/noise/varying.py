"""Error rates that vary by replicate or by pair, as plain codes and the names of their levels."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from subgraphdsl.core.arrays import Floats, Ints
from subgraphdsl.noise.stated import RATES, Rates


@dataclass(frozen=True, eq=False)
class ReplicateFactor:
    """Gives each replicate a level."""

    text: str
    levels: tuple[str, ...]
    codes: Ints

    def without(self, replicate: int) -> Self:
        return replace(self, codes=np.delete(self.codes, replicate))


@dataclass(frozen=True, eq=False)
class PairFactor:
    """Gives each pair a level: the cell of a table, in which each of its ends has a place.

    In a bipartite network, a pair's first end is its row.
    """

    text: str
    levels: tuple[str, ...]
    table: Ints
    places: Ints
    """For each node, its row or column of the table."""

    def at(self, first: Ints, second: Ints) -> Ints:
        """The codes of these pairs. The two arrays broadcast."""
        return self.table[self.places[first], self.places[second]]


@dataclass(frozen=True, eq=False)
class RateModel:
    """One error rate: stated, or a sum of effects on the logit scale."""

    terms: tuple[tuple[str, ...], ...] = ()
    """The texts of each term's factors. A term has an effect for each combination of levels."""
    stated: Floats | None = None
    """One value, or one for each replicate."""

    @property
    def factors(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(text for term in self.terms for text in term))

    def without(self, replicate: int) -> Self:
        if self.stated is None or len(self.stated) == 1:
            return self
        return replace(self, stated=np.delete(self.stated, replicate))


@dataclass(frozen=True, eq=False)
class RateSpec:
    """What the user says of alpha and beta: which are stated, and what they vary by."""

    models: tuple[RateModel, RateModel]
    replicate_factors: dict[str, ReplicateFactor]
    """By text. `replicate` is among them if a rate is stated for each one."""
    pair_factors: dict[str, PairFactor]
    given: tuple[Any, Any]
    """Each rate in the user's terms: None, a number, a tuple of numbers or a formula's text."""

    @property
    def equal(self) -> Rates | None:
        """The two rates, unless either varies."""
        varies = any(isinstance(rate, str | tuple) for rate in self.given)
        return None if varies else Rates(*self.given)

    @property
    def unknown(self) -> tuple[str, ...]:
        """The rates that are estimated."""
        return tuple(n for n, rate in zip(RATES, self.models, strict=True) if rate.stated is None)

    @property
    def replicates_needed(self) -> int:
        """With fewer, these rates are never identified. With this many, the data decide.

        Groups with different densities can stand in for a third replicate.
        """
        needed = 1 + len(self.unknown)
        return min(needed, 2) if self.pair_factors else needed

    def without(self, replicate: int) -> Self:
        """For the same networks with this replicate left out."""
        alpha, beta = (model.without(replicate) for model in self.models)
        factors = {text: each.without(replicate) for text, each in self.replicate_factors.items()}
        return replace(self, models=(alpha, beta), replicate_factors=factors)

    def with_alpha(self, alpha: float) -> Self:
        """With alpha stated as this number, and beta as it was."""
        beta = self.models[1]
        used = {*beta.factors, *["replicate"] * (beta.stated is not None and len(beta.stated) > 1)}
        return replace(
            self,
            models=(RateModel(stated=np.array([alpha])), beta),
            replicate_factors={k: x for k, x in self.replicate_factors.items() if k in used},
            pair_factors={k: x for k, x in self.pair_factors.items() if k in used},
            given=(alpha, self.given[1]),
        )
