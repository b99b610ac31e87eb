"""Conditions on nodes, and the terms that use attributes: how they are written and refused."""

import pickle
import unicodedata
from itertools import permutations

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from subgraphdsl import FormulaError, LimitError, Motif
from subgraphdsl.language import NodeSchema, NodeTest, PairTest, parse_formula, parse_hypotheses
from subgraphdsl.language.syntax.quoting import write_name
from tests.language.test_errors import refusal
from tests.language.test_motifs import demands, motifs

TABLE = pd.DataFrame(
    {
        "class": ["10a", "2b", "2b", "10a", "Été", "2b"],
        "age": [11, 12, 12, 13, 11, 14],
        "home town": list("xxyyzz"),
        "boards": [True, False, True, True, False, False],
        "height": [1.5, None, 1.4, 1.6, 1.5, 1.7],
    }
)
PUPILS = NodeSchema.of(TABLE)
TWO_SIDES = NodeSchema.of(pd.DataFrame({"side": ["row"] * 3 + ["column"] * 4}), bipartite=True)


def labels(formula, nodes=PUPILS, **options):
    found = parse_formula(formula, nodes=nodes, **options).labels
    assert parse_formula(found, nodes=nodes, **options).labels == found
    return list(found)


@pytest.mark.parametrize(
    ("condition", "passing"),
    [
        ('i.class == "2b"', [1, 2, 5]),
        ("i.class != '2b'", [0, 3, 4]),
        ('i.class in ("10a", "\\u00c9té")', [0, 3, 4]),
        (unicodedata.normalize("NFD", 'i.class == "Été"'), [4]),
        ("i.age == 12.0", [1, 2]),
        ("i.age in (11)", [0, 4]),
        ("i.age<12", [0, 4]),
        ("i.age <= 12", [0, 1, 2, 4]),
        ("i.age > 1.25e1", [3, 5]),
        ("i.age >= 14", [5]),
        ("i.age<-1", []),
        ('i.`home town` == "y"', [2, 3]),
        ("i.boards == True", [0, 2, 3]),
        ("i.boards == FALSE", [1, 4, 5]),
    ],
)
def test_which_nodes_pass(condition, passing):
    (test,) = parse_formula(f"edges(i-j | {condition})", nodes=PUPILS).motifs[0].conditions
    for column in (TABLE[test.attribute], TABLE[test.attribute].astype("category")):
        assert np.flatnonzero(test.mask(column)).tolist() == passing
    assert PUPILS.count([test]) == len(passing)
    assert PUPILS.count(test.opposite()) == len(TABLE) - len(passing)


@pytest.mark.parametrize(
    ("formula", "rows"),
    [
        (
            'edges(i-j|i.age>=-1,j . class in("2b","10a"),i.age!=j.age)',
            ['edges(i-j | i.age >= -1, j.class in ("2b", "10a"), i.age != j.age)'],
        ),
        ("by(edge, class)", [f'by(edge, class == "{x}")' for x in ("2b", "10a", "Été")]),
        ("by(edge, 'boards')", ["by(edge, boards == False)", "by(edge, boards == True)"]),
        ("by(edge,age>11)", ["by(edge, age > 11)"]),
        (
            "nodemix(boards)",
            [f"nodemix(boards, {x})" for x in ("False, False", "False, True", "True, True")],
        ),
        (
            "by(triangle, boards) / by(edge, boards)",
            [f"by(triangle, boards == {x}) / by(edge, boards == {x})" for x in (False, True)],
        ),
        (
            "by(star(2:3), boards)",
            [f"by(star({k}), boards == {x})" for x in (False, True) for k in (2, 3)],
        ),
        (
            "count(star(2:3)) / expected(star(2:3))",
            [f"count(star({k})) / expected(star({k}))" for k in (2, 3)],
        ),
        (
            "count(census(3)) / expected(census(3))",
            [f"count(induced({x})) / expected(induced({x}))" for x in ("path(2)", "cycle(3)")],
        ),
    ],
)
def test_rows_and_their_labels_which_parse_back(formula, rows):
    assert labels(formula) == rows


def test_rows_follow_the_order_of_categories_and_not_of_nodes():
    stage = pd.Categorical(["adult", "egg", "larva"], ["egg", "larva", "pupa", "adult"])
    rows = labels("by(edge, stage)", NodeSchema.of(pd.DataFrame({"stage": stage})))
    assert rows == [f'by(edge, stage == "{x}")' for x in ("egg", "larva", "adult")]
    assert labels("nodemix(class)") == labels("nodemix(class)", NodeSchema.of(TABLE[::-1]))
    assert len(labels("nodemix(class)", directed=True)) == 9


VALUES = st.text(st.characters(), max_size=6) | st.integers() | st.floats(allow_nan=False)


@settings(max_examples=80)
@given(st.text(max_size=6), st.lists(VALUES, min_size=1, max_size=3, unique=True))
def test_any_name_and_any_values_can_be_written(name, values):
    column = pd.Series(values, dtype=object)
    nodes = NodeSchema.of(column.to_frame(name))
    formula = parse_formula(f"by(edge, {write_name(name)})", nodes=nodes)
    tests = [motif.conditions[0] for motif in formula.motifs]
    assert {test.values[0] for test in tests} == set(column.unique())
    assert parse_formula(formula.labels, nodes=nodes).motifs == formula.motifs
    assert all(Motif.parse(str(motif)) == motif for motif in formula.motifs)


@st.composite
def typed_motifs(draw):
    motif = draw(motifs().filter(lambda motif: motif.n_nodes <= 5))
    ends = st.permutations(range(motif.n_nodes))
    node_tests = st.builds(
        NodeTest,
        ends.map(lambda x: x[0]),
        st.just("a"),
        st.just("=="),
        st.sampled_from([(0,), (1,)]),
    )
    pair_tests = st.builds(
        lambda nodes, other, equal: PairTest(nodes[0], "a", nodes[1], other, equal),
        ends,
        st.sampled_from("ab"),
        st.booleans(),
    )
    return motif.where(draw(st.lists(node_tests | pair_tests, min_size=1, max_size=3)))


def holds(conditions, nodes):
    return all(
        test.holds(nodes[test.node]["a"])
        if isinstance(test, NodeTest)
        else (nodes[test.node][test.attribute] == nodes[test.other][test.other_attribute])
        == test.equal
        for test in conditions
    )


@given(typed_motifs(), st.randoms(use_true_random=True))
def test_a_variant_holds_exactly_when_a_symmetric_placement_meets_the_conditions(motif, random):
    same = demands(motif, range(motif.n_nodes))
    symmetries = [x for x in permutations(range(motif.n_nodes)) if demands(motif, x) == same]
    for _ in range(20):
        nodes = [{"a": random.randrange(2), "b": random.randrange(2)} for _ in symmetries[0]]
        wanted = any(holds(motif.conditions, [nodes[u] for u in x]) for x in symmetries)
        assert any(holds(variant, nodes) for variant in motif.variants()) == wanted


@given(typed_motifs(), st.data())
def test_the_key_ignores_the_numbering_and_the_text_parses_back(motif, data):
    new = data.draw(st.permutations(range(motif.n_nodes)))
    pairs = [(new[u], new[v]) for u, v in motif.pairs]
    moved = tuple(test.moved(new) for test in motif.conditions)
    assert Motif(pairs, motif.tau, motif.directed, conditions=moved).key == motif.key
    parsed = Motif.parse(str(motif))
    assert parsed.key == motif.key != motif.shape_key
    assert Motif.parse(str(parsed)) == parsed


def test_motifs_are_one_only_if_their_conditions_are():
    texts = [f"edges(i-j-k | {x})" for x in ("i.a == 1", "k.a == 1", "j.a == 1", "i.a == 2")]
    assert len(parse_formula(texts).motifs) == 3
    chain = Motif.parse("edges(i-j-k-i | k.a == j.a, i.a == k.a)")
    assert chain == Motif.parse("within(cycle(3), a)") != Motif.parse("cycle(3)")
    assert len(chain.variants()) == 1
    assert repr(chain) == "Motif.parse('edges(i-j, j-k, k-i | i.a == j.a, i.a == k.a)')"
    assert Motif.parse("induced(edges(i-j-k | i.a == 1))").conditions == (
        NodeTest(0, "a", "==", (1,)),
    )


@pytest.mark.parametrize(
    ("formula", "fault", "advice"),
    [
        ("edges(i-j | i.clas == 1)", "clas", "Did you mean class?"),
        ("nodematch(hometown)", "hometown", "Did you mean `home town`?"),
        ("by(edge, sex)", "sex", "The nodes have class, age, `home town`"),
        ("nodemix(side)", "side", "bipartite=True"),
        ('edges(i-j | i.class == "2B")', '"2B"', 'Did you mean "2b"?'),
        ('edges(i-j | i.age == "12")', '"12"', "Did you mean 12?"),
        ("edges(i-j | i.age in (12, 99))", "99", "Its values are 11, 12, 13, 14"),
        ("nodemix(age, 12, 99)", "99", "No node has"),
        ("edges(i-j | i.height > 1)", "height", "missing for 1 of the 6 nodes"),
        ("assortativity(height)", "height", "missing for 1 of the 6 nodes"),
        ("edges(i-j | i.class == x)", "x", 'as in "x"'),
        ("edges(i-j | i.class > 3)", ">", "holds text"),
        ('edges(i-j | i.age > "12")', '"12"', "takes a number"),
        ("edges(i-j | i.age > j.class)", ">", "compares numbers"),
        ("edges(i-j | i.age != j.class)", "i.age != j.class", "text with numbers"),
        ("edges(i-j | i.age == i.age)", "i.age == i.age", "itself"),
        ("edges(i-j | k.age > 1)", "k", "The nodes are i, j"),
        ("edges(i-j | i.age = 12)", "=", "=="),
        ("edges(i-j | i.age > 1 & j.age > 1)", "&", "commas between conditions"),
        ("edges(i-j | i.age in [12])", "[", "round brackets"),
        ('edges(i-j | i.class == "2b)', '"', "two quotes"),
        ("edges(i-j | i.class == “2b”)", "“", "plain quotes"),
        ("edges(i-j | i.home town == 1)", "town", "backticks"),
        ("edges(i-j | i.age >)", ")", "Expected a value"),
        ("count(triangle | i.age > 1)", "|", "inside edges(...)"),
        ("edges(i-j, i.age > 1)", ".", "follows a bar"),
        ("class", "class", "nodematch(class)"),
        ("log('edge')", "'", "quoted"),
        ("log(age > 1)", "age > 1", "only in by"),
        ("nodmatch('class')", "nodmatch", "Did you mean 'nodematch'?"),
        ("by(edge)", "by(edge)", "a term and an attribute"),
        ("by(beta, class)", "beta", 'beta="~ mix(class)"'),
        ("by(edge, 2)", "2", "name of a node attribute"),
        ("x = by(edge, class)", "x", "labels one row"),
        ("within(transitivity, class)", "transitivity", "takes a motif"),
        ("expected(transitivity)", "transitivity", "takes a motif"),
        ("expected(edges(i-j | i.age > 20))", "expected(edges(i-j | i.age > 20))", "no possible"),
        ("census(3) / census(4)", "census(4)", "row by row"),
        ("count(paw) + paw = edge", "paw", "used above as a built-in"),
    ],
)
def test_an_error_points_at_the_fault_and_says_what_to_write(formula, fault, advice):
    message, marked = refusal(formula, nodes=PUPILS)
    assert marked == fault
    assert advice in message


def test_data_without_attributes_are_told_how_to_get_some():
    message, _ = refusal("nodematch(class)", nodes=NodeSchema.of(TABLE[[]]))
    assert "attributes= (--attributes)" in message


@pytest.mark.parametrize(
    ("formula", "advice"),
    [
        ("count(triangle)", "odd length"),
        ("expected(paw)", "odd length"),
        ("by(cycle(4:5), side)", "odd length"),
        ("transitivity", "bipartite_clustering"),
    ],
)
def test_a_bipartite_network_has_no_odd_cycle(formula, advice):
    assert advice in refusal(formula, nodes=TWO_SIDES)[0]


def test_too_many_values_or_graphs_are_refused_at_once():
    nodes = NodeSchema.of(pd.DataFrame({"id": range(2001), "group": np.arange(2001) % 50}))
    for formula, limit in {
        "by(edge, id)": "2,001 values",
        "nodemix(group)": "1,275 rows",
        "assortativity(id)": "fewer values",
        "expected(edges(i-j-k-l | i.group != l.group))": "50,000 graphs",
        "expected(clique(5)) + reciprocity": "7 arcs",
    }.items():
        with pytest.raises(LimitError, match=limit):
            parse_formula(formula, nodes=nodes)
    assert len(parse_formula("assortativity(group)", nodes=nodes).motifs) == 100


@pytest.mark.parametrize(
    "name", ["paw", "bifan", "by", "within", "expected", "nodemix", "bipartite_clustering", "in"]
)
@pytest.mark.parametrize("directed", [None, True])
def test_new_names_yield_to_the_users(name, directed):
    text = "{0} = path(2) + count({0}) / {0} + I({0})"
    ours, plain = (parse_formula(text.format(x), directed=directed) for x in (name, "x"))
    assert (ours.motifs, ours.steps[-1].operation, ours.directed) == (
        plain.motifs,
        "/",
        plain.directed,
    )
    assert [term.meanings for term in ours.terms] == [()] * 3
    assert parse_hypotheses(f"{name} = 0.1", ours).motifs == plain.motifs


def test_a_built_in_can_name_its_own_row_and_a_function_outlives_its_name():
    formula = parse_formula("paw = count(paw) + expected = expected(edge) + expected(triangle)")
    assert formula.labels == ("paw", "expected", "expected(triangle)")


def test_an_attribute_may_have_a_built_ins_name():
    formula = parse_formula("by(triangle, reciprocity) + nodematch(edges) + by(edge, triad == 1)")
    assert not formula.directed


def test_only_motifs_that_the_user_wrote_must_be_possible():
    text = "nodematch(age) + by(cycle(5), boards) + nodemix(boards) + census(4) + transitivity"
    formula = parse_formula(f"{text} + expected(clique(5)) + assortativity(class)", nodes=PUPILS)
    required = [str(m) for m, must in zip(formula.motifs, formula.required, strict=True) if must]
    assert required == ["edges(i-j | i.age == j.age)"]


def test_a_formula_follows_its_nodes_and_so_do_its_hypotheses():
    unseen = parse_formula("by(edge, boards)")
    assert unseen.labels == ('by(edge, boards == "A")', 'by(edge, boards == "B")')
    formula = parse_formula(unseen, nodes=PUPILS)
    assert formula == parse_formula("by(edge, boards)", nodes=NodeSchema.of(TABLE.copy()))
    assert pickle.loads(pickle.dumps(formula)) == formula
    assert parse_formula(formula) is formula
    assert len(parse_hypotheses("by(edge, class) = edge", formula).terms) == 3
    assert len(parse_hypotheses(" == ".join(formula.labels), formula).terms) == 1
    with pytest.raises(FormulaError, match="Unknown attribute"):
        parse_hypotheses("nodematch(sex) = 3", formula)


WORDS = """edges(i-j edges(i-j| | i. j. age class `home` ` " "2b" '2b' 12 - True in ( ) ) , == != <
by( by(edge, within( nodemix( nodematch( assortativity( expected( census(3) edge paw + / x= #"""


@settings(max_examples=300)
@given(
    st.lists(st.sampled_from([*WORDS.split(), " "]), max_size=9).map("".join),
    st.sampled_from([None, PUPILS, TWO_SIDES]),
)
def test_any_text_gives_rows_or_one_of_our_errors(text, nodes):
    text += ")" * (text.count("(") - text.count(")"))
    try:
        formula = parse_formula(text, nodes=nodes)
    except (FormulaError, LimitError) as error:
        assert len(str(error)) < 500
    else:
        assert parse_formula(formula.text, nodes=nodes).labels == formula.labels
