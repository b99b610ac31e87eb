"""`subgraphdsl fit` and `subgraphdsl check`: from files to a report."""

import warnings
from argparse import Namespace
from concurrent.futures import Executor

from subgraphdsl.cli.cluster import executor_at
from subgraphdsl.cli.destinations import Destinations
from subgraphdsl.cli.expression import network_data
from subgraphdsl.cli.inputs import check_early, options, replicate_names
from subgraphdsl.core.errors import NoisyNetworkWarning, SubgraphDSLError
from subgraphdsl.core.notes import Note, digest, warn_of
from subgraphdsl.io import read_networks
from subgraphdsl.language.node_terms import parse_node_terms
from subgraphdsl.model import NoisyNetworkModel
from subgraphdsl.networks import Replicates
from subgraphdsl.results import NoisyNetworkResults
from subgraphdsl.results.fitted import warn_about


def run(flags: Namespace) -> None:
    check_advised(flags)
    if flags.no_node_errors and not flags.by_node:
        raise SubgraphDSLError("--no-node-errors has no effect without --by-node FORMULA FILE.")
    check_early(flags)
    destinations = Destinations(flags)
    model = model_of(read_replicates(flags), flags)
    if flags.by_node:  # a fault in it should not wait for the fit
        parse_node_terms(flags.by_node[0], model.formula)
    intervals = {"level": flags.level, "simultaneous": flags.simultaneous}
    with executor_at(flags.executor) as executor:  # the tests and the summary count on it too
        results = fit_to_report(model, flags, executor)
        tests = [results.wald_test(hypothesis) for hypothesis in flags.test]
        summary = results.summary(cov=flags.cov, tests=tests, **intervals)
        if flags.by_node:
            nodes = results.by_node(flags.by_node[0], errors=not flags.no_node_errors)
            destinations.add_nodes(nodes.to_frame(level=flags.level))
    destinations.add_fit(results, **intervals)
    destinations.write(summary)


def run_check(flags: Namespace) -> None:
    check_early(flags)
    destinations = Destinations(flags)
    model = model_of(read_replicates(flags), flags)
    with executor_at(flags.executor) as executor:
        results = _quietly_fitted(model, flags, executor)
        check = results.check()
    # The check answers the fit's other doubts.
    warn_of(digest(Note(doubt) for doubt in results.doubts if doubt in check.notes))
    destinations.add_plot(check.plot)
    destinations.write(check.summary())


def read_replicates(flags: Namespace) -> Replicates:
    networks = read_networks(network_data(flags.files, flags), **options(flags, read_networks))
    return (
        networks.drop(replicate_names("--drop", flags.drop, networks)) if flags.drop else networks
    )


def model_of(networks: Replicates, flags: Namespace) -> NoisyNetworkModel:
    chosen = options(flags, NoisyNetworkModel, directed=None)  # that one was for the reader
    return NoisyNetworkModel(flags.formula, networks, **chosen)


def check_advised(flags: Namespace) -> None:
    if flags.advised and (flags.method or flags.cov_type):
        raise SubgraphDSLError(
            "--advised chooses the method and the covariance itself. Leave out --method and "
            "--cov-type, or leave out --advised."
        )


def _fitted(
    model: NoisyNetworkModel, flags: Namespace, executor: Executor | None
) -> NoisyNetworkResults:
    return model.fit(**options(flags, model.fit, executor=executor))


def _quietly_fitted(
    model: NoisyNetworkModel, flags: Namespace, executor: Executor | None
) -> NoisyNetworkResults:
    """A fit that is only there to be checked."""
    with warnings.catch_warnings(action="ignore", category=NoisyNetworkWarning):
        return _fitted(model, flags, executor)


def fit_to_report(
    model: NoisyNetworkModel, flags: Namespace, executor: Executor | None
) -> NoisyNetworkResults:
    """The one that the flags describe or, with --advised, the one that its check advises."""
    if not flags.advised:
        return _fitted(model, flags, executor)
    check = _quietly_fitted(model, flags, executor).check()
    if check.results.params.isna().all():
        raise SubgraphDSLError(f"{check.advice[-1]} For the evidence, run subgraphdsl check.")
    warn_about(check.results)
    return check.results
