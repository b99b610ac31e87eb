import io
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from subgraphdsl import LimitError, NoisyNetworkModel, SubgraphDSLError, simulate
from subgraphdsl.report.plots import marks, style
from tests.plots.looking import AWKWARD_NAMES, LONG_TERM, drawn, legible, number, squeezed


def rows(figure):
    return {ax.get_label(): ax for ax in figure.axes if drawn(ax, "estimate")}


def across(ax, gid):
    return np.concatenate([np.atleast_1d(line.get_xdata()) for line in drawn(ax, gid)])


@pytest.mark.parametrize("options", [{}, {"level": 0.8, "simultaneous": True}])
def test_each_row_shows_its_own_numbers_on_its_own_scale(results, options):
    figure = results.plot(truth={"count( triangle )": 200}, **options)
    table, texts = results.to_frame(**options), legible(figure)
    assert list(rows(figure)) == list(table.index)
    assert len(figure.axes) == 4 + 3  # transitivity has no motif to draw
    assert any(("simultaneous 80%" if options else "with 95%") in text for text in texts)
    printed = [text[1:-1].split(" to ") for text in texts if " to " in text]
    for (term, ax), limits in zip(rows(figure).items(), printed, strict=True):
        estimate, std_err, lower, upper = table.loc[term]
        assert across(ax, "estimate").tolist() == [estimate]
        assert across(ax, "interval").tolist() == [lower, upper]
        assert across(ax, "observed").tolist() == results.observed.loc[term].tolist()
        assert list(map(number, limits)) == pytest.approx([lower, upper], abs=std_err / 10)
        values = [lower, upper, *results.observed.loc[term]]
        left, right = ax.get_xlim()
        assert left < min(values) < max(values) < right
        assert np.ptp(values) > 0.7 * (right - left)
    assert across(rows(figure)["count(triangle)"], "truth").tolist() == [200]
    assert np.isnan(across(rows(figure)["edge"], "truth")).all()


def test_awkward_terms_and_names_stay_text(awkward):
    figure = awkward.plot(title="From $5 to $6: a_b^c <d>")
    texts = legible(figure)
    assert {*AWKWARD_NAMES, "From $5 to $6: a_b^c <d>", style.CAUTION} <= set(texts)
    assert {"no estimate", "(std err 0)", "(no interval)"} <= set(texts)
    assert squeezed(LONG_TERM) in map(squeezed, texts)
    for kind in "pdf", "svg":
        figure.savefig(saved := io.BytesIO(), format=kind)
        assert len(saved.getvalue()) > 5000
    assert style.CAUTION not in legible(awkward.plot("my_rate", caution=False))


def test_a_directed_census_with_many_replicates():
    network = (np.random.default_rng(0).random((30, 30)) < 0.3) & ~np.eye(30, dtype=bool)
    replicates = simulate.noisy_replicates(network, 0.05, 0.3, 9, seed=0, directed=True)
    figure = NoisyNetworkModel("census(3, all)", replicates).fit().plot(shared=False)
    assert {"9 replicates", "Triad 003 density", "Triad 300 density"} <= set(legible(figure))
    assert [len(across(ax, "observed")) for ax in rows(figure).values()] == [9] * 16


def test_terms_are_chosen_and_ordered(results):
    assert list(rows(results.plot(["transitivity", "edge"]))) == ["transitivity", "edge"]
    assert list(rows(results.plot("clique( 4 )"))) == ["clique(4)"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"terms": "star(3)"}, "no term 'star.3.'. The terms are: edge; "),
        ({"terms": []}, "terms is empty"),
        ({"truth": [0.1]}, "truth must map"),
        ({"truth": {"egde": 0.1}}, "no term 'egde'"),
        ({"level": 0.05}, "level=0.95"),
    ],
)
def test_mistakes_leave_no_figure_open(results, pyplot, options, message):
    with pytest.raises(SubgraphDSLError, match=message):
        results.plot(**options)
    assert not pyplot.get_fignums()


def test_too_many_terms(results, monkeypatch):
    monkeypatch.setattr(marks, "MAX_TERMS", 3)
    with pytest.raises(LimitError, match="terms="):
        results.plot()


def test_without_matplotlib_the_extra_is_named(results, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.pyplot", None)
    with pytest.raises(SubgraphDSLError, match=r"subgraphdsl\[plot\]"):
        results.plot()


def test_matplotlib_is_imported_only_to_draw():
    code = "import sys, subgraphdsl.report.plots; sys.exit('matplotlib' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


@settings(max_examples=60)
@given(st.floats(-10, 10), st.integers(-15, 15), st.floats(-7, 1))
def test_tick_labels_are_true_at_any_scale(pyplot, centre, power, spread):
    low, high = centre * 10.0**power, (centre + 10**spread) * 10.0**power
    ax = pyplot.gcf().gca()
    ax.set_xlim(low, high)
    style.tidy(ax, ax.xaxis)
    ticks = [tick for tick in ax.get_xticks() if low <= tick <= high]
    labels = zip(ticks, ax.xaxis.get_major_formatter().format_ticks(ticks), strict=True)
    errors = [abs(number(label) - tick) / (high - low) for tick, label in labels if label]
    assert len(errors) >= 2
    assert max(errors) < 1e-4


@given(st.text("ab (),-", max_size=60), st.integers(4, 30))
def test_wrapping_loses_nothing(text, width):
    wrapped = style.wrap(text, width, max_lines=100)
    assert squeezed(wrapped) == squeezed(text)
    assert all(len(line) <= width for line in wrapped.splitlines())


def test_an_endless_label_keeps_its_ends():
    assert style.wrap("first " + "middle " * 50 + "last", 6, 4) == "first\nmiddle\n…\nlast"
