"""Whether a file's coordinates are degrees, and the right way round."""

from dataclasses import dataclass, field

import numpy as np

from semiopp.errors import InputError
from semiopp.io.files.cells import as_floats
from semiopp.io.files.notes import Dropped
from semiopp.io.files.sheets import Rows

INHABITED = (-56, 72)
"""The latitudes between which nearly everyone lives."""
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
        lat, lng = as_floats(rows, "lat"), as_floats(rows, "lng")
        finite = np.isfinite(lat) & np.isfinite(lng)
        if self.planar:
            rows.refuse(finite & (np.hypot(lat, lng) > 1e8), "lng", "is too far; give metres")
            return rows.having(lat=lat, lng=lng).without(~finite, _MISSING, dropped)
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


def _inhabited(latitude: np.ndarray) -> np.ndarray:
    return (INHABITED[0] <= latitude) & (latitude <= INHABITED[1])
