"""Whether a file's coordinates are degrees, and the right way round."""

from dataclasses import dataclass, field, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from semiopp_base.errors import InputError
from semiopp_base.notes import note
from semiopp_readers.dropped import Dropped
from semiopp_readers.points.roles import HEMISPHERES
from semiopp_readers.tables.sheets import Rows, mask
from semiopp_readers.tables.values import as_floats, missing

INHABITED = (-56, 72)
"""The latitudes between which nearly everyone lives."""
_DIRECTIONS = {"lat": ("north", "south"), "lng": ("east", "west")}
_DIRECTION = r"(?i)^([nsewo]|north|south|east|west)$"  # O is east in German and west in French
_MISSING = "position missing, NaN or infinite"
_METRES = "for x and y on a plane, say --set units=metres"


@dataclass
class Axes:
    """Reads the positions of one file, and counts those that are off the globe or look swapped."""

    setting: str
    total: int = 0
    doubts: Dropped = field(default_factory=Dropped)
    planar: bool = False

    def read(self, rows: Rows, dropped: Dropped) -> Rows:
        """Return the rows that are on the globe, with numbers in their lat and lng cells."""
        if self.setting == "swapped":
            rows = rows.having(lat=rows.cells["lng"], lng=rows.cells["lat"])
        rows = _without_false_hemispheres(rows)
        lat, lng = _signed(rows, "lat"), _signed(rows, "lng")
        finite = np.isfinite(lat) & np.isfinite(lng)
        if self.planar:
            rows.refuse(finite & (np.hypot(lat, lng) > 1e8), "lng", "is too far; give metres")
            return rows.having(lat=lat, lng=lng).without(~finite, _MISSING, dropped)
        unsigned = [axis for axis, role in HEMISPHERES.items() if role not in rows.cells]
        if len(unsigned) == 1 and finite.any() and not self.total:
            note(f"{rows.source}: only one axis has hemispheres; {unsigned[0]} is read as written")
        off = finite & ((abs(lat) > 90) | (abs(lng) > 180))
        better_swapped = finite & _inhabited(lng) & ~_inhabited(lat) & (abs(lat) <= 180)
        self.total += int(finite.sum())
        for doubt, which in (("off", off), ("swapped", better_swapped)):
            if which.any():
                row = which.argmax()
                position = f"latitude {lat[row]:.9g}, longitude {lng[row]:.9g}"
                self.doubts.add(doubt, f"{rows.place(row)}: {position}", int(which.sum()))
        rows = rows.having(lat=lat, lng=lng)
        rows = rows.without(~finite, _MISSING, dropped)
        rows = rows.without(off[finite], "position off the globe", dropped)
        # A receiver that has no position yet often reports zeros.
        return rows.without(((lat == 0) & (lng == 0))[finite & ~off], "position 0, 0", dropped)

    def confirm(self) -> None:
        """Refuse a file whose odd positions are too many to be stray fixes."""
        if self.setting == "auto" and self.doubts.counts["swapped"] > self.total / 4:
            raise InputError(
                f"{self._example('swapped')} look swapped; say --set axes=swapped if they are, "
                f"or --set axes=as_named if not; {_METRES}"
            )
        if self.doubts.counts["off"] > self.total / 2:
            hint = "" if self.setting == "auto" else f", or leave out axes={self.setting}"
            raise InputError(
                f"{self._example('off')} are off the globe; give degrees of WGS 84, "
                f"from -90 to 90 and from -180 to 180{hint}; {_METRES}"
            )

    def _example(self, doubt: str) -> str:
        first, count = self.doubts.first[doubt], self.doubts.counts[doubt]
        return f"{first}: {count:,} of {self.total:,} positions"


def _without_false_hemispheres(rows: Rows) -> Rows:
    """Leave out a column that holds no hemispheres after all, as when `ns` counts satellites."""
    false = []
    for role in HEMISPHERES.values():
        if role in rows.cells:
            cells = rows.cells[role].cast(pa.string())
            directions = mask(pc.match_substring_regex(cells, _DIRECTION))
            if directions.sum() <= (~missing(cells)).sum() / 2:
                false.append(role)
    cells = {role: column for role, column in rows.cells.items() if role not in false}
    names = {role: name for role, name in rows.names.items() if role not in false}
    return replace(rows, cells=cells, names=names)


def _signed(rows: Rows, axis: str) -> np.ndarray:
    """Return an axis's numbers, negative where its column of hemispheres says south or west."""
    degrees, role = as_floats(rows, axis), HEMISPHERES[axis]
    if role not in rows.cells:
        return degrees
    cells = rows.cells[role]
    positive, negative = (
        mask(pc.match_substring_regex(cells, f"(?i)^({word[0]}|{word})$"))
        for word in _DIRECTIONS[axis]
    )
    letters = " or ".join(role.upper())
    rows.refuse(~(positive | negative | missing(cells)), role, f"is not {letters}", "hemisphere ")
    return np.select([positive, negative], [degrees, -abs(degrees)], np.nan)


def _inhabited(latitude: np.ndarray) -> np.ndarray:
    return (INHABITED[0] <= latitude) & (latitude <= INHABITED[1])
