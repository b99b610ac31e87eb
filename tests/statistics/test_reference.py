"""The school survey, against fits that were made by listing every placement."""

import json

import numpy as np
import pandas as pd
import pytest

from subgraphdsl import NoisyNetworkModel, NoisyNetworkWarning, read_networks


def school_networks(reference, fit):
    paths = [reference / "data" / name for name in fit["data"]]
    if fit["directed"]:
        rounds = [rows for _, rows in pd.read_csv(paths[0]).groupby("round")]
        pupils = sorted(set.intersection(*({*r.participant, *r.contact} for r in rounds)))
        tables = [pd.crosstab(r.participant, r.contact) for r in rounds]
        matrices = [t.reindex(index=pupils, columns=pupils, fill_value=0) for t in tables]
    else:
        size = 45 if "first 45" in fit.get("note", "") else None
        matrices = [pd.read_csv(path, index_col=0).iloc[:size, :size] for path in paths]
    return read_networks([m.to_numpy() for m in matrices], directed=fit["directed"], threshold=0)


@pytest.mark.parametrize("engine", ["dense", "sparse"])
@pytest.mark.parametrize("number", range(12))
def test_the_reference_fits_match(reference, number, engine):
    fit = json.loads((reference / "reference" / "school_fits.json").read_text())[number]
    networks = school_networks(reference, fit)
    model = NoisyNetworkModel(fit["formula"], networks, alpha=fit["alpha"], beta=fit["beta"])
    results = model.fit(method=fit["method"], engine=engine)

    np.testing.assert_allclose(results.params, fit["estimate"], rtol=1e-6)
    np.testing.assert_allclose(results.bse, fit["std_err"], rtol=1e-6)
    scale = np.where(results.bse > 0, results.bse, 1.0)
    scale = np.outer(scale, scale)
    np.testing.assert_allclose(
        results.cov_params() / scale, np.array(fit["covariance"]) / scale, rtol=0, atol=1e-6
    )


def test_the_diagnostics_reject_on_the_school_survey(reference):
    fit = {"data": [f"school1_round{r}.csv" for r in range(1, 5)], "directed": False}
    with pytest.warns(NoisyNetworkWarning, match="subgraphdsl check") as caught:
        results = NoisyNetworkModel("transitivity", school_networks(reference, fit)).fit()
    tests = results.diagnostics
    assert tests.loc["equal_rates", "statistic"] == pytest.approx(38.98, abs=0.005)
    assert tests["df"].to_dict() == {"equal_rates": 3, "mixture_fit": 1, "motif_rates": 1}
    assert (tests["p_value"] < 1e-4).all()
    assert len(caught) == 1 and sum("rejects" in doubt for doubt in results.doubts) == 3
