"""The terms' values in each replicate, taken as it is."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from subgraphdsl.core.arrays import Floats, Ints
from subgraphdsl.core.progress import progress
from subgraphdsl.counting import PairOutcomes, Scores
from subgraphdsl.estimation.copies import Copies, merged
from subgraphdsl.estimation.options import FitOptions
from subgraphdsl.estimation.simex.measure import StatisticSet, in_replicates
from subgraphdsl.estimation.terms import whole_counts
from subgraphdsl.language import Formula
from subgraphdsl.networks import Replicates
from subgraphdsl.networks.keys import ends

REPLICATES_AT_ONCE = 8


def uncorrected_values(
    formula: Formula,
    networks: Replicates,
    options: FitOptions,
    rates: Mapping[str, float] | None = None,
) -> Floats:
    """(rows, replicates). Without `rates`, the rows that use them are NaN.

    So are those whose count is lost in rounding.
    """
    copies = Copies.of(formula, networks, options)
    rates = dict.fromkeys(formula.rates, np.nan) | dict(rates or {})
    plain = in_replicates(StatisticSet(formula.statistics, options), networks)
    columns: list[Floats] = []
    with progress(len(networks), "Counting in each replicate") as advance:
        for first in range(0, len(networks), REPLICATES_AT_ONCE):
            batch = [networks[r : r + 1] for r in range(len(networks))[first:][:REPLICATES_AT_ONCE]]
            unknown = [copies.unknown(replicate) for replicate in batch]
            scores = [as_seen(*each) for each in zip(batch, unknown, strict=True)]
            for totals, unmeasured in zip(
                copies.totals(scores, if_rough=np.nan), unknown, strict=True
            ):
                inputs = copies.inputs(totals, copies.known(unmeasured), rates)
                statistics = dict(zip(formula.statistics, plain[len(columns)], strict=True))
                values = replace(inputs, statistics=statistics).evaluate(formula).values
                is_whole = networks.trials is None and not len(unmeasured)
                columns.append(whole_counts(formula, values) if is_whole else values)
            advance(len(batch))
    return np.column_stack(columns)


def as_seen(replicate: Replicates, unknown: Ints) -> Scores:
    """A pair scores 1 if it was seen. If the data count tries, it scores the share that saw it,
    which gives the mean over replicates made by taking one try of each pair at random."""
    (keys,) = replicate.edge_keys
    pairs = partial(PairOutcomes, replicate.n_nodes, replicate.directed)
    shares = np.ones(1)
    outcomes: Ints = np.zeros(len(keys), dtype=np.uint8)
    if (trials := replicate.trials) is not None:
        tries = trials.tries
        if isinstance(tries, np.ndarray):
            tries = tries[ends(keys, replicate.n_nodes)]
        shares, outcomes = np.unique(trials.seen / tries, return_inverse=True)
    if not len(unknown):
        return Scores(pairs(keys, outcomes + 1), np.append(0.0, shares))
    # The outcomes are: not seen, not measured, and then each share.
    edge, non_edge = np.append([0.0, 0.0], shares), np.append([1.0, 0.0], 1 - shares)
    return Scores(pairs(*merged(unknown, keys, outcomes)), edge, non_edge)
