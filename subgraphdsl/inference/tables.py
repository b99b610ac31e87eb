"""The estimates of one fit, or of several side by side, as a table for a paper."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from subgraphdsl.core.errors import SubgraphDSLError
from subgraphdsl.inference.comparison import Comparison, comparison_values
from subgraphdsl.report.paper.contents import TableOptions
from subgraphdsl.report.paper.table import ResultsTable
from subgraphdsl.results import NoisyNetworkResults
from subgraphdsl.results.fitted import values_of


def table(
    fits: NoisyNetworkResults | Mapping[str, NoisyNetworkResults] | Comparison,
    *,
    terms: str | Iterable[str] | None = None,
    labels: Mapping[str, str] | Sequence[str] | None = None,
    caption: str | None = None,
    label: str | None = None,
    digits: int | Mapping[str, int] | None = None,
    uncertainty: str = "interval",
    level: float | None = None,
    simultaneous: bool = False,
    observed: bool = False,
    notes: bool = True,
) -> ResultsTable:
    """Make a short table of the estimates, ready for a paper.

    Rows get the names that a paper would use, such as "Triangle count". A note says how the
    numbers were made, and each doubt is one short footnote. Print the table, `save` it, or convert
    it with `as_latex` and the like. For the full report, use `results.summary()`.

    Args:
        fits: One fit, or a dict of fits by the names of their networks, to set side by side. A
            result of `compare` gives its two fits and their differences.
        terms: The terms to show, in order. By default, all.
        labels: Your own names for the rows: a dict by term, or a list with one for each row.
        caption: The caption. It is plain text, and is never read as LaTeX or HTML.
        label: The key by which a LaTeX or HTML document refers to the table, such as "tab:motifs".
        digits: The number of decimal places, or a dict of them by term. By default each row is
            rounded at the second significant digit of its standard error.
        uncertainty: "interval" shows confidence intervals, and "std_err" standard errors.
        level: The confidence level. By default 0.95, or that of the comparison.
        simultaneous: Show intervals that cover all of a fit's terms at once.
        observed: Also show the uncorrected mean of the replicates.
        notes: False leaves out the note and the footnotes, for you to write your own.

    Examples:
        These data are simulated.

        >>> from subgraphdsl import NoisyNetworkModel, simulate, table
        >>> fits = {}
        >>> for name, triangles in {"Village": 200, "Town": 120}.items():
        ...     truth = simulate.graph_with_counts(60, edges=240, triangles=triangles, seed=0)
        ...     replicates = simulate.noisy_replicates(truth, 0.02, 0.2, n=4, seed=0)
        ...     fits[name] = NoisyNetworkModel("count(triangle) + transitivity", replicates).fit()
        >>> table(fits, caption="Clustering in two simulated networks.")
        Clustering in two simulated networks.
        ==========================================================================
                                   Village                        Town
                         ---------------------------   ---------------------------
        Statistic        Estimate             95% CI   Estimate             95% CI
        --------------------------------------------------------------------------
        Triangle count      216.3     196.2 to 236.4      126.7     113.3 to 140.0
        Transitivity       0.2630   0.2512 to 0.2747     0.1821   0.1710 to 0.1932
        ==========================================================================
        Estimates are corrected for false and missing edges by the pooled estimator.
        Uncertainty is from the noise model. 60 nodes, 4 replicates.
        >>> table(fits, uncertainty="std_err", label="tab:clustering").save("clustering.tex")
    """
    options = TableOptions(terms, labels, caption, label, digits, uncertainty, observed, notes)
    comparison = fits if isinstance(fits, Comparison) else None
    if comparison and (simultaneous or level not in (None, comparison.level)):
        raise SubgraphDSLError(
            "A comparison's table has the intervals of the comparison, which are not simultaneous. "
            "Give level to compare, or give table a dict of the two fits."
        )
    if level is None:
        level = comparison.level if comparison else 0.95
    values = {
        name: values_of(fit, level, simultaneous, observed) for name, fit in _by_name(fits).items()
    }
    if comparison is None:
        return ResultsTable(values, options)
    return ResultsTable(
        values, options, comparison.to_frame(), comparison_values(comparison).remarks
    )


def _by_name(fits: Any) -> dict[str, NoisyNetworkResults]:
    if isinstance(fits, NoisyNetworkResults):
        return {"": fits}
    if isinstance(fits, Comparison):
        return dict(zip(fits.names, (fits.a, fits.b), strict=True))
    given = list(fits.values()) if isinstance(fits, Mapping) else []
    if not given or not all(isinstance(fit, NoisyNetworkResults) for fit in given):
        raise SubgraphDSLError(
            "table takes the results of NoisyNetworkModel(...).fit(), or a dict of them by name, "
            'as in table({"School 1": a, "School 2": b}). For the fit that a check advises, give '
            "check.results."
        )
    named = {str(name): fit for name, fit in fits.items() if str(name).strip()}
    if len(named) < len(fits):
        raise SubgraphDSLError(f"Each fit in a table needs a name of its own, not {list(fits)}.")
    return named
