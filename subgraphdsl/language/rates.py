"""Formulas for the error rates, such as `~ replicate + same(class)`: from text to factors."""

from dataclasses import dataclass
from difflib import get_close_matches
from typing import Literal

from subgraphdsl.core.arguments import option
from subgraphdsl.core.errors import FormulaError, LimitError
from subgraphdsl.language.limits import MAX_LENGTH, MAX_TERMS
from subgraphdsl.language.syntax.quoting import unquoted, write_name
from subgraphdsl.language.syntax.tree import Node, read, shorten

_USAGE = {"same": "same(class)", "mix": "mix(class)", "cut": "cut(distance, 4)"}
_SYNONYMS = {"nodematch": "same", "within": "same", "nodemix": "mix", "qcut": "cut"}


@dataclass(frozen=True)
class Factor:
    """One thing that a rate depends on."""

    kind: Literal["name", "same", "mix", "cut"]
    name: str
    """`replicate`, a covariate or a node attribute, without its quotes."""
    bins: int | None
    """The number of bins of a "cut"."""
    text: str
    """As a formula writes it, for labels."""


_Terms = list[tuple[Factor, ...]]


@dataclass(frozen=True)
class RateFormula:
    """Effects that add on the logit scale. Each gives a level to each combination of its factors.

    `~ a * b` has the terms (a,), (b,) and (a, b), and `~ 1` has none.
    """

    text: str
    terms: tuple[tuple[Factor, ...], ...]

    def __str__(self) -> str:
        return self.text


def parse_rate_formula(text: str) -> RateFormula:
    """Parse the formula of a rate. Whether its names exist is for the data to say."""
    if not isinstance(text, str) or not text.strip():
        raise FormulaError("A rate's formula is text, such as '~ replicate + same(class)'.")
    if len(text) > MAX_LENGTH:
        raise LimitError(f"A rate's formula has at most {MAX_LENGTH:,} characters.")
    effects = read(text, "rate_formula").parts[-1]
    terms = sorted(filter(None, _terms(effects)), key=len)  # main effects first, as in R
    return RateFormula(f"~ {effects.text}", tuple(terms))


def _terms(node: Node) -> _Terms:
    """The terms that a part of the formula stands for. The intercept is the empty term."""
    match node.kind:
        case "intercept":
            if node.text != "1":
                raise node.error(
                    "The only number in a rate's formula is 1, for one rate throughout. To state "
                    f"a rate, give the number alone, as in {option('alpha', 0.01)}."
                )
            return [()]
        case "factor":
            return [(_factor(node),)]
        case "effect_group":
            return _terms(node.parts[1])

    terms = _terms(node.parts[0])
    for sign, operand in zip(node.parts[1::2], node.parts[2::2], strict=True):
        if sign.text == "-":
            raise sign.error("Nothing can be removed with '-'. Write only the terms that you want.")
        others = _terms(operand)
        if sign.text != "+" and len(terms) * len(others) > MAX_TERMS:
            raise node.error(f"This multiplies out to more than {MAX_TERMS:,} terms.", LimitError)
        if sign.text == "+":
            terms = terms + others
        elif sign.text == ":":
            terms = _crossed(terms, others)
        else:
            terms = terms + others + _crossed(terms, others)
        terms = _distinct(terms)
    return terms


def _crossed(left: _Terms, right: _Terms) -> _Terms:
    return [tuple(dict.fromkeys(a + b)) for a in left for b in right]


def _distinct(terms: _Terms) -> _Terms:
    """`a:b` and `b:a` are one term."""
    first: dict[frozenset[Factor], tuple[Factor, ...]] = {}
    for term in terms:
        first.setdefault(frozenset(term), term)
    return list(first.values())


def _factor(node: Node) -> Factor:
    head = node.parts[0]
    if len(node.parts) == 1:
        return Factor("name", unquoted(head), None, write_name(unquoted(head)))
    if head.text not in _USAGE:
        raise _unknown_function(head)

    arguments = node.arguments
    if len(arguments) != 1 + (head.text == "cut") or arguments[0].text[0] in "0123456789.":
        takes = "a covariate and a number of bins" if head.text == "cut" else "one node attribute"
        raise node.error(f"{head.text} takes {takes}, as in {_USAGE[head.text]}.")
    name = unquoted(arguments[0])
    if head.text == "same":
        return Factor("same", name, None, f"same({write_name(name)})")
    if head.text == "mix":
        return Factor("mix", name, None, f"mix({write_name(name)})")
    size = arguments[1].text
    if not (size.isascii() and size.isdigit() and len(size) < 10 and int(size) >= 2):
        raise arguments[1].error("The number of bins is a whole number, 2 or more.")
    return Factor("cut", name, int(size), f"cut({write_name(name)}, {int(size)})")


def _unknown_function(head: Node) -> Exception:
    spellings = _SYNONYMS | {name: name for name in _USAGE}
    nearest = get_close_matches(head.text[:100].lower(), spellings, n=1, cutoff=0.65)
    cure = f"A factor is replicate, a covariate's name, or one of {', '.join(_USAGE.values())}."
    if nearest:
        cure = f"Did you mean {spellings[nearest[0]]!r}?"
    return head.error(f"Unknown function {shorten(head.text)!r}. {cure}")
