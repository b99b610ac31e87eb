"""One fit, from its specification to its estimates."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from subgraphdsl.core import arguments
from subgraphdsl.core.arrays import Floats
from subgraphdsl.core.notes import Note, listing
from subgraphdsl.estimation import jackknife
from subgraphdsl.estimation.copies import Copies
from subgraphdsl.estimation.covariance import is_valid
from subgraphdsl.estimation.densities import Densities, estimate_densities
from subgraphdsl.estimation.intervals import critical_value, interval_table
from subgraphdsl.estimation.motif_rates import Verdict, motif_rates
from subgraphdsl.estimation.options import FitOptions
from subgraphdsl.estimation.simex import terms as simex
from subgraphdsl.estimation.specification import Specification
from subgraphdsl.estimation.terms import Estimates, estimate_terms
from subgraphdsl.estimation.uncorrected import uncorrected_values
from subgraphdsl.language import Formula
from subgraphdsl.noise import Diagnostic, NoiseFit

_VAGUE_RATE = 0.1
_VAGUE_GIST = "An error rate is poorly determined, so the estimates are rough."
_HIGH_ALPHA = 0.1
_ALMOST_ONE = 1 - 1e-12


@dataclass(frozen=True)
class Analysis:
    """What a fit found, and how to count whatever is asked of it later."""

    specification: Specification
    options: FitOptions
    noise: NoiseFit
    modelled: Densities
    """With the covariance that the noise model gives."""
    densities: Densities
    """With the covariance that was asked for."""
    estimates: Estimates
    _rate_tables: dict[float, Floats] = field(default_factory=dict)

    @cached_property
    def _motif_rates(self) -> Verdict | None:
        return motif_rates(self.specification.formula, self.modelled)

    @property
    def diagnostics(self) -> tuple[Diagnostic, ...]:
        verdict = self._motif_rates
        return (*self.noise.diagnostics, *([verdict.test] if verdict else []))

    @property
    def notes(self) -> tuple[Note, ...]:
        """Those of the fit itself, without those from reading the networks."""
        verdict = self._motif_rates
        rejections = [verdict.rejection] if verdict and verdict.rejection else []
        return (
            *self.noise.notes,
            *rejections,
            *self._vague_rates(),
            *self._lenient_groups(),
            *self.estimates.notes,
            *self.modelled.on_statistics,
            *simex.notes_on_rejection(self.specification.formula, self.diagnostics),
            *self.specification.notes,
        )

    def _lenient_groups(self) -> list[Note]:
        """A high alpha in one group of pairs changes what the model means by an edge."""
        by_pair, rates = self.specification.stated.pair_factors, self.noise.rates
        high = [
            value
            for (rate, levels), value in zip(rates.parts, rates.values, strict=False)
            if rate == "alpha" and value > _HIGH_ALPHA and any(f in by_pair for f, _ in levels)
        ]
        if not high:
            return []
        text = (
            f"alpha reaches {max(high):.2f} in some group of pairs, so links that are seen there "
            "only now and then count as false, and an edge means one that is seen consistently. "
            "The estimates can differ from those with equal rates by far more than their errors."
        )
        return [Note(text, doubt=False)]

    def _vague_rates(self) -> list[Note]:
        if self.noise.audit:  # no estimate rests on its rates
            return []
        errors = zip(self.noise.rates.names, self.densities.rate_errors, strict=True)
        vague = {name: std_err for name, std_err in errors if std_err > _VAGUE_RATE}
        consequence = (
            "The estimates and intervals that rest on {} are rough. More replicates would help."
        )
        if len(vague) > 2:
            finding = f"are poorly determined, with standard errors over {_VAGUE_RATE:g}"
            text = f"{listing(list(vague), '; ')} {finding}. {consequence.format('them')}"
            return [Note(text, gist=_VAGUE_GIST)]
        return [
            Note(
                f"{name} is poorly determined: its standard error is {std_err:.2g}. "
                + consequence.format("it"),
                gist=_VAGUE_GIST,
            )
            for name, std_err in vague.items()
        ]

    @cached_property
    def observed(self) -> Floats:
        """Each row's uncorrected value in each replicate."""
        given = self.specification
        return uncorrected_values(given.formula, given.networks, self.options.resumed())

    def rate_table(self, level: float) -> Floats:
        """For each rate, the columns estimate, standard error, lower and upper."""
        if level not in self._rate_tables:
            values, std_err = self.noise.rates.values, self.densities.rate_errors
            limits = self.noise.rate_intervals(self.modelled.rate_errors, critical_value(level))
            table = np.column_stack([values, std_err, limits])
            if refits := self.densities.refits:
                shared = ~jackknife.rates_of_one_replicate(self.densities.inputs, refits)
                by_t = interval_table(values, std_err, critical_value(level, self.estimates.df))
                # A rate at 0, or of two replicates, hardly varies over the refits. So the noise
                # model's interval stands, and the jackknife can only widen it.
                table[shared, 2] = np.clip(by_t[:, 2], 0, limits[:, 0])[shared]
                table[shared, 3] = np.clip(by_t[:, 3], limits[:, 1], _ALMOST_ONE)[shared]
            self._rate_tables[level] = table
        return self._rate_tables[level].copy()

    def estimate(self, formula: Formula) -> Estimates:
        """The rows of another formula, from the same fit of the noise."""
        other = replace(self.specification, formula=formula)
        counted = {motif.key: m for m, motif in enumerate(self.specification.formula.motifs)}
        densities = self.densities.take(
            [counted[m.key] for m in formula.motifs if m.key in counted]
        )
        # The fit checked only the combinations of motifs and rates that it reports.
        reusable = densities.n_motifs == len(formula.motifs) and is_valid(densities.covariance)
        reusable &= all(each in densities.inputs.statistics for each in formula.statistics)
        if not reusable or densities.extrapolation:
            copies = Copies.of(formula, other.networks, self.options.resumed())
            fresh = _estimate(other, copies, self.noise)
            doubts = [note for note in fresh.modelled.on_statistics if note.doubt]
            return replace(fresh.estimates, notes=(*fresh.estimates.notes, *doubts))
        return estimate_terms(formula, densities, self.noise)


def analyse(
    specification: Specification, options: FitOptions, modelled: Densities | None = None
) -> Analysis:
    """Fit, and warn of nothing: the caller decides what to do with the notes.

    `modelled` saves counting again, if it is that of another fit by the same method.
    """
    method = specification.method(options).name
    if options.cov_type == "jackknife":
        jackknife.require_replicates(specification, method)
    noise = specification.fit_noise(method, options)
    if options.cov_type == "bootstrap":  # later counts must draw the same networks
        options = replace(options, seed=arguments.seed(options.seed))
    elif specification.formula.statistics and options.seed is not None:
        seed = arguments.seed(options.seed)
        options = options if isinstance(options.seed, int) else replace(options, seed=seed)
    copies = Copies.of(specification.formula, specification.networks, options)
    return _estimate(specification, copies, noise, modelled)


def _estimate(
    specification: Specification, copies: Copies, noise: NoiseFit, modelled: Densities | None = None
) -> Analysis:
    options = copies.options
    if modelled is None:
        # First, so that what would take too long is refused before the motifs are counted.
        extrapolated = simex.extrapolation_of(specification, copies, noise)
        modelled = simex.joined(estimate_densities(copies, noise), copies.formula, extrapolated)
    densities = modelled
    if options.cov_type == "jackknife":
        densities = jackknife.jackknifed(specification, copies, noise, modelled)
    estimates = estimate_terms(specification.formula, densities, noise)
    return Analysis(specification, options, noise, modelled, densities, estimates)
