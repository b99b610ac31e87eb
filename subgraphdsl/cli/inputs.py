"""From flags to the library's options, and the mistakes that show before any file is read."""

import inspect
import os
from argparse import Namespace
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from subgraphdsl.core import arguments
from subgraphdsl.core.errors import DataError, FormulaError, LimitError
from subgraphdsl.core.notes import listing
from subgraphdsl.io.options import Options
from subgraphdsl.io.sources.files import expand
from subgraphdsl.language import NodeSchema, parse_formula, parse_hypotheses, parse_rate_formula
from subgraphdsl.networks import Replicates
from subgraphdsl.noise import check_rate, check_rates

_SHAPE = "subgraphdsl fit 'edge + triangle' a.csv b.csv c.csv"
_OWN_FLAGS = {"format": "input_format"}  # --format is that of the output
_FILE_FLAGS = (
    "files",
    "versus",
    "nodes",
    "attributes",
    "measured",
    "trials",
    "possible",
    "audit",
    "extend",
)


def options(flags: Namespace, function: Callable[..., Any], **replaced: Any) -> dict[str, Any]:
    """Each keyword of `function` has a flag of its name. Those not given keep their defaults."""
    parameters = inspect.signature(function).parameters.values()
    names = [parameter.name for parameter in parameters if parameter.kind is parameter.KEYWORD_ONLY]
    given = {name: getattr(flags, _OWN_FLAGS.get(name, name), None) for name in names} | replaced
    return {name: value for name, value in given.items() if value is not None}


def replicate_names(flag: str, given: list[str], networks: Replicates) -> list[str]:
    """Replicates that have no names of their own are "replicate 1" and so on, or 1 for short."""
    known = {name.removeprefix("replicate "): name for name in networks.names}
    known |= {name: name for name in networks.names}
    for name in given:
        if name not in known:
            raise DataError(
                f"{flag}: there is no replicate {name!r}. They are: {listing(networks.names)}."
            )
    return [known[name] for name in given]


def check_early(flags: Namespace) -> None:
    """Reading and fitting can take minutes, so whatever can be refused without them comes first."""
    check_formula(flags)
    rates = {"alpha": flags.alpha, "beta": flags.beta}
    for name, rate in rates.items():
        for value in rate if isinstance(rate, list) else []:
            check_rate(name, value)
    check_rates(*(rate if isinstance(rate, float) else None for rate in rates.values()))
    for name in (*rates, "alpha_formula", "beta_formula"):
        if isinstance(text := getattr(flags, name, None), str):
            try:
                parse_rate_formula(text)
            except FormulaError as error:
                raise FormulaError(f"{arguments.option(name)}: {error}") from None
    if "level" in flags:
        arguments.level(flags.level)


def check_formula(flags: Namespace) -> None:
    """Refuse only what suits no network that the files could hold, whatever its attributes."""
    if "+" in flags.files and not os.path.exists("+"):
        raise FormulaError(f"Put the whole formula in single quotes, as in: {_SHAPE}")
    kinds = [(flags.directed, NodeSchema(bipartite=bool(flags.bipartite)))]
    if flags.directed is None and not flags.bipartite:
        kinds.append((True, NodeSchema()))
    if flags.bipartite is None and not flags.directed:
        kinds.append((False, NodeSchema(bipartite=True)))
    errors = []
    for directed, nodes in kinds:
        try:
            formula = parse_formula(flags.formula, directed=directed, nodes=nodes)
            for hypothesis in getattr(flags, "test", ()):
                parse_hypotheses(hypothesis, formula)
        except (FormulaError, LimitError) as error:
            errors.append(error)
        else:
            return
    if os.path.exists(flags.formula):
        raise FormulaError(
            f"{flags.formula} is a path, but the formula comes first, in single quotes, as in: "
            + _SHAPE
        )
    raise errors[0]


def input_files(flags: Namespace) -> Iterator[Path]:
    """Every file that a flag may stand for: by name, by a pattern, in a folder, or in a pair."""
    texts = list((getattr(flags, "covariates", None) or {}).values())
    for name in _FILE_FLAGS:
        value = getattr(flags, name, None)
        texts += value if isinstance(value, list) else [value]
    for text in texts:
        if text == "-":
            yield from [Path("/dev/stdin")] if os.path.isfile("/dev/stdin") else []
        elif isinstance(text, str):
            for path in {text, *text.split(",")}:
                with suppress(DataError):  # it is no file, which the reader will say if it matters
                    yield from expand(path, Options())
