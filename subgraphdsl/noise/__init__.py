"""From what the replicates say about each pair to its score, and tests of the noise model."""

from subgraphdsl.noise.diagnostics.diagnostic import Diagnostic
from subgraphdsl.noise.diagnostics.messages import rejection_note
from subgraphdsl.noise.fitting import enough_replicates, fit_noise
from subgraphdsl.noise.interface import (
    AuditFindings,
    NamedRates,
    NoiseFit,
    OutcomeTable,
    Resampling,
    SampledTerms,
    Sightings,
)
from subgraphdsl.noise.methods import (
    DEFAULT_METHOD,
    ROBUST_METHOD,
    Method,
    choose_method,
    method_named,
)
from subgraphdsl.noise.process import NoiseProcess
from subgraphdsl.noise.stated import RATES, Rates, check_rate, check_rates
from subgraphdsl.noise.strata.strata import MAX_GROUPS
from subgraphdsl.noise.varying import PairFactor, RateModel, RateSpec, ReplicateFactor

__all__ = [
    "DEFAULT_METHOD",
    "MAX_GROUPS",
    "RATES",
    "ROBUST_METHOD",
    "AuditFindings",
    "Diagnostic",
    "Method",
    "NamedRates",
    "NoiseFit",
    "NoiseProcess",
    "OutcomeTable",
    "PairFactor",
    "RateModel",
    "RateSpec",
    "Rates",
    "ReplicateFactor",
    "Resampling",
    "SampledTerms",
    "Sightings",
    "check_rate",
    "check_rates",
    "choose_method",
    "enough_replicates",
    "fit_noise",
    "method_named",
    "rejection_note",
]
