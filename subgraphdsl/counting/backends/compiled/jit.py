"""Compiling the kernel. numba is slow to import, so only a count that runs here imports it.

Trouble with numba must not stop a fit. A bad cache is compiled afresh, and whatever else goes wrong
is a `SubgraphDSLError`, on which the back end turns to the sparse engine.
"""

import inspect
import logging
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from importlib.util import find_spec
from pathlib import Path
from threading import Lock
from typing import Any

import numpy as np

from subgraphdsl.core.errors import SubgraphDSLError
from subgraphdsl.core.extras import require
from subgraphdsl.counting.backends.compiled import intrinsics, kernel

# Sums may be reordered, to use the processor's vector instructions. Counting references to arrays
# (`_nrt`) would take longer than most lines of a program do.
_OPTIONS = {"fastmath": {"reassoc", "contract"}, "error_model": "numpy", "_nrt": False}
# Without that counting no function may return an array, so these are written out where called.
_RETURN_ARRAYS = {"_nodes", "_values", "_places", "_emptied_places"}
_lock = Lock()


def is_installed() -> bool:
    return sys.modules["numba"] is not None if "numba" in sys.modules else _is_on_path()


@cache
def _is_on_path() -> bool:
    """The search would take a visible share of each small fit."""
    return find_spec("numba") is not None


def is_loaded() -> bool:
    return _compiled.cache_info().currsize > 0


def require_numba(module: str = "numba") -> Any:
    return require(module, extra="fast", purpose="The compiled engine")


def compiled_run() -> Callable[..., kernel.Status]:
    """`kernel.run`, compiled now unless an earlier process has left it on disk."""
    with _lock:
        run = _compiled()
    if isinstance(run, str):
        raise SubgraphDSLError(run)
    return run


@cache
def say_once(text: str) -> None:
    """To the log and not among the results' notes, which do not depend on numba."""
    logging.getLogger("subgraphdsl").warning(text)


@cache
def _compiled() -> Callable[..., kernel.Status] | str:
    """The kernel, or why there is none. A failure is remembered too, since it can be slow."""
    try:
        _register_helpers()
        return compile_cached(kernel.run, _example_arguments())
    except SubgraphDSLError as error:
        return str(error)
    except Exception as error:
        return f"numba cannot compile the counting engine ({_brief(error)}). Install it again."


def compile_cached(function: Callable[..., Any], example: tuple[Any, ...]) -> Any:
    """`function`, compiled for arguments like these, by way of numba's cache where that works."""
    numba = require_numba()
    signature = tuple(map(numba.typeof, example))
    for _ in range(2):
        compiled = _with_cache(function)
        if compiled is None:
            break
        try:
            return _compile(compiled, signature)
        except numba.core.errors.NumbaError:  # the compiler's own, which no cache causes
            raise
        except Exception as error:  # a damaged pickle can raise almost anything
            folder = Path(compiled.stats.cache_path)
            if compiled.signatures:
                _say_not_kept(f"it cannot be saved in {folder} ({_brief(error)})")
                return compiled
            say_once(f"The compiled counting engine in {folder} is damaged or outdated.")
            for path in folder.glob(f"*.{function.__name__}-*.nb[ic]"):
                with suppress(OSError):
                    path.unlink()
    _say_not_kept("no cache folder can be written to")
    return _compile(numba.njit(nogil=True, **_OPTIONS)(function), signature)


def _with_cache(function: Callable[..., Any]) -> Any:
    """The cache is beside the source or, if that is read-only, in the user's cache folder."""
    try:
        return require_numba().njit(nogil=True, cache=True, **_OPTIONS)(function)
    except RuntimeError:  # neither can be written to
        return None


def _compile(compiled: Any, signature: tuple[Any, ...]) -> Any:
    """numba reports the start of a compilation only if the cache did not serve."""
    events = require_numba("numba.core.event")

    class Notice(events.Listener):  # type: ignore[name-defined]
        def on_start(self, event: Any) -> None:
            say_once("Compiling the counting engine. This takes about 20 seconds, once.")

        def on_end(self, event: Any) -> None:
            pass

    with events.install_listener("numba:compile", Notice()):
        compiled.compile(signature)
    return compiled


def _say_not_kept(reason: str) -> None:
    say_once(
        f"Each process has to compile the counting engine again, since {reason}. "
        "Set NUMBA_CACHE_DIR to a folder that can hold it."
    )


def _brief(error: Exception) -> str:
    first_line = str(error).strip().partition("\n")[0]
    return f"{type(error).__name__}: {first_line}"


def _example_arguments() -> tuple[Any, ...]:
    """Empty arrays of the types that `Machine` passes."""
    ints, nodes, floats = np.zeros(0, np.int64), np.zeros(0, np.uint32), np.zeros(0)
    ints_2d, nodes_2d, floats_2d = ints[:, None], nodes[:, None], floats[:, None]
    return (
        kernel.Bytecode(ints_2d, ints, floats),
        kernel.Tables(nodes_2d, nodes, floats, ints, floats_2d, floats_2d),
        kernel.Block(0, 0, ints, ints, floats),
        kernel.Workspace(
            ints, ints_2d, nodes, floats, nodes_2d, ints, nodes_2d, floats, nodes, nodes, floats
        ),
    )


def _register_helpers() -> None:
    require_numba()
    extending = require_numba("numba.extending")
    for name, function in inspect.getmembers(kernel, inspect.isfunction):
        if name in _RETURN_ARRAYS:
            extending.register_jitable(inline="always", _nrt=True)(function)
        elif name.startswith("_"):
            extending.register_jitable(forceinline=True, **_OPTIONS)(function)
    ir, cgutils = require_numba("llvmlite.ir"), require_numba("numba.core.cgutils")
    for stub, generate in intrinsics.GENERATORS.items():
        intrinsics.define(stub, partial(generate, ir, cgutils), require_numba(), extending)
