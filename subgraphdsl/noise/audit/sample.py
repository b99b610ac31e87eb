"""An audit as a stratified random sample: its checks against the network, and its covariance."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from subgraphdsl.core.arguments import option
from subgraphdsl.core.arrays import Bools, Floats, Ints
from subgraphdsl.core.errors import DataError
from subgraphdsl.networks.audited_pairs import AuditedPairs, AuditStrata
from subgraphdsl.noise.audit.levels import Levels
from subgraphdsl.noise.audit.variance import StratumMoments, expansion


def strata_of(audit: AuditedPairs, levels: Levels) -> tuple[AuditStrata, bool]:
    """The audit's strata, and whether they hold only the pairs that were seen."""
    level = levels.at(audit.keys)
    is_seen = (level > 0) & (level <= levels.top)
    n_pairs, n_seen = levels.networks.n_pairs, len(levels.keys)
    if audit.strata is None:
        among_seen = bool(is_seen.all()) and n_seen < n_pairs
        present = np.flatnonzero(levels.sizes)
        if among_seen:
            present = present[(present > 0) & (present <= levels.top)]
        names = tuple(map(levels.name, present.tolist()))
        return AuditStrata(
            np.searchsorted(present, level), names, levels.sizes[present]
        ), among_seen

    total = sum(audit.strata.sizes.tolist())
    if total not in (n_pairs, n_seen):
        _refuse_stray_row(audit, audit.strata, excesses=(total - n_pairs, total - n_seen))
        raise DataError(
            f"The strata of {audit.name} do not add up: their sizes come to {total:,}, but the "
            f"network has {n_pairs:,} possible pairs, of which {n_seen:,} were seen. Give the "
            "networks, and the options for reading them, that the audit was planned with. If you "
            "did, a stratum's rows were lost or its stratum_size was changed."
        )
    if total < n_pairs and not is_seen.all():
        raise DataError(
            f"{audit.place(int(np.argmin(is_seen)))}: this pair was not seen, but the strata add "
            "up to the seen pairs alone. Give the networks that the audit was planned with."
        )
    return audit.strata, total < n_pairs


def _refuse_stray_row(audit: AuditedPairs, strata: AuditStrata, excesses: tuple[int, int]) -> None:
    """A row whose stratum was mistyped makes a stratum of its own, whose size is the excess."""
    is_stray = (np.bincount(strata.of_pair) == 1) & np.isin(strata.sizes, excesses)
    for row in np.flatnonzero(is_stray[strata.of_pair]).tolist():
        raise DataError(
            f"{audit.place(row)}: the strata do not add up, because no other row has the stratum "
            f"{strata.names[strata.of_pair[row]]!r}. Restore it from the plan."
        )


@dataclass(frozen=True, eq=False)
class VerifiedSample:
    """The pairs that have a verdict, in the order of their keys."""

    keys: Ints
    verdicts: Floats
    level: Ints
    stratum: Ints
    sizes: Ints
    """The number of the network's pairs in each stratum."""
    among_seen: bool
    """Whether the strata hold only the pairs that were seen."""
    top: int
    """As `Levels.top`."""

    @classmethod
    def of(cls, audit: AuditedPairs, levels: Levels) -> Self:
        strata, among_seen = strata_of(audit, levels)
        _require_verdicts(audit, strata)
        rows = np.flatnonzero(audit.verified)
        rows = rows[np.argsort(audit.keys[rows])]
        keys, verdicts, stratum = audit.keys[rows], audit.verdicts[rows], strata.of_pair[rows]
        return cls(keys, verdicts, levels.at(keys), stratum, strata.sizes, among_seen, levels.top)

    @cached_property
    def verified(self) -> Ints:
        """The number of verdicts in each stratum."""
        return np.bincount(self.stratum, minlength=len(self.sizes))

    @property
    def is_census(self) -> bool:
        return bool((self.verified == self.sizes).all())

    @cached_property
    def weights(self) -> Floats:
        """1 / pi: how many of the network's pairs each verified one stands for."""
        return (self.sizes / self.verified)[self.stratum]

    @cached_property
    def level_means(self) -> Floats:
        """m: each level's estimated share of edges. Any guess will do for one with no verdict."""
        n_levels = self.top + 2
        guess = np.append(np.arange(n_levels - 1) / self.top, 0.0)
        edges = np.bincount(self.level, self.weights * self.verdicts, n_levels)
        pairs = np.bincount(self.level, self.weights, n_levels)
        return np.divide(edges, pairs, out=guess, where=pairs > 0)

    @property
    def residuals(self) -> Floats:
        return self.verdicts - self.level_means[self.level]

    @property
    def scores(self) -> Floats:
        """m + (A - m) / pi, written so that it is exactly A where pi is 1."""
        return self.verdicts + (self.weights - 1) * self.residuals

    def covariance(self, gradient: Floats) -> Floats:
        """Of the totals whose gradients at the verified pairs are the columns of `gradient`."""
        n, scale = self.verified, expansion(self.sizes, self.verified)
        deviations = self._deviations(gradient)
        for_spread = (scale / np.maximum(n - 1, 1))[self.stratum, None]
        for_allowance = (scale * self.all_agree / (2.0 * n * n))[self.stratum, None]
        return (for_spread * deviations).T @ deviations + (for_allowance * gradient).T @ gradient

    def moments(self, gradient: Floats) -> StratumMoments:
        """As the verdicts show them, for each column of `gradient`."""
        n = self.verified[:, None]
        spread = self._means(self._deviations(gradient) ** 2) * n / np.maximum(n - 1, 1)
        return StratumMoments(self.sizes, self._shares, spread, self._means(gradient**2))

    @cached_property
    def _shares(self) -> Floats:
        return self._means(self.verdicts[:, None])[:, 0]

    @property
    def all_agree(self) -> Bools:
        """Whether each stratum's verdicts are all the same."""
        return np.isin(self._shares, (0, 1))

    def _deviations(self, gradient: Floats) -> Floats:
        values = gradient * self.residuals[:, None]
        return values - self._means(values)[self.stratum]

    def _means(self, values: Floats) -> Floats:
        sums = np.zeros((len(self.sizes), values.shape[1]))
        np.add.at(sums, self.stratum, values)
        return sums / self.verified[:, None]


def looks_like_known_edges(audit: AuditedPairs) -> bool:
    return audit.strata is None and bool(audit.verdicts[audit.verified].all())


def known_edges_text(audit: AuditedPairs) -> str:
    return (
        f"Every verdict in {audit.name} is 1, so it looks like a list of known edges. That is no "
        "random sample, and would make every estimate too high. Let plan_audit (subgraphdsl "
        "audit) draw the pairs to verify."
    )


def _require_verdicts(audit: AuditedPairs, strata: AuditStrata) -> None:
    """A variance takes two verdicts, unless the stratum has only one pair."""
    if not audit.verified.any():
        raise DataError(
            f"{audit.name} has no verdicts yet. Verify its pairs, and fill in the column edge "
            "with 1 for a true edge and 0 for a non-edge."
        )
    verified = np.bincount(strata.of_pair[audit.verified], minlength=len(strata.sizes))
    for stratum in np.flatnonzero(verified < np.minimum(strata.sizes, 2)).tolist():
        blank = np.flatnonzero((strata.of_pair == stratum) & ~audit.verified)
        cure = f"Add pairs to it with plan_audit and {option('extend=')}."
        if looks_like_known_edges(audit):
            cure = known_edges_text(audit)
        elif len(blank):
            cure = f"Verify more of its pairs, beginning with {audit.place(blank[0])}."
        raise DataError(
            f"The stratum {strata.names[stratum]!r} of {audit.name} has too few verdicts: it has "
            f"{verified[stratum]}, and a standard error needs 2. {cure}"
        )
