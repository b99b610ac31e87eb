"""Which columns beside the ends, or attributes of a graph's edges, are weights or replicates."""

from collections.abc import Sequence

import numpy as np

from subgraphdsl.core.arguments import option
from subgraphdsl.io.guesses import names
from subgraphdsl.io.guesses.survey import holds_flags, holds_letters, numbered_series
from subgraphdsl.io.messages import count, needs_option, some
from subgraphdsl.io.notes import add_note, guessed, inform
from subgraphdsl.io.options import Options
from subgraphdsl.io.tables.cells import fold, is_automatic, is_binary
from subgraphdsl.io.tables.roles import given_columns, without_role
from subgraphdsl.io.tables.table import Column
from subgraphdsl.io.tables.weights import hold_marks

_IF_LABELS = (
    "If it is a matrix whose rows are labelled by several columns, list those with "
    f"{option('row_labels=')}."
)
_NO_WEIGHTS = names.INDEX | names.DESCRIPTIVE | names.OCCASION | names.NEGATION


def attribute_roles(
    columns: Sequence[Column], where: str, options: Options
) -> tuple[Column | None, Column | None, Column | None]:
    """Among the attributes of a graph's edges: the weights, the replicates and the tries."""
    roles = "weight", "replicate", "trials"
    given = given_columns(columns, where, options, roles)
    if len(given.get("weight", [])) > 1:
        raise needs_option(f"{where}: {option('weight=')} takes one attribute of a graph's edges.")
    weight, replicate, _, reasons = guess_values(without_role(columns, given), where, options)
    chosen = {"weight": weight, "replicate": replicate} | {role: x[0] for role, x in given.items()}
    for role, reason in reasons.items():
        guessed(where, role, column.name if (column := chosen[role]) else "none", reason)
    return chosen["weight"], chosen["replicate"], chosen.get("trials")


def guess_values(
    free: Sequence[Column], where: str, options: Options
) -> tuple[Column | None, Column | None, list[Column], dict[str, str]]:
    """The weights, the replicates, the columns that are left over, and the reasons by role."""
    free = [column for column in free if column.sample or fold(column.name) in names.WEIGHT]
    weight, replicate, reasons = None, None, {}
    if options.replicate is None and (replicate := _find_replicate(free, where)):
        reasons["replicate"] = "It has a usual name for replicates."
        free.remove(replicate)
    if options.weight is None and (weight := _find_weight(free, where, options)):
        is_named = fold(weight.name) in names.WEIGHT | names.PRESENCE
        reasons["weight"] = (
            "It has a usual name for weights."
            if is_named
            else "It is the only other column of numbers."
        )
        free.remove(weight)
    if free:
        listed = some([column.key for column in free])
        unsure = options.weight is None and weight is None and any(map(_may_be_weight, free))
        advice = f" Every row counts as an edge; if one is a weight, give {option('weight=')}."
        noun = "column" if len(free) == 1 else "columns"
        add_note(f"ignored the {noun} {listed}.{advice * unsure}", where, doubt=unsure)
        for role in ("weight", "replicate"):
            if getattr(options, role) is None:
                reasons.setdefault(role, f"No other column has a usual name for {role}s.")
    return weight, replicate, free, reasons


def _find_replicate(free: Sequence[Column], where: str) -> Column | None:
    for column in free:
        if fold(column.name) in names.REPLICATE:
            inform(f"{column} tells the replicates apart.", where)
            return column
    for column in free:
        name = fold(column.name).removesuffix("id")
        if name in names.OCCASION and (column.cells[1:] != column.cells[:-1]).any():
            raise needs_option(
                f"{where}: {column} may tell replicates apart. Give "
                f"{option('replicate', column.key)} if it does, or "
                f"{option('replicate', 'none')} to pool all rows into one network."
            )
    return None


def _may_be_weight(column: Column) -> bool:
    name = fold(column.name)
    if not column.is_numeric or name in _NO_WEIGHTS or names.without_id(name) in names.UNIT:
        return False
    if name in names.PRESENCE or is_unnamed(column):
        return True
    return not holds_letters(column) and (name in names.NODE or not names.is_id(column.name))


def is_unnamed(column: Column) -> bool:
    return not column.name or is_automatic(column.name) or column.name.isdecimal()


def _find_weight(free: Sequence[Column], where: str, options: Options) -> Column | None:
    _check_negations(free, where)
    numeric = [column for column in free if _may_be_weight(column)]
    named = [column for column in free if fold(column.name) in names.WEIGHT]
    named = named or [column for column in numeric if fold(column.name) in names.PRESENCE]
    needs_values = options.threshold is not None or options.trials is not None
    likely = named or [column for column in numeric if is_unnamed(column) or needs_values]
    # A zero may say that the row is no edge, so its column is never passed over.
    zeros = [c for c in numeric if c not in likely and (c.values[0] == 0).any()]
    if likely:
        zeros = [column for column in zeros if is_binary(np.asarray(column.values[0]))]
    if len(likely) > 1 or zeros:
        rivals = likely + zeros
        raise needs_option(
            f"{where}: {' or '.join(map(str, rivals[:4]))} could say which rows are edges. Give "
            f"the one that does, as in {option('weight', rivals[0].key)}; a list of them, if each "
            f"is a replicate; or {option('weight', 'none')} if every row is an edge. If a column "
            f"tells replicates apart, give it as {option('replicate=')}."
            + f" {_IF_LABELS}"
            * bool(options.bipartite and len(rivals) > 1)
        )
    if likely and not named:
        inform(f"{likely[0]} was read as weights.", where)
    return likely[0] if likely else None


def _check_negations(free: Sequence[Column], where: str) -> None:
    """As a weight, such a column would keep just the rows that are no edges."""
    for column in free:
        is_flag = fold(column.name) in names.NEGATION and holds_flags(column)
        if is_flag and (n_marked := np.count_nonzero(column.values[0] == 1)):
            raise needs_option(
                f"{where}: {column} is true in {count(int(n_marked), 'row')}, which may say that "
                "the pair is no edge. Remove those rows or, if every row is an edge, give "
                f"{option('weight', 'none')}."
            )


def replicate_columns(free: Sequence[Column], where: str, options: Options) -> list[Column]:
    """Among the columns beside the ends, those that each hold one replicate, if any do."""
    flags = [column for column in free if holds_flags(column)]
    for stem, found in numbered_series(free).items():
        if names.is_occasion(stem) and hold_marks(found):
            flags += found
    valued = flags if options.threshold is None else [x for x in free if x.is_numeric or x in flags]
    series = numbered_series(valued)
    if len(series) == 1:
        # A slip in one column must be refused, and not lose that replicate.
        (stem,) = series
        found = numbered_series(free)[stem]
        is_sure = names.is_occasion(stem)
        # Two may describe the two ends, as male1 and male2 do.
        is_sure |= found == flags and len(found) > 2 and not is_automatic(found[0].name)
    else:
        found, is_sure = flags, False
        has_weight = any(fold(column.name) in names.WEIGHT | names.PRESENCE for column in free)
        if has_weight or valued != flags or not any((x.values[0] == 0).any() for x in flags):
            return []
    if len(found) < 2:
        return []
    keys = [column.key for column in found]
    text = f"each of the columns {some(keys)} was read as a replicate."
    if not is_sure or any(column not in found for column in flags):
        is_sure = False
        text += f" To confirm or to choose, list them with {option('weight=')}."
        text += f" {_IF_LABELS}" * bool(options.bipartite)
    add_note(text, where, doubt=not is_sure)
    return found
