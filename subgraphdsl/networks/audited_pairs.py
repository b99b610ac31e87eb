"""The pairs of an audit, with their verdicts and the strata that they were drawn from."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from subgraphdsl.core.arrays import Bools, Floats, Ints

UNNAMED = "the audit"
"""What messages call an audit that is not from a file."""


@dataclass(frozen=True, eq=False)
class AuditStrata:
    """The sets of pairs that an audit was drawn from. Each is a simple random sample of its own."""

    of_pair: Ints
    """The stratum of each of the audit's pairs, as a position in `names` and `sizes`."""
    names: tuple[str, ...]
    sizes: Ints
    """How many of the network's pairs each one has."""


@dataclass(frozen=True, eq=False)
class AuditedPairs:
    """An audit's rows, in their order."""

    keys: Ints
    verdicts: Floats
    """1 for an edge, 0 for a non-edge, and NaN for a pair that is not verified yet."""
    strata: AuditStrata | None
    """None for a user's own sample, which states none."""
    name: str = UNNAMED
    row_numbers: Ints | None = None
    """As a spreadsheet shows them. By default the rows are counted from 1."""
    other_columns: pd.DataFrame | None = None
    """Whatever the user added, such as remarks."""

    @property
    def verified(self) -> Bools:
        return ~np.isnan(self.verdicts)

    def place(self, row: int) -> str:
        """Where a message finds one of the rows."""
        return f"{self.name}, row {row + 1 if self.row_numbers is None else self.row_numbers[row]}"


NO_AUDIT = AuditedPairs(np.empty(0, dtype=np.int64), np.empty(0), None)
"""One that has no pairs yet."""
