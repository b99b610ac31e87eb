"""The formula language: text to motifs and differentiable expressions."""

from subgraphdsl.language.formula import Evaluation, Formula, Term
from subgraphdsl.language.motifs.conditions import Condition, NodeTest, OrderTest, PairTest
from subgraphdsl.language.motifs.pattern import Pattern
from subgraphdsl.language.parser import parse_formula, parse_hypotheses, parse_motif
from subgraphdsl.language.rates import Factor, RateFormula, parse_rate_formula
from subgraphdsl.language.schema import NodeSchema
from subgraphdsl.language.statistic import Statistic, UserFunction

__all__ = [
    "Condition",
    "Evaluation",
    "Factor",
    "Formula",
    "NodeSchema",
    "NodeTest",
    "OrderTest",
    "PairTest",
    "Pattern",
    "RateFormula",
    "Statistic",
    "Term",
    "UserFunction",
    "parse_formula",
    "parse_hypotheses",
    "parse_motif",
    "parse_rate_formula",
]
