"""Random motifs and score matrices for the engine's tests."""

from itertools import combinations, permutations
from unittest import mock

import numpy as np
from hypothesis import strategies as st

from subgraphdsl.counting import PairOutcomes, Shape, job
from subgraphdsl.counting.algebra.expansion import Split
from subgraphdsl.counting.backends.dense.backend import DenseBackend
from subgraphdsl.counting.backends.dense.cones import ConeBackend
from subgraphdsl.counting.backends.sparse.backend import SparseBackend
from subgraphdsl.counting.route import make_route

ROUTES = ["direct", "dense", "cones", "sparse"]


def forced(route):
    def choose(request, *_):
        split = Split.NONE if route == "direct" else request.split
        backend = {"sparse": SparseBackend, "cones": ConeBackend}.get(route, DenseBackend)
        return make_route(request, split, backend())

    return mock.patch.object(job, "choose_route", choose)


def all_pairs(n_nodes, directed):
    return list((permutations if directed else combinations)(range(n_nodes), 2))


def shape_of(links):
    """A motif from `{pair: tau}`, with its nodes renumbered from 0."""
    number = {node: i for i, node in enumerate(sorted({end for pair in links for end in pair}))}
    pairs = tuple((number[u], number[v]) for u, v in links)
    return Shape(len(number), pairs, tuple(links.values()))


@st.composite
def motifs(draw, directed, max_nodes, max_pairs):
    pairs = all_pairs(draw(st.sampled_from(range(max_nodes, 1, -1))), directed)
    n_pairs = draw(st.sampled_from(range(min(max_pairs, len(pairs)), 0, -1)))
    chosen = draw(st.permutations(pairs))[:n_pairs]
    return shape_of({pair: draw(st.sampled_from([1, 0])) for pair in chosen})


def random_outcomes(rng, n_nodes, directed, density, n_outcomes=None):
    """Listed pairs at random. Without `n_outcomes`, each has an outcome of its own."""
    keys = np.array([u * n_nodes + v for u, v in all_pairs(n_nodes, directed)])
    keys = keys[rng.random(len(keys)) < density]
    own = np.arange(1, len(keys) + 1)
    outcomes = rng.integers(1, n_outcomes, len(keys)) if n_outcomes else own
    return PairOutcomes(n_nodes, directed, keys, outcomes)


def outcome_matrix(pairs):
    matrix = np.zeros((pairs.n_nodes, pairs.n_nodes), dtype=int)
    matrix.ravel()[pairs.keys] = pairs.outcomes
    return matrix if pairs.directed else matrix + matrix.T
