"""The summary of a comparison."""

from subgraphdsl.core.arguments import option
from subgraphdsl.report import digits
from subgraphdsl.report.contents import cells, header
from subgraphdsl.report.document import Document, Fact, Row, Table
from subgraphdsl.report.records import Record, labelled_rows
from subgraphdsl.report.summary import Summary
from subgraphdsl.report.values import INTERVAL, ComparisonValues, FitFacts

_USE_THE_JACKKNIFE = (
    "If the replicates are different animals or days, these errors find differences even between "
    f"halves of one group. Fit both with {option('cov_type', 'jackknife')}."
)


def comparison_summary(comparison: ComparisonValues) -> Summary:
    """The tables call the networks A and B, to keep their width, and the header gives the names."""
    fits = dict(zip("AB", comparison.facts.values(), strict=True))
    sides = dict(zip(fits, comparison.facts, strict=True))
    names = [(side, name) for side, name in sides.items() if side != name]
    left, right = (_facts(side, fit) for side, fit in fits.items())
    alerts = [header.rejection_alerts(fits[x], f"The data of {name}") for x, name in sides.items()]
    if any(fit.rejected and fit.cov_type != "jackknife" for fit in fits.values()):
        alerts.append((_USE_THE_JACKKNIFE,))
    document = Document(
        "Comparison of two networks, corrected for noise",
        (left, right),
        (*names, *((f"Data {side}", header.names(fit.replicates)) for side, fit in fits.items())),
        sum(alerts, ()),
        (_differences(comparison), _estimates(comparison)),
        comparison.notes,
    )
    return Summary(document, _record(comparison))


def _facts(side: str, fit: FitFacts) -> tuple[Fact, ...]:
    method = fit.method if fit.cov_type == "analytic" else f"{fit.method}, {fit.cov_type}"
    return (
        (f"Nodes in {side}", f"{fit.n_nodes:,}"),
        (f"Replicates of {side}", header.replicate_count(fit)),
        (f"Method for {side}", method),
    )


def _differences(comparison: ComparisonValues) -> Table:
    nicknames = cells.nicknames(comparison.terms)
    rows = []
    for term, values in comparison.differences.to_dict("index").items():
        shown = cells.rounded(values, ["difference", *INTERVAL[1:]], centre="difference")
        shown += tuple(digits.p_value(values[name]) for name in ("p_value", "p_holm"))
        rows.append(Row(term, shown, values, nickname=nicknames.get(term)))
    columns = ("A - B", "Std err", *cells.limit_headings(comparison.level), "p-value", "Holm p")
    legend = "Holm p is the p-value adjusted for testing every row."
    if any(fit.rejected and fit.cov_type != "jackknife" for fit in comparison.facts.values()):
        legend += " As the noise model is rejected, the p-values may be too small."
    return Table("differences", "Term", columns, tuple(rows), legend=legend)


def _estimates(comparison: ComparisonValues) -> Table:
    a, b = (table.to_dict("index") for table in comparison.estimates.values())
    names = INTERVAL[:2]
    rows = [
        Row(
            term,
            cells.rounded(a[term], names) + cells.rounded(b[term], names),
            {f"{k}_{side}": fit[term][k] for side, fit in (("a", a), ("b", b)) for k in names},
        )
        for term in comparison.differences.index
    ]
    return Table("estimates", "Estimates", ("A", "Std err", "B", "Std err"), tuple(rows))


def _record(comparison: ComparisonValues) -> Record:
    sides = {
        side: header.facts_record(fit)
        | {
            "name": name,
            "terms": labelled_rows(comparison.estimates[name], "term"),
            "doubts": fit.doubts,
        }
        for side, (name, fit) in zip("ab", comparison.facts.items(), strict=True)
    }
    return {
        "level": comparison.level,
        "differences": labelled_rows(comparison.differences, "term"),
        "nicknames": cells.nicknames(comparison.terms),
        **sides,
        "notes": comparison.notes,
    }
