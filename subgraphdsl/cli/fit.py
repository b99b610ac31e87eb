"""`subgraphdsl fit` and `subgraphdsl check`: from files to a report."""

import warnings
from argparse import Namespace
from concurrent.futures import Executor

from subgraphdsl.cli.cluster import executor_at
from subgraphdsl.cli.destinations import Destinations
from subgraphdsl.cli.inputs import check_early, options, replicate_names
from subgraphdsl.core.errors import NoisyNetworkWarning
from subgraphdsl.core.notes import warn_of
from subgraphdsl.io import read_networks
from subgraphdsl.model import NoisyNetworkModel
from subgraphdsl.networks import Replicates
from subgraphdsl.results import NoisyNetworkResults


def run(flags: Namespace) -> None:
    check_early(flags)
    destinations = Destinations(flags)
    model = model_of(read_replicates(flags), flags)
    intervals = {"level": flags.level, "simultaneous": flags.simultaneous}
    with executor_at(flags.executor) as executor:  # the tests and the summary count on it too
        results = fitted(model, flags, executor)
        tests = [results.wald_test(hypothesis) for hypothesis in flags.test]
        summary = results.summary(cov=flags.cov, tests=tests, **intervals)
    destinations.add_plot(lambda: results.plot(**intervals))
    destinations.add_plot(lambda: results.plot_rates(level=flags.level), "plot_rates")
    destinations.add_edges(results.edge_probabilities)
    destinations.write(summary)


def run_check(flags: Namespace) -> None:
    check_early(flags)
    destinations = Destinations(flags)
    model = model_of(read_replicates(flags), flags)
    with executor_at(flags.executor) as executor:
        with warnings.catch_warnings(action="ignore", category=NoisyNetworkWarning):
            results = fitted(model, flags, executor)
        check = results.check()
    # The fit's other doubts are rejections, which the check answers.
    warn_of(doubt for doubt in results.doubts if doubt in check.notes)
    destinations.add_plot(check.plot)
    destinations.write(check.summary())


def read_replicates(flags: Namespace) -> Replicates:
    networks = read_networks(flags.files, **options(flags, read_networks))
    return (
        networks.drop(replicate_names("--drop", flags.drop, networks)) if flags.drop else networks
    )


def model_of(networks: Replicates, flags: Namespace) -> NoisyNetworkModel:
    chosen = options(flags, NoisyNetworkModel, directed=None)  # that one was for the reader
    return NoisyNetworkModel(flags.formula, networks, **chosen)


def fitted(
    model: NoisyNetworkModel, flags: Namespace, executor: Executor | None
) -> NoisyNetworkResults:
    return model.fit(**options(flags, model.fit, executor=executor))
