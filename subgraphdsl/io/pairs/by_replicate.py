"""Values that a user gives for each replicate, by its name."""

import os
from collections.abc import Mapping, Sequence

from subgraphdsl.core.errors import DataError
from subgraphdsl.io.messages import show, some
from subgraphdsl.io.tables.cells import text


def in_order_of(names: Sequence[str], values: Mapping, what: str) -> list:
    """A name may be short: 3 for "day 3", or "may" for "may.csv". Other keys are ignored."""
    given = {text(key): value for key, value in values.items()}
    keys = []
    for name in names:
        forms = name, os.path.splitext(name)[0], name.rpartition(" ")[2]
        key = next((form for form in forms if form in given), None)
        if key is None or key in keys:
            raise DataError(
                f"{what} has no entry for the replicate {show(name)}. It has {some(given)}, and "
                f"the replicates are {some(names)}."
            )
        keys.append(key)
    return [given[key] for key in keys]
