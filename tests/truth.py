"""The real sets with a known truth, which are not part of the project."""

from functools import cached_property

import numpy as np
import pandas as pd

from subgraphdsl import NoisyNetworkModel, read_networks

FORMULAS = {
    "undirected": "count(edge) + count(triangle) + transitivity",
    "directed": "count(edge) + count(edges(i->j, j->k, i->k)) + transitivity",
    "bipartite": "count(edge) + count(cycle(4)) + bipartite_clustering",
}
NEARLY_MATCHINGS = ("products", "restaurants")


class KnownTruth:
    """One of the files in `truth/`. Node i is called n{i}, and a bipartite column j is m{j}."""

    def __init__(self, path):
        data = np.load(path)
        self.name, self.kind, self.matrix = path.stem, str(data["kind"]), data["truth"]
        self.formula = "count(edge)" if self.name in NEARLY_MATCHINGS else FORMULAS[self.kind]
        self.possible = data.get("possible")
        self.replicates, self.chosen = data["replicates"], tuple(data["use"].tolist())
        self.reports = self.replicates[data["use"]]
        self.rows = self.columns = pd.Index([f"n{i}" for i in range(len(self.matrix))])
        if self.kind == "bipartite":
            self.columns = pd.Index([f"m{j}" for j in range(self.matrix.shape[1])])
        self.networks = self.read(self.reports)

    @cached_property
    def pairs(self):
        """The row and the column of each possible pair."""
        cells = np.ones(self.matrix.shape) if self.possible is None else self.possible
        if self.kind != "bipartite":
            cells = np.triu(cells, 1) + np.tril(cells, -1) * (self.kind == "directed")
        return np.array(np.nonzero(cells))

    def read(self, reports):
        def labelled(matrix):
            return pd.DataFrame(matrix, self.rows, self.columns)

        options = {"directed": self.kind == "directed", "bipartite": self.kind == "bipartite"}
        if self.possible is not None:
            options["possible"] = labelled(self.possible.astype(bool))
        if (np.asarray(reports) < 0).any():
            options["measured"] = [labelled(each >= 0) for each in reports]
        return read_networks([labelled((each == 1).astype(int)) for each in reports], **options)

    def values_in(self, matrix):
        """The terms, counted in one network as it is."""
        return NoisyNetworkModel(self.formula, self.read([matrix]), alpha=0, beta=0).fit().params

    def filled(self, audit):
        """A simulated audit: the plan's pairs, with verdicts from the truth."""
        i, j = (audit[end].str[1:].astype(int) for end in ("source", "target"))
        return audit.assign(edge=self.matrix[i, j].astype(int))
