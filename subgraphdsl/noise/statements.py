"""What each method does, in the words of a paper."""

from dataclasses import dataclass

from subgraphdsl.core.statements import PAPER, Statement


@dataclass(frozen=True)
class Wording:
    correction: str
    """For the note under a table. It ends "Estimates are corrected for false and missing edges"."""
    scoring: Statement
    """How the estimates were made."""
    errors: Statement
    """Where the method's own standard errors come from, when no resampling was asked for."""
    rates_by: str = "by maximum likelihood"
    """It ends "The rate was estimated"."""
    errors_from: str = "the noise model"
    """For the note under a table. It ends "Uncertainty is from"."""
    interval_scale: str = ""
    """It follows "Intervals use the normal approximation"."""


_FIRST_ORDER = Statement("Standard errors are first-order approximations under this noise model.")

POOLED = Wording(
    "by the pooled estimator",
    Statement(
        "Subgraphs were counted on an unbiased estimate of each pair's true state, which combines "
        "all its measurements with the least variance. This pooled estimator extends a "
        f"method-of-moments correction ({PAPER.cited}).",
        (PAPER,),
    ),
    _FIRST_ORDER,
)
ROBUST = Wording(
    "by the robust estimator",
    Statement(
        "Subgraphs were counted on an unbiased estimate of each pair's true state, chosen to be as "
        "insensitive as its measurements allow to error rates that differ between pairs. This "
        f"robust estimator extends a method-of-moments correction ({PAPER.cited}).",
        (PAPER,),
    ),
    _FIRST_ORDER,
)
MOMENTS = Wording(
    "by the method of moments",
    Statement(
        "Subgraphs were counted in the first replicate, and corrected for these rates by the "
        f"method of moments ({PAPER.cited}).",
        (PAPER,),
    ),
    _FIRST_ORDER,
    rates_by="by the method of moments",
)
AUDIT = Wording(
    "by an audit",
    Statement(
        "Subgraphs were counted on the difference estimator of each pair's true state. It is "
        "unbiased through the sampling alone, needs no model of the errors, and takes the "
        "verification as correct."
    ),
    Statement("Standard errors follow from the design of the sample."),
    rates_by="from the audit, as an average over pairs,",
    errors_from="the sampling of the verified pairs",
    interval_scale=" (on the log scale for statistics that cannot be negative)",
)
