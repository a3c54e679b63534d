"""Tables for a LaTeX document."""

from collections.abc import Iterable

import pandas as pd

ROWS_ON_A_PAGE = 40
_ESCAPES = str.maketrans(
    {character: "\\" + character for character in "&%$#_{}"}
    | {character: "{" + character + "}" for character in "[]*"}  # options of the \\ before them
    | {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "\n": " ",
        "\r": " ",
    }
)


def cell_text(value: object) -> str:
    """A value as tables show it: two decimals, or two digits where it is small."""
    if value is None or value is pd.NA or value != value:
        return ""
    if isinstance(value, float):
        return f"{value:.2g}" if 0 < abs(value) < 0.01 else f"{value:.2f}"
    return str(value)


def to_latex(table: pd.DataFrame, caption: str = "") -> str:
    """Return a table environment for each page's worth of rows. All text stays text.

    It needs the package booktabs. With graphicx too, a table shrinks if it is wider than the line.
    """

    def line(values: Iterable[object]) -> str:
        return " & ".join(cell_text(v).translate(_ESCAPES) for v in values) + r" \\"

    align = "".join("r" if pd.api.types.is_numeric_dtype(kind) else "l" for kind in table.dtypes)
    rows = list(map(line, table.itertuples(index=False)))
    lines = ["% Needs the packages booktabs and graphicx."]
    text = f"{line(table.columns)}{caption}{''.join(rows)}"
    if max(text) > "\N{LATIN SMALL LETTER Z WITH CARON}":
        lines.append(
            "% It has characters beyond Latin: use LuaLaTeX or XeLaTeX, and a font that has them."
        )
    for first in range(0, max(len(rows), 1), ROWS_ON_A_PAGE):
        lines += [
            r"\begin{table}",
            r"\centering\small\setlength{\tabcolsep}{3pt}",
            r"\providecommand{\resizebox}[3]{#3}",
            rf"\caption{{{caption.translate(_ESCAPES)}{' Continued.' if first else ''}}}",
            r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
            rf"\begin{{tabular}}{{{align}}}",
            r"\toprule",
            line(table.columns),
            r"\midrule",
            *rows[first : first + ROWS_ON_A_PAGE],
            r"\bottomrule",
            r"\end{tabular}}",
            r"\end{table}",
        ]
    return "\n".join(lines) + "\n"
