"""The terms that are no motif, from how they are written to a formula's steps."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from subgraphdsl.core.errors import FormulaError
from subgraphdsl.core.notes import Note
from subgraphdsl.language.expressions.builder import FormulaBuilder, Quantity
from subgraphdsl.language.expressions.vocabulary import (
    ANY,
    BUILT_IN,
    NOT_NEGATIVE,
    STATISTICS,
    USAGE,
    YIELDING,
)
from subgraphdsl.language.motifs.attributes import (
    read_node_test,
    read_shared_attribute,
)
from subgraphdsl.language.motifs.pattern import Pattern
from subgraphdsl.language.motifs.written import read_size
from subgraphdsl.language.schema import NodeSchema
from subgraphdsl.language.statistic import (
    REWIRED,
    UNCORRECTED_MEAN,
    UNCORRECTED_VARIANCE,
    Statistic,
    UserFunction,
)
from subgraphdsl.language.syntax.tree import Node

DEGREES = ("degree", "indegree", "outdegree")
_FORMS = ("networkx", "igraph", "matrix")
_NEED_TRIANGLES = ("average_clustering", "local_clustering", "esp", "gwesp")
_MOST_DECAY = 30.0
_BARRED = Note(
    "The rewirings use all pairs, though some of them are impossible here. So they do not allow "
    "for the motifs that those limits force or forbid.",
    gist="The rewirings do not keep to the possible pairs.",
)


def user_functions(given: Mapping[str, Any] | None) -> tuple[UserFunction, ...]:
    """Check the argument `functions`."""
    usage = (
        'functions maps names to functions of a network, as in {"q": f} or {"q": (f, "igraph")}.'
    )
    if not isinstance(given, Mapping | None):
        raise FormulaError(f"{usage} This is a {type(given).__name__}.")
    found = []
    for name, value in (given or {}).items():
        call, takes = value if isinstance(value, tuple) and len(value) == 2 else (value, "networkx")
        if not isinstance(name, str) or not name.strip() or not callable(call):
            raise FormulaError(f"{usage} The entry {name!r} does not.")
        if not isinstance(takes, str) or takes not in _FORMS:
            raise FormulaError(
                f'The function {name!r} can take "networkx", "igraph" or "matrix", not {takes!r}.'
            )
        if name in BUILT_IN - YIELDING:
            raise FormulaError(f"{name!r} is a built-in name. Give the function another.")
        found.append(UserFunction(name, call, takes))
    return tuple(found)


def own_function(builder: FormulaBuilder, function: UserFunction) -> Quantity:
    return builder.statistic(Statistic("function", function.name, function), ANY)


def built_in(builder: FormulaBuilder, node: Node) -> Quantity:
    """One of `STATISTICS`, written as a name or as a call."""
    name, nodes = node.head or node.text, builder.nodes
    require_meaning(name, node, nodes)
    if name == "degree" and builder.directed:
        raise node.error("A directed network has two degrees. Write indegree(k) or outdegree(k).")
    statistic, arguments = Statistic(name, node.text), node.arguments
    if name in DEGREES and len(arguments) == 2 and arguments[1].kind == "selection":
        statistic = replace(statistic, counted=read_node_test(arguments[1].parts, 0, nodes))
        arguments = arguments[:1]
    if node.head:
        if len(arguments) != 1:
            condition = ", and perhaps a condition on the nodes" * (name in DEGREES)
            raise node.error(f"{name} takes one argument{condition}, as in {USAGE[name]}.")
        statistic = replace(statistic, argument=_argument(name, arguments[0], nodes))
    return builder.statistic(statistic, STATISTICS[name].span)


def require_meaning(name: str, node: Node, nodes: NodeSchema) -> None:
    if nodes.bipartite and name in _NEED_TRIANGLES:
        raise node.error(
            f"{name} rests on triangles, and a bipartite network has none. Write "
            "bipartite_clustering, or count(cycle(4))."
        )


def _argument(name: str, written: Node, nodes: NodeSchema) -> int | float | str:
    if name == "modularity":
        return read_shared_attribute(written, nodes)
    if name != "gwesp":
        return read_size(written)
    decay = float(written.text) if written.kind == "number" else math.nan
    if not decay <= _MOST_DECAY:
        raise written.error(f"The decay is a number from 0 to {_MOST_DECAY:g}, as in gwesp(0.5).")
    return decay


def rewired(builder: FormulaBuilder, motif: Pattern, text: str) -> Quantity:
    note = _BARRED if builder.nodes.barred_pairs else None
    return builder.statistic(Statistic(REWIRED, text, motif), NOT_NEGATIVE, note)


def zscore(builder: FormulaBuilder, count: Quantity, motif: Pattern, text: str) -> Quantity:
    """(count - mean) / sd. The variance is the cleaned network's, scaled as the mean is."""
    mean = rewired(builder, motif, text)
    plain_mean, plain_variance = (
        replace(builder.statistic(Statistic(name, text, motif), NOT_NEGATIVE), text=f"the {what}")
        for name, what in (
            (UNCORRECTED_MEAN, "mean count in the rewirings"),
            (UNCORRECTED_VARIANCE, "variance of the count in the rewirings"),
        )
    )
    scale = builder.apply("/", "", mean, plain_mean)
    variance = builder.apply("*", plain_variance.text, plain_variance, scale)
    spread = builder.apply("sqrt", "the spread of the count in the rewirings", variance)
    return builder.apply("/", text, builder.apply("-", "", count, mean), spread)
