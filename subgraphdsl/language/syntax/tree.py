"""Text to a syntax tree, and errors that point at the fault."""

import re
import unicodedata
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from importlib.resources import files
from pathlib import Path

from lark import Lark, Token, Tree, UnexpectedCharacters, UnexpectedToken

from subgraphdsl.core.errors import FormulaError, LimitError, SubgraphDSLError
from subgraphdsl.language.limits import MAX_NESTING

_CONTEXT = 36
"""Characters shown on each side of a fault in a long line."""
QUOTES = "\"'`"
_QUOTED = "|".join(rf"{mark}(?:[^{mark}\\\r\n]|\\.)*{mark}" for mark in QUOTES)


@dataclass(frozen=True, eq=False)
class Node:
    """A rule of the grammar with its parts, punctuation included, or one token."""

    kind: str
    text: str
    """In canonical spacing."""
    source: str
    start: int
    end: int
    parts: tuple["Node", ...] = ()

    @property
    def head(self) -> str:
        """The function of a call. Other nodes have none."""
        return self.parts[0].text if self.kind == "call" else ""

    @property
    def arguments(self) -> tuple["Node", ...]:
        """What stands between the brackets and commas of a call."""
        return self.parts[2:-1:2]

    def walk(self) -> Iterator["Node"]:
        stack = [self]
        while stack:
            node = stack.pop()
            yield node
            stack.extend(reversed(node.parts))

    def substitute(self, changes: Mapping["Node", "Node"]) -> "Node":
        """This tree with some parts changed. Errors still point at what was written."""
        if self in changes:
            return replace(changes[self], source=self.source, start=self.start, end=self.end)
        if not self.parts or not changes:
            return self
        return _join(self.kind, [part.substitute(changes) for part in self.parts])

    def error(self, message: str, kind: type[SubgraphDSLError] = FormulaError) -> SubgraphDSLError:
        return kind(_point_at(self.source, self.start, self.end, message))


def shorten(text: str, width: int = 60) -> str:
    return text if len(text) <= width else text[: width - 3] + "..."


@cache
def _parser(start: str) -> Lark:
    grammar = files("subgraphdsl.language") / "formula.lark"
    if not grammar.is_file():  # a checkout or an editable install
        grammar = Path(__file__).resolve().parents[3] / "grammar" / "formula.lark"
    text = grammar.read_text(encoding="utf-8")
    return Lark(text, parser="lalr", start=start, keep_all_tokens=True)


@lru_cache(maxsize=256)
def read(source: str, start: str) -> Node:
    """Parse `source` from the grammar's rule `start`."""
    # The parser would blame the end of the text, and only after it had read all of it.
    if opened := _open_brackets(source):
        message = "This bracket is never closed. Add its ')'."
        raise FormulaError(_point_at(source, opened[-1], opened[-1] + 1, message))
    try:
        return _convert(_parser(start).parse(source), source, 0)
    except UnexpectedCharacters as error:
        at = error.pos_in_stream or 0
        found, expected = source[at], error.allowed
    except UnexpectedToken as error:
        found, expected = str(error.token), error.accepts or error.expected
        at = (error.token.start_pos if found else error.token.end_pos) or 0
    if found[:1] in tuple(QUOTES):
        found = found[0]
    message = _complain(source[:at], found, set(expected), start)
    raise FormulaError(_point_at(source, at, at + len(found), message))


def _too_deep() -> LimitError:
    return LimitError(
        f"The formula nests brackets and operators more than {MAX_NESTING} deep. "
        "Give its inner parts names of their own."
    )


def _open_brackets(source: str) -> list[int]:
    """The positions of the brackets that are still open at the end of `source`."""
    opened: list[int] = []
    for match in re.finditer(rf"{_QUOTED}|#[^\r\n]*|[()]", source):
        if match[0] == "(":
            opened.append(match.start())
            if len(opened) > MAX_NESTING:
                raise _too_deep()
        elif match[0] == ")":
            if not opened:
                message = "This bracket closes nothing. Remove it, or add its '('."
                raise FormulaError(_point_at(source, *match.span(), message))
            opened.pop()
    return opened


def _convert(tree: Tree[Token] | Token, source: str, depth: int) -> Node:
    if isinstance(tree, Token):
        return Node("token", str(tree), source, tree.start_pos or 0, tree.end_pos or 0)
    if depth > MAX_NESTING + 2:  # the formula and the term are not nesting
        raise _too_deep()
    return _join(str(tree.data), [_convert(child, source, depth + 1) for child in tree.children])


_SPACED = {"formula", "term", "hypothesis", "sum", "product"}
_SPACED |= {"condition", "selection", "effects", "crossing"}
_PUNCTUATION = {",": ", ", "|": " | "}


def _join(kind: str, parts: list[Node]) -> Node:
    words = [_PUNCTUATION.get(part.text, part.text) for part in parts]
    spaced = kind in _SPACED or "**" in words
    text = (" " if spaced else "").join(words)
    return Node(kind, text, parts[0].source, parts[0].start, parts[-1].end, tuple(parts))


ONLY_ATTRIBUTES_ARE_QUOTED = (
    "Only attributes and their values are quoted. A row's name can stand in backticks."
)
_HINTS = {
    "~": "A formula has one '~' at most, and nothing stands to its left.",
    "\\": "In a shell, put the formula in single quotes, and '!' needs no backslash.",
    "!": "'!' stands before a link in edges(...), as in edges(i-j, j-k, !k-i).",
    ":": "A range is a size of a shape, as in star(2:4).",
    "|": "Conditions stand inside edges(...), after one bar: edges(i-j | i.age >= 12).",
    ".": "A node's attribute follows a bar, as in edges(i-j | i.age >= 12). Put a name with a dot "
    "in backticks.",
    **dict.fromkeys(QUOTES, ONLY_ATTRIBUTES_ARE_QUOTED),
    **dict.fromkeys("“”‘’", "Write plain quotes."),
    **dict.fromkeys("−–—", "Write a plain hyphen, '-'."),
}


def _complain(before: str, found: str, expected: set[str], start: str) -> str:
    opened = _open_brackets(before)
    if start == "rate_formula":
        cure = _rate_cure(found, expected)
    elif "CODE" in expected:
        cure = "Expected a triad's code, as in triad(030T)."
    elif _is_unfinished_quote(found, expected):
        cure = "Text stands between two quotes on one line, and an odd name between two backticks."
    elif opened and _is_in_conditions(before[opened[-1] :], expected) and found not in "“”‘’":
        cure = _condition_cure(found, expected)
    elif found in _HINTS:
        cure = _HINTS[found]
    elif not opened and found in ("<", ">", "<-", "->", "<->"):
        cure = "Links stand inside edges(...), and a row is named with '='."
        if start == "hypotheses":
            cure = "A hypothesis is an equation, as in cycle(3) = edge^3."
    elif "NUMBER" in expected:
        cure = "Expected a term, such as edge or cycle(3)."
        if "NAME" not in expected:
            cure = "Expected the end of the range, as in star(2:4)."
    elif "NAME" in expected:
        cure = "Expected a node's name, which starts with a letter, as in edges(i-j, j-k)."
    elif opened and before[: opened[-1]].rstrip().endswith("edges"):
        cure = "Link nodes with -, ->, <- or <->, and put commas between links: edges(i-j, j-k)."
    elif opened:
        cure = "Expected an operator or ')'. An attribute's odd name stands in backticks."
        if found == "=":
            cure = "Arguments have no names. To compare, write ==."
    elif found == "=":
        cure = "Only a plain name stands before '=', or any text in backticks: `My ratio` = a / b."
    elif start == "hypotheses":
        cure = "Expected an operator or '='. Put commas between hypotheses."
    else:
        cure = "Put '+' between terms, and '*' between factors."
        if found[:1].isalpha():
            cure += " A name with spaces stands in backticks."
    what = f"Unexpected {shorten(found, 30)!r}" if found else "The text ends too soon"
    return f"{what}. {cure}"


def _is_unfinished_quote(found: str, expected: set[str]) -> bool:
    if found == "`" and "QUOTED_NAME" in expected:
        return True
    wants_a_term = "LPAR" in expected and "STRING" not in expected
    return (
        found in tuple(QUOTES) and not wants_a_term and bool({"STRING", "QUOTED_NAME"} & expected)
    )


def _is_in_conditions(since_bracket: str, expected: set[str]) -> bool:
    bare = re.sub(rf"{_QUOTED}|#[^\r\n]*", "", since_bracket)
    return "|" in bare or ("STRING" in expected and "LPAR" not in expected)


def _condition_cure(found: str, expected: set[str]) -> str:
    if found == "=":
        return "Write == to compare."
    if "STRING" in expected:
        return 'Expected a value, such as 12 or "motor".'
    if "LPAR" in expected:
        return 'List the values in round brackets, as in i.type in ("inter", "motor").'
    if "COMMA" in expected:
        return "Put commas between conditions, all of which must hold, and text in quotes."
    return (
        'A condition is written as i.age >= 12, i.type in ("a", "b") or i.class != j.class, with '
        "an odd name in backticks: i.`home town`."
    )


def _rate_cure(found: str, expected: set[str]) -> str:
    if found == "~":
        return _HINTS[found]
    if found in tuple(QUOTES):
        return "An odd name stands between two backticks, as in same(`home town`)."
    if "NAME" in expected:
        return "Expected a factor, such as replicate or same(class)."
    if found == "=":
        return "Arguments have no names."
    return "Put '+', ':' or '*' between factors, and an odd name in backticks: `home town`."


def _point_at(source: str, start: int, end: int, message: str) -> str:
    """The message, then the line of the fault, then carets under the fault."""
    before = re.split(r"\r\n|\r|\n", source[:start])
    left, right = before[-1], re.split(r"[\r\n]", source[start:], maxsplit=1)[0]
    if len(left) + len(right) > 2 * _CONTEXT + 4:
        left = left if len(left) <= _CONTEXT else "..." + left[-_CONTEXT:]
        right = shorten(right, 2 * _CONTEXT + 4 - len(left))
    left, right = ("".join(c if c.isprintable() else " " for c in side) for side in (left, right))
    carets = " " * display_width(left) + "^" * max(1, display_width(right[: end - start]))
    where = f" (line {len(before)})" if len(before) > 1 else ""
    return f"{message}{where}\n\n    {left}{right}\n    {carets}"


def display_width(text: str) -> int:
    """The columns that text takes in a terminal."""
    return sum(
        0 if unicodedata.combining(c) else 1 + (unicodedata.east_asian_width(c) in "WF")
        for c in text
    )
