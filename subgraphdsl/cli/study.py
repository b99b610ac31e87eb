"""`subgraphdsl study`: how well a known network is recovered from simulated replicates."""

import warnings
from argparse import Namespace

from subgraphdsl.cli.cluster import executor_at
from subgraphdsl.cli.destinations import Destinations
from subgraphdsl.cli.expression import network_data
from subgraphdsl.cli.inputs import check_early, options
from subgraphdsl.core.errors import NoisyNetworkWarning
from subgraphdsl.estimation.options import FitOptions
from subgraphdsl.estimation.schema import formula_for
from subgraphdsl.io import read_networks
from subgraphdsl.networks import Replicates
from subgraphdsl.noise import choose_method
from subgraphdsl.report import study_summary
from subgraphdsl.report.plots import plot_study
from subgraphdsl.report.values import Setting, StudyValues
from subgraphdsl.results.facts import term_facts
from subgraphdsl.simulate import study

_DESIGN = ("absent", "measured", "known", "alpha_formula", "beta_formula", "covariates", "audit")


def run(flags: Namespace) -> None:
    check_early(flags)
    destinations = Destinations(flags)
    # Here --measured describes the simulated replicates, and not the true network.
    reading = options(flags, read_networks, measured=None)
    truth = read_networks(network_data(flags.files, flags), **reading)
    with executor_at(flags.executor) as executor, warnings.catch_warnings(record=True) as caught:
        chosen = options(flags, study, executor=executor, directed=None)
        table = study(flags.formula, truth, **chosen)
    for warning in caught:
        warnings.warn(warning.message, stacklevel=1)
    doubts = [str(each.message) for each in caught if each.category is NoisyNetworkWarning]

    formula = formula_for(flags.formula, truth)
    values = StudyValues(
        table=table,
        setting=_setting(formula.text, truth, flags),
        runs=flags.runs,
        level=flags.level,
        design=_design(flags),
        notes=tuple(dict.fromkeys([*doubts, *truth.notes])),
        terms=term_facts(formula),
    )
    destinations.add_plot(lambda **style: plot_study(values, **style))
    destinations.write(study_summary(values))


def _setting(formula: str, truth: Replicates, flags: Namespace) -> Setting:
    return Setting(
        formula=formula,
        n_nodes=truth.n_nodes,
        directed=truth.directed,
        n_replicates=flags.n_replicates,
        method=choose_method(
            flags.method or FitOptions.method, audited=flags.audit is not None, is_analytic=True
        ).name,
        cov_type=flags.cov_type or FitOptions.cov_type,
        bipartite=truth.bipartite,
    )


def _design(flags: Namespace) -> dict[str, object]:
    """What it takes, beside the setting, to run the same study again."""
    design = {"truth": flags.files, "alpha": flags.alpha, "beta": flags.beta}
    design |= {name: getattr(flags, name) for name in _DESIGN if getattr(flags, name)}
    return design | ({} if flags.seed is None else {"seed": flags.seed})
