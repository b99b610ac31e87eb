"""Costly fits are refused before any work, and long ones show progress and can be stopped."""

import gc
import io
import re
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from unittest import mock

import pytest
from scipy import sparse

from subgraphdsl import LimitError, NoisyNetworkModel
from subgraphdsl.core import progress
from subgraphdsl.counting import engine
from subgraphdsl.counting.backends import passes
from subgraphdsl.counting.backends.sparse import backend as sparse_backend
from subgraphdsl.simulate import noisy_replicates

pytestmark = pytest.mark.filterwarnings("ignore::subgraphdsl.NoisyNetworkWarning")


def model(formula, n_nodes, density):
    truth = noisy_replicates(sparse.csr_array((n_nodes, n_nodes)), density, 0, 1, seed=0)
    return NoisyNetworkModel(formula, noisy_replicates(truth, density / 5, 0.2, seed=1))


@pytest.mark.parametrize("limit", [{"max_work": 1e6}, {"max_memory": 1e-4}])
def test_a_refusal_names_the_term_and_a_limit_that_suffices(limit):
    costly = model("edge + big = clique(4) + triangle", 150, 0.2)
    (option,) = limit
    with (
        mock.patch.object(engine, "count", side_effect=AssertionError("work was started")),
        pytest.raises(LimitError, match="costliest term is big") as refusal,
    ):
        costly.fit(**limit)
    enough = re.search(rf"{option}=([\d.e+-]+)", str(refusal.value))[1]
    assert f"--{option.replace('_', '-')} {enough}" in str(refusal.value)
    assert costly.fit(**{option: float(enough)}).params["big"] > 0


def test_forcing_dense_storage_on_a_large_network_is_refused():
    with pytest.raises(LimitError, match=r"GB of memory.*Leaving out engine='dense'"):
        model("triangle", 100_000, 2e-5).fit(engine="dense")


CAPPED = """
import resource
resource.setrlimit(resource.RLIMIT_AS, (4 * 10**9,) * 2)
import numpy as np
from subgraphdsl import LimitError
from subgraphdsl import NoisyNetworkModel
from subgraphdsl import simulate
upper = np.triu(np.random.default_rng(0).random((2000, 2000)) < 0.5, 1)
networks = simulate.noisy_replicates(upper | upper.T, 0.05, 0.2, seed=0)
try:
    NoisyNetworkModel("edge + clique(8)", networks).fit()
except LimitError as error:
    print(error)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="the cap on memory needs Linux")
def test_an_eight_clique_on_a_dense_network_is_refused_under_a_memory_cap():
    done = subprocess.run([sys.executable, "-c", CAPPED], capture_output=True, text=True)
    assert "costliest term is clique(8)" in done.stdout, done.stderr


@pytest.mark.parametrize("terminal", [True, False])
def test_progress_shows_in_a_terminal_alone(terminal, monkeypatch):
    screen = io.StringIO()
    screen.isatty = lambda: terminal
    monkeypatch.setattr(sys, "stderr", screen)
    monkeypatch.setattr(progress, "QUIET_SECONDS", 0)
    model("triangle", 100, 0.2).fit()
    assert ("Counting motifs" in screen.getvalue()) == terminal
    assert not screen.getvalue().rstrip("\r").rpartition("\r")[2].strip()  # wiped at the end


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
@pytest.mark.parametrize("own_executor", [False, True])
def test_an_interrupt_leaves_the_remaining_blocks_undone(own_executor, monkeypatch, request):
    # An interrupt that arrives inside a callback of the garbage collector is lost.
    request.addfinalizer(gc.enable)
    gc.disable()
    block, started, first = sparse_backend.sparse_block, [], threading.Lock()

    def interrupting(*arguments):
        started.append(arguments[-3])
        if len(started) > 4 and first.acquire(blocking=False):
            signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
        return block(*arguments)

    monkeypatch.setattr(sparse_backend, "sparse_block", interrupting)
    monkeypatch.setattr(passes, "cut", lambda sizes, _: [(i, i + 1) for i in range(len(sizes))])
    with ThreadPoolExecutor(2) as threads, pytest.raises(KeyboardInterrupt):
        executor = threads if own_executor else None
        model("cycle(4)", 1000, 0.01).fit(engine="sparse", executor=executor)
    assert len(started) < 200
