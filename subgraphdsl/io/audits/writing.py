"""An audit as a DataFrame, and as a new file. No file is ever replaced."""

import io
import os
from pathlib import Path

import pandas as pd

from subgraphdsl.core.errors import DataError, SubgraphDSLError
from subgraphdsl.core.extras import require
from subgraphdsl.core.spreadsheet import csv_bytes, label_cell
from subgraphdsl.io.audits.cells import is_empty
from subgraphdsl.networks import Replicates
from subgraphdsl.networks.audited_pairs import AuditedPairs
from subgraphdsl.networks.sides import pair_labels

_MOST_SHEET_ROWS = 2**20 - 1
_COLUMN_WIDTH = 14


def audit_frame(audit: AuditedPairs, networks: Replicates) -> pd.DataFrame:
    strata = audit.strata
    assert strata is not None
    names = pd.Index([int(name) if name.isdecimal() else name for name in strata.names])
    source, target = pair_labels(audit.keys, networks)
    frame = pd.DataFrame(
        {
            "source": source,
            "target": target,
            "edge": audit.verdicts,
            "stratum": names[strata.of_pair],
            "stratum_size": strata.sizes[strata.of_pair],
        }
    )
    return pd.concat([frame, audit.other_columns], axis="columns")


def check_new_file(path: str | os.PathLike) -> Path:
    """Refuse a path at which an audit cannot be saved."""
    file = Path(os.path.expanduser(path))
    if file.suffix.lower() not in (".csv", ".xlsx"):
        raise SubgraphDSLError(f"{file}: an audit is saved as .csv or .xlsx. End its name in one.")
    if os.path.lexists(file):
        raise SubgraphDSLError(
            f"{file} exists already, and an audit never overwrites a file: it may hold verdicts. "
            "Choose another name."
        )
    if not file.parent.is_dir():
        raise SubgraphDSLError(f"{file}: the folder {file.parent} does not exist. Make it first.")
    if file.suffix.lower() == ".xlsx":
        require("openpyxl", extra="excel", purpose=f"Writing {file.name}")
    return file


def write_audit(frame: pd.DataFrame, path: str | os.PathLike) -> None:
    file = check_new_file(path)
    frame = frame.astype({"edge": "Int64"})
    content = _as_csv(frame) if file.suffix.lower() == ".csv" else _as_workbook(frame)
    try:
        with file.open("xb") as stream:
            stream.write(content)
    except OSError as error:
        if not isinstance(error, FileExistsError):
            file.unlink(missing_ok=True)  # a part of a plan would pass for a whole one
        raise SubgraphDSLError(f"{file} was not written: {error.strerror or error}.") from error


def _as_csv(frame: pd.DataFrame) -> bytes:
    for column in ("source", "target", "stratum_size"):
        frame[column] = [label_cell(str(cell)) for cell in frame[column].tolist()]
    return csv_bytes(frame.to_csv(index=False, lineterminator="\n"))


def _as_workbook(frame: pd.DataFrame) -> bytes:
    """The labels are cells of text, and the verdicts are chosen from a list."""
    openpyxl = require("openpyxl", extra="excel", purpose="Writing a workbook")
    if len(frame) > _MOST_SHEET_ROWS:
        raise DataError(f"A sheet holds at most {_MOST_SHEET_ROWS:,} pairs. Save this as .csv.")
    book = openpyxl.Workbook()
    sheet = book.active
    sheet.title, sheet.freeze_panes = "audit", "A2"
    try:
        sheet.append(list(frame.columns))
        for source, target, *rest in frame.astype(object).to_numpy().tolist():
            sheet.append([str(source), str(target), *(None if is_empty(x) else x for x in rest)])
    except openpyxl.utils.exceptions.IllegalCharacterError:
        raise DataError("Excel cannot hold a label's control characters. Save as .csv.") from None
    for row in sheet.iter_rows():
        for cell in row:
            if isinstance(cell.value, str):
                cell.data_type, cell.number_format = "s", "@"  # never a formula, even if retyped
    for letter in "ABCDE":
        sheet.column_dimensions[letter].width = _COLUMN_WIDTH
    choices = openpyxl.worksheet.datavalidation.DataValidation("list", '"1,0"', allow_blank=True)
    choices.add(f"C2:C{len(frame) + 1}")
    sheet.add_data_validation(choices)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()
