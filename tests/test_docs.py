"""The examples in the README and the docs run, and print what the pages say they print.

A page runs from top to bottom in an empty folder:
- a block opened with `title="name"` is written to that file;
- `python` blocks share one namespace, and are doctests if they have prompts;
- a `text` block straight after a `python` block is what that printed;
- in a `console` block, each `$ subgraphdsl` line is followed by what it prints, if anything is.
In expected output, `...` stands for any text.
"""

import contextlib
import doctest
import glob
import io
import re
import shlex
import sys
from pathlib import Path
from unittest import mock

import pytest

import subgraphdsl
from subgraphdsl.cli import main
from subgraphdsl.core.statements import PAPER

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w*)(?: title=\"([^\"]+)\")?\n(.*?)^```$", re.MULTILINE | re.DOTALL)


def assert_same(expected, printed):
    want, got = (
        "\n".join(line.rstrip() for line in text.strip("\n").splitlines()) + "\n"
        for text in (expected, printed)
    )
    assert doctest.OutputChecker().check_output(want, got, doctest.ELLIPSIS), (
        f"The page says:\n{want}\nThe example printed:\n{got}"
    )


def run_python(code, namespace, page):
    if ">>>" in code:
        test = doctest.DocTestParser().get_doctest(code, {}, page.name, page.name, 0)
        test.globs, report = namespace, io.StringIO()
        runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
        assert not runner.run(test, out=report.write, clear_globs=False).failed, report.getvalue()
        return ""
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        exec(compile(code, page.name, "exec"), namespace)
    return printed.getvalue()


def run_command(line, capfd):
    words = shlex.split(line)
    assert words[0] == "subgraphdsl", f"A console block runs only subgraphdsl, not: {line}"
    words = [found for word in words for found in sorted(glob.glob(word)) or [word]]
    capfd.readouterr()
    with mock.patch.object(sys, "argv", words):
        try:
            status = main()
        except SystemExit as stop:
            status = stop.code
    captured = capfd.readouterr()
    return status, captured.err if status else captured.out


def run_console(text, capfd):
    for session in re.split(r"^\$ ", text.replace("\\\n", ""), flags=re.MULTILINE)[1:]:
        line, _, expected = session.partition("\n")
        status, printed = run_command(line, capfd)
        if expected.strip():
            assert_same(expected, printed)
        else:
            assert not status, printed


@pytest.mark.filterwarnings("ignore::subgraphdsl.NoisyNetworkWarning")
@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples(page, tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "Agg")
    text = page.read_text(encoding="utf-8")
    assert text.count("\n```") == 2 * len(BLOCK.findall(text)), "a block is malformed"
    namespace, printed = {"__name__": "__main__"}, None
    for language, title, body in BLOCK.findall(text):
        if title:
            Path(title).parent.mkdir(parents=True, exist_ok=True)
            Path(title).write_text(body, encoding="utf-8")
        elif language == "console":
            run_console(body, capfd)
        elif language == "text" and printed is not None:
            assert_same(body, printed)
        printed = run_python(body, namespace, page) if language == "python" and not title else None


def anchors(page):
    headings = re.findall(r"^#+ (.*)", BLOCK.sub("", page.read_text("utf-8")), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"`[^`\n]*`", "", BLOCK.sub("", page.read_text("utf-8")))
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"


def test_the_reference_lists_the_whole_public_interface():
    reference = (ROOT / "docs" / "api.md").read_text("utf-8")
    classes = [getattr(subgraphdsl, name) for name in subgraphdsl.__all__]
    members = [
        f".{name}"
        for each in classes
        if isinstance(each, type)
        for base in each.__mro__
        if base.__module__.startswith(("subgraphdsl.results", each.__module__))
        for name in vars(base)
        if not name.startswith("_")
    ]
    public = [*subgraphdsl.__all__, *subgraphdsl.simulate.__all__, *members]
    assert set(public) - names_in_code(reference) == set()


def test_the_site_has_a_page_for_each_public_name():
    pages = "".join(page.read_text("utf-8") for page in (ROOT / "docs" / "reference").glob("*.rst"))
    documented = set(
        re.findall(r"^\.\. auto\w+:: subgraphdsl\.(\w+)(?:\(\))?$", pages, re.MULTILINE)
    )
    assert set(subgraphdsl.__all__) - documented == {"__version__"}


def test_the_worked_example_shows_what_its_code_makes(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page, namespace = ROOT / "docs" / "worked-example.md", {}
    text = page.read_text("utf-8")
    for language, _, body in BLOCK.findall(text[: text.index("## Was it right?")]):
        if language == "python" and ".plot()" not in body:
            run_python(body, namespace, page)
    words = " ".join(text.replace("\n>", "\n").split())
    for name in ("table.md", "methods.txt"):
        assert " ".join(Path(name).read_text("utf-8").split()) in words
    results = namespace["results"]
    (count, share), seen = results.to_frame().itertuples(), results.observed.mean(axis="columns")
    assert (
        f"{count.estimate:.0f} triangles (95% CI {count.lower:.0f} to {count.upper:.0f})" in words
    )
    assert f"of {share.estimate:.2f} ({share.lower:.2f} to {share.upper:.2f})" in words
    assert "only {:.0f} triangles, and a transitivity of {:.2f}".format(*seen) in words


def test_the_citation_file_names_this_version_and_the_paper():
    fields = dict(re.findall(r'(\w+): "?([^"\n]+)', (ROOT / "CITATION.cff").read_text("utf-8")))
    assert fields["version"] == subgraphdsl.__version__
    assert "{journal}, {volume}({issue}), {start}–{end}".format(**fields) in PAPER.reference


def names_in_code(page):
    """The whole names in a page's code, each with the dot before it if it has one."""
    code = re.findall(r"`[^`\n]+`|^    .*|^#+ \w+$", page, re.MULTILINE)
    return set(re.findall(r"\.?\w+", " ".join(code)))


def test_a_name_is_not_found_inside_another_or_in_prose():
    page = "A study of `.plot_ellipse(x)` and `cov_params`.\n\n## Motif\n\n    compare(a)\n"
    assert names_in_code(page) == {".plot_ellipse", "x", "cov_params", "Motif", "compare", "a"}
