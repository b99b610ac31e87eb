"""The steps of a formula while it is being built."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from subgraphdsl.core.errors import LimitError
from subgraphdsl.core.notes import Note
from subgraphdsl.language.expressions.arithmetic import Step
from subgraphdsl.language.expressions.vocabulary import (
    ANY,
    COPIES,
    NOT_NEGATIVE,
    RATES,
    SHARE,
    Span,
)
from subgraphdsl.language.formula import Formula, Term
from subgraphdsl.language.limits import MAX_STEPS
from subgraphdsl.language.motifs.conditions import NodeTest
from subgraphdsl.language.motifs.pattern import Pattern
from subgraphdsl.language.null_model.configuration_model import ExpectedCount
from subgraphdsl.language.schema import NodeSchema
from subgraphdsl.language.statistic import Statistic, UserFunction
from subgraphdsl.language.syntax.tree import shorten


@dataclass(frozen=True)
class Quantity:
    """What an expression means."""

    step: int
    text: str
    span: Span = ANY
    motif: Pattern | None = None
    """The motif, if this is its density or its count."""


@dataclass(frozen=True)
class Line:
    """A quantity that is a row of the results. The other fields are those of its `Term`."""

    quantity: Quantity
    fingerprint: str = ""
    pictured: Pattern | None = None
    nickname: str | None = None
    meanings: tuple[str, ...] = ()
    named: bool = False
    standard: bool = False


class FormulaBuilder:
    """Collects steps, each of them once. Motifs that are isomorphic are one step."""

    def __init__(
        self, directed: bool, nodes: NodeSchema, functions: tuple[UserFunction, ...]
    ) -> None:
        self.directed = directed
        self.nodes = nodes
        self.functions = functions
        self._statistics: dict[int, Statistic] = {}
        self._steps: list[Step] = []
        self._index: dict[object, int] = {}
        self._motifs: dict[int, tuple[str, Pattern]] = {}
        self._required: set[int] = set()
        self._node_tests: dict[int, Sequence[NodeTest]] = {}
        """For each "n_nodes" step, which nodes it counts."""

    def _add(self, step: Step, key: object = None) -> int:
        key = key or (step.operation, step.operands, step.constant, step.detail)
        index = self._index.setdefault(key, len(self._steps))
        if index == len(self._steps):
            if index == MAX_STEPS:
                raise LimitError(
                    f"The formula has more than {MAX_STEPS:,} different motifs, numbers and "
                    "operations. Split it over several fits, or use an attribute with fewer values."
                )
            self._steps.append(step)
        return index

    def number(self, value: float, text: str = "") -> Quantity:
        return Quantity(self._add(Step("number", constant=value)), text, NOT_NEGATIVE)

    def undefined(self, text: str, reason: str) -> Quantity:
        return Quantity(self._add(Step("undefined", texts=(reason,)), reason), text)

    def rate(self, name: str) -> Quantity:
        return Quantity(self._add(Step(name)), name, SHARE)

    def n_nodes(self, tests: Sequence[NodeTest] = ()) -> Quantity:
        """The number of nodes that pass the tests."""
        step = self._add(Step("n_nodes"), ("n_nodes", frozenset(tests)))
        self._node_tests[step] = tests
        return Quantity(step, "n_nodes", NOT_NEGATIVE)

    def density(self, motif: Pattern, text: str = "", *, required: bool = False) -> Quantity:
        """`text` is how the user wrote it. It is empty if only a built-in needs the motif."""
        step = self._add(Step("motif"), motif.key)
        if step not in self._motifs or not self._motifs[step][0]:
            self._motifs[step] = text, motif
        if required:
            self._required.add(step)
        return Quantity(step, text, SHARE, motif)

    def statistic(self, statistic: Statistic, span: Span, note: Note | None = None) -> Quantity:
        step = self._add(Step("statistic", texts=(shorten(statistic.text),), note=note), statistic)
        self._statistics.setdefault(step, statistic)
        return Quantity(step, statistic.text, span)

    def count(self, density: Quantity, text: str = "") -> Quantity:
        return Quantity(self._add(Step("count", (density.step,))), text, COPIES, density.motif)

    def apply(
        self,
        operation: str,
        text: str,
        *operands: Quantity,
        detail: ExpectedCount | None = None,
        note: Note | None = None,
    ) -> Quantity:
        steps = tuple(operand.step for operand in operands)
        texts = tuple(shorten(operand.text, 80) for operand in operands)
        keeps_sign = operation in ("+", "*", "/") and all(x.span.low >= 0 for x in operands)
        positive = operation in ("exp", "sqrt") or (operation == "^" and operands[0].span.low >= 0)
        span = NOT_NEGATIVE if keeps_sign or positive else ANY
        step = Step(operation, steps, texts=texts, detail=detail, note=note)
        return Quantity(self._add(step), text, span)

    def total(self, text: str, parts: Sequence[Quantity]) -> Quantity:
        return self.apply("+", text, *parts)

    def restricted(self, quantity: Quantity, test: NodeTest, text: str) -> Quantity:
        """The same steps, taken in the network among the nodes that pass the test."""

        def inside(motif: Pattern) -> Pattern:
            return motif.where(test.at(node) for node in range(motif.n_nodes))

        copy: dict[int, int] = {}
        for i in self._needed_by(quantity):
            step = self._steps[i]
            if i in self._motifs:
                written, motif = self._motifs[i]
                copy[i] = self.density(
                    inside(motif), written and f"by({written}, {test.demand})"
                ).step
            elif whole := self._statistics.get(i):
                written = f"by({whole.text}, {test.demand})"
                part = replace(whole, text=written, among=whole.among | {test})
                copy[i] = self.statistic(part, ANY, step.note).step
            elif i in self._node_tests:
                copy[i] = self.n_nodes([*self._node_tests[i], test]).step
            elif step.operands:
                copy[i] = self._add(replace(step, operands=tuple(copy[j] for j in step.operands)))
            else:
                copy[i] = i
        return Quantity(
            copy[quantity.step], text, quantity.span, quantity.motif and inside(quantity.motif)
        )

    def _needed_by(self, quantity: Quantity) -> list[int]:
        needed, stack = {quantity.step}, [quantity.step]
        while stack:
            for operand in self._steps[stack.pop()].operands:
                if operand not in needed:
                    needed.add(operand)
                    stack.append(operand)
        return sorted(needed)

    def operations(self, quantity: Quantity) -> set[str]:
        """The kinds of step that a quantity is made from."""
        return {self._steps[i].operation for i in self._needed_by(quantity)}

    def finish(self, rows: dict[str, Line], *, text: str, sources: tuple[str, ...]) -> Formula:
        """Keep only the steps that the rows need: `induced(cycle(4))` needs no `cycle(4)`."""
        needs = {label: self._needed_by(row.quantity) for label, row in rows.items()}
        first_row: dict[int, str] = {}
        for label, needed in needs.items():
            for i in needed:
                first_row.setdefault(i, label)
        place = {old: new for new, old in enumerate(sorted(first_row))}
        motifs = [i for i in first_row if i in self._motifs]
        position = {i: m for m, i in enumerate(motifs)}
        statistics = [i for i in first_row if i in self._statistics]
        position |= {i: len(motifs) + len(RATES) + k for k, i in enumerate(statistics)}

        def term(label: str, row: Line) -> Term:
            motif = row.quantity.motif
            return Term(
                label=label,
                motif=motif,
                rates_used=frozenset(self.operations(row.quantity).intersection(RATES)),
                pictured=row.pictured,
                nickname=row.nickname,
                definition=row.quantity.text,
                fingerprint=row.fingerprint,
                meanings=row.meanings,
                span=row.quantity.span,
                step=place[row.quantity.step],
                steps=tuple(place[i] for i in needs[label]),
                needs=tuple(self._motifs[i] for i in needs[label] if i in self._motifs),
                motif_index=position[self._index[motif.key]] if motif else None,
                statistics=tuple(filter(None, map(self._statistics.get, needs[label]))),
                named=row.named,
                standard=row.standard,
            )

        return Formula(
            text=text,
            directed=self.directed,
            terms=tuple(term(label, row) for label, row in rows.items()),
            motifs=tuple(self._motifs[i][1] for i in motifs),
            motif_names=tuple(first_row[i] for i in motifs),
            required=tuple(i in self._required for i in motifs),
            statistics=tuple(self._statistics[i] for i in statistics),
            functions=self.functions,
            nodes=self.nodes,
            sources=sources,
            steps=tuple(self._final_step(i, place, position, len(motifs)) for i in place),
        )

    def _final_step(
        self, i: int, place: dict[int, int], position: dict[int, int], n_motifs: int
    ) -> Step:
        """Step i as it is run, given the new `place` of each step and `position` of each input."""
        step = self._steps[i]
        if step.operation == "motif":
            written, motif = self._motifs[i]
            return Step(
                "density", constant=position[i], texts=(shorten(written or str(motif), 80),)
            )
        if step.operation in RATES:
            return Step("rate", constant=n_motifs + RATES.index(step.operation))
        if step.operation == "statistic":
            return replace(step, constant=position[i])
        if self._node_tests.get(i):
            size = self.nodes.count(self._node_tests[i])
            if size is None:
                return Step("undefined", texts=("it needs the attributes of the nodes",))
            return Step("number", constant=float(size))
        if step.operation == "count":
            step = replace(step, constant=position[step.operands[0]])
        return replace(step, operands=tuple(place[j] for j in step.operands))
