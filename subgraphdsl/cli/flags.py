"""The groups of flags that commands share. Each flag has the name of its option in Python.

A flag that is not given is None, and leaves the option at its default.
"""

import argparse
import re
from collections.abc import Callable
from typing import Any

from subgraphdsl.core import choices

Add = Callable[..., object]
"""`add_argument`, of a command or of a group of its flags."""

SWITCH = argparse.BooleanOptionalAction
SEVERAL: dict[str, Any] = {"action": "extend", "nargs": "+"}


def whole_number(text: str) -> int:
    if not text.isdecimal():
        raise argparse.ArgumentTypeError(f"must be a whole number, 0 or more, not {text!r}")
    return int(text)


def numbers(text: str) -> float | list[float]:
    try:
        values = [float(part) for part in text.split(",")]
    except ValueError:
        raise argparse.ArgumentTypeError(
            f"must be a number such as 0.05, or several joined by commas, not {text!r}"
        ) from None
    return values[0] if len(values) == 1 else values


def utf8(text: str) -> str:
    """In an ASCII locale, Python passes on the bytes of other characters without decoding them."""
    return text.encode("utf-8", "surrogateescape").decode("utf-8", "replace")


def rate(text: str) -> float | list[float] | str:
    is_numeric = re.match(r"\s*([-+.\d]|nan$|inf$|$)", text, re.IGNORECASE)
    return numbers(text) if is_numeric else utf8(text)


class _Covariate(argparse.Action):
    def __call__(self, _: Any, flags: argparse.Namespace, text: Any, __: Any = None) -> None:
        name, _, value = text.partition("=")
        name, given = utf8(name), flags.covariates or {}
        if not name or not value:
            raise argparse.ArgumentError(self, f"must be NAME=FILE or NAME=a,b,c, not {text!r}")
        if name in given:
            raise argparse.ArgumentError(self, f"{name} is given twice")
        flags.covariates = given | {name: value}


def formula(add: Add) -> None:
    help_ = "the terms, in single quotes: 'edge + count(triangle) + edges(i-j, j-k, !k-i)'"
    add("formula", type=utf8, metavar="FORMULA", help=help_)


def model(add: Add) -> None:
    forms = "a number, one for each replicate joined by commas, or a formula such as '~ replicate'"
    add("--alpha", type=rate, metavar="A", help=f"the false-positive rate: {forms}")
    add("--beta", type=rate, metavar="B", help="the false-negative rate (default: estimate both)")
    covariates(add)
    estimator(add)
    add(
        "--seed",
        type=whole_number,
        help="makes the bootstrap, extrapolation and rewiring repeatable",
    )


def covariates(add: Add) -> None:
    add(
        "--covariate",
        "--covariates",
        action=_Covariate,
        dest="covariates",
        metavar="NAME=VALUES",
        help="a factor for the rates' formulas: NAME=a,b,c by replicate, or NAME=FILE for a "
        "matrix by pair; may be repeated",
    )


def estimator(add: Add, bootstrap: bool = True) -> None:
    add(
        "--method",
        choices=choices.METHODS,
        help="pooled is the most precise, robust withstands rates that differ between pairs, and "
        f"moments is the paper's (default: {choices.METHODS[0]})",
    )
    meaning = "analytic trusts the noise model; jackknife allows for replicates that differ"
    if bootstrap:
        meaning += "; bootstrap is the paper's, for moments"
    offered = [name for name in choices.COV_TYPES if bootstrap or name != "bootstrap"]
    add("--cov-type", choices=offered, help=f"{meaning} (default: {choices.COV_TYPES[0]})")
    if bootstrap:
        help_ = f"the number of bootstrap draws (default: {choices.N_BOOT})"
        add("--n-boot", type=int, metavar="N", help=help_)


def simulation(add: Add) -> None:
    for name, sign in (("alpha", "positive"), ("beta", "negative")):
        help_ = f"the true false-{sign} rate, or one for each replicate joined by commas"
        add(f"--{name}", type=numbers, required=True, metavar=name[0].upper(), help=help_)
    for flag, default, meaning in [
        ("--n-replicates", choices.STUDY_REPLICATES, "the replicates in each run"),
        ("--runs", choices.STUDY_RUNS, "the number of simulated data sets"),
    ]:
        help_ = f"{meaning} (default: %(default)s)"
        add(flag, type=whole_number, default=default, metavar="N", help=help_)
    add("--absent", type=float, metavar="P", help="the probability that a replicate lacks a node")
    add("--measured", metavar="FILE", help="the pairs that each replicate measures", **SEVERAL)
    add("--seed", type=whole_number, help="makes the study repeatable")


def level(add: Add) -> None:
    add(
        "--level",
        type=float,
        default=choices.LEVEL,
        metavar="L",
        help="confidence (default: %(default)s)",
    )


def report(add: Add, drawn: str) -> None:
    add(
        "--format",
        choices=list(choices.REPORT_FORMATS),
        help="default: by the extension of --output, or text",
    )
    add("--output", "-o", metavar="FILE", help="write the report here, not to standard output")
    add("--plot", metavar="FILE", help=f"also draw {drawn}, in a .png, .pdf or .svg file")


def figure(add: Add, *, shared: bool = False) -> None:
    help_ = "the terms to draw or tabulate, in order, each in quotes (default: all)"
    add("--terms", type=utf8, metavar="TERM", help=help_, **SEVERAL)
    add("--labels", type=utf8, metavar="NAME", help="a name for each of those rows", **SEVERAL)
    add("--title", type=utf8, help="a heading for the figure")
    help_ = "the figure's width, or its width and height"
    add("--figsize", type=float, nargs="+", metavar="INCHES", help=help_)
    add("--caution", action=SWITCH, help="say in the figure if a number is in doubt (the default)")
    if shared:
        help_ = "draw all the terms on one axis (default: for a census or enrichments)"
        add("--shared", action=SWITCH, help=help_)


def table(add: Add) -> None:
    help_ = "also write a short table for a paper, in the format of its extension; - prints it"
    add("--table", metavar="FILE", help=help_)
    add("--caption", type=utf8, metavar="TEXT", help="the table's caption")
    add("--label", metavar="KEY", help="the key for LaTeX's \\ref, such as tab:motifs")
    help_ = "decimal places (default: those that each standard error supports)"
    add("--digits", type=whole_number, metavar="N", help=help_)
    add(
        "--uncertainty",
        choices=choices.UNCERTAINTIES,
        help="what to show beside each estimate (default: interval)",
    )
    help_ = "show the uncorrected values (default: in a fit's figure, but not in the table)"
    add("--observed", action=SWITCH, help=help_)
    add(
        "--notes",
        action=SWITCH,
        help="put the note and the footnotes under the table (the default)",
    )


def methods(add: Add) -> None:
    help_ = "also write the paragraph for a methods section, in a .txt or .tex file"
    add("--methods", metavar="FILE", help=help_)


def names(add: Add) -> None:
    add("--names", type=utf8, nargs=2, metavar=("A", "B"), help="what to call the two networks")


def cost(add: Add) -> None:
    add("--engine", choices=choices.ENGINES, help=f"how to count (default: {choices.ENGINES[0]})")
    add(
        "--max-memory",
        type=float,
        metavar="GB",
        help=f"refuse a fit that needs more gigabytes (default: {choices.MAX_MEMORY:g})",
    )
    add(
        "--max-work",
        type=float,
        metavar="N",
        help=f"refuse a fit that needs more operations (default: {choices.MAX_WORK:g})",
    )
    add("--executor", metavar="ADDRESS", help="count on the Dask cluster with this scheduler")
