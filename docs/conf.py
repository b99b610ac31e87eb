"""Builds the manual as a site: `make docs`. The pages are written to read on GitHub as well."""

import re
from pathlib import Path

from docutils import nodes
from latex2mathml.converter import convert
from pygments.lexers import TextLexer

import subgraphdsl

README = Path(__file__).parents[1] / "README.md"

project = "subgraphdsl"
author = copyright = "The subgraphdsl maintainers"
release = subgraphdsl.__version__

extensions = [
    "myst_parser",
    "sphinx.ext.autodoc",
    "sphinx.ext.napoleon",
    "sphinx_gallery.gen_gallery",
]
html_theme = "furo"
html_title = "subgraphdsl"
html_static_path = ["_static"]
html_css_files = ["manual.css"]
html_show_sourcelink = False
html_math_renderer = "mathml"
highlight_language = "none"
smartquotes = False  # it would turn the -- of a flag into a dash

myst_enable_extensions = ["colon_fence", "dollarmath"]
myst_fence_as_directive = ["math"]
myst_heading_anchors = 4

default_role = "py:obj"
add_module_names = False
toc_object_entries_show_parents = "hide"
autodoc_default_options = {"members": True, "inherited-members": "str,object,BaseException"}
autodoc_member_order = "bysource"
autodoc_typehints = "none"
autodoc_preserve_defaults = False
napoleon_use_ivar = True


def example_arguments(_configuration, script):
    """The gallery runs the two simulation studies at a small size."""
    sizes = {"paper_tables.py": ["60", "30"], "custom_motif.py": ["100"]}
    return sizes.get(Path(script["src_file"]).name, [])


sphinx_gallery_conf = {
    "examples_dirs": "../examples",
    "gallery_dirs": "gallery",
    "filename_pattern": r"\.py$",
    "reset_argv": example_arguments,
    "within_subsection_order": "FileNameSortKey",
    "run_stale_examples": True,  # a script that has not changed may still print otherwise
    "abort_on_example_error": True,
    "download_all_examples": False,
    "write_computation_times": False,
    "min_reported_time": 1000,
    "show_signature": False,
    "capture_repr": (),
    "image_srcset": ["2x"],
}
suppress_warnings = ["config.cache"]  # of the function above, which cannot be pickled


def adapt_page(_app, name, source):
    """Make the README the front page, and let links and examples mean here what they do there."""
    text = source[0]
    if name == "index":
        text = README.read_text("utf-8").replace("](", "](../").replace("../docs/", "") + text
        text = re.sub(r"\]\(\.\./(?=#|https?:)", "](", text)
    text = text.replace("](../README.md", "](index.md")
    text = re.sub(r"\]\(\.\./examples/(\w+)\.py\)", r"](gallery/\1.rst)", text)
    text = text.replace("](../examples)", "](gallery/index.rst)")
    source[0] = re.sub(
        r'(?m)^```(\w+) title="(.+)"$', r"```{code-block} \1\n:caption: `\2`\n", text
    )


def adapt_docstring(_app, _kind, _name, _object, _options, lines):
    """A method such as `.summary()` belongs to several classes, so it cannot be a link."""
    lines[:] = [re.sub(r"(?<![`\w])`\.\w[^`]*`(?!`)", r"`\g<0>`", line) for line in lines]


def write_mathml(writer, node):
    """Browsers show MathML by themselves, so the site needs no script from elsewhere."""
    is_block = isinstance(node, nodes.math_block)
    formula = convert(node.astext(), display="block" if is_block else "inline")
    writer.body.append(f'<div class="formula">{formula}</div>' if is_block else formula)
    raise nodes.SkipNode


def setup(app):
    app.connect("source-read", adapt_page)
    app.connect("autodoc-process-docstring", adapt_docstring)
    app.add_html_math_renderer("mathml", (write_mathml, None), (write_mathml, None))
    app.add_lexer("csv", TextLexer)
