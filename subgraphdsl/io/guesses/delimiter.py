"""Which character separates the cells of a text table. The first rule that holds decides."""

import re
from collections.abc import Sequence
from typing import NoReturn

from subgraphdsl.core.arguments import option
from subgraphdsl.io.guesses.rules import Rules
from subgraphdsl.io.guesses.titles import MOST_TITLES
from subgraphdsl.io.messages import needs_option
from subgraphdsl.io.tables.cells import is_numeral

_QUOTED = re.compile(r'(?<![^\s,;|])("[^"]*")+')
_REMARK = re.compile(r"(?<=\S) +[#%] .*|\{.*\}\s*$")  # a comment, or networkx's attributes
_ATTRIBUTES = re.compile(r"([,;|\t ]) *\{(?:'.*)?\}\s*$")


class Lines:
    """The first lines that are neither blank nor comments, and the marks that divide them."""

    def __init__(self, lines: Sequence[str], name: str) -> None:
        self.name = name
        # A no-break space is part of a label.
        lines = [_QUOTED.sub("q", line).replace("\xa0", "_") for line in lines]
        self.before_attributes = {found and found[1] for found in map(_ATTRIBUTES.search, lines)}
        self.all = [_REMARK.sub("", line).strip(" ") for line in lines]
        self.n_words = {len(line.split()) for line in self.all}
        self.uses = {mark: self._count_uses(mark) for mark in "\t;,|"}  # in order of trust
        self.marks = [mark for mark, n in self.uses.items() if n]
        self.best = self.marks[0] if self.marks else " "
        self.divided = [line for line in self.all if self.best in line]

    def _count_uses(self, mark: str) -> int:
        """How many lines it divides; none unless that is most of those under a title."""
        divides = [mark in line.strip().strip(mark) for line in self.all]
        if not any(divides[:MOST_TITLES]):
            return 0
        has_mark = [mark in line for line in self.all[divides.index(True) :]]
        n = sum(has_mark)
        if n == 1 and len(self.all) > 1 and self.are_spaced:
            return 0  # punctuation, in a table of spaces
        return n if n > len(has_mark) / 2 or has_mark == [True, False] else 0

    @property
    def are_spaced(self) -> bool:
        return min(self.n_words) > 1

    @property
    def commas_compete(self) -> bool:
        """Whether commas may divide cells too. They may be decimal, or in "Lee, Ann"."""
        cells = [cell.strip() for line in self.divided for cell in line.split(self.best)]
        has_both = self.best in "\t;" and "," in self.marks
        return has_both and any(re.search(r",\S", x) and not is_numeral(x) for x in cells)

    @property
    def marked_words(self) -> list[str]:
        return [word for line in self.divided for word in line.split() if self.best in word]


def _unclear(lines: Lines, other: str = "space") -> NoReturn:
    raise needs_option(
        f"{lines.name}: its cells could be separated by {lines.best!r} or by {other!r}. "
        f"Give {option('delimiter', lines.best)} or {option('delimiter', other)}."
    )


DELIMITER = Rules[Lines]("delimiter")


@DELIMITER.then(lambda lines: min(lines.before_attributes))
def stands_before_attributes(lines: Lines) -> bool:
    """It stands before the attributes with which networkx ends each row.

    a,1 b,2 {}
    b,2 c,3 {}
    """
    return len(lines.before_attributes) == 1 and None not in lines.before_attributes


@DELIMITER.then(" ")
def no_mark(lines: Lines) -> bool:
    """No tab, semicolon, comma or bar divides most lines.

    a b
    b c
    """
    return not lines.marks


@DELIMITER.then(lambda lines: lines.marks[1])
def tabs_pad(lines: Lines) -> bool:
    """Tabs only pad the cells that it divides.

    a,\tb
    b,\tc
    """
    if lines.best != "\t" or len(lines.marks) == 1:
        return False
    cells = [cell for line in lines.divided for cell in line.split(lines.marks[1])]
    return not any("\t" in cell.strip() for cell in cells)


@DELIMITER.then(" ")
def tabs_align(lines: Lines) -> bool:
    """Tabs only line up the columns, in runs or mixed with spaces.

    a\t\tb
    b\tc
    """
    if lines.marks != ["\t"] or lines.divided[0].startswith("\t"):
        return False
    below = lines.all[lines.all.index(lines.divided[0]) :]
    n_tabs = {line.rstrip().count("\t") for line in below}
    are_uneven = len(n_tabs) > 1 or all("\t\t" in line.strip() for line in below)
    return are_uneven and len({len(line.split()) for line in below}) == 1


@DELIMITER.then(",")
def more_commas(lines: Lines) -> bool:
    """Commas divide more lines than tabs or semicolons do.

    from,to
    a;1,b
    b,c;2
    """
    starts_cells = lines.best == ";" and all(",;" in line for line in lines.divided)
    return (lines.commas_compete or starts_cells) and lines.uses[","] > lines.uses[lines.best]


@DELIMITER.then(lambda lines: _unclear(lines, ","))
def as_many_commas(lines: Lines) -> bool:
    """Commas and semicolons divide as many lines.

    a;1,b
    b,c;2
    """
    return lines.commas_compete and lines.best == ";" and lines.uses[","] == lines.uses[";"]


@DELIMITER.then(_unclear)
def spaces_are_more_regular(lines: Lines) -> bool:
    """Some lines lack the mark, and spaces cut all into as many words.

    a,1 b
    b c,2
    b d
    """
    is_lacking = lines.best != "\t" and len(lines.divided) < len(lines.all)
    return is_lacking and lines.are_spaced and len(lines.n_words) == 1


@DELIMITER.then(" ")
def decimal_commas(lines: Lines) -> bool:
    """The commas are decimal, in numbers that spaces divide.

    a b 0,5
    b c 1,5
    """
    if lines.best != "," or not lines.are_spaced or not all(map(is_numeral, lines.marked_words)):
        return False
    last = lines.divided[-1].split()
    return len(last) > 2 and is_numeral(last[-1])


@DELIMITER.then(_unclear)
def mark_within_both_ends(lines: Lines) -> bool:
    """Spaces cut all lines into as many words, and the first two hold the mark.

    a,1 b,2
    b,2 c,3
    """
    if lines.best not in ",|" or not lines.are_spaced or len(lines.n_words) > 1:
        return False
    ends = [word for line in lines.all for word in line.split()[:2]]
    return all(lines.best in word.strip(lines.best) for word in ends)


@DELIMITER.then(_unclear)
def bar_within_a_word(lines: Lines) -> bool:
    """Every line has spaces, and a bar may be part of a label.

    sp|P1 b
    sp|P2 c
    """
    return lines.best == "|" and lines.are_spaced and set(lines.marked_words) != {"|"}


@DELIMITER.then(lambda lines: lines.best)
def divides_most_lines(lines: Lines) -> bool:
    """It divides most lines.

    a,b
    b,c
    """
    return True
