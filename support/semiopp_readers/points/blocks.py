"""Text, Parquet, GeoJSON, GPX and DataFrames, each as blocks of rows with the same roles."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from semiopp_base import limits
from semiopp_base.errors import InputError, shown
from semiopp_base.notes import note
from semiopp_readers.binary import PARQUET, Content, suffix
from semiopp_readers.dropped import Dropped
from semiopp_readers.numbers import to_float
from semiopp_readers.points.formats import TABLES, Resembles, layout_advice, refuse_other_format
from semiopp_readers.points.gpx import gpx_rows
from semiopp_readers.points.options import Options
from semiopp_readers.points.roles import HEMISPHERES, USUAL, point_roles
from semiopp_readers.points.shapes import read_geojson, with_positions
from semiopp_readers.tables.columns import NoTable, listing
from semiopp_readers.tables.frames import Frame
from semiopp_readers.tables.header import is_called_total, is_units
from semiopp_readers.tables.names import plain
from semiopp_readers.tables.sheets import Rows, Sheet
from semiopp_readers.tables.values import missing
from semiopp_readers.text import is_text, stream_text

__all__ = ["USUAL", "BareAxes", "rows_of"]

_HEAD = 20_000  # characters that show a file's format


class BareAxes(NoTable):
    """A file's only positions would be columns named x and y, which may be anything."""


def rows_of(
    source: Path | pd.DataFrame,
    options: Options,
    dropped: Dropped,
    content: Content = None,
    *,
    bare_axes: bool = True,
) -> Iterator[Rows]:
    """Return the rows of one file or DataFrame, in blocks. Cells are numbers, times or text.

    A file that is no table of points raises NoTable at once. Without `bare_axes`, so does one
    whose positions would be x and y.
    """
    roles = point_roles(options)
    if isinstance(source, pd.DataFrame) or suffix(source) in PARQUET:
        frame = Frame(source, "the DataFrame", roles, limits.MAX_POINTS, content)
        if crs := frame.geometry and frame.geometry[1]:
            roles = point_roles(options, with_crs=True)
            frame = Frame(source, "the DataFrame", roles, limits.MAX_POINTS, content)
        return _points(frame, crs, options, dropped, bare_axes)
    refuse_other_format(source)
    remedy = "name it with --set encoding=NAME"
    if suffix(source) not in TABLES and not is_text(source, content):
        raise NoTable(f"{source}: this is not text")
    limit = limits.MAX_TEXT_BYTES if suffix(source) == ".geojson" else None
    rest = stream_text(source, options.encoding, remedy=remedy, limit=limit, content=content)
    first = next(rest, "")
    head, text = first[:_HEAD], chain([first], rest)
    if suffix(source) == ".gpx" or re.search(r"\A\s*<[^\0]*<gpx\b", head):
        return gpx_rows(source, text)
    if suffix(source) == ".geojson" or re.search(r'\A\s*\{[^\0]*"Feature(Collection)?"', head):
        features, crs = read_geojson(source, text)
        roles = point_roles(options, with_crs=True)
        frame = Frame(features, str(source), roles, limits.MAX_POINTS)
        return _points(frame, crs, options, dropped, bare_axes)
    refuse_other_format(source, head)
    advice = "" if options.layout else layout_advice(head)
    try:
        blocks = _points(Sheet(source, text, roles), None, options, dropped, bare_axes)
    except NoTable as error:
        raise (Resembles(f"{error}. {advice}") if advice else error) from None
    if "roma" in advice and options.axes == "auto":
        note(f"{source}: its points are read with the longitude first. {advice}")
    return blocks


def _points(
    table: Frame | Sheet, crs: object, options: Options, dropped: Dropped, bare_axes: bool
) -> Iterator[Rows]:
    found = set(table.roles)
    if "date" in found:  # it may hold the time of day too
        found.add("time")
    blocks = table.rows(dropped)
    if "geometry" in found:
        found |= {"lat", "lng"}
        blocks = (with_positions(rows, crs, options, dropped) for rows in blocks)
    if lacking := [role for role in ("time", "lat", "lng") if role not in found]:
        if options.units == "metres":
            lacking = [{"lat": "y", "lng": "x"}.get(role, role) for role in lacking]
        remedy = f"name {'them' if lacking[1:] else 'it'} in a header line, or with --set columns="
        remedy += ",".join(f"{role}:NAME" for role in lacking)
        problem = f"no column for {' or '.join(lacking)} among {listing(table.header)}"
        if len(re.findall(r"(?<![^\s(])[-+]?\d", " ".join(table.header))) >= 3:
            problem = f"this is no header: {shown(' '.join(table.header))}"
            remedy = "give the columns' positions, as in --set columns=user:1,time:2,lat:3,lng:4"
        raise NoTable(f"{table.where}: {problem}; {remedy}")
    axes = {plain(table.header[at]) for role, at in table.places.items() if role in ("lat", "lng")}
    if axes == {"x", "y"} and not bare_axes:
        cause = "x and y are not near the other files' positions"
        raise BareAxes(f"{table.where}: {cause}; if they are degrees, say --set units=degrees")
    filled = (_with_simple_types(rows) for rows in blocks if len(rows.numbers))
    return _without_units_and_total(filled, options.units == "metres", dropped)


def _without_units_and_total(
    blocks: Iterable[Rows], planar: bool, dropped: Dropped
) -> Iterator[Rows]:
    for number, rows in enumerate(blocks):
        first = {role: cell for role, cell in rows.row(0).items() if role in USUAL}
        blank = all(missing(rows.cells[role][:1])[0] for role in first)
        if number == 0 and not blank and is_units(first):
            rows = rows.without(rows.numbers == rows.numbers[0], "units", dropped)
        last = rows.row(-1) if len(rows.numbers) else {}
        if is_called_total(last) and not _is_point(last, planar):
            rows = rows.without(rows.numbers == rows.numbers[-1], "a total", dropped)
        if len(rows.numbers):
            yield rows


def _is_point(row: dict[str, object], planar: bool) -> bool:
    """Return whether a row has a time and a place on the globe, as a user named Total would."""
    lat, lng = (to_float(row[axis], axis=axis) for axis in ("lat", "lng"))
    timed = any(map(str.isdigit, str(row.get("time", row.get("date")))))
    return (
        timed and lat is not None and lng is not None and (planar or max(abs(lat), abs(lng)) <= 180)
    )


def _with_simple_types(rows: Rows) -> Rows:
    """Convert each column that holds neither numbers nor timestamps to trimmed text."""
    kinds = (pa.types.is_string, pa.types.is_integer, pa.types.is_floating, pa.types.is_timestamp)
    cells = dict(rows.cells)
    for role, column in rows.cells.items():
        try:
            if isinstance(column, np.ndarray):
                texts = pd.Series(column, dtype=object).astype(str).to_numpy(object)
                cells[role] = pc.utf8_trim_whitespace(pa.array(texts, pa.string(), pd.isna(column)))
            elif pa.types.is_duration(column.type):
                cells[role] = column.cast(pa.int64()).cast(pa.timestamp(column.type.unit))
            elif not any(kind(column.type) for kind in kinds):
                cells[role] = pc.utf8_trim_whitespace(column.cast(pa.string()))
        except (UnicodeError, pa.ArrowException) as error:
            if role.startswith("?") or role in HEMISPHERES.values():  # it was only a candidate
                cells[role] = pa.nulls(len(column), pa.string())
            elif isinstance(error, UnicodeError):
                cause = f"{shown(error.args[1])} is not Unicode text"
                raise InputError(f"{rows.source}: {cause}") from None
            else:
                raise InputError(f"{rows.source}: the {role} column holds {column.type}") from None
    return replace(rows, cells=cells)
