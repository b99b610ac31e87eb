"""Checks of the arguments that users pass."""

from collections.abc import Sequence
from concurrent.futures import Executor
from numbers import Integral, Real
from typing import Any

import numpy as np

from subgraphdsl.core.errors import LimitError, SubgraphDSLError

Seed = int | np.random.SeedSequence | np.random.Generator | None
MAX_DRAWS = 10_000_000


def option(name: str, value: object = ...) -> str:
    """An option as it is written in Python and on the command line. No other code spells a flag.

    >>> option("cov_type", "jackknife")
    'cov_type="jackknife" (--cov-type jackknife)'
    >>> option("n_boot"), option("threshold=")
    ('n_boot (--n-boot)', 'threshold= (--threshold)')
    """
    word = flag(name.removesuffix("="))
    if value is ...:
        return f"{name} (--{word})"
    if isinstance(value, bool):
        return f"{name}={value} (--{'' if value else 'no-'}{word})"
    if isinstance(value, str):
        literal = repr(value) if '"' in value else f'"{value}"'
        return f"{name}={literal} (--{word} {value if value.isidentifier() else repr(value)})"
    return f"{name}={value} (--{word} {value})"


def flag(name: str) -> str:
    """An option's flag, without its dashes. --format is taken by the format of the output."""
    return "input-format" if name == "format" else name.replace("_", "-")


def is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def choice(name: str, value: Any, choices: Sequence[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        allowed = " or ".join(f'"{each}"' for each in choices)
        raise SubgraphDSLError(f"{option(name)} must be {allowed}, not {value!r}.")
    return value


def level(value: Any) -> float:
    if is_number(value) and 0.5 <= value < 1:
        return float(value)
    hint = ""
    if is_number(value) and 0 < value < 0.5:
        hint = f" For a significance of {float(value):g}, use level={1 - float(value):g}."
    elif is_number(value) and 50 <= value < 100:
        hint = f" For {float(value):g}%, use level={float(value) / 100:g}."
    raise SubgraphDSLError(
        f"{option('level')} is the confidence level, at least 0.5 and under 1, such as 0.95, "
        f"not {value!r}.{hint}"
    )


def whole_number(name: str, value: Any, *, least: int) -> int:
    """`value` as an int. A float such as 1e3 will do, since counts often come out of tables."""
    is_whole = isinstance(value, Integral) or (
        isinstance(value, Real) and float(value).is_integer()
    )
    if isinstance(value, bool) or not is_whole or value < least:
        raise SubgraphDSLError(f"{name} must be a whole number, {least} or more, not {value!r}.")
    return int(value)


def probability(name: str, value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 <= float(value) <= 1:
        raise SubgraphDSLError(
            f"{name} must be a probability from 0 to 1, such as 0.05 for 5%, not {value!r}."
        )
    return float(value)


def n_boot(value: Any) -> int:
    is_whole = is_number(value) and (isinstance(value, Integral) or float(value).is_integer())
    if not is_whole or value < 2:
        raise SubgraphDSLError(
            f"{option('n_boot')} must be a whole number, 2 or more, such as 500, not {value!r}."
        )
    if value > MAX_DRAWS:
        raise LimitError(
            f"{option('n_boot')} is past the limit of {MAX_DRAWS:,} draws. The default, "
            'cov_type="analytic", gives what endless draws would.'
        )
    return int(value)


def executor(value: Any) -> Executor | None:
    if value is not None and not isinstance(value, Executor):
        raise SubgraphDSLError(
            f"executor must be a concurrent.futures.Executor, not {type(value).__name__}. "
            "For a Dask client, pass client.get_executor()."
        )
    return value


def generator(value: Any) -> np.random.Generator:
    try:
        return np.random.default_rng(value)
    except (TypeError, ValueError):
        raise SubgraphDSLError(
            f"seed must be a whole number, 0 or more (--seed), or a NumPy Generator, not {value!r}."
        ) from None


def seed(value: Any) -> int:
    """One integer that fixes every later draw."""
    return int(generator(value).integers(2**63))
