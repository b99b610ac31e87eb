"""The plots of checks, comparisons, rates and studies hold the numbers, and can be read."""

import numpy as np
import pytest
from scipy import stats

from subgraphdsl import compare
from subgraphdsl.report.plots import plot_study, style
from tests.plots.looking import drawn, legible, squeezed
from tests.report import cases


def panels(figure, label):
    return [ax for ax in figure.axes if ax.get_label() == label]


def across(ax, gid):
    """The horizontal places of each such line, which must all be in view."""
    places = [np.asarray(line.get_xdata(), float) for line in drawn(ax, gid)]
    low, high = ax.get_xlim()
    assert all(low <= x <= high for line in places for x in line)
    return [line.tolist() for line in places]


@pytest.mark.parametrize("method", ["pooled", "robust"])
def test_a_check_shows_both_estimates_both_intervals_and_each_refit(method):
    check = cases.jackknifed(method).check()
    figure = check.plot(title="$a_b$")
    assert {"$a_b$", "Robust", "Jackknife"} <= set(legible(figure))
    for term, row in check.to_frame().iterrows():
        (ax,) = panels(figure, term)
        assert across(ax, "pooled") + across(ax, "robust") == [[row.pooled], [row.robust]]
        assert across(ax, "refits") == [check.leave_one_out.loc[term].tolist()]
        model = stats.norm.interval(0.95, row[method], row.std_err)
        jackknife = stats.t.interval(0.95, 5, row[method], row.jackknife_std_err)
        assert np.allclose(across(ax, "model") + across(ax, "jackknife"), [model, jackknife])
    (ax,), seen = panels(figure, "histogram"), check.histogram.iloc[1:]
    assert [bar.get_height() for bar in drawn(ax, "observed")] == seen.observed.tolist()
    assert drawn(ax, "expected")[0].get_ydata().tolist() == seen.expected.tolist()
    assert f"never: {check.histogram.observed[0]:,} observed" in ax.get_xlabel()


def test_a_check_names_the_replicate_that_is_unlike_the_rest():
    copies = dict(zip("abcde", cases.replicates(60, [0.1, 0.1, 0.7, 0.1, 0.1]), strict=True))
    assert "most unlike the rest:\nc" in legible(cases.fit("edge", copies).check().plot())
    alike = cases.fit("edge", cases.replicates(60, [0.1] * 5))
    assert not any("unlike" in text for text in legible(alike.check().plot()))


def test_a_check_of_one_network_has_no_key_for_what_it_lacks():
    results = cases.fit("triangle", cases.replicates(40, [0.2]), alpha=0.02, beta=0.2)
    assert {"Robust", "Jackknife"}.isdisjoint(legible(results.check().plot()))


def test_a_comparison_shows_both_networks_and_their_difference_against_zero():
    a, b = cases.census_fit(), cases.census_fit(1)
    comparison = compare(a, b, level=0.9)
    figure = comparison.plot(shared=False)
    texts = legible(figure)
    assert any("90% interval" in text for text in texts) and any("paw" in t for t in texts)
    for term, row in comparison.to_frame().iterrows():
        both, difference = panels(figure, term)
        assert across(both, "estimate") == [[a.params[term]], [b.params[term]]]
        assert across(both, "interval")[1] == b.conf_int(level=0.9).loc[term].tolist()
        assert across(difference, "interval") == [[row.lower, row.upper]]
        assert across(difference, "reference") == [[0, 0]]
    assert len(panels(comparison.plot(iter(a.params.index[:1])), a.params.index[1])) == 0


@pytest.mark.parametrize("case", [cases.varying, cases.typed, cases.ordinary])
def test_every_rate_is_drawn_with_its_interval(case):
    results = case()
    figure = results.plot_rates(caution=False)
    assert style.CAUTION not in legible(figure)
    for rate in ("alpha", "beta"):
        (ax,), table = panels(figure, rate), results.error_rates.filter(regex=f"^{rate}", axis=0)
        assert across(ax, "estimate") == table[["estimate"]].to_numpy().tolist()
        assert across(ax, "interval") == table[["lower", "upper"]].to_numpy().tolist()


def test_rates_stand_beside_their_replicate_in_the_colour_of_their_group():
    results = cases.varying()
    figure = results.plot_rates()
    (ax,), names = panels(figure, "beta"), results.error_rates.filter(like="beta", axis=0).index
    figure.draw_without_rendering()
    rows = {text.get_text(): text.get_window_extent() for text in figure.texts}
    keys = figure.legends[-1]
    colours = {
        t.get_text(): key.get_color()
        for t, key in zip(keys.texts, keys.legend_handles, strict=True)
    }
    for name, point in zip(names, drawn(ax, "estimate"), strict=True):
        replicate, group = name[5:-1].replace("=", " = ").split(", ")
        _, height = ax.transData.transform(point.get_xydata()[0])
        assert rows[replicate].containsy(height) and colours[group] == point.get_color()


def test_a_stated_rate_is_hollow():
    figure = cases.arrows().plot_rates()
    assert "Stated" in legible(figure)
    faces = [drawn(panels(figure, rate)[0], "estimate")[0].get_mfc() for rate in ("alpha", "beta")]
    assert faces == [style.CORRECTED, "white"]


def test_attributes_are_shown_as_written():
    results = cases.typed()
    shown = list(map(squeezed, legible(results.plot())))
    assert all(squeezed(label) in shown for label in results.params.index)


def test_a_study_shows_both_biases_and_the_coverage():
    study = cases.studied()
    figure = plot_study(study)
    assert "20 simulated runs:" in legible(figure)
    for term, row in study.table.iterrows():
        bias, coverage = panels(figure, term)
        assert across(bias, "bias") + across(bias, "naive_bias") == [[row.bias], [row.naive_bias]]
        assert across(coverage, "coverage") == [[row.coverage]]
        assert across(coverage, "reference") == [[0.95, 0.95]]
