"""A motif, as users hold it."""

from typing import Any

from subgraphdsl.language import Pattern, parse_motif
from subgraphdsl.report.plots import draw_motif

__all__ = ["Motif"]


class Motif(Pattern):
    """Pairs of nodes, each of which must be an edge (tau = 1) or a non-edge (tau = 0).

    Nodes are numbered from 0, and pairs that are not listed are free. `str(motif)` is a term of
    the formula language, and `Motif.parse` is the usual way to make one. A formula can be a list
    that holds motifs.

    Attributes:
        pairs: The pairs of node numbers that the motif makes a demand of.
        tau: For each pair, 1 if it must be an edge, and 0 if it must not.
        directed: Whether the pairs are arcs.

    Examples:
        >>> from subgraphdsl import Motif
        >>> open_triple = Motif([(0, 1), (1, 2), (2, 0)], [1, 1, 0])
        >>> print(open_triple)
        edges(i-j, j-k, !k-i)
    """

    @classmethod
    def parse(cls, text: str, directed: bool | None = None) -> "Motif":
        """Read one motif, such as `cycle(4)` or `edges(i-j, j-k, !k-i)`.

        Args:
            text: One term of the formula language, with no count, range or arithmetic.
            directed: By default, true only if the text has arrows or a directed shape.

        Raises:
            FormulaError: If the text is not a single motif.

        Examples:
            >>> from subgraphdsl import Motif
            >>> print(Motif.parse("cycle(3)", directed=True))
            edges(i->j, j->k, k->i)
        """
        found = parse_motif(text, directed)
        return cls(
            found.pairs, found.tau, found.directed, names=found.names, conditions=found.conditions
        )

    def draw(self, ax: Any = None) -> Any:
        """Draw the motif, with non-edges dashed, and return the matplotlib figure.

        Args:
            ax: The axes to draw on. By default, those of a new figure.

        Examples:
            >>> from subgraphdsl import Motif
            >>> Motif.parse("diamond").draw().savefig("diamond.png")
        """
        return draw_motif(self, ax)
