"""The cost of the terms that are no motif, as ratios of CPU time in one run.

python -m tests.benchmarks.beyond_motifs [ROW ...]
"""

import time

import igraph

from subgraphdsl import NoisyNetworkModel, read_networks
from subgraphdsl.simulate import noisy_replicates
from tests.benchmarks.timing import BETA, run_rows, uniform


def _replicates(n_nodes, degree):
    density = degree / n_nodes
    truth = uniform(n_nodes, density)
    return truth, read_networks(noisy_replicates(truth, density / 5, BETA, 3, seed=0))


def three_terms():
    truth, replicates = _replicates(1000, 10)
    graph = igraph.Graph.Adjacency(truth.toarray(), mode="max")
    model = NoisyNetworkModel("average_clustering + path_length + efficiency", replicates)

    def by_igraph():
        graph.transitivity_avglocal_undirected(mode="zero")
        graph.average_path_length()
        graph.harmonic_centrality()

    return "three terms on 1,000 nodes", lambda: model.fit().summary(), by_igraph


def orbits():
    _, replicates = _replicates(20_000, 20)
    results, census = (NoisyNetworkModel(x, replicates) for x in ("edge", "census(4)"))
    by_node = results.fit().by_node
    return "orbits(4) on 20,000 nodes", lambda: by_node("orbits(4)", errors=False), census.fit


ROWS = [three_terms, orbits]


def _cpu_seconds(work):
    start = time.process_time()
    work()
    return time.process_time() - start


def measure(row):
    name, ours, baseline = ROWS[row]()
    times = [(_cpu_seconds(baseline), _cpu_seconds(ours)) for _ in range(2)]
    theirs, own = map(min, zip(*times, strict=True))
    return name, f"{own:.3g}", f"{theirs:.3g}", f"{own / theirs:.3g}"


if __name__ == "__main__":
    run_rows(__doc__, measure, len(ROWS), ["Work", "Seconds", "Baseline", "Ratio"])
