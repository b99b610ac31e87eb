"""The summary of the estimates for each node."""

from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from subgraphdsl.core.spreadsheet import label_cell
from subgraphdsl.report.contents import cells, header
from subgraphdsl.report.document import Document, Row, Table
from subgraphdsl.report.summary import Summary
from subgraphdsl.report.values import INTERVAL, FitFacts


@dataclass(frozen=True)
class NodeValues:
    facts: FitFacts
    level: float
    frame: pd.DataFrame
    """As `to_frame` gives it."""
    nicknames: Mapping[str, str]
    has_errors: bool
    notes: tuple[str, ...]
    has_doubts: bool

    def largest(self, top: int | None) -> dict[str, pd.DataFrame]:
        """By term, the rows of the `top` nodes, largest estimate first."""
        return {
            str(term): rows.sort_values("estimate", ascending=False, kind="stable")[:top]
            for term, rows in self.frame.groupby("term", sort=False)
        }


def node_summary(values: NodeValues, top: int | None) -> Summary:
    facts, largest = values.facts, values.largest(top)
    columns: tuple[str, ...] = ("Observed", "Estimate")
    if values.has_errors:
        columns += ("Std err", *cells.limit_headings(values.level))
    tables = tuple(
        Table(
            "nodes",
            "Node",
            columns,
            tuple(_row(record, len(columns)) for record in rows.to_dict("records")),
            coded=False,
            caption=Row(term, (), {}, nickname=values.nicknames.get(term)),
        )
        for term, rows in largest.items()
    )
    notes = ["Observed is the uncorrected value, averaged over the replicates.", *values.notes]
    if top is not None and top < facts.n_nodes:
        notes.insert(0, f"Each table has the {top:,} largest estimates, of {facts.n_nodes:,}.")
    document = Document(
        "Estimates for each node",
        (header.data_facts(facts), header.method_facts(facts)),
        (("Data", header.names(facts.replicates)),),
        header.rejection_alerts(facts),
        tables,
        tuple(notes),
    )
    shown = pd.concat(largest.values())
    rows = shown.assign(node=[str(node) for node in shown["node"]]).to_dict("records")
    record = {"level": values.level, "nodes": rows, "notes": notes}
    return Summary(document, header.facts_record(facts) | record)


def _row(record: dict, n_columns: int) -> Row:
    numbers = {name: record[name] for name in ("observed", *INTERVAL)}
    shown = cells.rounded(numbers, list(numbers)[:n_columns])
    node = str(record["node"])
    return Row(record["term"], shown, {"node": label_cell(node), **numbers}, short=node or " ")
