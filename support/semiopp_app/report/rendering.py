"""A notebook's cells as HTML. Formulas become MathML, which browsers draw by themselves."""

import re
from itertools import pairwise
from typing import TYPE_CHECKING, Any

from latex2mathml.converter import convert
from markdown_it import MarkdownIt
from markdown_it.token import Token
from markupsafe import Markup, escape
from mdit_py_plugins.dollarmath import dollarmath_plugin
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

if TYPE_CHECKING:
    from nbformat import NotebookNode

CODE_STYLE = Markup("\n".join(HtmlFormatter(style="friendly").get_token_style_defs(".code")))
_DETAILS = re.compile(r"^(<details><summary>[\w ]+</summary>|</details>)$", re.MULTILINE)
_WIDGET = "application/vnd.jupyter.widget-view+json"


def render_code(cell: "NotebookNode") -> Markup:
    return Markup(_python(cell.source))


def render_markdown(text: str, pages: str = "") -> Markup:
    """Markdown with tables, formulas and hidden answers. Other HTML in it is shown as text.

    `pages` is the folder of the notebooks' pages, as seen from the page that shows the text.
    """
    parts = _DETAILS.split(text)  # Markdown and the lines that open or close an answer, in turn
    env = {"pages": pages}
    return Markup("".join(p if n % 2 else _MARKDOWN.render(p, env) for n, p in enumerate(parts)))


def render_inline(text: str) -> Markup:
    """One line of Markdown, without a paragraph around it."""
    return Markup(_MARKDOWN.renderInline(text, {"pages": "notebooks/"}))


def headings(text: str) -> list[tuple[int, str]]:
    """The level and text of each heading. A comment in a block of code is not one."""
    pairs = pairwise(_MARKDOWN.parse(text))
    return [(int(a.tag[1]), b.content) for a, b in pairs if a.type == "heading_open"]


def render_output(output: "NotebookNode") -> Markup:
    """One output of a code cell. Pictures can take the focus, which shows them at full size."""
    data = output.get("data", {})
    if "image/png" in data:
        alt = output.metadata.get("image/png", {}).get("alt", "Figure")
        picture = Markup('<img tabindex="0" alt="{}" src="data:image/png;base64,{}">')
        return picture.format(alt, data["image/png"])
    if _WIDGET in data:
        return Markup("<p><small>The controls appear when the notebook runs.</small></p>")
    if "text/html" in data:
        return Markup(data["text/html"].replace("<img alt=", '<img tabindex="0" alt='))
    if "text/markdown" in data:
        return render_markdown(data["text/markdown"])
    return Markup("<pre>{}</pre>").format(output.get("text") or data.get("text/plain", ""))


def _python(code: str, language: str = "python", _: str = "") -> str:
    return (
        highlight(code, PythonLexer(), HtmlFormatter(nowrap=True)) if language == "python" else ""
    )


def _mathml(latex: str, options: dict[str, Any]) -> str:
    try:
        return convert(latex, display="block" if options["display_mode"] else "inline")
    except Exception:  # the converter has no common class for what it cannot read
        return f"<code>{escape(latex)}</code>"


def _link(renderer: Any, tokens: list[Token], index: int, options: Any, env: Any) -> str:
    """Links lead to the notebooks' pages and the report's terms. Other files are not at hand."""
    address = str(tokens[index].attrs["href"])
    if re.fullmatch(r"\w+\.ipynb(#.*)?", address):
        tokens[index].attrs["href"] = env["pages"] + address.replace(".ipynb", ".html")
    elif address == "../docs/glossary.md":
        tokens[index].attrs["href"] = "#terms" if env["pages"] else "../index.html#terms"
    elif not address.startswith(("http://", "https://", "#")):
        del tokens[index].attrs["href"]
    return renderer.renderToken(tokens, index, options, env)


_MARKDOWN = MarkdownIt("commonmark", {"html": False, "highlight": _python}).enable("table")
_MARKDOWN.use(dollarmath_plugin, renderer=_mathml, double_inline=True)
_MARKDOWN.add_render_rule("link_open", _link)
