"""What stands above the tables: the data, the method, and any rejection of the noise model."""

import math
from collections.abc import Sequence

from subgraphdsl.networks.audited_pairs import UNNAMED
from subgraphdsl.noise import method_named
from subgraphdsl.report.document import Code, Fact
from subgraphdsl.report.records import Record
from subgraphdsl.report.values import FitFacts, Setting

_MOST_NAMES = 12
_CHECK = "results.check() (subgraphdsl check)"

_RISKS = {  # by whether the estimates are robust, and whether the jackknife gave their errors
    (False, False): "The estimates may be biased, and the intervals too narrow",
    (True, False): (
        "The robust estimates allow for pairs that are easier to see than others, but the "
        "intervals may be too narrow"
    ),
    (False, True): (
        "The jackknife intervals allow for replicates that differ, but the estimates may be biased"
    ),
}


def rejection_alerts(facts: FitFacts, whose: str = "The data") -> tuple[str, ...]:
    """What is at risk from the rejections that this fit's options do not deal with."""
    if not facts.unanswered:
        return ()
    risk = _RISKS[method_named(facts.method).is_robust, facts.cov_type == "jackknife"]
    finding = f"{whose} reject the noise model ({', '.join(facts.unanswered)})"
    return (f"{finding}. {risk}. To see what to report, run {_CHECK}.",)


def data_facts(facts: FitFacts) -> tuple[Fact, ...]:
    unmeasured = [("Unmeasured", f"{facts.n_unmeasured:,} pairs")] if facts.n_unmeasured else []
    sizes = facts.sides or (facts.n_nodes,)
    return (
        ("Nodes", " by ".join(f"{size:,}" for size in sizes)),
        ("Pairs", f"{facts.n_pairs:,}"),
        *unmeasured,
        ("Replicates", replicate_count(facts)),
        ("Kind", network_kind(facts)),
    )


def method_facts(facts: FitFacts) -> tuple[Fact, ...]:
    covariance = facts.cov_type
    if facts.cov_type == "bootstrap":
        covariance += f" ({facts.n_boot:,} draws)"
    elif math.isfinite(facts.df_resid):
        covariance += f" (t, {facts.df_resid:g} df)"
    return ("Method", facts.method), ("Covariance type", covariance)


def details(facts: FitFacts) -> tuple[Fact, ...]:
    models = [(rate, Code(model)) for rate, model in facts.rate_models.items()]
    audit = [("Audit", facts.audit.name)] if facts.audit and facts.audit.name != UNNAMED else []
    return ("Formula", Code(facts.formula)), *models, ("Data", names(facts.replicates)), *audit


def setting_facts(setting: Setting) -> tuple[tuple[Fact, ...], tuple[Fact, ...]]:
    """The data, and the method."""
    data = (
        ("Nodes", f"{setting.n_nodes:,}"),
        ("Replicates", f"{setting.n_replicates:,}"),
        ("Kind", network_kind(setting)),
    )
    return data, (("Method", setting.method), ("Covariance type", setting.cov_type))


def network_kind(facts: FitFacts | Setting) -> str:
    if facts.bipartite:
        return "bipartite"
    return "directed" if facts.directed else "undirected"


def replicate_count(facts: FitFacts) -> str:
    if facts.trials:
        return "counts of tries"
    given, used = len(facts.replicates), facts.n_replicates_used
    return f"{given:,}" + (f" ({used} used)" if used < given else "")


def names(replicates: Sequence[str]) -> str:
    more = len(replicates) - _MOST_NAMES
    return ", ".join(replicates[:_MOST_NAMES]) + (f" and {more:,} more" if more > 0 else "")


def facts_record(facts: FitFacts) -> Record:
    return {
        "formula": facts.formula,
        "n_nodes": facts.n_nodes,
        "n_pairs": facts.n_pairs,
        "n_unmeasured": facts.n_unmeasured,
        "directed": facts.directed,
        "bipartite": facts.bipartite,
        "sides": facts.sides,
        "trials": facts.trials,
        "replicates": facts.replicates,
        "n_replicates_used": facts.n_replicates_used,
        "method": facts.method,
        "cov_type": facts.cov_type,
        "n_boot": facts.n_boot,
        "df_resid": facts.df_resid,
        "rate_models": facts.rate_models,
        "llf": facts.llf,
        "aic": facts.aic,
        "bic": facts.bic,
        "rejected": facts.rejected,
        "n_seen": facts.n_seen,
        "n_false": facts.n_false,
    }
