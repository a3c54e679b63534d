"""The sizes beyond which input is refused, before it can fill the memory or the disk."""

from semiopp.errors import InputError

MAX_FILE_BYTES = 8 * 10**9
"""A trace file or an archive. All of GeoLife in one CSV file is under a fifth of this."""
MAX_UNPACKED_BYTES = 16 * 10**9
"""All that an archive or a compressed trace holds."""
MAX_TEXT_BYTES = 500 * 10**6
"""A file that is read whole, once unpacked: an instance, a solution or parameters."""
MAX_LINE_BYTES = 16 * 10**6
"""One row of a CSV file."""
MAX_POINTS = 200 * 10**6
"""The points of a trace."""
MAX_CELLS = 10**6
"""The cells of a grid."""
MAX_PAIRS = 20 * 10**6
"""The path-task pairs of an instance."""
MAX_NUMBER = 1e100
"""A time, quality, incentive or budget, so that sums and products of them stay finite."""


def require_within(count: float, limit: float, unit: str, source: object) -> None:
    """Refuse a source that holds more than `limit` of the unit."""
    if count > limit:
        raise InputError(f"{source}: at least {count:,.0f} {unit}; the limit is {limit:,.0f}")
