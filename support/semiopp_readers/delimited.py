"""Tables in text files, read in blocks of rows."""

import csv
from collections.abc import Iterable, Iterator
from io import StringIO
from itertools import chain, islice

import pandas as pd
import pyarrow as pa
import pyarrow.csv

from semiopp_base import InputError, limits, note
from semiopp_readers.columns import Roles
from semiopp_readers.header import DELIMITERS, TITLE_LINES, Header, find_header
from semiopp_readers.rows import Dropped, Rows

_END = "\x03"  # a line that follows the text, and that only an open quote takes into a cell


def read_csv(source: object, text: Iterable[str], roles: Roles, dropped: Dropped) -> Iterator[Rows]:
    """Return the rows below the header. A file that lacks the columns raises NoTable at once."""
    csv.field_size_limit(max(csv.field_size_limit(), limits.MAX_LINE_BYTES))
    blocks, head = _whole_lines(text, source), ""
    while head.count("\n") < TITLE_LINES and (block := next(blocks, "")):
        head += block
    header = find_header(source, head, roles)
    places = roles.require(header.names, f"{source}, line {max(header.lines, 1)}")
    body = chain(head.split("\n", header.lines)[header.lines :], blocks)
    return split_rows(str(source), _noting_an_open_end(body, source), header, places, dropped)


def split_rows(
    source: str, blocks: Iterator[str], header: Header, places: dict[str, int], dropped: Dropped
) -> Iterator[Rows]:
    """Yield at least one block of rows, from the blocks of whole lines below a header.

    Arrow reads as long as each line is one whole row. The csv module, which is slower but tells
    the line of every row, reads the rest.
    """

    def rows(columns: list[pa.Array], lines: Iterable[int]) -> Rows:
        arrays = dict(zip(places, map(pd.arrays.ArrowExtensionArray, columns), strict=True))
        names = {role: header.names[place] for role, place in places.items()}
        cells = pd.DataFrame(arrays, pd.Index(lines, dtype=int), copy=False)
        return Rows(source, cells, names, header.names, header.delimiter)

    if header.delimiter == " ":
        blocks = map(_single_spaced, blocks)
    line = header.lines + 1
    for block in filter(None, blocks):
        if (table := _with_arrow(block, header)) is None:
            blocks = chain([block], blocks)
            break
        yield rows([table[place] for place in places.values()], range(line, line + len(table)))
        line += len(table)
    records = _with_csv_module(source, blocks, line, header, dropped)
    is_first = line == header.lines + 1
    while (some := dict(islice(records, 100_000))) or is_first:
        columns = [[record[place] for record in some.values()] for place in places.values()]
        yield rows([pa.array(column, pa.string()) for column in columns], list(some))
        is_first = False


def _with_arrow(block: str, header: Header) -> pa.Table | None:
    if '"' in block and (block.count('"') % 2 or f'{header.delimiter} "' in block):
        return None
    content, names = block.encode(), [str(place) for place in range(len(header.names))]
    try:
        table = pa.csv.read_csv(
            pa.py_buffer(content),
            pa.csv.ReadOptions(column_names=names, block_size=len(content) + 1, use_threads=False),
            pa.csv.ParseOptions(delimiter=header.delimiter, ignore_empty_lines=False),
            pa.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
        )
    except pa.ArrowInvalid:
        return None
    return table if len(table) == block.count("\n") else None


def _with_csv_module(
    source: str, blocks: Iterator[str], first_line: int, header: Header, dropped: Dropped
) -> Iterator[tuple[int, list[str]]]:
    """Yield each row with its line. It is cut or padded to the header, if that loses nothing."""
    lines = chain(chain.from_iterable(map(StringIO, blocks)), [_END])
    reader = csv.reader(lines, delimiter=header.delimiter, skipinitialspace=True)
    width = len(header.names)
    while True:
        line = first_line + reader.line_num
        try:
            row = next(reader)
        except csv.Error:  # the cell is longer than any line may be
            row = ["", _END]
        if row == [_END]:
            return
        if row and row[-1].endswith(_END):
            cause = "a quote is never closed; is the file cut short?"
            raise InputError(f"{source}, line {line}: {cause}")
        if len(row) == width:
            yield line, row
        elif not "".join(row).strip(DELIMITERS + "\x1a"):
            yield line, [""] * width
        elif row[0].startswith("#"):
            dropped.add("a comment", f"{source}, line {line}")
        elif not "".join(row[width:] + header.names[len(row) :]).strip():
            yield line, row + [""] * width
        else:
            hint = "is the file cut short?" if len(row) < width else "does a cell lack its quotes?"
            raise InputError(
                f"{source}, line {line}: the table has {width} columns and this row has "
                f"{len(row)}; {hint}"
            )


def _whole_lines(text: Iterable[str], source: object) -> Iterator[str]:
    rest = ""
    for piece in text:
        lines, end, rest = (rest + piece).rpartition("\n")
        limits.require_within(len(rest), limits.MAX_LINE_BYTES, "bytes in one line", source)
        if end:
            yield lines + end
    yield rest


def _noting_an_open_end(blocks: Iterable[str], source: object) -> Iterator[str]:
    for block in filter(None, blocks):
        if block.rpartition("\n")[2].strip():
            note(f"{source}: no line break ends it. If it was cut short, its last cell is wrong.")
        yield block.removesuffix("\n") + "\n"


def _single_spaced(text: str) -> str:
    """Put one space for each run of spaces and tabs, and none at the ends of a line."""
    is_padded = text.startswith(" ") or any(each in text for each in ("  ", "\t", " \n", "\n "))
    if '"' in text or not is_padded:
        return text
    return "\n".join(" ".join(line.split()) for line in text.split("\n"))
