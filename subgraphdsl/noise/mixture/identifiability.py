"""Which parameters the data determine, and what becomes of the others.

A rate that no data of this design could fix is an error, and so is one whose pairs show no network.
But if those pairs are a thin group, with few edges or few non-edges, little hangs on that rate. It
is then held at the average of the others, with a warning.
"""

from dataclasses import replace

import numpy as np
from scipy.special import expit, logit

from subgraphdsl.core.arguments import option
from subgraphdsl.core.arrays import Bools, Floats, Ints
from subgraphdsl.core.errors import DataError, IdentifiabilityError
from subgraphdsl.core.kinds import Kind
from subgraphdsl.noise.mixture.design import RateDesign
from subgraphdsl.noise.mixture.estimates import FittedParameters
from subgraphdsl.noise.mixture.influence import find_influence, inverse
from subgraphdsl.noise.mixture.likelihood import Likelihood
from subgraphdsl.noise.mixture.optimiser import Maximum
from subgraphdsl.noise.mixture.sample import Sample
from subgraphdsl.noise.mixture.search import global_maximum
from subgraphdsl.noise.scores.parameters import ALPHA, BETA, DELTA
from subgraphdsl.noise.stated import RATES, Rates

_THIN = 50  # pairs that are seen, or missed, more than once
_SINGULAR = 1e-10  # an eigenvalue of the information, scaled to a unit diagonal
_INVOLVED = 1e-6  # a parameter's share of the directions that have no information
_ORDINARY = np.array([-2.0, -1.5, -1.0])  # logits of alpha, beta and delta with nothing special


def identified_maximum(sample: Sample) -> FittedParameters:
    """The global maximum, of as much of the design as the data can bear."""
    likelihood, unknown = sample.likelihood, sample.spec.unknown
    require_possible(likelihood)
    maximum = global_maximum(likelihood)
    if not unknown or (signals := _Signals(likelihood, maximum)).are_clear:
        return FittedParameters(likelihood, maximum)
    _require_structure(sample)
    signals.require_some(unknown)
    likelihood, held = signals.with_thin_rates_held()
    if held.any():
        maximum = global_maximum(likelihood)
    _require_right_labels(likelihood, maximum)
    return FittedParameters(likelihood, maximum, held)


def require_possible(likelihood: Likelihood) -> None:
    """A replicate with alpha = 0 proves an edge, and one with beta = 0 proves a non-edge."""
    design, n_impossible = likelihood.design, 0
    if (design.stated == 0).sum() < len(RATES):
        return
    for group, cells in zip(likelihood.groups, design.cells, strict=True):
        never_false, never_missed = np.split(design.stated[cells[:-1]] == 0, 2)
        clash = (group.seen @ never_false > 0) & (group.unseen @ never_missed > 0)
        n_impossible += int(group.counts[clash].sum())
    if not n_impossible:
        return
    why = (
        " in a way that the stated rates make impossible: one with alpha = 0 saw the pair, and one "
        "with beta = 0 did not. Leave the rates out to estimate them, or state rates above 0."
    )
    if likelihood.is_one_histogram:
        why = (
            ", which is impossible if alpha and beta are both 0. Leave the rates out to estimate "
            "them, or give a single network to count it as it is."
        )
    raise DataError(
        f"The replicates disagree on {n_impossible:,} of the pairs{why}", kind=Kind.IMPOSSIBLE_RATES
    )


def require_determined(whole: Likelihood, fitted: FittedParameters, information: Floats) -> None:
    """Refuse rates of which the information matrix says nothing, or next to nothing."""
    _require_information(fitted.design, fitted.basis, information)
    thin = _in_thin_groups(whole)
    excused = thin & ~thin.all()  # a thin group beside others gets a note instead
    vague = fitted.basis[inverse(information).diagonal() > 1]
    vague = vague[(fitted.design.kinds[vague] != DELTA) & ~excused[vague]]
    if len(vague):
        raise IdentifiabilityError(
            f"The data do not identify {fitted.design.names(vague)}: the information matrix is all "
            f"but singular, and gives a standard error over 1. {_cure(fitted.design)}"
        )


def _require_information(design: RateDesign, basis: Ints, information: Floats) -> None:
    """Refuse a singular information matrix, and name the rates in its null space."""
    size = np.sqrt(information.diagonal())
    size[size == 0] = 1.0
    variances, axes = np.linalg.eigh(information / np.outer(size, size))
    involved = basis[(axes[:, variances < _SINGULAR] ** 2).sum(axis=1) > _INVOLVED]
    if not len(involved):
        return
    rates = involved[design.kinds[involved] != DELTA]
    raise IdentifiabilityError(
        f"The data do not identify {design.names(rates if len(rates) else involved)}: other "
        "values, with another true network, would explain them equally well (the information "
        "matrix is singular). Pairs whose alpha and beta are both their own must be measured by "
        "three replicates that tell edges from non-edges, and by two for one rate. " + _cure(design)
    )


def _in_thin_groups(likelihood: Likelihood) -> Bools:
    """Whether each parameter is for thin groups alone."""
    fewest = [
        min(group.counts @ (each.sum(axis=1) > 1) for each in (group.seen, group.unseen))
        for group in likelihood.groups
    ]
    thick, design = np.array(fewest) >= _THIN, likelihood.design
    return design.total(thick[:, None] * np.ones(design.cells.shape)) == 0


def _require_structure(sample: Sample) -> None:
    """Refuse rates that are unidentified at ordinary values, and so whatever was seen."""
    design = sample.likelihood.design
    uneven = 0.3 * np.sin(np.arange(len(design.kinds)))
    ones = np.ones(len(design.kinds))
    values = expit(design.nearest(_ORDINARY[design.kinds] + uneven, ones))
    basis, loadings = design.basis(ones)
    mixture = sample.mixture(design, values, loadings * (values * (1 - values))[:, None])
    _require_information(design, basis, find_influence(mixture).information)


def _cure(design: RateDesign) -> str:
    first = "Measure the same pairs more often"
    if any(design.levels[parameter] for parameter in np.flatnonzero(design.kinds != DELTA)):
        first = (
            "Use a formula with fewer factors or levels, so that more pairs and replicates share "
            "each rate"
        )
    return f"{first}, or state {option('alpha')} or {option('beta')}."


class _Signals:
    """How clearly each group shows a network, at a maximum of the likelihood."""

    def __init__(self, likelihood: Likelihood, maximum: Maximum) -> None:
        self._likelihood, self._maximum, self._design = likelihood, maximum, likelihood.design
        switched = likelihood.labels_switched(maximum.point)
        self._signal = np.maximum(likelihood.signal(maximum.point), 0) * ~switched
        self._clear = self._signal >= likelihood.least_signal()

    @property
    def are_clear(self) -> bool:
        """Whether every group shows one."""
        return bool(self._clear.all())

    def require_some(self, unknown: tuple[str, ...]) -> None:
        """Refuse to estimate rates from replicates in which no network shows."""
        total, needed = self._signal.sum(), self._likelihood.least_signal(len(self._signal))
        if self._clear.any() or total >= needed:
            return
        test = f"the likelihood-ratio statistic is {total:.1f}, and {needed:g} is needed"
        raise IdentifiabilityError(
            f"{' and '.join(unknown)} cannot be estimated: {self._cause(unknown, test)}. Stating "
            f"both rates, {option('alpha')} and {option('beta')}, always gives a fit, and "
            "subgraphdsl.sensitivity tries a range of them."
        )

    def _cause(self, unknown: tuple[str, ...], test: str) -> str:
        seen, unseen = self._likelihood.sightings
        if not seen.any() or not unseen.any():
            return f"the networks are {'complete' if seen.any() else 'empty'}"
        cause = (
            f"the replicates agree no more than unrelated networks would ({test}). Check that they "
            "measure one network, with the nodes matched"
        )
        if len(unknown) == 1 and not self._likelihood.is_one_histogram:
            cause += ", and that the stated rate is right"
        elif len(unknown) == 1 and self._shows_at_other_rates():
            (known,) = set(RATES) - set(unknown)
            return (
                f"the stated {known} fits the replicates so badly that no network shows through "
                f"({test}). Check {option(known)}, or leave it out if you have three replicates"
            )
        if len(self._signal) > 1:
            cause = f"within each group of pairs, {cause}. If so, try a formula with fewer groups"
        return cause

    def _shows_at_other_rates(self) -> bool:
        # With two replicates, alpha = 0 fits as well as any rates do.
        loosest = Rates(None if self._likelihood.groups[0].n_tries > 2 else 0.0, None)
        likelihood = replace(self._likelihood, design=RateDesign.of_equal_rates(loosest))
        return _Signals(likelihood, global_maximum(likelihood)).are_clear

    def with_thin_rates_held(self) -> tuple[Likelihood, Bools]:
        """The likelihood without the rates that only thin groups bear on, and which those are."""
        design, averages = self._design, self._average_rates()
        directions = design.left_open(self._supported(averages))
        held = np.asarray(directions.any(axis=1))
        if not held.any():
            return self._likelihood, held
        is_thick = ~_in_thin_groups(self._likelihood)
        if (held & is_thick).any():
            raise IdentifiabilityError(
                f"The data do not identify {design.names(np.flatnonzero(held & is_thick))}: among "
                "those pairs, the replicates agree no more than unrelated networks would, so true "
                f"edges cannot be told from false ones. {_cure(design)}"
            )
        targets = np.append(logit(averages), 0.0)[design.kinds]
        return replace(self._likelihood, design=design.holding(directions, targets)), held

    def _average_rates(self) -> Floats:
        """alpha and beta, over the groups that show a network. They are kept off 0."""
        trusted = self._clear | ~self._clear.any()
        hits, misses = (
            by_cell[trusted, :-1].sum(axis=0).reshape(2, -1).sum(axis=1)
            for by_cell in self._likelihood.expected_by_cell(self._maximum.point.posterior)
        )
        return (hits + 0.25) / (hits + misses + 1)

    def _supported(self, averages: Floats) -> Bools:
        """Whether the data bear on each parameter.

        They do if its groups show a network, each alone or together. A group that shows none is
        taken as all non-edges or all edges, and still bears on that state's rate.
        """
        design = self._design
        seen, unseen = (each.sum(axis=1) for each in self._likelihood.sightings)
        midpoint = (averages[ALPHA] + 1 - averages[BETA]) / 2
        usual_rate = np.where(seen / (seen + unseen) < midpoint, ALPHA, BETA)
        kinds = design.kinds[design.cells]
        bears = self._clear[:, None] | (kinds == usual_rate[:, None]) | (kinds == DELTA)

        uses = np.zeros((len(design.kinds), len(self._signal)), dtype=bool)
        uses[design.cells[design.in_use], np.nonzero(design.in_use)[0]] = True
        together = uses @ self._signal >= self._likelihood.least_signal(uses.sum(axis=1))
        return together | (design.total(bears.astype(float)) > 0)


def _require_right_labels(likelihood: Likelihood, maximum: Maximum) -> None:
    design = likelihood.design
    switched = design.cells[likelihood.labels_switched(maximum.point), :-1]
    rates = np.unique(switched[design.matrix[switched].any(axis=2)])
    if len(rates):
        raise IdentifiabilityError(
            f"The data do not identify {design.names(rates)}: at the best fit, a true edge among "
            f"those pairs would be seen no more often than a non-edge. {_cure(design)}"
        )
