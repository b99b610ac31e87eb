"""Import of optional dependencies."""

import importlib
from typing import Any

from subgraphdsl.core.errors import SubgraphDSLError


def require(module: str, *, extra: str, purpose: str) -> Any:
    """Import `module`, or say which extra provides it. `purpose` starts the sentence."""
    try:
        return importlib.import_module(module)
    except Exception as error:  # a damaged library of machine code raises OSError, for one
        package = module.partition(".")[0]
        missing = error.name if isinstance(error, ModuleNotFoundError) else None
        if missing in (module, package):
            raise SubgraphDSLError(
                f"{purpose} needs {package}, which is not installed. Install the extra "
                f"subgraphdsl[{extra}], or run: pip install {package}"
            ) from error
        raise SubgraphDSLError(
            f"{purpose} needs {package}, which is installed but cannot be imported "
            f"({type(error).__name__}: {error}). Install the extra subgraphdsl[{extra}] again."
        ) from error
