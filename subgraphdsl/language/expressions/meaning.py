"""What one expression means: its syntax tree to a quantity."""

import math
from dataclasses import replace
from difflib import get_close_matches

from subgraphdsl.core.arguments import option
from subgraphdsl.language.expressions import mixing, statistics
from subgraphdsl.language.expressions.builder import FormulaBuilder, Quantity
from subgraphdsl.language.expressions.other_packages import ADVICE
from subgraphdsl.language.expressions.vocabulary import (
    BUILT_IN,
    COPIES,
    DEFINITIONS,
    DIRECTED_ONLY,
    FUNCTIONS,
    RATES,
    STATISTICS,
    SYNONYMS,
    UNDIRECTED_ONLY,
    USAGE,
)
from subgraphdsl.language.motifs import shapes, written
from subgraphdsl.language.motifs.attributes import (
    read_attribute,
    read_selection,
    read_shared_attribute,
    read_value,
)
from subgraphdsl.language.motifs.pattern import Pattern
from subgraphdsl.language.null_model.expected import ConfigurationModel
from subgraphdsl.language.schema import NodeSchema
from subgraphdsl.language.statistic import UserFunction
from subgraphdsl.language.syntax.quoting import unquoted, write_name
from subgraphdsl.language.syntax.tree import ONLY_ATTRIBUTES_ARE_QUOTED, Node, read, shorten


def keywords(node: Node) -> tuple[Node, ...]:
    """The tokens of this node that can belong to one kind of network: its name, or its links."""
    if node.kind == "chain":
        return node.parts[1 + (node.parts[0].text == "!") :: 2]
    if node.head == "assortativity":  # of an attribute, which suits any network
        return ()
    return node.parts[:1] if node.kind in ("name", "call", "triad") else ()


class Scope:
    """The names bound so far, and the builder to which expressions are added."""

    def __init__(
        self, directed: bool, nodes: NodeSchema, functions: tuple[UserFunction, ...]
    ) -> None:
        self.directed = directed
        self.nodes = nodes
        self.builder = FormulaBuilder(directed, nodes, functions)
        self.names: dict[str, Quantity] = {
            each.name: statistics.own_function(self.builder, each) for each in functions
        }
        """The user's functions, and then the rows that have names."""
        self._expected = ConfigurationModel(self.builder)
        self._in_built_in = False
        """Whether the text at hand is ours, so that its motifs need not be possible."""

    def quantity(self, node: Node) -> Quantity:
        if node.kind == "name" and unquoted(node) in self.names:
            return replace(self.names[unquoted(node)], text=node.text)
        self._check_kind(node)
        match node.kind:
            case "number":
                if not math.isfinite(float(node.text)):
                    raise node.error("This number is too large: the most is about 1e308.")
                return self.builder.number(float(node.text), node.text)
            case "group":
                return replace(self.quantity(node.parts[1]), text=node.text)
            case "negation":
                return self.builder.apply("negation", node.text, self.quantity(node.parts[1]))
            case "sum" | "product" | "power":
                result = self.quantity(node.parts[0])
                for sign, operand in zip(node.parts[1::2], node.parts[2::2], strict=True):
                    operation = sign.text.replace("**", "^")
                    result = self.builder.apply(operation, "", result, self.quantity(operand))
                return replace(result, text=node.text)
            case "name":
                return self._name(node)
            case "call":
                return self._call(node)
            case "edges":
                for chain in node.arguments:
                    self._check_kind(chain)
                return self._density(written.read_edges(node, self.directed, self.nodes), node)
            case "triad":
                return self._density(written.read_triad(node.parts[2]), node)
            case "census_row":
                return self._built_in(node.parts[0])
            case "token":
                raise _misplaced_quote(node)
        raise node.error("Nodes are chosen like this only in by, as in by(edge, age >= 12).")

    def _built_in(self, tree: Node) -> Quantity:
        before, self._in_built_in = self._in_built_in, True
        found = self.quantity(tree)
        self._in_built_in = before
        return found

    def _density(self, motif: Pattern, node: Node) -> Quantity:
        if self.nodes.bipartite and not self._in_built_in and not shapes.two_colourings(motif):
            raise node.error(
                f"{shorten(node.text)} has no possible copy: it holds a cycle of odd length, and "
                "the network is bipartite. The shortest cycle here is cycle(4)."
            )
        return self.builder.density(motif, node.text, required=not self._in_built_in)

    def _check_kind(self, node: Node) -> None:
        for word in keywords(node):
            if self.directed and word.text in UNDIRECTED_ONLY:
                raise word.error(
                    f"{word.text!r} is for undirected networks, and this one is directed. "
                    + UNDIRECTED_ONLY[word.text]
                )
            if not self.directed and word.text in DIRECTED_ONLY:
                raise word.error(
                    f"{word.text!r} is for directed networks, and this one is undirected. "
                    f"{DIRECTED_ONLY[word.text]}, or read the data with {option('directed', True)}."
                )

    def _name(self, node: Node) -> Quantity:
        name = node.text
        if name in RATES:
            return self.builder.rate(name)
        if name == "n_nodes":
            return self.builder.n_nodes()
        if name in shapes.NAMED[self.directed]:
            return self._density(shapes.NAMED[self.directed][name], node)
        if name == "transitivity" and self.nodes.bipartite:
            raise node.error(
                "transitivity counts triangles, which have no possible copy in a bipartite "
                "network. Write bipartite_clustering."
            )
        if name in DEFINITIONS[self.directed]:
            definition = DEFINITIONS[self.directed][name]
            found = self._built_in(read(definition.text, "sum"))
            return replace(found, text=name, span=definition.span)
        if name in USAGE:
            also = ' Or write mean_degree, or ask for results.by_node("degree").' * (
                name == "degree"
            )
            raise node.error(f"{name} needs brackets after it, as in {USAGE[name]}.{also}")
        if name in STATISTICS:
            return statistics.built_in(self.builder, node)
        raise self._unknown(node)

    def _nearest(self, name: str) -> str | None:
        other_kind = UNDIRECTED_ONLY if self.directed else DIRECTED_ONLY
        known = [*sorted(BUILT_IN - {*other_kind, "all"}), *map(write_name, self.names)]
        spellings = SYNONYMS | {word.lower(): word for word in known}
        nearest = get_close_matches(name[:100].lower(), spellings, n=1, cutoff=0.65)
        return spellings[nearest[0]] if nearest else None

    def _unknown(self, node: Node) -> Exception:
        cure = "Use a built-in such as edge or cycle(3), or bind it first with 'name = term'."
        if unquoted(node) in self.nodes.by_name:
            cure = f"It is a node attribute: write, say, nodematch({shorten(node.text)})."
        elif node.text in ADVICE:
            cure = ADVICE[node.text]
        elif nearest := self._nearest(node.text):
            cure = f"Did you mean {nearest!r}?"
        return node.error(f"Unknown name {shorten(node.text)!r}. {cure}")

    def _call(self, call: Node) -> Quantity:
        name, arguments = call.head, call.arguments
        if name in shapes.SHAPES[self.directed]:
            return self._density(written.read_shape(call, self.directed), call)
        if name not in FUNCTIONS:
            raise self._no_function(call)
        if name in STATISTICS:
            return statistics.built_in(self.builder, call)
        if len(arguments) != FUNCTIONS[name].n_arguments:
            raise call.error(f"{name} takes {FUNCTIONS[name].takes}, as in {USAGE[name]}.")

        match name:
            case "I":
                return replace(self.quantity(arguments[0]), text=call.text)
            case "count":
                return self.builder.count(self._motif_argument(call)[1], call.text)
            case "induced":
                return self._density(self._motif_argument(call)[0].induced, call)
            case "expected":
                motif, _ = self._motif_argument(call, or_count=True)
                return self._expected.expected(motif, call)
            case "rewired":
                motif, _ = self._motif_argument(call, or_count=True)
                return statistics.rewired(self.builder, motif, call.text)
            case "zscore":
                motif, inner = self._motif_argument(call, or_count=True)
                count = inner if inner.span == COPIES else self.builder.count(inner)
                return statistics.zscore(self.builder, count, motif, call.text)
            case "within":
                motif, _ = self._motif_argument(call)
                attribute = read_shared_attribute(arguments[1], self.nodes)
                return self._density(mixing.within(motif, attribute), call)
            case "by":
                return self._by(call)
            case "nodefactor":
                attribute = read_attribute(arguments[0], self.nodes)
                value = read_value(arguments[1], attribute, self.nodes)
                return mixing.edge_ends(self.builder, attribute, value, call.text)
            case "nodematch" | "nodemix" | "assortativity":
                return self._mixing(call)
        return self.builder.apply(name, call.text, self.quantity(arguments[0]))

    def _by(self, call: Node) -> Quantity:
        test = read_selection(call.arguments[1], self.nodes)
        inner = self.quantity(call.arguments[0])
        if rates := sorted(self.builder.operations(inner).intersection(RATES)):
            raise call.arguments[0].error(
                f"by cannot give {rates[0]} for some nodes alone: it is one rate for all pairs. To "
                f'let it vary, give it a formula, as in {rates[0]}="~ mix(class)" (--{rates[0]}).'
            )
        return self.builder.restricted(inner, test, call.text)

    def _mixing(self, call: Node) -> Quantity:
        attribute = read_shared_attribute(call.arguments[0], self.nodes)
        if call.head == "assortativity":
            return mixing.assortativity(self.builder, attribute, call.text)
        if call.head == "nodematch":
            edge = mixing.within(shapes.NAMED[self.directed]["edge"], attribute)
            return self.builder.count(self._density(edge, call), call.text)
        first, second = (read_value(word, attribute, self.nodes) for word in call.arguments[1:])
        edge = mixing.edge_between(attribute, first, second, self.directed)
        return self.builder.count(self.builder.density(edge, call.text), call.text)

    def _motif_argument(self, call: Node, *, or_count: bool = False) -> tuple[Pattern, Quantity]:
        inner = self.quantity(call.arguments[0])
        if inner.motif is None or (inner.span == COPIES and not or_count):
            raise call.arguments[0].error(
                f"{call.head} takes a motif, as in {USAGE[call.head]}, and this is a number."
            )
        return inner.motif, inner

    def _no_function(self, call: Node) -> Exception:
        head = call.parts[0]
        if head.text == "edge" and call.arguments:
            return head.error("Unknown function 'edge'. Did you mean 'edges', as in edges(i-j)?")
        if head.text in self.names or head.text in BUILT_IN:
            return call.error(f"{head.text} takes no brackets. Write it on its own.")
        quoted = [argument for argument in call.arguments if argument.kind == "token"]
        if quoted and head.text not in ADVICE and not self._nearest(head.text):
            return _misplaced_quote(quoted[0])
        return self._unknown(head)


def _misplaced_quote(word: Node) -> Exception:
    mark = replace(word, end=word.start + 1)
    return mark.error(f"Unexpected {word.text[0]!r}. {ONLY_ATTRIBUTES_ARE_QUOTED}")
