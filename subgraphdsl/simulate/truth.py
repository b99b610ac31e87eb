"""The true network that a simulation starts from."""

from dataclasses import fields, replace
from typing import Any

from subgraphdsl.core.arguments import option
from subgraphdsl.core.errors import DataError
from subgraphdsl.io import read_as_given
from subgraphdsl.networks import Replicates, known_pairs


def true_network(network: Any, directed: bool | None) -> Replicates:
    truth = read_as_given(network, directed)
    if len(truth) != 1:
        raise DataError(
            f"A simulation starts from one true network, but {len(truth)} were given. "
            "Pick one: the first of some replicates is replicates[:1]."
        )
    if known_pairs(truth) is not None:
        raise DataError(
            "A true network must be known at every pair, but some of this one's were not measured. "
            "Give a complete one. To leave pairs out of its replicates, give the simulation "
            f"{option('absent')} or measured."
        )
    # A subclass, or counts of sightings, would describe the data and not their replicates.
    parts = {part.name: getattr(truth, part.name) for part in fields(Replicates)}
    return replace(Replicates(**parts), trials=None)
