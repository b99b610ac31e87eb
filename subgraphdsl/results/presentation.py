"""The ways to show a fit: its report, its methods paragraph and its figures."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from subgraphdsl.core.errors import SubgraphDSLError
from subgraphdsl.core.habits import with_pointers
from subgraphdsl.report import Summary, fit_summary
from subgraphdsl.report.paper.contents import TableOptions
from subgraphdsl.report.paper.methods import MethodsText, methods_text
from subgraphdsl.report.paper.table import ResultsTable
from subgraphdsl.report.plots import plot_ellipse, plot_fit, plot_rates
from subgraphdsl.report.values import FitValues
from subgraphdsl.results import habits
from subgraphdsl.results.wald_test import WaldTest, wald_values

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Presentation(ABC):
    """The part of `NoisyNetworkResults` that needs only its plain values."""

    @abstractmethod
    def _values(self, level: float, simultaneous: bool = False, observed: bool = True) -> FitValues:
        """The uncorrected values are counted only if `observed`."""

    @with_pointers({"alpha": habits.LEVEL})
    def summary(
        self,
        level: float = 0.95,
        cov: bool | None = None,
        *,
        simultaneous: bool = False,
        tests: Iterable[WaldTest] = (),
    ) -> Summary:
        """The full report: the estimates, the error rates, the diagnostics and the notes.

        Print it, `save` it, or convert it with `as_latex` and the like. For a short table of the
        estimates alone, use the function `table`.

        Args:
            level: The confidence level.
            cov: Whether to show the covariance. By default it is shown for up to eight terms.
            simultaneous: Show intervals that cover all the terms at once.
            tests: Results of `wald_test`, to show with the fit.

        Examples:
            >>> from subgraphdsl import NoisyNetworkModel, simulate
            >>> truth = simulate.graph_with_counts(60, edges=240, triangles=200, seed=0)
            >>> replicates = simulate.noisy_replicates(truth, 0.02, 0.2, n=4, seed=0)
            >>> results = NoisyNetworkModel("edge + transitivity", replicates).fit()
            >>> print(results.summary(level=0.9))
            Subgraph estimates, corrected for noise
            ...
            Term               Observed   Estimate    Std err  90% lower  90% upper
            ...
        """
        tests = [tests] if isinstance(tests, WaldTest | str) else list(tests)
        if not all(isinstance(test, WaldTest) for test in tests):
            raise SubgraphDSLError(
                'tests takes results of wald_test, as tests=[results.wald_test("edge = 0.1")].'
            )
        shown = [wald_values(test) for test in tests]
        return fit_summary(self._values(level, simultaneous), cov=cov, tests=shown)

    def methods(self, *, level: float = 0.95, simultaneous: bool = False) -> MethodsText:
        """A paragraph for the methods section of a paper, followed by its references.

        It says what this fit did: the data, the error rates, the estimator, the intervals, the
        tests of the noise model, and any doubts. It cannot say how you collected the data, or
        made edges of them. The options are those of `conf_int`: give the ones that you report.

        Returns:
            A string. Its `as_latex()` is the same text, escaped for LaTeX.

        Examples:
            >>> from subgraphdsl import NoisyNetworkModel, simulate
            >>> truth = simulate.graph_with_counts(60, edges=240, triangles=200, seed=0)
            >>> replicates = simulate.noisy_replicates(truth, 0.02, 0.2, n=4, seed=0)
            >>> results = NoisyNetworkModel("edge + transitivity", replicates).fit()
            >>> print(results.methods())
            Statistics of one undirected network of 60 nodes were estimated from 4 replicates, ...
        """
        return methods_text(self._values(level, simultaneous, observed=False))

    def plot(
        self,
        terms: str | Iterable[str] | None = None,
        *,
        level: float = 0.95,
        simultaneous: bool = False,
        observed: bool = True,
        shared: bool | None = None,
        truth: Mapping[str, float] | None = None,
        **options: Any,
    ) -> Figure:
        """Plot each term's corrected interval, beside its uncorrected value in each replicate.

        Args:
            terms: The terms to show, in order. By default all, up to 100.
            level: The confidence level.
            simultaneous: Show intervals that cover all the terms at once, the hidden ones too.
            observed: Whether to show the uncorrected values.
            shared: Whether the terms share one axis. By default a census, enrichments and a
                distribution do, and other terms each have a scale of their own.
            truth: True values by term, to mark in a simulation.

        Keyword Args:
            ax: The matplotlib Axes to draw on. By default there is a new figure.
            figsize: A new figure's width in inches, or its width and height.
            labels: Your own names for the rows: a dict by term, or a list with one for each row.
            title: A heading. Like the labels, it is never read as mathematics.
            caution: False removes the line that appears if a number is in doubt.

        Returns:
            The matplotlib figure, to change or to save.

        Examples:
            >>> from subgraphdsl import NoisyNetworkModel, simulate
            >>> truth = simulate.graph_with_counts(60, edges=240, triangles=200, seed=0)
            >>> replicates = simulate.noisy_replicates(truth, 0.02, 0.2, n=4, seed=0)
            >>> results = NoisyNetworkModel("count(census(4))", replicates).fit()
            >>> results.plot(figsize=3.4, title="Four-node subgraphs").savefig("census.pdf")
        """
        values = self._values(level, simultaneous, observed)
        return plot_fit(values, terms, truth=truth, shared=shared, **options)

    def plot_ellipse(
        self,
        x: str,
        y: str,
        *,
        level: float = 0.95,
        observed: bool = True,
        truth: Mapping[str, float] | None = None,
        **options: Any,
    ) -> Figure:
        """Plot the region that holds the true values of two terms with probability `level`.

        `x` and `y` are the terms on the two axes. The other options are those of `plot`.

        Examples:
            >>> from subgraphdsl import NoisyNetworkModel, simulate
            >>> truth = simulate.graph_with_counts(60, edges=240, triangles=200, seed=0)
            >>> replicates = simulate.noisy_replicates(truth, 0.02, 0.2, n=4, seed=0)
            >>> results = NoisyNetworkModel("edge + transitivity", replicates).fit()
            >>> figure = results.plot_ellipse("edge", "transitivity", observed=False)
        """
        return plot_ellipse(self._values(level, observed=observed), x, y, truth=truth, **options)

    def plot_rates(self, *, level: float = 0.95, **options: Any) -> Figure:
        """Plot each error rate with its interval, by replicate and by group of pairs.

        It takes `ax`, `figsize`, `title` and `caution`, as `plot` does. `labels` gives headings to
        the panels "alpha" and "beta".

        Examples:
            >>> from subgraphdsl import NoisyNetworkModel, simulate
            >>> truth = simulate.graph_with_counts(60, edges=240, triangles=200, seed=0)
            >>> replicates = simulate.noisy_replicates(truth, 0.02, 0.2, n=4, seed=0)
            >>> results = NoisyNetworkModel("edge", replicates, beta="~ replicate").fit()
            >>> figure = results.plot_rates()
        """
        return plot_rates(self._values(level, observed=False), **options)

    def _repr_html_(self) -> str:
        return ResultsTable({"": self._values(0.95, observed=False)}, TableOptions()).as_html()
