"""Figures for a paper: the options that all of them take, and terms on a shared axis."""

import numpy as np
import pytest

from subgraphdsl import SubgraphDSLError, compare
from subgraphdsl.report.plots import style
from tests.plots.looking import drawn, legible, number
from tests.report import cases

CENSUS = ["3-star", "3-edge path", "Paw", "4-cycle", "Diamond", "4-clique"]
PLOTS = {
    "fit": lambda **x: cases.jackknifed().plot(["edge", "transitivity"], **x),
    "census": lambda **x: cases.census_fit().plot(cases.census_fit().params.index[:2], **x),
    "ellipse": lambda **x: cases.ordinary().plot_ellipse("edge", "transitivity", **x),
    "rates": lambda **x: cases.ordinary().plot_rates(**x),
    "check": lambda **x: cases.checked().plot(["edge", "transitivity"], **x),
    "comparison": lambda **x: compare(cases.ordinary(), cases.ordinary(1)).plot(
        ["edge", "transitivity"], **x
    ),
    "sensitivity": lambda **x: cases.thresholds().plot(**x),
}


def places(ax, gid):
    return np.array([np.ravel(line.get_xydata().T) for line in drawn(ax, gid)])


@pytest.mark.parametrize("plot", PLOTS.values(), ids=PLOTS)
def test_every_plot_fits_a_column_with_the_user_s_words(plot):
    figure = plot(figsize=(3.4, 5), labels=["$one$", "two"], title="Mine", caution=False)
    texts = legible(figure)
    assert figure.get_size_inches().tolist() == [3.4, 5]
    assert {"$one$", "two", "Mine"} <= set(texts) and not any("Caution" in x for x in texts)


@pytest.mark.parametrize("name", PLOTS)
def test_every_plot_draws_on_the_axes_that_it_is_given(name, pyplot):
    figure, (other, *own) = pyplot.subplots(1, 3, figsize=(15, 6))
    assert PLOTS[name](ax=own if name == "sensitivity" else own[0]) is figure
    assert pyplot.get_fignums() == [figure.number] and not other.has_data()
    figure.draw_without_rendering()
    lines = [line for line in figure.findobj(pyplot.Line2D) if line.get_gid()]
    region = own[0].bbox.union([ax.bbox for ax in own])
    assert lines and all(region.padded(1).contains(*line.axes.bbox.min) for line in lines)


def test_a_census_is_one_panel_with_drawings_and_short_names():
    fit = cases.census_fit()
    figure = fit.plot(truth={fit.params.index[0]: 100})
    (ax,), texts, table = figure.axes, legible(figure), fit.to_frame()
    assert [label.get_text() for label in ax.get_yticklabels()] == CENSUS
    assert len(ax.child_axes) == 6 and not any("induced(" in text for text in texts)
    estimates, rows = places(ax, "estimate").T
    assert estimates.tolist() == table.estimate.tolist() and rows.round().tolist() == [*range(6)]
    assert places(ax, "interval")[:, :2].tolist() == table[["lower", "upper"]].to_numpy().tolist()
    observed, rows = places(ax, "observed").reshape(2, 6, 4)
    assert observed.tolist() == fit.observed.to_numpy().tolist()
    assert (np.arange(6) == rows.round().T).all() and places(ax, "truth")[0, 0] == 100
    low, high = ax.get_xlim()
    assert low < min(table.lower.min(), observed.min()) and table.upper.max() < high
    for tick, label in zip(ax.get_xticks(), ax.get_xticklabels(), strict=True):
        assert not label.get_text() or number(label.get_text()) == pytest.approx(tick)


def test_an_enrichment_has_a_line_at_1():
    fit = cases.fit("count(census(3)) / expected(census(3))", cases.replicates(60, [0.2] * 3))
    (ax,) = fit.plot().axes
    assert places(ax, "reference")[0, :2].tolist() == [1, 1] and "Enrichment" in ax.get_xlabel()
    assert ax.get_xlim()[0] < 1 < ax.get_xlim()[1]
    assert not drawn(cases.census_fit().plot().axes[0], "reference")


@pytest.mark.parametrize("values", [[3, 40_000], [0, 2, 9e8], [-50, 0.4, 3000], [1e-9, 1e-3]])
def test_a_log_scale_holds_every_value_under_true_labels(pyplot, values):
    figure, ax = pyplot.subplots(figsize=(4, 1.5), layout="constrained")
    style.tidy(ax)
    ax.set_yticks([])
    style.log_scale(ax, values)
    low, high = ax.get_xlim()
    assert low < min(values) and max(values) < high and len(legible(figure)) >= 3
    ticks = [tick for tick in ax.get_xticks() if low <= tick <= high]
    assert list(map(number, legible(figure))) == pytest.approx(ticks)


def test_a_comparison_goes_by_the_networks_names():
    a, b = cases.census_fit(), cases.census_fit(1)
    figure = compare(a, b, names=("Village", "$Town$")).plot()
    assert {"Village, with 95% interval", "$Town$, with 95% interval"} <= set(legible(figure))
    assert places(figure.axes[0], "estimate")[:, 0].tolist() == [*a.params, *b.params]
    with pytest.raises(SubgraphDSLError, match="two different names"):
        compare(a, b, names="AB")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"figsize": (3, 2, 1)}, "figsize"),
        ({"figsize": 0.1}, "figsize"),
        ({"ax": 1}, "matplotlib Axes"),
        ({"ax": 1, "figsize": 4}, "not both"),
        ({"color": "red"}, "no option color="),
        ({"labels": ["one"]}, "a name for each row"),
    ],
)
def test_mistakes_leave_no_figure_open(pyplot, options, message):
    with pytest.raises(SubgraphDSLError, match=message):
        cases.ordinary().plot(**options)
    assert not pyplot.get_fignums()
