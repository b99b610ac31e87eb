"""The differences between two networks that were measured independently."""

from __future__ import annotations

import math
import random
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from subgraphdsl.core import arguments
from subgraphdsl.core.arrays import Floats
from subgraphdsl.core.errors import DataError, FormulaError, SubgraphDSLError
from subgraphdsl.core.notes import Note, listing, warn_of
from subgraphdsl.estimation.intervals import critical_value, interval_table, two_sided_p
from subgraphdsl.language import Formula
from subgraphdsl.networks import Replicates
from subgraphdsl.report import Displayed, Summary, comparison_summary
from subgraphdsl.report.plots import plot_comparison
from subgraphdsl.report.values import ComparisonValues
from subgraphdsl.results import NoisyNetworkResults
from subgraphdsl.results.facts import term_facts
from subgraphdsl.results.fitted import values_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_COLUMNS = ["difference", "std_err", "lower", "upper", "p_value", "p_holm"]
NAMES = ("A", "B")


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Displayed):
    """The shared terms of two fits, side by side, as `compare` returns them.

    Attributes:
        a: The first fit.
        b: The second fit, which is subtracted.
        level: The confidence level of the intervals.
        notes: What the reader must know, with the doubts about each fit.
        names: What reports, plots and tables call the two networks.
    """

    a: NoisyNetworkResults
    b: NoisyNetworkResults
    level: float
    notes: tuple[str, ...]
    _labels: list[str]
    _table: Floats
    names: tuple[str, str] = NAMES
    _remarks: tuple[Note, ...] = ()

    def to_frame(self) -> pd.DataFrame:
        """A row for each shared term, with its `difference` (a - b) and the test of it.

        The other columns are `std_err`, `lower`, `upper`, `p_value` and `p_holm`. The last is the
        p-value after Holm's adjustment for testing every row. `compare` has an example.
        """
        return pd.DataFrame(self._table.copy(), self._labels, _COLUMNS)

    def summary(self) -> Summary:
        """A report to print, or to convert with `.as_latex()` and the like."""
        return comparison_summary(comparison_values(self))

    def plot(self, terms: str | Iterable[str] | None = None, **options: Any) -> Figure:
        """Plot each term in both networks, and its difference.

        Args:
            terms: The terms to show, in order. By default, all.
            **options: `shared`, `ax`, `figsize`, `labels`, `title` and `caution`, as for
                `NoisyNetworkResults.plot`.
        """
        return plot_comparison(comparison_values(self), terms, **options)


def comparison_values(comparison: Comparison) -> ComparisonValues:
    fits = dict(zip(comparison.names, (comparison.a, comparison.b), strict=True))
    return ComparisonValues(
        facts={name: values_of(fit).facts for name, fit in fits.items()},
        estimates={name: fit.to_frame(level=comparison.level) for name, fit in fits.items()},
        level=comparison.level,
        differences=comparison.to_frame(),
        notes=comparison.notes,
        terms=term_facts(comparison.a.model.formula),
        remarks=comparison._remarks,  # noqa: SLF001
    )


def check_names(names: Any) -> tuple[str, str]:
    given = (
        list(map(str, names)) if isinstance(names, Iterable) and not isinstance(names, str) else []
    )
    if len(given) != 2 or given[0] == given[1] or not all(map(str.strip, given)):
        raise SubgraphDSLError(
            f'{arguments.option("names")} takes two different names, such as "Control" and '
            f'"Treated", not {names!r}.'
        )
    return given[0], given[1]


def compare(
    a: NoisyNetworkResults,
    b: NoisyNetworkResults,
    *,
    level: float = 0.95,
    names: Sequence[str] = NAMES,
) -> Comparison:
    """Test each term that two independent fits share for a difference.

    This compares these two true networks, up to measurement error. It does not compare the
    populations that they come from. If replicates differ as wholes, as animals or days do, fit
    both with `cov_type="jackknife"`: the tests then use Welch's degrees of freedom.

    Args:
        a: The fit of the first network.
        b: The fit of the second, which is subtracted. Terms are matched by their labels.
        level: The confidence level of the intervals.
        names: What to call the two networks in reports, plots and tables.

    Raises:
        FormulaError: If no term is shared, or one name stands for two different things.
        DataError: If only one of the networks is directed, or bipartite.

    Examples:
        Two simulated networks have the same number of edges, but one has more triangles.

        >>> from subgraphdsl import NoisyNetworkModel, compare, simulate
        >>> def fit(triangles, seed):
        ...     truth = simulate.graph_with_counts(60, edges=240, triangles=triangles, seed=0)
        ...     replicates = simulate.noisy_replicates(truth, 0.02, 0.2, n=4, seed=seed)
        ...     return NoisyNetworkModel("edge + transitivity", replicates).fit()
        >>> comparison = compare(fit(200, seed=0), fit(120, seed=1), names=("Village", "Town"))
        >>> comparison.to_frame().round(3)
                      difference  std_err  lower  upper  p_value  p_holm
        edge               0.001    0.003 -0.005  0.007    0.817   0.817
        transitivity       0.077    0.008  0.062  0.093    0.000   0.000
    """
    level, names = arguments.level(level), check_names(names)
    for name, fit in (("a", a), ("b", b)):
        if not isinstance(fit, NoisyNetworkResults):
            raise SubgraphDSLError(
                f"compare takes two results of NoisyNetworkModel(...).fit(), but {name} has the "
                f"type {type(fit).__name__}."
            )
    labels = _shared_terms(a.model.formula, b.model.formula)
    difference = (a.params[labels] - b.params[labels]).to_numpy()
    std_err = np.hypot(a.bse[labels].to_numpy(), b.bse[labels].to_numpy())
    df = [_welch(a, b, label) for label in labels]
    t = difference / np.where(std_err > 0, std_err, np.nan)
    p_value = np.array([two_sided_p(*each) for each in zip(t, df, strict=True)])
    interval = interval_table(difference, std_err, np.array([critical_value(level, n) for n in df]))

    own = tuple(_notes(a, b, names, labels, std_err))
    warn_of(note.text for note in own if note.doubt)
    notes = [note.text for note in own]
    notes += [
        f"{side}: {doubt}" for side, fit in zip(names, (a, b), strict=True) for doubt in fit.doubts
    ]
    table = np.column_stack([interval, p_value, holm(p_value)])
    return Comparison(a, b, level, tuple(notes), labels, table, names, own)


def _welch(a: NoisyNetworkResults, b: NoisyNetworkResults, label: str) -> float:
    """The degrees of freedom of a sum of two variances v: (sum of v)^2 / sum of (v^2 / df)."""
    parts = [(fit.bse[label] ** 2, fit.df_resid) for fit in (a, b)]
    total = sum(variance for variance, _ in parts)
    if not total > 0:
        return math.inf
    inverse = sum((variance / total) ** 2 / df for variance, df in parts)
    return 1 / inverse if inverse else math.inf


def holm(p_values: Floats) -> Floats:
    """Holm's step-down adjustment, over the p-values that are not NaN."""
    n_tests = int(np.isfinite(p_values).sum())
    order = np.argsort(p_values)[:n_tests]
    adjusted = np.full(len(p_values), np.nan)
    adjusted[order] = np.maximum.accumulate(p_values[order] * np.arange(n_tests, 0, -1))
    return np.minimum(adjusted, 1)


def _shared_terms(a: Formula, b: Formula) -> list[str]:
    if a.directed != b.directed:
        raise DataError(
            "One network is directed and the other is not, so their terms mean different things. "
            f"Read both the same way: {arguments.option('symmetrize', 'or')} drops the directions."
        )
    if a.nodes.bipartite != b.nodes.bipartite:
        raise DataError(
            "One network is bipartite and the other is not, so their terms mean different things. "
            f"Read both with the same {arguments.option('bipartite=')}."
        )
    labels = [label for label in a.labels if label in b.labels]
    if not labels:
        raise FormulaError(
            f"The fits share no term: one has {listing(a.labels)}, and the other has "
            f"{listing(b.labels)}. Terms are matched by label, so fit both with the same formula."
        )
    in_a, in_b = ([formula.labels.index(label) for label in labels] for formula in (a, b))
    for label, i, j, x, y in zip(labels, in_a, in_b, _probe(a)[in_a], _probe(b)[in_b], strict=True):
        if a.terms[i].fingerprint == b.terms[j].fingerprint:
            continue
        spelled_alike = a.terms[i].definition == b.terms[j].definition
        if not (abs(x - y) <= 1e-9 * abs(x) or (np.isnan([x, y]).all() and spelled_alike)):
            raise FormulaError(
                f"{label} does not stand for the same thing in the two formulas, because a name "
                "is bound differently. Rename one, or fit both with the same formula."
            )
    return labels


def _probe(formula: Formula) -> Floats:
    """The terms at arbitrary inputs that depend on the motifs alone, to tell equal functions."""
    density = [random.Random(repr(motif.key)).random() for motif in formula.motifs]
    statistics = {x: random.Random(x.name + x.text).random() for x in formula.statistics}
    rates = {"alpha": 0.0731, "beta": 0.2113}
    return formula.evaluate(density, rates=rates, n_nodes=101, statistics=statistics).values


def _notes(
    a: NoisyNetworkResults,
    b: NoisyNetworkResults,
    names: Sequence[str],
    labels: list[str],
    std_err: Floats,
) -> Iterator[Note]:
    first, second = a.model.networks, b.model.networks
    if _overlap(first, second):
        yield Note(
            "The two fits have a replicate in common, so they are not independent, and the "
            "standard errors and p-values of the differences do not hold.",
            gist="The networks share a replicate, so the tests of their differences do not hold.",
        )
    if first.n_nodes != second.n_nodes:
        yield Note(
            f"The networks have {first.n_nodes:,} and {second.n_nodes:,} nodes. Counts tend to "
            "rise with the number of nodes, and densities to fall, so size alone can make a "
            "difference.",
            doubt=False,
            gist="The networks differ in size, which alone can make a difference.",
        )
    if a.method != b.method or (a.df_resid < math.inf) != (b.df_resid < math.inf):
        yield Note(
            f"{names[0]} is {a.method} with the {a.cov_type} covariance, and {names[1]} is "
            f"{b.method} with the {b.cov_type} one. Where the noise model fails, that alone can "
            "make a difference.",
            doubt=False,
        )
    if undefined := [label for label, x in zip(labels, std_err, strict=True) if np.isnan(x)]:
        yield Note(
            f"No test for {listing(undefined)}: it has no standard error in a fit.",
            gist=f"There is no test for {listing(undefined)}.",
            terms=tuple(undefined),
        )
    if exact := [label for label, x in zip(labels, std_err, strict=True) if x == 0]:
        yield Note(f"No test for {listing(exact)}: its standard error is 0 in both.", doubt=False)
    if alone := [x for fit in (a, b) for x in fit.model.formula.labels if x not in labels]:
        yield Note(f"Left out, as only one fit has them: {listing(alone)}.", doubt=False)


def _overlap(a: Replicates, b: Replicates) -> bool:
    return a.n_nodes == b.n_nodes and any(
        len(x) == len(y) > 0 and np.array_equal(x, y) for x in a.edge_keys for y in b.edge_keys
    )
