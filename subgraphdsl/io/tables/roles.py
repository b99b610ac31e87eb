"""The columns of an edge list that the options give a role."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise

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
    nested: Column | None = None
    waves: tuple[int, ...] = ()  # if the targets fall into replicates: how many each has, in turn

    @property
    def target(self) -> Column:
        return self.targets[0]

    @property
    def wave_slices(self) -> list[slice]:
        """Where each replicate's columns are among the targets."""
        starts = [0, *accumulate(self.waves or [len(self.targets)])]
        return [slice(start, stop) for start, stop in pairwise(starts)]

    def names(self, columns: Sequence[Column]) -> list[tuple[str, str]]:
        """Each column and its role, in words."""
        waves = [f"target in replicate {r + 1}" for r, n in enumerate(self.waves) for _ in range(n)]
        weight = "weight" if len(self.weights) == 1 else "a replicate's values"
        roles: dict[object, str] = {
            self.source: "source",
            self.replicate: "replicate",
            self.tries: "trials",
            self.nested: "group",
            **dict.fromkeys(self.weights, weight),
            **dict(zip(self.targets, waves or ["target"] * len(self.targets), strict=True)),
        }
        return [(x.name or f"column {x.position}", roles.get(x, "not used")) for x in columns]


def read_roles(columns: Sequence[Column], where: str, options: Options) -> Roles:
    """The options must state both ends."""
    given = given_columns(columns, where, options)
    replicate, tries, nested = (given.get(x, [None])[0] for x in ("replicate", "trials", "nested"))
    ends, weights = (given["source"][0], given["target"]), given.get("weight", [])
    waves = tuple(map(len, _lists(columns, "target", options.target)))
    unused = without_role(columns, given)
    return Roles(*ends, weights, replicate, tries, unused, nested, waves if len(waves) > 1 else ())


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
    found = [
        _find(columns, role, key, where) for each in _lists(columns, role, keys) for key in each
    ]
    if len(set(found)) < len(found):
        raise needs_option(f"{where}: {option(role + '=')} lists a column twice.")
    return found


def _lists(columns: Sequence[Column], role: str, keys: object) -> list[list]:
    """One list, or several. A flag joins the names in each with commas, and the lists with ";"."""
    if role in LIST_OPTIONS and isinstance(keys, str) and keys not in [x.name for x in columns]:
        return [each.split(",") for each in keys.split(";")]
    is_nested = any(isinstance(each, list | tuple) for each in as_list(keys))
    return list(map(as_list, as_list(keys))) if is_nested else [as_list(keys)]


def key_of(column: Column, columns: Sequence[Column]) -> str | int:
    """What an option can call the column: its name, unless that could mean something else."""
    is_own = [other.name for other in columns].count(column.name) == 1
    is_plain = column.name not in ("", "none") and not set(column.name) & set(",;")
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
