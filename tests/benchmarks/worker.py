"""Fit models for `releases`, in a process whose PYTHONPATH chooses the release.

It reads pickled jobs and writes pickled replies, and uses only what every release offers.
"""

import pickle
import sys
import time
import warnings

from subgraphdsl import NoisyNetworkModel, read_networks


def serve(jobs, replies):
    formula, replicates, attributes, with_summary = pickle.load(jobs)
    if attributes is not None:
        replicates = read_networks(replicates, attributes=attributes)
    while jobs.read(1):
        wall, processor = time.perf_counter(), time.process_time()
        results = NoisyNetworkModel(formula, replicates).fit()
        if with_summary:
            str(results.summary())
        seconds = time.perf_counter() - wall, time.process_time() - processor
        pickle.dump((seconds, results.params.to_numpy(), results.bse.to_numpy()), replies)
        replies.flush()


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    serve(sys.stdin.buffer, sys.stdout.buffer)
