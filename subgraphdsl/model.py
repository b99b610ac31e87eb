"""The model: a formula, the replicates, and what is known of the error rates."""

from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import Executor
from typing import Any

from subgraphdsl.core import arguments
from subgraphdsl.core.errors import SubgraphDSLError
from subgraphdsl.core.habits import with_pointers
from subgraphdsl.core.limits import within_memory
from subgraphdsl.core.notes import Note, listing
from subgraphdsl.estimation.analysis import analyse
from subgraphdsl.estimation.factors import bind_rates
from subgraphdsl.estimation.options import FitOptions
from subgraphdsl.estimation.schema import formula_for
from subgraphdsl.estimation.specification import Specification
from subgraphdsl.io import read_as_given, read_covariate
from subgraphdsl.io.audits import read_audit
from subgraphdsl.language import Formula, parse_rate_formula
from subgraphdsl.motif import Motif
from subgraphdsl.networks import Replicates
from subgraphdsl.noise.audit.notes import as_audited
from subgraphdsl.results import NoisyNetworkResults, habits
from subgraphdsl.results.fitted import warn_about

__all__ = ["NoisyNetworkModel"]

Rate = float | Sequence[float] | Mapping[str, float] | str | None


class NoisyNetworkModel(metaclass=habits.ModelHabits):
    """Subgraph densities of one true network, which each replicate measures with error.

    Args:
        formula: The terms to estimate, such as "edge + count(triangle) + transitivity", or a list
            of terms and `Motif` objects.
        networks: Whatever `read_networks` takes or, if its options are needed, returns.
        alpha: The probability that a replicate shows a true non-edge as an edge. State it as a
            number, or as one for each replicate. None estimates it, and a formula such as
            "~ replicate + same(class)" estimates how it varies.
        beta: The probability that a replicate misses a true edge, in the same forms.
        directed: By default as the networks say, and otherwise False.
        covariates: By name, what those formulas can use: a value for each replicate, or a matrix
            with a value for each pair, or a file of either.
        audit: The verdicts on a random sample of pairs from `plan_audit`, as a file or a
            DataFrame. The fit then assumes nothing about the noise, and one replicate is enough.
        functions: By name, your own functions of a network, for the formula and `by_node` to use.
            Each takes a networkx graph. `(f, "igraph")` takes an igraph one, and `(f, "matrix")`
            a SciPy sparse array.

    Raises:
        FormulaError: If the formula cannot be read, or does not fit the kind of network.
        DataError: If the networks cannot be read, or have fewer nodes than a motif.
        IdentifiabilityError: With too few replicates: one unknown rate needs two, and two
            unknown rates need three.

    Examples:
        >>> from subgraphdsl import NoisyNetworkModel, simulate
        >>> truth = simulate.graph_with_counts(60, edges=300, triangles=250, seed=0)
        >>> replicates = simulate.noisy_replicates(truth, alpha=0.02, beta=0.2, n=3, seed=0)
        >>> model = NoisyNetworkModel("count(triangle) + transitivity", replicates)
        >>> lower, upper = model.fit().conf_int().loc["count(triangle)"]
        >>> lower < 250 < upper
        True
    """

    @with_pointers(habits.MODEL_ARGUMENTS)
    def __init__(
        self,
        formula: str | Motif | Iterable[str | Motif] | Formula,
        networks: Any,
        *,
        alpha: Rate = None,
        beta: Rate = None,
        directed: bool | None = None,
        covariates: Mapping[str, Any] | None = None,
        audit: Any = None,
        functions: Mapping[str, Any] | None = None,
    ) -> None:
        self._specification = specify(
            formula, read_as_given(networks, directed), alpha, beta, covariates, audit, functions
        )

    @property
    def formula(self) -> Formula:
        """The parsed formula. `str` gives its text."""
        return self._specification.formula

    @property
    def networks(self) -> Replicates:
        """The aligned replicates."""
        return self._specification.networks

    @property
    def alpha(self) -> Rate:
        """The stated false-positive rate, or its formula, or None if one value is estimated."""
        return self._specification.stated.given[0]

    @property
    def beta(self) -> Rate:
        """The stated false-negative rate, or its formula, or None if one value is estimated."""
        return self._specification.stated.given[1]

    @within_memory("fitting")
    def fit(
        self,
        *,
        method: str = FitOptions.method,
        cov_type: str = FitOptions.cov_type,
        n_boot: int = FitOptions.n_boot,
        seed: arguments.Seed = None,
        engine: str = FitOptions.engine,
        executor: Executor | None = None,
        max_memory: float = FitOptions.max_memory,
        max_work: float = FitOptions.max_work,
    ) -> NoisyNetworkResults:
        """Estimate the unknown rates and the terms, with their joint covariance.

        The notes that put a number in doubt are summed up in one `NoisyNetworkWarning`.

        Args:
            method: "pooled" uses every replicate, in any order. "robust" does too, and withstands
                rates that vary from pair to pair. "moments" is the estimator of Chang, Kolaczyk
                and Yao, which uses the first one, two or three.
            cov_type: "analytic" follows from the noise model. "jackknife" follows from how the
                replicates differ, and needs one more. "bootstrap" is the paper's, for "moments".
            n_boot: The number of bootstrap draws.
            seed: Fixes the draws of the bootstrap, and of terms that are extrapolated or rewired.
            engine: "dense", "sparse" or "compiled" forces a way of counting. The results agree.
            executor: A `concurrent.futures.Executor` to spread the counting over.
            max_memory: Refuse a fit that is estimated to need more gigabytes than this.
            max_work: Refuse a fit that is estimated to need more arithmetic operations than this.

        Raises:
            IdentifiabilityError: If the replicates do not determine an unknown rate, or are too
                few for the jackknife.
            DataError: If the stated rates make the data impossible, or a motif has no possible
                copy.
            LimitError: If the fit is past `max_memory` or `max_work`.

        Examples:
            >>> from subgraphdsl import NoisyNetworkModel, simulate
            >>> truth = simulate.graph_with_counts(60, edges=300, triangles=250, seed=0)
            >>> replicates = simulate.noisy_replicates(truth, alpha=0.02, beta=0.2, n=3, seed=0)
            >>> results = NoisyNetworkModel("count(edge)", replicates).fit(method="robust")
            >>> results.to_frame().round()
                         estimate  std_err  lower  upper
            count(edge)     314.0     10.0  294.0  334.0
        """
        options = FitOptions(
            method=method,
            cov_type=cov_type,
            n_boot=n_boot,
            seed=seed,
            engine=engine,
            executor=executor,
            max_memory=max_memory,
            max_work=max_work,
        )
        results = NoisyNetworkResults(self, analyse(self._specification, options))
        warn_about(results, depth=2)
        return results

    def __repr__(self) -> str:
        return (
            f"NoisyNetworkModel({self.formula.text!r}, {self.networks!r}, "
            f"alpha={self.alpha!r}, beta={self.beta!r})"
        )


@within_memory("setting up the model")
def specify(
    formula: Any,
    networks: Replicates,
    alpha: Any,
    beta: Any,
    covariates: Mapping[str, Any] | None,
    audit: Any = None,
    functions: Mapping[str, Any] | None = None,
) -> Specification:
    """Check a model's arguments against its networks."""
    modelled = {"alpha": alpha, "beta": beta, "covariates": covariates}
    if audit is not None and (given := [name for name, x in modelled.items() if x is not None]):
        raise SubgraphDSLError(
            "An audit measures the error rates itself, and uses no model of them. Leave out "
            f"{' and '.join(map(arguments.option, given))}, or leave out the audit."
        )
    if covariates is not None and not isinstance(covariates, Mapping):
        raise SubgraphDSLError(
            'covariates maps names to values, as in covariates={"assay": ["a", "a", "b"]}, not a '
            f"{type(covariates).__name__}."
        )
    aligned = {name: read_covariate(name, x, networks) for name, x in (covariates or {}).items()}
    stated = bind_rates(alpha, beta, networks, aligned)
    formulas = [parse_rate_formula(rate) for rate in stated.given if isinstance(rate, str)]
    used = {factor.name for each in formulas for term in each.terms for factor in term}
    notes = []
    if idle := [str(name) for name in aligned if name not in used]:
        text = f"No formula for alpha or beta uses these covariates: {listing(idle)}."
        notes.append(Note(text, doubt=False))
    if audit is not None:
        networks, audit = as_audited(networks), read_audit(audit, networks)
    parsed = formula_for(formula, networks, functions)
    return Specification(parsed, networks, stated, tuple(notes), audit)
