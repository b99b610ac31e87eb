"""`subgraphdsl compare`: the differences between two networks."""

import warnings
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager

from subgraphdsl.cli.cluster import executor_at
from subgraphdsl.cli.destinations import Destinations
from subgraphdsl.cli.expression import network_data
from subgraphdsl.cli.fit import check_advised, fit_to_report, model_of
from subgraphdsl.cli.inputs import check_early, options, replicate_names
from subgraphdsl.core.errors import SubgraphDSLError
from subgraphdsl.inference.comparison import NAMES, check_names, compare
from subgraphdsl.io import read_networks
from subgraphdsl.networks import Replicates
from subgraphdsl.report.paper.methods import side_by_side


def run(flags: Namespace) -> None:
    if bool(flags.versus) == bool(flags.split):
        raise SubgraphDSLError(
            "Give the second network in one way: by its files, with --versus FILE..., or by the "
            "names of its replicates in the first files, with --split NAME..."
        )
    check_advised(flags)
    check_early(flags)
    destinations = Destinations(flags)
    names = check_names(getattr(flags, "names", None) or NAMES)
    models, fits = {}, []
    for side, networks in _read(flags, names).items():
        with _about(side):
            models[side] = model_of(networks, flags)
    with executor_at(flags.executor) as executor:
        for side, model in models.items():
            with _about(side):
                fits.append(fit_to_report(model, flags, executor))
    comparison = compare(*fits, level=flags.level, names=names)
    # The figure of a comparison has no uncorrected values: --observed is for the table.
    destinations.add_plot(lambda observed=None, **style: comparison.plot(**style))
    destinations.add_table(comparison)
    named = dict(zip(names, fits, strict=True))
    destinations.add_methods(
        lambda: side_by_side({name: fit.methods(level=flags.level) for name, fit in named.items()})
    )
    destinations.write(comparison.summary())


def _read(flags: Namespace, names: tuple[str, str]) -> dict[str, Replicates]:
    reading = options(flags, read_networks)
    if flags.split:
        both = read_networks(network_data(flags.files, flags), **reading)
        second = replicate_names("--split", flags.split, both)
        return dict(zip(names, (both.drop(second), both[second]), strict=True))
    sides = {}
    for side, files in zip(names, (flags.files, flags.versus), strict=True):
        with _about(side):
            sides[side] = read_networks(network_data(files, flags), **reading)
    return sides


@contextmanager
def _about(side: str) -> Iterator[None]:
    """Say which of the two networks each warning or error is about."""
    try:
        with warnings.catch_warnings(record=True) as caught:
            yield
    except SubgraphDSLError as error:
        raise SubgraphDSLError(f"{side}: {error}") from error
    finally:
        for warning in caught:
            warnings.warn(f"{side}: {warning.message}", warning.category, stacklevel=1)
