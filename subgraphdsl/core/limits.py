"""The most that one count of motifs may cost, and the refusal of one that costs more."""

import math
from dataclasses import dataclass

from subgraphdsl.core.arguments import is_number, option
from subgraphdsl.core.errors import LimitError, SubgraphDSLError


@dataclass(frozen=True)
class Limits:
    """Memory is in gigabytes, and work in arithmetic operations."""

    max_memory: float = 12.0
    max_work: float = 1e14

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if not is_number(value) or not value > 0:
                raise SubgraphDSLError(
                    f"{option(name)} must be a positive number, such as "
                    f"{getattr(Limits, name):g}, not {value!r}."
                )

    def refusal(
        self, term: str, *, work: float, n_bytes: float, n_nodes: int, advice: str = ""
    ) -> LimitError:
        """The error for a count that needs this much, with the limits that would let it run."""
        needs, cures = [], []
        for name, need, limit, unit in (
            ("max_work", work, self.max_work, "operations"),
            ("max_memory", n_bytes / 1e9, self.max_memory, "GB of memory"),
        ):
            if need > limit:
                needs.append(f"about {need:.2g} {unit} (the limit is {limit:g})")
                cures.append(option(name, _enough_for(need)))
        return LimitError(
            f"This fit is too costly on {n_nodes:,} nodes: it needs {' and '.join(needs)}. "
            f"The costliest term is {term}. Drop it or choose a smaller motif, or raise the limit "
            f"with {' and '.join(cures)}. {advice}".rstrip()
        )


class _Brief(float):
    def __str__(self) -> str:
        return f"{self:.3g}"


def _enough_for(need: float) -> float:
    """A little more, in two digits."""
    scale = 10.0 ** (math.floor(math.log10(need)) - 1)
    return _Brief(math.ceil(1.05 * need / scale) * scale)
