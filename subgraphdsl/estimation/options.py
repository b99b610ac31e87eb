"""The options of a fit: their defaults and their checks, for every caller that fits."""

from concurrent.futures import Executor
from dataclasses import dataclass, replace
from typing import Any

from subgraphdsl.core import arguments
from subgraphdsl.core.choices import COV_TYPES, ENGINES, METHODS, N_BOOT
from subgraphdsl.core.limits import Limits
from subgraphdsl.noise import DEFAULT_METHOD

_PROBE_SECONDS = 5.0


@dataclass(frozen=True, kw_only=True)
class FitOptions:
    """`NoisyNetworkModel.fit` says what each one means."""

    method: str = DEFAULT_METHOD.name
    cov_type: str = COV_TYPES[0]
    n_boot: int = N_BOOT
    seed: arguments.Seed = None
    engine: str = ENGINES[0]
    executor: Executor | None = None
    max_memory: float = Limits.max_memory
    max_work: float = Limits.max_work

    def __post_init__(self) -> None:
        arguments.choice("method", self.method, list(METHODS))
        arguments.choice("cov_type", self.cov_type, COV_TYPES)
        object.__setattr__(self, "n_boot", arguments.n_boot(self.n_boot))
        arguments.executor(self.executor)
        Limits(self.max_memory, self.max_work)

    def __getstate__(self) -> dict[str, Any]:
        """An executor cannot be pickled, so a copy in another process counts for itself."""
        return vars(self) | {"executor": None}

    @property
    def limits(self) -> Limits:
        return Limits(self.max_memory, self.max_work)

    @property
    def counting(self) -> dict[str, Any]:
        """The options that the counting engine takes."""
        return {"engine": self.engine, "executor": self.executor, "limits": self.limits}

    def resumed(self) -> "FitOptions":
        """The same, but in this process if the executor has been shut down since the fit."""
        try:
            if self.executor is not None:
                self.executor.submit(int).result(_PROBE_SECONDS)
        except Exception:  # each kind of executor has its own way to say that it is closed
            return replace(self, executor=None)
        return self
