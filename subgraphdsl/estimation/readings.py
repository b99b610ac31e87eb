"""The terms under other answers to the question of which sightings are true."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from subgraphdsl.core.arrays import Floats
from subgraphdsl.core.errors import DataError, IdentifiabilityError
from subgraphdsl.estimation.analysis import Analysis, analyse
from subgraphdsl.estimation.uncorrected import uncorrected_values
from subgraphdsl.networks import known_pairs

NONE_FALSE = "alpha_0"


def other_readings(analysis: Analysis) -> dict[str, Floats]:
    """The rows if no sighting is false, and their plain values in three networks.

    Those are of the pairs that were seen at least once, in most of their measurements, and in all.
    """
    given, pairs = analysis.specification, analysis.noise.sightings()
    chosen = {
        "seen_once_or_more": pairs.seen > 0,
        "seen_by_most": 2 * pairs.seen > pairs.measured,
        "seen_by_all": pairs.seen == pairs.measured,
    }
    known = known_pairs(given.networks)
    networks = replace(
        given.networks,
        edge_keys=tuple(pairs.keys[is_edge] for is_edge in chosen.values()),
        names=tuple(chosen),
        measured=None if known is None else (known,) * len(chosen),
        trials=None,
    )
    counted = uncorrected_values(given.formula, networks, analysis.options.resumed())
    return {NONE_FALSE: _if_none_is_false(analysis), **dict(zip(chosen, counted.T, strict=True))}


def _if_none_is_false(analysis: Analysis) -> Floats:
    """NaN if the data cannot occur with alpha at 0 or do not fix beta there, and for an audit."""
    given = analysis.specification
    unknown = np.full(len(given.formula.terms), np.nan)
    if given.audit is not None:
        return unknown
    if given.stated.given[0] == 0:
        return analysis.estimates.values
    with suppress(DataError, IdentifiabilityError):
        other = replace(given, stated=given.stated.with_alpha(0.0))
        return analyse(other, analysis.options.resumed()).estimates.values
    return unknown
