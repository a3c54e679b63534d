"""The track points of a GPX file."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from xml.sax import SAXParseException
from xml.sax.handler import ContentHandler
from xml.sax.xmlreader import AttributesImpl

import numpy as np
import pyarrow as pa
from defusedxml import DefusedXmlException
from defusedxml.expatreader import create_parser

from semiopp_base.errors import InputError
from semiopp_readers.tables.sheets import Rows

_NAMES = {"time": "<time>", "lat": "<trkpt lat>", "lng": "<trkpt lon>"}


@dataclass
class _Points(ContentHandler):
    """Collects the line, latitude, longitude and time of each <trkpt>."""

    line: Callable[[], int | None]
    tags: list[str] = field(default_factory=list)
    found: list[list] = field(default_factory=list)
    point: list = field(default_factory=list)

    def startElement(self, name: str, attrs: AttributesImpl) -> None:
        self.tags.append(name.rpartition(":")[2].lower())
        if self.tags[-1] == "trkpt":
            given = {key.lower(): value for key, value in attrs.items()}
            self.point = [self.line(), given.get("lat", ""), given.get("lon", ""), ""]

    def characters(self, content: str) -> None:
        if self.tags[-2:] == ["trkpt", "time"]:
            self.point[3] += content

    def endElement(self, name: str) -> None:
        if self.tags.pop() == "trkpt":
            self.found.append(self.point)


def gpx_rows(path: Path, text: Iterator[str]) -> Iterator[Rows]:
    """Yield the points of tracks. Routes and waypoints record no movement, and are ignored."""
    parser = create_parser()
    points = _Points(parser.getLineNumber)
    parser.setContentHandler(points)
    cause, started = "not valid XML", False
    try:
        for piece in text:
            # XML allows nothing before its declaration, but editors leave blank lines there.
            parser.feed(piece if started else piece.lstrip())
            started = started or bool(piece.strip())
            yield from _taken(path, points)
        if not started:
            raise InputError(f"{path}: the file is empty")
        cause = "the file is cut short"
        parser.close()
        yield from _taken(path, points)
    except SAXParseException as error:
        place = f"{path}, line {error.getLineNumber()}"
        raise InputError(f"{place}: {cause} ({error.getMessage()})") from None
    except DefusedXmlException:
        place = f"{path}, line {parser.getLineNumber()}"
        raise InputError(f"{place}: XML entities and external documents are not read") from None


def _taken(path: Path, points: _Points) -> Iterator[Rows]:
    if points.found:
        lines, *columns = zip(*points.found, strict=True)
        points.found.clear()
        cells = [pa.array([cell.strip() for cell in column], pa.string()) for column in columns]
        roles = dict(zip(("lat", "lng", "time"), cells, strict=True))
        yield Rows(str(path), roles, np.array(lines), names=_NAMES)
