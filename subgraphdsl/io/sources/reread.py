"""Replicates that are read again, with other options or beside other networks."""

import pandas as pd

from subgraphdsl.core.arguments import option
from subgraphdsl.core.errors import DataError
from subgraphdsl.core.kinds import Kind
from subgraphdsl.io.messages import needs_option
from subgraphdsl.io.network import Network, PairValues
from subgraphdsl.io.nodes.labels import as_index, canonical
from subgraphdsl.io.notes import add_note
from subgraphdsl.io.options import Options
from subgraphdsl.networks.keys import ends
from subgraphdsl.networks.replicates import SIDE, Replicates
from subgraphdsl.networks.sides import row_nodes


def unwrap(replicates: Replicates, prefix: str | None, options: Options) -> list[Network]:
    """Their sets of pairs are fetched later, through each network's `origin`."""
    _check_options(replicates, options)
    is_settled = options.bipartite is not None or options.possible is not None
    for note in replicates.remarks:
        if not (note.kind is Kind.TWO_MODES and is_settled):
            add_note(note.text, doubt=note.doubt, kind=note.kind, gist=note.gist)
    n, directed = replicates.n_nodes, replicates.directed
    labels: pd.Index | None = None
    if replicates.labels != range(n):
        labels = as_index([canonical(label) for label in replicates.labels])
    names = replicates.names
    if prefix is not None:
        names = (prefix,) if len(names) == 1 else tuple(f"{prefix}: {name}" for name in names)
    attributes, is_row, counts = replicates.attributes, None, None
    if replicates.bipartite:
        attributes, is_row = attributes.drop(columns=SIDE), row_nodes(replicates)
    if replicates.trials is not None:
        counts = PairValues(*ends(replicates.edge_keys[0], n), replicates.trials.seen)
    return [
        Network(
            name,
            "graph",
            n,
            labels,
            replicates.edge_keys[r],
            mutual=not directed,
            directed=directed,
            attributes=attributes,
            is_row=is_row,
            only_bipartite=replicates.bipartite,
            counts=counts,
            origin=(replicates, r),
        )
        for r, name in enumerate(names)
    ]


def _check_options(replicates: Replicates, options: Options) -> None:
    if options.threshold is not None and not 0 <= options.threshold < 1:
        raise needs_option(
            f"Replicates have no weights left for {option('threshold=')}. Leave it out."
        )
    if options.directed and not replicates.directed:
        raise DataError(
            "These Replicates are undirected, so the directions of their edges are gone. Read the "
            "data again, with read_networks(data, directed=True)."
        )
    has_design = replicates.measured is not None or replicates.trials is not None
    too_late = {
        "trials": options.trials is not None,
        "measured": has_design and options.measured is not None,
        "symmetrize": replicates.trials is not None and options.symmetrize is not None,
    }
    for name, is_late in too_late.items():
        if is_late:
            raise needs_option(
                f"It is too late for {option(name + '=')} on these Replicates. Give it where the "
                "data are first read."
            )
