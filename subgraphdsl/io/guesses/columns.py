"""Which columns of an edge list hold the ends."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from subgraphdsl.core.arguments import option
from subgraphdsl.io.guesses import names
from subgraphdsl.io.guesses.survey import (
    guess_respondents,
    guess_survey,
    in_waves,
    note_other_series,
)
from subgraphdsl.io.guesses.weights import guess_values, is_unnamed, replicate_columns
from subgraphdsl.io.messages import needs_option, some
from subgraphdsl.io.notes import inform, warn
from subgraphdsl.io.options import Options
from subgraphdsl.io.tables.cells import fold, is_binary, is_counter
from subgraphdsl.io.tables.roles import Roles, given_columns, key_of, without_role
from subgraphdsl.io.tables.table import Column, RawTable
from subgraphdsl.networks.reading import Guess

BY_POSITION = (
    "No column has a usual name for an end, so the first that could hold nodes were taken."
)
BY_DIRECTION = "Their names say which way an edge goes."
_FEWEST_ROWS = 5  # that count up by more than chance


def guess_columns(table: RawTable, options: Options) -> tuple[Roles, dict[str, str]]:
    """The role of each column, and the reason for each role that the options leave open."""
    columns, where = _without_row_names(table, options), table.name
    given = given_columns(columns, where, options)
    free = without_role(columns, given)
    source, targets = given.get("source", [None])[0], given.get("target", [])
    reason, waves = "", []
    if not targets and (survey := guess_survey(free, source, where)):
        source, targets, reason = survey
        inform(f"each node in {source} names those under {some([x.key for x in targets])}.", where)
        if not options.declines("replicate") and len(waves := in_waves(targets)) > 1:
            targets = [column for wave in waves for column in wave]
            reason += " Each wave in their names is a replicate."
            inform(f"its {len(waves)} waves were read as replicates.", where)
    elif source is None and len(targets) > 1 and (found := guess_respondents(targets, free, where)):
        source, reason = found, "Of the other columns, it has most of the people who are named."
    elif source is None or not targets:
        source, target, reason = _find_ends(columns, free, given, where, options)
        targets = targets or [target]
    reasons = {role: reason for role in ("source", "target") if role not in given}
    free = [column for column in free if column not in (source, *targets)]
    if free and free[0] is columns[0]:
        if _is_row_index(free[0], columns):
            free = free[1:]
        elif is_unnamed(free[0]) and _may_number_rows(free[0]):
            inform(f"{free.pop(0)} numbers the rows, and was skipped.", where)

    weights, named = given.get("weight", []), {fold(column.name) for column in free}
    if len(targets) == 1:
        _note_series(targets[0], further_targets(source, targets[0], free), where, options)
        is_open = options.weight is None and options.trials is None and options.replicate is None
        if (
            is_open
            and not named & names.REPLICATE
            and (weights := replicate_columns(free, where, options))
        ):
            reasons["weight"] = (
                "Each of those columns has a value for each pair, as a replicate has."
            )
    elif options.weight is None and not named & names.WEIGHT:
        note_other_series(free, source, where)
        reasons |= {"weight": "The other columns describe the respondents."} if free else {}
    if "weight" in reasons:
        free, options = [x for x in free if x not in weights], replace(options, weight="none")
    weight, replicate, ignored, more = guess_values(free, where, options)
    replicate, tries = given.get("replicate", [replicate])[0], given.get("trials", [None])[0]
    weights = weights if weight is None else [weight]
    nested, sizes = given.get("nested", [None])[0], tuple(map(len, waves)) * (len(waves) > 1)
    return Roles(source, targets, weights, replicate, tries, ignored, nested, sizes), reasons | more


def as_guesses(roles: Roles, reasons: dict[str, str], columns: Sequence[Column]) -> list[Guess]:
    chosen = {
        "source": [roles.source],
        "target": roles.targets,
        "weight": roles.weights,
        "replicate": [roles.replicate] if roles.replicate else [],
    }
    keys: dict[str, list] = {role: [key_of(x, columns) for x in chosen[role]] for role in reasons}
    if roles.waves:
        keys["target"] = [keys["target"][wave] for wave in roles.wave_slices]
    return [
        Guess(role, x[0] if len(x) == 1 else x or "none", reasons[role]) for role, x in keys.items()
    ]


def _without_row_names(table: RawTable, options: Options) -> list[Column]:
    columns = table.edge_columns
    is_like_r = table.quotes_row_names and not table.header and table.width > 2
    if is_like_r and not options.columns() and is_counter(columns[0].values[0]):
        inform("its first column numbers the rows, and was skipped.", table.name)
        return columns[1:]
    return columns


def _find_ends(
    columns: Sequence[Column],
    free: Sequence[Column],
    given: dict[str, list[Column]],
    where: str,
    options: Options,
) -> tuple[Column, Column, str]:
    """The source, the target, and the reason."""
    ends = [given.get(role, [None])[0] for role in ("source", "target")]
    usual = names.usual_ends([column.name for column in columns])
    for end, position in enumerate(usual or ()):
        if ends[end] is None and columns[position] in free:
            ends[end] = columns[position]
    free = [column for column in free if column not in ends]
    lacking = ends.count(None)
    roles = names.WEIGHT | names.REPLICATE | names.OCCASION
    if not options.bipartite:  # where days may be the nodes of one side
        roles |= names.CALENDAR
    spare = [column for column in free if fold(column.name) not in roles]
    if len(spare) < lacking:
        spare = list(free)
    could_skip = len(spare) > lacking > 0 and columns[0] is spare[0]
    if could_skip and (
        _is_row_index(spare[0], columns) or (lacking == 2 and _numbers_rows(spare, where, options))
    ):
        spare = spare[1:]
    if len(spare) < lacking:
        raise needs_option(
            f"{where} has too few columns for the two ends of an edge, beside those given as "
            f"{', '.join(option(role + '=') for role in given)}. Check those options, and the "
            f"{option('delimiter=')}."
        )
    chosen = spare[:lacking]
    if lacking == 2 and not options.bipartite and (pair := _named_by_direction(spare)):
        return *pair, BY_DIRECTION
    if lacking == 2 and names.is_backwards(chosen[0].name, chosen[1].name):
        return chosen[1], chosen[0], BY_DIRECTION
    source, target = (end or chosen.pop(0) for end in ends)
    return (
        source,
        target,
        BY_POSITION if lacking else "They have usual names for the ends of an edge.",
    )


def _named_by_direction(columns: Sequence[Column]) -> tuple[Column, Column] | None:
    """Such a pair is taken if one of it comes first or second, or if those two cannot be ends."""
    are_apart = not set(columns[0].sample) & set(columns[1].sample)
    for i, j in names.one_way_pairs([column.name for column in columns]):
        if min(i, j) < 2 or (are_apart and names.is_id(columns[i].name)):
            return columns[i], columns[j]
    return None


def _may_number_rows(column: Column) -> bool:
    """Row numbers still rise after rows were dropped, and are all there after rows were sorted."""
    sample = column.sample
    if not column.is_numeric or not 2 < len(sample) == len(set(sample)):
        return False
    values = column.values[0]
    if len(sample) < _FEWEST_ROWS:
        return is_counter(values, (0,))
    if (values[1:] > values[:-1]).all():
        return not (values % 1).any()
    return is_counter(np.sort(values))


def _numbers_rows(columns: Sequence[Column], where: str, options: Options) -> bool:
    """Whether the first of three columns has row numbers. In a tree, it could list each node."""
    first, second, third = columns[:3]
    if names.is_role(third.name) or second.is_numeric != third.is_numeric:
        return False
    if not _may_number_rows(first):
        return False
    numbers = np.sort(first.values[0])
    if not second.is_numeric:
        return bool(set(second.sample) & set(third.sample)) or is_counter(numbers)
    values = third.values[0]
    if is_binary(values) or (values % 1).any():
        return False
    if not is_counter(numbers) and np.isin(values, second.values[0]).mean() < 0.3:
        return False
    text = (
        "its first column numbers the rows, or lists each node once. If the ends of the edges "
        f"are in the next two, give {option('source', second.key)} and "
        f"{option('target', third.key)}. If not, give {option('source', first.key)} and "
        f"{option('target', second.key)}."
    )
    if options.weight is None and options.threshold is None and not third.name:
        raise needs_option(f"{where}: {text}")  # before an error about weights can mislead
    warn(f"{first} and {second} were read as the ends, but {text}", where)
    return False


def further_targets(source: Column, target: Column, others: Sequence[Column]) -> list[Column]:
    """The rest of a series such as friend1, friend2, of which the target is one."""
    stem = names.stem(target.name)
    if not stem or stem == names.stem(source.name):
        return []
    return [column for column in others if names.stem(column.name) == stem]


def _note_series(target: Column, series: list[Column], where: str, options: Options) -> None:
    if not (more := [column.name for column in series if column.sample]):
        return
    finding = f"{target} is one of a series, with {some(more)}"
    if options.target is None:
        raise needs_option(
            f"{where}: {finding}. If each row names several nodes, list those columns with "
            f"{option('target=')}. If not, give the two ends with {option('source=')} and "
            f"{option('target=')}."
        )
    text = f"{finding}, but only that one was read. To read all, leave out {option('target=')}."
    warn(text, where)


def _is_row_index(column: Column, columns: Sequence[Column]) -> bool:
    name = fold(column.name)
    if name in names.UNTITLED and any(other.name for other in columns):
        return True
    is_named = name in names.INDEX or column.name == "...1"
    return is_named and column.is_numeric and is_counter(column.values[0])
