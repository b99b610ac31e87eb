"""The formats of reports, and files that are written whole or not at all."""

import os
import re
import secrets
import shutil
from pathlib import Path

from subgraphdsl.core.choices import REPORT_FORMATS
from subgraphdsl.core.errors import SubgraphDSLError
from subgraphdsl.core.spreadsheet import csv_bytes

_HEAD = 4096  # bytes


def format_of(path: Path) -> str:
    extension = path.suffix.lower()
    for name, extensions in REPORT_FORMATS.items():
        if extension in extensions:
            return name
    known = ", ".join(extensions[0] for extensions in REPORT_FORMATS.values())
    raise SubgraphDSLError(f"{path}: no format has the extension {extension}. Use one of {known}.")


def encoded(text: str, kind: str) -> bytes:
    """The bytes of a file in this format."""
    text = text.rstrip("\n") + "\n"
    return csv_bytes(text) if kind == "csv" else text.encode()


def write_whole(path: Path, content: bytes) -> None:
    """Write beside the file and then rename, so that a failure leaves what was there."""
    if path.exists() and not path.is_file():  # a pipe or a device, which must not be replaced
        path.write_bytes(content)
        return
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".subgraphdsl-{secrets.token_hex(6)}.tmp")
    try:
        with draft.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        os.replace(draft, target)
    except OSError as error:
        raise SubgraphDSLError(f"{path} was not written: {error.strerror or error}.") from error
    finally:
        draft.unlink(missing_ok=True)


def refuse_audit(path: Path) -> None:
    """An audit holds days of someone's work, and is known by the names of its columns."""
    if path.is_file() and format_of(path) in ("csv", "text"):
        with path.open("rb") as file:
            head = file.read(_HEAD).replace(b"\0", b"").decode("ascii", "ignore").lower()
        rows = (re.split("[,;\t|]", re.sub('[" ]', "", line)) for line in head.splitlines())
        if any({"source", "target", "edge"} <= set(row) for row in rows):
            raise SubgraphDSLError(f"{path} may hold an audit, so it is kept. Choose another file.")
