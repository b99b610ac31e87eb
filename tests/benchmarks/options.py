"""What the options for real data cost, against the plain fit in the same run.

python -m tests.benchmarks.options [ROW ...]
"""

from functools import partial

import numpy as np
import pandas as pd
from scipy import sparse

from subgraphdsl import NoisyNetworkModel, plan_audit, read_networks
from subgraphdsl.simulate import noisy_replicates
from tests.benchmarks.timing import BASIC, BETA, least_time, peak_gigabytes, run_rows, uniform

DENSE, SPARSE = 4000, 100_000
TYPED = 'count(edges(i-j, j-k, i-k | i.type == "a", j.type == "b", k.type == "c"))'


def replicates(n_nodes, n_replicates=3, **options):
    """Of a network of density 0.1 or mean degree 20, whose nodes have a class and a type."""
    density, alpha = (0.1, 0.05) if n_nodes == DENSE else (20 / n_nodes, 2 / n_nodes)
    rng = np.random.default_rng(0)
    nodes = {"class": rng.integers(10, size=n_nodes), "type": rng.choice([*"abc"], n_nodes)}
    truth = read_networks(uniform(n_nodes, density), attributes=pd.DataFrame(nodes))
    return noisy_replicates(truth, alpha, BETA, n_replicates, seed=1, **options)


def fit(formula, networks, cov_type="analytic", **rates):
    return lambda: NoisyNetworkModel(formula, networks, **rates).fit(cov_type=cov_type)


# Each of these gives the fit with the option, and the plain one.


def jackknife(n_nodes):
    networks = replicates(n_nodes, 4)
    return fit(BASIC, networks, "jackknife"), fit(BASIC, networks)


def by_replicate(n_nodes):
    networks = replicates(n_nodes)
    return fit(BASIC, networks, alpha="~ replicate", beta="~ replicate"), fit(BASIC, networks)


def absent_and_groups(n_nodes):
    rates = {"alpha": "~ same(class)", "beta": "~ same(class)"}
    untidy = replicates(n_nodes, 5, absent=0.15)
    return fit(BASIC, untidy, **rates), fit(BASIC, replicates(n_nodes, 5))


def typed_triangle(n_nodes):
    networks = replicates(n_nodes)
    return fit(TYPED, networks), fit("count(triangle)", networks)


def audit_plan(n_nodes):
    networks = replicates(n_nodes)
    return lambda: plan_audit(BASIC, networks, 300, seed=0), fit(BASIC, networks)


def audited(n_nodes):
    """The verdicts are a replicate's, since they do not bear on the time."""
    networks = replicates(n_nodes)
    audit = plan_audit(BASIC, networks, 300, seed=0).to_frame()
    audit["edge"] = networks[0][audit["source"].to_numpy(), audit["target"].to_numpy()]
    return fit(BASIC, networks, audit=audit), fit(BASIC, networks)


def bipartite(n_nodes):
    side = n_nodes // 2
    matrix = sparse.random_array((side, side), density=10 / side, rng=0) > 0
    networks = noisy_replicates(read_networks(matrix, bipartite=True), 2 / side, BETA, seed=1)
    return fit("count(cycle(4))", networks), None


CASES = [
    (f"{name}, {n_nodes:,} nodes", partial(fits, n_nodes))
    for name, fits, sizes in [
        ("jackknife, 4 replicates", jackknife, [DENSE, SPARSE]),
        ("rates by replicate", by_replicate, [DENSE, SPARSE]),
        ("5 replicates, absent nodes, two groups", absent_and_groups, [DENSE]),
        ("typed triangle", typed_triangle, [DENSE, SPARSE]),
        ("bipartite cycle(4), degree 10", bipartite, [SPARSE]),
        ("planning an audit of 300 pairs", audit_plan, [SPARSE]),
        ("fitting with that audit", audited, [SPARSE]),
    ]
    for n_nodes in sizes
]


def measure(row):
    name, prepare = CASES[row]
    with_option, plain = prepare()
    with_option()
    least = least_time(with_option)
    cells = [name, f"{least:.2f}", f"{peak_gigabytes():.1f}"]
    return [*cells, f"{least / least_time(plain):.2f}" if plain else ""]


if __name__ == "__main__":
    headers = ["Case", "Fit, s", "GB", "Times the plain fit"]
    run_rows(__doc__.splitlines()[0], measure, len(CASES), headers)
