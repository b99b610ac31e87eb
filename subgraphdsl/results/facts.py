"""How a fit was made, as plain values for a report."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from subgraphdsl.estimation.analysis import Analysis
from subgraphdsl.estimation.examination import JACKKNIFE
from subgraphdsl.estimation.motif_rates import MOTIF_RATES
from subgraphdsl.language import Formula, Term
from subgraphdsl.networks import Replicates, known_pairs
from subgraphdsl.networks.pair_sets import count_pairs
from subgraphdsl.networks.sides import row_nodes
from subgraphdsl.noise import RATES, Diagnostic
from subgraphdsl.report.plots.motif_layout import stated_sides
from subgraphdsl.report.values import FitFacts, TermFacts
from subgraphdsl.results.verdict import AdvisedAnalysis, count_false


def facts_of(analysis: Analysis) -> FitFacts:
    given, options, noise = analysis.specification, analysis.options, analysis.noise
    networks, notes = given.networks, (*analysis.notes, *given.networks.remarks)
    rates = zip(RATES, given.stated.given, strict=True)
    rejected = tuple(test.name for test in analysis.diagnostics if test.rejected)
    verdict = analysis.verdict if isinstance(analysis, AdvisedAnalysis) else ()
    unanswered = [name for name in rejected if name == MOTIF_RATES or options.cov_type != JACKKNIFE]
    n_seen, n_false = (0, math.nan) if noise.audit else count_false(noise)
    aic, bic = criteria(analysis)
    return FitFacts(
        formula=given.formula.text,
        n_nodes=networks.n_nodes,
        n_pairs=networks.n_pairs,
        directed=networks.directed,
        replicates=networks.names,
        n_replicates_used=noise.n_replicates_used,
        method=given.method(options).name,
        cov_type=options.cov_type,
        n_boot=options.n_boot if options.cov_type == "bootstrap" else None,
        rejected=rejected,
        notes=tuple(note.text for note in notes),
        doubts=tuple(note.text for note in notes if note.doubt),
        df_resid=analysis.estimates.df,
        bipartite=networks.bipartite,
        rate_models={name: rate for name, rate in rates if isinstance(rate, str)},
        llf=noise.llf,
        aic=aic,
        bic=bic,
        n_unmeasured=_n_unmeasured(networks),
        has_gaps=networks.measured is not None,
        sides=_sides(networks),
        trials=networks.trials is not None,
        remarks=notes,
        unanswered=() if verdict else tuple(unanswered),
        verdict=verdict,
        n_seen=n_seen,
        n_false=n_false,
        audit=noise.audit,
    )


def criteria(analysis: Analysis) -> tuple[float, float]:
    """AIC and BIC. Each measured pair is one observation."""
    noise, networks = analysis.noise, analysis.specification.networks
    penalties = 2, math.log(networks.n_pairs - _n_unmeasured(networks))
    aic, bic = (penalty * noise.n_parameters - 2 * noise.llf for penalty in penalties)
    return aic, bic


def _sides(networks: Replicates) -> tuple[int, int] | None:
    if not networks.bipartite:
        return None
    n_rows = int(row_nodes(networks).sum())
    return n_rows, networks.n_nodes - n_rows


def _n_unmeasured(networks: Replicates) -> int:
    """The number of possible pairs that no replicate measured."""
    known = known_pairs(networks)
    return 0 if known is None else count_pairs(networks.n_nodes, networks.directed) - known.size


def term_facts(formula: Formula) -> tuple[TermFacts, ...]:
    return tuple(
        TermFacts(
            t.label,
            t.pictured,
            t.uses_rates,
            _common_name(t),
            t.named,
            t.standard,
            extrapolated=bool(t.statistics),
        )
        for t in formula.terms
    )


def _common_name(term: Term) -> str | None:
    """A bipartite motif's includes its numbers of rows and of columns, which its label hides."""
    motif = term.pictured
    if motif is None or (sides := stated_sides(motif)) is None:
        return term.nickname
    shape = term.nickname or f"{len(motif.edges)}-edge"
    return f"{shape}, {sides.count(0)} by {sides.count(1)}"


def diagnostics_table(tests: Sequence[Diagnostic]) -> pd.DataFrame:
    columns = {
        "statistic": np.array([test.statistic for test in tests], dtype=float),
        "df": np.array([test.df for test in tests], dtype=np.int64),
        "p_value": np.array([test.p_value for test in tests], dtype=float),
    }
    return pd.DataFrame(columns, pd.Index([test.name for test in tests], dtype=str))
