"""The files that a command may write."""

import os
from collections.abc import Iterable
from pathlib import Path

from subgraphdsl.core.errors import SubgraphDSLError
from subgraphdsl.io.audits import is_audit_file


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
