"""Estimates over a grid of assumptions: the error rates, and the threshold of weighted data."""

from __future__ import annotations

import io
import math
from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import Executor
from itertools import product
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd

from subgraphdsl.core import arguments
from subgraphdsl.core.arguments import option
from subgraphdsl.core.errors import DataError, IdentifiabilityError, SubgraphDSLError
from subgraphdsl.core.kinds import Kind
from subgraphdsl.core.notes import Note, listing, warn_of
from subgraphdsl.core.progress import progress
from subgraphdsl.estimation import jackknife
from subgraphdsl.estimation.analysis import analyse
from subgraphdsl.estimation.options import FitOptions
from subgraphdsl.estimation.specification import Specification
from subgraphdsl.io import read_networks
from subgraphdsl.language import Formula
from subgraphdsl.model import specify
from subgraphdsl.motif import Motif
from subgraphdsl.networks import Replicates
from subgraphdsl.noise import check_rate, check_rates
from subgraphdsl.report import Displayed, Summary, sensitivity_summary
from subgraphdsl.report.plots import plot_sensitivity
from subgraphdsl.report.values import INTERVAL, SensitivityValues, Setting
from subgraphdsl.results.facts import term_facts

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Sensitivity(Displayed):
    """A fit under each set of assumptions, as `sensitivity` returns them.

    Attributes:
        level: The confidence level of the intervals.
        notes: What the reader must know, and under which assumptions.
        doubts: Those of the notes that put a number in doubt.
    """

    def __init__(self, values: SensitivityValues) -> None:
        self.level, self.notes, self.doubts = values.level, values.notes, values.doubts
        self._values = values

    def to_frame(self) -> pd.DataFrame:
        """A row for each fit and term, with `estimate`, `std_err`, `lower` and `upper`.

        The columns `alpha`, `beta` and `term` say which row is which, after `threshold` if any
        were tried. A rate that was not given is its estimate in that fit, or NaN if it has a
        formula. `sensitivity` has an example.
        """
        return self._values.table.copy()

    def summary(self) -> Summary:
        """A report to print, or to convert with `.as_latex()` and the like."""
        return sensitivity_summary(self._values)

    def plot(self, terms: str | Iterable[str] | None = None, **options: Any) -> Figure:
        """Plot each term against a rate or the threshold, with a curve for each other assumption.

        Args:
            terms: The terms to show, in order. By default, all.
            **options: `x` is the horizontal axis: "threshold", "alpha" or "beta". By default it is
                the threshold, if several were tried, and otherwise the rate with more values.
                `figsize`, `labels`, `title` and `caution` are as for `NoisyNetworkResults.plot`.
                `ax` holds one Axes for each term.
        """
        return plot_sensitivity(self._values, terms, **options)

    def __repr__(self) -> str:
        where = "each threshold" if "threshold" in self._values.table else "assumed error rates"
        heading = f"Estimates and {100 * self.level:g}% intervals at {where}"
        table = self.to_frame().to_string(index=False, float_format="{:.5g}".format)
        return "\n".join([heading, table, *(f"Note: {note}" for note in self.notes)])


class _Assumption(NamedTuple):
    threshold: float | None
    alpha: float | str | None
    beta: float | str | None

    @property
    def assumed(self) -> dict[str, float]:
        return {name: x for name, x in zip(self._fields, self, strict=True) if isinstance(x, float)}


def sensitivity(
    formula: str | Motif | Iterable[str | Motif] | Formula,
    network: Any,
    *,
    alpha: float | Iterable[float] | str | None = None,
    beta: float | Iterable[float] | str | None = None,
    threshold: float | Iterable[float] | None = None,
    level: float = 0.95,
    directed: bool | None = None,
    covariates: Mapping[str, Any] | None = None,
    functions: Mapping[str, Any] | None = None,
    method: str = FitOptions.method,
    cov_type: str = FitOptions.cov_type,
    engine: str = FitOptions.engine,
    executor: Executor | None = None,
    max_memory: float = FitOptions.max_memory,
    max_work: float = FitOptions.max_work,
    **reading: Any,
) -> Sensitivity:
    """See how the estimates depend on assumed error rates, or on the threshold of weighted data.

    It fits `formula` at every combination of the values given for `alpha`, `beta` and `threshold`.
    Each interval takes the assumptions of its fit as true. With both rates given, one network will
    do. The options that are not listed here are those of `NoisyNetworkModel` and its `fit`.

    Args:
        formula: The terms to estimate.
        network: The replicates, in any form that `read_networks` takes.
        alpha: The false-positive rates to try. If it is left out, or is a formula, the rate is
            estimated in each fit.
        beta: The false-negative rates to try, in the same forms.
        threshold: The values to try, above which a weight is an edge.
        level: The confidence level of the intervals.
        **reading: Any more options of `read_networks`.

    Examples:
        One simulated measurement of a network with 200 triangles, which misses 20% of the edges:

        >>> from subgraphdsl import sensitivity, simulate
        >>> truth = simulate.graph_with_counts(60, edges=240, triangles=200, seed=0)
        >>> replicates = simulate.noisy_replicates(truth, 0.02, 0.2, n=1, seed=0)
        >>> grid = sensitivity("count(triangle)", replicates, alpha=0.02, beta=[0.1, 0.2, 0.3])
        >>> grid.to_frame().round(2)
           alpha  beta             term  estimate  std_err   lower   upper
        0   0.02   0.1  count(triangle)    113.61    14.72   84.77  142.46
        1   0.02   0.2  count(triangle)    163.15    26.30  111.61  214.70
        2   0.02   0.3  count(triangle)    246.24    46.19  155.70  336.77
    """
    level = arguments.level(level)
    grid = _grid(threshold, alpha, beta)
    if cov_type == "bootstrap":
        raise SubgraphDSLError(
            f'sensitivity takes "analytic" or "jackknife" for {arguments.option("cov_type")}.'
        )
    options = FitOptions(
        method=method,
        cov_type=cov_type,
        engine=engine,
        executor=executor,
        max_memory=max_memory,
        max_work=max_work,
    )
    tables: list[pd.DataFrame] = []
    of_fits: dict[Note, list[_Assumption]] = {}
    of_data: dict[Note, list[_Assumption]] = {}
    with progress(len(grid), "Fitting under each assumption") as advance:
        for point, networks in _with_networks(grid, network, {"directed": directed, **reading}):
            given = specify(
                formula, networks, point.alpha, point.beta, covariates, functions=functions
            )
            formula = given.formula
            table, doubts = _fit(given, point, options, level)
            tables.append(table)
            for doubt in doubts:
                of_fits.setdefault(Note(doubt), []).append(point)
            for remark in networks.remarks:
                of_data.setdefault(remark, []).append(point)
            advance(1)

    notes = [Note(f"{_where(at, grid)}: {note.text}") for note, at in of_fits.items()]
    notes += [
        note if len(at) == len(grid) else Note(f"{_where(at, grid)}: {note.text}", note.doubt)
        for note, at in of_data.items()
    ]
    doubts = [note.text for note in notes if note.doubt]
    warn_of(doubts)
    return Sensitivity(
        SensitivityValues(
            pd.concat(tables, ignore_index=True),
            level,
            notes=tuple(note.text for note in notes),
            doubts=tuple(doubts),
            setting=Setting(
                given.formula.text,
                networks.n_nodes,
                networks.directed,
                len(networks),
                method,
                cov_type,
                networks.bipartite,
            ),
            stated=tuple(name for name in grid[0].assumed if name != "threshold"),
            terms=term_facts(given.formula),
        )
    )


def _grid(threshold: Any, alpha: Any, beta: Any) -> list[_Assumption]:
    axes = _values("threshold", threshold), _values("alpha", alpha), _values("beta", beta)
    grid = [_Assumption(*values) for values in product(*axes)]
    if not grid[0].assumed:
        raise SubgraphDSLError(
            f"There is nothing to vary. Give the values to try for {option('alpha')}, "
            f"{option('beta')} or {option('threshold')}, as in alpha=[0, 0.05] or "
            "threshold=[1, 5, 20]."
        )
    for point in grid:
        check_rates(point.assumed.get("alpha"), point.assumed.get("beta"))
    return grid


def _values(name: str, given: Any) -> list[Any]:
    if given is None or (name != "threshold" and isinstance(given, str) and "~" in given):
        return [given]
    if isinstance(given, np.ndarray):
        given = given.tolist()
    is_list = isinstance(given, Iterable) and not isinstance(given, str | bytes | Mapping)
    check = _check_threshold if name == "threshold" else check_rate
    values = [check(name, value) for value in (given if is_list else [given])]
    if not values:
        raise SubgraphDSLError(f"{name} is empty. Give the values to try, as {name}=[0, 0.05].")
    return list(dict.fromkeys(values))


def _check_threshold(name: str, value: Any) -> float:
    if not arguments.is_number(value) or not math.isfinite(value):
        raise SubgraphDSLError(f"{option(name)} takes finite numbers, not {value!r}.")
    return float(value)


def _with_networks(
    grid: list[_Assumption], data: Any, reading: dict[str, Any]
) -> Iterator[tuple[_Assumption, Replicates]]:
    """Each point with the data as read at its threshold."""
    thresholds = list(dict.fromkeys(point.threshold for point in grid))
    if thresholds != [None]:
        data = list(data) if isinstance(data, Iterator) and not hasattr(data, "read") else data
        _require_weights(data, several=len(thresholds) > 1)
    for threshold in thresholds:
        networks = read_networks(data, threshold=threshold, **reading)
        yield from ((point, networks) for point in grid if point.threshold == threshold)


def _require_weights(data: Any, *, several: bool) -> None:
    items = list(data.values()) if isinstance(data, Mapping) else data
    for item in items if isinstance(items, list | tuple) else [items]:
        if isinstance(item, Replicates):
            raise DataError(
                "Replicates hold edges and no weights, so there is no threshold to vary. Give "
                "sensitivity the weighted files or matrices, with any options of read_networks."
            )
        is_stream = isinstance(item, io.IOBase) or (isinstance(item, str) and item == "-")
        if is_stream and several:
            raise DataError(
                "The data are read again for each threshold, which standard input or an open file "
                "does not allow. Save them, and give the path."
            )


def _fit(
    given: Specification, point: _Assumption, options: FitOptions, level: float
) -> tuple[pd.DataFrame, list[str]]:
    """The rows for one point, and the doubts about them. A fit that fails gives NaN."""
    labels = given.formula.labels
    values, rates = np.full((len(labels), len(INTERVAL)), np.nan), {}
    if options.cov_type == "jackknife":  # too few replicates are no fault of this point
        jackknife.require_replicates(given, options.method)
    try:
        fit = analyse(given, options)
    except IdentifiabilityError as error:
        doubts = [f"There is no estimate. {error}"]
    except DataError as error:
        if error.kind is not Kind.IMPOSSIBLE_RATES:
            raise
        doubts = ["The replicates disagree, which is impossible, so there is no estimate."]
    else:
        values, rates = fit.estimates.table(level), dict(fit.densities.inputs.rates)
        doubts = [note.gist or note.text for note in fit.notes if note.doubt]
    columns: dict[str, Any] = {} if point.threshold is None else {"threshold": point.threshold}
    columns |= {name: rates.get(name, np.nan) for name in ("alpha", "beta")} | point.assumed
    columns |= {"term": labels, **dict(zip(INTERVAL, values.T, strict=True))}
    return pd.DataFrame(columns), list(dict.fromkeys(doubts))


def _where(points: list[_Assumption], grid: list[_Assumption]) -> str:
    names = list(grid[0].assumed)
    if len(points) == len(grid) > 1:
        return "At every threshold" if "threshold" in names else "At all the rates"

    def bracketed(items: list[str]) -> str:
        return items[0] if len(items) == 1 else f"({', '.join(items)})"

    places = [bracketed([f"{x:g}" for x in point.assumed.values()]) for point in points]
    return f"At {bracketed(names)} = {listing(places)}"
