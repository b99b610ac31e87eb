"""A program written against a release keeps working: things may be added, but none changed."""

import json
from pathlib import Path

import pytest

from tests.released import interface

RECORDS = sorted(Path(__file__).parent.glob("*.json"))
each_release = pytest.mark.parametrize("path", RECORDS, ids=lambda path: path.stem)
CORRECTED = ("/fits/gaps/diagnostics/motif_rates/",)
"""Results that a release had wrong. docs/upgrading.md says why."""


def changes(old, new, where=""):
    """What `new` has lost of `old`. Mappings may gain keys, and lists may grow at their end."""
    if isinstance(old, dict) and isinstance(new, dict):
        for key, item in old.items():
            if key in new:
                yield from changes(item, new[key], f"{where}/{key}")
            else:
                yield f"{where}/{key} is gone"
    elif isinstance(old, list) and isinstance(new, list) and len(new) >= len(old):
        for position, item in enumerate(old):
            yield from changes(item, new[position], f"{where}/{position}")
    elif isinstance(old, float):
        # Rates are found by iteration, so their last digits may move.
        if new != pytest.approx(old, rel=1e-6, abs=1e-15):
            yield f"{where} was {old!r} and is {new!r}"
    elif new != old:
        yield f"{where} was {old!r} and is {new!r}"


def broken_calls(old, new):
    """The ways in which a call that suited the parameters `old` could fail or differ on `new`."""
    now = {name: (position, kind, default) for position, (name, kind, default) in enumerate(new)}
    for position, (name, kind, default) in enumerate(old):
        if name not in now:
            yield f"{name} is gone"
            continue
        new_position, new_kind, new_default = now.pop(name)
        if new_kind not in (kind, "POSITIONAL_OR_KEYWORD"):
            yield f"{name} is now {new_kind}"
        if kind != "KEYWORD_ONLY" and new_position != position:
            yield f"{name} has moved"
        if default not in ("required", new_default):
            yield f"{name} has another default"
    yield from (f"{name} is new and required" for name in now if now[name][2] == "required")


@each_release
@pytest.mark.parametrize("part", ["members", "flags", "json_reports", "seeded_results"])
def test_nothing_is_lost_or_changed(path, part):
    released = json.loads(path.read_text())[part]
    found = changes(released, interface.record(part))
    assert [change for change in found if not change.startswith(CORRECTED)] == []


@each_release
def test_every_call_still_works(path):
    released, today = json.loads(path.read_text())["signatures"], interface.record("signatures")
    faults = {name: list(broken_calls(old, today[name])) for name, old in released.items()}
    assert {name: found for name, found in faults.items() if found} == {}


@pytest.mark.filterwarnings("ignore::subgraphdsl.NoisyNetworkWarning")
def test_plots_take_the_options_of_the_first_release():
    """Its plots took `**options`, so their signatures do not name them."""
    pyplot = pytest.importorskip("matplotlib.pyplot")
    pyplot.switch_backend("agg")
    made = interface.objects()
    words = {"title": "A title", "caution": False}
    marks = {"level": 0.9, "truth": {"edge": 0.2, "transitivity": 0.35}, **words}
    axes = pyplot.subplots()[1]
    figures = [
        made["results"].plot(["edge", "transitivity"], simultaneous=True, **marks),
        made["results"].plot_ellipse("edge", "transitivity", observed=False, ax=axes, **marks),
        made["sensitivity"].plot("transitivity", x="alpha", **words),
    ]
    for figure in figures:
        assert "A title" in [text.get_text() for text in figure.findobj(pyplot.Text)]
        pyplot.close(figure)
    assert figures[1] is axes.figure


@pytest.mark.parametrize(
    ("new", "n_changes"),
    [
        ({"a": [1.0, "x", "more"], "b": None, "c": 3}, 0),
        ({"a": [1.0, "x"]}, 1),
        ({"a": [1.0], "b": None}, 1),
        ({"a": [1.00001, "y"], "b": 0}, 3),
    ],
)
def test_the_comparison_allows_only_additions(new, n_changes):
    assert len(list(changes({"a": [1.0, "x"], "b": None}, new))) == n_changes


@pytest.mark.parametrize(
    ("function", "n_faults"),
    [
        (lambda a=0, b=1, e=3, *, d=5, c=2: None, 0),
        (lambda a, b=1: None, 1),
        (lambda a, b=2, *, c=2: None, 1),
        (lambda a, e=3, b=1, *, c=2: None, 1),
        (lambda a, *, b=1, c=2: None, 1),
        (lambda a, b=1, *, c=2, d: None, 1),
    ],
)
def test_signatures_may_only_grow(function, n_faults):
    old = interface.parameters(lambda a, b=1, *, c=2: None)
    assert len(list(broken_calls(old, interface.parameters(function)))) == n_faults
