"""`--executor`: a Dask cluster, whose faults take one line."""

import logging
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager, suppress
from importlib import import_module
from typing import Any

from subgraphdsl.core.errors import SubgraphDSLError
from subgraphdsl.core.extras import require

_PATIENCE = 10  # seconds, for the scheduler to answer


@contextmanager
def executor_at(address: str | None) -> Iterator[Executor | None]:
    if address is None:
        yield None
        return
    distributed = require("dask.distributed", extra="dask", purpose="--executor")
    asyncio = import_module("asyncio")  # Dask has loaded it, and no other command needs it
    with _silenced("distributed", "tornado", "asyncio"):
        try:
            asyncio.run(asyncio.wait_for(_greet(distributed, address), _PATIENCE))
            client = distributed.Client(address, timeout=_PATIENCE, set_as_default=False)
        except Exception as error:  # what is not a scheduler can answer with anything
            cause = " ".join(str(error).split()).rstrip(".") or f"no answer in {_PATIENCE} s"
            raise SubgraphDSLError(
                f"--executor {address}: {cause}. Give the address of a running Dask scheduler, "
                "as tcp://HOST:PORT."
            ) from error
        try:
            yield client.get_executor()
        finally:
            with suppress(OSError):  # a scheduler that has gone must not cost the user the result
                client.close(timeout=_PATIENCE)


async def _greet(distributed: Any, address: str) -> None:
    """A client would wait for ever on a port that is open but is not a scheduler's."""
    security = distributed.Security().get_connection_args("client")
    async with distributed.rpc(address, connection_args=security) as peer:
        kind = (await peer.identity())["type"]
    if kind != "Scheduler":
        raise ConnectionError(f"this is the address of a {kind.lower()}")


@contextmanager
def _silenced(*names: str) -> Iterator[None]:
    """Dask logs a traceback for each lost connection. The library raises one error for it."""
    levels = {logger: logger.level for logger in map(logging.getLogger, names)}
    for logger in levels:
        logger.setLevel(logging.CRITICAL + 1)
    try:
        yield
    finally:
        for logger, level in levels.items():
            logger.setLevel(level)
