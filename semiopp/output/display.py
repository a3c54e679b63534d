"""What a notebook shows, as pictures and plain HTML that need no script and no network."""

import base64
import html
import io
import re
from collections.abc import Iterable

import pandas as pd
import PIL.Image
from IPython.display import HTML, Image, display
from matplotlib.figure import Figure

from semiopp.plots.style import settle
from semiopp_readers.tables.latex import cell_text


def show_figure(figure: Figure, caption: str) -> None:
    display(Image(_png(figure), alt=caption or None))
    if caption:
        display(HTML(_caption(caption)))


def show_table(frame: pd.DataFrame, caption: str) -> None:
    body = frame.astype(object).map(cell_text).to_html(index=False, border=0)
    display(HTML(re.sub(r">\s+<", "><", body).replace("$", "<span>$</span>") + _caption(caption)))


def show_frames(frames: Iterable[tuple[Figure, str]]) -> None:
    """Show one figure at a time, with a radio button for each.

    Where a viewer removes the style, as GitHub does, the figures appear one below the other.
    """
    buttons, figures, shown = [], [], []
    for n, (figure, caption) in enumerate(frames, 1):
        source = f"data:image/png;base64,{base64.b64encode(_png(figure)).decode()}"
        checked = " checked" if n == 1 else ""
        buttons.append(f'<label><input type="radio" name="n"{checked}>{n}</label>')
        figures.append(f'<figure><img alt="Round {n}" src="{source}">{_caption(caption)}</figure>')
        shown.append(f".rounds label:nth-of-type({n}):has(:checked) ~ figure:nth-of-type({n})")
    if buttons:
        style = ".rounds label{margin-left:.6em;white-space:nowrap} .rounds figure{display:none}"
        style += f"{','.join(shown)}{{display:block;margin:.5em 0}} .rounds img{{zoom:1}}"
        form = f'<form class="rounds">Round {" ".join(buttons + figures)}</form>'
        display(HTML(f"<style>{style}</style>{form}"))


def _png(figure: Figure) -> bytes:
    picture, small = io.BytesIO(), io.BytesIO()
    figure.savefig(picture, dpi=100, bbox_inches=settle(figure))
    # A palette of 256 colours keeps a notebook with many figures under a megabyte.
    PIL.Image.open(picture).convert("RGB").quantize().save(small, "png")
    return small.getvalue()


def _caption(text: str) -> str:
    return f"<p><small>{html.escape(text)}</small></p>" if text else ""
