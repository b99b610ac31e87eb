"""What a formula needs to know of the networks that it is parsed for."""

from typing import Any

from subgraphdsl.core.errors import FormulaError
from subgraphdsl.core.notes import listing
from subgraphdsl.language import Formula, NodeSchema, parse_formula
from subgraphdsl.networks import PairBlock, Replicates
from subgraphdsl.networks.unlisted import sides_say_all


def formula_for(formula: Any, networks: Replicates, functions: Any = None) -> Formula:
    """Parse a formula for these networks' kind, sides and node attributes."""
    possible = networks.possible
    # Rewiring keeps to the sides, and to the nodes that can send and receive arcs.
    rewiring_keeps = (
        possible is None
        or sides_say_all(networks)
        or (networks.directed and isinstance(possible, PairBlock))
    )
    nodes = NodeSchema.of(
        networks.attributes, bipartite=networks.bipartite, barred_pairs=not rewiring_keeps
    )
    return parse_formula(formula, directed=networks.directed, nodes=nodes, functions=functions)


def require_motifs_alone(formula: Formula) -> None:
    refuse_in_audit([term.label for term in formula.terms if term.statistics])


def refuse_in_audit(labels: list[str]) -> None:
    """An audit has no model of the noise from which other statistics could be extrapolated."""
    if labels:
        raise FormulaError(
            f"An audit corrects motifs and their functions, and cannot give {listing(labels)}. "
            "Such terms are extrapolated from a model of the noise, so fit them without the "
            "audit. Or ask for a term that is made of motifs: transitivity for clustering, "
            "expected(M) for rewired(M), or mean_degree and count(star(2)) for the degrees."
        )
