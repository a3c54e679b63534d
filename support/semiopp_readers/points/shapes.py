"""A column of shapes, as rows of points: WKT, WKB, Shapely's shapes or lists of pairs."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import shapely

from semiopp_base import InputError
from semiopp_readers.points.options import Options
from semiopp_readers.rows import Dropped, Rows, matches

_NUMBER = r"\s*[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?\s*"
_PAIR = rf"\s*[\[(]{_NUMBER},{_NUMBER}[\])]\s*"
_PAIRS = rf"^(\[({_PAIR}(,{_PAIR})*)?\s*\]|{_PAIR})$"
_POINT_OR_LINE = (0, 1, 4, 5)  # Shapely's numbers for them and for their collections
_NO_SHAPE = "is not a POINT, a LINESTRING or a list of [longitude, latitude] pairs"


def with_points_of_shapes(rows: Rows, options: Options, dropped: Dropped) -> Rows:
    """Return a row for each point of each shape, with lat and lng in place of the geometry.

    A line is a trip of its own. Its points get the `seconds` since its first.
    """
    is_empty = rows.cells["geometry"].isna().to_numpy()
    if isinstance(next(iter(rows.cells["geometry"].dropna()), ""), str):
        is_empty = rows.missing("geometry")
    rows = rows.without(is_empty, "no position", dropped)
    points, counts = _coordinates(rows)
    rows = replace(rows, cells=rows.cells.drop(columns="geometry"))
    rows, counts = rows.without(counts == 0, "no position", dropped), counts[counts > 0]
    if options.point_seconds:
        if "trip" not in rows:
            rows = rows.having(trip=rows.cells["time" if "time" in rows else "date"].array)
        rows = rows.only(np.repeat(np.arange(len(counts)), counts))
        steps = np.arange(len(points)) - np.repeat(counts.cumsum() - counts, counts)
        rows = rows.having(seconds=steps * options.point_seconds)
    elif (counts > 1).any():
        raise InputError(
            f"{rows.place(counts.argmax())}: the row has one time and a line of {counts.max()} "
            "points; say how far apart they are with --set point_seconds=15, or for the Porto "
            "taxis say --set layout=porto"
        )
    x, y = _converted(points, rows.crs, options.units, rows.source)
    return rows.having(lng=x, lat=y)


def _coordinates(rows: Rows) -> tuple[np.ndarray, np.ndarray]:
    """Return the x and y of all points, and the number of points in each row."""
    shapes = np.array(rows.cells["geometry"], object)
    first = shapes[0] if len(shapes) else None
    if isinstance(first, dict) and {"x", "y"} <= set(first):  # as GeoArrow stores points
        return pd.DataFrame(list(shapes))[["x", "y"]].to_numpy(), np.ones(len(shapes), int)
    if isinstance(first, str) and first.lstrip().startswith("["):
        return _pairs(rows)
    if isinstance(first, bytes):
        shapes = shapely.from_wkb(shapes, on_invalid="ignore")
    elif not shapely.is_geometry(shapes).all():
        texts = pc.replace_substring_regex(rows.text("geometry"), r"^SRID=4326;", "")
        parse = shapely.from_wkb if str(first)[:2] in ("00", "01") else shapely.from_wkt
        shapes = parse(np.array(texts, object), on_invalid="ignore")
    rows.refuse(~np.isin(shapely.get_type_id(shapes), _POINT_OR_LINE), "geometry", _NO_SHAPE)
    return shapely.get_coordinates(shapes), shapely.get_num_coordinates(shapes)


def _pairs(rows: Rows) -> tuple[np.ndarray, np.ndarray]:
    cells = rows.text("geometry")
    rows.refuse(~matches(cells, _PAIRS), "geometry", _NO_SHAPE)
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
