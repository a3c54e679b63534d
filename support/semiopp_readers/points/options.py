"""What a user may say about how a trace is written."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Options:
    """How to read a trace. What is left at None or "auto" is found from the data.

    Attributes:
        columns: Pairs of a role, such as "user", and its column's name or position.
        units: "degrees" or "metres".
        time_format: "seconds", "milliseconds", "minutes", "hhmmss" or a strptime pattern.
        point_seconds: The seconds between the points of a line, where a row holds a whole trip.
        date_order: "day_first" or "month_first".
        axes: "as_named", or "swapped" if latitude and longitude have changed places.
        encoding: The encoding of text files.
        layout: The name of the published data set, if the other options come from its layout.
        max_speed: Nobody moves faster than this, in km/h.
    """

    columns: tuple[tuple[str, str], ...] = ()
    units: str | None = None
    time_format: str | None = None
    point_seconds: float | None = None
    date_order: str = "auto"
    axes: str = "auto"
    encoding: str | None = None
    layout: str | None = None
    max_speed: float = 200.0
