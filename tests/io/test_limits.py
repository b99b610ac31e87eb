"""Data past a limit are refused, and large sparse data read, with little memory."""

import gzip
import io
import struct
import tracemalloc
import zlib
from contextlib import contextmanager
from itertools import repeat

import numpy as np
import pytest
from scipy import sparse

from subgraphdsl import LimitError
from subgraphdsl.io import read_networks
from subgraphdsl.io.sources import files
from subgraphdsl.networks import limits
from tests.io.cases import A, edges, read, refused

HUGE = 10**12


@contextmanager
def at_most(megabytes):
    tracemalloc.start()
    try:
        yield
        assert tracemalloc.get_traced_memory()[1] < megabytes * 1e6
    finally:
        tracemalloc.stop()


def saved(save, *arguments, **options):
    save(stream := io.BytesIO(), *arguments, **options)
    return stream.getvalue()


def matlab_variable(size):
    packed = zlib.compress(struct.pack("<II", 14, size) + bytes(64))
    return b"MATLAB 5.0".ljust(124) + b"\0\1IM" + struct.pack("<II", 15, len(packed)) + packed


DECLARED = {
    "Matrix Market": f"%%MatrixMarket matrix coordinate pattern general\n{HUGE} {HUGE} 1\n1 2\n",
    "its entries": f"%%MatrixMarket matrix coordinate pattern general\n9 9 {HUGE}\n1 2\n",
    "its dense form": "%%MatrixMarket matrix array real general\n1000000 1000000\n1\n",
    "Pajek": f"*Vertices {HUGE}\n*Edges\n1 2\n",
    "UCINET": f"dl n={HUGE} data: 0 1",
    "its matrices": f"dl n=2 nm={HUGE} data: 0 1",
    "npy": saved(
        np.lib.format.write_array_header_1_0,
        {"descr": "<f8", "fortran_order": False, "shape": (10**6, 10**6)},
    ),
    "npz": saved(np.savez, format="coo", shape=[HUGE] * 2, data=[1], row=[0], col=[1]),
    "mat": matlab_variable(2**32 - 1),
    "columns": "0," * 60_000 + "0\n",
    "columns between spaces": "0 " * 60_000 + "0\n",
    "one long row among short ones": "1,2\n" * 20_000 + "1," * 40_000 + "\n",
    "replicates": "rep,from,to\n" + "".join(f"{r},1,2\n" for r in range(10_001)),
}


@pytest.mark.parametrize("case", DECLARED)
def test_files_past_a_limit(case):
    with at_most(50), refused("past the limit", LimitError):
        read(DECLARED[case])


@pytest.mark.parametrize(
    ("data", "options"),
    [
        (A, {"nodes": HUGE}),
        (A, {"nodes": 10**400}),
        (A, {"nodes": range(HUGE)}),
        (sparse.coo_array((HUGE, HUGE)), {}),
        (np.broadcast_to(0, (10**6, 10**6)), {}),
        (np.broadcast_to(A, (10**6, 9, 9)), {}),
        (repeat(A), {}),
    ],
)
def test_objects_past_a_limit(data, options):
    with at_most(20), refused("past the limit", LimitError):
        read_networks(data, **options)


def test_unpacked_size(monkeypatch):
    monkeypatch.setattr(limits, "MAX_BYTES", 2**20)
    monkeypatch.setattr(files, "_KEPT", 2**10)
    packed = [gzip.compress(bytes(2**20)) * 100, saved(np.savez_compressed, np.zeros((999, 999)))]
    for data in packed:
        with at_most(30), refused("unpacked size", LimitError):
            read(data)
    assert edges(read(gzip.compress(b"1,2\n" * 1000 + b"2,3\n"))) == "1-2 2-3"


@pytest.mark.parametrize(
    ("data", "options"),
    [
        ("from,to\na,b\n", {"nodes": 10**6}),
        ("%%MatrixMarket matrix coordinate pattern symmetric\n1000000 1000000 1\n2 1\n", {}),
        (saved(sparse.save_npz, sparse.coo_array(([1], ([0], [1])), (10**6, 10**6))), {}),
        ("*Vertices 1000000\n*Edges\n1 2\n", {}),
        ("dl n=1000000 format=edgelist1 data:\n1 2\n", {}),
    ],
    ids=["edge list", "Matrix Market", "npz", "Pajek", "UCINET"],
)
def test_sparse_formats_stay_sparse(data, options):
    with at_most(150):
        result = read(data, **options)
    assert (result.n_nodes, result[0].nnz) == (10**6, 2)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("dl nr=25000000 nc=24000000 format=edgelist2\ndata:\n1 1\n", {}),
        ("dl nr=25000000 nc=24000000 format=edgelist2\nlabels embedded\ndata:\na b\n", {}),
        ("% bip unweighted\n% 2 25000000 24000000\n1 1\n2 3\n", {}),
        ("from,to\na,x\nb,y\n", {"bipartite": True, "nodes": (9, 6_000_000)}),
    ],
)
def test_two_huge_sides(text, options):
    with at_most(5), refused("limit of 5,000,000 for a bipartite network", LimitError):
        read(text, **options)


@pytest.mark.parametrize("options", [{"trials": "n"}, {"measured": "filled", "threshold": 0}])
def test_a_table_of_every_pair_is_refused_before_memory_runs_out(options, monkeypatch):
    monkeypatch.setattr("subgraphdsl.core.limits.available_memory", lambda: 1e9)
    text = "from,to,count,n\n0,1,2,3\n1,2,,4\n2,3,0,5\n"
    with refused("every pair among 20,000 nodes, which takes about", LimitError):
        read(text, nodes=20_000, **options)
    text = "from,to,replicate\n0,1,1\n1,2,2\n"
    networks = read(text, nodes=20_000, measured="present")  # which needs no such table
    assert [each.size for each in networks.measured] == [1, 1]
