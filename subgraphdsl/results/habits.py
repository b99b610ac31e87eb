"""What to use in place of the names that statsmodels has, and this package does not."""

from typing import TYPE_CHECKING

from subgraphdsl.core.habits import no_attribute

LEVEL = (
    "Give the confidence level, as in level=0.95. In this package alpha is the false-positive rate."
)
_TEST = 'State the value to test against, as in wald_test("transitivity = 0.3").'
_NO_ZERO = f"A test against 0 is seldom of interest for a count or a density. {_TEST}"
_NO_RESPONSE = (
    "Nothing is regressed on anything here. For the probability that each pair is a true edge, use "
    "edge_probabilities()."
)
_SAVE = (
    'Keep the data and a report, as with summary().save("fit.json"), or table(results).save('
    '"table.tex"). A pickle serves only between processes of one version.'
)
_FORMULA_FIRST = (
    "Give the formula and then the replicates, as in "
    'NoisyNetworkModel("edge + triangle", networks).'
)

OF_RESULTS = {
    **dict.fromkeys(["pvalues", "tvalues", "zvalues"], _NO_ZERO),
    **dict.fromkeys(["t_test", "f_test"], f"Use wald_test, for one equation or several. {_TEST}"),
    **dict.fromkeys(["predict", "get_prediction", "fittedvalues", "resid"], _NO_RESPONSE),
    **dict.fromkeys(["save", "load"], _SAVE),
    **dict.fromkeys(["coef", "coef_"], "The estimates are in params."),
    "nobs": "The numbers of nodes and pairs are model.networks.n_nodes and .n_pairs.",
    "summary2": "Use summary() for the full report, or to_frame() for a DataFrame.",
    "table": "Use the function: from subgraphdsl import table; table(results).",
}
OF_MODELS = {
    "from_formula": f"The class takes a formula itself. {_FORMULA_FIRST}",
}
MODEL_ARGUMENTS = dict.fromkeys(["data", "endog", "exog"], _FORMULA_FIRST)


class ModelHabits(type):
    """The class of the model's class, which answers for `NoisyNetworkModel.from_formula`."""

    if not TYPE_CHECKING:  # or a type checker would accept any name

        def __getattr__(cls, name: str) -> object:
            if name in OF_MODELS:
                no_attribute(cls.__name__, name, OF_MODELS[name])
            return type.__getattribute__(cls, name)
