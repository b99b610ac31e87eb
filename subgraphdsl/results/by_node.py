"""The estimates for each node, as `NoisyNetworkResults.by_node` returns them."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from subgraphdsl.core import arguments
from subgraphdsl.estimation.by_node import NodeEstimates
from subgraphdsl.estimation.intervals import critical_value
from subgraphdsl.networks.replicates import SIDE
from subgraphdsl.report import Summary
from subgraphdsl.report.contents.by_node import NodeValues, node_summary
from subgraphdsl.report.plots.by_node import plot_nodes
from subgraphdsl.report.summary import Displayed
from subgraphdsl.report.values import INTERVAL, FitFacts

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class NodeResults(Displayed):
    """Corrected values of some terms at each node.

    Attributes:
        notes: What the reader must know about them, besides the notes of the fit.
        doubts: Those of the notes that put a number in doubt.

    Examples:
        >>> from subgraphdsl import NoisyNetworkModel, simulate
        >>> truth = simulate.graph_with_counts(60, edges=240, triangles=200, seed=0)
        >>> replicates = simulate.noisy_replicates(truth, 0.02, 0.2, seed=0)
        >>> nodes = NoisyNetworkModel("edge", replicates).fit().by_node("degree")
        >>> nodes.to_frame().pivot(index="node", columns="term", values="estimate").shape
        (60, 1)
        >>> nodes.summary(top=5).save("hubs.tex")
        >>> nodes.plot(top=20).savefig("hubs.pdf")
    """

    def __init__(self, estimates: NodeEstimates, facts: FitFacts) -> None:
        self._estimates, self._facts = estimates, facts
        self.notes = tuple(note.text for note in estimates.notes)
        self.doubts = tuple(note.text for note in estimates.notes if note.doubt)

    def to_frame(self, *, level: float = 0.95) -> pd.DataFrame:
        """A row for each term and node, in the order of both.

        The columns are `node`, `term`, `observed`, `estimate`, `std_err`, `lower` and `upper`.
        `observed` is the uncorrected value, averaged over the replicates that have no gaps. For a
        bipartite network, `side` follows `node`.

        Args:
            level: The confidence level.
        """
        found = self._estimates
        n_terms, n_nodes = found.values.shape
        z = critical_value(arguments.level(level), found.df)
        table = found.ranges.table(found.values.ravel(), found.std_err.ravel(), z, False)
        networks, nodes = found.networks, np.tile(np.arange(n_nodes), n_terms)
        columns = {
            "node": pd.Index(list(networks.labels), tupleize_cols=False)[nodes],
            **({SIDE: networks.attributes[SIDE].to_numpy()[nodes]} if networks.bipartite else {}),
            "term": pd.Index([term.label for term in found.terms]).repeat(n_nodes),
            "observed": found.observed.ravel(),
        }
        return pd.DataFrame(columns | dict(zip(INTERVAL, table.T, strict=True)))

    def summary(self, level: float = 0.95, *, top: int | None = 10) -> Summary:
        """A report of the nodes with the largest estimates of each term.

        Args:
            level: The confidence level.
            top: How many nodes to show for each term. None shows all.
        """
        return node_summary(self._values(level), _checked(top))

    def plot(
        self,
        terms: str | Iterable[str] | None = None,
        *,
        level: float = 0.95,
        top: int | None = None,
        **options: Any,
    ) -> Figure:
        """Plot the nodes in the order of their estimates, with a panel for each term.

        Args:
            terms: The labels of the terms to show. By default, all.
            level: The confidence level.
            top: Show only so many nodes, those with the largest estimates. Up to 40 are named.
            **options: `ax` (for one term), `figsize`, `title` and `caution`, as for a fit's plot.
        """
        return plot_nodes(self._values(level), terms, _checked(top), **options)

    def _values(self, level: float) -> NodeValues:
        frame = self.to_frame(level=level)
        if frame.duplicated(["node", "term"]).any():  # a row and a column have the same label
            frame["node"] = frame["node"].map(str) + " (" + frame[SIDE] + ")"
        return NodeValues(
            facts=self._facts,
            level=arguments.level(level),
            frame=frame,
            nicknames={x.label: x.nickname for x in self._estimates.terms if x.nickname},
            has_errors=self._estimates.has_errors,
            notes=self.notes,
            has_doubts=bool(self.doubts or self._facts.doubts),
        )


def _checked(top: int | None) -> int | None:
    return None if top is None else arguments.whole_number("top", top, least=1)
