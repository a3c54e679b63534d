"""A trace's positions: whether they are degrees, and the right way round."""

import numpy as np

from semiopp_base import InputError, note
from semiopp_readers.points.options import Options
from semiopp_readers.points.roles import HEMISPHERES
from semiopp_readers.points.shapes import with_points_of_shapes
from semiopp_readers.rows import SOURCE, Dropped, Rows, matches

INHABITED = (-56, 72)  # the latitudes between which nearly everyone lives
_DIRECTIONS = {"lat": ("north", "south"), "lng": ("east", "west")}
_DIRECTION = r"(?i)^([nsewo]|north|south|east|west)$"  # O is east in German and west in French
_MISSING = "position missing, NaN or infinite"
_METRES = "for x and y on a plane, say --set units=metres"


def with_positions(rows: Rows, options: Options, dropped: Dropped) -> Rows:
    """Return the rows that have a position, with numbers under lat and lng."""
    if "geometry" in rows:
        rows = with_points_of_shapes(rows, options, dropped)
    if options.axes == "swapped":
        rows = rows.having(lat=rows.cells["lng"].array, lng=rows.cells["lat"].array)
    unsigned = [axis for axis, role in HEMISPHERES.items() if not _has_hemispheres(rows, role)]
    if len(unsigned) == 1:
        note(f"{rows.source}: only one axis has hemispheres; {unsigned[0]} is read as written")
    numbers = {a: rows.floats(a) if a in unsigned else _signed(rows, a) for a in HEMISPHERES}
    is_missing = ~np.isfinite(numbers["lat"] + numbers["lng"])
    rows = rows.having(**numbers).without(is_missing, _MISSING, dropped)
    lat, lng = rows.floats("lat"), rows.floats("lng")
    if options.units == "metres":
        rows.refuse(np.hypot(lat, lng) > 1e8, "lng", "is too far; give metres")
        return rows

    if options.axes == "auto":
        is_swapped = _is_inhabited(lng) & ~_is_inhabited(lat) & (abs(lat) <= 180)
        advice = "look swapped; say --set axes=swapped if they are, or --set axes=as_named if not"
        _refuse_many(rows, is_swapped, 1 / 4, advice)
    is_off = (abs(lat) > 90) | (abs(lng) > 180)
    advice = "are off the globe; give degrees of WGS 84, from -90 to 90 and from -180 to 180"
    _refuse_many(rows, is_off, 1 / 2, advice)
    is_zero = (lat == 0) & (lng == 0)  # as a receiver reports before it has a position
    rows = rows.without(is_off, "position off the globe", dropped)
    return rows.without(is_zero[~is_off], "position 0, 0", dropped)


def _refuse_many(rows: Rows, is_odd: np.ndarray, share: float, advice: str) -> None:
    """Refuse a file whose odd positions are too many to be stray fixes."""
    file = rows.cells[SOURCE].cat.codes.to_numpy()
    odd, total = np.bincount(file, is_odd), np.bincount(file)
    for row in np.flatnonzero(is_odd & (odd > share * total)[file])[:1]:
        lat, lng = rows.floats("lat")[row], rows.floats("lng")[row]
        raise InputError(
            f"{rows.place(row)}: latitude {lat:.9g}, longitude {lng:.9g}: {odd[file[row]]:,.0f} of "
            f"{total[file[row]]:,} positions {advice}; {_METRES}"
        )


def _has_hemispheres(rows: Rows, role: str) -> bool:
    """A column may only be named like one of hemispheres, as when `ns` counts satellites."""
    if role not in rows:
        return False
    return matches(rows.text(role), _DIRECTION).sum() > (~rows.missing(role)).sum() / 2


def _signed(rows: Rows, axis: str) -> np.ndarray:
    """Return an axis's numbers, negative where its column of hemispheres says south or west."""
    degrees, role = rows.floats(axis), HEMISPHERES[axis]
    patterns = (f"(?i)^({word[0]}|{word})$" for word in _DIRECTIONS[axis])
    positive, negative = (matches(rows.text(role), pattern) for pattern in patterns)
    cause = f"is not {' or '.join(role.upper())}"
    is_bad = ~(positive | negative | rows.missing(role))
    rows.having(hemisphere=rows.cells[role].array).refuse(is_bad, "hemisphere", cause)
    return np.select([positive, negative], [degrees, -abs(degrees)], np.nan)


def _is_inhabited(latitude: np.ndarray) -> np.ndarray:
    return (INHABITED[0] <= latitude) & (latitude <= INHABITED[1])
