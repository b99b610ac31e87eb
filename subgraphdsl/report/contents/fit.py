"""The summary of a fit."""

from collections.abc import Sequence

import pandas as pd

from subgraphdsl.report import digits
from subgraphdsl.report.contents import audit, cells, header, noise, wald
from subgraphdsl.report.document import Document, Row, Table
from subgraphdsl.report.records import Record, labelled_rows
from subgraphdsl.report.summary import Summary
from subgraphdsl.report.values import INTERVAL, FitValues, WaldValues

_MOST_TERMS_WITH_COVARIANCE = 8


def fit_summary(
    fit: FitValues, *, cov: bool | None = None, tests: Sequence[WaldValues] = ()
) -> Summary:
    """`cov=None` shows the covariance if there are at most eight terms."""
    facts = fit.facts
    tables = [_terms(fit), *wald.tests_tables(tests), noise.rates_table(fit)]
    if facts.audit:
        tables.insert(-1, audit.findings_table(facts.audit))
    if facts.rate_models or noise.rates_vary(fit):
        tables += noise.likelihood_tables(facts)
    if cov or (cov is None and len(fit.terms) <= _MOST_TERMS_WITH_COVARIANCE):
        tables.append(_covariance(fit.covariance))
    tables += noise.diagnostics_tables(fit.diagnostics, facts)

    stated = fit.error_rates.index[fit.error_rates["known"]]
    known = dict.fromkeys(fit.rate_facts[name].rate for name in stated)
    coverage = "simultaneous" if fit.simultaneous else "pointwise"
    method = (
        *header.method_facts(facts),
        audit.size_fact(facts.audit)
        if facts.audit
        else ("Known rates", " and ".join(known) or "none"),
        ("Intervals", f"{digits.percent(fit.level)} {coverage}"),
    )
    test_notes = dict.fromkeys(note for test in tests for note in test.notes)
    document = Document(
        "Subgraph estimates, corrected for noise",
        (header.data_facts(facts), method),
        header.details(facts),
        header.rejection_alerts(facts),
        tuple(tables),
        (*facts.notes, *(note for note in test_notes if note not in facts.notes)),
        opening=facts.verdict,
    )
    return Summary(document, _record(fit, tests))


def _terms(fit: FitValues) -> Table:
    level = fit.level
    observed = fit.observed.mean(axis="columns", skipna=False)
    rows = []
    for term, estimates in zip(fit.terms, fit.estimates.to_dict("records"), strict=True):
        values = {"observed": float(observed[term.label]), **estimates, "level": level}
        shown = cells.rounded(values, ["observed", *INTERVAL])
        if term.uses_rates:
            shown = ("", *shown[1:])
        rows.append(Row(term.label, shown, values, nickname=term.nickname))
    columns = ("Observed", "Estimate", "Std err", *cells.limit_headings(level))
    legend = "Observed is the uncorrected mean of the replicates"
    if fit.facts.has_gaps:
        legend += ", with each one's counts scaled up for the pairs that it did not measure"
    if fit.facts.trials:
        legend = "Observed is the uncorrected value to expect from one try of each pair"
    elif any(row.cells[0] == "NaN" for row in rows):
        legend += ", and is NaN if the term is undefined in one of them"
    if fit.simultaneous:
        confidence = digits.percent(level)
        legend += f". These intervals cover all the terms at once, with {confidence} confidence"
    return Table("terms", "Term", columns, tuple(rows), legend=legend + ".")


def _covariance(covariance: pd.DataFrame) -> Table:
    """The lower triangle, with columns numbered like the rows, since terms are long."""
    n = len(covariance)
    rows = tuple(
        Row(
            term,
            tuple(digits.significant(x) if j <= i else "" for j, x in enumerate(line)),
            {f"cov_{j}": x for j, x in enumerate(line, 1)},
            prefix=f"({i + 1}) ",
        )
        for i, (term, line) in enumerate(
            zip(covariance.index, covariance.to_numpy().tolist(), strict=True)
        )
    )
    columns = tuple(f"({j + 1})" for j in range(n))
    return Table("covariance", "Covariance", columns, rows, divisible=True)


def _record(fit: FitValues, tests: Sequence[WaldValues]) -> Record:
    return header.facts_record(fit.facts) | {
        "level": fit.level,
        "simultaneous": fit.simultaneous,
        "terms": labelled_rows(fit.estimates, "term"),
        "nicknames": cells.nicknames(fit.terms),
        "error_rates": labelled_rows(fit.error_rates, "rate"),
        "covariance": fit.covariance.to_numpy(),
        "observed": fit.observed.to_numpy(),
        "diagnostics": labelled_rows(fit.diagnostics, "test"),
        "audit": fit.facts.audit and audit.findings_record(fit.facts.audit),
        "tests": [wald.wald_record(test) for test in tests],
        "notes": fit.facts.notes,
        "doubts": fit.facts.doubts,
        "verdict": fit.facts.verdict,
    }
