"""Straight-line programs, and their values with exact derivatives.

An expression is a list of steps in which equal steps are stored once. So a name that is used twice
costs nothing more, and no expression is too deep to evaluate.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from subgraphdsl.core.notes import Note
from subgraphdsl.language.null_model.configuration_model import ExpectedCount

_ROUNDING = 1e-12
"""A difference this much smaller than its parts is rounding error, and is 0 to a divisor."""


@dataclass(frozen=True)
class Step:
    """An operation on the results of earlier steps."""

    operation: str
    operands: tuple[int, ...] = ()
    constant: float = 0.0
    """The value of a "number", or the input that a "density", "count", "rate" or
    "statistic" takes."""
    texts: tuple[str, ...] = ()
    """How the operands were written, or the motif of a "density", or why it is "undefined"."""
    detail: ExpectedCount | None = None
    """The function of the operands, if the operation is "expected"."""
    note: Note | None = None
    """What the reader must know of any row that takes this step."""


class Dual(NamedTuple):
    """A value and its derivatives by input. `problem` says why either is NaN."""

    value: float
    gradient: dict[int, float]
    problem: str = ""


class _Undefined(ArithmeticError):
    pass


def run(
    steps: Sequence[Step], inputs: Sequence[float], n_nodes: int, copies: Sequence[float]
) -> list[Dual]:
    """The result of each step. `inputs` are estimated, while `n_nodes` and `copies` are known."""
    results: list[Dual] = []
    for step in steps:
        match step.operation:
            case "number":
                result = Dual(step.constant, {})
            case "n_nodes":
                result = Dual(float(n_nodes), {})
            case "undefined":
                result = Dual(math.nan, {}, step.texts[0])
            case "rate":
                result = Dual(inputs[int(step.constant)], {int(step.constant): 1.0})
            case "statistic":
                result = _statistic(int(step.constant), step.texts[0], inputs)
            case "density":
                result = _density(int(step.constant), step.texts[0], inputs, copies)
            case "count":
                result = _count(results[step.operands[0]], copies[int(step.constant)])
            case _:
                result = _apply(step, [results[i] for i in step.operands], inputs)
        results.append(result)
    return results


def _density(motif: int, text: str, inputs: Sequence[float], copies: Sequence[float]) -> Dual:
    if copies[motif] == 0:
        return Dual(math.nan, {}, f"{text} has no possible copy")
    if math.isnan(inputs[motif]):
        return Dual(math.nan, {}, f"no copy of {text} had all its pairs measured")
    return Dual(inputs[motif], {motif: 1.0})


def _statistic(position: int, text: str, inputs: Sequence[float]) -> Dual:
    if math.isnan(inputs[position]):
        return Dual(math.nan, {}, f"{text} has no value on a network that it was computed on")
    return Dual(inputs[position], {position: 1.0})


def _count(density: Dual, copies: float) -> Dual:
    """count = density * possible copies. With none, the density is undefined and the count 0."""
    if copies == 0:
        return Dual(0.0, {})
    return Dual(density.value * copies, dict.fromkeys(density.gradient, copies), density.problem)


def _apply(step: Step, operands: list[Dual], inputs: Sequence[float]) -> Dual:
    problem = ""
    for operand in operands:
        if math.isnan(operand.value):
            return operand
        problem = problem or operand.problem
    try:
        value, slopes = _value_and_slopes(step, operands, inputs)
    except _Undefined as error:
        return Dual(math.nan, {}, str(error))
    except OverflowError:
        value, slopes = math.inf, ()
    if not math.isfinite(value):
        return Dual(math.nan, {}, "it is too large for a floating-point number")

    gradient: dict[int, float] = {}
    for operand, slope in zip(operands, slopes, strict=True):
        for position, derivative in operand.gradient.items():
            gradient[position] = gradient.get(position, 0.0) + slope * derivative
    if not problem and not all(map(math.isfinite, gradient.values())):
        where = f"{step.texts[0] or 'a factor'} is {operands[0].value:.3g}"
        problem = f"it has no finite derivative where {where}"
    return Dual(value, gradient, problem)


def _value_and_slopes(
    step: Step, operands: list[Dual], inputs: Sequence[float]
) -> tuple[float, tuple[float, ...]]:
    x, y = operands[0].value, operands[-1].value
    match step.operation:
        case "+":
            return sum(operand.value for operand in operands), (1.0,) * len(operands)
        case "expected" if step.detail:
            if x < 0:
                raise _Undefined(f"it rewires {step.texts[0]} stubs, which is {x:.3g}")
            return step.detail.value_and_slopes([operand.value for operand in operands])
        case "-":
            return x - y, (1.0, -1.0)
        case "*":
            return x * y, (y, x)
        case "/":
            if _is_zero(operands[1], inputs):
                raise _Undefined(f"it divides by {step.texts[1]}, which is 0")
            return x / y, (1 / y, -x / y / y)
        case "negation":
            return 0.0 - x, (-1.0,)
        case "exp":
            return math.exp(x), (math.exp(x),)
        case "log":
            x = 0.0 if _is_zero(operands[0], inputs) else x
            if x <= 0:
                raise _Undefined(f"it takes the log of {step.texts[0]}, which is {x:.3g}")
            return math.log(x), (1 / x,)
    x = 0.0 if _is_zero(operands[0], inputs) else x
    if step.operation == "^":
        return _power(x, y, step.texts[0])
    if x < 0:
        raise _Undefined(f"it takes the square root of {step.texts[0]}, which is {x:.3g}")
    return math.sqrt(x), (0.5 / math.sqrt(x) if x else math.inf,)


def _power(x: float, y: float, base: str) -> tuple[float, tuple[float, float]]:
    if (x == 0 and y < 0) or (x < 0 and not y.is_integer()):
        raise _Undefined(f"it raises {base}, which is {x:.3g}, to the power {y:.3g}")
    if x == 0:
        by_base = math.inf if 0 < y < 1 else float(y == 1)
        return float(y == 0), (by_base, 0.0 if y else math.nan)
    value = math.pow(x, y)
    return value, (y * value / x, value * math.log(x) if x > 0 else math.nan)


def _is_zero(number: Dual, inputs: Sequence[float]) -> bool:
    """Whether rounding in the inputs could account for all of it.

    The denominator of a regular network's assortativity is 0, but comes out as 1e-13.
    """
    parts = sum(abs(slope * inputs[position]) for position, slope in number.gradient.items())
    return number.value == 0 or abs(number.value) <= _ROUNDING * parts < math.inf
