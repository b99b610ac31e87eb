"""Sums over placements of motifs, and their gradients. It knows nothing of noise or of text."""

from subgraphdsl.counting.backends.cluster import watched
from subgraphdsl.counting.engine import (
    placement_gradients,
    placement_sums,
    placement_totals,
)
from subgraphdsl.counting.totals import is_rough
from subgraphdsl.counting.types import MotifSums, PairOutcomes, Query, RandomSubsets, Scores, Shape

__all__ = [
    "MotifSums",
    "PairOutcomes",
    "Query",
    "RandomSubsets",
    "Scores",
    "Shape",
    "is_rough",
    "placement_gradients",
    "placement_sums",
    "placement_totals",
    "watched",
]
