"""A noise model that would not fit in memory is refused, with the cure."""

import subprocess
import sys

import numpy as np
import pytest

from subgraphdsl import LimitError, NoisyNetworkModel, read_networks
from subgraphdsl.noise import fitting

CAPPED = """
import resource
resource.setrlimit(resource.RLIMIT_AS, (4 * 10**9,) * 2)
import numpy as np, pandas as pd
from scipy.sparse import csr_array
from subgraphdsl import LimitError, NoisyNetworkModel, read_networks, simulate
classes = pd.DataFrame({"c": np.arange(20_000) % 2})
empty = read_networks(csr_array((20_000, 20_000)), attributes=classes)
truth = simulate.noisy_replicates(empty, 5e-4, 0, 1, seed=0)
networks = simulate.noisy_replicates(truth, 1e-4, 0.2, seed=0)
try:
    NoisyNetworkModel("edge", networks, alpha="~ same(c)").fit(max_memory=100)
except LimitError as error:
    print(error)
"""


def path_of_four(tries):
    """Its three edges were seen in 80% of the tries, and the other pairs in 10%."""
    is_edge = abs(np.subtract.outer(range(4), range(4))) == 1
    seen = np.where(is_edge, 8, 1 - np.eye(4, dtype=int)) * (tries // 10)
    return NoisyNetworkModel("count(edge)", read_networks(seen, trials=tries))


@pytest.mark.skipif(sys.platform != "linux", reason="the cap on memory needs Linux")
def test_groups_are_refused_under_a_cap_whatever_max_memory_says():
    done = subprocess.run([sys.executable, "-c", CAPPED], capture_output=True, text=True)
    assert "pair by pair, here among 20,000 nodes" in done.stdout, done.stderr
    assert "This process can get" in done.stdout


def test_trials_have_a_stated_limit_and_respect_max_memory():
    with pytest.raises(LimitError, match=r"past the limit of 1,000,000\. Check trials"):
        path_of_four(10**9).fit(max_memory=1000)
    with pytest.raises(LimitError, match=r"100,000 tries.*max_memory"):
        path_of_four(10**5).fit(max_memory=0.01)
    results = path_of_four(10**5).fit()
    assert results.params.iloc[0] == pytest.approx(3)
    np.testing.assert_allclose(results.error_rates["estimate"], [0.1, 0.2])


def test_a_fit_of_the_rates_that_still_runs_out_of_memory_names_the_cure(monkeypatch):
    def exhaust(*arguments):
        raise MemoryError

    monkeypatch.setattr(fitting, "fit_by_likelihood", exhaust)
    with pytest.raises(LimitError, match=r"while fitting the error rates\. Analyse a part"):
        path_of_four(10).fit()
