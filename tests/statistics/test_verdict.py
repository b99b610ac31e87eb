"""What a check tells the user to report, and the one warning of a fit."""

import json
import pickle
import re
import warnings

import numpy as np
import pandas as pd
import pytest

from subgraphdsl import NoisyNetworkModel, read_networks
from subgraphdsl.core.kinds import Kind
from subgraphdsl.core.notes import Note, digest
from tests.benchmarks.evidence.advice import measure
from tests.benchmarks.evidence.known_truths import fits, n_impossible
from tests.statistics.networks import survey
from tests.statistics.test_check import FORMULA, fit, simulated
from tests.truth import KnownTruth


def first_screen(check):
    return " ".join(str(check).split("\nNodes:")[0].split())


def warnings_of(networks, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        fit(networks, **options)
    return [str(each.message) for each in caught]


def test_the_advised_fit_is_the_same_whichever_fit_is_checked_and_raises_no_alarm():
    networks = simulated(5, embedded=0.8, betas=[0.05, 0.35, 0.1, 0.3, 0.2])
    expected = fit(networks, method="robust", cov_type="jackknife")
    for options in ({}, {"method": "moments"}, {"method": "robust", "cov_type": "jackknife"}):
        check = pickle.loads(pickle.dumps(fit(networks, **options).check()))
        assert check.reportable
        pd.testing.assert_frame_equal(check.results.to_frame(), expected.to_frame())
    for results in (expected, check.results):
        assert "WARNING" not in str(results.summary()) and "REJECTED" not in str(results.summary())
    assert "as rough estimates" in first_screen(check)


def test_the_methods_of_an_advised_fit_give_the_test_that_chose_it():
    check = fit(simulated(5, embedded=0.8)).check()
    assert check.method == "robust"
    assert re.search(r"rejected by .*the error rates within subgraphs", check.results.methods())


@pytest.mark.parametrize(("most_missed", "is_said"), [(0.35, False), (0.8, True)])
def test_replicates_of_very_different_sizes_may_be_different_networks(most_missed, is_said):
    check = fit(simulated(8, betas=[0.1] * 7 + [most_missed])).check()
    assert ("If the true network differs" in first_screen(check)) == is_said


def test_a_fault_that_no_option_cures_stays_a_doubt_without_sending_the_user_back():
    check = fit(simulated(3, betas=[0.05, 0.2, 0.4])).check()
    assert "the intervals may be too narrow" in first_screen(check)
    assert any("may be too narrow" in doubt for doubt in check.results.doubts)
    assert "check()" not in str(check.results.summary())


def test_the_verdict_claims_no_more_than_was_checked():
    assert "largely unchecked" in first_screen(fit(simulated(3), "edge").check())
    stated = NoisyNetworkModel("edge", simulated(1), alpha=0.02, beta=0.2).fit()
    assert "rests on the error rates that you stated" in first_screen(stated.check())
    assert "No test found a fault" in first_screen(fit(simulated(5), "edge").check())


def test_a_term_that_cannot_be_told_from_0_is_withheld_unless_it_may_be_negative():
    networks = survey(0, 25, 3)
    edge = fit(networks, "edge").params["edge"]
    results = fit(networks, f"edge + count(clique(5)) + I(edge - {edge:.3f}) + I(alpha^9)")
    assert results.params.iloc[1] < 2 * results.bse.iloc[1]
    check = results.check()
    assert not check.reportable
    assert check.results.params.isna().tolist() == [False, True, False, False]
    assert check.results.cov_params().isna().sum().tolist() == [1, 4, 1, 1]
    assert first_screen(check).count("count(clique(5))") == 1
    assert any("Do not report count(clique(5))" in doubt for doubt in check.results.doubts)
    record = json.loads(check.summary().as_json())
    assert record["reportable"] is False and record["advised"][1]["estimate"] is None


def test_an_impossible_estimate_is_not_advised():
    results = NoisyNetworkModel("edge", survey(0, 40, 1), alpha=0.5, beta=0.1).fit()
    check = results.check()
    assert results.params["edge"] < 0 and not check.reportable
    assert "No method gives a number that can be reported" in first_screen(check)
    assert "To report" not in str(check)


def test_a_jackknife_that_collapses_is_warned_of_and_not_advised():
    n_collapsed = 0
    for seed in range(4):
        networks = measure(np.random.default_rng(seed), 16, np.linspace(0.01, 0.03, 16))
        usual, refitted = fit(networks), fit(networks, cov_type="jackknife")
        collapsed = (refitted.bse < 0.4 * usual.bse).all()
        if collapsed:
            assert any("probably too narrow" in doubt for doubt in refitted.doubts)
            assert usual.check().cov_type == "analytic"
        n_collapsed += collapsed
    assert n_collapsed


def test_pairs_that_were_measured_once_do_not_put_the_blame_on_the_replicates():
    for seed in range(3):
        results = fit(measure(np.random.default_rng(seed), 4, n_skipping=3))
        table = results.check().to_frame()
        assert (table["jackknife_std_err"] / table["std_err"]).between(0.7, 2).all()


def test_lower_bounds_are_a_doubt_of_the_advised_fit_and_on_the_first_screen():
    check = fit(simulated(6, hidden=0.5)).check()
    assert sum("lower bounds" in doubt for doubt in check.results.doubts) == 1
    assert first_screen(check).count("lower bound") == 1
    assert "lower bound" in first_screen(check).split("To report")[0]


def test_a_term_that_is_withheld_is_no_lower_bound():
    formula = "count(triangle) + count(clique(4))"
    results = fit(simulated(5, hidden=0.5), formula, method="robust", cov_type="jackknife")
    assert "count(clique(4)) by" in " ".join(results.doubts)
    check = results.check()
    assert check.results.params.isna().tolist() == [False, True]
    assert "so count(triangle) is a lower bound" in first_screen(check)


def test_the_verdict_says_how_the_replicates_differ():
    networks = simulated(4, betas=[0.05, 0.2, 0.3, 0.4])
    sizes = [each.sum() // 2 for each in networks]
    assert f"from {min(sizes)} to {max(sizes)} edges" in first_screen(fit(networks).check())


@pytest.mark.parametrize(("n_unmeasured", "is_doubt"), [(1, False), (20, True)])
def test_a_few_unmeasured_pairs_are_noted_but_put_nothing_in_doubt(n_unmeasured, is_doubt):
    networks = np.array(survey(1, 40, 3), dtype=float)
    networks[:, 0, 1 : n_unmeasured + 1] = networks[:, 1 : n_unmeasured + 1, 0] = np.nan
    results = fit(read_networks(list(networks), measured="filled"), "edge")
    (note,) = (note for note in results.notes if "no replicate measured" in note)
    assert (note in results.doubts) == is_doubt


def test_a_fit_raises_one_short_warning_and_none_of_what_its_options_deal_with():
    networks = simulated(5, embedded=0.8, betas=[0.05, 0.35, 0.1, 0.3, 0.2])
    (warning,) = warnings_of(networks)
    assert len(fit(networks).doubts) > 1 and len(warning.split()) <= 60
    assert warnings_of(networks, method="robust", cov_type="jackknife") == []


@pytest.mark.parametrize("model", [{}, {"alpha": "~ replicate", "beta": "~ replicate"}])
def test_the_other_readings_are_those_of_fits_made_by_hand(model):
    networks = np.array(survey(1, 40, 4), dtype=float)
    networks[0, :8] = networks[0, :, :8] = np.nan
    data = read_networks(list(networks), measured="filled")
    results = NoisyNetworkModel(FORMULA, data, **model).fit()
    check = results.check()
    seen, measured = np.nansum(networks, axis=0), np.isfinite(networks).sum(axis=0)
    expected = [NoisyNetworkModel(FORMULA, data, **model | {"alpha": 0}).fit().params]
    for matrix in (seen > 0, seen > measured / 2, seen == measured):
        expected.append(NoisyNetworkModel(FORMULA, matrix, alpha=0, beta=0).fit().params)
    np.testing.assert_allclose(check.readings, np.transpose(expected), rtol=1e-7)

    pairs = results.edge_probabilities()
    n_false, share = (1 - pairs["probability"]).sum(), 1 - pairs["probability"].mean()
    assert f"{n_false:.0f} of the {len(pairs)} pairs that were seen" in first_screen(check)
    assert f"{n_false:.0f} ({share:.0%}) as false" in " ".join(str(results.summary()).split())


def test_with_alpha_at_0_nobody_is_asked_whether_a_sighting_can_be_false():
    results = NoisyNetworkModel("edge", survey(1, 40, 3, alpha=0), alpha=0).fit()
    screen, n_seen = first_screen(results.check()), len(results.edge_probabilities())
    assert "Can a sighting" not in screen and f"all {n_seen} pairs that were seen" in screen
    assert "takes none as false" in " ".join(str(results.summary()).split())


def test_a_long_histogram_is_shown_in_ranges_that_lose_no_pair():
    rng = np.random.default_rng(0)
    seen = np.triu(rng.binomial(990, np.where(survey(0, 30, 1)[0], 0.7, 0.002)), 1)
    check = fit(read_networks(seen + seen.T, trials=990), "edge").check()
    rows = re.findall(r"^(\d+) to (\d+) +(\d+) ", str(check), re.MULTILINE)
    assert len(rows) == 20 and (rows[0][0], rows[-1][1]) == ("1", "990")
    for least, most, observed in np.array(rows, dtype=int):
        assert observed == ((least <= seen) & (seen <= most)).sum()
    bars = check.plot().axes[-1].patches
    assert [bar.get_height() for bar in bars] == [int(row[2]) for row in rows]


def test_a_warning_puts_misreadings_first_and_counts_what_it_leaves_out():
    long = " ".join(["word"] * 40)
    notes = [Note(f"{long} {n}", gist=f"Doubt {n} is " + "very " * 9 + "short.") for n in range(5)]
    low = Note(long, kind=Kind.TOO_LOW, gist="Too low.")
    (warning,) = digest([*notes, low, Note("Misread."), Note("No doubt.", doubt=False)])
    assert warning.startswith("Misread. Too low. Doubt 0") and "(And 2 more.)" in warning
    assert digest([notes[0], Note("Misread.")]) == [f"Misread. {notes[0].text}"]
    assert digest([Note("No doubt.", doubt=False)]) == []


@pytest.mark.parametrize("alpha", [None, 0])
@pytest.mark.parametrize("name", ["enron", "hospital", "pollinators"])
def test_nothing_impossible_is_advised_on_real_data(reference, name, alpha):
    known = KnownTruth(reference / "truth" / f"{name}.npz")
    found = fits(known, alpha, n_others=2)
    assert found[0] is not None
    for check in (results.check() for results in found if results):
        assert n_impossible(check.results, known) == 0
        assert check.reportable == check.results.to_frame().notna().all(axis=None)
        assert not (check.results.conf_int()["lower"] == 0).any()
