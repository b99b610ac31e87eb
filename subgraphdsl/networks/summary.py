"""What was read, in words: the columns, the guesses, the nodes and the edges."""

import json
import shlex
import textwrap
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np

from subgraphdsl.core.notes import Note, listing
from subgraphdsl.networks.keys import Keys, ends
from subgraphdsl.networks.reading import Guess, Provenance, Reading

_WIDTH = 80
_MOST_SHOWN = 12  # replicates, or ways of reading
_MOST_HUBS = 5
_REPEATED_FLAGS = ("select", "missing", "exclude")
_SPACED_FLAGS = ("measured", "possible")


@dataclass(frozen=True, repr=False)
class ReadingSummary:
    """What `Replicates.summary` returns. Print it, or pass its `options` to `read_networks`.

    Attributes:
        text: The summary as it is printed.
        options: The options that read the same with no guess: those that were given, and those
            that were guessed alike for every input. Large ones, such as tables, are left out.
        guesses: For each input's name, its guesses: each has an `option`, `value` and `reason`.
    """

    text: str
    options: dict[str, Any]
    guesses: dict[str, tuple[Guess, ...]]

    def __repr__(self) -> str:
        return self.text


def summarise(
    provenance: Provenance, content: list[str], remarks: Sequence[Note]
) -> ReadingSummary:
    """`content` describes the networks themselves."""
    readings = provenance.readings
    alike: dict[str, list[Reading]] = {}
    for reading in readings:
        alike.setdefault(repr((reading.guesses, reading.columns)), []).append(reading)
    sections = [_reading_lines(group) for group in list(alike.values())[:_MOST_SHOWN]]
    sections.append(content)
    for title, doubt in (("Warnings", True), ("Notes", False)):
        texts = [note.text for note in remarks if note.doubt == doubt]
        sections.append([title, *(_wrap(text, "  - ") for text in texts)] if texts else [])
    chosen = [_stated(reading) for reading in readings]
    common = {
        name: value
        for name, value in (chosen[0] if chosen else {}).items()
        if all(repr(each.get(name)) == repr(value) for each in chosen)  # 0 is not False
    }
    options = dict(provenance.given) | common
    if any(reading.guesses for reading in readings):
        sections.append(_option_lines(options, common, readings))
    return ReadingSummary(
        "\n\n".join("\n".join(lines) for lines in sections if lines),
        {name: value for name, value in options.items() if value is not ...},
        {reading.name: reading.guesses for reading in readings if reading.guesses},
    )


def _stated(reading: Reading) -> dict[str, Any]:
    """Its guesses, but for those that no option can state."""
    return {guess.option: guess.value for guess in reading.guesses if guess.value is not None}


def _reading_lines(readings: Sequence[Reading]) -> list[str]:
    """For inputs that were read alike."""
    first, lines = readings[0], []
    if first.columns:
        width = max(len(name) for name, _ in first.columns)
        lines += ["  Columns", *(f"    {name:{width}}  {role}" for name, role in first.columns)]
    if first.guesses:
        lines.append("  Guesses")
    for guess in first.guesses:
        stated = guess.option if guess.value is None else _keyword(guess.option, guess.value)
        lines.append(_wrap(f"{stated}: {guess.reason}", "    ", "      "))
    return [_wrap(listing([each.name for each in readings])), *lines] if lines else []


def _option_lines(options: dict, common: dict, readings: Sequence[Reading]) -> list[str]:
    own: dict[str, list[str]] = {}
    for reading in readings:
        if rest := {name: x for name, x in _stated(reading).items() if name not in common}:
            own.setdefault(_keywords(rest), []).append(reading.name)
    title = (
        "Options that all the inputs share" if own else "Options that read the same with no guess"
    )
    flags = " ".join(_flag(name, value) for name, value in options.items())
    lines = [title, f"  {_keywords(options)}", f"  {flags}"] if options else []
    if own:
        lines.append("The inputs differ. To read one alone with no guess, add")
        lines += [f"  {listing(names)}: {text}" for text, names in list(own.items())[:_MOST_SHOWN]]
    return lines


def _keywords(options: dict[str, Any]) -> str:
    return ", ".join(_keyword(name, value) for name, value in options.items())


def _keyword(name: str, value: Any) -> str:
    if isinstance(value, str | list):
        return f"{name}={json.dumps(value, ensure_ascii=False, default=str)}"
    return f"{name}={'...' if value is ... else value}"


def _flag(name: str, value: Any) -> str:
    flag = "input-format" if name == "format" else name.replace("_", "-")
    if value is False and name not in ("directed", "bipartite", "header", "comments"):
        value = "none"
    if isinstance(value, bool):
        return f"--{'' if value else 'no-'}{flag}"
    if isinstance(value, list | tuple) and name in _REPEATED_FLAGS:
        return " ".join(_flag(name, each) for each in value)
    if isinstance(value, list | tuple) and name in _SPACED_FLAGS:
        return f"--{flag} {shlex.join(map(str, value))}"
    text = shlex.quote("..." if value is ... else _joined(value))
    return f"--{flag}{'=' if text.startswith('-') else ' '}{text}"


def _joined(value: Any) -> str:
    """As a flag takes columns: with commas, and with semicolons between lists."""
    if not isinstance(value, list | tuple):
        return str(value)
    is_nested = any(isinstance(each, list | tuple) for each in value)
    return (";" if is_nested else ",").join(map(_joined, value))


def _wrap(text: str, first: str = "", later: str | None = None) -> str:
    later = " " * len(first) if later is None else later
    return textwrap.fill(
        text,
        _WIDTH,
        initial_indent=first,
        subsequent_indent=later,
        break_long_words=False,
        break_on_hyphens=False,
    )


def node_lines(
    labels: Sequence, kind: str, is_row: np.ndarray | None, attributes: Iterable
) -> list[str]:
    def some(nodes: Sequence[int] | np.ndarray) -> str:
        shown = ", ".join(str(labels[k]) for k in nodes[:6])
        return shown if len(nodes) <= 6 else f"{shown}, ..., {labels[nodes[-1]]}"

    lines = [f"Nodes: {len(labels):,}, {kind}"]
    if is_row is None:
        lines.append(_wrap(some(range(len(labels))), "  "))
    else:
        for side, nodes in (("rows", np.flatnonzero(is_row)), ("columns", np.flatnonzero(~is_row))):
            lines.append(_wrap(f"{len(nodes):,} {side}: {some(nodes)}", "  "))
    if names := [str(name) for name in attributes]:
        lines.append(_wrap(f"Attributes: {listing(names)}", "  "))
    return lines


def edge_lines(
    names: Sequence[str], keys: Sequence[Keys], n_nodes: int, n_measured: Sequence[int]
) -> list[str]:
    """A row for each replicate, and how far they agree."""
    n_seen = np.unique(np.concatenate(keys), return_counts=True)
    rows = [("Replicate", "Edges", "Also in another", "Nodes with edges", "Pairs measured")]
    for name, own, n_pairs in list(zip(names, keys, n_measured, strict=True))[:_MOST_SHOWN]:
        is_shared = n_seen[1][np.searchsorted(n_seen[0], own)] > 1
        shared = f"{is_shared.mean():.0%}" if len(own) and len(keys) > 1 else "-"
        n_linked = len(np.unique(np.concatenate(ends(own, n_nodes))))
        rows.append((name, f"{len(own):,}", shared, f"{n_linked:,}", f"{n_pairs:,}"))
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = [
        "  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]) for row in rows
    ]
    if len(keys) > _MOST_SHOWN:
        lines.append(f"and {len(keys) - _MOST_SHOWN:,} more")
    if len(keys) > 1:
        n_in_all = int((n_seen[1] == len(keys)).sum())
        overlap = f"Edges in any replicate: {len(n_seen[0]):,}. In every one: {n_in_all:,}."
        lines += ["", "Overlap", *(_wrap(x, "  ") for x in (overlap, *_extremes(names, keys)))]
    return lines


def _extremes(names: Sequence[str], keys: Sequence[Keys]) -> list[str]:
    """The replicates that agree least and most, where there are few enough to compare all."""
    shares = []
    for a, b in combinations(range(len(keys)) if len(keys) <= _MOST_SHOWN else (), 2):
        n_both = len(np.intersect1d(keys[a], keys[b], assume_unique=True))
        shares.append((n_both / max(len(keys[a]) + len(keys[b]) - n_both, 1), names[a], names[b]))
    if len(shares) < 2:
        return []
    return [
        f"{title}: {a} and {b}, which share {share:.0%} of the edges that either has."
        for title, (share, a, b) in (("Least alike", min(shares)), ("Most alike", max(shares)))
    ]


def hub_lines(labels: Sequence, keys: Sequence[Keys], directed: bool) -> list[str]:
    """The best-connected nodes, where a code or a total that was read as a node stands out."""
    sources, targets = ends(np.concatenate(keys), len(labels))
    roles = {"Most arcs in": targets, "Most arcs out": sources}
    lines = ["Best-connected nodes, with their mean degree over the replicates"]
    for title, nodes in (roles if directed else {"": np.r_[sources, targets]}).items():
        found, counts = np.unique(nodes, return_counts=True)
        best = np.argsort(-counts, kind="stable")[:_MOST_HUBS]
        text = ", ".join(f"{labels[found[k]]} ({round(counts[k] / len(keys), 1):g})" for k in best)
        lines.append(_wrap(f"{title}: {text}" if title else text, "  "))
    return lines if len(sources) else []
