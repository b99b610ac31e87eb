"""Tables for people and papers. The plots are in `subgraphdsl.report.plots`."""

from subgraphdsl.report.contents.check import check_summary
from subgraphdsl.report.contents.comparison import comparison_summary
from subgraphdsl.report.contents.fit import fit_summary
from subgraphdsl.report.contents.sensitivity import sensitivity_summary
from subgraphdsl.report.contents.study import study_summary
from subgraphdsl.report.contents.wald import wald_summary
from subgraphdsl.report.summary import Displayed, Summary

__all__ = [
    "Displayed",
    "Summary",
    "check_summary",
    "comparison_summary",
    "fit_summary",
    "sensitivity_summary",
    "study_summary",
    "wald_summary",
]
