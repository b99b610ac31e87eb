"""A progress display for long work: shown in a terminal or a notebook, silent otherwise."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

QUIET_SECONDS = 2.0
_REDRAW_SECONDS = 0.2
_showing: ContextVar[bool] = ContextVar("showing_progress", default=False)


def _someone_is_watching() -> bool:
    in_notebook = type(sys.stderr).__module__.startswith("ipykernel.")
    return in_notebook or (sys.stderr is not None and sys.stderr.isatty())


@contextmanager
def progress(total: float, title: str) -> Iterator[Callable[[float], object]]:
    """Yield a function that adds to the work done. Inside another display, show nothing."""
    if _showing.get() or not _someone_is_watching():
        yield lambda amount: None
        return
    token = _showing.set(True)
    started, done, width = time.monotonic(), 0.0, 0
    next_draw = started + QUIET_SECONDS

    def advance(amount: float) -> None:
        nonlocal done, next_draw, width
        done += amount
        now = time.monotonic()
        if now >= next_draw and done > 0 and total > 0:
            share = min(done / total, 1.0)
            left = (now - started) * (1 - share) / share
            line = f"{title} [{'#' * int(24 * share):24}] {share:4.0%}, about {left:.0f} s left"
            width = max(width, len(line))
            print(f"\r{line:{width}}", end="", file=sys.stderr, flush=True)
            next_draw = now + _REDRAW_SECONDS

    try:
        yield advance
    finally:
        _showing.reset(token)
        if width:
            print(f"\r{'':{width}}\r", end="", file=sys.stderr, flush=True)
