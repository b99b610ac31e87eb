"""Several measurements of one network, on the same nodes."""

from __future__ import annotations

import operator
from collections.abc import Hashable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any, overload

import numpy as np
import pandas as pd
from scipy import sparse

from subgraphdsl.core.errors import DataError
from subgraphdsl.core.notes import Note, listing
from subgraphdsl.networks.keys import Keys, both_ways, ends
from subgraphdsl.networks.padded_labels import PaddedLabels
from subgraphdsl.networks.pair_sets import (
    PairBlock,
    PairMask,
    PairSet,
    count_pairs,
    measured_or_impossible,
    unless_complete,
)
from subgraphdsl.networks.reading import Provenance
from subgraphdsl.networks.summary import (
    ReadingSummary,
    edge_lines,
    hub_lines,
    node_lines,
    summarise,
)
from subgraphdsl.networks.trials import Trials

SIDE, ROW, COLUMN = "side", "row", "column"


@dataclass(frozen=True)
class Remark(Note):
    """A note on some of the replicates, which goes when they are all dropped."""

    about: frozenset[str] = frozenset()


def _is_only_about(note: Note, names: set[str]) -> bool:
    return isinstance(note, Remark) and bool(note.about) and note.about <= names


@dataclass(frozen=True, eq=False, repr=False)
class Replicates:
    """Aligned replicates, as `read_networks` returns them.

    Indexing and iteration give each one's adjacency matrix, as a SciPy sparse array of 0 and 1
    whose rows and columns follow `labels`. A slice, or a list of positions or names, gives
    `Replicates` on the same nodes.

    Attributes:
        n_nodes: The number of nodes.
        directed: Whether the pairs are ordered.
        labels: The nodes' labels; a range if the data had none.
        names: One distinct name for each replicate.
        remarks: What was assumed or left out in reading. `notes` and `doubts` are its texts.
        attributes: A row for each node, in order, and a column for each of their attributes.
        bipartite: Whether each node is a "row" or a "column", as its attribute `side` says.
        possible: The pairs that can be edges; None if all can.
        measured: The pairs that each replicate measured; None if none is missing. Whether these
            sets hold an impossible pair means nothing.
        trials: If the data count sightings, those counts. There is then one replicate.
        provenance: The options and guesses by which they were read, which `summary` shows.

    Example:
        >>> from subgraphdsl import read_networks
        >>> networks = read_networks({"may": [("a", "b"), ("b", "c")], "june": [("a", "b")]})
        >>> networks.names, networks.labels
        (('may', 'june'), ('a', 'b', 'c'))
        >>> networks[1].toarray()
        array([[0, 1, 0],
               [1, 0, 0],
               [0, 0, 0]])
    """

    edge_keys: tuple[Keys, ...]  # sorted and distinct, with i < j if undirected
    n_nodes: int
    directed: bool
    labels: Sequence[Hashable]
    names: tuple[str, ...]
    remarks: tuple[Note, ...]
    attributes: pd.DataFrame
    bipartite: bool
    possible: PairSet | None
    measured: tuple[PairSet, ...] | None
    trials: Trials | None
    provenance: Provenance = field(default_factory=Provenance, kw_only=True)

    def __post_init__(self) -> None:
        for keys in self.edge_keys:
            keys.flags.writeable = False

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state)
        self.__post_init__()  # arrays come out of a pickle writeable

    @property
    def notes(self) -> tuple[str, ...]:
        """What was assumed or left out in reading.

        Example:
            >>> from subgraphdsl import read_networks
            >>> read_networks([("a", "b"), ("b", "b")], nodes="union").notes
            ('replicate 1: self-loops were ignored.',)
        """
        return tuple(remark.text for remark in self.remarks)

    @property
    def doubts(self) -> tuple[str, ...]:
        """Those of the notes that put a number in doubt. A fit warns of them.

        Example:
            >>> from subgraphdsl import read_networks
            >>> read_networks([("a", "b"), ("b", "c")]).doubts
            ('Edge lists omit isolated nodes, ...',)
        """
        return tuple(remark.text for remark in self.remarks if remark.doubt)

    @property
    def n_pairs(self) -> int:
        """The number of possible pairs of nodes, ordered if the networks are directed.

        Example:
            >>> from subgraphdsl import read_networks
            >>> read_networks([("a", "b"), ("b", "c")], directed=True).n_pairs
            6
        """
        if self.possible is not None:
            return self.possible.size
        return count_pairs(self.n_nodes, self.directed)

    def summary(self) -> ReadingSummary:
        """Show how the data were read, and what they hold. Look at it before you trust a fit.

        It gives each column's role, each guess with its reason, the nodes, each replicate's edges
        and their overlap, the best-connected nodes, and the options that need no guess.

        Returns:
            An object to print. Its `options` can be passed back to `read_networks`.

        Example:
            >>> import io
            >>> from subgraphdsl import read_networks
            >>> text = io.StringIO("from;to\\nAnn;Bob\\nBob;Cy\\n")
            >>> read_networks(text).summary().options
            {'delimiter': ';', 'layout': 'edges', 'header': True, 'source': 'from', 'target': 'to'}
        """
        is_row = (self.attributes[SIDE] == ROW).to_numpy(dtype=bool) if self.bipartite else None
        content = node_lines(self.labels, self._kind, is_row, self.attributes)
        if len(self):
            edges = edge_lines(self.names, self.edge_keys, self.n_nodes, self._count_measured())
            content += ["", *edges]
            if hubs := hub_lines(self.labels, self.edge_keys, self.directed):
                content += ["", *hubs]
        return summarise(self.provenance, content, self.remarks)

    def _count_measured(self) -> list[int]:
        """How many of the possible pairs each replicate measured."""
        n_impossible = count_pairs(self.n_nodes, self.directed) - self.n_pairs
        if self.measured is None:
            sets = [known_pairs(self)] * len(self)
        elif self.possible is None:
            sets = [*self.measured]
        else:
            sets = [measured_or_impossible([each], self.possible) for each in self.measured]
        return [self.n_pairs if each is None else each.size - n_impossible for each in sets]

    @property
    def _kind(self) -> str:
        return "bipartite" if self.bipartite else "directed" if self.directed else "undirected"

    def drop(self, name: str | int | Iterable[str | int]) -> Replicates:
        """Without the replicate of this name, or of this position from 0; or without several.

        Example:
            >>> from subgraphdsl import read_networks
            >>> networks = read_networks({"may": [("a", "b"), ("b", "c")], "june": [("a", "b")]})
            >>> networks.drop("may").names
            ('june',)
        """
        keys = name if isinstance(name, Iterable) and not isinstance(name, str) else [name]
        dropped = set(map(self._unambiguous_position, keys))
        if len(dropped) == len(self):
            raise DataError("That would drop every replicate. Keep one or more.")
        return self._take([r for r in range(len(self)) if r not in dropped])

    def _unambiguous_position(self, key: object) -> int:
        """Whoever drops 1 from "day 1" and "day 2" may mean either."""
        position = self._position(key)
        others = (name for r, name in enumerate(self.names) if r != position)
        if not isinstance(key, str) and (rival := [n for n in others if n.endswith(f" {key}")]):
            raise DataError(
                f"{key} could mean {rival[0]!r}, or {self.names[position]!r}, which has that "
                "position from 0. Give the name."
            )
        return position

    def _position(self, key: object) -> int:
        if isinstance(key, str) and key in self.names:
            return self.names.index(key)
        if isinstance(key, int | np.integer) and not isinstance(key, bool):
            with suppress(IndexError):
                return range(len(self))[key]
        raise DataError(
            f"There is no replicate {key!r}. Give a position from 0 to {len(self) - 1}, or one of "
            f"the names {listing([repr(name) for name in self.names])}."
        )

    def _chosen(self, keys: Sequence | np.ndarray) -> list[int]:
        if len(keys) == len(self) and all(isinstance(key, bool | np.bool_) for key in keys):
            return np.flatnonzero(keys).tolist()
        positions = [self._position(key) for key in keys]
        if len(set(positions)) < len(positions):
            raise DataError(
                "A replicate is chosen twice. Copies are not independent measurements, so choose "
                "each one once."
            )
        return positions

    def _take(self, positions: Sequence[int]) -> Replicates:
        gone = set(self.names) - {self.names[r] for r in positions}
        measured = None if self.measured is None else [self.measured[r] for r in positions]
        return replace(
            self,
            edge_keys=tuple(self.edge_keys[r] for r in positions),
            names=tuple(self.names[r] for r in positions),
            remarks=tuple(note for note in self.remarks if not _is_only_about(note, gone)),
            measured=unless_complete(measured, self.possible),
            trials=self.trials if positions else None,
        )

    def __len__(self) -> int:
        return len(self.edge_keys)

    @overload
    def __getitem__(self, index: int) -> sparse.csr_array: ...
    @overload
    def __getitem__(self, index: slice | list | range | np.ndarray) -> Replicates: ...
    def __getitem__(self, index: Any) -> sparse.csr_array | Replicates:
        if isinstance(index, slice):
            return self._take(range(len(self))[index])
        if isinstance(index, list | range) or (isinstance(index, np.ndarray) and index.ndim):
            return self._take(self._chosen(index))
        if isinstance(index, tuple | str):
            chosen = list(index) if isinstance(index, tuple) else [index]
            raise TypeError(f"To choose replicates, give a list, as in networks[{chosen!r}].")
        n, keys = self.n_nodes, self.edge_keys[operator.index(index)]
        arcs = keys if self.directed else both_ways(keys, n)
        # Wide values, so that a user's matrix products do not overflow; narrow indices, which
        # are all that some of SciPy's graph routines take.
        values = np.ones(len(arcs), dtype=np.int64)
        rows, columns = (end.astype(np.int32) for end in ends(arcs, n))
        return sparse.csr_array((values, (rows, columns)), shape=(n, n))

    def __iter__(self) -> Iterator[sparse.csr_array]:
        return (self[r] for r in range(len(self)))

    def __repr__(self) -> str:
        kind = self._kind
        edges = ", ".join(str(len(keys)) for keys in self.edge_keys[:8]) + ", ..." * (len(self) > 8)
        return f"<Replicates: {len(self)} {kind} on {self.n_nodes} nodes, with {edges} edges>"


def known_pairs(networks: Replicates) -> PairSet | None:
    """The pairs that were measured at least once or are impossible; None if all are."""
    measured, trials = networks.measured, networks.trials
    if trials is not None and isinstance(trials.tries, np.ndarray):
        measured = (PairMask(trials.tries > 0, networks.directed),)
    return None if measured is None else measured_or_impossible(measured, networks.possible)


def replicates_from_keys(
    keys: Iterable[Keys],
    n_nodes: int,
    *,
    directed: bool,
    labels: Sequence[Hashable] | None = None,
    names: Iterable[str] | None = None,
    notes: Iterable[str] = (),
    doubts: Iterable[str] = (),
    remarks: Iterable[Note] = (),
    attributes: pd.DataFrame | None = None,
    bipartite: bool = False,
    possible: PairSet | None = None,
    measured: Sequence[PairSet] | None = None,
    trials: Trials | None = None,
) -> Replicates:
    """Wrap keys that are known to be valid.

    `notes` and `doubts` are remarks given as text. If `bipartite`, the attributes must have
    the sides, and `possible` is by default the pairs across.
    """
    arrays = tuple(np.asarray(each, dtype=np.int64) for each in keys)
    if labels is None:
        labels = range(n_nodes)
    if names is None:
        names = (f"replicate {r + 1}" for r in range(len(arrays)))
    if attributes is None:
        attributes = pd.DataFrame(index=pd.RangeIndex(n_nodes))
    if bipartite and possible is None:
        is_row = (attributes[SIDE] == ROW).to_numpy(dtype=bool)
        possible = PairBlock(is_row, ~is_row, directed=False)
    doubts = tuple(doubts)
    texts = dict.fromkeys([*notes, *doubts])
    return Replicates(
        edge_keys=arrays,
        n_nodes=int(n_nodes),
        directed=bool(directed),
        labels=labels if isinstance(labels, range | PaddedLabels) else tuple(labels),
        names=tuple(names),
        remarks=(*remarks, *(Note(text, doubt=text in doubts) for text in texts)),
        attributes=attributes,
        bipartite=bipartite,
        possible=possible,
        measured=unless_complete(measured, possible),
        trials=trials,
    )
