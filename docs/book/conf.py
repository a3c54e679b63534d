"""The settings of `make book`. Its sources are the README, the notebooks and the manual."""

from pathlib import Path
from typing import Any

from docutils import nodes
from latex2mathml.converter import convert

from semiopp.home import COPIES

HERE = Path(__file__).parent

project = html_title = "semiopp"
author = "the semiopp authors"
extensions = ["myst_nb", "sphinx_external_toc"]
include_patterns = ["README.md", "CHANGELOG.md", "docs/*.md", "notebooks/[0-9][0-9]_*.ipynb"]
exclude_patterns = [f"notebooks/{pattern}" for pattern in COPIES]
suppress_warnings = ["etoc.glob", "misc.highlighting_failure"]  # no study from 20 on; a line `!ls`
external_toc_path = str(HERE / "contents.yml")

nb_execution_mode = "off"  # the notebooks are committed with their outputs
nb_render_markdown_format = "myst"
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3
highlight_language = "none"

html_theme = "sphinx_book_theme"
html_theme_options = {
    "navbar_persistent": [],  # the sidebar has the search field
    "use_download_button": False,
    "use_fullscreen_button": False,
}
html_static_path = ["book.css"]
html_css_files = ["book.css"]
html_copy_source = html_show_copyright = False
html_math_renderer = "mathml"  # browsers draw MathML themselves, while MathJax needs a network


def write_formula(writer: Any, node: nodes.Element) -> None:
    if isinstance(node, nodes.math_block):
        writer.body.append(f'<div class="formula">{convert(node.astext(), display="block")}</div>')
    else:
        writer.body.append(convert(node.astext()))
    raise nodes.SkipNode


def number_the_title(app: Any, page: nodes.document) -> None:
    """Put a notebook's number before its title, since the text refers to it by that."""
    folder, _, name = app.env.docname.partition("/")
    if folder == "notebooks" and (title := page.next_node(nodes.title)):
        title.insert(0, nodes.Text(f"{name[:2]} "))


def setup(app: Any) -> None:
    app.connect("doctree-read", number_the_title, priority=100)  # before the contents are made
    app.add_html_math_renderer("mathml", (write_formula, None), (write_formula, None))
