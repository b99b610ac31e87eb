"""The one place where a noise model is chosen and fitted."""

from dataclasses import replace

import numpy as np

from subgraphdsl.core.arguments import option
from subgraphdsl.core.errors import IdentifiabilityError
from subgraphdsl.core.kinds import Kind
from subgraphdsl.core.limits import Limits, within_memory
from subgraphdsl.networks import Replicates
from subgraphdsl.networks.audited_pairs import AuditedPairs
from subgraphdsl.noise.audit.fit import fit_audit
from subgraphdsl.noise.diagnostics.messages import Circumstances, diagnostic_notes
from subgraphdsl.noise.interface import NoiseFit
from subgraphdsl.noise.methods import MOMENTS_METHOD, method_named
from subgraphdsl.noise.mixture.fit import fit_by_likelihood
from subgraphdsl.noise.mixture.sample import Sample
from subgraphdsl.noise.moments.fit import fit_moments
from subgraphdsl.noise.stated import RATES
from subgraphdsl.noise.strata.strata import n_measuring
from subgraphdsl.noise.varying import RateSpec


def enough_replicates(networks: Replicates, stated: RateSpec) -> None:
    """Refuse data with too few measurements of any pair for the rates to be estimated."""
    needed, unknown = stated.replicates_needed, stated.unknown
    what, n_given = "replicates", n_measuring(networks)
    if networks.trials is not None:
        what, n_given = "tries of a pair", int(np.max(networks.trials.tries))
    if n_given >= needed:
        return
    if len(unknown) == 1:
        known = f"{option(unknown[0])} too"
    else:
        known = f" {'or' if n_given == 2 else 'and'} ".join(map(option, unknown))
    if n_given < len(networks) and networks.trials is None:
        what = "replicates that measured something"
    merged = "".join(
        f" Note: {n.text}" for n in networks.remarks if n.kind is Kind.REPLICATES_MERGED
    )
    raise IdentifiabilityError(
        f"Estimating {' and '.join(unknown)} needs at least {needed} {what}, and the data have "
        f"{n_given}: different true networks and rates would explain them equally well.{merged} "
        f"Give more replicates, or state {known}, or see how the estimates depend on the rates "
        "with subgraphdsl.sensitivity(formula, network, alpha=[...], beta=[...]). If you can "
        "verify a few hundred pairs, an audit needs no rates: see plan_audit."
    )


@within_memory("fitting the error rates")
def fit_noise(
    networks: Replicates,
    stated: RateSpec,
    method: str,
    limits: Limits | None = None,
    *,
    jackknifed: bool = False,
    audit: AuditedPairs | None = None,
) -> NoiseFit:
    """Fit the noise to replicates that are enough for the rates that are not `stated`.

    The pairs within one side of a bipartite network are never listed: the caller masks them.
    `jackknifed` says that the intervals will not rest on the model, which changes the notes.
    """
    if audit is not None:
        return fit_audit(networks, audit)
    chosen, limits = method_named(method), limits or Limits()
    fit: NoiseFit
    if chosen == MOMENTS_METHOD:
        fit = fit_moments(networks, stated, limits)
    else:
        fit = fit_by_likelihood(Sample(networks, stated, limits), chosen, limits)
    circumstances = Circumstances(
        method=chosen,
        unknown=stated.unknown,
        with_formula=tuple(
            name for name, rate in zip(RATES, stated.given, strict=True) if isinstance(rate, str)
        ),
        jackknifed=jackknifed,
        can_refit=n_measuring(networks) > 1 + len(stated.unknown),
        noiseless=fit.exact,
    )
    return replace(fit, notes=(*diagnostic_notes(fit.diagnostics, circumstances), *fit.notes))
