"""When the compiled back end is chosen, and what happens without it."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import subgraphdsl
from subgraphdsl import LimitError, NoisyNetworkModel, SubgraphDSLError, simulate
from subgraphdsl.counting import job
from subgraphdsl.counting.backends.compiled import backend, jit

EXTRA = "subgraphdsl[fast]"


def model(formula, n_nodes, degree):
    truth = simulate.graph_with_counts(n_nodes, edges=n_nodes * degree // 2, seed=0)
    return NoisyNetworkModel(formula, simulate.noisy_replicates(truth, 2 / n_nodes, 0.2, seed=0))


class ChosenError(Exception):
    """Carries the choice out of a fit, before any counting."""


def choice(model, monkeypatch, **options):
    def choose(*arguments, choose_route=job.choose_route):
        route = choose_route(*arguments)
        if arguments[0].gradient:
            raise ChosenError(route.backend.engine)
        return route

    with monkeypatch.context() as patch, pytest.raises(ChosenError) as chosen:
        patch.setattr(job, "choose_route", choose)
        model.fit(**options)
    return str(chosen.value)


@pytest.fixture
def without_numba(monkeypatch):
    monkeypatch.setitem(sys.modules, "numba", None)
    for cached in ("_compiled", "_is_on_path"):
        monkeypatch.setattr(jit, cached, jit.cache(getattr(jit, cached).__wrapped__))
    jit.say_once.cache_clear()


def test_it_is_chosen_for_large_sparse_counts_alone(monkeypatch):
    pytest.importorskip("numba")
    large = model("census(4)", 10_000, 20)
    assert choice(large, monkeypatch) == "compiled"
    assert choice(large, monkeypatch, engine="sparse") == "sparse"
    assert choice(large, monkeypatch, method="moments", cov_type="bootstrap") == "sparse"
    assert choice(model("census(4)", 600, 200), monkeypatch) == "dense"
    assert choice(model("transitivity", 5000, 10), monkeypatch) == "sparse"


def test_without_numba_a_long_count_mentions_the_extra_once(without_numba, monkeypatch, caplog):
    assert choice(model("census(4)", 2000, 10), monkeypatch) == "sparse"
    assert choice(model("census(5)", 300, 150), monkeypatch) == "dense"
    assert not caplog.messages
    large = model("census(5)", 5000, 10)
    assert [choice(large, monkeypatch) for _ in range(2)] == ["sparse", "sparse"]
    assert len(caplog.messages) == 1
    assert EXTRA in caplog.messages[0]


def test_without_numba_errors_name_the_extra(without_numba):
    with pytest.raises(SubgraphDSLError, match="needs numba") as error:
        model("edge", 20, 4).fit(engine="compiled")
    assert EXTRA in str(error.value)
    with pytest.raises(LimitError) as error:
        model("census(5)", 2000, 10).fit(max_work=1e9)
    assert EXTRA in str(error.value)


@pytest.mark.parametrize(
    "source", ["raise OSError('no libllvmlite')", "import llvmlite_that_is_gone", "1 / 0"]
)
def test_a_numba_that_cannot_be_imported_only_slows_a_fit(
    source, without_numba, monkeypatch, caplog, tmp_path
):
    (tmp_path / "numba.py").write_text(source)
    monkeypatch.syspath_prepend(tmp_path)
    del sys.modules["numba"]
    monkeypatch.setattr(backend, "_LOADING", 0.0)
    small = model("cycle(4)", 1000, 10)
    assert choice(small, monkeypatch) == "compiled"
    assert small.fit().bse.item() == pytest.approx(small.fit(engine="sparse").bse.item(), rel=1e-9)
    assert small.fit(engine="compiled").bse.item() == small.fit().bse.item()
    assert "cannot be imported" in caplog.text
    assert len(caplog.messages) == 1 and "not installed" not in caplog.text


def python(code, folder, **environment):
    environment = {k: v for k, v in os.environ.items() if k != "NUMBA_CACHE_DIR"} | environment
    command = [sys.executable, "-W", "ignore", "-c", code]
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout.split()


def test_small_fits_do_not_import_numba(tmp_path):
    code = """
import sys
from subgraphdsl import NoisyNetworkModel, simulate
truth = simulate.graph_with_counts(500, edges=2500, seed=0)
NoisyNetworkModel("census(4)", simulate.noisy_replicates(truth, 0.004, 0.2, seed=0)).fit().summary()
print("numba" in sys.modules)
"""
    assert python(code, tmp_path) == ["False"]


@pytest.mark.skipif(sys.platform != "linux", reason="the user's cache folder is set as on Linux")
def test_the_kernel_is_cached_when_its_own_folder_cannot_be_written(tmp_path):
    pytest.importorskip("numba")
    package = tmp_path / "subgraphdsl"
    source = Path(subgraphdsl.__file__).parent
    shutil.copytree(source, package, ignore=shutil.ignore_patterns("__pycache__"))
    if (source.parent / "grammar").is_dir():
        shutil.copytree(source.parent / "grammar", tmp_path / "grammar")
    # A file where the folder should be, since permissions do not bind the superuser.
    (package / "counting/backends/compiled/__pycache__").touch()
    code = """
from subgraphdsl.counting.backends.compiled.jit import _with_cache, kernel
compiled = _with_cache(kernel.run)
print(compiled and compiled.stats.cache_path)
"""
    (folder,) = python(code, tmp_path, XDG_CACHE_HOME=str(tmp_path / "cache"))
    assert Path(folder).is_relative_to(tmp_path / "cache")
    (tmp_path / "no_cache").touch()
    assert python(code, tmp_path, XDG_CACHE_HOME=str(tmp_path / "no_cache")) == ["None"]


def test_a_new_process_reads_the_kernel_from_disk(tmp_path):
    pytest.importorskip("numba")
    model("triangle", 20, 6).fit(engine="compiled")
    code = """
from subgraphdsl import NoisyNetworkModel, simulate
from subgraphdsl.counting.backends.compiled.jit import compiled_run
truth = simulate.graph_with_counts(30, edges=90, seed=0)
NoisyNetworkModel("cycle(4)", simulate.noisy_replicates(truth, 0.02, 0.2)).fit(engine="compiled")
print(len(compiled_run().stats.cache_hits), len(compiled_run().stats.cache_misses))
"""
    cache = {name: value for name, value in os.environ.items() if name == "NUMBA_CACHE_DIR"}
    assert python(code, tmp_path, **cache) == ["1", "0"]
