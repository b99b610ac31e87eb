"""Formulas for the error rates."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from subgraphdsl import FormulaError, LimitError
from subgraphdsl.language import Factor, parse_rate_formula
from subgraphdsl.language.syntax.quoting import write_name


def terms(text):
    return [":".join(factor.text for factor in term) for term in parse_rate_formula(text).terms]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("~ 1", []),
        ("replicate", ["replicate"]),
        ("~1+replicate # a comment", ["replicate"]),
        ("~ a * b", ["a", "b", "a:b"]),
        ("~ a:b + c + b:a + c:c", ["c", "a:b"]),
        ("~ a * b:c", ["a", "b:c", "a:b:c"]),
        ("~ (a + b):c", ["a:c", "b:c"]),
        ("~ a * b * c", ["a", "b", "c", "a:b", "a:c", "b:c", "a:b:c"]),
        ("~ edges + triad + same + in", ["edges", "triad", "same", "in"]),
        ("~ same(class) + same(`class`) + same('class')", ["same(class)"]),
    ],
)
def test_terms_multiply_out_as_in_r(text, expected):
    assert terms(text) == expected


def test_factors():
    formula = parse_rate_formula("~`lab (#1`+same( class ):mix(`a\\`b`)*cut(distance,04)")
    assert formula.text == "~ `lab (#1` + same(class):mix(`a\\`b`) * cut(distance, 04)"
    assert formula.terms[0] == (Factor("name", "lab (#1", None, "`lab (#1`"),)
    assert formula.terms[-1] == (
        Factor("same", "class", None, "same(class)"),
        Factor("mix", "a`b", None, "mix(`a\\`b`)"),
        Factor("cut", "distance", 4, "cut(distance, 4)"),
    )


@given(st.text())
def test_any_name_can_be_written(name):
    assert parse_rate_formula(f"~ same({write_name(name)})").terms[0][0].name == name


@pytest.mark.parametrize(
    ("text", "fault", "advice"),
    [
        ("~", "", "Expected a factor"),
        ("alpha ~ replicate", "~", "nothing stands to its left"),
        ("~ replicate - 1", "-", "removed"),
        ("~ 0 + replicate", "0", "only number"),
        ("~ 0.1", "0.1", "alpha=0.01"),
        ("~ home town", "town", "backticks"),
        ("~ day.of.week", ".", "backticks"),
        ("~ `home", "`", "two backticks"),
        ("~ a / b", "/", "between factors"),
        ("~ smae(class)", "smae", "Did you mean 'same'?"),
        ("~ nodemix(class)", "nodemix", "Did you mean 'mix'?"),
        ("~ log(distance)", "log", "cut(distance, 4)"),
        ("~ same(a, b)", "same(a, b)", "one node attribute"),
        ("~ mix(3)", "mix(3)", "one node attribute"),
        ("~ cut(distance)", "cut(distance)", "number of bins"),
        ("~ cut(distance, 1)", "1", "2 or more"),
        ("~ cut(distance, 2.5)", "2.5", "whole number"),
        ("~ cut(distance, bins=3)", "=", "no names"),
        ("~ same(class", "(", "never closed"),
        (r"~ `a\d`", r"`a\d`", "backslash twice"),
    ],
)
def test_an_error_points_at_the_fault(text, fault, advice):
    with pytest.raises(FormulaError) as caught:
        parse_rate_formula(text)
    message, _, line, carets = str(caught.value).split("\n")
    assert line[carets.index("^") : len(carets)] == fault
    assert advice in message


def test_a_product_cannot_explode():
    with pytest.raises(LimitError, match="1,000 terms"):
        parse_rate_formula(" * ".join(f"x{k}" for k in range(40)))


WORDS = "~ 1 a b `c` ` ' same( cut( mix( ( ) ) , 4 + * : - #"


@settings(max_examples=300)
@given(st.lists(st.sampled_from([*WORDS.split(), " "]), max_size=8).map("".join) | st.text())
def test_any_text_parses_back_or_gives_one_of_our_errors(text):
    try:
        formula = parse_rate_formula(text)
    except FormulaError as error:
        assert len(str(error)) < 500
    else:
        assert parse_rate_formula(formula.text) == formula
