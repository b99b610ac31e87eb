"""What a fit found. Tables are made when asked for, and are the caller's to change."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import pandas as pd

from subgraphdsl.core import arguments
from subgraphdsl.core.habits import no_attribute, with_pointers
from subgraphdsl.core.notes import digest, warn_of
from subgraphdsl.estimation.analysis import Analysis
from subgraphdsl.estimation.by_node import estimate_by_node
from subgraphdsl.estimation.simex.statements import statements_on
from subgraphdsl.estimation.wald import wald_statistic
from subgraphdsl.language import parse_hypotheses
from subgraphdsl.language.node_terms import parse_node_terms
from subgraphdsl.report.values import INTERVAL, FitValues, RateFacts
from subgraphdsl.results import habits
from subgraphdsl.results.by_node import NodeResults
from subgraphdsl.results.check import Check
from subgraphdsl.results.edges import edge_table
from subgraphdsl.results.facts import criteria, diagnostics_table, facts_of, term_facts
from subgraphdsl.results.presentation import Presentation
from subgraphdsl.results.wald_test import WaldTest

__all__ = ["NoisyNetworkResults"]


class NoisyNetworkResults(Presentation):
    """The corrected estimates and their covariance, as `NoisyNetworkModel.fit` returns them.

    Start with `summary()`, and run `check()` before you report a number. Each table has a row for
    each term of the formula, in the formula's order.

    Attributes:
        model: The model that was fitted.
        method: How the estimates were corrected. See `NoisyNetworkModel.fit`.
        cov_type: Where the standard errors come from. See `NoisyNetworkModel.fit`.
        n_boot: The number of bootstrap draws, or None if there was no bootstrap.
        n_replicates_used: How many of the replicates the estimates rest on.
        df_resid: The degrees of freedom of the intervals. It is infinite, which makes them normal
            intervals, unless the jackknife was used.
        notes: What the reader must know about this fit, as sentences.
        doubts: Those of the notes that put a number in doubt. The fit's warning sums them up.

    Examples:
        The data are simulated, from a network with 200 triangles.

        >>> from subgraphdsl import NoisyNetworkModel, simulate
        >>> truth = simulate.graph_with_counts(60, edges=240, triangles=200, seed=0)
        >>> replicates = simulate.noisy_replicates(truth, 0.02, 0.2, n=4, seed=0)
        >>> results = NoisyNetworkModel("count(triangle) + transitivity", replicates).fit()
        >>> results.to_frame().round(3)
                         estimate  std_err    lower    upper
        count(triangle)   216.317   10.264  196.201  236.434
        transitivity        0.263    0.006    0.251    0.275
    """

    def __init__(self, model: Any, analysis: Analysis) -> None:
        options = analysis.options
        self.model = model
        self.method = analysis.specification.method(options).name
        self.cov_type = options.cov_type
        self.n_boot = options.n_boot if options.cov_type == "bootstrap" else None
        self.n_replicates_used = analysis.noise.n_replicates_used
        self.df_resid = analysis.estimates.df
        notes = (*analysis.notes, *analysis.specification.networks.remarks)
        self.notes = tuple(note.text for note in notes)
        self.doubts = tuple(note.text for note in notes if note.doubt)
        self._analysis, self._estimates = analysis, analysis.estimates

    @property
    def params(self) -> pd.Series:
        """The corrected estimates, by the labels of the terms.

        Examples:
            >>> from subgraphdsl import NoisyNetworkModel, simulate
            >>> truth = simulate.graph_with_counts(60, edges=240, triangles=200, seed=0)
            >>> replicates = simulate.noisy_replicates(truth, 0.02, 0.2, n=4, seed=0)
            >>> results = NoisyNetworkModel("edge + transitivity", replicates).fit()
            >>> print(round(results.params["transitivity"], 3))
            0.263
        """
        return pd.Series(self._estimates.values.copy(), self._index(), name="estimate")

    @property
    def bse(self) -> pd.Series:
        """The standard errors of the estimates, by the labels of the terms.

        They cover the noise in measuring this one network, and not how networks differ.

        Examples:
            >>> from subgraphdsl import NoisyNetworkModel, simulate
            >>> truth = simulate.graph_with_counts(60, edges=240, triangles=200, seed=0)
            >>> replicates = simulate.noisy_replicates(truth, 0.02, 0.2, n=4, seed=0)
            >>> results = NoisyNetworkModel("edge + transitivity", replicates).fit()
            >>> print(round(results.bse["transitivity"], 3))
            0.006
        """
        return pd.Series(self._estimates.std_err, self._index(), name="std_err")

    def cov_params(self) -> pd.DataFrame:
        """The joint covariance of the estimates, with a row and a column for each term.

        Examples:
            >>> from subgraphdsl import NoisyNetworkModel, simulate
            >>> truth = simulate.graph_with_counts(60, edges=240, triangles=200, seed=0)
            >>> replicates = simulate.noisy_replicates(truth, 0.02, 0.2, n=4, seed=0)
            >>> results = NoisyNetworkModel("edge + transitivity", replicates).fit()
            >>> results.cov_params().round(6)
                              edge  transitivity
            edge          0.000005      0.000006
            transitivity  0.000006      0.000036
        """
        return pd.DataFrame(self._estimates.covariance.copy(), self._index(), self._index())

    @with_pointers({"alpha": habits.LEVEL}, positional=habits.LEVEL)
    def conf_int(self, *, level: float = 0.95, simultaneous: bool = False) -> pd.DataFrame:
        """Confidence intervals, as the columns `lower` and `upper`.

        Args:
            level: The probability that an interval covers the true value.
            simultaneous: Widen the intervals until `level` is the probability that all of them
                cover at once. Use it before you pick the striking rows out of a census.

        Examples:
            >>> from subgraphdsl import NoisyNetworkModel, simulate
            >>> truth = simulate.graph_with_counts(60, edges=240, triangles=200, seed=0)
            >>> replicates = simulate.noisy_replicates(truth, 0.02, 0.2, n=4, seed=0)
            >>> results = NoisyNetworkModel("edge + transitivity", replicates).fit()
            >>> results.conf_int(level=0.9).round(3)
                          lower  upper
            edge          0.135  0.143
            transitivity  0.253  0.273
        """
        return self.to_frame(level=level, simultaneous=simultaneous)[["lower", "upper"]].copy()

    def to_frame(self, *, level: float = 0.95, simultaneous: bool = False) -> pd.DataFrame:
        """The columns `estimate`, `std_err`, `lower` and `upper`, in full precision.

        The options are those of `conf_int`.

        Examples:
            >>> from subgraphdsl import NoisyNetworkModel, simulate
            >>> truth = simulate.graph_with_counts(60, edges=240, triangles=200, seed=0)
            >>> replicates = simulate.noisy_replicates(truth, 0.02, 0.2, n=4, seed=0)
            >>> results = NoisyNetworkModel("edge + transitivity", replicates).fit()
            >>> results.to_frame().round(3)
                          estimate  std_err  lower  upper
            edge             0.139    0.002  0.135  0.143
            transitivity     0.263    0.006  0.251  0.275
        """
        table = self._estimates.table(arguments.level(level), simultaneous)
        return pd.DataFrame(table, self._index(), INTERVAL)

    @property
    def error_rates(self) -> pd.DataFrame:
        """The error rates, each with its standard error and its 95% interval.

        `alpha` is the probability of seeing a false edge, and `beta` that of missing a true one.
        A rate that varies has several rows, such as `beta[replicate=2]`. The column `known` says
        whether a rate was stated, and not estimated.

        Examples:
            >>> from subgraphdsl import NoisyNetworkModel, simulate
            >>> truth = simulate.graph_with_counts(60, edges=240, triangles=200, seed=0)
            >>> replicates = simulate.noisy_replicates(truth, 0.02, 0.2, n=4, seed=0)
            >>> results = NoisyNetworkModel("edge + transitivity", replicates).fit()
            >>> results.error_rates.round(3)
                   estimate  std_err  lower  upper  known
            alpha     0.018    0.002  0.015  0.022  False
            beta      0.208    0.015  0.180  0.239  False
        """
        return self._error_rates(0.95)

    @property
    def observed(self) -> pd.DataFrame:
        """Each term's uncorrected value in each replicate. They are counted on first use.

        A value is NaN if the term uses the error rates, or is undefined in that replicate.

        Examples:
            >>> from subgraphdsl import NoisyNetworkModel, simulate
            >>> truth = simulate.graph_with_counts(60, edges=240, triangles=200, seed=0)
            >>> replicates = simulate.noisy_replicates(truth, 0.02, 0.2, n=4, seed=0)
            >>> results = NoisyNetworkModel("edge + transitivity", replicates).fit()
            >>> results.observed.round(3)
                          replicate 1  replicate 2  replicate 3  replicate 4
            edge                0.120        0.128        0.127        0.127
            transitivity        0.188        0.197        0.200        0.199
        """
        names = list(self.model.networks.names)
        return pd.DataFrame(self._analysis.observed.copy(), self._index(), names)

    @property
    def diagnostics(self) -> pd.DataFrame:
        """Tests of the noise model, with the columns `statistic`, `df` and `p_value`.

        A small p-value means that the data do not follow the model: `check()` says what to do.
        A test that the data cannot support has no row.

        - `equal_rates` asks whether the replicates hold about equally many edges.
        - `mixture_fit` asks whether pairs were seen as often as the model expects.
        - `motif_rates` asks whether the pairs in your motifs are as easy to see as the rest.

        Examples:
            >>> from subgraphdsl import NoisyNetworkModel, simulate
            >>> truth = simulate.graph_with_counts(60, edges=240, triangles=200, seed=0)
            >>> replicates = simulate.noisy_replicates(truth, 0.02, 0.2, n=4, seed=0)
            >>> results = NoisyNetworkModel("edge + transitivity", replicates).fit()
            >>> results.diagnostics.round(2)
                         statistic  df  p_value
            equal_rates       2.09   3     0.55
            mixture_fit       1.65   1     0.20
            motif_rates       2.83   1     0.09
        """
        return diagnostics_table(self._analysis.diagnostics)

    @property
    def llf(self) -> float:
        """The log-likelihood: the log-probability of the replicates under the fitted noise model.

        It does not depend on the formula. To compare noise models, use `aic` or `bic`.
        """
        return self._analysis.noise.llf

    @property
    def aic(self) -> float:
        """Akaike's criterion. Of two noise models for the same data, prefer the lower.

        Examples:
            These replicates all miss edges at one rate, so a rate for each is no improvement.

            >>> from subgraphdsl import NoisyNetworkModel, simulate
            >>> truth = simulate.graph_with_counts(60, edges=240, triangles=200, seed=0)
            >>> replicates = simulate.noisy_replicates(truth, 0.02, 0.2, n=4, seed=0)
            >>> equal = NoisyNetworkModel("edge", replicates).fit()
            >>> varying = NoisyNetworkModel("edge", replicates, beta="~ replicate").fit()
            >>> round(equal.aic), round(varying.aic)
            (3462, 3467)
        """
        return criteria(self._analysis)[0]

    @property
    def bic(self) -> float:
        """Schwarz's criterion, with each measured pair as one observation.

        Use it like `aic`. It asks for more evidence before it prefers a model with more rates.
        """
        return criteria(self._analysis)[1]

    def edge_probabilities(self) -> pd.DataFrame:
        """The probability that each pair that was seen is a true edge, likeliest first.

        Do not count motifs on these probabilities, as the counts would be biased. Put the motifs
        in the formula instead.

        Returns:
            A row for each pair. `seen` is the number of replicates that showed it as an edge, and
            `measured` the number that could have.

        Examples:
            >>> from subgraphdsl import NoisyNetworkModel, simulate
            >>> truth = simulate.graph_with_counts(60, edges=240, triangles=200, seed=0)
            >>> replicates = simulate.noisy_replicates(truth, 0.02, 0.2, n=4, seed=0)
            >>> results = NoisyNetworkModel("edge + transitivity", replicates).fit()
            >>> results.edge_probabilities().iloc[[0, -1]].round(3)
                 source  target  seen  measured  probability
            0         0       1     4         4        1.000
            352      52      56     1         4        0.063
        """
        return edge_table(self._analysis.noise, self.model.networks)

    def by_node(self, formula: str | Iterable[str], *, errors: bool = True) -> NodeResults:
        """Corrected values for each node, from the error rates of this fit.

        Args:
            formula: Terms joined by "+". `degree` and `count(M)` are unbiased: the latter counts
                the copies of a motif in which the node plays the first-named part. `orbits(k)`
                does so for each part in each graph on k nodes. `local_clustering`, and those of the
                model's `functions` that return a value for each node, are extrapolated.
            errors: False skips the standard errors, which cost 100 times as much or more.

        Examples:
            >>> from subgraphdsl import NoisyNetworkModel, simulate
            >>> truth = simulate.graph_with_counts(60, edges=240, triangles=200, seed=0)
            >>> replicates = simulate.noisy_replicates(truth, 0.02, 0.2, n=4, seed=0)
            >>> results = NoisyNetworkModel("edge", replicates).fit()
            >>> list(results.by_node("degree + count(triangle)").to_frame())
            ['node', 'term', 'observed', 'estimate', 'std_err', 'lower', 'upper']
        """
        terms = parse_node_terms(formula, self.model.formula)
        found = estimate_by_node(self._analysis, terms, bool(errors))
        warn_of(digest(found.notes))
        return NodeResults(found, facts_of(self._analysis))

    def check(self) -> Check[NoisyNetworkResults]:
        """Can these numbers be trusted? Fit in other ways, and say which to report.

        Real replicates seldom follow the noise model, so do this before you report a number. Print
        the result to read the verdict. Its `results` is the fit to report. It costs a few fits for
        each replicate.

        Examples:
            >>> from subgraphdsl import NoisyNetworkModel, simulate
            >>> truth = simulate.graph_with_counts(60, edges=240, triangles=200, seed=0)
            >>> replicates = simulate.noisy_replicates(truth, 0.02, 0.2, n=4, seed=0)
            >>> results = NoisyNetworkModel("edge + transitivity", replicates).fit()
            >>> check = results.check()
            >>> check.method, check.cov_type
            ('pooled', 'analytic')
        """
        return Check(self._analysis, lambda advised: NoisyNetworkResults(self.model, advised))

    def wald_test(self, hypotheses: str | Iterable[str]) -> WaldTest:
        """Test one equation about the true network, or several jointly.

        Args:
            hypotheses: An equation in the formula language, such as "triangle = edge^3", or a list
                of them. They may use the names that the fit's formula binds. Motifs that were not
                in the fit are counted now.

        Examples:
            >>> from subgraphdsl import NoisyNetworkModel, simulate
            >>> truth = simulate.graph_with_counts(60, edges=240, triangles=200, seed=0)
            >>> replicates = simulate.noisy_replicates(truth, 0.02, 0.2, n=4, seed=0)
            >>> results = NoisyNetworkModel("edge + transitivity", replicates).fit()
            >>> results.wald_test("transitivity = 0.3")
            Wald test of transitivity = 0.3
            chi-squared = 38.44, df = 1, p-value = 5.65e-10
        """
        formula = parse_hypotheses(hypotheses, self.model.formula)
        statistic, df, df_denom, differences, doubts = wald_statistic(self._analysis, formula)
        warn_of(doubt for doubt in doubts if doubt not in self.doubts)
        if (rejected := facts_of(self._analysis).rejected) and math.isinf(df_denom):
            doubts.append(
                f"The data reject the noise model ({', '.join(rejected)}), so the p-value may be "
                "too small."
            )
        return WaldTest(formula.labels, statistic, df, tuple(doubts), differences, df_denom)

    def __repr__(self) -> str:
        return f"<NoisyNetworkResults of {self.model.formula.text!r}: see .summary()>"

    if not TYPE_CHECKING:  # or a type checker would accept any name

        def __getattr__(self, name: str) -> object:
            if name in habits.OF_RESULTS:
                no_attribute(type(self).__name__, name, habits.OF_RESULTS[name])
            return object.__getattribute__(self, name)

    def _index(self) -> pd.Index:
        return pd.Index(self.model.formula.labels)

    def _error_rates(self, level: float) -> pd.DataFrame:
        rates = self._analysis.noise.rates
        frame = pd.DataFrame(self._analysis.rate_table(level), list(rates.names), INTERVAL)
        return frame.assign(known=rates.known)

    def _values(self, level: float, simultaneous: bool = False, observed: bool = True) -> FitValues:
        level = arguments.level(level)
        exact, jackknifed = self._analysis.noise.exact, self.cov_type == "jackknife"
        table = self.to_frame(level=level, simultaneous=simultaneous)
        ranges = self._estimates.ranges
        at_an_end = (table["lower"] == ranges.low) | (table["upper"] == ranges.high)
        return FitValues(
            facts=facts_of(self._analysis),
            terms=term_facts(self.model.formula),
            level=level,
            simultaneous=simultaneous,
            estimates=table,
            covariance=self.cov_params(),
            observed=self.observed if observed else pd.DataFrame(index=self._index()),
            error_rates=self._error_rates(level),
            diagnostics=self.diagnostics,
            rates=tuple(RateFacts(*parts) for parts in self._analysis.noise.rates.parts),
            exact=exact,
            cut=bool((at_an_end & (table["std_err"] > 0)).any()),
            statements=tuple(statements_on(self.model.formula, exact=exact, jackknifed=jackknifed)),
        )


def values_of(
    results: NoisyNetworkResults,
    level: float = 0.95,
    simultaneous: bool = False,
    observed: bool = False,
) -> FitValues:
    """What reports and plots show of a fit, for those that show several."""
    return results._values(level, simultaneous, observed)  # noqa: SLF001


def warn_about(results: NoisyNetworkResults, depth: int = 1) -> None:
    """Raise a fit's one warning, if it has doubts. Those from reading the data come first."""
    analysis = results._analysis  # noqa: SLF001
    warn_of(digest([*analysis.specification.networks.remarks, *analysis.notes]), depth + 1)
