"""Writing tables in which a spreadsheet leaves text as text."""

import re
from typing import TYPE_CHECKING, Any

from semiopp_base import write
from semiopp_readers.files import FilePath

if TYPE_CHECKING:
    import pandas as pd

_PLAIN_NUMBER = re.compile(r"-?(0|[1-9][0-9]{0,14})(\.[0-9]+)?")
_CONVERTED = re.compile(
    r"""[\s'=+\-@＝＋－＠].* | .*\s          # a formula, our own mark, or spaces that get lost
    | [\d.,:/ %$-]*\d[\d.,:/ %$-]* (e[+-]?\d+ | [ap]m)?  # 010, 1e5, 1/2, 10:30
    | (jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*[ -]?\d+ | true | false""",
    re.VERBOSE | re.IGNORECASE | re.DOTALL,
)


def protect(cell: Any) -> Any:
    """Put an apostrophe before text that a spreadsheet would run as a formula or rewrite.

    Text that ends in spaces gets a second apostrophe after them, since readers trim cells.
    """
    risky = isinstance(cell, str) and _CONVERTED.fullmatch(cell)
    if not risky or _PLAIN_NUMBER.fullmatch(cell):
        return cell
    return f"'{cell}'" if re.search(r"\s'*\Z", cell) else f"'{cell}"


def unprotect(cell: Any) -> Any:
    """Undo `protect`. An apostrophe that is part of a name, as in 's-Hertogenbosch, stays."""
    if not (isinstance(cell, str) and cell.startswith("'")):
        return cell
    text = re.sub(r"(\s'*)'\Z", r"\1", cell[1:])
    return text if _CONVERTED.fullmatch(text) else cell


def write_csv(frame: "pd.DataFrame", path: FilePath) -> None:
    """Write a table without its index, with every digit of its numbers and its text protected."""
    safe = frame.reset_index(drop=True)
    for place, dtype in enumerate(frame.dtypes):
        if dtype.kind not in "biufMm":
            cells = safe.iloc[:, place].to_numpy(dtype=object, copy=True)
            cells[:] = [protect(str(c) if isinstance(c, list | tuple) else c) for c in cells]
            safe.isetitem(place, cells)
    safe.columns = [protect(name) for name in frame.columns]
    write_protected(safe, path)


def write_protected(frame: "pd.DataFrame", path: FilePath) -> None:
    """Write a table whose text is already protected."""
    # With \r\n as the line end, the csv module quotes cells that hold either half of it.
    rows = frame.to_csv(index=False, lineterminator="\r\n")
    text = re.sub(r'("[^"]*")|\r(\n)', r"\1\2", rows)
    # Without a byte-order mark, Excel reads UTF-8 as the local code page.
    write(path, text.encode("ascii" if text.isascii() else "utf-8-sig"))
