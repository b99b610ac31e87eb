"""The result of a joint test."""

import math
from dataclasses import dataclass, field

import pandas as pd
from scipy.special import chdtrc, fdtrc

from subgraphdsl.core.notes import listing
from subgraphdsl.estimation.terms import Estimates
from subgraphdsl.report import Displayed, Summary, wald_summary
from subgraphdsl.report.values import WaldValues


@dataclass(frozen=True, eq=False, repr=False)
class WaldTest(Displayed):
    """A joint test of equations, as `NoisyNetworkResults.wald_test` returns it.

    Attributes:
        hypotheses: The equations, with ranges and censuses written out.
        statistic: The test statistic. If the equations all hold it is chi-squared, or with the
            jackknife Hotelling's F.
        df: The number of equations, less those that follow from the others.
        df_denom: The degrees of freedom of the denominator of F. It is infinite for chi-squared.
        notes: What the reader must know about this test.

    Examples:
        >>> from subgraphdsl import NoisyNetworkModel, simulate
        >>> truth = simulate.graph_with_counts(60, edges=240, triangles=200, seed=0)
        >>> replicates = simulate.noisy_replicates(truth, 0.02, 0.2, n=4, seed=0)
        >>> results = NoisyNetworkModel("edge + transitivity", replicates).fit()
        >>> test = results.wald_test(["edge = 0.13", "transitivity = 0.3"])
        >>> test.df, round(test.pvalue, 3)
        (2, 0.0)
    """

    hypotheses: tuple[str, ...]
    statistic: float
    df: int
    notes: tuple[str, ...]
    _differences: Estimates = field(repr=False)
    df_denom: float = math.inf

    @property
    def pvalue(self) -> float:
        """The probability of so large a statistic if the equations hold.

        A small value is evidence that the true network breaks at least one of them.
        """
        if math.isinf(self.df_denom):
            return float(chdtrc(self.df, self.statistic))
        return float(fdtrc(self.df, self.df_denom, self.statistic))

    def to_frame(self) -> pd.DataFrame:
        """Each equation's left side less its right side, as `difference`, with its `std_err`.

        Examples:
            >>> from subgraphdsl import NoisyNetworkModel, simulate
            >>> truth = simulate.graph_with_counts(60, edges=240, triangles=200, seed=0)
            >>> replicates = simulate.noisy_replicates(truth, 0.02, 0.2, n=4, seed=0)
            >>> results = NoisyNetworkModel("edge + transitivity", replicates).fit()
            >>> results.wald_test("transitivity = 0.3").to_frame().round(3)
                                difference  std_err
            transitivity = 0.3      -0.037    0.006
        """
        columns = {"difference": self._differences.values, "std_err": self._differences.std_err}
        return pd.DataFrame(columns, list(self.hypotheses), copy=True)

    def summary(self) -> Summary:
        r"""A report to print, or to convert with `.as_latex()` and the like.

        Examples:
            >>> from subgraphdsl import NoisyNetworkModel, simulate
            >>> truth = simulate.graph_with_counts(60, edges=240, triangles=200, seed=0)
            >>> replicates = simulate.noisy_replicates(truth, 0.02, 0.2, n=4, seed=0)
            >>> results = NoisyNetworkModel("edge + transitivity", replicates).fit()
            >>> print(results.wald_test("transitivity = 0.3").summary().as_latex())
            % Needs \usepackage{booktabs}
            ...
        """
        return wald_summary(wald_values(self))

    def __repr__(self) -> str:
        size = f"= {self.pvalue:.3g}" if self.pvalue >= 1e-16 else "< 1e-16"
        found = f"chi-squared = {self.statistic:.2f}, df = {self.df}"
        if math.isfinite(self.df_denom):
            found = f"F = {self.statistic:.2f}, df = {self.df} and {self.df_denom:g}"
        lines = [f"Wald test of {listing(self.hypotheses)}", f"{found}, p-value {size}"]
        return "\n".join(lines + [f"Note: {note}" for note in self.notes])


def wald_values(test: WaldTest) -> WaldValues:
    return WaldValues(
        test.to_frame(), test.statistic, test.df, test.df_denom, test.pvalue, test.notes
    )
