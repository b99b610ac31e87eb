"""From what the user says of alpha and beta to plain codes, which is all that the noise knows."""

import re
from collections.abc import Mapping, Sequence
from difflib import get_close_matches
from typing import Any

import numpy as np
import pandas as pd

from subgraphdsl.core.arguments import option
from subgraphdsl.core.arrays import Bools, Floats, Ints
from subgraphdsl.core.errors import DataError, FormulaError, LimitError, SubgraphDSLError
from subgraphdsl.core.notes import listing
from subgraphdsl.language import Factor, RateFormula, parse_rate_formula
from subgraphdsl.language.syntax.quoting import write_name
from subgraphdsl.networks import Replicates
from subgraphdsl.networks.limits import check_pairwise
from subgraphdsl.noise import (
    MAX_GROUPS,
    RATES,
    PairFactor,
    RateModel,
    RateSpec,
    ReplicateFactor,
    check_rate,
    check_rates,
)

REPLICATE = "replicate"
_NUMBER = re.compile(r"\s*[-+]?[\d.]+(e[-+]?\d+)?%?\s*")
_Given = float | tuple[float, ...] | RateFormula | None


def bind_rates(
    alpha: Any, beta: Any, networks: Replicates, covariates: Mapping[str, np.ndarray] | None = None
) -> RateSpec:
    """Each rate is None, a number, a number for each replicate, or a formula.

    Each covariate has a value for each replicate, or is n by n in the order of the nodes.
    """
    given = _read_rate("alpha", alpha, networks), _read_rate("beta", beta, networks)
    _check_sums(*given)

    factors: dict[str, ReplicateFactor | PairFactor] = {}
    models = []
    for name, rate in zip(RATES, given, strict=True):
        if isinstance(rate, RateFormula):
            for factor in (factor for term in rate.terms for factor in term):
                if factor.text not in factors:
                    factors[factor.text] = _bind(factor, name, networks, covariates or {})
            models.append(RateModel(tuple(tuple(f.text for f in term) for term in rate.terms)))
        elif rate is None:
            models.append(RateModel())
        else:
            models.append(RateModel(stated=np.array(rate, ndmin=1)))
        if isinstance(rate, tuple):
            factors[REPLICATE] = _each_replicate(networks)
    as_text = [str(rate) if isinstance(rate, RateFormula) else rate for rate in given]
    return RateSpec(
        models=(models[0], models[1]),
        replicate_factors={t: f for t, f in factors.items() if isinstance(f, ReplicateFactor)},
        pair_factors={t: f for t, f in factors.items() if isinstance(f, PairFactor)},
        given=(as_text[0], as_text[1]),
    )


def _read_rate(name: str, value: Any, networks: Replicates) -> _Given:
    """In its simplest form: `~ 1` is None, and equal numbers are one number."""
    if isinstance(value, str):
        if _NUMBER.fullmatch(value):
            check_rate(name, value)  # a number as text, which it refuses
        value = parse_rate_formula(value)
    if isinstance(value, RateFormula):
        return value if value.terms else None
    if isinstance(value, pd.Series) and not value.index.equals(pd.RangeIndex(len(value))):
        value = value.to_dict()
    if isinstance(value, Mapping):
        value = _in_order(name, value, networks.names)
    if not isinstance(value, list | tuple) and getattr(value, "ndim", 0) == 0:
        return None if value is None else check_rate(name, value)

    if networks.trials is not None:
        raise _unnamed_tries(f"a value of {name} for each replicate")
    if len(value) != len(networks) or getattr(value, "ndim", 1) != 1:
        raise SubgraphDSLError(
            f"{option(name)} must be a number in [0, 1), or one for each of the {len(networks)} "
            f"replicates, not a list of {np.size(np.array(value, dtype=object)):,}. For a rate "
            f'that varies by pair, give a formula, such as {name}="~ same(class)".'
        )
    rates = tuple(check_rate(name, each) for each in value)
    return rates[0] if len(set(rates)) == 1 else rates


def _in_order(name: str, by_name: Mapping[Any, Any], names: Sequence[str]) -> list[Any]:
    if set(by_name) != set(names):
        raise SubgraphDSLError(
            f"{option(name)} must have a value for each replicate, by its name: "
            f"{listing([repr(each) for each in names])}. It has "
            f"{listing([repr(each) for each in by_name]) or 'none'}."
        )
    return [by_name[each] for each in names]


def _check_sums(alpha: _Given, beta: _Given) -> None:
    """Stated rates must leave a true edge the more often seen, in each replicate."""
    if isinstance(alpha, float | tuple) and isinstance(beta, float | tuple):
        for each in np.broadcast(alpha, beta):
            check_rates(*each)


def _unnamed_tries(what: str) -> SubgraphDSLError:
    return SubgraphDSLError(
        f"Counts of sightings, with {option('trials=')}, do not say which try saw a pair, so "
        f"{what} cannot be used. Let the rates vary by pair only, or read each replicate on its "
        "own."
    )


def _bind(
    factor: Factor, rate: str, networks: Replicates, covariates: Mapping[str, np.ndarray]
) -> ReplicateFactor | PairFactor:
    if factor.kind in ("same", "mix"):
        return _of_attribute(factor, rate, networks, covariates)
    if factor.kind == "name" and factor.name == REPLICATE:
        if REPLICATE in covariates:
            raise FormulaError(
                f"`{REPLICATE}` in the formula for {rate} always means each replicate, so a "
                "covariate cannot have that name. Rename the covariate."
            )
        values = np.arange(len(networks))
    elif factor.name in covariates:
        values = np.asarray(covariates[factor.name])
    else:
        raise _unknown(factor, rate, networks, covariates)

    n = networks.n_nodes
    if values.shape == (n, n):
        return _of_pair_covariate(factor, values, networks)
    if values.shape != (len(networks),):
        raise DataError(
            f"The covariate {factor.name!r} has the shape {values.shape}. It needs a value for "
            f"each of the {len(networks)} replicates, or a {n} by {n} matrix."
        )
    if networks.trials is not None:
        raise _unnamed_tries(f"{factor.text} in the formula for {rate}")
    if factor.name == REPLICATE:
        return _each_replicate(networks)
    codes, levels = _levels(factor, values)
    return ReplicateFactor(factor.text, levels, codes)


def _each_replicate(networks: Replicates) -> ReplicateFactor:
    """The names "day 1", "day 2", ... give the levels 1, 2, ..."""
    words = [name.split(" ") for name in networks.names]
    levels = networks.names
    if all(len(each) == 2 and each[0] == words[0][0] and each[1] for each in words):
        levels = tuple(last for _, last in words)
    return ReplicateFactor(REPLICATE, levels, np.arange(len(networks)))


def _of_pair_covariate(factor: Factor, values: np.ndarray, networks: Replicates) -> PairFactor:
    """Its levels, and its quantiles, are those of the possible pairs."""
    n = networks.n_nodes
    check_pairwise(n, f"The levels of {factor.text}")
    counted = _possible_cells(networks)
    codes, levels = _levels(factor, values[counted])
    table = np.zeros((n, n), dtype=np.min_scalar_type(len(levels)))
    table[counted] = codes
    if not networks.directed:
        table.T[counted] = codes
    return PairFactor(factor.text, levels, table, np.arange(n))


def _possible_cells(networks: Replicates) -> Bools:
    """One cell of an n by n matrix for each possible pair."""
    n = networks.n_nodes
    cells = ~np.eye(n, dtype=bool) if networks.possible is None else networks.possible.matrix()
    return cells if networks.directed else np.triu(cells)


def _levels(factor: Factor, values: np.ndarray) -> tuple[Ints, tuple[str, ...]]:
    """The code of each of a covariate's values, and the name of each code."""
    if n_gaps := int(pd.isna(values).sum()):
        raise DataError(
            f"The covariate {factor.name!r} has gaps: {n_gaps:,} of its values are missing. Fill "
            "them, if need be with a level of their own."
        )
    if factor.bins is not None:
        return _quantile_bins(_numbers(factor, values), factor.bins)
    codes, distinct = pd.factorize(values, sort=True)
    if len(distinct) > MAX_GROUPS:
        raise LimitError(
            f"The covariate {factor.name!r} has {len(distinct):,} different values, and each is "
            f"taken as a category, with its own strata. The limit is {MAX_GROUPS}. If it is "
            f"numeric, put it in bins, with cut({write_name(factor.name)}, 4)."
        )
    return codes, _level_names(distinct)


def _numbers(factor: Factor, values: np.ndarray) -> Floats:
    if pd.api.types.infer_dtype(values) not in ("integer", "floating", "mixed-integer-float"):
        raise DataError(
            f"{factor.text} needs numbers, but {factor.name!r} has values such as "
            f"{values[:1].tolist()[0]!r}. Write {write_name(factor.name)} alone for categories."
        )
    return values.astype(float)


def _quantile_bins(values: Floats, n_bins: int) -> tuple[Ints, tuple[str, ...]]:
    """Each bin holds the values above one quantile, up to the next. Ties stay in one bin."""
    shares = np.arange(1, min(n_bins, len(values))) / min(n_bins, len(values))
    cuts = np.unique(np.quantile(values, shares, method="lower"))
    codes = np.searchsorted(cuts, values)
    ranges = pd.Series(values).groupby(codes).agg(["min", "max"]).to_numpy()
    if len(ranges) > MAX_GROUPS:
        raise LimitError(f"{len(ranges):,} bins are past the limit of {MAX_GROUPS}. Use fewer.")
    for digits in (3, 6, 17):  # as few as tell the bins apart
        names = tuple(f"{low:.{digits}g} to {high:.{digits}g}" for low, high in ranges)
        if len(set(names)) == len(names):
            break
    return codes, names


def _level_names(values: Any) -> tuple[str, ...]:
    """A whole number has no decimal point. Text has quotes if it would look like a number here."""
    plain = [int(v) if isinstance(v, float) and v.is_integer() else v for v in values.tolist()]
    names = tuple(map(str, plain))
    return names if len(set(names)) == len(names) else tuple(map(repr, plain))


def _of_attribute(
    factor: Factor, rate: str, networks: Replicates, covariates: Mapping[str, np.ndarray]
) -> PairFactor:
    if factor.name not in networks.attributes:
        raise _unknown(factor, rate, networks, covariates)
    places, distinct = pd.factorize(networks.attributes[factor.name], sort=True)
    if (gaps := np.flatnonzero(places < 0)).size:
        nodes = [repr(networks.labels[node]) for node in gaps[:3].tolist()]
        raise DataError(
            f"{factor.text} needs the attribute {factor.name!r} of every node, but it is missing "
            f"for {len(gaps):,}, such as {', '.join(nodes)}. Fill those gaps, if need be with "
            f"a value of their own, or leave those nodes out with {option('nodes=')}."
        )
    size = len(distinct)
    if factor.kind == "same":
        check_pairwise(size, f"The levels of {factor.text}")
        return PairFactor(factor.text, ("False", "True"), np.eye(size, dtype=np.uint8), places)

    n_levels = size * size if networks.directed else size * (size + 1) // 2
    # Where pairs are impossible, fewer may occur, and the fit counts those.
    if n_levels > MAX_GROUPS and (size > MAX_GROUPS or networks.possible is None):
        raise LimitError(
            f"{factor.text} has {n_levels:,} pairs of values, each with its own strata. The limit "
            f"is {MAX_GROUPS}. Use same({write_name(factor.name)}), or an attribute with fewer "
            "values."
        )
    first, second = np.indices((size, size)).reshape(2, -1)
    if not networks.directed:
        first, second = np.triu_indices(size)
    table = np.zeros((size, size), dtype=np.int32)
    table[second, first] = np.arange(n_levels)
    table[first, second] = np.arange(n_levels)
    names = _level_names(distinct)
    levels = tuple(f"({names[a]}, {names[b]})" for a, b in zip(first, second, strict=True))
    return PairFactor(factor.text, levels, table, places)


def _unknown(
    factor: Factor, rate: str, networks: Replicates, covariates: Mapping[str, np.ndarray]
) -> FormulaError:
    attributes = [str(name) for name in networks.attributes]
    name, where = write_name(factor.name), f"in the formula for {option(rate)}"
    if factor.kind in ("same", "mix"):
        what, choices = "node attribute", attributes
        cure = f"Give the nodes' attributes to read_networks, with {option('attributes=')}."
        if factor.name in covariates or factor.name == REPLICATE:
            cure = f"{name} is no attribute of nodes: write it alone, as in ~ {name}."
    else:
        what, choices = "factor", [REPLICATE] * (factor.kind == "name") + list(covariates)
        cure = f"Give it as a covariate, with {option('covariates=')}."
        if factor.kind == "name":
            cure += f" For a rate for each replicate, whatever they are called, write {REPLICATE}."
        if factor.name in attributes:
            cure = f"It is an attribute of nodes, so write same({name}) or mix({name})."
    by_lower_case = {choice.lower(): choice for choice in choices}
    if nearest := get_close_matches(factor.name[:100].lower(), by_lower_case, n=1):
        cure = f"Did you mean {by_lower_case[nearest[0]]!r}? If not: {cure}"
    known = f" There {'is' if len(choices) == 1 else 'are'}: {listing(choices)}." if choices else ""
    return FormulaError(f"Unknown {what} {factor.name!r} {where}.{known} {cure}")
