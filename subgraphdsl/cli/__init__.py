"""The command `subgraphdsl`."""

import gc
import io
import os
import sys
import warnings
from collections.abc import Sequence
from importlib import import_module

from subgraphdsl.cli.commands import parser
from subgraphdsl.core.errors import NoisyNetworkWarning, SubgraphDSLError
from subgraphdsl.core.notes import printable

__all__ = ["main"]

_MISTAKE = 2
_INTERRUPTED, _PIPE_CLOSED = 130, 141  # as a shell reports these two signals


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, by default on the process's arguments, and return its exit status."""
    _choose_encodings()
    try:
        arguments = parser().parse_args(argv)
        if argv is None:  # the process is the command's own
            _load_quickly()
        with warnings.catch_warnings():
            warnings.simplefilter("always", NoisyNetworkWarning)
            warnings.showwarning = _Warner()
            arguments.run(arguments)
        if sys.stdout is not None:
            sys.stdout.flush()
    except SystemExit as stop:  # from argparse, after --help or --version
        return int(stop.code or 0)
    except KeyboardInterrupt:
        _tell("Interrupted.")
        return _INTERRUPTED
    except BrokenPipeError:
        # As after `| head`. Python would otherwise complain as it flushes the stream at exit.
        if sys.stdout is not None:
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _PIPE_CLOSED
    except (SubgraphDSLError, OSError) as error:
        _tell(f"error: {error}")
        return _MISTAKE
    except MemoryError:
        _tell("error: Out of memory. Set --max-memory to the gigabytes that are free.")
        return _MISTAKE
    return 0


def _load_quickly() -> None:
    """Modules last until the exit, so searching them for garbage would only waste time."""
    gc.disable()
    try:
        import_module("subgraphdsl.model")
        gc.freeze()
    finally:
        gc.enable()


def _choose_encodings() -> None:
    """Files and pipes get UTF-8. A terminal keeps its own, and spells out what it cannot show."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            encoding = stream.encoding if stream.isatty() else "utf-8"
            stream.reconfigure(encoding=encoding, errors="backslashreplace")


class _Warner:
    """Shows each warning once, though a command may fit the same data several times."""

    def __init__(self) -> None:
        self._shown: set[str] = set()

    def __call__(self, message: Warning | str, *_: object, **__: object) -> None:
        if str(message) not in self._shown:
            self._shown.add(str(message))
            _tell(f"warning: {message}")


def _tell(message: str) -> None:
    """A standard error that is closed, or that nobody reads, does not stop the work."""
    if sys.stderr is None:
        return
    try:
        print("\n".join(map(printable, message.split("\n"))), file=sys.stderr, flush=True)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stderr.fileno())
