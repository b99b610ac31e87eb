"""Every example in a docstring runs, and every public name has one."""

import doctest
import importlib
import inspect
import pkgutil

import pytest

import subgraphdsl
from subgraphdsl import simulate
from tests.released import interface

MODULES = [
    module.name
    for module in pkgutil.walk_packages(subgraphdsl.__path__, "subgraphdsl.")
    if not module.name.endswith("__main__")
]
EXAMPLES = [
    test
    for name in ["subgraphdsl", *MODULES]
    for test in doctest.DocTestFinder().find(importlib.import_module(name), globs={})
    if test.examples
]


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda test: test.name)
def test_example(example, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "Agg")
    module = importlib.import_module(
        max((m for m in MODULES if _is_in(example, m)), default="subgraphdsl")
    )
    if not example.examples[0].source.startswith(("import ", "from ")):
        example.globs |= vars(module)  # an internal example may use its module's names
    runner, report = (
        doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE),
        [],
    )
    assert not runner.run(example, out=report.append).failed, "".join(report)
    pytest.importorskip("matplotlib.pyplot").close("all")


def _is_in(example, module):
    return f"{example.name}.".startswith(f"{module}.")


def test_each_public_name_has_an_example():
    public = {name: getattr(m, name) for m in (subgraphdsl, simulate) for name in m.__all__}
    del public["__version__"]
    assert [name for name, each in public.items() if ">>>" not in (each.__doc__ or "")] == []


def test_each_member_of_what_users_get_is_described():
    bare = [
        f"{owner}.{name}"
        for owner, value in interface.objects().items()
        for name, member in inspect.getmembers(type(value))
        if not name.startswith("_")
        and (inspect.isroutine(member) or isinstance(member, property))
        and not inspect.getdoc(member)
    ]
    assert bare == []
