"""The tables of the noise model: its rates, its likelihood and its diagnostics."""

import math
from collections.abc import Mapping
from dataclasses import replace

import pandas as pd

from subgraphdsl.report import digits
from subgraphdsl.report.contents import cells
from subgraphdsl.report.document import Row, Table
from subgraphdsl.report.values import INTERVAL, FitFacts, FitValues, RateFacts

RATES_LEGEND = "alpha is the chance of seeing a false edge, and beta of missing a true one."
_LONGEST_NAME = 39  # what four columns of numbers leave of a line of text


def rates_table(fit: FitValues) -> Table:
    rows = []
    for name, values in fit.error_rates.to_dict("index").items():
        shown = ("estimated", *cells.rounded(values, INTERVAL))
        if values["known"]:
            shown = ("known", digits.exact(values["estimate"]), "", "", "")
        rows.append(Row(name, shown, values | {"level": fit.level}))
    columns = ("Status", "Estimate", "Std err", *cells.limit_headings(fit.level))
    legend = RATES_LEGEND + _false_share(fit.facts)
    table = Table("error_rates", "Error rate", columns, tuple(rows), legend=legend)
    return _with_room_for_levels(table, fit.rate_facts) if rates_vary(fit) else table


def _false_share(facts: FitFacts) -> str:
    if not facts.n_seen or math.isnan(facts.n_false):
        return ""
    share = f"{facts.n_false:,.0f} ({facts.n_false / facts.n_seen:.0%})"
    return (
        f" Of the {facts.n_seen:,} pairs that were seen, the fit takes "
        f"{share if round(facts.n_false) else 'none'} as false."
    )


def rates_vary(fit: FitValues) -> bool:
    return any(rate.levels for rate in fit.rates)


def _with_room_for_levels(table: Table, rates: Mapping[str, RateFacts]) -> Table:
    """Keep each rate to one line: drop the status, and name a long rate's factors only once."""
    too_long = {rate.rate: rate for name, rate in rates.items() if len(name) > _LONGEST_NAME}
    rows = []
    for row in table.rows:
        status, estimate, std_err, *interval = row.cells
        rate = rates[row.label]
        levels = ", ".join(level for _, level in rate.levels)
        short = f"{rate.rate}[{levels}]" if rate.rate in too_long else ""
        rows.append(replace(row, cells=(estimate, std_err or status, *interval), short=short))
    keys = [
        f"{rate.rate} is by {' and '.join(factor for factor, _ in rate.levels)}."
        for rate in too_long.values()
    ]
    legend = " ".join([table.legend, *keys])
    return replace(table, columns=table.columns[1:], rows=tuple(rows), legend=legend)


def likelihood_tables(facts: FitFacts) -> list[Table]:
    """None if the method has no likelihood."""
    if math.isnan(facts.llf):
        return []
    values = {"llf": facts.llf, "aic": facts.aic, "bic": facts.bic}
    row = Row("noise model", tuple(f"{value:z.1f}" for value in values.values()), values)
    legend = "Of two noise models for the same data, prefer the one with the lower AIC or BIC."
    columns = ("Log-likelihood", "AIC", "BIC")
    return [Table("likelihood", "Fit", columns, (row,), legend=legend, coded=False)]


def diagnostics_tables(diagnostics: pd.DataFrame, facts: FitFacts, legend: str = "") -> list[Table]:
    """None if the data support no test. A rejection that was dealt with raises no alarm."""
    rows = []
    for name, values in diagnostics.to_dict("index").items():
        alarming = name in facts.unanswered
        verdict = "rejected" if name in facts.rejected else "passed"
        shown = (
            cells.statistic(values["statistic"]),
            digits.exact(values["df"]),
            digits.p_value(values["p_value"]),
            verdict.upper() if alarming else verdict,
        )
        rows.append(Row(name, shown, values, alarming=alarming))
    columns = ("Statistic", "df", "p-value", "Verdict")
    return [Table("diagnostics", "Diagnostic", columns, tuple(rows), legend=legend)] if rows else []
