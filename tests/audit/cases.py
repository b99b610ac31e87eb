"""Small simulated networks of each kind, and simulated audits of them."""

import numpy as np
import pandas as pd

from subgraphdsl import plan_audit, read_networks

KINDS = ["undirected", "directed", "bipartite", "gaps", "possible", "trials"]


class Case:
    """`truth`, `seen`, `measured` and `possible` are matrices over all the nodes."""

    def __init__(self, kind, rng, n=9, n_replicates=3, density=0.45):
        self.kind, self.n = kind, n
        self.directed, self.n_rows = kind == "directed", n // 2 if kind == "bipartite" else 0

        def random(share):
            drawn = rng.random((n, n)) < share
            return drawn if self.directed else np.triu(drawn, 1) | np.triu(drawn, 1).T

        self.possible = (random(0.8) if kind == "possible" else True) & ~np.eye(n, dtype=bool)
        if self.n_rows:
            is_row = np.arange(n) < self.n_rows
            self.possible = is_row[:, None] != is_row
        self.truth = random(density) & self.possible
        share = 0.6 if kind in ("gaps", "trials") else 1
        tried = [random(share) & self.possible for _ in range(n_replicates)]
        shown = [np.where(self.truth, random(0.7), random(density / 3)) & each for each in tried]
        self.seen, self.measured = np.sum(shown, axis=0), np.sum(tried, axis=0)
        self.n_tries = self.measured.max() if kind == "trials" else n_replicates

        data, options = [each.astype(int) for each in shown], {"directed": self.directed}
        if self.n_rows:
            data, options = [x[: self.n_rows, self.n_rows :] for x in data], {"bipartite": True}
        else:
            options["attributes"] = pd.DataFrame({"c": np.arange(n) % 2})
        if kind == "trials":
            data, options["trials"] = self.seen, self.measured
        elif kind == "gaps":
            options["measured"] = tried
        elif kind == "possible":
            options["possible"] = self.possible
        self.networks = read_networks(data, **options)

    @property
    def pairs(self):
        """Each possible pair once."""
        return self.possible if self.directed else np.triu(self.possible)

    def ends(self, audit):
        return audit["source"].to_numpy(), audit["target"].to_numpy() + self.n_rows

    def filled(self, audit):
        return audit.assign(edge=self.truth[self.ends(audit)].astype(int))

    def audit(self, n_pairs, formula="edge", seed=0, **options):
        plan = plan_audit(formula, self.networks, n_pairs, seed=seed, **options)
        return self.filled(plan.to_frame())
