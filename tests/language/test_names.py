"""Rows named in backticks, and the names that other packages use."""

import re

import networkx as nx
import pytest

from subgraphdsl import FormulaError, NoisyNetworkModel, simulate
from subgraphdsl.language import parse_formula
from subgraphdsl.language.expressions import other_packages
from subgraphdsl.language.expressions.vocabulary import BUILT_IN


def test_backticks_name_a_row_that_later_terms_and_tests_can_use():
    formula = "`No. of triangles (#)` = count(triangle) + `a \\` b` = `No. of triangles (#)` / 2"
    exact = NoisyNetworkModel(formula, nx.complete_graph(5), alpha=0, beta=0).fit()
    assert exact.params.to_dict() == {"No. of triangles (#)": 10, "a ` b": 5}

    noisy = simulate.noisy_replicates(nx.Graph(nx.karate_club_graph().edges), 0.02, 0.1, seed=1)
    fit = NoisyNetworkModel(formula, noisy).fit()
    by_name = fit.wald_test("`No. of triangles (#)` = 40")
    assert by_name.statistic == fit.wald_test("count(triangle) = 40").statistic


def test_backticks_around_a_plain_name_change_nothing():
    assert parse_formula("`x` = edge + count(x) + `x`").labels == ("x", "count(x)")


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("`` = edge", "some text on one line"),
        (r"`a\nb` = edge", "some text on one line"),
        ("`edge` = count(edge)", "built-in"),
        ("x = edge + `x` = triangle", "already bound"),
        ("count(edge) + `count(edge)` = triangle", "earlier row"),
        ("`count(edge)` = triangle + count(edge)", "earlier row"),
        ("`My edges` = edge + count(`my edge`)", "Did you mean '`My edges`'"),
        ("My edges = edge", "backticks"),
        ('"My edges" = edge', "backticks"),
        ("`My edges = edge", "two backticks"),
    ],
)
def test_a_faulty_name_is_refused(formula, message):
    with pytest.raises(FormulaError, match=message):
        parse_formula(formula)


@pytest.mark.parametrize(
    ("formula", "advice"),
    [
        ("global_efficiency", "equivalent here is efficiency"),
        ("ttriple", r"count\(edges\(i->j, j->k, i->k\)\)"),
        ('nodecov("age")', "not offered"),
        ("gwdsp(0.5)", "not offered"),
        ("local_clustering", "by_node"),
    ],
)
def test_a_name_from_another_package_gets_its_equivalent(formula, advice):
    with pytest.raises(FormulaError, match=advice):
        parse_formula(formula)


def test_each_equivalent_is_a_term_and_each_name_is_unknown():
    assert BUILT_IN.isdisjoint(other_packages.ADVICE)
    for advice in other_packages._EQUIVALENTS:
        term = re.sub(r"(?<=[(:])(k|decay)\b", "3", advice).replace("(M)", "(edge)")
        assert parse_formula(term.partition(", with ")[0]).terms
