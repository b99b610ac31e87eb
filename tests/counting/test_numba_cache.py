"""Trouble with numba's cache, on a function that compiles far more quickly than the kernel."""

import importlib.util
import pickle

import pytest

from subgraphdsl.counting.backends.compiled import jit

numba = pytest.importorskip("numba")


@pytest.fixture
def load(tmp_path, monkeypatch, caplog):
    """Compile the function as a new process would. Give it, and what was said."""
    (tmp_path / "small.py").write_text("def double(x):\n    return 2 * x\n")
    spec = importlib.util.spec_from_file_location("small", tmp_path / "small.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    monkeypatch.setitem(jit.sys.modules, "small", module)
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))

    def load():
        jit.say_once.cache_clear()
        caplog.clear()
        assert jit.compile_cached(module.double, (1,))(21) == 42
        return caplog.text

    return load


def test_only_a_real_compilation_is_announced(load):
    assert load().count("Compiling the counting engine") == 1
    assert not load()


DAMAGE = {
    "empty": lambda data: b"",
    "truncated": lambda data: data[: len(data) // 2],
    "names a class that is gone": lambda data: pickle.dumps(numba.__version__) + b"cos\nGone\n.",
}


@pytest.mark.parametrize(
    ("ending", "damage"),
    [*(("nbi", damage) for damage in DAMAGE), ("nbc", "empty"), ("nbc", "truncated")],
)
def test_a_damaged_cache_is_replaced(load, tmp_path, ending, damage):
    load()
    (path,) = tmp_path.rglob(f"*.{ending}")
    path.write_bytes(DAMAGE[damage](path.read_bytes()))
    said = load()
    assert said.count("damaged or outdated") == said.count("Compiling") == 1
    assert not load()


def test_a_damaged_cache_that_cannot_be_removed_is_passed_over(load, tmp_path, monkeypatch):
    def refuse(path):
        raise PermissionError

    load()
    next(tmp_path.rglob("*.nbi")).write_bytes(b"")
    monkeypatch.setattr(jit.Path, "unlink", refuse)
    assert "NUMBA_CACHE_DIR" in load()


def test_a_full_disk_only_keeps_the_result_from_being_saved(load, monkeypatch):
    def full(*arguments):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("numba.core.caching.IndexDataCacheFile.save", full)
    said = load()
    assert "No space left" in said and "NUMBA_CACHE_DIR" in said
