"""Each rule of a guess decides the example in its own docstring."""

import textwrap
from contextlib import suppress

import pytest

from subgraphdsl import DataError
from subgraphdsl.io.guesses.delimiter import DELIMITER
from subgraphdsl.io.guesses.header import HEADER
from subgraphdsl.io.guesses.layout import LAYOUT
from subgraphdsl.io.guesses.rules import Rules
from subgraphdsl.io.guesses.survey import NOMINATIONS
from subgraphdsl.io.guesses.unused import UNUSED
from tests.io.cases import read

RULES = {
    f"{rules.option}-{rule.holds.__name__}": rule
    for rules in (DELIMITER, HEADER, LAYOUT, NOMINATIONS, UNUSED)
    for rule in rules.rules
}


@pytest.mark.parametrize("rule", RULES.values(), ids=RULES)
def test_a_rule_decides_its_example(rule, monkeypatch):
    table = textwrap.dedent(rule.holds.__doc__.partition("\n\n")[2])
    table = table.replace("(and so on)\n", "".join(f"{k},{k + 1}\n" for k in range(2, 30)))
    options = {"source": 0} if table.startswith("With source=0:\n") else {}
    deciding, first_that_holds = [], Rules.first_that_holds

    def watched(rules, facts):
        deciding.append(first_that_holds(rules, facts))
        return deciding[-1]

    monkeypatch.setattr(Rules, "first_that_holds", watched)
    with suppress(DataError):
        read(table.removeprefix("With source=0:\n"), **options)
    assert rule in deciding
