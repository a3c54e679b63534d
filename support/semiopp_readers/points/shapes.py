"""A column of shapes, as rows of points: WKT, WKB, Shapely's shapes or lists of pairs."""

import json
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import shapely

from semiopp_base import limits
from semiopp_base.errors import InputError
from semiopp_readers.dropped import Dropped
from semiopp_readers.points.options import Options
from semiopp_readers.tables.sheets import Rows, mask
from semiopp_readers.tables.values import missing

_NUMBER = r"\s*[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?\s*"
_PAIR = rf"\s*[\[(]{_NUMBER},{_NUMBER}[\])]\s*"
_PAIRS = rf"^\[({_PAIR}(,{_PAIR})*)?\s*\]$"
_POINT_OR_LINE = (0, 1, 4, 5)  # Shapely's numbers for them and for their collections
_NO_SHAPE = "is not a POINT, a LINESTRING or a list of [longitude, latitude] pairs"


def with_positions(rows: Rows, crs: Any, options: Options, dropped: Dropped) -> Rows:
    """Return a row for each point of each shape, with lat and lng in place of the geometry.

    A line is a trip of its own. Its points get the `seconds` since its first.
    """
    points, counts = _coordinates(rows)
    if not counts.all():
        rows, counts = rows.without(counts == 0, "no position", dropped), counts[counts > 0]
    cells = {role: column for role, column in rows.cells.items() if role != "geometry"}
    rows = replace(rows, cells=cells)
    if options.point_seconds:
        starts = np.repeat(counts.cumsum() - counts, counts)
        rows = rows.only(np.repeat(np.arange(len(counts)), counts))
        rows = rows.having(seconds=(np.arange(len(points)) - starts) * options.point_seconds)
        if "trip" not in cells and "time" in cells:
            names = rows.names | {"trip": rows.names["geometry"]}
            rows = replace(rows, cells=rows.cells | {"trip": rows.cells["time"]}, names=names)
    elif (counts > 1).any():
        raise InputError(
            f"{rows.place(counts.argmax())}: the row has one time and a line of {counts.max()} "
            "points; say how far apart they are with --set point_seconds=15, or for the Porto "
            "taxis say --set layout=porto"
        )
    x, y = _converted(points, crs, options.units, rows.source)
    return rows.having(lng=x, lat=y)


def _coordinates(rows: Rows) -> tuple[np.ndarray, np.ndarray]:
    """Return the x and y of all points, and the number of points in each row."""
    cells = rows.cells["geometry"]
    if isinstance(cells, pa.StructArray) and {"x", "y"} <= {part.name for part in cells.type}:
        return np.column_stack([cells.field(axis) for axis in "xy"]), np.ones(len(cells), int)
    if isinstance(cells, pa.StringArray):
        cells = pc.if_else(missing(cells), None, cells)
        if mask(pc.starts_with(cells, "[")).any():
            return _pairs(rows.having(geometry=cells.fill_null("[]")))
        cells = pc.replace_substring_regex(cells, r"^SRID=4326;", "")
    given = np.array(cells, dtype=object)
    shapes = np.where(shapely.is_geometry(given), given, np.array(None))
    for row in np.flatnonzero(~pd.isna(given) & shapely.is_missing(shapes))[:1]:
        is_hex = isinstance(given[row], str) and given[row][:2] in ("00", "01")
        parse = shapely.from_wkb if is_hex or isinstance(given[row], bytes) else shapely.from_wkt
        try:
            shapes = parse(given, on_invalid="ignore")
        except TypeError:
            raise InputError(f"{rows.place(row)}: the geometry {_NO_SHAPE}") from None
    if (bad := ~pd.isna(given) & ~np.isin(shapely.get_type_id(shapes), _POINT_OR_LINE)).any():
        rows.having(geometry=pa.array(map(str, given))).refuse(bad, "geometry", _NO_SHAPE)
    return shapely.get_coordinates(shapes), shapely.get_num_coordinates(shapes)


def _pairs(rows: Rows) -> tuple[np.ndarray, np.ndarray]:
    cells = pc.replace_substring_regex(rows.cells["geometry"], f"^({_PAIR})$", r"[\1]")
    rows.refuse(~mask(pc.match_substring_regex(cells, _PAIRS)), "geometry", _NO_SHAPE)
    counts = (pc.count_substring(cells, ",").to_numpy() + 1) // 2
    numbers = pc.utf8_trim(pc.split_pattern(cells.filter(counts > 0), ",").flatten(), "[]() \t\n")
    return numbers.cast(pa.float64()).to_numpy().reshape(-1, 2), counts


def _converted(points: np.ndarray, crs: Any, units: str | None, source: str) -> Any:
    """Return x and y in the trace's units. Without a CRS, they are taken to be in them."""
    if crs is None:
        return points.T
    import pyproj

    try:
        crs = pyproj.CRS.from_user_input(crs)
        if units != "metres":
            return pyproj.Transformer.from_crs(crs, 4326, always_xy=True).transform(*points.T)
    except pyproj.exceptions.ProjError as error:
        raise InputError(f"{source}: its CRS cannot be converted to degrees ({error})") from None
    if crs.axis_info[0].unit_name != "metre":
        raise InputError(f"{source}: its CRS is not in metres; leave out units=metres")
    return points.T


def read_geojson(path: Path, text: Any) -> tuple[pd.DataFrame, Any]:
    """Return a row for each feature, with its properties and its geometry, and the file's CRS."""
    whole = ""
    for piece in text:
        whole += piece
        limits.require_within(
            len(whole), limits.MAX_TEXT_BYTES, "bytes", path, limits.MEMORY_PER_TEXT_BYTE
        )
    try:
        collection = json.loads(whole)
        features = collection["features"]
        table = pd.DataFrame([feature.get("properties") or {} for feature in features])
        shapes = [_flat_geojson(feature.get("geometry")) for feature in features]
        table["geometry"] = shapely.from_geojson(np.array(shapes, dtype=object))
        return table, (collection.get("crs") or {}).get("properties", {}).get("name")
    except json.JSONDecodeError as error:
        cause = f"not valid JSON ({error.msg}); is it cut short?"
        raise InputError(f"{path}, line {error.lineno}: {cause}") from None
    except (AttributeError, KeyError, TypeError, RecursionError, shapely.GEOSException) as error:
        raise InputError(f"{path}: not a GeoJSON FeatureCollection ({error})") from None


def _flat_geojson(geometry: dict[str, Any] | None) -> str | None:
    """Return a geometry as text, without the altitudes that GEOS before 3.12 refuses."""
    if not geometry:
        return None
    return json.dumps(geometry | {"coordinates": _flat(geometry.get("coordinates", []))})


def _flat(coordinates: list[Any]) -> list[Any]:
    if coordinates and isinstance(coordinates[0], list):
        return [_flat(part) for part in coordinates]
    return coordinates[:2]
