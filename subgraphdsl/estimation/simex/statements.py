"""What a paper's methods section must say of the terms that are no motif."""

from collections.abc import Iterator

from subgraphdsl.core.statements import Source, Statement
from subgraphdsl.estimation.simex.extrapolation import N_WORLDS
from subgraphdsl.estimation.simex.measure import N_DRAWS
from subgraphdsl.estimation.simex.rewiring import SWAPS
from subgraphdsl.language import Formula

_SIMEX = Source(
    "Küchenhoff, Mwalili and Lesaffre, 2006",
    "Küchenhoff, H., Mwalili, S. M. and Lesaffre, E. (2006). A general method for dealing with "
    "misclassification in regression: the misclassification SIMEX. Biometrics, 62, 85–96.",
)


def statements_on(formula: Formula, *, exact: bool, jackknifed: bool) -> Iterator[Statement]:
    if formula.statistics and not exact:
        yield Statement(
            "Statistics that are not functions of subgraph counts were computed on the network of "
            "pairs more likely than not to be edges, and corrected by simulation and quadratic "
            f"extrapolation ({_SIMEX.cited}), with {N_DRAWS} draws.",
            (_SIMEX,),
        )
        if not jackknifed:
            yield Statement(
                f"Their standard errors are from {N_WORLDS} sets of replicates simulated from the "
                "fitted model, and include the Monte Carlo error."
            )
    if any(each.motif for each in formula.statistics):
        yield Statement(
            f"In all, {4 * N_DRAWS * len(SWAPS)} rewirings were drawn with igraph, in chains of "
            f"{len(SWAPS)}, after {SWAPS[0]} attempted swaps per edge and then {SWAPS[1]} between "
            "draws."
        )
