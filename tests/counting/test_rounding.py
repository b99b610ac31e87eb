"""Around a hub, a count is a small difference of sums that are too large for a float."""

import re

import numpy as np
import pytest
from scipy import sparse

from subgraphdsl import NoisyNetworkModel, NoisyNetworkWarning

FORK = "count(edges(i-j, i-k, i-l, i-m, i-o, m-n))"


def star_beside_fork(n_leaves):
    fork = [(0, 1), (0, 2), (0, 3), (0, 4), (0, 5), (4, 6)]
    rows, columns = np.array([*fork, *((7, 8 + leaf) for leaf in range(n_leaves))]).T
    upper = sparse.csr_array((np.ones(len(rows)), (rows, columns)), shape=(8 + n_leaves,) * 2)
    return [upper + upper.T]


@pytest.mark.parametrize("n_leaves", [300, 3001, 9001])
def test_one_copy_beside_a_hub_is_counted_exactly(n_leaves):
    results = NoisyNetworkModel(FORK, star_beside_fork(n_leaves), alpha=0, beta=0).fit()
    assert results.params.item() == 1
    assert not results.doubts


def test_a_corrected_count_says_how_far_rounding_can_have_moved_it():
    model = NoisyNetworkModel(FORK, star_beside_fork(3001), alpha=0, beta=0.1)
    with pytest.warns(NoisyNetworkWarning, match="(?i)rounding"):
        results = model.fit()
    bound = re.search(r"by up to (\S+) copies", " ".join(map(str, results.doubts)))[1]
    assert abs(results.params.item() - 0.9**-6) <= float(bound) < 1000
