import numpy as np
import pytest

from subgraphdsl import NoisyNetworkWarning, SubgraphDSLError, sensitivity
from subgraphdsl.report.plots import style
from tests.plots.looking import drawn, legible
from tests.report import cases


@pytest.fixture(scope="module")
def grid(replicates):
    rates = {"alpha": [0.02, 0], "beta": [0.3, 0.1, 0.2]}
    return sensitivity("edge + count(triangle)", replicates[:1], level=0.9, **rates)


@pytest.mark.parametrize(
    ("given", "x", "other"), [(None, "beta", "alpha"), ("alpha", "alpha", "beta")]
)
def test_curves_and_bands_are_the_table_s(grid, given, x, other):
    figure = grid.plot(x=given)
    texts, table = legible(figure), grid.to_frame()
    assert any("90% intervals" in text and "Caution" not in text for text in texts)
    assert [ax.get_title("left") for ax in figure.axes] == ["Edge density", "Triangle count"]
    legend = figure.legends[0]
    for ax in figure.axes:
        assert ax.get_xlabel().endswith({"alpha": "α", "beta": "β"}[x])
        curves = table[table["term"] == ax.get_label()].sort_values(x).groupby(other)
        parts = drawn(ax, "estimate"), drawn(ax, "interval"), legend.legend_handles, legend.texts
        for (rate, curve), line, band, key, name in zip(curves, *parts, strict=True):
            assert np.array_equal(line.get_xydata(), curve[[x, "estimate"]])
            assert set(band.get_paths()[0].vertices[:, 1]) == {*curve["lower"], *curve["upper"]}
            assert np.array_equal(key.get_color(), line.get_color())
            assert name.get_text().endswith(f"= {rate:g}")


def test_undefined_points_are_said_to_be_so(replicates):
    with pytest.warns(NoisyNetworkWarning):
        grid = sensitivity(
            "log(-edge^2) + log(edge) + edge", replicates[:1], alpha=[0, 0.3], beta=[0.1]
        )
    figure = grid.plot(title="$a_b$")
    texts = legible(figure)
    assert {"undefined", "undefined in 1 of 2 fits", "$a_b$"} <= set(texts)
    assert any(style.CAUTION in text for text in legible(grid.plot("edge")))
    assert not any("Caution" in text for text in legible(grid.plot("edge", caution=False)))
    (bar,) = figure.axes[1].collections[1].get_segments()
    assert bar[:, 1].tolist() == grid.to_frame().loc[1, ["lower", "upper"]].tolist()


def test_a_wrong_axis_is_refused(grid):
    with pytest.raises(SubgraphDSLError, match='"alpha" or "beta"'):
        grid.plot(x="delta")


def test_thresholds_run_along_the_axis_in_order():
    grid = cases.thresholds()
    figure, table = grid.plot(), grid.to_frame().sort_values("threshold")
    assert {"Threshold (log scale)", "α and β estimated in each fit"} <= set(legible(figure))
    for ax in figure.axes:
        (line,), curve = drawn(ax, "estimate"), table[table["term"] == ax.get_label()]
        assert np.array_equal(line.get_xydata(), curve[["threshold", "estimate"]])
    with pytest.raises(SubgraphDSLError, match='must be "threshold", not'):
        grid.plot(x="alpha")


def test_each_threshold_has_a_curve_against_an_assumed_rate():
    grid = sensitivity("edge", cases.weights(), threshold=[50, 80], beta=[0.1, 0.2, 0.3])
    figure, table = grid.plot(x="beta"), grid.to_frame()
    assert {"threshold = 50", "threshold = 80"} <= set(legible(figure))
    for line, (_, curve) in zip(
        drawn(figure.axes[0], "estimate"), table.groupby("threshold"), strict=True
    ):
        assert np.array_equal(line.get_xydata(), curve[["beta", "estimate"]])
