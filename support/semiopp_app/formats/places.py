"""The positions in a table: two columns of coordinates, or one of shapes."""

import json
import re
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from semiopp.problem import Position
from semiopp_app.formats.input_table import Table, optional
from semiopp_app.formats.values import as_position
from semiopp_base import InputError, limits, note, shown
from semiopp_readers import LATITUDE, LONGITUDE, as_number

PLACE_ROLES = {
    "lat": LATITUDE,
    "lng": LONGITUDE,
    "x": ("x", "easting"),
    "y": ("y", "northing"),
    "geometry": ("geometry", "wkt", "geom", "positions", "position"),
}
Line = tuple[Position, ...]
_WKT = re.compile(r"(?:point|linestring)\s*[zm]*\s*\(([^()]*)\)", re.IGNORECASE)


def are_degrees(tasks: Table, paths: Table) -> bool:
    """Return whether the positions are on the globe. Both tables must agree."""
    said = {kind for table in (tasks, paths) if (kind := _says_degrees(table)) is not None}
    if len(said) > 1:
        raise InputError(
            f"{tasks.source} and {paths.source}: one has latitude and longitude, the other x and y"
        )
    if not said and any("geometry" in table.cells for table in (tasks, paths)):
        note(f"{tasks.source}: shapes are read as degrees; for metres, give the tasks x and y")
        return True
    return True in said


def _says_degrees(table: Table) -> bool | None:
    for axes in (("lat", "lng"), ("x", "y")):
        if any(axis in table.cells for axis in axes):
            table.require(*axes)
            return "lat" in axes
    if (crs := table.rows.crs) is None:
        return None
    import pyproj

    crs = pyproj.CRS(crs)
    if not crs.is_geographic and crs.axis_info[0].unit_name != "metre":
        raise InputError(f"{table.source}: its CRS is not in metres; convert it with to_crs(4326)")
    return bool(crs.is_geographic)


@dataclass(frozen=True)
class Places:
    """Reads positions: degrees if `geographic` and else metres, in reverse order if `swapped`."""

    geographic: bool
    swapped: bool

    def of(self, table: Table) -> list[Line]:
        """Return the positions of each row: none, one, or a whole line."""
        axes = ("lat", "lng") if self.geographic else ("x", "y")
        if axes[0] not in table.cells:
            return table.column("geometry", self._shape)

        numbers = []
        for column, axis in zip(axes, axes[::-1] if self.swapped else axes, strict=True):
            read = optional(partial(as_number, mark=table.mark, axis=axis))
            numbers.append(table.floats(column, read, -limits.MAX_NUMBER))
        lines: list[Line] = []
        try:
            for first, second in zip(*numbers, strict=True):
                if first is not None and second is not None:
                    lines.append((self._position(first, second),))
                elif first is second:
                    lines.append(())
                else:
                    raise InputError(f"only one of {axes[0]} and {axes[1]} is given")
        except InputError as error:
            raise InputError(f"{table.place(len(lines))}: {error}") from None
        return lines

    def _position(self, first: Any, second: Any) -> Position:
        if self.swapped:
            return as_position(second, first, self.geographic, "leave out --axes swapped")
        return as_position(first, second, self.geographic, "say --axes swapped")

    def _shape(self, cell: Any) -> Line:
        """Read WKT or a Shapely shape (longitude first), or a list of pairs (latitude first)."""
        if cell is None:
            return ()
        cell = getattr(cell, "wkt", cell)
        try:
            if isinstance(cell, str) and (match := _WKT.fullmatch(cell)):
                order = -1 if self.geographic else 1
                pairs = [point.split()[:2][::order] for point in match[1].split(",")]
            else:
                text = isinstance(cell, str)
                pairs = json.loads(cell.replace("(", "[").replace(")", "]")) if text else list(cell)
                pairs = [pairs] if pairs and np.ndim(pairs[0]) == 0 else pairs
            return tuple(self._position(a, b) for a, b in pairs)
        except InputError:
            raise
        except (ValueError, TypeError, KeyError, RecursionError):
            forms = "a POINT, a LINESTRING or a list of pairs"
            raise InputError(f"{shown(cell)} is not {forms}") from None
