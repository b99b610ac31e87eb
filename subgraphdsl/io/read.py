"""The one way in: `read_networks`."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import wraps
from inspect import signature
from typing import Any, Concatenate, ParamSpec

import numpy as np

from subgraphdsl.core.arguments import option
from subgraphdsl.core.errors import DataError
from subgraphdsl.core.kinds import Kind
from subgraphdsl.core.limits import within_memory
from subgraphdsl.io.checks.replicates import note_copies, note_silent_nodes, note_symmetry
from subgraphdsl.io.messages import needs_option
from subgraphdsl.io.network import Network
from subgraphdsl.io.nodes.alignment import align
from subgraphdsl.io.nodes.attribute_tables import read_node_tables
from subgraphdsl.io.nodes.attributes import node_attributes
from subgraphdsl.io.nodes.lookup import NodeSet
from subgraphdsl.io.nodes.sides import note_doubled, note_two_modes, with_mode_settled, with_sides
from subgraphdsl.io.notes import collecting
from subgraphdsl.io.options import Options
from subgraphdsl.io.pairs.direction import choose_direction, oriented
from subgraphdsl.io.pairs.measured import (
    check_gaps,
    checked_edges,
    measured_pairs,
    possible_pairs,
    read_design,
)
from subgraphdsl.io.pairs.nested import node_groups, pairs_within, with_groups
from subgraphdsl.io.pairs.trials import read_trials
from subgraphdsl.io.sources.dispatch import gather
from subgraphdsl.networks.limits import check_bipartite_nodes
from subgraphdsl.networks.pair_sets import PairMask, PairSet
from subgraphdsl.networks.reading import Provenance
from subgraphdsl.networks.replicates import Replicates, replicates_from_keys

Keywords = ParamSpec("Keywords")


def _with_keywords(
    options: Callable[Keywords, Options],
) -> Callable[
    [Callable[[Any, Options], Replicates]], Callable[Concatenate[Any, Keywords], Replicates]
]:
    """Let users give the fields of the options as keywords, which `help` and editors then show."""

    def decorate(read: Callable[[Any, Options], Replicates]) -> Any:
        own = signature(read)
        keywords = own.replace(
            parameters=[own.parameters["data"], *signature(options).parameters.values()]
        )

        names = set(signature(options).parameters)

        @wraps(read)
        def public(*arguments: Any, **given: Any) -> Replicates:
            if len(arguments) == 1 and given.keys() <= names:  # binding is slow beside a small read
                return read(arguments[0], Options(**given))
            given = keywords.bind(*arguments, **given).arguments
            return read(given.pop("data"), Options(**given))

        public.__signature__ = keywords  # type: ignore[attr-defined]
        return public

    return decorate


@_with_keywords(Options)
def read_networks(data: Any, options: Options) -> Replicates:
    """Read replicates of a network, and align them by label.

    Args:
        data: One network, a list or dict of them, or an (R, p, p) array. A network is a NumPy
            array, a SciPy sparse matrix, a DataFrame, a networkx or igraph graph, an open file or
            a path. A path may be a folder, a glob pattern, or "-" for standard input.
        directed: By default as graph objects and graph files say, and otherwise False.
        nodes: "union", "intersection", the number of nodes, their labels, or a file of labels.
            If bipartite, a pair of these gives the rows and the columns.
        threshold: An edge is a value above it. Needed for values other than 0 and 1.
        symmetrize: "or" makes an edge of either arc; "and" needs both.
        layout: "matrix" or "edges", for a table that could be either.
        source: An edge list's column of first ends: a name, or a position from 0.
        target: Its column of second ends; or a list of them, where each row names several nodes.
            A list of such lists makes a replicate of each.
        weight: Its column of weights, or a graph's edge attribute; "none" ignores weights.
            A list of columns makes a replicate of each.
        replicate: Its column that tells replicates apart; "none" pools all rows.
        header: Whether a table's first row holds names.
        row_labels: The column that labels a matrix's rows, or several; False if none does.
        titles: The number of lines above a table, not counting blank lines and comments.
        missing: The codes that mean nobody in a survey, and an unmeasured pair among values.
        aggregate: "sum" adds up the rows of each pair, before `threshold` or `trials`; without
            weights it counts them. "max" takes the largest.
        exclude: The nodes to leave out: a label or several. "none" confirms that all are real.
        nested: The column of groups, such as schools, within each of which the ids start again.
        format: The files' format, where their names and contents do not tell it.
        comments: Whether # and % start comments, where they could be part of labels.
        delimiter: The separator of cells: one character, "tab" or "space".
        encoding: The encoding of text files that are not Unicode.
        axis: The axis of a three-dimensional array that runs over replicates.
        select: The sheets, variables, DL matrices, or Pajek networks or relations to read.
        measured: The pairs that each replicate measured. "filled": those whose cells are not
            missing. "present": those among the nodes that it lists. "reporters": the arcs out of
            the nodes that name someone. Or, for each replicate, a boolean matrix, a list of nodes
            or (sources, targets).
        trials: The data count how often each pair was seen, out of this many tries: a number, a
            matrix, or a column of an edge list.
        possible: The pairs that can be edges: a boolean matrix, or (sources, targets).
        bipartite: Whether rows and columns, or sources and targets, are different nodes, and only
            pairs across are possible. False confirms that data which look bipartite are not.
        attributes: A table or file of node attributes, matched by label.

    Returns:
        The replicates, with notes on whatever was assumed or left out. Inputs are not modified.

    Raises:
        DataError: If the data cannot be read without guessing. It names the option to give.
        LimitError: If the data are past a limit of size.

    Example:
        >>> from pathlib import Path
        >>> from subgraphdsl import read_networks
        >>> _ = Path("calls.csv").write_text("day,from,to\\n1,Ann,Bob\\n1,Bob,Cy\\n2,Ann,Bob\\n")
        >>> networks = read_networks("calls.csv", replicate="day", nodes=4)
        >>> networks
        <Replicates: 2 undirected on 4 nodes, with 2, 1 edges>
        >>> print(networks.summary())
        calls.csv
          Columns
            day   replicate
            from  source
            to    target
        ...
    """
    given = {name for name, value in vars(options).items() if value is not None}
    is_read = (
        isinstance(data, Replicates) and len(data) and options.directed in (None, data.directed)
    )
    if is_read and given <= {"directed"}:
        return data
    stated = options.in_brief()
    with collecting() as notes, within_memory("reading the networks"):
        networks = gather(data, options)
        has_gaps = any(network.unmeasured is not None for network in networks)
        if options.codes and has_gaps and options.measured is None:
            options = replace(options, measured="filled")
        replicates = _assemble(networks, with_mode_settled(networks, options))
    provenance = Provenance(tuple(notes.readings), stated)
    return replace(replicates, remarks=notes.remarks(), provenance=provenance)


def _assemble(networks: list[Network], options: Options) -> Replicates:
    """From the networks as they were read, to replicates on the same nodes."""
    for network in networks if options.bipartite else ():
        n_own = network.n_nodes if network.present is None else len(network.present)
        check_bipartite_nodes(n_own, network.name)
    names = _distinct_names([network.name for network in networks])
    directed = choose_direction(networks, options)
    tables = read_node_tables(networks, options)
    for k, network in enumerate(networks):  # in place, to free each one's arcs in turn
        sided = with_sides(network, tables) if options.bipartite else network
        networks[k] = oriented(sided, directed, options)
    design = read_design(networks, names, options)
    placed = align(networks, directed, design.rosters(bool(options.bipartite)), options)
    nodes = placed[0].nodes
    _check_size(nodes)

    possible = possible_pairs(design, placed, options)
    groups = node_groups(nodes.labels) if "nested" in options.columns() else None
    if groups is not None:
        possible = pairs_within(groups, nodes, possible)
    measured = measured_pairs(design, placed, options)
    each_measured: Sequence[PairSet | None] = measured or [None] * len(placed)
    keys = [
        checked_edges(each, name, pairs, possible, options)
        for each, name, pairs in zip(placed, names, each_measured, strict=True)
    ]
    trials = read_trials(placed, keys[0], design.tries, each_measured[0], possible, options)
    if trials is not None and isinstance(trials.tries, np.ndarray):
        each_measured = [PairMask(trials.tries > 0, directed)]
    for each, name, pairs in zip(placed, names, each_measured, strict=True):
        check_gaps(each, name, pairs, possible)
    attributes = node_attributes(placed, tables, options)
    if groups is not None:
        attributes = with_groups(attributes, groups, options)

    note_copies(keys, names, any(network.from_file for network in networks), options)
    if directed:
        note_symmetry(keys, names, nodes.n)
    if measured is None and (directed or all(network.kind == "edges" for network in networks)):
        note_silent_nodes(keys, nodes.labels, directed)
    if options.bipartite:
        note_doubled(networks, keys, nodes)
    elif possible is None:
        note_two_modes(networks, keys, nodes, options)
    return replicates_from_keys(
        keys,
        nodes.n,
        directed=directed,
        labels=nodes.labels,
        names=names,
        attributes=attributes,
        bipartite=bool(options.bipartite),
        possible=possible,
        measured=measured if trials is None else None,
        trials=trials,
    )


def _check_size(nodes: NodeSet) -> None:
    if nodes.n < 2:
        raise needs_option(
            f"A network needs at least two nodes, but the data have {nodes.n}. "
            f"If edge lists are empty, give the nodes with {option('nodes=')}."
        )
    if nodes.is_row is not None and 0 in nodes.shape:
        raise DataError("A bipartite network needs nodes on both sides, but one side has none.")


def read_as_given(data: Any, directed: bool | None) -> Replicates:
    """For callers that take no other option, whose users must be told where the others go."""
    try:
        return read_networks(data, directed=directed)
    except DataError as error:
        if error.kind is Kind.READING_OPTION:
            where = "In Python, give options to read_networks(data, ...), and pass on its result."
            error.args = (f"{error} {where}",)
        raise


def _distinct_names(names: list[str]) -> list[str]:
    while len(uses := Counter(names)) < len(names):
        names = [f"{name} ({k + 1})" if uses[name] > 1 else name for k, name in enumerate(names)]
    return names
