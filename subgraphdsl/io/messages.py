"""The wording shared by errors and notes."""

from collections.abc import Collection
from itertools import islice

import numpy as np

from subgraphdsl.core.errors import DataError
from subgraphdsl.core.kinds import Kind


def show(value: object) -> str:
    """A user's label or cell, quoted if it is text, and short."""
    text = repr(value.item() if isinstance(value, np.generic) else value)
    return text if len(text) <= 60 else f"{text[:56]}...{text[-1]}"


def some(values: Collection, *, quote: bool = True) -> str:
    """The first few values, and how many more there are."""
    listed = ", ".join(map(show if quote else str, islice(values, 5)))
    return listed if len(values) <= 5 else f"{listed} and {len(values) - 5:,} more"


def count(n: int, noun: str) -> str:
    return f"{n:,} {noun}{'' if n == 1 else 's'}"


def needs_option(message: str) -> DataError:
    """The error for data that an option of `read_networks` would put right."""
    return DataError(message, kind=Kind.READING_OPTION)
