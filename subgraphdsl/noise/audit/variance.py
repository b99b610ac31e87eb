"""The variance of a total over a stratified sample, at the size that was drawn or at another.

A stratum has N pairs, of which n are verified. With S the variance of G (A - m) among its pairs,
it adds

    N (N - n) / n * (S + F)

The *allowance* F is mean(G G') / (2 n) if all the stratum's verdicts agree, and otherwise 0. It
counts half an exception, since finding none does not prove that there is none.
"""

from dataclasses import dataclass

import numpy as np

from subgraphdsl.core.arrays import Floats, Ints


def expansion(sizes: Ints, verified: Ints | Floats) -> Floats:
    """N (N - n) / n, which is 0 for a stratum that is verified in full."""
    return sizes.astype(float) * np.maximum(sizes - verified, 0) / verified


@dataclass(frozen=True, eq=False)
class StratumMoments:
    """What is known or guessed of each stratum, from which follows the variance at any size."""

    sizes: Ints
    share: Floats
    """Of true edges. It is 0 or 1 where all the verdicts so far agree."""
    spread: Floats
    """S for each term: (strata, terms)."""
    square: Floats
    """The mean of G^2 for each term."""

    def allowance(self, verified: Ints | Floats) -> Floats:
        """The part of each term's variance that F is expected to add: (strata, terms)."""
        all_agree = self.share**verified + (1 - self.share) ** verified
        weight = expansion(self.sizes, verified) * all_agree / (2 * verified)
        return weight[:, None] * self.square

    def variance(self, verified: Ints | Floats) -> Floats:
        """What each stratum adds to each term's variance: (strata, terms)."""
        return expansion(self.sizes, verified)[:, None] * self.spread + self.allowance(verified)
