"""The two ends of the edges in each row of a table, as positions among its labels."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from subgraphdsl.core.arguments import option
from subgraphdsl.core.arrays import Bools, Ints
from subgraphdsl.core.errors import DataError
from subgraphdsl.io.messages import needs_option, show
from subgraphdsl.io.nodes.labels import as_index, canonical
from subgraphdsl.io.options import Options
from subgraphdsl.io.tables.cells import number
from subgraphdsl.io.tables.roles import Roles
from subgraphdsl.io.tables.table import Column, RawTable
from subgraphdsl.networks.limits import check_nodes

WITHIN = ":"  # joins a group and an id within it


@dataclass(frozen=True)
class Ends:
    labels: pd.Index
    sources: Ints
    targets: list[Ints]  # by column; -1 where a row names nobody
    nobody: tuple = ()  # the labels that were dropped for meaning that


def read_ends(table: RawTable, roles: Roles, options: Options) -> Ends:
    """Without the groups of `nested`."""
    (sources, *targets), labels = table.encoded(roles.source, *roles.targets)
    check_nodes(len(labels), table.name)
    if len(targets) == 1 and not options.codes:
        return Ends(labels, sources, targets)
    is_nobody = _codes_for_nobody(table, roles, options)
    if len(targets) > 1:
        is_nobody |= marked_missing(labels, sources)
    recoded = np.where(is_nobody, -1, np.cumsum(~is_nobody) - 1).astype(np.int32)
    kept, nobody = as_index(labels[~is_nobody].tolist()), tuple(labels[is_nobody].tolist())
    return Ends(kept, recoded[sources], [recoded[column] for column in targets], nobody)


def _codes_for_nobody(table: RawTable, roles: Roles, options: Options) -> Bools:
    """Which labels `missing` lists. A code that the weights use may be a node's label as well."""
    (sources, *targets), labels = table.encoded(roles.source, *roles.targets)
    codes = [canonical(code) for code in options.codes]
    typeset = [f"\u2212{-code}" for code in codes if type(code) is int and code < 0]  # a true minus
    is_code = np.array(labels.isin(codes + typeset))
    weights = [column.values[0] for column in roles.weights] if len(targets) == 1 else []
    for k in np.flatnonzero(is_code):
        code = number(labels[k])
        if any((values == code).any() for values in weights):
            beside = [values[targets[0] == k] for values in weights]
            is_code[k] = k not in sources and all(((x == code) | (x != x)).all() for x in beside)
        elif k in sources and weights:
            is_code[k] = False
        elif k in sources:
            raise needs_option(
                f"{table.place(int((sources == k).argmax()))} has {show(labels[k])} in "
                f"{roles.source}, but {option('missing=')} lists that as nobody. To leave out a "
                f"node and its rows, give {option('exclude=')}."
            )
    return is_code


def within_groups(ends: Ends, groups: Column, table: RawTable) -> Ends:
    """With a node for each id in each group, called such as "A:1"."""
    (codes,), names = table.encoded(groups)
    for k, name in enumerate(names):
        if name == "" or WITHIN in str(name):
            raise DataError(
                f"{table.place(int((codes == k).argmax()))} has {show(name)} in {groups}. Each "
                f"row needs the name of a group there, without {WITHIN!r}."
            )
    n, cells = len(ends.labels), np.stack([ends.sources, *ends.targets])
    nodes, found = np.unique((codes.astype(np.int64) * n + cells)[cells >= 0], return_inverse=True)
    cells[cells >= 0] = found
    labels = as_index([f"{names[k // n]}{WITHIN}{ends.labels[k % n]}" for k in nodes.tolist()])
    return Ends(labels, cells[0], list(cells[1:]), ends.nobody)


def marked_missing(labels: pd.Index, sources: Ints) -> Bools:
    """Which labels are blanks, or marks such as NA, and are no respondent's."""
    is_marked = np.zeros(len(labels), dtype=bool)
    for code in np.setdiff1d(np.arange(len(labels)), sources).tolist():
        value = number(labels[code])
        is_marked[code] = value != value
    return is_marked
