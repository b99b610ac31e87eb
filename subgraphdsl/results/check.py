"""The answer to "can I trust this?"."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Generic, TypeVar

import pandas as pd

from subgraphdsl.estimation.analysis import Analysis
from subgraphdsl.estimation.examination import ANALYTIC, JACKKNIFE, POOLED, ROBUST, examine
from subgraphdsl.report import Summary, check_summary
from subgraphdsl.report.plots import plot_check
from subgraphdsl.report.values import CHECK_LEVEL, INTERVAL, CheckValues
from subgraphdsl.results.advice import advise
from subgraphdsl.results.facts import diagnostics_table, facts_of, term_facts
from subgraphdsl.results.presentation import Presentation
from subgraphdsl.results.verdict import LIMITS, advised_analysis, first_screen, further_doubts

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Results = TypeVar("Results", bound=Presentation)


class Check(Generic[Results]):
    """What to report of a fit, and the evidence, as `NoisyNetworkResults.check` returns them.

    Print it to read the verdict. What the replicates are too few for is NaN. A fit from an audit
    has no noise model to test, so its check only weighs whether each number is usable.

    Attributes:
        results: The fit to report. A term that no method gives a usable number for is NaN.
        reportable: Whether every term has a usable number. One that is impossible, or that cannot
            be told from 0 though it cannot be negative, is not usable.
        method: The method of that fit.
        cov_type: Its kind of covariance.
        advice: In paragraphs, why that method, why those errors, the caveats, and the verdict.
        notes: What could not be checked, and the doubts about the fit to report.

    Examples:
        The data are simulated.

        >>> from subgraphdsl import NoisyNetworkModel, simulate
        >>> truth = simulate.graph_with_counts(60, edges=240, triangles=200, seed=0)
        >>> replicates = simulate.noisy_replicates(truth, 0.02, 0.2, n=4, seed=0)
        >>> check = NoisyNetworkModel("count(triangle)", replicates).fit().check()
        >>> check.reportable, check.method, check.cov_type
        (True, 'pooled', 'analytic')
        >>> check.results.to_frame().round()
                         estimate  std_err  lower  upper
        count(triangle)     216.0     10.0  196.0  236.0
    """

    def __init__(self, analysis: Analysis, as_results: Callable[[Analysis], Results]) -> None:
        self._found = found = examine(analysis)
        advice = advise(found)
        self._advised = advised = advised_analysis(found, advice)
        self._verdict = headline, *caveats = first_screen(found, advice, advised)
        rejected = tuple(name for name, rejects in found.rejections.items() if rejects)
        self._facts = replace(
            facts_of(analysis), method=found.method, rejected=rejected, unanswered=()
        )
        self.results = as_results(advised)
        self.reportable = not advice.withheld
        self.method, self.cov_type = advice.method.name, advice.errors.name

        reasons = advice.method.reason.text, advice.errors.reason.text
        if len(advice.withheld) < len(found.formula.terms) and not analysis.noise.audit:
            options = f'method="{self.method}", cov_type="{self.cov_type}"'
            headline += f" The table is that of fit({options})."
        self.advice = (*reasons, *caveats, headline)
        self.notes = (*found.notes, *(note.text for note in further_doubts(advice, advised)))

    def to_frame(self) -> pd.DataFrame:
        """For each term, the `pooled` and `robust` estimates, and three figures for the fit's own.

        `std_err` is the error that the noise model gives, and `jackknife_std_err` the one from
        how the replicates differ. `one_fewer` is the mean estimate with a replicate left out.

        Examples:
            >>> from subgraphdsl import NoisyNetworkModel, simulate
            >>> truth = simulate.graph_with_counts(60, edges=240, triangles=200, seed=0)
            >>> replicates = simulate.noisy_replicates(truth, 0.02, 0.2, n=4, seed=0)
            >>> NoisyNetworkModel("count(triangle)", replicates).fit().check().to_frame().round()
                             pooled  robust  std_err  jackknife_std_err  one_fewer
            count(triangle)   216.0   223.0     10.0               13.0      221.0
        """
        found = self._found
        columns = {
            "pooled": found.values(POOLED),
            "robust": found.values(ROBUST),
            "std_err": found.std_err(found.method, ANALYTIC),
            "jackknife_std_err": found.std_err(found.method, JACKKNIFE),
            "one_fewer": found.one_fewer(),
        }
        return pd.DataFrame(columns, self._labels(), copy=True)

    @property
    def readings(self) -> pd.DataFrame:
        """Each term under other answers to the question of which sightings are true.

        `alpha_0` is the pooled estimate if none is false. The other columns are plain values, in
        the networks of the pairs `seen_once_or_more`, `seen_by_most` and `seen_by_all` of the
        replicates that measured them. They show how much that choice matters, and are no interval.

        Examples:
            >>> from subgraphdsl import NoisyNetworkModel, simulate
            >>> truth = simulate.graph_with_counts(60, edges=240, triangles=200, seed=0)
            >>> replicates = simulate.noisy_replicates(truth, 0.02, 0.2, n=4, seed=0)
            >>> NoisyNetworkModel("count(edge)", replicates).fit().check().readings.round()
                         alpha_0  seen_once_or_more  seen_by_most  seen_by_all
            count(edge)    361.0              353.0         203.0         92.0
        """
        return pd.DataFrame(self._found.readings, self._labels(), copy=True)

    @property
    def leave_one_out(self) -> pd.DataFrame:
        """Each term's estimate, in a row, without the replicate that names the column.

        A column that stands apart marks a replicate that is unlike the others.

        Examples:
            >>> from subgraphdsl import NoisyNetworkModel, simulate
            >>> truth = simulate.graph_with_counts(60, edges=240, triangles=200, seed=0)
            >>> replicates = simulate.noisy_replicates(truth, 0.02, 0.2, n=4, seed=0)
            >>> NoisyNetworkModel("count(edge)", replicates).fit().check().leave_one_out.round()
                         replicate 1  replicate 2  replicate 3  replicate 4
            count(edge)        249.0        254.0        255.0        249.0
        """
        names = list(self._advised.specification.networks.names)
        return pd.DataFrame(self._found.leave_one_out().T, self._labels(), names)

    @property
    def histogram(self) -> pd.DataFrame:
        """The `observed` and `expected` numbers of pairs, by the times that they were seen.

        If the noise model holds, the two columns are close.

        Examples:
            >>> from subgraphdsl import NoisyNetworkModel, simulate
            >>> truth = simulate.graph_with_counts(60, edges=240, triangles=200, seed=0)
            >>> replicates = simulate.noisy_replicates(truth, 0.02, 0.2, n=4, seed=0)
            >>> NoisyNetworkModel("edge", replicates).fit().check().histogram.round()
                        observed  expected
            times_seen
            0               1417    1417.0
            1                112     111.0
            2                 38      43.0
            3                111     102.0
            4                 92      97.0
        """
        observed, expected = self._found.usual.noise.histogram()
        index = pd.RangeIndex(len(observed), name="times_seen")
        return pd.DataFrame({"observed": observed, "expected": expected}, index, copy=True)

    def summary(self) -> Summary:
        """The verdict and the table to report, and then the evidence.

        Print it, or convert it with `.as_markdown()` and the like.

        Examples:
            >>> from subgraphdsl import NoisyNetworkModel, simulate
            >>> truth = simulate.graph_with_counts(60, edges=240, triangles=200, seed=0)
            >>> replicates = simulate.noisy_replicates(truth, 0.02, 0.2, n=4, seed=0)
            >>> NoisyNetworkModel("edge", replicates).fit().check().summary()
            Can these estimates be trusted?
            ...
            Report the table below. No test found a fault in what the correction assumes.
            ...
        """
        return check_summary(self._values())

    def plot(self, terms: str | Iterable[str] | None = None, **options: Any) -> Figure:
        """Plot the estimates, those without each replicate, and the histogram.

        An audited fit has only the first, and gives the plot of `results`.

        Args:
            terms: The labels of the terms to show, in order. By default, all.
            **options: `title` adds a heading.

        Examples:
            >>> from subgraphdsl import NoisyNetworkModel, simulate
            >>> truth = simulate.graph_with_counts(60, edges=240, triangles=200, seed=0)
            >>> replicates = simulate.noisy_replicates(truth, 0.02, 0.2, n=4, seed=0)
            >>> NoisyNetworkModel("edge", replicates).fit().check().plot().savefig("check.png")
        """
        if self._facts.audit:
            return self.results.plot(terms, **options)
        return plot_check(self._values(), terms, **options)

    def __repr__(self) -> str:
        return self.summary().as_text()

    def _repr_html_(self) -> str:
        return self.summary().as_html()

    def _labels(self) -> list[str]:
        return list(self._found.formula.labels)

    def _values(self) -> CheckValues:
        found = self._found
        advised = self._advised.estimates.table(CHECK_LEVEL)
        return CheckValues(
            facts=self._facts,
            terms=term_facts(found.formula),
            table=self.to_frame(),
            leave_one_out=self.leave_one_out,
            histogram=self.histogram,
            diagnostics=diagnostics_table(found.usual.diagnostics),
            advised=pd.DataFrame(advised, self._labels(), INTERVAL),
            advice=self.advice,
            method=self.method,
            cov_type=self.cov_type,
            notes=self.notes,
            verdict=self._verdict,
            reportable=self.reportable,
            readings=self.readings,
            limits=() if self._facts.audit else LIMITS,
        )
