"""A plan is a stratified random sample, whether or not the unseen pairs are listed."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from subgraphdsl import DataError, NoisyNetworkModel, SubgraphDSLError, plan_audit, simulate
from subgraphdsl.auditing import frame, unseen
from tests.audit.cases import KINDS, Case

ENDS = ["source", "target"]


@pytest.fixture(params=["listed", "unlisted"])
def route(request, monkeypatch):
    if request.param == "unlisted":
        monkeypatch.setattr(frame, "MOST_LISTED", 0)
        monkeypatch.setattr(unseen, "_WALKS_AT_ONCE", 200)


def formula_for(kind):
    return "bipartite_clustering" if kind == "bipartite" else "transitivity"


@pytest.mark.parametrize("kind", KINDS)
def test_the_strata_share_out_the_possible_pairs_and_can_be_rebuilt(kind, route):
    case = Case(kind, np.random.default_rng(0), 36, density=0.12)
    first = case.audit(150, formula_for(kind)).sample(frac=1, random_state=0)
    assert len(first) == 150
    whole = case.audit(10_000, formula_for(kind), extend=first)
    pd.testing.assert_frame_equal(whole[:150], first.reset_index(drop=True))

    drawn = np.zeros_like(case.seen)
    np.add.at(drawn, case.ends(whole), 1)
    assert (drawn == case.pairs).all()
    strata = whole.groupby("stratum")["stratum_size"]
    assert strata.size().tolist() == strata.first().tolist()


def test_the_pairs_of_a_stratum_are_drawn_equally_often(route):
    case = Case("undirected", np.random.default_rng(1), 24, density=0.15)
    design, rng = plan_audit("transitivity", case.networks, 60)._design, np.random.default_rng(0)
    draws = [design.draw(60, rng) for _ in range(300)]
    keys = np.concatenate([draw.keys for draw in draws])
    strata = np.concatenate([draw.strata.of_pair for draw in draws])
    for stratum, size in enumerate(design.stated.sizes):
        counts = np.unique(keys[strata == stratum], return_counts=True)[1]
        assert len(counts) == size
        # Drawing without replacement narrows the spread of the counts by this factor.
        narrowing = (1 - counts.mean() / len(draws)) * size / (size - 1)
        if narrowing:
            assert stats.chi2.sf(stats.chisquare(counts).statistic / narrowing, size - 1) > 1e-4


@pytest.mark.parametrize(("many_walks", "times_seen"), [(1e9, 1), (0, 2)])
def test_unlisted_pairs_are_classed_by_their_shared_neighbours(many_walks, times_seen, monkeypatch):
    monkeypatch.setattr(frame, "MOST_LISTED", 0)
    monkeypatch.setattr(unseen, "_MANY_WALKS", many_walks)
    case = Case("undirected", np.random.default_rng(2), 60, density=0.08)
    pool = plan_audit("edge", case.networks, 50)._design.frame.parts[0].pool
    links = (case.seen >= times_seen).astype(int)
    shared = (links @ links)[case.pairs & (case.seen == 0)]
    assert pool.sizes.tolist() == np.bincount(np.digitize(shared, [1, 2, 4])).tolist()


@pytest.fixture(scope="module")
def case():
    return Case("undirected", np.random.default_rng(3), 60, density=0.15)


def test_a_seed_fixes_the_draw_whatever_the_engine(case):
    dense, sparse = (case.audit(200, "triangle", engine=engine) for engine in ("dense", "sparse"))
    pd.testing.assert_frame_equal(dense, sparse)
    assert not dense.equals(case.audit(200, "triangle", seed=1))


def test_any_first_part_of_the_list_is_an_audit_in_proportion(case):
    audit = case.audit(400, "triangle")
    counts = audit["stratum"].value_counts()
    assert (audit["stratum"][:100].value_counts() - counts / 4).abs().max() <= 2


def test_among_the_seen_pairs_only_those_are_drawn(case):
    audit = case.audit(100, among="seen")
    extended = case.audit(50, extend=audit)
    assert (case.seen[case.ends(extended)] > 0).all()
    assert extended.groupby("stratum")["stratum_size"].first().sum() == (case.seen > 0).sum() / 2
    with pytest.raises(SubgraphDSLError, match="drawn from all the pairs"):
        case.audit(50, extend=case.audit(100), among="seen")


def test_an_extension_keeps_verdicts_blanks_and_the_users_columns(case):
    first = case.audit(100).assign(remark="checked twice").astype({"edge": float})
    first.loc[90:, "edge"] = np.nan
    longer = plan_audit("edge", case.networks, 40, extend=first, seed=1).to_frame()
    pd.testing.assert_frame_equal(longer[:100], first, check_dtype=False)
    assert longer[100:][["edge", "remark"]].isna().all(axis=None)
    assert len(longer.drop_duplicates(ENDS)) == 140


def test_a_users_own_sample_is_extended_within_its_levels(case):
    i, j = (end[:40] for end in np.nonzero(case.pairs & (case.seen < 3)))
    own = case.filled(pd.DataFrame({"source": i, "target": j}))
    with pytest.raises(DataError, match=r"too few verdicts.*extend"):
        NoisyNetworkModel("edge", case.networks, audit=own).fit()
    longer = case.audit(60, extend=own)
    sizes = longer.groupby(case.seen[case.ends(longer)])["stratum_size"].unique()
    assert [each.item() for each in sizes] == np.bincount(case.seen[case.pairs]).tolist()
    assert NoisyNetworkModel("edge", case.networks, audit=longer).fit().bse.iloc[0] > 0


def test_strata_that_cannot_be_rebuilt_are_refused(case):
    with pytest.raises(DataError, match="cannot be rebuilt"):
        case.audit(50, "path(2)", extend=case.audit(400, "clique(4)"))


@pytest.mark.parametrize(
    ("options", "cause"),
    [({"pairs": 5}, "at least 8"), ({"pairs": 0}, "pairs"), ({"among": "few"}, "among")],
)
def test_bad_options(case, options, cause):
    with pytest.raises(SubgraphDSLError, match=cause):
        plan_audit("edge", case.networks, **options)


def test_a_plan_serves_its_own_formula_better_than_another(case):
    def error(planned_for):
        fits = (
            NoisyNetworkModel(within, case.networks, audit=case.audit(200, planned_for, seed)).fit()
            for seed in range(5)
        )
        return np.mean([fit.bse.iloc[0] for fit in fits])

    within = "count(edges(i-j | i.c == 0, j.c == 0))"
    assert error(within) < 0.8 * error("edge")


def test_the_forecast_is_near_the_error_that_a_study_finds():
    truth = simulate.graph_with_counts(80, edges=500, triangles=500, seed=0)
    noise, formula = {"alpha": 0.01, "beta": 0.4}, "count(edge) + count(triangle)"
    replicates = simulate.noisy_replicates(truth, **noise, seed=0)
    plan = plan_audit(formula, replicates, 400, seed=0)
    guessed = pd.DataFrame(json.loads(plan.summary().as_json())["forecast"]).set_index("term")
    assert guessed.drop(columns="value").diff(axis="columns").max(axis=None) < 0
    study = simulate.study(formula, truth, **noise, audit=400, runs=10, seed=0)
    assert (guessed["400"] / (study["length"] / 3.92)).between(0.5, 2).all()

    audit = plan.to_frame()
    audit["edge"] = truth[audit["source"], audit["target"]]
    longer = plan_audit(formula, replicates, 2, extend=audit).summary()
    assert "follow from the verdicts" in " ".join(longer.as_text().split())
    known = pd.DataFrame(json.loads(longer.as_json())["forecast"])["402"]
    fitted = NoisyNetworkModel(formula, replicates, audit=audit).fit().bse
    assert known.tolist() == pytest.approx(fitted.tolist(), rel=0.05)
