"""What the user states of the error rates."""

from typing import Any, NamedTuple

import numpy as np

from subgraphdsl.core.arguments import is_number, option
from subgraphdsl.core.arrays import Bools
from subgraphdsl.core.errors import SubgraphDSLError

RATES = ("alpha", "beta")


class Rates(NamedTuple):
    """Error rates that are equal for all pairs and replicates. None is a rate to estimate."""

    alpha: float | None
    beta: float | None

    @property
    def free(self) -> Bools:
        """Which of the parameters (alpha, beta, delta) are estimated."""
        return np.array([self.alpha is None, self.beta is None, True])

    @property
    def unknown(self) -> tuple[str, ...]:
        return tuple(name for name, rate in zip(RATES, self, strict=True) if rate is None)

    @property
    def replicates_needed(self) -> int:
        return 1 + len(self.unknown)


def check_rate(name: str, value: Any) -> float:
    if not is_number(value) or not 0 <= value < 1:
        meaning = "false-positive" if name == "alpha" else "false-negative"
        raise SubgraphDSLError(
            f"{option(name)} is the {meaning} rate, and must be a number in [0, 1), such as 0.05 "
            f"for 5%, not {value!r}."
        )
    return float(value) + 0.0  # no negative zero


def check_rates(alpha: Any, beta: Any) -> Rates:
    stated = Rates(
        None if alpha is None else check_rate("alpha", alpha),
        None if beta is None else check_rate("beta", beta),
    )
    if (total := (stated.alpha or 0.0) + (stated.beta or 0.0)) >= 1:
        raise SubgraphDSLError(
            f"alpha + beta must be under 1, but {stated.alpha:g} + {stated.beta:g} is {total:g}: a "
            f"true edge would be seen no more often than a non-edge. {option('alpha')} is the "
            f"probability of seeing a false edge, and {option('beta')} that of missing a true one."
        )
    return stated
