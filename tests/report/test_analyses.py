"""The summaries of checks, tests, comparisons, sensitivity and studies, read back."""

import json
import re

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from subgraphdsl import compare, sensitivity
from subgraphdsl.report.document import printable
from tests.report import cases
from tests.report.test_formats import page, table
from tests.report.test_text import cells

KINDS = ["tests", "wald", "check", "long check", "comparison", "sensitivity", "study"]


def record(summary):
    return json.loads(summary.as_json(), parse_constant=pytest.fail)


def numbers(text, label):
    return list(map(float, cells(text, label)))


def prose(summary):
    return " ".join(str(summary).replace("!!", "").split())


@pytest.mark.parametrize("kind", KINDS)
def test_the_text_fits_80_columns_and_markup_shows_the_same_rows(kind):
    summary = cases.analyses()[kind]
    lines = str(summary).split("\n")
    assert max(map(len, lines)) == 80 and all(map(str.isprintable, lines))
    markdown, html = page(summary, "markdown").rows, page(summary, "html").rows
    assert len(markdown) > 3 and markdown == [row for row in html if row in markdown]
    assert all(cell in str(summary) for row in markdown for cell in row[1:])


@pytest.mark.parametrize(
    ("method", "cov_type", "risk"),
    [
        ("pooled", "analytic", "may be biased, and the intervals too narrow"),
        ("robust", "analytic", "but the intervals may be too narrow"),
        ("pooled", "jackknife", None),
        ("robust", "jackknife", None),
    ],
)
def test_a_rejection_says_what_is_still_at_risk_and_names_the_check(method, cov_type, risk):
    results = cases.fit("edge", cases.jackknifed().model.networks, method=method, cov_type=cov_type)
    alerts = table(results.summary()).query("section == 'warnings'").text.tolist()
    assert record(results.summary())["rejected"]
    assert len(alerts) == bool(risk) == ("REJECTED" in str(results.summary()))
    assert all(risk in alert and "results.check() (subgraphdsl check)" in alert for alert in alerts)
    assert ("jackknife (t, 5 df)" in str(results.summary())) == (cov_type == "jackknife")
    assert record(results.summary())["df_resid"] == (5 if cov_type == "jackknife" else None)


def test_a_check_opens_with_its_verdict_and_ends_with_its_limits():
    check = cases.checked()
    text, frame = str(check), check.to_frame()
    columns = ["pooled", "robust", "one_fewer", "std_err", "jackknife_std_err"]
    opening, text = text.split("\nNodes:")
    assert opening.split("\n")[2].startswith("Report the table below")
    assert opening.count("\n") < 24
    for term, row in check.results.to_frame().iterrows():
        assert numbers(opening, term) == pytest.approx(row.tolist(), abs=0.05 * row.std_err)
    for term, row in check.readings.iterrows():
        assert numbers(text, term) == pytest.approx(row.tolist(), abs=0.05 * frame.std_err[term])
    text = text[text.index("\nTerm ") :]
    assert re.search(r"Pooled +Robust +One fewer +Model SE +Jackknife SE", text)
    for term, row in frame.iterrows():
        assert numbers(text, term) == pytest.approx(row[columns].tolist(), abs=0.05 * row.std_err)
    first = check.leave_one_out.iloc[:, 0]
    assert (abs(numbers(text, first.name) - first) <= 0.05 * frame.std_err).all()
    for times, row in check.histogram.iterrows():
        assert numbers(text, str(times))[:2] == pytest.approx(row.tolist(), rel=0.05)
    assert prose(check).endswith("subgraphdsl audit FORMULA FILE... --pairs 300 -o audit.csv")
    assert check.advice[0] in prose(check) and check.advice[0] in check.summary().as_html()


def test_a_check_keeps_every_digit_in_csv_and_json():
    check = cases.checked()
    found, frame = record(check.summary()), check.to_frame()
    assert pd.DataFrame(found["terms"]).set_index("term").to_dict() == frame.to_dict()
    assert found["leave_one_out"] == check.leave_one_out.to_numpy().tolist()
    assert pd.DataFrame(found["histogram"]).set_index("times_seen").equals(check.histogram)
    assert list(found["advice"].values()) == [check.method, check.cov_type, list(check.advice)]

    sections = dict(list(table(check.summary()).set_index("term").groupby("section")))
    assert sections["terms"][frame.columns].to_dict() == frame.to_dict()
    assert np.array_equal(sections["leave_one_out"].filter(like="term_").T, check.leave_one_out)
    assert sections["advice"].text.tolist() == [*found["verdict"], *found["limits"]]
    assert sections["readings"][check.readings.columns].to_dict() == check.readings.to_dict()
    assert pd.DataFrame(found["readings"]).set_index("term").to_dict() == check.readings.to_dict()


@pytest.mark.parametrize("kind", ["html", "markdown"])
def test_the_replicates_of_a_check_keep_their_names_in_markup(kind):
    labels = [row[0] for row in page(cases.checked().summary(), kind).rows]
    assert set(map(printable, cases.NAMES)) <= set(labels)


def test_a_check_leaves_out_what_the_replicates_are_too_few_for():
    check = cases.fit("edge + triangle", cases.replicates(40, [0.2]), alpha=0.02, beta=0.2).check()
    evidence = str(check)[str(check).index("\nTerm ") :]
    assert "\nWithout" not in evidence and cells(evidence, "triangle")[-1] == "NaN"
    assert record(check.summary())["terms"][1]["jackknife_std_err"] is None


def test_tests_are_shown_with_their_fit():
    results, summary = cases.jackknifed(), cases.analyses()["tests"]
    alone, joint = results.wald_test("edge = 0.1"), results.wald_test(cases.JOINT)
    text = str(summary)
    assert cells(text, "(1) edge = 0.1")[2:] == [f"{alone.statistic:.2f}", "1,", "5", "<0.001"]
    assert cells(text, "(2) jointly")[:3] == [f"{joint.statistic:.2f}", "2,", "4"]
    assert "Hotelling's F" in prose(summary)
    rows = table(summary).query("section == 'tests'")
    assert rows.test.tolist() == [1, 2, 2, 2]
    assert rows.p_value.dropna().tolist() == [alone.pvalue, joint.pvalue]
    assert record(summary)["tests"][1] == record(joint.summary())
    hypotheses = pd.DataFrame(record(joint.summary())["hypotheses"]).set_index("hypothesis")
    assert hypotheses.to_dict() == joint.to_frame().to_dict()


def test_a_test_without_the_jackknife_is_chi_squared():
    summary = cases.ordinary().wald_test("edge = 0.1").summary()
    assert "The statistic is chi-squared." in prose(summary)
    assert (record(summary)["df"], record(summary)["df_denom"]) == (1, None)


def test_the_json_of_a_comparison_holds_both_fits():
    a, b = cases.ordinary(), cases.ordinary(1)
    comparison = compare(a, b, level=0.9)
    found = record(comparison.summary())
    differences = pd.DataFrame(found["differences"]).set_index("term")
    assert differences.to_dict() == comparison.to_frame().to_dict()
    for side, fit in (("a", a), ("b", b)):
        terms = pd.DataFrame(found[side]["terms"]).set_index("term")
        assert terms.to_dict() == fit.to_frame(level=0.9).to_dict()


def test_sensitivity_has_a_table_for_each_term_and_one_of_the_estimated_rates():
    grid = cases.thresholds()
    frame, summary = grid.to_frame(), grid.summary()
    *parts, rates = str(summary).split("\n\n")
    for part, (term, rows) in zip(parts, frame.groupby("term"), strict=True):
        assert f"{term}\nthreshold  " in part
        for _, row in rows.iterrows():
            point, expected = f"{row.threshold:g}", row[["estimate", "std_err", "lower", "upper"]]
            assert numbers(part, point) == pytest.approx(list(expected), abs=0.05 * row.std_err)
            assert numbers(rates, point) == pytest.approx([row.alpha, row.beta], rel=0.006)
    assert pd.DataFrame(record(summary)["terms"]).to_dict() == frame.to_dict()
    written = table(summary).query("section == 'terms'")
    by_term = frame.sort_values("term", kind="stable")
    assert written[frame.columns].to_dict("list") == by_term.to_dict("list")


def test_sensitivity_to_assumed_rates_lists_them_and_marks_a_failed_fit():
    grid = sensitivity("edge", cases.replicates(40, [0.2] * 2), alpha=[0, 0.02], beta=[0, 0.2])
    text = str(grid.summary())
    assert "\nalpha, beta  " in text and "Estimated" not in text
    assert cells(text, "0, 0") == ["NaN"] * 4
    assert numbers(text, "0.02, 0.2")[0] == pytest.approx(grid.to_frame().estimate[3], rel=0.01)


def test_a_study_shows_each_figure_and_the_coverage_that_chance_allows():
    frame, summary = cases.studied().table, cases.analyses()["study"]
    errors, intervals = str(summary).split("\n\n")
    for term, row in frame.iterrows():
        expected = row[["truth", "naive_bias", "bias", "mae"]].tolist()
        assert numbers(errors, term) == pytest.approx(expected, abs=0.05 * row.mae)
        expected = row[["coverage", "length", "failed"]].tolist()
        assert numbers(intervals, term) == pytest.approx(expected, rel=0.006)
    assert stats.binom.cdf(16, 20, 0.95) < 0.025 < stats.binom.cdf(17, 20, 0.95)
    assert "0.850 to 1.000" in prose(summary)
    assert pd.DataFrame(record(summary)["terms"]).set_index("term").to_dict() == frame.to_dict()


def test_nicknames_are_shown_and_leave_the_labels_as_they_are():
    results = cases.census_fit()
    summary, labels = results.summary(), list(results.params.index)
    shown = f"{labels[2]} (paw)"
    assert shown in str(summary) and "(paw)" in summary.as_latex()
    assert all(shown in [row[0] for row in page(summary, k).rows] for k in ("html", "markdown"))
    rows = table(summary).query("section == 'terms'")
    assert rows.term.tolist() == [row["term"] for row in record(summary)["terms"]] == labels
    assert rows.nickname.iloc[2] == record(summary)["nicknames"][labels[2]] == "paw"
    assert shown in str(results.check()) and shown in str(compare(results, cases.census_fit(1)))
