"""The summary of a check. Its legends are for a reader who is no statistician."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd

from subgraphdsl.report import digits
from subgraphdsl.report.contents import audit, cells, header, noise
from subgraphdsl.report.document import Document, Row, Table
from subgraphdsl.report.records import Record, labelled_rows
from subgraphdsl.report.summary import Summary
from subgraphdsl.report.values import CHECK_LEVEL, INTERVAL, CheckValues

_COLUMNS = {
    "pooled": "Pooled",
    "robust": "Robust",
    "one_fewer": "One fewer",
    "std_err": "Model SE",
    "jackknife_std_err": "Jackknife SE",
}
_TERMS_LEGEND = (
    "Pooled takes every true edge to be equally easy to see, and Robust does not lean on that. "
    "One fewer is the mean estimate with one replicate left out: if it is well short, more "
    "replicates would find more. Model SE is the standard error if the noise model holds, and "
    "Jackknife SE comes from how much the replicates really differ. Even if the model holds, the "
    "second is about twice the first."
)
_READINGS = {
    "alpha_0": "alpha=0",
    "seen_once_or_more": "Seen at all",
    "seen_by_most": "By most",
    "seen_by_all": "By all",
}
_READINGS_LEGEND = (
    "The last three are plain values, if an edge is a pair that was seen once or more, by most "
    "replicates, or by all. They are no interval: the truth may lie outside them."
)
_NONE_FALSE_LEGEND = "alpha=0 is the estimate if no sighting is false."
_QUESTIONS = {
    "equal_rates": "whether the replicates differ only as the model allows",
    "mixture_fit": "whether pairs were seen as often as it expects",
    "motif_rates": "whether the pairs in the motifs are as easy to see as the rest",
}
_LONGEST_HEADING = 16


def check_summary(check: CheckValues) -> Summary:
    """The verdict and the table to report come first. The notes begin with the reasons."""
    facts = check.facts
    asks = [f"{name} asks {_QUESTIONS[name]}." for name in check.diagnostics.index]
    tables = [
        *_readings(check),
        audit.findings_table(facts.audit) if facts.audit else _terms(check),
        *_leave_one_out(check),
        *_histogram(check.binned_histogram),
        *noise.diagnostics_tables(check.diagnostics, facts, " ".join(asks)),
        *noise.likelihood_tables(facts),
    ]
    headline, *caveats = check.verdict
    advised = ("Advised method", check.method), ("Advised errors", check.cov_type)
    document = Document(
        "Can these estimates be trusted?",
        (header.data_facts(facts), advised),
        header.details(facts),
        (),
        tuple(tables),
        (*check.advice[:2], *check.notes),
        advice=check.limits,
        opening=(headline, *_advised(check), *caveats),
    )
    return Summary(document, _record(check))


def _is_numbered(check: CheckValues) -> bool:
    """Whether the terms are too long to head the columns of the second table."""
    too_long = any(len(term.label) > _LONGEST_HEADING for term in check.terms)
    return too_long and bool(check.leave_one_out.notna().any(axis=None))


def _shown(numbers: list[float], term: pd.Series) -> tuple[str, ...]:
    """Rounded by the term's smaller standard error, so that both can be read."""
    errors = [error for error in term[["std_err", "jackknife_std_err"]] if error > 0]
    std_err = min(errors, default=math.nan)
    estimate = numbers[0] if math.isnan(term["pooled"]) else term["pooled"]
    return tuple(digits.rounded(numbers, estimate=estimate, std_err=std_err))


def _terms(check: CheckValues) -> Table:
    numbered = _is_numbered(check)
    rows = []
    for number, term in enumerate(check.terms, 1):
        values = check.table.loc[term.label]
        shown = _shown(values[list(_COLUMNS)].tolist(), values)
        prefix = f"({number}) " if numbered else ""
        rows.append(Row(term.label, shown, values.to_dict(), prefix=prefix, nickname=term.nickname))
    legend = f"{_TERMS_LEGEND} The last three columns are of the {check.facts.method} method."
    return Table("terms", "Term", tuple(_COLUMNS.values()), tuple(rows), legend=legend)


def _advised(check: CheckValues) -> list[Table]:
    """A term that must not be reported has no row."""
    rows = []
    for term, estimates in zip(check.terms, check.advised.to_dict("records"), strict=True):
        values = {**estimates, "level": CHECK_LEVEL}
        if not math.isnan(values["estimate"]):
            shown = cells.rounded(values, INTERVAL)
            rows.append(Row(term.label, shown, values, nickname=term.nickname))
    columns = ("Estimate", "Std err", *cells.limit_headings(CHECK_LEVEL))
    source = f"{check.method.capitalize()} estimates with {check.cov_type} errors"
    legend = (
        f"{'From the audit' if check.facts.audit else source}: check.results, or fit --advised."
    )
    return [Table("advised", "To report", columns, tuple(rows), legend=legend)] if rows else []


def _readings(check: CheckValues) -> list[Table]:
    if check.readings is None:
        return []
    readings, legend = check.readings, f"{_READINGS_LEGEND} {_NONE_FALSE_LEGEND}"
    if check.facts.audit:
        readings, legend = readings.drop(columns="alpha_0"), _READINGS_LEGEND
    rows = []
    for term in check.terms:
        values = readings.loc[term.label]
        shown = _shown(values.tolist(), check.table.loc[term.label])
        rows.append(Row(term.label, shown, values.to_dict(), nickname=term.nickname))
    columns = tuple(_READINGS[name] for name in readings)
    return [Table("readings", "Other readings", columns, tuple(rows), legend=legend)]


def _leave_one_out(check: CheckValues) -> list[Table]:
    """A row for each replicate, since one that stands out is what the reader looks for."""
    refits = check.leave_one_out.dropna(axis="columns", how="all")
    if refits.empty:
        return []
    by_term = [_shown(line.tolist(), check.table.loc[term]) for term, line in refits.iterrows()]
    rows = [
        Row(str(name), shown, {f"term_{k}": value for k, value in enumerate(values.tolist(), 1)})
        for name, shown, values in zip(
            refits.columns, zip(*by_term, strict=True), refits.to_numpy().T, strict=True
        )
    ]
    columns = tuple(refits.index)
    if _is_numbered(check):
        columns = tuple(f"({k})" for k in range(1, len(columns) + 1))
    legend = (
        f"The {check.facts.method} estimates without each replicate in turn. A row that stands "
        "apart marks a replicate that is unlike the others."
    )
    table = Table("leave_one_out", "Without", columns, tuple(rows), legend=legend, coded=False)
    return [replace(table, divisible=True)]


def _histogram(histogram: pd.DataFrame) -> list[Table]:
    if histogram.empty:
        return []
    rows = []
    for least, most, observed, expected in histogram.itertuples(index=False):
        times = f"{least} to {most}" if least < most else str(least)
        ratio = digits.significant(observed / expected) if expected > 0 else ""
        count = f"{expected:.0f}" if expected >= 100 else digits.significant(expected, 2)
        values = {"observed": observed, "expected": expected}
        rows.append(Row(times, (f"{observed:.0f}", count, ratio), values))
    legend = (
        "How many pairs of nodes were seen linked so many times, and how many the noise model "
        "expects. If the model holds, the ratios are near 1, but for small numbers of pairs."
    )
    columns = ("Observed", "Expected", "Ratio")
    return [Table("histogram", "Times seen", columns, tuple(rows), legend=legend, coded=False)]


def _record(check: CheckValues) -> Record:
    return header.facts_record(check.facts) | {
        "terms": labelled_rows(check.table, "term"),
        "nicknames": cells.nicknames(check.terms),
        "leave_one_out": np.asarray(check.leave_one_out),
        "histogram": labelled_rows(check.histogram, "times_seen"),
        "diagnostics": labelled_rows(check.diagnostics, "test"),
        "advised": labelled_rows(check.advised, "term"),
        "audit": check.facts.audit and audit.findings_record(check.facts.audit),
        "reportable": check.reportable,
        "verdict": check.verdict,
        "readings": [] if check.readings is None else labelled_rows(check.readings, "term"),
        "limits": check.limits,
        "notes": check.notes,
        "advice": {"method": check.method, "cov_type": check.cov_type, "text": check.advice},
    }
