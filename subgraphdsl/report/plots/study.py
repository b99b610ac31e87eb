"""The bias and the coverage in a simulation study."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from subgraphdsl.report import digits
from subgraphdsl.report.plots import marks, style
from subgraphdsl.report.plots.frame import Frame
from subgraphdsl.report.plots.page import Page
from subgraphdsl.report.plots.rows import set_scale, term_rows
from subgraphdsl.report.values import StudyValues, TermFacts

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_CORRECTED: dict[str, Any] = marks.ESTIMATE | {"ls": "none"}
_CHANCE: dict[str, Any] = {"color": "#cfdded", "lw": 0}


def plot_study(
    study: StudyValues, terms: str | Iterable[str] | None = None, **options: Any
) -> Figure:
    """A row for each term: its bias with and without correction, and its intervals' coverage."""
    frame = Frame.of(options)
    known = study.terms or [TermFacts(label, None, False) for label in study.table.index]
    chosen, naming = marks.choose(terms, known, frame.labels)
    table, chance = study.table.loc[list(naming.names)], study.chance_coverage
    page = Page(frame)
    band = style.matplotlib("patches").Patch(**_CHANCE)
    keys = [
        (marks.key(_CORRECTED), "Corrected"),
        (marks.key(marks.UNCORRECTED), "Uncorrected"),
        (band, f"Coverage of sound {digits.percent(study.level)} intervals"),
    ]
    page.legend(keys, heading=f"{study.runs:,} simulated runs:")
    figures = [("", f"truth {digits.typeset(digits.exact(x))}") for x in table["truth"]]
    rows = term_rows(page, chosen, naming, figures, ["Bias", "Coverage"])
    for label, (bias, coverage) in rows.items():
        row = study.table.loc[label]
        set_scale(bias, [0, row["bias"], row["naive_bias"]])
        marks.reference_line(bias, 0)
        bias.plot(row["naive_bias"], 0.72, clip_on=False, gid="naive_bias", **marks.UNCORRECTED)
        bias.plot(row["bias"], 0.28, clip_on=False, gid="bias", **_CORRECTED)
        set_scale(coverage, [*table["coverage"], *chance, 1])
        coverage.axvspan(*chance, gid="chance", **_CHANCE)
        marks.reference_line(coverage, study.level)
        coverage.plot(row["coverage"], 0.5, clip_on=False, gid="coverage", **_CORRECTED)
    return page.finish()
