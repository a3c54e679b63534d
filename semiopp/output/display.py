"""What a notebook shows, as pictures and plain HTML that need no script and no network."""

import base64
import html
import io
import re
from collections.abc import Iterable

import pandas as pd
import PIL.Image
from IPython import get_ipython
from IPython.display import HTML, Image, Markdown, display
from matplotlib.figure import Figure

from semiopp.plots.style import settle
from semiopp_readers import cell_text

# This lays the folds out as a row of tabs. Where styles are removed, as on GitHub, they are a list.
TABS = """@supports selector(::details-content) {
.rounds { display: flex; flex-wrap: wrap; gap: .2em .9em }
.rounds details { display: contents }
.rounds summary { cursor: pointer; list-style: none }
.rounds [open] > summary { font-weight: bold; text-decoration: underline }
.rounds ::details-content { order: 1; width: 100% }
.rounds :not([open])::details-content { display: none }
}"""


def show_text(markdown: str) -> None:
    _show(Markdown(markdown), html.unescape(markdown))


def show_figure(figure: Figure, caption: str) -> None:
    _show(Image(_png(figure), alt=caption or None), "[A figure]")
    if caption:
        _show(HTML(_caption(caption)), caption)


def show_table(frame: pd.DataFrame, caption: str) -> None:
    cells = frame.astype(object).map(cell_text)
    body = re.sub(r">\s+<", "><", cells.to_html(index=False, border=0))
    page = HTML(body.replace("$", "<span>$</span>") + _caption(caption))
    _show(page, f"{cells.to_string(index=False)}\n{caption}".rstrip())


def show_frames(frames: Iterable[tuple[Figure, str]]) -> None:
    """Show the first figure, and fold the others away. Opening one closes the last."""
    folds = []
    for n, (figure, caption) in enumerate(frames, 1):
        source = f"data:image/png;base64,{base64.b64encode(_png(figure)).decode()}"
        content = f'<summary>Round {n}</summary><img alt="Round {n}" src="{source}">'
        state = " open" if n == 1 else ""
        folds.append(f'<details name="round"{state}>{content}{_caption(caption)}</details>')
    if folds:
        _show(HTML(f'<style>{TABS}</style><div class="rounds">{"".join(folds)}</div>'), "[Figures]")


def _show(in_a_notebook: object, in_a_script: str) -> None:
    if in_notebook():
        display(in_a_notebook)
    else:
        print(in_a_script)


def in_notebook() -> bool:
    return hasattr(get_ipython(), "kernel")


def _png(figure: Figure) -> bytes:
    picture, small = io.BytesIO(), io.BytesIO()
    figure.savefig(picture, dpi=100, bbox_inches=settle(figure))
    # A palette of 256 colours keeps a notebook with many figures under a megabyte.
    PIL.Image.open(picture).convert("RGB").quantize().save(small, "png")
    return small.getvalue()


def _caption(text: str) -> str:
    return f"<p><small>{html.escape(text)}</small></p>" if text else ""
