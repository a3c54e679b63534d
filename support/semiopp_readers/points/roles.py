"""The usual names of a trace's columns, and which columns are read."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from semiopp_readers.points.options import Options
from semiopp_readers.tables.columns import Roles
from semiopp_readers.tables.names import LATITUDE, LONGITUDE, plain


def _ids(*kinds: str) -> tuple[str, ...]:
    forms = ("{}id", "id{}", "{}uuid", "{}num", "{}number", "{}no", "{}nr", "{}code")
    return tuple(form.format(kind) for kind in kinds for form in forms)


_PEOPLE = ("user", "person", "participant", "subject", "worker", "individual")
_VEHICLES = ("vehicle", "veh", "taxi", "driver", "car", "cab", "agent", "node")
USER_NAMES = (
    ("uid", *_ids(*_PEOPLE), *_PEOPLE, "individuallocalidentifier", "用户id"),
    tuple(f"{who}name" for who in _PEOPLE),
    (*_ids(*_VEHICLES), "taxi", "driver", "cab", "mmsi", "plate", "车牌号", "车牌", "车辆id"),
    (*_ids("device"), "imei"),
    (
        "id",
        "device",
        "vehicle",
        "car",
        "agent",
        "node",
        *(f"{x}name" for x in (*_VEHICLES, "device")),
    ),
)
"""Names for the user's column, in groups from the surest to those that may only name a type."""
USUAL = {
    "user": tuple(name for group in USER_NAMES for name in group if name != "id"),
    "id": ("id",),
    "time": (
        *("datetime", "timestamp", "time", "trackedat", "recordedat", "datetimeutc", "timeutc"),
        *("timestamputc", "utctimestamp", "utctime", "timestampms", "unixtime", "unixtimestamp"),
        *("epoch", "gpstime", "basedatetime", "localtime", "checkintime", "createdat", "stime"),
        *("utc", "unix", "ts", "t", "时间", "gps时间", "定位时间"),
    ),
    "date": ("date", "utcdate", "localdate", "日期"),
    "lat": (*LATITUDE, "纬度", "y"),
    "lng": (*LONGITUDE, "经度", "x"),
    "geometry": ("geometry", "geom", "thegeom", "wkt", "wkb", "polyline", "point", "position"),
    "trip": (
        *_ids("trip", "trajectory", "traj"),
        *("trip", "tid", "occupied", "occupancy", "openstatus"),
    ),
}
_PLANAR = {"lat": ("y", "northing"), "lng": ("x", "easting")}
HEMISPHERES = {"lat": "ns", "lng": "ew"}
"""For each axis, the role of a column that may hold its hemisphere. The cells decide if it does."""
_HEMISPHERE_NAMES = {
    "lat": re.compile(r"n(or)?s|northsouth|lat(itude)?(ns|hem|dir|ref)"),
    "lng": re.compile(r"e(or)?w|eastwest|(lng|lon|long|longitude)(ew|hem|dir|ref)"),
}
BY_PLACE = ("@file", "@folder")
"""What `columns` may name for the user, in place of a column."""
NONE = "@none"
"""What `columns` may name for a role that no column is to play."""
SPARE = 20
"""So many columns without a role are looked at, since one of them may be the user."""


@dataclass(frozen=True)
class PointRoles(Roles):
    """The roles of a trace's columns. A column that has none gets "?" and its position."""

    def require(self, header: Sequence[str], where: object) -> dict[str, int]:
        found = super().require(header, where)
        places = [n for n, name in enumerate(header) if name and n not in found.values()]
        if "geometry" in self.named:
            found = {role: n for role, n in found.items() if role not in ("lat", "lng")}
        elif "lat" in found and "lng" in found:
            found.pop("geometry", None)
        if "user" in self.usual and "user" not in self.named:
            found |= {f"?{place}": place for place in places[:SPARE]}
        if "lat" in found and "lng" in found:
            found |= _hemisphere_columns(header, places, found)
        return found


def _hemisphere_columns(
    header: Sequence[str], free: list[int], found: dict[str, int]
) -> dict[str, int]:
    """Find the columns by their names, or else by their order, as in `33.4,S,70.6,W`."""
    columns = {}
    for axis, role in HEMISPHERES.items():
        names = {place: plain(header[place]).removeprefix("gps") for place in free}
        named = [place for place in free if _HEMISPHERE_NAMES[axis].match(names[place])]
        if named:
            columns[role] = named[0]
        elif abs(found["lat"] - found["lng"]) == 2 and found[axis] + 1 in free:
            columns[role] = found[axis] + 1
    return columns


def point_roles(options: Options, *, with_crs: bool = False) -> PointRoles:
    """Return the roles to look for. Beside shapes with a CRS, bare x and y are not positions."""
    named = {{"x": "lng", "y": "lat"}.get(role, role): name for role, name in options.columns}
    usual = USUAL | (_PLANAR if options.units == "metres" else {})
    if with_crs:
        usual |= {"lat": LATITUDE, "lng": LONGITUDE}
    if "user" in named:
        del usual["id"]
    for role, name in list(named.items()):
        if name == NONE or (role == "user" and name in BY_PLACE):
            del named[role], usual[role]
    return PointRoles(usual, named, index="time")
