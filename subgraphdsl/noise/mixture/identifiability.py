"""Which chances the data determine, and what becomes of the others.

A rate that no data of this design could fix is an error, and so is one whose pairs show no network.
But if those pairs are a thin group, with few edges or few non-edges, little hangs on that rate. It
is then held at the average of the others, with a warning.
"""

from dataclasses import replace

import numpy as np
from scipy.special import expit, logit

from subgraphdsl.core.arrays import Bools, Floats, Ints
from subgraphdsl.core.errors import DataError, IdentifiabilityError
from subgraphdsl.core.kinds import Kind
from subgraphdsl.core.notes import listing
from subgraphdsl.noise.mixture.design import Design
from subgraphdsl.noise.mixture.likelihood import JointLikelihood, Peak
from subgraphdsl.noise.mixture.search import is_upright, least_signal, sightings, signal
from subgraphdsl.noise.mixture.table import Model, find_influence, inverse
from subgraphdsl.noise.scores.parameters import ALPHA, BETA, DELTA
from subgraphdsl.noise.strata.reports import Reports
from subgraphdsl.noise.strata.strata import Strata

_THIN = 50  # pairs that are seen, or missed, more than once
_SINGULAR = 1e-10  # an eigenvalue of the information, scaled to a unit diagonal
_INVOLVED = 1e-6  # a parameter's share of the directions that have no information
_ORDINARY = np.array([-2.0, -1.5, -1.0])  # logits of alpha, beta and delta with nothing special


def require_possible(design: Design, likelihood: JointLikelihood) -> None:
    """A replicate with alpha = 0 proves an edge, and one with beta = 0 proves a non-edge."""
    n_impossible = 0
    for group, cells in zip(likelihood.groups, design.cells, strict=True):
        never_false, never_missed = np.split(design.stated[cells[:-1]] == 0, 2)
        clash = (group.seen @ never_false > 0) & (group.unseen @ never_missed > 0)
        n_impossible += int(group.counts[clash].sum())
    if n_impossible:
        raise DataError(
            f"The replicates disagree on {n_impossible:,} of the pairs in a way that the stated "
            "rates make impossible: one with alpha = 0 saw the pair, and one with beta = 0 did "
            "not. Leave the rates out to estimate them, or state rates above 0.",
            kind=Kind.IMPOSSIBLE_RATES,
        )


def require_information(design: Design, basis: Ints, information: Floats) -> None:
    """Refuse a singular information matrix, and name the rates in its null space."""
    size = np.sqrt(information.diagonal())
    size[size == 0] = 1.0
    variances, axes = np.linalg.eigh(information / np.outer(size, size))
    involved = basis[(axes[:, variances < _SINGULAR] ** 2).sum(axis=1) > _INVOLVED]
    if not len(involved):
        return
    rates = involved[design.kinds[involved] != DELTA]
    raise IdentifiabilityError(
        f"The data do not identify {names(design, rates if len(rates) else involved)}: other "
        "values, with another true network, would explain them equally well (the information "
        "matrix is singular). Pairs whose alpha and beta are both their own must be measured by "
        "three replicates that tell edges from non-edges, and by two for one rate. " + _cure(design)
    )


def require_precision(design: Design, basis: Ints, information: Floats, excused: Bools) -> None:
    """Refuse a rate whose standard error exceeds its whole range, unless it is `excused`."""
    vague = basis[inverse(information).diagonal() > 1]
    vague = vague[(design.kinds[vague] != DELTA) & ~excused[vague]]
    if len(vague):
        raise IdentifiabilityError(
            f"The data do not identify {names(design, vague)}: the information matrix is all but "
            f"singular, and gives a standard error over 1. {_cure(design)}"
        )


def in_thin_groups(likelihood: JointLikelihood) -> Bools:
    """Whether each chance is for thin groups alone."""
    fewest = [
        min(group.counts @ (each.sum(axis=1) > 1) for each in (group.seen, group.unseen))
        for group in likelihood.groups
    ]
    thick, design = np.array(fewest) >= _THIN, likelihood.design
    return design.total(thick[:, None] * np.ones(design.cells.shape)) == 0


def require_structure(strata: Strata, reports: Reports, design: Design) -> None:
    """Refuse rates that are unidentified at ordinary values, and so whatever was seen."""
    uneven = 0.3 * np.sin(np.arange(len(design.kinds)))
    ones = np.ones(len(design.kinds))
    chances = expit(design.nearest(_ORDINARY[design.kinds] + uneven, ones))
    basis, loadings = design.basis(ones)
    model = Model(strata, reports, design, chances, loadings * (chances * (1 - chances))[:, None])
    require_information(design, basis, find_influence(model).information)


def _cure(design: Design) -> str:
    first = "Measure the same pairs more often"
    if any(design.levels[chance] for chance in np.flatnonzero(design.kinds != DELTA)):
        first = (
            "Use a formula with fewer factors or levels, so that more pairs and replicates share "
            "each rate"
        )
    return f"{first}, or state a rate (alpha or beta, --alpha or --beta)."


def names(design: Design, chances: Ints) -> str:
    return listing([design.name(chance) for chance in chances.tolist()], "; ")


class Evidence:
    """How clearly each group shows a network, at a peak of the likelihood."""

    def __init__(self, likelihood: JointLikelihood, peak: Peak) -> None:
        self._likelihood, self._peak, self._design = likelihood, peak, likelihood.design
        upright = is_upright(likelihood, peak.point)
        self._signal = np.maximum(signal(likelihood, peak.point), 0) * upright
        self._clear = self._signal >= least_signal(likelihood)

    @property
    def is_clear(self) -> bool:
        """Whether every group shows one."""
        return bool(self._clear.all())

    def require_signal(self, unknown: tuple[str, ...]) -> None:
        """Refuse to estimate rates from replicates in which no network shows."""
        total, needed = self._signal.sum(), least_signal(self._likelihood, len(self._signal))
        if self._clear.any() or total >= needed:
            return
        seen, unseen = sightings(self._likelihood)
        cause = (
            "the replicates agree no more than unrelated networks would (the likelihood-ratio "
            f"statistic is {total:.1f}, and {needed:g} is needed). Check that they measure one "
            "network, with the nodes matched"
        )
        if len(unknown) == 1:
            cause += ", and that the stated rate is right"
        if len(self._signal) > 1:
            cause = f"within each group of pairs, {cause}. If so, try a formula with fewer groups"
        if not seen.any() or not unseen.any():
            cause = f"the networks are {'complete' if seen.any() else 'empty'}"
        raise IdentifiabilityError(
            f"{' and '.join(unknown)} cannot be estimated: {cause}. Stating both rates (alpha and "
            "beta, or --alpha and --beta) always gives a fit."
        )

    def with_thin_rates_held(self) -> tuple[JointLikelihood, Bools]:
        """The likelihood without the rates that only thin groups bear on, and which those are."""
        design, averages = self._design, self._average_rates()
        directions = design.left_open(self._supported(averages))
        held = np.asarray(directions.any(axis=1))
        if not held.any():
            return self._likelihood, held
        is_thick = ~in_thin_groups(self._likelihood)
        if (held & is_thick).any():
            raise IdentifiabilityError(
                f"The data do not identify {names(design, np.flatnonzero(held & is_thick))}: among "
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
            for by_cell in self._likelihood.expected_by_cell(self._peak.point.posterior)
        )
        return (hits + 0.25) / (hits + misses + 1)

    def _supported(self, averages: Floats) -> Bools:
        """Whether the data bear on each chance.

        They do if its groups show a network, each alone or together. A group that shows none is
        taken as all non-edges or all edges, and still bears on that state's rate.
        """
        design = self._design
        seen, unseen = (each.sum(axis=1) for each in sightings(self._likelihood))
        midpoint = (averages[ALPHA] + 1 - averages[BETA]) / 2
        usual_rate = np.where(seen / (seen + unseen) < midpoint, ALPHA, BETA)
        kinds = design.kinds[design.cells]
        bears = self._clear[:, None] | (kinds == usual_rate[:, None]) | (kinds == DELTA)

        uses = np.zeros((len(design.kinds), len(self._signal)), dtype=bool)
        uses[design.cells[design.in_use], np.nonzero(design.in_use)[0]] = True
        together = uses @ self._signal >= least_signal(self._likelihood, uses.sum(axis=1))
        return together | (design.total(bears.astype(float)) > 0)


def require_upright(likelihood: JointLikelihood, peak: Peak) -> None:
    design = likelihood.design
    swapped = design.cells[~is_upright(likelihood, peak.point), :-1]
    rates = np.unique(swapped[design.matrix[swapped].any(axis=2)])
    if len(rates):
        raise IdentifiabilityError(
            f"The data do not identify {names(design, rates)}: at the best fit, a true edge among "
            f"those pairs would be seen no more often than a non-edge. {_cure(design)}"
        )
