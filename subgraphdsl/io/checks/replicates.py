"""Replicates that are valid, but more often a slip that would bias the results."""

from collections.abc import Sequence

import numpy as np
from scipy.special import pdtrc

from subgraphdsl.core.arguments import option
from subgraphdsl.core.kinds import Kind
from subgraphdsl.io.messages import count, some
from subgraphdsl.io.notes import add_note, warn
from subgraphdsl.io.options import Options
from subgraphdsl.networks.keys import Keys, ends, halves

_SIGNIFICANCE = 1e-5
_UNLIKELY_SILENCE = 0.25
_EMPTY = "A replicate has no edges."


def note_copies(keys: list[Keys], names: list[str], from_files: bool, options: Options) -> None:
    """Empty and copied replicates."""
    alike: dict[tuple[int, int], list[int]] = {}
    for r, edges in enumerate(keys):
        if len(edges):
            alike.setdefault((len(edges), int(edges.sum())), []).append(r)
        elif options.threshold is not None:
            text = (
                f"no edges at all, since no value is above {option('threshold', options.threshold)}"
                ". Lower it, or leave it out if the data are 0 and 1 already. A failed measurement "
                "should be left out."
            )
            warn(text, names[r], kind=Kind.EMPTIED, gist=_EMPTY)
        else:
            text = "no edges at all. A failed measurement should be left out."
            warn(text, names[r], gist=_EMPTY)
    for group in alike.values():
        copies = [
            names[r] for r in group if r == group[0] or np.array_equal(keys[r], keys[group[0]])
        ]
        if len(copies) > 1:
            add_note(
                f"Identical replicates: {some(copies, quote=False)}. "
                "Copies are not independent measurements.",
                # Arrays that all agree may be a simulation without noise.
                doubt=from_files or len(copies) < len(keys),
                gist="Some replicates are identical, so they may not be independent.",
            )


def note_symmetry(keys: list[Keys], names: list[str], n: int) -> None:
    """The two arcs of an undirected edge are one measurement, but would count as two."""
    for arcs, name in zip(keys, names, strict=True):
        sources, targets = ends(arcs, n)
        if len(arcs) and sources.sum() == targets.sum() and np.array_equal(*halves(arcs, n)):
            warn(
                "each edge goes both ways, and was read as two arcs. Unless each direction was "
                "measured on its own, the standard errors are too small: leave out "
                f"{option('directed', True)}.",
                name,
            )


def note_silent_nodes(keys: list[Keys], labels: Sequence, directed: bool) -> None:
    """Someone who skips a round loses all their edges at once, unlike in the model.

    In a directed survey they lose only the arcs that they would have sent.
    """
    if len(keys) < 2:
        return
    n, n_replicates = len(labels), len(keys)
    sent, silences = np.zeros((2, n), dtype=np.int64)
    for edges in keys:
        own_ends = [edges // n] if directed else ends(edges, n)
        degrees = np.sum([np.bincount(end, minlength=n) for end in own_ends], axis=0)
        sent += degrees
        silences += degrees == 0
    # In the model, this bounds the probability that a given replicate has none of a node's edges.
    probability = (1 - 1 / n_replicates) ** sent
    telling = probability <= _UNLIKELY_SILENCE
    found, expected = silences[telling].sum(), n_replicates * probability[telling].sum()
    if found and pdtrc(found - 1, expected) < _SIGNIFICANCE:
        silent = [labels[i] for i in np.flatnonzero((silences > 0) & (sent > 0)).tolist()]
        links, at, cause, rule = "edges", "at", "were absent", "present"
        if directed:
            links, at, cause, rule = "arcs", "from", "did not respond", "reporters"
        warn(
            f"Some replicate has no {links} {at} {count(len(silent), 'node')} with {links} in "
            f"another ({some(silent)}), which is more than missed edges explain. If they {cause}, "
            f"the estimates are biased: give {option('measured', rule)}. If they were measured, "
            f"and truly had no {links} there, do not.",
            kind=Kind.ABSENT_NODES,
            gist="Some nodes with no edges in a replicate may not have been measured there.",
        )
