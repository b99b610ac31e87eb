"""What each column of an edge list that has no role could hold. The first rule that holds decides.

Nothing here changes the network. A column that could hold nodes, replicates or groups gets a
warning, which names it and the option that would read it.
"""

import re
from collections.abc import Callable
from functools import cached_property

import numpy as np
import pandas as pd

from subgraphdsl.core.arguments import option
from subgraphdsl.core.arrays import Ints
from subgraphdsl.core.errors import DataError
from subgraphdsl.core.kinds import Kind
from subgraphdsl.io.guesses import names
from subgraphdsl.io.guesses.columns import further_targets
from subgraphdsl.io.guesses.plausibility import may_be_end
from subgraphdsl.io.guesses.rules import Rules
from subgraphdsl.io.messages import some
from subgraphdsl.io.notes import warn
from subgraphdsl.io.options import Options
from subgraphdsl.io.tables.cells import fold, objects, text
from subgraphdsl.io.tables.ends import Ends
from subgraphdsl.io.tables.roles import Roles
from subgraphdsl.io.tables.table import Column, RawTable
from subgraphdsl.io.tables.weights import hold_marks

_MANY_REPEATS = 0.1  # of the rows
_MANY_SHARED = 0.3  # of the ids, in more than one group
_FEWEST_IN_BLOCK = 4  # rows, on average, for ids to be seen to start again


class TableFacts:
    """An edge list or a survey, as far as its columns have roles."""

    def __init__(
        self, table: RawTable, roles: Roles, ends: Ends, by_position: bool, options: Options
    ) -> None:
        self.table, self.roles, self.ends, self.options = table, roles, ends, options
        self.by_position, self.is_survey = by_position, len(roles.targets) > 1
        self.are_ends_guessed = options.source is None or options.target is None
        self.has_replicates = bool(roles.replicate or roles.waves or len(roles.weights) > 1)
        is_confirmed = options.declines("replicate") or options.aggregate is not None
        self.may_have_replicates = not (self.has_replicates or is_confirmed)
        self.may_have_groups = options.nested is None and not options.declines("replicate")

    def codes(self, column: Column) -> Ints:
        try:
            return self.table.encoded(column)[0][0]
        except DataError:  # cells such as lists, which are no labels but do no harm
            return pd.factorize(objects([text(x) for run in column.spellings() for x in run]))[0]

    @cached_property
    def subjects(self) -> Ints:
        """What each row is about: a pair or a respondent, within any replicate and group."""
        others = [self.codes(x) for x in (self.roles.replicate, self.roles.nested) if x]
        subjects = self.ends.sources
        for codes in others if self.is_survey else [*others, self.ends.targets[0]]:
            subjects = _together(subjects, codes)
        return subjects

    @cached_property
    def n_repeats(self) -> int:
        return len(self.subjects) - _n_distinct(self.subjects)

    @property
    def has_many_repeats(self) -> bool:
        return self.n_repeats > _MANY_REPEATS * len(self.ends.sources)

    @cached_property
    def like_replicates(self) -> list[Column]:
        """The columns of words that may each say whether one replicate saw the pair."""
        if self.has_replicates or self.is_survey or self.options.weight is not None:
            return []
        words = [x for x in self.roles.ignored if not x.is_numeric and not names.is_remark(x.name)]
        numbered = [x for x in words if names.is_occasion(fold(re.split("[0-9]", x.name)[0]))]
        marked = [x for x in words if hold_marks([x]) and "strand" not in fold(x.name)]
        return next((found for found in (numbered, marked) if len(found) > 1), [])

    @cached_property
    def has_two_kinds(self) -> bool:
        """Whether no node is at both ends, so that shared nodes cannot confirm the ends."""
        return bool(self.options.bipartite) or not (
            np.isin(self.ends.sources, self.ends.targets[0], kind="table").any()
        )


def _together(first: Ints, second: Ints) -> Ints:
    """A code for each combination of two codes."""
    if first.dtype != np.int32:  # already a combination, which may be large
        first = pd.factorize(first)[0]
    return first.astype(np.int64) * 2**31 + second


def _n_distinct(codes: Ints) -> int:
    return int(np.count_nonzero(np.diff(np.sort(codes)))) + 1


class Unused:
    """One column that has no role."""

    def __init__(self, column: Column, rows: TableFacts) -> None:
        self.column, self.rows, self.name = column, rows, names.without_id(column.name)
        self.n_values = len(set(column.sample))
        self.could_be_labels = not column.is_numeric or names.is_id(column.name)

    @cached_property
    def codes(self) -> Ints:
        return self.rows.codes(self.column)

    @cached_property
    def sorts_rows(self) -> bool:
        """Whether it has several values, and as a rule each is on several rows."""
        return self.n_values <= max(len(self.column.sample) / 2, 3) and bool(self.codes.any())

    @property
    def tells_repeats_apart(self) -> bool:
        if not (self.rows.has_many_repeats and self.sorts_rows):
            return False
        n_left = len(self.codes) - _n_distinct(_together(self.rows.subjects, self.codes))
        return n_left <= self.rows.n_repeats / 2

    @property
    def describes_an_end(self) -> bool:
        """Whether each source, or each target, has one value of it, on its several rows."""
        ends = self.rows.ends
        return any(
            _n_distinct(_together(end, self.codes)) == _n_distinct(end) <= len(end) / 2
            and _n_distinct(self.codes) < _n_distinct(end)
            for end in (ends.sources, ends.targets[0])
        )

    @property
    def shares_ids(self) -> bool:
        """Whether many a source has rows under several of its values."""
        sources = self.rows.ends.sources
        n_extra = _n_distinct(_together(sources, self.codes)) - _n_distinct(sources)
        return n_extra >= _MANY_SHARED * _n_distinct(sources)

    @property
    def restarts_ids(self) -> bool:
        """Whether its values come in blocks of rows, each with nodes numbered from the start."""
        ends, codes = self.rows.ends, self.codes
        if ends.labels.dtype.kind != "i" or self.rows.is_survey:
            return False
        starts = np.flatnonzero(np.diff(codes, prepend=-1))
        if len(starts) != codes.max() + 1 or len(codes) < _FEWEST_IN_BLOCK * len(starts):
            return False
        lowest = np.minimum(*(ends.labels.to_numpy()[x] for x in (ends.sources, ends.targets[0])))
        return bool((np.minimum.reduceat(lowest, starts) <= 1).all())


def account_for_columns(rows: TableFacts) -> None:
    """Give one warning for each kind of thing that the columns without a role could hold."""
    if not len(rows.ends.sources):
        return
    found: dict[Callable[[TableFacts, list], None], list] = {}
    for column in rows.roles.ignored:
        if (warning := UNUSED.first_that_holds(Unused(column, rows)).answer) is not None:
            found.setdefault(warning, []).append(column.key)
    for warning, keys in found.items():
        warning(rows, keys)
    could_be_told_apart = rows.roles.ignored or rows.table.has_sections
    is_explained = _pooled in found or _pooled_groups in found
    if could_be_told_apart and not is_explained and rows.may_have_replicates:
        _note_repeats(rows)


def _note_repeats(rows: TableFacts) -> None:
    """Rows that repeat under another heading, or with another tag, may be other replicates."""
    if rows.has_many_repeats:
        warn(
            "its rows were pooled into one network, though many repeat a "
            f"{'respondent' if rows.is_survey else 'pair'}. If it holds several replicates, tell "
            f'them apart in a column and give {option("replicate=")}; "none" confirms one.',
            rows.table.name,
            kind=Kind.REPLICATES_MERGED,
        )


def _unread_nodes(rows: TableFacts, keys: list) -> None:
    warn(
        f"the nodes under {some(keys)} were not read. If each row names them too, list all the "
        f"columns of those who are named with {option('target=')}.",
        rows.table.name,
    )


def _other_ends(rows: TableFacts, keys: list) -> None:
    warn(
        f"{rows.roles.source} and {rows.roles.target} were read as the ends of the edges, but "
        f"{some(keys)} could hold nodes too. Give the two ends with {option('source=')} and "
        f"{option('target=')}, and any column of replicates with {option('replicate=')}.",
        rows.table.name,
    )


def _unread_replicates(rows: TableFacts, keys: list) -> None:
    warn(
        f"the columns {some(keys)} look like replicates, but hold no numbers, so every row was "
        "read as an edge of one network. If they say where each pair was seen, list them with "
        f'{option("weight=")}, written as 1 and 0 or as + and -; "none" confirms that they do not.',
        rows.table.name,
        kind=Kind.REPLICATES_MERGED,
    )


def _pooled(rows: TableFacts, keys: list) -> None:
    warn(
        f"its rows were pooled into one network, whatever they have under {some(keys)}. If that "
        f'tells replicates apart, give {option("replicate", keys[0])}; "none" confirms one.',
        rows.table.name,
        kind=Kind.REPLICATES_MERGED,
    )


def _pooled_groups(rows: TableFacts, keys: list) -> None:
    cure = f"If they start again in each group, give {option('nested', keys[0])}"
    if rows.may_have_replicates:
        cure += (
            f". If the groups are replicates of one network, give {option('replicate', keys[0])}"
        )
    warn(
        f"the same ids come under several values of {some(keys)}, and those rows were pooled, "
        f'with one node for each id. {cure}; "none" confirms the pooling.',
        rows.table.name,
        kind=Kind.REPLICATES_MERGED if rows.may_have_replicates else None,
    )


UNUSED = Rules[Unused]("unused")  # each answer is the warning to give


@UNUSED.then(_unread_nodes)
def more_nodes(x: Unused) -> bool:
    """It holds nodes, though the ends are known by their names, and it is no copy of one.

    from,to,cc
    Ann,Bob,Cy
    Bob,Cy,Ann
    """
    column, rows, roles = x.column, x.rows, x.rows.roles
    is_known = not rows.by_position and column.sample not in (
        roles.source.sample,
        roles.target.sample,
    )
    if not is_known or column in further_targets(roles.source, roles.target, roles.ignored):
        return False
    if column.is_numeric:  # numbers are among the ids by chance
        return rows.is_survey and rows.are_ends_guessed and names.is_nomination(fold(column.name))
    return may_be_end(column, False, rows.ends.labels, apart=False)


@UNUSED.then(_unread_replicates)
def replicates_in_words(x: Unused) -> bool:
    """It is one of several that hold + and -, or that hold words and are numbered as replicates.

    from,to,rep1,rep2
    Ann,Bob,hit,miss
    """
    return x.column in x.rows.like_replicates


@UNUSED.then(_other_ends)
def another_pair_of_ends(x: Unused) -> bool:
    """It and another column are named as the two ends are, and it has more values than they do.

    from_state,to_state,from_city,to_city
    Ohio,Utah,Akron,Provo
    Ohio,Utah,Dayton,Ogden
    """
    roles = x.rows.roles
    if not (x.rows.are_ends_guessed and x.could_be_labels) or x.rows.is_survey:
        return False
    n_most = max(len(set(end.sample)) for end in (roles.source, roles.target))
    pairs = names.one_way_pairs([column.name for column in roles.ignored])
    is_paired = any(x.column is roles.ignored[k] for pair in pairs for k in pair)
    return is_paired and x.n_values > n_most and not names.is_remark(x.column.name)


@UNUSED.then(_pooled)
def named_as_replicates(x: Unused) -> bool:
    """It has a name such as day or animal, and several values.

    from,to,day
    Ann,Bob,1
    Bob,Cy,2
    """
    is_open = x.rows.may_have_replicates and x.rows.are_ends_guessed
    if not is_open or x.name not in names.UNIT:
        return False
    return x.sorts_rows and (not x.rows.is_survey or x.rows.n_repeats > 0)


@UNUSED.then(_pooled_groups)
def respondents_repeat(x: Unused) -> bool:
    """In a survey, it tells apart the rows that have the same respondent.

    school,id,friend1,friend2
    A,1,2,
    A,2,1,
    B,1,2,
    B,2,,
    """
    return x.rows.is_survey and x.rows.may_have_groups and x.tells_repeats_apart


@UNUSED.then(_pooled_groups)
def ids_within_groups(x: Unused) -> bool:
    """The same ids come under several of its values, which are named as groups or start them anew.

    village,from,to
    A,1,2
    A,2,3
    B,1,3
    B,2,3
    """
    if not (x.rows.may_have_groups and x.rows.are_ends_guessed) or names.is_role(x.column.name):
        return False
    is_named = x.name in names.GROUP
    if not (is_named or x.could_be_labels) or not x.sorts_rows:
        return False
    are_numbered = all(re.search("[0-9]", str(label)) for label in x.rows.ends.labels[:100])
    return are_numbered and (is_named or x.restarts_ids) and x.shares_ids


@UNUSED.then(_other_ends)
def third_kind_of_node(x: Unused) -> bool:
    """The ends were taken by position and share no node, so any column of labels would do as well.

    site,plant,pollinator,count
    north,Salvia,Apis,1
    south,Thymus,Osmia,1
    """
    if not (x.rows.by_position and x.could_be_labels) or x.n_values < 2:
        return False
    if names.is_remark(x.column.name) or not x.rows.has_two_kinds:
        return False
    return not x.describes_an_end


@UNUSED.then(_pooled)
def pairs_repeat(x: Unused) -> bool:
    """It tells apart the rows that have the same pair.

    from,to,method
    Ann,Bob,diary
    Ann,Bob,sensor
    Bob,Cy,diary
    """
    return x.rows.may_have_replicates and x.tells_repeats_apart


@UNUSED.then(None)
def description(x: Unused) -> bool:
    """It only describes the edges or the nodes.

    from,to,place
    Ann,Bob,park
    Bob,Cy,home
    """
    return True
