"""`subgraphdsl explain`: what each term of a formula means."""

from argparse import Namespace
from functools import partial

from subgraphdsl.core.errors import SubgraphDSLError
from subgraphdsl.io import read_attributes
from subgraphdsl.language import NodeSchema, parse_formula
from subgraphdsl.language.explanation import GLUE, Passage, explain, explain_by_node
from subgraphdsl.language.node_terms import parse_node_terms
from subgraphdsl.report.text import wrap


def run(flags: Namespace) -> None:
    bipartite = bool(flags.bipartite)
    if bipartite and flags.directed:
        raise SubgraphDSLError("A bipartite network is undirected. Drop --directed.")
    nodes = NodeSchema(bipartite=bipartite)
    if flags.attributes is not None:
        table = read_attributes(flags.attributes, bipartite=bipartite)
        nodes = NodeSchema.of(table, bipartite=bipartite)
    parse = partial(parse_formula, directed=flags.directed, nodes=nodes)
    if flags.by_node:
        passages = explain_by_node(parse_node_terms(flags.formula, parse("edge")))
    else:
        passages = explain(parse(flags.formula))
    print("\n\n".join(map(_laid_out, passages)))


def _laid_out(passage: Passage) -> str:
    lines = wrap(passage.text)
    if passage.heading:
        lines = [*wrap(passage.heading, later="    "), *wrap(passage.text, "  ")]
    for name, text in passage.facts.items():
        lines += wrap(text, f"  {name:12}")
    return "\n".join(lines).replace(GLUE, " ")
