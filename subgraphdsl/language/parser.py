"""Formulas and hypotheses: from text to rows."""

from collections.abc import Iterable, Iterator, Mapping, Set
from dataclasses import replace
from functools import lru_cache
from hashlib import sha256
from itertools import islice, pairwise
from typing import Any

from subgraphdsl.core.errors import FormulaError, LimitError
from subgraphdsl.language.expressions.builder import Line, Quantity
from subgraphdsl.language.expressions.expansion import expand, expanders
from subgraphdsl.language.expressions.meaning import Scope, keywords
from subgraphdsl.language.expressions.statistics import user_functions
from subgraphdsl.language.expressions.vocabulary import (
    BUILT_IN,
    DEFINITIONS,
    DIRECTED_ONLY,
    FUNCTIONS,
    MEANINGS,
    RATES,
    STATISTICS,
    YIELDING,
)
from subgraphdsl.language.formula import Formula
from subgraphdsl.language.limits import MAX_LENGTH, MAX_TERMS
from subgraphdsl.language.motifs.pattern import Pattern
from subgraphdsl.language.motifs.shapes import nickname
from subgraphdsl.language.schema import NodeSchema
from subgraphdsl.language.statistic import UserFunction
from subgraphdsl.language.syntax.quoting import unquoted
from subgraphdsl.language.syntax.tree import Node, read, shorten

_ESTIMATED = {"motif", "statistic", *RATES}


def parse_formula(
    formula: str | Pattern | Iterable[str | Pattern] | Formula,
    *,
    directed: bool | None = None,
    nodes: NodeSchema | None = None,
    functions: Mapping[str, Any] | None = None,
) -> Formula:
    """Parse a formula for one kind of network. With `directed=None`, arrows imply direction.

    Without `nodes`, attributes are not checked, and `by` and `nodemix` have stand-in values.
    """
    own = user_functions(functions)
    if isinstance(formula, Formula):
        own = own or formula.functions
        directed = formula.directed if directed is None else directed
        nodes = nodes or formula.nodes
        if (directed, nodes, own) == (formula.directed, formula.nodes, formula.functions):
            return formula
        formula = formula.sources
    sources = sources_of(formula, "formula", "edge + cycle(3)")
    directed = None if directed is None else bool(directed)
    return _formula(sources, directed, nodes or NodeSchema(), own)


def parse_hypotheses(hypotheses: str | Iterable[str], formula: Formula) -> Formula:
    """One row `left - right` for each equation. The names that `formula` binds can be used."""
    sources = sources_of(hypotheses, "hypothesis", "cycle(3) = edge^3")
    rows = _RowCollector(scope_of(formula))
    for source in sources:
        for hypothesis in read(source, "hypotheses").parts[::2]:
            rows.add_hypothesis(hypothesis)
    return rows.scope.builder.finish(rows.rows, text=", ".join(rows.rows), sources=formula.sources)


def scope_of(formula: Formula) -> Scope:
    """With the names that the formula binds."""
    return _read_rows(formula.sources, formula.directed, formula.nodes, formula.functions)[0].scope


def parse_motif(text: str, directed: bool | None) -> Pattern:
    formula = parse_formula(text, directed=directed)
    term = formula.terms[0]
    if len(formula.terms) > 1 or term.motif is None or term.is_count:
        raise FormulaError(
            f"{shorten(formula.text)!r} is not a single motif. Write one such as cycle(4) or "
            "edges(i-j, j-k, !k-i), with no count, range or arithmetic."
        )
    return term.motif


def sources_of(given: object, what: str, example: str) -> tuple[str, ...]:
    is_list = isinstance(given, Iterable) and not isinstance(given, str | bytes | Mapping | Set)
    items = list(islice(given, MAX_TERMS + 1)) if is_list else [given]  # type: ignore[call-overload]
    for item in items:
        if not isinstance(item, str | Pattern):
            raise FormulaError(
                f"A {what} is text, such as {example!r}, or a list of texts. "
                f"This has the type {type(item).__name__}."
            )
    sources = tuple(map(str, items))
    check_size(len(sources), sum(map(len, sources)))
    if not any(source.strip() for source in sources):
        raise FormulaError(f"The {what} is empty. Write one such as {example!r}.")
    return sources


def check_size(n_terms: int, length: int) -> None:
    for size, most, unit in ((n_terms, MAX_TERMS, "terms"), (length, MAX_LENGTH, "characters")):
        if size > most:
            raise LimitError(
                f"The formula has more than {most:,} {unit}, with its ranges and censuses "
                "written out. Split it over several fits."
            )


class _RowCollector:
    """The rows so far, by label."""

    def __init__(self, scope: Scope) -> None:
        self.scope = scope
        self.rows: dict[str, Line] = {}
        self._used: set[str] = set()
        """The names that earlier terms have used."""
        self._n_terms = self._length = 0

    def add_formula(self, formula: Node) -> None:
        parts = formula.parts[formula.parts[0].text == "~" :]
        for left, sign, right in zip(parts[::2], parts[1::2], parts[2::2], strict=False):
            if sign.text == "-":
                difference = shorten(f"{left.parts[-1].text} - {right.parts[-1].text}")
                raise sign.error(
                    f"A term cannot be removed with '-'. To subtract, write I({difference})."
                )
        for term in parts[::2]:
            self._add_term(term)

    def _add_term(self, term: Node) -> None:
        body = inner = term.parts[-1]
        while inner.kind == "group":
            inner = inner.parts[1]
        if inner.kind == "sum":
            raise body.error(
                f"This could be one row or several. Write I({shorten(inner.text)}) for one row of "
                "arithmetic, or drop the brackets."
            )
        if all(node.kind in _CONSTANT for node in body.walk()):
            raise body.error(
                "A number on its own is not a term, and there is no intercept. For arithmetic, "
                f"write I(...), as in I(edge + {shorten(body.text)})."
            )
        if body is term.parts[0]:
            for row in self._expand(body):
                self._add_unnamed(row)
        else:
            self._bind(term.parts[0], body)
        self._used.update(_names(body))

    def _add_unnamed(self, row: Node) -> None:
        line = self._line(row)
        label = unquoted(row) if row.kind == "name" else row.text
        if row.kind != "name" and label in self.scope.names:
            raise row.error("An earlier row has this text for its name. Choose another name.")
        self.rows.setdefault(label, line)

    def _bind(self, name: Node, body: Node) -> None:
        label = unquoted(name)
        if not label.strip() or len(label.splitlines()) > 1:
            raise name.error("A name is some text on one line, as in `Number of edges`.")
        if label in BUILT_IN - YIELDING:
            raise name.error(f"{label!r} is a built-in name. Choose another.")
        if label in self.scope.names:
            raise name.error(f"{shorten(label)!r} is already bound. Choose another name.")
        if label in self._used:
            raise name.error(f"{label!r} is used above as a built-in. Choose another name.")
        if label in self.rows:
            raise name.error("An earlier row has this label. Choose another name.")
        if expanders(body):
            raise name.error(
                "A name labels one row, and a range, census, by or nodemix makes many. Drop it."
            )
        line = replace(self._line(*self._expand(body)), nickname=None, named=True, standard=False)
        self.rows[label] = line
        self.scope.names[label] = line.quantity

    def _line(self, body: Node) -> Line:
        scope = self.scope
        quantity = scope.quantity(body)
        definition = DEFINITIONS[scope.directed].get(body.text)
        if definition and body.text not in scope.names:
            quantity = replace(quantity, text=definition.shown(scope.nodes))

        names = _names(body)
        own = [name for name in names if name in scope.names]
        bound = [self.rows[name].fingerprint if name in self.rows else name for name in own]
        fingerprint = sha256(ascii([body.text, *bound]).encode()).hexdigest()

        pictured = quantity.motif or self._subject(body)
        common_name = None
        if pictured and not bound and nickname(pictured) not in names:
            common_name = nickname(pictured)
        named = body.kind == "name" and bool(bound)
        meanings = self._meanings(body)
        return Line(quantity, fingerprint, pictured, common_name, meanings, named, not bound)

    def _subject(self, body: Node) -> Pattern | None:
        """The motif that a derived row is about, if one stands out."""
        for node in body.walk():
            if node.kind == "census_row":
                return self.scope.quantity(node).motif
            if node.head in ("expected", "rewired", "zscore"):
                return self.scope.quantity(node.arguments[0]).motif
        return None

    def _meanings(self, body: Node) -> tuple[str, ...]:
        inner = body
        while inner.head == "by":
            inner = inner.arguments[0]
        own = "" if inner.text in self.scope.names else MEANINGS.get(inner.text, "")
        functions = [FUNCTIONS[node.head].meaning for node in body.walk() if node.head in FUNCTIONS]
        names = [name for name in _names(body) if name not in self.scope.names]
        statistics = [STATISTICS[name].meaning for name in names if name in STATISTICS]
        return tuple(dict.fromkeys(filter(None, [own, *statistics, *functions])))

    def add_hypothesis(self, hypothesis: Node) -> None:
        for equation in self._expand(hypothesis):
            sides = equation.parts[::2]
            for left, right in pairwise(sides if len(sides) > 1 else (*sides, read("0", "sum"))):
                label = f"{left.text} = {right.text}"
                operands = [self.scope.quantity(side) for side in (left, right)]
                _check_possible(operands[0], right)
                _check_possible(operands[1], left)
                difference = self.scope.builder.apply("-", label, *operands)
                if not self.scope.builder.operations(difference) & _ESTIMATED:
                    raise equation.error(
                        "Nothing here is estimated. Write an equation such as cycle(3) = edge^3."
                    )
                self.rows.setdefault(label, Line(difference))
                check_size(len(self.rows), 0)

    def _expand(self, node: Node) -> Iterator[Node]:
        for row in expand(node, self.scope.directed, self.scope.nodes):
            self._n_terms += 1
            self._length += 0 if row is node else len(row.text)
            check_size(self._n_terms, self._length)
            yield row


_CONSTANT = ("token", "number", "negation", "group", "sum", "product", "power")


def _check_possible(quantity: Quantity, value: Node) -> None:
    """A count or a percentage in place of a density would be rejected, to no purpose."""
    span = quantity.span
    if value.kind == "number" and span.unit == "one" and float(value.text) > span.high:
        cure = "Write a share as 0.44, not 44."
        if quantity.motif is not None:
            cure = f"It is a density; the number of copies is count({shorten(quantity.text)})."
        raise value.error(f"{shorten(quantity.text)} is at most {span.high:g}. {cure}")


def _expressions(tree: Node) -> Iterator[Node]:
    """The nodes of a tree, but for the attributes and values, which are the user's own words."""
    stack = [tree]
    while stack:
        node = stack.pop()
        yield node
        if node.head in ("within", "by"):
            stack.extend(node.arguments[:1])
        elif node.head not in ("nodematch", "nodemix", "nodefactor", "assortativity", "modularity"):
            stack.extend(node.parts)


def _names(tree: Node) -> list[str]:
    return [unquoted(node) for node in _expressions(tree) if node.kind == "name"]


def _implies_direction(trees: list[Node]) -> bool:
    nodes = [node for tree in trees for node in _expressions(tree)]
    named = [node for node in nodes if node.kind == "term" and len(node.parts) > 1]
    bound = {unquoted(term.parts[0]) for term in named}
    words = {word.text for node in nodes for word in keywords(node)}
    return not (words - (bound & YIELDING)).isdisjoint(DIRECTED_ONLY)


def _read_rows(
    sources: tuple[str, ...],
    directed: bool | None,
    nodes: NodeSchema,
    functions: tuple[UserFunction, ...],
) -> tuple[_RowCollector, list[Node]]:
    trees = [read(source, "formula") for source in sources]
    if directed is None:
        directed = not nodes.bipartite and _implies_direction(trees)
    rows = _RowCollector(Scope(directed, nodes, functions))
    for tree in trees:
        rows.add_formula(tree)
    return rows, trees


@lru_cache(maxsize=128)
def _formula(
    sources: tuple[str, ...],
    directed: bool | None,
    nodes: NodeSchema,
    functions: tuple[UserFunction, ...],
) -> Formula:
    rows, trees = _read_rows(sources, directed, nodes, functions)
    text = " + ".join(tree.text.removeprefix("~ ") for tree in trees)
    return rows.scope.builder.finish(rows.rows, text=text, sources=sources)
