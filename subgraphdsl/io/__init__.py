"""Whatever users have, to aligned replicates."""

from subgraphdsl.io.nodes.attribute_tables import read_attributes
from subgraphdsl.io.pairs.covariates import read_covariate, read_pair_values
from subgraphdsl.io.pairs.measured import read_measured
from subgraphdsl.io.read import read_as_given, read_networks

__all__ = [
    "read_as_given",
    "read_attributes",
    "read_covariate",
    "read_measured",
    "read_networks",
    "read_pair_values",
]
