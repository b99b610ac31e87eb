"""What is refused, and how the refusal reads."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from subgraphdsl import FormulaError, LimitError
from subgraphdsl.language import limits, parse_formula, parse_hypotheses


def refusal(formula, kind=FormulaError, **options):
    """The message, and the text above its carets."""
    with pytest.raises(kind) as caught:
        parse_formula(formula, **options)
    message, _, line, carets = str(caught.value).split("\n")
    return message, line[carets.index("^") : len(carets)]


@pytest.mark.parametrize(
    ("formula", "fault", "advice"),
    [
        ("edge +", "", "ends too soon"),
        ("~", "", "Expected a term"),
        ("edge + + triangle", "+", "Expected a term"),
        ("edge triangle", "triangle", "Put '+' between terms"),
        ("edge, triangle", ",", "Put '+' between terms"),
        ("y ~ edge", "~", "nothing stands to its left"),
        ("log(cycle(3)", "(", "never closed"),
        ("cycle(3))", ")", "closes nothing"),
        ("x <- edge", "<-", "named with '='"),
        ("log(edge) = triangle", "=", "Only a plain name"),
        ("star(k=3)", "=", "no names"),
        ("'edge'", "'", "quoted"),
        ("edges(i–j)", "–", "plain hyphen"),
        (r"edges(i-j, \!j-k)", "\\", "single quotes"),
        ("__import__('os')", "'", "quoted"),
        # Rows and arithmetic
        ("edge - triangle", "-", "I(edge - triangle)"),
        ("edge + (triangle+edge)", "(triangle+edge)", "I(triangle + edge)"),
        ("x = ((edge - 1))", "((edge - 1))", "I(edge - 1)"),
        ("edge + 1", "1", "I("),
        ("-1 + edge", "-1", "I("),
        ("x = 2 * 3", "2 * 3", "I("),
        ("1e999 * edge", "1e999", "too large"),
        ("log(edge, 2)", "log(edge, 2)", "one argument"),
        # Names
        ("edge + trangle", "trangle", "Did you mean 'triangle'?"),
        ("Cycle(3)", "Cycle", "Did you mean 'cycle'?"),
        ("density", "density", "equivalent here is edge"),
        ("open = path(2) + count(opne)", "opne", "Did you mean 'open'?"),
        ("wobble(0.5)", "wobble", "Use a built-in"),
        ("count(x) + x = edge", "x", "bind it first"),
        ("x = x", "x", "bind it first"),
        ("x = edge + x = edge", "x", "already bound"),
        ("triangle = cycle(3)", "triangle", "built-in"),
        ("alpha = edge", "alpha", "built-in"),
        ("log = edge", "log", "built-in"),
        ("cycle", "cycle", "cycle(3)"),
        ("triangle(3)", "triangle(3)", "no brackets"),
        ("edge(i-j)", "edge", "'edges'"),
        # Shapes, ranges and censuses
        ("path(0)", "path(0)", "at least 1"),
        ("cycle(2)", "cycle(2)", "at least 3"),
        ("star(2.5)", "2.5", "whole number"),
        ("star(-1)", "-1", "whole number"),
        ("star()", "star()", "one size"),
        ("biclique(2)", "biclique(2)", "two sizes"),
        ("star(4:2)", "4:2", "smaller size to the larger"),
        ("star(2:)", ")", "end of the range"),
        ("log(1:2)", "1:2", "size of a shape"),
        ("biclique(1:2, 2:3)", "2:3", "at most one range or census"),
        ("star(2:3) / census(3)", "census(3)", "at most one range or census"),
        ("s = star(2:3)", "s", "labels one row"),
        ("c = count(census(3))", "c", "labels one row"),
        ("census(1)", "census(1)", "at least 2"),
        ("census(3, every)", "census(3, every)", "census(k, all)"),
        ("triad(30T)", "30T", "030T"),
        ("count(transitivity)", "transitivity", "takes a motif"),
        ("count(count(edge))", "count(edge)", "takes a motif"),
        ("r = 2 * edge + induced(r)", "r", "takes a motif"),
        # Links
        ("edges()", ")", "node's name"),
        ("edges(1-2)", "1", "node's name"),
        ("edges(i)", ")", "Link nodes"),
        ("edges(i-j, k-k)", "k-k", "itself"),
        ("edges(i-j, !j-i)", "!j-i", "contradicts"),
        ("edges(i<->j, !j->i)", "!j->i", "contradicts"),
        ("edges(!i-j-k)", "!i-j-k", "!i-j, !j-k"),
        ("edges(!i<->j)", "!i<->j", "!i->j, !j->i"),
        ("!edge", "!", "before a link"),
    ],
)
def test_an_error_points_at_the_fault_and_says_what_to_write(formula, fault, advice):
    message, marked = refusal(formula)
    assert marked == fault
    assert advice in message


@pytest.mark.parametrize(
    ("formula", "directed", "fault", "advice"),
    [
        ("edges(i->j, j-k)", True, "-", "i->j"),
        ("triangle", True, "triangle", "cycle(3)"),
        ("count(star(2:3))", True, "star", "outstar"),
        ("kstar(2)", True, "kstar", "outstar"),
        ("biclique(2, 2)", True, "biclique", "edges("),
        ("branching_factor", True, "branching_factor", "count(path(2))"),
        ("assortativity", True, "assortativity", "undirected"),
        ("edges(i-j->k)", False, "->", "i-j"),
        ("edges(i<-j)", False, "<-", "directed=True (--directed)"),
        ("edges(i<->j)", False, "<->", "i-j"),
        ("outstar(2)", False, "outstar", "star(k)"),
        ("instar(2)", False, "instar", "star(k)"),
        ("triad(300)", False, "triad", "census(3, all)"),
        ("reciprocity", False, "reciprocity", "directed=True"),
    ],
)
def test_a_term_must_fit_the_kind_of_network(formula, directed, fault, advice):
    message, marked = refusal(formula, directed=directed)
    assert marked == fault
    assert advice in message


def test_a_fault_is_shown_in_its_own_line_and_a_long_line_is_cut():
    message, marked = refusal(
        "edge +\r\n\t" + "edge + " * 50 + "trangle" + " + edge" * 50 + "\n+ edge"
    )
    assert marked == "trangle"
    assert message.endswith("(line 2)")


def test_carets_allow_for_wide_characters():
    with pytest.raises(FormulaError) as caught:
        parse_formula("密度 = egde")
    assert str(caught.value).endswith("\n    密度 = egde\n           ^^^^")


@pytest.mark.parametrize("formula", ["", " \n", [], [""], None, 3, b"edge", {"edge"}, ["edge", 3]])
def test_a_formula_is_text(formula):
    with pytest.raises(FormulaError, match=r"edge \+ cycle\(3\)"):
        parse_formula(formula)


def nested(depth):
    return "I(" * depth + "edge" + ")" * depth


def many(n_terms):
    return " + ".join(f"{k} * edge" for k in range(n_terms))


def endless():
    while True:
        yield "edge"


PAST_A_LIMIT = {
    "range": ("star(2:1000000000)", "8 nodes"),
    "range by one": ("star(2:8)", "8 nodes"),
    "digits": (f"clique({'9' * 5000})", "8 nodes"),
    "biclique": ("biclique(4, 5)", "8 nodes"),
    "chain": ("edges(a-b-c-d-e-f-g-h-i)", "8 nodes"),
    "census": ("census(6)", "5 nodes"),
    "directed census": ("reciprocity + census(5)", "4 nodes"),
    "100,000 brackets": ("(" * 100_000 + "edge" + ")" * 100_000, "100,000 characters"),
    "open brackets": ("(" * 100_000, "100 deep"),
    "calls": (nested(limits.MAX_NESTING + 1), "100 deep"),
    "signs": ("-" * 5000 + "edge", "100 deep"),
    "powers": ("edge^" * 2000 + "2", "100 deep"),
    "length": ("edge".ljust(limits.MAX_LENGTH + 1), "100,000 characters"),
    "length written out": ("census(5, all) * 1." + "0" * 3000, "characters"),
    "terms": (many(limits.MAX_TERMS + 1), "1,000 terms"),
    "terms written out": ("+".join(f"{k} * census(5, all)" for k in range(30)), "1,000 terms"),
    "endless list": (endless(), "1,000 terms"),
    "operations": ("edge*" * limits.MAX_STEPS + "edge", "10,000 different"),
}


@pytest.mark.parametrize(("formula", "limit"), PAST_A_LIMIT.values(), ids=PAST_A_LIMIT)
def test_past_a_limit(formula, limit):
    with pytest.raises(LimitError, match=limit) as caught:
        parse_formula(formula)
    assert len(str(caught.value)) < 400


def test_at_the_limits():
    assert len(parse_formula(many(limits.MAX_TERMS)).terms) == limits.MAX_TERMS
    assert parse_formula("edge".ljust(limits.MAX_LENGTH)).labels == ("edge",)
    assert parse_formula("star(2:7) + " + nested(limits.MAX_NESTING)).terms[-1].motif.n_nodes == 2


def test_names_that_double_cost_no_more_than_their_text():
    steps = ["x0 = edge", *(f"x{k + 1} = I(x{k} + x{k})" for k in range(900))]
    result = parse_formula(steps).evaluate([0.5], rates={"alpha": 0, "beta": 0}, n_nodes=5)
    assert (result.values[-1], result.jacobian[-1, 0]) == (2.0**899, 2.0**900)


WORDS = """edge edges triangle path( star( cycle( clique( biclique( edges( induced( count( census(
triad( outstar( log( exp( sqrt( I( all 030T transitivity assortativity reciprocity alpha n_nodes
x x= i j i-j j-k i->j !k-i ( ( ) ) ) , + + - * / ^ ** ~ = : ! <- <-> 0 1 2 3 2:3 0.5 1e308 # ;"""
TERMS = """edge + x = cycle(3) / path(2)^-1 + count(edges(i-j-k, !k-i)) + log(I(1 - x)) + star(2:3)
+ sqrt(census(3, all) * alpha) # done"""


@st.composite
def slips(draw):
    """A good formula with a piece cut out, or put in."""
    at = draw(st.integers(0, len(TERMS)))
    added = draw(st.sampled_from(["", *WORDS.split()]) | st.text(max_size=2))
    return TERMS[:at] + added + TERMS[at + draw(st.integers(0, 12)) :]


@settings(max_examples=1200)
@given(
    st.text(st.characters(exclude_categories=()))
    | st.lists(st.sampled_from([*WORDS.split(), " ", "\n"]), max_size=10).map("".join)
    | slips(),
    st.sampled_from([None, False, True]),
    st.sampled_from([0.0, 0.3, 1.0, -0.01]),
)
def test_any_text_gives_rows_that_parse_back_or_one_of_our_errors(text, directed, density):
    for parse in (
        lambda: parse_formula(text, directed=directed),
        lambda: parse_hypotheses(text, parse_formula("x = edge", directed=directed)),
    ):
        try:
            formula = parse()
        except (FormulaError, LimitError) as error:
            assert len(str(error)) < 500
            continue
        result = formula.evaluate(
            [density] * len(formula.motifs), rates={"alpha": 0.1, "beta": 0}, n_nodes=9
        )
        numbers = np.column_stack([result.values, result.jacobian])
        assert set(np.flatnonzero(~np.isfinite(numbers).all(axis=1))) == set(result.problems)
        if not any(" = " in label for label in formula.labels):
            assert parse_formula(formula.text, directed=formula.directed).labels == formula.labels
