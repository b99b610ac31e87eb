"""This version against another release, in one run, with a check that their results agree.

python -m tests.benchmarks.releases RELEASE [ROW ...] [--cpu]
"""

import argparse
import os
import pickle
import select
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from tabulate import tabulate

from subgraphdsl.simulate import noisy_replicates
from tests.benchmarks.timing import BASIC, BETA, CPU_HELP, geometric, preferential, uniform

HERE = Path(__file__).resolve().parents[2]
ROUNDS = 5
PATIENCE = 30  # seconds for a fit of many classes
IMPORTS = "import numpy, scipy, pandas, lark, tabulate"


@dataclass(frozen=True)
class Fit:
    formula: str
    draw: Callable
    n_nodes: int
    degree: float | None = None
    density: float | None = None
    """In place of the degree, for a network whose replicates are given as dense arrays."""
    n_classes: int | None = None
    with_summary: bool = False

    def job(self):
        truth = self.draw(self.n_nodes, self.density or self.degree / self.n_nodes)
        found = noisy_replicates(truth, 0.05 if self.density else 2 / self.n_nodes, BETA, 3, seed=1)
        replicates = [each.toarray() if self.density else each for each in found]
        attributes = None
        if self.n_classes:
            classes = np.random.default_rng(0).permutation(self.n_nodes) % self.n_classes
            attributes = pd.DataFrame({"c": [f"class {number}" for number in classes]})
        return self.formula, replicates, attributes, self.with_summary


def environment(release):
    return {"cwd": release, "env": os.environ | {"PYTHONPATH": str(release)}}


@contextmanager
def worker(release, fit):
    """Gives a function that fits once more, and returns the reply, or None if it is too slow."""
    command = [sys.executable, "-P", Path(__file__).with_name("worker.py")]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(command, **pipes, **environment(release)) as process:

        def run(patience=None):
            process.stdin.write(b".")
            process.stdin.flush()
            is_ready = select.select([process.stdout], [], [], patience)[0]
            return pickle.load(process.stdout) if is_ready else None

        try:
            pickle.dump(fit.job(), process.stdin)
            yield run
        finally:
            process.kill()


def take_turns(runs, cpu, rounds=ROUNDS):
    """The least time of each run, over rounds in which they take turns."""
    return np.min([[run()[0][cpu] for run in runs] for _ in range(rounds)], axis=0)


def difference(first, second):
    """The largest in any estimate or standard error, as a share of the standard error."""
    (_, *ours), (_, *theirs) = first, second
    gaps, errors = np.abs(np.subtract(ours, theirs)), ours[1]
    if not np.array_equal(np.isnan(ours), np.isnan(theirs)):
        return "some are missing"
    return f"{np.nanmax(gaps / np.where(errors > 0, errors, 1)):.0e}"


def against(fit, other, cpu, rounds=ROUNDS):
    with worker(HERE, fit) as ours, worker(other, fit) as theirs:
        gap = difference(ours(), theirs())  # these also plan, and load any compiled code
        now, then = take_turns([ours, theirs], cpu, rounds)
    return f"{now:.3g}", f"{then:.3g}", f"{then / now:.2f} times as fast", gap


def classes(fit, plain, other, cpu):
    """Against the fit of the formula `plain`, with two classes. The other release fits once."""
    with ExitStack() as stack:
        ours, base = (
            stack.enter_context(worker(HERE, each))
            for each in (fit, replace(fit, formula=plain, n_classes=2))
        )
        found = ours()
        now, usual = take_turns([ours, base], cpu)
        old = stack.enter_context(worker(other, fit))(PATIENCE)
    then, gap = (f"{old[0][cpu]:.2f}", difference(found, old)) if old else (f"over {PATIENCE}", "")
    return f"{now:.2f}", then, f"{now / usual:.1f} times {plain}", gap


def python(release, *arguments):
    """A reply like a worker's, with the times of a whole process."""
    before, start = os.times(), time.perf_counter()
    subprocess.run(
        [sys.executable, *arguments], check=True, capture_output=True, **environment(release)
    )
    used = np.subtract(os.times(), before)
    return [(time.perf_counter() - start, used[2] + used[3])]


def school_files(folder):
    """The four rounds of the school survey if they are at hand, or else simulated ones as large."""
    reference = Path(os.environ.get("SUBGRAPHDSL_REFERENCE", folder))
    if files := sorted(reference.resolve().glob("data/school1_round?.csv")):
        return files
    print("The school survey is not at hand, so its rounds are simulated.", file=sys.stderr)
    for r, matrix in enumerate(noisy_replicates(uniform(134, 0.04), 0.005, BETA, 4, seed=1)):
        pd.DataFrame(matrix.toarray().astype(int)).to_csv(folder / f"round{r}.csv")
    return sorted(folder.glob("round?.csv"))


def command(words, other, cpu):
    with tempfile.TemporaryDirectory() as folder:
        files = school_files(Path(folder)) if "fit" in words else []
        runs = [partial(python, at, "-m", "subgraphdsl", *words, *files) for at in (HERE, other)]
        now, then, imports = take_turns([*runs, partial(python, HERE, "-c", IMPORTS)], cpu)
    return f"{now:.2f}", f"{then:.2f}", f"{now / imports:.2f} times the imports", ""


def by_class(formula, n_classes, plain):
    fit = Fit(formula, uniform, 3000, degree=10, n_classes=n_classes)
    return f"{formula}, {n_classes:,} classes", partial(classes, fit, plain)


def of_five(name, *arguments, **options):
    return f"census(5), {name}", partial(against, Fit("census(5)", *arguments, **options))


ROWS = [
    of_five("2,000 nodes, degree 10", uniform, 2000, degree=10),
    of_five("5,000 nodes, degree 6, hubs", preferential, 5000, degree=6),
    of_five("150 nodes, density 0.15", uniform, 150, density=0.15),
    of_five("5,000 nodes, degree 10, geometric", geometric, 5000, degree=10),
    (
        "census(4) and summary, 500 nodes, density 0.15",
        partial(against, Fit("census(4)", uniform, 500, density=0.15, with_summary=True)),
    ),
    by_class("by(transitivity, c)", 100, "transitivity"),
    by_class("by(transitivity, c)", 300, "transitivity"),
    by_class("assortativity(c)", 500, "assortativity(c)"),
    by_class("by(edge, c)", 1000, "edge"),
    ("subgraphdsl fit, four rounds of a school", partial(command, ["fit", BASIC])),
    ("subgraphdsl --help", partial(command, ["--help"])),
    ("basic, 100 nodes", partial(against, Fit(BASIC, uniform, 100, density=0.2), rounds=200)),
]


@contextmanager
def checked_out(release):
    if Path(release, "subgraphdsl").is_dir():
        yield Path(release).resolve()
        return
    archive = subprocess.run(["git", "archive", release], cwd=HERE, stdout=subprocess.PIPE)
    if archive.returncode:
        sys.exit(f"{release} is neither a folder with the source nor a git revision.")
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(["tar", "x"], input=archive.stdout, cwd=folder, check=True)
        yield Path(folder)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("release", help="a folder with its source, or a git revision")
    numbers = range(1, len(ROWS) + 1)
    parser.add_argument("rows", nargs="*", type=int, help=f"from 1 to {len(ROWS)}; all by default")
    parser.add_argument("--cpu", action="store_true", help=CPU_HELP)
    arguments, table = parser.parse_args(), []
    if not set(arguments.rows) <= set(numbers):
        parser.error(f"the rows run from 1 to {len(ROWS)}")
    with checked_out(arguments.release) as other:
        for row in arguments.rows or numbers:
            name, measure = ROWS[row - 1]
            table.append([name, *measure(other, int(arguments.cpu))])
            print(f"Row {row}:", *table[-1], sep="  ", file=sys.stderr)
    headers = ["Case", "Now, s", "Other release, s", "Ratio", "Difference, in standard errors"]
    print(tabulate(table, headers, tablefmt="github", disable_numparse=True))


if __name__ == "__main__":
    main()
