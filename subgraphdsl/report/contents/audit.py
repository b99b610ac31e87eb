"""The summary of an audit's plan, and what an audit adds to the summary of a fit."""

from dataclasses import asdict, dataclass

import numpy as np
import pandas as pd

from subgraphdsl.core.arguments import option
from subgraphdsl.networks import Replicates
from subgraphdsl.noise import AuditFindings
from subgraphdsl.report import digits
from subgraphdsl.report.contents import header
from subgraphdsl.report.document import Code, Document, Fact, Row, Table
from subgraphdsl.report.records import Record, labelled_rows
from subgraphdsl.report.summary import Summary


@dataclass(frozen=True, eq=False)
class PlanValues:
    formula: str
    networks: Replicates
    among_seen: bool
    n_asked: int
    n_new: int
    n_kept: int
    """The rows of the audit that is extended."""
    strata: pd.DataFrame
    """By stratum: `level`, `size` and `drawn`."""
    forecast: pd.DataFrame
    """By term: its `value`, and its standard error under each total number of pairs."""
    from_verdicts: bool


def size_fact(audit: AuditFindings) -> Fact:
    return "Verified pairs", f"{audit.n_verified:,}, {_among(audit.among_seen)}"


def findings_table(audit: AuditFindings) -> Table:
    rows = []
    for level in audit.levels:
        values = asdict(level)
        share = f"{level.share:.1%}" if level.verified else ""
        cells = (f"{level.pairs:,}", f"{level.verified:,}", f"{level.true:,}", share)
        rows.append(Row(values.pop("name"), cells, values))
    legend = (
        "Share true is estimated for all the pairs of a row. It allows for the plan, which drew "
        "the pairs that matter most more often than the others."
    )
    columns = ("Pairs", "Verified", "True", "Share true")
    return Table("audit", "Audit", columns, tuple(rows), legend=legend, coded=False)


def findings_record(audit: AuditFindings) -> Record:
    return asdict(audit) | {"n_verified": audit.n_verified}


def plan_summary(plan: PlanValues) -> Summary:
    networks = plan.networks
    kind = "bipartite" if networks.bipartite else "directed" if networks.directed else "undirected"
    data = (
        ("Nodes", f"{networks.n_nodes:,}"),
        ("Pairs", f"{networks.n_pairs:,}"),
        ("Kind", kind),
    )
    kept = [("Kept from before", f"{plan.n_kept:,}")] if plan.n_kept else []
    drawn = (("Pairs drawn", f"{plan.n_new:,}"), *kept, ("Drawn", _among(plan.among_seen)))
    notes = []
    if plan.n_new < plan.n_asked:
        notes.append(f"There were only {plan.n_new:,} pairs to draw, so the plan has them all.")
    if plan.among_seen:
        notes.append("The fit will leave out any true edge that every replicate missed.")
    advice = (
        "Verify the pairs from the top down, and fill in the column edge: 1 for a true edge, and 0 "
        "for a non-edge. You may stop early, but do not skip the pairs that are hard to judge. "
        f"Then fit with {option('audit=')}."
    )
    document = Document(
        "Plan of an audit",
        (data, drawn),
        (("Formula", Code(plan.formula)), ("Data", header.names(networks.names))),
        (),
        (_strata_table(plan.strata), _forecast_table(plan)),
        (advice, *notes, *networks.notes),
    )
    record = {
        "formula": plan.formula,
        "among": "seen" if plan.among_seen else "all",
        "n_drawn": plan.n_new,
        "n_kept": plan.n_kept,
        "strata": labelled_rows(plan.strata, "stratum"),
        "forecast": labelled_rows(plan.forecast.rename(columns=str), "term"),
        "notes": document.notes,
    }
    return Summary(document, record)


def _among(among_seen: bool) -> str:
    return "among those seen" if among_seen else "among all"


def _strata_table(strata: pd.DataFrame) -> Table:
    rows = tuple(
        Row(name, (f"{row['size']:,}", f"{row['drawn']:,}"), row, nickname=row["level"])
        for name, row in strata.to_dict("index").items()
    )
    legend = "Among pairs seen equally often, later strata have those that matter more."
    return Table("strata", "Stratum", ("Pairs", "Drawn"), rows, legend=legend, coded=False)


def _forecast_table(plan: PlanValues) -> Table:
    errors = plan.forecast.drop(columns="value")
    rows = []
    for term, value in plan.forecast["value"].items():
        std_err = errors.loc[term].to_numpy()
        # A share of a value that may be 0 would say nothing.
        is_relative = abs(value) > np.nanmin(std_err, initial=np.inf)
        cells = [f"{x / abs(value):.0%}" if is_relative else digits.significant(x) for x in std_err]
        values = {f"std_err_{n}": x for n, x in zip(errors.columns, std_err, strict=True)}
        rows.append(Row(str(term), tuple(cells), {"value": value, **values}))
    basis = (
        "They follow from the verdicts so far"
        if plan.from_verdicts
        else "They rest on guesses, and the real ones can be two or three times as large"
    )
    legend = (
        "Rough standard errors for audits of these sizes, with % for a share of the estimate. A "
        f"95% interval reaches about twice as far each way. {basis}."
    )
    columns = tuple(f"{n:,}" for n in errors.columns)
    return Table("forecast", "Forecast, by pairs verified", columns, tuple(rows), legend=legend)
