"""The model's parameters: each distinct alpha and beta, and each group's delta.

Their logits are an offset plus a combination of a matrix's columns. A stated rate has a row of
zeros. The free parameters are some of the parameters themselves, a *basis* that fixes the rest, so
that each has a name and a rate of 0 is a plain boundary.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import scipy  # it loads scipy.linalg on first use
from scipy.special import logit

from subgraphdsl.core.arrays import Bools, Floats, Ints
from subgraphdsl.core.errors import LimitError
from subgraphdsl.core.notes import listing
from subgraphdsl.noise.scores.parameters import ALPHA, BETA, DELTA, PARAMETERS, TINY_RATE
from subgraphdsl.noise.stated import Rates
from subgraphdsl.noise.strata.strata import Strata, joint_codes
from subgraphdsl.noise.varying import RateModel, RateSpec

MAX_RATES = 1_000
_ROUNDING = 1e-9
_LEAST_WEIGHT = 1e-14

Levels = tuple[tuple[str, str], ...]
"""Each factor's text, with a level's name."""


@dataclass(frozen=True)
class RateDesign:
    kinds: Ints
    """ALPHA, BETA or DELTA, for each parameter."""
    levels: tuple[Levels, ...]
    """What each parameter is for."""
    stated: Floats
    """Each one's stated value, or NaN."""
    cells: Ints
    """For each group, which is each class's alpha, each class's beta, and delta."""
    in_use: Bools
    """For each of those cells, whether that class measured that group at all."""
    matrix: Floats
    """(parameters, free)."""
    offset: Floats

    @classmethod
    def of_equal_rates(cls, rates: Rates) -> Self:
        """One alpha, one beta and one delta, in that order."""
        stated, each = np.array([*rates, None], dtype=float), np.arange(len(PARAMETERS))
        return cls(
            kinds=each,
            levels=((),) * len(each),
            stated=stated,
            cells=each[None],
            in_use=np.ones((1, len(each)), dtype=bool),
            matrix=np.eye(len(each))[:, rates.free],
            offset=_offset(stated),
        )

    @property
    def stated_rates(self) -> Rates:
        """Those that a design of equal rates was made from."""
        return Rates(*(None if np.isnan(rate) else rate for rate in self.stated[:DELTA].tolist()))

    @property
    def n_classes(self) -> int:
        return self.cells.shape[1] // 2

    @property
    def n_free(self) -> int:
        return self.matrix.shape[1]

    @property
    def has_free_rates(self) -> bool:
        return bool(self.matrix[self.kinds != DELTA].any())

    @cached_property
    def by_tally(self) -> tuple[Ints, Floats]:
        """The parameter t behind each of a group's tallies, in each true state, and a sign.

        The tallies are each class's sightings, each class's misses, and the pair itself. One has
        the probability t if the sign is 1, and 1 - t if it is -1.
        """
        n = self.n_classes
        alpha, beta = np.arange(n), np.arange(n, 2 * n)
        columns = [[*alpha, *alpha, 2 * n], [*beta, *beta, 2 * n]]
        signs = np.array([1.0] * n + [-1.0] * (n + 1))
        return self.cells[:, columns], np.array([signs, -signs])

    def names(self, parameters: Ints) -> str:
        return listing([self.name(parameter) for parameter in parameters.tolist()], "; ")

    def name(self, parameter: int) -> str:
        """Such as `beta[replicate=2, same(class)=True]`."""
        return label(PARAMETERS[self.kinds[parameter]], self.levels[parameter])

    def total(self, by_cell: Floats) -> Floats:
        """Add up the values of the cells that share each parameter."""
        totals = np.bincount(self.cells.ravel(), (by_cell * self.in_use).ravel(), len(self.kinds))
        return totals.astype(float)

    @cached_property
    def n_kinds_of_replicate(self) -> int:
        """The number of classes, if an estimated rate tells them apart, and else 1."""
        rates = self.cells[:, :-1].reshape(len(self.cells), 2, -1)
        differ = (rates != rates[:, :, :1]) & np.isnan(self.stated[rates])
        return rates.shape[2] if differ.any() else 1

    @cached_property
    def _free(self) -> Ints:
        return np.flatnonzero(self.matrix.any(axis=1))

    def basis(self, weights: Floats) -> tuple[Ints, Floats]:
        """Parameters that fix all the others, and the derivatives of all logits by theirs.

        The heaviest come first, so that no parameter hangs on the logit of one that is nearer to 0.
        """
        n_parameters, n_free = self.matrix.shape
        if len(self._free) == n_free:
            return self._free, np.eye(n_parameters)[:, self._free]
        weighted = self.matrix.T * np.sqrt(np.maximum(weights, _LEAST_WEIGHT))
        chosen = np.sort(scipy.linalg.qr(weighted, mode="r", pivoting=True)[1][:n_free])
        return chosen, _cleaned(np.linalg.solve(self.matrix[chosen].T, self.matrix.T).T)

    def nearest(self, logits: Floats, weights: Floats) -> Floats:
        """The logits that the model allows, by weighted least squares."""
        if len(self._free) == self.n_free:
            return np.where(self.matrix.any(axis=1), logits, self.offset)
        root = np.sqrt(weights)
        effects = np.linalg.lstsq(self.matrix * root[:, None], (logits - self.offset) * root)[0]
        return self.offset + self.matrix @ effects

    def left_open(self, known: Bools) -> Floats:
        """Orthonormal columns: the ways that the logits can move, while the `known` ones stay."""
        return _cleaned(self.matrix @ scipy.linalg.null_space(self.matrix[known], _ROUNDING))

    def holding(self, directions: Floats, logits: Floats) -> Self:
        """With the parameters fixed along these directions, as near to `logits` as they can be."""
        others = scipy.linalg.null_space(directions.T @ self.matrix, _ROUNDING)
        offset = self.offset + directions @ (directions.T @ (logits - self.offset))
        return replace(self, matrix=_cleaned(self.matrix @ others), offset=offset)


def label(name: str, levels: Levels) -> str:
    if not levels:
        return name
    return f"{name}[{', '.join(f'{factor}={level}' for factor, level in levels)}]"


def make_design(spec: RateSpec, strata: Strata) -> RateDesign:
    n_groups, n_classes = strata.n_groups, strata.sizes.shape[1]
    in_use = np.zeros((n_groups, n_classes), dtype=bool)
    np.logical_or.at(in_use, strata.group, strata.sizes > 0)
    groups, classes = np.nonzero(in_use)
    replicates = np.unique(strata.classes, return_index=True)[1][classes]

    # Each factor's code and level names, in each cell that is in use.
    codes: dict[str, tuple[Ints, tuple[str, ...]]]
    codes = {t: (f.codes[replicates], f.levels) for t, f in spec.replicate_factors.items()}
    for text, factor in spec.pair_factors.items():
        codes[text] = strata.levels[text][groups], factor.levels
    by_group = RateModel(terms=(tuple(spec.pair_factors),))
    blocks = [_block(model, codes, replicates) for model in (*spec.models, by_group)]

    starts = np.cumsum([0, *(len(block.levels) for block in blocks)])
    cells = np.zeros((len(PARAMETERS), n_groups, n_classes), dtype=np.intp)
    for kind, block in enumerate(blocks):
        cells[kind] = starts[kind]
        cells[kind, groups, classes] += block.parameter
    stated = np.concatenate([block.stated for block in blocks])
    return RateDesign(
        kinds=np.repeat([ALPHA, BETA, DELTA], np.diff(starts)),
        levels=tuple(levels for block in blocks for levels in block.levels),
        stated=stated,
        cells=np.column_stack([cells[ALPHA], cells[BETA], cells[DELTA].max(axis=1)]),
        in_use=np.column_stack([in_use, in_use, np.ones(n_groups, dtype=bool)]),
        matrix=scipy.linalg.block_diag(*(block.matrix for block in blocks)),
        offset=_offset(stated),
    )


@dataclass(frozen=True)
class _Parameters:
    """The parameters of one kind."""

    parameter: Ints
    """For each cell that is in use."""
    levels: list[Levels]
    stated: Floats
    matrix: Floats
    """Its columns are orthonormal."""


def _block(
    model: RateModel, codes: dict[str, tuple[Ints, tuple[str, ...]]], replicates: Ints
) -> _Parameters:
    if model.stated is not None:
        by_cell = model.stated[replicates if len(model.stated) > 1 else 0 * replicates]
        values, which = np.unique(by_cell, return_inverse=True)
        return _Parameters(which, [()] * len(values), values, np.zeros((len(values), 0)))

    def combinations(factors: tuple[str, ...], cells: Ints) -> tuple[Ints, Ints]:
        return joint_codes(((codes[t][0][cells], len(codes[t][1])) for t in factors), len(cells))

    parameter, cells = combinations(model.factors, np.arange(len(replicates)))
    if len(cells) > MAX_RATES:
        raise LimitError(
            f"The factors {', '.join(model.factors)} have {len(cells):,} combinations of levels, "
            f"each with its own rate, past the limit of {MAX_RATES:,}. Use fewer "
            "levels, such as same() for mix(), or cut() for a numeric covariate."
        )
    levels = [tuple((t, codes[t][1][codes[t][0][c]]) for t in model.factors) for c in cells]

    # Each term has an indicator for each of its combinations. Only their span matters.
    effects = [combinations(term, cells)[0] for term in ((), *model.terms)]
    matrix = np.eye(len(cells))
    if all(effect.max() + 1 < len(cells) for effect in effects):
        indicators = [effect[:, None] == np.arange(effect.max() + 1) for effect in effects]
        matrix = scipy.linalg.orth(np.hstack(indicators).astype(float), _ROUNDING)
    return _Parameters(parameter, levels, np.full(len(cells), np.nan), matrix)


def _offset(stated: Floats) -> Floats:
    return np.where(np.isnan(stated), 0.0, logit(np.maximum(stated, TINY_RATE)))


def _cleaned(matrix: Floats) -> Floats:
    """With exact zeros where rounding left a trace."""
    return np.where(np.abs(matrix) < _ROUNDING, 0.0, matrix)
