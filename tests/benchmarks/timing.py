"""What the benchmarks of speed share: simulated networks, a clock, and a process for each row."""

import argparse
import multiprocessing
import random
import resource
import sys
import time
import warnings
from concurrent.futures import ProcessPoolExecutor

import igraph
import numpy as np
from scipy import sparse, spatial
from tabulate import tabulate

from subgraphdsl import NoisyNetworkWarning
from subgraphdsl.simulate import noisy_replicates

BASIC = "edge + path(2) + cycle(3) + transitivity"
BETA = 0.2
ENOUGH_SECONDS = 10
CPU_HELP = "measure processor time, for a busy machine"
_clock = time.perf_counter


def now():
    return _clock()


def seconds(work):
    start = now()
    work()
    return now() - start


def least_time(work):
    """The least of up to five runs."""
    times = []
    while len(times) < 5 and sum(times) < ENOUGH_SECONDS:
        times.append(seconds(work))
    return min(times)


def peak_gigabytes():
    """Of the whole process so far, with the interpreter and the data."""
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e9


def uniform(n_nodes, density, directed=False):
    empty = sparse.csr_array((n_nodes, n_nodes))
    return noisy_replicates(empty, density, 0, 1, directed=directed, seed=0)[0]


def preferential(n_nodes, density):
    random.seed(0)
    graph = igraph.Graph.Barabasi(n_nodes, round(density * n_nodes / 2))
    return sparse.csr_array(graph.get_adjacency_sparse())


def geometric(n_nodes, density):
    """Random points in a square, linked if they are near."""
    points = np.random.default_rng(0).random((n_nodes, 2))
    near = spatial.KDTree(points).query_pairs(np.sqrt(density / np.pi), output_type="ndarray")
    upper = sparse.csr_array((np.ones(len(near)), tuple(near.T)), shape=(n_nodes, n_nodes))
    return upper + upper.T


def run_rows(description, measure, n_rows, headers):
    """Print `measure(row)` for the rows on the command line, each from a process of its own."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("rows", nargs="*", type=int, help=f"from 1 to {n_rows}; all by default")
    parser.add_argument("--cpu", action="store_true", help=CPU_HELP)
    arguments, table = parser.parse_args(), []
    spawn = multiprocessing.get_context("spawn")
    for row in arguments.rows or range(1, n_rows + 1):
        with ProcessPoolExecutor(1, spawn, _prepare, (arguments.cpu,)) as process:
            table.append(process.submit(measure, row - 1).result())
        print(f"Row {row}:", *table[-1], sep="  ", file=sys.stderr)
    print(tabulate(table, headers, tablefmt="github", disable_numparse=True))


def _prepare(cpu):
    global _clock
    _clock = time.process_time if cpu else time.perf_counter
    warnings.simplefilter("ignore", NoisyNetworkWarning)
