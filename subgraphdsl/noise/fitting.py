"""The one place where a noise model is chosen and fitted."""

from dataclasses import replace

import numpy as np

from subgraphdsl.core.arguments import option
from subgraphdsl.core.errors import IdentifiabilityError, SubgraphDSLError
from subgraphdsl.core.kinds import Kind
from subgraphdsl.core.limits import Limits
from subgraphdsl.networks import Replicates
from subgraphdsl.networks.sides import row_nodes
from subgraphdsl.noise.diagnostics.messages import Circumstances, diagnostic_notes
from subgraphdsl.noise.equal_rates import Evidence
from subgraphdsl.noise.interface import NoiseFit
from subgraphdsl.noise.methods import MOMENTS_METHOD, method_named
from subgraphdsl.noise.mixture.fit import fit_stratified
from subgraphdsl.noise.moments.fit import fit_moments
from subgraphdsl.noise.pooled_fit import fit_pooled
from subgraphdsl.noise.stated import RATES, Rates
from subgraphdsl.noise.varying import RateSpec


def enough_replicates(networks: Replicates, stated: Rates | RateSpec) -> None:
    """Refuse data with too few measurements of any pair for the rates to be estimated."""
    needed, unknown = stated.replicates_needed, stated.unknown
    what, n_given = "replicates", len(networks)
    if networks.trials is not None:
        what, n_given = "tries of a pair", int(np.max(networks.trials.tries))
    if n_given >= needed:
        return
    if len(unknown) == 1:
        known = f"{option(unknown[0])} too"
    else:
        known = f" {'or' if n_given == 2 else 'and'} ".join(map(option, unknown))
    merged = "".join(
        f" Note: {n.text}" for n in networks.remarks if n.kind is Kind.REPLICATES_MERGED
    )
    raise IdentifiabilityError(
        f"Estimating {' and '.join(unknown)} needs at least {needed} {what}, and the data have "
        f"{n_given}: different true networks and rates would explain them equally well.{merged} "
        f"Give more replicates, or state {known}, or see how the estimates depend on the rates "
        "with subgraphdsl.sensitivity(formula, network, alpha=[...], beta=[...])."
    )


def fit_noise(
    networks: Replicates,
    stated: Rates | RateSpec,
    method: str,
    limits: Limits | None = None,
    *,
    jackknifed: bool = False,
) -> NoiseFit:
    """Fit the noise to replicates that are enough for the rates that are not `stated`.

    The pairs within one side of a bipartite network are never listed: the caller masks them.
    `jackknifed` says that the intervals will not rest on the model, which changes the notes.
    """
    fit = _fit(networks, stated, method, limits or Limits())
    circumstances = Circumstances(
        method=method_named(method),
        unknown=stated.unknown,
        with_formula=tuple(
            name for name, rate in zip(RATES, stated.given, strict=True) if isinstance(rate, str)
        ),
        jackknifed=jackknifed,
        can_refit=len(networks) > 1 + len(stated.unknown),
        noiseless=fit.exact,
    )
    return replace(fit, notes=(*diagnostic_notes(fit.diagnostics, circumstances), *fit.notes))


def _fit(networks: Replicates, stated: Rates | RateSpec, method: str, limits: Limits) -> NoiseFit:
    if method == MOMENTS_METHOD.name:
        return fit_moments(networks.edge_keys, networks.n_pairs, _as_in_the_paper(networks, stated))
    if isinstance(stated, Rates):
        if evidence := _of_one_stratum(networks, stated):
            return fit_pooled(evidence, method)
        stated = RateSpec.of(stated)
    return fit_stratified(networks, stated, method, limits)


def _of_one_stratum(networks: Replicates, stated: Rates) -> Evidence | None:
    """If all the pairs that can be listed were measured alike, one histogram holds the data."""
    possible, trials = networks.possible, networks.trials
    if networks.measured is not None:
        return None
    if possible is not None:
        if not networks.bipartite:
            return None
        n_rows = int(row_nodes(networks).sum())
        if possible.size < n_rows * (networks.n_nodes - n_rows):
            return None
    if trials is None:
        return Evidence.of(networks.edge_keys, networks.n_pairs, stated)
    if isinstance(trials.tries, np.ndarray):
        return None
    keys, seen = networks.edge_keys[0], trials.seen.astype(np.intp)
    return Evidence.of_tries(keys, seen, int(trials.tries), networks.n_pairs, stated)


def _as_in_the_paper(networks: Replicates, stated: Rates | RateSpec) -> Rates:
    departures = {
        "rates that vary": isinstance(stated, RateSpec),
        "unmeasured pairs": networks.measured is not None,
        "counts of sightings (trials)": networks.trials is not None,
        "bipartite networks": networks.bipartite,
        "impossible pairs": networks.possible is not None and not networks.bipartite,
    }
    if isinstance(stated, Rates) and not any(departures.values()):
        return stated
    raise SubgraphDSLError(
        'method="moments" keeps to the setting of its paper: one alpha and one beta, and every '
        "pair measured in every replicate. It cannot take "
        f"{' or '.join(what for what, found in departures.items() if found)}. Use the default, "
        'method="pooled" (--method pooled), or method="robust".'
    )
