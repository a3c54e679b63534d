"""The local time of trips, and which of them fall into a window such as 7:00 to 9:00."""

import numpy as np
import pandas as pd

from semiopp_base.errors import InputError
from semiopp_base.notes import note
from semiopp_readers.zones import zone_named

DAY = 86_400  # seconds


def choose_zone(label: str, stated: list[str], has_clock: bool, asked: str | None) -> str:
    """Return the zone in which `hours` is to be read, or say why a trace has none.

    Args:
        label: The trace's name.
        stated: The zones that its times state. There is none if they are local times already.
        has_clock: Whether its times tell the time of day.
        asked: The parameter `time_zone`.
    """
    if not has_clock:
        raise InputError(
            f"{label}: hours needs the time of day, but this trace has no clock. Its times only "
            "count from the start of the recording."
        )
    if not stated and asked:
        note(f"{label}: its times state no zone, so they are taken to be local times already.")
    if len(stated) > 1 and not asked:
        raise InputError(
            f"{label}: its times are in {' and '.join(stated[:3])}. Name the zone of the place, "
            "as in --set time_zone=Europe/Rome."
        )
    if stated == ["UTC"] and not asked:
        note(f"{label}: its times are in UTC, and so is hours. For local time, set time_zone.")
    return (asked or stated[0]) if stated else "UTC"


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
