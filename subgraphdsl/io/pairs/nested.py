"""Nodes that are numbered within groups, and can be linked only there."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from subgraphdsl.core.arguments import option
from subgraphdsl.io.messages import needs_option, show
from subgraphdsl.io.nodes.lookup import NodeSet
from subgraphdsl.io.notes import inform
from subgraphdsl.io.options import Options
from subgraphdsl.io.tables.ends import WITHIN
from subgraphdsl.networks.limits import check_pairwise
from subgraphdsl.networks.pair_sets import PairMask, PairSet


def node_groups(labels: Sequence) -> list[str]:
    for label in labels:
        if WITHIN not in str(label):
            raise needs_option(
                f"With {option('nested=')}, each node is called by its group and its id, as in "
                f"'A{WITHIN}1', but {show(label)} is not. Give {option('nodes=')} as such labels."
            )
    return [str(label).partition(WITHIN)[0] for label in labels]


def with_groups(
    attributes: pd.DataFrame | None, groups: list[str], options: Options
) -> pd.DataFrame:
    """The nodes' groups are an attribute, unless one of that name was given."""
    name = "group" if str(options.nested).isdecimal() else str(options.nested)
    if attributes is None:
        return pd.DataFrame({name: groups})
    return attributes if name in attributes else attributes.assign(**{name: groups})


def pairs_within(groups: list[str], nodes: NodeSet, possible: PairSet | None) -> PairSet | None:
    """Those of the possible pairs whose two nodes are in one group."""
    codes, distinct = pd.factorize(np.array(groups, dtype=object))
    if len(distinct) == 1:
        return possible
    inform("Only pairs within a group are possible, since no row can name a node outside its own.")
    possible = possible or nodes.everything()
    classes = pd.factorize(possible.node_classes() * len(distinct) + codes)[0]
    examples = np.unique(classes, return_index=True)[1]
    check_pairwise(len(examples), "The groups")
    rows, columns = examples[:, None], examples
    return PairMask(
        possible.joins(rows, columns) & (codes[rows] == codes[columns]), nodes.directed, classes
    )
