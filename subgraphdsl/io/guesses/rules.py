"""A guess as an ordered list of named rules, of which the first that holds decides."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from subgraphdsl.networks.reading import Guess

Facts = TypeVar("Facts")


@dataclass(frozen=True)
class Rule(Generic[Facts]):
    holds: Callable[[Facts], object]
    answer: Any

    @property
    def sentence(self) -> str:
        """The start of its docstring, which users see as the reason for the guess."""
        text = self.holds.__doc__ or self.holds.__name__  # python -OO drops docstrings
        return " ".join(text.partition("\n\n")[0].split())


class Rules(Generic[Facts]):
    """The rules for one option, in the order in which they are written. The last always holds.

    A rule is a function that says whether it holds. Its docstring has a sentence, and then a
    table that this rule decides, which the tests read.
    """

    def __init__(self, option: str) -> None:
        self.option = option
        self.rules: list[Rule[Facts]] = []

    def then(self, answer: Any) -> Callable[[Callable[[Facts], object]], None]:
        """Add a rule. Its answer is a value, or a function of the facts that may refuse or warn."""
        return lambda holds: self.rules.append(Rule(holds, answer))

    def first_that_holds(self, facts: Facts) -> Rule[Facts]:
        return next(rule for rule in self.rules if rule.holds(facts))

    def decide(self, facts: Facts) -> Guess:
        rule = self.first_that_holds(facts)
        value = rule.answer(facts) if callable(rule.answer) else rule.answer
        return Guess(self.option, value, rule.sentence)
