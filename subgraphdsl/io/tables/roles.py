"""The columns of an edge list that the options give a role."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from subgraphdsl.core.arguments import option
from subgraphdsl.io.messages import needs_option, show, some
from subgraphdsl.io.notes import mark_used
from subgraphdsl.io.options import LIST_OPTIONS, Options, as_list
from subgraphdsl.io.tables.cells import fold
from subgraphdsl.io.tables.table import Column


@dataclass(frozen=True)
class Roles:
    source: Column
    targets: list[Column]  # several in a survey, where each row names several people
    weights: list[Column]  # several if each is a replicate
    replicate: Column | None
    tries: Column | None
    ignored: list[Column]

    @property
    def target(self) -> Column:
        return self.targets[0]


def read_roles(columns: Sequence[Column], where: str, options: Options) -> Roles:
    """The options must state both ends."""
    given = given_columns(columns, where, options)
    (source,), (replicate,), (tries,) = (
        given.get(role, [None]) for role in ("source", "replicate", "trials")
    )
    assert source is not None
    weights = given.get("weight", [])
    return Roles(source, given["target"], weights, replicate, tries, without_role(columns, given))


def given_columns(
    columns: Sequence[Column], where: str, options: Options, roles: Collection[str] | None = None
) -> dict[str, list[Column]]:
    """By role. Only the target and the weight can have several."""
    given = {}
    for role, keys in options.columns().items():
        if roles is None or role in roles:
            given[role] = find_columns(columns, role, keys, where)
            mark_used(role)
    if len(columns) - len(without_role(columns, given)) < sum(map(len, given.values())):
        listed = " and ".join(option(f"{role}=") for role in given)
        raise needs_option(f"{where}: {listed} must be different columns.")
    return given


def without_role(columns: Sequence[Column], given: dict[str, list[Column]]) -> list[Column]:
    taken = {column for found in given.values() for column in found}
    return [column for column in columns if column not in taken]


def find_columns(columns: Sequence[Column], role: str, keys: object, where: str) -> list[Column]:
    """A flag joins the names of several columns with commas."""
    may_be_several = role in LIST_OPTIONS and isinstance(keys, str)
    if may_be_several and keys not in [column.name for column in columns]:
        keys = str(keys).split(",")
    found = [_find(columns, role, key, where) for key in as_list(keys)]
    if len(set(found)) < len(found):
        raise needs_option(f"{where}: {option(role + '=')} lists a column twice.")
    return found


def key_of(column: Column, columns: Sequence[Column]) -> str | int:
    """What an option can call the column: its name, unless that could mean something else."""
    is_own = [other.name for other in columns].count(column.name) == 1
    is_plain = column.name not in ("", "none") and "," not in column.name
    return column.name if is_own and is_plain else column.position


def _find(columns: Sequence[Column], role: str, key: str | int, where: str) -> Column:
    if isinstance(key, str):
        exact = [column for column in columns if column.name == key]
        alike = [column for column in columns if fold(column.name) == fold(key) != ""]
        if len(found := exact or alike) == 1:
            return found[0]
        if found:
            raise needs_option(
                f"{where} has several columns called {show(key)}. "
                f"Give a position from 0, as in {option(role, found[0].position)}."
            )
    if str(key).isdecimal() and len(str(key)) < 10 and int(key) < len(columns):
        return columns[int(key)]
    listed = some([column.key for column in columns]) or "none"
    raise needs_option(
        f"{where} has no column {show(key)} for {option(role + '=')}; it has {listed}. "
        "Give one of those names, or a position from 0."
    )
