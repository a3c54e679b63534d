"""What the three libraries share with each other and with `semiopp`. It is private.

It imports none of our other packages, and no large library.
"""

from semiopp_base import fingerprints, limits
from semiopp_base.atomic import replacing, temporary_folder, write
from semiopp_base.errors import InputError, RunError, shown, unknown
from semiopp_base.fingerprints import PACKAGES, digest, of_code
from semiopp_base.lazy import submodule
from semiopp_base.notes import LOGGER, note, progress, redirected, without_repeats
from semiopp_base.own_files import described, is_own, own_modules
from semiopp_base.processes import (
    ONE_CORE,
    count_cores,
    end_with,
    environment,
    in_threads,
    kill_with_children,
    python_command,
    workers,
)
from semiopp_base.rounding import TOLERANCE, capacity, fits, total
