"""The commands, and which flags each one takes."""

import argparse
import difflib
from collections.abc import Callable
from pkgutil import resolve_name
from typing import Any, NoReturn

from subgraphdsl.cli import flags
from subgraphdsl.cli.reading_flags import reading
from subgraphdsl.core import choices
from subgraphdsl.core.errors import SubgraphDSLError
from subgraphdsl.core.version import __version__

_REPLICATES = "the replicates: files, a folder, a glob pattern, or - for standard input"
_EXAMPLES = {
    "fit": [
        "'edge + count(triangle) + transitivity' round1.csv round2.csv round3.csv",
        "'census(4)' survey.csv --replicate round --simultaneous --table table.tex",
        "transitivity network.graphml --alpha 0.01 --beta 0.2 --plot fit.pdf",
        "transitivity days.csv --replicate day --measured present --beta '~ replicate'",
    ],
    "check": ["'edge + transitivity' round*.csv --plot check.pdf"],
    "audit": [
        "'count(triangle) + transitivity' round*.csv --pairs 300 -o audit.csv",
        "'count(triangle) + transitivity' round*.csv --extend audit.csv --pairs 200 -o more.csv",
    ],
    "compare": [
        "'edge + transitivity' control/ --versus treated/ --names Control Treated --table t.tex",
        "'census(3)' animals.csv --replicate animal --split 5 6 7 8",
    ],
    "sensitivity": [
        "transitivity network.csv --alpha 0,0.01,0.02 --beta 0.1,0.3",
        "transitivity weights/ --threshold 10,100,1000 --plot thresholds.pdf",
    ],
    "study": ["'edge + transitivity' network.csv --alpha 0.01 --beta 0.2 --n-replicates 4"],
}


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        # An abbreviation that works today would stop working when a flag is added.
        layout = argparse.RawDescriptionHelpFormatter
        super().__init__(allow_abbrev=False, formatter_class=layout, **options)

    def parse_known_args(self, args: Any = None, namespace: Any = None) -> Any:
        """Refuse what is left over in the subcommand, whose flags are the ones to suggest."""
        found, unknown = super().parse_known_args(args, namespace)
        if unknown:
            flag = unknown[0].partition("=")[0]
            near = difflib.get_close_matches(flag, self._option_string_actions, 1, cutoff=0.7)
            hint = f" (did you mean {near[0]}?)" if near and flag.startswith("-") else ""
            self.error(f"unrecognized arguments: {' '.join(unknown)}{hint}")
        return found, unknown

    def error(self, message: str) -> NoReturn:
        shape = f"Write it as: {self.usage % {'prog': self.prog}}. " if self.usage else ""
        raise SubgraphDSLError(f"{message}. {shape}See '{self.prog} --help'.")


def parser() -> argparse.ArgumentParser:
    top = _Parser(
        prog="subgraphdsl",
        description="Subgraph densities of noisy networks, corrected for measurement error.",
        epilog="Start with: subgraphdsl demo",
    )
    top.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    commands = top.add_subparsers(title="commands", metavar="COMMAND", prog=top.prog)
    analyses = _fit, _check, _audit, _compare, _sensitivity, _study
    for add_command in (_demo, _inspect, *analyses, _explain):
        add_command(commands)
    top.set_defaults(run=lambda _: top.error(f"choose a command: {', '.join(commands.choices)}"))
    return top


def _command(commands: Any, name: str, run: str, purpose: str) -> argparse.ArgumentParser:
    """`run` names a module of this package and its function. It is imported only to be run."""
    sentence = f"{purpose[0].upper()}{purpose[1:]}."
    command = commands.add_parser(name, help=purpose, description=sentence)
    command.set_defaults(run=lambda given: resolve_name(f"subgraphdsl.cli.{run}")(given))
    return command


def _analysis(
    commands: Any, name: str, run: str, purpose: str, files: str = _REPLICATES
) -> Callable[[str], flags.Add]:
    """Add a command that takes a formula and files. What it returns starts a group of flags."""
    command = _command(commands, name, run, purpose)
    command.usage = "%(prog)s FORMULA FILE... [options]"
    command.epilog = "\n  ".join(["examples:", *(f"%(prog)s {line}" for line in _EXAMPLES[name])])
    flags.formula(command.add_argument)
    command.add_argument("files", metavar="FILE", nargs="+", help=files)
    return lambda title: command.add_argument_group(title).add_argument


def _demo(commands: Any) -> None:
    command = _command(
        commands, "demo", "demo:run", "correct a simulated network, whose truth is known"
    )
    command.add_argument(
        "--seed", type=flags.whole_number, default=0, help="simulate another network"
    )


def _inspect(commands: Any) -> None:
    purpose = "show how the files are read, and what they hold"
    command = _command(commands, "inspect", "inspect:run", purpose)
    command.usage = "%(prog)s FILE... [options]"
    command.add_argument("files", metavar="FILE", nargs="+", help=_REPLICATES)
    reading(command.add_argument_group("reading").add_argument)


def _fit(commands: Any) -> None:
    purpose = "estimate a formula's terms from noisy replicates of a network"
    group = _analysis(commands, "fit", "fit:run", purpose)
    add = group("model")
    _model_or_audit(add)
    add("--advised", action="store_true", help="check the fit, and report the one that is advised")
    add = group("report")
    flags.level(add)
    add("--simultaneous", action="store_true", help="intervals that cover all the terms at once")
    add("--cov", action=flags.SWITCH, help="show the covariance (default: for up to eight terms)")
    add(
        "--test",
        action="append",
        type=flags.utf8,
        default=[],
        metavar="HYPOTHESIS",
        help="test an equation, or several jointly: 'triangle = edge^3'; may be repeated",
    )
    flags.report(add, "the estimates")
    add("--plot-rates", metavar="FILE", help="also draw the error rates")
    add(
        "--edge-probabilities",
        metavar="FILE",
        help="also write each seen pair's probability of being an edge, in a .csv file",
    )
    add(
        "--by-node",
        nargs=2,
        metavar=("FORMULA", "FILE"),
        help="also write terms for each node, such as 'degree + count(triangle)', in a .csv file",
    )
    add("--no-node-errors", action="store_true", help="skip their standard errors, which are slow")
    add = group("for a paper")
    flags.table(add)
    flags.methods(add)
    flags.figure(add, shared=True)
    _one_data_set(group)


def _check(commands: Any) -> None:
    purpose = "see whether a fit can be trusted, and what to report"
    group = _analysis(commands, "check", "fit:run_check", purpose)
    _model_or_audit(group("model"))
    flags.report(group("report"), "the check")
    flags.figure(group("figure"))
    _one_data_set(group)


def _model_or_audit(add: Any) -> None:
    flags.model(add)
    add("--audit", metavar="FILE", help="a filled audit, in place of a model of the noise")


def _audit(commands: Any) -> None:
    purpose = "draw pairs to verify, for estimates that hold whatever the noise"
    group = _analysis(commands, "audit", "audit:run", purpose)
    add = group("plan")
    add("--output", "-o", metavar="FILE", required=True, help="a new .csv or .xlsx file for them")
    help_ = "how many to draw, or to add (default: %(default)s)"
    add("--pairs", type=flags.whole_number, default=choices.AUDITED_PAIRS, metavar="N", help=help_)
    add("--among", choices=choices.AMONG, help="the pairs to draw from (default: all)")
    add("--extend", metavar="FILE", help="an earlier audit, whose pairs and verdicts are kept")
    add("--seed", type=flags.whole_number, help="makes the draw repeatable")
    add(
        "--format",
        choices=list(choices.REPORT_FORMATS),
        default="text",
        help="of the plan's printed summary",
    )
    _one_data_set(group)


def _one_data_set(group: Callable[[str], flags.Add]) -> None:
    add = group("reading")
    reading(add)
    add("--drop", metavar="NAME", help="leave out these replicates", **flags.SEVERAL)
    flags.cost(group("large networks"))


def _compare(commands: Any) -> None:
    purpose = "test the differences between two networks, A and B"
    files = "the replicates of A. Every option applies to both networks"
    group = _analysis(commands, "compare", "compare:run", purpose, files)
    add = group("network B, by one of")
    add("--versus", metavar="FILE", help="its own files", **flags.SEVERAL)
    add("--split", metavar="NAME", help="these replicates, taken out of A's files", **flags.SEVERAL)
    add = group("model")
    flags.model(add)
    add("--advised", action="store_true", help="check each fit, and compare those that are advised")
    add = group("report")
    flags.level(add)
    flags.report(add, "the differences")
    add = group("for a paper")
    flags.names(add)
    flags.table(add)
    flags.methods(add)
    flags.figure(add, shared=True)
    reading(group("reading"))
    flags.cost(group("large networks"))


def _sensitivity(commands: Any) -> None:
    purpose = "see how the estimates depend on assumed error rates, or on the threshold"
    group = _analysis(commands, "sensitivity", "sensitivity:run", purpose)
    add = group("values to try, joined by commas")
    otherwise = "a rate that is left out, or is a formula, is estimated in each fit"
    add("--alpha", type=flags.rate, metavar="A,...", help=f"false-positive rates; {otherwise}")
    add("--beta", type=flags.rate, metavar="B,...", help="false-negative rates")
    add("--threshold", type=flags.numbers, metavar="T,...", help="an edge is a value above T")
    add = group("model")
    flags.covariates(add)
    flags.estimator(add, bootstrap=False)
    add = group("report")
    flags.level(add)
    flags.report(add, "the estimates against those values")
    flags.figure(group("figure"))
    reading(group("reading"), without=["--threshold"])
    flags.cost(group("large networks"))


def _study(commands: Any) -> None:
    purpose = "add simulated noise to a network many times, and see how well it is recovered"
    group = _analysis(commands, "study", "study:run", purpose, "the network to take as the truth")
    flags.simulation(group("simulation"))
    add = group("model")
    add(
        "--known",
        choices=["alpha", "beta"],
        help="the rates that the fits are told",
        **flags.SEVERAL,
    )
    help_ = "fit with a simulated audit of this many pairs, in place of a model of the noise"
    add("--audit", type=flags.whole_number, metavar="N", help=help_)
    for rate in ("alpha", "beta"):
        help_ = f"how the fits let {rate} vary, such as '~ replicate'"
        add(f"--{rate}-formula", type=flags.utf8, metavar="F", help=help_)
    flags.covariates(add)
    flags.estimator(add)
    add = group("report")
    flags.level(add)
    flags.report(add, "the bias and the coverage")
    flags.figure(group("figure"))
    reading(group("reading"), without=["--measured", "--trials"])
    flags.cost(group("large networks"))


def _explain(commands: Any) -> None:
    command = _command(commands, "explain", "explain:run", "say what each term of a formula means")
    add = command.add_argument
    flags.formula(add)
    add("--directed", action=flags.SWITCH, help="for a directed network; arrows imply it")
    add("--bipartite", action=flags.SWITCH, help="for a network with two sides")
    add("--by-node", action="store_true", help="the terms are for each node, as orbits(4) is")
    add(
        "--attributes", metavar="FILE", help="a table of node attributes, to take their values from"
    )
