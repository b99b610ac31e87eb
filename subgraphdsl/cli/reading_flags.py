"""The flags that say how to read the networks."""

from collections.abc import Collection
from typing import Any

from subgraphdsl.cli.flags import SEVERAL, SWITCH, Add


def reading(add_flag: Add, without: Collection[str] = ()) -> None:
    """The options of `read_networks`, but for those that the command gives another meaning."""

    def add(flag: str, **options: Any) -> None:
        if flag not in without:
            add_flag(flag, **options)

    add("--directed", action=SWITCH, help="default: as graph files say, and otherwise undirected")
    add("--bipartite", action=SWITCH, help="rows and columns, or the two ends, are different nodes")
    add(
        "--nodes",
        type=lambda text: int(text) if text.isdecimal() else text,
        help="union, intersection, the number of nodes, or a file of their labels",
    )
    add("--attributes", metavar="FILE", help="a table of node attributes, with the labels first")
    add(
        "--measured",
        metavar="HOW",
        help="the pairs that each replicate measured: filled, present, reporters, or a file each",
        **SEVERAL,
    )
    add(
        "--trials",
        metavar="N",
        help="the data count sightings out of this many tries: a number, a column or a file",
    )
    add(
        "--possible",
        metavar="FILE",
        help="the pairs that can be edges: a matrix, or two files of sources and targets",
        **SEVERAL,
    )
    add("--threshold", type=float, metavar="T", help="an edge is a value above T")
    add("--symmetrize", choices=["or", "and"], help="an edge needs either arc, or both")
    add("--layout", choices=["matrix", "edges"], help="for a table that could be either")
    for role, holds in [
        ("source", "an edge list's first ends: a name, or a position from 0"),
        ("target", "its second ends; several, joined by commas, if each row names several"),
        ("weight", "its weights; none ignores them"),
        ("replicate", "what tells its replicates apart; none pools all rows"),
    ]:
        add(f"--{role}", metavar="COLUMN", help=holds)
    add("--header", action=SWITCH, help="whether a table's first row holds names")
    add("--row-labels", metavar="COLUMN", help="what labels a matrix's rows; none if nothing does")
    add("--titles", type=int, metavar="N", help="the number of lines above a table")
    add(
        "--missing",
        action="append",
        metavar="CODE",
        help="a code for nobody in a survey, or for an unmeasured pair; repeatable",
    )
    add("--aggregate", choices=["sum", "max"], help="add up each pair's rows, before any threshold")
    add(
        "--exclude",
        action="append",
        metavar="NODE",
        help="a node to leave out; repeatable",
    )
    add("--nested", metavar="COLUMN", help="the groups within which the ids are numbered")
    add("--input-format", metavar="F", help="of the files, such as text, pajek or gml")
    add("--comments", action=SWITCH, help="whether # and %% start comments")
    add("--delimiter", metavar="D", help="the separator of cells: one character, tab or space")
    add("--encoding", metavar="E", help="of text that is not Unicode, such as cp1252")
    add("--axis", type=int, metavar="K", help="the axis of a 3-D array that runs over replicates")
    add(
        "--select", action="append", metavar="NAME", help="a sheet, variable or network; repeatable"
    )
    add(
        "--expression",
        action="store_true",
        help="the files hold gene expression; an edge is a significant correlation",
    )
    add("--fwer", type=float, metavar="P", help="its family-wise error rate (default: 0.05)")
    add("--genes", choices=["columns", "rows"], help="where its genes are (default: columns)")
