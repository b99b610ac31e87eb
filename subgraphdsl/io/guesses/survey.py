"""Whether a table is a survey, where each row names people under friend1, friend2 and so on.

Each series of numbered columns is put to the rules in turn, and the first rule that holds decides.
"""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from subgraphdsl.core.arguments import option
from subgraphdsl.io.guesses import names
from subgraphdsl.io.guesses.rules import Rules
from subgraphdsl.io.messages import some
from subgraphdsl.io.network import codes_option
from subgraphdsl.io.nodes.labels import canonical
from subgraphdsl.io.notes import add_note, warn
from subgraphdsl.io.tables.cells import fold, is_automatic, is_binary, is_blank, is_counter
from subgraphdsl.io.tables.ends import marked_missing
from subgraphdsl.io.tables.roles import Roles
from subgraphdsl.io.tables.table import Column, RawTable
from subgraphdsl.networks.reading import Guess

_CODES_FOR_NOBODY = (0, 99, 999, 9999, -1, -9, -99, -999)


def numbered_series(columns: Sequence[Column]) -> dict[str, list[Column]]:
    """The columns whose names differ only in a last number, by the rest of the name."""
    by_stem: dict[str, list[Column]] = {}
    for column in columns:
        by_stem.setdefault(names.stem(column.name), []).append(column)
    return {stem: found for stem, found in by_stem.items() if stem and len(found) > 1}


def questions(columns: Sequence[Column]) -> list[list[Column]]:
    """The columns whose names differ only in the number of the answer, or in the wave."""
    found: dict[str, list[Column]] = {}
    for column in columns:
        found.setdefault(names.question_and_wave(column.name)[0], []).append(column)
    return [series for question, series in found.items() if question and len(series) > 1]


def in_waves(series: Sequence[Column]) -> list[list[Column]]:
    waves: dict[str, list[Column]] = {}
    for column in series:
        waves.setdefault(names.question_and_wave(column.name)[1], []).append(column)
    return list(waves.values())


def name_people(series: Sequence[Column], values: NDArray) -> bool:
    """Whether these columns of a table of numbers hold ids, and not the cells of a matrix."""
    if series[0].position == 0 or is_binary(values[:, [x.position for x in series]]):
        return False
    if names.is_nomination(names.question_and_wave(series[0].name)[0]):
        return True
    # Unlike counts, the ids in a row differ, are those of other rows, and end in blanks.
    cells = values[:, [x.position for x in in_waves(series)[0]]]
    named, are_distinct = cells[~np.isnan(cells)], not (np.diff(np.sort(cells)) == 0).any()
    are_ids = np.isin(named, values[:, 0]).sum() > len(named) / 2
    return bool(are_distinct and are_ids and np.isnan(cells[:, -1]).any())


def holds_flags(column: Column) -> bool:
    """F beside M is no truth value."""
    is_binary_code = column.is_numeric and is_binary(column.values[0])
    return is_binary_code and not (holds_letters(column) and len(set(column.sample)) > 1)


def holds_letters(column: Column) -> bool:
    """Whether it holds single letters, none of which means yes."""
    cells = {cell.casefold() for cell in column.sample}
    return all(len(cell) == 1 and cell.isalpha() for cell in cells) and not cells & {"t", "y"}


def guess_survey(
    free: Sequence[Column], source: Column | None, where: str
) -> tuple[Column, list[Column], str] | None:
    """The respondents, those they name, and the reason."""
    for columns in questions(free):
        series = Numbered(columns, free, source, where)
        guess = NOMINATIONS.decide(series)
        if guess.value is None:
            break
        if guess.value:
            return series.respondents, columns, guess.reason
    return None


def guess_respondents(named: list[Column], free: Sequence[Column], where: str) -> Column | None:
    """Where the options say which columns hold those who are named."""
    series = Numbered(named, free, None, where)
    return series.respondents if series.candidates else None


class Numbered:
    """Numbered columns, and the other column that shares most values with them."""

    def __init__(
        self, columns: list[Column], free: Sequence[Column], source: Column | None, where: str
    ) -> None:
        self.columns, self.free, self.source, self.where = columns, free, source, where
        self.stem = names.question_and_wave(columns[0].name)[0]
        others = [x for x in free if x not in columns and not names.is_role(x.name)]
        self.candidates = others if source is None else [source]

    @cached_property
    def named(self) -> set:
        return {canonical(cell) for column in self.columns for cell in column.sample}

    def n_shared(self, column: Column) -> int:
        return len(self.named & set(map(canonical, column.sample)))

    @cached_property
    def respondents(self) -> Column:
        return max(self.candidates, key=lambda column: (self.n_shared(column), bool(column.name)))

    @property
    def names_respondents(self) -> bool:
        return 2 * self.n_shared(self.respondents) >= len(self.named)

    @property
    def comes_first(self) -> bool:
        return self.source is None and self.respondents.position > self.columns[0].position

    def _has_row_of_nobody(self) -> bool:
        """Such as NA,NA or 999,999, which would be no edge."""
        codes = np.setdiff1d([x for x in _CODES_FOR_NOBODY if x], self.respondents.values[0])
        cells = (column.values for column in self.columns)
        is_nobody = [np.isin(x, codes) | (np.isnan(x) & ~is_text) for x, is_text in cells]
        return bool(np.logical_and.reduce(is_nobody).any())

    @property
    def may_be_two_ends(self) -> bool:
        """Whether it could be the ends of an edge, and the column before it row numbers."""
        first, is_pair = self.respondents, self.source is None and len(self.columns) == 2
        if not is_pair or any(is_blank(column.cells).any() for column in self.columns):
            return False
        if self._has_row_of_nobody():
            return False
        return is_counter(first.values[0]) or (
            first.is_numeric and fold(first.name) in names.UNTITLED
        )


def _in_doubt(series: Numbered) -> bool:
    """The column before the series lists respondents if it has a name."""
    first, (second, third) = series.respondents, series.columns
    is_survey = fold(first.name) not in names.UNTITLED
    warn(
        f"{first} was read as {'the respondents' if is_survey else 'row numbers'}. If it lists "
        f"respondents, give {option('source', first.key)}. If it numbers the rows, give "
        f"{option('source', second.key)} and {option('target', third.key)}.",
        series.where,
    )
    return is_survey


NOMINATIONS = Rules[Numbered]("target")  # None means that no later series holds them either


@NOMINATIONS.then(False)
def named_for_something_else(series: Numbered) -> bool:
    """Their names are made up by a program, or are those of weights, replicates or periods.

    from,to,day1,day2
    a,b,1,0
    """
    is_other = names.is_role(series.stem) or series.stem in names.PERIOD
    return is_other or is_automatic(series.columns[0].name)


@NOMINATIONS.then(None)
def ends_are_elsewhere(series: Numbered) -> bool:
    """Other columns have usual names for the ends.

    from,to,age1,age2
    a,b,12,13
    """
    usual = names.usual_ends([column.name for column in series.free])
    return usual is not None and series.free[usual[1]] is not series.columns[0]


@NOMINATIONS.then(False)
def flags(series: Numbered) -> bool:
    """They hold only 0 and 1.

    student,partner,seen1,seen2
    Ann,Bob,1,0
    """
    return all(not column.sample or holds_flags(column) for column in series.columns)


@NOMINATIONS.then(False)
def no_respondents(series: Numbered) -> bool:
    """No other column could list respondents.

    friend1,friend2
    Ann,Bob
    """
    return not series.candidates


@NOMINATIONS.then(True)
def respondents_come_last(series: Numbered) -> bool:
    """The numbered columns name the people in a later column.

    pal1,pal2,name
    Bob,Cy,Ann
    Ann,Cy,Bob
    """
    last = series.respondents
    could_be_nodes = not last.is_numeric or fold(last.name) in names.NODE
    return series.comes_first and series.names_respondents and could_be_nodes


@NOMINATIONS.then(False)
def what_follows_describes(series: Numbered) -> bool:
    """They come first, and as a rule what follows the nodes describes them.

    friend1,friend2,place
    Ann,Bob,park
    """
    return series.comes_first


@NOMINATIONS.then(_in_doubt)
def two_friends_or_two_ends(series: Numbered) -> bool:
    """Two columns are named as nominations are, and hold the numbers of the rows.

    id,friend1,friend2
    1,2,3
    2,1,3
    3,1,2
    """
    are_named = 2 * series.n_shared(series.respondents) > len(series.respondents.sample)
    return series.may_be_two_ends and names.is_nomination(series.stem) and are_named


@NOMINATIONS.then(False)
def two_ends(series: Numbered) -> bool:
    """They are two full columns, after one that numbers the rows.

    id,city1,city2
    1,Rome,Oslo
    2,Oslo,Bern
    """
    return series.may_be_two_ends


@NOMINATIONS.then(True)
def named_as_nominations(series: Numbered) -> bool:
    """The numbered columns have a usual name for the people whom a respondent names.

    name,friend1,friend2
    Ann,Bob,Cy
    """
    return names.is_nomination(series.stem)


@NOMINATIONS.then(True)
def name_the_respondents(series: Numbered) -> bool:
    """Most of those named in the numbered columns have a row of their own.

    name,pal1,pal2
    Ann,Bob,Cy
    Bob,Ann,
    """
    first, own = series.columns[0], series.respondents
    is_placed = own.position + 1 == first.position or fold(own.name) in names.NODE
    could_be_chance = first.is_numeric and not (is_placed or series.stem.endswith("id"))
    return series.names_respondents and not could_be_chance


@NOMINATIONS.then(False)
def name_others(series: Numbered) -> bool:
    """They hold other values than the respondents' column does.

    student,partner,age1,age2
    Ann,Bob,12,13
    """
    return True


def note_other_series(others: Sequence[Column], source: Column, where: str) -> None:
    """Beside friend1 and friend2, a survey may have rival1 and rival2, or ratings."""
    for columns in questions(others):
        finding = f"the columns {some([column.key for column in columns])} were not read"
        cure = "To use them as ratings, give each nomination a row of its own"
        if Numbered(columns, others, source, where).names_respondents:
            cure = (
                f"If they name people too, list all such columns with {option('target=')}. {cure}"
            )
        warn(
            f"{finding}, so the edges are all the other nominations, and only those. {cure}; "
            f"{option('weight', 'none')} confirms that they do not matter.",
            where,
        )


def guess_codes(table: RawTable, roles: Roles) -> list[Guess]:
    """The numbers that a survey writes for nobody."""
    (sources, *targets), labels = table.encoded(roles.source, *roles.targets)
    named, is_nobody = np.column_stack(targets), marked_missing(labels, sources)
    codes = []
    for code in np.setdiff1d(np.flatnonzero(labels.isin(_CODES_FOR_NOBODY)), sources).tolist():
        is_code = named == code
        if (is_code[:, :-1] & ~(is_code | is_nobody[named])[:, 1:]).any():
            continue  # a code fills up the end of a row: no name ever comes after it
        if labels[code] > 0 and not (is_code.sum(axis=1) > 1).any():
            cure = f"If it means nobody, give {option('missing', int(labels[code]))}."
            warn(f"{labels[code]} was read as a node. {cure}", table.name)
        else:
            is_nobody[code] = True
            codes.append(int(labels[code]))
    if nobody := [label for label in labels[is_nobody] if label != ""]:
        cure = f' To confirm it, give {codes_option(codes)}; "none" makes it a node.' * bool(codes)
        add_note(f"{some(nobody)} was read as nobody.{cure}", table.name, doubt=bool(codes))
    reason = "It is a usual code for nobody, is no respondent, and only fills up the ends of rows."
    return [Guess("missing", codes, reason)] if codes else []
