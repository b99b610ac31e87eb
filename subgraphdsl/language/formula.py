"""A parsed formula: its rows, the motifs that they need, and their values."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import ClassVar, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from subgraphdsl.core.notes import Note, listing
from subgraphdsl.language.expressions.arithmetic import Dual, Step, run
from subgraphdsl.language.expressions.vocabulary import RATES, Span
from subgraphdsl.language.motifs.pattern import Pattern
from subgraphdsl.language.schema import NodeSchema
from subgraphdsl.language.statistic import Statistic, UserFunction

_Floats = NDArray[np.float64]

_REWIRING_TOLERANCE = 0.09
"""The estimated error of an expected count, as a share of it, beyond which it is in doubt. This
keeps the true error under 15%, as tests/benchmarks/expected.py shows."""


@dataclass(frozen=True)
class Term:
    """One row of the results."""

    label: str
    motif: Pattern | None
    """The motif, if the row is its density or its count."""
    rates_used: frozenset[str]
    pictured: Pattern | None = field(repr=False)
    """The motif to draw beside the row: its own, its census graph, or that of its enrichment."""
    nickname: str | None
    """The common name of the row's census graph, unless the label gives a name already."""
    definition: str = field(repr=False)
    """What a name stands for. Otherwise the label."""
    fingerprint: str = field(repr=False)
    """The same in two formulas if the row, and each name that it uses, are written alike."""
    meanings: tuple[str, ...] = field(repr=False)
    """Its built-ins, in words."""
    span: Span = field(repr=False)
    step: int = field(repr=False)
    steps: tuple[int, ...] = field(repr=False)
    """All that lead to `step`."""
    needs: tuple[tuple[str, Pattern], ...] = field(repr=False)
    """Each motif that the row needs, and how it was first written, if it was."""
    motif_index: int | None = field(repr=False)
    """The place of `motif` among the formula's motifs."""
    statistics: tuple[Statistic, ...] = field(repr=False)
    """Those that the row needs. A row that needs any is extrapolated."""
    named: bool = field(repr=False)
    """Whether the label is a name of the user's own."""
    standard: bool = field(repr=False)
    """Whether the label has built-in names alone, and so means what the manual says."""

    @property
    def uses_rates(self) -> bool:
        return bool(self.rates_used)

    @property
    def is_count(self) -> bool:
        return self.span.unit == "copies"

    def bounds(self, n_nodes: int, copies: ArrayLike | None = None) -> tuple[float, float]:
        """The range of the row's true value, with infinite ends where none is known.

        `copies` is as for `Formula.evaluate`: one number for each of the formula's motifs.
        """
        unit: float = {"degree": n_nodes - 1, "nodes": n_nodes}.get(self.span.unit, 1)
        if self.motif is not None and self.is_count:
            unit = self.motif.size(n_nodes) // self.motif.n_automorphisms
            if copies is not None:
                unit = float(np.asarray(copies, dtype=float)[self.motif_index])
        return self.span.low, self.span.high * unit


class Evaluation(NamedTuple):
    """The rows' values. Derivatives are by the motifs' densities, the rates and the statistics."""

    values: _Floats
    jacobian: _Floats
    problems: dict[int, str]
    """By row, a sentence on why its value, or else its derivative, is NaN."""
    denominators: list[tuple[int, str, float, _Floats]]
    """The row, text, value and gradient of each estimated divisor in a row with no problem."""
    notes: list[Note]
    """What the reader must know about the rows at these values."""
    doubted: list[int]
    """The rows with an expected count that is in doubt, on which there is a note."""


@dataclass(frozen=True)
class Formula:
    """Rows that are differentiable functions of motif densities, error rates and statistics."""

    rates: ClassVar[tuple[str, ...]] = RATES
    """The error rates that a term can name, in the order of the Jacobian's columns."""

    text: str
    directed: bool
    terms: tuple[Term, ...] = field(repr=False)
    motifs: tuple[Pattern, ...] = field(repr=False)
    """Distinct up to isomorphism."""
    motif_names: tuple[str, ...] = field(repr=False)
    """The label of the first row that needs each motif."""
    required: tuple[bool, ...] = field(repr=False)
    """For each motif, whether the user wrote it, so that it is an error if no copy is possible.
    Any other such motif has a count of exactly 0."""
    statistics: tuple[Statistic, ...] = field(repr=False)
    functions: tuple[UserFunction, ...] = field(repr=False)
    """All that the user gave, since hypotheses and `by_node` may use those that no row does."""
    nodes: NodeSchema = field(repr=False)
    sources: tuple[str, ...] = field(repr=False)
    steps: tuple[Step, ...] = field(repr=False)

    def __str__(self) -> str:
        return self.text

    @cached_property
    def labels(self) -> tuple[str, ...]:
        return tuple(term.label for term in self.terms)

    @cached_property
    def rates_used(self) -> frozenset[str]:
        return frozenset().union(*(term.rates_used for term in self.terms))

    def evaluate(
        self,
        density: ArrayLike,
        *,
        rates: Mapping[str, float],
        n_nodes: int,
        copies: ArrayLike | None = None,
        statistics: Mapping[Statistic, float] | None = None,
    ) -> Evaluation:
        """The rows, given each motif's density. What is undefined is NaN in its own row alone.

        `rates` must hold those in `rates_used`. `copies` is each motif's number of possible
        copies, by default its placements over its automorphisms. A statistic that is not given
        is undefined.
        """
        inputs = np.asarray(density, dtype=float).tolist()
        if len(inputs) != len(self.motifs):
            raise ValueError(f"Expected {len(self.motifs)} densities, not {len(inputs)}.")
        inputs += [float(rates[name]) if name in self.rates_used else 0.0 for name in self.rates]
        inputs += [float((statistics or {}).get(each, math.nan)) for each in self.statistics]
        if copies is None:
            copies = [float(m.size(int(n_nodes))) / m.n_automorphisms for m in self.motifs]
        possible = np.asarray(copies, dtype=float).tolist()
        results = run(self.steps, inputs, int(n_nodes), possible)

        rows = [results[term.step] for term in self.terms]
        jacobian = _gradients(rows, len(inputs))
        problems = {}
        for row, (value, _, problem) in enumerate(rows):
            if problem or math.isnan(value):
                jacobian[row] = math.nan
            if problem:
                lack = "is undefined" if math.isnan(value) else "has no standard error"
                problems[row] = f"{self.labels[row]} {lack}: {problem}."

        values = np.array([row.value for row in rows])
        sound = [row for row in np.flatnonzero(~np.isnan(values)).tolist() if row not in problems]
        denominators = self._denominators(sound, results, len(inputs))
        poor = {i for i, step in enumerate(self.steps) if _is_doubted(step, results[i], results)}
        doubted = [row for row in sound if poor.intersection(self.terms[row].steps)]
        notes = list(self._notes([self.terms[row] for row in sound], possible))
        if doubted:
            notes.append(_rewiring_note([self.labels[row] for row in doubted]))
        return Evaluation(values, jacobian, problems, denominators, notes, doubted)

    def _denominators(
        self, rows: list[int], results: list[Dual], n_inputs: int
    ) -> list[tuple[int, str, float, _Floats]]:
        """The estimated divisors of quotients, and bases of negative powers."""
        divisors: dict[tuple[int, int], str] = {}
        for row in rows:
            for step in (self.steps[i] for i in self.terms[row].steps):
                if step.operation == "/":
                    side = 1
                elif step.operation == "^" and results[step.operands[1]].value < 0:
                    side = 0
                else:
                    continue
                if results[step.operands[side]].gradient:
                    divisors.setdefault((row, step.operands[side]), step.texts[side])
        slopes = {i: _gradients([results[i]], n_inputs)[0] for i in {i for _, i in divisors}}
        return [(row, text, results[i].value, slopes[i]) for (row, i), text in divisors.items()]

    def _notes(self, terms: list[Term], copies: list[float]) -> Iterator[Note]:
        taken = sorted({i for term in terms for i in term.steps})
        yield from dict.fromkeys(filter(None, (self.steps[i].note for i in taken)))

        impossible = {m for m, number in enumerate(copies) if number == 0}
        if empty := [term.label for term in terms if term.motif_index in impossible]:
            text = f"No copy is possible for {listing(empty)}, so the count is exactly 0."
            yield Note(text, doubt=False)


def _rewiring_note(labels: list[str]) -> Note:
    return Note(
        f"The expected count in {listing(labels)} may be more than 15% from what rewiring would "
        "give, and can be out severalfold. Its formula fails in networks that are dense or small, "
        "or have hubs, and the interval does not allow for that. Write rewired in place of "
        "expected.",
        gist="An expected count may be out severalfold from what rewiring would give.",
    )


def _is_doubted(step: Step, result: Dual, results: list[Dual]) -> bool:
    if step.detail is None or math.isnan(result.value):
        return False
    error = step.detail.error([results[i].value for i in step.operands])
    return error > _REWIRING_TOLERANCE * result.value


def _gradients(numbers: list[Dual], n_inputs: int) -> _Floats:
    table = np.zeros((len(numbers), n_inputs))
    for row, number in enumerate(numbers):
        for position, slope in number.gradient.items():
            table[row, position] = slope
    return table
