"""Questions that take several fits: comparisons, tables, and sensitivity to the rates."""

from subgraphdsl.inference.assumptions import Sensitivity, sensitivity
from subgraphdsl.inference.comparison import Comparison, compare
from subgraphdsl.inference.tables import table

__all__ = ["Comparison", "Sensitivity", "compare", "sensitivity", "table"]
