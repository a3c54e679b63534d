from .columns import Roles as Roles, listing as listing
from .files import (
    PARQUET as PARQUET,
    File as File,
    FilePath as FilePath,
    in_batches as in_batches,
    list_files as list_files,
    opening as opening,
    stem as stem,
    suffix as suffix,
)
from .hashes import checksums as checksums, frame_checksum as frame_checksum, stamps as stamps
from .kinds import (
    BOX as BOX,
    COLUMNS as COLUMNS,
    HOURS as HOURS,
    NAMES as NAMES,
    TEXT as TEXT,
    TIME_FORMAT as TIME_FORMAT,
    TIME_ZONE as TIME_ZONE,
    UNITS as UNITS,
    Kind as Kind,
    choice as choice,
    integer as integer,
    number as number,
)
from .latex import cell_text as cell_text, to_latex as to_latex
from .layouts import LAYOUTS as LAYOUTS
from .names import (
    LATITUDE as LATITUDE,
    LONGITUDE as LONGITUDE,
    as_typed as as_typed,
    note_same_but_for_case as note_same_but_for_case,
    plain as plain,
)
from .numbers import (
    POINT_OR_COMMA as POINT_OR_COMMA,
    as_amount as as_amount,
    as_number as as_number,
    as_option as as_option,
    decimal_mark as decimal_mark,
    named_mark as named_mark,
    to_float as to_float,
)
from .points.formats import files_with_points as files_with_points
from .points.options import Options as Options
from .points.overlap import two_places_at_once as two_places_at_once
from .points.reader import Trace as Trace, read_points as read_points
from .published import (
    movement_files as movement_files,
    read_movements as read_movements,
    read_plts as read_plts,
    user_of as user_of,
)
from .rows import TOTALS as TOTALS, Dropped as Dropped, Rows as Rows
from .tables import read_table as read_table
from .text import read_text as read_text
from .writing import (
    protect as protect,
    unprotect as unprotect,
    write_csv as write_csv,
    write_protected as write_protected,
)
from .zones import has_dates as has_dates, zone_named as zone_named
