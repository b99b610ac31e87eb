"""The cores and the memory that the process has, from made-up copies of the system's files."""

import math
import os
import subprocess
import sys
import threading

import pytest

from subgraphdsl import LimitError, NoisyNetworkModel, simulate
from subgraphdsl.core import machine, threads
from subgraphdsl.core.limits import Limits
from subgraphdsl.counting import engine

linux = pytest.mark.skipif(sys.platform != "linux", reason="the caps are Linux's")
GB = 10**9


@pytest.fixture
def system(tmp_path, monkeypatch):
    def write(files):
        for name, text in files.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(f"{text}\n")

    monkeypatch.setattr(machine, "PROC", tmp_path / "proc")
    monkeypatch.setattr(machine, "CGROUPS", tmp_path / "groups")
    monkeypatch.setattr(machine, "_cpu_quotas", machine._cpu_quotas.__wrapped__)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: set(range(6)), raising=False)
    return write


def test_a_system_that_says_nothing_sets_no_cap(system):
    assert (machine.n_cores(), machine.available_memory()) == (6, math.inf)


def test_the_tightest_group_binds_in_version_2(system):
    system(
        {
            "proc/meminfo": "MemTotal: 99000000 kB\nMemAvailable: 9000000 kB\nSwapFree: 0 kB",
            "proc/self/cgroup": "0::/jobs/mine",
            "groups/jobs/mine/cpu.max": "max 100000",
            "groups/jobs/mine/memory.max": "max",
            "groups/jobs/mine/memory.current": GB,
            "groups/jobs/cpu.max": "250000 100000",
            "groups/jobs/memory.max": 4 * GB,
            "groups/jobs/memory.current": 3 * GB,
            "groups/jobs/memory.stat": f"active_file 5\ninactive_file {GB}",
        }
    )
    assert (threads.n_threads(), machine.available_memory()) == (3, 2 * GB)


def test_a_container_of_version_1_sees_its_own_group_as_the_root(system):
    system(
        {
            "proc/self/cgroup": "4:memory:/docker/abc\n3:cpu,cpuacct:/docker/abc",
            "groups/cpu/cpu.cfs_quota_us": 50000,
            "groups/cpu/cpu.cfs_period_us": 100000,
            "groups/memory/memory.limit_in_bytes": 2 * GB,
            "groups/memory/memory.usage_in_bytes": GB // 2,
        }
    )
    assert (threads.n_threads(), machine.available_memory()) == (1, 1.5 * GB)
    assert set(threads.each(lambda _: threading.current_thread(), "abc")) == {
        threading.current_thread()
    }
    system({"groups/cpu/cpu.cfs_quota_us": -1})
    assert threads.n_threads() == 6


def test_free_memory_binds_whatever_max_memory_says(system):
    system({"proc/meminfo": "MemAvailable: 1000000 kB\nSwapFree: 1000000 kB"})
    Limits(100).check_memory(1.5 * GB, "This is large", "Cut it.")
    with pytest.raises(LimitError, match=r"about 3 GB.*can get 1.8 GB.*Cut it"):
        Limits(100).check_memory(3 * GB, "This is large", "Cut it.")
    with pytest.raises(LimitError, match=r"The limit, max_memory \(--max-memory\), is 1\."):
        Limits(1).check_memory(1.5 * GB, "This is large", "Cut it.")


CAPPED = """
import os, resource
resource.setrlimit(resource.RLIMIT_AS, (4 * 10**9,) * 2)
import pandas as pd
from scipy.sparse import csr_array
from subgraphdsl import LimitError, NoisyNetworkModel, read_networks, simulate
from subgraphdsl.core.threads import n_threads
os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
print(n_threads())
truth = simulate.noisy_replicates(csr_array((20_000, 20_000)), 5e-4, 0, 1, seed=0)
try:
    networks = simulate.noisy_replicates(truth, 1e-4, 0.2, seed=0)
    NoisyNetworkModel("triangle", networks).fit(engine="dense")
except LimitError as error:
    print(error)
ring = pd.DataFrame({"source": range(20_000), "target": [*range(1, 20_000), 0]})
waves = [ring[ring.source // 3000 != wave] for wave in range(3)]
try:
    NoisyNetworkModel("triangle", read_networks(waves, measured="present")).fit()
except LimitError as error:
    print(error)
"""


@linux
def test_real_caps_on_cores_and_memory_are_respected():
    done = subprocess.run([sys.executable, "-c", CAPPED], capture_output=True, text=True)
    assert done.stdout.startswith("1\nThis fit is too costly"), done.stderr
    assert "this process can get" in done.stdout and "Leaving out engine=" in done.stdout
    assert "are worked pair by pair" in done.stdout, done.stderr


def test_a_count_that_still_runs_out_of_memory_names_the_cure(monkeypatch):
    def exhaust(*arguments):
        raise MemoryError

    monkeypatch.setattr(engine, "count", exhaust)
    truth = simulate.graph_with_counts(30, edges=90, seed=0)
    networks = simulate.noisy_replicates(truth, 0.02, 0.1, seed=0)
    for _ in range(2):
        with pytest.raises(LimitError, match=r"ran out while counting motifs.*smaller motifs"):
            NoisyNetworkModel("triangle", networks, alpha=0.02, beta=0.1).fit()
