"""Pointers for what users of other libraries try first, in place of a bare Python error."""

import functools
from collections.abc import Callable, Mapping
from typing import Any, NoReturn, ParamSpec, TypeVar

from subgraphdsl.core.errors import SubgraphDSLError

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")


def no_attribute(owner: str, name: str, pointer: str) -> NoReturn:
    """The error stays an AttributeError, so that `hasattr` and `getattr` work as usual."""
    raise AttributeError(f"{owner} has no {name!r}. {pointer}", name=name, obj=None)


def with_pointers(
    pointers: Mapping[str, str], positional: str | None = None
) -> Callable[[Callable[_Arguments, _Result]], Callable[_Arguments, _Result]]:
    """Answer each keyword in `pointers` with its pointer.

    `positional` is the answer if a method that takes only keywords gets an argument by position.
    """

    def decorate(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
        title = function.__qualname__.removesuffix(".__init__")

        @functools.wraps(function)
        def checked(*arguments: Any, **keywords: Any) -> _Result:
            for name in (name for name in keywords if name in pointers):
                raise SubgraphDSLError(f"{title} has no argument {name}=. {pointers[name]}")
            if positional and len(arguments) > 1:
                raise SubgraphDSLError(f"{title} takes its arguments by name. {positional}")
            return function(*arguments, **keywords)

        return checked

    return decorate
