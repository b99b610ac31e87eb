"""What a paper would call each term: "Triangle count" for `count(triangle)`.

A term for which no rule has a name keeps its label, and is set as code.
"""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from subgraphdsl.core.arguments import option
from subgraphdsl.core.errors import SubgraphDSLError
from subgraphdsl.core.notes import listing, printable
from subgraphdsl.language.motifs.shapes import NICKNAMED
from subgraphdsl.report.document import Code
from subgraphdsl.report.values import TermFacts

Labels = Mapping[str, str] | Sequence[str] | None
"""The user's names for the rows: by term, or one for each row in order."""


class Measure(NamedTuple):
    """What a row measures about its motif."""

    name: str
    meaning: str = ""
    null: float | None = None
    """Its value if the motif is as common as in the null model."""
    formula: str = ""

    @property
    def axis(self) -> str:
        return sentence_case(self.name) + (f": {self.formula}" if self.formula else "")

    @property
    def explained(self) -> str:
        """A sentence, unless the name speaks for itself."""
        return self.meaning and f"{sentence_case(self.name)} is the {self.meaning}."


_QUANTITIES = {
    r"count\((.+)\) / expected\(\1\)": Measure(
        "enrichment",
        "count over the count expected in the configuration model",
        1,
        "count / expected",
    ),
    r"count\((.+)\) / rewired\(\1\)": Measure(
        "enrichment",
        "count over the mean count in degree-preserving rewirings",
        1,
        "count / rewired",
    ),
    r"zscore\((.+)\)": Measure(
        "z-score", "count less its mean in degree-preserving rewirings, in standard deviations", 0
    ),
    r"expected\((.+)\)": Measure("expected count", "count to expect in the configuration model"),
    r"rewired\((.+)\)": Measure("rewired count", "mean count in degree-preserving rewirings"),
    r"count\((.+)\)": Measure("count"),
    r"(.+)": Measure("density"),
}
_SHAPES = {
    r"edges?|path\(1\)": "edge",
    r"triangle|(?:cycle|clique)\(3\)": "triangle",
    r"edges\(i<->j\)": "mutual pair",
    r"edges\(!i-j, !j-k\)": "empty triple",
    r"edges\(i-j, !j-k\)": "edge and isolate",
    r"path\((\d+)\)": r"\1-edge path",
    r"k?star\((\d+)\)": r"\1-star",
    r"(out|in)star\((\d+)\)": r"\2-\1-star",
    r"(cycle|clique)\((\d+)\)": r"\2-\1",
    r"biclique\((\d+), (\d+)\)": r"\1-by-\2 biclique",
}
_DIRECTED_SHAPES = {r"(cycle|clique)\((\d+)\)": r"\2-\1"}
_VALUE = r'"?([\w .-]+)"?'
_STATISTICS = {
    "alpha": "false-positive rate",
    "beta": "false-negative rate",
    "n_nodes": "number of nodes",
    "assortativity": "degree assortativity",
    "average_clustering": "mean local clustering",
    "path_length": "mean path length",
    "efficiency": "global efficiency",
    "transitivity|reciprocity|isolates": r"\g<0>",
    "(mean)_(degree)": r"\1 \2",
    "(branching)_(factor)": r"\1 \2",
    "(bipartite)_(clustering)": r"\1 \2",
    "(largest)_(component)": r"\1 \2",
    "(spectral)_(radius)": r"\1 \2",
    r"(assortativity|modularity)\((\w+)\)": r"\1 by \2",
    r"nodematch\((\w+)\)": r"edges within \1",
    r"degree\((\d+)\)": r"nodes of degree \1",
    r"(in|out)degree\((\d+)\)": r"nodes of \1-degree \2",
    rf"nodefactor\((\w+), {_VALUE}\)": r"edge ends at \1 = \2",
    r"esp\((\d+)\)": r"edges with \1 shared partners",
    r"gwesp\(([\d.]+)\)": r"GWESP, decay \1",
}
_DISTRIBUTIONS = {
    r"degree\((\d+)\)": ("Degree", Measure("number of nodes")),
    r"indegree\((\d+)\)": ("In-degree", Measure("number of nodes")),
    r"outdegree\((\d+)\)": ("Out-degree", Measure("number of nodes")),
    r"esp\((\d+)\)": ("Shared partners", Measure("number of edges")),
}


@dataclass(frozen=True)
class Naming:
    """The names of some rows. If they all measure one quantity, each is named for its subject."""

    names: dict[str, str]
    """By label. A name that is a piece of a formula is `Code`."""
    in_full: dict[str, str]
    """The same, with the quantity also where it is shared: "Triad 030T count" for "030T"."""
    heading: str = ""
    """What the rows are, if they share a quantity: "Triad", "Degree" and so on."""
    quantity: Measure | None = None
    """The one that they share."""
    quantities: tuple[Measure, ...] = ()
    """Each that occurs, shared or not."""
    is_census: bool = False
    is_distribution: bool = False
    """Whether the names are whole numbers, such as degrees."""
    users_own: frozenset[str] = frozenset()
    """The labels of the rows that the user named."""

    @property
    def in_prose(self) -> dict[str, str]:
        """The names in full, as they stand within a sentence."""
        return {
            label: name if label in self.users_own else _without_capital(name)
            for label, name in self.in_full.items()
        }


class _Subject(NamedTuple):
    """The motif that a row is about."""

    quantity: Measure
    shape: str
    kind: str
    """One of "triad", "induced subgraph" and "subgraph"."""

    @property
    def with_kind(self) -> str:
        before = {"triad": "triad ", "induced subgraph": "induced "}.get(self.kind, "")
        return type(self.shape)(before + self.shape)


def naming(terms: Sequence[TermFacts], labels: Labels = None, among: Iterable[str] = ()) -> Naming:
    """Name these rows. `labels` may also name rows that are not shown but are `among` these."""
    subjects = {term.label: subject for term in terms if (subject := _subject(term))}
    full = {term.label: _name_in_full(term, subjects.get(term.label)) for term in terms}
    found = _distribution(terms, full) or _by_motif(terms, subjects, full)
    chosen = chosen_names(labels, list(full), among)
    return replace(
        found,
        names=_settled(found.names, chosen),
        in_full=_settled(full, chosen),
        users_own=frozenset([*chosen, *(term.label for term in terms if term.named)]),
    )


def _settled(names: dict[str, str], chosen: dict[str, str]) -> dict[str, str]:
    """The user's names come first. Two rows that would have one name keep their labels."""
    uses = Counter(names.values())
    distinct = {label: name if uses[name] == 1 else Code(label) for label, name in names.items()}
    final = {label: chosen.get(label, name) for label, name in distinct.items()}
    return {label: type(name)(printable(name)) for label, name in final.items()}


def _distribution(terms: Sequence[TermFacts], full: dict[str, str]) -> Naming | None:
    for pattern, (heading, quantity) in _DISTRIBUTIONS.items():
        found = [re.fullmatch(pattern, term.label) for term in terms if term.standard]
        if len(found) == len(terms) > 1 and all(found):
            names = {match[0]: match[1] for match in found if match}
            return Naming(names, full, heading, quantity, is_distribution=True)
    return None


def _by_motif(
    terms: Sequence[TermFacts], subjects: dict[str, _Subject], full: dict[str, str]
) -> Naming:
    quantities = tuple(dict.fromkeys(subject.quantity for subject in subjects.values()))
    if len(subjects) < len(terms) or len(quantities) > 1:
        return Naming(full, full, quantities=quantities)
    (quantity,), (kind, *others) = quantities, {subject.kind for subject in subjects.values()}
    if len(terms) == 1 and quantity.null is None:
        return Naming(full, full, quantities=quantities)
    if others:
        kind, names = "subgraph", {label: x.with_kind for label, x in subjects.items()}
    else:
        names = {label: subject.shape for label, subject in subjects.items()}
    is_census = kind != "subgraph" and len({x.motif.n_nodes for x in terms if x.motif}) == 1
    names = {label: sentence_case(name) for label, name in names.items()}
    return Naming(names, full, sentence_case(kind), quantity, quantities, is_census)


def _name_in_full(term: TermFacts, subject: _Subject | None) -> str:
    if term.named:
        return term.label
    if subject and not isinstance(subject.shape, Code):
        return sentence_case(f"{subject.with_kind} {subject.quantity.name}")
    name = _statistic(term) if term.standard else None
    return sentence_case(name) if name else Code(term.label)


def _statistic(term: TermFacts) -> str | None:
    if mix := re.fullmatch(rf"nodemix\((\w+), {_VALUE}, {_VALUE}\)", term.label):
        link = " to " if term.motif and term.motif.directed else "–"
        return f"edges by {mix[1]}: {mix[2]}{link}{mix[3]}"
    if part := re.fullmatch(rf"by\((.+), (\w+) == {_VALUE}\)", term.label):
        whole = replace(term, label=part[1])
        name = _name_in_full(whole, _subject(whole))
        return None if isinstance(name, Code) else f"{name}, {part[2]} = {part[3]}"
    return first_match(_STATISTICS, term.label)


def _subject(term: TermFacts) -> _Subject | None:
    if not term.standard or term.motif is None:
        return None
    for pattern, quantity in _QUANTITIES.items():
        if (match := re.fullmatch(pattern, term.label)) and (shape := _shape(match[1], term)):
            return _Subject(quantity, *shape)
    return None


def _shape(text: str, term: TermFacts) -> tuple[str, str] | None:
    """The name and the kind of the motif that `text` spells, if it spells just a motif."""
    if triad := re.fullmatch(r"triad\((\w+)\)", text):
        return triad[1], "triad"
    if text in NICKNAMED[False] or text in NICKNAMED[True]:
        return text, "induced subgraph"
    kind = "subgraph"
    if induced := re.fullmatch(r"induced\((.+)\)", text):
        text, kind = induced[1], "induced subgraph"
    rules = _DIRECTED_SHAPES if term.motif and term.motif.directed else {}
    name = first_match(rules, text) or first_match(_SHAPES, text)
    if name is None and (listed := re.fullmatch(r"edges\(([^()|]+)(\|[^()]*)?\)", text)):
        demands = re.sub(r'\w+\.side == "\w+"|[|, ]', "", listed[2] or "")
        if not demands:  # the nickname of a bipartite motif gives its sides
            name = term.nickname or Code(text.removeprefix("edges(")[:-1])
    return (name, kind) if name else None


def first_match(rules: Mapping[str, str], text: str) -> str | None:
    matches = ((re.fullmatch(pattern, text), name) for pattern, name in rules.items())
    return next((match.expand(name) for match, name in matches if match), None)


def sentence_case(text: str) -> str:
    return text if isinstance(text, Code) else text[:1].upper() + text[1:]


def _without_capital(name: str) -> str:
    is_abbreviation = name[:2].isalpha() and name[:2].isupper()
    return name if is_abbreviation or isinstance(name, Code) else name[:1].lower() + name[1:]


def chosen_names(labels: Labels, shown: list[str], others: Iterable[str] = ()) -> dict[str, str]:
    """The user's names, by label."""
    if labels is None:
        return {}
    if isinstance(labels, Mapping):
        known = list(dict.fromkeys([*shown, *others]))
        return {find(term, known): str(name) for term, name in labels.items()}
    names = [labels] if isinstance(labels, str) or not isinstance(labels, Iterable) else [*labels]
    if len(names) != len(shown):
        raise SubgraphDSLError(
            f"{option('labels')} needs a name for each row, in order, but has {len(names)} for "
            f"these {len(shown)}: {listing(shown, '; ')}."
        )
    return dict(zip(shown, map(str, names), strict=True))


def find(term: str, labels: Sequence[str]) -> str:
    """The label that `term` spells, with any spacing."""
    if term in labels:  # spaces do count within a quoted value
        return term
    for label in labels:
        if "".join(label.split()) == "".join(str(term).split()):
            return label
    raise SubgraphDSLError(f"There is no term {term!r}. The terms are: {'; '.join(labels)}.")


def choose(terms: str | Iterable[str] | None, known: Sequence[TermFacts]) -> list[TermFacts]:
    """The terms that the user asks for, in that order. By default, all."""
    by_label = {term.label: term for term in known}
    wanted = by_label if terms is None else [terms] if isinstance(terms, str) else terms
    chosen = dict.fromkeys(find(term, list(by_label)) for term in wanted)
    if not chosen:
        raise SubgraphDSLError("terms is empty. Name some, or leave it out to show them all.")
    return [by_label[label] for label in chosen]
