"""The usual names of a trace's columns, and which columns are read."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from semiopp_base import shown
from semiopp_readers.columns import Roles, listing
from semiopp_readers.names import LATITUDE, LONGITUDE, plain
from semiopp_readers.points.options import Options
from semiopp_readers.text import NoTable


def _ids(*kinds: str) -> tuple[str, ...]:
    forms = ("{}id", "id{}", "{}uuid", "{}num", "{}number", "{}no", "{}nr", "{}code")
    return tuple(form.format(kind) for kind in kinds for form in forms)


_PEOPLE = ("user", "person", "participant", "subject", "worker", "individual")
_THINGS = ("vehicle", "veh", "taxi", "driver", "car", "cab", "agent", "node", "device")
USERS = ("uid", *_ids(*_PEOPLE, *_THINGS), *_PEOPLE, "taxi", "driver", "cab", "mmsi", "imei")
USERS += ("plate", "individuallocalidentifier", "用户id", "车牌号", "车牌", "车辆id")
PERHAPS_USERS = (*(f"{kind}name" for kind in _PEOPLE + _THINGS), "id", *_THINGS)
"""These count only where no column has a name from USERS, as they may name a type or a row."""
_ANY_ID = re.compile(r"^id|(id|num|number|no|nr)$")
_ID_OF_NO_USER = re.compile(
    r"activity|category|cell|edge|grid|lane|lap|leg|link|location|mode|order|place|poi|road|route"
    r"|row|sat|seg|seq|session|stop|track|trk|type|valid|venue|zone"
)
USUAL = {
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
    "lat": re.compile(r"(gps)?(n(or)?s|northsouth|lat(itude)?(ns|hem|dir|ref))"),
    "lng": re.compile(r"(gps)?(e(or)?w|eastwest|(lng|lon|long|longitude)(ew|hem|dir|ref))"),
}
BY_PLACE = ("@file", "@folder")  # what `columns` may name for the user, in place of a column


@dataclass(frozen=True)
class PointRoles(Roles):
    """The roles of a trace's columns. Each that may be the user's gets a role such as "user 3"."""

    finds_users: bool = True

    @classmethod
    def of(cls, options: Options) -> "PointRoles":
        named = {{"x": "lng", "y": "lat"}.get(role, role): name for role, name in options.columns}
        usual = USUAL | (_PLANAR if options.units == "metres" else {})
        usual = {role: names for role, names in usual.items() if named.get(role) != "@none"}
        columns = {role: name for role, name in named.items() if name not in (*BY_PLACE, "@none")}
        return cls(
            usual, columns, index="time" * ("time" in usual), finds_users="user" not in named
        )

    def find(self, header: Sequence[str]) -> dict[str, int]:
        found = super().find(header)
        if "geometry" in self.named:
            found = {role: place for role, place in found.items() if role not in ("lat", "lng")}
        free = {n: plain(name) for n, name in enumerate(header) if n not in found.values()}
        if "lat" in found and "lng" in found:
            found.pop("geometry", None)
            for axis, role in HEMISPHERES.items():
                places = [n for n, name in free.items() if _HEMISPHERE_NAMES[axis].match(name)]
                if abs(found["lat"] - found["lng"]) == 2 and found[axis] + 1 in free:
                    places.append(found[axis] + 1)  # as in 33.4,S,70.6,W
                found |= {role: places[0]} if places else {}
        if self.finds_users:
            sure = [n for n, name in free.items() if name in USERS]
            found |= {f"user {n}": n for n in sure or [n for n in free if _may_be_user(free[n])]}
        return found

    def require(self, header: Sequence[str], where: object) -> dict[str, int]:
        found = super().require(header, where)
        others = {"time": "date", "lat": "geometry", "lng": "geometry"}
        lacking = [role for role, other in others.items() if not {role, other} & set(found)]
        if not lacking:
            return found
        if self.usual.get("lat") == _PLANAR["lat"]:
            lacking = [{"lat": "y", "lng": "x"}.get(role, role) for role in lacking]
        if len(re.findall(r"(?<![^\s(])[-+]?\d", " ".join(header))) >= 3:
            raise NoTable(
                f"{where}: this is no header: {shown(' '.join(header))}; give the columns' "
                "positions, as in --set columns=user:1,time:2,lat:3,lng:4"
            )
        raise NoTable(
            f"{where}: no column for {' or '.join(lacking)} among {listing(header)}; name it in a "
            f"header line, or with --set columns={','.join(f'{role}:NAME' for role in lacking)}"
        )


def _may_be_user(name: str) -> bool:
    return name in PERHAPS_USERS or bool(_ANY_ID.search(name) and not _ID_OF_NO_USER.search(name))
