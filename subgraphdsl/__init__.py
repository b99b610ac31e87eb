"""Subgraph densities of noisy networks, corrected for measurement error.

The public interface is what `__all__` lists, here and in `subgraphdsl.simulate`.
"""

from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any

from subgraphdsl.core.errors import (
    DataError,
    FormulaError,
    IdentifiabilityError,
    LimitError,
    NoisyNetworkWarning,
    SubgraphDSLError,
)
from subgraphdsl.core.version import __version__

if TYPE_CHECKING:
    from subgraphdsl import simulate
    from subgraphdsl.auditing import plan_audit
    from subgraphdsl.coexpression import coexpression_networks
    from subgraphdsl.inference import compare, sensitivity, table
    from subgraphdsl.io import read_networks
    from subgraphdsl.model import NoisyNetworkModel
    from subgraphdsl.motif import Motif
    from subgraphdsl.networks import Replicates
    from subgraphdsl.results import NoisyNetworkResults

__all__ = [
    "DataError",
    "FormulaError",
    "IdentifiabilityError",
    "LimitError",
    "Motif",
    "NoisyNetworkModel",
    "NoisyNetworkResults",
    "NoisyNetworkWarning",
    "Replicates",
    "SubgraphDSLError",
    "__version__",
    "coexpression_networks",
    "compare",
    "plan_audit",
    "read_networks",
    "sensitivity",
    "simulate",
    "table",
]

_LOADED_ON_FIRST_USE = {
    "Motif": "motif:Motif",
    "NoisyNetworkModel": "model:NoisyNetworkModel",
    "NoisyNetworkResults": "results:NoisyNetworkResults",
    "Replicates": "networks:Replicates",
    "coexpression_networks": "coexpression:coexpression_networks",
    "compare": "inference:compare",
    "plan_audit": "auditing:plan_audit",
    "read_networks": "io:read_networks",
    "sensitivity": "inference:sensitivity",
    "simulate": "simulate:",
    "table": "inference:table",
}


def __getattr__(name: str) -> Any:
    if name not in _LOADED_ON_FIRST_USE:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    globals()[name] = resolve_name(f"{__name__}.{_LOADED_ON_FIRST_USE[name]}")
    return globals()[name]


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
