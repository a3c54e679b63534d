"""The local time of trips, and which of them fall into a window such as 7:00 to 9:00."""

import numpy as np
import pandas as pd

from semiopp.parameters import Parameters
from semiopp.traces.cache import Entry
from semiopp.traces.sources import Source
from semiopp_base import InputError, note
from semiopp_readers import zone_named

DAY = 86_400  # seconds


def zone_of(source: Source, facts: Entry, parameters: Parameters) -> str:
    """Return the zone of a trace's local time. Only `hours` makes a doubt about it matter."""
    label, asked = source.label, parameters.time_zone
    if label in ("GeoLife", "NCCU") and source.kind != "own":
        return asked or "UTC+8"
    # Times that state no zone are local times already.
    stated = [] if source.synthetic and source.kind != "own" else facts["zones"]
    if parameters.hours:
        _check_zone(label, stated, facts["has_clock"], asked)
    return (asked or stated[0]) if stated else "UTC"


def _check_zone(label: str, stated: list[str], has_clock: bool, asked: str | None) -> None:
    if not has_clock:
        raise InputError(
            f"{label}: hours needs the time of day, but this trace has no clock. Its times only "
            "count from the start of the recording."
        )
    if not stated and asked:
        note("Its times state no zone, so they are taken to be local times already.")
    if len(stated) > 1 and not asked:
        raise InputError(
            f"{label}: its times are in {' and '.join(stated[:3])}. Name the zone of the place, "
            "as in --set time_zone=Europe/Rome."
        )
    if stated == ["UTC"] and not asked:
        note("Its times are in UTC, and so is hours. For local time, set time_zone.")


def local_times(seconds: np.ndarray, zone: str) -> np.ndarray:
    """Turn Unix seconds into the seconds since 1970 that the clocks of a zone show."""
    in_utc = pd.to_datetime(seconds.ravel(), unit="s", utc=True)
    local = in_utc.tz_convert(zone_named(zone)).tz_localize(None)
    return np.asarray(local, "datetime64[s]").astype(np.int64).reshape(seconds.shape)


def in_window(times: np.ndarray, zone: str, hours: str) -> list[bool]:
    """Say for each pair of a start and an end, in Unix seconds, whether it overlaps the hours."""
    found = []
    for (start, end), local in zip(times.tolist(), local_times(times, zone).tolist(), strict=True):
        if local[1] - local[0] == end - start:
            found.append(overlaps(local[0], local[1], hours))
        else:  # the clocks were changed on the way, so we look at them in every minute
            shown = local_times(np.r_[start:end:60, end - 1], zone).tolist()
            found.append(any(overlaps(moment, moment, hours) for moment in shown))
    return found


def overlaps(start: int, end: int, hours: str) -> bool:
    """Return whether a trip, in local seconds, overlaps a daily window such as "7-9" or "22-2"."""
    opens, closes = map(_seconds, hours.split("-"))
    length = (closes - opens) % DAY or DAY
    since_opening = (start - opens) % DAY
    starts_inside = since_opening < length
    lasts_until_next_opening = since_opening + (end - start) > DAY
    return starts_inside or lasts_until_next_opening


def _seconds(clock: str) -> int:
    hour, _, minute = clock.partition(":")
    return 3600 * int(hour) + 60 * int(minute or 0)
