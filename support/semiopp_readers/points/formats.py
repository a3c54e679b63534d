"""Which files may hold a trace, and what to tell the owner of one that cannot be read."""

import re
from pathlib import Path

from semiopp_base.errors import InputError
from semiopp_readers.binary import PARQUET, FilePath, stem, suffix
from semiopp_readers.layouts import LAYOUTS
from semiopp_readers.listing import File, reading
from semiopp_readers.tables.columns import NoTable

TABLES = (".csv", ".tsv", *PARQUET, ".gpx")
READ = (*TABLES, ".geojson", ".json", ".txt", ".dat", ".xml", "")
"""The suffixes of the files that are opened in a folder."""
SUFFIXES = tuple(ending + packed for ending in READ if ending for packed in ("", ".gz"))

_LOOKED_FOR = (
    "Looked at any depth, and in .zip files, for GeoLife's .plt files, ONE movement files, and "
    "points in text, Parquet, GeoJSON and GPX files"
)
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
_NUMBER = r"[-+]?\d*\.?\d+(?:[eE][-+]?\d+)?"


class Resembles(NoTable):
    """A file cannot be read as it is, but we know what it is. Its message helps the most."""


def may_hold_points(path: FilePath) -> bool:
    return suffix(path) in READ and not re.search(r"(?i)read.?me|licen[cs]e", stem(path))


def files_with_points(path: Path, files: list[File]) -> tuple[list[File], list[File]]:
    """Divide the files at a path into those that may hold points, and the others."""
    if not (path.is_dir() or path.suffix.lower() == ".zip"):
        return files, []
    others = [f for f in files if not (may_hold_points(f.name) and Path(f.path).is_file())]
    kept = sorted(set(files).difference(others))
    with reading(kept) as read:
        found = any(f.suffix in TABLES or re.search(rb"\d", read(f, 4096)) for f in kept)
    if not found:
        for file in others:
            refuse_other_format(str(file))
        raise InputError(f"{path}: no trace found. {_LOOKED_FOR}")
    return kept, others


def refuse_other_format(path: FilePath, head: str = "") -> None:
    """Name a format that we know and do not read, from a file's suffix or its first text."""
    found = [what for suffixes, what in _BY_SUFFIX.items() if suffix(path) in suffixes.split()]
    found += [what for sign, what in _BY_CONTENT.items() if re.search(sign, head)]
    if found:
        raise Resembles(f"{path}: this is {found[0]}")


def layout_advice(head: str) -> str:
    """Return a sentence about the layout that a file's first line has, or "" if it has none."""
    line = head.strip().partition("\n")[0].strip()
    for name, layout in LAYOUTS.items():
        if re.fullmatch(re.sub(r"(?<![A-Z])N(?![A-Z])", lambda _: _NUMBER, layout.line), line):
            return f"It looks like a file of {layout.title}; if it is, say --set layout={name}"
    return ""
