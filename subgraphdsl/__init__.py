"""Subgraph densities of noisy networks, corrected for measurement error.

The public interface is what `__all__` lists, here and in `subgraphdsl.simulate`.
"""

from subgraphdsl import simulate
from subgraphdsl.auditing import plan_audit
from subgraphdsl.coexpression import coexpression_networks
from subgraphdsl.core.errors import (
    DataError,
    FormulaError,
    IdentifiabilityError,
    LimitError,
    NoisyNetworkWarning,
    SubgraphDSLError,
)
from subgraphdsl.core.version import __version__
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
