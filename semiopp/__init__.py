"""Task assignment for semi-opportunistic mobile crowdsensing (Gong, Zhang and Li).

Start with the notebooks. docs/api.md lists the public names, and docs/development.md the modules.
"""

from typing import TYPE_CHECKING

from semiopp.errors import InputError, RunError
from semiopp.feasibility import InfeasibleError, check
from semiopp.parameters import Parameters
from semiopp.problem import Assignment, Instance, Path, Solution, Task, Worker
from semiopp.runner import aliases

__version__ = "1.2.0"

# These names need large libraries. Editors and type checkers read the imports, and a running
# program loads each name from its module when it is first used.
if TYPE_CHECKING:
    from semiopp.instances import make_instance
    from semiopp.io.formats.geojson import solution_geojson
    from semiopp.io.formats.instance_files import read_instance
    from semiopp.io.formats.instance_json import (
        instance_from_dict,
        instance_to_dict,
        write_instance,
    )
    from semiopp.io.formats.instance_tables import instance_from_tables
    from semiopp.io.formats.solution_files import read_solution, write_solution
    from semiopp.io.formats.solution_table import solution_frame
    from semiopp.io.formats.webmap import solution_map
    from semiopp.io.mps import write_mps
    from semiopp.io.traces.finding import find_traces
    from semiopp.io.traces.loading import load_routes
    from semiopp.io.traces.points import read_geolife, read_one
    from semiopp.runner.run import Run
    from semiopp.runner.solving import solve
    from semiopp.runner.trials.sweep import sweep

aliases.install(
    {
        "Run": "runner.run",
        "find_traces": "io.traces.finding",
        "instance_from_dict instance_to_dict write_instance": "io.formats.instance_json",
        "instance_from_tables": "io.formats.instance_tables",
        "load_routes": "io.traces.loading",
        "make_instance": "instances",
        "read_geolife read_one": "io.traces.points",
        "read_instance": "io.formats.instance_files",
        "read_solution write_solution": "io.formats.solution_files",
        "solution_frame": "io.formats.solution_table",
        "solution_geojson": "io.formats.geojson",
        "solution_map": "io.formats.webmap",
        "solve": "runner.solving",
        "sweep": "runner.trials.sweep",
        "write_mps": "io.mps",
    }
)

__all__ = [
    "Assignment", "InfeasibleError", "InputError", "Instance", "Parameters", "Path", "Run",
    "RunError", "Solution", "Task", "Worker", "check", "find_traces", "instance_from_dict",
    "instance_from_tables", "instance_to_dict", "load_routes", "make_instance", "read_geolife",
    "read_instance", "read_one", "read_solution", "solution_frame", "solution_geojson",
    "solution_map", "solve", "sweep", "write_instance", "write_mps", "write_solution",
]  # fmt: skip


def __dir__() -> list[str]:
    return __all__
