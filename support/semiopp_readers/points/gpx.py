"""The track points of a GPX file."""

from collections.abc import Iterator
from xml.parsers import expat

import pandas as pd

from semiopp_base import InputError
from semiopp_readers.rows import Rows

_NAMES = {"lat": "<trkpt lat>", "lng": "<trkpt lon>", "time": "<time>"}


def read_gpx(source: str, text: Iterator[str]) -> Iterator[Rows]:
    """Yield the points of tracks. Routes and waypoints record no movement, and are ignored."""
    parser = expat.ParserCreate()
    tags: list[str] = []
    points: list[list] = []  # each has its line, and a cell for each role

    def start(name: str, attributes: dict[str, str]) -> None:
        tags.append(name.rpartition(":")[2].lower())
        if tags[-1] == "trkpt":
            given = {key.lower(): value for key, value in attributes.items()}
            points.append([parser.CurrentLineNumber, given.get("lat"), given.get("lon"), ""])

    def characters(content: str) -> None:
        if tags[-2:] == ["trkpt", "time"]:
            points[-1][-1] += content

    def refuse_entity(*_: object) -> None:
        raise InputError(f"{source}, line {parser.CurrentLineNumber}: XML entities are not read")

    parser.StartElementHandler, parser.EndElementHandler = start, lambda _: tags.pop()
    parser.CharacterDataHandler, parser.EntityDeclHandler = characters, refuse_entity
    cause = "not valid XML"
    try:
        for number, piece in enumerate(text):
            # XML allows nothing before its declaration, but editors leave blank lines there.
            parser.Parse(piece if number else piece.lstrip())
            if len(points) > 100_000:
                yield _rows(source, points[:-1])  # the last may still lack its time
                del points[:-1]
        cause = "the file is cut short"
        parser.Parse("", True)
    except expat.ExpatError as error:
        place = f"{source}, line {error.lineno}"
        raise InputError(f"{place}: {cause} ({expat.ErrorString(error.code)})") from None
    yield _rows(source, points)


def _rows(source: str, points: list[list]) -> Rows:
    cells = pd.DataFrame(points, columns=["line", *_NAMES], dtype=object).set_index("line")
    return Rows(source, cells, _NAMES, delimiter="<")
