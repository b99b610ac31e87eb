import numpy as np
import pytest
from scipy import stats

from subgraphdsl import NoisyNetworkModel, SubgraphDSLError
from subgraphdsl.report.plots import style
from tests.plots.looking import AWKWARD_NAMES, LONG_TERM, drawn, legible
from tests.report import cases


@pytest.mark.parametrize("level", [0.5, 0.95])
def test_the_outline_is_where_wald_s_statistic_is_critical(results, level):
    pair = ["clique(4)", "count(triangle)"]
    figure = results.plot_ellipse(*pair, level=level, truth={pair[0]: 1e-4, pair[1]: 200})
    (ax,) = figure.axes
    outline = drawn(ax, "ellipse")[0].get_xy()
    offsets = outline - results.params[pair].to_numpy()
    precision = np.linalg.inv(results.cov_params().loc[pair, pair])
    statistic = np.einsum("ki,ij,kj->k", offsets, precision, offsets)
    assert statistic == pytest.approx(stats.chi2.ppf(level, 2))
    assert (offsets.max(axis=0) / results.bse[pair]).tolist() == pytest.approx(
        (-offsets.min(axis=0) / results.bse[pair]).tolist()
    )

    box = drawn(ax, "intervals")[0].get_xydata()
    assert np.array_equal([box.min(0), box.max(0)], results.conf_int(level=level).loc[pair].T)
    observed = np.vstack([line.get_xydata() for line in drawn(ax, "observed")])
    assert np.array_equal(observed, results.observed.loc[pair].T)
    assert drawn(ax, "truth")[0].get_xydata().tolist() == [[1e-4, 200]]
    assert all(ax.viewLim.contains(*point) for point in [*outline, *observed, (1e-4, 200)])
    assert [ax.get_xlabel(), ax.get_ylabel()] == ["4-clique density", "Triangle count"]
    assert f"Joint {level:.0%} region" in legible(figure)


def test_awkward_names_and_the_caution(awkward):
    texts = legible(awkward.plot_ellipse("triangle * 1e-9", LONG_TERM, title="$a_b$"))
    assert {*AWKWARD_NAMES, "$a_b$"} <= set(texts)
    assert style.CAUTION in [" ".join(text.split()) for text in texts]
    assert "Uncorrected:" not in legible(awkward.plot_ellipse("alpha", "my_rate"))


def test_terms_that_move_together_or_not_at_all_give_a_line(replicates):
    fit = NoisyNetworkModel("edge + edges(!i-j) + n_nodes", replicates).fit()
    for term, slope, height in ("edges(!i-j)", -1, 1), ("n_nodes", 0, 60):
        x, y = drawn(fit.plot_ellipse("edge", term).axes[0], "ellipse")[0].get_xy().T
        assert np.ptp(x) > 0
        assert y == pytest.approx(height + slope * x)


def test_on_the_caller_s_axes(results, pyplot):
    figure, (left, right) = pyplot.subplots(1, 2, figsize=(9, 4))
    assert results.plot_ellipse("edge", "transitivity", observed=False, ax=right) is figure
    assert (len(drawn(left, "ellipse")), len(drawn(right, "ellipse"))) == (0, 1)
    assert "Uncorrected:" not in legible(figure)


@pytest.mark.parametrize(
    ("y", "message"),
    [("my_rate", "two different terms"), ("log(-edge)", "no interval"), ("edge", "no term")],
)
def test_mistakes(awkward, y, message):
    with pytest.raises(SubgraphDSLError, match=message):
        awkward.plot_ellipse("my_rate", y)


def test_under_the_jackknife_the_outline_is_where_hotellings_test_rejects():
    results, terms = cases.jackknifed(), ["edge", "transitivity"]
    (ax,) = results.plot_ellipse(*terms, level=0.9).axes
    outline = drawn(ax, "ellipse")[0].get_xy()
    gaps = outline - results.params[terms].to_numpy()
    squares = np.sum(gaps @ np.linalg.inv(results.cov_params().loc[terms, terms]) * gaps, axis=1)
    assert squares == pytest.approx(2 * 5 / 4 * stats.f.ppf(0.9, 2, 4))
    x, y = outline[40]
    assert results.wald_test([f"edge = {x}", f"transitivity = {y}"]).pvalue == pytest.approx(0.1)


def test_a_jackknife_of_two_replicates_has_no_ellipse(replicates):
    model = NoisyNetworkModel("edge + triangle", replicates[:2], alpha=0.02, beta=0.2)
    with pytest.raises(SubgraphDSLError, match="three replicates"):
        model.fit(cov_type="jackknife").plot_ellipse("edge", "triangle")
