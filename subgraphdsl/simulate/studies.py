"""How well a known network is recovered, over many simulated sets of replicates."""

from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from subgraphdsl.auditing.design import AuditDesign
from subgraphdsl.auditing.plan import checked_size
from subgraphdsl.core import arguments
from subgraphdsl.core.arguments import Seed, generator, whole_number
from subgraphdsl.core.arrays import Floats, Ints
from subgraphdsl.core.choices import LEVEL, STUDY_REPLICATES, STUDY_RUNS
from subgraphdsl.core.errors import IdentifiabilityError, LimitError, SubgraphDSLError
from subgraphdsl.core.notes import warn_of
from subgraphdsl.core.progress import progress
from subgraphdsl.counting import watched
from subgraphdsl.estimation.analysis import analyse
from subgraphdsl.estimation.copies import Copies
from subgraphdsl.estimation.jackknife import require_replicates
from subgraphdsl.estimation.options import FitOptions
from subgraphdsl.estimation.uncorrected import uncorrected_values
from subgraphdsl.language import Formula
from subgraphdsl.model import specify
from subgraphdsl.networks import Replicates
from subgraphdsl.networks.audited_pairs import NO_AUDIT, AuditedPairs
from subgraphdsl.networks.keys import find
from subgraphdsl.simulate.rates import TrueRate
from subgraphdsl.simulate.replicates import Measurement
from subgraphdsl.simulate.scoring import doubts, summarise
from subgraphdsl.simulate.truth import true_network

MAX_RUNS = 1_000_000
_MOST_TASKS = 256  # each carries the network to its worker


def study(
    formula: Any,
    network: Any,
    *,
    alpha: Any,
    beta: Any,
    n_replicates: int = STUDY_REPLICATES,
    absent: float = 0.0,
    measured: Any = None,
    known: str | Iterable[str] = (),
    alpha_formula: str | None = None,
    beta_formula: str | None = None,
    covariates: Mapping[str, Any] | None = None,
    audit: int | None = None,
    functions: Mapping[str, Any] | None = None,
    method: str = FitOptions.method,
    runs: int = STUDY_RUNS,
    level: float = LEVEL,
    seed: Seed = None,
    executor: Executor | None = None,
    directed: bool | None = None,
    cov_type: str = FitOptions.cov_type,
    n_boot: int = FitOptions.n_boot,
    engine: str = FitOptions.engine,
    max_memory: float = FitOptions.max_memory,
    max_work: float = FitOptions.max_work,
) -> pd.DataFrame:
    """Add noise to `network` and fit `formula`, `runs` times, and compare the fits with the truth.

    Args:
        formula: As for `NoisyNetworkModel`.
        network: The true network, in any form that `read_networks` takes or returns.
        alpha: The true false-positive rate: a number, or a matrix with one for each pair, or a
            list with one of those for each replicate.
        beta: The true false-negative rate, in the same forms.
        n_replicates: The number of replicates in each run.
        absent: The probability that a node is absent from a replicate, drawn afresh in each run.
        measured: What each replicate measures, as for `noisy_replicates`.
        known: The rates that each fit is told: "alpha", "beta", both or neither.
        alpha_formula: How each fit lets alpha vary, such as "~ replicate". By default it does
            not, whatever the truth.
        beta_formula: The same for beta.
        covariates: For those formulas, as for `NoisyNetworkModel`.
        audit: Fit with a simulated audit of this many pairs, and with no model of the noise.
            Each run plans its own, and takes the verdicts from `network`.
        functions: Your own terms, as for `NoisyNetworkModel`.
        method: The estimator. This, `cov_type`, `n_boot`, `engine`, `max_memory` and `max_work`
            are as for `NoisyNetworkModel.fit`.
        runs: The number of simulated data sets.
        level: The confidence level of the intervals.
        seed: It alone decides the data sets, whatever the formula, method or executor.
        executor: Any `concurrent.futures.Executor`, to spread the runs over.
        directed: As for `read_networks`.

    Returns:
        A row for each term. `truth` is its value in `network`. `bias` and `mae` are the mean error
        and the mean absolute error of its estimate, `coverage` is the share of its intervals that
        hold the truth, and `length` is their mean length. `naive_bias` is the bias of its
        uncorrected value in one replicate, averaged over the replicates if they differ. `failed`
        counts the runs that gave it no interval: they are left out of `bias`, `mae`, `coverage`
        and `length`, with a warning.

    Examples:
        >>> from subgraphdsl import simulate
        >>> truth = simulate.graph_with_counts(60, edges=300, triangles=250, seed=0)
        >>> table = simulate.study("count(triangle)", truth, alpha=0.02, beta=0.2, runs=20, seed=0)
        >>> table[["truth", "bias", "naive_bias", "coverage"]].round(1)
                         truth  bias  naive_bias  coverage
        term
        count(triangle)  250.0  -0.4       -86.1       1.0
    """
    runs = whole_number("runs", runs, least=1)
    if runs > MAX_RUNS:
        raise LimitError(f"{runs:,} runs are over the limit of {MAX_RUNS:,}. Lower runs.")
    arguments.executor(executor)
    n_replicates = whole_number("n_replicates", n_replicates, least=1)
    told = _known(known)
    if audit is None:
        _require_replicates(told, n_replicates)
    else:
        audit = checked_size("audit", audit)
    seeds = generator(seed).integers(2**63, size=runs)
    truth = true_network(network, directed)
    measurement = Measurement.plan(truth, alpha, beta, n_replicates, absent, measured)
    _refuse_if_uninformative(measurement)
    noise_model = {
        "alpha": _given_to_fits("alpha", measurement.alpha, told, alpha_formula),
        "beta": _given_to_fits("beta", measurement.beta, told, beta_formula),
        "covariates": covariates,
    }
    options = FitOptions(
        method=method,
        cov_type=cov_type,
        n_boot=n_boot,
        engine=engine,
        max_memory=max_memory,
        max_work=max_work,
    )
    # What no data could make right is an error now, and not a failure in every run.
    planned = specify(
        formula,
        measurement.blank,
        **noise_model,
        audit=None if audit is None else NO_AUDIT,
        functions=functions,
    )
    planned.method(options)
    if cov_type == "jackknife":
        require_replicates(planned, method)
    level = arguments.level(level)
    design = _Design(planned.formula, measurement, noise_model, audit, level, options)
    rates = {"alpha": measurement.alpha.single, "beta": measurement.beta.single}
    true_values = uncorrected_values(design.formula, truth, options, rates)[:, 0]
    done = _run_all(design, seeds, executor)

    values = np.array([run.values for run in done])
    table = summarise(true_values, *values.transpose(1, 0, 2))
    table.index = pd.Index(design.formula.labels, name="term")
    refusals = [run.refusal for run in done if run.refusal]
    warn_of([*truth.doubts, *doubts(table, refusals, values[:, -1], design.formula)])
    return table


def _known(known: str | Iterable[str]) -> set[str]:
    # A mapping's values would be ignored, so it is refused like any other wrong name.
    is_list = isinstance(known, Iterable) and not isinstance(known, str | Mapping)
    names: list[Any] = list(known) if is_list else [known]
    if not all(isinstance(name, str) and name in ("alpha", "beta") for name in names):
        raise SubgraphDSLError(
            'known names the rates that the fits are told: "alpha", "beta", ("alpha", "beta") '
            f"or (), not {known!r}."
        )
    return set(names)


def _require_replicates(told: set[str], n_replicates: int) -> None:
    if n_replicates < (needed := 3 - len(told)):
        raise IdentifiabilityError(
            f"With known={tuple(sorted(told))!r}, a fit needs at least {needed} replicates, not "
            f"{n_replicates}. Raise n_replicates, or name more rates in known: two replicates do "
            'with one known rate, and one does with known=("alpha", "beta").'
        )


def _refuse_if_uninformative(measurement: Measurement) -> None:
    """Single pairs may be past hope, as edges that are hardly ever seen are; no replicate may."""
    for alpha, beta in zip(
        measurement.alpha.probabilities, measurement.beta.probabilities, strict=True
    ):
        if isinstance(total := alpha + beta, float) and total >= 1:
            raise SubgraphDSLError(
                f"alpha + beta must be under 1, not {total:g}. At 1 the replicates say nothing of "
                "the network, and above it they describe its complement. Lower one of them."
            )


def _given_to_fits(name: str, rate: TrueRate, told: set[str], formula: Any) -> Any:
    """What `NoisyNetworkModel` would be given for this rate."""
    formula_option = arguments.option(f"{name}_formula")
    if not isinstance(formula, str | None):
        raise SubgraphDSLError(
            f'{formula_option} must be a formula, such as "~ replicate", not {formula!r}. To tell '
            f"the fits the true {name}, name it in {arguments.option('known')}."
        )
    if name not in told:
        return formula
    if formula is not None:
        raise SubgraphDSLError(
            f"{name} cannot be both known and fitted. Take it out of "
            f"{arguments.option('known')}, or leave out {formula_option}."
        )
    if rate.by_pair:
        raise SubgraphDSLError(
            f"A fit cannot be told a rate for each pair. Take {name} out of "
            f"{arguments.option('known')}, and say how it varies with {formula_option}."
        )
    return list(rate.probabilities) if rate.by_replicate else rate.single


class _Run(NamedTuple):
    values: Floats
    """Rows of estimates, lower limits, upper limits and uncorrected values: (4, terms)."""
    refusal: str | None


@dataclass(frozen=True)
class _Design:
    """All that a run needs but its seed. The formula is parsed once, and its plan is cached."""

    formula: Formula
    measurement: Measurement
    noise_model: dict[str, Any]
    """`alpha`, `beta` and `covariates`, as a model takes them."""
    n_audited: int | None
    level: float
    options: FitOptions

    def run(self, seed: int) -> _Run:
        rng = np.random.default_rng(seed)
        replicates = self.measurement.draw(rng)
        values = np.full((4, len(self.formula.terms)), np.nan)
        # Where the replicates share one distribution, counting more would not change the bias.
        counted = replicates if self.measurement.replicates_differ else replicates[:1]
        values[3] = uncorrected_values(self.formula, counted, self.options).mean(axis=1)
        try:
            audit = self._audit(replicates, rng)
            specification = specify(self.formula, replicates, **self.noise_model, audit=audit)
            fit = analyse(specification, replace(self.options, seed=rng))
        except IdentifiabilityError as error:  # any other error is the study's, not the run's
            return _Run(values, str(error))
        estimate, _, lower, upper = fit.estimates.table(self.level).T
        values[:3] = estimate, lower, upper
        return _Run(values, None)

    def _audit(self, replicates: Replicates, rng: np.random.Generator) -> AuditedPairs | None:
        """A simulated audit, whose verdicts are the true network's."""
        if self.n_audited is None:
            return None
        copies = Copies.of(self.formula, replicates, self.options)
        drawn = AuditDesign.new(copies, self.n_audited, among_seen=False).draw(self.n_audited, rng)
        return replace(drawn, verdicts=find(self.measurement.edges, drawn.keys)[1].astype(float))


def _run_all(design: _Design, seeds: Ints, executor: Executor | None) -> list[_Run]:
    """The runs in the order of their seeds, whoever finishes first."""
    with progress(len(seeds), "Simulating") as advance:
        # The first is run here, so that a mistake in the options stops the study at once.
        done = _run_batch(design, seeds[:1])
        advance(1)
        rest = seeds[1:]
        size = 1 if executor is None else 1 + len(rest) // _MOST_TASKS
        batches = [rest[start : start + size] for start in range(0, len(rest), size)]
        if batches:
            run = partial(_run_batch, design)
            for batch in watched(
                executor, lambda: executor.map(run, batches) if executor else map(run, batches)
            ):
                done += batch
                advance(len(batch))
    return done


def _run_batch(design: _Design, seeds: Ints) -> list[_Run]:
    with progress(1, ""):  # never drawn: it keeps a worker's fits from drawing their own
        return [design.run(seed) for seed in seeds.tolist()]
