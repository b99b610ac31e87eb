"""Each example, at a small size, and the point that it sets out to make."""

import re
from math import comb
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from examples import (
    coexpression,
    custom_motif,
    manual_figures,
    mirror_image,
    paper_tables,
    two_networks,
)

ROOT = Path(__file__).parents[1]


def test_paper_tables(capsys):
    table = paper_tables.main(runs=40, max_nodes=30)
    assert len(table) == 4 * 6
    assert table["truth", "pooled"].xs("triangles", level="term").tolist() == [15, 15, 40, 40]
    length = table["length"].dropna()
    assert len(length) == 4 * 4
    assert (length["pooled"] < length["paper"]).all()
    light_noise = length.xs(0.05, level="beta")
    assert np.allclose(light_noise["moments"], light_noise["paper"], rtol=0.25)
    assert table["coverage", "pooled"].mean() > 0.9
    assert "Table 2" in capsys.readouterr().out


def test_the_published_figures_are_quoted_rightly(reference):
    quoted = paper_tables.PUBLISHED.set_index([*paper_tables.SETTING, "term"])
    first, second = (pd.read_csv(reference / "reference" / f"paper_table{k}.csv") for k in (1, 2))
    assert len(quoted) == 6 * len(first)
    for row in first.merge(second).to_dict("records"):
        edges = int(row["edge_density"] * comb(row["nodes"], 2))
        setting = row["nodes"], edges, row["two_stars"], row["triangles"], row["beta"]
        for term, figures in quoted.sort_index().loc[setting].iterrows():
            expected = [row.get(f"{x}_{term}", np.nan) for x in ("mae", "cover", "length")]
            assert np.array_equal(figures, expected, equal_nan=True)


def test_coexpression(capsys):
    table = coexpression.main()
    error = table.div(table["truth"], axis="index").sub(1).abs()
    assert error.loc["edge", "nominal alpha"] > 0.3
    assert (error["alpha unknown"] < error["nominal alpha"]).all()
    assert "simulated" in capsys.readouterr().out


@pytest.mark.parametrize(("precision", "choice"), [(0.1, "6"), (0.001, "more than 6")])
def test_custom_motif(precision, choice, capsys):
    table = custom_motif.main(runs=15, replicates=(3, 6), precision=precision)
    assert (table["bias"].abs() < table["naive_bias"].abs() / 5).all()
    assert f"collect {choice} replicates" in capsys.readouterr().out


def test_mirror_image(capsys):
    table = mirror_image.main(draws=30)
    model, mirror = table.loc["model"], table.loc["mirror image"]
    gap = (model - mirror).abs()
    assert gap.loc["truth", "edge"] == pytest.approx(0.6)
    assert (gap.loc["observed, mean"] < 4 * model.loc["observed, sd"] * np.sqrt(2 / 30)).all()
    assert "one network is refused" in capsys.readouterr().out


def test_two_networks(capsys):
    for name, fit in two_networks.main().items():
        error = fit.params["transitivity"] - nx.transitivity(two_networks.NETWORKS[name])
        assert abs(error) < 3 * fit.bse["transitivity"]
    assert "simulated" in capsys.readouterr().out


@pytest.fixture
def pyplot():
    pyplot = pytest.importorskip("matplotlib.pyplot")
    pyplot.switch_backend("agg")
    yield pyplot
    pyplot.close("all")


def test_one_script_makes_every_picture_of_the_manual(pyplot, tmp_path):
    manual_figures.main(tmp_path)
    made = {path.name for path in tmp_path.iterdir()}
    assert made == {path.name for path in (ROOT / "docs" / "images").iterdir()}


def test_the_readme_shows_what_its_code_draws(pyplot, tmp_path):
    readme, namespace = (ROOT / "README.md").read_text("utf-8"), {}
    exec(re.search(r"^```python\n(.*?)^```", readme, re.MULTILINE | re.DOTALL)[1], namespace)
    results = namespace.get("results") or namespace["model"].fit()
    results.plot().savefig(tmp_path / "readme.png", dpi=130)
    manual_figures.figures()["fit"].savefig(tmp_path / "example.png", dpi=130)
    drawn, example = (pyplot.imread(tmp_path / name) for name in ("readme.png", "example.png"))
    assert np.array_equal(drawn, example)
    # Pixels differ between releases of matplotlib, but the height follows the number of terms.
    shown = pyplot.imread(ROOT / "docs" / "images" / "fit.png")
    assert shown.shape == pytest.approx(drawn.shape, rel=0.05)
