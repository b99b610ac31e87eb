"""What a user of statsmodels tries first gets a pointer."""

import copy

import pytest

from subgraphdsl import NoisyNetworkModel, SubgraphDSLError
from tests.report import cases


@pytest.mark.parametrize(
    ("name", "pointer"),
    [
        ("pvalues", "wald_test"),
        ("tvalues", "wald_test"),
        ("t_test", "wald_test"),
        ("predict", "edge_probabilities"),
        ("save", r"summary\(\).save"),
        ("nonsense", "has no attribute 'nonsense'"),
    ],
)
def test_attributes_of_results(name, pointer):
    with pytest.raises(AttributeError, match=pointer):
        getattr(cases.ordinary(), name)
    assert not hasattr(copy.copy(cases.ordinary()), name)


@pytest.mark.parametrize(
    "call",
    [lambda x: x.conf_int(alpha=0.1), lambda x: x.conf_int(0.1), lambda x: x.summary(alpha=0.1)],
)
def test_alpha_is_not_the_significance(call):
    with pytest.raises(SubgraphDSLError, match=r"level=0\.95"):
        call(cases.ordinary())


def test_the_model_takes_its_formula_and_its_data_itself():
    with pytest.raises(AttributeError, match=r"NoisyNetworkModel\("):
        NoisyNetworkModel.from_formula("edge", data=[])
    with pytest.raises(SubgraphDSLError, match="formula and then the replicates"):
        NoisyNetworkModel("edge", data=[])
