"""Measure the figures in the docs again. It exits with status 1 if one no longer holds.

    python -m tests.benchmarks.validation [SECTION ...] [--runs N] [--workers N]

A section is a function `(runs, executor)` that prints its tables and returns a list of verdicts,
as `evidence.tables.holds` gives them. Any file in `evidence/` can list some in `SECTIONS`.
"""

import argparse
import importlib
import multiprocessing
import os
import pkgutil
import sys
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from contextlib import nullcontext

from subgraphdsl import NoisyNetworkWarning
from tests.benchmarks import evidence


def find_sections():
    names = (f"{evidence.__name__}.{file.name}" for file in pkgutil.iter_modules(evidence.__path__))
    listed = (getattr(importlib.import_module(name), "SECTIONS", ()) for name in names)
    return {section.__name__: section for sections in listed for section in sections}


SECTIONS = find_sections()


def pool(workers):
    if workers == 1:
        return nullcontext()
    # The workers fill the cores, so each gets one thread. They read this as they start.
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    return ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"of {', '.join(SECTIONS)}; by default, all")
    parser.add_argument("--runs", type=int, default=1000)
    parser.add_argument("--workers", type=int, help="processes; by default, one for each core")
    arguments = parser.parse_args()
    if unknown := set(arguments.sections) - set(SECTIONS):
        parser.error(f"no such section: {', '.join(unknown)}")

    warnings.simplefilter("ignore", NoisyNetworkWarning)  # the tables count the failed runs
    verdicts = []
    with pool(arguments.workers) as executor:
        for name in arguments.sections or SECTIONS:
            started = time.perf_counter()
            verdicts += SECTIONS[name](arguments.runs, executor)
            print(f"{name} took {time.perf_counter() - started:.0f} s", flush=True)
    return 0 if all(verdicts) else 1


if __name__ == "__main__":
    sys.exit(main())
