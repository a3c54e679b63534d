"""Build the article into the file that is named. The same results give the same bytes."""

import sys
from pathlib import Path

import typst

from semiopp_base import write

HERE = Path(__file__).parent

if __name__ == "__main__":
    pdf = typst.compile(HERE / "article.typ", root=HERE.parents[1], ignore_system_fonts=True)
    write(sys.argv[1], pdf)
