"""A summary as one CSV table."""

import csv
import io
import math
from collections.abc import Sequence

import pandas as pd

from subgraphdsl.core.notes import printable
from subgraphdsl.core.spreadsheet import label_cell, text_cell
from subgraphdsl.report.document import Document, Row


def as_csv(document: Document) -> str:
    records: list[dict[str, object]] = [
        {"section": table.key, **_names(row), **row.values}
        for table in document.all_tables
        for row in table.rows
    ]
    for name, value in (*document.facts[0], *document.facts[1]):
        records.append({"section": "about", "term": name, "text": value.replace(",", "")})
    for name, value in document.details:
        records.append({"section": "about", "term": name, "text": text_cell(value)})
    advice = (*(part for part in document.opening if isinstance(part, str)), *document.advice)
    prose = {"warnings": document.alerts, "notes": document.notes, "advice": advice}
    for section, texts in prose.items():
        records += [
            {"section": section, "term": n, "text": text_cell(text)}
            for n, text in enumerate(texts, 1)
        ]

    file = io.StringIO()
    columns = dict.fromkeys(name for record in records for name in record)
    writer = csv.DictWriter(file, columns, lineterminator="\n")
    writer.writeheader()
    for record in records:
        writer.writerow(
            {k: v for k, v in record.items() if not (isinstance(v, float) and math.isnan(v))}
        )
    return file.getvalue()


def frame_as_csv(frame: pd.DataFrame, labels: Sequence[str]) -> str:
    """A table in full precision, whose columns `labels` stay text in a spreadsheet."""
    texts = {}
    for name in labels:
        codes, distinct = pd.factorize(frame[name], use_na_sentinel=False)
        texts[name] = pd.Index([_label(str(label)) for label in distinct], object)[codes]
    return frame.assign(**texts).to_csv(index=False, lineterminator="\n")


def _names(row: Row) -> dict[str, str]:
    return {"term": _label(row.label)} | ({"nickname": row.nickname} if row.nickname else {})


def _label(label: str) -> str:
    return label and label_cell(printable(label))
