"""A notebook's cells as HTML. Formulas become MathML, which browsers draw by themselves."""

import re
from typing import Any

from latex2mathml.converter import convert
from markdown_it import MarkdownIt
from markdown_it.token import Token
from markupsafe import Markup, escape
from mdit_py_plugins.dollarmath import dollarmath_plugin
from nbformat import NotebookNode
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

CODE_STYLE = Markup("\n".join(HtmlFormatter(style="friendly").get_token_style_defs(".code")))
_DETAILS = re.compile(r"^(<details><summary>[\w ]+</summary>|</details>)$", re.MULTILINE)


def render_cell(cell: NotebookNode) -> Markup:
    if cell.cell_type != "code":
        return render_markdown(cell.source)
    outputs = Markup().join(map(_output, cell.outputs))
    page = Markup('<pre class="code">{}</pre><div class="output">{}</div>')
    return page.format(Markup(_python(cell.source)), outputs)


def render_markdown(text: str) -> Markup:
    """Markdown with tables, formulas and hidden answers. Other HTML in it is shown as text."""
    parts = _DETAILS.split(text)  # Markdown and the lines that open or close an answer, in turn
    return Markup("".join(p if n % 2 else _MARKDOWN.render(p) for n, p in enumerate(parts)))


def _output(output: NotebookNode) -> Markup:
    data = output.get("data", {})
    if "image/png" in data:
        alt = output.metadata.get("image/png", {}).get("alt", "Figure")
        return Markup('<img alt="{}" src="data:image/png;base64,{}">').format(
            alt, data["image/png"]
        )
    if "text/html" in data:
        return Markup(data["text/html"])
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
    """Links between notebooks lead to their pages. Other files of the project are not at hand."""
    address = str(tokens[index].attrs["href"])
    if re.fullmatch(r"\w+\.ipynb(#.*)?", address):
        tokens[index].attrs["href"] = address.replace(".ipynb", ".html")
    elif not address.startswith(("http://", "https://", "#")):
        del tokens[index].attrs["href"]
    return renderer.renderToken(tokens, index, options, env)


_MARKDOWN = MarkdownIt("commonmark", {"html": False, "highlight": _python}).enable("table")
_MARKDOWN.use(dollarmath_plugin, renderer=_mathml, double_inline=True)
_MARKDOWN.add_render_rule("link_open", _link)
