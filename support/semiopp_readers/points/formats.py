"""The rows of a file of points in any format, and advice on a file that cannot be read."""

import json
import re
from collections.abc import Iterator
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely

from semiopp_base import InputError, limits, note
from semiopp_readers.delimited import read_csv
from semiopp_readers.files import PARQUET, File, Readable, first_bytes, opening, stem, suffix
from semiopp_readers.layouts import LAYOUTS
from semiopp_readers.points.gpx import read_gpx
from semiopp_readers.points.options import Options
from semiopp_readers.points.roles import PointRoles
from semiopp_readers.rows import Dropped, Rows
from semiopp_readers.tables import read_frame, read_parquet
from semiopp_readers.text import NoTable, read_text, stream_text

TABLES = (".csv", ".tsv", *PARQUET, ".gpx")
_OPENED = (*TABLES, ".geojson", ".json", ".txt", ".dat", ".xml", "")  # in a folder
_BY_SUFFIX = {
    ".xlsx .xlsm .xls .ods": "a workbook; save its sheet as CSV",
    ".tar .tgz .bz2 .xz .7z .rar .zst": "an archive that is no .zip or .gz; unpack it",
    ".shp .gpkg .kml .kmz": "a GIS file; convert it to GeoJSON, with QGIS or geopandas",
    ".fit .tcx .nmea": "a GPS receiver's own format; convert it to GPX, with GPSBabel",
}
_BY_CONTENT = {
    r"<fcd-export\b": (
        "SUMO's floating car data; convert it with SUMO's tools/xml/xml2csv.py, and read the CSV "
        "with --set units=metres columns=user:vehicle_id,time:timestep_time,x:vehicle_x,y:vehicle_y"
    ),
    r'"(latitudeE7|timelineObjects|semanticSegments|timelinePath)"|"geo:-?\d': (
        "Google's location history; write its times and positions to a CSV file with the columns "
        "time, lat and lng (see Other formats in docs/own-traces.md)"
    ),
    r"\A\s*<\?xml": "XML, but not GPX; write its points to a CSV file",
    r'\A\s*(\{\s*"|\[\s*[\[{])': "JSON, but not GeoJSON; write its points to a CSV file",
}
_BINARY = re.compile(rb"(?s)(?!\xff\xfe|\xfe\xff).{0,999}[\x01-\x08\x0e-\x19]")  # and not UTF-16
_NUMBER = r"[-+]?\d*\.?\d+(?:[eE][-+]?\d+)?"


class Resembles(NoTable):
    """A file cannot be read as it is, but we know what it is. Its message helps the most."""


def files_with_points(path: Path, files: list[File]) -> tuple[list[File], list[File]]:
    """Divide the files at a path into those that may hold points, and the others."""
    if not (path.is_dir() or path.suffix.lower() == ".zip"):
        return files, []
    kept = [f for f in files if suffix(f) in _OPENED and Path(f.path).is_file()]
    kept = [f for f in kept if not re.search(r"(?i)read.?me|licen[cs]e", stem(f))]
    others = sorted(set(files).difference(kept))
    with opening(kept) as locate:
        if any(suffix(f) in TABLES or re.search(rb"\d", first_bytes(locate(f))) for f in kept):
            return kept, others
    for file in others:
        _refuse_other_format(file)
    raise InputError(
        f"{path}: no trace found. Looked at any depth, and in .zip files, for GeoLife's .plt "
        "files, ONE movement files, and points in text, Parquet, GeoJSON and GPX files"
    )


def rows_of(path: Readable, options: Options, dropped: Dropped) -> Iterator[Rows]:
    """Return a file's rows in blocks. One that is no table of points raises NoTable at once."""
    roles = PointRoles.of(options)
    if suffix(path) in PARQUET:
        return read_parquet(path, roles, limits.MAX_POINTS, limits.MAX_UNPACKED_BYTES)
    _refuse_other_format(path)
    if suffix(path) not in TABLES and _BINARY.match(first_bytes(path)):
        raise NoTable(f"{path}: this is not text")
    rest = stream_text(path, options.encoding, whole=suffix(path) == ".geojson")
    first = next(rest)
    head, text = first[:20_000], chain([first], rest)
    if suffix(path) == ".gpx" or re.search(r"\A\s*<[^\0]*<gpx\b", head):
        return read_gpx(str(path), text)
    if suffix(path) == ".geojson" or re.search(r'\A\s*\{[^\0]*"Feature(Collection)?"', head):
        features, crs = _read_geojson(path, options.encoding)
        return read_frame(str(path), features, roles, limits.MAX_POINTS, ("geometry", crs))
    advice = "" if options.layout else _advice_on_layout(head)
    if "roma" in advice and options.axes == "auto" and options.columns:
        note(f"{path}: its points are read with the longitude first. {advice}")
    try:
        return read_csv(path, text, roles, dropped)
    except NoTable as error:
        _refuse_other_format(path, head)
        raise (Resembles(f"{error}. {advice}") if advice else error) from None


def _refuse_other_format(path: object, head: str = "") -> None:
    """Name a format that we know and do not read, from a file's suffix or its first text."""
    found = [what for suffixes, what in _BY_SUFFIX.items() if suffix(path) in suffixes.split()]
    found += [what for sign, what in _BY_CONTENT.items() if re.search(sign, head)]
    if found:
        raise Resembles(f"{path}: this is {found[0]}")


def _advice_on_layout(head: str) -> str:
    line = head.strip().partition("\n")[0].strip()
    for name, layout in LAYOUTS.items():
        if re.fullmatch(re.sub(r"(?<![A-Z])N(?![A-Z])", lambda _: _NUMBER, layout.line), line):
            return f"It looks like a file of {layout.title}; if it is, say --set layout={name}"
    return ""


def _read_geojson(path: Readable, encoding: str | None) -> tuple[pd.DataFrame, Any]:
    """Return a row for each feature, with its properties and its geometry, and the file's CRS."""
    try:
        collection = json.loads(read_text(path, encoding))
        features = collection["features"]
        table = pd.DataFrame([feature.get("properties") or {} for feature in features])
        shapes = [_without_altitudes(feature.get("geometry")) for feature in features]
        table["geometry"] = shapely.from_geojson(np.array(shapes, dtype=object))
        crs = (collection.get("crs") or {}).get("properties", {}).get("name")
    except json.JSONDecodeError as error:
        cause = f"not valid JSON ({error.msg}); is it cut short?"
        raise InputError(f"{path}, line {error.lineno}: {cause}") from None
    except (AttributeError, KeyError, TypeError, RecursionError, shapely.GEOSException) as error:
        raise InputError(f"{path}: not a GeoJSON FeatureCollection ({error})") from None
    return table.drop(columns=["x", "y"], errors="ignore"), crs


def _without_altitudes(geometry: dict[str, Any] | None) -> str | None:
    """Return a geometry as text, without the altitudes that GEOS before 3.12 refuses."""

    def flat(parts: list[Any]) -> list[Any]:
        return list(map(flat, parts)) if parts and isinstance(parts[0], list) else parts[:2]

    return (
        json.dumps(geometry | {"coordinates": flat(geometry["coordinates"])}) if geometry else None
    )
