"""The plain values that reports and plots are made from."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

import pandas as pd
import scipy

from subgraphdsl.core.notes import Note
from subgraphdsl.core.statements import Statement
from subgraphdsl.language import Pattern
from subgraphdsl.noise import AuditFindings

INTERVAL = ["estimate", "std_err", "lower", "upper"]
CHECK_LEVEL = 0.95
_MOST_BINS = 20


@dataclass(frozen=True)
class FitFacts:
    """How a fit was made, and what is in doubt."""

    formula: str
    n_nodes: int
    n_pairs: int
    directed: bool
    replicates: tuple[str, ...]
    n_replicates_used: int
    method: str
    cov_type: str
    n_boot: int | None
    rejected: tuple[str, ...]
    """The diagnostics that reject the noise model."""
    notes: tuple[str, ...]
    doubts: tuple[str, ...]
    df_resid: float = math.inf
    """If finite, the intervals use Student's t on this many degrees of freedom."""
    bipartite: bool = False
    rate_models: Mapping[str, str] = field(default_factory=dict)
    """The formula of each rate that was given one."""
    llf: float = math.nan
    aic: float = math.nan
    bic: float = math.nan
    n_unmeasured: int = 0
    """The pairs that no replicate measured."""
    has_gaps: bool = False
    """Whether some replicate left some pair unmeasured."""
    trials: bool = False
    """Whether the data count the tries in which each pair was seen."""
    sides: tuple[int, int] | None = None
    """The numbers of rows and of columns, if the network is bipartite."""
    remarks: tuple[Note, ...] = ()
    """The notes again, with their kinds and gists."""
    unanswered: tuple[str, ...] = ()
    """Those of `rejected` that this fit's options do not deal with."""
    verdict: tuple[str, ...] = ()
    """If this is the fit that a check advised, the check's verdict, in paragraphs."""
    audit: AuditFindings | None = None
    n_seen: int = 0
    """The pairs that were seen at least once."""
    n_false: float = math.nan
    """How many of those the fit takes to be false."""


@dataclass(frozen=True)
class TermFacts:
    label: str
    motif: Pattern | None
    """The one to draw beside it."""
    uses_rates: bool
    nickname: str | None = None
    """The common name of a census row, such as "paw"."""
    named: bool = False
    """Whether the user gave the row its label."""
    standard: bool = False
    """Whether its label uses only built-in names, in their built-in meanings."""
    extrapolated: bool = False
    """Whether it needs a statistic that is no function of motifs."""


@dataclass(frozen=True)
class RateFacts:
    """The parts of a name such as `beta[replicate=2, same(class)=True]`."""

    rate: str
    levels: tuple[tuple[str, str], ...] = ()
    """Each factor with its level, as the name spells them."""


@dataclass(frozen=True, eq=False)
class FitValues:
    """A fit at one confidence level. The tables are those of `NoisyNetworkResults`."""

    facts: FitFacts
    terms: tuple[TermFacts, ...]
    level: float
    simultaneous: bool
    estimates: pd.DataFrame
    covariance: pd.DataFrame
    observed: pd.DataFrame
    error_rates: pd.DataFrame
    diagnostics: pd.DataFrame
    rates: tuple[RateFacts, ...] = ()
    """For each row of `error_rates`. Without them, each name is taken as a rate of its own."""
    exact: bool = False
    """Whether the state of each measured pair is taken as certain."""
    cut: bool = False
    """Whether some interval was cut at the end of its term's possible range."""
    statements: tuple[Statement, ...] = ()
    """What a methods section must say of this fit, beyond what it says of its method."""

    @property
    def corrected(self) -> bool:
        """False if the data were taken as free of error."""
        return bool(self.facts.audit) or not self.exact

    @property
    def counts_motifs(self) -> bool:
        """Whether some term is estimated from the scores, and not by extrapolation."""
        return not all(term.extrapolated for term in self.terms)

    @property
    def rate_facts(self) -> dict[str, RateFacts]:
        names = list(self.error_rates.index)
        return dict(zip(names, self.rates or map(RateFacts, names), strict=True))


@dataclass(frozen=True, eq=False)
class CheckValues:
    """Whether a fit can be trusted. What the replicates are too few for is NaN."""

    facts: FitFacts
    terms: tuple[TermFacts, ...]
    table: pd.DataFrame
    """By term: `pooled`, `robust`, `std_err`, `jackknife_std_err` and `one_fewer`."""
    leave_one_out: pd.DataFrame
    """A row for each term, and a column for each replicate that is left out."""
    histogram: pd.DataFrame
    """By times seen: the `observed` and `expected` numbers of pairs."""
    diagnostics: pd.DataFrame
    advised: pd.DataFrame
    """The estimates and intervals of the fit that is advised."""
    advice: tuple[str, ...]
    """Paragraphs on what to report."""
    method: str
    """The one that is advised, as is `cov_type`."""
    cov_type: str
    notes: tuple[str, ...]
    verdict: tuple[str, ...] = ()
    reportable: bool = True
    readings: pd.DataFrame | None = None
    limits: tuple[str, ...] = ()

    @property
    def binned_histogram(self) -> pd.DataFrame:
        """The pairs never seen, and then at most 20 ranges of times seen, `least` to `most`."""
        times = self.histogram.index.to_series()
        width = max(math.ceil((len(times) - 1) / _MOST_BINS), 1)
        bins = -(-times // width)
        limits = times.groupby(bins).agg(least="min", most="max")
        return limits.join(self.histogram.groupby(bins).sum())


@dataclass(frozen=True, eq=False)
class WaldValues:
    hypotheses: pd.DataFrame
    """By equation: `difference` and `std_err`."""
    statistic: float
    df: int
    df_denom: float
    """If finite, the statistic is Hotelling's F, and otherwise it is chi-squared."""
    pvalue: float
    notes: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class ComparisonValues:
    facts: dict[str, FitFacts]
    """By the names of the two networks."""
    estimates: dict[str, pd.DataFrame]
    level: float
    differences: pd.DataFrame
    notes: tuple[str, ...]
    terms: tuple[TermFacts, ...] = ()
    """Those of the first, for their names and drawings."""
    remarks: tuple[Note, ...] = ()
    """The notes on the comparison itself, without the doubts about each fit."""


@dataclass(frozen=True)
class Setting:
    """What all the fits of a sensitivity analysis, or of a study, have in common."""

    formula: str
    n_nodes: int
    directed: bool
    n_replicates: int
    method: str
    cov_type: str
    bipartite: bool = False


@dataclass(frozen=True, eq=False)
class SensitivityValues:
    table: pd.DataFrame
    """`threshold` if any were tried, `alpha`, `beta`, `term` and INTERVAL. A failed fit is NaN."""
    level: float
    notes: tuple[str, ...]
    doubts: tuple[str, ...]
    setting: Setting | None = None
    stated: tuple[str, ...] = ("alpha", "beta")
    """The rates that were assumed. The others were estimated in each fit."""
    terms: tuple[TermFacts, ...] = ()
    """For their nicknames."""

    @property
    def chosen(self) -> list[str]:
        """The columns that the user chose values for, and that tell the fits apart."""
        return ["threshold"] * ("threshold" in self.table) + list(self.stated)


@dataclass(frozen=True, eq=False)
class StudyValues:
    table: pd.DataFrame
    """As `simulate.study` returns it."""
    setting: Setting
    runs: int
    level: float
    design: Mapping[str, object]
    """The true rates, and the other options that shape the simulation, by name."""
    notes: tuple[str, ...]
    terms: tuple[TermFacts, ...] = ()

    @property
    def chance_coverage(self) -> tuple[float, float]:
        """The range in which sound intervals' coverage falls, in 19 of 20 such studies."""
        low, high = scipy.stats.binom.interval(0.95, self.runs, self.level)
        return low / self.runs, high / self.runs
