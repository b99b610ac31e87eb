"""The sections of a Pajek file: networks, their relations, and partitions and vectors."""

import re
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, field
from typing import NamedTuple

from subgraphdsl.core.arguments import option
from subgraphdsl.core.errors import DataError
from subgraphdsl.io.formats.common import (
    BLANKS,
    note_all_read,
    selection,
    split_blanks,
    typed,
    unescape,
)
from subgraphdsl.io.messages import count, needs_option, show, some
from subgraphdsl.io.notes import add_note, inform, warn
from subgraphdsl.io.options import Options
from subgraphdsl.io.sources.graph_nodes import Columns
from subgraphdsl.networks.limits import check_nodes, check_replicates

_HEADING = re.compile(r"\*([a-zA-Z]*)(.*)")
_WORD = re.compile(rf'"(.*?)"(?![^{BLANKS}])|(\[[-0-9*,. ]+\])(?![^{BLANKS}])|([^{BLANKS}]+)')
_LINKS = ("arcs", "edges", "arcslist", "edgeslist", "matrix")
_VALUES = ("partition", "vector")
_UNUSED = ("permutation", "cluster", "hierarchy")
_MISSING = (9_999_998, 999_999_998)  # Pajek's codes, in older and in newer versions
_RELATION = re.compile("([0-9]+):")


@dataclass(frozen=True)
class PajekSection:
    kind: str  # in lower case; empty for the text above the first heading
    arguments: list[str]
    rows: list[list[str]] = field(default_factory=list)
    times: set[str] = field(default_factory=set)  # such as [1-3,7], taken out of the rows


@dataclass(frozen=True)
class PajekPart:
    """One network of a file, or one relation of a network."""

    title: str
    vertices: PajekSection
    links: list[PajekSection] = field(default_factory=list)


class VertexValues(NamedTuple):
    """A partition or a vector."""

    title: str
    values: list
    owners: list[PajekSection]  # the vertices of the networks that it may describe


def split_sections(text: str, name: str) -> list[PajekSection]:
    sections = [PajekSection("", [])]
    for line in text.split("\n"):
        line = line.strip(BLANKS)
        if not line or line[0] in "%#":
            continue
        if heading := _HEADING.match(line):
            arguments = [match[match.lastindex or 0] for match in _WORD.finditer(heading[2])]
            sections.append(PajekSection(heading[1].lower(), arguments))
        elif '"' in line or "[" in line or "&" in line:
            sections[-1].rows.append(_words(line, sections[-1], name))
        else:
            sections[-1].rows.append(split_blanks(line))
    return sections


def _words(line: str, section: PajekSection, name: str) -> list[str]:
    words: list[str] = []
    for quoted, times, bare in _WORD.findall(line):
        if times and len(words) >= 2:
            section.times.add(times.replace(" ", ""))
        elif section.kind == "vertices" and len(words) >= 2 and '"' in bare:
            raise DataError(
                f"{name}: the quotes in the line {show(line)} do not show where its label ends. "
                "Write a quote inside a label as &#34;."
            )
        else:
            words.append(unescape(quoted or times or bare, named=False))
    return words


def project_contents(
    sections: list[PajekSection], name: str, options: Options
) -> tuple[list[PajekPart], list[VertexValues]]:
    """The networks to read, and the partitions and vectors."""
    parts: list[PajekPart] = []
    values: list[VertexValues] = []
    above = sections[0]
    for section in sections:
        title = " ".join(above.arguments)
        if section.kind == "vertices" and above.kind in _VALUES:
            title = re.sub(r"(?i)\.(clu|vec)$", "", title) or above.kind
            owners = [part.vertices for part in parts[-1:]]
            values.append(VertexValues(title, vertex_values(section, name), owners))
        elif section.kind == "vertices" and above.kind not in _UNUSED:
            if above.kind != "network" or not title:
                title = f"network {len(parts) + 1}"
            parts.append(PajekPart(_unused_name(title, [part.title for part in parts]), section))
            check_replicates(len(parts), name)
        elif section.kind in _LINKS and parts:
            parts[-1].links.append(section)
        elif section.kind == "events":
            raise DataError(f"{name} lists time events. Save each time as a network of its own.")
        elif section.rows and section.kind not in ("vertices", *_UNUSED):
            text = f"skipped the text that starts with {show(' '.join(section.rows[0]))}."
            add_note(text, name, doubt=bool(parts) or section.kind in _LINKS)
        above = section
    if not parts or not all(part.links for part in parts):
        raise _no_links(parts, name)
    if len(parts) > 1:
        _note_namesakes(values, name)
    # Pajek itself saves every network first. Only in another order does its place tell an owner.
    has_order = any(each.owners and each.owners[0] is not parts[-1].vertices for each in values)
    everyone = [part.vertices for part in parts]
    values = [x if has_order and x.owners else x._replace(owners=everyone) for x in values]
    return _choose(parts, name, options), values


def _note_namesakes(values: list[VertexValues], name: str) -> None:
    titles = Counter(title for title, _ in {(each.title, tuple(each.values)) for each in values})
    if shared := sorted(title for title, n in titles.items() if n > 1):
        warn(
            f"different partitions or vectors are called {some(shared)}, and the format does not "
            "say which network each describes. Check the attribute, or give each its own name.",
            name,
        )


def values_of(part: PajekPart, values: list[VertexValues], name: str) -> Columns:
    """The partitions and vectors that describe a network's vertices, by name."""
    n, labels = vertex_counts(part.vertices, name)[0], _labels(part.vertices)
    own = [each for each in values if any(owner is part.vertices for owner in each.owners)]
    taken = {each.title for each in own}
    columns: dict[str, list] = {}
    skipped = []
    for each in values:
        if each.title in taken and not any(each is x for x in own):
            continue  # another network's, of which this one has its own
        owners = [x for x in each.owners if vertex_counts(x, name)[0] == n]
        agree = [_labels(owner) == labels for owner in owners]
        if len(each.values) != n or not any(agree):
            skipped.append(each.title)
            continue
        if not all(agree):
            warn(
                f"the partition or vector {show(each.title)} was taken to be this network's, but "
                "may belong to one whose vertices differ. Put it under its own network.",
                name,
            )
        columns[_unused_name(each.title, columns)] = each.values
    if skipped:
        inform(f"skipped {some(skipped)}, as not being of its {n:,} vertices.", name)
    return columns


def _labels(vertices: PajekSection) -> dict[str, str]:
    return {row[0]: row[1] for row in vertices.rows if len(row) > 1}


def _unused_name(title: str, taken: Collection[str]) -> str:
    return f"{title} ({len(taken) + 1})" if title in taken else title


def vertex_values(section: PajekSection, name: str) -> list:
    """A partition or a vector: one number for each vertex."""
    n = vertex_counts(section, name)[0]
    values = [typed(word) for row in section.rows for word in row]
    if len(values) != n:
        raise DataError(
            f"{name} has a partition or vector of {count(len(values), 'value')} for {n:,} "
            "vertices. Give each vertex one."
        )
    return [None if value in _MISSING else value for value in values]


def _no_links(parts: list[PajekPart], name: str) -> DataError:
    if not parts:
        return DataError(f"{name} holds no network: no *Vertices line is followed by lines.")
    vertices = next(part.vertices for part in parts if not part.links)
    cure = "If the network has no edges, add the line *Edges."
    if vertices.rows and all(len(row) == 1 for row in vertices.rows):
        cure = f"If it is a partition or a vector, give it as {option('attributes=')}."
    elif 0 < len(vertices.rows) < vertex_counts(vertices, name)[0]:
        cure = "It stops among its vertices, so it looks truncated. Save it again."
    return needs_option(f"{name} has no *Edges, *Arcs or *Matrix line. {cure}")


def _choose(networks: list[PajekPart], name: str, options: Options) -> list[PajekPart]:
    parts: dict[str, PajekPart] = {}
    for network in networks:
        relations = _relations(network.links)
        for relation, links in relations.items():
            title = network.title
            if len(relations) > 1:
                title = relation if len(networks) == 1 else f"{title}: {relation}"
            parts[title] = PajekPart(title, network.vertices, links)
    if wanted := selection(parts, name, options):
        return [parts[title] for title in wanted]
    choice = option("select", next(iter(parts)))
    filled = {title: part for title, part in parts.items() if any(x.rows for x in part.links)}
    if len(networks) == len(filled) == 1 < len(parts):
        warn(
            f"skipped the relations without edges: {some([x for x in parts if x not in filled])}. "
            f"If they are replicates, list them all with {option('select=')}.",
            name,
        )
        parts = filled
    if len(parts) > len(networks):
        raise needs_option(
            f"{name} holds more than one relation: {some(parts)}. Choose one, as in {choice}, or "
            "several if they are replicates."
        )
    if len(parts) > 1:
        note_all_read(parts, name)
    return list(parts.values())


def _relations(links: list[PajekSection]) -> dict[str, list[PajekSection]]:
    """By name. A relation's number is in a heading, as *Arcs :2 "likes", or starts a line, as 2:"""
    titles: dict[str, str] = {}
    found: dict[str, dict[str, PajekSection]] = {}
    for section in links:
        number, _, title = " ".join(section.arguments).removeprefix(":").strip().partition(" ")
        if title:
            titles[number] = title
        if section.arguments and section.arguments[0].startswith(":"):
            found.setdefault(number, {})  # it is a relation, even if no line follows
        for row in section.rows:
            own = _RELATION.fullmatch(row[0])
            by_kind = found.setdefault(own[1] if own else number, {})
            if section.kind not in by_kind:
                by_kind[section.kind] = PajekSection(section.kind, [])
            by_kind[section.kind].rows.append(row[1:] if own else row)
        for by_kind in found.values():
            if section.kind in by_kind:
                by_kind[section.kind].times.update(section.times)
    # A relation without lines is of arcs or of edges as the others are.
    model = next((each for each in links if each.rows), links[0])
    empty = PajekSection("arcs" if model.kind.startswith("arcs") else "edges", [])
    relations: dict[str, list[PajekSection]] = {}
    for number, by_kind in found.items():
        title = titles.get(number, number or "unnamed")
        relations[_unused_name(title, relations)] = list(by_kind.values()) or [empty]
    return relations or {"": links}


def vertex_counts(vertices: PajekSection, name: str) -> list[int]:
    """The number of vertices and, if there are two modes, that of the first."""
    words = vertices.arguments[:2]
    if not words or not re.fullmatch("[0-9]{1,30}", words[0]):
        raise DataError(f"{name}: *Vertices must be followed by their number. Add it.")
    sizes = [int(word) for word in words if re.fullmatch("[0-9]{1,30}", word)]
    check_nodes(sizes[0], name)
    return sizes if 0 < sizes[-1] < sizes[0] else sizes[:1]
