"""Formats, and files that are written whole or not at all."""

import os
import secrets
import shutil
from collections.abc import Iterable
from pathlib import Path

from subgraphdsl.core.errors import SubgraphDSLError
from subgraphdsl.io.audits import is_audit_file

FORMATS = {
    "text": (".txt", ""),
    "markdown": (".md", ".markdown"),
    "latex": (".tex",),
    "html": (".html", ".htm"),
    "csv": (".csv",),
    "json": (".json",),
}
"""Each format, with the extensions that imply it."""


def format_of(path: Path | None) -> str:
    extension = path.suffix.lower() if path else ""
    for name, extensions in FORMATS.items():
        if extension in extensions:
            return name
    known = ", ".join(extensions[0] for extensions in FORMATS.values())
    raise SubgraphDSLError(
        f"--output {path}: no format has the extension {extension}. Use one of {known}, or give "
        "--format."
    )


def check_target(flag: str, path: Path, others: Iterable[Path]) -> None:
    """Refuse, before any work, a file that could not be written or is needed as it is."""
    target = Path(os.path.realpath(path))
    if path.is_dir():
        problem = "this is a folder"
    elif not path.exists() and not target.parent.is_dir():
        problem = f"the folder {path.parent} does not exist"
    elif not os.access(path if path.exists() else target.parent, os.W_OK):
        problem = "there is no permission to write it"
    elif any(_is_same_file(target, other) for other in others):
        problem = "it would overwrite another file that this command uses"
    elif is_audit_file(target):
        problem = "it holds an audit, which no command overwrites"
    else:
        return
    raise SubgraphDSLError(f"{flag} {path}: {problem}. Choose another file.")


def _is_same_file(target: Path, other: Path) -> bool:
    if target.exists() and os.path.exists(other):
        return target.samefile(other)
    return target == Path(os.path.realpath(other))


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
