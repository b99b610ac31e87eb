"""The two ends of the edges in each row of a table, as positions among its labels."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from subgraphdsl.core.arrays import Bools, Ints
from subgraphdsl.io.nodes.labels import as_index, canonical
from subgraphdsl.io.options import Options
from subgraphdsl.io.tables.cells import number
from subgraphdsl.io.tables.roles import Roles
from subgraphdsl.io.tables.table import RawTable
from subgraphdsl.networks.limits import check_nodes


@dataclass(frozen=True)
class Ends:
    labels: pd.Index
    sources: Ints
    targets: list[Ints]  # by column; -1 where a survey names nobody


def read_ends(table: RawTable, roles: Roles, options: Options) -> Ends:
    (sources, *targets), labels = table.encoded(roles.source, *roles.targets)
    check_nodes(len(labels), table.name)
    if len(targets) == 1:
        return Ends(labels, sources, targets)
    is_nobody = marked_missing(labels, sources) | labels.isin(map(canonical, options.codes))
    recoded = np.where(is_nobody, -1, np.cumsum(~is_nobody) - 1).astype(np.int32)
    kept = as_index(labels[~is_nobody].tolist())
    return Ends(kept, recoded[sources], [recoded[column] for column in targets])


def marked_missing(labels: pd.Index, sources: Ints) -> Bools:
    """Which labels are blanks, or marks such as NA, and are no respondent's."""
    is_marked = np.zeros(len(labels), dtype=bool)
    for code in np.setdiff1d(np.arange(len(labels)), sources).tolist():
        value = number(labels[code])
        is_marked[code] = value != value
    return is_marked
