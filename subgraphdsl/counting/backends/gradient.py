"""The last pass: gradients at the pairs of a block of rows, reduced at once to their sums."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from subgraphdsl.core.arrays import Floats, Ints
from subgraphdsl.counting.backends.thin_product import thin_product
from subgraphdsl.counting.planning.instructions import Base, GradientTerm, Rows, Weight
from subgraphdsl.counting.types import RandomSubsets

_FEW_TERMS = 32
_SPARSE_SLOWER = 10  # than a dense product, for each entry
_DRAWS_AT_ONCE = 1 << 21


@dataclass(frozen=True)
class Gradients:
    """Each motif's gradient as a combination of terms.

    One more gradient, the last, is 1 everywhere: its row of the Gram matrix holds the plain sums.
    """

    terms: tuple[GradientTerm, ...]
    bridges: tuple[Rows, ...]
    weights: Floats
    subsets: RandomSubsets | None
    gram_weights: Floats | None = None
    """(weights, outcomes), where the outcomes are too many to have a Gram matrix each."""
    by_graph: tuple[Floats, csr_array] | None = None
    """The weights as a product: the graphs in each gradient, times the terms in each graph."""


@dataclass
class Tally:
    """Sums over pairs, which add up across blocks."""

    gram: Floats
    """By outcome. With Gram weights: outcome 0's, then each weighted sum over the others."""
    by_outcome: Floats
    """Only with Gram weights: the sum of the gradients over each outcome but 0."""
    readout: Floats
    """The sum of each term times each base matrix."""
    subsets: Floats
    cancelled: Floats
    """The size of what was taken off each diagonal entry of outcome 0's Gram matrix."""

    @staticmethod
    def zero(gradients: Gradients, n_outcomes: int) -> "Tally":
        n, n_terms = gradients.weights.shape
        n_subsets = gradients.subsets.n_subsets if gradients.subsets else 0
        n_grams, n_sums = n_outcomes, 0
        if gradients.gram_weights is not None:
            n_grams, n_sums = 1 + len(gradients.gram_weights), n_outcomes
        shapes = (n_grams, n, n), (n_sums, n), (n_terms, 2), (n_subsets, n), (n,)
        return Tally(*map(np.zeros, shapes))

    def add(self, other: "Tally") -> None:
        self.gram += other.gram
        self.by_outcome += other.by_outcome
        self.readout += other.readout
        self.subsets += other.subsets
        self.cancelled += other.cancelled


@dataclass(frozen=True)
class Places:
    """Some pairs (i, j), and how to find each kind of factor there. The results must broadcast."""

    shape: tuple[int, ...]
    left: Callable[[tuple[Weight, ...]], Floats]
    right: Callable[[tuple[Weight, ...]], Floats]
    both: Callable[[Base | Rows], Floats]

    def term_values(self, terms: Sequence[GradientTerm]) -> Floats:
        """One row for each term, one column for each pair."""
        values = np.empty((len(terms), *self.shape))
        for out, term in zip(values, terms, strict=True):
            factors = [self.both(item) for item in (term.link, *term.bridges) if item]
            factors += [self.left(term.left)] if term.left else []
            factors += [self.right(term.right)] if term.right else []
            if len(factors) < 2:
                out[...] = factors[0] if factors else 1.0
                continue
            np.multiply(factors[0], factors[1], out=out)
            for factor in factors[2:]:
                out *= factor
        return values.reshape(len(terms), -1)

    def combine(
        self,
        terms: Sequence[GradientTerm],
        weights: Floats | csr_array,
        probe: Floats | None = None,
    ) -> tuple[Floats, Floats]:
        """`weights @ values` and `values @ probe`, without holding all the terms' values.

        The *probe* has a row for each pair and a column for each base matrix. A term times a base,
        summed over the pairs, is the sum of the graph that the term came from: its *readout*.
        """
        total = None
        probed = np.zeros((len(terms), 0 if probe is None else probe.shape[1]))
        at_once = terms_at_once(weights)
        for first in range(0, len(terms), at_once):
            some = slice(first, first + at_once)
            values = self.term_values(terms[some])
            if isinstance(weights, csr_array):
                part = weights[:, some] @ values
            else:
                part = thin_product(weights[:, some], values)
            total = part if total is None else np.add(total, part, out=total)
            if probe is not None:
                probed[some] = thin_product(values, probe)
        if total is None:
            total = np.zeros((weights.shape[0], math.prod(self.shape)))
        return total, probed

    def gradients(self, gradients: Gradients, probe: Floats) -> tuple[Floats, Floats]:
        """`combine` with the gradients' own weights, by way of the graphs if that is quicker."""
        if gradients.by_graph is not None:
            graphs, slopes = gradients.by_graph
            if (
                graphs.size + _SPARSE_SLOWER * (slopes.nnz + slopes.shape[1])
                < gradients.weights.size
            ):
                values, probed = self.combine(gradients.terms, slopes, probe)
                return thin_product(graphs, values), probed
        return self.combine(gradients.terms, gradients.weights, probe)


def terms_at_once(weights: Floats | csr_array) -> int:
    """Enough that adding each lot to the gradients costs less than making it."""
    return max(_FEW_TERMS, int(weights.shape[0]))


def tally_pairs(
    tally: Tally, values: Floats, outcomes: Ints, gradients: Gradients, block: int
) -> None:
    """Add gradients, one column a pair. Outcomes that the tally does not have are left out."""
    if gradients.gram_weights is None:
        _tally_by_outcome(tally, values, outcomes, gradients.subsets, block)
    else:
        _tally_weighted(tally, values, outcomes, gradients.gram_weights)


def _tally_weighted(tally: Tally, values: Floats, outcomes: Ints, gram_weights: Floats) -> None:
    n_outcomes = len(tally.by_outcome)
    unlisted = values.compress(outcomes == 0, axis=1)
    tally.gram[0] += thin_product(unlisted, unlisted.T)
    listed = np.flatnonzero((outcomes > 0) & (outcomes < n_outcomes))
    values, outcomes = values.take(listed, axis=1), outcomes[listed].astype(np.intp)
    for gram, weights in zip(tally.gram[1:], gram_weights, strict=True):
        gram += thin_product(values * weights[outcomes], values.T)
    for sums, gradient in zip(tally.by_outcome.T, values, strict=True):
        sums += np.bincount(outcomes, gradient, n_outcomes)


def _tally_by_outcome(
    tally: Tally, values: Floats, outcomes: Ints, subsets: RandomSubsets | None, block: int
) -> None:
    order = np.argsort(outcomes, kind="stable")
    bounds = np.searchsorted(outcomes[order], np.arange(len(tally.gram) + 1, dtype=outcomes.dtype))
    for outcome in np.flatnonzero(np.diff(bounds)).tolist():
        group = values.take(order[bounds[outcome] : bounds[outcome + 1]], axis=1)
        tally.gram[outcome] += thin_product(group, group.T)
        if subsets:
            by_pair = np.ascontiguousarray(group.T)
            for chosen, members in draw(subsets, outcome, len(by_pair), (block, 0)):
                tally.subsets[chosen] += members @ by_pair


def draw(
    subsets: RandomSubsets, outcome: int, n_pairs: int, stream: tuple[int, int]
) -> Iterator[tuple[slice, csr_array]]:
    """Which of `n_pairs` pairs with one outcome are in each subset, a few subsets at a time."""
    probability = float(subsets.probability[outcome])
    if probability <= 0:
        return
    rng = np.random.default_rng([subsets.seed, outcome, *stream])
    at_once = max(1, int(_DRAWS_AT_ONCE / max(probability * n_pairs, 1)))
    for first in range(0, subsets.n_subsets, at_once):
        count = min(at_once, subsets.n_subsets - first)
        # Geometric gaps take time in proportion to the members, not to the pairs.
        size, found, last = count * n_pairs, [], -1
        while last < size:
            gaps = np.minimum(
                rng.geometric(probability, int((size - last) * probability) + 64), size + 1
            )
            found.append(last + np.cumsum(gaps))
            last = found[-1][-1]
        places = np.concatenate(found)
        starts = np.searchsorted(places, np.arange(count + 1) * n_pairs)
        members = np.ones(starts[-1]), places[: starts[-1]] % n_pairs, starts
        yield slice(first, first + count), csr_array(members, shape=(count, n_pairs))
